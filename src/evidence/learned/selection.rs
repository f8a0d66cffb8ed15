//! Tries ever richer forms of φ, and stops at the first that is good enough.

use super::coordinates::Coordinates;
use super::density::picked;
use super::flow_start::initial_flow;
use super::folds::Fold;
use super::lanes::{self, LANES};
use super::mixture::Mixture;
use super::quality::Quality;
use super::splitting::{memberships, split};
use super::training::{Rows, train};
use std::cell::Cell;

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
/// A mixture is left as it is if one pass would take more than this, as for a normal in 200 parameters.
const LARGEST_PASS: u64 = 400_000_000;
/// The operations that a whole search may take. What is not tried by then is left untried.
const MOST_WORK: u64 = 4_500_000_000;
/// The factors of a product are searched several times each, and share this much each time.
const MOST_FACTOR_WORK: u64 = 800_000_000;
/// A split, or finding a flow's axes, counts as this many passes over the rows.
const START_PASSES: u64 = 20;
/// While the terms' relative variance is above this, other starting points are worth their time.
const POOR_VARIANCE: f64 = 2.0;
/// They are tried for at most this many parameters, as each takes a third of a second there.
const MOST_RESTARTED_PARAMETERS: usize = 32;
/// The second fold repeats the search if its variance is this many times the first's, and poor.
const REPEAT_FACTOR: f64 = 5.0;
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
/// Flows are tried for at most this many components, and this many parameters: finding their axes
/// takes a time that grows as the cube of that number.
const MOST_FLOWS: usize = 16;
const MOST_FLOW_PARAMETERS: usize = 64;

/// A mixture, and how it does on rows that it was not fitted to.
#[derive(Clone)]
pub(super) struct Candidate {
    pub mixture: Mixture,
    pub quality: Quality,
}

/// Whether a richer φ for so many parameters would gain too little to be worth its time.
pub(super) fn is_good_enough(quality: &Quality, dimension: usize, effective_run: f64) -> bool {
    let error = GOOD_ERROR * (dimension as f64 / FEW_PARAMETERS).max(1.0);
    quality.variance
        < (error * error * effective_run).clamp(ALWAYS_GOOD_VARIANCE, NEVER_GOOD_VARIANCE)
}

/// Whether a form does so much worse than on the `first` fold that the search should be repeated.
pub(super) fn is_much_worse(quality: &Quality, first: &Quality) -> bool {
    quality.variance >= REPEAT_FACTOR * first.variance + POOR_VARIANCE
}

/// The search for a mixture over some columns of one fold.
#[derive(Clone)]
pub(super) struct Search {
    pub fitting: Rows,
    testing: Rows,
    /// What makes qualities in different coordinates comparable.
    ln_scale: f64,
    /// The effective sample size of the fitting rows, and of the whole run.
    effective_rows: f64,
    effective_run: f64,
    work: u64,
    /// What is left of [`MOST_WORK`].
    left: Cell<u64>,
}

impl Search {
    /// Over the `columns` of a fold, with these `scores` for its fitting and its testing rows.
    pub fn new(
        fold: &Fold,
        columns: &[usize],
        coordinates: &Coordinates,
        scores: [&[f64]; 2],
    ) -> Self {
        let [fitting, testing] =
            [(fold.fitting, scores[0]), (fold.testing, scores[1])].map(|(rows, scores)| {
                Rows::new(coordinates.map(&picked(&rows.columns, columns)), &rows.shares, scores)
            });
        let Fold { effective_rows, effective_run, .. } = *fold;
        Self {
            fitting,
            testing,
            ln_scale: coordinates.ln_scale(),
            effective_rows,
            effective_run,
            work: WORK,
            left: Cell::new(MOST_WORK),
        }
    }

    /// With a part of the work, as one of so many `searches`.
    pub fn sharing_work(self, searches: usize) -> Self {
        let left = Cell::new(MOST_FACTOR_WORK / searches as u64);
        Self { work: self.work / searches as u64, left, ..self }
    }

    /// Without the fitting rows that the components of `mixture` leave out.
    pub fn without_outliers(self, mixture: &Mixture) -> Self {
        Self { fitting: self.fitting.without_outliers(mixture), ..self }
    }

    /// The best of a mixture of normals, the same trained, and the same with flows.
    pub fn refined(&self, start: &Mixture) -> Candidate {
        let mut best = self.tested(start.clone());
        self.improve(&mut best, || Some(self.trained(start.clone())));
        self.improve(&mut best, || self.with_flows(start, 0));
        best
    }

    /// The best form that can be found, given a trained normal as the `best` so far.
    pub fn best(&self, mut best: Candidate) -> Candidate {
        let normal = self.normal();
        self.improve(&mut best, || self.with_flows(&normal.mixture, 0));
        if !self.good_enough(&best)
            && normal.mixture.dimension() <= MOST_FLOW_PARAMETERS
            && let Some(several) = self.best_mixture(normal.clone(), &best)
        {
            let plain = self.trained(several.mixture);
            self.improve(&mut best, || Some(plain.clone()));
            if plain.quality.loss() < best.quality.loss() + NEAR_LOSS {
                self.improve(&mut best, || self.with_flows(&plain.mixture, 0));
            }
        }
        for rank in [1, 2] {
            if best.quality.variance > POOR_VARIANCE
                && normal.mixture.dimension() <= MOST_RESTARTED_PARAMETERS
            {
                self.improve(&mut best, || self.with_flows(&normal.mixture, rank));
            }
        }
        best
    }

    /// The form that did best on another fold.
    pub fn same_form_as(&self, first: &Mixture) -> Option<Candidate> {
        let start = match first.components.len() > 1 {
            true => self.best_mixture(self.normal(), &self.normal())?.mixture,
            false => Mixture::normal(self.fitting.latent.dimension),
        };
        match first.has_flows() {
            true => self.with_flows(&start, 0),
            false => Some(self.trained(start)),
        }
    }

    fn normal(&self) -> Candidate {
        self.tested(Mixture::normal(self.fitting.latent.dimension))
    }

    fn improve(&self, best: &mut Candidate, attempt: impl FnOnce() -> Option<Candidate>) {
        if !self.good_enough(best)
            && let Some(candidate) =
                attempt().filter(|candidate| candidate.quality.beats(&best.quality))
        {
            *best = candidate;
        }
    }

    pub fn good_enough(&self, candidate: &Candidate) -> bool {
        is_good_enough(&candidate.quality, self.fitting.latent.dimension, self.effective_run)
    }

    /// Splits the components for as long as that helps, and might yet beat `incumbent`.
    fn best_mixture(&self, mut last: Candidate, incumbent: &Candidate) -> Option<Candidate> {
        let is_forced = incumbent.quality.variance > FORCED_ABOVE_VARIANCE
            && self.fitting.latent.dimension <= FORCED_UP_TO_PARAMETERS;
        let forced = if is_forced { FORCED_SPLITS } else { 0 };
        let mut best = last.clone();
        for splits in 1..=MOST_SPLITS {
            let next = self.may_start(&last.mixture).then(|| split(&last.mixture, &self.fitting));
            let Some(next) = next.flatten() else { break };
            let next = self.tested(next);
            let gain = next.quality.mean_ln_ratio - last.quality.mean_ln_ratio;
            let promising = gain > LEAST_GAIN
                && next.quality.mean_ln_ratio + 2.0 * gain.max(ASSUMED_GAIN)
                    > incumbent.quality.mean_ln_ratio;
            if !promising && splits > forced {
                break;
            }
            if next.quality.mean_ln_ratio > best.quality.mean_ln_ratio {
                best = next.clone();
            }
            if self.good_enough(&next) {
                break;
            }
            last = next;
        }
        (best.mixture.components.len() > 1).then_some(best)
    }

    fn with_flows(&self, plain: &Mixture, rank: usize) -> Option<Candidate> {
        if plain.components.len() > MOST_FLOWS
            || plain.dimension() > MOST_FLOW_PARAMETERS
            || !self.may_start(plain)
        {
            return None;
        }
        let mut mixture = plain.clone();
        for (component, weights) in
            mixture.components.iter_mut().zip(memberships(plain, &self.fitting))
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

    /// The operations in one pass over the fitting rows.
    fn pass(&self, mixture: &Mixture) -> u64 {
        mixture.cost() as u64 * (self.fitting.weights.len() * LANES) as u64
    }

    /// Whether there is work left to start a new form from `mixture`, and as much again to train it.
    /// If so, the start is counted.
    fn may_start(&self, mixture: &Mixture) -> bool {
        let work = START_PASSES * self.pass(mixture);
        let is_allowed = self.left.get() > 2 * work;
        self.left.update(|left| if is_allowed { left - work } else { left });
        is_allowed
    }

    pub fn trained(&self, mut mixture: Mixture) -> Candidate {
        let pass = self.pass(&mixture);
        let work = if mixture.has_flows() { FLOW_WORK_FACTOR * self.work } else { self.work };
        let evaluations = ((work / pass) as usize).clamp(LEAST_PASSES, MOST_PASSES);
        // A third of what is left is kept for other forms.
        let most = if pass > LARGEST_PASS { 0 } else { (self.left.get() / pass * 2 / 3) as usize };
        let passes = train(&mut mixture, &self.fitting, evaluations, most);
        self.left.update(|left| left.saturating_sub(passes as u64 * pass));
        self.tested(mixture)
    }

    pub fn tested(&self, mixture: Mixture) -> Candidate {
        let found = mixture.evaluate(&self.testing.latent);
        let ln_ratios = lanes::zip(&found.ln_density, &self.testing.ln_target, |a, b| a - b);
        let [ln_ratios, radii, weights] =
            [&ln_ratios, &found.radius_squared, &self.testing.weights].map(|p| lanes::unpack(p));
        let mut quality = Quality::of(&ln_ratios, &radii, &weights);
        quality.mean_ln_ratio += self.ln_scale;
        Candidate { mixture, quality }
    }
}
