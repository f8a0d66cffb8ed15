//! A posterior of one or two parameters as weighted points.

use crate::marginals::{Joint, Marginal};
use crate::numeric::Moments;

/// The points that stand for a density of one parameter.
const POINTS: u32 = 1000;
/// A Gaussian is followed to this many σ.
const GAUSSIAN_REACH: f64 = 8.0;

pub(crate) struct Cloud {
    /// x, y and probability. With one parameter, y is 0.
    pub(super) points: Vec<[f64; 3]>,
    /// The effective samples behind it; infinite if it is exact.
    pub(super) samples: f64,
    pub(super) mean: [f64; 2],
    /// xx, xy and yy.
    pub(super) covariance: [f64; 3],
}

impl Cloud {
    fn new(mut points: Vec<[f64; 3]>, samples: f64) -> Self {
        points.retain(|[.., mass]| *mass > 0.0);
        let total: f64 = points.iter().map(|[.., mass]| mass).sum();
        points.iter_mut().for_each(|[.., mass]| *mass /= total);
        // Measured from a point of its own, so that a constant has a variance of exactly 0.
        let start = points.first().copied().unwrap_or_default();
        let mean = [0, 1]
            .map(|k| start[k] + points.iter().map(|at| at[2] * (at[k] - start[k])).sum::<f64>());
        let covariance = [(0, 0), (0, 1), (1, 1)].map(|(j, k)| {
            points.iter().map(|at| at[2] * (at[j] - mean[j]) * (at[k] - mean[k])).sum()
        });
        Self { points, samples, mean, covariance }
    }

    pub fn gaussian(Moments { mean, sd }: Moments) -> Self {
        let points = evenly(-GAUSSIAN_REACH, GAUSSIAN_REACH)
            .map(|z| [mean + sd * z, 0.0, libm::exp(-0.5 * z * z)]);
        Self::new(points.collect(), f64::INFINITY)
    }

    /// One parameter along `axis`, with the other held at a value.
    pub fn line(marginal: &Marginal, axis: usize, other: f64, samples: f64) -> Self {
        let place = |x: f64, mass: f64| if axis == 0 { [x, other, mass] } else { [other, x, mass] };
        if let Some(value) = marginal.as_point() {
            return Self::new(vec![place(value, 1.0)], f64::INFINITY);
        }
        let (from, to) = marginal.range();
        let values = evenly(from.min(marginal.quantile(0.0)), to.max(marginal.quantile(1.0)));
        Self::new(values.map(|x| place(x, marginal.density_at(x))).collect(), samples)
    }

    pub fn plane(joint: &Joint, samples: f64) -> Self {
        Self::new(joint.masses(), samples)
    }
}

fn evenly(from: f64, to: f64) -> impl Iterator<Item = f64> {
    (0..POINTS).map(move |k| from + (to - from) * (f64::from(k) + 0.5) / f64::from(POINTS))
}
