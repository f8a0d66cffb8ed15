//! Where to cut the circle of a periodic parameter, so that its limits can be found as on a line.

use crate::chain::Interval;
use crate::marginals::{Circular, Marginal, turn_around, wrapped};
use std::f64::consts::TAU;

/// The circle is searched in steps of 5°.
const ARCS: usize = 72;

/// The concentration of the von Mises kernel that smooths the search: σ is about 30°, which
/// ignores noise and still finds the gap between two or three modes.
const CONCENTRATION: f64 = 4.0;

/// A figure keeps the turn of the files when the smoothed density at its ends exceeds the least
/// by under this share of the greatest.
const EVEN_ENOUGH: f64 = 0.25;

/// The circular moment of weighted parts, if any of them is periodic. The mean is given beside a
/// value that a part fixes, so that the value can be quoted as it is.
pub(super) fn circular(parts: &[(f64, &Marginal)]) -> Option<Circular> {
    let turn = parts.iter().find_map(|(_, part)| part.circular())?.turn;
    let moment = |&(weight, part): &(f64, &Marginal)| {
        let own = part.circular().map(|own| own.variance);
        [weight, part.mean(), own.unwrap_or_else(|| Circular::variance_for(part.sd(), turn))]
    };
    let found = Circular::of(parts.iter().map(moment), turn);
    let fixed = parts.iter().find_map(|(_, part)| part.as_point());
    let near = fixed.map_or(turn, |value| turn_around(value, turn.width()));
    Some(Circular { mean: wrapped(found.mean, near), ..found })
}

/// The smoothed density at the start of each arc of the turn.
fn smoothed(parts: &[(f64, &Marginal)], turn: Interval) -> [f64; ARCS] {
    let mut masses = [0.0; ARCS];
    for (weight, part) in parts {
        for k in 0..ARCS {
            let x = wrapped(part.quantile((k as f64 + 0.5) / ARCS as f64), turn);
            masses[((x - turn.lower) / turn.width() * ARCS as f64).round() as usize % ARCS] +=
                weight;
        }
    }
    let kernel: [f64; ARCS] =
        std::array::from_fn(|k| libm::exp(CONCENTRATION * libm::cos(TAU * k as f64 / ARCS as f64)));
    std::array::from_fn(|at| (0..ARCS).map(|k| kernel[k] * masses[(at + k) % ARCS]).sum())
}

/// The turn that holds the mean and starts where the density is least.
pub(super) fn window(parts: &[(f64, &Marginal)], circular: Circular) -> Interval {
    let (turn, period) = (circular.turn, circular.turn.width());
    let density = smoothed(parts, turn);
    let least = (0..ARCS).min_by(|&a, &b| density[a].total_cmp(&density[b])).unwrap_or(0);
    let cut = turn.lower + period * least as f64 / ARCS as f64;
    let lower = wrapped(cut, Interval { lower: circular.mean - period, upper: circular.mean });
    Interval { lower, upper: lower + period }
}

/// The turn to draw: that of the files, unless its ends would cut through a peak.
pub(super) fn plotted_window(parts: &[(f64, &Marginal)], circular: Circular) -> Interval {
    let density = smoothed(parts, circular.turn);
    let least = density.into_iter().fold(f64::INFINITY, f64::min);
    let most = density.into_iter().fold(0.0, f64::max);
    let is_broad = circular.moments().sd > circular.turn.width() / 8.0;
    if is_broad && density[0] - least < EVEN_ENOUGH * most {
        circular.turn
    } else {
        window(parts, circular)
    }
}
