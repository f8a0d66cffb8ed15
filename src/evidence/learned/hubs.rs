//! Finds the few parameters that many others depend on, as in a hierarchical model.

use super::coordinates::{standard_packs, wall_count};
use super::folds::Fold;
use super::lanes::{self, Pack, Points, splat};
use crate::numeric::{Moments, finite_median};

/// With fewer parameters than this a flow over them all does as well.
const LEAST_PARAMETERS: usize = 12;
/// Each half is thinned to this many values in all, which bounds the time.
const MOST_VALUES: usize = 100_000;
/// In a short run many a tail looks like a wall. A true one has more effective rows than this
/// within so many σ of its end, where a normal has two or three.
const WALL_ROWS: f64 = 12.0;
const WALL_ZONE: f64 = 0.25;
/// The polynomials in more hubs than this would have too many terms.
const MOST_HUBS: usize = 4;
/// A hub's gain lies this many σ above the median gain, with σ from the median distance to it.
/// Once one has been found others are likely, and less will do.
const FIRST_SIGMAS: f64 = 4.5;
const LATER_SIGMAS: f64 = 4.0;
const SIGMA_PER_DEVIATION: f64 = 1.48;
/// Values are clipped at this many σ, so that one row cannot set a correlation.
const CLIP: f32 = 4.0;
/// The log width is fitted to ln(|x| + this), in σ, which has no long tail towards zero.
const SOFTENING: f32 = 0.02;
/// A correlation leaves at least this share of the variance, which keeps its gain finite.
const LEAST_RESIDUAL: f64 = 1e-4;

/// The columns that are hubs. `None` if none stands out, or if another column has a wall, which
/// the normal that it would be given reaches beyond. Both halves have a say in this choice.
pub(super) fn of(fold: &Fold) -> Option<Vec<usize>> {
    let d = Some(fold.fitting.columns.len()).filter(|&d| d >= LEAST_PARAMETERS)?;
    let [one, other] = [fold.fitting, fold.testing].map(|rows| rows.thinned(MOST_VALUES / d));
    let shares: Vec<f64> = one.shares.iter().chain(&other.shares).map(|x| 0.5 * x).collect();
    let column = |k: usize| [&one.columns[k][..], &other.columns[k]].concat();
    let effective_rows = fold.effective_run.min(shares.len() as f64);
    let standard = (0..d).map(|k| (k, standard_packs(&column(k), &shares).1)).collect();
    let hubs = standing_out(standard, &lanes::packed(&shares), effective_rows);
    let fits = |k: usize| hubs.contains(&k) || !has_wall(&column(k), &shares, effective_rows);
    (!hubs.is_empty() && (0..d).all(fits)).then_some(hubs)
}

fn has_wall(column: &[f64], shares: &[f64], effective_rows: f64) -> bool {
    let zone = WALL_ZONE * Moments::of(column, shares).sd;
    let is_crowded = |pick: fn(f64, f64) -> f64| {
        let end = column.iter().copied().fold(column[0], pick);
        let near = column.iter().zip(shares).filter(|(x, _)| (**x - end).abs() < zone);
        near.map(|(_, share)| share).sum::<f64>() * effective_rows > WALL_ROWS
    };
    wall_count(column, shares) > 0 && (is_crowded(f64::min) || is_crowded(f64::max))
}

/// The hubs among the columns that are `left`, each given with its place.
///
/// A column's gain is what the others' log likelihood would rise by, if their means and their widths
/// followed it. The column that stands out is taken, both are regressed on it, and so on.
fn standing_out(
    mut left: Vec<(usize, Vec<Pack>)>,
    weights: &[Pack],
    effective_rows: f64,
) -> Vec<usize> {
    let mut hubs = Vec::new();
    while hubs.len() < MOST_HUBS {
        let gains = gains(&left, weights);
        let even = vec![1.0; gains.len()];
        let usual = finite_median(&gains, &even);
        let distances: Vec<f64> = gains.iter().map(|gain| (gain - usual).abs()).collect();
        let chance = (gains.len() as f64).sqrt() / effective_rows;
        let sigma = (SIGMA_PER_DEVIATION * finite_median(&distances, &even)).max(chance);
        let sigmas = if hubs.is_empty() { FIRST_SIGMAS } else { LATER_SIGMAS };
        let best = (0..gains.len()).max_by(|&a, &b| gains[a].total_cmp(&gains[b]));
        let Some(best) = best.filter(|&k| gains[k] > usual + sigmas * sigma) else { break };
        let (place, hub) = left.remove(best);
        let hub = standardised(&hub, weights);
        for (_, column) in &mut left {
            let slope =
                |of: &[Pack]| splat(lanes::mean(&lanes::zip(of, &hub, |x, y| x * y), weights));
            let centre = slope(column);
            let errors = standardised(&lanes::zip(column, &hub, |x, y| x - centre * y), weights);
            let ln_size = |&x: &Pack| lanes::ln(x.abs() + lanes::all(SOFTENING));
            let widening = slope(&errors.iter().map(ln_size).collect::<Vec<_>>());
            *column = lanes::zip(&errors, &hub, |x, y| x * lanes::exp(-widening * y));
        }
        hubs.push(place);
    }
    hubs
}

fn gains(columns: &[(usize, Vec<Pack>)], weights: &[Pack]) -> Vec<f64> {
    let of = |change: fn(Pack) -> Pack| -> Vec<Vec<Pack>> {
        let clipped = |x: Pack| change(x.max(lanes::all(-CLIP)).min(lanes::all(CLIP)));
        let one = |(_, column): &(usize, Vec<Pack>)| {
            let changed: Vec<Pack> =
                standardised(column, weights).into_iter().map(clipped).collect();
            standardised(&changed, weights)
        };
        columns.iter().map(one).collect()
    };
    let (values, sizes) = (of(|x| x), of(Pack::abs));
    let responses = [&values, &sizes].map(|columns| Points::from_packs(columns));
    let gain = |(i, column): (usize, &Vec<Pack>)| {
        let weighted = lanes::zip(column, weights, |x, w| x * w);
        let correlations =
            responses.iter().flat_map(|set| set.weighted_sum(&weighted).into_iter().enumerate());
        let others = correlations.filter(|(j, _)| *j != i);
        others.map(|(_, rho)| -0.5 * libm::log((1.0 - rho * rho).max(LEAST_RESIDUAL))).sum()
    };
    values.iter().enumerate().map(gain).collect()
}

fn standardised(column: &[Pack], weights: &[Pack]) -> Vec<Pack> {
    let mean = splat(lanes::mean(column, weights));
    let squares: Vec<Pack> = column.iter().map(|&x| (x - mean) * (x - mean)).collect();
    let scale = splat(1.0 / lanes::mean(&squares, weights).sqrt());
    column.iter().map(|&x| (x - mean) * scale).collect()
}
