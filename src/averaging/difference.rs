//! How far zero lies in the tail of θ_A - θ_B, for independent posteriors of one or two parameters.
//!
//! The density of the difference is a convolution, and the shift is the mass where it is above its
//! value at zero. Each pair of models is convolved on a lattice of its own, on which the difference
//! has unit covariance, so a narrow model within a wide average keeps its shape.

use super::cloud::Cloud;
use crate::numeric::{LN_SQRT_TAU, chi2_sigmas, sigmas};

/// The lattice's step in σ of the difference, for one parameter and for two.
const STEPS: [f64; 2] = [0.02, 0.2];
/// What those steps and the kernels leave in a number of σ.
const LATTICE_ERROR: f64 = 0.03;
/// A side has at most this many steps, so an outlying row cannot make it slow.
const MOST_STEPS: [f64; 2] = [2000.0, 150.0];
/// About the width of a density estimate's kernel in σ, within which rows count towards a point.
const KERNEL: f64 = 0.3;
/// The samples have run out where the density rests on fewer effective ones than this.
const FEWEST_SAMPLES: f64 = 10.0;
/// Densities that differ by less than this share are equal but for rounding.
const TIE: f64 = 1e-9;

/// Models with probabilities that sum to 1.
pub(crate) type Clouds<'a> = [(f64, &'a Cloud)];

/// The shift of two parameters if both posteriors were Gaussian: the tail of χ² at ΔᵀC⁻¹Δ.
pub(crate) fn gaussian_shift(a: &Clouds, b: &Clouds) -> Option<f64> {
    let [(first, own), (second, other)] = [a, b].map(|clouds| {
        let mean = [0, 1].map(|k| clouds.iter().map(|(p, own)| p * own.mean[k]).sum::<f64>());
        let covariance = [(0, 0), (0, 1), (1, 1)].map(|(j, k)| {
            let about = |own: &Cloud| (own.mean[j] - mean[j]) * (own.mean[k] - mean[k]);
            clouds.iter().map(|(p, own)| p * (own.covariance[j + k] + about(own))).sum::<f64>()
        });
        (mean, covariance)
    });
    let [u, v] = Frame::of(own, other, 2)?.place([0, 1].map(|k| first[k] - second[k]));
    Some(chi2_sigmas(u * u + v * v, 2.0))
}

/// The lower triangle of a matrix that takes a lattice's steps to the parameters.
#[derive(Clone, Copy)]
struct Frame([f64; 3]);

impl Frame {
    /// With steps of 1σ for the sum of two covariances. `None` if that has no width in a direction.
    fn of(a: [f64; 3], b: [f64; 3], dimensions: usize) -> Option<Self> {
        let [xx, xy, yy] = [0, 1, 2].map(|k| a[k] + b[k]);
        let rest = if dimensions == 1 { 1.0 } else { yy - xy * xy / xx };
        (xx > 0.0 && rest > TIE * yy).then(|| Self([xx.sqrt(), xy / xx.sqrt(), rest.sqrt()]))
    }

    fn place(self, [x, y]: [f64; 2]) -> [f64; 2] {
        let u = x / self.0[0];
        [u, (y - self.0[1] * u) / self.0[2]]
    }

    fn value(self, [u, v]: [f64; 2]) -> [f64; 2] {
        [self.0[0] * u, self.0[1] * u + self.0[2] * v]
    }
}

/// A cloud on a lattice.
struct Patch {
    first: [f64; 2],
    size: [usize; 2],
    masses: Vec<f64>,
}

/// The four nodes around a place, counted from the first, each with its share.
fn around([u, v]: [f64; 2]) -> impl Iterator<Item = ([f64; 2], f64)> {
    [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]].into_iter().filter_map(move |[i, j]| {
        let node = [u.floor() + i, v.floor() + j];
        let share = (1.0 - (u - node[0]).abs()) * (1.0 - (v - node[1]).abs());
        (share > 0.0).then_some((node, share))
    })
}

/// The least and the greatest place of a cloud along each axis.
fn extent(cloud: &Cloud, frame: Frame) -> [[f64; 2]; 2] {
    let places = cloud.points.iter().map(|&[x, y, _]| frame.place([x, y]));
    places.fold([[f64::MAX, f64::MIN]; 2], |ends, at| {
        [0, 1].map(|k| [ends[k][0].min(at[k]), ends[k][1].max(at[k])])
    })
}

impl Patch {
    fn empty(first: [f64; 2], size: [usize; 2]) -> Self {
        Self { first, size, masses: vec![0.0; size[0] * size[1]] }
    }

    fn of(cloud: &Cloud, frame: Frame) -> Self {
        let ends = extent(cloud, frame).map(|[least, most]| [least.floor(), most.ceil()]);
        let size = ends.map(|[least, most]| (most - least) as usize + 1);
        let mut patch = Self::empty(ends.map(|[least, _]| least), size);
        for &[x, y, mass] in &cloud.points {
            for (node, share) in around(frame.place([x, y])) {
                if let Some(at) = patch.index(node) {
                    patch.masses[at] += mass * share;
                }
            }
        }
        patch
    }

    fn index(&self, node: [f64; 2]) -> Option<usize> {
        let [i, j] = [0, 1].map(|k| node[k] - self.first[k]);
        let is_inside = i >= 0.0 && j >= 0.0 && i < self.size[0] as f64 && j < self.size[1] as f64;
        is_inside.then(|| j as usize * self.size[0] + i as usize)
    }

    /// Each node that has mass, by its index in rows of this width.
    fn filled(&self, width: usize) -> Vec<(usize, f64)> {
        let nodes = self.masses.iter().enumerate().filter(|(_, mass)| **mass > 0.0);
        nodes.map(|(at, &mass)| (at / self.size[0] * width + at % self.size[0], mass)).collect()
    }
}

/// The difference of one model's posterior and another's, times their probabilities.
struct Difference {
    frame: Frame,
    patch: Patch,
    /// The Monte Carlo variance of each mass.
    variances: Vec<f64>,
}

impl Difference {
    fn of(a: &Cloud, b: &Cloud, weight: f64, dimensions: usize) -> Option<Self> {
        let unit = Frame::of(a.covariance, b.covariance, dimensions)?;
        let sides = [a, b].into_iter().flat_map(|cloud| extent(cloud, unit));
        let longest = sides.map(|[least, most]| most - least).fold(0.0, f64::max);
        let step = STEPS[dimensions - 1].max(longest / MOST_STEPS[dimensions - 1]);
        (!a.points.is_empty() && !b.points.is_empty() && step.is_finite()).then_some(())?;
        let mut frame = Frame(unit.0.map(|length| length * step));
        frame.0[2] = if dimensions == 1 { 1.0 } else { frame.0[2] };
        let [own, other] = [a, b].map(|cloud| Patch::of(cloud, frame));
        let size = [0, 1].map(|k| own.size[k] + other.size[k] - 1);
        let first = [0, 1].map(|k| own.first[k] - other.first[k] - (other.size[k] - 1) as f64);
        let mut patch = Patch::empty(first, size);
        let mut variances = patch.masses.clone();
        let last = (other.size[1] - 1) * size[0] + other.size[0] - 1;
        let kernel_peak = (step / KERNEL / libm::exp(LN_SQRT_TAU)).powi(dimensions as i32);
        // Each row of one run adds the other's density there, which is no sharper than a kernel.
        let noise = |mass: f64, rows: &Cloud| weight * mass.min(kernel_peak) / rows.samples;
        let others = other.filled(size[0]).into_iter();
        let others = Vec::from_iter(others.map(|(at, mass)| (last - at, mass, noise(mass, a))));
        for (at, mass) in own.filled(size[0]) {
            let own_noise = noise(mass, b);
            for &(offset, other_mass, other_noise) in &others {
                let product = weight * mass * other_mass;
                patch.masses[at + offset] += product;
                variances[at + offset] += product * (own_noise + other_noise);
            }
        }
        Some(Self { frame, patch, variances })
    }

    /// The lowest density that the samples can measure.
    fn least_known(&self) -> f64 {
        let nodes = self.patch.masses.iter().zip(&self.variances);
        let known = nodes.filter(|&(&mass, &variance)| is_known([mass, variance]));
        let least = known.map(|(&mass, _)| mass).reduce(f64::min);
        least.unwrap_or(0.0) / (self.frame.0[0] * self.frame.0[2])
    }

    /// The density at a difference, and its variance.
    fn at(&self, difference: [f64; 2]) -> [f64; 2] {
        let cell = self.frame.0[0] * self.frame.0[2];
        let nodes = around(self.frame.place(difference));
        let nodes = nodes.filter_map(|(node, share)| Some((self.patch.index(node)?, share / cell)));
        nodes.fold([0.0; 2], |[density, variance], (at, share)| {
            [density + share * self.patch.masses[at], variance + share * self.variances[at] / cell]
        })
    }
}

fn is_known([density, variance]: [f64; 2]) -> bool {
    density * density > FEWEST_SAMPLES * variance
}

/// A shift as a number of σ.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shift {
    pub sigma: f64,
    /// `None` if the samples run out short of zero, so that `sigma` is a lower limit.
    pub error: Option<f64>,
}

/// `None` if some pair of models leaves the difference no width, so that it has no density.
pub(crate) fn shift(a: &Clouds, b: &Clouds, dimensions: usize) -> Option<Shift> {
    let pairs = a.iter().flat_map(|own| b.iter().map(move |other| (own, other)));
    let parts = pairs.map(|((p, own), (q, other))| Difference::of(own, other, p * q, dimensions));
    let parts: Vec<Difference> = parts.collect::<Option<_>>()?;
    let total = |at: [f64; 2]| {
        parts.iter().map(|part| part.at(at)).fold([0.0; 2], |a, b| [a[0] + b[0], a[1] + b[1]])
    };
    // Each node's mass, and the whole density there with its variance.
    let mut nodes: Vec<(f64, [f64; 2])> = Vec::new();
    for Difference { frame, patch, .. } in &parts {
        for (at, mass) in patch.filled(patch.size[0]) {
            let node = [at % patch.size[0], at / patch.size[0]];
            nodes.push((mass, total(frame.value([0, 1].map(|k| patch.first[k] + node[k] as f64)))));
        }
    }
    let sigma_at = |level: f64| {
        let below =
            |(mass, [density, _]): &(f64, [f64; 2])| match (density - level).abs() <= TIE * level {
                true => mass / 2.0,
                false if *density < level => *mass,
                false => 0.0,
            };
        sigmas(libm::log(nodes.iter().map(below).sum::<f64>().max(f64::MIN_POSITIVE)))
    };
    let [level, variance] = total([0.0; 2]);
    // A pair whose samples have run out at zero may have any density there that they would miss.
    let unseen = parts.iter().filter(|part| !is_known(part.at([0.0; 2])));
    let unseen: f64 = unseen.map(|part| part.least_known().powi(2)).sum();
    let variance = variance + unseen / FEWEST_SAMPLES;
    if is_known([level, variance]) {
        let noise = (sigma_at(level - variance.sqrt()) - sigma_at(level + variance.sqrt())) / 2.0;
        return Some(Shift {
            sigma: sigma_at(level),
            error: Some(libm::hypot(noise, LATTICE_ERROR)),
        });
    }
    let unknown = nodes.iter().filter(|own| !is_known(own.1)).map(|own| own.1[0]);
    Some(Shift { sigma: sigma_at(unknown.fold(unseen.sqrt().max(level), f64::max)), error: None })
}
