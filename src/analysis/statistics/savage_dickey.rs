//! The Savage-Dickey ratio of each pair of nested models.

use super::inert::{PriorDistance, is_ede_fraction};
use super::{Scope, Statistic, value};
use crate::analysis::measure::Measurer;
use crate::analysis::{Analysis, Dataset, Presence, Variable};
use crate::averaging::{self, DensityRatio, Nesting, prior_density};
use crate::chain::{CaveatKind, Prior};
use crate::prose::{listed, significant};
use serde::Serialize;

/// Priors whose densities differ by more than this share are not the same prior.
const SAME_DENSITY: f64 = 1e-3;

/// The posterior is extrapolated to a value at most this share of the prior's width outside it, as
/// to f_EDE = 0 from the usual bound of 0.001 or 0.01.
const FURTHEST_OUTSIDE: f64 = 0.05;

pub(super) const STATISTIC: Statistic = Statistic {
    field: "savage_dickey",
    scope: Scope::Dataset(|analysis, dataset| {
        value(Vec::from_iter(Nested::all(analysis, dataset).iter().map(Nested::report)))
    }),
    measures: &[Measurer::of::<PriorDistance>()],
};

#[derive(Serialize)]
struct RatioReport<'a> {
    model: &'a str,
    against: &'a str,
    ln_b: Option<f64>,
    error: Option<f64>,
    reliable: Option<bool>,
    /// Why there is no ratio, or why it is doubtful.
    concerns: Vec<String>,
    assumptions: Vec<String>,
}

/// A model, and another that is the same with some parameters held fixed.
pub(crate) struct Nested<'a> {
    analysis: &'a Analysis,
    dataset: &'a Dataset,
    pub outer: usize,
    pub inner: usize,
    /// The parameters that only the outer model samples, with their values in the inner one...
    pub held: Vec<(&'a Variable, f64)>,
    /// ...and those that must then be without effect.
    pub inert: Vec<&'a Variable>,
}

impl<'a> Nested<'a> {
    /// Each pair of nested models of a data set.
    pub fn all(analysis: &'a Analysis, dataset: &'a Dataset) -> Vec<Self> {
        let count = dataset.models.len();
        let pairs = (0..count).flat_map(|outer| (0..count).map(move |inner| (outer, inner)));
        pairs.filter_map(|(outer, inner)| Self::new(analysis, dataset, outer, inner)).collect()
    }

    pub(super) fn new(
        analysis: &'a Analysis,
        dataset: &'a Dataset,
        outer: usize,
        inner: usize,
    ) -> Option<Self> {
        let differs = |variable: &Variable| {
            variable.presence[outer]
                .fixed()
                .zip(variable.presence[inner].fixed())
                .is_some_and(|(a, b)| a != b)
        };
        let is_extra =
            |v: &&Variable| v.presence[outer].is_sampled() && !v.presence[inner].is_sampled();
        if !dataset.extends(outer, inner) || dataset.variables.iter().any(differs) {
            return None;
        }
        let extra: Vec<&Variable> = dataset.variables.iter().filter(is_extra).collect();
        let value = |variable: &Variable| {
            variable.presence[inner].fixed().or(is_ede_fraction(&variable.name).then_some(0.0))
        };
        let mut held: Vec<_> = extra.iter().filter_map(|&own| Some((own, value(own)?))).collect();
        // A run without early dark energy may still state values for its other two parameters.
        let is_off = |(own, value): &(&Variable, f64)| is_ede_fraction(&own.name) && *value == 0.0;
        if held.len() > 2 && held.iter().any(is_off) {
            held.retain(is_off);
        }
        let is_inert = |own: &&Variable| held.iter().all(|(other, _)| other.name != own.name);
        let inert = extra.into_iter().filter(is_inert).collect();
        Some(Self { analysis, dataset, outer, inner, held, inert })
    }

    /// The ratio, or `None` while it is being computed; else why there is none.
    pub fn ratio(&self) -> Result<Option<DensityRatio>, String> {
        let names = |variables: &[&Variable]| {
            listed(&Vec::from_iter(variables.iter().map(|own| &own.name)))
        };
        if self.held.is_empty() {
            return Err(format!(
                "The files do not say at what value the simpler model holds {}. Give its fixed \
                 values; where one leaves the others without effect, that one is enough.",
                names(&self.inert)
            ));
        }
        if self.held.len() > 2 {
            return Err(
                "The ratio is computed for one or two extra parameters, and no more.".into()
            );
        }
        let nestings = self.held.iter().map(|&(variable, value)| self.nesting(variable, value));
        let nestings: Vec<_> = nestings.collect::<Result<_, _>>()?;
        let joint = match self.held[..] {
            [(x, _), (y, _)] => self.analysis.joint(x, y, self.outer).map(Some),
            _ => Some(None),
        };
        let overview = self.analysis.overview(self.dataset.models[self.outer].run);
        let nestings: Option<Vec<Nesting>> = nestings.into_iter().collect();
        let effective = self.analysis.complete(|_| self.inert_with(Some(false)));
        let (Some(nestings), Some(joint), Some(overview), Some(effective)) =
            (nestings, joint, overview, effective)
        else {
            return Ok(None);
        };
        if !effective.is_empty() {
            return Err(format!(
                "The files do not say at what value the simpler model holds {}, and the samples \
                 near it show that this matters. Give that fixed value too.",
                names(&effective)
            ));
        }
        let ratio = averaging::savage_dickey(
            &nestings,
            joint.as_deref(),
            overview.health.effective_samples,
        );
        let ratio = ratio.map(|ratio| {
            let steps = nestings.iter().zip(&self.held);
            steps.fold(ratio, |ratio, (nesting, held)| ratio.extrapolated(nesting, held.1))
        });
        ratio.filter(|ratio| ratio.error.is_finite()).map(Some).ok_or_else(|| "No samples come near the simpler model, so the data disfavour it by more than the ratio can measure.".into())
    }

    /// The parameters without a fixed value that follow their prior near the simpler model, that
    /// do not, or of which the samples cannot tell.
    fn inert_with(&self, verdict: Option<bool>) -> Vec<&'a Variable> {
        let column = |variable: &Variable| variable.presence[self.outer].column();
        let near = self.held.iter().filter_map(|&(variable, value)| {
            let (_, id) = column(variable)?;
            Some((id.index, self.within_prior(variable, value) / id.scale))
        });
        let follows_prior = |variable: &Variable| {
            let (run, id) = column(variable)?;
            let asked = PriorDistance { column: id.index, near: near.clone().collect() };
            let distance = self.analysis.measure(run, &asked)?;
            distance.follows_prior(self.analysis.overview(run)?.health.effective_samples)
        };
        self.inert.iter().copied().filter(|own| follows_prior(own) == verdict).collect()
    }

    /// The value, or the bound of the outer model's prior if it lies just beyond that.
    fn within_prior(&self, variable: &Variable, value: f64) -> f64 {
        let Presence::Column { bounds, .. } = variable.presence[self.outer] else { return value };
        let nearest =
            value.max(bounds.lower.unwrap_or(value)).min(bounds.upper.unwrap_or(f64::MAX));
        let is_near =
            bounds.width().is_some_and(|width| (nearest - value).abs() <= FURTHEST_OUTSIDE * width);
        if is_near { nearest } else { value }
    }

    fn nesting(&self, variable: &'a Variable, held: f64) -> Result<Option<Nesting<'a>>, String> {
        let (name, value) = (&variable.name, self.within_prior(variable, held));
        let marginal = self.analysis.marginal(variable, self.outer);
        match self.prior_density(variable, self.outer, value) {
            _ if marginal.is_some_and(|own| !own.atoms().is_empty()) => {
                Err(format!("{name} is discrete, so it has no density to take the ratio of."))
            }
            None => Err(format!("The prior of {name} is not known to be flat or Gaussian.")),
            Some(0.0) => Err(format!(
                "{name} = {held} lies outside the prior, so the models are not nested."
            )),
            Some(prior_density) => {
                Ok(marginal.map(|marginal| Nesting { marginal, value, prior_density }))
            }
        }
    }

    /// What the ratio takes for granted beyond the files.
    pub fn assumptions(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        if !self.inert.is_empty() {
            let held = self
                .held
                .iter()
                .map(|(own, value)| format!("{} = {}", own.name, significant(*value)));
            sentences.push(format!(
                "The simpler model is taken to be {}, with no effect of {} there.",
                listed(&Vec::from_iter(held)),
                listed(&Vec::from_iter(self.inert.iter().map(|own| &own.name)))
            ));
        }
        for &(variable, value) in &self.held {
            let bound = self.within_prior(variable, value);
            sentences.extend((bound != value).then(|| {
                format!(
                    "The posterior of {} is extrapolated from its bound at {}, which adds to the error.",
                    variable.name,
                    significant(bound)
                )
            }));
        }
        sentences
    }

    fn prior_density(&self, variable: &Variable, model: usize, value: f64) -> Option<f64> {
        let Presence::Column { run, id, bounds, .. } = variable.presence[model] else {
            return None;
        };
        let entry = self.analysis.entry(run)?;
        let parameter = &entry.info.parameters[id.index];
        let edited = entry.settings.selection.ranges.contains_key(&parameter.name);
        prior_density(
            if edited { &Prior::Flat } else { parameter.prior.as_ref()? },
            id.scale,
            bounds,
            value,
        )
    }

    /// Why the ratio may not be the Bayes factor.
    pub fn doubts(&self, ratio: DensityRatio) -> Vec<String> {
        let run = self.dataset.models[self.outer].run;
        let extra_priors = |model: usize| -> Vec<&CaveatKind> {
            let caveats = self
                .analysis
                .entry(self.dataset.models[model].run)
                .map(|entry| &entry.info.caveats);
            let kinds = caveats.into_iter().flatten().map(|caveat| &caveat.kind);
            kinds.filter(|kind| matches!(kind, CaveatKind::ExtraPrior(_))).collect()
        };
        let has_other_prior = |variable: &&Variable| {
            let is_shared = variable.presence[self.inner].is_sampled();
            let Some(marginal) =
                is_shared.then(|| self.analysis.marginal(variable, self.outer)).flatten()
            else {
                return false;
            };
            let [outer, inner] =
                [self.outer, self.inner].map(|m| self.prior_density(variable, m, marginal.mean()));
            outer
                .zip(inner)
                .is_some_and(|(outer, inner)| (outer / inner - 1.0).abs() > SAME_DENSITY)
        };
        let unlike = self.dataset.variables.iter().filter(has_other_prior);
        let unlike: Vec<&str> = unlike.map(|variable| variable.name.as_str()).collect();
        let unhealthy = self
            .analysis
            .overview(run)
            .is_some_and(|overview| !overview.health.concerns.is_empty())
            || !self.analysis.limit_concerns(run).is_empty();
        let unchecked = Vec::from_iter(self.inert_with(None).into_iter().map(|own| &own.name));
        let is_cut = |(variable, _): &(&Variable, f64)| {
            let column = variable.presence[self.outer].column();
            column
                .zip(self.analysis.entry(run))
                .is_some_and(|((_, id), own)| own.is_reshaped(id.index))
        };
        let doubts = [
            (
                self.held.iter().any(is_cut),
                "A cut reshapes the prior of the extra parameters, which the ratio ignores.".into(),
            ),
            (
                !unchecked.is_empty(),
                format!(
                    "The samples cannot show that the simpler model is independent of {}.",
                    listed(&unchecked)
                ),
            ),
            (
                !ratio.reliable(),
                "Few samples come near the simpler model, so the density there is poorly known."
                    .into(),
            ),
            (unhealthy, "The samples of the larger model fail a convergence check.".into()),
            (
                !unlike.is_empty(),
                format!(
                    "The prior of {} differs between the two, and the ratio assumes that it does not.",
                    listed(&unlike)
                ),
            ),
            (
                extra_priors(self.outer) != extra_priors(self.inner),
                "The two have different extra priors or cuts, which the ratio ignores.".into(),
            ),
        ];
        doubts.into_iter().filter(|(applies, _)| *applies).map(|(_, doubt)| doubt).collect()
    }

    fn report(&self) -> RatioReport<'a> {
        let (ratio, concerns) = match self.ratio() {
            Ok(ratio) => (ratio, ratio.map(|ratio| self.doubts(ratio)).unwrap_or_default()),
            Err(reason) => (None, vec![reason]),
        };
        RatioReport {
            model: &self.dataset.models[self.outer].name,
            against: &self.dataset.models[self.inner].name,
            ln_b: ratio.map(|ratio| ratio.ln_b),
            error: ratio.map(|ratio| ratio.error),
            reliable: ratio.map(|_| concerns.is_empty()),
            concerns,
            assumptions: ratio.map(|_| self.assumptions()).unwrap_or_default(),
        }
    }
}
