//! From flags to settings. A flag that would change nothing is a wrong call, not a silent no-op.

use crate::Failure;
use crate::arguments::{Arguments, ForRun};
use crate::names::{
    check_names, is_called, is_named, models, shared_name, unknown, with_shared_names,
};
use chainmix::analysis::{Analysis, Entry, Model, RunId, RunSettings};
use chainmix::chain::{Interval, Prior};

pub fn apply(arguments: &Arguments, analysis: &mut Analysis) -> Result<(), Failure> {
    let needs_samples =
        !(arguments.burn_in.is_empty() && arguments.range.is_empty() && arguments.skip.is_empty())
            || arguments.smoothing.is_some();
    if needs_samples && !analysis.has_all_samples() {
        return Err(Failure::Usage("--burn-in, --range, --skip and --smoothing need samples, and this file holds results only".into()));
    }
    analysis.edit(|settings| settings.one_dataset |= arguments.one_dataset);
    apply_to_runs(arguments, analysis)?;
    apply_to_analysis(arguments, analysis)?;
    analysis
        .entries()
        .iter()
        .try_for_each(|entry| entry.settings.check())
        .and(analysis.settings().check())
        .map_err(Failure::Usage)
}

/// Applies `change` to the runs called `run` (all, if `None`), and fails if it suits none of them.
fn edit_runs(
    analysis: &mut Analysis,
    run: Option<&String>,
    unsuited: &str,
    change: impl Fn(&Entry, &Model, &mut RunSettings) -> bool,
) -> Result<(), Failure> {
    let meant = |(entry, model): &(&Entry, &Model)| {
        run.is_none_or(|name| {
            name == &model.name || is_called(name, &entry.folder, &entry.info.name)
        })
    };
    if let Some(name) = run.filter(|_| !models(analysis).any(|pair| meant(&pair))) {
        return Err(unknown("run", name, models(analysis).map(|(_, model)| model.name.as_str())));
    }
    let edited = models(analysis).filter(meant).filter_map(|(entry, model)| {
        let mut settings = entry.settings.clone();
        change(entry, model, &mut settings).then_some((entry.id, settings))
    });
    let edited: Vec<(RunId, RunSettings)> = edited.collect();
    if edited.is_empty() {
        return Err(Failure::Usage(unsuited.to_owned()));
    }
    edited.into_iter().for_each(|(id, settings)| analysis.edit_run(id, |old| *old = settings));
    Ok(())
}

fn set_for(
    analysis: &mut Analysis,
    run: Option<&String>,
    change: impl Fn(&mut RunSettings),
) -> Result<(), Failure> {
    edit_runs(analysis, run, "", |_, _, settings| {
        change(settings);
        true
    })
}

fn apply_to_runs(arguments: &Arguments, analysis: &mut Analysis) -> Result<(), Failure> {
    for ForRun { run, value } in &arguments.burn_in {
        set_for(analysis, run.as_ref(), |settings| settings.selection.burn_in = Some(*value))?;
    }
    for ForRun { run, value: (name, alias) } in &arguments.matches {
        edit_runs(
            analysis,
            run.as_ref(),
            &format!("--match: no run has a parameter called `{name}`"),
            |entry, _, settings| {
                settings.aliases.insert(name.clone(), alias.clone());
                let fixed = entry.info.fixed.iter().map(|fixed| &fixed.parameter);
                entry.info.parameters.iter().chain(fixed).any(|parameter| &parameter.name == name)
            },
        )?;
    }
    for ForRun { run, value: (name, range) } in &arguments.range {
        let unsuited =
            format!("--range: `{name}` is not a sampled parameter with a flat or missing prior");
        edit_runs(analysis, run.as_ref(), &unsuited, |entry, model, settings| {
            let own_range = range_in_run(entry, model, name, *range);
            settings.selection.ranges.extend(own_range.clone());
            own_range.is_some()
        })?;
    }
    for ForRun { run, value: (name, value) } in &arguments.fix {
        let name = &shared_name(analysis, name)?;
        edit_runs(
            analysis,
            run.as_ref(),
            &format!("--fix: `{name}` has samples there, so it is not fixed"),
            |_, model, settings| {
                settings.fixed.insert(name.clone(), *value);
                model.aliases.iter().all(|alias| &alias.name != name)
            },
        )?;
    }
    for ForRun { run, value: file } in &arguments.skip {
        edit_runs(
            analysis,
            run.as_ref(),
            &format!("--skip: no run has a chain file called `{file}`"),
            |entry, _, settings| {
                settings.selection.files_off.insert(file.clone());
                entry.files.iter().any(|own| &own.name == file)
            },
        )?;
    }
    for (run, reported) in &arguments.ln_z {
        set_for(analysis, Some(run), |settings| settings.typed_evidence = Some(*reported))?;
    }
    for (run, colour) in &arguments.colour {
        set_for(analysis, Some(run), |settings| settings.colour = Some(*colour))?;
    }
    for (run, dataset) in &arguments.group {
        set_for(analysis, Some(run), |settings| settings.dataset = Some(dataset.clone()))?;
    }
    for (run, name) in &arguments.name {
        set_for(analysis, Some(run), |settings| settings.name = Some(name.clone()))?;
    }
    Ok(())
}

/// A range given under a parameter's own or shared name, as the run's own name and units.
fn range_in_run(
    entry: &Entry,
    model: &Model,
    name: &str,
    range: Interval,
) -> Option<(String, Interval)> {
    let columns = || entry.info.parameters.iter().zip(&model.aliases);
    let own = columns().find(|(own, _)| is_named(own, name)).map(|(own, _)| (own, 1.0));
    let (parameter, scale) = own.or_else(|| {
        columns().find(|(_, alias)| alias.name == name).map(|(own, alias)| (own, alias.scale))
    })?;
    let range = Interval::new(range.lower / scale, range.upper / scale)?;
    matches!(parameter.prior, Some(Prior::Flat | Prior::Missing))
        .then(|| (parameter.name.clone(), range))
}

fn apply_to_analysis(arguments: &Arguments, analysis: &mut Analysis) -> Result<(), Failure> {
    fn set<T: Clone>(slot: &mut T, given: Option<&T>) {
        given.inspect(|value| slot.clone_from(value));
    }
    fn set_some<T: Clone>(slot: &mut Option<T>, given: &Option<T>) {
        set(slot, given.is_some().then_some(given));
    }
    let arguments = &with_shared_names(arguments, analysis)?;
    check_names(arguments, analysis)?;
    let datasets = analysis.datasets();
    let chosen = datasets
        .iter()
        .find(|set| Some(&set.name) == arguments.dataset.as_ref())
        .map(|set| set.id.clone());
    let overlaid: Vec<_> =
        datasets.iter().filter(|_| arguments.overlay).map(|set| set.id.clone()).collect();
    analysis.edit(|settings| {
        set(&mut settings.estimator, arguments.estimator.as_ref());
        set(&mut settings.prior, arguments.prior.as_ref());
        set(&mut settings.smoothing, arguments.smoothing.as_ref());
        set(&mut settings.limits.levels, arguments.levels.as_ref());
        set_some(&mut settings.parameters, &arguments.params);
        set_some(&mut settings.reference, &arguments.reference);
        set_some(&mut settings.dataset, &chosen);
        settings.only_chosen |= arguments.params.is_some();
        settings.limits.equal_tail |= arguments.equal_tail;
        let figure = &mut settings.figure;
        set(&mut figure.filling, arguments.fill.as_ref());
        set_some(&mut figure.upper_prior, &arguments.upper_prior);
        set_some(&mut figure.focus, &arguments.focus);
        figure.average &= !arguments.hide.iter().any(|name| name == "average");
        figure
            .hidden_models
            .extend(arguments.hide.iter().filter(|name| *name != "average").cloned());
        figure.overlaid.extend(overlaid);
        figure.bands.extend(arguments.band.iter().cloned());
        figure.labels.extend(arguments.label.iter().cloned());
        figure.ranges.extend(arguments.axis.iter().cloned());
        figure.samples |= arguments.samples;
        figure.equal_areas |= arguments.equal_areas;
        figure.titles &= !arguments.bare;
        figure.notes &= !arguments.bare;
    });
    Ok(())
}
