//! What the names in flags refer to: runs, models, parameters and data sets.

use crate::Failure;
use crate::arguments::Arguments;
use chainmix::analysis::{Analysis, Entry, Model, ModelPrior};
use chainmix::chain::Parameter;
use std::collections::BTreeSet;

/// Whether `name` is a run's own name, with or without its folder.
pub fn is_called(name: &str, folder: &str, own: &str) -> bool {
    name == own || name == format!("{folder}/{own}")
}

pub fn unknown(kind: &str, name: &str, known: impl Iterator<Item = impl Into<String>>) -> Failure {
    let known: Vec<_> = known.map(Into::into).collect::<BTreeSet<String>>().into_iter().collect();
    Failure::Usage(format!("there is no {kind} called `{name}`. There are: {}", known.join(", ")))
}

pub fn models(analysis: &Analysis) -> impl Iterator<Item = (&Entry, &Model)> {
    let all = analysis.datasets().iter().flat_map(|dataset| &dataset.models);
    all.filter_map(|model| Some((analysis.entry(model.run)?, model)))
}

fn require<'a>(
    kind: &str,
    name: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> Result<(), Failure> {
    if known.clone().any(|other| other == name) { Ok(()) } else { Err(unknown(kind, name, known)) }
}

/// Whether `name` is a parameter's name in its files, with or without a CosmoSIS section.
pub fn is_named(parameter: &Parameter, name: &str) -> bool {
    parameter.name == name || parameter.name.rsplit("--").next() == Some(name)
}

/// The shared name that `name` stands for: itself, else the only one that a run's files call so.
pub fn shared_name(analysis: &Analysis, name: &str) -> Result<String, Failure> {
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

pub fn with_shared_names(arguments: &Arguments, analysis: &Analysis) -> Result<Arguments, Failure> {
    let mut arguments = arguments.clone();
    let names = arguments.params.iter_mut().flatten().chain(&mut arguments.focus);
    let names = names.chain(arguments.band.iter_mut().map(|band| &mut band.parameter));
    let names = names.chain(arguments.label.iter_mut().map(|(name, _)| name));
    for name in names.chain(arguments.axis.iter_mut().map(|(name, _)| name)) {
        *name = shared_name(analysis, name)?;
    }
    Ok(arguments)
}

pub fn check_names(arguments: &Arguments, analysis: &Analysis) -> Result<(), Failure> {
    let datasets = analysis.datasets();
    let model_names =
        || datasets.iter().flat_map(|set| &set.models).map(|model| model.name.as_str());
    let hidden = arguments.hide.iter().filter(|name| *name != "average");
    hidden
        .chain(&arguments.reference)
        .try_for_each(|name| require("model", name, model_names()))?;
    arguments.dataset.iter().try_for_each(|name| {
        require("data set", name, datasets.iter().map(|set| set.name.as_str()))
    })?;
    for prior in arguments.prior.iter().chain(&arguments.upper_prior) {
        let ModelPrior::Weights(weights) = prior else { continue };
        weights.keys().try_for_each(|name| require("model", name, model_names()))?;
        let spent = weights.values().sum::<f64>() > 1.0 - 1e-9;
        if let Some(name) = model_names().find(|name| spent && !weights.contains_key(*name)) {
            return Err(Failure::Usage(format!(
                "the prior leaves nothing for `{name}`: give it a weight, 0 if you mean that"
            )));
        }
    }
    Ok(())
}
