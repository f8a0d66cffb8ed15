//! The coordinates in which φ is fitted: whitened, with every wall sent to infinity.
//!
//! They are found from the fitting rows alone, whose extremes serve as the walls. So φ also
//! respects bounds that the files do not state, and ignores how wide the stated ones are.

use super::affine::Affine;
use super::lanes::{LANES, ONE, Pack, Points, ZERO, packed, splat, unpack};
use super::walls::{LARGEST_PROBIT, Wall};
use crate::evidence::algebra;
use crate::numeric::{Moments, argsort, dot, quantiles};
use nalgebra::DMatrix;

/// A parameter has a wall when more than [`WALL_SHARE`] of the weight lies within this fraction of
/// the way from an extreme to the nearer decile. A flat density has 3.5% there and a Gaussian tail
/// 0.3%; the threshold is met by a Gaussian cut nearer than about 2σ.
const WALL_ZONE: f64 = 0.35;
const WALL_SHARE: f64 = 0.02;
/// The deciles are taken from this many rows, which fixes each to about 0.08σ.
const DECILE_ROWS: usize = 500;
/// The zone is widened by this factor, which keeps its end off the values that a file can print.
const TIE_BREAK: f64 = 1.0 + 1e-6;
/// A column is near enough to normal if skew²/12 + kurtosis²/48, which estimates its relative
/// entropy, is below the first plus the second over the effective rows (Jarque and Bera's 1% point).
const NEGLIGIBLE_ENTROPY: f64 = 0.005;
const CHANCE_ENTROPY: f64 = 4.6;
/// Covariances are summed over this many rows at a time, so that they stay in the cache.
const BLOCK: usize = 256;

/// Rounds to a grid far finer than any posterior's structure.
///
/// A change of units, or a constant in ln L, disturbs only the last digits of the inputs. After
/// this rounding the fit sees the very same numbers, and so makes the very same choices.
pub(super) fn quantised(x: f64) -> f64 {
    const STEPS: f64 = 16384.0;
    // Adding 1.5 × 2⁵² pushes the fraction out of the float.
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    ((x * STEPS + ROUNDER) - ROUNDER) / STEPS
}

/// [`quantised`] values, in packs.
pub(super) fn quantised_packs(values: &[f64]) -> Vec<Pack> {
    packed(&values.iter().map(|&x| quantised(x)).collect::<Vec<_>>())
}

/// A column's moments, and its values in σ from the mean as [`quantised_packs`].
pub(super) fn standard_packs(column: &[f64], shares: &[f64]) -> (Moments, Vec<Pack>) {
    let of = Moments::of(column, shares);
    (of, quantised_packs(&column.iter().map(|x| (x - of.mean) / of.sd).collect::<Vec<_>>()))
}

/// Which of the ends that look like walls are taken as such.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Walls {
    None,
    /// Those of the columns that are clearly not normal.
    Clear,
    All,
}

/// A change of variables from the sampled parameters.
#[derive(Clone)]
pub(super) struct Coordinates {
    /// The parameters' places among the columns given, those with walls first.
    order: Vec<usize>,
    /// The least value and the extent of each, in that order.
    extents: Vec<(f64, f64)>,
    /// From the unit box to zero mean and unit covariance. Lower triangular.
    whitening: Affine,
    colouring: Affine,
    walls: Vec<Wall>,
    /// The log Jacobian of the linear part of the change.
    ln_scale: f64,
}

/// Rows in the new coordinates.
pub(super) struct Mapped {
    /// Where φ is fitted.
    pub latent: Points,
    /// Only whitened, so that a flat cut in the parameters is flat here too.
    pub white: Points,
    /// What takes a log density in `latent` to one in the parameters, less
    /// [`Coordinates::ln_scale`]. -∞ outside the box.
    pub ln_jacobian: Vec<f64>,
}

impl Coordinates {
    /// Fits to rows with `shares` that sum to 1. `None` if they do not span every direction.
    pub fn fit(
        columns: &[&[f64]],
        shares: &[f64],
        effective_rows: f64,
        walls: Walls,
    ) -> Option<Self> {
        let d = columns.len();
        let mut edges: Vec<_> = columns.iter().map(|column| Edges::of(column, shares)).collect();
        for (edges, column) in edges.iter_mut().zip(columns).filter(|(own, _)| own.wall().is_some())
        {
            if walls == Walls::None
                || (walls == Walls::Clear && is_normal(column, shares, effective_rows))
            {
                edges.walls = [None; 2];
            }
        }
        let rank = |edges: &Edges| edges.wall().map_or(0.0, |height| -quantised(height) - 1.0);
        let order = argsort(&edges.iter().map(rank).collect::<Vec<_>>());
        let extents: Vec<_> = order.iter().map(|&i| (edges[i].least, edges[i].extent)).collect();
        let boxed = into_box(&order, &extents, columns);
        let colouring = colouring(&boxed, shares)?;
        let walled = edges.iter().filter(|edges| edges.wall().is_some()).count();
        let rounded: Vec<Vec<f64>> = boxed[..walled]
            .iter()
            .map(|column| column.iter().map(|&x| quantised(x)).collect())
            .collect();
        let walls =
            (1..=walled).map(|n| Wall::fit(&rounded[..n], shares, effective_rows)).collect();
        let ln_scale = -extents.iter().map(|&(_, extent)| libm::log(extent)).sum::<f64>()
            - (walled..d).map(|i| libm::log(colouring.at(i, i))).sum::<f64>();
        Some(Self { order, extents, whitening: colouring.inverse()?.0, colouring, walls, ln_scale })
    }

    pub fn ln_scale(&self) -> f64 {
        self.ln_scale
    }

    pub fn walls(&self) -> usize {
        self.walls.len()
    }

    /// Each column's place, with the direction in whitened coordinates that measures it.
    pub fn axes(&self) -> impl Iterator<Item = (usize, Vec<f64>)> {
        let rows = self.colouring.matrix.outer_iter();
        self.order
            .iter()
            .zip(rows)
            .map(|(&k, row)| (k, row.iter().take(self.order.len()).copied().collect()))
    }

    pub fn map(&self, columns: &[&[f64]]) -> Mapped {
        let boxed = into_box(&self.order, &self.extents, columns);
        let mut ln_jacobian = vec![0.0; boxed[0].len()];
        for column in &boxed {
            for (ln_slope, x) in ln_jacobian.iter_mut().zip(column) {
                *ln_slope = if (0.0..=1.0).contains(x) { *ln_slope } else { f64::NEG_INFINITY };
            }
        }
        let white = Points::from_columns(&self.whitened(&boxed));
        let probits = |(i, wall): (usize, &Wall)| {
            wall.probits(&boxed[..=i], &mut ln_jacobian).into_iter().map(quantised).collect()
        };
        let probits: Vec<Vec<f64>> = self.walls.iter().enumerate().map(probits).collect();
        Mapped { latent: with_leading(&white, &probits), white, ln_jacobian }
    }

    /// The whitened coordinates of latent points, and 1 for each that lies in the box, else 0.
    pub fn unmap(&self, latent: &Points) -> (Points, Vec<Pack>) {
        let mut boxed = Vec::new();
        for (i, wall) in self.walls.iter().enumerate() {
            let probits: Vec<Pack> = latent.packs().map(|point| point[i]).collect();
            boxed.push(wall.values(&boxed, &unpack(&probits)));
        }
        let white = with_leading(latent, &self.whitened(&boxed));
        let inside = |(latent, boxed): (&[Pack], &[Pack])| {
            let walled =
                latent[..self.walls.len()].iter().map(|u| u.abs() * splat(1.0 / LARGEST_PROBIT));
            let free = boxed[self.walls.len()..].iter().map(|&x| (x * 2.0 - 1.0).abs());
            walled
                .chain(free)
                .fold(ONE, |inside, distance| distance.simd_le(ONE).select(inside, ZERO))
        };
        let inside = latent.packs().zip(self.colouring.map(&white).packs()).map(inside).collect();
        (white, inside)
    }

    /// The first so many whitened coordinates, from as many columns of the unit box.
    fn whitened(&self, boxed: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let rows = boxed.first().map_or(0, Vec::len);
        let mut white: Vec<_> = boxed.iter().map(|_| Vec::with_capacity(rows + LANES)).collect();
        // A few rows of every column at a time, so that they stay in the cache.
        let mut block = vec![[0.0; LANES]; boxed.len()];
        for start in (0..rows).step_by(LANES) {
            let count = LANES.min(rows - start);
            for (values, column) in block.iter_mut().zip(boxed) {
                values[..count].copy_from_slice(&column[start..start + count]);
            }
            for (i, (white, row)) in white.iter_mut().zip(self.whitening.matrix.rows()).enumerate()
            {
                let mut sums = [row[self.order.len()]; LANES];
                for (&slope, values) in row.as_slice().unwrap_or_default().iter().zip(&block[..=i])
                {
                    add_multiple(&mut sums, slope, values);
                }
                white.extend(sums.map(quantised));
            }
        }
        white.iter_mut().for_each(|column| column.truncate(rows));
        white
    }
}

#[inline(always)]
fn add_multiple(sums: &mut [f64; LANES], factor: f64, values: &[f64; LANES]) {
    let (sums, values) = (sums.as_chunks_mut::<8>().0, values.as_chunks::<8>().0);
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum =
            (wide::f64x8::from_array(*sum) + wide::f64x8::from_array(*value) * factor).to_array();
    }
}

/// The range of one column.
struct Edges {
    least: f64,
    extent: f64,
    /// For each end with a wall, how high the density piles up there compared with the middle.
    walls: [Option<f64>; 2],
}

impl Edges {
    fn of(column: &[f64], shares: &[f64]) -> Self {
        let least = column.iter().copied().fold(f64::INFINITY, f64::min);
        let most = column.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let few = |values: &[f64]| -> Vec<f64> {
            values.iter().step_by(values.len().div_ceil(DECILE_ROWS)).copied().collect()
        };
        let [low, high] = quantiles(&few(column), &few(shares), [0.1, 0.9]);
        let wall = |end: f64, decile: f64| {
            let zone = WALL_ZONE * (decile - end).abs() * TIE_BREAK;
            let near = column.iter().zip(shares).filter(|(x, _)| (**x - end).abs() < zone);
            let share: f64 = near.map(|(_, share)| share).sum();
            (share > WALL_SHARE).then(|| share * (high - low) / zone)
        };
        Self { least, extent: most - least, walls: [wall(least, low), wall(most, high)] }
    }

    fn wall(&self) -> Option<f64> {
        self.walls.into_iter().flatten().reduce(f64::max)
    }
}

/// The number of a column's ends that have a wall.
pub(super) fn wall_count(column: &[f64], shares: &[f64]) -> usize {
    Edges::of(column, shares).walls.iter().flatten().count()
}

/// Whether the skew and kurtosis of a column are a normal's.
pub(super) fn is_normal(values: &[f64], shares: &[f64], effective_rows: f64) -> bool {
    let (mut skew, mut kurtosis) = (0.0, -3.0);
    let Moments { mean, sd } = Moments::of(values, shares);
    for (x, share) in values.iter().map(|x| (x - mean) / sd).zip(shares) {
        skew += share * x * x * x;
        kurtosis += share * (x * x) * (x * x);
    }
    let entropy = skew * skew / 12.0 + kurtosis * kurtosis / 48.0;
    entropy < NEGLIGIBLE_ENTROPY + CHANCE_ENTROPY / effective_rows
}

fn into_box(order: &[usize], extents: &[(f64, f64)], columns: &[&[f64]]) -> Vec<Vec<f64>> {
    let scaled = |(&i, &(least, extent)): (&usize, &(f64, f64))| {
        columns[i].iter().map(|x| (x - least) / extent).collect()
    };
    order.iter().zip(extents).map(scaled).collect()
}

/// The lower triangular map from white noise to the mean and covariance of `columns`.
fn colouring(columns: &[Vec<f64>], shares: &[f64]) -> Option<Affine> {
    let d = columns.len();
    let means: Vec<f64> = columns.iter().map(|column| Moments::of(column, shares).mean).collect();
    let roots: Vec<f64> = shares.iter().map(|share| share.sqrt()).collect();
    let mut covariance = DMatrix::zeros(d, d);
    for (start, roots) in (0..).step_by(BLOCK).zip(roots.chunks(BLOCK)) {
        let centred = |(column, mean): (&Vec<f64>, &f64)| -> Vec<f64> {
            column[start..].iter().zip(roots).map(|(x, root)| (x - mean) * root).collect()
        };
        let centred: Vec<_> = columns.iter().zip(&means).map(centred).collect();
        for (i, own) in centred.iter().enumerate() {
            (0..=i).for_each(|j| covariance[(i, j)] += dot(own, &centred[j]));
        }
    }
    let root = algebra::root(&covariance).ok()?;
    Some(Affine::from_fn(d, |i, j| if j < d { root[(i, j)] } else { means[i] }))
}

/// `points` with its first coordinates replaced by `columns`.
fn with_leading(points: &Points, columns: &[Vec<f64>]) -> Points {
    let mut points = points.clone();
    if !columns.is_empty() {
        for (point, leading) in points.packs_mut().zip(Points::from_columns(columns).packs()) {
            point[..leading.len()].copy_from_slice(leading);
        }
    }
    points
}
