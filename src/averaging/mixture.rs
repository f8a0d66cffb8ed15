//! One parameter's posterior, averaged over models.

use super::periodic;
use super::polyline::Polyline;
use crate::chain::Interval;
use crate::marginals::{Circular, Coordinate, Marginal, Spread};
use crate::numeric::Moments;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

/// The share of the leading model's probability that a plotted range leaves out on each side.
const UNPLOTTED: f64 = 0.001;

/// A curve has about this many steps across the range asked for, and more on narrow peaks.
const CURVE_STEPS: f64 = 200.0;

/// Bisection ends sooner, at neighbouring numbers, unless the parts lie 20 decades apart.
const BISECTIONS: usize = 128;

/// Probability at a single value, from models that fix the parameter or in which it is discrete.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PointMass {
    /// The value.
    pub value: f64,
    /// Its probability.
    pub probability: f64,
}

/// A weighted sum of models' posteriors for one parameter. One model is a mixture of one.
#[derive(Debug, Clone)]
pub struct Mixture<'a> {
    /// The models' posteriors, with positive weights that sum to 1.
    models: Vec<(f64, &'a Marginal)>,
    /// The same as points and densities on a line: each discrete value is a point, and a periodic
    /// parameter lies in one turn.
    pub(super) parts: Vec<(f64, Cow<'a, Marginal>)>,
    circular: Option<Circular>,
}

impl<'a> Mixture<'a> {
    /// Normalises the weights and drops the parts without any. `None` if none is left.
    pub fn new(parts: &[(f64, &'a Marginal)]) -> Option<Self> {
        let positive = || parts.iter().filter(|(weight, _)| *weight > 0.0 && weight.is_finite());
        let total: f64 = positive().map(|(weight, _)| weight).sum();
        let parts = positive().map(|&(weight, part)| (weight / total, part));
        let parts: Vec<_> = parts.filter(|(weight, _)| *weight > 0.0).collect();
        (!parts.is_empty()).then(|| Self::on_a_line(parts, None))
    }

    /// One model's posterior alone.
    pub fn of(only: &'a Marginal) -> Self {
        Self::on_a_line(vec![(1.0, only)], None)
    }

    fn on_a_line(models: Vec<(f64, &'a Marginal)>, window: Option<Interval>) -> Self {
        let circular = periodic::circular(&models);
        let window = window.or_else(|| circular.map(|own| periodic::window(&models, own)));
        let mut parts = Vec::new();
        for &(weight, model) in &models {
            let points = model
                .atoms()
                .iter()
                .map(|atom| (weight * atom.probability, Cow::Owned(Marginal::point(atom.value))));
            parts.extend(
                points.chain(model.atoms().is_empty().then_some((weight, Cow::Borrowed(model)))),
            );
        }
        if let Some(window) = window {
            parts.iter_mut().for_each(|(_, part)| *part = Cow::Owned(part.in_window(window)));
        }
        Self { models, parts, circular }
    }

    /// The same mixture of a periodic parameter, in another turn.
    pub(crate) fn in_window(self, window: Option<Interval>) -> Self {
        if window.is_some() { Self::on_a_line(self.models, window) } else { self }
    }

    /// The turn in which to draw a periodic parameter.
    pub(crate) fn plotted_window(&self) -> Option<Interval> {
        self.circular.map(|circular| periodic::plotted_window(&self.models, circular))
    }

    /// The period, if the parameter is periodic.
    pub(crate) fn period(&self) -> Option<f64> {
        self.circular.map(|circular| circular.turn.width())
    }

    /// The mean and the standard deviation.
    pub fn moments(&self) -> Moments {
        Moments { mean: self.mean(), sd: self.sd() }
    }

    /// The mean, Σ Pᵢ μᵢ; the circular mean if the parameter is periodic.
    pub fn mean(&self) -> f64 {
        if let Some(circular) = self.circular {
            return circular.mean;
        }
        let origin = self.most_probable().1.mean();
        origin + self.parts.iter().map(|(w, part)| w * (part.mean() - origin)).sum::<f64>()
    }

    /// The standard deviation, √(Σ Pᵢ (σᵢ² + (μᵢ - μ)²)); the circular one if it is periodic.
    pub fn sd(&self) -> f64 {
        if let Some(circular) = self.circular {
            return circular.moments().sd;
        }
        let mean = self.mean();
        let term = |(weight, part): &(f64, Cow<Marginal>)| {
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
        for (weight, part) in self.parts.iter().filter(|(w, _)| UNPLOTTED * most < 0.25 * w) {
            let (tail, (start, end)) = (UNPLOTTED * most / weight, part.range());
            if let Some(value) = part.as_point() {
                points.push(value);
                continue;
            }
            let trim = |wall: Option<f64>, inner: f64, outer: f64| {
                let is_fixed = wall.is_some() || part.coordinate() != Coordinate::Linear;
                if is_fixed { 0.0 } else { part.quantile(inner) - part.quantile(outer) }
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

    /// The values at which models fix the parameter, and those of a discrete one, in ascending order.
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
        self.models.iter().map(|(weight, part)| weight * part.density_at(x)).sum()
    }

    /// The density between two values as a polyline, empty if there is none there.
    ///
    /// Narrow models keep their peaks. The line stops at the outermost active bounds, and steps
    /// vertically at the others.
    pub fn curve(&self, from: f64, to: f64) -> Vec<[f64; 2]> {
        self.curve_in(Coordinate::Linear, from, to)
    }

    /// As [`Self::curve`], for the probability in a unit of `coordinate`.
    pub(crate) fn curve_in(&self, coordinate: Coordinate, from: f64, to: f64) -> Vec<[f64; 2]> {
        let (from, to) = (coordinate.at(from), coordinate.at(to));
        let line = Polyline::of(self.spreads(), (to - from) / CURVE_STEPS, coordinate);
        line.between(from, to)
            .into_iter()
            .map(|[u, height]| [coordinate.value(u), height])
            .collect()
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
        for _ in 0..BISECTIONS {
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
            Some(spread) => spread.share_up_to(x),
            None => f64::from(u8::from(part.mean() <= x)),
        };
        self.parts.iter().map(|(weight, part)| weight * share(part)).sum()
    }

    /// The parts that are not points.
    pub(super) fn spreads(&self) -> impl Iterator<Item = (f64, &Spread)> {
        self.parts.iter().filter_map(|(weight, part)| Some((*weight, part.spread()?)))
    }

    /// The first of the most probable parts.
    pub(super) fn most_probable(&self) -> (f64, &Marginal) {
        let mut best = &self.parts[0];
        self.parts.iter().for_each(|part| best = if part.0 > best.0 { part } else { best });
        (best.0, &best.1)
    }
}
