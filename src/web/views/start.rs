//! The page before any run is loaded.

use super::notices;
use super::widgets::{button, hint, math};
use crate::web::actions::origin::open_origin;
use crate::web::actions::picking::pick;
use crate::web::actions::storage;
use crate::web::browser::dom::{Node, el};
use crate::web::state::{App, Origin, perform};

const STEPS: [(&str, &str); 3] = [
    (
        "Weigh the models",
        "The evidence comes from the chains that you already have, with an error bar and a verdict on whether to trust it.",
    ),
    (
        "Average over them",
        "Error bars include your uncertainty about the model. Move the model prior and everything follows.",
    ),
    (
        "Publish and share",
        "Vector figures, LaTeX tables, and one file that a referee can open and rerun offline.",
    ),
];

pub fn view(app: &App) -> Node {
    let steps = STEPS
        .map(|(title, detail)| el("li").child(el("h3").text(title)).child(el("p").text(detail)));
    el("section.start")
        .child(el("h2").text("Error bars that don’t assume the model"))
        .child(el("p.lead").text(
            "Drop the MCMC chains of rival models, and get each model’s probability and the parameter constraints averaged over them.",
        ))
        .children(notices::all(app))
        .children(app.storage.last.as_deref().filter(|_| !app.intake.is_busy()).map(last_analysis))
        .child(drop_zone())
        .child(el("ul.steps").children(steps))
        .child(rehearsal())
}

fn drop_zone() -> Node {
    let actions = [
        button("button.primary", "Choose files", || pick("files")),
        button("button", "Choose a folder", || pick("folder")),
        button("button", "Try an example", || perform(open_origin(Origin::Example)))
            .attr("id", "example"),
    ];
    el("div.drop-zone")
        .child(el("div.emblem").attr("aria-hidden", "true"))
        .child(el("p.invitation").text("Drop chain files, folders or archives here"))
        .child(hint("Cobaya, CosmoMC, MontePython, CosmoSIS, PolyChord, MultiNest, emcee, Stan, ArviZ, bilby or plain tables"))
        .child(el("div.row").children(actions))
        .child(el("p.private").text("Your files stay on this computer."))
}

/// The icons, fonts and controls of the results, unseen. The browser prepares them now, rather than
/// in one long task while the workers have the cores.
fn rehearsal() -> Node {
    let inputs = ["range", "color", "text"].map(|kind| el("input").attr("type", kind));
    let symbols = [
        el("span.icon.close"),
        el("span.opener"),
        el("select"),
        math("H_0^2"),
        el("b").text("Λ − ±"),
    ];
    el("div.unseen")
        .flag("inert", true)
        .attr("aria-hidden", "true")
        .children(inputs)
        .children(symbols)
}

fn last_analysis(description: &str) -> Node {
    el("div.last")
        .child(el("p").child(el("b").text("Your last analysis: ")).text(description))
        .child(
            el("div.row")
                .child(button("button.primary", "Open it again", storage::reopen))
                .child(button("button", "Forget it", storage::forget)),
        )
}
