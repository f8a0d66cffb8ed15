//! Heavy tails, for which one kernel on one even grid cannot serve both the core and the tails.

use super::coordinate::Coordinate;
use super::quantiles::Quantiles;
use crate::chain::Bounds;

/// Tails are heavy when the central 99% is this many times as wide as the central 50%. That ratio
/// is 3.8 for a Gaussian, 4.8 for an exponential, 6.5 for χ² with one degree of freedom, 9 for a
/// log-normal with σ = 1 and 64 for a Cauchy distribution.
const HEAVY_RATIO: f64 = 8.0;

/// With fewer effective rows than this, the ends of the central 99% are single rows.
const FEWEST_ROWS: f64 = 200.0;

/// A linear axis cannot show the core when the lowest 97.5% is this many cores wide. That is 35
/// for a half-Cauchy distribution, and 84 for a log-normal with σ = 2.
const LOG_RATIO: f64 = 60.0;

/// Samples end abruptly when 1% of them are within this many cores of the outermost. A Gaussian's
/// are about one core away.
const ABRUPT_END: f64 = 0.2;

/// The plotted range holds this many cores on each side, and all but this share of each tail.
const PLOTTED_CORES: f64 = 8.0;
const UNPLOTTED: f64 = 0.02;

/// The shortest stretch between deciles that holds 40% of a heavy-tailed distribution.
#[derive(Debug, Clone, Copy)]
pub(super) struct Core {
    centre: f64,
    width: f64,
}

impl Core {
    /// `None` unless the tails are heavy. `rows` is Kish's effective number.
    pub fn of(quantiles: &Quantiles, rows: f64) -> Option<Self> {
        let central =
            |share: f64| quantiles.at(0.5 + share / 2.0) - quantiles.at(0.5 - share / 2.0);
        let stretch = |decile: u8| {
            let [from, to] = [decile, decile + 4].map(|k| quantiles.at(f64::from(k) / 10.0));
            Self { centre: (from + to) / 2.0, width: to - from }
        };
        let core = (0..7).map(stretch).min_by(|a, b| a.width.total_cmp(&b.width))?;
        let is_heavy = rows >= FEWEST_ROWS && central(0.99) > HEAVY_RATIO * central(0.5);
        (is_heavy && (central(1.0) / core.width).is_finite()).then_some(core)
    }

    /// The logarithm, if the samples are positive and a linear axis cannot show them.
    pub fn coordinate(self, quantiles: &Quantiles, may_be_log: bool) -> Coordinate {
        let least = quantiles.at(0.0);
        let spans_decades = quantiles.at(0.975) - least > LOG_RATIO * self.width;
        if may_be_log && spans_decades && least > 0.0 && least < self.width {
            Coordinate::Log
        } else {
            Coordinate::Asinh { centre: self.centre, scale: self.width }
        }
    }

    /// The prior's bounds, and one wherever the samples end abruptly: at 0 if that is just beyond.
    pub fn bounds(self, quantiles: &Quantiles, prior: Bounds) -> Bounds {
        let near = ABRUPT_END * self.width;
        let abrupt = |outermost: f64, inner: f64| {
            let (end, inner) = (quantiles.at(outermost), quantiles.at(inner));
            let is_at_zero = end.abs() < near && end * (inner - end) > 0.0;
            ((inner - end).abs() < near).then_some(if is_at_zero { 0.0 } else { end })
        };
        Bounds {
            lower: abrupt(0.0, 0.01).or(prior.lower),
            upper: abrupt(1.0, 0.99).or(prior.upper),
        }
    }
}

/// The part of `range` that leaves the core visible on a linear axis. All is in u = asinh.
pub(super) fn plotted(quantiles: &Quantiles, range: (f64, f64)) -> (f64, f64) {
    let reach = libm::asinh(PLOTTED_CORES);
    (
        range.0.max(quantiles.at(UNPLOTTED).min(-reach)),
        range.1.min(quantiles.at(1.0 - UNPLOTTED).max(reach)),
    )
}
