//! What a lesson consists of.

use super::{Exhibit, Scene};
use crate::analysis::Floats;
use crate::analysis::saved::Part;
use crate::chain::Diagnostic;
use crate::evidence::Estimate;
use crate::formats::Source;
use crate::marginals::Marginal;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

type Study = fn(&Inputs, Job, &[&dyn Source]) -> Result<Findings, Diagnostic>;

/// A lesson. In all its text, TeX stands between dollar signs.
pub struct Lesson {
    /// Its name in links.
    pub name: &'static str,
    /// Its heading.
    pub title: &'static str,
    /// What it teaches, in a sentence.
    pub summary: &'static str,
    /// Its text.
    pub paragraphs: &'static [&'static str],
    /// The stops of a guided walk, if it is one. The first control holds the current stop.
    pub steps: &'static [Step],
    /// What the reader can change.
    pub controls: &'static [Control],
    /// Where its chains come from.
    pub chains: Chains,
    /// How many times its experiment is repeated on request.
    pub repeats: usize,
    /// Does its slow work. The sources hold the bundled example, if it needs that.
    pub study: Study,
    /// Makes its charts and its table.
    pub show: fn(&Scene) -> Exhibit,
}

/// One stop of a guided walk.
pub struct Step {
    /// Its heading.
    pub title: &'static str,
    /// Its text.
    pub text: &'static str,
    /// The values that it gives to the controls, from the first on.
    pub values: &'static [f64],
}

/// Where a lesson's chains come from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Chains {
    /// It has none, and draws no random numbers.
    None,
    /// It samples them from the reader's seed.
    Sampled {
        /// The fraction of each chain that it drops.
        burn_in: f64,
        /// The control that holds the prior probability of its first model.
        prior: Option<usize>,
    },
    /// It reads the bundled example.
    Example,
}

/// One number that the reader can change.
pub struct Control {
    /// A name that is unique in its lesson.
    pub name: &'static str,
    /// Its caption.
    pub label: &'static str,
    /// How it is changed.
    pub kind: Kind,
    /// Its value at the start.
    pub initial: f64,
    /// Whether a change calls for a new study, rather than only a new drawing.
    pub studied: bool,
}

/// How a control is changed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    /// By a slider with this least value, greatest value and step.
    Range([f64; 3]),
    /// By a slider that stops at these values.
    Notches(&'static [f64]),
    /// As `Notches`, for a count of steps that can also be played through.
    Timeline(&'static [f64]),
    /// By buttons. The value is the place of the one pressed.
    Choice(&'static [&'static str]),
    /// By moving a point on the first chart, within these ranges of x and y. The value is its x,
    /// and the next control holds its y.
    Point([[f64; 2]; 2]),
    /// Only through something else.
    Hidden,
}

impl Control {
    /// A control that changes only the drawing.
    pub(super) const fn drawn(
        name: &'static str,
        label: &'static str,
        kind: Kind,
        initial: f64,
    ) -> Self {
        Self { name, label, kind, initial, studied: false }
    }

    /// A control that calls for a new study.
    pub(super) const fn studied(
        name: &'static str,
        label: &'static str,
        kind: Kind,
        initial: f64,
    ) -> Self {
        Self { name, label, kind, initial, studied: true }
    }
}

/// All that the reader has chosen.
#[derive(Debug, Clone, PartialEq)]
pub struct Inputs {
    /// A value for each control.
    pub values: Vec<f64>,
    /// The seed of every random number.
    pub seed: u32,
}

/// A piece of a lesson's slow work.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Job {
    /// What the exhibit needs.
    Main,
    /// The experiment again, with the random numbers that belong to this count from 1.
    Repeat(u32),
    /// Its chains as Cobaya files.
    Files,
}

/// The result of a [`Job`]. Each lesson has its own order within the lists.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Findings {
    /// Lists of numbers.
    pub series: Vec<Floats>,
    /// Evidences.
    pub estimates: Vec<Estimate>,
    /// Posteriors.
    pub marginals: Vec<Arc<Marginal>>,
    /// Chain files.
    pub files: Vec<Part>,
}

impl Lesson {
    /// Each control's initial value. A guided walk then shows everything, as at its last stop.
    pub fn initial(&self) -> Inputs {
        Inputs { values: self.controls.iter().map(|control| control.initial).collect(), seed: 1 }
    }

    /// The same, but at the first stop if it is a guided walk. The page starts from these.
    pub fn opening(&self) -> Inputs {
        let mut inputs = self.initial();
        if let Some(first) = self.steps.first() {
            inputs.values[..first.values.len()].copy_from_slice(first.values);
        }
        inputs
    }

    /// Whether one study serves both sets of inputs.
    pub fn same_study(&self, a: &Inputs, b: &Inputs) -> bool {
        let mut controls = self.controls.iter().enumerate();
        a.seed == b.seed && controls.all(|(i, own)| !own.studied || a.values[i] == b.values[i])
    }
}
