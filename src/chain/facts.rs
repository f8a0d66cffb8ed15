//! What reading learns about a run beyond its [`RunInfo`](super::RunInfo), whose fields are fixed.

use super::{Assumption, FitFacts, Interval, Run, Topic};
use crate::formula::Program;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// The part of a run's description that can grow. A field that an older file lacks is empty.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Facts {
    /// What the reading rests on. A topic may have several.
    pub assumptions: Vec<Assumption>,
    /// One turn of each periodic parameter, by its name in the files.
    pub periodic: BTreeMap<String, Interval>,
    /// The parameters whose prior is uniform in their logarithm.
    pub log_uniform: BTreeSet<String>,
    /// Whether the likelihoods are known by name alone, for want of the files with their settings.
    pub lacks_data_settings: bool,
    /// The sampled parameters that each [extra prior](super::CaveatKind::ExtraPrior) depends on.
    pub factor_arguments: BTreeMap<String, Vec<String>>,
    /// The cuts and extra priors whose formulas are known, each with the words that messages about
    /// it start with. The formula is the factor on the prior.
    pub factors: Vec<(String, Program)>,
    pub fit: FitFacts,
}

impl Facts {
    /// Adds an assumption, unless it is there already.
    pub fn assume(&mut self, assumption: Assumption) {
        if !self.assumptions.contains(&assumption) {
            self.assumptions.push(assumption);
        }
    }

    /// Puts an assumption in the place of all others on its topic.
    pub fn settle(&mut self, assumption: Assumption) {
        self.assumptions.retain(|other| other.topic != assumption.topic);
        self.assumptions.push(assumption);
    }

    /// The assumptions on one topic.
    pub fn on(&self, topic: Topic) -> impl Iterator<Item = &Assumption> {
        self.assumptions.iter().filter(move |assumption| assumption.topic == topic)
    }
}

/// A run with all that its files said.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Loaded {
    pub run: Run,
    pub facts: Facts,
}

impl From<Run> for Loaded {
    fn from(run: Run) -> Self {
        Self { run, facts: Facts::default() }
    }
}
