//! What other weights do to an evidence: with r the ratio of the new Lπ to the old on each row,
//! ln Z' = ln Z + ln ⟨r⟩.

use super::health::LEAST_EFFECTIVE;
use super::{Concern, Health, series};
use crate::chain::{Code, Samples, Sampling};
use crate::prose::percent;
use std::ops::Range;

/// A measured formula may lack a value on this share of the weight, which moves ln Z by as much.
const UNDEFINED_SHARE: f64 = 1e-3;

/// ln ⟨r⟩ over a run's rows.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ratio {
    pub ln_mean: f64,
    /// Its standard error, which allows for autocorrelation.
    pub error: f64,
    /// The share of the weight on which r has no value, and is taken as 0.
    undefined: f64,
}

impl Ratio {
    /// From ln r on each row, of which at least one is finite.
    pub fn of(samples: &Samples, ln_ratios: &[f64]) -> Self {
        let top = ln_ratios.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let rows = || samples.weight.iter().zip(ln_ratios);
        let new: Vec<f64> = rows().map(|(w, r)| (w * libm::exp(r - top)).max(0.0)).collect();
        let [total, new_total] = [&samples.weight, &new].map(|own| own.iter().sum::<f64>());
        // To first order, the error of ln ⟨r⟩ is the sum of these terms.
        let term = |rows: Range<usize>| -> f64 {
            rows.map(|row| new[row] / new_total - samples.weight[row] / total).sum()
        };
        let (terms, variance): (Vec<f64>, f64) = match samples.run.info.sampling {
            Sampling::Mcmc => {
                let bins = series::bins(samples).into_iter();
                let chains: Vec<Vec<f64>> =
                    bins.map(|own| own.into_iter().map(term).collect()).collect();
                (chains.concat(), series::variance_of_sum(&chains))
            }
            Sampling::Nested => {
                let terms: Vec<f64> = (0..new.len()).map(|row| term(row..row + 1)).collect();
                let variance = terms.iter().map(|term| term * term).sum();
                (terms, variance)
            }
        };
        // Rows that have missed the tail of r understate both ⟨r⟩ and its scatter. So the error
        // allows for one more term as large as the largest.
        let largest = terms.into_iter().fold(0.0, f64::max);
        Self {
            ln_mean: top + libm::log(new_total / total),
            error: (variance + largest * largest).sqrt(),
            undefined: rows().filter(|(_, r)| r.is_nan()).map(|(w, _)| w).sum::<f64>() / total,
        }
    }

    /// The health of the `weighted` rows, from that of the chains that they come from.
    ///
    /// For N independent rows, of which n are effective under the new weights, the variance of
    /// ln ⟨r⟩ is 1/n - 1/N. Solved for n, that also serves for correlated rows.
    pub fn health(self, mut health: Health, weighted: &Samples) -> Health {
        let before = health.effective_samples;
        let left = (self.error * self.error + before.recip()).recip().max(1.0);
        health.effective_samples = left;
        health.best_ln_like = weighted.ln_like.iter().flatten().copied().reduce(f64::max);
        let mut doubt =
            |message| health.concerns.push(Concern::new(Code::Reweighting.name(), message));
        if left < LEAST_EFFECTIVE && left < before.floor() {
            doubt(format!(
                "Reweighting takes the effective sample size from {before:.0} to {:.0}, and at \
                 least {LEAST_EFFECTIVE} is needed. Run the sampler with the measurement or the \
                 cut in place.",
                left.floor()
            ));
        }
        if self.undefined > UNDEFINED_SHARE {
            doubt(format!(
                "The measured formula has no value on {} of the weight, which counts as zero \
                 likelihood. Measure one that has a value on every row.",
                percent(self.undefined)
            ));
        }
        health
    }
}
