//! The Triangle view: the triangle, one 2D plot, or a row of 1D plots.

use super::picker::{Picker, variable_label};
use super::widgets::{button, edit, hint, list, prefer};
use super::{appearance, frames};
use crate::analysis::{Dataset, PlotKind, Variable};
use crate::figures::FigureId;
use crate::figures::catalogue::{self, Plot};
use crate::tables::wording;
use crate::web::browser::dom::{Node, el};
use crate::web::state::{App, update};
use std::rc::Rc;

/// A triangle of up to this many parameters fits any page, and is traced in one go.
const FEW: usize = 6;
/// The least, the usual and the most room for a panel of the triangle, and the room for its axes, in
/// CSS pixels.
const PANEL_SIDES: [f64; 3] = [46.0, 125.0, 250.0];
const MARGIN: f64 = 80.0;
/// The height of what stands above the figure.
const HEADROOM: f64 = 300.0;
/// A figure is at least this wide where there is room, however low the window.
const LEAST_WIDTH: f64 = 600.0;

/// The width of the appearance controls with the gap beside them, as the style sheet has it.
const CONTROLS_WIDTH: f64 = 372.0;
/// They stand beside the figure if that leaves it this much, and otherwise above it.
const LEAST_BESIDE: f64 = 400.0;

const APPEARANCE: &str = "appearance";

const KINDS: [(PlotKind, &str); 3] =
    [(PlotKind::Triangle, "Triangle"), (PlotKind::Pair, "2D plot"), (PlotKind::Row, "1D plots")];

const PLOTTED: Picker = Picker {
    id: "add-parameter",
    purpose: "the plot",
    choose: |names| {
        edit(|settings| settings.parameters = Some(names).filter(|own| !own.is_empty()))
    },
};

pub fn view(app: &App, dataset: &Dataset) -> Vec<Node> {
    let kind = app.analysis.preferences().plot;
    let plotted = match kind {
        PlotKind::Pair => app.analysis.pair(dataset),
        _ => app.analysis.featured(dataset),
    };
    let plot = &match (kind, &plotted[..], catalogue::figure("row")) {
        (PlotKind::Pair, [x, y @ ..], _) => {
            Plot::Panel { x: x.name.clone(), y: y.first().map(|y| y.name.clone()) }
        }
        (PlotKind::Row, _, Some(row)) => Plot::Listed(row),
        _ => Plot::from(&FigureId::Triangle),
    };
    let title = KINDS.iter().find(|own| own.0 == kind).map_or("", |own| own.1);
    let is_open = app.layout.is_open(APPEARANCE);
    let opener = button("button.opener", "Appearance", || {
        update(|app| app.layout.toggle(APPEARANCE, false));
    });
    let choice = match kind {
        PlotKind::Pair => axes(dataset, &plotted),
        _ => PLOTTED.view(dataset, &plotted),
    };
    let toolbar = el("div.toolbar")
        .child(el("h2.unseen").text(title))
        .child(kinds(kind))
        .child(choice)
        .child(opener.state("aria-expanded", is_open))
        .child(frames::figure_exports(app, plot));
    let overlays = Some(appearance::overlays(app, dataset))
        .filter(|own| kind != PlotKind::Triangle && !own.is_empty())
        .map(|own| el("div.row").key("overlays").children(own));

    let is_beside = is_open && app.layout.width >= CONTROLS_WIDTH + LEAST_BESIDE;
    let room = app.layout.width - if is_beside { CONTROLS_WIDTH } else { 0.0 };
    let controls = is_open.then(|| {
        el("div.appearance")
            .attr("role", "group")
            .attr("aria-label", "Appearance")
            .children(appearance::groups(app, dataset, &plotted))
    });
    let picture = el("div.picture")
        .attr("tabindex", "0")
        .attr("role", "group")
        .attr("aria-label", title)
        .child(canvas(app, plot, kind, plotted.len(), room));
    let caption = match plot {
        Plot::Panel { y: Some(_), .. } => {
            format!("Contours hold {}.", wording::levels(&app.analysis.settings().limits))
        }
        _ => plot.caption().to_owned(),
    };
    let studio = el("div.studio").flag("data-beside", is_beside).children(controls).child(picture);
    [toolbar].into_iter().chain(overlays).chain([studio, hint(&caption)]).collect()
}

fn kinds(shown: PlotKind) -> Node {
    let buttons = KINDS.map(|(kind, label)| {
        let switch = button("button", label, move || prefer(|own| own.plot = kind));
        let switch = switch.state("aria-pressed", kind == shown);
        match kind == PlotKind::Triangle && kind != shown {
            true => switch.attr("aria-label", "Back to the triangle"),
            false => switch,
        }
    });
    el("div.segments")
        .attr("id", "plot-kind")
        .attr("role", "group")
        .attr("aria-label", "Figure")
        .children(buttons)
}

/// The lists of the 2D plot's two parameters. Choosing the other axis's parameter exchanges them.
fn axes(dataset: &Dataset, pair: &[&Variable]) -> Node {
    let names = [0, 1].map(|axis| pair.get(axis).map_or(String::new(), |own| own.name.clone()));
    let lists = [("Across", "pair-x"), ("Up", "pair-y")].into_iter().enumerate().map(
        |(axis, (caption, id))| {
            let options = dataset
                .variables
                .iter()
                .map(|own| (own.name.as_str(), variable_label(dataset, own)));
            let density = (axis == 1).then(|| ("", "Its density".to_owned()));
            let before = names.clone();
            let choose = move |name: &str| {
                let mut pair = before.to_vec();
                if pair[1 - axis] == name {
                    pair.swap(0, 1);
                }
                name.clone_into(&mut pair[axis]);
                pair.retain(|own| !own.is_empty());
                prefer(|own| own.pair = pair);
            };
            let list = list(options.chain(density), &names[axis], choose).attr("id", id);
            el("label").key(id).child(el("span.caption").text(caption)).child(list)
        },
    );
    el("div.axes").children(lists)
}

/// The figure, in which a click on a panel shows that on its own.
fn canvas(app: &App, plot: &Plot, kind: PlotKind, count: usize, room: f64) -> Node {
    let is_large = kind == PlotKind::Triangle && count > FEW;
    let across = |side: f64| MARGIN + side * count as f64;
    let [least, usual, most] = PANEL_SIDES.map(across);
    let high = app.layout.height - HEADROOM;
    // As wide as the window's height allows for a few parameters, and wider than the page for many.
    let width = match kind {
        PlotKind::Triangle => high.max(usual).min(most).max(LEAST_WIDTH),
        PlotKind::Pair => high.clamp(LEAST_WIDTH, frames::CHART_WIDTH),
        PlotKind::Row => room,
    };
    app.layout.cache.borrow_mut().put_off(is_large && !app.layout.dragging);
    let figure = frames::draw(app, plot, width.min(room).max(if is_large { least } else { 0.0 }));
    app.layout.cache.borrow_mut().put_off(false);
    let clicked = Rc::clone(&figure);
    let canvas = frames::canvas(&figure).in_motion(app.layout.dragging).attr("id", "triangle");
    canvas.on("click", move |event| {
        let (x, y) = frames::position(event);
        if let Some(FigureId::Panel { x, y }) = clicked.enlarged(x, y) {
            frames::hide_readout();
            prefer(|own| {
                (own.plot, own.pair) = (PlotKind::Pair, [x].into_iter().chain(y).collect())
            });
        }
    })
}
