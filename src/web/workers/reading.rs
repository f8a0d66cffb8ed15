//! The reading of a run: by its own worker, by several at once, or by the HDF5 module.

use super::transfer::{RunBuffer, RunHeader};
use super::{Assemble, Read, ReadHdf5, ReadPart, Worker, crashed};
use crate::chain::{Code, Diagnostic};
use crate::formats::RunPlan;
use crate::web::browser::{failure, host};
use std::cell::Cell;
use std::rc::Rc;
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;

impl Worker {
    /// Reads a run on up to `cores` cores, and keeps it.
    pub async fn read(&self, read: Read, cores: usize) -> Result<RunHeader, Diagnostic> {
        if read.plan.is_hdf5() {
            let buffer = self.read_hdf5(read).await;
            self.stop_helpers();
            return self.call(Assemble(vec![buffer?])).await?.ok_or_else(crashed);
        }
        let buffers = self.read_parts(&read, read.plan.parts_for(cores)).await;
        self.stop_helpers();
        // Whatever stopped a part, reading the whole says what it costs the run.
        if let Some(buffers) = buffers.ok().filter(|buffers| !buffers.is_empty())
            && let Some(header) = self.call(Assemble(buffers)).await?
        {
            return Ok(header);
        }
        self.call(read).await
    }

    async fn read_hdf5(&self, read: Read) -> Result<RunBuffer, Diagnostic> {
        let reader = JsFuture::from(host().new_hdf5_worker()).await.map_err(|thrown| {
            failure(
                Code::FetchFailed.name(),
                "The HDF5 and Parquet reader could not be fetched",
                &thrown,
            )
        })?;
        self.add_helper(Self::connect(reader.unchecked_into()))?.call(ReadHdf5(read)).await
    }

    async fn read_parts(
        &self,
        read: &Read,
        plans: Vec<RunPlan>,
    ) -> Result<Vec<RunBuffer>, Diagnostic> {
        let (mut calls, total) = (Vec::new(), Rc::new(Cell::new(0.0)));
        for plan in plans {
            let helper = self.add_helper(Self::take())?;
            let report = self.0.inbox.borrow().progress.clone();
            let (total, own) = (Rc::clone(&total), Cell::new(0.0));
            helper.on_progress(move |bytes| {
                total.set(total.get() + bytes - own.replace(bytes));
                report.iter().for_each(|report| report(total.get()));
            });
            let part = Read { plan, files: read.files.clone(), answers: read.answers.clone() };
            calls.push(helper.call(ReadPart(part)));
        }
        let mut buffers = Vec::new();
        for call in calls {
            buffers.push(call.await?);
        }
        Ok(buffers)
    }

    /// Adds a helper, which ends no later than this worker does.
    fn add_helper(&self, helper: Self) -> Result<Self, Diagnostic> {
        let mut inbox = self.0.inbox.borrow_mut();
        inbox.ended.clone().map_or(Ok(()), Err)?;
        inbox.helpers.push(helper.clone());
        Ok(helper)
    }

    /// Ends the helpers, which frees their memory.
    pub(super) fn stop_helpers(&self) {
        let helpers = std::mem::take(&mut self.0.inbox.borrow_mut().helpers);
        helpers.iter().for_each(Self::stop);
    }
}
