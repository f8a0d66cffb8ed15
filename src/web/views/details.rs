//! Figures and tables that are folded away at the end of a view.

use super::frames;
use super::widgets::disclosure;
use crate::figures::catalogue::{self, Exhibit, Tab};
use crate::web::browser::dom::{Node, el};
use crate::web::state::App;

/// The titles that the catalogue lists for a tab, each of which opens its figure or table.
pub fn details(app: &App, tab: Tab) -> Node {
    let folded = |exhibit: &'static Exhibit| {
        let (own, id, title) = match exhibit {
            Exhibit::Figure(entry) => (entry.tab, format!("figure-{}", entry.name), entry.title),
            Exhibit::Table(entry) => (entry.tab, format!("table-{}", entry.name), entry.title),
        };
        let contents = || match exhibit {
            Exhibit::Figure(entry) => vec![frames::figure(app, entry)],
            Exhibit::Table(entry) => vec![frames::table(app, entry)],
        };
        let node =
            (own == tab).then(|| disclosure(app, "div.disclosure", &id, title, &contents))?;
        // The id that the exhibit has when it is open leads to its title while it is not.
        Some(if app.layout.is_open(&id) { node } else { node.attr("id", &id) })
    };
    el("section.exhibit.details")
        .key("details")
        .child(el("h2").text("In detail"))
        .children(catalogue::ALL.iter().filter_map(folded))
}
