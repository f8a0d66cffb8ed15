//! Bayes factors between the models of a data set.

use super::{Scope, Statistic, value};
use crate::analysis::Comparison;
use crate::averaging::standing_concerns;
use serde::Serialize;

/// Each model against its data set's reference model.
pub(super) const STATISTIC: Statistic = Statistic {
    field: "bayes_factor",
    scope: Scope::Model(|analysis, dataset, model| {
        let reference = analysis.reference(dataset);
        let found = BayesFactor::of(&analysis.compare(dataset), model, reference);
        value(found.filter(|_| model != reference))
    }),
    measures: &[],
};

/// One model's ln Z less another's.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct BayesFactor {
    pub ln_b: f64,
    pub error: Option<f64>,
    pub reliable: bool,
}

impl BayesFactor {
    pub fn of(comparison: &Comparison, model: usize, against: usize) -> Option<Self> {
        let both = [comparison.estimate(model)?, comparison.estimate(against)?];
        Some(Self {
            ln_b: both[0].ln_z - both[1].ln_z,
            error: both[0].error.zip(both[1].error).map(|(a, b)| libm::hypot(a, b)),
            reliable: both.iter().all(|estimate| standing_concerns(estimate, &both).is_empty()),
        })
    }
}
