//! Typed access to each run's summaries. `None` means not here yet, or not computable.

use super::{Analysis, Answer, Overview, Presence, Query, Rows, RunId, Variable};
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

    /// A run's evidence against its burn-in, before any cuts and measurements.
    pub fn burn_in_scan(&self, run: RunId) -> Option<&BurnInScan> {
        answered!(self, run.source(), Query::BurnInScan, BurnInScan)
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
        let has_failed = |model: usize| {
            let column = variable.presence[model].column().filter(|_| weights[model] == 0.0);
            column.is_some_and(|(run, _)| self.failure(run).is_some())
        };
        let present = (0..weights.len())
            .filter(|&model| variable.presence[model].is_present() && !has_failed(model));
        // Collected first, so that every missing summary is wanted at once.
        let parts: Vec<_> = present
            .map(|model| Some((weights[model], self.marginal(variable, model)?.as_ref())))
            .collect();
        Mixture::new(&parts.into_iter().collect::<Option<Vec<_>>>()?)
    }

    /// The limits of a posterior of the named parameter, by the rule in the settings.
    pub fn constraint(&self, posterior: &Mixture, name: &str) -> Constraint {
        posterior.constraint(&self.settings().limits).for_parameter(name)
    }

    /// A parameter's limits in the model with this index.
    pub fn model_constraint(&self, variable: &Variable, model: usize) -> Option<Constraint> {
        Some(self.constraint(&Mixture::of(self.marginal(variable, model)?), &variable.name))
    }

    /// A parameter's limits averaged by these model probabilities.
    pub fn averaged_constraint(&self, variable: &Variable, weights: &[f64]) -> Option<Constraint> {
        Some(self.constraint(&self.mixture(variable, weights)?, &variable.name))
    }
}
