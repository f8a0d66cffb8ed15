//! The functions behind `window.chainmix`, for scripts and tests.

use super::actions::summaries::settled;
use super::actions::{intake, picking};
use super::state::{App, idle, with};
use super::workers::MemoryInUse;
use crate::analysis::Analysis;
use web_sys::File;

/// Adds files as if they were dropped. Ends when all that is on screen is final.
pub async fn open_files(files: Vec<File>) {
    with(App::end_step);
    intake::open(files.iter().map(picking::with_path).collect()).await;
    idle().await;
}

/// The report, as JSON.
pub async fn report() -> String {
    idle().await;
    settled(Analysis::full_report).await.to_json()
}

/// The bytes of wasm memory that the page and the workers of its runs have taken.
pub async fn memory_in_use() -> f64 {
    let mut total = MemoryInUse::here();
    for worker in with(|app| app.workers.values().cloned().collect::<Vec<_>>()) {
        total += worker.memory().await;
    }
    total
}
