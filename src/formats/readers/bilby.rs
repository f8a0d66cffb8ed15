//! bilby's result file, in JSON or HDF5: equally weighted samples with `log_likelihood` and `log_prior`.

use crate::chain::{
    Assumption, Bounds, CaveatKind, Code, Diagnostic, Parameter, Prior, Reported, Sampling, Stake,
    Topic,
};
use crate::formats::files::Entry;
use crate::formats::text::{Lines, Tree, decode, parse_json};
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::layout::{Layout, Pick, Sum};
use crate::formats::toolkit::listing::Listing;
use crate::formats::toolkit::{checks, derived};
use crate::formats::{limits, names};
use crate::prose::first_few;
use std::collections::BTreeSet;

pub const FORMAT: Format =
    Format { recognise_bytes, claim: pass_over_copies, root, ..Format::new("bilby", read) };

/// How many repeated samples are needed to show the order of the scores, and how many are used.
const REPEATS: std::ops::Range<usize> = 10..200;

/// The top-level keys that are read.
pub const KEYS: [&str; 9] = [
    "posterior",
    "priors",
    "search_parameter_keys",
    "constraint_parameter_keys",
    "sampler",
    "log_evidence",
    "log_evidence_err",
    "log_noise_evidence",
    "use_ratio",
];

/// The label in `label_result.json`.
pub fn root(path: &str, _numbered: bool) -> &str {
    let stem = names::stem(path);
    names::without(stem, "_result").unwrap_or(stem)
}

fn pass_over_copies(listing: &mut Listing) {
    for root in listing.roots_ending(&["_result.json", "_result.hdf5"]) {
        let mut copies = listing.all_beside(&root, &["_posterior_samples.dat", "_samples.dat"]);
        copies.extend(
            listing.all_beside(&root, &["_result.json", "_result.hdf5"]).into_iter().skip(1),
        );
        for copy in copies {
            listing.pass_over(&copy, "a copy of the samples in a bilby result that is read");
        }
    }
}

fn recognise_bytes(path: &str, start: &[u8]) -> Option<Kind> {
    let first = *start.trim_ascii_start().first()?;
    (first == b'{' || names::without(path, ".json").is_some()).then(|| recognise_json(path, start))
}

/// The kind of a JSON file that starts with these bytes.
fn recognise_json(path: &str, start: &[u8]) -> Kind {
    let start = decode(start);
    let marks = [
        "\"label\"",
        "\"outdir\"",
        "\"sampler\"",
        "\"log_evidence\"",
        "\"posterior\"",
        "\"search_parameter_keys\"",
    ];
    if names::without(path, "result.json").is_some()
        || marks.iter().filter(|m| start.contains(**m)).count() >= 2
    {
        return Kind::headed(FORMAT.name, None);
    }
    Kind::Other("JSON, but not a bilby result".to_owned())
}

fn read(job: &mut Job) -> Chains {
    job.each_file(|job, entry| {
        let mut text = Lines::new(job.open(entry)?.reader)?.into_reader();
        let result = parse_json(&mut text, |key| KEYS.contains(&key))?;
        read_result(job, entry, &result)
    })
}

pub fn read_result(job: &mut Job, entry: &Entry, result: &Tree) -> Chains {
    let posterior = result.get("posterior").find("content").unwrap_or(result.get("posterior"));
    let numeric =
        posterior.entries().iter().filter_map(|(name, column)| Some((name, column.numbers()?)));
    let mut columns: Vec<(&String, &[f64])> = numeric.collect();
    let rows = columns.iter().map(|(_, values)| values.len()).max().ok_or_else(|| {
        Diagnostic::error(
            Code::NotAChain.name(),
            "There are no posterior samples here, as a bilby result has.",
        )
    })?;
    columns.retain(|(_, values)| values.len() == rows && values.iter().any(|x| x.is_finite()));
    if columns.len() > limits::COLUMNS {
        return Err(limits::exceeded(limits::COLUMNS, "columns"));
    }
    let layout = describe(job, result, columns.iter().map(|(name, _)| (*name).clone()).collect());
    let all = posterior.entries().iter().map(|(name, _)| name);
    let unread: Vec<&String> = all.filter(|name| !layout.names.contains(name)).collect();
    if !unread.is_empty() {
        job.explain(format!("Not read, as they are not real numbers: {}.", first_few(&unread)));
    }
    let mut walkers = vec![1; columns.len()];
    for cell in layout.score_cells().collect::<BTreeSet<_>>() {
        let sampled =
            layout.parameters.iter().zip(&job.info.parameters).filter(|(_, p)| p.is_sampled());
        let sampled: Vec<&[f64]> = sampled.map(|(pick, _)| columns[pick.cell].1).collect();
        if let Some(count) = walkers_of_misplaced(columns[cell].1, &sampled) {
            walkers[cell] = count;
            let name = columns[cell].0;
            let text = format!(
                "{name} is in the order of the steps, and the samples in that of the {count} walkers, as \
                 some releases of bilby write them. Each value is put back on its row."
            );
            job.tell(Diagnostic::note("scores-reordered", &text));
            job.facts.assume(Assumption::checked(Topic::Score, text));
        }
    }
    let mut chains = job.rows_from(entry, &layout, rows, &mut |index, row| {
        for ((cell, (_, values)), &walkers) in row.iter_mut().zip(&columns).zip(&walkers) {
            *cell = values[by_step(index, rows, walkers)];
        }
        Ok(0)
    })?;
    checks::fix_constant_columns(&mut job.info, &mut chains);
    Ok(chains)
}

/// Where a row is in the order of the steps, given its place in the order of the walkers.
fn by_step(index: usize, rows: usize, walkers: usize) -> usize {
    let steps = rows / walkers;
    index % steps * walkers + index / steps
}

/// The number of walkers, if `scores` change where a sample repeats, but not when taken by step.
fn walkers_of_misplaced(scores: &[f64], sampled: &[&[f64]]) -> Option<usize> {
    let rows = scores.len();
    let repeats = (1..rows).filter(|&row| sampled.iter().all(|x| x[row] == x[row - 1]));
    let repeats: Vec<usize> = repeats.take(REPEATS.end).collect();
    let fits = |&walkers: &usize| {
        let score = |row: usize| scores[by_step(row, rows, walkers)];
        rows.is_multiple_of(walkers) && repeats.iter().all(|&row| score(row) == score(row - 1))
    };
    let walkers = (1..=limits::CHAINS.min(rows / 2)).find(fits)?;
    (walkers > 1 && repeats.len() >= REPEATS.start).then_some(walkers)
}

fn describe(job: &mut Job, result: &Tree, names: Vec<String>) -> Layout {
    let find = |name| names.iter().position(|other| other == name);
    let (like, prior) = (find("log_likelihood"), find("log_prior"));
    let searched = result.get("search_parameter_keys").names();
    let mut parameters = Vec::new();
    for (cell, name) in
        names.iter().enumerate().filter(|(cell, _)| ![like, prior].contains(&Some(*cell)))
    {
        let mut parameter = parameter(name, result.get("priors").get(name));
        if !searched.is_empty() && !searched.contains(&name.as_str()) {
            (parameter.prior, parameter.bounds) = (None, Bounds::default());
        }
        parameters.push(Pick::new(cell, parameter.is_sampled()));
        job.info.parameters.push(parameter);
    }
    let missing: Vec<&str> = searched.iter().copied().filter(|name| find(name).is_none()).collect();
    job.require_columns(&missing);

    let sampler = result.get("sampler").text().unwrap_or_default();
    let is_mcmc = ["mc", "zeus", "kombine"].iter().any(|mark| sampler.contains(mark));
    job.info.sampling = if is_mcmc { Sampling::Mcmc } else { Sampling::Nested };
    job.info.burn_in = Some(0.0);
    let error = result.get("log_evidence_err").number();
    job.info.reported = result.get("log_evidence").number().map(|ln_z| Reported { ln_z, error });
    job.explain(
        "Rows have equal weight. ln L is log_likelihood, and the normalised prior is log_prior.",
    );
    assume(job, [like, prior].map(|cell| cell.is_some()), !searched.is_empty());
    let is_ratio = matches!(result.get("use_ratio").text(), Some("true" | "1"));
    let noise = result.get("log_noise_evidence").number().filter(|_| is_ratio);
    if noise.is_some() {
        job.explain("The sampler used the ratio to the noise likelihood, so log_noise_evidence is added back.");
    }
    if let constraints @ [_, ..] = &result.get("constraint_parameter_keys").names()[..] {
        let message = format!(
            "The prior has constraints on {}, and log_prior may not be renormalised for them.",
            first_few(constraints)
        );
        job.caveat(CaveatKind::ExtraPrior(format!("{constraints:?} {searched:?}")), message);
    }
    let ln_like = like.map(|cell| Sum::of(cell, 1.0).plus(noise.unwrap_or(0.0)));
    let ln_post = ln_like.clone().zip(prior).map(|(like, prior)| like.and(prior, 1.0));
    Layout { names, parameters, ln_like, ln_post, ..Layout::default() }
}

fn assume(job: &mut Job, [has_like, has_prior]: [bool; 2], lists_sampled: bool) {
    let score = if has_like { "ln L is log_likelihood." } else { "There is no log_likelihood." };
    let prior =
        if has_prior { "The normalised prior is log_prior." } else { "There is no log_prior." };
    let rows = "Rows have equal weight, and bilby has removed any burn-in.";
    for (topic, text) in [(Topic::Score, score), (Topic::Prior, prior), (Topic::Rows, rows)] {
        job.facts.assume(Assumption::stated(topic, text));
    }
    let all = "With no search_parameter_keys, every column is taken as sampled.";
    job.facts.assume(match lists_sampled {
        true => Assumption::stated(
            Topic::Sampled,
            "search_parameter_keys lists the sampled parameters.",
        ),
        false => Assumption::guessed(Topic::Sampled, Stake::Evidence, all, derived::REMEDY),
    });
}

/// A parameter from its prior, which is a map or, in older files, text such as `Uniform(minimum=0, ...)`.
fn parameter(name: &str, prior: &Tree) -> Parameter {
    let (class, arguments) = match prior.text().and_then(|text| text.split_once('(')) {
        Some((class, call)) => (class.rsplit('.').next().unwrap_or(class), &arguments_of(call)),
        None => (prior.get("__name__").text().unwrap_or("not stated"), prior.get("kwargs")),
    };
    let number = |key| arguments.get(key).number();
    let bounds = Bounds { lower: number("minimum"), upper: number("maximum") };
    let prior = match (class, number("mu"), number("sigma")) {
        ("Uniform", ..) if bounds.width().is_some_and(|width| width > 0.0) => Prior::Flat,
        ("Gaussian" | "Normal" | "TruncatedGaussian" | "TruncatedNormal", Some(mean), Some(sd))
            if sd > 0.0 =>
        {
            Prior::Gaussian { mean, sd }
        }
        _ => Prior::Other(class.to_owned()),
    };
    let label = arguments.get("latex_label").text().filter(|label| label.contains('$'));
    Parameter { latex: label.and_then(names::label), ..Parameter::sampled(name, prior, bounds) }
}

fn arguments_of(call: &str) -> Tree {
    let pairs = call.trim_end_matches(')').split(", ").filter_map(|pair| pair.split_once('='));
    let value = |text: &str| Tree::Text(text.trim_matches('\'').replace(r"\\", r"\"));
    Tree::Map(pairs.map(|(key, text)| (key.trim().to_owned(), value(text))).collect())
}
