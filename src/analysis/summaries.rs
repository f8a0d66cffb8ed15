//! Typed access to each run's summaries. `None` means not here yet, or not computable.

use super::{Analysis, Answer, Dataset, Overview, Presence, Query, Rows, RunId, Variable};
use crate::averaging::{Constraint, Mixture};
use crate::chain::{Diagnostic, Walls};
use crate::evidence::{BurnInScan, HarmonicTerms, Trace};
use crate::marginals::{Joint, Marginal, Scatter};
use std::sync::Arc;

/// The contents of the answer to a query, if it is the named variant.
macro_rules! answered {
    ($analysis:expr, $run:expr, $query:expr, $variant:ident) => {
        match $analysis.answer($run, $query) {
            Some(Answer::$variant(contents)) => Some(contents),
            _ => None,
        }
    };
}
pub(super) use answered;

impl Analysis {
    /// A run's row counts, health and cheap evidences.
    pub fn overview(&self, run: RunId) -> Option<&Overview> {
        answered!(self, run, Query::Overview, Overview).map(AsRef::as_ref)
    }

    /// Why a run's selection gives no samples.
    pub fn failure(&self, run: RunId) -> Option<&Diagnostic> {
        answered!(self, run, Query::Overview, Failed)
    }

    /// For each of a run's parameters, the bounds in its files that the posterior reaches.
    pub fn walls(&self, run: RunId) -> Option<&[Walls]> {
        answered!(self, run, Query::Walls, Walls).map(Vec::as_slice)
    }

    /// What the paper's R-1 needs from a run.
    pub fn harmonic_terms(&self, run: RunId) -> Option<&HarmonicTerms> {
        answered!(self, run, Query::HarmonicTerms, HarmonicTerms)
    }

    /// A run's trace, in its own units, of the parameter with this index, or of the score.
    pub fn trace(&self, run: RunId, parameter: Option<usize>) -> Option<&Trace> {
        answered!(self, run, Query::Trace(parameter), Trace)
    }

    /// A run's evidence against its burn-in.
    pub fn burn_in_scan(&self, run: RunId) -> Option<&BurnInScan> {
        answered!(self, run, Query::BurnInScan, BurnInScan)
    }

    /// All of a run's kept rows. They are large: [`Self::forget`] them after use.
    pub fn rows(&self, run: RunId) -> Option<&Rows> {
        answered!(self, run, Query::Rows, Rows)
    }

    /// A parameter's posterior in the model with this index: a point if it is fixed there.
    pub fn marginal<'a>(
        &'a self,
        variable: &'a Variable,
        model: usize,
    ) -> Option<&'a Arc<Marginal>> {
        match &variable.presence[model] {
            Presence::Column { run, id, .. } => {
                answered!(self, *run, Query::Marginal(*id), Marginal)
            }
            Presence::Fixed(point) => Some(point),
            Presence::Absent => None,
        }
    }

    /// The joint posterior of two parameters that both vary in the model with this index.
    pub fn joint(&self, x: &Variable, y: &Variable, model: usize) -> Option<Arc<Joint>> {
        let ((run, x), (_, y)) = (x.presence[model].column()?, y.presence[model].column()?);
        let joint = answered!(self, run, Query::Joint(x.min(y), x.max(y)), Joint)?.as_ref()?;
        Some(if x <= y { Arc::clone(joint) } else { self.entry(run)?.transposed(joint) })
    }

    /// Samples of two parameters that both have columns in the model with this index.
    pub fn scatter(&self, x: &Variable, y: &Variable, model: usize) -> Option<&Scatter> {
        let ((run, x), (_, y)) = (x.presence[model].column()?, y.presence[model].column()?);
        answered!(self, run, Query::Scatter(x, y), Scatter)
    }

    /// A parameter's posterior averaged over the models that have it, by these model probabilities.
    pub fn mixture<'a>(&'a self, variable: &'a Variable, weights: &[f64]) -> Option<Mixture<'a>> {
        let present = (0..weights.len()).filter(|&model| variable.presence[model].is_present());
        // Collected first, so that every missing summary is wanted at once.
        let parts: Vec<_> = present
            .map(|model| Some((weights[model], self.marginal(variable, model)?.as_ref())))
            .collect();
        Mixture::new(&parts.into_iter().collect::<Option<Vec<_>>>()?)
    }

    /// A parameter's limits in the model with this index.
    pub fn model_constraint(&self, variable: &Variable, model: usize) -> Option<Constraint> {
        let alone = Mixture::new(&[(1.0, self.marginal(variable, model)?.as_ref())])?;
        Some(alone.constraint(&self.settings().limits).for_parameter(&variable.name))
    }

    /// A parameter's limits averaged by these model probabilities.
    pub fn averaged_constraint(&self, variable: &Variable, weights: &[f64]) -> Option<Constraint> {
        Some(
            self.mixture(variable, weights)?
                .constraint(&self.settings().limits)
                .for_parameter(&variable.name),
        )
    }

    /// The parameters to plot for a data set: the user's choice, else the default six.
    pub fn plotted<'a>(&self, dataset: &'a Dataset) -> Vec<&'a Variable> {
        let chosen = self.settings().parameters.iter().flatten();
        let chosen: Vec<_> = chosen.filter_map(|name| dataset.variable(name)).collect();
        if chosen.is_empty() { dataset.leading_variables() } else { chosen }
    }

    /// The parameters to list in tables and in the report.
    pub fn listed<'a>(&self, dataset: &'a Dataset) -> Vec<&'a Variable> {
        match &self.settings().parameters {
            Some(names) if self.settings().only_chosen => {
                names.iter().filter_map(|name| dataset.variable(name)).collect()
            }
            _ => dataset.variables.iter().collect(),
        }
    }

    /// The parameter of the headline and of one-parameter figures: the user's choice, else H0 if
    /// it is listed, else the first plotted.
    pub fn focus<'a>(&self, dataset: &'a Dataset) -> Option<&'a Variable> {
        let chosen = self.settings().figure.focus.as_ref().and_then(|name| dataset.variable(name));
        let hubble = || self.listed(dataset).into_iter().find(|variable| variable.name == "H0");
        chosen.or_else(hubble).or_else(|| self.plotted(dataset).first().copied())
    }

    /// The index of the model that others are measured against: the user's, else the simplest.
    pub fn reference(&self, dataset: &Dataset) -> usize {
        let models = &dataset.models;
        let chosen =
            models.iter().position(|model| Some(&model.name) == self.settings().reference.as_ref());
        chosen.or((0..models.len()).min_by_key(|&i| models[i].sampled.len())).unwrap_or(0)
    }
}
