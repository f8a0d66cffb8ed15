//! The views that are a few controls above figures and tables of the catalogue.

use super::details::details;
use super::frames::exhibits;
use super::picker::variable_label;
use super::typed::{number, short};
use super::widgets::{cell, checkbox, disclosure, edit, labelled, list, text_box};
use super::{appearance, points, sentence};
use crate::analysis::{Dataset, Settings};
use crate::figures;
use crate::figures::catalogue::Tab;
use crate::tables::Cell;
use crate::tables::fit::disagreements;
use crate::web::browser::dom::{Node, el, text};
use crate::web::state::{App, with};

pub fn marginals(app: &App, dataset: &Dataset) -> Vec<Node> {
    let controls = [
        el("div.controls")
            .child(focus(app, dataset))
            .children(reference(app, dataset))
            .child(el("div.row").children(appearance::layers(app, dataset))),
        disclosure(app, "div.disclosure", "bands", "Reference bands and markers", &|| {
            appearance::bands(app, dataset).into_iter().chain(points::rows(app, dataset)).collect()
        }),
    ];
    controls.into_iter().chain(exhibits(app, Tab::Marginals)).collect()
}

pub fn constraints(app: &App) -> Vec<Node> {
    let settings = app.analysis.settings();
    let levels: Vec<_> = settings.limits.levels.iter().map(|level| short(100.0 * level)).collect();
    let levels = text_box("input", &levels.join(", "), |typed| {
        let percents = typed.split([',', ' ', '%']).filter(|part| !part.is_empty());
        let mut trial = Settings::default();
        trial.limits.levels =
            percents.map(|part| number(&format!("{part}e-2"))).collect::<Result<_, _>>()?;
        trial.check().map_err(|_| "Type one to six percentages from 1 to 99.99, as in 68, 95.")?;
        edit(|settings| settings.limits.levels = trial.limits.levels);
        Ok(())
    });
    let kinds = [("getdist", "As in GetDist"), ("equal", "Equal tails")];
    let kind = list(kinds, kinds[usize::from(settings.limits.equal_tail)].0, |kind| {
        edit(|settings| settings.limits.equal_tail = kind == "equal")
    });
    let only_plotted =
        checkbox(text("Only the plotted parameters"), settings.only_chosen, true, |on| {
            let plotted = with(|app| {
                app.analysis.current().map(|dataset| {
                    app.analysis.featured(dataset).iter().map(|v| v.name.clone()).collect()
                })
            });
            edit(|settings| (settings.only_chosen, settings.parameters) = (on, plotted));
        });
    let controls = el("div.controls")
        .child(labelled("Levels, in per cent", levels))
        .child(labelled("Intervals", kind))
        .child(el("div.row").child(only_plotted));
    [controls]
        .into_iter()
        .chain(sentence::view(app))
        .chain(exhibits(app, Tab::Constraints))
        .collect()
}

pub fn evidence(app: &App, dataset: &Dataset) -> Vec<Node> {
    let controls = el("div.controls").children(reference(app, dataset));
    // Only what is folded away can show several data sets.
    let details = details(app, Tab::EvidenceDetail).child(overlays(app, dataset));
    let parts = [controls].into_iter().chain(sentences(&disagreements(&app.analysis, dataset)));
    parts.chain(exhibits(app, Tab::Evidence)).chain([details]).collect()
}

/// What a view comes to, above its figures and tables.
pub fn sentences(all: &[String]) -> Option<Node> {
    let paragraphs = all.iter().map(|sentence| el("p").child(cell(&Cell::text(sentence))));
    (!all.is_empty()).then(|| el("div.exhibit.verdict").key("verdict").children(paragraphs))
}

pub fn convergence(app: &App, dataset: &Dataset) -> Vec<Node> {
    let verdict =
        figures::verdict(&app.analysis).into_iter().map(|sentence| el("p").text(&sentence));
    let mut parts =
        vec![el("section.exhibit.verdict").child(el("h2").text("Verdict")).children(verdict)];
    let mut exhibits = exhibits(app, Tab::Convergence);
    // The controls bear only on what follows the table of runs.
    parts.extend(exhibits.next());
    parts.push(el("div.controls").child(focus(app, dataset)).child(overlays(app, dataset)));
    parts.extend(exhibits.chain([details(app, Tab::ConvergenceDetail)]));
    parts
}

fn overlays(app: &App, dataset: &Dataset) -> Node {
    el("div.row").children(appearance::overlays(app, dataset))
}

fn focus(app: &App, dataset: &Dataset) -> Node {
    let options = dataset
        .variables
        .iter()
        .map(|variable| (&variable.name, variable_label(dataset, variable)));
    let chosen = app.analysis.focus(dataset).map_or("", |variable| &variable.name);
    labelled(
        "Parameter",
        list(options, chosen, |name| {
            edit(|settings| settings.figure.focus = Some(name.to_owned()))
        }),
    )
}

fn reference(app: &App, dataset: &Dataset) -> Option<Node> {
    let options = dataset.models.iter().map(|model| (model.key(), &model.label));
    let chosen = &dataset.models[app.analysis.reference(dataset)].key();
    let choice =
        list(options, chosen, |name| edit(|settings| settings.reference = Some(name.to_owned())));
    (dataset.models.len() > 1).then(|| labelled("Measured against", choice))
}
