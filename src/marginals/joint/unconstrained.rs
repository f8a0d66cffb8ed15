//! A wider kernel along a parameter that fills its prior.
//!
//! The plug-in rule sets one scale for both axes, so a sharp feature in one leaves the other noisy,
//! and contours that should be straight are wavy. Along such an axis the kernel is widened for as long
//! as the density stays close to the first estimate, after Lepski's method. A thin curved ridge
//! between two such parameters fails that test, and keeps its kernel.

use crate::marginals::raster::Raster;
use std::f64::consts::PI;

/// The integrated variance of a density is this over N σx σy: 1/4π for a Gaussian kernel, and 11/6 of
/// that after the bias correction.
const VARIANCE: f64 = 11.0 / (24.0 * PI);

/// The density may move by this many times that variance, and by this share of its rms height.
const ALLOWED_VARIANCES: f64 = 2.0;
const ALLOWED_SHIFT: f64 = 0.06;

/// Squared distances barely see the tails. So the probability where the first estimate is under the
/// first share of its peak may grow by only the second: a twentieth of what a 95% contour leaves out.
const EMPTY_HEIGHT: f64 = 0.02;
const ALLOWED_LEAK: f64 = 0.0025;

/// Each kernel that is tried is narrower than the last by this factor.
const STEP: f64 = 1.4;

/// The density with the widest kernel that the samples allow along each axis, up to `widest`. Widths
/// are in nodes, and `count` is the number of independent samples.
pub(super) fn smoothest(
    estimate: &dyn Fn([f64; 2]) -> Raster,
    mask: Option<&Raster>,
    mut widths: [f64; 2],
    widest: [f64; 2],
    count: f64,
) -> Raster {
    let first = estimate(widths);
    let noise = ALLOWED_VARIANCES * VARIANCE / (count * widths[0] * widths[1]);
    let mut best = None;
    for axis in 0..2 {
        let mut trial = widths;
        trial[axis] = widest[axis];
        while trial[axis] > widths[axis] {
            let density = estimate(trial);
            let [moved, height, leak] = compared(&first, &density, mask);
            if moved <= noise + ALLOWED_SHIFT.powi(2) * height && leak <= ALLOWED_LEAK {
                (best, widths) = (Some(density), trial);
            } else {
                trial[axis] /= STEP;
            }
        }
    }
    best.unwrap_or(first)
}

/// Σ (a − b)², Σ a², and Σ (b − a) where a is nearly empty. Both are normalised within the walls.
fn compared(a: &Raster, b: &Raster, mask: Option<&Raster>) -> [f64; 3] {
    let nodes = || {
        let inside = |node: usize| mask.map_or(1.0, |mask| mask.values[node]);
        let both = a.values.iter().zip(&b.values).enumerate();
        both.map(move |(node, (&a, &b))| [inside(node), a, b].map(f64::from))
    };
    let totals =
        nodes().fold([0.0; 2], |sums, [area, a, b]| [sums[0] + area * a, sums[1] + area * b]);
    let empty = EMPTY_HEIGHT * nodes().map(|[area, a, _]| area * a).fold(0.0, f64::max) / totals[0];
    nodes().fold([0.0; 3], |sums, [area, a, b]| {
        let (a, b) = (a / totals[0], b / totals[1]);
        let terms = [(a - b).powi(2), a * a, if a < empty { b - a } else { 0.0 }];
        [0, 1, 2].map(|k| sums[k] + area * terms[k])
    })
}
