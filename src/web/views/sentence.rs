//! The sentence for the abstract, to be copied as text or as LaTeX.

use super::picker::Picker;
use super::widgets::{button, cell, prefer};
use crate::export::latex_sentence;
use crate::tables::{Cell, sentence};
use crate::web::actions::exports;
use crate::web::browser::dom::{Node, el, verbatim};
use crate::web::state::App;

const QUOTED: Picker = Picker {
    id: "add-quoted",
    purpose: "the sentence",
    choose: |names| prefer(|own| own.quoted = names),
};

pub fn view(app: &App) -> Option<Node> {
    let (dataset, cells) = (app.analysis.current()?, sentence(&app.analysis));
    let forms = [
        ("Copy text", cells.iter().map(Cell::plain).collect()),
        ("Copy LaTeX", latex_sentence(&cells)),
    ];
    // What was copied is shown as it is, so that it can also be selected where copying is refused.
    let copied = forms.iter().find(|(_, text)| *text == app.layout.copied);
    let copied = copied.map(|(_, text)| el("p.source").child(verbatim(text)));
    let buttons = forms
        .map(|(label, text)| button("button.quiet", label, move || exports::copy(text.clone())));
    let toolbar = el("div.toolbar")
        .child(el("h2").text("For the abstract"))
        .child(QUOTED.view(dataset, &app.analysis.quoted(dataset)))
        .child(el("div.downloads").children(buttons));
    let section = el("section.exhibit.abstract")
        .child(toolbar)
        .child(el("p").attr("id", "abstract").children(cells.iter().map(cell)))
        .child(el("div.copied").attr("role", "status").children(copied));
    Some(section)
}
