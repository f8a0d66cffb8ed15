//! Periodic parameters: the circular mean and standard deviation (Mardia and Jupp 2000, ch. 2).

use crate::chain::Interval;
use crate::numeric::Moments;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

/// The value that is a whole number of turns from `x` and lies in `turn`.
pub(crate) fn wrapped(x: f64, turn: Interval) -> f64 {
    x - ((x - turn.lower) / turn.width()).floor() * turn.width()
}

/// The turn of length `period` that is centred on a value.
pub(crate) fn turn_around(centre: f64, period: f64) -> Interval {
    Interval { lower: centre - period / 2.0, upper: centre + period / 2.0 }
}

/// The first moment of a distribution on a circle.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Circular {
    pub turn: Interval,
    /// The direction of the mean of the unit vectors.
    pub mean: f64,
    /// 1 - R, with R the length of that mean.
    pub variance: f64,
}

impl Circular {
    /// The moment of a weighted sum of parts, each given as its weight, mean and variance.
    pub fn of(parts: impl Iterator<Item = [f64; 3]> + Clone, turn: Interval) -> Self {
        let per_unit = TAU / turn.width();
        let (mut total, mut cosine, mut sine) = (0.0, 0.0, 0.0);
        for [weight, mean, variance] in parts.clone() {
            let (s, c) = libm::sincos(per_unit * (mean - turn.lower));
            let length = weight * (1.0 - variance);
            (total, cosine, sine) = (total + weight, cosine + length * c, sine + length * s);
        }
        let mean = wrapped(turn.lower + libm::atan2(sine, cosine) / per_unit, turn);
        // 1 - cos d = 2 sin²(d/2), which keeps the digits of a narrow distribution.
        let shortfall = |[weight, own, variance]: [f64; 3]| {
            let half_chord = libm::sin(per_unit * (own - mean) / 2.0);
            weight * (variance + (1.0 - variance) * 2.0 * half_chord * half_chord)
        };
        Self { turn, mean, variance: (parts.map(shortfall).sum::<f64>() / total).min(1.0) }
    }

    /// The variance of a wrapped Gaussian with this σ.
    pub fn variance_for(sd: f64, turn: Interval) -> f64 {
        -libm::expm1(-0.5 * (sd * TAU / turn.width()).powi(2))
    }

    /// σ is √(-2 ln R) radians, which is exact for a wrapped Gaussian. It would be infinite for a
    /// uniform distribution, so it stops at that distribution's ordinary σ, the period over √12.
    pub fn moments(self) -> Moments {
        let turns = (-2.0 * libm::log1p(-self.variance)).sqrt() / TAU;
        Moments { mean: self.mean, sd: self.turn.width() * turns.min(12.0_f64.sqrt().recip()) }
    }
}
