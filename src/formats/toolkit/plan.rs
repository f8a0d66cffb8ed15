//! What discovery finds.

use crate::chain::Diagnostic;
use crate::formats::files::Entry;
use crate::formats::names;
use serde::{Deserialize, Serialize};

/// The files of one run, and how to read them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RunPlan {
    /// Folder and root. It is unique, and stays the same when more of the run's files are added.
    pub key: String,
    /// The run's root, else its folder or file stem.
    pub name: String,
    /// The number of bytes to read.
    pub bytes: u64,
    /// Runs that the user says are further chains of this one. They are read after it.
    pub joined: Vec<RunPlan>,
    /// For one of the [parts](Self::parts) of a run, its share of the run's bytes.
    pub(in crate::formats) share: Option<f64>,
    /// The format's name.
    pub(in crate::formats) format: String,
    pub(in crate::formats) chains: Vec<Entry>,
    pub(in crate::formats) sidecars: Vec<Entry>,
}

impl RunPlan {
    /// The [`crate::formats::Source::path`] of each file that the run needs.
    pub fn sources(&self) -> Vec<&str> {
        let mut paths: Vec<&str> = Vec::new();
        for entry in self.chains.iter().chain(&self.sidecars) {
            if !paths.contains(&entry.source.as_str()) {
                paths.push(&entry.source);
            }
        }
        paths.extend(self.joined.iter().flat_map(Self::sources));
        paths
    }

    /// The first sidecar whose name ends in `ending`, in any letter case.
    pub(in crate::formats) fn sidecar(&self, ending: &str) -> Option<&Entry> {
        self.sidecars.iter().find(|entry| names::without(&entry.path, ending).is_some())
    }
}

/// A file that is no part of any run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PassedOver {
    /// Its path.
    pub file: String,
    /// Why it is not read.
    pub reason: String,
}

/// The runs in a set of files, and what became of the other files.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Discovery {
    /// The runs, in the order of their names.
    pub plans: Vec<RunPlan>,
    /// Files that are not chains.
    pub passed_over: Vec<PassedOver>,
    /// Files that should be chains or archives, but cannot be read.
    pub diagnostics: Vec<Diagnostic>,
}
