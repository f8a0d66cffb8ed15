//! What the page knows about saving, and about the saved file that it opened.

use super::App;
use crate::analysis::Entry;
use crate::analysis::saved::{Audit, Contents, packed_size};

/// What the page knows about saving and about the file that it opened.
#[derive(Default)]
pub struct Sharing {
    /// Whether the analysis came from the browser's storage, whose report may be unfinished.
    pub is_restored: bool,
    /// What Verify found.
    pub audit: Option<Audit>,
    /// Sizes measured for the analysis with this signature.
    pub sizes: Option<(String, Sizes)>,
    /// Whether sizes are being measured.
    pub measuring: bool,
}

/// The sizes of what can be saved, in bytes.
#[derive(Clone, Copy)]
pub struct Sizes {
    /// The one-file page with no analysis, if it can be had.
    pub app: Option<f64>,
    pub results_only: f64,
    pub with_samples: f64,
}

/// What is saved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Package {
    /// A web page with the app in it.
    Page,
    /// A `.chainmix` file.
    File,
}

impl Sizes {
    pub fn of(self, package: Package, contents: Contents) -> Option<f64> {
        let analysis =
            if contents == Contents::WithSamples { self.with_samples } else { self.results_only };
        match package {
            Package::File => Some(analysis),
            Package::Page => Some(self.app? + analysis * 4.0 / 3.0),
        }
    }
}

/// The bytes that a run's samples add to a saved file.
pub(super) fn sample_bytes(entry: &Entry) -> u64 {
    let rows = entry.files.iter().map(|file| file.rows).sum();
    if entry.has_samples { packed_size(&entry.info, rows) } else { 0 }
}

impl App {
    pub fn sample_bytes(&self) -> u64 {
        self.analysis.entries().iter().map(sample_bytes).sum()
    }

    /// Text that changes whenever what would be saved does.
    pub fn signature(&self) -> String {
        let runs = self
            .analysis
            .entries()
            .iter()
            .map(|entry| format!("{} {} {}", entry.id.0, entry.readings, entry.has_samples));
        let settings =
            self.route.baseline.pairs(&self.analysis).into_iter().map(|(key, value)| key + &value);
        runs.chain(settings).collect::<Vec<_>>().join("\n")
    }
}
