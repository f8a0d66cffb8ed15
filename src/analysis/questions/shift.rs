//! What cuts and measurements do to an evidence: ln Z' = ln Z + ln ⟨r⟩ - ln(prior mass kept).

use crate::analysis::edits::needs_samples;
use crate::analysis::measure::Measurer;
use crate::analysis::statistics::{Scope, Statistic, value};
use crate::analysis::{Analysis, Entry, Measure, RunId};
use crate::chain::{Code, Samples, Selection, Weighting};
use crate::evidence::{Concern, Outcome, Ratio, prior_mean};
use crate::formula::Program;
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::sync::Arc;

/// A prior mass is used while its relative error is below this, which takes about a hundred draws
/// within the cut.
const LARGEST_MASS_ERROR: f64 = 0.1;

pub(in crate::analysis) const STATISTIC: Statistic = Statistic {
    field: "reweighting",
    scope: Scope::Model(|analysis, dataset, model| {
        let entry = analysis.entry(dataset.models[model].run).filter(|own| own.is_shifted());
        let shift = entry.and_then(|entry| analysis.shift(entry, None)?.ok());
        value(shift.map(|Shift { ln_ratio, prior_mass, error }| {
            json!({ "ln_ratio": ln_ratio, "prior_mass": prior_mass, "error": error })
        }))
    }),
    measures: &[Measurer::of::<MeanRatio>(), Measurer::of::<PriorMean>()],
};

/// ln ⟨r⟩ and its error, under the run's own selection unless another is given.
#[derive(Serialize, Deserialize)]
struct MeanRatio(Weighting, Option<Selection>);

impl Measure for MeanRatio {
    const NAME: &'static str = "mean-ratio";
    const AS_SAMPLED: bool = true;
    type Output = [f64; 2];

    fn take(&self, samples: &Samples) -> Option<[f64; 2]> {
        let other = self.1.as_ref().map(|other| Samples::new(Arc::clone(&samples.run), other));
        let other = other.transpose().ok()?;
        let samples = other.as_ref().unwrap_or(samples);
        let ratio = Ratio::of(samples, &samples.ln_ratios(&self.0).ok()?);
        Some([ratio.ln_mean, ratio.error])
    }
}

/// A factor's mean under the prior, in which these columns are log-uniform.
#[derive(Serialize, Deserialize)]
struct PriorMean(Program, Vec<usize>);

impl Measure for PriorMean {
    const NAME: &'static str = "prior-mean";
    const AS_SAMPLED: bool = true;
    type Output = Result<[f64; 2], String>;

    fn take(&self, samples: &Samples) -> Option<Self::Output> {
        Some(prior_mean(&self.0, &samples.parameters, &self.1))
    }
}

/// How far a run's ln Z moves.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shift {
    /// ln ⟨r⟩.
    pub ln_ratio: f64,
    /// What the prior is divided by.
    pub prior_mass: f64,
    /// The error of the whole shift.
    pub error: f64,
}

impl Shift {
    pub fn total(self) -> f64 {
        self.ln_ratio - libm::log(self.prior_mass)
    }
}

impl Entry {
    pub(crate) fn is_shifted(&self) -> bool {
        self.posed.recipe.weighting != Weighting::default()
            || !self.posed.factor.is_empty()
            || self.posed.is_outdated
    }

    /// A cut gives an extra prior on the same parameters another constant. It then cancels only
    /// between runs that have the same cut on the same priors.
    fn distinguish(&self, concern: &mut Concern) {
        let (kept, parameters) = (&self.posed.recipe.weighting.kept, &self.info.parameters);
        let Some(factor) = &mut concern.shared_factor else { return };
        let arguments = self.facts.factor_arguments.iter().find(|own| factor.starts_with(own.0));
        let is_argument = |&index: &usize| {
            arguments.zip(parameters.get(index)).is_some_and(|(all, own)| all.1.contains(&own.name))
        };
        if kept.columns().iter().any(is_argument) {
            *factor += &kept.words(&|index| {
                let own = parameters.get(index);
                let range = own.and_then(|own| self.settings.selection.ranges.get(&own.name));
                format!("{:?} {range:?}", own.map(|own| (&own.name, &own.prior, own.bounds)))
            });
        }
    }
}

fn without_samples() -> Concern {
    Concern::new("results-only", needs_samples("This cut or measurement") + ".")
}

impl Analysis {
    /// What moves a run's ln Z, at its own burn-in unless another is given, or why that is not
    /// known. `None` while it is being computed.
    pub(crate) fn shift(&self, entry: &Entry, burn_in: Option<f64>) -> Option<Result<Shift, Concern>> {
        if entry.posed.is_outdated {
            return Some(Err(without_samples()));
        }
        let weighting = &entry.posed.recipe.weighting;
        let other = burn_in.map(|_| Selection { burn_in, ..entry.settings.selection.clone() });
        // All are wanted at once, so that a drag takes one round trip to the holder.
        let (failure, ratio, mass) = self.complete(|_| {
            let ratio = match *weighting == Weighting::default() {
                true => Some([0.0; 2]),
                false => self.measure(entry.id, &MeanRatio(weighting.clone(), other)),
            };
            (self.failure(entry.id), ratio, self.prior_mass(entry))
        })?;
        Some(match (failure, ratio) {
            (Some(failure), _) => Err(Concern::new(&failure.code, &failure.message)),
            (None, None) => Err(without_samples()),
            (None, Some([ln_ratio, error])) => mass.map(|[prior_mass, of_mass]| Shift {
                ln_ratio,
                prior_mass,
                error: libm::hypot(error, of_mass),
            }),
        })
    }

    /// The mass that the prior is left with, and its relative error.
    fn prior_mass(&self, entry: &Entry) -> Result<[f64; 2], Concern> {
        let (given, factor) = (entry.posed.given_mass.unwrap_or(1.0), &entry.posed.factor);
        if factor.is_empty() {
            return Ok([given, 0.0]);
        }
        let parameters = &entry.info.parameters;
        let is_log = |&index: &usize| entry.facts.log_uniform.contains(&parameters[index].name);
        let asked = PriorMean(factor.clone(), (0..parameters.len()).filter(is_log).collect());
        let cause = match self.measure(entry.id.source(), &asked).ok_or_else(without_samples)? {
            Ok([mass, error]) if error < LARGEST_MASS_ERROR * mass => {
                return Ok([given * mass, error / mass]);
            }
            Ok(_) => "too few draws from the prior fall within it".to_owned(),
            Err(name) if parameters.iter().any(|own| own.name == name && own.is_sampled()) => {
                format!("the prior of {name} is not known to be flat, Gaussian or log-uniform")
            }
            Err(name) => format!("{name} is derived, so it cannot be drawn from the prior"),
        };
        let message = if entry.posed.cuts.is_empty() || entry.posed.given_mass.is_some() {
            format!(
                "The sampler's own cut or prior cannot be renormalised: {cause}. Leave it as the \
                 sampler had it (--renormalise)."
            )
        } else {
            format!(
                "The prior mass within the cut is unknown: {cause}. Give the share of the prior \
                 that it keeps (--prior-mass)."
            )
        };
        Err(Concern::new(Code::PriorMassMissing.name(), message))
    }

    /// An evidence of a run as it was sampled, moved to its cuts and measurements. `None` while
    /// that is being computed.
    pub(crate) fn shifted(&self, run: RunId, outcome: Option<Outcome>, burn_in: Option<f64>) -> Option<Outcome> {
        let entry = self.entry(run)?;
        if !entry.is_shifted() {
            return outcome;
        }
        let (shift, mut estimate) = match (self.shift(entry, burn_in)?, outcome) {
            (_, Some(Err(absence))) | (Err(absence), _) => {
                return Some(Err(absence));
            }
            (Ok(shift), estimate) => (shift, estimate?.ok()?),
        };
        estimate.ln_z += shift.total();
        estimate.error = estimate.error.map(|error| libm::hypot(error, shift.error));
        estimate.chains.iter_mut().for_each(|chain| chain.ln_z += shift.total());
        estimate.concerns.retain(|concern| !entry.has_settled(&concern.message));
        estimate.concerns.iter_mut().for_each(|concern| entry.distinguish(concern));
        let found = self.overview(run)?.health.concerns.iter();
        estimate.concerns.extend(found.filter(|own| own.is(Code::Reweighting)).cloned());
        Some(Ok(estimate))
    }
}
