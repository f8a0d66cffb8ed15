//! The controls for named points and crosshairs.

use super::typed::short;
use super::widgets::{Taken, button, checkbox, control, icon_button, prefer, text_box};
use crate::analysis::{Dataset, NamedPoint};
use crate::figures::{Colour, point_colour};
use crate::prose::finite;
use crate::web::browser::dom::{Node, el, text};
use crate::web::state::{App, with};

pub fn rows(app: &App, dataset: &Dataset) -> Vec<Node> {
    let points = app.analysis.preferences().points.iter().enumerate();
    let action = el("div.row").key("add point").child(button("button", "Add a point", add));
    points.map(|(at, point)| row(dataset, at, point)).chain([action]).collect()
}

/// A point at the means of the 2D plot's parameters, where the user will see it.
fn add() {
    let point = with(|app| {
        let mut point = NamedPoint::default();
        for variable in app.analysis.pair(app.analysis.current()?) {
            let varying = variable.presence.iter().position(|own| own.column().is_some());
            let mean =
                app.analysis.marginal(variable, varying.unwrap_or(0)).map_or(0.0, |own| own.mean());
            point.values.insert(variable.name.clone(), finite(&format!("{mean:.2e}"))?);
        }
        Some(point)
    });
    prefer(|own| own.points.extend(point));
}

fn edit_point(at: usize, change: &dyn Fn(&mut NamedPoint)) {
    prefer(|own| own.points.get_mut(at).map_or((), change));
}

/// Takes coordinates such as `w = -1, wa = 0`.
fn move_point(at: usize, typed: &str) -> Taken {
    let point: NamedPoint = typed.parse()?;
    if !point.label.is_empty() {
        return Err(format!("`{}` needs a parameter, = and a value.", point.label));
    }
    let mut values = NamedPoint::default().values;
    for (name, value) in point.values {
        let shared = with(|app| {
            app.analysis.datasets().iter().find_map(|set| {
                let mut names = set.variables.iter().map(|own| &own.name);
                names.find(|own| **own == name || set.short_name(own) == name).cloned()
            })
        });
        let unknown =
            || format!("There is no parameter called {name}. The lists give their names.");
        values.insert(shared.ok_or_else(unknown)?, value);
    }
    edit_point(at, &|point| point.values.clone_from(&values));
    Ok(())
}

fn row(dataset: &Dataset, at: usize, point: &NamedPoint) -> Node {
    let colour = el("input.swatch").attr("type", "color").value(&point_colour(point, at).hex());
    let colour = colour.on("change", move |event| {
        let chosen = control(event).and_then(|input| Colour::from_hex(&input.value()));
        edit_point(at, &|point| point.colour = chosen.map(|own| [own.red, own.green, own.blue]));
    });
    let label = text_box("input", &point.label, move |typed| {
        edit_point(at, &|point| typed.clone_into(&mut point.label));
        Ok(())
    });
    let values = point.values.iter();
    let values =
        values.map(|(name, value)| format!("{} = {}", dataset.short_name(name), short(*value)));
    let values =
        text_box("input", &Vec::from_iter(values).join(", "), move |typed| move_point(at, typed));
    let fields =
        [(colour, "Colour"), (label.attr("placeholder", "label"), "Label"), (values, "Place")];
    let number = at + 1;
    let remove = move || prefer(|own| drop((at < own.points.len()).then(|| own.points.remove(at))));
    el("div.point")
        .children(
            fields.map(|(own, name)| own.attr("aria-label", &format!("{name} of point {number}"))),
        )
        .child(icon_button("button.icon.close", &format!("Remove point {number}"), remove))
        .child(checkbox(text("Crosshair"), point.crosshair, true, move |on| {
            edit_point(at, &|point| point.crosshair = on);
        }))
}
