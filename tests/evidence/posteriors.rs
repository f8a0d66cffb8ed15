//! Autocorrelated runs on posteriors whose evidence is known exactly.
//!
//! Each posterior is a map from standard normal noise to a point, with the point's normalised
//! density. A chain is a stationary Markov chain of that noise.
#![allow(dead_code)]

use chainmix::chain::{Bounds, Chain, Parameter, Prior, Run, RunInfo};
use chainmix::numeric::{LN_SQRT_TAU, Random, ln_sum_exp, normal_cdf, normal_quantile};
use libm::{exp, lgamma, log};
use std::f64::consts::{PI, TAU};

/// The evidence of every run made here.
pub const LN_Z: f64 = -1400.0;
/// Noise beyond one number a parameter, for a mode's label or a t's scale.
const SPARE: usize = 4;

/// A kind of posterior. Parameters that it does not mention are standard normal.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Gaussian,
    /// This many parameters of a correlated Gaussian are cut at zero.
    Walls(usize),
    /// This many are uniform.
    Flat(usize),
    /// This many pairs are parabolas.
    Bananas(usize),
    /// This many separate modes of unequal mass and width.
    Modes(usize),
    /// The first parameter is the log width of this many others (Neal's funnel).
    Funnel(usize),
    /// A positive amplitude, and this many bounded parameters that are free where it is zero.
    Amplitude(usize),
    /// A Student's t with 4 degrees of freedom.
    Student,
    /// This many are log-normal.
    Skewed(usize),
    /// The first two lie on a ring.
    Ring,
}

/// A run to make.
#[derive(Debug, Clone, Copy)]
pub struct Design {
    pub kind: Kind,
    pub dimension: usize,
    /// Whether the parameters are random linear mixtures of the kind's own, which turns walls
    /// into oblique cuts that the run does not state.
    pub mixed: bool,
    pub chains: usize,
    pub rows: usize,
    /// Between one row's noise and the next's. `None` runs random-walk Metropolis on the noise.
    pub correlation: Option<f64>,
}

impl Design {
    pub fn new(kind: Kind, dimension: usize) -> Self {
        Self { kind, dimension, mixed: false, chains: 4, rows: 3000, correlation: Some(0.8) }
    }

    pub fn mixed(self) -> Self {
        Self { mixed: true, ..self }
    }

    /// The run, with no burn-in, in odd units and with flat priors that hold every row.
    pub fn run(&self, seed: u64) -> Run {
        let (d, mut random) = (self.dimension, Random::new(seed));
        let (mixing, ln_volume) = self.mixing(&mut random);
        let posterior = Posterior::new(self.kind, d, &mut random);
        let mut chains = Vec::new();
        for k in 1..=self.chains {
            let (noise, weight) = self.noise(&mut random);
            let (points, ln_densities): (Vec<_>, Vec<_>) =
                noise.iter().map(|z| posterior.at(z)).unzip();
            let column = |row: &Vec<f64>| {
                let value =
                    |x: &Vec<f64>| row[d] + row.iter().zip(x).map(|(a, x)| a * x).sum::<f64>();
                points.iter().map(value).collect()
            };
            chains.push(Chain {
                file: format!("run.{k}.txt"),
                columns: mixing.iter().map(column).collect(),
                weight: weight.into(),
                ln_like: None,
                ln_post: Some(ln_densities.iter().map(|q| q - ln_volume + LN_Z).collect()),
            });
        }
        with_flat_priors(chains)
    }

    /// The rows of an affine map, each with its offset last, and the log of its determinant.
    fn mixing(&self, random: &mut Random) -> (Vec<Vec<f64>>, f64) {
        let d = self.dimension;
        let mut rows: Vec<Vec<f64>> =
            (0..d).map(|i| (0..d).map(|j| f64::from(i == j)).collect()).collect();
        // Shears leave the determinant at 1.
        for _ in 0..if self.mixed && d > 1 { 4 * d } else { 0 } {
            let to = random.below(d);
            let (from, slope) = ((to + 1 + random.below(d - 1)) % d, 0.8 * random.normal());
            rows[to] = rows[to].iter().zip(&rows[from]).map(|(a, b)| a + slope * b).collect();
        }
        crate::support::shuffle(&mut rows, random);
        let mut ln_volume = 0.0;
        for row in &mut rows {
            let ln_unit = 2.0 * random.normal();
            row.push(50.0 * random.normal());
            row.iter_mut().for_each(|a| *a *= exp(ln_unit));
            ln_volume += ln_unit;
        }
        (rows, ln_volume)
    }

    fn noise(&self, random: &mut Random) -> (Vec<Vec<f64>>, Vec<f64>) {
        let count = self.dimension + SPARE;
        let (mut rows, mut weights) =
            (vec![(0..count).map(|_| random.normal()).collect::<Vec<_>>()], vec![1.0]);
        while rows.len() <= self.rows {
            let last = &rows[rows.len() - 1];
            let (keep, step) = self
                .correlation
                .map_or((1.0, 2.0 / (count as f64).sqrt()), |c| (c, (1.0 - c * c).sqrt()));
            let next: Vec<f64> = last.iter().map(|z| keep * z + step * random.normal()).collect();
            let rise: f64 = last.iter().zip(&next).map(|(a, b)| 0.5 * (a * a - b * b)).sum();
            if random.uniform() < if self.correlation.is_some() { 0.6 } else { exp(rise) } {
                rows.push(next);
                weights.push(1.0);
            } else {
                weights[rows.len() - 1] += 1.0;
            }
        }
        rows.pop();
        weights.pop();
        (rows, weights)
    }
}

fn with_flat_priors(mut chains: Vec<Chain>) -> Run {
    let mut ln_prior = 0.0;
    let parameter = |i: usize| {
        let values = || chains.iter().flat_map(|chain| chain.columns[i].iter().copied());
        let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
        ln_prior -= log(3.0 * (most - least));
        let bounds = Bounds::new(2.0 * least - most, 2.0 * most - least);
        Parameter::sampled(&format!("p{i}"), Prior::Flat, bounds)
    };
    let parameters = (0..chains[0].columns.len()).map(parameter).collect();
    for chain in &mut chains {
        chain.ln_like = chain.ln_post.as_ref().map(|ln_post| ln_post - ln_prior);
    }
    let info = RunInfo { name: "run".into(), burn_in: Some(0.0), parameters, ..RunInfo::default() };
    Run { info, chains }
}

fn ln_normal(x: f64, mean: f64, sd: f64) -> f64 {
    -0.5 * ((x - mean) / sd).powi(2) - LN_SQRT_TAU - log(sd)
}

/// The point of a normal truncated to a range that has the quantile of `z`, and the normal's mass there.
fn truncated(z: f64, mean: f64, sd: f64, [lower, upper]: [f64; 2]) -> (f64, f64) {
    let [low, high] = [lower, upper].map(|end| normal_cdf((end - mean) / sd));
    (mean + sd * normal_quantile(low + (high - low) * normal_cdf(z)), high - low)
}

struct Posterior {
    kind: Kind,
    /// For modes: the mass, centre and widths of each.
    modes: Vec<(f64, Vec<f64>, Vec<f64>)>,
    /// For walls: the cumulative mass of the common factor, on a grid.
    factor_masses: Vec<f64>,
}

/// Each walled parameter is SHARED × a common factor + OWN × its own noise, before the cut.
const SHARED: f64 = 0.6;
const OWN: f64 = 0.8;
const FACTOR_STEP: f64 = 0.002;
const FACTOR_START: f64 = -7.0;

impl Posterior {
    fn new(kind: Kind, d: usize, random: &mut Random) -> Self {
        let mut posterior = Self { kind, modes: Vec::new(), factor_masses: vec![0.0] };
        if let Kind::Modes(count) = kind {
            for k in 0..count {
                let centre = |i: usize| {
                    if i == k % d { 7.0 * (1 + k / d) as f64 } else { 0.5 * random.normal() }
                };
                let centre = (0..d).map(centre).collect();
                let widths = (0..d).map(|_| exp(0.25 * random.normal() - 0.1 * k as f64)).collect();
                posterior.modes.push((
                    2.0 * (k + 1) as f64 / (count * (count + 1)) as f64,
                    centre,
                    widths,
                ));
            }
        }
        if let Kind::Walls(count) = kind {
            for step in 0..7000 {
                let f = FACTOR_START + (step as f64 + 0.5) * FACTOR_STEP;
                let mass =
                    exp(ln_normal(f, 0.0, 1.0)) * normal_cdf(SHARED * f / OWN).powi(count as i32);
                posterior.factor_masses.push(posterior.factor_masses[step] + mass * FACTOR_STEP);
            }
        }
        posterior
    }

    /// The point for this noise, and the log of its density.
    fn at(&self, noise: &[f64]) -> (Vec<f64>, f64) {
        let (z, spare) = noise.split_at(noise.len() - SPARE);
        let mut x = z.to_vec();
        let mut ln_density: f64 = z.iter().map(|&z| ln_normal(z, 0.0, 1.0)).sum();
        match self.kind {
            Kind::Gaussian => {}
            Kind::Walls(count) => return self.walls(count, z, spare[0]),
            Kind::Modes(_) => return self.modes(z, spare[0]),
            Kind::Flat(count) => {
                for i in 0..count {
                    x[i] = normal_cdf(z[i]);
                    ln_density -= ln_normal(z[i], 0.0, 1.0);
                }
            }
            Kind::Bananas(count) => {
                (0..count).for_each(|k| x[2 * k + 1] += (2.0 - 0.1 * k as f64) * z[2 * k].powi(2))
            }
            Kind::Funnel(count) => {
                (1..=count).for_each(|i| x[i] *= exp(z[0]));
                ln_density -= count as f64 * z[0];
            }
            Kind::Amplitude(count) => {
                let mass;
                (x[0], mass) = truncated(z[0], 0.3, 1.0, [0.0, f64::INFINITY]);
                ln_density += ln_normal(x[0], 0.3, 1.0) - log(mass) - ln_normal(z[0], 0.0, 1.0);
                for i in 1..=count {
                    let sd = 0.25 / (0.05 + x[0]);
                    let (value, mass) = truncated(z[i], 0.1, sd, [-1.0, 1.0]);
                    x[i] = value;
                    ln_density += ln_normal(value, 0.1, sd) - log(mass) - ln_normal(z[i], 0.0, 1.0);
                }
            }
            Kind::Student => {
                let (nu, d) = (SPARE as f64, z.len() as f64);
                let scale = (nu / spare.iter().map(|s| s * s).sum::<f64>()).sqrt();
                x.iter_mut().for_each(|x| *x *= scale);
                ln_density = lgamma(0.5 * (nu + d))
                    - lgamma(0.5 * nu)
                    - 0.5 * d * log(nu * PI)
                    - 0.5 * (nu + d) * log(1.0 + x.iter().map(|x| x * x).sum::<f64>() / nu);
            }
            Kind::Skewed(count) => {
                for i in 0..count {
                    x[i] = exp(0.5 * z[i]);
                    ln_density -= log(0.5 * x[i]);
                }
            }
            Kind::Ring => {
                let (radius, angle) = (10.0 + z[0], TAU * normal_cdf(z[1]));
                (x[0], x[1]) = (radius * libm::cos(angle), radius * libm::sin(angle));
                ln_density -= ln_normal(z[1], 0.0, 1.0) + log(TAU * radius);
            }
        }
        (x, ln_density)
    }

    fn modes(&self, z: &[f64], label: f64) -> (Vec<f64>, f64) {
        let mut left = normal_cdf(label);
        let chosen = self.modes.iter().find(|(mass, ..)| {
            left -= mass;
            left <= 0.0
        });
        let (_, centre, widths) = chosen.unwrap_or(&self.modes[0]);
        let x: Vec<f64> = (0..z.len()).map(|i| centre[i] + widths[i] * z[i]).collect();
        let ln_density = ln_sum_exp(self.modes.iter().map(|(mass, centre, widths)| {
            log(*mass) + (0..x.len()).map(|i| ln_normal(x[i], centre[i], widths[i])).sum::<f64>()
        }));
        (x, ln_density)
    }

    /// The uncut parameters lean on the first of the cut ones.
    fn walls(&self, count: usize, z: &[f64], factor_noise: f64) -> (Vec<f64>, f64) {
        let mass = self.factor_masses[self.factor_masses.len() - 1];
        let step =
            self.factor_masses.partition_point(|&below| below < mass * normal_cdf(factor_noise));
        let factor = FACTOR_START + (step as f64 - 0.5) * FACTOR_STEP;
        let cut = |&z: &f64| truncated(z, SHARED * factor, OWN, [0.0, f64::INFINITY]).0;
        let mut x: Vec<f64> = z[..count].iter().map(cut).collect();
        let (n, sum) = (count as f64, x.iter().sum::<f64>());
        let along = OWN * OWN + n * SHARED * SHARED;
        let chi2 =
            (x.iter().map(|x| x * x).sum::<f64>() - (SHARED * sum).powi(2) / along) / (OWN * OWN);
        let ln_cut =
            -0.5 * (chi2 + log(along)) - (n - 1.0) * log(OWN) - n * LN_SQRT_TAU - log(mass);
        let first = x[0];
        x.extend(z[count..].iter().map(|z| z + 0.7 * first));
        (x, ln_cut + z[count..].iter().map(|&z| ln_normal(z, 0.0, 1.0)).sum::<f64>())
    }
}
