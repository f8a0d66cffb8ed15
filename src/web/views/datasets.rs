//! The way from one data set to another: a switch for a few, and a grid of models for more.

use super::frames;
use super::widgets::{button, cell, disclosure, edit, hint, list, segments};
use crate::analysis::Dataset;
use crate::figures::catalogue::{self, Tab};
use crate::tables::grid;
use crate::web::browser::dom::{Node, el};
use crate::web::state::{App, update};

/// From this many related comparisons, their grid takes the place of the switch.
const LEAST_GRID_ROWS: usize = 3;
/// More data sets than this are a list, not a row of buttons.
const MOST_BUTTONS: usize = 4;

pub fn show(id: &str) {
    edit(|settings| settings.dataset = Some(id.to_owned()));
}

/// Nothing, where the grid leads to every data set.
pub fn switch(app: &App, current: &Dataset) -> Option<Node> {
    let (datasets, name) = (app.analysis.datasets(), "Data set on show");
    if datasets.len() >= LEAST_GRID_ROWS && grid::datasets(&app.analysis).len() == datasets.len() {
        return None;
    } else if datasets.len() > MOST_BUTTONS {
        let options = datasets.iter().map(|dataset| (&dataset.id, &dataset.name));
        return Some(list(options, &current.id, show).attr("aria-label", name));
    }
    let options: Vec<_> =
        datasets.iter().map(|dataset| (dataset.name.as_str(), dataset.id == current.id)).collect();
    let ids: Vec<_> = datasets.iter().map(|dataset| dataset.id.clone()).collect();
    Some(segments(name, &options, move |at| show(&ids[at])))
}

pub fn has_grid(app: &App) -> bool {
    grid::datasets(&app.analysis).len() >= LEAST_GRID_ROWS
}

/// Every comparison at a glance. A row's name puts its data set on show.
pub fn grid(app: &App, current: &Dataset) -> Option<Node> {
    let entries: Vec<_> = catalogue::tables().filter(|entry| entry.tab == Tab::Grid).collect();
    let entry = *entries.get(app.layout.grid)?;
    let table = (entry.tabulate)(&app.analysis);
    let rows = grid::datasets(&app.analysis).into_iter().zip(&table.rows).map(|(dataset, row)| {
        let (id, is_current) = (dataset.id.clone(), dataset.id == current.id);
        let name = button("button.link", &dataset.name, move || show(&id));
        el("tr")
            .flag("data-current", is_current)
            .child(el("th").attr("scope", "row").child(name.state("aria-pressed", is_current)))
            .children(row[1..].iter().map(|value| el("td").child(cell(value))))
    });
    let headings = table.header.iter().map(|own| el("th").attr("scope", "col").child(cell(own)));
    let cells = el("table")
        .child(el("thead").child(el("tr").children(headings)))
        .child(el("tbody").children(rows));
    let kinds: Vec<_> = entries.iter().map(|own| (own.title, own.name == entry.name)).collect();
    let toolbar = el("div.toolbar")
        .child(segments("What the grid shows", &kinds, |at| update(|app| app.layout.grid = at)))
        .child(frames::table_exports(entry));
    let region = el("div.scroller").attr("tabindex", "0").attr("role", "group");
    let grid = el("section.grid")
        .attr("id", "grid")
        .child(toolbar)
        .child(region.attr("aria-label", &table.caption).child(cells));
    let notes = || table.notes.iter().map(|note| hint(note)).collect();
    Some(
        grid.children(
            (!table.notes.is_empty())
                .then(|| disclosure(app, "div.disclosure", "grid", "Notes", &notes)),
        ),
    )
}
