//! The coordinate in which a parameter's density is estimated.

use crate::chain::{Bounds, Interval};
use serde::{Deserialize, Serialize};

/// Values are kept under this, so that sums of them stay finite.
const LARGEST: f64 = 1e300;

/// What the user or the files say of a parameter's axis.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum AxisKind {
    Linear,
    Log,
    /// A circle, with this as one turn.
    Periodic(Interval),
}

impl AxisKind {
    /// The same after a change of units by a positive factor.
    #[must_use]
    pub fn scaled(self, factor: f64) -> Self {
        match self {
            Self::Periodic(Interval { lower, upper }) => {
                Self::Periodic(Interval { lower: lower * factor, upper: upper * factor })
            }
            other => other,
        }
    }
}

/// An increasing function u of a parameter x. A kernel of one width in u suits the whole density.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Coordinate {
    /// u = x.
    #[default]
    Linear,
    /// u = ln x.
    Log,
    /// u = asinh((x - centre) / scale): linear in the core and logarithmic in both tails.
    Asinh { centre: f64, scale: f64 },
}

impl Coordinate {
    /// u at a value of x. It is -∞ where a logarithm does not exist.
    pub fn at(self, x: f64) -> f64 {
        match self {
            Self::Linear => x,
            Self::Log => libm::log(x.max(0.0)),
            Self::Asinh { centre, scale } => libm::asinh((x - centre) / scale),
        }
    }

    /// x at a value of u.
    pub fn value(self, u: f64) -> f64 {
        match self {
            Self::Linear => u,
            Self::Log => libm::exp(u).min(LARGEST),
            Self::Asinh { centre, scale } => {
                (centre + scale * libm::sinh(u)).clamp(-LARGEST, LARGEST)
            }
        }
    }

    /// dx/du at a value of x.
    pub fn jacobian(self, x: f64) -> f64 {
        match self {
            Self::Linear => 1.0,
            Self::Log => x.max(f64::MIN_POSITIVE),
            Self::Asinh { centre, scale } => libm::hypot(scale, x - centre),
        }
    }

    /// Bounds on x as bounds on u.
    pub fn bounds(self, bounds: Bounds) -> Bounds {
        let mapped = |bound: Option<f64>| bound.map(|x| self.at(x)).filter(|u| u.is_finite());
        Bounds { lower: mapped(bounds.lower), upper: mapped(bounds.upper) }
    }

    /// One coordinate for several densities, each given by its own coordinate and its span in x.
    pub fn shared(parts: &[(Self, (f64, f64))]) -> Self {
        let curved = parts.iter().find(|(coordinate, _)| *coordinate != Self::Linear);
        match curved {
            Some(&(Self::Log, (least, _))) if parts.iter().any(|(_, span)| span.0 <= 0.0) => {
                Self::Asinh { centre: 0.0, scale: least.max(f64::MIN_POSITIVE) }
            }
            Some(&(coordinate, _)) => coordinate,
            None => Self::Linear,
        }
    }
}
