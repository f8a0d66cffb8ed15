//! The form in which a formula is typed.

use crate::formula::{Fault, function_names};
use crate::web::actions::questions::{self as actions, ADDER};
use crate::web::browser::by_id;
use crate::web::browser::dom::{Node, el};
use crate::web::state::{App, Draft, Question, update, with};
use crate::web::views::widgets::{button, control, hint, labelled, without_flags};
use wasm_bindgen::JsCast;
use web_sys::{Event, HtmlInputElement, KeyboardEvent};

/// The most names that are suggested at a time.
const MOST_SUGGESTED: usize = 8;

pub fn view(app: &App, draft: &Draft) -> Node {
    let field = |at, caption, example| labelled(caption, input(draft, at, example));
    let pair = |fields: [Node; 2]| Some(el("div.pair").children(fields));
    let name = |example| {
        Some(labelled("Name", input(draft, Draft::NAME, example).attr("id", "formula-name")))
    };
    let (name, [caption, example], others, advice) = match draft.question {
        Question::Derived => (
            name("hrd"),
            ["Formula", "H0 * rdrag / 100"],
            pair([
                field(Draft::LABEL, "Label (TeX)", "optional"),
                field(Draft::BOUNDS, "Bounds", "optional: 0 to 1"),
            ]),
            "It is derived in every model that has or fixes its inputs.",
        ),
        Question::Curve => (
            name("w(z)"),
            ["Formula", "w0 + wa * z / (1 + z)"],
            pair([
                field(Draft::LABEL, "Label (TeX)", "optional"),
                field(Draft::BOUNDS, "Range", "0 to 3"),
            ]),
            "It is drawn as bands against the variable in its name.",
        ),
        Question::Measurement => (
            None,
            ["Parameter or formula", "H0"],
            pair([field(Draft::MEAN, "Mean", ""), field(Draft::SD, "σ", "")]),
            "A Gaussian likelihood. It makes a new data set from the one on show, and must be independent of that.",
        ),
        Question::Cut => (
            None,
            ["Condition", "w0 + wa < 0"],
            None,
            "Every model’s prior is narrowed to this, and renormalised.",
        ),
    };
    let suggested = suggestions(app, draft);
    let first = suggested
        .first()
        .filter(|_| !suggested.iter().any(|own| own == typed_part(draft)))
        .cloned();
    let formula = input(draft, Draft::FORMULA, example)
        .attr("id", "formula")
        .state("aria-invalid", draft.fault.as_ref().is_some_and(|own| own.place.is_some()))
        .on("keydown", move |event| {
            let pressed = event.dyn_ref::<KeyboardEvent>();
            if let Some(name) = first
                .as_ref()
                .filter(|_| pressed.is_some_and(|own| own.key() == "Tab" && !own.shift_key()))
            {
                event.prevent_default();
                complete(name);
            }
        });
    let chips = suggested.iter().map(|name| {
        let own = name.clone();
        button("button", name, move || complete(&own)).attr("tabindex", "-1")
    });
    let submit = el("button.primary").attr("type", "submit");
    let buttons = [
        submit.text(if draft.replaces.is_some() { "Change" } else { "Add" }),
        button("button", "Cancel", close),
    ];
    el("form.asking")
        .children(name)
        .child(labelled(caption, formula))
        .child(el("div.suggested").attr("aria-live", "polite").children(chips))
        .children(others)
        .child(draft.fault.as_ref().map_or_else(|| hint(advice), fault))
        .child(el("div.row").children(buttons))
        .on("keydown", |event| {
            if event.dyn_ref::<KeyboardEvent>().is_some_and(|own| own.key() == "Escape") {
                close();
            }
        })
        .on("submit", |event| {
            event.prevent_default();
            with(|app| app.questions.draft.clone()).into_iter().for_each(actions::submit);
        })
}

fn close() {
    update(|app| app.questions.draft = None);
    actions::focus_when_drawn(ADDER);
}

/// What is wrong, under the formula with its place marked.
pub fn fault(fault: &Fault) -> Node {
    let (before, rest) = fault.formula.split_at(fault.place.unwrap_or(fault.formula.len()));
    let word = rest.find(|c| !is_in_name(c)).unwrap_or(rest.len());
    let (marked, after) = rest.split_at(word.max(rest.chars().next().map_or(0, char::len_utf8)));
    let mark = fault.place.map(|_| el("mark").text(if marked.is_empty() { " " } else { marked }));
    let formula = el("code").text(before).children(mark).text(after);
    el("p.message.error")
        .attr("role", "alert")
        .children((fault.place.is_some() || !before.is_empty()).then_some(formula))
        .text(&without_flags(&fault.message))
}

fn input(draft: &Draft, at: usize, example: &str) -> Node {
    let on_input = move |event: &Event| {
        let Some(input) = control(event) else { return };
        let (text, units) = (input.value(), input.selection_start().ok().flatten().unwrap_or(0));
        let before: Vec<u16> = text.encode_utf16().take(units as usize).collect();
        update(|app| {
            let Some(draft) = &mut app.questions.draft else { return };
            draft.caret =
                if at == Draft::FORMULA { String::from_utf16_lossy(&before).len() } else { 0 };
            (draft.fields[at], draft.fault) = (text, None);
        });
    };
    el("input")
        .attr("type", "text")
        .attr("spellcheck", "false")
        .attr("autocomplete", "off")
        .attr("autocapitalize", "off")
        .attr("placeholder", example)
        .value(&draft.fields[at])
        .on("input", on_input)
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The start of a name that the caret is at the end of.
fn typed_part(draft: &Draft) -> &str {
    let before = draft.fields[Draft::FORMULA].get(..draft.caret).unwrap_or_default();
    let word = &before[before.trim_end_matches(is_in_name).len()..];
    if word.starts_with(char::is_numeric) { "" } else { word }
}

/// The parameters and then the functions that start with what is being typed, in any case.
fn suggestions(app: &App, draft: &Draft) -> Vec<String> {
    let typed = typed_part(draft);
    let variable = draft.fields[Draft::NAME].split(['(', ')']).nth(1);
    if typed.is_empty() || variable == Some(typed) {
        return Vec::new();
    }
    let (start, functions) =
        (typed.to_lowercase(), function_names().map(|name| format!("{name}(")));
    let names = app.analysis.formula_names().into_iter().chain(functions);
    let fitting =
        names.filter(|name| name.trim_start_matches('"').to_lowercase().starts_with(&start));
    let (same, others): (Vec<_>, Vec<_>) = fitting.partition(|name| name == typed);
    same.into_iter().chain(others).take(MOST_SUGGESTED).collect()
}

/// Puts a name in the place of the start of it that has been typed.
fn complete(name: &str) {
    let completed = update(|app| {
        let draft = app.questions.draft.as_mut()?;
        let (start, end) =
            (draft.caret - typed_part(draft).len(), std::mem::take(&mut draft.caret));
        let text = &mut draft.fields[Draft::FORMULA];
        let before = [text.get(..start)?, name].concat();
        *text = [&before, text.get(end..)?].concat();
        Some((text.clone(), before.encode_utf16().count() as u32))
    });
    if let Some(((text, caret), input)) = completed.zip(by_id("formula")) {
        let input: HtmlInputElement = input.unchecked_into();
        input.set_value(&text);
        let _ = input.focus().and_then(|()| input.set_selection_range(caret, caret));
    }
}
