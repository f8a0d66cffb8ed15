//! Models of one parameter, their exact evidence, and the samplers that explore them.

use crate::chain::{Bounds, Chain, Diagnostic, Parameter, Prior, Run, RunInfo, Samples, Selection};
use crate::evidence::{self, Concern, Estimate};
use crate::numeric::{LN_SQRT_TAU, Moments, Random, normal_cdf};
use std::sync::Arc;

/// The steps that tune a sampler, which are then thrown away.
pub const TUNING_STEPS: usize = 1000;
/// The steps of a chain, as in appendix A of Paradiso et al. (2023).
pub const STEPS: usize = 10_000;
/// The chains of a run, from the same place.
pub const CHAINS: usize = 4;
/// The fraction of each chain that is dropped, from the same place.
pub const BURN_IN: f64 = 0.4;

const TUNING_ROUNDS: usize = 4;
/// The most efficient proposal in one dimension, in standard deviations of the posterior.
const PROPOSAL_SCALE: f64 = 2.4;

/// A Gaussian likelihood of one parameter, under a flat prior that is centred on zero.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Model {
    /// The name of its run.
    pub name: &'static str,
    /// Its parameter's name and TeX label.
    pub parameter: [&'static str; 2],
    /// Where the likelihood is greatest.
    pub centre: f64,
    /// The likelihood's standard deviation.
    pub sd: f64,
    /// ln L at the centre.
    pub peak: f64,
    /// The full width of the prior.
    pub width: f64,
}

/// A tuned Metropolis sampler.
struct Walker {
    at: f64,
    /// The posterior's mean and standard deviation, as the tuning found them.
    shape: Moments,
}

/// The generator for one repeat of an experiment. Repeat 0 is the one on show.
pub fn stream(seed: u32, repeat: u32) -> Random {
    Random::new(u64::from(seed) << 32 | u64::from(repeat))
}

fn accepts(ln_ratio: f64, random: &mut Random) -> bool {
    let chance = random.uniform();
    ln_ratio >= 0.0 || libm::log(chance) < ln_ratio
}

impl Model {
    /// ln L.
    pub fn ln_like(&self, x: f64) -> f64 {
        self.peak - 0.5 * ((x - self.centre) / self.sd).powi(2)
    }

    /// ln L + ln π, which is -∞ outside the prior.
    pub fn ln_post(&self, x: f64) -> f64 {
        if self.allows(x) { self.ln_like(x) - libm::log(self.width) } else { f64::NEG_INFINITY }
    }

    fn allows(&self, x: f64) -> bool {
        x.abs() <= 0.5 * self.width
    }

    /// The exact evidence: Z = L(centre) √(2π) σ × (the Gaussian's mass inside the prior) / width.
    pub fn ln_z(&self) -> f64 {
        // Mirrored so that a small mass is a difference of lower tails, which keep their digits.
        let below = |edge: f64| normal_cdf((edge - self.centre.abs()) / self.sd);
        let mass = below(0.5 * self.width) - below(-0.5 * self.width);
        self.peak + LN_SQRT_TAU + libm::log(self.sd * mass / self.width)
    }

    /// Metropolis chains, each tuned on its own. A row's weight counts the steps spent there.
    pub fn sample(&self, chains: usize, steps: usize, random: &mut Random) -> Run {
        let [name, latex] = self.parameter;
        let bounds = Bounds::new(-0.5 * self.width, 0.5 * self.width);
        let parameter = Parameter {
            latex: Some(latex.into()),
            ..Parameter::sampled(name, Prior::Flat, bounds)
        };
        Run {
            info: RunInfo {
                name: self.name.into(),
                parameters: vec![parameter],
                ..RunInfo::default()
            },
            chains: (1..=chains).map(|number| self.chain(number, steps, random)).collect(),
        }
    }

    fn chain(&self, number: usize, steps: usize, random: &mut Random) -> Chain {
        let mut walker = self.tuned(random);
        let (mut places, mut weights) = (Vec::new(), Vec::new());
        for _ in 0..steps {
            walker.at = self.step(walker.at, walker.shape.sd, random);
            match weights.last_mut() {
                Some(weight) if places.last() == Some(&walker.at) => *weight += 1.0,
                _ => {
                    places.push(walker.at);
                    weights.push(1.0);
                }
            }
        }
        let ln_like: Vec<f64> = places.iter().map(|&x| self.ln_like(x)).collect();
        let ln_width = libm::log(self.width);
        Chain {
            file: format!("{}.{number}.txt", self.name),
            ln_post: Some(Vec::from_iter(ln_like.iter().map(|ln_like| ln_like - ln_width)).into()),
            ln_like: Some(ln_like.into()),
            columns: vec![places.into()],
            weight: weights.into(),
        }
    }

    fn step(&self, from: f64, sd: f64, random: &mut Random) -> f64 {
        let to = from + PROPOSAL_SCALE * sd * random.normal();
        let gain = if self.allows(to) { self.ln_like(to) - self.ln_like(from) } else { f64::MIN };
        if accepts(gain, random) { to } else { from }
    }

    /// Starts near zero, and in each round takes the proposal from the spread of the last.
    fn tuned(&self, random: &mut Random) -> Walker {
        const ROUND: usize = TUNING_STEPS / TUNING_ROUNDS;
        let reach = self.width.min(4.0);
        let mut at = reach * (random.uniform() - 0.5);
        let mut shape = Moments { mean: at, sd: 0.25 * reach };
        for _ in 0..TUNING_ROUNDS {
            let mut visited = [0.0; ROUND];
            for place in &mut visited {
                at = self.step(at, shape.sd, random);
                *place = at;
            }
            let found = Moments::of(&visited, &[1.0; ROUND]);
            shape = Moments { sd: found.sd.max(0.1 * shape.sd), ..found };
        }
        Walker { at, shape }
    }
}

/// A reversible-jump chain (Green 1995) over two equally probable models: the index of the model
/// and the parameter's value at each step.
///
/// Half the proposals stay in the model. The others go to the point of the rival that is as many
/// standard deviations from its mean, so their acceptance carries the Jacobian σ'/σ.
pub fn reversible_jump(models: &[Model; 2], random: &mut Random) -> Vec<(usize, f64)> {
    let walkers = [models[0].tuned(random), models[1].tuned(random)];
    let mut model = random.below(2);
    let mut at = walkers[model].at;
    let step = |_| {
        let (here, there) = (walkers[model].shape, walkers[1 - model].shape);
        if random.uniform() < 0.5 {
            at = models[model].step(at, here.sd, random);
        } else {
            let stretch = there.sd / here.sd;
            let to = there.mean + stretch * (at - here.mean);
            let gain = models[1 - model].ln_post(to) - models[model].ln_post(at);
            if accepts(gain + libm::log(stretch), random) {
                (model, at) = (1 - model, to);
            }
        }
        (model, at)
    };
    (0..STEPS).map(step).collect()
}

/// A run's rows after this burn-in, or after the default one.
pub(super) fn kept(run: Run, burn_in: Option<f64>) -> Result<Samples, Diagnostic> {
    Samples::new(Arc::new(run), &Selection { burn_in, ..Selection::default() })
}

/// The harmonic and the learned evidence, which under [`evidence::SEED`] are those of dropped files.
pub(super) fn evidences(samples: &Samples, seed: u64) -> Result<[Estimate; 2], Diagnostic> {
    let failure = |concern: Concern| Diagnostic::error(&concern.code, concern.message);
    let learned = evidence::learned_with_seed(samples, &evidence::health(samples), seed);
    Ok([evidence::harmonic(samples).map_err(failure)?, learned.map_err(failure)?])
}

/// P(M₁|d) for two models, from the first one's prior and ln(Z₁/Z₂).
pub(super) fn first_probability(prior: f64, ln_ratio: f64) -> f64 {
    let [first, second] = [ln_ratio, 0.0].map(|ln_z| Estimate::given(ln_z, None));
    crate::averaging::probabilities(&[prior, 1.0 - prior], &[&first, &second])[0].value
}
