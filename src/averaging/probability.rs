//! Model probabilities from evidences and model priors.

use crate::evidence::{Concern, Estimate};

/// The share that Occam's prior gives to the simplest model.
const OCCAM_SHARE: f64 = 0.9;

/// A model's posterior probability.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Probability {
    /// P(M|d).
    pub value: f64,
    /// Its Monte Carlo error, when every evidence that bears on it has one.
    pub error: Option<f64>,
}

/// P(Mᵢ|d) ∝ pᵢZᵢ, for `priors` that sum to 1 and may hold zeros.
///
/// The errors of ln Z are independent, so to first order Var Pᵢ = Pᵢ² Σⱼ (δᵢⱼ - Pⱼ)² σⱼ².
pub fn probabilities(priors: &[f64], estimates: &[&Estimate]) -> Vec<Probability> {
    let models = || priors.iter().zip(estimates);
    let allowed = models().filter(|(prior, _)| **prior > 0.0);
    let top = allowed.map(|(_, estimate)| estimate.ln_z).fold(f64::MIN, f64::max);
    let odds = || models().map(|(prior, e)| prior * libm::exp((e.ln_z - top).min(0.0)));
    let total = odds().sum::<f64>().max(f64::MIN_POSITIVE);
    let values: Vec<f64> = odds().map(|odds| odds / total).collect();
    let error = |i: usize| {
        let mut variance = 0.0;
        for (j, (_, estimate)) in models().enumerate().filter(|(_, (prior, _))| **prior > 0.0) {
            let slope = if i == j { 1.0 - values[j] } else { values[j] };
            variance += (values[i] * slope * estimate.error?).powi(2);
        }
        Some(variance.sqrt())
    };
    (0..values.len()).map(|i| Probability { value: values[i], error: error(i) }).collect()
}

/// 90% on the model with the fewest sampled parameters, and the rest shared evenly.
///
/// Models tied for fewest share the 90%. If all are tied the prior is flat.
pub fn occam_prior(sampled_counts: &[usize]) -> Vec<f64> {
    let fewest = sampled_counts.iter().min();
    let simplest = sampled_counts.iter().filter(|&count| Some(count) == fewest).count();
    let others = sampled_counts.len() - simplest;
    let prior = |count| match Some(count) == fewest {
        _ if others == 0 => 1.0 / simplest as f64,
        true => OCCAM_SHARE / simplest as f64,
        false => (1.0 - OCCAM_SHARE) / others as f64,
    };
    sampled_counts.iter().map(prior).collect()
}

/// The concerns of `estimate` that bear on its comparison with `all` the estimates: those that are
/// not a constant factor which every one of them shares.
pub fn standing_concerns<'a>(estimate: &'a Estimate, all: &[&Estimate]) -> Vec<&'a Concern> {
    let cancels = |concern: &Concern| {
        let shares = |other: &&Estimate| {
            other.concerns.iter().any(|theirs| theirs.shared_factor == concern.shared_factor)
        };
        concern.shared_factor.is_some() && all.iter().all(shares)
    };
    estimate.concerns.iter().filter(|concern| !cancels(concern)).collect()
}
