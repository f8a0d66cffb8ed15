//! An analysis whose samples are in the same process.

use super::{Analysis, Holder, Reply, Request, RunId, RunSettings};
use crate::chain::Run;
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
        let id = self.analysis.reserve_id();
        self.analysis.insert_run(id, folder, run.info.clone(), run.files(), settings);
        self.holders.insert(id, Holder::new(run));
        id
    }

    /// Calls `build` until it has had every summary that it asks for, and gives its last result.
    pub fn settle<T>(&mut self, mut build: impl FnMut(&Analysis) -> T) -> T {
        loop {
            if let Some(result) = self.analysis.complete(&mut build) {
                return result;
            }
            let requests = self.analysis.take_requests(usize::MAX);
            for reply in serve(&mut self.holders, &requests) {
                self.analysis.accept(reply);
            }
        }
    }
}

/// Answers requests, with a thread for each run where there are threads.
fn serve(holders: &mut BTreeMap<RunId, Holder>, requests: &[Request]) -> Vec<Reply> {
    let replies = |(&id, holder): (&RunId, &mut Holder)| -> Vec<Reply> {
        requests
            .iter()
            .filter(|request| request.run == id)
            .map(|request| holder.reply(request))
            .collect()
    };
    if cfg!(target_arch = "wasm32") {
        return holders.iter_mut().flat_map(replies).collect();
    }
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
