//! The files that the user has given, and the queue of runs to read from them.

use super::App;
use crate::analysis::{Entry, Outline, RunId, RunSettings, discovery_diagnostics, folder_of};
use crate::chain::{Answers, Diagnostic};
use crate::formats::{Discovery, RunPlan, Source};
use crate::web::workers::{self, AsJson, DroppedFile, Read, RunHeader, Worker};
use std::collections::{BTreeMap, BTreeSet};
use wasm_bindgen::JsCast;
use web_sys::File;

/// The files that the user has given, and the work on them that is under way.
#[derive(Default)]
pub struct Intake {
    pub given: Given,
    /// Runs being read, or waiting for a core.
    pub jobs: Vec<Job>,
    /// Workers that are grouping files.
    pub groupers: Vec<Worker>,
}

/// The files that the user has given, and what has become of them.
#[derive(Clone, Default)]
pub struct Given {
    pub files: BTreeMap<String, DroppedFile>,
    /// How each loaded run was read.
    pub plans: BTreeMap<RunId, RunPlan>,
    /// What the last grouping had to say.
    findings: Vec<Diagnostic>,
    /// Why runs could not be read, by the key of their plan.
    failures: BTreeMap<String, Diagnostic>,
    /// Messages that came with saved analyses.
    pub inherited: Vec<Diagnostic>,
    renamed_drops: usize,
}

impl Given {
    /// The command that reads a run as it was read before, if that was from chain files.
    pub fn read(&self, entry: &Entry) -> Option<Read> {
        let plan = self.plans.get(&entry.id)?.clone();
        Some(Read { files: self.files_in(&plan), plan, answers: entry.settings.answers.clone() })
    }

    fn files_in(&self, plan: &RunPlan) -> Vec<DroppedFile> {
        plan.sources().into_iter().filter_map(|path| self.files.get(path)).cloned().collect()
    }
}

/// The reading of one run.
pub struct Job {
    pub plan: RunPlan,
    pub bytes_read: f64,
    pub id: RunId,
    answers: Answers,
    worker: Option<Worker>,
}

impl App {
    /// Queues the reading of a run, in place of any that is under way.
    pub fn enqueue(&mut self, mut plan: RunPlan, answer: Option<(String, String)>) {
        let intake = &mut self.intake;
        let queued = intake
            .jobs
            .iter()
            .position(|job| job.plan.key == plan.key)
            .map(|at| intake.jobs.remove(at));
        let loaded =
            intake.given.plans.iter().find(|(_, old)| old.key == plan.key).map(|(id, _)| *id);
        if let Some(old) = loaded.and_then(|id| intake.given.plans.get(&id)) {
            plan.joined.clone_from(&old.joined);
        }
        let id = loaded
            .or(queued.as_ref().map(|job| job.id))
            .unwrap_or_else(|| self.analysis.reserve_id());
        let earlier = queued
            .as_ref()
            .map(|job| &job.answers)
            .or(self.analysis.entry(id).map(|entry| &entry.settings.answers));
        let answers = earlier.cloned().into_iter().flatten().chain(answer).collect();
        queued.and_then(|job| job.worker).inspect(Worker::stop);
        intake.jobs.push(Job { plan, bytes_read: 0.0, id, answers, worker: None });
    }

    /// Adds the run that a worker has read, unless its job has been cancelled or replaced.
    pub fn take_read(&mut self, worker: Worker, header: Result<RunHeader, Diagnostic>) {
        let jobs = &mut self.intake.jobs;
        let Some(at) = jobs.iter().position(|job| job.worker.as_ref() == Some(&worker)) else {
            return;
        };
        let Job { plan, id, answers, .. } = jobs.remove(at);
        match header {
            Ok(AsJson(outline)) => {
                let old = self.analysis.entry(id).map(|old| old.settings.clone());
                let settings = RunSettings { answers, ..old.unwrap_or_default() };
                self.shelve(id);
                self.analysis.insert(
                    id,
                    folder_of(&plan),
                    Outline { path: plan.key.clone(), ..outline },
                    settings,
                );
                self.workers.insert(id, worker);
                // After an undo, another reading may have been stored under the same number.
                self.storage.keys.retain(|(run, _), _| *run != id);
                self.storage.signature.clear();
                self.intake.given.failures.remove(&plan.key);
                self.intake.given.plans.insert(id, plan);
            }
            Err(failure) => {
                let file = failure.file.clone().or(Some(plan.name));
                self.intake.given.failures.insert(plan.key, Diagnostic { file, ..failure });
            }
        }
        self.list_file_diagnostics();
    }

    /// The plans that new files take part in. Runs whose files now group otherwise are removed.
    pub fn take_discovery(
        &mut self,
        discovery: Discovery,
        fresh: &BTreeSet<String>,
    ) -> Vec<RunPlan> {
        let regrouped = |plan: &RunPlan| discovery.plans.iter().all(|new| new.key != plan.key);
        let gone: Vec<_> = self
            .intake
            .given
            .plans
            .iter()
            .filter(|(_, plan)| regrouped(plan))
            .map(|(id, _)| *id)
            .collect();
        let mut changed = fresh.clone();
        for id in gone {
            let sources = self.intake.given.plans[&id].sources();
            if discovery
                .plans
                .iter()
                .any(|new| new.sources().iter().any(|path| sources.contains(path)))
            {
                changed.extend(sources.into_iter().map(str::to_owned));
                self.intake.given.plans.remove(&id);
                self.remove_run(id);
            }
        }
        self.intake
            .given
            .failures
            .retain(|key, _| discovery.plans.iter().any(|plan| &plan.key == key));
        self.intake.given.findings = discovery_diagnostics(&discovery);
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
        let Given { inherited, findings, failures, .. } = &self.intake.given;
        self.analysis.file_diagnostics =
            inherited.iter().chain(findings).chain(failures.values()).cloned().collect();
    }

    /// Forgets the files that belong to no run, and the messages about them.
    pub fn dismiss_file_diagnostics(&mut self) {
        let intake = &mut self.intake;
        (intake.given.inherited, intake.given.findings, intake.given.failures) = Default::default();
        let used = intake.paths_in_use();
        intake.given.files.retain(|path, _| used.contains(path));
        self.list_file_diagnostics();
    }
}

impl Intake {
    /// Whether files are being grouped or read.
    pub fn is_busy(&self) -> bool {
        !(self.jobs.is_empty() && self.groupers.is_empty())
    }

    /// The files that a run was read from, if it was read from chain files.
    pub fn files_of(&self, id: RunId) -> Option<Vec<DroppedFile>> {
        self.given.plans.get(&id).map(|plan| self.given.files_in(plan))
    }

    /// Stops all grouping and reading. Runs already loaded stay.
    pub fn cancel(&mut self) {
        self.groupers.drain(..).for_each(|grouper| grouper.stop());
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
        if let Some(plan) = self.given.plans.remove(&id) {
            self.release(&plan);
        }
    }

    fn release(&mut self, plan: &RunPlan) {
        let used = self.paths_in_use();
        for path in plan.sources().into_iter().filter(|path| !used.contains(*path)) {
            self.given.files.remove(path);
        }
    }

    fn paths_in_use(&self) -> BTreeSet<String> {
        let plans = self.given.plans.values().chain(self.jobs.iter().map(|job| &job.plan));
        plans.flat_map(RunPlan::sources).map(str::to_owned).collect()
    }

    /// Keeps new files, and gives their paths. Files picked one by one come without their folders,
    /// so those with the name of a file in use go into a folder of their own rather than replace them.
    pub fn admit(&mut self, dropped: Vec<DroppedFile>) -> BTreeSet<String> {
        let used = self.paths_in_use();
        let clashes = |file: &DroppedFile| {
            used.contains(&file.path)
                && self.given.files.get(&file.path).is_some_and(|old| !is_same(old, file))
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
                file.path = format!("set {}/{}", 1 + self.given.renamed_drops + round, file.path);
            }
            rounds = rounds.max(round);
            fresh.insert(file.path.clone());
            self.given.files.insert(file.path.clone(), file);
        }
        self.given.renamed_drops += rounds;
        fresh
    }

    pub fn next_read(
        &mut self,
        holders: &BTreeMap<RunId, Worker>,
    ) -> Option<(RunId, Worker, Read)> {
        let running = self.jobs.iter().filter(|job| job.worker.is_some()).count();
        let at = self
            .jobs
            .iter()
            .position(|job| job.worker.is_none())
            .filter(|_| running < workers::cores())?;
        let files = self.given.files_in(&self.jobs[at].plan);
        let job = &mut self.jobs[at];
        let command = Read { plan: job.plan.clone(), files, answers: job.answers.clone() };
        // An HDF5 file is read by a helper, which only a worker of its own can have.
        let hosts = holders.values().take(if job.plan.is_hdf5() { 0 } else { holders.len() });
        Some((job.id, job.worker.insert(Worker::for_run(job.plan.bytes, hosts)).clone(), command))
    }
}

fn is_same(a: &DroppedFile, b: &DroppedFile) -> bool {
    let modified = |file: &DroppedFile| file.contents.0.dyn_ref::<File>().map(File::last_modified);
    a.size() == b.size() && modified(a) == modified(b)
}
