//! emcee's `log_prob`, in its own file or in ArviZ's: whatever the user's function returned.

use crate::chain::{Assumption, Diagnostic, Stake, Topic};
use crate::formats::toolkit::job::Job;
use crate::formats::toolkit::layout::{Layout, Sum};
use crate::formats::toolkit::positional;
use crate::formats::toolkit::score::{self, Meaning};

/// Scores in single precision agree to this share of their size.
const ROUNDING: f64 = 1e-5;

/// The parts of `log_prob` that were saved beside it, for each row.
#[derive(Default)]
pub struct Parts {
    pub like: Option<Vec<f64>>,
    pub prior: Option<Vec<f64>>,
}

fn differ(one: f64, other: f64) -> bool {
    (one - other).abs() > ROUNDING * one.abs().max(1.0)
}

/// The layout of rows that hold the parameters, the score and ln π; and ln π for each row, if known.
///
/// Most users' `log_prob` adds a prior of 0 inside a box, so alone it is taken as ln L.
pub fn describe(
    job: &mut Job,
    column: &str,
    scores: &[f64],
    Parts { like, prior }: Parts,
) -> Result<(Layout, Vec<f64>), Diagnostic> {
    let implied = like
        .map(|like| scores.iter().zip(like).map(|(score, like)| score - like).collect::<Vec<_>>());
    let conflicts = implied.as_ref().zip(prior.as_ref()).is_some_and(|(implied, prior)| {
        scores.iter().zip(implied).zip(prior).any(|((score, a), b)| differ(score + a, score + b))
    });
    let priors = prior.or(implied).unwrap_or_default();
    let has_prior = scores.iter().zip(&priors).any(|(score, prior)| differ(*score, score + prior));
    let likeliest = if has_prior { Meaning::LnPost } else { Meaning::LnLike };
    let is_open = priors.is_empty() || conflicts;
    let meaning = match is_open {
        true => likeliest.ask(job, column)?,
        false => likeliest.unless_overridden(job, column)?,
    };
    if is_open || score::is_stated(job) {
        meaning.assume(job, column);
    } else {
        let prior = match has_prior {
            true => "The prior was saved as a blob, and is taken as normalised.",
            false => "The blobs show a prior of 1 throughout, so each parameter needs a range.",
        };
        job.facts.assume(Assumption::stated(
            Topic::Score,
            format!("The score is {column}, {}.", meaning.formula()),
        ));
        job.facts.assume(Assumption::checked(Topic::Prior, prior));
    }
    if conflicts && !score::is_stated(job) {
        let text = format!("The blobs of the likelihood and the prior do not add up to {column}.");
        let remedy = format!("Say what {column} is (--score-is).");
        job.facts.assume(Assumption::guessed(Topic::Prior, Stake::Evidence, text, remedy));
    }
    if meaning.has_prior() {
        positional::include_priors(&mut job.info.parameters);
    }
    job.explain(format!("Rows have equal weight, and {column} is taken as {}.", meaning.formula()));
    job.facts.assume(Assumption::stated(
        Topic::Rows,
        "Each walker is a Markov chain, with its burn-in.",
    ));
    let cell = job.info.parameters.len();
    let score = meaning.logarithm(cell);
    let less_prior = |score: Sum| has_prior.then(|| score.and(cell + 1, -1.0));
    let layout = Layout {
        ln_like: if meaning.has_prior() { less_prior(score.clone()) } else { Some(score.clone()) },
        ln_post: Some(score),
        ..positional::columns(&[], &job.info.parameters, &[column, "log_prior"])
    };
    Ok((layout, priors))
}
