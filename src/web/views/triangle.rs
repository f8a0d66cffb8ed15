//! The Triangle view, with its parameter picker.

use super::action_list::action_list;
use super::widgets::{button, disclosure, edit, hint, icon_button, math};
use super::{appearance, frames};
use crate::analysis::{Dataset, Variable};
use crate::figures::catalogue::Plot;
use crate::figures::{FigureId, tex};
use crate::web::browser::dom::{Node, el};
use crate::web::state::{App, update};
use std::rc::Rc;

/// The most parameters in a triangle.
const MAX_PLOTTED: usize = 40;
/// A triangle of up to this many parameters fits any page, and is traced in one go.
const FEW: usize = 6;
/// The least and the most room for a panel, and the room for the axes, in CSS pixels.
const PANEL_SIDES: (f64, f64) = (46.0, 250.0);
const MARGIN: f64 = 80.0;
/// The height of what stands above the triangle.
const HEADROOM: f64 = 300.0;

pub fn view(app: &App, dataset: &Dataset) -> Vec<Node> {
    let plotted = app.analysis.plotted(dataset);
    let enlarged = app.layout.enlarged.as_ref().filter(|id| match id {
        FigureId::Panel { x, y } => [x]
            .into_iter()
            .chain(y)
            .all(|name| plotted.iter().any(|variable| &variable.name == name)),
        _ => false,
    });
    let plot = &Plot::from(enlarged.unwrap_or(&FigureId::Triangle));
    let back = enlarged.map(|_| {
        button("button", "Back to the triangle", || update(|app| app.layout.enlarged = None))
    });
    let toolbar = el("div.toolbar")
        .child(el("h2.unseen").text("Triangle plot"))
        .child(back.unwrap_or_else(|| picker(dataset, &plotted)))
        .child(disclosure(app, "div.menu.large", "appearance", "Appearance", &|| {
            appearance::groups(app, dataset, &plotted)
        }))
        .child(frames::figure_exports(app, plot));
    let panels = if enlarged.is_some() { 2 } else { plotted.len() };
    app.layout.cache.borrow_mut().put_off(panels > FEW && !app.layout.dragging);
    let figure = frames::draw(app, plot, width(app, panels));
    app.layout.cache.borrow_mut().put_off(false);
    let clicked = Rc::clone(&figure);
    let canvas = frames::canvas(&figure).in_motion(app.layout.dragging).attr("id", "triangle").on(
        "click",
        move |event| {
            let (x, y) = frames::position(event);
            frames::hide_readout();
            update(|app| app.layout.enlarged = clicked.enlarged(x, y));
        },
    );
    let picture = el("div.picture")
        .attr("tabindex", "0")
        .attr("role", "group")
        .attr("aria-label", "Triangle plot")
        .child(canvas);
    vec![toolbar, picture, hint(plot.caption())]
}

/// As wide as the window's height allows for a few parameters, and wider than the page for many.
fn width(app: &App, panels: usize) -> f64 {
    let across = |side: f64| MARGIN + side * panels as f64;
    let comfortable =
        (app.layout.height - HEADROOM).max(across(125.0)).min(across(PANEL_SIDES.1)).max(600.0);
    comfortable.min(app.layout.width).max(if panels > FEW { across(PANEL_SIDES.0) } else { 0.0 })
}

fn choose(names: Vec<String>) {
    edit(|settings| settings.parameters = Some(names).filter(|names| !names.is_empty()));
}

fn picker(dataset: &Dataset, plotted: &[&Variable]) -> Node {
    let names: Rc<Vec<String>> =
        Rc::new(plotted.iter().map(|variable| variable.name.clone()).collect());
    let chips = plotted.iter().enumerate().map(|(at, variable)| chip(&names, at, variable));
    el("div.picker")
        .attr("role", "group")
        .attr("aria-label", "Parameters plotted")
        .children(chips)
        .child(adder(dataset, &names))
}

fn chip(names: &Rc<Vec<String>>, at: usize, variable: &Variable) -> Node {
    let changing = |change: fn(&mut Vec<String>, usize)| {
        let names = Rc::clone(names);
        move || {
            let mut names = names.to_vec();
            change(&mut names, at);
            choose(names);
        }
    };
    let earlier = button(
        "button.label",
        "",
        changing(|names, at| if at == 0 { names.rotate_left(1) } else { names.swap(at - 1, at) }),
    );
    let move_it = format!(
        "Move {} {}",
        variable.name,
        if at == 0 { "to the end" } else { "one place earlier" }
    );
    let remove = icon_button(
        "button.icon.close",
        &format!("Remove {} from the plot", variable.name),
        changing(|names, at| drop(names.remove(at))),
    );
    el("span.chip")
        .key(&variable.name)
        .child(earlier.attr("title", &move_it).child(math(&variable.latex)))
        .children((names.len() > 1).then_some(remove))
}

fn adder(dataset: &Dataset, names: &Rc<Vec<String>>) -> Node {
    const ALL_SAMPLED: &str = " all";
    const DEFAULT: &str = " default";
    let unplotted = dataset
        .variables
        .iter()
        .filter(|variable| names.len() < MAX_PLOTTED && !names.contains(&variable.name));
    let options = unplotted.map(|variable| (variable.name.as_str(), variable_label(variable)));
    let presets = [(ALL_SAMPLED, "All sampled parameters"), (DEFAULT, "The default choice")]
        .map(|(value, label)| (value, label.to_owned()));
    let sampled = dataset
        .variables
        .iter()
        .filter(|variable| variable.presence.iter().any(|presence| presence.is_sampled()));
    let sampled: Vec<_> = sampled.take(MAX_PLOTTED).map(|variable| variable.name.clone()).collect();
    let names = Rc::clone(names);
    let on_choice = move |choice: &str| match choice {
        "" => {}
        ALL_SAMPLED => choose(sampled.clone()),
        DEFAULT => choose(Vec::new()),
        name => choose(names.iter().cloned().chain([name.to_owned()]).collect()),
    };
    let options = [("", "Add…".to_owned())].into_iter().chain(options).chain(presets);
    action_list(options, "", on_choice)
        .attr("id", "add-parameter")
        .attr("aria-label", "Add a parameter to the plot")
}

/// A parameter's label and name in plain text, for a list.
pub fn variable_label(variable: &Variable) -> String {
    let label = tex::plain(&variable.latex);
    if label == variable.name { label } else { format!("{label}  ({})", variable.name) }
}
