//! From a histogram to a two-dimensional density, by the same steps as in one dimension.

use super::plane::Plane;
use super::smoothing::{gaussian, kept_positive, tilted};
use wide::f32x4;

/// Heights under this share of the peak are too uncertain to correct.
const FAINT: f32 = 1e-8;

/// A kernel along one axis, times the distance from its centre to the powers 0, 1 and 2.
type Kernels = [Vec<f32x4>; 3];

/// `width` is the standard deviation, in nodes.
pub(super) fn kernels(width: f64) -> Kernels {
    let kernel = gaussian(width, (3.0 * width).ceil() as usize);
    let tilt = tilted(&kernel);
    [&kernel, &tilt, &tilted(&tilt)]
        .map(|kernel| kernel.iter().map(|&k| f32x4::splat(k as f32)).collect())
}

/// The density at each node, in no particular units. `widths` are in nodes, and `mask` is the share
/// of each node's cell within the walls.
///
/// The density is continued one node beyond a wall, so that it can be interpolated up to it.
pub(super) fn smooth(histogram: &Plane, mask: Option<&Plane>, widths: [f64; 2]) -> Plane {
    let [across, down] = widths.map(kernels);
    let (mut density, support) = match mask {
        Some(mask) => fit_planes(histogram, mask, &across, &down),
        None => (histogram.along_rows(&across[0]).along_columns(&down[0]), Vec::new()),
    };
    let floor = FAINT * density.values.iter().copied().fold(0.0, f32::max);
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

/// The height of a plane fitted under the kernel at each node, and the kernel's mass in the mask.
fn fit_planes(
    histogram: &Plane,
    mask: &Plane,
    across: &Kernels,
    down: &Kernels,
) -> (Plane, Vec<f32>) {
    let moments = |plane: &Plane, order: usize| -> Vec<Vec<f32>> {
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
    let mut density = Plane::zeros(mask.size);
    for (node, height) in density.values.iter_mut().enumerate() {
        let at = |moment: &[f32]| f64::from(moment[node]);
        let (h, a) = (at(&data[0]), at(&shape[0]));
        if a > 1.0 - 1e-5 {
            *height = h as f32;
        } else if h > 0.0 && a > 1e-3 && reached.values[node] > 0.0 {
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
