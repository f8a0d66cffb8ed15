//! From dropped files to runs: grouping, the queue of reads, and cancelling.

use super::{history, sharing};
use crate::analysis::RunId;
use crate::analysis::saved::is_saved_analysis;
use crate::chain::{Code, Diagnostic};
use crate::web::browser::spawn;
use crate::web::state::{Task, drawn, notify, update, update_soon, with};
use crate::web::workers::{self, Discover, DroppedFile, Worker};
use std::collections::BTreeSet;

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
        history::show_results();
    }
}

async fn reads_finished() {
    while with(|app| !app.intake.jobs.is_empty()) {
        drawn().await;
    }
}

/// Warns of files that were chosen together from several folders, and so have lost those folders.
fn repeated_names(dropped: &[DroppedFile]) -> Option<Diagnostic> {
    let mut seen = BTreeSet::new();
    let twice = dropped.iter().find(|file| !seen.insert(file.path.clone()))?;
    let message = "Several files of this name came without their folders, so files of different runs may have been put together. Clear the page and drop the folders instead.";
    Some(Diagnostic::warning("folders-lost", message).in_file(&twice.path))
}

async fn group(dropped: Vec<DroppedFile>) -> Result<(), Diagnostic> {
    repeated_names(&dropped).into_iter().for_each(notify);
    let grouper = Worker::take();
    let (fresh, all) = with(|app| {
        app.intake.groupers.push(grouper.clone());
        (app.intake.admit(dropped), app.intake.given.files.values().cloned().collect())
    });
    let discovery = grouper.call(Discover(all)).await;
    with(|app| app.intake.groupers.retain(|other| *other != grouper));
    let discovery = discovery.inspect_err(|_| {
        with(|app| app.intake.given.files.retain(|path, _| !fresh.contains(path)))
    })?;
    for plan in update(|app| app.take_discovery(discovery, &fresh)) {
        update(|app| app.enqueue(plan, None));
    }
    start_reads();
    Ok(())
}

/// Reads a loaded run again, with another answer to one of its questions.
pub fn answer(id: RunId, question: &str, value: &str) {
    if let Some(plan) = with(|app| app.intake.given.plans.get(&id).cloned()) {
        update(|app| app.enqueue(plan, Some((question.to_owned(), value.to_owned()))));
        start_reads();
    }
}

/// Reads a loaded run again with another's chains added, and removes that other.
pub fn join(further: RunId, into: RunId) {
    let plan = update(|app| {
        let further_plan = app.intake.given.plans.get(&further)?.clone();
        let plan = app.intake.given.plans.get_mut(&into)?;
        plan.joined.push(further_plan);
        let plan = plan.clone();
        app.remove_run(further);
        Some(plan)
    });
    plan.into_iter().for_each(|plan| update(|app| app.enqueue(plan, None)));
    start_reads();
}

fn start_reads() {
    while let Some((id, worker, command)) = with(|app| app.intake.next_read(&app.workers)) {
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
            let header = worker.read(command, cores).await;
            update(|app| app.take_read(worker, header));
            start_reads();
        });
    }
}
