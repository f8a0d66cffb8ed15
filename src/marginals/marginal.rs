//! The posterior of one parameter in one run.

use super::bandwidth::kernel_width;
use super::column::{Binned, Column, NODES};
use super::quantiles::Quantiles;
use super::smoothing::{smooth, usable_factor};
use crate::chain::Bounds;
use serde::{Deserialize, Serialize};

/// The posterior of one parameter in one run: moments, quantiles and a density, or a single point.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Marginal {
    mean: f64,
    sd: f64,
    spread: Option<Spread>,
}

/// The part of a [`Marginal`] that a point does not have.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Spread {
    pub quantiles: Quantiles,
    /// The range to plot.
    pub range: (f64, f64),
    /// The prior bounds that the samples come close to. Each is an end of the grid.
    pub walls: Bounds,
    /// The first and last node.
    grid: (f64, f64),
    /// The kernel's standard deviation, in nodes.
    width: f64,
    /// The density at its highest.
    peak: f64,
    heights: Heights,
}

/// A line with this many points for each σ of the kernel looks smooth.
const POINTS_PER_KERNEL: f64 = 3.0;

/// The range to plot around a point, as a share of its value.
const POINT_MARGIN: f64 = 0.1;

/// The height that stands for the peak. Whole numbers pass through any encoding unchanged.
const PEAK: f64 = 1e7;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<u32>")]
struct Heights(Vec<u32>);

impl TryFrom<Vec<u32>> for Heights {
    type Error = &'static str;

    fn try_from(heights: Vec<u32>) -> Result<Self, Self::Error> {
        (heights.len() == NODES).then_some(Self(heights)).ok_or("a density is damaged")
    }
}

impl Marginal {
    /// Estimates the density. `smoothing` multiplies the automatic bandwidth.
    pub fn of(column: &Column, smoothing: f64) -> Self {
        let spread = column.shape.as_ref().map(|shape| Spread::of(shape, smoothing));
        Self { mean: column.moments.mean, sd: column.moments.sd, spread }
    }

    /// All the probability at one value.
    pub fn point(value: f64) -> Self {
        Self { mean: value, sd: 0.0, spread: None }
    }

    /// The value, if the parameter has only one.
    pub fn as_point(&self) -> Option<f64> {
        self.spread.is_none().then_some(self.mean)
    }

    /// The weighted mean of the samples.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The weighted standard deviation of the samples, with divisor Σw.
    pub fn sd(&self) -> f64 {
        self.sd
    }

    /// The range to plot, which is never empty. It ends at a prior bound that the samples reach.
    pub fn range(&self) -> (f64, f64) {
        let margin = if self.mean == 0.0 { 1.0 } else { POINT_MARGIN * self.mean.abs() };
        self.spread.as_ref().map_or((self.mean - margin, self.mean + margin), |spread| spread.range)
    }

    /// The prior bounds that the samples come close to.
    pub fn active_bounds(&self) -> Bounds {
        self.spread.as_ref().map_or_else(Bounds::default, |spread| spread.walls)
    }

    /// The value below which the share `p` of the samples' weight lies.
    pub fn quantile(&self, p: f64) -> f64 {
        self.spread.as_ref().map_or(self.mean, |spread| spread.quantiles.at(p))
    }

    /// The density, which integrates to 1. A point has none, and gives 0.
    pub fn density_at(&self, x: f64) -> f64 {
        self.spread.as_ref().map_or(0.0, |spread| spread.density_at(x))
    }

    pub(crate) fn spread(&self) -> Option<&Spread> {
        self.spread.as_ref()
    }
}

impl Spread {
    fn of(shape: &Binned, smoothing: f64) -> Self {
        let extent = &shape.extent;
        let width = (kernel_width(shape) * usable_factor(smoothing)).clamp(1.0, (NODES / 2) as f64);
        let density = smooth(&shape.histogram, width, extent.walls);
        let top = density.iter().copied().fold(0.0, f64::max);
        let heights: Vec<u32> = density.iter().map(|p| (p / top * PEAK + 0.5) as u32).collect();
        let area: f64 = heights.windows(2).map(|pair| f64::from(pair[0] + pair[1]) / 2.0).sum();
        let grid = extent.grid();
        Self {
            quantiles: shape.quantiles.clone(),
            range: extent.range,
            walls: extent.walls,
            grid,
            width,
            peak: PEAK / area * (NODES - 1) as f64 / (grid.1 - grid.0),
            heights: Heights(heights),
        }
    }

    fn step(&self) -> f64 {
        (self.grid.1 - self.grid.0) / (NODES - 1) as f64
    }

    pub fn density_at(&self, x: f64) -> f64 {
        if !(self.grid.0..=self.grid.1).contains(&x) {
            return 0.0;
        }
        let position = (x - self.grid.0) / self.step();
        let node = (position as usize).min(NODES - 2);
        let [left, right] = [node, node + 1].map(|node| f64::from(self.heights.0[node]));
        (left + (position - node as f64).min(1.0) * (right - left)) * self.peak / PEAK
    }

    /// The density times `weight` as a polyline that rises from 0 and falls back to it, vertically
    /// at a wall. Nodes are skipped while the steps stay under `spacing` and a third of the kernel.
    pub fn outline(&self, weight: f64, spacing: f64) -> Vec<[f64; 2]> {
        let (step, unit, heights) = (self.step(), weight * self.peak / PEAK, &self.heights.0);
        let stride = ((spacing / step).min(self.width / POINTS_PER_KERNEL) as usize).max(1);
        let mut points = Vec::with_capacity(NODES / stride + 4);
        points.push([self.grid.0, 0.0]);
        points.extend((0..NODES as u32 - 1).step_by(stride).map(|node| {
            [self.grid.0 + f64::from(node) * step, unit * f64::from(heights[node as usize])]
        }));
        points.extend([[self.grid.1, unit * f64::from(heights[NODES - 1])], [self.grid.1, 0.0]]);
        points
    }
}
