//! A possibly uneven grid in a sheared frame, and the heights that enclose a given mass on it.

use super::contour::{Contour, clipped, subdivided, thinned, trace};
use super::coordinate::Coordinate;
use super::frame::Frame;
use wide::f32x4;

/// Heights are ranked by their leading bits: 128 steps in each factor of two, over 40 such factors.
const DROPPED_BITS: u32 = 16;
const RANKS: usize = 128 * 40;

/// A straight side of a ring is cut into steps of at most this share of the ring's size before a
/// curved coordinate is undone.
const LONGEST_STEP: f64 = 0.01;

/// The nodes at which a density is tabulated.
///
/// Tables have a border of zeros, whose nodes lie on the outermost true ones. Every contour
/// therefore closes, along the edge of the grid if need be.
#[derive(Debug, Clone)]
pub(crate) struct Lattice {
    frame: Frame,
    /// The nodes' u and v, border included.
    knots: [Vec<f64>; 2],
    /// Each node's share of the grid's area, less what lies beyond the walls.
    areas: Vec<f32>,
}

impl Lattice {
    /// Each axis needs two or more knots, in ascending order.
    pub fn new(frame: Frame, knots: [Vec<f64>; 2]) -> Self {
        let knots = knots.map(|inner| [&inner[..1], &inner, &inner[inner.len() - 1..]].concat());
        let [across, down] = knots.each_ref().map(|knots| -> Vec<_> {
            let span = knots[knots.len() - 1] - knots[0];
            let cells = knots.windows(3).map(|k| ((k[0] + k[1]) / 2.0, (k[1] + k[2]) / 2.0));
            cells.map(|cell| (cell, (cell.1 - cell.0) / span)).collect()
        });
        let mut lattice = Self { frame, knots, areas: Vec::new() };
        lattice.areas = lattice.tabulate(|i, j| {
            (across[i].1 * down[j].1 * frame.share_inside(across[i].0, down[j].0)) as f32
        });
        lattice
    }

    /// Evenly spaced knots that include both ends of each span.
    pub fn even(frame: Frame, spans: [(f64, f64); 2], size: [usize; 2]) -> Self {
        let knots = [0, 1].map(|axis| {
            let ((from, to), cells) = (spans[axis], size[axis] - 1);
            let knot = |k: usize| from + (to - from) * (k as f64 / cells as f64);
            (0..cells).map(knot).chain([to]).collect()
        });
        Self::new(frame, knots)
    }

    /// A table of `value(column, row)`, with the border added.
    pub fn tabulate(&self, value: impl Fn(usize, usize) -> f32) -> Vec<f32> {
        let [columns, rows] = self.knots.each_ref().map(Vec::len);
        let mut table = vec![0.0; columns * rows];
        for (j, row) in table.chunks_mut(columns).skip(1).take(rows - 2).enumerate() {
            row[1..columns - 1].iter_mut().enumerate().for_each(|(i, out)| *out = value(i, j));
        }
        table
    }

    /// The x and y of a node, counted without the border.
    pub fn point(&self, column: usize, row: usize) -> [f64; 2] {
        self.frame.unsheared([self.knots[0][column + 1], self.knots[1][row + 1]])
    }

    /// The nodes' shares of the area, without the border.
    pub fn inner_areas(&self) -> Vec<f32> {
        let [columns, rows] = self.knots.each_ref().map(Vec::len);
        let inner = self.areas.chunks(columns).skip(1).take(rows - 2);
        inner.map(|row| &row[1..columns - 1]).collect::<Vec<_>>().concat()
    }

    /// The integral of a table, with the grid's area as the unit.
    pub fn mass(&self, heights: &[f32]) -> f64 {
        heights.iter().zip(&self.areas).map(|(height, area)| f64::from(height * area)).sum()
    }

    /// As [`Self::contours`] for a lattice in these coordinates, with rings in the parameters'
    /// units. The region is the densest on the axes that it is drawn on: linear or logarithmic.
    pub fn contours_in(
        &self,
        coordinates: [Coordinate; 2],
        heights: &[f32],
        levels: &[f64],
    ) -> Vec<Contour> {
        if coordinates == [Coordinate::Linear; 2] {
            return self.contours(heights, levels);
        }
        let stretch = |axis: usize, u: f64| match coordinates[axis] {
            Coordinate::Asinh { .. } => libm::cosh(u).min(1e9),
            _ => 1.0,
        };
        let stretches = self.tabulate(|i, j| {
            let [x, y] = self.point(i, j);
            (stretch(0, x) * stretch(1, y)) as f32
        });
        let areas = self.areas.iter().zip(&stretches).map(|(area, by)| area * by).collect();
        let heights: Vec<f32> =
            heights.iter().zip(&stretches).map(|(height, by)| height / by.max(1.0)).collect();
        let stretched = Self { frame: self.frame, knots: self.knots.clone(), areas };
        let mut contours = stretched.contours(&heights, levels);
        for ring in contours.iter_mut().flat_map(|contour| &mut contour.rings) {
            let value = |at: [f64; 2]| [0, 1].map(|axis| coordinates[axis].value(at[axis]));
            *ring = subdivided(ring, LONGEST_STEP).into_iter().map(value).collect();
        }
        contours
    }

    /// For each level, the outline of the highest region that holds that share of the mass.
    fn contours(&self, heights: &[f32], levels: &[f64]) -> Vec<Contour> {
        let outline = |(&level, threshold): (&f64, f32)| {
            let rings = trace(&self.knots, heights, threshold).into_iter().map(|ring| {
                let points = thinned(&ring).into_iter().map(|at| self.frame.unsheared(at));
                clipped(points.collect(), &self.frame.walls)
            });
            Contour { level, rings: rings.filter(|ring| ring.len() > 3).collect() }
        };
        levels.iter().zip(self.thresholds(heights, levels)).map(outline).collect()
    }

    /// For each level, the positive height above which that share of the mass lies.
    fn thresholds(&self, heights: &[f32], levels: &[f64]) -> Vec<f32> {
        let rank = |height: f32| height.to_bits() >> DROPPED_BITS;
        // Any remainder is in the border, which is zero.
        let fours = heights.as_chunks::<4>().0.iter().map(|&four| f32x4::from(four));
        let top = fours
            .fold(f32x4::ZERO, f32x4::fast_max)
            .to_array()
            .map(rank)
            .into_iter()
            .fold(0, u32::max);
        let mut masses = vec![0.0_f32; RANKS];
        let mut deepest = 0;
        for (&height, area) in heights.iter().zip(&self.areas) {
            let depth = top.wrapping_sub(rank(height)) as usize;
            if let Some(mass) = masses.get_mut(depth) {
                *mass += height * area;
                deepest = deepest.max(depth);
            }
        }
        let masses = &masses[..=deepest];
        let total: f64 = masses.iter().copied().map(f64::from).sum();
        let threshold = |&level: &f64| {
            let mut wanted = level * total;
            for (rank, &mass) in (0..=top).rev().zip(masses) {
                let mass = f64::from(mass);
                if mass > 0.0 && wanted <= mass {
                    let within = (1.0 - wanted / mass) * f64::from(1 << DROPPED_BITS);
                    return f32::from_bits((rank << DROPPED_BITS) + within as u32);
                }
                wanted -= mass;
            }
            0.0
        };
        levels.iter().map(|level| threshold(level).max(f32::MIN_POSITIVE)).collect()
    }
}
