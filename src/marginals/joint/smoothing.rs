//! From a histogram to a two-dimensional density, by the same steps as in one dimension.

use crate::marginals::raster::Raster;
use crate::marginals::smoothing::{gaussian, kept_positive, times_offset};
use wide::f32x4;

/// Heights under this share of the peak are too uncertain to correct (GetDist).
const LEAST_CORRECTED: f32 = 1e-8;

/// The kernel is cut at this many σ, beyond which lies 0.3% of it.
const KERNEL_REACH: f64 = 3.0;

/// A node needs no boundary correction when under this share of its kernel is beyond the bounds.
const INTERIOR_LOSS: f64 = 1e-5;

/// With under this share of its kernel within the bounds, a node's plane cannot be fitted.
const LEAST_SUPPORT: f64 = 1e-3;

/// A discrete value's strip falls by this share at its edges, so that a contour can cross it.
const STRIP_CURVATURE: f32 = 0.05;

/// A kernel along one axis, times the distance from its centre to the powers 0, 1 and 2.
type Kernels = [Vec<f32x4>; 3];

/// `width` is the standard deviation, in nodes.
pub(super) fn kernels(width: f64) -> Kernels {
    let kernel = gaussian(width, (KERNEL_REACH * width).ceil() as usize);
    let first_moment = times_offset(&kernel);
    [&kernel, &first_moment, &times_offset(&first_moment)]
        .map(|kernel| kernel.iter().map(|&k| f32x4::splat(k as f32)).collect())
}

/// The density at each node, in no particular units. `widths` are in nodes, and `mask` is the share
/// of each node's cell within the walls.
///
/// The density is continued one node beyond a wall, so that it can be interpolated up to it.
pub(super) fn smooth(histogram: &Raster, mask: Option<&Raster>, widths: [f64; 2]) -> Raster {
    let [across, down] = widths.map(kernels);
    let (mut density, support) = match mask {
        Some(mask) => fit_planes(histogram, mask, &across, &down),
        None => (histogram.along_rows(&across[0]).along_columns(&down[0]), Vec::new()),
    };
    let floor = LEAST_CORRECTED * density.values.iter().copied().fold(0.0, f32::max);
    let mut ratios = histogram.clone();
    for (ratio, &height) in ratios.values.iter_mut().zip(&density.values) {
        *ratio = if height > floor { *ratio / height } else { 0.0 };
    }
    let factors = ratios.along_rows(&across[0]).along_columns(&down[0]);
    density.values.iter_mut().zip(&factors.values).for_each(|(height, factor)| *height *= factor);
    for (height, &support) in density.values.iter_mut().zip(&support) {
        *height = if *height > 0.0 { *height / support } else { 0.0 };
    }
    density
}

/// As [`smooth`], across the ends of each axis that is a whole turn.
pub(super) fn smooth_periodic(
    mut histogram: Raster,
    mut mask: Option<Raster>,
    widths: [f64; 2],
    closed: [bool; 2],
) -> Raster {
    // The kernel is applied twice: for the density, and for its bias.
    let margins = widths.map(|width| 2 * (KERNEL_REACH * width).ceil() as usize);
    let axes = || (0..2).filter(|&axis| closed[axis]);
    for axis in axes() {
        histogram = histogram.continued_round(axis, margins[axis]);
        mask = mask.map(|mask| mask.continued_round(axis, margins[axis]));
    }
    let density = smooth(&histogram, mask.as_ref(), widths);
    axes().fold(density, |density, axis| density.cropped(axis, margins[axis]))
}

/// Spreads each value of a discrete axis over a strip that reaches this many nodes to each side.
pub(super) fn as_strips(density: &Raster, axis: usize, reach: usize) -> Raster {
    let height = |node: usize| {
        let offset = (node as f32 - reach as f32) / reach as f32;
        f32x4::splat(1.0 - STRIP_CURVATURE * offset * offset)
    };
    let kernel: Vec<f32x4> = (0..=2 * reach).map(height).collect();
    if axis == 0 { density.along_rows(&kernel) } else { density.along_columns(&kernel) }
}

/// The height of a plane fitted under the kernel at each node, and the kernel's mass in the mask.
fn fit_planes(
    histogram: &Raster,
    mask: &Raster,
    across: &Kernels,
    down: &Kernels,
) -> (Raster, Vec<f32>) {
    let moments = |plane: &Raster, order: usize| -> Vec<Vec<f32>> {
        let mut moments = Vec::new();
        for (i, kernel) in across[..=order].iter().enumerate() {
            let rows = plane.along_rows(kernel);
            moments
                .extend(down[..=order - i].iter().map(|kernel| rows.along_columns(kernel).values));
        }
        moments
    };
    let (data, mut shape) = (moments(histogram, 1), moments(mask, 2));
    let reached = mask.along_rows(&[f32x4::ONE; 3]).along_columns(&[f32x4::ONE; 3]);
    let mut density = Raster::zeros(mask.size);
    for (node, height) in density.values.iter_mut().enumerate() {
        let at = |moment: &[f32]| f64::from(moment[node]);
        let (h, a) = (at(&data[0]), at(&shape[0]));
        if a > 1.0 - INTERIOR_LOSS {
            *height = h as f32;
        } else if h > 0.0 && a > LEAST_SUPPORT && reached.values[node] > 0.0 {
            let (hv, hu) = (at(&data[1]), at(&data[2]));
            let (av, avv) = (at(&shape[1]), at(&shape[2]));
            let (au, auv, auu) = (at(&shape[3]), at(&shape[4]), at(&shape[5]));
            let cofactors = [auu * avv - auv * auv, av * auv - au * avv, au * auv - av * auu];
            let combine =
                |[c, u, v]: [f64; 3]| c * cofactors[0] + u * cofactors[1] + v * cofactors[2];
            *height = kept_positive(h / a, combine([h, hu, hv]) / combine([a, au, av])) as f32;
        }
    }
    (density, shape.swap_remove(0))
}
