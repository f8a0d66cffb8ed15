//! How well a φ does on rows that it was not fitted to.

use crate::numeric::{finite_median, quantiles};

/// The shares of the rows that φ may be truncated to.
const KEPT: [f64; 4] = [0.5, 0.8, 0.95, 0.995];
/// φ's tails may hide large terms that the held-out rows lack, so a wider truncation must lower
/// the variance by this factor.
const WIDENING_FACTOR: f64 = 0.8;
/// In the mean of ln φ/(Lπ) a row counts as at most this far below the median. A mode that φ
/// lacks does no more harm for being far away.
const DEEPEST: f64 = 10.0;
/// In the variance it counts as at most this far above, which keeps the sums finite.
const HIGHEST: f64 = 60.0;
/// The weight of the mean of ln φ/(Lπ) in the loss. Empirical.
const LOG_RATIO_WEIGHT: f64 = 0.5;
/// A richer form must lower the loss by this share of ln(1 + variance), taken as at most
/// [`LARGEST_MARGIN_BASE`], so that noise in the held-out rows does not choose it.
const MARGIN: f64 = 0.1;
const LARGEST_MARGIN_BASE: f64 = 0.5;

/// The terms φ/(Lπ) on held-out rows, in summary.
#[derive(Debug, Clone, Copy)]
pub(super) struct Quality {
    /// The share of the rows, those nearest a component's centre, to truncate φ to.
    pub kept: f64,
    /// The relative variance of the terms.
    pub variance: f64,
    /// The mean of their logarithm, which also falls when φ puts mass where there is no posterior.
    pub mean_ln_ratio: f64,
}

impl Quality {
    /// From each row's ln φ/(Lπ), its |z|², and `weights` that sum to 1.
    pub fn of(ln_ratios: &[f64], radii: &[f64], weights: &[f64]) -> Self {
        let centre = finite_median(ln_ratios, weights);
        let (mut inside, mut sum) = (0.0, 0.0);
        for (ln_ratio, weight) in ln_ratios.iter().zip(weights).filter(|(x, _)| x.is_finite()) {
            inside += weight;
            sum += weight * (ln_ratio - centre).max(-DEEPEST);
        }
        let mean_ln_ratio = centre + sum / inside + libm::log(inside);
        let ratio = |ln_ratio: &f64| libm::exp((ln_ratio - centre).min(HIGHEST));
        let ratios: Vec<f64> = ln_ratios.iter().map(ratio).collect();
        let mut quality = Self { kept: KEPT[0], variance: f64::MAX, mean_ln_ratio };
        for (kept, limit) in KEPT.into_iter().zip(quantiles(radii, weights, KEPT)) {
            let inside = || (0..radii.len()).filter(|&row| radii[row] <= limit);
            let mean: f64 = inside().map(|row| weights[row] * ratios[row]).sum();
            let square: f64 = inside().map(|row| weights[row] * ratios[row].powi(2)).sum();
            let variance = square / (mean * mean) - 1.0;
            if variance < WIDENING_FACTOR * quality.variance {
                (quality.kept, quality.variance) = (kept, variance.max(0.0));
            }
        }
        quality
    }

    pub fn loss(&self) -> f64 {
        libm::log1p(self.variance) - LOG_RATIO_WEIGHT * self.mean_ln_ratio
    }

    /// Whether it is better than `other` by enough to justify a richer form.
    pub fn beats(&self, other: &Self) -> bool {
        let margin = MARGIN * libm::log1p(other.variance).min(LARGEST_MARGIN_BASE);
        self.loss() < other.loss() - margin
    }
}
