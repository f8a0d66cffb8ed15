//! A lesson's live half: its controls, figures and table.

use super::{controls, rich};
use crate::chain::{Code, Diagnostic};
use crate::lessons::{ALL as LESSONS, Exhibit, Findings, Scene};
use crate::web::browser::dom::{Node, el};
use crate::web::browser::window;
use crate::web::state::{App, WIDTH_PROBE, update};
use crate::web::views::frames;
use crate::web::views::widgets::{button, hint, message};
use std::rc::Rc;

/// From this width in CSS pixels, the two figures stand side by side.
const SIDE_BY_SIDE: f64 = 620.0;
/// The height that the bar, the controls, the table and the buttons take from the window.
const SURROUNDINGS: f64 = 410.0;

pub fn view(app: &App, lesson: usize) -> Node {
    let shown = match &app.lessons.each[lesson].studied {
        Some((_, Ok(findings))) => exhibit(app, lesson, findings),
        Some((_, Err(failure))) => vec![failure_view(lesson, failure)],
        None => vec![el("p.awaited").attr("role", "status").text("Computing…")],
    };
    el("section.stage")
        .attr("aria-label", "Experiment")
        .child(controls::row(app, lesson).attr("id", WIDTH_PROBE))
        .children(shown)
        .child(controls::actions(app, lesson))
}

fn failure_view(lesson: usize, failure: &Diagnostic) -> Node {
    let advice = "This lesson reads examples/hubble.zip from the site that serves the page. The \
                  others need nothing but the page itself.";
    let again = move || update(|app| app.lessons.each[lesson].studied = None);
    el("div.awaited")
        .attr("role", "alert")
        .child(message(failure))
        .children((failure.is(Code::FetchFailed)).then(|| hint(advice)))
        .child(button("button", "Try again", again))
}

/// The width and height of each figure.
fn figure_size(room: f64) -> (f64, f64) {
    if room < SIDE_BY_SIDE {
        return (room.floor(), (0.7 * room).max(280.0));
    }
    let width = (room / 2.0).floor() - 6.0;
    let window = window().inner_height().ok().and_then(|height| height.as_f64()).unwrap_or(0.0);
    (width, (window - SURROUNDINGS).min(0.9 * width).max(270.0))
}

fn exhibit(app: &App, lesson: usize, findings: &Findings) -> Vec<Node> {
    let state = &app.lessons.each[lesson];
    let (width, height) = figure_size(app.layout.width);
    let style = Exhibit::style(width, app.layout.theme);
    let fresh = app.lessons.is_fresh(lesson);
    let scene = Scene { inputs: &state.inputs, findings, fresh, repeats: &state.repeats, style };
    let exhibit = (LESSONS[lesson].show)(&scene);
    let figures = [0, 1].map(|index| {
        let figure = Rc::new(exhibit.figure(index, &style, height));
        let panel = figure.panels.first().filter(|_| index == 0);
        el("div.plot")
            .child(frames::canvas(&figure).attr("id", &format!("lesson-figure-{}", index + 1)))
            .children(panel.map(|panel| controls::handles(app, lesson, panel)).unwrap_or_default())
    });
    // A screen reader should hear the outcome, not every frame on the way to it.
    let settled = fresh && app.lessons.playing.is_none();
    let verdict =
        rich("p.outcome", &exhibit.verdict).attr("role", "status").state("aria-busy", !settled);
    let mut nodes = vec![
        el("div.plots").children(figures),
        verdict,
        frames::grid(&exhibit.table, &exhibit.table.caption),
    ];
    nodes.extend(exhibit.table.notes.iter().map(|note| hint(note)));
    nodes
}
