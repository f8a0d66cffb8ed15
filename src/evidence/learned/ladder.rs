//! Tries ever richer forms of φ, and stops at the first that is good enough.

use super::bending::bent;
use super::lanes::{self, LANES, Pack};
use super::mixture::Mixture;
use super::splitting::{memberships, split};
use super::training::{Rows, train};
use crate::evidence::rows;

/// A form is good enough when it would give an error in ln Z below this.
const GOOD_ERROR: f64 = 0.004;
/// The operations that one round of training may take. It is a count, so that results never depend on time.
const WORK: u64 = 150_000_000;
/// While the terms' relative variance is above this, other starting points are worth their time.
const POOR: f64 = 2.0;
const MOST_SPLITS: usize = 6;
/// The shares of the rows that φ may be cut down to.
const KEPT: [f64; 4] = [0.5, 0.8, 0.95, 0.995];

/// A φ, and how it does on rows that it was not fitted to.
#[derive(Clone)]
pub(super) struct Trial {
    pub mixture: Mixture,
    /// The share of the rows, those least deep, to cut it down to.
    pub kept: f64,
    /// The relative variance of the terms φ/(Lπ).
    pub variance: f64,
    /// The mean of ln φ/(Lπ), which also falls when φ puts mass where there is no posterior.
    mean_ln_ratio: f64,
}

impl Trial {
    fn is_divided(&self) -> bool {
        self.mixture.components.len() > 1
    }

    fn badness(&self) -> f64 {
        libm::log1p(self.variance) - 0.5 * self.mean_ln_ratio
    }

    /// Whether it is better than `other` by enough to justify a richer form.
    fn beats(&self, other: &Self) -> bool {
        self.badness() < other.badness() - 0.1 * libm::log1p(other.variance).min(0.5)
    }
}

/// The rows of one fold.
pub(super) struct Ladder<'a> {
    pub fitting: &'a Rows,
    pub testing: &'a Rows,
    /// The effective sample size of the fitting rows, and of the whole run.
    pub effective_rows: f64,
    pub effective_run: f64,
}

impl Ladder<'_> {
    /// The best form that can be found.
    pub fn climb(&self) -> Trial {
        let normal = self.normal();
        let mut best = self.trained(normal.mixture.clone());
        self.improve(&mut best, &|| self.flexible(&normal.mixture, 0));
        if !self.good_enough(&best)
            && let Some(divided) = self.best_division(normal.clone(), &best)
        {
            let plain = self.trained(divided.mixture);
            self.improve(&mut best, &|| Some(plain.clone()));
            if plain.badness() < best.badness() + 0.5 {
                self.improve(&mut best, &|| self.flexible(&plain.mixture, 0));
            }
        }
        for rank in [1, 2] {
            if best.variance > POOR {
                self.improve(&mut best, &|| self.flexible(&normal.mixture, rank));
            }
        }
        best
    }

    /// The form that did best on another fold. If it does much worse here, the search is repeated.
    pub fn follow(&self, leader: &Trial) -> Trial {
        let start = match leader.is_divided() {
            true => self.best_division(self.normal(), &self.normal()).map(|trial| trial.mixture),
            false => Some(Mixture::normal(self.fitting.latent.dimension)),
        };
        let trial = start.and_then(|start| match leader.mixture.is_flexible() {
            true => self.flexible(&start, 0),
            false => Some(self.trained(start)),
        });
        trial
            .filter(|trial| trial.variance < 5.0 * leader.variance + POOR)
            .unwrap_or_else(|| self.climb())
    }

    fn normal(&self) -> Trial {
        self.tested(Mixture::normal(self.fitting.latent.dimension))
    }

    fn improve(&self, best: &mut Trial, attempt: &dyn Fn() -> Option<Trial>) {
        if !self.good_enough(best)
            && let Some(trial) = attempt().filter(|trial| trial.beats(best))
        {
            *best = trial;
        }
    }

    fn good_enough(&self, trial: &Trial) -> bool {
        let error = GOOD_ERROR * (self.fitting.latent.dimension as f64 / 8.0).max(1.0);
        trial.variance < (error * error * self.effective_run).clamp(0.03, 0.5)
    }

    /// Splits the components for as long as that helps, and might yet beat `rival`.
    fn best_division(&self, mut last: Trial, rival: &Trial) -> Option<Trial> {
        // Halving a ring gains nothing until it is halved again, so a poor rival earns patience.
        let patience =
            if rival.variance > 1.0 && self.fitting.latent.dimension <= 16 { 2 } else { 0 };
        let mut best = last.clone();
        for splits in 1..=MOST_SPLITS {
            let Some(next) = split(&last.mixture, self.fitting) else { break };
            let next = self.tested(next);
            let gain = next.mean_ln_ratio - last.mean_ln_ratio;
            let promising =
                gain > 0.005 && next.mean_ln_ratio + 2.0 * gain.max(0.2) > rival.mean_ln_ratio;
            if !promising && splits > patience {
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
        best.is_divided().then_some(best)
    }

    fn flexible(&self, plain: &Mixture, rank: usize) -> Option<Trial> {
        let mut mixture = plain.clone();
        for (component, weights) in
            mixture.components.iter_mut().zip(memberships(plain, self.fitting))
        {
            let effective_rows = self.effective_rows * lanes::sum(&weights);
            (component.frame, component.shape) =
                bent(&self.fitting.latent, &lanes::normalised(&weights), effective_rows, rank)?;
        }
        Some(self.trained(mixture))
    }

    fn trained(&self, mut mixture: Mixture) -> Trial {
        let pass = mixture.cost() as u64 * (self.fitting.weights.len() * LANES) as u64;
        let work = if mixture.is_flexible() { 3 * WORK } else { WORK };
        train(&mut mixture, self.fitting, ((work / pass) as usize).clamp(6, 75));
        self.tested(mixture)
    }

    fn tested(&self, mixture: Mixture) -> Trial {
        let found = mixture.evaluate(&self.testing.latent);
        let (ln_ratios, mean_ln_ratio) = self.testing.ln_ratios(&found.ln_density);
        let ratios: Vec<Pack> = ln_ratios.iter().map(|&ln_ratio| lanes::exp(ln_ratio)).collect();
        let [ratios, weights, depths] =
            [&ratios, &self.testing.weights, &found.depth].map(|p| lanes::unpack(p));
        let mut trial = Trial { mixture, kept: KEPT[0], variance: f64::MAX, mean_ln_ratio };
        for (kept, reach) in KEPT.into_iter().zip(rows::quantiles(&depths, &weights, KEPT)) {
            let inside = || (0..depths.len()).filter(|&row| depths[row] <= reach);
            let mean: f64 = inside().map(|row| weights[row] * ratios[row]).sum();
            let square: f64 = inside().map(|row| weights[row] * ratios[row].powi(2)).sum();
            let variance = square / (mean * mean) - 1.0;
            // The fringe may hide large terms that these rows lack, so it must earn its place.
            if variance < 0.8 * trial.variance {
                (trial.kept, trial.variance) = (kept, variance.max(0.0));
            }
        }
        trial
    }
}
