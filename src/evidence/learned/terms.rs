//! The terms φ/(Lπ) of the estimator: their mean, its error, and their tail.

use super::discrete::Columns;
use super::folds::Half;
use super::target::{PARTS, Target};
use crate::chain::{Samples, Sampling};
use crate::evidence::{ChainEstimate, rows, series};

/// φ is evaluated this many rows at a time.
const BLOCK: usize = 2048;
/// The operations that the rows of one half may take; longer runs are thinned to fit.
const WORK: usize = 400_000_000;
/// Nor are more rows used than would give this error in ln Z if they were independent.
const WANTED_ERROR: f64 = 0.001;
/// The bounds on the rows used from one half: enough to show the terms' tail, and few enough
/// that a long run takes little longer than a short one.
const LEAST_ROWS: usize = 10_000;
const MOST_ROWS: usize = 100_000;

/// One row's part in the estimate.
pub(super) struct Term {
    pub row: usize,
    fold: usize,
    /// Its share of the weight.
    pub share: f64,
    /// φ/(Lπ), over its mean.
    pub ratio: f64,
    /// The factor by which each part's term differs.
    pub parts: [f64; PARTS],
}

/// The terms of both halves, in the order of the rows.
pub(super) struct Terms<'a> {
    samples: &'a Samples,
    pub all: Vec<Term>,
    pub ln_z: f64,
    /// The relative variance of the terms when the better φ was chosen.
    pub misfit: f64,
    /// The share of each half in the estimate.
    pub fold_shares: Vec<f64>,

    /// The variance that the draws from φ add to ln Z, and to that of each part of φ.
    pub variance_of_mass: f64,
    variance_of_parts: [f64; PARTS],
}

impl<'a> Terms<'a> {
    /// Averages each target over the half that goes with it. `None` if no row lies where φ does.
    pub fn new(columns: &Columns<'a>, ln_post: &[f64], folds: &[(&Target, &Half)]) -> Option<Self> {
        let samples = columns.samples;
        // A half whose φ is much the poorer counts for less.
        let precision = |target: &Target| 1.0 / (1.0 + target.quality.variance);
        let total_precision: f64 = folds.iter().map(|(target, _)| precision(target)).sum();
        let mut terms = Self {
            samples,
            all: Vec::new(),
            ln_z: 0.0,
            misfit: folds
                .iter()
                .map(|(target, _)| target.quality.variance)
                .fold(f64::MAX, f64::min),
            fold_shares: Vec::new(),
            variance_of_mass: 0.0,
            variance_of_parts: [0.0; PARTS],
        };
        for (fold, (target, half)) in folds.iter().enumerate() {
            let part = precision(target) / total_precision;
            let cost = target.density().cost();
            let needed = (target.quality.variance / WANTED_ERROR.powi(2)) as usize;
            let count = needed.min(WORK / cost).clamp(LEAST_ROWS, MOST_ROWS);
            let (rows, shares) = rows::thin(&half.rows, &samples.weight, count);
            for (block, shares) in rows.chunks(BLOCK).zip(shares.chunks(BLOCK)) {
                let found = target.ln_density(columns.gather(block));
                for ((&row, share), (ln_density, parts)) in block.iter().zip(shares).zip(found) {
                    terms.all.push(Term {
                        row,
                        fold,
                        share: part * share,
                        ratio: ln_density - ln_post[row],
                        parts,
                    });
                }
            }
            terms.fold_shares.push(part);
            terms.variance_of_mass += part * part * target.mass.variance;
            for (variance, mass) in terms.variance_of_parts.iter_mut().zip(target.part_masses) {
                *variance += part * part * mass.variance;
            }
        }
        terms.all.sort_by_key(|term| term.row);
        terms.exponentiate();
        (terms.ln_z + terms.variance_of_mass).is_finite().then_some(terms)
    }

    /// Turns each ratio from its logarithm into a multiple of the mean, and sets ln Z.
    fn exponentiate(&mut self) {
        let top = self.all.iter().map(|term| term.ratio).fold(f64::NEG_INFINITY, f64::max);
        self.all.iter_mut().for_each(|term| term.ratio = libm::exp(term.ratio - top));
        let mean: f64 = self.all.iter().map(|term| term.share * term.ratio).sum();
        self.all.iter_mut().for_each(|term| term.ratio /= mean);
        self.ln_z = -top - libm::log(mean);
    }

    fn between(&self, rows: &std::ops::Range<usize>) -> &[Term] {
        let [from, to] =
            [rows.start, rows.end].map(|end| self.all.partition_point(|term| term.row < end));
        &self.all[from..to]
    }

    /// The weighted mean of `value`, and the variance of that mean.
    pub fn mean(&self, value: impl Fn(&Term) -> f64) -> (f64, f64) {
        let mean: f64 = self.all.iter().map(|term| term.share * value(term)).sum();
        let excess = |term: &Term| term.share * (value(term) - mean);
        let variance = match self.samples.run.info.sampling {
            Sampling::Nested => self.all.iter().map(|term| excess(term).powi(2)).sum(),
            Sampling::Mcmc => {
                let binned = |bins: &Vec<_>| {
                    bins.iter().map(|bin| self.between(bin).iter().map(excess).sum()).collect()
                };
                series::variance_of_sum(
                    &series::bins(self.samples).iter().map(binned).collect::<Vec<_>>(),
                )
            }
        };
        (mean, variance)
    }

    /// The share by which part `k` of φ gives a larger 1/Z than the whole, and its standard error.
    pub fn part_excess(&self, k: usize) -> (f64, f64) {
        let (excess, variance) = self.mean(|term| term.ratio * (term.parts[k] - 1.0));
        (excess, (variance + self.variance_of_parts[k]).sqrt())
    }

    /// The share by which the higher of the halves' 1/Z exceeds their mean, and its standard error.
    pub fn half_excess(&self) -> (f64, f64) {
        let of_fold = |fold: usize| {
            let own = self.all.iter().filter(|term| term.fold == fold);
            own.map(|term| term.share * term.ratio).sum::<f64>() / self.fold_shares[fold]
        };
        let means = [0, 1].map(of_fold);
        (means[0].max(means[1]) - 1.0, self.mean(|term| term.ratio - means[term.fold]).1.sqrt())
    }

    /// ln Z from each chain alone. A chain's error is that of the whole run, scaled to its length,
    /// with the autocorrelation measured about each chain's own mean.
    pub fn chains(&self) -> Vec<ChainEstimate> {
        let (mut found, mut binned) = (Vec::new(), Vec::new());
        for (span, bins) in self.samples.spans.iter().zip(series::bins(self.samples)) {
            let terms = self.between(&span.rows);
            let share: f64 = terms.iter().map(|term| term.share).sum();
            let mean = terms.iter().map(|term| term.share * term.ratio).sum::<f64>() / share;
            if mean > 0.0 {
                let excess = |term: &Term| term.share * (term.ratio - mean);
                binned.push(
                    bins.iter().map(|bin| self.between(bin).iter().map(excess).sum()).collect(),
                );
                found.push((span, share, mean));
            }
        }
        let variance = series::variance_of_sum(&binned);
        let estimate = |(&(span, share, mean), own): (&(_, f64, f64), &Vec<f64>)| {
            let own = series::variance_of_sum(std::slice::from_ref(own)) / (share * mean).powi(2);
            let error = (variance / share).max(own).sqrt();
            let name = self.samples.chain_name(span);
            ChainEstimate {
                name,
                ln_z: self.ln_z - libm::log(mean),
                error: error.is_finite().then_some(error),
            }
        };
        found.iter().zip(&binned).map(estimate).collect()
    }
}
