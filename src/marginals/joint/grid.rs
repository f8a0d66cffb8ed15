//! Where to put the grid of a two-dimensional density, and the samples on it.

use crate::chain::Bounds;
use crate::marginals::column::{Binned, CONSTANT, Column};
use crate::marginals::discrete::are_separate;
use crate::marginals::extent::{RANGE_MARGIN, TAIL};
use crate::marginals::frame::Frame;
use crate::marginals::lattice::Lattice;
use crate::marginals::raster::Raster;
use crate::numeric::Moments;

/// The margin beyond the plotted range, as a share of it: room for the kernel's tails.
const MARGIN: f64 = 0.06;

/// The least width of a ridge, in standard deviations. It gives an exact relation a visible line.
const LEAST_RIDGE_WIDTH: f64 = 2e-3;

/// The grid is sheared above this correlation. Below it, shearing gains under 1% in width.
const SHEARED_CORRELATION: f64 = 0.1;

/// The same when both parameters have an active bound, one of which then crosses the cells.
const SHEARED_CORRELATION_AT_BOUNDS: f64 = 0.4;

/// Weight within this many scales of a bound, about one kernel, counts as near it.
const NEAR_BOUND: f64 = 0.3;

/// A node with a smaller share of the weight is left empty: products of it would be subnormal.
const NEGLIGIBLE_SHARE: f64 = 1e-14;

/// A parameter fills its prior when its σ is this share of the range: 1/√2 of a flat density's.
const FILLING_SD: f64 = 0.204;

/// A grid in the frame of two columns.
pub(super) struct Grid<'a> {
    pub frame: Frame,
    /// The first and last node in u and in v.
    pub spans: [(f64, f64); 2],
    /// The width of the density's features in u and in v, as shares of the spans.
    pub scales: [f64; 2],
    /// The base and the dependent column.
    pub columns: [&'a Column; 2],
    /// Whether u and v each span a whole turn.
    pub closed: [bool; 2],
    /// The frame's slope, between offsets in standard deviations.
    trend: f64,
}

impl<'a> Grid<'a> {
    /// `None` if either column is constant, or no row has both values.
    pub fn new(x: &'a Column, y: &'a Column) -> Option<Self> {
        let shapes = [x.shape.as_ref()?, y.shape.as_ref()?];
        let correlation = correlation(x, y)?;
        // A wall on the dependent parameter runs across the grid's cells, so that should be the
        // parameter with less weight at its walls, and the shear must be worth it.
        let near_bounds = shapes.map(weight_at_walls);
        let least_correlation = if near_bounds[0].min(near_bounds[1]) > 0.0 {
            SHEARED_CORRELATION_AT_BOUNDS
        } else {
            SHEARED_CORRELATION
        };
        // A shear would break a period, and tilt the strips of discrete values.
        let is_upright = shapes.iter().any(|shape| shape.extent.is_closed)
            || [x, y].iter().any(|column| are_separate(&column.form.atoms));
        let trend =
            if correlation.abs() > least_correlation && !is_upright { correlation } else { 0.0 };
        let walls = shapes.map(|shape| shape.extent.walls);
        let mut frame =
            Frame { swapped: near_bounds[1] > near_bounds[0], slope: 0.0, pivot: 0.0, walls };
        let columns = frame.ordered([x, y]);
        let [base, dependent] = columns.map(|column| column.moments);
        (frame.slope, frame.pivot) = (trend * dependent.sd / base.sd, base.mean);
        let trend = if frame.slope.is_normal() { trend } else { 0.0 };

        let extents = frame.ordered(shapes).map(|shape| shape.extent);
        let mut spans = extents.map(|extent| extent.padded(extent.range, MARGIN));
        let mut scales = extents.map(|extent| extent.scale);
        if trend == 0.0 {
            frame.slope = 0.0;
        } else {
            let (low, high, scale) = residual_range(columns, trend);
            spans[1] = (dependent.mean + dependent.sd * low, dependent.mean + dependent.sd * high);
            scales[1] = dependent.sd * scale;
        }
        let scales = [0, 1].map(|axis| scales[axis] / (spans[axis].1 - spans[axis].0));
        scales.iter().all(|s| s.is_finite()).then_some(Self {
            frame,
            spans,
            scales,
            columns,
            closed: extents.map(|extent| extent.is_closed),
            trend,
        })
    }

    /// Whether u or v is a continuous parameter that is spread over its whole prior, or all round.
    pub fn fills_prior(&self, axis: usize) -> bool {
        let (column, (from, to)) = (self.columns[axis], self.spans[axis]);
        let is_walled = column.shape.as_ref().is_some_and(|own| own.extent.walls.width().is_some());
        (is_walled || self.closed[axis])
            && column.moments.sd > FILLING_SD * (to - from)
            && column.form.atoms.is_empty()
            && (axis == 0 || self.trend == 0.0)
    }

    /// The share of the weight nearest to each node, or `None` if there is none on the grid.
    pub fn histogram(&self, size: [usize; 2]) -> Option<Raster> {
        let [(u_gain, u_zero), (v_gain, v_zero)] = [0, 1].map(|axis| {
            let ((from, to), Moments { mean, sd }) = (self.spans[axis], self.columns[axis].moments);
            let per_unit = (size[axis] - 1) as f64 / (to - from);
            ((sd * per_unit) as f32, ((mean - from) * per_unit + 1.5) as f32)
        });
        let trend = self.trend as f32;
        let [columns, rows] = size.map(|nodes| nodes as u32);
        let mut sums = vec![0.0; size[0] * size[1]];
        for [base, dependent, weight] in self.columns[0].paired(self.columns[1]) {
            // Counted from 1, so that truncation is a floor and all that is below wraps round.
            let i = ((base * u_gain + u_zero) as i32 as u32).wrapping_sub(1);
            let j = (((dependent - trend * base) * v_gain + v_zero) as i32 as u32).wrapping_sub(1);
            if i < columns && j < rows {
                sums[(j * columns + i) as usize] += f64::from(weight);
            }
        }
        let total: f64 = sums.iter().sum();
        let share =
            |&sum: &f64| if sum > NEGLIGIBLE_SHARE * total { (sum / total) as f32 } else { 0.0 };
        (total > 0.0).then(|| Raster { size, values: sums.iter().map(share).collect() })
    }

    /// The share of each node's cell that lies within the walls, or `None` if there are none.
    pub fn mask(&self, size: [usize; 2]) -> Option<Raster> {
        if self.frame.walls == [Bounds::default(); 2] {
            return None;
        }
        let areas = Lattice::even(self.frame, self.spans, size).inner_areas();
        let cells = ((size[0] - 1) * (size[1] - 1)) as f32;
        Some(Raster { size, values: areas.iter().map(|area| area * cells).collect() })
    }
}

fn correlation(x: &Column, y: &Column) -> Option<f64> {
    let [mut total, mut sx, mut sy, mut sxx, mut syy, mut sxy] = [0.0; 6];
    for [x, y, w] in x.paired(y) {
        let (x, y, w) = (f64::from(x), f64::from(y), f64::from(w));
        (total, sx, sy) = (total + w, sx + w * x, sy + w * y);
        (sxx, syy, sxy) = (sxx + w * x * x, syy + w * y * y, sxy + w * x * y);
    }
    let [x, y, xx, yy, xy] = [sx, sy, sxx, syy, sxy].map(|sum| sum / total);
    let correlation = (xy - x * y) / ((xx - x * x) * (yy - y * y)).sqrt();
    (total > 0.0).then(|| if correlation.is_finite() { correlation.clamp(-1.0, 1.0) } else { 0.0 })
}

/// The share of the weight close to a wall; above 0 whenever there is one.
fn weight_at_walls(shape: &Binned) -> f64 {
    let (walls, near) = (shape.extent.walls, NEAR_BOUND * shape.extent.scale);
    let below = |x: f64| shape.quantiles.share_up_to(x);
    walls.lower.map_or(0.0, |wall| 1e-9 + below(wall + near))
        + walls.upper.map_or(0.0, |wall| 1e-9 + (1.0 - below(wall - near)))
}

/// The ends of the grid and the scale of the dependent offset less its trend.
fn residual_range([base, dependent]: [&Column; 2], trend: f64) -> (f64, f64, f64) {
    // 32 bins to a standard deviation.
    const BINS: usize = 2048;
    // Chebyshev's inequality leaves at most 0.1% beyond 32 standard deviations.
    const REACH: f64 = 32.0;
    // The grid's cells must also stay wider than the rounding of the values.
    let least_width =
        LEAST_RIDGE_WIDTH.max(CONSTANT * dependent.moments.mean.abs() / dependent.moments.sd);
    let sd = (1.0 - trend * trend).sqrt().max(least_width);
    let step = 2.0 * REACH * sd / BINS as f64;
    let (trend, gain, zero) = (trend as f32, (1.0 / step) as f32, (BINS / 2) as f32);
    let mut running = vec![0.0; BINS];
    for [base, dependent, weight] in base.paired(dependent) {
        let bin = ((dependent - trend * base) * gain + zero) as i32;
        running[bin.clamp(0, BINS as i32 - 1) as usize] += f64::from(weight);
    }
    for bin in 1..BINS {
        running[bin] += running[bin - 1];
    }
    let [low, lower, upper, high] = [TAIL, 0.16, 0.84, 1.0 - TAIL].map(|p| {
        let bin = running.partition_point(|&sum| sum < p * running[BINS - 1]);
        (bin as f64 + 0.5) * step - REACH * sd
    });
    let scale = ((upper - lower) / 2.0).min(sd).max(least_width.max(step));
    let margin = RANGE_MARGIN * scale + MARGIN * (high - low + 2.0 * RANGE_MARGIN * scale) + step;
    (low - margin, high + margin, scale)
}
