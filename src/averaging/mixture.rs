//! One parameter's posterior, averaged over models.

use super::polyline::Polyline;
use crate::marginals::{Marginal, Spread};
use crate::numeric::Moments;
use serde::{Deserialize, Serialize};

/// The share of the leading model's probability that a plotted range leaves out on each side.
const UNPLOTTED: f64 = 0.001;

/// A curve has about this many steps across the range asked for, and more on narrow peaks.
const CURVE_STEPS: f64 = 200.0;

/// Probability at a single value, from models that fix the parameter.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PointMass {
    /// The value.
    pub value: f64,
    /// The probability of the models that fix the parameter there.
    pub probability: f64,
}

/// A weighted sum of models' posteriors for one parameter. One model is a mixture of one.
#[derive(Debug, Clone)]
pub struct Mixture<'a> {
    /// Positive weights that sum to 1.
    pub(super) parts: Vec<(f64, &'a Marginal)>,
}

impl<'a> Mixture<'a> {
    /// Normalises the weights and drops the parts without any. `None` if none is left.
    pub fn new(parts: &[(f64, &'a Marginal)]) -> Option<Self> {
        let positive = || parts.iter().filter(|(weight, _)| *weight > 0.0 && weight.is_finite());
        let total: f64 = positive().map(|(weight, _)| weight).sum();
        let parts = positive().map(|&(weight, part)| (weight / total, part));
        let parts: Vec<_> = parts.filter(|(weight, _)| *weight > 0.0).collect();
        (!parts.is_empty()).then_some(Self { parts })
    }

    /// One model's posterior alone.
    pub fn of(only: &'a Marginal) -> Self {
        Self { parts: vec![(1.0, only)] }
    }

    /// The mean and the standard deviation.
    pub fn moments(&self) -> Moments {
        Moments { mean: self.mean(), sd: self.sd() }
    }

    /// The mean, Σ Pᵢ μᵢ.
    pub fn mean(&self) -> f64 {
        let origin = self.most_probable().1.mean();
        origin + self.parts.iter().map(|(w, part)| w * (part.mean() - origin)).sum::<f64>()
    }

    /// The standard deviation, √(Σ Pᵢ (σᵢ² + (μᵢ - μ)²)).
    pub fn sd(&self) -> f64 {
        let mean = self.mean();
        let term = |&(weight, part): &(f64, &Marginal)| {
            weight.sqrt() * libm::hypot(part.sd(), part.mean() - mean)
        };
        self.parts.iter().map(term).fold(0.0, libm::hypot)
    }

    /// The range to plot, which is never empty.
    ///
    /// The less probable a model, the more of its tails is left out, and one with under 1/250 of
    /// the leading model's probability does not count. A point mass is kept clear of the ends.
    pub fn range(&self) -> (f64, f64) {
        let (most, leading) = self.most_probable();
        let (mut from, mut to) = (f64::INFINITY, f64::NEG_INFINITY);
        let mut points = Vec::new();
        for &(weight, part) in self.parts.iter().filter(|(w, _)| UNPLOTTED * most < 0.25 * w) {
            let (tail, (start, end)) = (UNPLOTTED * most / weight, part.range());
            if let Some(value) = part.as_point() {
                points.push(value);
                continue;
            }
            let trim = |wall: Option<f64>, inner: f64, outer: f64| {
                if wall.is_some() { 0.0 } else { part.quantile(inner) - part.quantile(outer) }
            };
            let walls = part.active_bounds();
            from = from.min(start + trim(walls.lower, tail, UNPLOTTED));
            to = to.max(end + trim(walls.upper, 1.0 - tail, 1.0 - UNPLOTTED));
        }
        let widened = |margin: f64| {
            let widen =
                |(from, to): (f64, f64), x: &f64| (from.min(x - margin), to.max(x + margin));
            points.iter().fold((from, to), widen)
        };
        let (start, end) = widened(0.0);
        if start < end { widened(0.05 * (end - start)) } else { leading.range() }
    }

    /// The values at which models fix the parameter, in ascending order.
    pub fn point_masses(&self) -> Vec<PointMass> {
        let mut masses: Vec<PointMass> = Vec::new();
        for (probability, value) in self.parts.iter().filter_map(|(w, p)| Some((*w, p.as_point()?)))
        {
            // A change of units may have rounded equal values differently.
            let place = masses.partition_point(|mass| mass.value < value - 1e-12 * value.abs());
            match masses.get_mut(place) {
                Some(mass) if mass.value <= value + 1e-12 * value.abs() => {
                    mass.probability = (mass.probability + probability).min(1.0);
                }
                _ => masses.insert(place, PointMass { value, probability }),
            }
        }
        masses
    }

    /// The density of the continuous part, which integrates to 1 less the point masses.
    pub fn density_at(&self, x: f64) -> f64 {
        self.parts.iter().map(|(weight, part)| weight * part.density_at(x)).sum()
    }

    /// The density between two values as a polyline, empty if there is none there.
    ///
    /// Narrow models keep their peaks. The line stops at the outermost active bounds, and steps
    /// vertically at the others.
    pub fn curve(&self, from: f64, to: f64) -> Vec<[f64; 2]> {
        Polyline::of(self.spreads(), (to - from) / CURVE_STEPS).between(from, to)
    }

    /// The value below which the share `p` of the probability lies, point masses included.
    pub fn quantile(&self, p: f64) -> f64 {
        let own = || self.parts.iter().map(|(_, part)| part.quantile(p));
        let mut low = own().fold(f64::INFINITY, f64::min);
        let mut high = own().fold(f64::NEG_INFINITY, f64::max);
        let reached = |x: f64| self.share_up_to(x) >= p - 1e-13;
        if reached(low) {
            return low;
        }
        for _ in 0..64 {
            let middle = low + (high - low) / 2.0;
            if middle <= low || middle >= high {
                break;
            }
            *(if reached(middle) { &mut high } else { &mut low }) = middle;
        }
        let mut points = self.parts.iter().filter_map(|(_, part)| part.as_point());
        points.find(|&value| low < value && value <= high).unwrap_or(high)
    }

    /// The probability at or below `x`.
    pub fn share_up_to(&self, x: f64) -> f64 {
        let share = |part: &Marginal| match part.spread() {
            Some(spread) => spread.quantiles.share_up_to(x),
            None => f64::from(u8::from(part.mean() <= x)),
        };
        self.parts.iter().map(|(weight, part)| weight * share(part)).sum()
    }

    /// The parts that are not points.
    pub(super) fn spreads(&self) -> impl Iterator<Item = (f64, &'a Spread)> {
        self.parts.iter().filter_map(|&(weight, part)| Some((weight, part.spread()?)))
    }

    /// The first of the most probable parts.
    pub(super) fn most_probable(&self) -> (f64, &'a Marginal) {
        let heavier = |best: (f64, _), &part: &(f64, _)| if part.0 > best.0 { part } else { best };
        self.parts.iter().fold(self.parts[0], heavier)
    }
}
