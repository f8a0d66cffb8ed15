//! The Savage-Dickey ratio of each pair of nested models.

use super::{Scope, Statistic, value};
use crate::analysis::{Analysis, Dataset, Presence, Variable};
use crate::averaging::{self, DensityRatio, Nesting, prior_density};
use crate::chain::{CaveatKind, Prior};
use crate::prose::listed;
use serde::Serialize;

/// Priors whose densities differ by more than this share are not the same prior.
const SAME_DENSITY: f64 = 1e-3;

pub(super) const STATISTIC: Statistic = Statistic {
    field: "savage_dickey",
    scope: Scope::Dataset(|analysis, dataset| {
        value(Vec::from_iter(Nested::all(analysis, dataset).iter().map(Nested::report)))
    }),
    measures: &[],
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
}

/// A model, and another that is the same with some parameters held fixed.
pub(crate) struct Nested<'a> {
    analysis: &'a Analysis,
    dataset: &'a Dataset,
    pub outer: usize,
    pub inner: usize,
    /// The parameters that only the outer model samples.
    pub extra: Vec<&'a Variable>,
}

impl<'a> Nested<'a> {
    /// Each pair of nested models of a data set.
    pub fn all(analysis: &'a Analysis, dataset: &'a Dataset) -> Vec<Self> {
        let count = dataset.models.len();
        let pairs = (0..count).flat_map(|outer| (0..count).map(move |inner| (outer, inner)));
        pairs.filter_map(|(outer, inner)| Self::new(analysis, dataset, outer, inner)).collect()
    }

    fn new(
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
        let extra = dataset.variables.iter().filter(is_extra).collect();
        (dataset.extends(outer, inner) && !dataset.variables.iter().any(differs)).then_some(Self {
            analysis,
            dataset,
            outer,
            inner,
            extra,
        })
    }

    /// The ratio, or `None` while it is being computed; else why there is none.
    pub fn ratio(&self) -> Result<Option<DensityRatio>, String> {
        let unfixed =
            self.extra.iter().filter(|variable| variable.presence[self.inner].fixed().is_none());
        let unfixed: Vec<&str> = unfixed.map(|variable| variable.name.as_str()).collect();
        if !unfixed.is_empty() {
            return Err(format!(
                "The files do not say at what value the simpler model holds {}.",
                listed(&unfixed)
            ));
        }
        if self.extra.len() > 2 {
            return Err(
                "The ratio is computed for one or two extra parameters, and no more.".into()
            );
        }
        let nestings = self.extra.iter().map(|variable| self.nesting(variable));
        let nestings: Vec<_> = nestings.collect::<Result<_, _>>()?;
        let joint = match self.extra[..] {
            [x, y] => self.analysis.joint(x, y, self.outer).map(Some),
            _ => Some(None),
        };
        let overview = self.analysis.overview(self.dataset.models[self.outer].run);
        let nestings: Option<Vec<Nesting>> = nestings.into_iter().collect();
        let (Some(nestings), Some(joint), Some(overview)) = (nestings, joint, overview) else {
            return Ok(None);
        };
        let ratio = averaging::savage_dickey(
            &nestings,
            joint.as_deref(),
            overview.health.effective_samples,
        );
        ratio.map(Some).ok_or_else(|| "No samples come near the simpler model, so the data disfavour it by more than the ratio can measure.".into())
    }

    fn nesting(&self, variable: &'a Variable) -> Result<Option<Nesting<'a>>, String> {
        let value = variable.presence[self.inner].fixed().unwrap_or_default();
        match self.prior_density(variable, self.outer, value) {
            None => {
                Err(format!("The prior of {} is not known to be flat or Gaussian.", variable.name))
            }
            Some(0.0) => Err(format!(
                "{} = {value} lies outside the prior, so the models are not nested.",
                variable.name
            )),
            Some(prior_density) => {
                let marginal = self.analysis.marginal(variable, self.outer);
                Ok(marginal.map(|marginal| Nesting { marginal, value, prior_density }))
            }
        }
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
        let doubts = [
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
        }
    }
}
