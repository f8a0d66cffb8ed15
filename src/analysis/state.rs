//! The analysis itself: its runs, its settings and the bookkeeping of what it still wants.

use super::axes::Axes;
use super::measure::MeasureKey;
use super::saved::{Original, REVISION, SourceFile};
use super::{
    Answer, Dataset, Found, LeftOut, Preferences, Query, RunPreferences, RunSettings, Settings,
    Task, Ticket, Want, datasets,
};
use crate::chain::{Diagnostic, Facts, FileRows, Loaded, Reported, RunInfo};
use crate::marginals::Joint;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// Names a run for as long as it is in its analysis. Ids are never reused.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct RunId(pub u32);

/// One run as the analysis knows it.
#[derive(Debug, Clone)]
pub struct Entry {
    /// Its id.
    pub id: RunId,
    /// The name of the folder that it came from, which tells apart runs of one name. May be empty.
    pub folder: String,
    /// What its files say.
    pub info: RunInfo,
    /// Its chain files, before any selection.
    pub files: Vec<FileRows>,
    /// What the user says.
    pub settings: RunSettings,
    /// Whether a holder has its samples. If not, only the summaries already here exist.
    pub has_samples: bool,
    /// How many times it has been read again.
    pub readings: u32,
    /// The files that it was read from, once their checksums have been taken.
    pub sources: Vec<SourceFile>,
    pub(crate) facts: Facts,
    pub(crate) preferences: RunPreferences,
    pub(super) best_ln_like: Option<f64>,
    /// See [`Outline::path`] and [`Outline::label`].
    pub(crate) path: String,
    pub(super) label: Option<String>,
    /// The smoothing of its densities, if it came as results only.
    pub(crate) smoothing: Option<f64>,
    pub(super) axes: Axes,
    pub(super) answers: BTreeMap<Query, Answer>,
    pub(super) measures: BTreeMap<MeasureKey, Value>,
    /// The [revision](super::saved) of the methods behind its reading and its summaries.
    pub(super) revision: u32,
    generation: u32,
    asked: BTreeSet<Want>,
    /// Joints with their transposes, so that a getter gives the same allocation each time.
    transposes: RefCell<Vec<[Arc<Joint>; 2]>>,
}

/// A run without its samples.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub info: RunInfo,
    #[serde(default)]
    pub facts: Facts,
    pub files: Vec<FileRows>,
    /// The highest ln L of any row, failing that the highest ln posterior.
    #[serde(default)]
    pub best_ln_like: Option<f64>,
    /// The folders and root of its files, if it has just been read. It is never saved.
    #[serde(skip)]
    pub path: String,
    /// The label that its path gave it, if it was saved.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
}

impl From<&Loaded> for Outline {
    fn from(Loaded { run, facts }: &Loaded) -> Self {
        let scores =
            run.chains.iter().filter_map(|own| own.ln_like.as_ref().or(own.ln_post.as_ref()));
        let best_ln_like = scores.flatten().copied().filter(|x| x.is_finite()).reduce(f64::max);
        Self {
            info: run.info.clone(),
            facts: facts.clone(),
            files: run.files(),
            best_ln_like,
            ..Self::default()
        }
    }
}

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
    datasets: Vec<Dataset>,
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
        self.entries.iter().find(|entry| entry.id == id)
    }

    /// The data sets, in the order of their first runs. None is empty.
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
        let Outline { info, facts, files, best_ln_like, path, label } = run;
        let old = self.entries.extract_if(.., |entry| entry.id == id).next();
        let mut preferences = old.as_ref().map(|old| old.preferences.clone()).unwrap_or_default();
        // What the user confirmed holds for a new reading only where that assumes the same.
        preferences.confirmed.retain(|&topic| {
            old.as_ref().is_some_and(|old| old.facts.on(topic).eq(facts.on(topic)))
        });
        let (generation, readings) =
            old.as_ref().map_or((0, 0), |old| (old.generation + 1, old.readings + 1));
        let entry = Entry {
            id,
            folder: folder.to_owned(),
            info,
            files,
            settings,
            has_samples: true,
            readings,
            sources: Vec::new(),
            facts,
            preferences,
            best_ln_like,
            path,
            label,
            smoothing: None,
            axes: Axes::new(),
            answers: BTreeMap::new(),
            measures: BTreeMap::new(),
            revision: REVISION,
            generation,
            asked: BTreeSet::new(),
            transposes: RefCell::default(),
        };
        self.entries.insert(self.entries.partition_point(|other| other.id < id), entry);
        self.note_other_runs();
    }

    /// Removes a run.
    pub fn remove_run(&mut self, id: RunId) {
        self.entries.retain(|entry| entry.id != id);
        self.note_other_runs();
    }

    fn note_other_runs(&mut self) {
        self.original = None;
        self.forget_wants();
        self.renaming(Self::regroup);
    }

    /// Removes every run and restores the default settings.
    pub fn clear(&mut self) {
        *self = Self { next_id: self.next_id, ..Self::default() };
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
        self.forget_wants();
    }

    /// Whether every run has its samples.
    pub fn has_all_samples(&self) -> bool {
        self.entries.iter().all(|entry| entry.has_samples)
    }

    /// Drops the chosen summaries of the runs that can compute them again.
    pub fn forget(&mut self, which: impl Fn(Query) -> bool) {
        for entry in self.entries.iter_mut().filter(|entry| entry.has_samples) {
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
            let Some(entry) = self.entries.iter_mut().find(|entry| entry.id == *run) else {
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
        let answer = entry.answers.get(&query);
        if answer.is_none() && entry.has_samples {
            self.want(id, Want::Query(query));
        } else if answer.is_none() {
            self.lacked_samples.set(true);
        }
        answer
    }

    pub(super) fn entry_mut(&mut self, id: RunId) -> Option<&mut Entry> {
        self.entries.iter_mut().find(|entry| entry.id == id)
    }

    pub(super) fn regroup(&mut self) {
        (self.datasets, self.left_out) = datasets::group(&self.entries, &self.settings);
        self.assign_axes();
    }
}

impl Entry {
    /// The evidence from elsewhere: the user's, else the sampler's.
    pub fn reported(&self) -> Option<Reported> {
        self.settings.typed_evidence.or(self.info.reported)
    }

    /// The burn-in in force.
    pub fn burn_in(&self) -> f64 {
        self.settings.selection.burn_in_for(&self.info)
    }

    pub(super) fn transposed(&self, joint: &Arc<Joint>) -> Arc<Joint> {
        let mut pairs = self.transposes.borrow_mut();
        let at =
            pairs.iter().position(|[known, _]| Arc::ptr_eq(known, joint)).unwrap_or_else(|| {
                pairs.push([Arc::clone(joint), Arc::new(joint.transposed())]);
                pairs.len() - 1
            });
        Arc::clone(&pairs[at][1])
    }

    fn has(&self, want: &Want) -> bool {
        match want {
            Want::Query(query) => self.answers.contains_key(query),
            Want::Measure(key) => self.measures.contains_key(key),
        }
    }

    /// Measures depend on the rows alone, as the overview does, and go with it.
    pub(super) fn forget(&mut self, which: &dyn Fn(Query) -> bool) {
        if which(Query::Overview) {
            self.measures.clear();
        }
        self.answers.retain(|&query, _| !which(query));
        self.transposes.get_mut().clear();
        self.asked.clear();
        self.generation += 1;
    }
}
