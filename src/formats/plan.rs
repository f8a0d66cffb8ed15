//! What discovery finds.

use super::files::Entry;
use super::samplers::Format;
use crate::chain::Diagnostic;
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
    pub(super) share: Option<f64>,
    pub(super) format: Format,
    pub(super) chains: Vec<Entry>,
    pub(super) sidecars: Vec<Entry>,
}

impl RunPlan {
    /// The [`super::Source::path`] of each file that the run needs.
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

    /// Whether the run is in HDF5 files.
    pub fn is_hdf5(&self) -> bool {
        self.format == Format::Hdf5
    }

    /// The first sidecar whose name ends in `ending`, in any letter case.
    pub(super) fn sidecar(&self, ending: &str) -> Option<&Entry> {
        self.sidecars.iter().find(|entry| super::names::without(&entry.path, ending).is_some())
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
