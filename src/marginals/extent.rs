//! A parameter's scale, plotted range and active bounds, by GetDist's rules.
//!
//! The constants are GetDist's, unless their comments say otherwise.

use super::quantiles::Quantiles;
use crate::chain::{Bounds, Interval};

/// The distance from the 30th to the 70th percentile of a unit Gaussian.
const CENTRAL_GAP: f64 = 1.049;

/// The grid stops this many plotted ranges beyond the plotted range, so that a few far rows
/// cannot take its resolution. GetDist's grid follows them.
const REACH: f64 = 4.0;

/// The share of the weight beyond each end of the bulk.
pub(super) const TAIL: f64 = 0.001;

/// The plotted range goes this many scales beyond the bulk, and a bound within it is active.
pub(super) const RANGE_MARGIN: f64 = 0.8;

/// A bound is also active when the outermost sample is within this many scales of it.
const SAMPLE_MARGIN: f64 = 0.4;

/// Samples may cross a bound by this many scales, through rounding in the files. Not in GetDist.
const BOUND_ROUNDING: f64 = 0.1;

/// The 1D grid goes this share of the plotted range beyond the samples.
const GRID_MARGIN: f64 = 0.1;

/// A density is flat when its central gaps are all within this factor of the narrowest.
const FLAT_GAPS: f64 = 1.5;

/// A central gap under this many σ, or under [`GAP_ROUNDING`] of that share of the median, is one
/// repeated value. Not in GetDist, whose scale is then 0.
const LEAST_GAP: f64 = 1e-9;
const GAP_ROUNDING: f64 = 1e-4;

/// Where a parameter's samples lie.
#[derive(Debug, Clone, Copy)]
pub(super) struct Extent {
    /// The standard deviation, or less when the density has a narrower feature.
    pub scale: f64,
    /// The range to plot.
    pub range: (f64, f64),
    /// The prior bounds that the samples come close to.
    pub walls: Bounds,
    /// The plotted range, widened to the outermost samples.
    pub cover: (f64, f64),
    /// Whether the range is a whole turn, whose ends are one point.
    pub is_closed: bool,
}

impl Extent {
    pub fn of(quantiles: &Quantiles, sd: f64, prior: Bounds) -> Self {
        let scale = feature_scale(quantiles, sd);
        // How far inside a bound the bulk and the outermost sample are. A bound that the samples
        // cross by more than rounding is no bound of theirs.
        let is_active = |bulk: f64, outermost: f64| {
            (bulk <= RANGE_MARGIN * scale || outermost <= SAMPLE_MARGIN * scale)
                && outermost > -BOUND_ROUNDING * scale
        };
        let [least, low, high, most] = [0.0, TAIL, 1.0 - TAIL, 1.0].map(|p| quantiles.at(p));
        let walls = Bounds {
            lower: prior.lower.filter(|b| is_active(low - b, least - b)).map(|b| b.min(least)),
            upper: prior.upper.filter(|b| is_active(b - high, b - most)).map(|b| b.max(most)),
        };
        let range = (
            walls.lower.unwrap_or(low - RANGE_MARGIN * scale),
            walls.upper.unwrap_or(high + RANGE_MARGIN * scale),
        );
        let reach = REACH * (range.1 - range.0);
        let cover =
            (least.max(range.0 - reach).min(range.0), most.min(range.1 + reach).max(range.1));
        Self { scale, range, walls, cover, is_closed: false }
    }

    /// The whole turn `window` of a periodic parameter, if the grid would reach its ends.
    pub fn within(self, window: Option<Interval>) -> Self {
        let (from, to) = self.grid();
        match window.filter(|window| from < window.lower || to > window.upper) {
            Some(Interval { lower, upper }) => {
                Self { range: (lower, upper), cover: (lower, upper), is_closed: true, ..self }
            }
            None => self,
        }
    }

    /// `span` with a margin, a share of the plotted range, on each side that has no wall.
    pub fn padded(&self, span: (f64, f64), share: f64) -> (f64, f64) {
        let margin = if self.is_closed { 0.0 } else { share * (self.range.1 - self.range.0) };
        (self.walls.lower.unwrap_or(span.0 - margin), self.walls.upper.unwrap_or(span.1 + margin))
    }

    /// The ends of the one-dimensional grid.
    pub fn grid(&self) -> (f64, f64) {
        self.padded(self.cover, GRID_MARGIN)
    }
}

/// The width of the narrowest stretch between deciles that holds 40% of the weight, in Gaussian σ.
fn feature_scale(quantiles: &Quantiles, sd: f64) -> f64 {
    let decile = |k: u8| quantiles.at(f64::from(k) / 10.0);
    let gaps = || (0..7).map(|k| decile(k + 4) - decile(k));
    let narrowest = gaps().fold(f64::INFINITY, f64::min) / CENTRAL_GAP;
    if gaps().all(|gap| gap > CENTRAL_GAP * sd && gap < FLAT_GAPS * narrowest) {
        narrowest
    } else if narrowest > LEAST_GAP * sd.max(GAP_ROUNDING * decile(5).abs()) {
        narrowest.min(sd)
    } else {
        // One repeated value holds 40% of the weight.
        sd
    }
}
