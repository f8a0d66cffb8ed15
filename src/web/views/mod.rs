//! The page as a function of its state.

mod action_list;
mod appearance;
mod card;
mod datasets;
mod details;
mod frames;
mod header;
mod learn;
mod menus;
mod notices;
mod picker;
mod points;
mod questions;
mod results;
mod sentence;
mod share;
mod side;
mod start;
mod tabs;
mod tension;
mod theme;
mod triangle;
mod typed;
mod widgets;

pub use menus::listen_for_menu_closing;
pub use theme::follow_system_theme;

use super::browser::dom::{Node, el};
use super::state::{App, View};

pub fn page(app: &App) -> Vec<Node> {
    let main = match (&app.route.view, app.analysis.current()) {
        (View::Learn(lesson), _) => {
            el("main.alone").children(notices::all(app)).child(learn::view(app, lesson))
        }
        (_, None) => el("main.alone").child(start::view(app)),
        (_, Some(dataset)) => {
            el("main.workspace").child(results::view(app, dataset)).child(side::view(app))
        }
    };
    vec![
        header::view(app),
        main,
        el("div.drop-veil").attr("aria-hidden", "true").text("Drop to add these files"),
    ]
}
