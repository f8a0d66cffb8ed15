//! Progress, and messages that belong to no run.

use super::widgets::{button, disclosure, icon_button, message, size_text};
use crate::analysis::condensed;
use crate::chain::Diagnostic;
use crate::prose::counted;
use crate::web::browser::dom::{Node, el};
use crate::web::state::{App, update};

/// More messages than this are counted rather than listed.
const MAX_LISTED: usize = 200;
const WARNINGS_SHOWN: usize = 2;

/// Progress, then whatever went wrong.
pub fn all(app: &App) -> Vec<Node> {
    // With no run on show, the reasons why files were passed over are the only answer there is.
    let prominent = |diagnostic: &&Diagnostic| {
        !diagnostic.is_passed_over() || app.analysis.entries().is_empty()
    };
    let about_files =
        app.analysis.file_diagnostics.iter().filter(prominent).filter(|_| !app.intake.is_busy());
    let boxes = [
        dismissible("files", about_files.collect(), App::dismiss_file_diagnostics),
        dismissible("page", app.notices.iter().collect(), |app| app.notices.clear()),
    ];
    progress(app).into_iter().chain(boxes.into_iter().flatten()).collect()
}

/// The files that were not chains, behind a disclosure.
pub fn passed_over(app: &App) -> Option<Node> {
    let notes: Vec<_> = app
        .analysis
        .file_diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_passed_over())
        .collect();
    let summary = format!("{} passed over", counted(notes.len(), "file"));
    (!notes.is_empty())
        .then(|| disclosure(app, "div.disclosure", "passed-over", &summary, &|| listed(&notes)))
}

/// The first few warnings, and the rest behind a disclosure with this id.
pub fn warnings(app: &App, id: &str, warnings: &[&Diagnostic]) -> Vec<Node> {
    let (shown, rest) = warnings.split_at(warnings.len().min(WARNINGS_SHOWN));
    let summary = counted(rest.len(), "more warning");
    let more = (!rest.is_empty()).then(|| {
        disclosure(app, "div.disclosure", &format!("warnings {id}"), &summary, &|| listed(rest))
    });
    listed(shown).into_iter().chain(more).collect()
}

fn listed(diagnostics: &[&Diagnostic]) -> Vec<Node> {
    let diagnostics = condensed(diagnostics.iter().map(|&own| (None, own.clone())));
    let more = diagnostics
        .len()
        .checked_sub(MAX_LISTED + 1)
        .map(|rest| el("p.hint").text(&format!("And {} more.", rest + 1)));
    diagnostics.iter().take(MAX_LISTED).map(message).chain(more).collect()
}

fn dismissible(key: &str, diagnostics: Vec<&Diagnostic>, dismiss: fn(&mut App)) -> Option<Node> {
    (!diagnostics.is_empty()).then(|| {
        el("div.notices")
            .key(key)
            .attr("role", "alert")
            .child(el("div.list").attr("tabindex", "0").children(listed(&diagnostics)))
            .child(icon_button("button.icon.close", "Dismiss these messages", move || {
                update(dismiss)
            }))
    })
}

fn progress(app: &App) -> Option<Node> {
    let jobs = &app.intake.jobs;
    let (done, total) = jobs.iter().fold((0.0, 0.0), |(done, total), job| {
        (done + job.bytes_read, total + job.plan.bytes as f64)
    });
    let bar = el("progress").attr("aria-label", "Reading files");
    let bar = bar.attr("max", &total.max(1.0).to_string()).attr("value", &done.to_string());
    let status = match jobs.as_slice() {
        [] => "Sorting the files into runs…".to_owned(),
        [job, rest @ ..] => {
            let others =
                if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
            format!(
                "Reading {}{others}: {} of {}",
                job.plan.name,
                size_text(done),
                size_text(total)
            )
        }
    };
    let cancel =
        button("button", "Cancel", || update(|app| app.intake.cancel())).attr("id", "cancel");
    app.intake
        .is_busy()
        .then(|| el("div.progress").child(el("p").text(&status)).child(bar).child(cancel))
}
