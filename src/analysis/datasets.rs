//! Grouping runs by the data that they were fitted to, and naming both.

use super::doubts::FIT_GULF;
use super::likelihoods;
use super::matching::{Matched, match_parameters};
use super::parameters::variables;
use super::{Alias, Entry, Presence, RunId, Settings, Variable};
use std::cmp::Reverse;

const DEFAULT_PLOTTED: usize = 6;

/// Runs fitted to the same data: the only ones that are compared or averaged.
#[derive(Debug, Clone, PartialEq)]
pub struct Dataset {
    /// Names it in the settings.
    pub id: String,
    /// Names it for the user, in plain text.
    pub name: String,
    /// Its runs. There is at least one.
    pub models: Vec<Model>,
    /// Its parameters.
    pub variables: Vec<Variable>,
}

/// A run as one of the rivals in a data set.
#[derive(Debug, Clone, PartialEq)]
pub struct Model {
    /// The run.
    pub run: RunId,
    /// Names it in the settings and the report. Unique in its data set.
    pub name: String,
    /// Names it in figures and sentences, in plain text: `ΛCDM` for a run called `lcdm`.
    pub label: String,
    /// Its place in the palette, the same for one name in every data set.
    pub palette_index: usize,
    /// The user's colour, as red, green and blue.
    pub colour: Option<[u8; 3]>,
    /// The shared names of its sampled parameters.
    pub sampled: Vec<String>,
    /// The shared name and units of each of the run's columns.
    pub aliases: Vec<Alias>,
}

impl Dataset {
    /// The parameter with this shared name.
    pub fn variable(&self, name: &str) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.name == name)
    }

    /// Whether `outer` samples all that `inner` does and more. Both are indices of models.
    pub fn extends(&self, outer: usize, inner: usize) -> bool {
        let (outer, inner) = (&self.models[outer].sampled, &self.models[inner].sampled);
        inner.len() < outer.len() && inner.iter().all(|name| outer.contains(name))
    }

    /// Up to six sampled parameters, those that more models share first.
    pub(super) fn leading_variables(&self) -> Vec<&Variable> {
        let count = |variable: &Variable, test: fn(&Presence) -> bool| {
            variable.presence.iter().filter(|p| test(p)).count()
        };
        let mut leading: Vec<_> = self.variables.iter().collect();
        if leading.iter().any(|variable| count(variable, Presence::is_sampled) > 0) {
            leading.retain(|variable| count(variable, Presence::is_sampled) > 0);
        }
        leading.sort_by_key(|v| {
            Reverse((count(v, Presence::is_present), count(v, Presence::is_sampled)))
        });
        leading.truncate(DEFAULT_PLOTTED);
        leading
    }
}

pub(super) fn group(entries: &[Entry], settings: &Settings) -> Vec<Dataset> {
    let matched = match_parameters(entries);
    let automatic = automatic_ids(entries, &matched, settings.one_dataset);
    let ids: Vec<&String> = entries
        .iter()
        .zip(&automatic)
        .map(|(entry, id)| entry.settings.dataset.as_ref().unwrap_or(id))
        .collect();
    let mut datasets: Vec<Dataset> = Vec::new();
    let mut palette: Vec<String> = Vec::new();
    for &id in &ids {
        if datasets.iter().any(|dataset| &dataset.id == id) {
            continue;
        }
        let members = (0..entries.len()).filter(|&i| ids[i] == id);
        let runs: Vec<_> = members.map(|i| (&entries[i], matched[i].as_slice())).collect();
        datasets.push(Dataset {
            id: id.clone(),
            name: settings.dataset_names.get(id).unwrap_or(id).clone(),
            models: models(&runs, &mut palette),
            variables: variables(&runs, settings),
        });
    }
    datasets
}

/// Runs share a data set when they name the same likelihoods. The user's own functions are
/// ignored, since their names say nothing about the data. Runs that name none stay together unless
/// they are plainly unrelated: with no parameter in common, and best fits far apart.
fn automatic_ids(entries: &[Entry], matched: &[Vec<Matched>], one_dataset: bool) -> Vec<String> {
    let are_related = |a: usize, b: usize| {
        let names = |run: usize| matched[run].iter().map(|own| &own.alias.name);
        let fits = entries[a].best_ln_like.zip(entries[b].best_ln_like);
        fits.is_none_or(|(a, b)| (a - b).abs() <= FIT_GULF)
            || names(a).any(|name| names(b).any(|other| other == name))
    };
    let data: Vec<_> = entries.iter().map(|run| likelihoods::for_grouping(run, entries)).collect();
    let same_data = |a: usize, b: usize| {
        let [own, other] = [data[a], data[b]];
        own == other && (!own.is_empty() || are_related(a, b))
    };
    // Each run's group goes by its first run.
    let mut leader_of: Vec<usize> = (0..entries.len()).collect();
    for (a, b) in (0..entries.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
        let (first, second) = (leader_of[a].min(leader_of[b]), leader_of[a].max(leader_of[b]));
        if first != second && same_data(a, b) {
            leader_of.iter_mut().filter(|own| **own == second).for_each(|own| *own = first);
        }
    }
    let leaders: Vec<usize> = (0..entries.len()).filter(|&run| leader_of[run] == run).collect();
    if one_dataset && leaders.len() > 1 {
        return vec!["All runs".to_owned(); entries.len()];
    }
    let all: Vec<_> = leaders.iter().map(|&run| data[run]).collect();
    let label = |&run: &usize| match entries[run].info.data.label.as_deref() {
        _ if data[run].is_empty() => ("Your data".to_owned(), ""),
        label => (
            likelihoods::label(data[run], label.unwrap_or("Your data"), &all),
            entries[run].folder.as_str(),
        ),
    };
    let labels: Vec<(String, &str)> = leaders.iter().map(label).collect();
    let names = distinct_names(
        &labels.iter().map(|(own, folder)| (own.as_str(), *folder)).collect::<Vec<_>>(),
    );
    leader_of
        .iter()
        .map(|leader| names[leaders.partition_point(|run| run < leader)].clone())
        .collect()
}

fn models(runs: &[(&Entry, &[Matched])], palette: &mut Vec<String>) -> Vec<Model> {
    let wished = runs.iter().map(|(entry, _)| {
        (entry.settings.name.as_deref().unwrap_or(&entry.info.name), entry.folder.as_str())
    });
    let names = distinct_names(&wished.collect::<Vec<_>>());
    let model = |(name, (entry, parameters)): (String, &(&Entry, &[Matched]))| {
        if !palette.contains(&name) {
            palette.push(name.clone());
        }
        let columns = &parameters[..entry.info.parameters.len()];
        Model {
            run: entry.id,
            label: usual_spelling(&name)
                .filter(|_| entry.settings.name.is_none())
                .unwrap_or(&name)
                .to_owned(),
            palette_index: palette.iter().position(|known| known == &name).unwrap_or(0),
            colour: entry.settings.colour,
            sampled: columns
                .iter()
                .filter(|m| m.parameter.is_sampled())
                .map(|m| m.alias.name.clone())
                .collect(),
            aliases: columns.iter().map(|matched| matched.alias.clone()).collect(),
            name,
        }
    };
    names.into_iter().zip(runs).map(model).collect()
}

/// Makes names distinct, by their folders where those differ and by numbers otherwise.
fn distinct_names(wished: &[(&str, &str)]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for &(name, folder) in wished {
        let namesake_elsewhere =
            wished.iter().any(|&(other, place)| other == name && place != folder);
        let base = if namesake_elsewhere && !folder.is_empty() {
            format!("{folder}/{name}")
        } else {
            name.to_owned()
        };
        let mut candidates =
            std::iter::once(base.clone()).chain((2..).map(|number| format!("{base} {number}")));
        names.extend(candidates.find(|candidate| !names.contains(candidate)));
    }
    names
}

fn usual_spelling(name: &str) -> Option<&'static str> {
    Some(match name {
        "lcdm" => "ΛCDM",
        "ede" => "EDE",
        "wcdm" => "wCDM",
        "w0wacdm" => "w0waCDM",
        _ => return None,
    })
}
