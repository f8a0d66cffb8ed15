//! Replacing a parameter's flat prior with another, from the samples alone.

use super::{Bounds, Code, Diagnostic, Interval, Plateaus, Prior, Samples};
use crate::numeric::Moments;
use serde::{Deserialize, Serialize};

/// A wall is touched when more than [`WALL_SHARE`] of the weight lies within this many σ of it.
/// For a Gaussian that is a wall nearer than 3.6σ, beyond which lies 0.02% of the mass.
const WALL_ZONE: f64 = 0.5;
const WALL_SHARE: f64 = 1e-3;

/// Which of a parameter's bounds the posterior reaches. The samples say nothing beyond those.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Walls {
    /// Whether it reaches the lower bound.
    pub lower: bool,
    /// Whether it reaches the upper bound.
    pub upper: bool,
}

impl Walls {
    /// Finds the bounds that weighted samples reach.
    pub fn touched(bounds: Bounds, values: &[f64], weights: &[f64]) -> Self {
        let zone = WALL_ZONE * Moments::of(values, weights).sd;
        let allowed = WALL_SHARE * weights.iter().sum::<f64>();
        let touches = |wall: f64| {
            let near = values.iter().zip(weights).filter(|(x, _)| (**x - wall).abs() <= zone);
            near.map(|(_, w)| w).sum::<f64>() > allowed
        };
        Self { lower: bounds.lower.is_some_and(touches), upper: bounds.upper.is_some_and(touches) }
    }

    /// A bound that the posterior reaches and that `range` goes beyond.
    pub fn crossed_by(self, range: Interval, bounds: Bounds) -> Option<f64> {
        let lower = bounds.lower.filter(|&wall| self.lower && range.lower < wall);
        lower.or(bounds.upper.filter(|&wall| self.upper && range.upper > wall))
    }
}

/// What a new flat range adds to the logarithms of the prior and of an evidence already known.
pub(super) struct PriorChange {
    pub ln_prior: f64,
    pub ln_z: f64,
    /// Whether it replaces a prior that the files state.
    pub was_stated: bool,
}

impl PriorChange {
    /// Gives the parameter at `index`, which has these `values`, a flat prior over `range`, if the
    /// rows can stand for that posterior.
    pub fn apply(
        samples: &mut Samples,
        index: usize,
        range: Interval,
        values: &[f64],
    ) -> Result<Self, Diagnostic> {
        let (parameter, weights) = (&samples.parameters[index], &samples.weight);
        let refuse = |why: &str| {
            let message =
                format!("The prior range of {} cannot be changed: {why}.", parameter.name);
            Diagnostic::error(Code::RangeRefused.name(), message)
        };
        let ln_prior = -libm::log(range.width());
        let change = match (&parameter.prior, parameter.bounds.width()) {
            (Some(Prior::Flat), Some(width)) => {
                let shift = ln_prior + libm::log(width);
                Self { ln_prior: shift, ln_z: shift, was_stated: true }
            }
            (Some(Prior::Missing), _) => Self { ln_prior, ln_z: 0.0, was_stated: false },
            (Some(_), _) => return Err(refuse("its prior is not known to be flat")),
            (None, _) => return Err(refuse("it is derived, not sampled")),
        };
        let walls = Walls::touched(parameter.bounds, values, weights);
        if let Some(wall) = walls.crossed_by(range, parameter.bounds) {
            return Err(refuse(&format!(
                "the posterior reaches the bound at {wall}, and the chains say nothing beyond it. \
                 Keep that bound, or run the sampler with the wider prior"
            )));
        }
        let Bounds { lower, upper } = parameter.bounds;
        if (lower.is_some_and(|end| range.lower < end)
            || upper.is_some_and(|end| range.upper > end))
            && let Some(why) = Plateaus::of(samples, index).objection(range, parameter.bounds)
        {
            return Err(refuse(&why));
        }
        let parameter = &mut samples.parameters[index];
        parameter.prior = Some(Prior::Flat);
        parameter.bounds = Bounds::new(range.lower, range.upper);
        Ok(change)
    }
}
