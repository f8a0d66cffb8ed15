//! Weighted and logarithmic sums.

use wide::f64x4;

/// ln Σ exp(x), without overflow. An empty sum is -∞.
pub fn ln_sum_exp(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let top = terms.clone().fold(f64::NEG_INFINITY, f64::max);
    if !top.is_finite() {
        return top;
    }
    top + libm::log(terms.map(|term| libm::exp(term - top)).sum())
}

/// Σ aᵢbᵢ over two lists of one length, in the same order on every platform.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let (mut one, mut other) = (f64x4::ZERO, f64x4::ZERO);
    for (x, y) in a_chunks.iter().zip(b_chunks) {
        (one, other) = (other, one + f64x4::from_array(*x) * f64x4::from_array(*y));
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(x, y)| x * y).sum();
    (one + other).to_array().iter().sum::<f64>() + rest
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

    /// |μ₁ - μ₂| / √(σ₁² + σ₂²), a number of σ for independent, nearly Gaussian measurements.
    pub fn tension(self, other: Self) -> f64 {
        (self.mean - other.mean).abs() / libm::hypot(self.sd, other.sd)
    }
}
