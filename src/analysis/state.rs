//! The analysis itself: its runs, its settings and the bookkeeping of what it still wants.

use super::saved::SourceFile;
use super::{Answer, Dataset, Query, Reply, Request, RunSettings, Settings, datasets};
use crate::chain::{Diagnostic, FileRows, Reported, RunInfo};
use crate::marginals::Joint;
use serde::{Deserialize, Serialize};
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
    pub(super) answers: BTreeMap<Query, Answer>,
    generation: u32,
    asked: BTreeSet<Query>,
    /// Joints with their transposes, so that a getter gives the same allocation each time.
    transposes: RefCell<Vec<[Arc<Joint>; 2]>>,
}

/// Runs, settings and the summaries computed so far.
#[derive(Debug, Clone, Default)]
pub struct Analysis {
    /// Messages about files that belong to no run.
    pub file_diagnostics: Vec<Diagnostic>,
    settings: Settings,
    entries: Vec<Entry>,
    datasets: Vec<Dataset>,
    next_id: u32,
    wanted: RefCell<BTreeSet<(RunId, Query)>>,
    misses: Cell<u64>,
    lacked_samples: Cell<bool>,
}

impl Analysis {
    /// The settings of the whole analysis.
    pub fn settings(&self) -> &Settings {
        &self.settings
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
        let (generation, readings) =
            self.entry(id).map_or((0, 0), |old| (old.generation + 1, old.readings + 1));
        self.remove_run(id);
        let entry = Entry {
            id,
            folder: folder.to_owned(),
            info,
            files,
            settings,
            has_samples: true,
            readings,
            sources: Vec::new(),
            answers: BTreeMap::new(),
            generation,
            asked: BTreeSet::new(),
            transposes: RefCell::default(),
        };
        self.entries.insert(self.entries.partition_point(|other| other.id < id), entry);
        self.regroup();
    }

    /// Removes a run.
    pub fn remove_run(&mut self, id: RunId) {
        self.entries.retain(|entry| entry.id != id);
        self.forget_wants();
        self.regroup();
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

    /// Changes the settings, and drops the summaries that this outdates.
    /// Smoothing stays as it is while any run lacks its samples.
    pub fn edit(&mut self, change: impl FnOnce(&mut Settings)) {
        let smoothing = self.settings.smoothing;
        change(&mut self.settings);
        if !self.has_all_samples() {
            self.settings.smoothing = smoothing;
        }
        if self.settings.smoothing != smoothing {
            self.forget(|query| matches!(query, Query::Marginal(_) | Query::Joint(..)));
        }
        self.regroup();
    }

    /// Changes one run's settings, and drops the summaries that this outdates.
    /// The selection stays as it is if the run lacks its samples.
    pub fn edit_run(&mut self, id: RunId, change: impl FnOnce(&mut RunSettings)) {
        let Some(entry) = self.entry_mut(id) else { return };
        let selection = entry.settings.selection.clone();
        change(&mut entry.settings);
        if !entry.has_samples {
            entry.settings.selection = selection;
        } else if entry.settings.selection != selection {
            entry.forget(&|_| true);
        }
        self.regroup();
    }

    /// Renames a run's model, whose prior weight and other settings follow it. An empty name
    /// restores that of the files.
    pub fn rename_model(&mut self, id: RunId, name: &str) {
        let name_of = |analysis: &Self| {
            let mut models = analysis.datasets.iter().flat_map(|dataset| &dataset.models);
            models.find(|model| model.run == id).map(|model| model.name.clone())
        };
        let old = name_of(self);
        self.edit_run(id, |settings| settings.name = (!name.is_empty()).then(|| name.to_owned()));
        if let (Some(old), Some(new)) = (old, name_of(self)) {
            self.settings.copy_model_settings(&old, &new);
        }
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

    /// Whether a summary was wanted, since [`Self::forget_wants`], from a run without samples.
    pub fn lacked_samples(&self) -> bool {
        self.lacked_samples.get()
    }

    /// Withdraws the wants that have not yet become requests.
    pub fn forget_wants(&self) {
        self.wanted.borrow_mut().clear();
        self.lacked_samples.set(false);
    }

    /// Turns wants into requests, leaving at most `in_flight` unanswered for each run.
    pub fn take_requests(&mut self, in_flight: usize) -> Vec<Request> {
        let mut requests = Vec::new();
        self.wanted.get_mut().retain(|&(run, query)| {
            let Some(entry) = self.entries.iter_mut().find(|entry| entry.id == run) else {
                return false;
            };
            if entry.asked.len() >= in_flight {
                return true;
            }
            if !entry.answers.contains_key(&query) && entry.asked.insert(query) {
                let (selection, smoothing) =
                    (entry.settings.selection.clone(), self.settings.smoothing);
                requests.push(Request {
                    run,
                    generation: entry.generation,
                    selection,
                    smoothing,
                    query,
                });
            }
            false
        });
        requests
    }

    /// Takes in a holder's reply, unless it is outdated.
    pub fn accept(&mut self, reply: Reply) {
        if let Some(entry) =
            self.entry_mut(reply.run).filter(|entry| entry.generation == reply.generation)
        {
            entry.asked.remove(&reply.query);
            entry.answers.insert(reply.query, reply.answer);
        }
    }

    /// The answer to a query, or `None` after noting that it is wanted.
    pub(super) fn answer(&self, id: RunId, query: Query) -> Option<&Answer> {
        let entry = self.entry(id)?;
        let answer = entry.answers.get(&query);
        if answer.is_none() && entry.has_samples {
            self.wanted.borrow_mut().insert((id, query));
            self.misses.set(self.misses.get() + 1);
        } else if answer.is_none() {
            self.lacked_samples.set(true);
        }
        answer
    }

    pub(super) fn entry_mut(&mut self, id: RunId) -> Option<&mut Entry> {
        self.entries.iter_mut().find(|entry| entry.id == id)
    }

    fn regroup(&mut self) {
        self.datasets = datasets::group(&self.entries, &self.settings);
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

    fn forget(&mut self, which: &dyn Fn(Query) -> bool) {
        self.answers.retain(|&query, _| !which(query));
        self.transposes.get_mut().clear();
        self.asked.clear();
        self.generation += 1;
    }
}
