//! From a histogram to a one-dimensional density.
//!
//! A Gaussian kernel, a linear boundary correction kept positive (Jones and Foster 1996) and one
//! multiplicative bias correction (Jones, Linton and Nielsen 1995), combined as in GetDist.

use crate::chain::Bounds;
use wide::f64x2;

/// The kernel is cut at this many σ, as in GetDist.
const KERNEL_REACH: f64 = 2.5;

/// The boundary correction's ratio is capped here, as in GetDist, since it is noisy in the tails.
const LARGEST_CORRECTION: f64 = 4.0;

/// Factors on the bandwidth beyond these give a kernel under a node wide, or wider than the grid.
const SMOOTHING_RANGE: (f64, f64) = (0.01, 100.0);

/// A Gaussian of unit sum with standard deviation `width`, on the nodes within `reach` of its centre.
pub(super) fn gaussian(width: f64, reach: usize) -> Vec<f64> {
    let height = |node: usize| libm::exp(-0.5 * ((node as f64 - reach as f64) / width).powi(2));
    let heights: Vec<f64> = (0..=2 * reach).map(height).collect();
    let total: f64 = heights.iter().sum();
    heights.iter().map(|height| height / total).collect()
}

/// A kernel times the signed distance from its centre.
pub(super) fn times_offset(kernel: &[f64]) -> Vec<f64> {
    let centre = (kernel.len() / 2) as f64;
    kernel.iter().enumerate().map(|(node, height)| (node as f64 - centre) * height).collect()
}

/// A positive estimate that equals the `linear` one to first order in its change from `flat`.
pub(super) fn kept_positive(flat: f64, linear: f64) -> f64 {
    let ratio = linear / flat;
    if ratio.is_finite() { flat * libm::exp(ratio.min(LARGEST_CORRECTION) - 1.0) } else { flat }
}

/// The density at each node, in no particular units. `width` is in nodes.
pub(super) fn smooth(histogram: &[f64], width: f64, walls: Bounds) -> Vec<f64> {
    let last = histogram.len() - 1;
    let kernel = gaussian(width, ((KERNEL_REACH * width).round() as usize).min(last / 2 - 1));
    let mut density = convolve(histogram, &kernel);
    let halved = [walls.lower.is_some(), walls.upper.is_some()];
    if halved != [false; 2] {
        let first_moment = times_offset(&kernel);
        let slopes = convolve(histogram, &first_moment);
        let sums = [&kernel, &first_moment, &times_offset(&first_moment)]
            .map(|kernel| KernelSums::new(kernel));
        for (node, (height, slope)) in density.iter_mut().zip(slopes).enumerate() {
            let room = [(halved[0], node), (halved[1], last - node)];
            let room = room.map(|(wall, nodes)| if wall { nodes } else { last });
            let [a0, a1, a2] = sums.each_ref().map(|sum| sum.within(room, halved));
            let linear = (a2 * *height - a1 * slope) / (a0 * a2 - a1 * a1);
            *height = kept_positive(*height / a0, linear);
        }
    }
    let ratios = histogram.iter().zip(&density).map(|(h, &p)| if p > 0.0 { h / p } else { *h });
    let factors = convolve(&ratios.collect::<Vec<f64>>(), &kernel);
    let on_grid = KernelSums::new(&kernel);
    for (node, (height, factor)) in density.iter_mut().zip(factors).enumerate() {
        *height *= factor / on_grid.within([node, last - node], halved);
    }
    density
}

/// As [`smooth`], on a circle: the first and last nodes are one point.
pub(super) fn smooth_periodic(histogram: &[f64], width: f64) -> Vec<f64> {
    let (nodes, period) = (histogram.len(), histogram.len() - 1);
    let mut turn = histogram[..period].to_vec();
    turn[0] += histogram[period];
    let three_turns: Vec<f64> = turn.iter().copied().cycle().take(3 * nodes).collect();
    let mut density = smooth(&three_turns, width, Bounds::default())[period..][..nodes].to_vec();
    density[period] = density[0];
    density
}

/// Running sums of a kernel.
struct KernelSums(Vec<f64>);

impl KernelSums {
    fn new(kernel: &[f64]) -> Self {
        let mut sums = vec![0.0];
        kernel.iter().for_each(|height| sums.push(sums[sums.len() - 1] + height));
        Self(sums)
    }

    /// The kernel's sum over `room` nodes below and above its centre. A `halved` end counts half.
    fn within(&self, room: [usize; 2], halved: [bool; 2]) -> f64 {
        let centre = self.0.len() as i32 / 2 - 1;
        let before = |node: i32| self.0[(centre + node).clamp(0, 2 * centre + 1) as usize];
        let [below, above] = room.map(|nodes| nodes as i32);
        let start = before(-below) + before(-below + i32::from(halved[0]));
        let end = before(above + 1) + before(above + 1 - i32::from(halved[1]));
        (end - start) / 2.0
    }
}

/// Σₖ kernelₖ · values(node + k - centre), with zeros off the grid. The length is a multiple of 8.
fn convolve(values: &[f64], kernel: &[f64]) -> Vec<f64> {
    let margin = vec![0.0; kernel.len() / 2];
    let padded = [&margin, values, &margin].concat();
    let mut result = Vec::with_capacity(values.len());
    for start in (0..values.len()).step_by(8) {
        let mut sums = [f64x2::ZERO; 4];
        for (window, &height) in padded[start..].array_windows::<8>().zip(kernel) {
            let ([a, b, c, d, e, f, g, h], height) = (*window, f64x2::splat(height));
            sums[0] += f64x2::from([a, b]) * height;
            sums[1] += f64x2::from([c, d]) * height;
            sums[2] += f64x2::from([e, f]) * height;
            sums[3] += f64x2::from([g, h]) * height;
        }
        result.extend(sums.into_iter().flat_map(f64x2::to_array));
    }
    result
}

/// The user's factor on the automatic bandwidth, kept to what a grid can show.
pub(super) fn usable_factor(smoothing: f64) -> f64 {
    if smoothing.is_nan() { 1.0 } else { smoothing.clamp(SMOOTHING_RANGE.0, SMOOTHING_RANGE.1) }
}
