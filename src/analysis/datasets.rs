//! Grouping runs by the data that they were fitted to, and naming both.

use super::doubts::FIT_GULF;
use super::labels::{Group, dataset_labels, labels, untypeset};
use super::likelihoods;
use super::matching::{Matched, match_parameters};
use super::palette::share_colours;
use super::parameters::variables;
use super::{Alias, Entry, Presence, RunId, Settings, Variable};
use std::cmp::Reverse;
use std::collections::BTreeSet;

pub(super) const DEFAULT_PLOTTED: usize = 6;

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
    /// Names it in figures and sentences, in plain text: `ΛCDM` for `lcdm`, or for `bao_lcdm`
    /// beside `bao_wcdm`.
    pub label: String,
    /// Its place in the palette, the same for one model in every data set.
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
        self.ranked_variables().into_iter().take(DEFAULT_PLOTTED).collect()
    }

    /// The same without the limit on their number.
    pub(super) fn ranked_variables(&self) -> Vec<&Variable> {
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
        leading
    }
}

impl Model {
    /// Names the model in every data set, where its runs may have different names: its label as
    /// one would type it.
    pub(crate) fn key(&self) -> String {
        match self.label == self.name && !self.label.is_ascii() {
            true => self.label.clone(),
            false => untypeset(&self.label),
        }
    }

    /// Whether a setting that names a model means this one.
    pub(crate) fn is_called(&self, name: &str) -> bool {
        self.name == name || self.key() == name
    }

    /// Whether it is in a setting that lists models.
    pub(crate) fn is_in(&self, names: &BTreeSet<String>) -> bool {
        names.iter().any(|name| self.is_called(name))
    }
}

/// A run that the user has left out of its comparison.
#[derive(Debug, Clone)]
pub(crate) struct LeftOut {
    /// The id of the data set that it would be in.
    pub dataset: String,
    pub model: Model,
}

pub(super) fn group(entries: &[Entry], settings: &Settings) -> (Vec<Dataset>, Vec<LeftOut>) {
    let matched = match_parameters(entries);
    let automatic = automatic_ids(entries, &matched, settings.one_dataset);
    let mut members: Vec<(&String, Vec<Matches>)> = Vec::new();
    for ((entry, matched), id) in entries.iter().zip(&matched).zip(&automatic) {
        let id = entry.settings.dataset.as_ref().unwrap_or(id);
        match members.iter_mut().find(|(known, _)| *known == id) {
            Some((_, runs)) => runs.push((entry, matched)),
            None => members.push((id, vec![(entry, matched)])),
        }
    }
    let all_variables: Vec<_> = members.iter().map(|(_, runs)| variables(runs, settings)).collect();
    let groups = members.iter().zip(&all_variables).map(|((_, runs), variables)| {
        let entries: Vec<&Entry> = runs.iter().map(|(entry, _)| *entry).collect();
        let wished = entries.iter().map(|entry| {
            (entry.settings.name.as_deref().unwrap_or(&entry.info.name), entry.folder.as_str())
        });
        Group { names: distinct_names(&Vec::from_iter(wished)), entries, variables }
    });
    let groups: Vec<Group> = groups.collect();
    let short_names =
        dataset_labels(&Vec::from_iter(members.iter().map(|(id, _)| id.as_str())), &groups);
    let mut all_models: Vec<Vec<Model>> = Vec::new();
    for (((_, runs), group), labels) in members.iter().zip(&groups).zip(labels(&groups)) {
        let named = runs.iter().zip(&group.names).zip(labels);
        all_models.push(named.map(|((run, name), label)| model(run, name, label)).collect());
    }
    share_colours(&mut all_models, entries);
    let (mut datasets, mut left_out) = (Vec::new(), Vec::new());
    let described = all_models.into_iter().zip(all_variables).zip(short_names);
    for ((id, mut runs), ((mut models, mut own), short_name)) in members.into_iter().zip(described)
    {
        let is_out = |(entry, _): &Matches| entry.preferences.left_out;
        // A data set keeps at least one model.
        if runs.iter().any(is_out) && !runs.iter().all(is_out) {
            runs.retain(|run| !is_out(run));
            let out = models.extract_if(.., |model| runs.iter().all(|run| run.0.id != model.run));
            left_out.extend(out.map(|model| LeftOut { dataset: id.clone(), model }));
            own = variables(&runs, settings);
        }
        let name = settings.dataset_names.get(id).cloned().unwrap_or(short_name);
        datasets.push(Dataset { id: id.clone(), name, models, variables: own });
    }
    (datasets, left_out)
}

/// Runs share a data set when they name the same likelihoods. The user's own functions are
/// ignored, since their names say nothing about the data. Runs that name none stay together unless
/// they are plainly unrelated: with no parameter in common, and best fits far apart.
fn automatic_ids(entries: &[Entry], matched: &[Vec<Matched>], one_dataset: bool) -> Vec<String> {
    let are_related = |a: usize, b: usize| {
        let names = |run: usize| matched[run].iter().map(|own| &own.alias.name);
        // A run with no score has no fit to compare, and must not join two that are far apart.
        let are_scored = entries[a].may_have_evidence() && entries[b].may_have_evidence();
        let fits = entries[a].best_ln_like.zip(entries[b].best_ln_like);
        (are_scored && fits.is_none_or(|(a, b)| (a - b).abs() <= FIT_GULF))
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

/// A run with its parameters under their shared names.
type Matches<'a> = (&'a Entry, &'a [Matched<'a>]);

fn model(&(entry, parameters): &Matches, name: &str, label: String) -> Model {
    let columns = &parameters[..entry.info.parameters.len()];
    let sampled = columns.iter().filter(|matched| matched.parameter.is_sampled());
    Model {
        run: entry.id,
        name: name.to_owned(),
        label,
        palette_index: 0,
        colour: entry.settings.colour,
        sampled: sampled.map(|matched| matched.alias.name.clone()).collect(),
        aliases: columns.iter().map(|matched| matched.alias.clone()).collect(),
    }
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
