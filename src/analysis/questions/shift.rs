//! What cuts and measurements do to an evidence: ln Z' = ln Z + ln ⟨r⟩ - ln(prior mass kept).

use crate::analysis::edits::needs_samples;
use crate::analysis::measure::Measurer;
use crate::analysis::statistics::{Scope, Statistic, value};
use crate::analysis::{Analysis, Entry, Estimator, Measure, RunId};
use crate::chain::{Code, Samples, Selection, Weighting};
use crate::evidence::{Concern, Outcome, Ratio, prior_mean};
use crate::formula::Program;
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::sync::Arc;

/// A prior mass is used while its relative error is below this, which takes about a hundred draws
/// within the cut.
const LARGEST_MASS_ERROR: f64 = 0.1;
/// The same for a factor of the files alone. It may have no finite mean, as 1/x has none, and the
/// draws then scatter by more than this.
const LARGEST_FACTOR_ERROR: f64 = 0.01;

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
pub(super) struct Shift {
    /// ln ⟨r⟩.
    pub ln_ratio: f64,
    /// What the prior is divided by, if it is renormalised.
    pub prior_mass: Option<f64>,
    /// The error of the whole shift.
    pub error: f64,
}

impl Shift {
    pub fn total(self) -> f64 {
        self.ln_ratio - self.prior_mass.map_or(0.0, libm::log)
    }
}

impl Entry {
    fn is_shifted(&self) -> bool {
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
    /// ln ⟨r⟩ and its error, at a run's own burn-in unless another is given. It means nothing while
    /// it is being computed, so call it through [`Self::complete`].
    fn ratio(&self, entry: &Entry, burn_in: Option<f64>) -> Result<[f64; 2], Concern> {
        let weighting = &entry.posed.recipe.weighting;
        if *weighting == Weighting::default() && !entry.posed.is_outdated {
            return Ok([0.0; 2]);
        }
        let other = burn_in.map(|_| Selection { burn_in, ..entry.settings.selection.clone() });
        let found = self.measure(entry.id, &MeanRatio(weighting.clone(), other));
        match self.failure(entry.id) {
            Some(failure) => Err(Concern::new(&failure.code, &failure.message)),
            None => found.ok_or_else(without_samples),
        }
    }

    /// What moves a run's ln Z, or why that is not known. `None` while it is being computed.
    pub(super) fn shift(
        &self,
        entry: &Entry,
        burn_in: Option<f64>,
    ) -> Option<Result<Shift, Concern>> {
        // Both are wanted at once, so that they take one round trip to the holder.
        let (ratio, mass) =
            self.complete(|_| (self.ratio(entry, burn_in), self.prior_mass(entry)))?;
        Some(ratio.and_then(|[ln_ratio, error]| {
            let mass = mass?;
            let error = libm::hypot(error, mass.map_or(0.0, |own| own[1]));
            Ok(Shift { ln_ratio, prior_mass: mass.map(|own| own[0]), error })
        }))
    }

    /// The mass that the prior is left with, and its relative error. Without a cut of the user's,
    /// one that cannot be found is no failure: the run stays as its sampler had it.
    fn prior_mass(&self, entry: &Entry) -> Result<Option<[f64; 2]>, Concern> {
        let (given, factor) = (entry.posed.given_mass, &entry.posed.factor);
        if factor.is_empty() {
            return Ok(given.map(|mass| [mass, 0.0]));
        }
        let parameters = &entry.info.parameters;
        let is_log = |&index: &usize| entry.facts.log_uniform.contains(&parameters[index].name);
        let asked = PriorMean(factor.clone(), (0..parameters.len()).filter(is_log).collect());
        let is_cut = !entry.posed.cuts.is_empty();
        let largest = if is_cut { LARGEST_MASS_ERROR } else { LARGEST_FACTOR_ERROR };
        let cause = match self.measure(entry.id.source(), &asked) {
            Some(Ok([mass, error])) if error < largest * mass => {
                return Ok(Some([given.unwrap_or(1.0) * mass, error / mass]));
            }
            _ if !is_cut => return Ok(None),
            None => return Err(without_samples()),
            Some(Ok(_)) => "too few draws from the prior fall within it".to_owned(),
            Some(Err(name))
                if parameters.iter().any(|own| own.name == name && own.is_sampled()) =>
            {
                format!("the prior of {name} is not known to be flat, Gaussian or log-uniform")
            }
            Some(Err(name)) => format!("{name} is derived, so it cannot be drawn from the prior"),
        };
        let message = format!(
            "The prior mass within the cut is unknown: {cause}. Give the share of the prior that it \
             keeps (--prior-mass)."
        );
        Err(Concern::new(Code::PriorMassMissing.name(), message))
    }

    /// A harmonic mean is that of the rows within the cuts, and is normalised whatever the prior.
    /// So only measurements move it. Its scan of burn-ins knows no cuts.
    fn harmonic_shift(
        &self,
        entry: &Entry,
        burn_in: Option<f64>,
    ) -> Option<Result<Shift, Concern>> {
        let source = self.entry(entry.id.source())?;
        if burn_in.is_some() && self.is_reweighted(source.id) {
            return None;
        }
        let [after, before] =
            self.complete(|_| [entry, source].map(|own| self.ratio(own, burn_in)))?;
        Some(after.and_then(|after| {
            Ok(Shift { ln_ratio: after[0] - before?[0], prior_mass: None, error: 0.0 })
        }))
    }

    /// An evidence of a run by an estimator other than `Auto`, moved to its cuts and measurements.
    /// It is at the run's own burn-in unless another is given. `None` while it is being computed.
    pub(crate) fn shifted(
        &self,
        run: RunId,
        estimator: Estimator,
        outcome: Option<Outcome>,
        burn_in: Option<f64>,
    ) -> Option<Outcome> {
        let entry = self.entry(run)?;
        if !entry.is_shifted() {
            return outcome;
        }
        let shift = match estimator {
            Estimator::Harmonic | Estimator::FastMpc => self.harmonic_shift(entry, burn_in),
            _ => self.shift(entry, burn_in),
        };
        let overview = self.overview(run);
        let (shift, mut estimate) = match (shift?, outcome) {
            (_, Some(Err(absence))) | (Err(absence), _) => return Some(Err(absence)),
            (Ok(shift), estimate) => (shift, estimate?.ok()?),
        };
        estimate.ln_z += shift.total();
        estimate.error = estimate.error.map(|error| libm::hypot(error, shift.error));
        estimate.chains.iter_mut().for_each(|chain| chain.ln_z += shift.total());
        estimate
            .concerns
            .retain(|own| shift.prior_mass.is_none() || !entry.has_settled(&own.message));
        estimate.concerns.iter_mut().for_each(|concern| entry.distinguish(concern));
        let found = overview?.health.concerns.iter();
        estimate.concerns.extend(found.filter(|own| own.is(Code::Reweighting)).cloned());
        Some(Ok(estimate))
    }
}
