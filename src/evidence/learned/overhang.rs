//! Allowances in the error for mass of φ that no row has seen, which no scatter of the terms shows.
//!
//! Each is empirical, and was set so that the errors cover the truth in `benches/hard.rs` and the
//! other runs that docs/evidence.md lists as used for tuning.

use super::mismatch::View;
use super::target::Target;
use super::terms::Terms;
use crate::chain::{Samples, Sampling};
use crate::numeric::{effective_count, sort};

/// An imperfect φ raises ln Z by about this times ln(1 + the terms' relative variance).
const MISFIT: f64 = 0.025;
/// With fewer effective samples than this, that grows in inverse proportion to their number, by
/// at most the second factor. It does not for a hierarchy, whose misfit is spread thinly over its members.
const FEW_SAMPLES: f64 = 1000.0;
const MOST_GROWTH: f64 = 4.0;
/// The more of φ had to be taken out, the more is left that the rows are too few to show: about
/// this times the square of the log of the share left, over the root of the effective samples.
/// A poor fit raises that by up to the second factor.
const REMOVED: f64 = 0.8;
const REMOVED_MISFIT: f64 = 2.0;
/// Components that each rest on few rows overhang a thin curve or a narrow mode: by about this
/// times the square of their number over the effective samples, and less if they fit well.
const COMPONENTS: f64 = 40.0;
/// A chain that mixes slowly still outlines the posterior with its rows, so there those count as
/// at least this share of an effective sample each.
const LEAST_ROW_WORTH: f64 = 0.1;
/// A difference that is left between φ's draws and the rows counts from this significance on. A
/// grid sees only part of a region that lacks rows, so its size is raised by this factor.
const MISMATCH_SIGMAS: f64 = 4.0;
const MISMATCH: f64 = 1.5;
/// φ's core and the halves count if φ is not plainly right: if its relative variance is above the first, or the
/// log of the share that was taken out is above the second.
const PLAIN_VARIANCE: f64 = 0.05;
const PLAIN_REMOVED: f64 = 0.1;
/// If it is plainly right, a difference must be this significant, which chance seldom makes it.
const PLAIN_MISMATCH_SIGMAS: f64 = 5.5;

/// A region that holds this many effective samples' worth of the posterior may have been missed
/// altogether. Chains that were reweighted seldom went where the largest weights are, and miss more.
const UNVISITED: f64 = 2.0;
const UNVISITED_IF_REWEIGHTED: f64 = 6.0;
/// They are known by their weights: of this many rows, over half have different ones.
const WEIGHT_ROWS: usize = 500;

/// The allowances, each in ln Z.
pub(super) struct Overhang {
    /// For the fit itself.
    misfit: f64,
    /// For posterior that no row has seen.
    unvisited: f64,
    /// For what may lie beyond the cuts and the rows, for what the two-sample test still finds, and for the
    /// amounts by which φ's core gives a lower ln Z than the whole, and one half than the other.
    unsupported: [f64; 4],
    /// The most significant view that still differs.
    pub view: Option<View>,
}

impl Overhang {
    pub fn of(targets: &[Target], terms: &Terms, samples: &Samples, effective_run: f64) -> Self {
        let mean = |of: &dyn Fn(&Target) -> f64| -> f64 {
            targets.iter().zip(&terms.fold_shares).map(|(target, share)| share * of(target)).sum()
        };
        let outlining = effective_run.max(LEAST_ROW_WORTH * effective_count(&samples.weight));
        let beyond_cuts = mean(&|target| {
            let variance = target.quality.variance.min(1.0);
            let misfit = 1.0 + REMOVED_MISFIT * variance;
            let counts =
                target.density().factors.iter().map(|factor| factor.mixture.components.len());
            let sparseness = counts.max().unwrap_or(1) as f64 / outlining;
            target.support.leak
                + COMPONENTS * variance * sparseness.powi(2)
                + REMOVED * misfit * target.ln_removed().powi(2) / effective_run.sqrt()
        });

        let is_plain = mean(&|target| target.quality.variance) < PLAIN_VARIANCE
            && mean(&Target::ln_removed) < PLAIN_REMOVED;
        let least = if is_plain { PLAIN_MISMATCH_SIGMAS } else { MISMATCH_SIGMAS };
        let mismatch = mean(&|target| {
            differing(target, least).map_or(0.0, |view| MISMATCH * view.divergence.size)
        });
        let [core, half] = [terms.part_excess(0), terms.half_excess()]
            .map(|(excess, error)| if is_plain { 0.0 } else { (excess - error).max(0.0) });
        // The weights of a nested run's shells are uncertain, which moves the core's share. That
        // moves ln Z only as far as φ misfits.
        let core = match samples.run.info.sampling {
            Sampling::Nested => core * mean(&|target| target.quality.variance).sqrt().min(1.0),
            Sampling::Mcmc => core,
        };
        let views = targets.iter().filter_map(|target| differing(target, least));
        let growth = |target: &Target| match target.density().reparametrisation.is_hierarchy() {
            true => 1.0,
            false => (FEW_SAMPLES / effective_run).clamp(1.0, MOST_GROWTH),
        };
        Self {
            misfit: mean(&|target| MISFIT * growth(target) * libm::log1p(target.quality.variance)),
            unvisited: unvisited(samples, effective_run),
            unsupported: [beyond_cuts, mismatch, core, half],
            view: views.max_by(|a, b| a.divergence.sigmas.total_cmp(&b.divergence.sigmas)).cloned(),
        }
    }

    /// The allowance for mass where the rows show that there is no posterior, or cannot show that there is.
    pub fn unsupported(&self) -> f64 {
        self.unsupported.iter().map(|x| x * x).sum::<f64>().sqrt()
    }

    /// What they add to the variance of ln Z.
    pub fn variance(&self) -> f64 {
        self.misfit.powi(2) + self.unvisited.powi(2) + self.unsupported().powi(2)
    }
}

fn differing(target: &Target, least_sigmas: f64) -> Option<&View> {
    target.support.view.as_ref().filter(|view| view.divergence.sigmas > least_sigmas)
}

pub(super) fn unvisited(samples: &Samples, effective_run: f64) -> f64 {
    let step = samples.rows().div_ceil(WEIGHT_ROWS);
    let mut weights: Vec<f64> = samples.weight.iter().step_by(step).copied().collect();
    sort(&mut weights);
    let is_reweighted = samples.run.info.sampling == Sampling::Mcmc
        && 2 * weights.chunk_by(|a, b| a == b).count() > weights.len();
    (if is_reweighted { UNVISITED_IF_REWEIGHTED } else { UNVISITED }) / effective_run
}
