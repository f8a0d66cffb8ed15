//! The posterior of two parameters in one run.

use super::column::Column;
use super::contour::Contour;
use super::frame::Frame;
use super::joint_bandwidth::kernel_widths;
use super::joint_grid::Grid;
use super::joint_smoothing::smooth;
use super::lattice::Lattice;
use super::packing::Packed;
use super::smoothing::usable_factor;
use crate::chain::Bounds;
use serde::{Deserialize, Serialize};

/// The nodes on a side of the grid: usually, and where the kernel is too narrow for that.
const COARSE: usize = 129;
const FINE: usize = 257;

/// A kernel narrower than this many nodes calls for the fine grid.
const RESOLVED: f64 = 2.0;

/// The widest kernel, as a share of the grid's side (GetDist).
const WIDEST_KERNEL: f64 = 0.3;

/// The narrowest kernel, in nodes. A narrower one would show the grid's cells.
const NARROWEST_KERNEL: f64 = 0.8;

/// The most text that a density may take, which keeps a results-only file small enough to mail.
const MOST_BYTES: usize = 60_000;

/// A normalised two-dimensional density, on a grid that is sheared along the correlation.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Joint {
    frame: Frame,
    /// The first and last node in u and in v.
    spans: [(f64, f64); 2],
    /// The peak's height over that of a density spread evenly on the grid.
    peak: f64,
    heights: Packed,
}

impl Joint {
    /// Estimates the density of two columns of one run. `smoothing` multiplies the automatic
    /// bandwidths. `None` if either column is constant, or no row has both values.
    pub fn of(x: &Column, y: &Column, smoothing: f64) -> Option<Self> {
        let grid = Grid::new(x, y)?;
        let count = x.independent_samples()?.min(y.independent_samples()?);
        let (mut histogram, mut mask) = (grid.histogram([COARSE; 2])?, grid.mask([COARSE; 2]));
        let shares = kernel_widths(&histogram, mask.as_ref(), grid.scales, count)
            .map(|share| (share * usable_factor(smoothing)).min(WIDEST_KERNEL));
        let size =
            shares.map(|share| if share * (COARSE as f64) < RESOLVED { FINE } else { COARSE });
        if size != histogram.size {
            (histogram, mask) = (grid.histogram(size)?, grid.mask(size));
        }
        let widths =
            [0, 1].map(|axis| (shares[axis] * (size[axis] - 1) as f64).max(NARROWEST_KERNEL));
        let mut heights = Packed::of(&smooth(&histogram, mask.as_ref(), widths));
        while heights.bytes() > MOST_BYTES {
            let kernel = [0, 1].map(|axis| shares[axis] * heights.size[axis] as f64);
            heights = heights.thinned(usize::from(kernel[1] > kernel[0]));
        }
        let mut joint = Self { frame: grid.frame, spans: grid.spans, peak: 1.0, heights };
        let (lattice, heights) = joint.surface();
        joint.peak = 1.0 / lattice.mass(&heights);
        joint.peak.is_finite().then_some(joint)
    }

    /// The same density with x and y exchanged.
    #[must_use]
    pub fn transposed(&self) -> Self {
        let Frame { swapped, walls: [x, y], .. } = self.frame;
        Self { frame: Frame { swapped: !swapped, walls: [y, x], ..self.frame }, ..self.clone() }
    }

    /// The density, which integrates to 1.
    pub fn density_at(&self, x: f64, y: f64) -> f64 {
        let [width, height] = self.spans.map(|(from, to)| to - from);
        self.height_within(&self.frame.walls, [x, y]) * self.peak / width / height
    }

    /// For each level, the outline of the densest region that holds that share of the probability.
    pub fn contours(&self, levels: &[f64]) -> Vec<Contour> {
        let (lattice, heights) = self.surface();
        lattice.contours(&heights, levels)
    }

    pub(crate) fn frame(&self) -> &Frame {
        &self.frame
    }

    /// The number of nodes in u and in v.
    pub(crate) fn size(&self) -> [usize; 2] {
        self.heights.size
    }

    /// The density over its peak, cut at `walls` in place of its own.
    pub(crate) fn height_within(&self, walls: &[Bounds; 2], point: [f64; 2]) -> f64 {
        let outside = |walls: &Bounds, x: f64| {
            walls.lower.is_some_and(|wall| x < wall) || walls.upper.is_some_and(|wall| x > wall)
        };
        let (sheared, size) = (self.frame.sheared(point), self.heights.size);
        let locate = |axis: usize| {
            let (from, to) = self.spans[axis];
            let share = (sheared[axis] - from) / (to - from);
            let position = share.clamp(0.0, 1.0) * (size[axis] - 1) as f64;
            let node = (position as u32 as usize).min(size[axis] - 2);
            (-1e-9..=1.0 + 1e-9).contains(&share).then_some((node, position - node as f64))
        };
        let (Some((i, s)), Some((j, t))) = (locate(0), locate(1)) else { return 0.0 };
        if outside(&walls[0], point[0]) || outside(&walls[1], point[1]) {
            return 0.0;
        }
        let at = |node: usize| f64::from(self.heights.height(node));
        let along = |j: usize| (1.0 - s) * at(j * size[0] + i) + s * at(j * size[0] + i + 1);
        (1.0 - t) * along(j) + t * along(j + 1)
    }

    fn surface(&self) -> (Lattice, Vec<f32>) {
        let size = self.heights.size;
        let lattice = Lattice::even(self.frame, self.spans, size);
        let heights = lattice.tabulate(|i, j| self.heights.height(j * size[0] + i));
        (lattice, heights)
    }
}
