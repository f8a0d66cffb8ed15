//! Figures and tables on the page, each with its exports beside it.

use super::questions::on_request;
use super::typed::{number, short};
use super::widgets::{
    button, cell, disclosure, hint, labelled, math, segments, text_box, without_flags,
};
use crate::export::TableFormat;
use crate::figures::catalogue::{self, Exhibit, FigureEntry, Plot, Tab, TableEntry};
use crate::figures::{Cell, Figure, Style, Table};
use crate::web::actions::exports::{self, Picture};
use crate::web::browser::dom::{Mounted, Node, el};
use crate::web::browser::painter::MAX_SIDE;
use crate::web::browser::{by_id, window};
use crate::web::state::{App, update};
use std::rc::Rc;
use wasm_bindgen::JsCast;
use web_sys::{Event, HtmlElement, MouseEvent};

/// Charts wider than this many CSS pixels are harder to read, not easier.
pub const CHART_WIDTH: f64 = 860.0;

pub fn draw(app: &App, plot: &Plot, width: f64) -> Rc<Figure> {
    let style =
        Style { draft: app.layout.dragging, ..Style::screen(width.floor(), app.layout.theme) };
    Rc::new(plot.draw(&app.analysis, &style, &mut app.layout.cache.borrow_mut()))
}

/// A canvas that shows a figure, and the values under the pointer.
pub fn canvas(figure: &Rc<Figure>) -> Node {
    let hovered = Rc::clone(figure);
    el("canvas")
        .attr("role", "img")
        .attr("aria-label", &figure.description)
        .attr("style", &format!("width: {}px; height: {}px", figure.width, figure.height))
        .figure(Rc::clone(figure))
        .on("mousemove", move |event| show_readout(&hovered, event))
        .on("mouseleave", |_| hide_readout())
}

/// Where on a canvas an event happened, in the figure's units.
pub fn position(event: &Event) -> (f64, f64) {
    let event: &MouseEvent = event.unchecked_ref();
    (event.offset_x().into(), event.offset_y().into())
}

pub fn hide_readout() {
    by_id("tooltip").inspect(|tooltip| tooltip.set_text_content(None));
}

fn show_readout(figure: &Figure, event: &Event) {
    let (x, y) = position(event);
    if let Some(canvas) = event.current_target() {
        let _ = canvas
            .unchecked_into::<HtmlElement>()
            .toggle_attribute_with_force("data-enlarges", figure.enlarged(x, y).is_some());
    }
    let Some(tooltip) = by_id("tooltip") else { return };
    Mounted::inside(&tooltip)
        .show(figure.readout(x, y).map(|formula| math(&formula)).into_iter().collect());
    let pointer: &MouseEvent = event.unchecked_ref();
    let room = window().inner_width().ok().and_then(|width| width.as_f64()).unwrap_or(f64::MAX)
        - f64::from(tooltip.offset_width())
        - 24.0;
    let left = f64::from(pointer.client_x() + 14).min(room).max(0.0);
    tooltip
        .style()
        .set_css_text(&format!("transform: translate({left}px, {}px)", pointer.client_y() + 18));
}

/// The figures and tables that the catalogue lists for a tab.
pub fn exhibits(app: &App, tab: Tab) -> impl Iterator<Item = Node> {
    catalogue::ALL.iter().filter_map(move |exhibit| match exhibit {
        Exhibit::Figure(entry) if entry.tab == tab => {
            on_request(app, entry.name, &|| figure(app, entry))
        }
        Exhibit::Table(entry) if entry.tab == tab => {
            on_request(app, entry.name, &|| table(app, entry))
        }
        _ => None,
    })
}

pub fn figure(app: &App, entry: &'static FigureEntry) -> Node {
    let plot = Plot::Listed(entry);
    let canvas = canvas(&draw(app, &plot, app.layout.width.min(CHART_WIDTH)));
    el("section.exhibit")
        .key(entry.name)
        .child(
            el("div.toolbar").child(el("h2").text(entry.title)).child(figure_exports(app, &plot)),
        )
        .child(el("div.picture").child(canvas.attr("id", &format!("figure-{}", entry.name))))
        .child(hint(plot.caption()))
}

pub fn figure_exports(app: &App, plot: &Plot) -> Node {
    let contents = || {
        let layout = &app.layout;
        // A single panel goes in one column of a journal, and anything else across the page.
        let one_column = layout.one_column.unwrap_or(matches!(plot, Plot::Panel { .. }));
        let style = if one_column { Style::one_column() } else { Style::two_column() };
        let widths = [("One column", one_column), ("Two columns", !one_column)];
        let pixels = text_box("input", &short(layout.png_width), |typed| {
            let width = number(typed)
                .ok()
                .filter(|width| (100.0..=MAX_SIDE).contains(width))
                .ok_or("Type a width from 100 to 16000.")?;
            update(|app| app.layout.png_width = width.round());
            Ok(())
        });
        let downloads = [("PDF", Picture::Pdf), ("SVG", Picture::Svg), ("PNG", Picture::Png)].map(
            |(label, picture)| {
                let plot = plot.clone();
                button("button", label, move || exports::figure(plot.clone(), style, picture))
            },
        );
        vec![
            segments("Journal width", &widths, |at| {
                update(|app| app.layout.one_column = Some(at == 0))
            }),
            labelled("PNG width in pixels", pixels),
            el("div.row").children(downloads),
        ]
    };
    disclosure(app, "div.menu", &format!("export {}", plot.name()), "Export", &contents)
}

/// A table of the catalogue under its title. One that does not apply says why.
pub fn table(app: &App, entry: &'static TableEntry) -> Node {
    let (table, title) = ((entry.tabulate)(&app.analysis), entry.title);
    let filled = !table.rows.is_empty();
    el("section.exhibit")
        .key(entry.name)
        .attr("id", &format!("table-{}", entry.name))
        .child(
            el("div.toolbar")
                .child(el("h2").text(title))
                .children(filled.then(|| table_exports(entry))),
        )
        .children(filled.then(|| hint(&table.caption)))
        .children(filled.then(|| grid(&table, title)))
        .children(table.notes.iter().map(|note| hint(&without_flags(note))))
}

pub fn table_exports(entry: &'static TableEntry) -> Node {
    let formats = [
        ("LaTeX", TableFormat::Latex),
        ("CSV", TableFormat::Csv),
        ("Markdown", TableFormat::Markdown),
    ];
    let downloads = formats.map(|(label, format)| {
        button("button.quiet", label, move || exports::table(entry, format))
            .attr("aria-label", &format!("{label}: download {}", entry.title))
    });
    el("div.downloads").children(downloads)
}

/// A table's cells, which scroll sideways where they do not fit.
pub fn grid(table: &Table, title: &str) -> Node {
    let heading = |contents, scope| match contents {
        &Cell::Empty => el("td"),
        _ => el("th").attr("scope", scope).child(cell(contents)),
    };
    let rows = table.rows.iter().map(|row| {
        el("tr")
            .children(row.first().map(|first| heading(first, "row")))
            .children(row.iter().skip(1).map(|contents| el("td").child(cell(contents))))
    });
    let head = el("thead")
        .child(el("tr").children(table.header.iter().map(|contents| heading(contents, "col"))));
    let region =
        el("div.scroller").attr("tabindex", "0").attr("role", "group").attr("aria-label", title);
    region.child(el("table").child(head).child(el("tbody").children(rows)))
}
