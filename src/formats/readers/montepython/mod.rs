//! MontePython: a folder with `log.param` and any number of `DATE_N__k.txt`.
//!
//! Column 2 is -ln L with no prior. A column times its scale is the physical value, and that is
//! what is kept, with bounds, labels and prior density to match.

mod log_param;

use super::nested;
use crate::chain::{
    Bounds, CaveatKind, Chain, Diagnostic, FixedParameter, Parameter, Prior, Sampling,
};
use crate::formats::names;
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::layout::Layout;
use crate::formats::toolkit::listing::Listing;
use crate::formats::toolkit::positional;
use crate::formats::toolkit::questions;
use crate::formats::toolkit::score::Meaning;
use crate::formats::toolkit::vocabulary::{self, Convention};
use crate::prose::first_few;
use log_param::{Declared, LogParam, Role};
use std::collections::BTreeSet;

pub const FORMAT: Format =
    Format { sidecars: &["log.param"], claim, ..Format::new("montepython", read) };

/// The chains that MontePython converts from nested runs, and the folders of the raw output.
const CONVERTED: [(&str, &str); 2] =
    [("chain_NS__accepted.txt", "NS"), ("chain_PC__accepted.txt", "PC")];

/// Whether a file is named as in `2024-01-31_5000__2.txt`.
pub fn is_chain_name(path: &str) -> bool {
    let name = names::stem(names::file_name(path));
    name.contains("__")
        && name.contains('-')
        && name.chars().all(|c| c.is_ascii_digit() || "-_".contains(c))
}

fn claim(listing: &mut Listing) {
    let marks =
        listing.paths(|path, _| is_chain_name(path) || names::file_name(path) == "log.param");
    let folders: BTreeSet<&str> = marks.iter().map(|path| names::split(path).0).collect();
    for folder in folders {
        let within = |test: &dyn Fn(&str, &Kind) -> bool| {
            listing.paths_from(folder, |path, kind| {
                names::split(path).0 == folder && test(names::file_name(path), kind)
            })
        };
        let log_param = listing.beside(folder, "log.param");
        let is_own =
            |name: &str| is_chain_name(name) || (log_param.is_some() && name.contains("__"));
        let mut chains =
            within(&|name, kind| is_own(name) && (kind.is_table() || kind.is_damaged()));
        let mut labels = within(&|name, _| name.ends_with("_.paramnames"));
        if chains.is_empty() {
            chains =
                within(&|name, kind| matches!(kind, Kind::Bare(3..)) && name.ends_with(".txt"));
            labels = within(&|name, _| name.ends_with(".paramnames"));
        }
        let sidecars: Vec<String> = log_param.into_iter().chain(labels).collect();
        for path in chains.extract_if(.., |path| path.ends_with("__rejected.txt")) {
            listing.pass_over(&path, "the points that a nested run rejected");
        }
        for (name, raw) in CONVERTED {
            if let Some(index) = chains.iter().position(|path| names::file_name(path) == name) {
                let chain = chains.remove(index);
                let root = if chains.is_empty() { folder } else { names::stem(&chain) };
                claim_converted(
                    listing,
                    root,
                    &chain,
                    &format!("{folder}{raw}/"),
                    sidecars.clone(),
                );
            }
        }
        listing.claim(FORMAT.name, folder, &chains, &sidecars);
    }
}

fn claim_converted(
    listing: &mut Listing,
    root: &str,
    chain: &str,
    raw: &str,
    mut sidecars: Vec<String>,
) {
    for path in listing.paths_from(raw, |_, _| true) {
        if names::without_any(&path, &nested::STATS).is_some() {
            sidecars.push(path);
        } else {
            listing.pass_over(&path, "the raw form of a nested run that MontePython has converted");
        }
    }
    listing.claim(FORMAT.name, root, &[chain.to_owned()], &sidecars);
}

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
    Ok(chains)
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
    let experiments: Vec<&str> = log_param.experiments.iter().map(String::as_str).collect();
    job.info.data = vocabulary::data_identity(&experiments);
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
                       and others leave them out of column 2, so the prior density is not known.";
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
    questions::settle_sampled(job)?;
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
