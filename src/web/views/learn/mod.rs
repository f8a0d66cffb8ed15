//! The Learn view: the list of lessons, and any one of them.

mod controls;
mod experiment;

use super::header::view_link;
use super::widgets::{button, math};
use crate::lessons::{self, ALL as LESSONS};
use crate::web::actions::lessons::change;
use crate::web::browser::dom::{Node, el, text};
use crate::web::browser::window;
use crate::web::state::{App, View};
use web_sys::Event;

pub fn view(app: &App, name: &str) -> Node {
    match lessons::place(name) {
        Some(lesson) => el("article.lesson")
            .key(name)
            .child(reading(app, lesson))
            .child(experiment::view(app, lesson))
            .child(neighbours(app, lesson)),
        None => contents(app, name),
    }
}

/// Text with TeX between dollar signs.
fn rich(selector: &'static str, contents: &str) -> Node {
    let piece = |(at, piece)| if at % 2 == 0 { text(piece) } else { math(piece) };
    el(selector).children(contents.split('$').enumerate().map(piece))
}

fn link(app: &App, selector: &'static str, name: &str, label: &str) -> Node {
    view_link(app, selector, &View::Learn(name.to_owned()), label, false)
}

fn start_at_top(event: &Event) {
    if event.default_prevented() {
        window().scroll_to_with_x_and_y(0.0, 0.0);
    }
}

fn contents(app: &App, asked: &str) -> Node {
    let items = LESSONS.iter().map(|lesson| {
        el("li")
            .child(el("h3").child(link(app, "a", lesson.name, lesson.title)))
            .child(rich("p", lesson.summary))
    });
    let unknown = (!asked.is_empty())
        .then(|| el("p.message.warning").text(&format!("There is no lesson called {asked}.")));
    el("section.start")
        .child(el("h2").text("Learn model averaging"))
        .child(el("p.lead").text(
            "Six short lessons, most of them after Paradiso et al. (2023). Every figure is computed as you \
             move its controls, by the code that analyses your own chains.",
        ))
        .children(unknown)
        .child(el("ol.syllabus").children(items).on("click", start_at_top))
}

fn reading(app: &App, index: usize) -> Node {
    let lesson = &LESSONS[index];
    let steps = lesson.steps.iter().enumerate().map(|(at, step)| {
        let open = app.lessons.each[index].inputs.values[0] == at as f64;
        let go = move || {
            change(index, &|inputs| {
                inputs.values[..step.values.len()].copy_from_slice(step.values)
            });
        };
        el("li")
            .child(button("button", step.title, go).state("aria-expanded", open))
            .children(open.then(|| rich("p", step.text)))
    });
    let place = format!(" · {} of {}", index + 1, LESSONS.len());
    el("div.reading")
        .child(el("p.hint").child(link(app, "a", "", "All lessons")).text(&place))
        .child(el("h2").text(lesson.title))
        .children(lesson.paragraphs.iter().map(|paragraph| rich("p", paragraph)))
        .children((!lesson.steps.is_empty()).then(|| el("ol.walk").children(steps)))
}

fn neighbours(app: &App, index: usize) -> Node {
    let to = |place: usize, selector, label| {
        let lesson = LESSONS.get(place)?;
        Some(link(app, selector, lesson.name, label).attr("title", lesson.title))
    };
    el("nav.neighbours")
        .attr("aria-label", "Lessons")
        .on("click", start_at_top)
        .children(to(index.wrapping_sub(1), "a.previous", "← Previous lesson"))
        .children(to(index + 1, "a.next", "Next lesson →"))
}
