//! Allowances in the error for mass of φ that no row has seen, which no scatter of the terms shows.
//!
//! Each is empirical, and was set so that the errors cover the truth in `benches/hard.rs` and the
//! other runs that docs/evidence.md lists as used for tuning.

use super::mismatch::View;
use super::target::Target;
use super::terms::Terms;

/// An imperfect φ raises ln Z by about this times ln(1 + the terms' relative variance).
const MISFIT: f64 = 0.025;
/// With fewer effective samples than this, that grows in inverse proportion to their number, by
/// at most the second factor.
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

/// The allowances, each in ln Z.
pub(super) struct Overhang {
    /// For the fit itself.
    misfit: f64,
    /// For what may lie beyond the cuts and the rows, for what the two-sample test still finds, and for the
    /// amounts by which φ's core gives a lower ln Z than the whole, and one half than the other.
    unsupported: [f64; 4],
    /// The most significant view that still differs.
    pub view: Option<View>,
}

impl Overhang {
    pub fn of(targets: &[Target], terms: &Terms, effective_run: f64) -> Self {
        let mean = |of: &dyn Fn(&Target) -> f64| -> f64 {
            targets.iter().zip(&terms.fold_shares).map(|(target, share)| share * of(target)).sum()
        };
        let beyond_cuts = mean(&|target| {
            let variance = target.quality.variance.min(1.0);
            let misfit = 1.0 + REMOVED_MISFIT * variance;
            let counts =
                target.density().factors.iter().map(|factor| factor.mixture.components.len());
            let sparseness = counts.max().unwrap_or(1) as f64 / effective_run;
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
        let views = targets.iter().filter_map(|target| differing(target, least));
        Self {
            misfit: mean(&|target| MISFIT * libm::log1p(target.quality.variance))
                * (FEW_SAMPLES / effective_run).clamp(1.0, MOST_GROWTH),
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
        self.misfit.powi(2) + self.unsupported().powi(2)
    }
}

fn differing(target: &Target, least_sigmas: f64) -> Option<&View> {
    target.support.view.as_ref().filter(|view| view.divergence.sigmas > least_sigmas)
}
