//! Whether a run's chains can stand for its posterior, whatever the estimator.

use super::Concern;
use super::algebra;
use super::rows::row_name;
use super::score_checks::{Score, Whitened};
use super::spread::Spread;
use crate::chain::{Code, Samples, Sampling};
use crate::numeric::effective_count;
use crate::prose::first_few;
use serde::{Deserialize, Serialize};

/// Fewer effective samples than this fix neither a posterior nor the error of an evidence.
const LEAST_EFFECTIVE: f64 = 50.0;
/// The R-1 above which chains disagree.
const LARGEST_R_MINUS_1: f64 = 0.3;
/// The walkers of an ensemble are short and many, so each is allowed to be further off.
const ENSEMBLE: usize = 12;
const LARGEST_ENSEMBLE_R_MINUS_1: f64 = 1.5;
/// The share of the weight above which one row dominates, if it also stands out from the others.
const LARGEST_SHARE: f64 = 0.05;
/// A row stands out if it has this many times the mean weight.
const HEAVY_ROW: f64 = 20.0;
/// A chain never moves if it has at least this many rows, and no variance above this share of
/// the run's, which is rounding error.
const LEAST_STILL_ROWS: usize = 10;
const STILL_VARIANCE: f64 = 1e-12;
/// Covariances cost rows × columns², so with more sampled columns only the first are checked.
const MOST_COLUMNS: usize = 200;

/// The state of a run's chains.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Health {
    /// GetDist's R-1 over the sampled parameters. `None` for one chain or nested samples, and
    /// where the chains' covariance is singular.
    pub r_minus_1: Option<f64>,
    /// The least effective sample size of any sampled parameter; Kish's for nested samples.
    pub effective_samples: f64,
    /// The highest ln L of any kept row.
    pub best_ln_like: Option<f64>,
    /// What is wrong with the chains.
    pub concerns: Vec<Concern>,
    /// The number of chains that count.
    pub chains: usize,
    /// The stuck chains, by their place in [`Samples::spans`].
    pub stuck: Vec<usize>,
    /// The name of the parameter with the fewest effective samples.
    pub slowest: Option<String>,
}

/// Measures a run's convergence and looks for stuck chains, burn-in left in and corrupt rows.
pub fn health(samples: &Samples) -> Health {
    let mut sampled = samples.sampled();
    sampled.truncate(MOST_COLUMNS);
    let spread = Spread::of(samples, &sampled);
    let score = Score::of(samples);
    let mut health = Health {
        r_minus_1: None,
        effective_samples: effective_count(&samples.weight),
        best_ln_like: samples.ln_like.iter().flatten().copied().reduce(f64::max),
        concerns: Vec::new(),
        chains: samples.spans.len(),
        stuck: Vec::new(),
        slowest: None,
    };
    if samples.run.info.sampling == Sampling::Mcmc {
        health.measure_mixing(samples, &spread, &sampled);
        health.find_stuck(samples, &spread, score.as_ref());
        if let Some(score) = &score {
            health.concerns.extend(score.burn_in_left(&health.stuck));
            health.concerns.extend(score.freak_row(sampled.len()));
        }
        health.concerns.extend(health.disagreement(&spread));
    }
    health.concerns.extend(heavy_row(samples));
    match health.too_few() {
        Some(concern) => health.concerns.push(concern),
        None => {
            let whitened = score.and_then(|score| score.whitened(&spread, &sampled));
            health.concerns.extend(degenerate(samples, &spread, &sampled, whitened.as_ref()));
            if health.concerns.is_empty() {
                health.concerns.extend(whitened.and_then(|rows| rows.wrong_scale()));
            }
        }
    }
    health
}

impl Health {
    fn measure_mixing(&mut self, samples: &Samples, spread: &Spread, sampled: &[usize]) {
        self.r_minus_1 = spread.r_minus_1();
        for (count, &parameter) in spread.effective_samples().zip(sampled) {
            if count < self.effective_samples && count > 0.0 {
                self.effective_samples = count.max(1.0);
                self.slowest = Some(samples.parameters[parameter].name.clone());
            }
        }
        if !sampled.is_empty() && spread.covariance.diagonal().iter().all(|&v| v <= 0.0) {
            self.effective_samples = 1.0;
        }
    }

    fn find_stuck(&mut self, samples: &Samples, spread: &Spread, score: Option<&Score>) {
        let never_moves = |k: usize| {
            let variances = &spread.chains[k].variances;
            let enough = samples.spans[k].rows.len() >= LEAST_STILL_ROWS
                || spread.chains[k].share > LARGEST_SHARE;
            enough && !variances.is_empty() && variances.iter().all(|&v| v < STILL_VARIANCE)
        };
        let is_stuck = |&k: &usize| never_moves(k) || score.is_some_and(|score| score.is_stuck(k));
        self.stuck = (0..samples.spans.len()).filter(is_stuck).collect();
        if !self.stuck.is_empty() {
            let name = |&k: &usize| samples.chain_name(&samples.spans[k]);
            let message = format!(
                "Stuck, either not moving or far below the other chains in ln posterior: {}. \
                 That distorts the constraints. Switch off or remove what is stuck, or run for \
                 longer.",
                first_few(&self.stuck.iter().map(name).collect::<Vec<_>>())
            );
            self.concerns.push(Concern::new("stuck-chain", message));
        }
    }

    fn disagreement(&self, spread: &Spread) -> Option<Concern> {
        let limit =
            if self.chains >= ENSEMBLE { LARGEST_ENSEMBLE_R_MINUS_1 } else { LARGEST_R_MINUS_1 };
        let matters =
            self.stuck.is_empty() && spread.weighted_r_minus_1().is_none_or(|r| r > limit);
        let value = self.r_minus_1.filter(|&value| value > limit && matters)?;
        let message = format!(
            "The chains disagree: R-1 is {value:.2}, above {limit}. Run them for longer, or \
             raise the burn-in."
        );
        Some(Concern::new("chains-disagree", message))
    }

    fn too_few(&self) -> Option<Concern> {
        let of = self.slowest.as_ref().map_or(String::new(), |name| format!(" of {name}"));
        let message = format!(
            "The effective sample size{of} is {:.0}, and at least {LEAST_EFFECTIVE} is needed. \
             Run the sampler for longer.",
            self.effective_samples.floor()
        );
        (self.effective_samples < LEAST_EFFECTIVE).then(|| Concern::new("few-samples", message))
    }
}

fn heavy_row(samples: &Samples) -> Option<Concern> {
    let weight = &samples.weight;
    let row = (0..weight.len()).max_by(|&a, &b| weight[a].total_cmp(&weight[b]))?;
    let share = weight[row] / weight.iter().sum::<f64>();
    (share > LARGEST_SHARE && share * weight.len() as f64 > HEAVY_ROW).then(|| {
        let message = format!(
            "One row, {}, holds {:.0}% of the weight, above {:.0}%. Check that it is not \
             corrupt; if the run was reweighted, sample the new posterior directly.",
            row_name(samples, row),
            100.0 * share,
            100.0 * LARGEST_SHARE
        );
        Concern::new("dominating-row", message)
    })
}

/// The first sampled column that is constant, or an exact linear function of earlier ones.
fn degenerate(
    samples: &Samples,
    spread: &Spread,
    sampled: &[usize],
    whitened: Option<&Whitened>,
) -> Option<Concern> {
    let column = algebra::root(&spread.covariance).err().or_else(|| whitened?.idle_column())?;
    let name = &samples.parameters[sampled[column]].name;
    let fault = match spread.covariance[(column, column)] > 0.0 {
        true => "is an exact linear function of the sampled parameters before it",
        false => "never changes",
    };
    let message = format!(
        "{name} is listed as sampled but {fault}, so the samples have no density. Say that it is \
         derived (--answer derived={name})."
    );
    Some(Concern::new(Code::DependentColumn.name(), message))
}
