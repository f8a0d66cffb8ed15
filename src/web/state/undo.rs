//! The steps that undo and redo go through, and the runs that those steps need.

use super::intake::Given;
use super::{App, Origin};
use crate::analysis::{Baseline, Checkpoint, Entry, Reading, RunId};
use crate::web::browser::spawn;
use crate::web::workers::{Pack, Worker};
use futures_channel::oneshot;
use web_sys::Blob;

/// Far more than anyone steps back through. A step is a few kilobytes.
const MAX_STEPS: usize = 100;
/// A removed run with more bytes of samples than this is read from its files again, since a packed
/// copy would take as much room as its removal frees.
const MAX_PACKED_BYTES: u64 = 150_000_000;
/// The oldest steps are given up when the packed samples come to more than this.
const MAX_SHELF_BYTES: u64 = 600_000_000;

/// The page at one moment.
#[derive(Clone, Default)]
pub struct Step {
    pub checkpoint: Checkpoint,
    pub given: Given,
    source: Option<Origin>,
    baseline: Baseline,
    is_restored: bool,
}

/// A run that has been removed or read again, and that a step still has.
pub struct Shelved {
    pub entry: Entry,
    /// Its samples in a container of their own, which the browser keeps outside the page's memory.
    pub packed: Option<oneshot::Receiver<Blob>>,
    packed_bytes: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Undo,
    Redo,
}

#[derive(Default)]
pub struct Undo {
    past: Vec<Step>,
    /// The page as the user's latest gesture found it. All that follows a gesture is one step.
    present: Step,
    future: Vec<Step>,
    shelf: Vec<Shelved>,
    /// The moves that are asked for. The first is under way, and may be waiting for samples.
    pub moves: Vec<Direction>,
}

impl App {
    fn step(&self) -> Step {
        Step {
            checkpoint: self.analysis.checkpoint(),
            given: self.intake.given.clone(),
            source: self.route.source.clone(),
            baseline: self.route.baseline.clone(),
            is_restored: self.sharing.is_restored,
        }
    }

    pub fn is_edited(&self) -> bool {
        self.undo.present.checkpoint.differs_from(&self.analysis)
    }

    pub fn can_go(&self, direction: Direction) -> bool {
        let Undo { past, present, future, .. } = &self.undo;
        match direction {
            Direction::Undo => !past.is_empty() || (present.has_runs() && self.is_edited()),
            Direction::Redo => !future.is_empty() && !self.is_edited(),
        }
    }

    /// Makes a step of what has changed since the last one. The empty page is none to go back to.
    pub fn end_step(&mut self) {
        let (is_edited, now) = (self.is_edited(), self.step());
        let before = std::mem::replace(&mut self.undo.present, now);
        if is_edited {
            self.undo.past.extend(before.has_runs().then_some(before));
            self.undo.future.clear();
            self.undo.prune();
        }
    }

    /// The step that a move leads to, and the runs that must come back for it.
    pub fn begin_move(&mut self, direction: Direction) -> Option<(Step, Vec<Shelved>)> {
        self.end_step();
        let Undo { past, future, shelf, .. } = &mut self.undo;
        let step = if direction == Direction::Undo { past } else { future }.pop()?;
        let needed = shelf.extract_if(.., |run| step.has(run.entry.reading())).collect();
        Some((step, needed))
    }

    /// Ends a move, once the runs that come back are with their workers.
    pub fn end_move(
        &mut self,
        direction: Direction,
        step: Step,
        back: Vec<(Entry, Option<Worker>)>,
    ) {
        let left = self.step();
        self.intake.cancel();
        for (id, _) in left.checkpoint.readings().filter(|&reading| !step.has(reading)) {
            self.shelve(id);
        }
        if !left.checkpoint.readings().eq(step.checkpoint.readings()) {
            self.intake.given = step.given;
            self.list_file_diagnostics();
            (self.sharing.is_restored, self.sharing.audit) = (step.is_restored, None);
        }
        let mut entries = Vec::new();
        for (entry, worker) in back {
            self.workers.extend(worker.map(|worker| (entry.id, worker)));
            entries.push(entry);
        }
        self.analysis.return_to(&step.checkpoint, entries);
        (self.route.source, self.route.baseline) = (step.source, step.baseline);
        self.undo.present = self.step();
        let Undo { past, future, .. } = &mut self.undo;
        if direction == Direction::Undo { future } else { past }.push(left);
    }

    /// Keeps what is needed to bring back a run that is about to go, and ends its worker.
    pub(super) fn shelve(&mut self, id: RunId) {
        let mut worker = self.workers.remove(&id);
        let Some(entry) = self.analysis.entry(id) else { return };
        let bytes = super::sharing::sample_bytes(entry);
        let has_files = self.intake.given.plans.contains_key(&id);
        let packed = worker.take_if(|_| bytes <= MAX_PACKED_BYTES || !has_files).map(pack);
        worker.inspect(Worker::stop);
        let packed_bytes = if packed.is_some() { bytes } else { 0 };
        self.undo.shelf.retain(|old| old.entry.reading() != entry.reading());
        self.undo.shelf.push(Shelved { entry: entry.set_aside(), packed, packed_bytes });
    }
}

/// Has a worker pack its samples, and then ends it.
fn pack(worker: Worker) -> oneshot::Receiver<Blob> {
    let (sender, receiver) = oneshot::channel();
    let packing = worker.call(Pack { alone: true });
    spawn(async move {
        // If this fails, the run is read from its files.
        if let Ok(packed) = packing.await {
            drop(sender.send(packed.0));
        }
        worker.stop();
    });
    receiver
}

impl Step {
    fn has(&self, reading: Reading) -> bool {
        self.checkpoint.readings().any(|own| own == reading)
    }

    fn has_runs(&self) -> bool {
        self.checkpoint.readings().next().is_some()
    }
}

impl Undo {
    /// Gives up the oldest steps that are too many, and the runs that no other step needs.
    fn prune(&mut self) {
        loop {
            let Self { past, present, shelf, .. } = self;
            let is_needed = |run| !present.has(run) && past.iter().any(|step| step.has(run));
            shelf.retain(|run| is_needed(run.entry.reading()));
            let bytes: u64 = shelf.iter().map(|run| run.packed_bytes).sum();
            if past.len() <= if bytes > MAX_SHELF_BYTES { 1 } else { MAX_STEPS } {
                return;
            }
            past.remove(0);
        }
    }
}
