//! The learned harmonic mean: 1/Z = Σ w φ(θ)/(Lπ) / Σw, with φ a normalised density.

use super::rows::{self, listed};
use super::spread::{self, Spread};
use super::{Concern, Estimate, Health, Outcome};
use crate::chain::{Prior, Samples};
use crate::numeric::{LN_SQRT_TAU, ln_sum_exp};
use nalgebra::DVector;

/// The seed of every random choice, so that the same files always give the same number.
pub const SEED: u64 = 1994;

/// The evidence with φ uniform over the core of the samples' covariance ellipsoid.
///
/// # Errors
/// When the files give no normalised posterior, or the samples have no density.
pub fn learned(samples: &Samples, health: &Health) -> Outcome {
    let missing = samples.parameters.iter().filter(|p| p.prior == Some(Prior::Missing));
    let missing: Vec<String> = missing.map(|p| p.name.clone()).collect();
    if !missing.is_empty() {
        let message = format!("The files give no prior for {}. Give ranges.", listed(&missing));
        return Err(Concern::new("prior-missing", message));
    }
    let no_score = || Concern::new("score-missing", "The files do not give the posterior density.");
    let ln_post = samples.ln_post.as_ref().ok_or_else(no_score)?;
    let sampled = samples.sampled();
    let spread = Spread::of(samples, &sampled);
    let singular = |_| Concern::new("dependent-column", "The samples have no density.");
    let root = spread::root(&spread.covariance).map_err(singular)?;
    let d = sampled.len() as f64;
    let ln_scale: f64 = (0..sampled.len()).map(|i| libm::log(root[(i, i)] * spread.unit[i])).sum();
    let ln_volume = d * (LN_SQRT_TAU + 0.5 * libm::log(0.5 * d)) - libm::lgamma(0.5 * d + 1.0);
    let mut terms = Vec::new();
    for row in 0..samples.rows() {
        let values = rows::gather(samples, &sampled, &[row]);
        let offset = |i: usize| (values[i][0] - spread.origin[i]) / spread.unit[i] - spread.mean[i];
        let point = DVector::from_vec((0..sampled.len()).map(offset).collect());
        if spread::solve(&root, &point).norm_squared() < d {
            terms.push(libm::log(samples.weight[row]) - ln_post[row]);
        }
    }
    let total = libm::log(samples.weight.iter().sum());
    let ln_z = ln_scale + ln_volume + total - ln_sum_exp(terms.iter().copied());
    let error = Some(health.effective_samples.sqrt().recip());
    let estimate = Estimate { ln_z, error, concerns: health.concerns.clone(), chains: Vec::new() };
    ln_z.is_finite().then_some(estimate).ok_or_else(|| singular(0))
}
