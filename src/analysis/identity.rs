//! Which run is which, while runs come and go and their places and names change.

use super::{Analysis, Entry, Model, RunId};
use crate::prose::hexadecimal;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// The length of a tag in bytes: short in a link, and seldom shared by chance among a hundred runs.
const TAG_BYTES: usize = 3;

/// What the settings call a run at one moment.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Naming {
    /// See [`Entry::tag`].
    pub tag: String,
    /// Its model's key and name.
    names: [String; 2],
    /// The id of its data set, unless the user chose that.
    dataset: Option<String>,
}

/// A tag made from what the run's files hold, and that none of the `others` has.
pub(super) fn fresh_tag(entry: &Entry, others: &[Entry]) -> String {
    let files = entry.files.iter().map(|file| format!("{} {}", file.name, file.rows));
    let best_fit = entry.best_ln_like.unwrap_or_default().to_string();
    let mut hash = Sha256::new();
    for part in [entry.folder.clone(), entry.info.name.clone(), best_fit].into_iter().chain(files) {
        hash.update(part + "\n");
    }
    loop {
        let tag = hexadecimal(&hash.clone().finalize()[..TAG_BYTES]);
        if others.iter().all(|other| other.tag != tag) {
            return tag;
        }
        hash.update(tag);
    }
}

impl Analysis {
    /// What each run is called now, in the order of [`Self::entries`].
    pub(crate) fn namings(&self) -> Vec<Naming> {
        let naming = |entry: &Entry| {
            let (dataset, model) = self.model_of(entry.id)?;
            Some(Naming {
                tag: entry.tag.clone(),
                names: [model.key(), model.name.clone()],
                dataset: entry.settings.dataset.is_none().then(|| dataset.to_owned()),
            })
        };
        self.entries.iter().filter_map(naming).collect()
    }

    /// The id of a run's data set, and its model there, whether it is left out or not.
    pub(super) fn model_of(&self, run: RunId) -> Option<(&str, &Model)> {
        let sets = self.datasets().iter();
        let compared = sets.flat_map(|set| set.models.iter().map(|model| (set.id.as_str(), model)));
        let left_out = self.left_out().iter().map(|out| (out.dataset.as_str(), &out.model));
        compared.chain(left_out).find(|(_, model)| model.run == run)
    }

    /// Moves the settings that were made while the runs went by `then` to their present names.
    pub(crate) fn follow_names(&mut self, then: &[Naming]) {
        let now = self.namings();
        let earlier = |new| Some((then.iter().find(|old| has_same_tag(old, new))?, new));
        let pairs: Vec<(&Naming, &Naming)> = now.iter().filter_map(earlier).collect();
        let renamed = pairs.iter().flat_map(|(old, new)| old.names.iter().zip(&new.names));
        let renamed: Vec<_> = renamed.filter(|(old, new)| old != new).collect();
        let before = self.settings.clone();
        for &(_, name) in &renamed {
            let had_it = |run: &Naming| run.names.contains(name);
            // What was set for a run that has gone does not pass on with its name.
            if then.iter().any(had_it) && !pairs.iter().any(|(old, _)| had_it(old)) {
                self.settings.forget_model(name);
            }
        }
        for (old, new) in renamed {
            self.settings.copy_model_settings(&before, old, new);
        }
        let moves =
            pairs.iter().filter_map(|(old, new)| old.dataset.as_ref().zip(new.dataset.as_ref()));
        self.follow_datasets(&moves.collect::<Vec<_>>());
    }

    /// Follows each data set that has the same runs under a new id. `moves` has each run's old and
    /// new id.
    fn follow_datasets(&mut self, moves: &[(&String, &String)]) {
        let is_whole = |own: &&(&String, &String)| {
            own.0 != own.1 && moves.iter().all(|other| (other.0 == own.0) == (other.1 == own.1))
        };
        let renamed: Vec<_> = moves.iter().filter(is_whole).copied().collect();
        if renamed.is_empty() {
            return;
        }
        let before = self.settings.clone();
        for &(old, new) in &renamed {
            let settings = &mut self.settings;
            match before.dataset_names.get(old) {
                Some(name) => settings.dataset_names.insert(new.clone(), name.clone()),
                None => settings.dataset_names.remove(new),
            };
            match before.figure.overlaid.contains(old) {
                true => settings.figure.overlaid.insert(new.clone()),
                false => settings.figure.overlaid.remove(new),
            };
        }
        let placements = self.entries.iter_mut().map(|entry| &mut entry.settings.dataset);
        let ids = placements.chain([&mut self.settings.dataset]).flatten();
        for id in ids.chain(self.preferences.tensions.iter_mut().flatten()) {
            if let Some((_, new)) = renamed.iter().find(|(old, _)| *old == id) {
                id.clone_from(new);
            }
        }
        self.move_measurements(&renamed);
        self.regroup();
    }

    /// Gives back the labels that the runs had from their paths `then`, which a rival that has
    /// gone no longer tells apart.
    pub(super) fn keep_labels(&mut self, then: &[Naming]) {
        let mut changed = false;
        for new in self.namings() {
            let old =
                then.iter().find(|old| has_same_tag(old, &new) && old.names[0] != new.names[0]);
            let entry = self.entries.iter_mut().find(|entry| entry.tag == new.tag);
            let entry =
                entry.filter(|entry| !entry.path.is_empty() && entry.settings.name.is_none());
            if let Some((old, entry)) = old.zip(entry) {
                (entry.label, changed) = (Some(old.names[0].clone()), true);
            }
        }
        if changed {
            self.regroup();
        }
    }
}

fn has_same_tag(a: &Naming, b: &Naming) -> bool {
    a.tag == b.tag
}
