//! From inputs to runs, on all cores.

use super::names::{is_called, unknown};
use super::{Arrays, Error, ForRun, Input, Options, Progress};
use crate::analysis::saved::{SourceFile, is_saved_analysis};
use crate::analysis::{
    Analysis, LocalAnalysis, RunId, RunSettings, discovery_diagnostics, folder_of,
};
use crate::chain::{Answers, Code, Diagnostic, Loaded};
use crate::formats::{self, DiskFile, Reader, RunPlan, Source};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

type File = Box<dyn Source + Send + Sync>;

/// The files that were given, and how each run was read from them.
#[derive(Default)]
pub(super) struct Origins {
    files: Vec<File>,
    plans: BTreeMap<RunId, RunPlan>,
}

impl Origins {
    fn sources(&self) -> Vec<&dyn Source> {
        self.files.iter().map(|file| file.as_ref() as &dyn Source).collect()
    }

    pub fn record_checksums(&self, analysis: &mut Analysis) -> Result<(), Diagnostic> {
        for (&id, plan) in &self.plans {
            let paths = plan.sources();
            let own = self.files.par_iter().filter(|file| paths.contains(&file.path()));
            let sources = own.map(|file| SourceFile::of(file.as_ref()));
            analysis.set_sources(id, sources.collect::<Result<_, _>>()?);
        }
        Ok(())
    }
}

/// Saved analyses come first, then runs from files in the order of their inputs, then arrays.
pub(super) fn load(
    inputs: Vec<Input>,
    options: &Options,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<(LocalAnalysis, Origins), Error> {
    let (mut local, mut origins) = (LocalAnalysis::default(), Origins::default());
    let (mut input_of, mut in_memory) = (BTreeMap::new(), Vec::new());
    for (place, input) in inputs.into_iter().enumerate() {
        let found: Result<Vec<File>, _> = match input {
            Input::Path(path) if is_saved_analysis(&path.to_string_lossy()) => {
                local.open(&DiskFile::new(&path)).map(|_| Vec::new())
            }
            Input::File(file) if is_saved_analysis(file.path()) => {
                local.open(&file).map(|_| Vec::new())
            }
            Input::Path(path) => formats::gather(&path)
                .map(|files| files.into_iter().map(|file| Box::new(file) as File).collect()),
            Input::File(file) => Ok(vec![Box::new(file)]),
            Input::Arrays(arrays) => {
                in_memory.push(*arrays);
                continue;
            }
        };
        let unseen =
            |file: &File| *input_of.entry(file.path().to_owned()).or_insert(place) == place;
        match found {
            Ok(files) => origins.files.extend(files.into_iter().filter(unseen)),
            Err(failure) => local.analysis.file_diagnostics.push(failure),
        }
    }
    let discovery = formats::discover(&origins.sources());
    local.analysis.file_diagnostics.extend(discovery_diagnostics(&discovery));
    let mut plans = discovery.plans;
    plans.sort_by_key(|plan| {
        plan.sources().iter().filter_map(|path| input_of.get(*path)).min().copied()
    });
    for (run, into) in &options.join {
        let further = plans.remove(places_of(&plans, run)?[0]);
        let host = places_of(&plans, into)?[0];
        plans[host].joined.push(further);
    }
    let mut answers = answers(options, &plans, &in_memory)?;
    let in_memory = in_memory.into_iter().zip(answers.split_off(plans.len()));
    let in_memory = in_memory.map(|(arrays, answers)| arrays.load(&answers));
    let in_memory = in_memory.collect::<Result<Vec<_>, _>>()?;
    let runs = read_all(&plans, &answers, &origins, progress);
    for ((plan, answers), run) in plans.into_iter().zip(answers).zip(runs) {
        match run {
            Ok(run) => {
                let settings = RunSettings { answers, ..RunSettings::default() };
                origins
                    .plans
                    .insert(local.add_loaded(run, folder_of(&plan), &plan.key, settings), plan);
            }
            Err(error) if error.is(Code::BadAnswer) || error.is(Code::CannotJoin) => {
                return Err(Error::usage(error.to_string()));
            }
            Err(error) => local.analysis.file_diagnostics.push(error),
        }
    }
    for run in in_memory {
        local.add_loaded(run, "", "", RunSettings::default());
    }
    check_answers_used(options, &local)?;
    Ok((local, origins))
}

/// The plans that `name` means. Labels are not known before reading, so failing a run's own name it
/// may be a folder, or some words of a root.
fn places_of(plans: &[RunPlan], name: &str) -> Result<Vec<usize>, Error> {
    let spaced =
        |text: &str| format!(" {} ", text.replace(['_', '-', '.', '/'], " ").to_lowercase());
    let plain = name.replace('Λ', "l").replace('ν', "nu");
    let tests: [&dyn Fn(&RunPlan) -> bool; 3] = [
        &|plan| is_called(name, folder_of(plan), &plan.key, &plan.name),
        &|plan| plan.key.split('/').any(|part| part.eq_ignore_ascii_case(&plain)),
        &|plan| spaced(&plan.name).contains(&spaced(&plain)),
    ];
    let meant = tests.map(|test| Vec::from_iter((0..plans.len()).filter(|&at| test(&plans[at]))));
    let known = plans.iter().map(|plan| plan.name.as_str());
    meant.into_iter().find(|places| !places.is_empty()).ok_or_else(|| unknown("run", name, known))
}

fn given_answers(options: &Options) -> Vec<ForRun<(String, String)>> {
    let flags = [
        ("weight", &options.weight),
        ("score", &options.score),
        ("score-is", &options.score_is),
        ("chain", &options.chain),
    ];
    let named = flags.into_iter().flat_map(|(id, values)| {
        values.iter().map(move |given| ForRun {
            run: given.run.clone(),
            value: (id.to_owned(), given.value.clone()),
        })
    });
    named.chain(options.answer.iter().cloned()).collect()
}

/// The answers for each plan, and then for each model of arrays.
fn answers(options: &Options, plans: &[RunPlan], arrays: &[Arrays]) -> Result<Vec<Answers>, Error> {
    let mut answers = vec![Answers::new(); plans.len() + arrays.len()];
    let places = |name: String| match arrays.iter().position(|own| own.name() == name) {
        Some(place) => Ok(vec![plans.len() + place]),
        None => places_of(plans, &name),
    };
    for ForRun { run, value: (id, value) } in given_answers(options) {
        let named = run.map(places).transpose()?;
        for place in named.unwrap_or_else(|| (0..answers.len()).collect()) {
            answers[place].insert(id.clone(), value.clone());
        }
    }
    Ok(answers)
}

fn check_answers_used(options: &Options, local: &LocalAnalysis) -> Result<(), Error> {
    let entries = local.analysis.entries();
    let open: BTreeSet<&str> = entries
        .iter()
        .flat_map(|entry| &entry.info.questions)
        .map(|question| question.id.as_str())
        .collect();
    match given_answers(options)
        .into_iter()
        .find(|given| !entries.is_empty() && !open.contains(given.value.0.as_str()))
    {
        Some(given) => Err(Error::usage(format!(
            "no run leaves `{}` open: its files settle it",
            given.value.0
        ))),
        None => Ok(()),
    }
}

fn read_all(
    plans: &[RunPlan],
    answers: &[Answers],
    origins: &Origins,
    progress: &(dyn Fn(Progress) + Sync),
) -> Vec<Result<Loaded, Diagnostic>> {
    progress(Progress::ToRead(plans.iter().map(|plan| plan.bytes).sum()));
    let read = |plan: &RunPlan, answers: &Answers| {
        let mut counted = 0;
        Reader::of(plan).load(plan, &origins.sources(), answers, &mut |bytes| {
            progress(Progress::Read(bytes.saturating_sub(counted)));
            counted = counted.max(bytes);
        })
    };
    let cores_each = rayon::current_num_threads() / plans.len().max(1);
    let read_run = |(plan, answers): (&RunPlan, &Answers)| {
        let parts = plan.parts_for(cores_each);
        let parts: Option<_> = parts.par_iter().map(|part| read(part, answers).ok()).collect();
        parts.and_then(formats::assemble_loaded).map_or_else(|| read(plan, answers), Ok)
    };
    plans.par_iter().zip(answers).map(read_run).collect()
}
