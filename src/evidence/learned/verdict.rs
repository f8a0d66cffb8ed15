//! What the terms of the learned estimator say against it.

use super::target::PARTS;
use super::terms::{Term, Terms};
use crate::chain::Samples;
use crate::evidence::rows::row_name;
use crate::evidence::{Concern, Estimate};
use crate::numeric::argsort;

/// An error in ln Z above this is itself too uncertain to rely on.
const LARGEST_ERROR: f64 = 0.15;
/// Above this relative variance of the terms, φ is too unlike the posterior.
const LARGEST_MISFIT: f64 = 12.0;
/// The share of the estimate above which one row dominates it.
const LARGEST_SHARE: f64 = 0.1;
/// The Pareto shape above which a mean does not settle (Vehtari et al. 2024).
const LARGEST_PARETO_K: f64 = 0.7;
/// A tail matters only if its terms reach this many times the mean.
const LARGE_TERM: f64 = 20.0;
/// The tail is this times √n of the n terms (Vehtari et al. 2024).
const TAIL_LENGTH: f64 = 3.0;
/// A part and the whole of φ may differ by this many σ, or by this much in ln Z.
const PART_SIGMAS: f64 = 4.5;
const PART_GAP: f64 = 0.06;

/// The concerns that the terms raise about `estimate`.
pub(super) fn concerns(terms: &Terms, estimate: &Estimate, samples: &Samples) -> Vec<Concern> {
    let tail = dominating_row(terms, samples).or_else(|| heavy_tail(terms));
    let precision = tail.or_else(|| large_error(estimate)).or_else(|| poor_fit(terms));
    [precision, parts_disagree(terms), chains_scatter(estimate)].into_iter().flatten().collect()
}

fn dominating_row(terms: &Terms, samples: &Samples) -> Option<Concern> {
    let part = |term: &Term| term.share * term.ratio;
    let top = terms.all.iter().max_by(|a, b| part(a).total_cmp(&part(b)))?;
    (part(top) > LARGEST_SHARE && top.ratio > LARGE_TERM).then(|| {
        let message = format!(
            "One row, {}, makes up {:.1}% of the estimate, above {:.0}%. Check that it is not \
             burn-in or corrupt, and run the sampler for longer.",
            row_name(samples, top.row),
            100.0 * part(top),
            100.0 * LARGEST_SHARE
        );
        Concern::new("dominating-term", message)
    })
}

/// Hill's estimate of the Pareto shape of the largest 3√n terms.
fn heavy_tail(terms: &Terms) -> Option<Concern> {
    let large: Vec<&Term> = terms.all.iter().filter(|term| term.ratio > 1.0).collect();
    let order = argsort(&large.iter().map(|term| -term.ratio).collect::<Vec<_>>());
    let count =
        ((TAIL_LENGTH * (terms.all.len() as f64).sqrt()) as usize).min(large.len().checked_sub(1)?);
    let (tail, base) = (|| order[..count].iter().map(|&k| large[k]), large[order[count]].ratio);
    let share: f64 = tail().map(|term| term.share).sum();
    let k = tail().map(|term| term.share * libm::log(term.ratio / base)).sum::<f64>() / share;
    (k > LARGEST_PARETO_K && large[order[0]].ratio > LARGE_TERM).then(|| {
        let message = format!(
            "The estimate rests on a few rows: its terms have a heavy tail, with Pareto k = \
             {k:.2}, above {LARGEST_PARETO_K}. Check that every sampled parameter has a column; \
             if so, run the sampler for longer or use a nested sampler."
        );
        Concern::new("heavy-tail", message)
    })
}

fn large_error(estimate: &Estimate) -> Option<Concern> {
    let error = estimate.error.filter(|&error| error > LARGEST_ERROR)?;
    let message = format!(
        "The error in ln Z is {error:.2}, above {LARGEST_ERROR}, and may itself be too small. Run \
         the sampler for longer."
    );
    Some(Concern::new("large-error", message))
}

fn poor_fit(terms: &Terms) -> Option<Concern> {
    let message = format!(
        "No density could be fitted well to this posterior: the terms' relative variance is {:.0}, \
         above {LARGEST_MISFIT}, so ln Z may be too high. Run the sampler for longer, sample in \
         parameters that make the posterior less curved, or use a nested sampler.",
        terms.misfit.min(1e6)
    );
    (terms.misfit > LARGEST_MISFIT).then(|| Concern::new("poor-fit", message))
}

/// Any φ must give the same Z. If a part of it does not, the rows do not follow Lπ where φ lies.
fn parts_disagree(terms: &Terms) -> Option<Concern> {
    (0..PARTS).find_map(|k| {
        let (excess, variance) = terms.mean(|term| term.ratio * (term.parts[k] - 1.0));
        let allowed = (PART_SIGMAS * (variance + terms.variance_of_parts[k]).sqrt()).max(PART_GAP);
        (excess.abs() > allowed).then(|| {
            let message = format!(
                "Half of the posterior and the whole of it give evidences that differ by {:.0}%, \
                 where chance allows {:.0}%, so the samples do not follow the score. Check for a \
                 temperature, a misread score column or a curved cut in the prior, or run for \
                 longer.",
                100.0 * excess.abs(),
                100.0 * allowed
            );
            Concern::new("parts-disagree", message)
        })
    })
}

fn chains_scatter(estimate: &Estimate) -> Option<Concern> {
    let scatter = estimate.chain_scatter().filter(|scatter| scatter.excessive)?;
    let message = format!(
        "The ln Z of single chains scatter {:.1} times as much as their errors allow. Run them \
         for longer, or raise the burn-in.",
        scatter.ratio
    );
    Some(Concern::new("chains-scatter", message))
}
