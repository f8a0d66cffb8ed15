//! The reading of a run: by its own worker, by several at once, or by the HDF5 module.

use super::parcel::{Outline, Parcel};
use super::{Adopt, Read, ReadHdf5, ReadPart, Worker, crashed};
use crate::chain::{Code, Diagnostic};
use crate::formats::RunPlan;
use crate::web::browser::{failure, host};
use std::cell::Cell;
use std::rc::Rc;
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;

impl Worker {
    /// Reads a run on up to `cores` cores, and keeps it.
    pub async fn read(&self, read: Read, cores: usize) -> Result<Outline, Diagnostic> {
        if read.plan.is_hdf5() {
            let parcel = self.read_hdf5(read).await;
            self.dismiss_helpers();
            return self.call(Adopt(vec![parcel?])).await?.ok_or_else(crashed);
        }
        let parcels = self.read_parts(&read, read.plan.parts_for(cores)).await;
        self.dismiss_helpers();
        // Whatever stopped a part, reading the whole says what it costs the run.
        if let Some(parcels) = parcels.ok().filter(|parcels| !parcels.is_empty())
            && let Some(outline) = self.call(Adopt(parcels)).await?
        {
            return Ok(outline);
        }
        self.call(read).await
    }

    async fn read_hdf5(&self, read: Read) -> Result<Parcel, Diagnostic> {
        let reader = JsFuture::from(host().new_hdf5_worker()).await.map_err(|thrown| {
            failure(Code::FetchFailed.name(), "The HDF5 reader could not be fetched", &thrown)
        })?;
        self.employ(Self::connect(reader.unchecked_into()))?.call(ReadHdf5(read)).await
    }

    async fn read_parts(
        &self,
        read: &Read,
        plans: Vec<RunPlan>,
    ) -> Result<Vec<Parcel>, Diagnostic> {
        let (mut calls, total) = (Vec::new(), Rc::new(Cell::new(0.0)));
        for plan in plans {
            let helper = self.employ(Self::take())?;
            let report = self.0.inbox.borrow().progress.clone();
            let (total, own) = (Rc::clone(&total), Cell::new(0.0));
            helper.on_progress(move |bytes| {
                total.set(total.get() + bytes - own.replace(bytes));
                report.iter().for_each(|report| report(total.get()));
            });
            let part = Read { plan, files: read.files.clone(), answers: read.answers.clone() };
            calls.push(helper.call(ReadPart(part)));
        }
        let mut parcels = Vec::new();
        for call in calls {
            parcels.push(call.await?);
        }
        Ok(parcels)
    }

    /// Takes on a helper, which ends no later than this worker does.
    fn employ(&self, helper: Self) -> Result<Self, Diagnostic> {
        let mut inbox = self.0.inbox.borrow_mut();
        inbox.ended.clone().map_or(Ok(()), Err)?;
        inbox.helpers.push(helper.clone());
        Ok(helper)
    }

    /// Ends the helpers, which frees their memory.
    pub(super) fn dismiss_helpers(&self) {
        let helpers = std::mem::take(&mut self.0.inbox.borrow_mut().helpers);
        helpers.iter().for_each(Self::stop);
    }
}
