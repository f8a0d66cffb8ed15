//! Whether a run's chains can stand for its posterior, whatever the estimator.

use super::Concern;
use super::algebra;
use super::drift::Drift;
use super::rows::row_name;
use super::score_checks::{Score, Whitened};
use super::spread::Spread;
use crate::chain::{Code, Samples, Sampling};
use crate::numeric::effective_count;
use crate::prose::first_few;
use serde::{Deserialize, Serialize};

/// Fewer effective samples than this fix neither a posterior nor the error of an evidence.
pub(super) const LEAST_EFFECTIVE: f64 = 50.0;
/// The R-1 above which chains disagree.
const LARGEST_R_MINUS_1: f64 = 0.3;
/// This many chains are taken for the walkers of an ensemble. They are too short for R-1 between
/// single ones to be small, so they are pooled into so many groups, unless it is above the limit
/// here: then some walkers keep to a region of their own.
const ENSEMBLE: usize = 12;
const GROUPS: usize = 4;
const LARGEST_WALKER_R_MINUS_1: f64 = 1.5;
/// Chains that together hold less than this share of the weight change no result by disagreeing.
const NEGLIGIBLE_SHARE: f64 = 0.01;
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
    /// where the chains' covariance is singular. An ensemble's walkers are pooled into four groups,
    /// unless R-1 between single walkers is above 1.5.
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
    periodic_health(samples, &[])
}

/// The indices of the periodic parameters, each with its period.
pub(crate) type Periods = [(usize, f64)];

/// As [`health`], with each periodic parameter taken in the turn around its circular mean.
pub(crate) fn periodic_health(samples: &Samples, periods: &Periods) -> Health {
    let mut sampled = samples.sampled();
    sampled.truncate(MOST_COLUMNS);
    let spread = Spread::of(samples, &sampled, periods);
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
        let drift = (health.chains >= ENSEMBLE).then(|| Drift::of(samples, &spread, &sampled));
        health.concerns.extend(drift.flatten().and_then(|drift| drift.concern()));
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

/// What a drift too small for a concern adds to the error of ln Z.
pub(super) fn drift_allowance(samples: &Samples) -> f64 {
    if samples.spans.len() < ENSEMBLE || samples.run.info.sampling != Sampling::Mcmc {
        return 0.0;
    }
    let sampled = samples.sampled();
    Drift::of(samples, &Spread::of(samples, &sampled, &[]), &sampled)
        .map_or(0.0, |drift| drift.allowance())
}

impl Health {
    fn measure_mixing(&mut self, samples: &Samples, spread: &Spread, sampled: &[usize]) {
        self.r_minus_1 = spread.r_minus_1();
        if self.chains >= ENSEMBLE && self.r_minus_1.is_some_and(|r| r <= LARGEST_WALKER_R_MINUS_1)
        {
            let group = |first: usize| (first..self.chains).step_by(GROUPS).collect();
            self.r_minus_1 = spread.r_minus_1_of(&(0..GROUPS).map(group).collect::<Vec<_>>());
        }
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
            self.concerns.push(Concern::new(Code::StuckChain.name(), message));
        }
    }

    fn disagreement(&self, spread: &Spread) -> Option<Concern> {
        let is_weighty =
            |&k: &usize| spread.chains[k].share * self.chains as f64 > NEGLIGIBLE_SHARE;
        let weighty: Vec<Vec<usize>> =
            (0..self.chains).filter(is_weighty).map(|k| vec![k]).collect();
        let is_negligible = weighty.len() < self.chains
            && spread.r_minus_1_of(&weighty).is_some_and(|r| r <= LARGEST_R_MINUS_1);
        let matters = self.stuck.is_empty() && !is_negligible;
        let value = self.r_minus_1.filter(|&value| value > LARGEST_R_MINUS_1 && matters)?;
        let message = format!(
            "The chains disagree: R-1 is {value:.2}, above {LARGEST_R_MINUS_1}. Raise the burn-in or \
             run them for longer; if each keeps to a mode of its own, use a nested sampler."
        );
        Some(Concern::new(Code::ChainsDisagree.name(), message))
    }

    fn too_few(&self) -> Option<Concern> {
        let of = self.slowest.as_ref().map_or(String::new(), |name| format!(" of {name}"));
        let message = format!(
            "The effective sample size{of} is {:.0}, and at least {LEAST_EFFECTIVE} is needed. \
             Run the sampler for longer.",
            self.effective_samples.floor()
        );
        (self.effective_samples < LEAST_EFFECTIVE)
            .then(|| Concern::new(Code::FewSamples.name(), message))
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
        Concern::new(Code::DominatingRow.name(), message)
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
         derived (--answer derived={name}), or if it was rounded, write it with more digits."
    );
    Some(Concern::new(Code::DependentColumn.name(), message))
}
