//! ArviZ's netCDF: a `posterior` group of arrays (chain, draw, ...).
//!
//! ln L and ln π are the sums over the `log_likelihood` and `log_prior` groups, where those exist.
//! `lp` is on the unconstrained scale, and only checks them, unless the sampler was emcee.

use super::jacobian::{self, Scalar};
use super::log_prob::{self, Parts};
use super::variables::{Variable, optional_group, totals, variables};
use super::{Array, arrays, product};
use crate::chain::{Assumption, Code, Diagnostic, Parameter, Prior, Stake, Topic};
use crate::formats::files::Entry;
use crate::formats::limits;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::layout::{Layout, Sum};
use crate::formats::toolkit::questions::ask_column;
use crate::formats::toolkit::score::Meaning;
use crate::formats::toolkit::{derived, positional};
use crate::prose::first_few;
use hdf5_pure::{AttrValue, Group};

pub fn read(job: &mut Job, entry: &Entry, root: &Group, posterior: &Group) -> Chains {
    let shapes = arrays(posterior)?;
    let length = |name| shapes.iter().find(|(other, _)| other == name)?.1.shape.first().copied();
    let first =
        shapes.iter().find_map(|(_, array)| Some([*array.shape.first()?, *array.shape.get(1)?]));
    let size =
        length("chain").zip(length("draw")).map(<[u64; 2]>::from).or(first).unwrap_or_default();
    let variables = variables(posterior, None, size)?;
    if variables.is_empty() {
        return Err(Diagnostic::error(
            Code::EmptyChain.name(),
            "The posterior group has no arrays of chains and draws.",
        ));
    } else if variables.iter().map(|variable| variable.width).sum::<usize>() > limits::COLUMNS {
        return Err(limits::exceeded(limits::COLUMNS, "columns"));
    }
    let unread: Vec<&str> = shapes
        .iter()
        .map(|(name, _)| name.as_str())
        .filter(|name| {
            let is_coordinate =
                |(own, array): &(String, Array)| own == name && array.shape.len() < 2;
            variables.iter().all(|variable| variable.name != *name)
                && !shapes.iter().any(is_coordinate)
        })
        .collect();
    if !unread.is_empty() {
        let message = format!(
            "These variables lack the run's chains and draws, and are not read: {}.",
            first_few(&unread)
        );
        job.tell(Diagnostic::note("columns-unread", message));
    }
    let [likes, priors, stats] =
        [("log_likelihood", None), ("log_prior", None), ("sample_stats", Some("lp"))]
            .map(|(name, only)| optional_group(job, entry, root, name, only, size));
    let rows = product(&size) as usize;
    let [like, prior, lp] = [&likes, &priors, &stats].map(|group| totals(group, rows));
    let attributes = posterior.attrs().unwrap_or_default();
    let is_emcee = attributes.get("inference_library").and_then(AttrValue::as_str) == Some("emcee");
    add_parameters(job, &variables, if is_emcee { &[] } else { &priors }, is_emcee);

    let (layout, [first, second]) =
        match (choose_score(job, like.is_some(), lp.is_some(), is_emcee)?, lp) {
            (Some("lp"), Some(lp)) if is_emcee => {
                let (layout, priors) = log_prob::describe(job, "lp", &lp, Parts { like, prior })?;
                (layout, [lp, priors])
            }
            (Some("lp"), Some(lp)) => {
                (describe_lp(job, like.is_some())?, [lp, like.unwrap_or_default()])
            }
            (score, lp) => {
                let like = like.filter(|_| score.is_some());
                let layout = describe_groups(job, like.is_some(), prior.is_some());
                if let (Some(like), Some(prior), Some(lp)) = (&like, &prior, &lp) {
                    compare_with_lp(job, &variables, &priors, rows, |draw| {
                        lp[draw] - like[draw] - prior[draw]
                    });
                }
                (layout, [like.unwrap_or_default(), prior.unwrap_or_default()])
            }
        };
    if !is_emcee {
        let text = "Rows have equal weight, and the tuning steps are not among them.";
        job.info.burn_in = Some(0.0);
        job.explain(text);
        job.facts.assume(Assumption::stated(Topic::Rows, text));
    }
    job.rows_from(entry, &layout, rows, &mut |index, row| {
        let values = variables.iter().flat_map(|variable| variable.at(index));
        let scores = [&first, &second].map(|totals| totals.get(index).unwrap_or(&0.0));
        row.iter_mut().zip(values.chain(scores)).for_each(|(cell, value)| *cell = *value);
        Ok(index / size[1] as usize)
    })
}

/// The variables in `priors`, if there are any, are the sampled ones.
fn add_parameters(job: &mut Job, variables: &[Variable], priors: &[Variable], is_emcee: bool) {
    for variable in variables {
        let prior = match priors.iter().find(|prior| prior.name == variable.name) {
            None if !priors.is_empty() => None,
            // A density of 1 throughout is what an improper flat prior gives.
            Some(own) if own.values.iter().any(|&x| x != 0.0) => {
                Some(Prior::Other("in the model".to_owned()))
            }
            _ => Some(Prior::Missing),
        };
        let element = |index| Parameter {
            prior: prior.clone(),
            ..Parameter::derived(&variable.element_name(index))
        };
        job.info.parameters.extend((0..variable.width).map(element));
    }
    positional::assume_numbered_names(job, "var_");
    let all = "Every variable of the posterior group is taken as sampled.";
    job.facts.assume(match (is_emcee, priors.is_empty()) {
        (true, _) => Assumption::stated(Topic::Sampled, "emcee stores only sampled parameters."),
        (false, true) => Assumption::guessed(Topic::Sampled, Stake::Nothing, all, derived::REMEDY),
        (false, false) => Assumption::stated(
            Topic::Sampled,
            "The variables of the log_prior group are the sampled ones.",
        ),
    });
    let lacking = priors.iter().filter(|prior| variables.iter().all(|own| own.name != prior.name));
    job.require_columns(&lacking.map(|prior| prior.name.as_str()).collect::<Vec<_>>());
}

fn choose_score(
    job: &mut Job,
    has_like: bool,
    has_lp: bool,
    is_emcee: bool,
) -> Result<Option<&'static str>, Diagnostic> {
    const NAMES: [&str; 2] = ["log_likelihood", "lp"];
    let cells: Vec<usize> = (0..2).filter(|&cell| [has_like, has_lp][cell]).collect();
    let mut chosen = if is_emcee && has_lp { Some(1) } else { has_like.then_some(0) };
    if has_lp && !is_emcee || job.answers.contains_key("score") {
        let text = "Which is the score? lp has a Jacobian for each constrained parameter.";
        chosen = ask_column(job, "score", text, &NAMES.map(String::from), &cells, chosen)?;
    }
    Ok(chosen.map(|cell| NAMES[cell]))
}

/// For rows that end with `lp` and ln L.
fn describe_lp(job: &mut Job, has_like: bool) -> Result<Layout, Diagnostic> {
    let meaning = Meaning::LnPost.ask(job, "lp")?;
    meaning.assume(job, "lp");
    job.explain(format!("lp is taken as {}.", meaning.formula()));
    job.facts.assume(Assumption::guessed(
        Topic::Prior,
        Stake::Evidence,
        "lp is taken to have all its constants and no Jacobian, which holds only if no parameter is constrained.",
        "Otherwise save the log_likelihood and log_prior groups, with any Potential as an observed variable.",
    ));
    for prior in job.info.parameters.iter_mut().filter_map(|parameter| parameter.prior.as_mut()) {
        *prior =
            if meaning.has_prior() { Prior::Other("in lp".to_owned()) } else { Prior::Missing };
    }
    let count = job.info.parameters.len();
    Ok(Layout {
        ln_like: has_like.then(|| Sum::of(count + 1, 1.0)),
        ln_post: Some(meaning.logarithm(count)),
        ..positional::columns(&[], &job.info.parameters, &["lp", "log_likelihood"])
    })
}

/// For rows that end with ln L and ln π.
fn describe_groups(job: &mut Job, has_like: bool, has_prior: bool) -> Layout {
    let score = match has_like {
        true => "ln L is the sum over the log_likelihood group.",
        false => {
            "With no log_likelihood group there is no score. In PyMC, pm.compute_log_likelihood adds it."
        }
    };
    let is_missing = job.info.parameters.iter().any(|p| p.prior == Some(Prior::Missing));
    let prior = match (has_prior, is_missing) {
        (true, false) => "The normalised prior is the sum over the log_prior group.",
        (true, true) => {
            "The prior is the sum over the log_prior group. A variable for which that is 0 throughout needs a range."
        }
        (false, _) => {
            "There is no log_prior group, so flat priors need their ranges. For others, save that group: in PyMC, with pm.stats.compute_log_prior."
        }
    };
    for (topic, text) in [(Topic::Score, score), (Topic::Prior, prior)] {
        job.explain(text);
        job.facts.assume(Assumption::stated(topic, text));
    }
    if !has_like || !has_prior {
        job.tell(Diagnostic::note("group-missing", if has_like { prior } else { score }));
    }
    let count = job.info.parameters.len();
    let ln_like = has_like.then(|| Sum::of(count, 1.0));
    Layout {
        ln_post: ln_like.clone().map(|like| like.and(count + 1, 1.0)),
        ln_like,
        ..positional::columns(&[], &job.info.parameters, &["log_likelihood", "log_prior"])
    }
}

/// Looks in `lp` for a term that neither group has. `excess` is `lp` less both, on one draw.
fn compare_with_lp(
    job: &mut Job,
    variables: &[Variable],
    priors: &[Variable],
    rows: usize,
    excess: impl Fn(usize) -> f64,
) {
    let draws = || (0..rows).step_by(rows.div_ceil(jacobian::DRAWS));
    let mut scalars = Vec::new();
    for prior in priors {
        let Some(variable) = variables.iter().find(|own| own.name == prior.name) else { continue };
        for element in 0..variable.width {
            let first = prior.at(0).get(element).copied().filter(|_| prior.width == variable.width);
            let is_flat = |first: &f64| draws().all(|draw| prior.at(draw)[element] == *first);
            let values = draws().map(|draw| variable.at(draw)[element]).collect();
            scalars.push(Scalar { values, flat_prior: first.filter(is_flat) });
        }
    }
    job.facts.assume(match jacobian::accounts_for(&draws().map(excess).collect::<Vec<_>>(), &scalars) {
        true => Assumption::checked(Topic::Prior, "The two groups add up to the sampler's lp, but for Jacobians."),
        false => Assumption::guessed(
            Topic::Prior,
            Stake::Evidence,
            "The sampler's lp has a term that is in neither group. It is taken as the Jacobian of a transform, and left out.",
            "If it is a Potential, write that as an observed variable, or take lp as the score (--score lp).",
        ),
    });
}
