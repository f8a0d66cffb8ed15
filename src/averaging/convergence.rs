//! The R-1 of a model probability, as Paradiso et al. (2023, section 4.2 and appendix B) define it.
//!
//! Chain j of the first model is paired with chain j of the second. B is the variance of P(M₁|d)
//! over the pairs. W is not the variance of that probability and depends on which model comes
//! first, so the statistic is shown for comparison with the paper and no verdict rests on it.

use crate::evidence::{ChainTerms, HarmonicStage, HarmonicTerms};
use serde::{Deserialize, Serialize};

/// The paper's threshold for R-1.
pub const PAPER_THRESHOLD: f64 = 0.1;

/// The paper's convergence statistic for two models.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct ModelConvergence {
    /// B, the variance of the first model's probability between pairs of chains.
    pub between: f64,
    /// W, the mean variance within a pair.
    pub within: f64,
    ///
    pub r_minus_1: f64,
}

/// The statistic on all kept rows. `None` with fewer than two pairs, or where it is not finite.
///
/// The paper has W = mean of (Z₁/Z₂)² (p₁²v₁ + p₂²v₂) and R = √(1 + B/W). Its program, followed
/// when `fast_mpc` is set, ignores weights and has W = mean of (Z₁/Z₂)² (v₁/p₂² + v₂p₁²/p₂⁴) and
/// R = √((1 + B/W) n/(n-1)), with n the mean rows a chain.
pub fn paper_convergence(
    terms: [&HarmonicTerms; 2],
    priors: [f64; 2],
    fast_mpc: bool,
) -> Option<ModelConvergence> {
    at_stage([terms[0].stages.last()?, terms[1].stages.last()?], priors, fast_mpc)
}

/// [`paper_convergence`] against the fraction of the kept rows used, where it exists.
pub fn paper_convergence_curve(
    terms: [&HarmonicTerms; 2],
    priors: [f64; 2],
    fast_mpc: bool,
) -> Vec<(f64, ModelConvergence)> {
    let stages = terms[0].stages.iter().zip(&terms[1].stages);
    stages.filter_map(|(a, b)| Some((a.fraction, at_stage([a, b], priors, fast_mpc)?))).collect()
}

fn at_stage(
    [first, second]: [&HarmonicStage; 2],
    [p1, p2]: [f64; 2],
    fast_mpc: bool,
) -> Option<ModelConvergence> {
    let pairs = first.chains.len().min(second.chains.len());
    if pairs < 2 {
        return None;
    }
    let sum = |chain: &ChainTerms| if fast_mpc { chain.unweighted } else { chain.weighted };
    let [c1, c2] = if fast_mpc { [1.0 / p2, p1 / (p2 * p2)] } else { [p1, p2] };
    let (mut probabilities, mut within, mut rows) = (Vec::new(), 0.0, 0);
    for (one, other) in first.chains.iter().zip(&second.chains) {
        let ratio = libm::exp(sum(one).ln_z - sum(other).ln_z);
        probabilities.push(p1 * ratio / (p1 * ratio + p2));
        let variance =
            c1 * c1 * sum(one).relative_variance + c2 * c2 * sum(other).relative_variance;
        within += ratio * ratio * variance / pairs as f64;
        rows += one.rows + other.rows;
    }
    let mean = probabilities.iter().sum::<f64>() / pairs as f64;
    let between =
        probabilities.iter().map(|p| (p - mean).powi(2)).sum::<f64>() / (pairs - 1) as f64;
    let length = (rows / (2 * pairs)) as f64;
    let correction = if fast_mpc { length / (length - 1.0) } else { 1.0 };
    let r_minus_1 = ((1.0 + between / within) * correction).sqrt() - 1.0;
    (r_minus_1 + within).is_finite().then_some(ModelConvergence { between, within, r_minus_1 })
}
