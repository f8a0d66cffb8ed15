//! The side panel: how models are weighed, and a card for each run of the data set on show.

use super::widgets::{
    assign, button, control, disclosure, edit, hint, icon_button, labelled, list, segments,
    text_box,
};
use super::{card, datasets, notices, questions};
use crate::analysis::{Dataset, Estimator, Model, ModelPrior};
use crate::prose::counted;
use crate::web::actions::picking::pick;
use crate::web::actions::questions::remove_measurements;
use crate::web::browser::by_id;
use crate::web::browser::dom::{Node, el};
use crate::web::state::{App, update};
use web_sys::Event;

const ID: &str = "runs";
/// More cards than this wait behind a disclosure, and more runs than this can be searched.
const CARDS_AT_ONCE: usize = 8;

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
        .child(questions::view(app))
        .children(search(app))
        .children(groups(app))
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

fn search(app: &App) -> Option<Node> {
    let input = el("input").attr("type", "search").attr("id", "search").value(&app.layout.search);
    let input = input
        .attr("aria-label", "Find a run or a data set")
        .attr("placeholder", "Find a run or a data set");
    let on_input = |event: &Event| {
        control(event).inspect(|input| update(|app| app.layout.search = input.value()));
    };
    (app.analysis.entries().len() > CARDS_AT_ONCE).then(|| input.on("input", on_input))
}

/// The data set on show with its cards, then a line for each of the others. A search keeps only
/// what has all its words.
fn groups(app: &App) -> Vec<Node> {
    let Some(current) = app.analysis.current() else { return Vec::new() };
    let is_searched = app.analysis.entries().len() > CARDS_AT_ONCE;
    let sought = if is_searched { app.layout.search.to_lowercase() } else { String::new() };
    let found = |dataset: &Dataset| -> Vec<usize> {
        let is_found = |model: &Model| {
            let path = app.analysis.entry(model.run).map_or("", |entry| &entry.path);
            let text = [&dataset.name, &model.name, &model.label, path].join(" ").to_lowercase();
            sought.split_whitespace().all(|word| text.contains(word))
        };
        (0..dataset.models.len()).filter(|&index| is_found(&dataset.models[index])).collect()
    };
    let others = app.analysis.datasets().iter().filter(|dataset| dataset.id != current.id);
    let others: Vec<_> = others.filter_map(|dataset| folded(dataset, &found(dataset))).collect();
    let own = Some(found(current)).filter(|own| !own.is_empty());
    let own = own.map(|own| questions::steady(app, &mut || group(app, current, &own)));
    let others = (!others.is_empty())
        .then(|| el("ul.folded").attr("aria-label", "Other data sets").children(others));
    let nothing =
        (own.is_none() && others.is_none()).then(|| hint("No run or data set has those words."));
    own.into_iter().chain(others).chain(nothing).collect()
}

fn removal(dataset: &Dataset) -> Node {
    let id = dataset.id.clone();
    let label = format!("Remove the data set {}", dataset.name);
    icon_button("button.icon.close", &label, move || {
        update(|app| {
            remove_measurements(&mut app.analysis, &id);
            app.remove_dataset(&id);
        });
    })
}

fn folded(dataset: &Dataset, found: &[usize]) -> Option<Node> {
    let labels: Vec<_> = found.iter().map(|&index| dataset.models[index].label.as_str()).collect();
    let id = dataset.id.clone();
    let opener = button("button.quiet", "", move || datasets::show(&id))
        .child(el("b").text(&dataset.name))
        .child(el("small").text(&format!(" {}", labels.join(", "))));
    (!found.is_empty()).then(|| el("li").key(&dataset.id).child(opener).child(removal(dataset)))
}

fn group(app: &App, dataset: &Dataset, found: &[usize]) -> Node {
    let comparison = app.analysis.compare(dataset);
    let id = dataset.id.clone();
    let name = text_box("input.title", &dataset.name, move |name| {
        edit(|settings| {
            assign(&mut settings.dataset_names, &id, (!name.is_empty()).then(|| name.to_owned()))
        });
        Ok(())
    });
    let cards = |indices: &[usize]| -> Vec<Node> {
        indices.iter().filter_map(|&index| card::view(app, dataset, &comparison, index)).collect()
    };
    let (first, rest) = found.split_at(found.len().min(CARDS_AT_ONCE));
    let rest = (!rest.is_empty()).then(|| {
        let summary = counted(rest.len(), "more run");
        disclosure(app, "div.disclosure.more", &format!("more {}", dataset.id), &summary, &|| {
            cards(rest)
        })
    });
    let left_out = app.analysis.left_out().iter().filter(|out| out.dataset == dataset.id);
    let heading = el("div.named")
        .child(labelled("Data set", name))
        .children((app.analysis.datasets().len() > 1).then(|| removal(dataset)));
    el("section.dataset")
        .key(&dataset.id)
        .child(el("h2.unseen").text(&dataset.name))
        .child(heading)
        .children(cards(first))
        .children(rest)
        .children(left_out.map(|out| card::left_out(&out.model)))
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
    (merged || app.analysis.datasets().iter().filter(|own| !own.is_measured()).count() > 1)
        .then(|| hint(state).child(button("button.link", action, toggle)))
}
