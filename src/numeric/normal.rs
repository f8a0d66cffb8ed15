//! The standard normal distribution, and χ² by way of it.

use std::f64::consts::SQRT_2;

/// ln √(2π).
pub const LN_SQRT_TAU: f64 = 0.918_938_533_204_672_8;

/// Φ(z), accurate far into the lower tail.
pub fn normal_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z / SQRT_2)
}

/// Φ⁻¹(p), infinite at 0 and 1.
///
/// Starts from Abramowitz and Stegun 26.2.23 (good to 5e-4) and takes two Halley steps.
pub fn normal_quantile(p: f64) -> f64 {
    let tail = p.min(1.0 - p);
    let mut z = f64::NEG_INFINITY;
    if tail > 0.0 {
        let t = (-2.0 * libm::log(tail)).sqrt();
        z = (2.515_517 + t * (0.802_853 + t * 0.010_328))
            / (1.0 + t * (1.432_788 + t * (0.189_269 + t * 0.001_308)))
            - t;
        for _ in 0..2 {
            let step = (normal_cdf(z) - tail) / libm::exp(-0.5 * z * z - LN_SQRT_TAU);
            z -= step / (1.0 + 0.5 * z * step);
        }
    }
    if p > 0.5 { -z } else { z }
}

/// The value that χ²/`freedom` stays below as often as a standard normal stays below `z`.
///
/// Its cube root is nearly normal (Wilson and Hilferty 1931).
pub fn reduced_chi2_at(z: f64, freedom: f64) -> f64 {
    let variance = 2.0 / (9.0 * freedom);
    (1.0 - variance + z * variance.sqrt()).max(0.0).powi(3)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_match_tables_and_invert_the_cdf() {
        assert!((normal_quantile(0.975) - 1.959_963_984_540_054).abs() < 1e-13);
        for p in [1e-200, 1e-12, 0.01, 0.3, 0.5, 0.9] {
            assert!((normal_cdf(normal_quantile(p)) / p - 1.0).abs() < 1e-11);
        }
        assert_eq!(normal_quantile(1.0), f64::INFINITY);
    }
}
