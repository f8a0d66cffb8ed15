//! Weighted and logarithmic sums.

/// ln Σ exp(x), without overflow. An empty sum is -∞.
pub fn ln_sum_exp(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let top = terms.clone().fold(f64::NEG_INFINITY, f64::max);
    if !top.is_finite() {
        return top;
    }
    top + libm::log(terms.map(|term| libm::exp(term - top)).sum())
}

/// Kish's effective number of independent rows, (Σw)² / Σw².
pub fn effective_count(weights: &[f64]) -> f64 {
    let total: f64 = weights.iter().sum();
    1.0 / weights.iter().map(|w| (w / total).powi(2)).sum::<f64>()
}

/// A weighted mean and standard deviation, with divisor Σw as GetDist has it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Moments {
    /// The weighted mean.
    pub mean: f64,
    /// The weighted standard deviation.
    pub sd: f64,
}

impl Moments {
    /// The moments of `values`. The weights must have a positive sum.
    pub fn of(values: &[f64], weights: &[f64]) -> Self {
        let total: f64 = weights.iter().sum();
        let rows = || values.iter().zip(weights);
        let mean = rows().map(|(x, w)| w * x).sum::<f64>() / total;
        let variance = rows().map(|(x, w)| w * (x - mean).powi(2)).sum::<f64>() / total;
        Self { mean, sd: variance.sqrt() }
    }
}
