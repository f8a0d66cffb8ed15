//! MontePython: a folder with `log.param` and any number of `DATE_N__k.txt`.
//!
//! Column 2 is -ln L with no prior. A column times its scale is the physical value, and that is
//! what is kept, with bounds, labels and prior density to match.

mod claim;
mod log_param;

pub use claim::is_chain_name;

use super::nested;
use crate::chain::{
    Assumption, Bounds, CaveatKind, Chain, Diagnostic, FixedParameter, Parameter, Prior, Sampling,
    Stake, Topic,
};
use crate::formats::names;
use crate::formats::text::parse_number;
use crate::formats::toolkit::data::{self, Likelihood};
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::layout::Layout;
use crate::formats::toolkit::score::{self, Meaning};
use crate::formats::toolkit::vocabulary::{self, Convention};
use crate::formats::toolkit::{agreement, assumptions, extra_prior, positional};
use crate::prose::first_few;
use claim::{claim, parent_of_mode};
use log_param::{Declared, LogParam, Role};
use std::collections::BTreeMap;

pub const FORMAT: Format = Format {
    sidecars: &["log.param", "results.minimized"],
    claim,
    ..Format::new("montepython", read)
};

/// The endings of the settings that put a Gaussian on a nuisance parameter.
const PRIOR_SETTINGS: [&str; 4] =
    ["_prior_center", "_prior_variance", "_prior_sigma", "_prior_std"];

fn read(job: &mut Job) -> Chains {
    let meaning = Meaning::MinusLnLike.unless_overridden(job, "column 2")?;
    job.explain(format!(
        "Column 1 is the weight, and column 2 is {}. The files do not record a temperature, so it is taken as 1.",
        meaning.formula()
    ));
    if job.plan.chains[0].path.ends_with("__accepted.txt") {
        job.info.sampling = Sampling::Nested;
        nested::read_stats(job);
    }
    let named = job.sidecar(".paramnames", positional::parse_paramnames).unwrap_or_default();
    let (mut layout, source) = match job.plan.sidecar("log.param") {
        Some(_) => {
            let log_param = job.needed_sidecar("log.param", LogParam::parse)?;
            (Some(describe(job, &log_param, &named, meaning)), "log.param")
        }
        None => (None, "the run's first chain or its .paramnames"),
    };
    let mut updates = 0;
    let mut chains = job.each_file(|job, entry| {
        let file = job.open_text(entry)?;
        if job.is_first_file() && job.plan.sidecar("log.param").is_none() {
            let unnamed = || positional::unnamed(file.head.cells.saturating_sub(2));
            let parameters = if named.is_empty() { unnamed() } else { named.clone() };
            layout = Some(describe_without_log_param(job, parameters, meaning)?);
        }
        let layout = layout.get_or_insert_default();
        positional::check_width(&file, layout, source)?;
        let (chains, comments) = job.rows(file, 0, layout)?;
        updates +=
            comments.iter().filter(|comment| comment.text.contains("update proposal")).count();
        Ok(chains)
    })?;
    if meaning.has_prior() {
        positional::include_priors(&mut job.info.parameters);
    }
    if updates > 0 {
        let message = "The proposal was updated during the run. MontePython's own analysis drops \
                       the rows before the last update; here, as in GetDist, only the burn-in is cut.";
        job.tell(Diagnostic::note("proposal-updated", message));
    }
    drop_restarted(job, &mut chains);
    note_assumptions(job, meaning);
    agreement::check_reported(job, &chains);
    Ok(chains)
}

fn note_assumptions(job: &mut Job, meaning: Meaning) {
    assumptions::column_two(
        job,
        meaning,
        "Column 2 has no prior, and flat ones are added from the bounds.",
    );
    assumptions::rows(job, true);
    if job.info.sampling == Sampling::Mcmc && !score::is_stated(job) {
        job.facts.assume(Assumption::guessed(
            Topic::Score,
            Stake::Nothing,
            "The temperature, which the files do not record, is taken as 1.",
            "A run made with -T has to be run again without it.",
        ));
    }
    let folder = names::split(&job.plan.chains[0].path).0;
    if parent_of_mode(folder).is_none() {
        return;
    }
    job.facts.assume(Assumption::guessed(
        Topic::Rows,
        Stake::Limits,
        "The rows are one mode of a MultiNest run, and are taken as the whole posterior.",
        "Give the run's own folder, with the NS folder in it.",
    ));
    if job.plan.sidecar("log.param").is_some_and(|entry| entry.path.starts_with(folder)) {
        job.facts.assume(Assumption::guessed(
            Topic::Prior,
            Stake::Evidence,
            "The bounds in a mode's log.param are taken as the prior, but MontePython crops them to the samples.",
            "Give the folder above it, whose log.param has the true bounds.",
        ));
    }
}

/// Each experiment with its settings. Gaussians on nuisance parameters are factors of the prior.
fn identify_data(job: &mut Job, log_param: &LogParam) {
    let mut likelihoods = Vec::new();
    for experiment in &log_param.experiments {
        let mut likelihood = Likelihood::new(experiment);
        let mut gaussians: BTreeMap<&str, Vec<Option<f64>>> = BTreeMap::new();
        for (key, value) in log_param.settings.get(experiment).into_iter().flatten() {
            let owner = PRIOR_SETTINGS.iter().find_map(|ending| key.strip_suffix(ending));
            match owner.filter(|name| log_param.parameters.iter().any(|own| own.name == *name)) {
                Some(name) => gaussians.entry(name).or_default().push(parse_number(value)),
                None if key == "conflicting_experiments" => {}
                None => likelihood.set(key, value),
            }
        }
        for (name, numbers) in gaussians {
            let fixed = job.info.fixed.iter().find(|own| own.parameter.name == name);
            // At its centre the factor is 1.
            if fixed.is_none_or(|own| numbers.first() != Some(&Some(own.value))) {
                let identity = format!("{numbers:?} {:?}", extra_prior::argument(&job.info, name));
                extra_prior::factor(job, &format!("The Gaussian prior on {name}"), identity);
            }
        }
        likelihoods.push(likelihood);
    }
    data::identify(job, &likelihoods, Vec::new());
}

fn describe(job: &mut Job, log_param: &LogParam, named: &[Parameter], meaning: Meaning) -> Layout {
    job.convention = Convention::Class;
    let with_role =
        |role| log_param.parameters.iter().filter(move |declared| declared.role == role);
    let mut columns: Vec<&Declared> = [Role::Varied, Role::Derived, Role::DerivedByLikelihood]
        .into_iter()
        .flat_map(with_role)
        .collect();
    // The .paramnames file was written with the chains, so its order holds where the two differ.
    let by_name = |parameter: &Parameter| {
        columns
            .iter()
            .find(|d| d.name.chars().filter(|&c| c != '*').eq(parameter.name.chars()))
            .copied()
    };
    if !named.is_empty() {
        columns = named.iter().map(by_name).collect::<Option<_>>().unwrap_or(columns);
    }
    let label = |index: usize, declared: &Declared| {
        named.get(index).filter(|p| p.name == declared.name.replace('*', ""))?.latex.as_deref()
    };
    let parameters =
        columns.iter().enumerate().map(|(i, declared)| parameter(declared, label(i, declared)));
    job.info.parameters = parameters.collect();

    let fixed =
        with_role(Role::Fixed).map(|declared| (&declared.name, declared.start * declared.scale));
    let arguments = log_param.arguments.iter().rev().map(|(name, value)| (name, *value));
    let physical =
        arguments.filter(|(name, _)| vocabulary::quantity(name, Convention::Class).is_some());
    for (name, value) in fixed.chain(physical) {
        job.info.fixed.push(FixedParameter { parameter: Parameter::derived(name), value });
    }
    assumptions::sampled_stated(job, "log.param");
    identify_data(job, log_param);
    explain_priors(job, log_param, &columns);

    let flat = job.info.parameters.iter().filter(|p| p.prior == Some(Prior::Flat));
    let ln_prior = flat.filter_map(|p| p.bounds.width()).map(|width| -libm::log(width)).sum();
    let mut layout = positional::layout(&job.info.parameters, meaning, ln_prior);
    layout
        .parameters
        .iter_mut()
        .zip(columns)
        .for_each(|(pick, declared)| pick.scale = declared.scale);
    layout
}

fn explain_priors(job: &mut Job, log_param: &LogParam, columns: &[&Declared]) {
    job.explain("Priors are flat between the bounds in log.param. A parameter that lacks one needs a range.");
    let scaled: Vec<&str> =
        columns.iter().filter(|d| d.scale != 1.0).map(|d| d.name.as_str()).collect();
    if !scaled.is_empty() {
        job.explain(format!(
            "Multiplied by their scales, to give physical values: {}.",
            first_few(&scaled)
        ));
    }
    if log_param.has_nuisance_priors {
        job.explain("Gaussian nuisance priors, which MontePython adds inside likelihoods, count as part of ln L.");
    }
    if columns.iter().any(|declared| declared.has_gaussian) {
        let message = "log.param declares Gaussian priors. Some versions of MontePython ignore them, \
                       and others leave them out of column 2, so the prior density is not known. \
                       Type in a ln Z (--ln-z), or remove those entries if your version ignores them.";
        job.caveat(CaveatKind::Unnormalised, message);
    }
}

fn parameter(declared: &Declared, label: Option<&str>) -> Parameter {
    let Bounds { lower, upper } = declared.bounds.scaled(declared.scale);
    let (lower, upper) = if declared.scale < 0.0 { (upper, lower) } else { (lower, upper) };
    let bounds = Bounds::new(lower.unwrap_or(f64::NAN), upper.unwrap_or(f64::NAN));
    let prior =
        if bounds.width().is_some_and(|width| width > 0.0) { Prior::Flat } else { Prior::Missing };
    // A generated label starts with the scale, as in `10^{-2}\omega_{b }`.
    let label = match declared.scale {
        1.0 => label,
        _ => label.and_then(|label| Some(label.strip_prefix("10^{")?.split_once('}')?.1)),
    };
    Parameter {
        latex: label.and_then(|label| names::label(&label.replace(" }", "}").replace("{}", " "))),
        prior: (declared.role == Role::Varied).then_some(prior),
        bounds,
        renames: declared
            .name
            .contains('*')
            .then(|| declared.name.replace('*', ""))
            .into_iter()
            .collect(),
        ..Parameter::derived(&declared.name)
    }
}

fn describe_without_log_param(
    job: &mut Job,
    parameters: Vec<Parameter>,
    meaning: Meaning,
) -> Result<Layout, Diagnostic> {
    job.info.parameters = parameters;
    assumptions::ask_sampled(job, true, "log.param")?;
    positional::assume_numbered_names(job, "p");
    let message = "Without log.param the bounds and scales are unknown, so values are in the \
                   columns' own units. Add that file.";
    job.tell(Diagnostic::warning("sidecar-missing", message));
    Ok(positional::layout(&job.info.parameters, meaning, 0.0))
}

/// A restart copies the old chain to the top of a new file, so the old file adds nothing.
fn drop_restarted(job: &mut Job, chains: &mut Vec<Chain>) {
    let begins = |old: &Chain, new: &Chain| {
        let same = |column: usize| {
            old.columns[column]
                .iter()
                .zip(&new.columns[column])
                .all(|(a, b)| a.to_bits() == b.to_bits())
        };
        (2..new.rows()).contains(&old.rows()) && (0..old.columns.len()).all(same)
    };
    for index in (0..chains.len()).rev() {
        if let Some(new) = chains.iter().find(|new| begins(&chains[index], new)) {
            let message = format!(
                "{} restarts this chain and holds all its rows, so it is counted once.",
                new.file
            );
            job.tell(
                Diagnostic::note("chain-restarted", message).in_file(&chains.remove(index).file),
            );
        }
    }
}
