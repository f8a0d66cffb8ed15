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

/// Φ⁻¹(p) to a relative 1.2e-9, and several times as fast: Acklam's rational approximations.
pub(crate) fn rough_normal_quantile(p: f64) -> f64 {
    const TAIL: f64 = 0.024_25;
    const MIDDLE: [[f64; 6]; 2] = [
        [
            -39.696_830_286_653_76,
            220.946_098_424_520_5,
            -275.928_510_446_968_7,
            138.357_751_867_269,
            -30.664_798_066_147_16,
            2.506_628_277_459_239,
        ],
        [
            -54.476_098_798_224_06,
            161.585_836_858_040_9,
            -155.698_979_859_886_6,
            66.801_311_887_719_72,
            -13.280_681_552_885_72,
            1.0,
        ],
    ];
    const OUTER: [[f64; 6]; 2] = [
        [
            -7.784_894_002_430_293e-3,
            -0.322_396_458_041_136_5,
            -2.400_758_277_161_838,
            -2.549_732_539_343_734,
            4.374_664_141_464_968,
            2.938_163_982_698_783,
        ],
        [
            0.0,
            7.784_695_709_041_462e-3,
            0.322_467_129_070_039_8,
            2.445_134_137_142_996,
            3.754_408_661_907_416,
            1.0,
        ],
    ];
    let ratio = |[above, below]: &[[f64; 6]; 2], x: f64| {
        let polynomial = |of: &[f64; 6]| of.iter().fold(0.0, |sum, next| sum * x + next);
        polynomial(above) / polynomial(below)
    };
    match p.min(1.0 - p) {
        TAIL.. => (p - 0.5) * ratio(&MIDDLE, (p - 0.5) * (p - 0.5)),
        tail if tail > 0.0 => ratio(&OUTER, (-2.0 * libm::log(tail)).sqrt()).copysign(p - 0.5),
        _ => f64::INFINITY.copysign(p - 0.5),
    }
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

    #[test]
    fn the_rough_quantile_is_near_the_exact_one() {
        for p in [1e-200, 1e-7, 0.01, 0.03, 0.3, 0.9, 0.999] {
            assert!((rough_normal_quantile(p) / normal_quantile(p) - 1.0).abs() < 2e-9);
        }
        assert_eq!(rough_normal_quantile(0.0), f64::NEG_INFINITY);
    }
}
