//! Credible limits: GetDist's rules for one model, extended to an average.
//!
//! The density decides the kind of limit and the ends of a shortest interval. Every other limit is
//! a quantile of the samples. docs/limits.md states the rules.

use super::level_sets::LevelSets;
use super::mixture::{Mixture, PointMass};
use super::polyline::Polyline;
use crate::marginals::{Coordinate, Marginal, Spread};
use crate::numeric::normal_quantile;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

/// Equal tails are quoted when the densities at their ends differ by less than this share of the peak.
const EVEN_ENDS: f64 = 0.05;

/// A model is left out of the density's shape while its probability is under this share of what
/// the widest interval leaves out: 0.05% for 95% limits. It counts in full from twice that.
const NEGLIGIBLE: f64 = 0.01;

/// One model's bound is a bound of the average while the probability beyond it is under this share
/// of what the interval leaves out.
const BEYOND_BOUND: f64 = 0.1;

/// An average's σ describes its limits while it is within this share of their half-width.
const GAUSSIAN_SD: f64 = 0.2;

/// A model decides the coordinate and the rule of an average's limits from this share of the
/// leading model's probability.
const DECISIVE: f64 = 0.05;

/// The shortest interval is sought among this many ways to share what it leaves out between its
/// two tails.
const TAIL_SHARES: u32 = 100;

/// Equal tails stand for the shortest interval while they are at most this much wider. They are
/// less noisy.
const NEARLY_SHORTEST: f64 = 1.1;

/// Which limits to quote.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct LimitRule {
    /// The probabilities that the limits hold, each between 0 and 1.
    pub levels: Vec<f64>,
    /// Always quote two limits with equal probability beyond each, in place of GetDist's rules.
    pub equal_tail: bool,
}

impl Default for LimitRule {
    fn default() -> Self {
        Self { levels: vec![0.68, 0.95], equal_tail: false }
    }
}

/// A credible interval. An open side is `None`; with both open there is no constraint.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Limit {
    /// The probability inside. A point mass at an end may make it more.
    pub level: f64,
    /// The lower limit.
    pub lower: Option<f64>,
    /// The upper limit. It equals the lower when one point mass holds the whole level.
    pub upper: Option<f64>,
}

impl Limit {
    /// Whether the level is 68%. Mean ± σ is read as that, so it may stand for no other.
    pub(super) fn is_one_sigma(&self) -> bool {
        (0.675..0.685).contains(&self.level)
    }
}

/// All that is quoted of one parameter.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Constraint {
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub sd: f64,
    /// One limit for each level of the rule.
    pub limits: Vec<Limit>,
    /// The values at which models fix the parameter, and those of a discrete one.
    pub point_masses: Vec<PointMass>,
    /// Whether the density has peaks with a deep valley between them, which an interval may span.
    pub separate_modes: bool,
    /// When the 68% level is printed as mean ± σ.
    pub quote_sd: QuoteSd,
}

/// When mean ± σ stands in for a pair of limits.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum QuoteSd {
    /// When the limits are nearly symmetric about the mean, which is GetDist's rule.
    #[default]
    IfSymmetric,
    /// Whatever the limits.
    Always,
    /// Never, because averaging or a long tail has made σ a poor guide to the limits.
    Never,
}

type Ends = (Option<f64>, Option<f64>);

impl Mixture<'_> {
    /// The moments and limits.
    pub fn constraint(&self, rule: &LimitRule) -> Constraint {
        let point_masses = self.point_masses();
        let shape = Continuous::of(self, rule.levels.iter().copied().fold(0.95, f64::max));
        let limit = |&level: &f64| {
            let enough = point_masses.iter().filter(|mass| mass.probability >= level);
            let heaviest = enough.reduce(|a, b| if b.probability > a.probability { b } else { a });
            let (lower, upper) = match (heaviest, &shape) {
                _ if rule.equal_tail => self.equal_tails(level),
                (Some(mass), _) => (Some(mass.value), Some(mass.value)),
                (None, Some(shape)) if shape.by_quantiles => self.shortest(level),
                (None, Some(shape)) => shape.ends(self, level),
                (None, None) => self.equal_tails(level),
            };
            Limit { level, lower, upper }
        };
        let limits: Vec<Limit> = rule.levels.iter().map(limit).collect();
        Constraint {
            quote_sd: self.quote_sd(limits.iter().find(|limit| limit.is_one_sigma())),
            mean: self.mean(),
            sd: self.sd(),
            limits,
            separate_modes: shape.as_ref().is_some_and(|shape| shape.polyline.has_separate_modes()),
            point_masses,
        }
    }

    fn quote_sd(&self, one_sigma: Option<&Limit>) -> QuoteSd {
        let sd = self.sd();
        let differs = |other: f64, share: f64| (sd - other).abs() > share * other;
        let half_width = one_sigma.and_then(|limit| Some((limit.upper? - limit.lower?) / 2.0));
        let leading = self.most_probable().1;
        let misleads = (differs(leading.sd(), 0.01) || leading.coordinate() != Coordinate::Linear)
            && half_width.is_some_and(|half| differs(half, GAUSSIAN_SD));
        if misleads { QuoteSd::Never } else { QuoteSd::IfSymmetric }
    }

    /// The shortest interval that holds `level` of the samples. It is open on a side where it
    /// would end at the outermost sample.
    fn shortest(&self, level: f64) -> Ends {
        let ends = |step: u32| {
            let below = (1.0 - level) * f64::from(step) / f64::from(TAIL_SHARES);
            (self.quantile(below), self.quantile(below + level))
        };
        let widths: Vec<f64> = (0..=TAIL_SHARES).map(ends).map(|(from, to)| to - from).collect();
        let width = |step: u32| widths[step as usize];
        let best = (0..=TAIL_SHARES).min_by(|&a, &b| width(a).total_cmp(&width(b))).unwrap_or(0);
        match best {
            _ if width(TAIL_SHARES / 2) <= NEARLY_SHORTEST * width(best) => self.equal_tails(level),
            0 => (None, Some(self.quantile(level))),
            TAIL_SHARES => (Some(self.quantile(1.0 - level)), None),
            _ => (Some(ends(best).0), Some(ends(best).1)),
        }
    }

    fn equal_tails(&self, level: f64) -> Ends {
        (Some(self.quantile((1.0 - level) / 2.0)), Some(self.quantile((1.0 + level) / 2.0)))
    }
}

/// The continuous part of a mixture, without its negligible models.
struct Continuous<'a> {
    /// With weights that sum to 1.
    continuous: Mixture<'a>,
    /// The coordinate of the polyline.
    coordinate: Coordinate,
    /// Whether the limits come from the samples alone: for heavy tails, and for models whose
    /// densities are in different coordinates.
    by_quantiles: bool,
    polyline: Polyline,
    level_sets: LevelSets,
}

impl<'a> Continuous<'a> {
    fn of(mixture: &'a Mixture, widest_level: f64) -> Option<Self> {
        let floor = NEGLIGIBLE * (1.0 - widest_level);
        let tapered = |(weight, part): &'a (f64, Cow<Marginal>)| {
            part.spread().map(|_| (weight * (weight / floor - 1.0).clamp(0.0, 1.0), &**part))
        };
        let continuous =
            Mixture::new(&mixture.parts.iter().filter_map(tapered).collect::<Vec<_>>())?;
        let least = DECISIVE * continuous.most_probable().0;
        let decisive = || continuous.spreads().filter(|part| part.0 >= least).map(|part| part.1);
        let axes =
            decisive().map(|part| (part.coordinate, (part.quantile(0.0), part.quantile(1.0))));
        let coordinate = Coordinate::shared(&axes.collect::<Vec<_>>());
        let by_quantiles = decisive().any(|part| part.heavy_tails || part.coordinate != coordinate);
        let polyline = Polyline::of(continuous.spreads(), 0.0, coordinate);
        let level_sets = polyline.level_sets();
        Some(Self { continuous, coordinate, by_quantiles, level_sets, polyline })
    }

    /// The limits of `whole`, of which this is the continuous part.
    fn ends(&self, whole: &Mixture, level: f64) -> Ends {
        let at_walls =
            self.walls(level).map(|wall| wall.map_or(-1.0, |x| self.polyline.height_at(x)));
        let gaussian_edge = libm::exp(-0.5 * normal_quantile((1.0 + level) / 2.0).powi(2));
        if at_walls.iter().all(|&height| height > gaussian_edge * self.level_sets.peak) {
            return (None, None);
        }
        let height = self.level_sets.height_holding(level);
        match at_walls.map(|at_wall| at_wall >= height) {
            [true, true] => (None, None),
            [true, false] => (None, Some(whole.quantile(level))),
            [false, true] => (Some(whole.quantile(1.0 - level)), None),
            [false, false] => self.two_sided(whole, level, height),
        }
    }

    fn two_sided(&self, whole: &Mixture, level: f64, height: f64) -> Ends {
        let has_points = whole.parts.iter().any(|(_, part)| part.as_point().is_some());
        let (lower, upper) = if has_points { &self.continuous } else { whole }.equal_tails(level);
        let at =
            |end: Option<f64>| end.map_or(0.0, |x| self.polyline.height_at(self.coordinate.at(x)));
        let uneven = (at(lower) - at(upper)).abs() >= EVEN_ENDS * self.level_sets.peak;
        let values = |(from, to)| (self.coordinate.value(from), self.coordinate.value(to));
        match self.polyline.crossings(height).filter(|_| uneven).map(values) {
            // Each tail keeps the probability that it has without the point masses.
            Some((lower, upper)) if has_points => {
                let moved = |end: f64| Some(whole.quantile(self.continuous.share_up_to(end)));
                (moved(lower), moved(upper))
            }
            Some((lower, upper)) => (Some(lower), Some(upper)),
            None if has_points => whole.equal_tails(level),
            None => (lower, upper),
        }
    }

    /// On each side, the bound of the most probable model that has next to nothing beyond it.
    fn walls(&self, level: f64) -> [Option<f64>; 2] {
        let wall = |of: fn(&Spread) -> Option<f64>, beyond: fn(&Spread, f64) -> f64| {
            let outside = |wall: f64| -> f64 {
                let others = self.continuous.spreads().filter(|(_, part)| of(part) != Some(wall));
                others
                    .map(|(weight, part)| weight * beyond(part, self.coordinate.value(wall)))
                    .sum()
            };
            let walls = self
                .continuous
                .spreads()
                .filter(|(_, part)| part.coordinate == self.coordinate)
                .filter_map(|(weight, part)| Some((weight, of(part)?)));
            let tight = walls.filter(|&(_, wall)| outside(wall) <= BEYOND_BOUND * (1.0 - level));
            tight.reduce(|a, b| if b.0 > a.0 { b } else { a }).map(|(_, wall)| wall)
        };
        [
            wall(|part| part.walls.lower, |part, x| part.share_up_to(x)),
            wall(|part| part.walls.upper, |part, x| 1.0 - part.share_up_to(x)),
        ]
    }
}
