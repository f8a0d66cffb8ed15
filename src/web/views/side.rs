//! The side panel: how models are weighed, and a card for each run under its data set.

use super::widgets::{assign, button, edit, hint, labelled, list, segments, text_box};
use super::{card, notices};
use crate::analysis::{Dataset, Estimator, ModelPrior};
use crate::web::actions::picking::pick;
use crate::web::browser::by_id;
use crate::web::browser::dom::{Node, el};
use crate::web::state::{App, update};

const ID: &str = "runs";

/// Leads to the panel on a narrow screen, where it lies below the results.
pub fn shortcut() -> Node {
    button("button.quiet.shortcut", "Runs and priors ↓", || {
        if let Some(panel) = by_id(ID) {
            let _ = panel.focus();
            panel.scroll_into_view();
        }
    })
}

pub fn view(app: &App) -> Node {
    let actions = [
        button("button", "Add files", || pick("files")),
        button("button", "Add a folder", || pick("folder")),
        button("button.quiet", "Clear", || update(App::clear))
            .attr("title", "Remove every run and reset the settings"),
    ];
    el("section.side")
        .attr("id", ID)
        .attr("tabindex", "-1")
        .attr("aria-label", "Runs and priors")
        .child(weighing(app))
        .children(app.analysis.datasets().iter().map(|dataset| group(app, dataset)))
        .children(together(app))
        .child(el("div.row").children(actions))
        .children(notices::passed_over(app))
}

fn estimator_label(estimator: Estimator) -> &'static str {
    match estimator {
        Estimator::Auto => "Automatic",
        Estimator::Learned => "Learned",
        Estimator::Harmonic => "Harmonic mean",
        Estimator::FastMpc => "Fast-MPC",
        Estimator::Reported => "Reported",
    }
}

fn weighing(app: &App) -> Node {
    let settings = app.analysis.settings();
    let estimators = Estimator::ALL.map(|estimator| (estimator.name(), estimator_label(estimator)));
    let estimator = list(estimators, settings.estimator.name(), |name| {
        edit(|settings| settings.estimator = name.parse().unwrap_or_default())
    });
    let priors = [
        ("Flat", settings.prior == ModelPrior::Flat),
        ("Occam", settings.prior == ModelPrior::Occam),
    ];
    let prior = segments("Model prior", &priors, |at| {
        edit(|settings| settings.prior = [ModelPrior::Flat, ModelPrior::Occam][at].clone())
    });
    let prior = prior.attr(
        "title",
        "Flat: all models alike. Occam: 90% on the model with the fewest parameters.",
    );
    el("div.weighing")
        .child(labelled("Evidence", estimator.attr("id", "estimator")))
        .child(el("div.field").child(el("span.caption").text("Model prior")).child(prior))
}

fn group(app: &App, dataset: &Dataset) -> Node {
    let comparison = app.analysis.compare(dataset);
    let id = dataset.id.clone();
    let name = text_box("input.title", &dataset.name, move |name| {
        edit(|settings| {
            assign(&mut settings.dataset_names, &id, (!name.is_empty()).then(|| name.to_owned()))
        });
        Ok(())
    });
    el("section.dataset")
        .key(&dataset.id)
        .child(el("h2.unseen").text(&dataset.name))
        .child(labelled("Data set", name))
        .children(
            (0..dataset.models.len())
                .filter_map(|index| card::view(app, dataset, &comparison, index)),
        )
}

/// The way to compare runs that the files keep apart, and to undo that.
fn together(app: &App) -> Option<Node> {
    let merged = app.analysis.settings().one_dataset;
    let toggle = move || {
        update(|app| {
            for run in app.analysis.entries().iter().map(|entry| entry.id).collect::<Vec<_>>() {
                app.analysis.edit_run(run, |settings| settings.dataset = None);
            }
            app.analysis.edit(|settings| settings.one_dataset = !merged);
        });
    };
    let (state, action) = match merged {
        true => {
            ("All runs are treated as fitted to the same data. ", "Group them by their likelihoods")
        }
        false => ("Models are compared only within a data set. ", "Treat all as one"),
    };
    (merged || app.analysis.datasets().len() > 1)
        .then(|| hint(state).child(button("button.link", action, toggle)))
}
