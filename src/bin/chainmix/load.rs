//! From paths to runs, on all cores, with a progress bar on a terminal.

use crate::Failure;
use crate::arguments::{Arguments, ForRun};
use crate::names::{is_called, unknown};
use chainmix::analysis::saved::is_saved_analysis;
use chainmix::analysis::{LocalAnalysis, RunId, RunSettings, discovery_diagnostics, folder_of};
use chainmix::chain::{Answers, Diagnostic, Run};
use chainmix::formats::{self, DiskFile, RunPlan, Source, as_sources};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

/// The analysis of the paths given, with what saving and verifying need.
#[derive(Default)]
pub struct Loaded {
    pub local: LocalAnalysis,
    pub files: Vec<DiskFile>,
    /// How each run was read, for those read from chain files.
    pub plans: BTreeMap<RunId, RunPlan>,
    /// The report in the saved file, when that was the only path.
    pub saved_report: Option<Value>,
}

pub fn load(arguments: &Arguments) -> Result<Loaded, Failure> {
    let mut loaded = Loaded::default();
    let mut argument_of = BTreeMap::new();
    for (place, path) in arguments.paths.iter().enumerate() {
        let outcome = if is_saved_analysis(&path.to_string_lossy()) {
            loaded
                .local
                .open(&DiskFile::new(path))
                .map(|report| loaded.saved_report = (arguments.paths.len() == 1).then_some(report))
        } else {
            formats::gather(path).map(|files| {
                let unseen = |file: &DiskFile| {
                    *argument_of.entry(file.path().to_owned()).or_insert(place) == place
                };
                loaded.files.extend(files.into_iter().filter(unseen));
            })
        };
        loaded.local.analysis.file_diagnostics.extend(outcome.err());
    }
    let discovery = formats::discover(&as_sources(&loaded.files));
    loaded.local.analysis.file_diagnostics.extend(discovery_diagnostics(&discovery));
    let mut plans = discovery.plans;
    plans.sort_by_key(|plan| {
        plan.sources().iter().filter_map(|path| argument_of.get(*path)).min().copied()
    });
    for (run, into) in &arguments.join {
        let further = plans.remove(place_of(&plans, run)?);
        let host = place_of(&plans, into)?;
        plans[host].joined.push(further);
    }
    let answers = answers(arguments, &plans)?;
    let runs = read_all(&plans, &answers, &loaded.files);
    for ((plan, answers), run) in plans.into_iter().zip(answers).zip(runs) {
        match run {
            Ok(run) => {
                let id = loaded.local.add(
                    run,
                    folder_of(&plan),
                    RunSettings { answers, ..RunSettings::default() },
                );
                loaded.plans.insert(id, plan);
            }
            Err(error) if ["bad-answer", "cannot-join"].contains(&error.code.as_str()) => {
                return Err(Failure::Usage(error.to_string()));
            }
            Err(error) => loaded.local.analysis.file_diagnostics.push(error),
        }
    }
    check_answers_used(arguments, &loaded.local)?;
    Ok(loaded)
}

fn place_of(plans: &[RunPlan], name: &str) -> Result<usize, Failure> {
    let place = plans.iter().position(|plan| is_called(name, folder_of(plan), &plan.name));
    place.ok_or_else(|| unknown("run", name, plans.iter().map(|plan| plan.name.as_str())))
}

fn given_answers(arguments: &Arguments) -> Vec<ForRun<(String, String)>> {
    let flags = [
        ("weight", &arguments.weight),
        ("score", &arguments.score),
        ("score-is", &arguments.score_is),
        ("chain", &arguments.chain),
    ];
    let named = flags.into_iter().flat_map(|(id, values)| {
        values.iter().map(move |given| ForRun {
            run: given.run.clone(),
            value: (id.to_owned(), given.value.clone()),
        })
    });
    named.chain(arguments.answer.iter().cloned()).collect()
}

fn answers(arguments: &Arguments, plans: &[RunPlan]) -> Result<Vec<Answers>, Failure> {
    let mut answers = vec![Answers::new(); plans.len()];
    for ForRun { run, value: (id, value) } in given_answers(arguments) {
        let meant = |plan: &RunPlan| {
            run.as_ref().is_none_or(|name| is_called(name, folder_of(plan), &plan.name))
        };
        run.as_deref().map(|name| place_of(plans, name)).transpose()?;
        for (_, own) in plans.iter().zip(&mut answers).filter(|(plan, _)| meant(plan)) {
            own.insert(id.clone(), value.clone());
        }
    }
    Ok(answers)
}

fn check_answers_used(arguments: &Arguments, local: &LocalAnalysis) -> Result<(), Failure> {
    let entries = local.analysis.entries();
    let open: BTreeSet<&str> = entries
        .iter()
        .flat_map(|entry| &entry.info.questions)
        .map(|question| question.id.as_str())
        .collect();
    match given_answers(arguments)
        .into_iter()
        .find(|given| !entries.is_empty() && !open.contains(given.value.0.as_str()))
    {
        Some(given) => Err(Failure::Usage(format!(
            "no run leaves `{}` open: its files settle it",
            given.value.0
        ))),
        None => Ok(()),
    }
}

fn read_all(
    plans: &[RunPlan],
    answers: &[Answers],
    files: &[DiskFile],
) -> Vec<Result<Run, Diagnostic>> {
    let bar = ProgressBar::new(plans.iter().map(|plan| plan.bytes).sum());
    if let Ok(style) =
        ProgressStyle::with_template("Reading {wide_bar} {decimal_bytes} of {decimal_total_bytes}")
    {
        bar.set_style(style);
    }
    let read = |plan: &RunPlan, answers: &Answers| {
        let mut counted = 0;
        formats::read(plan, &as_sources(files), answers, &mut |bytes| {
            bar.inc(bytes.saturating_sub(counted));
            counted = counted.max(bytes);
        })
    };
    let cores_each = rayon::current_num_threads() / plans.len().max(1);
    let read_run = |(plan, answers): (&RunPlan, &Answers)| {
        let parts = plan.parts_for(cores_each);
        let parts: Option<_> = parts.par_iter().map(|part| read(part, answers).ok()).collect();
        parts.and_then(formats::assemble).map_or_else(|| read(plan, answers), Ok)
    };
    let runs = plans.par_iter().zip(answers).map(read_run).collect();
    bar.finish_and_clear();
    runs
}
