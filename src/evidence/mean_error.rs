//! The Monte Carlo error of a posterior mean, for each kind of rows.

use super::series::{bins, variance_of_sum};
use crate::chain::{Samples, Sampling};
use crate::numeric::ln_sum_exp;
use std::ops::Range;

/// Rows are a nested sampler's dead points if ln L rises on this share of the steps. Its last live
/// points may be in any order.
const RISING_SHARE: f64 = 0.75;

pub(crate) struct MeanError {
    /// The weights over their sum.
    shares: Vec<f64>,
    rows: Rows,
}

enum Rows {
    /// Stretches of each Markov chain.
    Correlated(Vec<Vec<Range<usize>>>),
    /// The share of the prior volume then left that each dead point took: about 1 / live points.
    Dead(Vec<f64>),
    Independent,
}

impl MeanError {
    pub fn of(samples: &Samples) -> Self {
        let total: f64 = samples.weight.iter().sum();
        let rises = |ln_like: &&Vec<f64>| {
            let rising = ln_like.windows(2).filter(|pair| pair[1] >= pair[0]).count();
            rising as f64 > RISING_SHARE * ln_like.len() as f64
        };
        let rows = match (samples.run.info.sampling, samples.ln_like.as_ref().filter(rises)) {
            (Sampling::Mcmc, _) => Rows::Correlated(bins(samples)),
            (Sampling::Nested, Some(ln_like)) => Rows::Dead(shrinkages(&samples.weight, ln_like)),
            (Sampling::Nested, None) => Rows::Independent,
        };
        Self { shares: samples.weight.iter().map(|weight| weight / total).collect(), rows }
    }

    pub fn mean(&self, value: &dyn Fn(usize) -> f64) -> f64 {
        self.shares.iter().enumerate().map(|(row, share)| share * value(row)).sum()
    }

    /// The weighted mean of a value for each row, and its error.
    pub fn mean_and_error(&self, value: &dyn Fn(usize) -> f64) -> [f64; 2] {
        let mean = self.mean(value);
        let term = |row: usize| self.shares[row] * (value(row) - mean);
        let variance = match &self.rows {
            Rows::Correlated(chains) => {
                let sums = |bins: &Vec<Range<usize>>| {
                    bins.iter().map(|rows| rows.clone().map(term).sum()).collect()
                };
                variance_of_sum(&Vec::from_iter(chains.iter().map(sums)))
            }
            // Each shrinkage is as uncertain as it is large. Less of it takes weight from its own
            // row and raises that of all the later ones.
            Rows::Dead(shrinkages) => {
                let (mut later, mut variance) = (0.0, 0.0);
                for (row, shrinkage) in shrinkages.iter().enumerate().rev() {
                    variance += (shrinkage * later - term(row)).powi(2);
                    later += term(row);
                }
                variance
            }
            Rows::Independent => (0..self.shares.len()).map(|row| term(row).powi(2)).sum(),
        };
        [mean, variance.sqrt()]
    }
}

/// A dead point's weight is its L times its prior volume.
fn shrinkages(weights: &[f64], ln_like: &[f64]) -> Vec<f64> {
    let (mut shrinkages, mut ln_left) = (vec![0.0; weights.len()], f64::NEG_INFINITY);
    for row in (0..weights.len()).rev() {
        let ln_volume = libm::log(weights[row]) - ln_like[row];
        ln_left = ln_sum_exp([ln_left, ln_volume].into_iter());
        shrinkages[row] = libm::exp(ln_volume - ln_left);
    }
    shrinkages
}
