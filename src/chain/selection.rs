//! The user's choices about which rows of a run count.

use super::{RunInfo, Sampling};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

const MCMC_BURN_IN: f64 = 0.3;

/// A finite range with `lower` below `upper`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Interval {
    /// The lower end.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
}

impl Interval {
    /// The range, if the ends are finite and in order.
    pub fn new(lower: f64, upper: f64) -> Option<Self> {
        (lower < upper && (upper - lower).is_finite()).then_some(Self { lower, upper })
    }

    /// The distance between the ends.
    pub fn width(self) -> f64 {
        self.upper - self.lower
    }

    /// Whether `x` lies between the ends or on one.
    pub fn contains(self, x: f64) -> bool {
        (self.lower..=self.upper).contains(&x)
    }
}

/// Burn-in, file switches and prior ranges for one run.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Selection {
    /// The fraction of each chain's rows to drop; 1 or more means rows. `None` takes the default.
    pub burn_in: Option<f64>,
    /// Files that are switched off.
    pub files_off: BTreeSet<String>,
    /// Flat priors by parameter name, which replace a flat prior or supply a missing one.
    pub ranges: BTreeMap<String, Interval>,
}

impl Selection {
    /// The burn-in in force: the user's, else the files', else 0.3 for MCMC and 0 otherwise.
    pub fn burn_in_for(&self, info: &RunInfo) -> f64 {
        self.burn_in.or(info.burn_in).unwrap_or(match info.sampling {
            Sampling::Mcmc => MCMC_BURN_IN,
            Sampling::Nested => 0.0,
        })
    }
}

/// How many of a chain's `rows` a burn-in setting drops. Halves round to even, as in GetDist.
pub(super) fn rows_burnt(burn_in: f64, rows: usize) -> usize {
    let count = if burn_in >= 1.0 { burn_in } else { (burn_in * rows as f64).round_ties_even() };
    (count as usize).min(rows)
}
