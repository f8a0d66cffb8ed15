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
    match secant_root(&mismatch, 0.53 * rate) {
        Some(width) if width >= least => Some(width),
        small => bracketed_root(&mismatch, least, 0.5).or(small),
    }
}

/// A positive root near `start`, by secant steps that are shortened until they make progress.
fn secant_root(function: &dyn Fn(f64) -> f64, start: f64) -> Option<f64> {
    let (mut x, mut value) = (start, function(start));
    let mut slope = (function(start * (1.0 + 1e-4)) - value) / (1e-4 * start);
    let mut trust = start;
    for _ in 0..40 {
        let step = -value / slope;
        if !step.is_finite() {
            return None;
        }
        if step.abs() < 1e-6 * x || trust < 1e-3 * x {
            return Some(x);
        }
        let step = step.max(-trust.min(0.95 * x)).min(trust);
        let trial = function(x + step);
        if trial.is_finite() {
            slope = (trial - value) / step;
        }
        if trial.abs() < value.abs() {
            (x, value) = (x + step, trial);
            trust = trust.max(2.0 * step.abs());
        } else {
            trust = step.abs() / 2.0;
        }
    }
    None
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
