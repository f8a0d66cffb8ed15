//! Empty intervals on a line and empty discs in a plane, which make up regions of any outline.
//!
//! What they leave is the r-convex hull of the rows (Rodríguez Casal 2007), with r set by φ.

use super::cuts::{Cut, Weighted};
use super::lanes::{self, LANES, Pack, Points, ZERO, all};
use super::mismatch::squashed;
use crate::numeric::{argsort, sort};

/// Discs are centred on this many draws, and at most so many are kept. Both bound the time.
const CENTRES: usize = 1024;
const MOST_DISCS: usize = 200;
/// A disc is kept if this share of the draws in it lie in no larger one.
const LEAST_NEW: f64 = 0.1;

/// For each share in `least`, the intervals between neighbouring `rows` along `direction` that each
/// hold more of the `draws` than that.
pub(super) fn intervals(
    direction: &[f64],
    rows: &Weighted,
    draws: &Weighted,
    least: &[f64],
) -> Vec<Cut> {
    let ((mut edges, _), (values, weights)) = (rows.along(direction), draws.along(direction));
    sort(&mut edges);
    let mut order = argsort(&values).into_iter().peekable();
    let mut below = |edge: f64| -> f64 {
        std::iter::from_fn(|| order.next_if(|&draw| values[draw] < edge))
            .map(|draw| weights[draw])
            .sum()
    };
    let shares: Vec<f64> = edges.iter().map(|&edge| below(edge)).skip(1).collect();
    let cut = |least: &f64| {
        let wide = edges.windows(2).zip(&shares).filter(|(_, share)| *share > least);
        Cut::Gaps {
            direction: direction.to_vec(),
            ends: wide.flat_map(|(pair, _)| pair).copied().collect(),
        }
    };
    least.iter().map(cut).collect()
}

/// A disc in a plane whose coordinates are [`squashed`].
#[derive(Clone, Copy)]
pub(super) struct Disc {
    centre: [f32; 2],
    radius_squared: f32,
}

impl Disc {
    fn distance_squared(&self, [x, y]: [Pack; 2]) -> Pack {
        let [dx, dy] = [x - all(self.centre[0]), y - all(self.centre[1])];
        dx * dx + dy * dy
    }

    /// How far inside the disc each point is.
    pub fn depth(&self, point: [Pack; 2]) -> Pack {
        all(self.radius_squared.sqrt()) - self.distance_squared(point).sqrt()
    }

    /// The `weight` of each point that is outside the disc, else zero.
    fn outside(&self, point: [Pack; 2], weight: Pack) -> Pack {
        self.distance_squared(point).simd_lt(all(self.radius_squared)).select(ZERO, weight)
    }

    fn share(&self, points: &[[Pack; 2]], weights: &[Pack]) -> f64 {
        let inside = points.iter().zip(weights).map(|(&point, &w)| w - self.outside(point, w));
        lanes::total(inside.fold(ZERO, |sum, inside| sum + inside))
    }
}

/// The points' coordinates in the plane of the two directions in `basis`.
pub(super) fn in_plane(white: &Points, basis: &[Vec<f64>]) -> Vec<[Pack; 2]> {
    let both = white.project(&basis[0]).into_iter().zip(white.project(&basis[1]));
    both.map(|(x, y)| [squashed(x), squashed(y)]).collect()
}

/// For each share in `least`, discs that reach to the nearest of the `rows` and each hold more of
/// the `draws` than that.
pub(super) fn discs(
    basis: &[Vec<f64>],
    rows: &Weighted,
    draws: &Weighted,
    least: &[f64],
) -> Vec<Cut> {
    let [of_rows, of_draws] = [rows, draws].map(|set| in_plane(&set.points, basis));
    let around = |centre: [f32; 2]| {
        let (disc, far) = (Disc { centre, radius_squared: 0.0 }, all(f32::MAX));
        let distance = |(&point, w): (&[Pack; 2], &Pack)| {
            w.simd_gt(ZERO).select(disc.distance_squared(point), far)
        };
        let nearest = of_rows.iter().zip(&rows.weights).map(distance).fold(far, Pack::min);
        let disc = Disc {
            centre,
            radius_squared: nearest.to_array().into_iter().fold(f32::MAX, f32::min),
        };
        (disc.share(&of_draws, &draws.weights), disc)
    };
    let centres = of_draws
        .iter()
        .take(CENTRES / LANES)
        .flat_map(|[x, y]| x.to_array().into_iter().zip(y.to_array()));
    let mut empty: Vec<(f64, Disc)> = centres.map(|centre| around(centre.into())).collect();
    empty.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut left, mut kept) = (draws.weights.clone(), Vec::new());
    let lowest = least.iter().copied().fold(1.0, f64::min);
    for (share, disc) in empty.into_iter().take_while(|(share, _)| *share > lowest) {
        if kept.len() < MOST_DISCS && disc.share(&of_draws, &left) > LEAST_NEW * share {
            left.iter_mut().zip(&of_draws).for_each(|(w, &point)| *w = disc.outside(point, *w));
            kept.push((share, disc));
        }
    }
    let cut = |least: &f64| {
        let large = kept.iter().filter(|(share, _)| share > least);
        Cut::Holes {
            basis: basis.to_vec(),
            discs: large.map(|(_, disc)| *disc).collect(),
            limit: 0.0,
        }
    };
    least.iter().map(cut).collect()
}
