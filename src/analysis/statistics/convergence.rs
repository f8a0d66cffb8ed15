//! Whether the chains of a data set have converged, and whether its probabilities have.

use super::{Scope, Statistic, value};
use crate::analysis::{Analysis, Comparison, Dataset};
use serde::Serialize;

/// Probabilities are precise enough when no error is above this: two percentage points change no
/// conclusion about a model.
pub(crate) const GOOD_ERROR: f64 = 0.02;

pub(super) const STATISTIC: Statistic = Statistic {
    field: "verdict",
    scope: Scope::Dataset(|analysis, dataset| {
        value(Verdict::of(analysis, dataset, &analysis.compare(dataset)))
    }),
    measures: &[],
};

/// The first thing that stands between a data set and probabilities fit to quote.
#[derive(Serialize)]
#[serde(tag = "state", rename_all = "kebab-case")]
pub(crate) enum Verdict {
    /// The samples of the models with these indices fail a check.
    NotConverged {
        models: Vec<usize>,
    },
    /// A lone model's samples pass.
    Passed,
    NoProbabilities,
    /// The evidences of the models with these indices cannot be trusted.
    Unreliable {
        models: Vec<usize>,
    },
    /// An evidence has no error.
    PrecisionUnknown,
    /// The largest Monte Carlo error of a probability is above [`GOOD_ERROR`].
    Imprecise {
        error: f64,
    },
    Converged {
        error: f64,
    },
}

impl Verdict {
    /// `None` until the evidences are known.
    pub fn of(analysis: &Analysis, dataset: &Dataset, comparison: &Comparison) -> Option<Self> {
        if comparison.evidence.iter().any(Option::is_none) {
            return None;
        }
        let those = |test: &dyn Fn(usize) -> bool| -> Vec<usize> {
            (0..dataset.models.len()).filter(|&model| test(model)).collect()
        };
        let unhealthy = those(&|model| {
            let run = dataset.models[model].run;
            analysis.overview(run).is_none_or(|overview| !overview.health.concerns.is_empty())
                || !analysis.limit_concerns(run).is_empty()
        });
        Some(match &comparison.probabilities {
            _ if !unhealthy.is_empty() => Self::NotConverged { models: unhealthy },
            _ if dataset.models.len() == 1 => Self::Passed,
            None => Self::NoProbabilities,
            Some(_) if !comparison.reliable() => {
                Self::Unreliable { models: those(&|model| !comparison.concerns(model).is_empty()) }
            }
            Some(all) => match all.iter().try_fold(0.0, |most, own| Some(own.error?.max(most))) {
                None => Self::PrecisionUnknown,
                Some(error) if error > GOOD_ERROR => Self::Imprecise { error },
                Some(error) => Self::Converged { error },
            },
        })
    }
}
