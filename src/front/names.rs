//! What the names in options refer to: runs, models, parameters and data sets.

use super::{Error, ForRun, Options};
use crate::analysis::{Analysis, Entry, Model, ModelPrior, is_spent};
use crate::chain::Parameter;
use std::collections::{BTreeMap, BTreeSet};

/// Whether `name` is a run's own name, alone or after the last of its folders.
pub(super) fn is_called(name: &str, folder: &str, path: &str, own: &str) -> bool {
    name == own
        || name == format!("{folder}/{own}")
        || format!("/{path}").ends_with(&format!("/{name}"))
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
    analysis.all_models().filter_map(|model| Some((analysis.entry(model.run)?, model)))
}

/// The runs called `name`, or all if there is no name.
pub(super) fn called<'a>(
    analysis: &'a Analysis,
    name: Option<&String>,
) -> Result<Vec<(&'a Entry, &'a Model)>, Error> {
    let Some(name) = name else { return Ok(models(analysis).collect()) };
    let by_name = |(entry, model): &(&Entry, &Model)| {
        name == &model.name || is_called(name, &entry.folder, &entry.path, &entry.info.name)
    };
    let mut found: Vec<_> = models(analysis).filter(by_name).collect();
    if found.is_empty() {
        found.extend(models(analysis).filter(|(_, own)| &own.label == name || own.is_called(name)));
    }
    let known = analysis.all_models().map(Model::key);
    if found.is_empty() { Err(unknown("run", name, known)) } else { Ok(found) }
}

/// What settings call the model that has this name or label.
fn model_name(analysis: &Analysis, name: &str) -> Result<String, Error> {
    let labelled = || analysis.all_models().find(|model| model.label == name).map(Model::key);
    let named = analysis.all_models().any(|model| model.is_called(name)).then(|| name.to_owned());
    named
        .or_else(labelled)
        .ok_or_else(|| unknown("model", name, analysis.all_models().map(Model::key)))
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
    let columns = models(analysis).flat_map(|(entry, model)| {
        let columns = entry.info.parameters.iter().zip(&model.aliases);
        columns.filter(|(own, _)| !entry.facts.fit.is_unlisted(&own.name))
    });
    let mut meant: BTreeSet<_> =
        columns.filter(|(own, _)| is_named(own, name)).map(|(_, alias)| &alias.name).collect();
    meant.pop_first().filter(|_| meant.is_empty()).cloned().ok_or_else(|| {
        let datasets = analysis.datasets().iter();
        let names =
            datasets.flat_map(|set| set.variables.iter().map(|own| set.short_name(&own.name)));
        unknown("parameter", name, names)
    })
}

/// The shared names in a list that was cut at its commas, though a name may hold some.
pub(super) fn shared_names(
    analysis: &Analysis,
    mut pieces: &[String],
) -> Result<Vec<String>, Error> {
    let mut names = Vec::new();
    while let Some(first) = pieces.first() {
        let joined =
            |count: usize| Some((count, shared_name(analysis, &pieces[..count].join(",")).ok()?));
        let (count, name) = match (1..=pieces.len()).find_map(joined) {
            Some(found) => found,
            None => (1, shared_name(analysis, first)?),
        };
        names.push(name);
        pieces = &pieces[count..];
    }
    Ok(names)
}

/// In `RUN:NAME`, takes a start that names no run as part of a parameter's name, as in `b_x:z`.
pub(super) fn with_colons_in_names(options: &Options, analysis: &Analysis) -> Options {
    fn mend<T>(given: &mut [ForRun<(String, T)>], analysis: &Analysis) {
        for ForRun { run, value: (name, _) } in given {
            let Some(whole) = run.as_ref().map(|run| format!("{run}:{name}")) else { continue };
            let mut cuts = whole.match_indices(':').map(|(at, _)| Some(at)).chain([None]);
            let cut = cuts.find(|cut| {
                shared_name(analysis, &whole[cut.map_or(0, |at| at + 1)..]).is_ok()
                    && cut.is_none_or(|at| called(analysis, Some(&whole[..at].to_owned())).is_ok())
            });
            if let Some(cut) = cut {
                *run = cut.map(|at| whole[..at].to_owned());
                *name = whole[cut.map_or(0, |at| at + 1)..].to_owned();
            }
        }
    }
    let mut options = options.clone();
    mend(&mut options.range, analysis);
    mend(&mut options.matches, analysis);
    mend(&mut options.fix, analysis);
    options
}

/// The id of the data set with this name or id.
pub(super) fn dataset_id(analysis: &Analysis, name: &str) -> Result<String, Error> {
    let datasets = || analysis.datasets().iter();
    let found = datasets().find(|set| set.name == name).or(datasets().find(|set| set.id == name));
    let found = found.ok_or_else(|| unknown("data set", name, datasets().map(|set| &set.name)))?;
    Ok(found.id.clone())
}

/// The options with parameters, models and the data set under the names that settings know them by.
pub(super) fn with_shared_names(options: &Options, analysis: &Analysis) -> Result<Options, Error> {
    let mut options = options.clone();
    options.params = options.params.map(|pieces| shared_names(analysis, &pieces)).transpose()?;
    let names = options.focus.iter_mut();
    let names = names.chain(options.band.iter_mut().map(|band| &mut band.parameter));
    let names = names.chain(options.label.iter_mut().map(|(name, _)| name));
    for name in names.chain(options.axis.iter_mut().map(|(name, _)| name)) {
        *name = shared_name(analysis, name)?;
    }
    if let Some(name) = &mut options.dataset {
        *name = dataset_id(analysis, name)?;
    }
    let hidden = options.hide.iter_mut().filter(|name| *name != "average");
    for name in hidden.chain(&mut options.reference) {
        *name = model_name(analysis, name)?;
    }
    for prior in options.prior.iter_mut().chain(&mut options.upper_prior) {
        if let ModelPrior::Weights(weights) = prior {
            *weights = for_every_dataset(analysis, weights)?;
        }
    }
    Ok(options)
}

/// The weights, where one given for a run's name also holds for that model's other runs.
fn for_every_dataset(
    analysis: &Analysis,
    given: &BTreeMap<String, f64>,
) -> Result<BTreeMap<String, f64>, Error> {
    let mut weights = BTreeMap::new();
    for (name, &weight) in given {
        let name = model_name(analysis, name)?;
        let named = analysis.all_models().filter(|model| model.name == name);
        if let [key] = &Vec::from_iter(named.map(Model::key).collect::<BTreeSet<_>>())[..] {
            weights.entry(key.clone()).or_insert(weight);
        }
        weights.insert(name, weight);
    }
    Ok(weights)
}

/// Refuses a prior that leaves nothing for a model which it does not name.
pub(super) fn check_priors(options: &Options, analysis: &Analysis) -> Result<(), Error> {
    let datasets = analysis.datasets();
    for prior in options.prior.iter().chain(&options.upper_prior) {
        let ModelPrior::Weights(weights) = prior else { continue };
        let mut models = datasets.iter().flat_map(|dataset| &dataset.models);
        let weight = |model: &Model| Some((model.palette_index, model.weight_in(weights)?));
        let by_model: BTreeMap<usize, f64> = analysis.all_models().filter_map(weight).collect();
        let spent = is_spent(by_model.values().sum());
        if let Some(name) = models.find(|model| spent && weight(model).is_none()).map(Model::key) {
            return Err(Error::usage(format!(
                "the prior leaves nothing for `{name}`: give it a weight, 0 if you mean that"
            )));
        }
    }
    Ok(())
}
