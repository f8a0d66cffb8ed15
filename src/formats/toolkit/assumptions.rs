//! Assumptions that several readers record in the same words.

use super::job::Job;
use super::questions::{has_doubt_about_sampled, settle_sampled};
use super::score::{self, Meaning};
use crate::chain::{Assumption, Diagnostic, Sampling, Stake, Topic};
use crate::prose::first_few;

fn sampled_names(job: &Job) -> String {
    let sampled = job.info.parameters.iter().filter(|parameter| parameter.is_sampled());
    first_few(&sampled.map(|parameter| parameter.name.as_str()).collect::<Vec<_>>())
}

/// Records that `source` says which parameters are sampled.
pub fn sampled_stated(job: &mut Job, source: &str) {
    let text = format!("By {source}, the sampled parameters are {}.", sampled_names(job));
    job.facts.assume(Assumption::stated(Topic::Sampled, text));
}

/// Records that nothing marks the derived parameters. The rows are searched for them later.
pub fn sampled_guessed(job: &mut Job, stake: Stake, remedy: &str) {
    let text = format!("The sampled parameters are taken to be {}.", sampled_names(job));
    job.facts.assume(Assumption::guessed(Topic::Sampled, stake, text, remedy));
}

/// Asks where the sampled parameters end. Unless `has_derived` says that the format usually has
/// derived ones, a guess marks the evidence only if the names suggest some.
pub fn ask_sampled(job: &mut Job, has_derived: bool, missing: &str) -> Result<(), Diagnostic> {
    let stake =
        if has_derived || has_doubt_about_sampled(job) { Stake::Evidence } else { Stake::Nothing };
    if job.info.parameters.len() < 2 {
        sampled_stated(job, "the columns");
    } else if settle_sampled(job)? {
        let text = format!("The sampled parameters are {}.", sampled_names(job));
        job.facts.assume(Assumption::answered(Topic::Sampled, text));
    } else {
        let remedy =
            format!("Add {missing}, or name the last of them (--answer last-sampled=NAME).");
        sampled_guessed(job, stake, &remedy);
    }
    Ok(())
}

/// Records the run's kind of sampling and its temperature. The rows are tested for a guess later.
pub fn rows(job: &mut Job, is_stated: bool) {
    let kind = match job.info.sampling {
        Sampling::Mcmc => "steps of Markov chains",
        Sampling::Nested => "nested or importance samples",
    };
    let heat = job.info.temperature.map_or(String::new(), |t| format!(" at temperature {t}"));
    job.facts.assume(match is_stated {
        true => Assumption::stated(Topic::Rows, format!("The rows are {kind}{heat}.")),
        false => Assumption::guessed(
            Topic::Rows,
            Stake::Nothing,
            format!("The rows are taken as {kind}{heat}."),
            "If they are not, set the burn-in (--burn-in).",
        ),
    });
}

/// Records what a format puts in column 2, or what the user says is there instead.
pub fn column_two(job: &mut Job, meaning: Meaning, prior: &str) {
    if score::is_stated(job) {
        return meaning.assume(job, "column 2");
    }
    job.facts
        .assume(Assumption::stated(Topic::Score, format!("Column 2 is {}.", meaning.formula())));
    job.facts.assume(Assumption::stated(Topic::Prior, prior));
}
