//! The weights and scores among a CosmoSIS chain's columns.
//!
//! The importance sampler copies its input's columns before it adds its own, so a name can come twice.

use crate::chain::{Assumption, CaveatKind, Chain, Stake, Topic};
use crate::formats::text::Head;
use crate::formats::toolkit::agreement::Terms;
use crate::formats::toolkit::data::add_unknown;
use crate::formats::toolkit::job::Job;
use crate::formats::toolkit::layout::{Layout, Sum, Weight};

const FACTORS: [&str; 2] = ["weight", "old_weight"];
const LOGARITHMS: [&str; 2] = ["log_weight", "old_log_weight"];
const OTHERS: [&str; 7] =
    ["prior", "like", "post", "old_post", "old_like", "old_prior", "component"];

pub fn is_bookkeeping(name: &str) -> bool {
    FACTORS.iter().chain(&LOGARITHMS).chain(&OTHERS).any(|own| own.eq_ignore_ascii_case(name))
}

/// Every cell with one of these names.
pub fn cells(layout: &Layout, names: &[&str]) -> Vec<usize> {
    let is_named =
        |&cell: &usize| names.iter().any(|n| n.eq_ignore_ascii_case(&layout.names[cell]));
    (0..layout.names.len()).filter(is_named).collect()
}

/// The product of all the weights.
pub fn weight(layout: &Layout) -> Weight {
    Weight { factors: cells(layout, &FACTORS), logarithms: cells(layout, &LOGARITHMS) }
}

/// Sets the scores. True if the weights hold the prior once too often.
pub fn set_scores(job: &mut Job, head: &Head, layout: &mut Layout) -> bool {
    let [prior, like, post] = ["prior", "like", "post"].map(|name| cells(layout, &[name]).pop());
    // After importance sampling, `like` is still that of the input.
    let like = like.filter(|_| cells(layout, &["old_post"]).is_empty());
    layout.ln_post = post.or(like).map(|cell| Sum::of(cell, 1.0));
    let meaning;
    (layout.ln_like, meaning) = match (prior, like, post) {
        (_, Some(like), Some(_)) => {
            (Some(Sum::of(like, 1.0)), "ln L = like, and ln(L × prior) = post.")
        }
        (Some(prior), None, Some(post)) => (
            Some(Sum::of(post, 1.0).and(prior, -1.0)),
            "ln L = post - prior, and ln(L × prior) = post.",
        ),
        (Some(prior), Some(like), None) => {
            layout.ln_post = Some(Sum::of(like, 1.0).and(prior, 1.0));
            (Some(Sum::of(like, 1.0)), "ln L = like, and ln(L × prior) = like + prior.")
        }
        (_, _, Some(_)) => (None, "ln(L × prior) = post."),
        (_, _, None) => {
            (None, "ln(L × prior) = like, which is what CosmoSIS called it before 2016.")
        }
    };
    let is_added = head.setting("add_to_likelihood").is_some_and(|own| own.starts_with(['T', 't']));
    if is_added {
        add_unknown(job, "earlier run");
    }
    let rows: Vec<&Vec<f64>> = head.rows.iter().filter(|r| r.len() == layout.names.len()).collect();
    if let Some((prior, post)) = prior.zip(post).filter(|_| is_added) {
        return count_prior_once(job, &rows, layout, prior, post);
    }
    job.explain(meaning);
    job.facts.assume(match (prior, like, post) {
        (Some(prior), Some(like), Some(post))
            if !Terms::new(rows.iter().map(|r| [r[post], r[prior], r[like]])).add_up(1.0) =>
        {
            let text = format!("{meaning} Yet post is not like + prior.");
            let remedy = "Give the chain as CosmoSIS wrote it, or type in a ln Z (--ln-z).";
            Assumption::guessed(Topic::Prior, Stake::Evidence, text, remedy)
        }
        _ => Assumption::stated(Topic::Score, meaning),
    });
    if prior.is_none() && layout.ln_like.is_none() {
        let message = "This file is from before CosmoSIS wrote a prior column, and does not show \
                       whether its prior is normalised. Type in a ln Z (--ln-z), or run it again \
                       with a current version.";
        job.caveat(CaveatKind::Unnormalised, message);
    } else {
        job.facts
            .assume(Assumption::stated(Topic::Prior, "CosmoSIS normalises the prior in post."));
    }
    false
}

/// With `add_to_likelihood`, post is the input's post plus the new pipeline's, and each has a prior.
fn count_prior_once(
    job: &mut Job,
    rows: &[&Vec<f64>],
    layout: &mut Layout,
    prior: usize,
    post: usize,
) -> bool {
    let old = cells(layout, &["prior"]).into_iter().rfind(|&cell| cell < prior);
    let differences = rows.iter().map(|row| row[prior] - row[old.unwrap_or(prior)]);
    let differences: Vec<f64> = differences.filter(|x| x.is_finite()).collect();
    let is_same = Terms::new(differences.iter().map(|&x| [x, 0.0, 0.0])).add_up(1.0);
    let once = Sum::of(post, 1.0).and(old.unwrap_or(prior), -1.0);
    layout.ln_like = Some(once.clone().and(prior, -1.0));
    layout.ln_post = Some(if is_same { once } else { Sum::of(post, 1.0) });
    let text = "post is the input's post plus the new pipeline's.";
    job.explain(text);
    job.facts.assume(Assumption::stated(Topic::Score, text));
    let remedy = "Run the importance sampler with the whole pipeline and no add_to_likelihood.";
    let guess = |text| Assumption::guessed(Topic::Prior, Stake::Evidence, text, remedy);
    let assumption = match (old, is_same) {
        (Some(_), true) => Assumption::checked(
            Topic::Prior,
            "Both pipelines have the same prior, which is counted once in the score and the weights.",
        ),
        (None, _) => {
            guess("Both pipelines are taken to have the same prior, which is counted once.")
        }
        (_, false) => guess("The product of the two pipelines' priors is taken as normalised."),
    };
    job.explain(&assumption.text);
    job.facts.assume(assumption);
    is_same
}

/// Divides the weights by the prior, keeping the largest at 1.
pub fn remove_prior_from_weights(chain: &mut Chain) {
    let (Some(ln_post), Some(ln_like)) = (&chain.ln_post, &chain.ln_like) else { return };
    let ln_weight = |((weight, post), like): ((&f64, &f64), &f64)| {
        if *weight > 0.0 { libm::log(*weight) - (post - like) } else { f64::NEG_INFINITY }
    };
    let logarithms: Vec<f64> =
        chain.weight.iter().zip(ln_post).zip(ln_like).map(ln_weight).collect();
    let top = logarithms.iter().copied().fold(f64::MIN, f64::max);
    if top.is_finite() {
        chain.weight = logarithms.iter().map(|own| libm::exp(own - top)).collect();
    }
}
