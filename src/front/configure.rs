//! From options to settings. An option that would change nothing is a wrong call, not a silent no-op.

use super::names::{
    called, check_priors, is_named, shared_name, unknown, with_colons_in_names, with_shared_names,
};
use super::{Error, ForRun, Options, questions};
use crate::analysis::{Analysis, Entry, LocalAnalysis, Model, RunId, RunSettings};
use crate::chain::{Diagnostic, Interval, Prior, Topic};
use crate::marginals::AxisKind;
use crate::prose::first_few;
use std::cell::RefCell;
use std::collections::BTreeMap;

pub(super) fn apply(options: &Options, analysis: &mut Analysis) -> Result<(), Error> {
    analysis.renaming(|own| own.edit(|settings| settings.one_dataset |= options.one_dataset));
    apply_to_runs(&with_colons_in_names(options, analysis), analysis)?;
    for run in &options.leave_out {
        let runs = Vec::from_iter(called(analysis, Some(run))?.iter().map(|(entry, _)| entry.id));
        runs.iter().for_each(|&id| analysis.prefer_for(id, |own| own.left_out = true));
    }
    if let Some(dataset) = analysis.datasets().iter().find(|dataset| {
        dataset
            .models
            .iter()
            .any(|own| analysis.entry(own.run).is_some_and(|own| own.preferences.left_out))
    }) && !options.leave_out.is_empty()
    {
        return Err(Error::usage(format!("--leave-out would leave {} with no run", dataset.name)));
    }
    let options = &questions::define(options, analysis)?;
    apply_to_axes(options, analysis)?;
    super::tension::apply(options, analysis)?;
    apply_to_analysis(options, analysis)?;
    questions::measure(options, analysis)
}

/// Confirms only what is open now, so that a saved file accepts no doubt that comes up later.
pub(super) fn confirm(options: &Options, local: &mut LocalAnalysis) -> Result<(), Error> {
    for ForRun { run, value: id } in &options.confirm {
        let ids = || Topic::ALL.map(Topic::id).into_iter().chain(["all"]);
        if ids().all(|known| known != id) {
            return Err(unknown("assumption", id, ids()));
        }
        let runs: Vec<RunId> =
            called(&local.analysis, run.as_ref())?.iter().map(|(entry, _)| entry.id).collect();
        // Accepting how a run was read can bring a conflict of its evidences to light.
        while let open @ [_, ..] = &local.settle(|analysis| open_topics(analysis, &runs, id))[..] {
            open.iter().for_each(|&(run, topic)| local.analysis.confirm(run, topic, true));
        }
    }
    Ok(())
}

fn open_topics(analysis: &Analysis, runs: &[RunId], id: &str) -> Vec<(RunId, Topic)> {
    let mut open = Vec::new();
    for dataset in analysis.datasets() {
        let comparison = analysis.compare(dataset);
        for (index, model) in dataset.models.iter().enumerate() {
            let lines = analysis.checklist(dataset, &comparison, index).into_iter();
            let meant = lines.filter(|line| id == "all" || id == line.topic.id());
            let meant = meant.filter(|line| line.is_open && runs.contains(&model.run));
            open.extend(meant.map(|line| (model.run, line.topic)));
        }
    }
    open
}

fn apply_to_axes(options: &Options, analysis: &mut Analysis) -> Result<(), Error> {
    let periodic = options.periodic.iter().map(|(name, turn)| (name, AxisKind::Periodic(*turn)));
    let log = options.log.iter().map(|name| (name, AxisKind::Log));
    let linear = options.linear.iter().map(|name| (name, AxisKind::Linear));
    let mut asked = BTreeMap::new();
    for (name, axis) in periodic.chain(log).chain(linear) {
        if asked.insert(shared_name(analysis, name)?, axis).is_some_and(|other| other != axis) {
            let message = format!("`{name}` can have only one of --periodic, --log and --linear");
            return Err(Error::usage(message));
        }
    }
    let mut axes = analysis.preferences().axes.clone();
    axes.extend(asked);
    analysis.admit_axes(&axes).map_err(Error::usage)?;
    analysis.prefer(|preferences| preferences.axes = axes);
    Ok(())
}

/// Applies `change` to the runs called `run` (all, if `None`), and fails if it suits none of them.
fn edit_runs(
    analysis: &mut Analysis,
    run: Option<&String>,
    unsuited: &str,
    change: impl Fn(&Entry, &Model, &mut RunSettings) -> bool,
) -> Result<(), Error> {
    let edited = called(analysis, run)?.into_iter().filter_map(|(entry, model)| {
        let mut settings = entry.settings.clone();
        let suits = change(entry, model, &mut settings);
        suits.then(|| entry.admit(&settings).map(|()| (entry.id, settings)))
    });
    let edited: Vec<(RunId, RunSettings)> =
        edited.collect::<Result<_, _>>().map_err(Error::usage)?;
    if edited.is_empty() {
        return Err(Error::usage(unsuited));
    }
    analysis.renaming(|analysis| {
        edited.into_iter().for_each(|(id, settings)| analysis.edit_run(id, |old| *old = settings));
    });
    Ok(())
}

fn set_for(
    analysis: &mut Analysis,
    run: Option<&String>,
    change: impl Fn(&mut RunSettings),
) -> Result<(), Error> {
    edit_runs(analysis, run, "", |_, _, settings| {
        change(settings);
        true
    })
}

fn apply_to_runs(options: &Options, analysis: &mut Analysis) -> Result<(), Error> {
    for ForRun { run, value } in &options.burn_in {
        set_for(analysis, run.as_ref(), |settings| settings.selection.burn_in = Some(*value))?;
    }
    apply_matches(options, analysis)?;
    for ForRun { run, value: (name, range) } in &options.range {
        let unsuited =
            format!("--range: `{name}` is not a sampled parameter with a flat or missing prior");
        let unused = RefCell::new(Vec::new());
        edit_runs(analysis, run.as_ref(), &unsuited, |entry, model, settings| {
            let own_range = range_in_run(entry, model, name, *range);
            settings.selection.ranges.extend(own_range.clone());
            // The range may be the sampler's own box, given in case the score lacks it.
            let mut parameters = entry.info.parameters.iter();
            let is_needless =
                parameters.any(|own| is_named(own, name) && own.prior == Some(Prior::in_score()));
            unused.borrow_mut().extend(is_needless.then(|| model.name.clone()));
            own_range.is_some() || is_needless
        })?;
        if let models @ [_, ..] = &unused.into_inner()[..] {
            let message = format!(
                "The range of {name} is not used for {}, where the score already holds the prior.",
                first_few(models)
            );
            analysis.file_diagnostics.push(Diagnostic::warning("range-unused", message));
        }
    }
    for ForRun { run, value: (name, value) } in &options.fix {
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
    for ForRun { run, value: file } in &options.skip {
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
    for (run, reported) in &options.ln_z {
        set_for(analysis, Some(run), |settings| settings.typed_evidence = Some(*reported))?;
    }
    for (run, colour) in &options.colour {
        set_for(analysis, Some(run), |settings| settings.colour = Some(*colour))?;
    }
    for (run, dataset) in &options.group {
        set_for(analysis, Some(run), |settings| settings.dataset = Some(dataset.clone()))?;
    }
    for (run, name) in &options.name {
        set_for(analysis, Some(run), |settings| settings.name = Some(name.clone()))?;
    }
    Ok(())
}

/// A run's matches are judged together, since one may free the name that another takes.
fn apply_matches(options: &Options, analysis: &mut Analysis) -> Result<(), Error> {
    let mut edited: BTreeMap<RunId, (&Entry, RunSettings)> = BTreeMap::new();
    for ForRun { run, value: (name, alias) } in &options.matches {
        let mut having = called(analysis, run.as_ref())?;
        having.retain(|(entry, _)| {
            let fixed = entry.info.fixed.iter().map(|fixed| &fixed.parameter);
            entry.info.parameters.iter().chain(fixed).any(|parameter| &parameter.name == name)
        });
        if having.is_empty() {
            return Err(Error::usage(format!("--match: no run has a parameter called `{name}`")));
        }
        for (entry, _) in having {
            let (_, settings) = edited.entry(entry.id).or_insert((entry, entry.settings.clone()));
            settings.aliases.insert(name.clone(), alias.clone());
        }
    }
    let admitted =
        edited.into_iter().map(|(id, (entry, own))| entry.admit(&own).map(|()| (id, own)));
    for (id, settings) in admitted.collect::<Result<Vec<_>, _>>().map_err(Error::usage)? {
        analysis.edit_run(id, |old| *old = settings);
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

fn apply_to_analysis(options: &Options, analysis: &mut Analysis) -> Result<(), Error> {
    fn set<T: Clone>(slot: &mut T, given: Option<&T>) {
        given.inspect(|value| slot.clone_from(value));
    }
    fn set_some<T: Clone>(slot: &mut Option<T>, given: &Option<T>) {
        set(slot, given.is_some().then_some(given));
    }
    let options = &with_shared_names(options, analysis)?;
    check_priors(options, analysis)?;
    let datasets = analysis.datasets();
    let overlaid: Vec<_> =
        datasets.iter().filter(|_| options.overlay).map(|set| set.id.clone()).collect();
    let mut settings = analysis.settings().clone();
    set(&mut settings.estimator, options.estimator.as_ref());
    set(&mut settings.prior, options.prior.as_ref());
    set(&mut settings.smoothing, options.smoothing.as_ref());
    set(&mut settings.limits.levels, options.levels.as_ref());
    set_some(&mut settings.parameters, &options.params);
    set_some(&mut settings.reference, &options.reference);
    set_some(&mut settings.dataset, &options.dataset);
    settings.only_chosen |= options.params.is_some();
    settings.limits.equal_tail |= options.equal_tail;
    let figure = &mut settings.figure;
    set(&mut figure.filling, options.fill.as_ref());
    set_some(&mut figure.upper_prior, &options.upper_prior);
    set_some(&mut figure.focus, &options.focus);
    figure.average &= !options.hide.iter().any(|name| name == "average");
    figure.hidden_models.extend(options.hide.iter().filter(|name| *name != "average").cloned());
    figure.overlaid.extend(overlaid);
    figure.bands.extend(options.band.iter().cloned());
    figure.labels.extend(options.label.iter().cloned());
    figure.ranges.extend(options.axis.iter().cloned());
    figure.samples |= options.samples;
    figure.equal_areas |= options.equal_areas;
    figure.titles &= !options.bare;
    figure.notes &= !options.bare;
    analysis.admit(&settings).map_err(Error::usage)?;
    analysis.edit(|old| *old = settings);
    Ok(())
}
