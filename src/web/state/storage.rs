//! What the page knows of the analysis that the browser keeps for it.

use super::App;
use crate::analysis::RunId;
use crate::web::browser::Debounce;
use std::collections::BTreeMap;

/// What is in the browser's storage.
#[derive(Default)]
pub struct Storage {
    /// A description of the stored analysis, if there is one.
    pub last: Option<String>,
    /// Whether the last attempt to store failed.
    pub refused: bool,
    /// The signature of the analysis last stored or forgotten.
    pub signature: String,
    /// The key of each stored set of samples, by run and reading.
    pub keys: BTreeMap<(RunId, u32), String>,
    /// Delays storing.
    pub debounce: Debounce,
    pub writing: bool,
}

impl App {
    /// The signature of the analysis, if the page is idle and has changed since it was last stored.
    pub fn begin_storing(&mut self) -> Option<String> {
        let quiet = self.is_idle() && !self.analysis.entries().is_empty();
        let signature = quiet
            .then(|| self.signature())
            .filter(|signature| *signature != self.storage.signature)?;
        self.storage.writing = true;
        Some(signature)
    }
}
