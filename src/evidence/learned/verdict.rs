//! What the terms of the learned estimator say against it.

use super::discrete::Columns;
use super::overhang::Overhang;
use super::target::PARTS;
use super::terms::{Term, Terms};
use crate::chain::Samples;
use crate::evidence::rows::row_name;
use crate::evidence::{Concern, Estimate};
use crate::numeric::argsort;
use crate::prose::first_few;

/// The code of the concern about mass of φ that the rows do not support.
pub(super) const UNSUPPORTED: &str = "unsupported-mass";

/// An error in ln Z above this is itself too uncertain to rely on.
const LARGEST_ERROR: f64 = 0.15;
/// Above this relative variance of the terms, φ is too unlike the posterior.
pub(super) const LARGEST_MISFIT: f64 = 12.0;
/// The relative variance that advice on the length of a run aims at.
const WANTED_MISFIT: f64 = 3.0;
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

/// The concerns that the terms raise about `estimate`. Of those about its precision, the first
/// that holds is the cause of the others.
pub(super) fn concerns(
    terms: &Terms,
    overhang: &Overhang,
    estimate: &Estimate,
    columns: &Columns,
) -> Vec<Concern> {
    let precision = dominating_row(terms, columns.samples)
        .or_else(|| heavy_tail(terms))
        .or_else(|| poor_fit(terms))
        .or_else(|| unsupported(overhang, estimate, columns))
        .or_else(|| large_error(estimate));
    [precision, parts_disagree(terms), chains_scatter(estimate)].into_iter().flatten().collect()
}

/// A concern if the rows are too few for a density in so many parameters, which explains any other.
/// A normal fitted to n independent rows gives terms whose logarithm has the variance d²/2n.
pub(super) fn too_many_parameters(
    terms: &Terms,
    dimension: usize,
    effective_run: f64,
) -> Option<Concern> {
    let needed = dimension.pow(2) as f64 / libm::log1p(WANTED_MISFIT);
    let message = format!(
        "A density in {dimension} parameters takes about {needed:.0} effective samples to fit, and \
         the run has {effective_run:.0}. Run the sampler for that long, or use a nested sampler."
    );
    (terms.misfit > LARGEST_MISFIT && effective_run < 0.5 * needed)
        .then(|| Concern::new("poor-fit", message))
}

/// A large error, of which mass of φ that the rows do not support makes up most of the variance.
fn unsupported(overhang: &Overhang, estimate: &Estimate, columns: &Columns) -> Option<Concern> {
    let error = estimate.error.filter(|&error| error > LARGEST_ERROR)?;
    let places = overhang.view.iter().flat_map(|view| &view.places);
    let names: Vec<String> = places
        .filter(|&&k| k < columns.sampled.len())
        .map(|&k| columns.name(k).to_owned())
        .collect();
    let place = if names.is_empty() {
        String::new()
    } else {
        format!(", above all in {}", first_few(&names))
    };
    let message = format!(
        "The posterior has gaps, cuts or narrow modes that the rows outline too roughly{place}, so \
         ln Z may be too high, and its error is {error:.2}, above {LARGEST_ERROR}. Draw several \
         times as many samples, sample in parameters whose prior is a box, or use a nested sampler."
    );
    (overhang.unsupported().powi(2) > 0.5 * error * error)
        .then(|| Concern::new(UNSUPPORTED, message))
}

fn dominating_row(terms: &Terms, samples: &Samples) -> Option<Concern> {
    let part = |term: &Term| term.share * term.ratio;
    let top = terms.all.iter().max_by(|a, b| part(a).total_cmp(&part(b)))?;
    (part(top) > LARGEST_SHARE && top.ratio > LARGE_TERM).then(|| {
        let message = format!(
            "One row, {}, makes up {:.1}% of the estimate, above {:.0}%. Remove it if it is \
             corrupt, or raise the burn-in if it is early; otherwise use a nested sampler.",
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
             if so, use a nested sampler."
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
         above {LARGEST_MISFIT}, so ln Z may be too high. Sample in \
         parameters that make the posterior less curved, or use a nested sampler.",
        terms.misfit.min(1e6)
    );
    (terms.misfit > LARGEST_MISFIT).then(|| Concern::new("poor-fit", message))
}

/// Any φ must give the same Z. If a part of it does not, the rows do not follow Lπ where φ lies.
fn parts_disagree(terms: &Terms) -> Option<Concern> {
    (0..PARTS).find_map(|k| {
        let (excess, error) = terms.part_excess(k);
        let allowed = (PART_SIGMAS * error).max(PART_GAP);
        (excess.abs() > allowed).then(|| {
            let message = format!(
                "Half of the posterior and the whole of it give evidences that differ by {:.0}%, \
                 where chance allows {:.0}%, so the samples do not follow the score. Check for a \
                 temperature or a misread score column. If the posterior has separate modes or a \
                 curved cut, use a nested sampler.",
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
        "The ln Z of single chains scatter {:.1} times as much as their errors allow. Raise the \
         burn-in or run them for longer; if each keeps to a mode of its own, use a nested sampler.",
        scatter.ratio
    );
    Some(Concern::new("chains-scatter", message))
}
