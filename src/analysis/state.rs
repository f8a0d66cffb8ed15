//! The analysis itself: its runs, its settings and the bookkeeping of what it still wants.

use super::identity::fresh_tag;
use super::saved::{Original, SourceFile};
use super::{
    Answer, Dataset, Entry, Found, LeftOut, Outline, Preferences, Query, RunId, RunSettings,
    Settings, Task, Ticket, Want, datasets,
};
use crate::chain::{Diagnostic, FileRows, RunInfo};
use crate::formula::Fault;
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::sync::Arc;

/// Runs, settings and the summaries computed so far.
#[derive(Debug, Clone, Default)]
pub struct Analysis {
    /// Messages about files that belong to no run.
    pub file_diagnostics: Vec<Diagnostic>,
    pub(super) settings: Settings,
    pub(super) preferences: Preferences,
    /// What a saved file held, for as long as its runs are the only ones.
    pub(super) original: Option<Arc<Original>>,
    pub(super) entries: Vec<Entry>,
    /// The runs under measurements. One stays when those go, so that a late reply to it is known
    /// to be outdated, and so that undo finds the results that no samples could give again.
    pub(super) measured_entries: Vec<Entry>,
    /// Why some of the user's formulas cannot be used.
    pub(super) faults: Vec<Fault>,
    pub(super) datasets: Vec<Dataset>,
    left_out: Vec<LeftOut>,
    next_id: u32,
    wanted: RefCell<BTreeSet<(RunId, Want)>>,
    misses: Cell<u64>,
    lacked_samples: Cell<bool>,
}

impl Analysis {
    /// The settings of the whole analysis.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(crate) fn preferences(&self) -> &Preferences {
        &self.preferences
    }

    /// The runs, in the order added.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The run with this id, unless it has been removed.
    pub fn entry(&self, id: RunId) -> Option<&Entry> {
        self.entries.iter().chain(&self.measured_entries).find(|entry| entry.id == id)
    }

    /// The data sets, in the order of their first runs, and then those with measurements added.
    /// None is empty.
    pub fn datasets(&self) -> &[Dataset] {
        &self.datasets
    }

    /// The runs that are in no data set, because the user has left them out.
    pub(crate) fn left_out(&self) -> &[LeftOut] {
        &self.left_out
    }

    /// The id for a run that is about to be read. Runs stand in the order of their ids.
    pub fn reserve_id(&mut self) -> RunId {
        self.next_id += 1;
        RunId(self.next_id)
    }

    /// Adds a run whose samples a holder has, or replaces the run with this id.
    pub fn insert_run(
        &mut self,
        id: RunId,
        folder: &str,
        info: RunInfo,
        files: Vec<FileRows>,
        settings: RunSettings,
    ) {
        self.insert(id, folder, Outline { info, files, ..Outline::default() }, settings);
    }

    /// As [`Self::insert_run`], with the run's facts.
    pub(crate) fn insert(&mut self, id: RunId, folder: &str, run: Outline, settings: RunSettings) {
        let then = self.namings();
        let old = self.entries.extract_if(.., |entry| entry.id == id).next();
        let mut entry = Entry::new(id, folder, run, settings, old);
        if entry.tag.is_empty() {
            entry.tag = fresh_tag(&entry, &self.entries);
        }
        self.entries.insert(self.entries.partition_point(|other| other.id < id), entry);
        self.note_other_runs();
        self.follow_names(&then);
    }

    /// Removes a run. The others keep their labels and colours.
    pub fn remove_run(&mut self, id: RunId) {
        let then = self.namings();
        self.keep_colours();
        self.entries.retain(|entry| entry.id != id);
        self.note_other_runs();
        self.keep_labels(&then);
        self.follow_names(&then);
    }

    fn note_other_runs(&mut self) {
        self.original = None;
        self.forget_wants();
        self.regroup();
    }

    /// Removes every run and restores the default settings.
    pub fn clear(&mut self) {
        let measured_entries = std::mem::take(&mut self.measured_entries);
        *self = Self { next_id: self.next_id, measured_entries, ..Self::default() };
        self.regroup();
    }

    /// Records the files that a run was read from.
    pub fn set_sources(&mut self, id: RunId, sources: Vec<SourceFile>) {
        if let Some(entry) = self.entry_mut(id) {
            entry.sources = sources;
        }
    }

    /// Notes whether a holder has a run's samples. The summaries that have arrived stay.
    pub fn set_has_samples(&mut self, id: RunId, has_samples: bool) {
        if let Some(entry) = self.entry_mut(id) {
            entry.has_samples = has_samples;
            entry.asked.clear();
        }
        self.regroup();
        self.forget_wants();
    }

    /// Whether every run has its samples.
    pub fn has_all_samples(&self) -> bool {
        self.entries.iter().all(|entry| entry.has_samples)
    }

    /// Drops the chosen summaries of the runs that can compute them again.
    pub fn forget(&mut self, which: impl Fn(Query) -> bool) {
        let entries = self.entries.iter_mut().chain(&mut self.measured_entries);
        for entry in entries.filter(|entry| entry.has_samples) {
            entry.forget(&which);
        }
    }

    /// The result of `build`, if every summary that it used was here.
    pub fn complete<T>(&self, build: impl FnOnce(&Self) -> T) -> Option<T> {
        let misses = self.misses.get();
        let result = build(self);
        (self.misses.get() == misses).then_some(result)
    }

    /// The result of `build`, unless part of it is missing for want of samples.
    pub(crate) fn whole<T>(
        &self,
        what: &str,
        build: impl FnOnce(&Self) -> T,
    ) -> Result<T, Diagnostic> {
        let earlier = self.lacked_samples.replace(false);
        let result = build(self);
        let message = format!("This analysis holds results only, and {what} needs the samples.");
        match self.lacked_samples.replace(earlier) {
            true => Err(Diagnostic::error("results-only", message)),
            false => Ok(result),
        }
    }

    /// Whether a summary was wanted, since [`Self::forget_wants`], from a run without samples.
    pub fn lacked_samples(&self) -> bool {
        self.lacked_samples.get()
    }

    /// Withdraws the wants that have not yet become requests.
    pub fn forget_wants(&self) {
        self.wanted.borrow_mut().clear();
        self.lacked_samples.set(false);
    }

    /// Turns wants into tasks, leaving at most `in_flight` unanswered for each run.
    pub(crate) fn take_tasks(&mut self, in_flight: usize) -> Vec<Task> {
        let mut tasks = Vec::new();
        self.wanted.get_mut().retain(|(run, want)| {
            let mut entries = self.entries.iter_mut().chain(&mut self.measured_entries);
            let Some(entry) = entries.find(|entry| entry.id == *run) else {
                return false;
            };
            if entry.asked.len() >= in_flight {
                return true;
            }
            if !entry.has(want) && entry.asked.insert(want.clone()) {
                tasks.push(Task {
                    ticket: Ticket { run: *run, generation: entry.generation, want: want.clone() },
                    selection: entry.settings.selection.clone(),
                    smoothing: self.settings.smoothing,
                    axes: entry.axes.clone(),
                    recipe: entry.posed.recipe.clone(),
                });
            }
            false
        });
        tasks
    }

    /// Takes in what a holder has found, unless it is outdated.
    pub(crate) fn record(&mut self, ticket: Ticket, found: Found) {
        let entry = self.entry_mut(ticket.run);
        let Some(entry) = entry.filter(|entry| entry.generation == ticket.generation) else {
            return;
        };
        entry.asked.remove(&ticket.want);
        match (ticket.want, found) {
            (Want::Query(query), Found::Answer(answer)) => {
                drop(entry.answers.insert(query, answer))
            }
            (Want::Measure(key), Found::Measure(value)) => drop(entry.measures.insert(key, value)),
            _ => {}
        }
    }

    pub(super) fn want(&self, run: RunId, want: Want) {
        self.wanted.borrow_mut().insert((run, want));
        self.misses.set(self.misses.get() + 1);
    }

    /// The answer to a query, or `None` after noting that it is wanted.
    pub(super) fn answer(&self, id: RunId, query: Query) -> Option<&Answer> {
        let entry = self.entry(id)?;
        let answer = entry.answers.get(&query).filter(|_| !entry.posed.is_outdated);
        if answer.is_none() && entry.has_samples {
            self.want(id, Want::Query(query));
        } else if answer.is_none() {
            self.lacked_samples.set(true);
        }
        answer
    }

    pub(super) fn entry_mut(&mut self, id: RunId) -> Option<&mut Entry> {
        self.entries.iter_mut().chain(&mut self.measured_entries).find(|entry| entry.id == id)
    }

    pub(super) fn regroup(&mut self) {
        (self.datasets, self.left_out) = datasets::group(&self.entries, &self.settings);
        self.pose_questions();
        self.assign_axes();
    }
}
