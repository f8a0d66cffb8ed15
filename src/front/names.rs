//! What the names in options refer to: runs, models, parameters and data sets.

use super::{Error, Options};
use crate::analysis::{Analysis, Entry, Model, ModelPrior, is_spent};
use crate::chain::Parameter;
use std::collections::BTreeSet;

/// Whether `name` is a run's own name, with or without its folder.
pub(super) fn is_called(name: &str, folder: &str, own: &str) -> bool {
    name == own || name == format!("{folder}/{own}")
}

pub(super) fn unknown(
    kind: &str,
    name: &str,
    known: impl Iterator<Item = impl Into<String>>,
) -> Error {
    let known: Vec<_> = known.map(Into::into).collect::<BTreeSet<String>>().into_iter().collect();
    Error::usage(format!("there is no {kind} called `{name}`. There are: {}", known.join(", ")))
}

pub(super) fn models(analysis: &Analysis) -> impl Iterator<Item = (&Entry, &Model)> {
    let all = analysis.datasets().iter().flat_map(|dataset| &dataset.models);
    all.filter_map(|model| Some((analysis.entry(model.run)?, model)))
}

/// The runs called `name`, or all if there is no name.
pub(super) fn called<'a>(
    analysis: &'a Analysis,
    name: Option<&String>,
) -> Result<Vec<(&'a Entry, &'a Model)>, Error> {
    let Some(name) = name else { return Ok(models(analysis).collect()) };
    let meant = |(entry, model): &(&Entry, &Model)| {
        name == &model.name || is_called(name, &entry.folder, &entry.info.name)
    };
    let found: Vec<_> = models(analysis).filter(meant).collect();
    let known = models(analysis).map(|(_, model)| model.name.as_str());
    if found.is_empty() { Err(unknown("run", name, known)) } else { Ok(found) }
}

fn require<'a>(
    kind: &str,
    name: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> Result<(), Error> {
    if known.clone().any(|other| other == name) { Ok(()) } else { Err(unknown(kind, name, known)) }
}

/// Whether `name` is a parameter's name in its files, with or without a CosmoSIS section.
pub(super) fn is_named(parameter: &Parameter, name: &str) -> bool {
    parameter.name == name || parameter.name.rsplit("--").next() == Some(name)
}

/// The shared name that `name` stands for: itself, else the only one that a run's files call so.
pub(super) fn shared_name(analysis: &Analysis, name: &str) -> Result<String, Error> {
    let known = || {
        analysis
            .datasets()
            .iter()
            .flat_map(|set| &set.variables)
            .map(|variable| variable.name.as_str())
    };
    if known().any(|shared| shared == name) {
        return Ok(name.to_owned());
    }
    let columns = models(analysis)
        .flat_map(|(entry, model)| entry.info.parameters.iter().zip(&model.aliases));
    let mut meant: BTreeSet<_> =
        columns.filter(|(own, _)| is_named(own, name)).map(|(_, alias)| &alias.name).collect();
    meant
        .pop_first()
        .filter(|_| meant.is_empty())
        .cloned()
        .ok_or_else(|| unknown("parameter", name, known()))
}

pub(super) fn with_shared_names(options: &Options, analysis: &Analysis) -> Result<Options, Error> {
    let mut options = options.clone();
    let names = options.params.iter_mut().flatten().chain(&mut options.focus);
    let names = names.chain(options.band.iter_mut().map(|band| &mut band.parameter));
    let names = names.chain(options.label.iter_mut().map(|(name, _)| name));
    for name in names.chain(options.axis.iter_mut().map(|(name, _)| name)) {
        *name = shared_name(analysis, name)?;
    }
    Ok(options)
}

pub(super) fn check_names(options: &Options, analysis: &Analysis) -> Result<(), Error> {
    let datasets = analysis.datasets();
    let model_names =
        || datasets.iter().flat_map(|set| &set.models).map(|model| model.name.as_str());
    let hidden = options.hide.iter().filter(|name| *name != "average");
    hidden.chain(&options.reference).try_for_each(|name| require("model", name, model_names()))?;
    options.dataset.iter().try_for_each(|name| {
        require("data set", name, datasets.iter().map(|set| set.name.as_str()))
    })?;
    for prior in options.prior.iter().chain(&options.upper_prior) {
        let ModelPrior::Weights(weights) = prior else { continue };
        weights.keys().try_for_each(|name| require("model", name, model_names()))?;
        let spent = is_spent(weights.values().sum());
        if let Some(name) = model_names().find(|name| spent && !weights.contains_key(*name)) {
            return Err(Error::usage(format!(
                "the prior leaves nothing for `{name}`: give it a weight, 0 if you mean that"
            )));
        }
    }
    Ok(())
}
