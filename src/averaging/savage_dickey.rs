//! The Savage-Dickey density ratio (Dickey 1971), a check on the Bayes factor of nested models.
//!
//! If the inner model is the outer one with parameters ψ fixed at ψ₀, and the other parameters have
//! the same prior in both, Z(outer)/Z(inner) = π(ψ₀)/P(ψ₀|d), both in the outer model. It needs
//! neither the likelihood nor the inner model's chains, but fails where few samples reach ψ₀.

use crate::chain::{Bounds, Prior};
use crate::marginals::{Coordinate, Joint, Marginal};
use crate::numeric::{LN_SQRT_TAU, normal_cdf};
use std::f64::consts::{PI, TAU};

/// A ratio whose error is above this rests on fewer than about ten samples.
const LARGEST_ERROR: f64 = 0.3;

/// The slope of ln P at a bound is measured over this many σ, which is about two kernels.
const SLOPE_BASELINE: f64 = 0.5;

/// A value within this many σ of a bound is at it, where a corrected kernel has about four times
/// the variance.
const AT_BOUND: f64 = 0.1;
const BOUND_EFFICIENCY: f64 = 0.25;

/// A parameter of the outer model, and the value at which the inner model holds it.
#[derive(Debug, Clone, Copy)]
pub struct Nesting<'a> {
    /// Its posterior in the outer model.
    pub marginal: &'a Marginal,
    /// ψ₀.
    pub value: f64,
    /// π(ψ₀), from [`prior_density`].
    pub prior_density: f64,
}

impl Nesting<'_> {
    /// σ, or what stands for it at ψ₀ if the density was estimated in another coordinate.
    fn width(&self) -> f64 {
        let curved = self.marginal.spread().filter(|own| own.coordinate != Coordinate::Linear);
        curved.map_or(self.marginal.sd(), |own| own.width_at(self.value))
    }
}

/// ln Z(outer) - ln Z(inner) by the density ratio.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DensityRatio {
    /// ln B.
    pub ln_b: f64,
    /// Its approximate sampling error.
    pub error: f64,
}

impl DensityRatio {
    /// Whether enough samples lie near ψ₀ to measure the density there.
    pub fn reliable(&self) -> bool {
        self.error <= LARGEST_ERROR
    }

    /// The ratio at `value`, from this one at the nearest bound of a flat prior. ln P is continued
    /// in a straight line, and the whole of that correction is added to the error.
    pub(crate) fn extrapolated(self, at_bound: &Nesting, value: f64) -> Self {
        let (marginal, beyond) = (at_bound.marginal, value - at_bound.value);
        if beyond == 0.0 {
            return self;
        }
        let baseline = SLOPE_BASELINE * marginal.sd();
        let inside = marginal.density_at(at_bound.value - baseline * beyond.signum());
        let slope = libm::log(marginal.density_at(at_bound.value) / inside) / baseline;
        let correction = slope * beyond.abs();
        Self { ln_b: self.ln_b - correction, error: libm::hypot(self.error, correction) }
    }
}

/// The density at `value` of a flat or Gaussian prior, after a change of units by `scale`.
/// `bounds` and `value` are in the new units. `None` for any other prior.
pub fn prior_density(prior: &Prior, scale: f64, bounds: Bounds, value: f64) -> Option<f64> {
    let lower = bounds.lower.unwrap_or(f64::NEG_INFINITY);
    let upper = bounds.upper.unwrap_or(f64::INFINITY);
    let density = match *prior {
        Prior::Flat => 1.0 / bounds.width()?,
        Prior::Gaussian { mean, sd } => {
            let standard = |x: f64| (x / scale - mean) / sd;
            let mass = normal_cdf(standard(upper)) - normal_cdf(standard(lower));
            libm::exp(-0.5 * standard(value).powi(2) - LN_SQRT_TAU) / (sd * scale * mass)
        }
        Prior::Other(_) | Prior::Missing => return None,
    };
    Some(if (lower..=upper).contains(&value) { density } else { 0.0 })
}

/// The ratio for one parameter, or for two with their `joint` posterior.
///
/// The error is that of a kernel density with the usual width, σ n^(-1/(4+k)) in each of k
/// dimensions. `None` if the prior or the posterior is zero at ψ₀.
pub fn savage_dickey(
    nestings: &[Nesting],
    joint: Option<&Joint>,
    effective_samples: f64,
) -> Option<DensityRatio> {
    let (density, volume) = match (nestings, joint) {
        ([x], _) => (x.marginal.density_at(x.value), x.width()),
        ([x, y], Some(joint)) => {
            // For a Gaussian, the height at the mean gives the area that correlation leaves.
            let area = 1.0 / (TAU * joint.density_at(x.marginal.mean(), y.marginal.mean()));
            (joint.density_at(x.value, y.value), area.min(x.width() * y.width()))
        }
        _ => return None,
    };
    let k = nestings.len() as f64;
    let mut nearby = density * volume * libm::pow(effective_samples, 4.0 / (4.0 + k));
    for nesting in nestings {
        let Bounds { lower, upper } = nesting.marginal.active_bounds();
        let near = |wall: f64| (wall - nesting.value).abs() < AT_BOUND * nesting.width();
        nearby *= 2.0
            * PI.sqrt()
            * if lower.into_iter().chain(upper).any(near) { BOUND_EFFICIENCY } else { 1.0 };
    }
    let ln_b =
        libm::log(nestings.iter().map(|nesting| nesting.prior_density).product::<f64>() / density);
    let error = nearby.sqrt().recip();
    (ln_b + error).is_finite().then_some(DensityRatio { ln_b, error })
}
