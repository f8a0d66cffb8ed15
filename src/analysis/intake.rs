//! What the page and the command line both make of newly found files.

use crate::chain::{Code, Diagnostic, file_name};
use crate::formats::{Discovery, RunPlan};

/// The messages about files that belong to no run, passed-over files included.
pub fn discovery_diagnostics(discovery: &Discovery) -> Vec<Diagnostic> {
    let passed_over = discovery
        .passed_over
        .iter()
        .map(|item| Diagnostic::note(Code::PassedOver.name(), &item.reason).in_file(&item.file));
    discovery.diagnostics.iter().cloned().chain(passed_over).collect()
}

/// The name of the folder that holds a run, or nothing.
pub fn folder_of(plan: &RunPlan) -> &str {
    plan.key.rsplit_once('/').map_or("", |(folder, _)| file_name(folder))
}
