//! The widths of the two-dimensional kernel.
//!
//! The plug-in rule of Botev, Grotowski and Kroese (2010) for a kernel along the grid's axes. The
//! grid is sheared, so the kernel follows the correlation. As in one dimension, the widths are
//! widened for the bias correction, and a rule of thumb takes over when there is no solution.

use super::smoothing::kernels;
use crate::marginals::bandwidth::bracketed_root;
use crate::marginals::cosine::{CosineTransform, damping, odd_factorial};
use crate::marginals::raster::Raster;
use crate::numeric::{Moments, dot};
use libm::pow;
use ndarray::{Array2, Axis, aview1, s};
use std::f64::consts::{PI, TAU};

/// No kernel is wider than this times the one for a Gaussian of the same variance. No smooth
/// density calls for more (Terrell 1990), and at a wall more would bias the estimate.
const OVERSMOOTHING: f64 = 1.1;

/// The widening for the bias correction is this times N^(1/15) for a Gaussian. GetDist has 1.1 for
/// every density. This and the next minimise the error on the exact densities of docs/limits.md.
const GAUSSIAN_WIDENING: f64 = 1.3;

/// The widening falls as the cube root of the plug-in width over a Gaussian's, down to this ratio.
const LEAST_SMOOTHNESS: f64 = 0.25;

/// The widest automatic kernel, as a share of the grid's side, as in one dimension.
const WIDEST_KERNEL: f64 = 0.25;

/// Added to the kernel's mass within the bounds, so that the continuation fades far beyond them.
const LEAST_SUPPORT: f32 = 0.03;

/// The search for a root starts at this share of the grid, about the width for ten samples of a
/// Gaussian, and gives up at this share of a node.
const START_WIDTH: f64 = 0.08;
const FINEST_WIDTH: f64 = 0.3;

/// The kernel's standard deviations, as shares of the grid's sides.
///
/// Each side of the histogram is a power of two plus one. `scales` are the widths of the density's
/// features in the same units, and `count` is the number of independent samples.
pub(super) fn kernel_widths(
    histogram: &Raster,
    mask: Option<&Raster>,
    scales: [f64; 2],
    count: f64,
) -> [f64; 2] {
    let rate = pow(count, -1.0 / 6.0);
    let gaussian = standard_deviations(histogram).map(|sd| sd * rate);
    let continued = mask.map(|mask| continued(histogram, mask, gaussian));
    let optimal = Spectrum::of(continued.as_ref().unwrap_or(histogram), count).optimal_widths();
    let widths = optimal.unwrap_or(scales.map(|scale| scale * rate));
    let widths = [0, 1].map(|axis| widths[axis].min(OVERSMOOTHING * gaussian[axis]));
    // The bias correction is almost exact for a Gaussian, which can therefore take a wider kernel
    // than a density with finer structure.
    let smoothness =
        (widths[0] * widths[1] / (gaussian[0] * gaussian[1])).sqrt().max(LEAST_SMOOTHNESS);
    let widening = GAUSSIAN_WIDENING * pow(count, 1.0 / 15.0) * libm::cbrt(smoothness);
    widths.map(|width| (width * widening).min(WIDEST_KERNEL))
}

/// The histogram carried smoothly across the walls, which would otherwise look like fine structure.
fn continued(histogram: &Raster, mask: &Raster, widths: [f64; 2]) -> Raster {
    let [across, down] = [0, 1].map(|axis| {
        let [kernel, ..] = kernels((widths[axis] * histogram.size[axis] as f64).max(1.0));
        kernel
    });
    let [mass, support] =
        [histogram, mask].map(|plane| plane.along_rows(&across).along_columns(&down));
    let mut result = histogram.clone();
    for (node, share) in result.values.iter_mut().enumerate() {
        *share +=
            (1.0 - mask.values[node]) * mass.values[node] / (support.values[node] + LEAST_SUPPORT);
    }
    result
}

/// The histogram's standard deviations, as shares of its sides. Each is at least a node.
fn standard_deviations(histogram: &Raster) -> [f64; 2] {
    let shares = histogram.matrix().mapv(f64::from);
    [Axis(0), Axis(1)].map(|summed| {
        let shares = shares.fold_axis(summed, 0.0, |sum, share| sum + share).to_vec();
        let nodes: Vec<f64> = (0..shares.len()).map(|node| node as f64).collect();
        Moments::of(&nodes, &shares).sd.max(1.0) / (shares.len() - 1) as f64
    })
}

/// The squared cosine coefficients of a histogram.
struct Spectrum {
    power: Array2<f64>,
    count: f64,
}

impl Spectrum {
    fn of(histogram: &Raster, count: f64) -> Self {
        let [columns, rows] = histogram.size.map(|nodes| nodes - 1);
        let mut power = histogram.matrix().slice(s![..rows, ..columns]).mapv(f64::from);
        for axis in [Axis(1), Axis(0)] {
            let mut transform = CosineTransform::new(power.len_of(axis));
            for mut lane in power.lanes_mut(axis) {
                let mut values = lane.to_vec();
                transform.apply(&mut values);
                lane.assign(&aview1(&values));
            }
        }
        power.mapv_inplace(|coefficient| coefficient * coefficient);
        Self { power, count }
    }

    fn optimal_widths(&self) -> Option<[f64; 2]> {
        let mismatch = |width: f64| {
            let [yy, xy, xx] = self.curvatures(width * width);
            width - pow(TAU * self.count * (xx + yy + 2.0 * xy), -1.0 / 6.0)
        };
        // Down from a smooth estimate, because repeated rows give a false root at the finest scale.
        let finest = FINEST_WIDTH / self.power.ncols() as f64;
        let halvings = std::iter::successors(Some(START_WIDTH), |width| Some(width / 2.0));
        let low =
            halvings.take_while(|&width| width > finest).find(|&width| mismatch(width) < 0.0)?;
        let width = bracketed_root(&mismatch, low, 2.0 * low).unwrap_or(2.0 * low);
        let [yy, xy, xx] = self.curvatures(width * width);
        let shared = 4.0 * PI * self.count * (xy + (xx * yy).sqrt());
        let widths = [yy / xx, xx / yy].map(|ratio| pow(pow(ratio, 0.75) / shared, 1.0 / 6.0));
        widths.iter().all(|width| width.is_normal()).then_some(widths)
    }

    /// |ψ₀₂|, |ψ₁₁| and |ψ₂₀|. Each order is smoothed as the next suggests, from order 5 at `time`.
    fn curvatures(&self, time: f64) -> [f64; 3] {
        let mut psi = [0, 1, 2, 3, 4, 5].map(|i| self.roughness(i, 5 - i, time));
        for order in (2..5).rev() {
            let m = order as f64;
            for i in 0..=order {
                let kernel = odd_factorial(i) * odd_factorial(order - i) / TAU;
                let constant = 2.0 * (1.0 + pow(2.0, -m - 1.0)) * kernel / (3.0 * self.count);
                let time = pow(constant / (psi[i] + psi[i + 1]), 1.0 / (m + 2.0));
                psi[i] = self.roughness(i, order - i, time);
            }
        }
        [psi[0], psi[1], psi[2]]
    }

    /// The integrated square of the density's derivative of order i in u and j in v.
    fn roughness(&self, i: usize, j: usize, time: f64) -> f64 {
        let factors = |order: usize| {
            std::iter::once(if order == 0 { 0.5 } else { 0.0 }).chain(damping(order, time))
        };
        let across: Vec<f64> = factors(i).take(self.power.ncols()).collect();
        let rows = self.power.rows().into_iter().filter_map(|row| row.to_slice()).zip(factors(j));
        4.0 * pow(PI, 2.0 * (i + j) as f64)
            * rows.map(|(row, down)| down * dot(&row[..across.len()], &across)).sum::<f64>()
    }
}
