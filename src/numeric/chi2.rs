//! The tail of χ² with any positive number of degrees of freedom, as a number of σ.

use super::normal_quantile;
use std::f64::consts::PI;

/// Both expansions reach rounding error in about √a terms times a few.
const MOST_TERMS: u32 = 2000;
/// Below this ln p, p itself would underflow.
const LEAST_LN_P: f64 = -690.0;

/// The nσ whose two Gaussian tails hold as much as the tail of χ² beyond `chi2`.
pub(crate) fn chi2_sigmas(chi2: f64, freedom: f64) -> f64 {
    if chi2 <= 0.0 { 0.0 } else { sigmas(ln_upper_gamma(freedom / 2.0, chi2 / 2.0)) }
}

/// √2 erfc⁻¹(p), from ln p.
pub(crate) fn sigmas(ln_p: f64) -> f64 {
    if ln_p >= LEAST_LN_P {
        return normal_quantile(libm::exp(ln_p.min(0.0)) / 2.0).abs();
    }
    // Far out, p = √(2/π) exp(-n²/2 - 1/n²) / n. Two steps from n² = -2 ln p solve that for n².
    let step = |square: f64| -2.0 * ln_p - libm::log(PI * square / 2.0) - 2.0 / square;
    step(step(-2.0 * ln_p)).sqrt()
}

/// ln Γ(a, x)/Γ(a): by the series of its complement in the bulk, and by Legendre's continued
/// fraction in the tail.
fn ln_upper_gamma(a: f64, x: f64) -> f64 {
    let ln_front = a * libm::log(x) - x - libm::lgamma(a);
    if x < a + 1.0 {
        let (mut term, mut sum) = (1.0 / a, 1.0 / a);
        for n in 1..MOST_TERMS {
            term *= x / (a + f64::from(n));
            sum += term;
            if term < f64::EPSILON * sum {
                break;
            }
        }
        return libm::log1p(-(sum * libm::exp(ln_front)).min(1.0 - f64::EPSILON));
    }
    let fraction = (1..MOST_TERMS)
        .rev()
        .map(f64::from)
        .fold(0.0, |rest, n| n * (n - a) / (x + 2.0 * n + 1.0 - a - rest));
    ln_front - libm::log(x + 1.0 - a - fraction)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_degree_is_a_gaussian_and_two_are_an_exponential() {
        for z in [0.01, 0.5, 1.7, 2.0, 5.0, 30.0, 100.0] {
            assert!((chi2_sigmas(z * z, 1.0) - z).abs() < 1e-6, "{z}");
            assert!((ln_upper_gamma(1.0, z) + z).abs() < 1e-12, "{z}");
        }
    }
}
