//! The harmonic mean of the likelihood (Newton and Raftery 1994), as Paradiso et al. (2023) use it.
//!
//! Z = Σw / Σ(w/L). Its variance is usually infinite and it barely sees the prior's width, so it
//! is given without an error and is never marked reliable.

use super::{ChainEstimate, Concern, Estimate, Outcome};
use crate::chain::{Code, Samples};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// [`HarmonicTerms`] has a stage for each tenth of the kept rows.
const STAGES: usize = 10;

/// The harmonic mean with each row counted by its weight.
///
/// # Errors
/// When the files do not give the likelihood apart from the prior.
pub fn harmonic(samples: &Samples) -> Outcome {
    let message = "The harmonic mean barely sees the width of the prior and can be wrong by many \
                   units of ln Z, so use it only to compare with published values.";
    estimate(samples, true, message)
}

/// The harmonic mean with every weight set to 1, as the Fast-MPC program has it.
///
/// # Errors
/// When the files do not give the likelihood apart from the prior.
pub fn fast_mpc(samples: &Samples) -> Outcome {
    let message = "This harmonic mean ignores the rows' weights and barely sees the width of the \
                   prior, so use it only to reproduce Fast-MPC's results.";
    estimate(samples, false, message)
}

fn estimate(samples: &Samples, weighted: bool, message: &str) -> Outcome {
    let ln_like = samples.ln_like.as_deref().ok_or_else(|| {
        let message = "The files do not give the likelihood apart from the prior, and the \
                       harmonic mean needs it.";
        Concern::new("likelihood-missing", message)
    })?;
    let weights = weighted.then_some(samples.weight.as_slice());
    let mut all = Sums::EMPTY;
    let mut chains = Vec::new();
    for span in &samples.spans {
        let sums = Sums::over(ln_like, weights, span.rows.clone());
        all = all.joined(sums);
        let name = samples.chain_name(span);
        chains.push(ChainEstimate { name, ln_z: sums.ln_z(), error: None });
    }
    let concerns = vec![Concern::new(Code::HarmonicMean.name(), message)];
    Ok(Estimate { ln_z: all.ln_z(), error: None, concerns, chains })
}

/// One chain's harmonic mean, with the variance that the paper gives it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct HarmonicSum {
    /// ln Z.
    pub ln_z: f64,
    /// v = Var(1/L) / (mean(1/L)² Σw), which takes the steps to be independent.
    pub relative_variance: f64,
}

/// The harmonic means of the first rows of one chain.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct ChainTerms {
    /// The rows used.
    pub rows: usize,
    /// With the rows' weights.
    pub weighted: HarmonicSum,
    /// With every weight 1.
    pub unweighted: HarmonicSum,
}

/// Every chain's harmonic means over one fraction of its kept rows.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct HarmonicStage {
    /// The fraction of each chain's kept rows.
    pub fraction: f64,
    /// The chains, in order.
    pub chains: Vec<ChainTerms>,
}

/// All that the paper's R-1 needs of one run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct HarmonicTerms {
    /// At fractions 0.1, 0.2 ... 1. Empty when the files give no likelihood.
    pub stages: Vec<HarmonicStage>,
}

/// Each chain's harmonic means as more and more of its rows are used.
pub fn harmonic_terms(samples: &Samples) -> HarmonicTerms {
    let Some(ln_like) = samples.ln_like.as_deref() else {
        return HarmonicTerms { stages: Vec::new() };
    };
    let stage = |k: usize| HarmonicStage { fraction: k as f64 / STAGES as f64, chains: Vec::new() };
    let mut stages: Vec<HarmonicStage> = (1..=STAGES).map(stage).collect();
    for span in &samples.spans {
        let (mut weighted, mut unweighted, mut done) = (Sums::EMPTY, Sums::EMPTY, 0);
        for stage in &mut stages {
            let rows = ((stage.fraction * span.rows.len() as f64).round() as usize).max(1);
            let fresh = span.rows.start + done..span.rows.start + rows;
            weighted = weighted.joined(Sums::over(ln_like, Some(&samples.weight), fresh.clone()));
            unweighted = unweighted.joined(Sums::over(ln_like, None, fresh));
            done = rows;
            let (weighted, unweighted) = (weighted.summary(), unweighted.summary());
            stage.chains.push(ChainTerms { rows, weighted, unweighted });
        }
    }
    HarmonicTerms { stages }
}

/// Σw, Σw/L and Σw/L², with L in units of its least value so that nothing overflows.
#[derive(Clone, Copy)]
struct Sums {
    least_ln_like: f64,
    weight: f64,
    first: f64,
    second: f64,
}

impl Sums {
    const EMPTY: Self = Self { least_ln_like: f64::MAX, weight: 0.0, first: 0.0, second: 0.0 };

    fn over(ln_like: &[f64], weights: Option<&[f64]>, rows: Range<usize>) -> Self {
        let least_ln_like = ln_like[rows.clone()].iter().copied().fold(f64::MAX, f64::min);
        let mut sums = Self { least_ln_like, ..Self::EMPTY };
        for row in rows {
            let weight = weights.map_or(1.0, |weights| weights[row]);
            let inverse = libm::exp(least_ln_like - ln_like[row]);
            sums.weight += weight;
            sums.first += weight * inverse;
            sums.second += weight * inverse * inverse;
        }
        sums
    }

    fn joined(self, other: Self) -> Self {
        let least_ln_like = self.least_ln_like.min(other.least_ln_like);
        let [a, b] = [self, other].map(|sums| libm::exp(least_ln_like - sums.least_ln_like));
        Self {
            least_ln_like,
            weight: self.weight + other.weight,
            first: a * self.first + b * other.first,
            second: a * a * self.second + b * b * other.second,
        }
    }

    fn ln_z(self) -> f64 {
        self.least_ln_like + libm::log(self.weight / self.first)
    }

    fn summary(self) -> HarmonicSum {
        let variance = self.second / self.first / self.first - 1.0 / self.weight;
        let relative_variance = if variance.is_finite() { variance.max(0.0) } else { f64::MAX };
        HarmonicSum { ln_z: self.ln_z(), relative_variance }
    }
}
