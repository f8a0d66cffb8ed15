//! The mapping between data and positions on a figure.

use super::FigureId;
use super::frame::TICK_LENGTH;
use super::geometry::{Point, Rect};
use crate::prose::fixed;
use crate::tex;

/// Positions are kept within this distance, which a canvas in fixed point can still hold.
const FARTHEST: f64 = 1e6;

/// The values that an axis spans.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Scale {
    /// The value at the left or bottom.
    pub from: f64,
    /// The greater value at the right or top.
    pub to: f64,
    /// Whether equal ratios take equal room.
    pub log: bool,
}

impl Scale {
    /// A linear scale. A range that is empty, reversed or not finite is mended.
    pub fn linear(from: f64, to: f64) -> Self {
        let (from, to) = (from.min(to).max(-1e300), from.max(to).min(1e300));
        let size = from.abs().max(to.abs());
        let (from, to) = if to - from > (1e-13 * size).max(1e-290) && to - from < 2e300 {
            (from, to)
        } else if (1e-280..1e300).contains(&size) {
            (from - 0.1 * size, to + 0.1 * size)
        } else {
            (-1.0, 1.0)
        };
        Scale { from, to, log: false }
    }

    /// A logarithmic scale. A range that is not positive is mended.
    pub fn log(from: f64, to: f64) -> Self {
        let top = if from.max(to) > 0.0 { from.max(to).clamp(1e-290, 1e300) } else { 1.0 };
        let bottom = if from.min(to) > 0.0 { from.min(to).clamp(1e-300, top) } else { top * 1e-3 };
        let widening = if top / bottom < 1.0 + 1e-9 { 3.0 } else { 1.0 };
        Scale { from: bottom / widening, to: top * widening, log: true }
    }

    /// How far along the axis a value lies: 0 at `from` and 1 at `to`.
    pub fn share(&self, value: f64) -> f64 {
        if self.log {
            let start = libm::log(self.from);
            (libm::log(value.max(1e-308)) - start) / (libm::log(self.to) - start)
        } else {
            (value - self.from) / (self.to - self.from)
        }
    }

    /// The value at a share of the axis.
    pub fn value(&self, share: f64) -> f64 {
        if self.log {
            libm::exp((1.0 - share) * libm::log(self.from) + share * libm::log(self.to))
        } else {
            self.from + share * (self.to - self.from)
        }
    }

    /// TeX for the value at a share of an axis of this length, to the digit that a pixel resolves.
    fn reading(&self, share: f64, length: f64) -> String {
        let value = self.value(share);
        let step = (self.value(share + 1.0 / length.max(1.0)) - value).abs().max(1e-300);
        let last = libm::floor(libm::log10(step) + 0.3) as i32;
        let first = libm::floor(libm::log10(value.abs().max(step))) as i32;
        if (-4..6).contains(&first) {
            return to_place(value, -last);
        }
        format!("{}\\times 10^{{{first}}}", to_place(value / power_of_ten(first), first - last))
    }
}

pub(super) fn power_of_ten(exponent: i32) -> f64 {
    libm::pow(10.0, f64::from(exponent))
}

/// A number to the digit of this decimal place, which may lie before the point.
pub(super) fn to_place(value: f64, place: i32) -> String {
    fixed(value, place.clamp(0, 17) as usize)
}

/// A rectangle of a figure in which data are plotted.
#[derive(Debug, Clone, PartialEq)]
pub struct PanelRegion {
    /// Where it is.
    pub rect: Rect,
    /// The values from left to right.
    pub x: Scale,
    /// The values from bottom to top.
    pub y: Scale,
    /// TeX for what runs across and what runs up; empty where a value means nothing to a reader.
    pub labels: [String; 2],
    /// The figure that shows this panel on its own.
    pub enlarged: Option<FigureId>,
}

impl PanelRegion {
    /// A panel without labels.
    pub fn new(rect: Rect, x: Scale, y: Scale) -> Self {
        PanelRegion { rect, x, y, labels: Default::default(), enlarged: None }
    }

    /// Where a point of the data lies on the figure. Always finite.
    pub fn to_pixel(&self, [x, y]: Point) -> Point {
        let across = self.rect.x + self.x.share(x) * self.rect.width;
        let down = self.rect.bottom() - self.y.share(y) * self.rect.height;
        [across, down].map(|at| if at.is_nan() { FARTHEST } else { at.clamp(-FARTHEST, FARTHEST) })
    }

    /// The data at a position on the figure.
    pub fn to_data(&self, at: Point) -> Point {
        let [across, up] = self.shares(at);
        [self.x.value(across), self.y.value(up)]
    }

    /// Where each point of a line lies on the figure.
    pub fn to_pixels(&self, line: &[Point]) -> Vec<Point> {
        line.iter().map(|&point| self.to_pixel(point)).collect()
    }

    /// The strip across the whole panel between two values of x (`axis` 0) or of y (1).
    pub fn strip(&self, axis: usize, from: f64, to: f64) -> Rect {
        let [a, b] = self.rule(axis, from);
        let [_, c] = self.rule(axis, to);
        Rect::between(a, if from == to { b } else { c })
    }

    /// The line across the whole panel at a value of x (`axis` 0) or of y (1).
    pub fn rule(&self, axis: usize, value: f64) -> [Point; 2] {
        [[self.x.from, self.y.from], [self.x.to, self.y.to]].map(|mut end| {
            end[axis] = value;
            self.to_pixel(end)
        })
    }

    /// The part of the panel that is clear of the ticks that go with labels of `size`.
    pub(super) fn inside(&self, size: f64) -> Rect {
        self.rect.grown(-TICK_LENGTH * size)
    }

    fn shares(&self, [x, y]: Point) -> Point {
        [(x - self.rect.x) / self.rect.width, (self.rect.bottom() - y) / self.rect.height]
    }

    pub(super) fn readout(&self, x: f64, y: f64) -> Option<String> {
        let shares = self.shares([x, y]);
        let axes = [(self.x, self.rect.width), (self.y, self.rect.height)];
        let readings: Vec<String> = (0..2)
            .filter(|&k| !self.labels[k].is_empty())
            .map(|k| {
                let reading = axes[k].0.reading(shares[k], axes[k].1);
                format!("{} = {reading}", tex::enclosed(&self.labels[k]))
            })
            .collect();
        (!readings.is_empty()).then(|| readings.join(",\\,"))
    }
}
