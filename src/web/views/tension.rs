//! The Tension view: whether the data sets agree, and which of them and which parameters to compare.

use super::frames::exhibits;
use super::picker::variable_label;
use super::widgets::{disclosure, hint, labelled, list};
use super::{appearance, tabs};
use crate::analysis::Dataset;
use crate::analysis::statistics::shift;
use crate::figures::catalogue::Tab;
use crate::tables::agreement::verdicts;
use crate::web::browser::dom::{Node, el};
use crate::web::state::{App, update};

const NONE: &str = "None";

pub fn view(app: &App, dataset: &Dataset) -> Vec<Node> {
    let mut exhibits = exhibits(app, Tab::Tension);
    let mut parts = Vec::from_iter(tabs::sentences(&verdicts(&app.analysis)));
    parts.extend(exhibits.next());
    parts
        .push(disclosure(app, "div.disclosure", "triples", "Name the data sets", &|| triples(app)));
    parts.push(
        el("div.controls.ruled")
            .key("shift")
            .children([0, 1].map(|at| parameter(app, dataset, at))),
    );
    parts.extend(exhibits);
    parts.push(disclosure(app, "div.disclosure", "bands", "Reference bands and markers", &|| {
        appearance::bands(app, dataset)
    }));
    parts
}

/// A row of three lists for each triple that the user has named, and an empty one for the next.
fn triples(app: &App) -> Vec<Node> {
    let datasets = Vec::from_iter(app.analysis.datasets().iter().filter(|own| !own.is_measured()));
    let named = &app.analysis.preferences().tensions;
    if datasets.len() < 3 {
        return vec![hint(
            "This needs three data sets. Add runs, or move them under Details on their cards.",
        )];
    }
    let row = |place: usize| {
        let choice = |(role, caption): (usize, &str)| {
            let options = datasets.iter().map(|own| (own.id.as_str(), own.name.as_str()));
            let chosen = named.get(place).map_or("", |ids| &ids[role]);
            let options = [("", NONE)].into_iter().chain(options);
            labelled(caption, list(options, chosen, move |id| name(place, role, id)))
        };
        el("div.controls")
            .children(["One", "The other", "Both together"].into_iter().enumerate().map(choice))
    };
    let is_whole = named.iter().flatten().all(|id| !id.is_empty());
    let advice = hint(
        "Three different data sets. Naming them says that the third is the other two together, \
         where the files cannot show it.",
    );
    [advice].into_iter().chain((0..named.len() + usize::from(is_whole)).map(row)).collect()
}

fn name(place: usize, role: usize, id: &str) {
    update(|app| {
        app.analysis.prefer(|preferences| {
            let named = &mut preferences.tensions;
            named.resize(named.len().max(place + 1), Default::default());
            id.clone_into(&mut named[place][role]);
            named.retain(|ids| ids.iter().any(|id| !id.is_empty()));
        });
    });
}

/// The list for the first or the second parameter of the shift.
fn parameter(app: &App, dataset: &Dataset, place: usize) -> Node {
    let chosen = Vec::from_iter(shift::chosen(&app.analysis).into_iter().map(String::from));
    let options =
        dataset.variables.iter().map(|own| (own.name.as_str(), variable_label(dataset, own)));
    let options = (place > 0).then(|| ("", NONE.to_owned())).into_iter().chain(options);
    let shown = chosen.get(place).cloned().unwrap_or_default();
    let choose = move |name: &str| {
        let mut names = chosen.clone();
        names.resize(2, String::new());
        name.clone_into(&mut names[place]);
        names.retain(|name| !name.is_empty());
        names.dedup();
        update(|app| app.analysis.prefer(|preferences| preferences.shift = names));
    };
    labelled(["Shift in", "Together with"][place], list(options, &shown, choose))
}
