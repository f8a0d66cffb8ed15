//! An analysis whose samples are in the same process.

use super::saved::{self, Contents, Part};
use super::{Analysis, Found, Holder, Outline, RunId, RunSettings, Task, Ticket};
use crate::chain::{Diagnostic, Loaded, Run};
use crate::formats::Source;
use serde_json::Value;
use std::collections::BTreeMap;

/// An analysis together with the holders of its runs.
#[derive(Default)]
pub struct LocalAnalysis {
    /// The analysis.
    pub analysis: Analysis,
    /// The holder of each run that has samples.
    pub holders: BTreeMap<RunId, Holder>,
}

impl LocalAnalysis {
    /// An analysis of these runs with the default settings.
    pub fn of(runs: impl IntoIterator<Item = Run>) -> Self {
        let mut local = Self::default();
        for run in runs {
            local.add(run, "", RunSettings::default());
        }
        local
    }

    /// Adds a run that came from a folder of this name.
    pub fn add(&mut self, run: Run, folder: &str, settings: RunSettings) -> RunId {
        self.add_loaded(run.into(), folder, "", settings)
    }

    /// As [`Self::add`], with the run's facts and the path of its root.
    pub(crate) fn add_loaded(
        &mut self,
        run: Loaded,
        folder: &str,
        path: &str,
        settings: RunSettings,
    ) -> RunId {
        let id = self.analysis.reserve_id();
        self.analysis.insert(
            id,
            folder,
            Outline { path: path.into(), ..Outline::from(&run) },
            settings,
        );
        self.holders.insert(id, Holder::new(run.run));
        id
    }

    /// Adds the runs of a saved analysis, and gives the report that was saved with them. A run whose
    /// samples are damaged keeps its results.
    ///
    /// # Errors
    /// When the file's documents are damaged or of a newer format.
    pub fn open(&mut self, file: &dyn Source) -> Result<Value, Diagnostic> {
        let restored = self
            .analysis
            .restore(&saved::read_documents(file)?)
            .map_err(|error| error.in_file(file.path()))?;
        for (id, member) in restored.runs {
            let (Some(member), Some(entry)) = (member, self.analysis.entry(id)) else { continue };
            match saved::read_samples(file, &member, entry.info.clone()) {
                Ok(run) => drop(self.holders.insert(id, Holder::new(run))),
                Err(error) => {
                    self.analysis.set_has_samples(id, false);
                    self.analysis.file_diagnostics.push(error);
                }
            }
        }
        Ok(restored.report)
    }

    /// The analysis as a `.chainmix` file.
    ///
    /// # Errors
    /// When it is too large.
    pub fn save(&mut self, contents: Contents) -> Result<Vec<u8>, Diagnostic> {
        self.settle(|analysis| analysis.want_for_saving(contents));
        let mut parts = self.analysis.saved_documents(contents);
        for (place, entry) in self.analysis.entries().iter().enumerate() {
            if let Some(holder) =
                self.holders.get_mut(&entry.id).filter(|_| contents == Contents::WithSamples)
            {
                parts.push(Part {
                    name: saved::samples_member(place),
                    bytes: saved::pack_samples(holder.run_as_read())?,
                });
            }
        }
        saved::write_container(&parts)
    }

    /// Calls `build` until it has had every summary that it asks for, and gives its last result.
    pub fn settle<T>(&mut self, mut build: impl FnMut(&Analysis) -> T) -> T {
        loop {
            if let Some(result) = self.analysis.complete(&mut build) {
                return result;
            }
            let tasks = self.analysis.take_tasks(usize::MAX);
            for (ticket, found) in serve(&mut self.holders, &tasks) {
                self.analysis.record(ticket, found);
            }
        }
    }
}

/// Performs tasks, with a thread for each run where there are threads.
fn serve(holders: &mut BTreeMap<RunId, Holder>, tasks: &[Task]) -> Vec<(Ticket, Found)> {
    let replies = |(&id, holder): (&RunId, &mut Holder)| -> Vec<(Ticket, Found)> {
        let own = tasks.iter().filter(|task| task.ticket.run.source() == id);
        own.map(|task| (task.ticket.clone(), holder.perform(task))).collect()
    };
    #[cfg(target_arch = "wasm32")]
    return holders.iter_mut().flat_map(replies).collect();
    #[cfg(not(target_arch = "wasm32"))]
    std::thread::scope(|scope| {
        let threads: Vec<_> =
            holders.iter_mut().map(|pair| scope.spawn(move || replies(pair))).collect();
        threads
            .into_iter()
            .flat_map(|thread| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
            .collect()
    })
}
