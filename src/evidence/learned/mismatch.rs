//! Finds the lines and planes in which the rows, reweighted by φ/(Lπ), differ from φ's draws.
//!
//! The two have one distribution wherever the posterior is not zero, whatever φ is. So a
//! difference shows either mass of φ that no row covers, or rows that do not follow Lπ.

use super::affine::moments;
use super::cuts::{Weighted, difference};
use super::emptiness::{empty_half_plane, empty_square};
use super::histogram::{Divergence, Histograms, RowCounts};
use super::lanes::{self, ONE, Pack, Total, accumulate, splat};
use crate::evidence::algebra;
use crate::numeric::{argsort, dot};

/// The cells of the finest grid on a line, and along each axis of the finest in a plane.
const LINE_CELLS: usize = 256;
const PLANE_SIDE: usize = 16;
/// Planes are spanned by pairs of at most this many parameters, which bounds the time.
const MOST_PAIRED: usize = 18;
/// Empty half-planes take longer, and are sought among this many.
const MOST_FOR_HALF_PLANES: usize = 10;
/// Beside the parameters, the directions are the one in which the means differ and this many in
/// which the variances differ most.
const VARIANCE_DIRECTIONS: usize = 2;
/// Having been chosen for their difference, they seem this much more significant than they are.
const CHOSEN_SIGMAS: f64 = 1.0;
/// Those are not sought among more parameters than this, where they would be mostly noise.
const MOST_FOR_VARIANCES: usize = 24;
/// A parameter has light tails if its kurtosis is this many σ below a normal's, or clearly so.
const FLAT_SIGMAS: f64 = 0.5;
const CLEARLY_FLAT_SIGMAS: f64 = 2.0;
/// Two directions span a plane if the sine of their angle is above this.
const LEAST_SINE: f64 = 1e-3;
/// A cell's radius is given as at least this many σ, as a wall that starts steeper cannot move.
const LEAST_RADIUS: f64 = 0.2;
/// x/√(x² + this) is near enough to 2Φ(x) - 1 that a normal fills a grid about evenly.
const SQUASH: f64 = 1.2;

/// A line or a plane, and the difference in it.
#[derive(Clone)]
pub(super) struct View {
    /// The places of its directions in [`Mismatch::directions`].
    pub places: Vec<usize>,
    pub divergence: Divergence,
}

impl View {
    /// The centre of the cell that most lacks rows and its radius, in orthonormal coordinates.
    pub fn emptiest(&self) -> ([f64; 2], f64) {
        let Divergence { emptiest, cell_width, .. } = self.divergence;
        let unsquashed = |u: f64| (2.0 * u - 1.0) * (SQUASH / (4.0 * u * (1.0 - u))).sqrt();
        let centre = emptiest.map(unsquashed);
        let inner = emptiest.map(|u| unsquashed(u + 0.5 * cell_width * (0.5 - u).signum()));
        let radii = (0..self.places.len()).map(|k| (centre[k] - inner[k]).abs());
        (centre, radii.fold(f64::MAX, f64::min).max(LEAST_RADIUS))
    }
}

/// The views, from the most significant to the least.
pub(super) struct Mismatch {
    /// Unit directions in whitened coordinates: each parameter's, and then others.
    pub directions: Vec<Vec<f64>>,
    pub views: Vec<View>,
    /// The parameters with lighter tails than a normal's, as those inside a ball have.
    pub flat: Vec<usize>,
    pub clearly_flat: Vec<usize>,
}

/// The fitting rows, the testing rows and the draws, along one direction.
type Components = [Vec<Pack>; 3];

impl Mismatch {
    /// Compares the fitting rows, the testing rows and the draws in `sets`. Empty half-planes are
    /// sought only if φ `may_mimic_cuts`, which leaves slivers that no grid shows.
    pub fn of(
        sets: [&Weighted; 3],
        axes: &[Vec<f64>],
        effective_rows: f64,
        may_mimic_cuts: bool,
    ) -> Self {
        let directions = [axes.to_vec(), differing_directions(sets[0], sets[2])].concat();
        let [a, b, c] = sets.map(|set| set.points.project_all(&directions));
        let along: Vec<Components> =
            a.into_iter().zip(b).zip(c).map(|((a, b), c)| [a, b, c]).collect();
        let even = |x: &Vec<Pack>| x.iter().map(|&x| squashed(x)).collect();
        let even: Vec<Components> = along.iter().map(|sets| sets.each_ref().map(even)).collect();
        let (rows, draws) = (sets[0].count().min(sets[1].count()), sets[2].count());
        let counts = RowCounts { distinct: rows, independent: effective_rows, draws: 0.5 * draws };
        let independent = 2.0 * effective_rows.min(rows);
        let line = |k: usize| {
            let cells = |set: usize| even[k][set].iter().map(|&x| cell(x, LINE_CELLS)).collect();
            let grid = histograms(sets, &[0, 1, 2].map(cells), LINE_CELLS);
            let empty = empty_square(&grid, independent);
            View { places: vec![k], divergence: grid.divergence(counts).or_clearer(empty) }
        };
        let mut views: Vec<View> = (0..directions.len()).map(line).collect();
        // A normal's kurtosis has the variance 24/n, and powers decorrelate twice as fast as values.
        let flatness = |x: &Components| {
            -kurtosis(&x[0], sets[0]) * (rows.min(2.0 * effective_rows) / 24.0).sqrt()
        };
        let flatness: Vec<f64> = along[..axes.len()].iter().map(flatness).collect();
        let interest = |k: usize| -views[k].divergence.sigmas - flatness[k].abs();
        let mut paired = argsort(&(0..axes.len()).map(interest).collect::<Vec<_>>());
        paired.truncate(MOST_PAIRED);
        let others = paired.get(MOST_FOR_HALF_PLANES..).unwrap_or_default().to_vec();
        paired.sort_unstable();
        let flat = paired.iter().copied().filter(|&k| flatness[k] > FLAT_SIGMAS).collect();
        let clearly_flat =
            paired.iter().copied().filter(|&k| flatness[k] > CLEARLY_FLAT_SIGMAS).collect();
        let mut pairs = all_pairs(&paired);
        pairs.extend(all_pairs(&(axes.len()..directions.len()).collect::<Vec<_>>()));
        for [i, j] in pairs {
            let cosine = dot(&directions[i], &directions[j]);
            let sine = (1.0 - cosine * cosine).sqrt();
            if sine > LEAST_SINE {
                let (shift, scale) = (splat(cosine), splat(1.0 / sine));
                let across = [0, 1, 2].map(|set| {
                    lanes::zip(&along[i][set], &along[j][set], |x, y| (y - x * shift) * scale)
                });
                let [(a, fitting), (b, testing), (expected, drawn)] =
                    [0, 1, 2].map(|set| in_plane(&even[i][set], &across[set], &sets[set].weights));
                let mut grid = histograms(sets, &[fitting, testing, drawn], PLANE_SIDE);
                let mut empty = empty_square(&grid, independent);
                if may_mimic_cuts && !others.contains(&i) && !others.contains(&j) {
                    let points = [0, 1, 2].map(|set| [&along[i][set][..], &across[set]]);
                    let weights = sets.map(|set| set.weights.as_slice());
                    empty = empty.or_clearer(empty_half_plane(points, weights, independent));
                }
                grid.match_margins();
                let mut divergence = grid.divergence(counts);
                let (excess, noise) =
                    (0.5 * (a + b) - expected, 0.5 / effective_rows.min(rows) + 1.0 / draws);
                if excess / noise.sqrt() > divergence.sigmas {
                    (divergence.sigmas, divergence.size) =
                        (excess / noise.sqrt(), (a - expected) * (b - expected));
                }
                views.push(View { places: vec![i, j], divergence: divergence.or_clearer(empty) });
            }
        }
        for view in views.iter_mut().filter(|view| view.places[0] >= axes.len()) {
            view.divergence.sigmas -= CHOSEN_SIGMAS;
        }
        views.sort_by(|a, b| b.divergence.sigmas.total_cmp(&a.divergence.sigmas));
        Self { directions, views, flat, clearly_flat }
    }

    /// An orthonormal basis for the directions at `places`, by Gram-Schmidt, if they are independent.
    pub fn basis(&self, places: &[usize]) -> Option<Vec<Vec<f64>>> {
        let mut basis: Vec<Vec<f64>> = Vec::new();
        for &place in places {
            let mut direction = self.directions[place].clone();
            for earlier in &basis {
                let cosine = dot(&direction, earlier);
                direction.iter_mut().zip(earlier).for_each(|(x, e)| *x -= cosine * e);
            }
            let sine = Some(dot(&direction, &direction).sqrt()).filter(|&x| x > LEAST_SINE)?;
            basis.push(direction.iter().map(|x| x / sine).collect());
        }
        Some(basis)
    }
}

fn all_pairs(places: &[usize]) -> Vec<[usize; 2]> {
    let later = |(k, &i): (usize, &usize)| places[k + 1..].iter().map(move |&j| [i, j]);
    places.iter().enumerate().flat_map(later).collect()
}

/// The excess kurtosis of a whitened component.
fn kurtosis(values: &[Pack], set: &Weighted) -> f64 {
    let mean = |power: fn(Pack) -> Pack| {
        lanes::sum(&lanes::zip(values, &set.weights, |x, w| w * power(x * x)))
    };
    mean(|square| square * square) / mean(|square| square).powi(2) - 3.0
}

/// Where the first two moments of the `rows` differ most from those of the `draws`.
fn differing_directions(rows: &Weighted, draws: &Weighted) -> Vec<Vec<f64>> {
    let d = rows.points.dimension;
    // The half of the draws that the testing rows are compared with must have no say.
    let [draws, _] = &draws.halves();
    let mut directions = vec![difference(&draws.mean(), &rows.mean())];
    if d <= MOST_FOR_VARIANCES {
        let [a, b] = [rows, draws].map(|set| moments(&set.points, &set.weights).1);
        if let Some(eigen) = algebra::eigen(a - b) {
            let order = argsort(&eigen.eigenvalues.iter().map(|x| -x.abs()).collect::<Vec<_>>());
            let column = |&k: &usize| eigen.eigenvectors.column(k).iter().copied().collect();
            directions.extend(order.iter().take(VARIANCE_DIRECTIONS).map(column));
        }
    }
    // With two parameters or one, their own line or plane shows everything.
    directions.retain(|direction| d > 2 && dot(direction, direction) > 0.0);
    for direction in &mut directions {
        let length = dot(direction, direction).sqrt();
        direction.iter_mut().for_each(|x| *x /= length);
    }
    directions
}

/// A whitened component, taken to between -1 and 1.
#[inline]
pub(super) fn squashed(x: Pack) -> Pack {
    x / (x * x + splat(SQUASH)).sqrt()
}

/// The cell of a [`squashed`] value, as a whole number below `count`.
#[inline(always)]
fn cell(x: Pack, count: usize) -> Pack {
    // Adding 1.5 × 2²³ rounds to a whole number.
    let rounder = lanes::all(12_582_912.0);
    let place = (x + ONE) * splat(0.5 * count as f64) - splat(0.5);
    (place + rounder - rounder).min(splat(count as f64 - 1.0))
}

/// The roundness of points in a plane, and their cells. `x` is [`squashed`] already.
///
/// Roundness is minus the correlation of x² with y². Empty corners raise it, and show in it sooner
/// than on a grid.
fn in_plane(x: &[Pack], y: &[Pack], weights: &[Pack]) -> (f64, Vec<Pack>) {
    let (mut totals, mut cells) = ([Total::default(); 5], Vec::with_capacity(x.len()));
    for ((&x, &y), &weight) in x.iter().zip(y).zip(weights) {
        let y = squashed(y);
        let (u, v) = (x * x, y * y);
        accumulate(&mut totals, weight, &[u, v, u * u, v * v, u * v]);
        cells.push(cell(x, PLANE_SIDE) + cell(y, PLANE_SIDE) * splat(PLANE_SIDE as f64));
    }
    let [u, v, uu, vv, uv] = totals.map(Total::value);
    ((u * v - uv) / ((uu - u * u) * (vv - v * v)).sqrt(), cells)
}

/// Each set of rows is compared with its own half of the draws, whose noise is then independent too.
fn histograms(sets: [&Weighted; 3], cells: &Components, side: usize) -> Histograms {
    let shares = |cells: &[Pack], weights: &[Pack]| {
        // Both grids have 256 cells, and adding 2²³ leaves a whole number in the lowest bits.
        let mut sums = [0.0_f32; 256];
        for (&cells, weights) in cells.iter().zip(weights) {
            let cells = (cells + lanes::all(8_388_608.0)).to_bits().to_array();
            for (cell, weight) in cells.iter().zip(weights.as_array()) {
                sums[usize::from(*cell as u8)] += weight;
            }
        }
        let scale = 1.0 / sums.iter().map(|&sum| f64::from(sum)).sum::<f64>();
        sums.iter().map(|&sum| scale * f64::from(sum)).collect()
    };
    let (weights, middle) = (&sets[2].weights, cells[2].len() / 2);
    Histograms {
        side,
        observed: [0, 1].map(|set| shares(&cells[set], &sets[set].weights)),
        expected: [0..middle, middle..weights.len()]
            .map(|half| shares(&cells[2][half.clone()], &weights[half])),
    }
}
