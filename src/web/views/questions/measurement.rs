//! A measurement in force, with sliders for its mean and σ.

use super::removal;
use crate::analysis::{Dataset, Measurement};
use crate::web::actions::questions::{self as actions, move_measurement};
use crate::web::browser::dom::{Node, el, text};
use crate::web::state::{App, Question, with};
use crate::web::views::typed::{number, short};
use crate::web::views::widgets::{checkbox, edit, include, slider, text_box};

/// The mean's slider reaches this many σ to each side of the value that was typed.
const MEAN_REACH: f64 = 6.0;
/// σ's slider runs between these multiples of the value that was typed.
const SD_REACH: [f64; 2] = [0.2, 4.0];

pub fn view(app: &App, at: usize, measurement: &Measurement) -> Node {
    let waiting =
        app.questions.drag.as_ref().and_then(|drag| drag.next).filter(|next| next.0 == at);
    let values = waiting.map_or([measurement.mean, measurement.sd], |next| next.1);
    let (ranges, step) = ranges(app, at, values);
    let (name, is_fixed) = (&measurement.formula, !app.analysis.has_all_samples());
    let row = |(which, caption): (usize, &str)| {
        let changed = move |value: f64| {
            let mut values = values;
            values[which] = value;
            values
        };
        let [min, max, step] =
            [ranges[which][0], ranges[which][1], step].map(|own| exact(own, step));
        let dragged = slider("input", [&min, &max, &step], values[which], move |value| {
            with(|app| app.layout.dragging = true);
            move_measurement(at, changed(value));
        });
        let dragged = ["change", "pointerup", "pointercancel"]
            .into_iter()
            .fold(dragged, |own, event| own.on(event, actions::release));
        let typed = text_box("input", &short(values[which]), move |typed| {
            let values = changed(number(typed)?);
            if !(values[1].is_normal() && values[1] > 0.0) {
                return Err("σ must be above 0.".into());
            }
            with(|app| app.questions.anchors.get_mut().truncate(at));
            move_measurement(at, values);
            Ok(())
        });
        let label = format!("{caption} of the measurement of {name}");
        let dragged = dragged.attr(["data-mean-of", "data-sd-of"][which], name);
        let controls = [
            dragged.attr("aria-label", &label),
            typed.attr("aria-label", &format!("{label}, typed")),
        ];
        el("div.prior")
            .child(el("span").text(caption))
            .children(controls.map(|own| own.flag("disabled", is_fixed)))
    };
    let what = format!("the measurement of {name}");
    let heading = el("div.question")
        .child(el("b").text(&format!("Measurement of {name}")))
        .child(removal(app, &what, move || actions::remove(Question::Measurement, at)));
    el("div.measurement")
        .key(&format!("{at} {name}"))
        .child(heading)
        .children([(0, "Mean"), (1, "σ")].map(row))
        .children(overlay(app, at, measurement))
}

/// A multiple of `step` as text, with no noise in its last digits.
fn exact(value: f64, step: f64) -> String {
    format!("{}e{}", (value / step).round(), libm::log10(step).round())
}

/// The ranges of the two sliders, which stay put while they move, and their step.
fn ranges(app: &App, at: usize, values: [f64; 2]) -> ([[f64; 2]; 2], f64) {
    let around = |[mean, sd]: [f64; 2]| {
        // Three figures of σ, as measurements are quoted.
        let step = libm::pow(10.0, libm::log10(sd).floor() - 2.0);
        (
            [[-1.0, 1.0].map(|side| mean + side * MEAN_REACH * sd), SD_REACH.map(|own| own * sd)],
            step,
        )
    };
    let mut anchors = app.questions.anchors.borrow_mut();
    let count = anchors.len().max(at + 1);
    anchors.resize(count, values);
    let (ranges, step) = around(anchors[at]);
    if ranges.iter().zip(values).any(|([min, max], value)| value < min - step || value > max + step)
    {
        anchors[at] = values;
    }
    around(anchors[at])
}

/// Under the last measurement of the data set on show, the switch that draws that without them too.
fn overlay(app: &App, at: usize, measurement: &Measurement) -> Option<Node> {
    let (id, all) = (measurement.dataset.clone(), &app.analysis.preferences().measurements);
    let current = app.analysis.current().filter(|own| own.id == Dataset::measured_id(&id))?;
    let is_last = all.iter().rposition(|own| own.dataset == id) == Some(at);
    let label = text(&format!("Overlay {}", app.analysis.unmeasured(current).name));
    let is_overlaid = app.analysis.settings().figure.overlaid.contains(&id);
    let set = move |on| edit(|settings| include(&mut settings.figure.overlaid, &id, on));
    is_last.then(|| checkbox(label, is_overlaid, true, set))
}
