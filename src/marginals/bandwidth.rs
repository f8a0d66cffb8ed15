//! The width of the one-dimensional kernel.
//!
//! The improved Sheather-Jones rule (Botev, Grotowski and Kroese 2010), widened because the
//! estimate's bias is corrected afterwards. It fails on a few distinct values or a nearly flat
//! density, where the Gaussian rule of thumb takes over.

use super::column::{Binned, NODES};
use super::cosine::{CosineTransform, damping, odd_factorial};
use libm::pow;
use std::f64::consts::PI;

/// Silverman's rule of thumb: the best width for a Gaussian is this times σ N^(-1/5).
const RULE_OF_THUMB: f64 = 1.06;

/// As shares of the grid times N^(-1/5), and all GetDist's: where the search starts, the width
/// below which a wider root is sought, and the width below which the rule has failed.
const START_WIDTH: f64 = 0.53;
const SUSPECT_WIDTH: f64 = 0.019;
const FAILED_WIDTH: f64 = 0.01;

/// The widest root that is sought, as a share of the grid (GetDist).
const WIDEST_ROOT: f64 = 0.5;

/// The widest kernel, as a share of the plotted range (GetDist).
const WIDEST_KERNEL: f64 = 0.25;

/// The derivative from which the plug-in estimates work down, as Botev et al. recommend.
const HIGHEST_ORDER: usize = 7;

/// The relative step of a numerical derivative.
const DERIVATIVE_STEP: f64 = 1e-4;

/// The search takes under ten steps when it converges.
const MOST_STEPS: usize = 40;

/// MINPACK's `hybrd`, which GetDist calls, compares a step's gain with the predicted one. The step
/// is taken from the first ratio, is a success from the second and is good from the third.
const ACCEPTED_GAIN: f64 = 1e-4;
const SUCCESSFUL_GAIN: f64 = 0.1;
const GOOD_GAIN: f64 = 0.5;

/// The search's relative tolerance is its starting value over this (GetDist).
const TOLERANCE_DIVISOR: f64 = 20.0;

/// Bisection stops at this ratio of the ends, which finds a root to 1%.
const BRACKET_RATIO: f64 = 1.02;

/// The kernel's standard deviation, in nodes.
pub(super) fn kernel_width(shape: &Binned) -> f64 {
    let Binned { extent, independent, .. } = shape;
    let rate = pow(*independent, -0.2);
    let (plotted, covered) = (extent.range.1 - extent.range.0, extent.cover.1 - extent.cover.0);
    let width = sheather_jones(&shape.histogram, *independent)
        .filter(|&width| width >= FAILED_WIDTH * rate * plotted / covered)
        .unwrap_or(RULE_OF_THUMB * rate * extent.scale / covered);
    let (from, to) = extent.grid();
    // With its bias corrected, the best width goes as N^(-1/9).
    let widened = width * pow(*independent, 1.0 / 5.0 - 1.0 / 9.0);
    widened.min(WIDEST_KERNEL * plotted / (to - from)) * (NODES - 1) as f64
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
        let curvature = (2..HIGHEST_ORDER).rev().fold(
            roughness(HIGHEST_ORDER, width * width),
            |higher, order| {
                let j = order as f64;
                let constant =
                    (1.0 + pow(2.0, -j - 0.5)) * odd_factorial(order) * (2.0 / PI).sqrt();
                roughness(order, pow(constant / (3.0 * count * higher), 2.0 / (3.0 + 2.0 * j)))
            },
        );
        width - pow(2.0 * PI.sqrt() * count * curvature, -0.2)
    };
    let rate = pow(count, -0.2);
    let least = SUSPECT_WIDTH * rate;
    match nearby_root(&mismatch, START_WIDTH * rate) {
        Some(width) if width >= least => Some(width),
        small => bracketed_root(&mismatch, least, WIDEST_ROOT).or(small),
    }
}

/// A root near the positive `start`, by Powell's hybrid method: secant steps within a trust radius.
///
/// The equation often has several roots, and GetDist's is the one that this method finds. Without
/// a root nearby, the result is the point that comes closest.
fn nearby_root(function: &dyn Fn(f64) -> f64, start: f64) -> Option<f64> {
    let tangent = |x: f64, value: f64| {
        (function(x * (1.0 + DERIVATIVE_STEP)) - value) / (DERIVATIVE_STEP * x)
    };
    let (mut x, mut value) = (start, function(start));
    let mut slope = tangent(x, value);
    let (mut radius, mut failures, mut successes) = (start.min((value / slope).abs()), 0, 0);
    for _ in 0..MOST_STEPS {
        let step = (-value / slope).min(radius).max(-radius);
        let trial = if x + step > 0.0 { function(x + step) } else { x + step - 1.0 };
        let gain = |new: f64| 1.0 - (new / value).powi(2);
        let progress = gain(trial) / gain(value + slope * step);
        slope = (trial - value) / step;
        if progress >= SUCCESSFUL_GAIN {
            (failures, successes) = (0, successes + 1);
            if (progress - 1.0).abs() <= SUCCESSFUL_GAIN {
                radius = 2.0 * step.abs();
            } else if progress >= GOOD_GAIN || successes > 1 {
                radius = radius.max(2.0 * step.abs());
            }
        } else {
            (failures, successes, radius) = (failures + 1, 0, radius / 2.0);
        }
        if progress >= ACCEPTED_GAIN {
            (x, value) = (x + step, trial);
        }
        if radius <= start / TOLERANCE_DIVISOR * x || value == 0.0 {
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
    let increases = function(low) < 0.0;
    if increases == (function(high) < 0.0) {
        return None;
    }
    while high > BRACKET_RATIO * low {
        let middle = (low * high).sqrt();
        *(if increases == (function(middle) < 0.0) { &mut low } else { &mut high }) = middle;
    }
    Some((low * high).sqrt())
}
