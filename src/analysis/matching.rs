//! Deciding which parameters of different runs are one and the same.
//!
//! In order of precedence: the user's alias; a quantity that the readers are certain of; a rename
//! that the files declare; an equal name.

use super::{Alias, Entry, RunSettings};
use crate::chain::{Parameter, Quantity, RunInfo};

/// A run's parameter under its shared name.
pub(super) struct Matched<'a> {
    pub parameter: &'a Parameter,
    pub alias: Alias,
    /// The label that goes with the shared name and units, if this parameter supplies one.
    pub latex: Option<&'a str>,
    by_user: bool,
}

/// For each run, its column parameters and then its fixed ones, under names unique in the run.
pub(super) fn match_parameters(entries: &[Entry]) -> Vec<Vec<Matched<'_>>> {
    let mut runs: Vec<Vec<Matched>> = entries.iter().map(|entry| own_names(&entry.info)).collect();
    for (run, entry) in runs.iter_mut().zip(entries) {
        apply_aliases(run, &entry.settings);
    }
    for quantity in contested_quantities(&runs) {
        runs.iter_mut().for_each(|run| adopt_quantity(run, quantity));
    }
    for later in 1..runs.len() {
        let (earlier, rest) = runs.split_at_mut(later);
        adopt_renames(&mut rest[0], earlier);
    }
    runs
}

fn own_names(info: &RunInfo) -> Vec<Matched<'_>> {
    let parameters = info.parameters.iter().chain(info.fixed.iter().map(|fixed| &fixed.parameter));
    let unmatched = parameters.map(|parameter| Matched {
        parameter,
        alias: Alias { name: parameter.name.clone(), scale: 1.0 },
        latex: parameter.latex.as_deref(),
        by_user: false,
    });
    unmatched.collect()
}

fn has_name(run: &[Matched], name: &str) -> bool {
    run.iter().any(|matched| matched.alias.name == name)
}

/// Gives the aliases whose names are free, or are freed by other aliases, and returns the rest.
fn apply_aliases<'a>(run: &mut [Matched], settings: &'a RunSettings) -> Vec<(&'a str, &'a str)> {
    let has = |own: &str| run.iter().any(|matched| matched.parameter.name == own);
    let mut given: Vec<_> = settings.aliases.iter().filter(|(own, _)| has(own)).collect();
    let mut refused = Vec::new();
    loop {
        let name_of = |matched: &Matched| {
            let alias = given.iter().find(|(own, _)| **own == matched.parameter.name);
            alias.map_or(&matched.parameter.name, |(_, alias)| &alias.name).clone()
        };
        let names: Vec<String> = run.iter().map(name_of).collect();
        let clashes = |(own, alias): &(&String, &Alias)| {
            **own != alias.name && names.iter().filter(|name| **name == alias.name).count() > 1
        };
        let Some(last) = given.iter().rposition(clashes) else { break };
        let (own, alias) = given.remove(last);
        refused.push((own.as_str(), alias.name.as_str()));
    }
    for (own, alias) in given {
        for matched in run.iter_mut().filter(|matched| &matched.parameter.name == own) {
            matched.latex = matched.latex.filter(|_| alias.scale == 1.0 && own == &alias.name);
            matched.alias = alias.clone();
            matched.by_user = true;
        }
    }
    refused
}

/// A parameter whose alias would be ignored, and the name that is in use.
pub(super) fn refused_alias<'a>(
    info: &RunInfo,
    settings: &'a RunSettings,
) -> Option<(&'a str, &'a str)> {
    apply_aliases(&mut own_names(info), settings).pop()
}

/// Quantities that runs call by different names, or whose name in one run means another thing in
/// another. The rest keep the names that the user knows from the files.
fn contested_quantities<'a>(runs: &[Vec<Matched<'a>>]) -> Vec<&'a str> {
    let known = |run: &[Matched<'a>]| -> Vec<(&'a str, &'a Quantity)> {
        let automatic =
            run.iter().filter(|matched| !matched.by_user).map(|matched| matched.parameter);
        automatic
            .filter_map(|parameter| Some((parameter.name.as_str(), parameter.quantity.as_ref()?)))
            .collect()
    };
    let by_run: Vec<_> = runs.iter().map(|run| known(run)).collect();
    let mut contested = Vec::new();
    for &(name, quantity) in by_run.iter().flatten() {
        let differs =
            |other: &Vec<(&str, &Quantity)>| match other.iter().find(|(own, _)| *own == name) {
                Some((_, meant)) => meant.name != quantity.name || meant.scale != quantity.scale,
                None => other.iter().any(|(_, meant)| meant.name == quantity.name),
            };
        if !contested.contains(&quantity.name.as_str()) && by_run.iter().any(differs) {
            contested.push(quantity.name.as_str());
        }
    }
    contested
}

fn adopt_quantity(run: &mut [Matched], name: &str) {
    let carries = |matched: &Matched| {
        !matched.by_user && matched.parameter.quantity.as_ref().is_some_and(|q| q.name == name)
    };
    let carrier = match run.iter().position(|matched| matched.alias.name == name) {
        Some(named) => carries(&run[named]).then_some(named),
        None => run.iter().position(carries),
    };
    if let Some(matched) = carrier.map(|at| &mut run[at])
        && let Some(quantity) = &matched.parameter.quantity
    {
        matched.alias = Alias { name: quantity.name.clone(), scale: quantity.scale };
        matched.latex = Some(&quantity.latex);
    }
}

fn adopt_renames(run: &mut [Matched], earlier: &[Vec<Matched>]) {
    let unscaled = |matched: &Matched| !matched.by_user && matched.alias.scale == 1.0;
    let mut known: Vec<&Matched> =
        earlier.iter().flatten().filter(|matched| unscaled(matched)).collect();
    if run.iter().all(|matched| matched.parameter.renames.is_empty()) {
        known.retain(|matched| !matched.parameter.renames.is_empty());
    }
    for at in 0..run.len() {
        let own = run[at].parameter;
        let declared = known.iter().find(|other| {
            let other = other.parameter;
            own.renames.contains(&other.name) || other.renames.contains(&own.name)
        });
        if let Some(other) = declared
            && unscaled(&run[at])
            && !has_name(run, &other.alias.name)
            && !earlier.iter().any(|before| has_name(before, &run[at].alias.name))
        {
            run[at].alias.name.clone_from(&other.alias.name);
        }
    }
}
