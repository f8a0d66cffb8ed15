//! The views that are a few controls above figures and tables of the catalogue.

use super::appearance;
use super::frames::{figure, table};
use super::triangle::variable_label;
use super::typed::{number, short};
use super::widgets::{checkbox, disclosure, edit, labelled, list, text_box};
use crate::analysis::{Dataset, Settings};
use crate::figures::{self, FigureId, TableId};
use crate::web::browser::dom::{Node, el, text};
use crate::web::state::{App, with};

pub fn marginals(app: &App, dataset: &Dataset) -> Vec<Node> {
    vec![
        el("div.controls")
            .child(focus(app, dataset))
            .children(reference(app, dataset))
            .child(el("div.row").children(appearance::layers(app, dataset))),
        disclosure(app, "div.disclosure", "bands", "Reference bands and markers", &|| {
            appearance::bands(app, dataset)
        }),
        figure(app, &FigureId::Marginals, "Each model and the average"),
        figure(app, &FigureId::Whisker, "By model and data set"),
        table(app, TableId::Tension, "Widening and tension"),
    ]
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
                    app.analysis.plotted(dataset).iter().map(|v| v.name.clone()).collect()
                })
            });
            edit(|settings| (settings.only_chosen, settings.parameters) = (on, plotted));
        });
    vec![
        el("div.controls")
            .child(labelled("Levels, in per cent", levels))
            .child(labelled("Intervals", kind))
            .child(el("div.row").child(only_plotted)),
        table(app, TableId::Constraints, "By model and averaged"),
        table(app, TableId::ByPrior, "By data set and model prior"),
        table(app, TableId::OwnParameters, "Each model’s own parameters"),
    ]
}

pub fn evidence(app: &App, dataset: &Dataset) -> Vec<Node> {
    let controls =
        el("div.controls").children(reference(app, dataset)).child(overlays(app, dataset));
    let exhibits = [
        table(app, TableId::Evidence, "Every estimator"),
        table(app, TableId::BayesFactors, "Bayes factors"),
        table(app, TableId::Probabilities, "Under the flat prior and Occam’s"),
        figure(app, &FigureId::PriorSensitivity, "Against the model prior"),
        figure(app, &FigureId::BurnIn, "Against the burn-in"),
        table(app, TableId::SavageDickey, "The Savage–Dickey check"),
    ];
    [controls].into_iter().chain(exhibits).collect()
}

pub fn convergence(app: &App, dataset: &Dataset) -> Vec<Node> {
    let verdict =
        figures::verdict(&app.analysis).into_iter().map(|sentence| el("p").text(&sentence));
    vec![
        el("section.exhibit.verdict").child(el("h2").text("Verdict")).children(verdict),
        table(app, TableId::Convergence, "Each run"),
        el("div.controls").child(focus(app, dataset)).child(overlays(app, dataset)),
        figure(app, &FigureId::Traces, "Traces"),
        table(app, TableId::PaperConvergence, "The paper’s R − 1 for the model probability"),
        figure(app, &FigureId::ModelConvergence, "The same as the chains grow"),
    ]
}

fn overlays(app: &App, dataset: &Dataset) -> Node {
    el("div.row").children(appearance::overlays(app, dataset))
}

fn focus(app: &App, dataset: &Dataset) -> Node {
    let options =
        dataset.variables.iter().map(|variable| (&variable.name, variable_label(variable)));
    let chosen = app.analysis.focus(dataset).map_or("", |variable| &variable.name);
    labelled(
        "Parameter",
        list(options, chosen, |name| {
            edit(|settings| settings.figure.focus = Some(name.to_owned()))
        }),
    )
}

fn reference(app: &App, dataset: &Dataset) -> Option<Node> {
    let options = dataset.models.iter().map(|model| (&model.name, &model.label));
    let chosen = &dataset.models[app.analysis.reference(dataset)].name;
    let choice =
        list(options, chosen, |name| edit(|settings| settings.reference = Some(name.to_owned())));
    (dataset.models.len() > 1).then(|| labelled("Measured against", choice))
}
