//! The bar across the top.

use super::theme;
use super::widgets::{button, icon_button, size_text};
use crate::analysis::saved::Contents;
use crate::figures::Theme;
use crate::web::actions::history::go_to;
use crate::web::actions::{sharing, undo};
use crate::web::browser::dom::{Node, el};
use crate::web::state::{App, Direction, Package, View};

/// About what the app and the summaries add to a saved page, in bytes.
const PAGE_OVERHEAD: f64 = 2.7e6;

/// A link to a view, which keeps the settings.
pub fn view_link(
    app: &App,
    selector: &'static str,
    view: &View,
    label: &str,
    current: bool,
) -> Node {
    let (target, address) = (view.clone(), view.fragment(&app.route.query));
    let link = el(selector)
        .key(label)
        .attr("href", if address.is_empty() { "#" } else { &address })
        .text(label);
    let link = if current { link.attr("aria-current", "page") } else { link };
    link.on("click", move |event| {
        event.prevent_default();
        go_to(target.clone());
    })
}

pub fn view(app: &App) -> Node {
    let learning = app.route.view.stands_alone();
    let can_save = !learning && !app.analysis.entries().is_empty();
    // A narrow bar has no room for it beside Save. In the one-file page, boot.js gives it its address.
    let help = el(if can_save { "a.roomy" } else { "a" }).attr("id", "help");
    let links = [
        view_link(app, "a", &View::default(), "Analyse", !learning),
        view_link(app, "a", &View::Learn(String::new()), "Learn", learning),
        help.attr("href", "help.html").attr("target", "_blank").text("Help"),
    ];
    let other_theme = if app.layout.theme == Theme::Dark {
        "Switch to the light theme"
    } else {
        "Switch to the dark theme"
    };
    el("header.bar")
        .child(el("h1.brand").text("chainmix"))
        .child(el("nav.places").attr("aria-label", "Sections").children(links))
        .child(undo_buttons(app, learning))
        .children(can_save.then(|| save_button(app)))
        .child(icon_button("button.icon.theme", other_theme, theme::toggle))
        .child(el("div.activity").attr("aria-hidden", "true"))
}

/// Hidden until there is something to undo.
fn undo_buttons(app: &App, learning: bool) -> Node {
    let buttons = [
        (Direction::Undo, "undo", "Undo", "Control+Z Meta+Z"),
        (Direction::Redo, "redo", "Redo", "Control+Shift+Z Meta+Shift+Z"),
    ];
    let unused = buttons.iter().all(|button| !app.can_go(button.0));
    // One that is really disabled would drop the focus at the last step.
    let buttons = buttons.map(|(direction, id, label, keys)| {
        icon_button("button.icon", label, move || undo::go(direction))
            .attr("id", id)
            .attr("aria-keyshortcuts", keys)
            .state("aria-disabled", !app.can_go(direction))
    });
    el("div.undo").flag("hidden", learning || unused).children(buttons)
}

fn save_button(app: &App) -> Node {
    // Without samples the size is mostly that of the results, which only Share measures.
    let size =
        (app.sample_bytes() > 0).then(|| app.sample_bytes() as f64 * 4.0 / 3.0 + PAGE_OVERHEAD);
    button("button.save", "Save", || sharing::save(Package::Page, Contents::WithSamples))
        .attr("id", "save-html")
        .attr(
            "title",
            "One HTML file with the app, the settings and the samples. Share has smaller ones.",
        )
        .child(el("span.roomy").text(" as web page"))
        .children(size.map(|size| el("small.roomy").text(&format!(" ≤ {}", size_text(size)))))
}
