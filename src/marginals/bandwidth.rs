//! The width of the one-dimensional kernel.
//!
//! The improved Sheather-Jones rule (Botev, Grotowski and Kroese 2010), widened because the
//! estimate's bias is corrected afterwards. It fails on a few distinct values or a nearly flat
//! density, where the Gaussian rule of thumb takes over.

use super::column::{NODES, Shape};
use super::cosine::{CosineTransform, damping, odd_factorial};
use libm::pow;
use std::f64::consts::PI;

/// The kernel's standard deviation, in nodes.
pub(super) fn kernel_width(shape: &Shape) -> f64 {
    let Shape { extent, independent, .. } = shape;
    let rate = pow(*independent, -0.2);
    let (plotted, covered) = (extent.range.1 - extent.range.0, extent.cover.1 - extent.cover.0);
    let width = sheather_jones(&shape.histogram, *independent)
        .filter(|&width| width >= 0.01 * rate * plotted / covered)
        .unwrap_or(1.06 * rate * extent.scale / covered);
    let (from, to) = extent.grid();
    let widened = width * pow(*independent, 1.0 / 5.0 - 1.0 / 9.0);
    widened.min(0.25 * plotted / (to - from)) * (NODES - 1) as f64
}

/// The width as a share of the grid: the root nearest to a typical width.
fn sheather_jones(histogram: &[f64], count: f64) -> Option<f64> {
    let mut power = histogram.to_vec();
    CosineTransform::new(NODES).apply(&mut power);
    power.iter_mut().for_each(|c| *c *= *c);
    let roughness = |order: usize, time: f64| {
        let sum: f64 = damping(order, time).zip(&power[1..]).map(|(d, c)| d * c).sum();
        2.0 * pow(PI, 2.0 * order as f64) * sum
    };
    let mismatch = |width: f64| {
        let curvature = (2..7).rev().fold(roughness(7, width * width), |higher, order| {
            let j = order as f64;
            let constant = (1.0 + pow(2.0, -j - 0.5)) * odd_factorial(order) * (2.0 / PI).sqrt();
            roughness(order, pow(constant / (3.0 * count * higher), 2.0 / (3.0 + 2.0 * j)))
        });
        width - pow(2.0 * PI.sqrt() * count * curvature, -0.2)
    };
    let rate = pow(count, -0.2);
    let least = 0.019 * rate;
    match nearby_root(&mismatch, 0.53 * rate) {
        Some(width) if width >= least => Some(width),
        small => bracketed_root(&mismatch, least, 0.5).or(small),
    }
}

/// A root near the positive `start`, by Powell's hybrid method: secant steps within a trust radius.
///
/// The equation often has several roots, and GetDist's is the one that this method finds. Without
/// a root nearby, the result is the point that comes closest.
fn nearby_root(function: &dyn Fn(f64) -> f64, start: f64) -> Option<f64> {
    let tangent = |x: f64, value: f64| (function(x * (1.0 + 1e-4)) - value) / (1e-4 * x);
    let (mut x, mut value) = (start, function(start));
    let mut slope = tangent(x, value);
    let (mut radius, mut failures, mut successes) = (start.min((value / slope).abs()), 0, 0);
    for _ in 0..40 {
        let step = (-value / slope).min(radius).max(-radius);
        let trial = if x + step > 0.0 { function(x + step) } else { x + step - 1.0 };
        let gain = |new: f64| 1.0 - (new / value).powi(2);
        let progress = gain(trial) / gain(value + slope * step);
        slope = (trial - value) / step;
        if progress >= 0.1 {
            (failures, successes) = (0, successes + 1);
            if (progress - 1.0).abs() <= 0.1 {
                radius = 2.0 * step.abs();
            } else if progress >= 0.5 || successes > 1 {
                radius = radius.max(2.0 * step.abs());
            }
        } else {
            (failures, successes, radius) = (failures + 1, 0, radius / 2.0);
        }
        if progress >= 1e-4 {
            (x, value) = (x + step, trial);
        }
        if radius <= start / 20.0 * x || value == 0.0 {
            break;
        }
        if failures == 2 || !slope.is_finite() {
            slope = tangent(x, value);
        }
    }
    value.is_finite().then_some(x)
}

/// A root between two positive ends, to 1%, if the function changes sign between them.
pub(super) fn bracketed_root(
    function: &dyn Fn(f64) -> f64,
    mut low: f64,
    mut high: f64,
) -> Option<f64> {
    let rising = function(low) < 0.0;
    if rising == (function(high) < 0.0) {
        return None;
    }
    while high > 1.02 * low {
        let middle = (low * high).sqrt();
        *(if rising == (function(middle) < 0.0) { &mut low } else { &mut high }) = middle;
    }
    Some((low * high).sqrt())
}
