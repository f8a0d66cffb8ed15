//! Controls and bits of text that the views share.

use crate::analysis::{Preferences, RunId, RunSettings, Settings};
use crate::chain::{Diagnostic, Severity};
use crate::figures::Cell;
use crate::tex;
use crate::web::browser::dom::{Node, el, text};
use crate::web::state::{App, update};
use std::collections::{BTreeMap, BTreeSet};
use wasm_bindgen::JsCast;
use web_sys::{Event, HtmlInputElement};

/// Whether a typed value was taken, and why not.
pub type Taken = Result<(), String>;

pub const NEEDS_SAMPLES: &str = "This needs the samples, and this analysis holds results only.";

pub fn edit(change: impl FnOnce(&mut Settings)) {
    update(|app| app.analysis.edit(change));
}

pub fn prefer(change: impl FnOnce(&mut Preferences)) {
    update(|app| app.analysis.prefer(change));
}

pub fn edit_run(run: RunId, change: impl FnOnce(&mut RunSettings)) {
    update(|app| app.analysis.edit_run(run, change));
}

/// As [`edit_run`], unless the analysis refuses the new settings.
pub fn try_edit_run(run: RunId, change: impl FnOnce(&mut RunSettings)) -> Taken {
    update(|app| {
        let Some(entry) = app.analysis.entry(run) else { return Ok(()) };
        let mut settings = entry.settings.clone();
        change(&mut settings);
        entry.admit(&settings)?;
        app.analysis.edit_run(run, |old| *old = settings);
        Ok(())
    })
}

/// The input or list that an event happened to.
pub fn control(event: &Event) -> Option<HtmlInputElement> {
    event.current_target().map(JsCast::unchecked_into)
}

pub fn button(selector: &'static str, label: &str, act: impl Fn() + 'static) -> Node {
    el(selector).attr("type", "button").text(label).on("click", move |_| act())
}

/// A button that shows only a symbol, which its class supplies.
pub fn icon_button(selector: &'static str, label: &str, act: impl Fn() + 'static) -> Node {
    button(selector, "", act).attr("aria-label", label).attr("title", label)
}

/// A control under or beside its caption.
pub fn labelled(caption: &str, control: Node) -> Node {
    el("label.field").key(caption).child(el("span.caption").text(caption)).child(control)
}

/// A box for text, which is taken when the user leaves it or presses Enter.
pub fn text_box(
    selector: &'static str,
    value: &str,
    take: impl Fn(&str) -> Taken + 'static,
) -> Node {
    let on_change = move |event: &Event| {
        let Some(input) = control(event) else { return };
        input.set_custom_validity(&take(input.value().trim()).err().unwrap_or_default());
        input.report_validity();
    };
    let clear_validity =
        |event: &Event| drop(control(event).inspect(|input| input.set_custom_validity("")));
    let input =
        el(selector).attr("type", "text").attr("spellcheck", "false").attr("autocomplete", "off");
    input
        .value(value)
        .on("change", on_change)
        .on("input", clear_validity)
        .on("blur", clear_validity)
}

/// A list of `(value, label)` to choose from.
pub fn list<V: AsRef<str>, L: AsRef<str>>(
    options: impl IntoIterator<Item = (V, L)>,
    chosen: &str,
    choose: impl Fn(&str) + 'static,
) -> Node {
    let options = options
        .into_iter()
        .map(|(value, label)| el("option").attr("value", value.as_ref()).text(label.as_ref()));
    el("select")
        .children(options)
        .value(chosen)
        .on("change", move |event| drop(control(event).inspect(|list| choose(&list.value()))))
}

pub fn checkbox(label: Node, checked: bool, enabled: bool, set: impl Fn(bool) + 'static) -> Node {
    let on_change = move |event: &Event| drop(control(event).inspect(|input| set(input.checked())));
    let input = el("input")
        .attr("type", "checkbox")
        .checked(checked)
        .flag("disabled", !enabled)
        .on("change", on_change);
    el("label.check").child(input).child(label)
}

/// A slider that calls `set` at each `event`: `input` while it moves, or `change` when it stops.
pub fn slider(
    event: &'static str,
    [min, max, step]: [&str; 3],
    value: f64,
    set: impl Fn(f64) + 'static,
) -> Node {
    let input =
        el("input").attr("type", "range").attr("min", min).attr("max", max).attr("step", step);
    input
        .value(&value.to_string())
        .on(event, move |event| drop(control(event).inspect(|input| set(input.value_as_number()))))
}

/// Buttons of which one is pressed, each `(label, pressed)`.
pub fn segments(
    name: &str,
    options: &[(&str, bool)],
    choose: impl Fn(usize) + Clone + 'static,
) -> Node {
    let buttons = options.iter().enumerate().map(|(at, &(label, pressed))| {
        let choose = choose.clone();
        button("button", label, move || choose(at)).state("aria-pressed", pressed)
    });
    el("div.segments").attr("role", "group").attr("aria-label", name).children(buttons)
}

/// A part of the page that opens on demand. Its contents are built only while it is open.
pub fn disclosure(
    app: &App,
    selector: &'static str,
    id: &str,
    summary: &str,
    contents: &dyn Fn() -> Vec<Node>,
) -> Node {
    let (open, own_id) = (app.layout.is_open(id), id.to_owned());
    let toggle = button("button.opener", summary, move || {
        update(|app| app.layout.toggle(&own_id, selector.starts_with("div.menu")));
    });
    el(selector)
        .key(id)
        .child(toggle.state("aria-expanded", open))
        .children(open.then(|| el("div.contents").children(contents())))
}

pub fn hint(contents: &str) -> Node {
    el("p.hint").child(named(contents))
}

/// Text, with the TeX of any name in it typeset.
pub fn named(contents: &str) -> Node {
    let pieces = tex::pieces(contents);
    if pieces.iter().all(|piece| matches!(piece, tex::Piece::Words(_))) {
        return text(contents);
    }
    el("span").children(pieces.into_iter().map(|piece| match piece {
        tex::Piece::Words(words) => text(words),
        tex::Piece::Formula(formula) => math(formula),
    }))
}

/// Typeset TeX, as text that can be selected and read out.
pub fn math(formula: &str) -> Node {
    el("span.math").children(math_nodes(&tex::parse(formula)))
}

fn math_nodes(nodes: &[tex::Node]) -> Vec<Node> {
    let script =
        |tag, nodes: &[tex::Node]| (!nodes.is_empty()).then(|| el(tag).children(math_nodes(nodes)));
    let convert = |node: &tex::Node| match node {
        tex::Node::Text { text: contents, italic: true } => el("i").text(contents),
        tex::Node::Text { text: contents, .. } => text(contents),
        tex::Node::Scripts { sub, sup } => {
            let holder =
                if sub.is_empty() || sup.is_empty() { el("span") } else { el("span.stacked") };
            holder.children(script("sup", sup)).children(script("sub", sub))
        }
    };
    nodes.iter().map(convert).collect()
}

pub fn cell(cell: &Cell) -> Node {
    match cell {
        Cell::Text(contents) => named(contents),
        Cell::Math(formula) => math(formula),
        Cell::Empty => text(""),
    }
}

/// Text for the page, without the flags that messages name in brackets for the command line.
pub fn without_flags(text: &str) -> String {
    let mut pieces = text.split(" (--");
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |kept, piece| kept + piece.split_once(')').map_or("", |(_, rest)| rest))
}

pub fn message(diagnostic: &Diagnostic) -> Node {
    let (selector, word) = match diagnostic.severity {
        Severity::Note => ("p.message.note", "Note: "),
        Severity::Warning => ("p.message.warning", "Warning: "),
        Severity::Error => ("p.message.error", "Error: "),
    };
    let place = diagnostic.file.as_ref().map(|file| match diagnostic.line {
        Some(line) => format!("{file}, line {line}: "),
        None => format!("{file}: "),
    });
    el(selector)
        .child(el("span.unseen").text(word))
        .children(place.map(|place| el("b").text(&place)))
        .text(&without_flags(&diagnostic.message))
}

pub fn size_text(bytes: f64) -> String {
    match bytes {
        ..1e6 => format!("{:.0} kB", (bytes / 1e3).max(1.0)),
        ..1e8 => format!("{:.1} MB", bytes / 1e6),
        _ => format!("{:.0} MB", bytes / 1e6),
    }
}

/// Puts a name into a set, or takes it out.
pub fn include(set: &mut BTreeSet<String>, name: &str, included: bool) {
    if included {
        set.insert(name.to_owned());
    } else {
        set.remove(name);
    }
}

/// Sets a name's value in a map, or takes the name out.
pub fn assign<T>(map: &mut BTreeMap<String, T>, name: &str, value: Option<T>) {
    match value {
        Some(value) => map.insert(name.to_owned(), value),
        None => map.remove(name),
    };
}
