//! The layout "weight, score, parameters" with no header, which four samplers share, and the
//! `.paramnames` file that names its columns.

use super::job::Job;
use super::layout::{Layout, Pick, Weight};
use super::rows::TextFile;
use super::score::Meaning;
use crate::chain::{Assumption, Diagnostic, Parameter, Prior, Stake, Topic};
use crate::formats::text::Head;
use crate::formats::{limits, names};

/// The parameters in a `.paramnames` file. Those with no `*` are sampled, with an unknown prior.
pub fn parse_paramnames(text: &str) -> Result<Vec<Parameter>, Diagnostic> {
    let lines = text.lines().map(|line| line.split('#').next().unwrap_or_default().trim());
    let parameter = |line: &str| {
        let (name, label) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let (name, prior) =
            name.strip_suffix('*').map_or((name, Some(Prior::Missing)), |n| (n, None));
        // `!` stands for a backslash, except in the thin space `\!`.
        let label = label.replace(r"\!", "\0").replace('!', r"\").replace('\0', r"\!");
        Parameter { latex: names::label(&label), prior, ..Parameter::derived(name) }
    };
    let lines = lines.filter(|line| !line.is_empty()).take(limits::COLUMNS + 1);
    let parameters: Vec<Parameter> = lines.map(parameter).collect();
    match parameters.len() {
        0 => Err(Diagnostic::error("no-names", "This file names no parameters.")),
        count if count > limits::COLUMNS => Err(limits::exceeded(limits::COLUMNS, "columns")),
        _ => Ok(parameters),
    }
}

/// Sampled parameters `p1`, `p2` ... with unknown priors.
pub fn unnamed(count: usize) -> Vec<Parameter> {
    let parameter = |number| Parameter {
        prior: Some(Prior::Missing),
        ..Parameter::derived(&format!("p{number}"))
    };
    (1..=count).map(parameter).collect()
}

/// Records that the parameters' names only number them, if that is all that follows `prefix`.
pub fn assume_numbered_names(job: &mut Job, prefix: &str) {
    let is_numbered = |parameter: &Parameter| {
        parameter.name.strip_prefix(prefix).is_some_and(|number| number.parse::<u32>().is_ok())
    };
    if job.info.parameters.iter().all(is_numbered) {
        let text = "The files do not name the parameters, so they are numbered by position.";
        let remedy = "Give each its name (--match RUN:OLD=NEW).";
        job.facts.assume(Assumption::guessed(Topic::Names, Stake::Nothing, text, remedy));
    }
}

/// Parameters in consecutive cells, with cells of these names before and after them.
pub fn columns(before: &[&str], parameters: &[Parameter], after: &[&str]) -> Layout {
    let own = parameters.iter().map(|parameter| parameter.name.as_str());
    let names = before.iter().copied().chain(own).chain(after.iter().copied());
    let picks =
        parameters.iter().zip(before.len()..).map(|(p, cell)| Pick::new(cell, p.is_sampled()));
    Layout {
        names: names.map(str::to_owned).collect(),
        parameters: picks.collect(),
        ..Layout::default()
    }
}

/// The shared layout. If the score lacks the prior, `ln_prior` is added to it.
pub fn layout(parameters: &[Parameter], meaning: Meaning, ln_prior: f64) -> Layout {
    let score = meaning.logarithm(1);
    let (ln_like, ln_post) = match meaning.has_prior() {
        true => (None, score),
        false => (Some(score.clone()), score.plus(ln_prior)),
    };
    let columns = columns(&["1 (weight)", "2 (score)"], parameters, &[]);
    Layout { weight: Weight::of(0), ln_like, ln_post: Some(ln_post), ..columns }
}

/// Records that the score has the priors in it, including those of unknown form.
pub fn include_priors(parameters: &mut [Parameter]) {
    for prior in parameters.iter_mut().filter_map(|parameter| parameter.prior.as_mut()) {
        if *prior == Prior::Missing {
            *prior = Prior::in_score();
        }
    }
}

/// Refuses a file whose rows are not as wide as `source` says, since its names would be shifted.
pub fn check_width(file: &TextFile, layout: &Layout, source: &str) -> Result<(), Diagnostic> {
    let (found, expected) = (file.head.cells, layout.names.len());
    if found == expected || (found < expected && file.head.rows.len() < 2) {
        return Ok(());
    }
    let message = format!("The rows have {found} columns, but {source} calls for {expected}.");
    Err(Diagnostic::error("columns-mismatch", message).at_line(file.head.first_line))
}

/// Whether the first rows are a nested sampler's: tiny weights, and a score that only improves.
pub fn starts_like_nested(head: &Head) -> bool {
    let pairs: Vec<(f64, f64)> =
        head.rows.iter().filter_map(|row| Some((*row.first()?, *row.get(1)?))).collect();
    pairs.len() >= 8
        && pairs.is_sorted_by(|a, b| a.1 >= b.1)
        && pairs.iter().all(|(weight, _)| (0.0..0.1).contains(weight))
}
