//! The main column: the answer in a sentence, then the chosen view.

use super::header::view_link;
use super::widgets::{button, cell, disclosure, hint, message};
use super::{datasets, notices, questions, share, side, tabs, tension, triangle};
use crate::analysis::{Comparison, Dataset, Estimator};
use crate::chain::{Diagnostic, Topic};
use crate::figures::headline;
use crate::prose::first_few;
use crate::tables::wording::has_marks;
use crate::web::browser::dom::{Node, el};
use crate::web::state::{App, Origin, View, WIDTH_PROBE, update};

const ABOUT_THE_EXAMPLE: [&str; 2] = [
    "These are real Cobaya runs of ΛCDM, early dark energy and wCDM on baryon acoustic oscillations (6dF, SDSS MGS, BOSS DR12 and eBOSS DR16) with a nucleosynthesis prior on the baryon density, without and with the local measurement H₀ = 74.03 ± 1.42 of Riess et al. (2019).",
    "They were made for chainmix, and are not the chains of Paradiso et al. (2023). The sound horizon is a fit to CAMB, and no growth-rate, supernova or CMB likelihood is used. With the local H₀ the results are close to the paper’s; without it they are not.",
];

pub fn view(app: &App, dataset: &Dataset) -> Node {
    let links = View::QUESTIONS.iter().map(|(question, views)| {
        let link = |view: &View| view_link(app, "a", view, view.title(), *view == app.route.view);
        el("div").child(el("span").text(question)).children(views.iter().map(link))
    });
    let answer = questions::steady(app, &mut || answer(app, dataset));
    let contents = || match app.route.view {
        _ if !app.layout.is_measured() => Vec::new(),
        View::Marginals => tabs::marginals(app, dataset),
        View::Constraints => tabs::constraints(app),
        View::Evidence => tabs::evidence(app, dataset),
        View::Tension => tension::view(app, dataset),
        View::Convergence => tabs::convergence(app, dataset),
        View::Share => share::view(app),
        View::Triangle | View::Learn(_) => triangle::view(app, dataset),
    };
    let frame =
        || el("div.view").key(app.route.view.title()).child(el("div").attr("id", WIDTH_PROBE));
    let mut filled = || {
        let contents = contents();
        let lacking = app.analysis.lacked_samples().then(|| {
            message(&Diagnostic::note(
                "results-only",
                "Part of this view needs the samples, and this analysis holds results only.",
            ))
        });
        frame().children(lacking).children(contents)
    };
    // In a drag the workers turn to the figures only once they have given the probabilities.
    let view =
        if answer.is_held() { frame().held(true) } else { questions::steady(app, &mut filled) };
    el("section.results")
        .attr("aria-label", "Results")
        .children(notices::all(app))
        .child(answer)
        .child(
            el("div.sheet")
                .child(el("nav.tabs").attr("aria-label", "Views").children(links))
                .child(view),
        )
}

fn answer(app: &App, dataset: &Dataset) -> Node {
    let comparison = app.analysis.compare(dataset);
    let sentence = headline(&app.analysis, dataset);
    let example = (app.route.source == Some(Origin::Example)).then(|| {
        disclosure(app, "div.disclosure", "example", "About this example", &|| {
            ABOUT_THE_EXAMPLE.map(hint).into()
        })
    });
    let doubts = unreliability(app, dataset, &comparison)
        .into_iter()
        .chain(app.analysis.dataset_diagnostics(dataset, &comparison));
    let doubts: Vec<_> = doubts.collect();
    let has_context = app.analysis.datasets().len() > 1 || example.is_some();
    let context = has_context.then(|| datasets::switch(app, dataset)).flatten();
    el("div.answer")
        .children(context.map(|switch| el("div.context").child(switch).children(example)))
        .children(datasets::has_grid(app).then(|| datasets::grid(app, dataset)).flatten())
        .child(
            el("p.sentence")
                .attr("id", "answer")
                .attr("role", "status")
                .children(sentence.iter().map(cell)),
        )
        .children(notices::warnings(app, "answer", &doubts.iter().collect::<Vec<_>>()))
        .children(same_data(app, dataset, &comparison))
        .child(side::shortcut())
}

/// Answers the warning that the files do not name the data.
fn same_data(app: &App, dataset: &Dataset, comparison: &Comparison) -> Option<Node> {
    let lines =
        (0..dataset.models.len()).flat_map(|at| app.analysis.checklist(dataset, comparison, at));
    let lines: Vec<_> = lines.filter(|line| line.topic == Topic::Data && line.is_open).collect();
    let run = dataset.models.first()?.run;
    let confirm = move || update(|app| app.analysis.confirm(run, Topic::Data, true));
    (!lines.is_empty() && lines.iter().all(|line| !line.marks))
        .then(|| button("button.link.offer", "Confirm that the data are the same", confirm))
}

/// What the daggers on the results mean.
fn unreliability(app: &App, dataset: &Dataset, comparison: &Comparison) -> Option<Diagnostic> {
    let analysis = &app.analysis;
    let doubtful = dataset.models.iter().enumerate().filter(|&(index, model)| {
        (dataset.models.len() > 1 && !comparison.concerns(index).is_empty())
            || !analysis.limit_concerns(model.run).is_empty()
            || analysis.average_concerns(dataset, index).is_some()
    });
    let names: Vec<_> = doubtful.map(|(_, model)| model.label.as_str()).collect();
    let explanation = match app.analysis.settings().estimator {
        Estimator::Harmonic | Estimator::FastMpc if dataset.models.len() > 1 => {
            "† The harmonic mean barely sees the width of a prior and can pick the wrong model. Use it to reproduce published values, and the automatic evidence otherwise.".to_owned()
        }
        _ => format!("† Do not quote these yet: a check has failed, or a guess is unconfirmed, for {}. Each card says which, and what to do.", first_few(&names)),
    };
    has_marks(analysis, dataset, comparison).then(|| Diagnostic::warning("unreliable", explanation))
}
