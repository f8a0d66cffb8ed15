//! The posterior of two parameters in one run.

mod bandwidth;
mod conversion;
mod grid;
mod smoothing;
mod unconstrained;

use super::bandwidth::kernel_width;
use super::circle::{turn_around, wrapped};
use super::column::{Column, NODES};
use super::contour::Contour;
use super::coordinate::Coordinate;
use super::discrete::are_separate;
use super::frame::Frame;
use super::lattice::Lattice;
use super::packing::Packed;
use super::smoothing::usable_factor;
use crate::chain::{Bounds, Interval};
use crate::numeric::sort;
use bandwidth::kernel_widths;
use grid::Grid;
use serde::{Deserialize, Serialize};
use smoothing::{as_strips, smooth_periodic};

/// The nodes on a side of the grid: usually, and where the kernel is too narrow for that.
const COARSE: usize = 129;
const FINE: usize = 257;

/// A kernel narrower than this many nodes calls for the fine grid.
const RESOLVED: f64 = 2.0;

/// The widest kernel, as a share of the grid's side (GetDist).
const WIDEST_KERNEL: f64 = 0.3;

/// The widest automatic kernel along a parameter that fills its prior, as a share of the side.
const FLAT_KERNEL: f64 = 0.3;

/// The narrowest kernel, in nodes. A narrower one would show the grid's cells.
const NARROWEST_KERNEL: f64 = 0.8;

/// The kernel along an axis of separate values, in nodes: too narrow to move any weight.
const POINT_KERNEL: f64 = 0.25;

/// A value's strip reaches this share of the grid to each side, and at most this share of the way
/// to the next value.
const STRIP_REACH: f64 = 0.035;
const STRIP_GAP: f64 = 0.3;

/// A kernel of this many times the spacing of many discrete values leaves a ripple of 1e-4.
const BLENDING_KERNEL: f64 = 0.7;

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
    /// The coordinates of x and y, in which the frame and the spans are given.
    #[serde(default)]
    coordinates: [Coordinate; 2],
    /// The periods of x and y.
    #[serde(default)]
    periods: [Option<f64>; 2],
    heights: Packed,
}

impl Joint {
    /// Estimates the density of two columns of one run. `smoothing` multiplies the automatic
    /// bandwidths. `None` if either column is constant, or no row has both values.
    pub fn of(x: &Column, y: &Column, smoothing: f64) -> Option<Self> {
        let grid = Grid::new(x, y)?;
        let count = x.independent_samples()?.min(y.independent_samples()?);
        let (mut histogram, mut mask) = (grid.histogram([COARSE; 2])?, grid.mask([COARSE; 2]));
        let separate = grid.columns.map(|column| are_separate(&column.form.atoms));
        let shares = match grid.columns.iter().all(|column| column.form.atoms.is_empty()) {
            true => kernel_widths(&histogram, mask.as_ref(), grid.scales, count),
            false => [0, 1].map(|axis| width_beside_discrete(&grid, axis, count)),
        };
        let shares = shares.map(|share| (share * usable_factor(smoothing)).min(WIDEST_KERNEL));
        let size =
            shares.map(|share| if share * (COARSE as f64) < RESOLVED { FINE } else { COARSE });
        if size != histogram.size {
            (histogram, mask) = (grid.histogram(size)?, grid.mask(size));
        }
        let widths = [0, 1].map(|axis| match separate[axis] {
            true => POINT_KERNEL,
            false => (shares[axis] * (size[axis] - 1) as f64).max(NARROWEST_KERNEL),
        });
        let flat_share = (FLAT_KERNEL * usable_factor(smoothing)).min(WIDEST_KERNEL);
        let widest = [0, 1].map(|axis| match grid.fills_prior(axis) {
            true => flat_share * (size[axis] - 1) as f64,
            false => 0.0,
        });
        let estimate =
            |widths| smooth_periodic(histogram.clone(), mask.clone(), widths, grid.closed);
        let mut density = unconstrained::smoothest(&estimate, mask.as_ref(), widths, widest, count);
        for axis in (0..2).filter(|&axis| separate[axis]) {
            let reach = STRIP_REACH.min(STRIP_GAP * gaps(&grid, axis)[0]) * (size[axis] - 1) as f64;
            density = as_strips(&density, axis, (reach as usize).max(1));
        }
        let mut heights = Packed::of(&density);
        while heights.bytes() > MOST_BYTES {
            let kernel = [0, 1].map(|axis| shares[axis] * heights.size[axis] as f64);
            heights = heights.thinned(usize::from(kernel[1] > kernel[0]));
        }
        let coordinates = [x, y].map(|column| column.form.coordinate);
        let periods = [x, y].map(|column| column.form.circular.map(|own| own.turn.width()));
        Self { frame: grid.frame, spans: grid.spans, peak: 1.0, heights, coordinates, periods }
            .normalised()
    }

    fn normalised(mut self) -> Option<Self> {
        let (lattice, heights) = self.surface();
        self.peak = 1.0 / lattice.mass(&heights);
        self.peak.is_finite().then_some(self)
    }

    /// The same density with x and y exchanged.
    #[must_use]
    pub fn transposed(&self) -> Self {
        let Frame { swapped, walls: [x, y], .. } = self.frame;
        let mut other = self.clone();
        other.frame = Frame { swapped: !swapped, walls: [y, x], ..self.frame };
        other.coordinates.reverse();
        other.periods.reverse();
        other
    }

    /// The density, which integrates to 1.
    pub fn density_at(&self, x: f64, y: f64) -> f64 {
        let [width, height] = self.spans.map(|(from, to)| to - from);
        let point = [0, 1].map(|axis| {
            let u = self.coordinates[axis].at([x, y][axis]);
            self.periods[axis]
                .map_or(u, |period| wrapped(u, turn_around(self.middle(axis), period)))
        });
        let jacobian = self.coordinates[0].jacobian(x) * self.coordinates[1].jacobian(y);
        let height_there = self.height_within(&self.frame.walls, point);
        if height_there > 0.0 { height_there * self.peak / width / height / jacobian } else { 0.0 }
    }

    /// For each level, the outline of the densest region that holds that share of the probability.
    pub fn contours(&self, levels: &[f64]) -> Vec<Contour> {
        let (lattice, heights) = self.surface();
        lattice.contours_in(self.coordinates, &heights, levels)
    }

    /// Points on the contour that holds `level`, in the coordinates of x and y.
    pub(crate) fn outline(&self, level: f64) -> Vec<[f64; 2]> {
        let (lattice, heights) = self.surface();
        let contours = lattice.contours_in([Coordinate::Linear; 2], &heights, &[level]);
        contours.iter().flat_map(|contour| contour.rings.concat()).collect()
    }

    /// The grid's least and greatest coordinate along x (`axis` 0) or y (1).
    fn extent(&self, axis: usize) -> (f64, f64) {
        let [(u0, u1), (v0, v1)] = self.spans;
        let corners = [[u0, v0], [u0, v1], [u1, v0], [u1, v1]];
        let mut along = corners.map(|corner| self.frame.unsheared(corner)[axis]);
        sort(&mut along);
        let walls = self.frame.walls[axis];
        (walls.lower.unwrap_or(along[0]), walls.upper.unwrap_or(along[3]))
    }

    fn middle(&self, axis: usize) -> f64 {
        let (from, to) = self.extent(axis);
        (from + to) / 2.0
    }

    /// The coordinate of x or y, and the grid's span in the parameter's units.
    pub(crate) fn axis(&self, axis: usize) -> (Coordinate, (f64, f64)) {
        let (coordinate, (from, to)) = (self.coordinates[axis], self.extent(axis));
        (coordinate, (coordinate.value(from), coordinate.value(to)))
    }

    /// The turn that is centred on the density, if x or y is periodic.
    pub(crate) fn window(&self, axis: usize) -> Option<Interval> {
        self.periods[axis].map(|period| turn_around(self.middle(axis), period))
    }

    /// x, y and a number in proportion to the probability, at each node that has any.
    pub(crate) fn masses(&self) -> Vec<[f64; 3]> {
        let (size, [across, up]) = (self.size(), self.coordinates);
        let lattice = Lattice::even(self.frame, self.spans, size);
        let areas = lattice.inner_areas();
        let mass = |node: usize| {
            let [u, v] = lattice.point(node % size[0], node / size[0]);
            [across.value(u), up.value(v), f64::from(self.heights.height(node) * areas[node])]
        };
        (0..size[0] * size[1]).map(mass).filter(|[.., mass]| *mass > 0.0).collect()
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

/// The gaps between the values of a discrete u or v as shares of the grid, in ascending order.
fn gaps(grid: &Grid, axis: usize) -> Vec<f64> {
    let (form, (from, to)) = (&grid.columns[axis].form, grid.spans[axis]);
    let places: Vec<f64> = form.atoms.iter().map(|atom| form.coordinate.at(atom.value)).collect();
    let mut gaps: Vec<f64> = places.array_windows().map(|[a, b]| (b - a) / (to - from)).collect();
    sort(&mut gaps);
    gaps
}

/// The kernel's σ as a share of the grid when either parameter is discrete. The plug-in rule would
/// take the gaps between values for structure, and resolve them.
fn width_beside_discrete(grid: &Grid, axis: usize, count: f64) -> f64 {
    let (column, (from, to)) = (grid.columns[axis], grid.spans[axis]);
    let rule_of_thumb = grid.scales[axis] * libm::pow(count, -1.0 / 9.0);
    match (&column.shape, &column.form.atoms[..]) {
        (Some(binned), []) if grid.frame.slope == 0.0 => {
            let (start, end) = binned.extent.grid();
            kernel_width(binned) / (NODES - 1) as f64 * (end - start) / (to - from)
        }
        (_, []) => rule_of_thumb,
        (_, atoms) if are_separate(atoms) => 0.0,
        _ => {
            let gaps = gaps(grid, axis);
            rule_of_thumb.max(BLENDING_KERNEL * gaps[gaps.len() / 2])
        }
    }
}
