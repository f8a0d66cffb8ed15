//! The density and quantiles of a continuous parameter.

use super::bandwidth::kernel_width;
use super::circle::{turn_around, wrapped};
use super::column::{Binned, Form, NODES};
use super::coordinate::Coordinate;
use super::quantiles::Quantiles;
use super::smoothing::{smooth, smooth_periodic, usable_factor};
use super::tails;
use crate::chain::{Bounds, Interval};
use serde::{Deserialize, Serialize};

/// A line with this many points for each σ of the kernel looks smooth.
const POINTS_PER_KERNEL: f64 = 3.0;

/// The height that stands for the peak. Whole numbers pass through any encoding unchanged.
const PEAK: f64 = 1e7;

/// A density on a grid. The quantiles and the methods are in the parameter's units, and the other
/// fields in the coordinate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Spread {
    #[serde(default)]
    pub coordinate: Coordinate,
    #[serde(default)]
    pub heavy_tails: bool,
    quantiles: Quantiles,
    /// The range to plot.
    range: (f64, f64),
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

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<u32>")]
struct Heights(Vec<u32>);

impl TryFrom<Vec<u32>> for Heights {
    type Error = &'static str;

    fn try_from(heights: Vec<u32>) -> Result<Self, Self::Error> {
        (heights.len() == NODES).then_some(Self(heights)).ok_or("a density is damaged")
    }
}

impl Heights {
    /// A density in any units as heights, with the peak that makes it integrate to 1 on `grid`.
    fn of(density: &[f64], grid: (f64, f64)) -> (Self, f64) {
        let top = density.iter().copied().fold(0.0, f64::max);
        let heights: Vec<u32> = density.iter().map(|p| (p / top * PEAK + 0.5) as u32).collect();
        let area: f64 = heights.windows(2).map(|pair| f64::from(pair[0] + pair[1]) / 2.0).sum();
        (Self(heights), PEAK / area.max(1.0) * (NODES - 1) as f64 / (grid.1 - grid.0))
    }
}

impl Spread {
    pub(super) fn of(binned: &Binned, form: &Form, smoothing: f64) -> Self {
        let Binned { extent, quantiles, histogram, .. } = binned;
        let width =
            (kernel_width(binned) * usable_factor(smoothing)).clamp(1.0, (NODES / 2) as f64);
        let density = match extent.is_closed {
            true => smooth_periodic(histogram, width),
            false => smooth(histogram, width, extent.walls),
        };
        let grid = extent.grid();
        let (heights, peak) = Heights::of(&density, grid);
        Self {
            coordinate: form.coordinate,
            heavy_tails: form.heavy_tails,
            quantiles: form.quantiles.as_ref().unwrap_or(quantiles).clone(),
            range: match form.coordinate {
                Coordinate::Asinh { .. } => tails::plotted(quantiles, extent.range),
                _ => extent.range,
            },
            walls: extent.walls,
            grid,
            width,
            peak,
            heights,
        }
    }

    /// The range to plot.
    pub fn range(&self) -> (f64, f64) {
        (self.coordinate.value(self.range.0), self.coordinate.value(self.range.1))
    }

    /// The prior bounds that the samples come close to.
    pub fn bounds(&self) -> Bounds {
        let value = |wall: Option<f64>| wall.map(|u| self.coordinate.value(u));
        Bounds { lower: value(self.walls.lower), upper: value(self.walls.upper) }
    }

    pub fn quantile(&self, p: f64) -> f64 {
        self.quantiles.at(p)
    }

    pub fn share_up_to(&self, x: f64) -> f64 {
        self.quantiles.share_up_to(x)
    }

    /// Half the central 68% in the coordinate, converted to the parameter's units at `x`.
    pub fn width_at(&self, x: f64) -> f64 {
        let [low, high] = [0.16, 0.84].map(|p| self.coordinate.at(self.quantile(p)));
        (high - low) / 2.0 * self.coordinate.jacobian(x)
    }

    /// The middle of the grid.
    pub fn middle(&self) -> f64 {
        self.coordinate.value((self.grid.0 + self.grid.1) / 2.0)
    }

    fn step(&self) -> f64 {
        (self.grid.1 - self.grid.0) / (NODES - 1) as f64
    }

    pub fn density_at(&self, x: f64) -> f64 {
        let u = self.coordinate.at(x);
        if !(self.grid.0..=self.grid.1).contains(&u) {
            return 0.0;
        }
        let position = (u - self.grid.0) / self.step();
        let node = (position as usize).min(NODES - 2);
        let [left, right] = [node, node + 1].map(|node| f64::from(self.heights.0[node]));
        let height = left + (position - node as f64).min(1.0) * (right - left);
        height * self.peak / PEAK / self.coordinate.jacobian(x)
    }

    /// The density in the coordinate `target`, times `weight`, as a polyline that rises from 0 and
    /// falls back to it, vertically at a wall. Nodes are skipped while the steps stay under
    /// `spacing` and a third of the kernel.
    pub fn outline(&self, weight: f64, spacing: f64, target: Coordinate) -> Vec<[f64; 2]> {
        if target == self.coordinate {
            return self.own_outline(weight, spacing);
        }
        let convert = |[u, density]: [f64; 2]| {
            let x = self.coordinate.value(u);
            [target.at(x), density * (target.jacobian(x) / self.coordinate.jacobian(x))]
        };
        let points = self.own_outline(weight, 0.0).into_iter().map(convert);
        let mut points: Vec<_> = points.filter(|[u, density]| (u + density).is_finite()).collect();
        // A logarithm leaves out the start of a density that reaches 0.
        if let Some(&[start, _]) = points.first().filter(|first| first[1] > 0.0) {
            points.insert(0, [start, 0.0]);
        }
        points
    }

    fn own_outline(&self, weight: f64, spacing: f64) -> Vec<[f64; 2]> {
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

    /// The density moved by whole turns into `window`. One that then crosses the window's ends is
    /// cut there, and the ends become its bounds.
    pub(super) fn in_window(&self, window: Interval) -> Self {
        if self.coordinate != Coordinate::Linear {
            return self.clone();
        }
        let shift = wrapped(self.middle(), window) - self.middle();
        let moved = |(from, to): (f64, f64)| (from + shift, to + shift);
        let (least, most) = moved((self.quantile(0.0), self.quantile(1.0)));
        let is_closed = self.grid.1 - self.grid.0 + self.step() / 2.0 > window.width();
        if is_closed || least < window.lower || most > window.upper {
            return self.cut_at(window);
        }
        let Bounds { lower, upper } = self.walls;
        Self {
            quantiles: Quantiles::from_function(|p| self.quantile(p) + shift),
            range: moved(self.range),
            walls: Bounds { lower: lower.map(|x| x + shift), upper: upper.map(|x| x + shift) },
            grid: moved(self.grid),
            ..self.clone()
        }
    }

    fn cut_at(&self, window: Interval) -> Self {
        let (period, grid) = (window.width(), (window.lower, window.upper));
        let own = turn_around(self.middle(), period);
        let step = period / (NODES - 1) as f64;
        // The margin keeps rounding from taking the ends of a whole turn off its grid.
        let inside = |x: f64| x.max(own.lower + 1e-6 * step).min(own.upper - 1e-6 * step);
        let at = |node: usize| self.density_at(inside(wrapped(grid.0 + node as f64 * step, own)));
        let density: Vec<f64> = (0..NODES - 1).chain([0]).map(at).collect();
        let (heights, peak) = Heights::of(&density, grid);
        let cut = wrapped(window.lower, own);
        let before = self.share_up_to(cut);
        let quantiles = Quantiles::from_function(|p| {
            let turns = if before + p > 1.0 { 1.0 } else { 0.0 };
            let along = self.quantile(before + p - turns) + turns * period - cut;
            window.lower + along.max(0.0).min(period)
        });
        let (walls, width) = (Bounds::new(grid.0, grid.1), self.width * self.step() / step);
        Self { quantiles, range: grid, walls, grid, width, peak, heights, ..*self }
    }
}
