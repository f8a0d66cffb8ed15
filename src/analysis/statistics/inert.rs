//! Whether a parameter is without effect where others take the simpler model's values.
//!
//! If it is, its posterior there is its prior, and it drops out of the Savage-Dickey ratio. So it
//! is with the redshift and the angle of early dark energy when there is none.

use crate::analysis::Measure;
use crate::chain::{Prior, Samples};
use crate::numeric::{Moments, argsort, normal_cdf};
use serde::{Deserialize, Serialize};

/// Rows within this many σ of a value stand for the posterior at it: a tenth of a flat posterior.
const NEARBY: f64 = 0.3;

/// The Kolmogorov-Smirnov distance that independent samples exceed once in a hundred, times √n.
const CRITICAL_DISTANCE: f64 = 1.63;

/// The distance that is put down to the rows being only near the value, not at it.
const ALLOWED_DISTANCE: f64 = 0.1;

/// With fewer effective rows than this, no distance that can occur would be noticed.
const FEWEST_ROWS: f64 = 10.0;

/// With this many, agreement with the prior shows something: a distance of 0.27 would be noticed.
const TELLING_ROWS: f64 = 100.0;

/// The names of the greatest share of early dark energy, in lower case without underscores: in the
/// paper's chains and CAMB, in CLASS_EDE, and in AxiCLASS.
const EDE_FRACTIONS: [&str; 5] = ["fdezc", "fedezc", "fede", "fractionaxionac", "faxionac"];

/// Whether a parameter is the share of early dark energy, which is 0 in a model without it.
pub(super) fn is_ede_fraction(name: &str) -> bool {
    let own = name.rsplit("--").next().unwrap_or(name);
    EDE_FRACTIONS.contains(&own.replace('_', "").to_lowercase().as_str())
}

/// Compares one column with its prior, among the rows near given values of other columns.
#[derive(Serialize, Deserialize)]
pub(super) struct PriorDistance {
    pub column: usize,
    /// Each column's index, and its value in the run's own units.
    pub near: Vec<(usize, f64)>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Distance {
    /// The greatest difference between the two cumulative distributions.
    greatest: f64,
    /// The share of the weight that it rests on.
    share: f64,
}

impl Distance {
    /// Whether the column follows its prior; `None` if too few rows are near to tell.
    pub fn follows_prior(self, effective_samples: f64) -> Option<bool> {
        let rows = self.share * effective_samples;
        (rows >= FEWEST_ROWS)
            .then(|| self.greatest <= ALLOWED_DISTANCE + CRITICAL_DISTANCE / rows.sqrt())
    }

    /// Whether it follows its prior on so many rows that the parameter has no effect there.
    pub fn shows_no_effect(self, effective_samples: f64) -> bool {
        self.share * effective_samples >= TELLING_ROWS
            && self.follows_prior(effective_samples) == Some(true)
    }
}

impl Measure for PriorDistance {
    const NAME: &'static str = "prior-distance";
    type Output = Distance;

    fn take(&self, samples: &Samples) -> Option<Distance> {
        let parameter = samples.parameters.get(self.column)?;
        let prior = parameter.prior.as_ref()?;
        let cumulative = |x: f64| match *prior {
            Prior::Flat => Some(x),
            Prior::Gaussian { mean, sd } => Some(normal_cdf((x - mean) / sd)),
            Prior::Other(_) | Prior::Missing => None,
        };
        let start = cumulative(parameter.bounds.lower.unwrap_or(f64::NEG_INFINITY))?;
        let end = cumulative(parameter.bounds.upper.unwrap_or(f64::INFINITY))?;
        let mut weights = samples.weight.clone();
        for &(index, value) in &self.near {
            let values = (index < samples.parameters.len()).then(|| samples.column(index))?;
            let reach = NEARBY * Moments::of(&values, &samples.weight).sd;
            let far = weights.iter_mut().zip(values).filter(|(_, x)| (x - value).abs() > reach);
            far.for_each(|(weight, _)| *weight = 0.0);
        }
        let (values, total) = (samples.column(self.column), weights.iter().sum::<f64>());
        let (mut running, mut greatest) = (0.0, 0.0_f64);
        for row in argsort(&values).into_iter().filter(|&row| weights[row] > 0.0) {
            let (expected, before) = ((cumulative(values[row])? - start) / (end - start), running);
            running += weights[row] / total;
            greatest = greatest.max(running - expected).max(expected - before);
        }
        Some(Distance { greatest, share: total / samples.weight.iter().sum::<f64>() })
    }
}
