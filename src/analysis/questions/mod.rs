//! Further questions to ask of the chains: derived parameters, curves, cuts and measurements.
//!
//! The user's formulas are [`Preferences`]. [`binding`] turns each into a program for each run, and
//! [`posing`] and [`datasets`] hand those on, so that nothing else need treat them specially:
//!
//! - A derived parameter is one more column of each run.
//! - A cut changes the weights of a run's rows.
//! - Measurements make a data set of their own. Each of its models is an [`Entry`]
//!   that shares a run's holder and settings, and has other weights.
//!
//! No evidence is fitted again: [`shift`] moves each by the ratio that the new weights give.

mod binding;
mod datasets;
mod names;
mod notes;
#[cfg(target_arch = "wasm32")]
mod offers;
mod posing;
mod shift;

pub(super) use notes::STATISTIC as DEFINITIONS;
pub(super) use posing::FREE_VARIABLE;
pub(crate) use posing::Posed;
pub(super) use shift::STATISTIC as REWEIGHTING;

use super::edits::needs_samples;
use super::{Analysis, Dataset, Entry, Preferences, RunId};
use crate::chain::Bounds;
use crate::formula::{Fault, is_name};
use crate::prose::significant;
use binding::Binding;
use serde::{Deserialize, Serialize};

/// Set in the id of a run under measurements. Ids are counted from 1, and never come near it.
const MEASURED: u32 = 1 << 31;

/// A derived parameter or a curve.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Definition {
    /// A curve's has its free variable in brackets, as in `w(z)`.
    pub name: String,
    pub formula: String,
    /// A parameter's hard limits, or the range of a curve's variable.
    pub bounds: Bounds,
}

/// A Gaussian likelihood, exp(-½((x - mean)/sd)²), without its constant.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Measurement {
    /// The id of the data set that it is added to.
    pub dataset: String,
    /// The parameter or formula x.
    pub formula: String,
    pub mean: f64,
    pub sd: f64,
}

/// The usual definitions, with their labels. Each is offered where its inputs exist.
pub(crate) const USUAL: [(&str, &str, &str); 4] = [
    ("S8", "sigma8 * sqrt(omegam / 0.3)", "S_8"),
    ("omegamh2", "omegam * h^2", r"\Omega_\mathrm{m} h^2"),
    ("H0", "100 * h", "H_0"),
    ("w(z)", "w0 + wa * z / (1 + z)", "w(z)"),
];

impl Definition {
    /// The range of a curve for which none is given: the redshifts of BAO and supernovae.
    pub const USUAL_RANGE: Bounds = Bounds { lower: Some(0.0), upper: Some(3.0) };

    /// A curve's own name and that of its variable.
    pub fn signature(&self) -> Option<(&str, &str)> {
        let (name, variable) = self.name.strip_suffix(')')?.split_once('(')?;
        (is_name(name) && is_name(variable)).then_some((name, variable))
    }
}

impl Measurement {
    /// As in `H0 = 74.03 ± 1.42`.
    pub fn equation(&self) -> String {
        format!("{} = {} ± {}", self.formula, significant(self.mean), significant(self.sd))
    }
}

impl RunId {
    /// The run whose samples and settings it has: itself, unless it is of a measured data set.
    pub(crate) fn source(self) -> Self {
        Self(self.0 & !MEASURED)
    }

    /// This run under the measurements of its data set.
    pub(super) fn measured(self) -> Self {
        Self(self.0 | MEASURED)
    }

    pub(crate) fn is_measured(self) -> bool {
        self != self.source()
    }
}

impl Dataset {
    /// Whether it is another data set with measurements added, and has no runs of its own.
    pub(crate) fn is_measured(&self) -> bool {
        self.models.iter().any(|model| model.run.is_measured())
    }

    /// The id of the data set that measurements make of the one with this id.
    pub(crate) fn measured_id(id: &str) -> String {
        format!("{id} + measurements")
    }
}

impl Preferences {
    /// The cuts as one condition, under which a run keeps the prior mass that the user gives.
    pub(crate) fn all_cuts(&self) -> String {
        self.cuts.join("; ")
    }

    pub(super) fn has_formulas(&self) -> bool {
        self.derived.len() + self.curves.len() + self.cuts.len() + self.measurements.len() > 0
    }
}

impl Analysis {
    /// The data set without its measurements. Its models are in the same order.
    pub(crate) fn unmeasured<'a>(&'a self, dataset: &'a Dataset) -> &'a Dataset {
        let first = dataset.models.first().filter(|model| model.run.is_measured());
        first.and_then(|model| self.place_of(model.run.source())).map_or(dataset, |(own, _)| own)
    }

    /// A run as it is in the data set that measurements make of its own, if there is one.
    pub(super) fn under_measurements(&self, entry: &Entry) -> Option<&Entry> {
        self.place_of(entry.id.measured()).and(self.entry(entry.id.measured()))
    }

    /// The measurements that a data set includes.
    pub(crate) fn measurements_in(&self, dataset: &Dataset) -> &[Measurement] {
        let entry = dataset.models.first().and_then(|model| self.entry(model.run));
        entry.map_or(&[], |entry| &entry.posed.measurements)
    }

    /// Whether cuts or measurements give a run's rows other weights than they were sampled with.
    pub(crate) fn is_reweighted(&self, run: RunId) -> bool {
        self.entry(run).is_some_and(|entry| entry.posed.recipe.weighting != Default::default())
    }

    /// Changes the formulas, unless that would leave one that cannot be used.
    pub(crate) fn ask(&mut self, change: &dyn Fn(&mut Preferences)) -> Result<(), Fault> {
        let mut trial = self.preferences.clone();
        change(&mut trial);
        if trial != self.preferences && !self.has_all_samples() {
            return Err(Fault::of("", needs_samples("Another formula, cut or measurement") + "."));
        }
        let faults = Binding::of(&self.entries, self.datasets(), &trial).faults;
        if let Some(fault) = faults.into_iter().find(|fault| !self.faults.contains(fault)) {
            return Err(fault);
        }
        self.prefer(|own| *own = trial);
        Ok(())
    }

    /// Says what share of a run's prior the present cuts keep, or leaves that to be computed.
    pub(crate) fn give_prior_mass(&mut self, run: RunId, mass: Option<f64>) {
        let cuts = self.preferences.all_cuts();
        self.prefer_for(run, |own| {
            own.prior_masses.clear();
            own.prior_masses.extend(mass.map(|mass| (cuts, mass)));
        });
    }

    /// Adds a measurement to the data set on show, and puts the result on show.
    pub(crate) fn add_measurement(
        &mut self,
        formula: &str,
        mean: f64,
        sd: f64,
    ) -> Result<(), Fault> {
        let dataset = self.current().map(|own| self.unmeasured(own).id.clone()).unwrap_or_default();
        let id = Dataset::measured_id(&dataset);
        let measurement = Measurement { dataset, formula: formula.trim().to_owned(), mean, sd };
        self.ask(&|own| own.measurements.push(measurement.clone()))?;
        self.edit(|settings| settings.dataset = Some(id));
        Ok(())
    }
}
