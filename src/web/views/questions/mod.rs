//! The controls for derived parameters, measurements, cuts and curves: one list until it is used.

mod form;
mod measurement;

use super::action_list::action_list;
use super::typed::short;
use super::widgets::{NEEDS_SAMPLES, button, disclosure, icon_button, message};
use crate::analysis::{Band, Definition};
use crate::chain::Bounds;
use crate::formula::is_name;
use crate::web::actions::exports;
use crate::web::actions::questions::{self as actions, ADDER};
use crate::web::browser::dom::{Node, el};
use crate::web::state::{App, Draft, Question, update, with};

const QUESTIONS: [(&str, Question); 4] = [
    ("A derived parameter", Question::Derived),
    ("A measurement", Question::Measurement),
    ("A cut on the prior", Question::Cut),
    ("A curve", Question::Curve),
];
const RENORMALISE: &str = "Renormalise for the sampler’s own cut";

pub fn view(app: &App) -> Node {
    let preferences = app.analysis.preferences();
    let definitions = |question, all: &[Definition]| -> Vec<Node> {
        let row = |(at, own): (usize, &Definition)| {
            let label = app.analysis.settings().figure.labels.get(&own.name).cloned();
            let mut draft = definition(question, &own.name, &own.formula);
            draft.fields[Draft::BOUNDS] = bounds_text(own.bounds);
            draft.fields[Draft::LABEL] = label.unwrap_or_default();
            item(app, &format!("{} = {}", own.name, own.formula), at, draft)
        };
        all.iter().enumerate().map(row).collect()
    };
    let cuts = preferences.cuts.iter().enumerate();
    let cuts = cuts
        .map(|(at, own)| item(app, &format!("Cut: {own}"), at, definition(Question::Cut, "", own)));
    let renormalised = preferences.renormalise.then(|| {
        let undo = || actions::change(&|own| own.renormalise = false);
        el("div.question")
            .child(el("span").text("Renormalised for the sampler’s own cut"))
            .child(removal(app, "the renormalisation", undo))
    });
    let measurements = preferences.measurements.iter().enumerate();
    let refusal = app.questions.refusal.as_ref().map(form::fault);
    el("div.questions")
        .attr("role", "group")
        .attr("aria-label", "Formulas")
        .child(adder(app))
        .children(app.questions.draft.as_ref().map(|draft| form::view(app, draft)))
        .children(refusal)
        .children(app.analysis.unused_formulas().map(|own| message(&own)))
        .children(definitions(Question::Derived, &preferences.derived))
        .children(definitions(Question::Curve, &preferences.curves))
        .children(cuts)
        .children(renormalised)
        .children(measurements.map(|(at, own)| measurement::view(app, at, own)))
}

fn definition(question: Question, name: &str, formula: &str) -> Draft {
    let mut draft = Draft::new(question);
    (draft.fields[Draft::NAME], draft.fields[Draft::FORMULA]) = (name.into(), formula.into());
    draft
}

fn bounds_text(bounds: Bounds) -> String {
    let [lower, upper] = [bounds.lower, bounds.upper].map(|end| end.map(short).unwrap_or_default());
    if bounds == Bounds::default() { lower } else { format!("{lower} to {upper}").trim().into() }
}

fn open(draft: Draft) {
    let is_named = matches!(draft.question, Question::Derived | Question::Curve);
    let first = if is_named && draft.replaces.is_none() { "formula-name" } else { "formula" };
    update(|app| (app.questions.draft, app.questions.refusal) = (Some(draft), None));
    actions::focus_when_drawn(first);
}

fn adder(app: &App) -> Node {
    let offers = app.analysis.current().map(|own| app.analysis.offers(own)).unwrap_or_default();
    let has_cut = app.analysis.entries().iter().any(|entry| entry.can_be_renormalised());
    let usual = offers.iter().map(|(name, formula)| (*name, format!("{name} = {formula}")));
    let own = QUESTIONS.iter().map(|(label, _)| (*label, format!("{label}…")));
    let options =
        [("", "Add a formula or a measurement…".to_owned())].into_iter().chain(own).chain(usual);
    let options = Vec::from_iter(options.chain(has_cut.then(|| (RENORMALISE, RENORMALISE.into()))));
    let choose = move |choice: &str| {
        if let Some(&(_, question)) = QUESTIONS.iter().find(|own| own.0 == choice) {
            let focus = with(|app| Some(app.analysis.focus(app.analysis.current()?)?.name.clone()));
            let focus = focus.filter(|name| question == Question::Measurement && is_name(name));
            open(definition(question, "", &focus.unwrap_or_default()));
        } else if let Some((name, formula)) = offers.iter().find(|own| own.0 == choice) {
            let question = if name.ends_with(')') { Question::Curve } else { Question::Derived };
            actions::submit(definition(question, name, formula));
        } else if choice == RENORMALISE {
            actions::change(&|own| own.renormalise = true);
        }
    };
    let has_samples = app.analysis.has_all_samples();
    let title = match has_samples {
        true => "Derived parameters, measurements, cuts on the prior and curves",
        false => NEEDS_SAMPLES,
    };
    action_list(options, "", choose)
        .attr("id", ADDER)
        .attr("aria-label", "Add a formula or a measurement")
        .attr("title", title)
        .flag("disabled", !has_samples)
}

fn removal(app: &App, what: &str, remove: impl Fn() + 'static) -> Node {
    icon_button("button.icon.close", &format!("Remove {what}"), remove)
        .flag("disabled", !app.analysis.has_all_samples())
}

/// A formula in force, which a click opens in the form.
fn item(app: &App, text: &str, at: usize, draft: Draft) -> Node {
    let question = draft.question;
    let edit =
        button("button.quiet", text, move || open(Draft { replaces: Some(at), ..draft.clone() }));
    el("div.question")
        .key(text)
        .child(edit.attr("title", "Change it").flag("disabled", !app.analysis.has_all_samples()))
        .child(removal(app, text, move || actions::remove(question, at)))
}

/// The button that makes a reference band a measurement of the data set on show.
pub fn measure_band(app: &App, band: &Band) -> Option<Node> {
    let added = app.analysis.measurements_in(app.analysis.current()?);
    let is_added = added.iter().any(|own| (own.mean, own.sd) == (band.mean, band.sd));
    let name = &band.parameter;
    let formula = if is_name(name) { name.clone() } else { format!("\"{name}\"") };
    let mut draft = definition(Question::Measurement, "", &formula);
    (draft.fields[Draft::MEAN], draft.fields[Draft::SD]) =
        (band.mean.to_string(), band.sd.to_string());
    let add = move || {
        update(|app| app.layout.menu = None);
        actions::submit(draft.clone());
    };
    (band.sd > 0.0 && !is_added && app.analysis.has_all_samples())
        .then(|| button("button.link.measure", "Add as a measurement", add))
}

/// What `build` makes. While a measurement is dragged, the page keeps what it has in that place
/// until the new one is whole, so that nothing flickers.
pub fn steady(app: &App, build: &mut dyn FnMut() -> Node) -> Node {
    let mut node = Node::default();
    let is_whole = app.analysis.complete(|_| node = build()).is_some();
    node.held(!is_whole && app.questions.drag.is_some())
}

/// An exhibit of the catalogue, which takes room only when it is asked for if it is one of these.
pub fn on_request(app: &App, name: &str, build: &dyn Fn() -> Node) -> Option<Node> {
    let opened = |summary| {
        disclosure(app, "div.disclosure", name, summary, &|| {
            [build()]
                .into_iter()
                .chain((name == "covariance").then(|| el("div.row").child(covmat_button())))
                .collect()
        })
    };
    match name {
        "curves" if app.analysis.preferences().curves.is_empty() => None,
        "correlation" => Some(opened("Correlations")),
        "covariance" => Some(opened("Covariances")),
        _ => Some(build()),
    }
}

pub fn covmat_button() -> Node {
    button("button", "Covariances (.covmat)", exports::covmats)
}
