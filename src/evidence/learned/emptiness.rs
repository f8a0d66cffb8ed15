//! Regions of a line or a plane that hold many of φ's draws and no row at all.
//!
//! A region with the share m of φ stays empty of n independent rows with the probability exp(-nm).
//! For a hole or a cut in a short run that is far more telling than a χ² over a grid.

use super::histogram::{Divergence, Histograms};
use super::lanes::{self, Pack, ZERO, splat};

/// The log of the number of unrelated regions that one search looks at. Empirical.
const LN_REGIONS: f64 = 5.0;
/// Half-planes are tried in twice this many directions.
const ANGLES: u32 = 16;
/// A half-plane is given as a cell this far from the middle of the grid, which is 1σ out.
const EDGE: f64 = 0.34;

/// The divergence that an empty region with this `share` of φ shows, among so many independent `rows`.
fn divergence(share: f64, rows: f64, emptiest: [f64; 2], cell_width: f64) -> Divergence {
    let sigmas = (2.0 * (rows * share - LN_REGIONS)).max(0.0).sqrt();
    Divergence { size: share, sigmas, emptiest, cell_width }
}

/// The interval of a line, or the square of a plane, that is expected to hold most and has no row.
pub(super) fn empty_square(grid: &Histograms, rows: f64) -> Divergence {
    let (side, [a, b], [e, f]) = (grid.side, &grid.observed, &grid.expected);
    let is_line = a.len() == side;
    // For each cell, the side of the largest empty square that ends in it.
    let mut sides = vec![0; a.len()];
    let mut best = (0.0, 0, 1);
    for cell in (0..a.len()).filter(|&cell| a[cell] + b[cell] == 0.0) {
        let (x, y) = (cell % side, cell / side);
        let before = match (x, y) {
            (0, _) => 0,
            _ if is_line => sides[cell - 1],
            (_, 0) => 0,
            _ => sides[cell - 1].min(sides[cell - side]).min(sides[cell - side - 1]),
        };
        sides[cell] = before + 1;
        let lines = 0..if is_line { 1 } else { before + 1 };
        let cells = lines.flat_map(|up| (0..=before).map(move |back| cell - up * side - back));
        let share: f64 = cells.map(|k| 0.5 * (e[k] + f[k])).sum();
        if share > best.0 {
            best = (share, cell, before + 1);
        }
    }
    let (share, cell, length) = best;
    let centre = [cell % side, cell / side]
        .map(|last| (last as f64 + 1.0 - 0.5 * length as f64).max(0.5) / side as f64);
    divergence(share, rows, centre, length as f64 / side as f64)
}

/// The half-plane that holds most draws and no row. `points` are the orthonormal coordinates of
/// the fitting rows, the testing rows and the draws, which have these `weights`.
pub(super) fn empty_half_plane(
    points: [[&[Pack]; 2]; 3],
    weights: [&[Pack]; 3],
    rows: f64,
) -> Divergence {
    let mut best = (0.0, [0.5; 2]);
    for k in 0..ANGLES {
        let (sine, cosine) = libm::sincos(std::f64::consts::PI * f64::from(k) / f64::from(ANGLES));
        let along = |set: usize| {
            let both = points[set][0].iter().zip(points[set][1]).zip(weights[set]);
            both.map(|((&x, &y), &w)| (x * splat(cosine) + y * splat(sine), w))
        };
        let mut ends = [ZERO; 2];
        for (x, weight) in along(0).chain(along(1)) {
            let x = weight.simd_gt(ZERO).select(x, ZERO);
            ends = [ends[0].max(x), ends[1].max(-x)];
        }
        let [up, down] = ends.map(|end| lanes::all(end.to_array().into_iter().fold(0.0, f32::max)));
        let beyond = along(2).fold([ZERO; 2], |[a, b], (x, w)| {
            [a + x.simd_gt(up).select(w, ZERO), b + (-x).simd_gt(down).select(w, ZERO)]
        });
        for (share, sign) in beyond.map(lanes::total).into_iter().zip([1.0, -1.0]) {
            if share > best.0 {
                best = (share, [cosine, sine].map(|part| 0.5 + EDGE * sign * part));
            }
        }
    }
    divergence(best.0, rows, best.1, 1.0 - 2.0 * EDGE)
}
