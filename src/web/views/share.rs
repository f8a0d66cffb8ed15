//! The Share view: saved pages and files, links, verification, and exports for other programs.

use super::questions::covmat_button;
use super::widgets::{NEEDS_SAMPLES, button, hint, message, size_text};
use crate::analysis::saved::{Audit, Contents};
use crate::chain::Diagnostic;
use crate::export;
use crate::web::actions::sharing::{self, MAX_SAVED_SAMPLE_BYTES};
use crate::web::actions::{exports, history, storage};
use crate::web::browser::dom::{Node, el, verbatim};
use crate::web::browser::spawn;
use crate::web::state::{App, Package, View};

pub fn view(app: &App) -> Vec<Node> {
    let sizes = app.sharing.sizes.as_ref().filter(|(signature, _)| *signature == app.signature());
    if sizes.is_none() && !app.sharing.measuring {
        spawn(async { sharing::measure_sizes() });
    }
    let saving = |package| {
        el("div.row").children(
            [Contents::WithSamples, Contents::ResultsOnly]
                .map(|contents| save_button(app, package, contents)),
        )
    };
    let page = "One HTML file that opens offline with a double click. With samples, everything can be computed again. With results only, model priors, the estimator, figures and tables stay live.";
    let file = "The same without the app. This page, the command line and Python all read it.";
    let sections = [
        Some(section(
            "Save as web page",
            vec![hint(page), saving(Package::Page)].into_iter().chain(sample_limit(app)).collect(),
        )),
        Some(section("Save a .chainmix file", vec![hint(file), saving(Package::File)])),
        verification(app),
        Some(section("For a paper", for_a_paper(app))),
        Some(section("Link", link(app))),
        Some(section("In this browser", stored(app))),
    ];
    sections.into_iter().flatten().collect()
}

fn section(title: &str, contents: Vec<Node>) -> Node {
    el("section.exhibit").key(title).child(el("h2").text(title)).children(contents)
}

fn sample_limit(app: &App) -> Option<Node> {
    match app.sample_bytes() {
        0 => Some(hint("This analysis holds results only, so it has no samples to save.")),
        bytes if bytes > MAX_SAVED_SAMPLE_BYTES => Some(hint(
            "These samples are too many for a browser to save. The command line’s --save has no such limit.",
        )),
        _ => None,
    }
}

fn save_button(app: &App, package: Package, contents: Contents) -> Node {
    let size = app.sharing.sizes.as_ref().and_then(|(_, sizes)| sizes.of(package, contents));
    let (label, possible) = match contents {
        Contents::WithSamples => ("With samples", sample_limit(app).is_none()),
        Contents::ResultsOnly => ("Results only", true),
    };
    let id = format!(
        "save-{}-{}",
        if package == Package::Page { "page" } else { "file" },
        if contents == Contents::WithSamples { "samples" } else { "results" }
    );
    // How far the samples compress is not known until they are saved.
    let sign = if contents == Contents::WithSamples { " ≤ " } else { " " };
    let size = size.filter(|_| possible);
    let size = size.map(|bytes| el("small").text(&format!("{sign}{}", size_text(bytes))));
    button("button", label, move || sharing::save(package, contents))
        .attr("id", &id)
        .flag("disabled", !possible)
        .children(size)
}

fn verification(app: &App) -> Option<Node> {
    if !app.analysis.is_original() || app.sharing.is_restored {
        return None;
    }
    let has_samples = app.analysis.has_all_samples();
    let advice = if has_samples {
        "Computes everything again from the samples in the file, under its own settings, and compares with the numbers that were saved."
    } else {
        NEEDS_SAMPLES
    };
    let outcome = app.sharing.audit.iter().flat_map(|Audit { verification, sentence }| {
        let verdict = match verification.passed() {
            true => el("p.message.passed").text(sentence),
            false => message(&Diagnostic::error("not-verified", sentence)),
        };
        [verdict]
            .into_iter()
            .chain(verification.differences.iter().take(20).map(|difference| hint(difference)))
    });
    let action = button("button", "Verify", sharing::verify)
        .attr("id", "verify")
        .flag("disabled", !has_samples);
    let outcome = el("div").attr("id", "verification").attr("role", "status").children(outcome);
    Some(section("Verify", vec![hint(advice), el("div.row").child(action), outcome]))
}

fn for_a_paper(app: &App) -> Vec<Node> {
    let averaged = app
        .analysis
        .current()
        .is_some_and(|dataset| app.analysis.compare(dataset).probabilities.is_some());
    let has_samples = app.analysis.has_all_samples();
    let downloads = [
        button("button", "Methods (LaTeX)", || {
            exports::text("methods.tex".into(), export::methods)
        }),
        button("button", "References (BibTeX)", || {
            exports::text("methods.bib".into(), |_| export::BIBTEX.to_owned())
        }),
        button("button", "Averaged chain (GetDist)", exports::averaged_chain)
            .flag("disabled", !(averaged && has_samples)),
        covmat_button(),
        button("button", "Report (JSON)", || {
            exports::text("report.json".into(), |analysis| analysis.full_report().to_json())
        }),
    ];
    let why_not = (!has_samples).then(|| {
        hint("The averaged chain needs the samples, and this analysis holds results only.")
    });
    let methods =
        el("p.source").attr("id", "methods").child(verbatim(&export::methods(&app.analysis)));
    [hint("The methods paragraph below states the settings in use. Each figure and table has its own export beside it."), el("div.row").children(downloads)].into_iter().chain(why_not).chain([methods]).collect()
}

fn link(app: &App) -> Vec<Node> {
    let advice = match app.route.source {
        Some(_) => "This address opens the same runs with the same settings.",
        None => {
            "The address holds the settings, never your data. To publish a result, put its .chainmix file on the same site as this page and link to it with #triangle?open=NAME.chainmix."
        }
    };
    let address = history::link_with(&View::Triangle.fragment(&app.route.query));
    vec![hint(advice), el("p.source").text(&address)]
}

fn stored(app: &App) -> Vec<Node> {
    let advice = match app.storage.refused {
        true => {
            "This browser’s storage is full or switched off, so a reload will lose this analysis. Save it first."
        }
        false => {
            "The last analysis is kept in this browser’s own storage, and offered again after a reload. Above 150 MB of samples, only its results are."
        }
    };
    vec![hint(advice), el("div.row").child(button("button", "Forget it", storage::forget))]
}
