//! The statistics of an analysis. Each is one module, and one entry of [`ALL`].
//!
//! That entry puts it into the report, and so into the saved file, Verify, the command line and the
//! page's hook. A statistic that needs the rows lists a [`Measure`](super::Measure) there too.

pub(crate) mod agreement;
pub(crate) mod bayes_factors;
pub(crate) mod convergence;
pub(crate) mod covariance;
pub(crate) mod curves;
pub(crate) mod finding;
pub(crate) mod fit;
mod inert;
mod marks;
pub(crate) mod paper_r;
pub(crate) mod savage_dickey;
pub(crate) mod shapes;
pub(crate) mod shift;
pub(crate) mod tension;

use super::measure::Measurer;
use super::{Analysis, Dataset, doubts, questions, ranges};
use serde::Serialize;
use serde_json::Value;

/// One field of the report.
pub(super) struct Statistic {
    pub field: &'static str,
    pub scope: Scope,
    /// The summaries of the rows that only it needs.
    pub measures: &'static [Measurer],
}

/// What a statistic is about, with the function that gives its value.
pub(super) enum Scope {
    /// The model with this index in a data set.
    Model(fn(&Analysis, &Dataset, usize) -> Value),
    Dataset(fn(&Analysis, &Dataset) -> Value),
    Analysis(fn(&Analysis) -> Value),
}

pub(super) const ALL: &[Statistic] = &[
    marks::LABEL,
    marks::DATASET_LABEL,
    marks::OWN_LIMITS,
    marks::AVERAGED_LIMITS,
    marks::LEFT_OUT,
    doubts::STATISTIC,
    ranges::STATISTIC,
    bayes_factors::STATISTIC,
    convergence::STATISTIC,
    savage_dickey::STATISTIC,
    shapes::STATISTIC,
    questions::DEFINITIONS,
    questions::REWEIGHTING,
    curves::STATISTIC,
    covariance::STATISTIC,
    tension::STATISTIC,
    fit::STATISTIC,
    agreement::STATISTIC,
    shift::STATISTIC,
];

/// A result as the report holds it. A number that is not finite becomes null.
pub(super) fn value(result: impl Serialize) -> Value {
    super::json::to_value(&result)
}
