//! A lesson's sliders, choices, movable points and buttons.

use super::rich;
use crate::evidence;
use crate::figures::{PanelRegion, Point};
use crate::lessons::{ALL as LESSONS, Chains, Control, Kind};
use crate::prose::grouped;
use crate::web::actions::lessons::{
    change, download_chains, open_chains, toggle_playing, toggle_repeats,
};
use crate::web::browser::dom::{Node, el};
use crate::web::browser::window;
use crate::web::state::App;
use crate::web::views::frames::position;
use crate::web::views::widgets::{button, hint, segments, slider, text_box};
use wasm_bindgen::JsCast;
use web_sys::{Element, Event, KeyboardEvent, PointerEvent};

/// A point's coordinates are whole multiples of one over this, which is also a key's step.
const POINT_GRID: f64 = 20.0;

pub fn row(app: &App, lesson: usize) -> Node {
    let controls = LESSONS[lesson].controls.iter().enumerate();
    el("div.dials").children(controls.filter_map(|(at, own)| dial(app, lesson, at, own)))
}

fn dial(app: &App, lesson: usize, at: usize, control: &Control) -> Option<Node> {
    let value = app.lessons.each[lesson].inputs.values[at];
    let (id, caption) = (format!("lesson-{}", control.name), rich("span", control.label));
    let (range, position, notches) = match control.kind {
        Kind::Range(range) => (range, value, &[][..]),
        Kind::Notches(notches) | Kind::Timeline(notches) => {
            let below = notches.partition_point(|&notch| notch < value);
            ([0.0, notches.len() as f64 - 1.0, 1.0], below as f64, notches)
        }
        Kind::Choice(labels) => {
            let options: Vec<_> =
                labels.iter().enumerate().map(|(i, &label)| (label, i as f64 == value)).collect();
            let choose = move |i| change(lesson, &|inputs| inputs.values[at] = i as f64);
            let choices = segments(control.label, &options, choose).attr("id", &id);
            return Some(el("div.dial.choice").child(caption).child(choices));
        }
        Kind::Point(_) | Kind::Hidden => return None,
    };
    let set = move |position: f64| {
        let value = notches.get(position as usize).copied().unwrap_or(position);
        change(lesson, &|inputs| inputs.values[at] = value);
    };
    let [min, max, step] = range.map(|number| number.to_string());
    let shown = if value >= 1000.0 { grouped(value as usize) } else { value.to_string() };
    let input = slider("input", [&min, &max, &step], position, set);
    Some(
        el("label.dial")
            .child(caption)
            .child(el("b").attr("aria-hidden", "true").text(&shown))
            .child(input.attr("id", &id).attr("aria-valuetext", &shown)),
    )
}

/// The handles of the points that can be moved on a panel.
pub fn handles(app: &App, lesson: usize, panel: &PanelRegion) -> Vec<Node> {
    let values = &app.lessons.each[lesson].inputs.values;
    let mut handles = Vec::new();
    for (at, control) in LESSONS[lesson].controls.iter().enumerate() {
        let Kind::Point(ranges) = control.kind else { continue };
        let place = move |to: &dyn Fn(usize, f64) -> f64| {
            change(lesson, &|inputs| {
                for (axis, [least, most]) in ranges.into_iter().enumerate() {
                    let value = &mut inputs.values[at + axis];
                    let snapped = (to(axis, *value) * POINT_GRID).round() / POINT_GRID;
                    // Adding zero turns -0 into 0.
                    *value = snapped.max(least).min(most) + 0.0;
                }
            });
        };
        let (x, y) = (values[at], values[at + 1]);
        let (centre, panel) = (panel.to_pixel([x, y]), panel.clone());
        let label = format!("{} at x = {x}, y = {y}. Move it with the arrow keys.", control.label);
        let handle = el("button.handle")
            .attr("type", "button")
            .attr("id", &format!("lesson-{}", control.name))
            .attr("aria-label", &label)
            .attr("style", &format!("left: {}px; top: {}px", centre[0], centre[1]))
            .on("pointerdown", |event| {
                pointer(event).map(|(handle, own)| handle.set_pointer_capture(own.pointer_id()));
            })
            .on("pointermove", move |event| {
                if let Some(to) = dragged_to(event, centre).map(|pixel| panel.to_data(pixel)) {
                    place(&|axis, _| to[axis]);
                }
            })
            .on("keydown", move |event| {
                if let Some(step) = arrow(event) {
                    event.prevent_default();
                    place(&|axis, from| from + step[axis] / POINT_GRID);
                }
            });
        handles.push(handle);
    }
    handles
}

fn pointer(event: &Event) -> Option<(Element, &PointerEvent)> {
    Some((event.current_target()?.unchecked_into(), event.unchecked_ref()))
}

/// Where on the figure the pointer is, if it holds the handle whose middle is at `centre`.
fn dragged_to(event: &Event, centre: Point) -> Option<Point> {
    let (handle, own) = pointer(event)?;
    let radius = f64::from(handle.client_width()) / 2.0;
    let (x, y) = position(event);
    handle
        .has_pointer_capture(own.pointer_id())
        .then_some([centre[0] + x - radius, centre[1] + y - radius])
}

fn arrow(event: &Event) -> Option<Point> {
    match event.unchecked_ref::<KeyboardEvent>().key().as_str() {
        "ArrowLeft" => Some([-1.0, 0.0]),
        "ArrowRight" => Some([1.0, 0.0]),
        "ArrowDown" => Some([0.0, -1.0]),
        "ArrowUp" => Some([0.0, 1.0]),
        _ => None,
    }
}

fn prefers_stillness() -> bool {
    let query = window().match_media("(prefers-reduced-motion: reduce)");
    query.ok().flatten().is_some_and(|query| query.matches())
}

/// The buttons under the figure, and the seed.
pub fn actions(app: &App, index: usize) -> Node {
    let (lesson, state) = (&LESSONS[index], &app.lessons.each[index]);
    let action = |selector, id: &str, label: &str, act: fn(usize)| {
        button(selector, label, move || act(index)).key(id).attr("id", &format!("lesson-{id}"))
    };
    let mut row = Vec::new();
    let timeline = lesson.controls.iter().position(|own| matches!(own.kind, Kind::Timeline(_)));
    if let Some(at) = timeline.filter(|_| !prefers_stillness()) {
        let label = if app.lessons.playing.is_some() { "Pause" } else { "Watch it hop" };
        row.push(
            button("button.primary", label, move || toggle_playing(index, at))
                .attr("id", "lesson-play"),
        );
    }
    if lesson.repeats > 0 {
        let label = match state.repeating {
            true => format!("Stop at {} of {}", state.repeats.len(), lesson.repeats),
            false => format!("Repeat {} times", lesson.repeats),
        };
        row.push(action("button", "repeat", &label, toggle_repeats));
    }
    row.push(action("button", "reset", "Reset", |index| {
        change(index, &|inputs| *inputs = LESSONS[index].opening());
    }));
    row.push(match lesson.chains {
        Chains::None => hint("No seed: nothing here is random."),
        Chains::Example => hint(&format!("Seed of the learned estimator: {}", evidence::SEED)),
        Chains::Sampled { .. } => seed(index, state.inputs.seed),
    });
    if lesson.chains != Chains::None {
        row.push(action("button", "open", "Analyse these chains", open_chains));
        row.push(
            action("button", "download", "Download", download_chains)
                .attr("title", "A zip of Cobaya files"),
        );
    }
    el("div.row.actions").children(row)
}

fn seed(lesson: usize, seed: u32) -> Node {
    let typed = text_box("input", &seed.to_string(), move |typed| {
        let seed: u32 = typed.parse().map_err(|_| "Type a whole number from 0 to 4294967295.")?;
        change(lesson, &|inputs| inputs.seed = seed);
        Ok(())
    });
    let next = move || change(lesson, &|inputs| inputs.seed = inputs.seed.wrapping_add(1));
    el("div.seed")
        .child(
            el("label")
                .text("Seed")
                .child(typed.attr("id", "lesson-seed").attr("inputmode", "numeric")),
        )
        .child(button("button.quiet", "Next seed", next))
}
