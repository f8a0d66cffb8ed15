//! How far a flat prior can be widened when the posterior does not quite vanish at its bound.
//!
//! A likelihood that levels off, as it does far from a bump or a weak signal, puts little weight
//! near the bound but much in a far wider range. The weight that a wider prior would add is taken
//! to be the density at the bound times the width added. That density is counted from the rows,
//! unless their score shows it more precisely.

use super::levelling::Levelling;
use super::{Bounds, Interval, Samples};
use crate::numeric::{Moments, normal_cdf, quantiles};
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

/// Towards a bound within so many σ a plateau has little room, and holds few rows. There the score
/// is consulted, and the rows beyond the second number of σ are counted against a Gaussian's.
const NEAR_BOUND: f64 = 20.0;
const NEAR: f64 = 3.6;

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
    /// Whether its rows stop too far short of the bound for a plateau.
    has_ended: bool,
}

impl Zone {
    /// The last `width` of the way from the `core` to `bound`.
    fn at(bound: f64, width: f64, core: Moments, values: &[f64], weights: &[f64]) -> Self {
        let (distance, outward) = ((bound - core.mean).abs(), (bound - core.mean).signum());
        let (mut weight, mut visits, mut deepest, mut is_away) = (0.0, 0.0, 0.0_f64, false);
        for (x, w) in values.iter().zip(weights).filter(|(_, w)| **w > 0.0) {
            let offset = outward * (x - core.mean);
            let depth = offset - (distance - width);
            if depth > 0.0 {
                (weight, deepest) = (weight + w, deepest.max(depth));
                visits += f64::from(!std::mem::replace(&mut is_away, true));
            } else if offset < CORE * core.sd {
                is_away = false;
            }
        }
        let has_ended = libm::pow(deepest / width, visits) < CHANCE;
        let share = if has_ended { 0.0 } else { weight / weights.iter().sum::<f64>() };
        let is_far = distance - width >= (FAR - 1e-9) * core.sd;
        Self { width, share, visits, is_far, has_ended }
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

/// Whether zones that start at [`NEAR`] have more visits than chance would give a Gaussian.
fn exceed_a_gaussian(zones: [Option<Zone>; 2]) -> bool {
    let open = || zones.iter().flatten().filter(|zone| !zone.has_ended);
    let (share, visits) = open().fold((0.0, 0.0), |sum, z| (sum.0 + z.share, sum.1 + z.visits));
    let expected = visits * open().count() as f64 * normal_cdf(-NEAR) / share;
    // The first term of the Poisson tail, which is most of it when the tail is small.
    let ln_chance = visits * libm::log(expected) - expected - libm::lgamma(visits + 1.0);
    visits > expected && ln_chance < libm::log(CHANCE)
}

impl Plateaus {
    /// Of the parameter at `index`, under the bounds that it has in `samples`.
    pub fn of(samples: &Samples, index: usize) -> Self {
        let (values, weights) = (&samples.column(index), &samples.weight);
        let [low, median, high] = quantiles(values, weights, [0.16, 0.5, 0.84]);
        let (core, bounds) =
            (Moments { mean: median, sd: (high - low) / 2.0 }, samples.parameters[index].bounds);
        let ends = [bounds.lower, bounds.upper];
        let sigmas = |bound: f64| (bound - median).abs() / core.sd;
        let zone = |bound: f64, width: f64| Zone::at(bound, width * core.sd, core, values, weights);
        let far = |bound: f64| {
            zone(bound, (sigmas(bound) / 2.0).min(sigmas(bound) - FAR).max(NARROWEST_ZONE))
        };
        let near = |bound: f64| {
            let is_near = (NEAR + NARROWEST_ZONE..NEAR_BOUND).contains(&sigmas(bound));
            is_near.then(|| Zone { is_far: true, ..zone(bound, sigmas(bound) - NEAR) })
        };
        let (far, near) = (ends.map(|end| end.map(far)), ends.map(|end| end.and_then(near)));
        let is_near =
            |end: usize| ends[end].is_some_and(|b| (CORE..NEAR_BOUND).contains(&sigmas(b)));
        let score = (0..2).any(is_near).then(|| Levelling::of(samples, index, values, core));
        let (score, are_heavy) = (score.flatten(), exceed_a_gaussian(near));
        Self([0, 1].map(|end| {
            let of = |zones: [Option<Zone>; 2]| {
                let density = zones[end].map(|zone| zone.density(zones[1 - end]));
                density.filter(|density| density.is_finite()).unwrap_or(0.0)
            };
            let counted = of(far).max(if are_heavy { of(near) } else { 0.0 });
            let has_ended = near[end].or(far[end]).is_none_or(|zone| zone.has_ended);
            match score.as_ref().filter(|_| is_near(end)) {
                Some(Levelling { plateau: Some(found), .. }) if !has_ended => {
                    counted.max(found[end])
                }
                Some(score) if score.rules_out(end, counted) => 0.0,
                _ => counted,
            }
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
