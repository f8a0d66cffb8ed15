//! From dropped files to runs: grouping, the queue of reads, and cancelling.

use super::app::{App, Task, notify, update, update_soon, with};
use super::browser::spawn;
use super::workers::{self, AsJson, Discover, DroppedFile, Outline, Read, Worker};
use super::{route, sharing};
use crate::analysis::saved::is_saved_analysis;
use crate::analysis::{RunId, RunSettings, discovery_diagnostics, folder_of};
use crate::chain::{Answers, Code, Diagnostic};
use crate::formats::{Discovery, RunPlan, Source};
use crate::numeric::inserted;
use std::collections::{BTreeMap, BTreeSet};
use vecmap::VecMap;
use wasm_bindgen::JsCast;
use web_sys::File;

/// The files that the user has given, and what has become of them.
#[derive(Default)]
pub struct Intake {
    files: BTreeMap<String, DroppedFile>,
    /// How each loaded run was read.
    plans: VecMap<RunId, RunPlan>,
    /// Runs being read, or waiting for a core.
    pub jobs: Vec<Job>,
    /// Workers that are grouping files.
    sorters: Vec<Worker>,
    /// What the last grouping had to say.
    findings: Vec<Diagnostic>,
    /// Why runs could not be read, by the key of their plan.
    failures: VecMap<String, Diagnostic>,
    /// Messages that came with saved analyses.
    pub inherited: Vec<Diagnostic>,
    renamed_drops: usize,
}

/// The reading of one run.
pub struct Job {
    pub plan: RunPlan,
    pub bytes_read: f64,
    id: RunId,
    answers: Answers,
    worker: Option<Worker>,
}

/// Adds files to the analysis. Ends when their runs have been read.
pub async fn open(files: Vec<DroppedFile>) {
    let _task = Task::begin();
    let newest = update(|app| {
        app.route.source = None;
        app.analysis.entries().last().map(|entry| entry.id)
    });
    let (saved, chains): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| is_saved_analysis(&file.path));
    for file in saved {
        if let Err(failure) = sharing::open_saved(file, &[]).await {
            notify(failure);
        }
    }
    if !chains.is_empty() {
        match group(chains).await {
            Err(failure) if !failure.is(Code::Stopped) => notify(failure),
            _ => reads_finished().await,
        }
    }
    if with(|app| app.analysis.entries().last().map(|entry| entry.id)) > newest {
        update(|app| newest.inspect(|&newest| app.analysis.show_runs_after(newest)));
        route::show_results();
    }
}

async fn reads_finished() {
    while with(|app| !app.intake.jobs.is_empty()) {
        super::drawing::drawn().await;
    }
}

/// Warns of files that were chosen together from several folders, and so have lost those folders.
fn namesakes(dropped: &[DroppedFile]) -> Option<Diagnostic> {
    let mut seen = BTreeSet::new();
    let twice = dropped.iter().find(|file| !seen.insert(file.path.clone()))?;
    let message = "Several files of this name came without their folders, so files of different runs may have been put together. Clear the page and drop the folders instead.";
    Some(Diagnostic::warning("folders-lost", message).in_file(&twice.path))
}

async fn group(dropped: Vec<DroppedFile>) -> Result<(), Diagnostic> {
    namesakes(&dropped).into_iter().for_each(notify);
    let sorter = Worker::take();
    let (fresh, all) = with(|app| {
        app.intake.sorters.push(sorter.clone());
        (app.intake.admit(dropped), app.intake.files.values().cloned().collect())
    });
    let discovery = sorter.call(Discover(all)).await;
    with(|app| app.intake.sorters.retain(|other| *other != sorter));
    let discovery = discovery
        .inspect_err(|_| with(|app| app.intake.files.retain(|path, _| !fresh.contains(path))))?;
    for plan in update(|app| app.take_discovery(discovery, &fresh)) {
        enqueue(plan, None);
    }
    start_reads();
    Ok(())
}

/// Reads a loaded run again, with another answer to one of its questions.
pub fn answer(id: RunId, question: &str, value: &str) {
    if let Some(plan) = with(|app| app.intake.plans.get(&id).cloned()) {
        enqueue(plan, Some((question.to_owned(), value.to_owned())));
        start_reads();
    }
}

/// Reads a loaded run again with another's chains added, and removes that other.
pub fn join(further: RunId, into: RunId) {
    let plan = update(|app| {
        let further_plan = app.intake.plans.get(&further)?.clone();
        let plan = app.intake.plans.get_mut(&into)?;
        plan.joined.push(further_plan);
        let plan = plan.clone();
        app.remove_run(further);
        Some(plan)
    });
    plan.into_iter().for_each(|plan| enqueue(plan, None));
    start_reads();
}

fn enqueue(mut plan: RunPlan, answer: Option<(String, String)>) {
    update(|app| {
        let intake = &mut app.intake;
        let queued = intake
            .jobs
            .iter()
            .position(|job| job.plan.key == plan.key)
            .map(|at| intake.jobs.remove(at));
        let loaded = intake.plans.iter().find(|(_, old)| old.key == plan.key).map(|(id, _)| *id);
        if let Some(old) = loaded.and_then(|id| intake.plans.get(&id)) {
            plan.joined.clone_from(&old.joined);
        }
        let id = loaded
            .or(queued.as_ref().map(|job| job.id))
            .unwrap_or_else(|| app.analysis.reserve_id());
        let earlier = queued
            .as_ref()
            .map(|job| &job.answers)
            .or(app.analysis.entry(id).map(|entry| &entry.settings.answers));
        let answers = inserted(earlier.cloned().into_iter().flatten().chain(answer));
        queued.and_then(|job| job.worker).inspect(Worker::stop);
        intake.jobs.push(Job { plan, bytes_read: 0.0, id, answers, worker: None });
    });
}

fn start_reads() {
    while let Some((id, worker, command)) = with(|app| app.intake.next_read()) {
        worker.on_progress(move |bytes| {
            update_soon(|app| {
                app.intake
                    .jobs
                    .iter_mut()
                    .filter(|job| job.id == id)
                    .for_each(|job| job.bytes_read = bytes)
            });
        });
        let cores = workers::cores() / with(|app| app.intake.jobs.len());
        spawn(async move {
            let outline = worker.read(command, cores).await;
            update(|app| app.take_read(worker, outline));
            start_reads();
        });
    }
}

impl App {
    /// Adds the run that a worker has read, unless its job has been cancelled or replaced.
    fn take_read(&mut self, worker: Worker, outline: Result<Outline, Diagnostic>) {
        let jobs = &mut self.intake.jobs;
        let Some(at) = jobs.iter().position(|job| job.worker.as_ref() == Some(&worker)) else {
            return;
        };
        let Job { plan, id, answers, .. } = jobs.remove(at);
        match outline {
            Ok(AsJson((info, files))) => {
                let old = self.analysis.entry(id).map(|old| old.settings.clone());
                let settings = RunSettings { answers, ..old.unwrap_or_default() };
                self.analysis.insert_run(id, folder_of(&plan), info, files, settings);
                self.workers.insert(id, worker).inspect(Worker::stop);
                self.intake.failures.remove(&plan.key);
                self.intake.plans.insert(id, plan);
                self.sharing.forget_saved_report();
            }
            Err(failure) => {
                let file = failure.file.clone().or(Some(plan.name));
                self.intake.failures.insert(plan.key, Diagnostic { file, ..failure });
            }
        }
        self.list_file_diagnostics();
    }

    /// The plans that new files take part in. Runs whose files now group otherwise are removed.
    fn take_discovery(&mut self, discovery: Discovery, fresh: &BTreeSet<String>) -> Vec<RunPlan> {
        let regrouped = |plan: &RunPlan| discovery.plans.iter().all(|new| new.key != plan.key);
        let gone: Vec<_> = self
            .intake
            .plans
            .iter()
            .filter(|(_, plan)| regrouped(plan))
            .map(|(id, _)| *id)
            .collect();
        let mut changed = fresh.clone();
        for id in gone {
            let sources = self.intake.plans[&id].sources();
            if discovery
                .plans
                .iter()
                .any(|new| new.sources().iter().any(|path| sources.contains(path)))
            {
                changed.extend(sources.into_iter().map(str::to_owned));
                self.intake.plans.remove(&id);
                self.remove_run(id);
            }
        }
        self.intake.failures.retain(|key, _| discovery.plans.iter().any(|plan| &plan.key == key));
        self.intake.findings = discovery_diagnostics(&discovery);
        self.list_file_diagnostics();
        discovery
            .plans
            .into_iter()
            .filter(|plan| plan.sources().iter().any(|path| changed.contains(*path)))
            .collect()
    }

    /// Whether the page has nothing to do or show until files are chosen.
    pub fn awaits_files(&self) -> bool {
        self.tasks == 0 && self.analysis.entries().is_empty() && !self.route.view.stands_alone()
    }

    pub fn list_file_diagnostics(&mut self) {
        let Intake { inherited, findings, failures, .. } = &self.intake;
        self.analysis.file_diagnostics =
            inherited.iter().chain(findings).chain(failures.values()).cloned().collect();
    }

    /// Forgets the files that belong to no run, and the messages about them.
    pub fn dismiss_file_diagnostics(&mut self) {
        let intake = &mut self.intake;
        (intake.inherited, intake.findings, intake.failures) = Default::default();
        let used = intake.paths_in_use();
        intake.files.retain(|path, _| used.contains(path));
        self.list_file_diagnostics();
    }
}

impl Intake {
    /// Whether files are being grouped or read.
    pub fn is_busy(&self) -> bool {
        !(self.jobs.is_empty() && self.sorters.is_empty())
    }

    /// The files that a run was read from, if it was read from chain files.
    pub fn files_of(&self, id: RunId) -> Option<Vec<DroppedFile>> {
        self.plans.get(&id).map(|plan| self.files_in(plan))
    }

    /// Stops all grouping and reading. Runs already loaded stay.
    pub fn cancel(&mut self) {
        self.sorters.drain(..).for_each(|sorter| sorter.stop());
        for job in std::mem::take(&mut self.jobs) {
            job.worker.inspect(Worker::stop);
            self.release(&job.plan);
        }
    }

    pub fn forget_run(&mut self, id: RunId) {
        self.jobs
            .extract_if(.., |job| job.id == id)
            .filter_map(|job| job.worker)
            .for_each(|worker| worker.stop());
        if let Some(plan) = self.plans.remove(&id) {
            self.release(&plan);
        }
    }

    fn release(&mut self, plan: &RunPlan) {
        let used = self.paths_in_use();
        for path in plan.sources().into_iter().filter(|path| !used.contains(*path)) {
            self.files.remove(path);
        }
    }

    fn files_in(&self, plan: &RunPlan) -> Vec<DroppedFile> {
        plan.sources().into_iter().filter_map(|path| self.files.get(path)).cloned().collect()
    }

    fn paths_in_use(&self) -> BTreeSet<String> {
        let plans = self.plans.values().chain(self.jobs.iter().map(|job| &job.plan));
        inserted(plans.flat_map(RunPlan::sources).map(str::to_owned))
    }

    /// Keeps new files, and gives their paths. Files picked one by one come without their folders,
    /// so namesakes of files in use go into a folder of their own rather than replace them.
    fn admit(&mut self, dropped: Vec<DroppedFile>) -> BTreeSet<String> {
        let used = self.paths_in_use();
        let clashes = |file: &DroppedFile| {
            used.contains(&file.path)
                && self.files.get(&file.path).is_some_and(|old| !is_same(old, file))
        };
        let first_round = usize::from(dropped.iter().any(clashes));
        let mut seen: BTreeMap<String, usize> = BTreeMap::new();
        let (mut fresh, mut rounds) = (BTreeSet::new(), 0);
        for mut file in dropped {
            let round = *seen
                .entry(file.path.clone())
                .and_modify(|round| *round += 1)
                .or_insert(first_round);
            if round > 0 {
                file.path = format!("set {}/{}", 1 + self.renamed_drops + round, file.path);
            }
            rounds = rounds.max(round);
            fresh.insert(file.path.clone());
            self.files.insert(file.path.clone(), file);
        }
        self.renamed_drops += rounds;
        fresh
    }

    fn next_read(&mut self) -> Option<(RunId, Worker, Read)> {
        let running = self.jobs.iter().filter(|job| job.worker.is_some()).count();
        let at = self
            .jobs
            .iter()
            .position(|job| job.worker.is_none())
            .filter(|_| running < workers::cores())?;
        let files = self.files_in(&self.jobs[at].plan);
        let job = &mut self.jobs[at];
        let command = Read { plan: job.plan.clone(), files, answers: job.answers.clone() };
        Some((job.id, job.worker.insert(Worker::take()).clone(), command))
    }
}

fn is_same(a: &DroppedFile, b: &DroppedFile) -> bool {
    let modified = |file: &DroppedFile| file.contents.0.dyn_ref::<File>().map(File::last_modified);
    a.size() == b.size() && modified(a) == modified(b)
}
