//! How far a flat prior can be widened when the posterior does not quite vanish at its bound.
//!
//! A likelihood that levels off, as it does far from a bump or a weak signal, puts little weight
//! near the bound but much in a far wider range. The weight that a wider prior would add is taken
//! to be the density at the bound times the width added.

use super::{Bounds, Interval};
use crate::numeric::argsort;
use crate::prose::significant;
use serde::{Deserialize, Serialize};

/// A widening may miss this share of the posterior at each end, which is that error in ln Z.
const MOST_MISSED: f64 = 0.02;

/// The density at a bound is measured over the outer half of the way to it, but only beyond this
/// many σ, where a Gaussian leaves 3e-7 of its weight.
const FAR: f64 = 5.0;

/// For a nearer bound, it is measured over this many σ.
const NARROWEST_ZONE: f64 = 0.5;

/// A chain that comes back within this many σ of the median has ended a visit to the far zone.
const CORE: f64 = 2.0;

/// A tail has ended when a plateau would stop so far short of the bound less often than this.
const CHANCE: f64 = 0.003;

/// An empty zone does not rule out a plateau that would send fewer visits than this to it: they
/// fail to come once in a thousand runs.
const FEW_VISITS: f64 = 7.0;

/// The posterior's density towards the lower and the upper bound.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plateaus([f64; 2]);

/// The stretch next to one bound.
#[derive(Clone, Copy)]
struct Zone {
    width: f64,
    /// Its share of the weight; 0 if the tail ends within it.
    share: f64,
    visits: f64,
    /// Whether it lies beyond a Gaussian's tail.
    is_far: bool,
}

impl Zone {
    fn at(bound: f64, median: f64, sd: f64, values: &[f64], weights: &[f64]) -> Self {
        let (distance, outward) = ((bound - median).abs(), (bound - median).signum());
        let width = (distance / 2.0).min(distance - FAR * sd).max(NARROWEST_ZONE * sd);
        let (mut weight, mut visits, mut deepest, mut is_away) = (0.0, 0.0, 0.0_f64, false);
        for (x, w) in values.iter().zip(weights).filter(|(_, w)| **w > 0.0) {
            let offset = outward * (x - median);
            let depth = offset - (distance - width);
            if depth > 0.0 {
                (weight, deepest) = (weight + w, deepest.max(depth));
                visits += f64::from(!std::mem::replace(&mut is_away, true));
            } else if offset < CORE * sd {
                is_away = false;
            }
        }
        let has_ended = libm::pow(deepest / width, visits) < CHANCE;
        let share = if has_ended { 0.0 } else { weight / weights.iter().sum::<f64>() };
        Self { width, share, visits, is_far: distance - width >= (FAR - 1e-9) * sd }
    }

    /// The density in the zone, plus its Poisson error. A plateau is usually as high on both
    /// sides, so the `other` zone counts too when the two have too few visits to differ.
    fn density(self, other: Option<Self>) -> f64 {
        let upper = |share: f64, visits: f64| share * (1.0 + visits.max(1.0).sqrt().recip());
        let pooled = other.filter(|other| other.is_far).and_then(|other| {
            let width = self.width + other.width;
            (other.visits * self.width / width < FEW_VISITS)
                .then(|| upper(self.share + other.share, self.visits + other.visits) / width)
        });
        (upper(self.share, self.visits) / self.width).max(pooled.unwrap_or(0.0))
    }
}

impl Plateaus {
    /// From weighted samples in the order of their chains.
    pub fn of(bounds: Bounds, values: &[f64], weights: &[f64]) -> Self {
        let (order, total) = (argsort(values), weights.iter().sum::<f64>());
        let [low, median, high] = [0.16, 0.5, 0.84].map(|p| {
            let mut running = 0.0;
            let reached = order.iter().find(|&&row| {
                running += weights[row];
                running >= p * total
            });
            reached.map_or(f64::NAN, |&row| values[row])
        });
        let zone = |bound| Zone::at(bound, median, (high - low) / 2.0, values, weights);
        let zones = [bounds.lower, bounds.upper].map(|bound| bound.map(zone));
        Self([0, 1].map(|end| {
            let density = zones[end].map(|zone| zone.density(zones[1 - end]));
            density.filter(|density| density.is_finite()).unwrap_or(0.0)
        }))
    }

    /// Why `range` goes too far beyond `bounds`, and how far it may go.
    pub fn objection(self, range: Interval, bounds: Bounds) -> Option<String> {
        let ends = [(bounds.lower, range.lower, -1.0), (bounds.upper, range.upper, 1.0)];
        ends.into_iter().zip(self.0).find_map(|((bound, end, outward), density)| {
            let bound = bound?;
            let missed = density * outward * (end - bound);
            (missed > MOST_MISSED).then(|| {
                // Rounded towards the bound, so that the range that it names is allowed.
                let room = MOST_MISSED / density;
                let unit = libm::pow(10.0, libm::log10(room).floor() - 1.0);
                let furthest = outward * unit * ((outward * bound + room) / unit - 1e-6).floor();
                format!(
                    "the posterior has not died away at the bound at {}. If the likelihood stays \
                     level beyond it, ln Z could be too low by {:.2}. Go no further than {}, or \
                     run the sampler with the wider prior",
                    significant(bound),
                    libm::log1p(missed),
                    significant(furthest),
                )
            })
        })
    }
}
