//! The page's state, and the ways to change it.

mod frames;
mod intake;
mod layout;
mod lessons;
mod questions;
mod route;
mod sharing;
mod storage;
mod undo;

pub use frames::{drawn, idle, request_frame, request_frame_soon, set_page_state};
pub use layout::{WIDTH_PROBE, end_drag};
pub use questions::{Draft, Drag, Question};
pub use route::{EXAMPLE, Origin, View};
pub use sharing::{Package, Sizes};
pub use undo::{Direction, Shelved, Step};

use super::browser::spawn;
use super::workers::Worker;
use crate::analysis::{Analysis, RunId};
use crate::chain::Diagnostic;
use std::cell::RefCell;
use std::collections::BTreeMap;

/// Everything that the page knows.
#[derive(Default)]
pub struct App {
    pub analysis: Analysis,
    /// The worker that holds each run's samples.
    pub workers: BTreeMap<RunId, Worker>,
    pub intake: intake::Intake,
    pub route: route::Route,
    pub sharing: sharing::Sharing,
    pub storage: storage::Storage,
    pub undo: undo::Undo,
    pub layout: layout::Layout,
    pub lessons: lessons::Lessons,
    pub questions: questions::Questions,
    /// Messages about the page's own work, such as a failed export.
    pub notices: Vec<Diagnostic>,
    /// How many [`Task`]s are under way.
    pub tasks: usize,
    pub frames: frames::Frames,
}

thread_local! {
    static APP: RefCell<App> = RefCell::default();
}

/// Uses the state without redrawing.
pub fn with<T>(use_state: impl FnOnce(&mut App) -> T) -> T {
    APP.with_borrow_mut(use_state)
}

/// Changes the state, and redraws at the next frame.
pub fn update<T>(change: impl FnOnce(&mut App) -> T) -> T {
    let result = with(change);
    request_frame();
    result
}

/// Changes the state, and redraws soon. For changes that come in streams.
pub fn update_soon(change: impl FnOnce(&mut App)) {
    with(change);
    request_frame_soon();
}

/// Tells the user about something that failed.
pub fn notify(diagnostic: Diagnostic) {
    update(|app| {
        app.notices.retain(|old| *old != diagnostic);
        app.notices.push(diagnostic);
    });
}

/// Keeps the page in the state `working` for as long as it lives.
pub struct Task(());

impl Task {
    pub fn begin() -> Self {
        update(|app| app.tasks += 1);
        Self(())
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        update(|app| app.tasks -= 1);
    }
}

/// Does work in the background as a [`Task`], and tells the user if it fails.
pub fn perform(work: impl Future<Output = Result<(), Diagnostic>> + 'static) {
    let task = Task::begin();
    spawn(async {
        if let Err(failure) = work.await {
            notify(failure);
        }
        drop(task);
    });
}

impl App {
    /// Removes a run and frees its worker's memory.
    pub fn remove_run(&mut self, id: RunId) {
        self.shelve(id);
        self.analysis.remove_run(id);
        self.intake.forget_run(id);
        self.route.source = None;
    }

    /// Removes every run of a data set, also those left out of it.
    pub fn remove_dataset(&mut self, id: &str) {
        let datasets = self.analysis.datasets().iter().filter(|dataset| dataset.id == id);
        let left_out = self.analysis.left_out().iter().filter(|out| out.dataset == id);
        let models =
            datasets.flat_map(|dataset| &dataset.models).chain(left_out.map(|out| &out.model));
        Vec::from_iter(models.map(|model| model.run))
            .into_iter()
            .for_each(|run| self.remove_run(run));
    }

    /// Returns to the empty page.
    pub fn clear(&mut self) {
        self.intake.cancel();
        for id in Vec::from_iter(self.analysis.entries().iter().map(|entry| entry.id)) {
            self.shelve(id);
        }
        self.analysis.clear();
        self.questions = Default::default();
        (self.intake, self.sharing, self.route, self.notices) = Default::default();
    }

    /// Keeps what is known of a run whose worker has failed, if anything is.
    pub fn lose_worker(&mut self, run: RunId, failure: &Diagnostic) {
        let name =
            self.analysis.entry(run).map(|entry| entry.info.name.clone()).unwrap_or_default();
        self.workers.remove(&run).inspect(Worker::stop);
        self.analysis.set_has_samples(run, false);
        let outcome = if self.analysis.overview(run).is_some() {
            "keeps its results, but has lost its samples"
        } else {
            self.remove_run(run);
            "was removed"
        };
        let message = format!("{} The run {name} {outcome}.", failure.message);
        self.notices.push(Diagnostic { message, ..failure.clone() });
    }
}
