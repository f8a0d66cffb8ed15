//! One run as an analysis knows it: what its files and the user say, and its summaries so far.

use super::axes::Axes;
use super::measure::MeasureKey;
use super::palette::Look;
use super::questions::Posed;
use super::saved::{REVISION, SourceFile};
use super::{Answer, Query, RunPreferences, RunSettings, Want};
use crate::chain::{Facts, FileRows, Loaded, Reported, RunInfo};
use crate::marginals::Joint;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::cell::RefCell;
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
    /// Names it in links. Unlike its id and its place, this outlasts saving and reloading.
    pub(crate) tag: String,
    pub(super) look: Option<Look>,
    /// The smoothing of its densities, if it came as results only.
    pub(crate) smoothing: Option<f64>,
    pub(super) axes: Axes,
    pub(crate) posed: Posed,
    pub(super) answers: BTreeMap<Query, Answer>,
    pub(super) measures: BTreeMap<MeasureKey, Value>,
    /// The [revision](super::saved) of the methods behind its reading and its summaries.
    pub(super) revision: u32,
    pub(super) generation: u32,
    pub(super) asked: BTreeSet<Want>,
    /// Joints with their transposes, so that a getter gives the same allocation each time.
    transposes: RefCell<Vec<[Arc<Joint>; 2]>>,
}

/// A run without its samples.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub info: RunInfo,
    pub facts: Facts,
    pub files: Vec<FileRows>,
    /// The highest ln L of any row, failing that the highest ln posterior.
    pub best_ln_like: Option<f64>,
    /// The folders and root of its files, if it has just been read. It is never saved.
    pub path: String,
    /// The label that its path gave it, if it was saved.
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

impl Entry {
    /// A run with its samples and no summaries, which may be an `old` one read again.
    pub(super) fn new(
        id: RunId,
        folder: &str,
        run: Outline,
        settings: RunSettings,
        old: Option<Self>,
    ) -> Self {
        let Outline { info, facts, files, best_ln_like, path, label } = run;
        let mut preferences = old.as_ref().map(|old| old.preferences.clone()).unwrap_or_default();
        // What the user confirmed holds for a new reading only where that assumes the same.
        preferences.confirmed.retain(|&topic| {
            old.as_ref().is_some_and(|old| old.facts.on(topic).eq(facts.on(topic)))
        });
        let (generation, readings) =
            old.as_ref().map_or((0, 0), |old| (old.generation + 1, old.readings + 1));
        Self {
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
            label: label.or_else(|| old.as_ref()?.label.clone()),
            look: old.as_ref().and_then(|old| old.look),
            tag: old.map(|old| old.tag).unwrap_or_default(),
            smoothing: None,
            axes: Axes::new(),
            posed: Posed::default(),
            answers: BTreeMap::new(),
            measures: BTreeMap::new(),
            revision: REVISION,
            generation,
            asked: BTreeSet::new(),
            transposes: RefCell::default(),
        }
    }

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

    pub(super) fn has(&self, want: &Want) -> bool {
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
