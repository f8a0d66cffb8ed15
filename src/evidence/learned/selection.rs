//! Tries ever richer forms of φ, and stops at the first that is good enough.

use super::flow_start::initial_flow;
use super::lanes::{self, LANES, Pack};
use super::mixture::Mixture;
use super::splitting::{memberships, split};
use super::training::{Rows, train};
use crate::evidence::rows;

/// A form is good enough when it would give an error in ln Z below this, which moves no
/// probability by more than 0.1%. Beyond [`FEW_PARAMETERS`] it grows in proportion to their number.
const GOOD_ERROR: f64 = 0.004;
const FEW_PARAMETERS: f64 = 8.0;
/// However short or long the run, a relative variance of the terms below the first is good enough,
/// and one above the second is not.
const ALWAYS_GOOD_VARIANCE: f64 = 0.03;
const NEVER_GOOD_VARIANCE: f64 = 0.5;
/// The operations that one round of training may take. It is a count, so that results never depend on time.
const WORK: u64 = 150_000_000;
/// A flow starts further from its optimum than a normal does, and gets this many times the work.
const FLOW_WORK_FACTOR: u64 = 3;
/// The bounds on the passes over the rows in one round: L-BFGS needs a few, and gains little
/// after many.
const LEAST_PASSES: usize = 6;
const MOST_PASSES: usize = 75;
/// While the terms' relative variance is above this, other starting points are worth their time.
const POOR_VARIANCE: f64 = 2.0;
/// The second fold repeats the search if its variance is this many times the first's, and poor.
const REPEAT_FACTOR: f64 = 5.0;
/// The weight of the mean of ln φ/(Lπ) in a candidate's loss. Empirical.
const LOG_RATIO_WEIGHT: f64 = 0.5;
/// A richer form must lower the loss by this share of ln(1 + variance), taken as at most
/// [`LARGEST_MARGIN_BASE`], so that noise in the held-out rows does not choose it.
const MARGIN: f64 = 0.1;
const LARGEST_MARGIN_BASE: f64 = 0.5;
/// A mixture of flows is tried if the mixture of normals comes within this of the best loss.
const NEAR_LOSS: f64 = 0.5;
/// Each split at most doubles the components, so this many limit any number allowed.
const MOST_SPLITS: usize = 6;
/// Halving a ring gains nothing until it is halved again. So this many splits are made whatever
/// they gain, if the best variance so far is above the given one and the parameters are few.
const FORCED_SPLITS: usize = 2;
const FORCED_ABOVE_VARIANCE: f64 = 1.0;
const FORCED_UP_TO_PARAMETERS: usize = 16;
/// Splitting goes on while it raises the mean of ln φ/(Lπ) by more than noise does, and two more
/// such gains, each taken as at least [`ASSUMED_GAIN`], would pass the best form so far.
const LEAST_GAIN: f64 = 0.005;
const ASSUMED_GAIN: f64 = 0.2;
/// The shares of the rows that φ may be truncated to.
const KEPT: [f64; 4] = [0.5, 0.8, 0.95, 0.995];
/// φ's tails may hide large terms that the held-out rows lack, so a wider truncation must lower
/// the variance by this factor.
const WIDENING_FACTOR: f64 = 0.8;

/// A φ, and how it does on rows that it was not fitted to.
#[derive(Clone)]
pub(super) struct Candidate {
    pub mixture: Mixture,
    /// The share of the rows, those nearest a component's centre, to truncate it to.
    pub kept: f64,
    /// The relative variance of the terms φ/(Lπ).
    pub variance: f64,
    /// The mean of ln φ/(Lπ), which also falls when φ puts mass where there is no posterior.
    mean_ln_ratio: f64,
}

impl Candidate {
    fn is_mixture(&self) -> bool {
        self.mixture.components.len() > 1
    }

    fn loss(&self) -> f64 {
        libm::log1p(self.variance) - LOG_RATIO_WEIGHT * self.mean_ln_ratio
    }

    /// Whether it is better than `other` by enough to justify a richer form.
    fn beats(&self, other: &Self) -> bool {
        self.loss() < other.loss() - MARGIN * libm::log1p(other.variance).min(LARGEST_MARGIN_BASE)
    }
}

/// The search for φ's form on one fold.
pub(super) struct Search<'a> {
    pub fitting: &'a Rows,
    pub testing: &'a Rows,
    /// The effective sample size of the fitting rows, and of the whole run.
    pub effective_rows: f64,
    pub effective_run: f64,
}

impl Search<'_> {
    /// The best form that can be found.
    pub fn best(&self) -> Candidate {
        let normal = self.normal();
        let mut best = self.trained(normal.mixture.clone());
        self.improve(&mut best, || self.with_flows(&normal.mixture, 0));
        if !self.good_enough(&best)
            && let Some(several) = self.best_mixture(normal.clone(), &best)
        {
            let plain = self.trained(several.mixture);
            self.improve(&mut best, || Some(plain.clone()));
            if plain.loss() < best.loss() + NEAR_LOSS {
                self.improve(&mut best, || self.with_flows(&plain.mixture, 0));
            }
        }
        for rank in [1, 2] {
            if best.variance > POOR_VARIANCE {
                self.improve(&mut best, || self.with_flows(&normal.mixture, rank));
            }
        }
        best
    }

    /// The form that did best on another fold. If it does much worse here, the search is repeated.
    pub fn same_form_as(&self, first: &Candidate) -> Candidate {
        let start = match first.is_mixture() {
            true => {
                self.best_mixture(self.normal(), &self.normal()).map(|candidate| candidate.mixture)
            }
            false => Some(Mixture::normal(self.fitting.latent.dimension)),
        };
        let candidate = start.and_then(|start| match first.mixture.has_flows() {
            true => self.with_flows(&start, 0),
            false => Some(self.trained(start)),
        });
        candidate
            .filter(|candidate| candidate.variance < REPEAT_FACTOR * first.variance + POOR_VARIANCE)
            .unwrap_or_else(|| self.best())
    }

    fn normal(&self) -> Candidate {
        self.tested(Mixture::normal(self.fitting.latent.dimension))
    }

    fn improve(&self, best: &mut Candidate, attempt: impl FnOnce() -> Option<Candidate>) {
        if !self.good_enough(best)
            && let Some(candidate) = attempt().filter(|candidate| candidate.beats(best))
        {
            *best = candidate;
        }
    }

    fn good_enough(&self, candidate: &Candidate) -> bool {
        let error = GOOD_ERROR * (self.fitting.latent.dimension as f64 / FEW_PARAMETERS).max(1.0);
        candidate.variance
            < (error * error * self.effective_run).clamp(ALWAYS_GOOD_VARIANCE, NEVER_GOOD_VARIANCE)
    }

    /// Splits the components for as long as that helps, and might yet beat `incumbent`.
    fn best_mixture(&self, mut last: Candidate, incumbent: &Candidate) -> Option<Candidate> {
        let is_forced = incumbent.variance > FORCED_ABOVE_VARIANCE
            && self.fitting.latent.dimension <= FORCED_UP_TO_PARAMETERS;
        let forced = if is_forced { FORCED_SPLITS } else { 0 };
        let mut best = last.clone();
        for splits in 1..=MOST_SPLITS {
            let Some(next) = split(&last.mixture, self.fitting) else { break };
            let next = self.tested(next);
            let gain = next.mean_ln_ratio - last.mean_ln_ratio;
            let promising = gain > LEAST_GAIN
                && next.mean_ln_ratio + 2.0 * gain.max(ASSUMED_GAIN) > incumbent.mean_ln_ratio;
            if !promising && splits > forced {
                break;
            }
            if next.mean_ln_ratio > best.mean_ln_ratio {
                best = next.clone();
            }
            if self.good_enough(&next) {
                break;
            }
            last = next;
        }
        best.is_mixture().then_some(best)
    }

    fn with_flows(&self, plain: &Mixture, rank: usize) -> Option<Candidate> {
        let mut mixture = plain.clone();
        for (component, weights) in
            mixture.components.iter_mut().zip(memberships(plain, self.fitting))
        {
            let effective_rows = self.effective_rows * lanes::sum(&weights);
            (component.frame, component.flow) = initial_flow(
                &self.fitting.latent,
                &lanes::normalised(&weights),
                effective_rows,
                rank,
            )?;
        }
        Some(self.trained(mixture))
    }

    fn trained(&self, mut mixture: Mixture) -> Candidate {
        let pass = mixture.cost() as u64 * (self.fitting.weights.len() * LANES) as u64;
        let work = if mixture.has_flows() { FLOW_WORK_FACTOR * WORK } else { WORK };
        train(
            &mut mixture,
            self.fitting,
            ((work / pass) as usize).clamp(LEAST_PASSES, MOST_PASSES),
        );
        self.tested(mixture)
    }

    fn tested(&self, mixture: Mixture) -> Candidate {
        let found = mixture.evaluate(&self.testing.latent);
        let (ln_ratios, mean_ln_ratio) = self.testing.ln_ratios(&found.ln_density);
        let ratios: Vec<Pack> = ln_ratios.iter().map(|&ln_ratio| lanes::exp(ln_ratio)).collect();
        let [ratios, weights, radii] =
            [&ratios, &self.testing.weights, &found.radius_squared].map(|p| lanes::unpack(p));
        let mut candidate = Candidate { mixture, kept: KEPT[0], variance: f64::MAX, mean_ln_ratio };
        for (kept, limit) in KEPT.into_iter().zip(rows::quantiles(&radii, &weights, KEPT)) {
            let inside = || (0..radii.len()).filter(|&row| radii[row] <= limit);
            let mean: f64 = inside().map(|row| weights[row] * ratios[row]).sum();
            let square: f64 = inside().map(|row| weights[row] * ratios[row].powi(2)).sum();
            let variance = square / (mean * mean) - 1.0;
            if variance < WIDENING_FACTOR * candidate.variance {
                (candidate.kept, candidate.variance) = (kept, variance.max(0.0));
            }
        }
        candidate
    }
}
