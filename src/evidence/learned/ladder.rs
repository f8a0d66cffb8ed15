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
const MOST_SPLITS: usize = 3;
/// The shares of the rows that φ may be cut down to.
const CORES: [f64; 4] = [0.5, 0.8, 0.95, 0.995];

/// A form of φ.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Recipe {
    /// How many times the components are split in two.
    splits: usize,
    /// Whether they are flexible shapes, rather than normals.
    flexible: bool,
}

/// A φ, and how it does on rows that it was not fitted to.
#[derive(Clone)]
pub(super) struct Trial {
    pub mixture: Mixture,
    pub recipe: Recipe,
    /// The depth to cut it at.
    pub reach: f64,
    /// The relative variance of the terms φ/(Lπ).
    pub variance: f64,
    /// The mean of ln φ/(Lπ), which also falls when φ puts mass where there is no posterior.
    mean_ln_ratio: f64,
}

impl Trial {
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
        let normal = self.untrained(Mixture::normal(self.fitting.latent.dimension), 0);
        let mut best = self.trained(&normal);
        self.improve(&mut best, &|| self.flexible(&normal));
        if !self.good_enough(&best)
            && let Some(divided) = self.best_division(normal, &best)
        {
            let plain = self.trained(&divided);
            self.improve(&mut best, &|| Some(plain.clone()));
            if plain.badness() < best.badness() + 0.5 {
                self.improve(&mut best, &|| self.flexible(&plain));
            }
        }
        best
    }

    /// The form that did best on another fold. If it does much worse here, the search is repeated.
    pub fn follow(&self, leader: &Trial) -> Trial {
        let Recipe { splits, flexible } = leader.recipe;
        let normal = Mixture::normal(self.fitting.latent.dimension);
        let start = (0..splits).try_fold(normal, |mixture, _| split(&mixture, self.fitting));
        let trial =
            start.map(|start| self.untrained(start, splits)).and_then(|start| match flexible {
                true => self.flexible(&start),
                false => Some(self.trained(&start)),
            });
        match trial {
            Some(trial) if trial.variance < 10.0 * leader.variance + 5.0 => trial,
            _ => self.climb(),
        }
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
        let patient = rival.variance > 1.0 && self.fitting.latent.dimension <= 16;
        let mut best = last.clone();
        for splits in 1..=MOST_SPLITS {
            let Some(mixture) = split(&last.mixture, self.fitting) else { break };
            let next = self.untrained(mixture, splits);
            let gain = next.mean_ln_ratio - last.mean_ln_ratio;
            let in_reach = next.mean_ln_ratio + (MOST_SPLITS + 1 - splits) as f64 * gain.max(0.15);
            let promising = gain > 0.005 && in_reach > rival.mean_ln_ratio;
            if next.mean_ln_ratio > best.mean_ln_ratio + 0.005 && (promising || patient) {
                best = next.clone();
            }
            if self.good_enough(&next) || !(promising || patient) {
                break;
            }
            last = next;
        }
        (best.recipe.splits > 0).then_some(best)
    }

    fn flexible(&self, plain: &Trial) -> Option<Trial> {
        let mut start =
            Trial { recipe: Recipe { flexible: true, ..plain.recipe }, ..plain.clone() };
        let memberships = memberships(&plain.mixture, self.fitting);
        for (component, weights) in start.mixture.components.iter_mut().zip(memberships) {
            let effective_rows = self.effective_rows * lanes::sum(&weights);
            (component.frame, component.shape) =
                bent(&self.fitting.latent, &lanes::normalised(&weights), effective_rows)?;
        }
        Some(self.trained(&start))
    }

    fn untrained(&self, mixture: Mixture, splits: usize) -> Trial {
        self.tested(mixture, Recipe { splits, flexible: false })
    }

    fn trained(&self, start: &Trial) -> Trial {
        let mut mixture = start.mixture.clone();
        let pass = mixture.cost() as u64 * (self.fitting.weights.len() * LANES) as u64;
        let work = if start.recipe.flexible { 3 * WORK } else { WORK };
        train(&mut mixture, self.fitting, ((work / pass) as usize).clamp(6, 75));
        self.tested(mixture, start.recipe)
    }

    fn tested(&self, mixture: Mixture, recipe: Recipe) -> Trial {
        let found = mixture.evaluate(&self.testing.latent);
        let (ln_ratios, mean_ln_ratio) = self.testing.ln_ratios(&found.ln_density);
        let ratios: Vec<Pack> = ln_ratios.iter().map(|&ln_ratio| lanes::exp(ln_ratio)).collect();
        let [ratios, weights, depths] =
            [&ratios, &self.testing.weights, &found.depth].map(|p| lanes::unpack(p));
        let mut trial =
            Trial { mixture, recipe, reach: 0.0, variance: f64::INFINITY, mean_ln_ratio };
        for reach in rows::quantiles(&depths, &weights, CORES) {
            let inside = || (0..depths.len()).filter(|&row| depths[row] <= reach);
            let mean: f64 = inside().map(|row| weights[row] * ratios[row]).sum();
            let square: f64 = inside().map(|row| weights[row] * ratios[row].powi(2)).sum();
            let variance = (square / (mean * mean) - 1.0).max(0.0);
            // The fringe may hide large terms that these rows lack, so it must earn its place.
            if variance < 0.8 * trial.variance {
                (trial.reach, trial.variance) = (reach, variance);
            }
        }
        trial
    }
}
