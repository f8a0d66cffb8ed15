//! The mean of a formula under a run's prior. For a condition, that is the prior mass that it keeps.

use super::SEED;
use crate::chain::{Parameter, Prior};
use crate::formula::Program;
use crate::numeric::{Moments, Random, normal_cdf, normal_quantile};

/// The points are a lattice, taken under this many seeded shifts, whose scatter gives the error.
/// Together they find the share of a box that a line cuts off to about 1e-5.
const SHIFTS: usize = 16;
const POINTS: usize = 1 << 15;
/// The fixed-point iteration for the lattice's ratio gains at least a bit at each step.
const ITERATIONS: usize = 60;

/// A prior that can be drawn from: uniform between two ends in some coordinate, and the way back.
struct Draw {
    ends: [f64; 2],
    value: Box<dyn Fn(f64) -> f64>,
}

impl Draw {
    fn of(parameter: &Parameter, is_log_uniform: bool) -> Option<Self> {
        let ends = parameter.bounds.ends();
        let draw = match *parameter.prior.as_ref()? {
            Prior::Flat => Self { ends, value: Box::new(|x| x) },
            Prior::Gaussian { mean, sd } => Self {
                ends: ends.map(|end| normal_cdf((end - mean) / sd)),
                value: Box::new(move |p| mean + sd * normal_quantile(p)),
            },
            Prior::Other(_) if is_log_uniform => {
                Self { ends: ends.map(libm::log), value: Box::new(libm::exp) }
            }
            Prior::Other(_) | Prior::Missing => return None,
        };
        (draw.ends[1] - draw.ends[0]).is_normal().then_some(draw)
    }
}

/// The mean of `factor` and its standard error. Where it has no value it counts as 0.
///
/// # Errors
/// Names a parameter that it uses and that is derived, or has a prior of no known form.
pub(crate) fn prior_mean(
    factor: &Program,
    parameters: &[Parameter],
    log_uniform: &[usize],
) -> Result<[f64; 2], String> {
    let columns = factor.columns();
    let draw = |index: &usize| {
        let parameter = parameters.get(*index).ok_or_else(String::new)?;
        Draw::of(parameter, log_uniform.contains(index)).ok_or_else(|| parameter.name.clone())
    };
    let draws: Vec<Draw> = columns.iter().map(draw).collect::<Result<_, _>>()?;
    // In d dimensions the steps are the powers of 1/φ, where φ^(d+1) = φ + 1.
    let root = 1.0 / (draws.len() + 1) as f64;
    let ratio = (0..ITERATIONS).fold(2.0, |ratio, _| libm::pow(1.0 + ratio, root));
    let steps: Vec<f64> = (1..=draws.len()).map(|k| libm::pow(ratio, -(k as f64))).collect();
    let (mut random, mut point, mut stack) =
        (Random::new(SEED), vec![0.0; parameters.len()], Vec::new());
    let means = [(); SHIFTS].map(|()| {
        let mut shares: Vec<f64> = draws.iter().map(|_| random.uniform()).collect();
        let mut sum = 0.0;
        for _ in 0..POINTS {
            for (k, Draw { ends: [from, to], value }) in draws.iter().enumerate() {
                shares[k] = (shares[k] + steps[k]).fract();
                point[columns[k]] = value(from + shares[k] * (to - from));
            }
            sum += factor.value(&|index| point[index], &mut stack).max(0.0);
        }
        sum / POINTS as f64
    });
    let Moments { mean, sd } = Moments::of(&means, &[1.0; SHIFTS]);
    Ok(if (mean + sd).is_finite() { [mean, sd / ((SHIFTS - 1) as f64).sqrt()] } else { [0.0; 2] })
}
