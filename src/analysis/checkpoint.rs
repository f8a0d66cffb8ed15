//! The state of an analysis without its summaries, to which undo and redo return.

use super::palette::Look;
use super::saved::Original;
use super::{Analysis, Entry, Preferences, RunId, RunPreferences, RunSettings, Settings};
use std::sync::Arc;

/// One reading of a run: its id and [`Entry::readings`].
pub(crate) type Reading = (RunId, u32);

/// Which runs there were, and all that the user had chosen.
#[derive(Clone, Default)]
pub(crate) struct Checkpoint {
    settings: Settings,
    preferences: Preferences,
    runs: Vec<RunState>,
    original: Option<Arc<Original>>,
}

#[derive(Clone)]
struct RunState {
    reading: Reading,
    settings: RunSettings,
    preferences: RunPreferences,
    label: Option<String>,
    look: Option<Look>,
}

impl Checkpoint {
    pub fn readings(&self) -> impl Iterator<Item = Reading> {
        self.runs.iter().map(|run| run.reading)
    }

    /// Whether the analysis has been edited since. Showing another data set is no edit.
    pub fn differs_from(&self, analysis: &Analysis) -> bool {
        let settings =
            Settings { dataset: self.settings.dataset.clone(), ..analysis.settings.clone() };
        let is_same = |(then, now): (&RunState, &Entry)| {
            (&then.settings, &then.preferences) == (&now.settings, &now.preferences)
        };
        !(self.readings().eq(analysis.entries.iter().map(Entry::reading))
            && (&self.settings, &self.preferences) == (&settings, &analysis.preferences)
            && self.runs.iter().zip(&analysis.entries).all(is_same))
    }
}

impl Entry {
    pub(crate) fn reading(&self) -> Reading {
        (self.id, self.readings)
    }

    /// A copy to bring back later, without the summaries that its samples can give again.
    pub(crate) fn set_aside(&self) -> Self {
        let mut entry = self.clone();
        entry.forget(&|_| self.has_samples);
        entry
    }
}

impl Analysis {
    pub(crate) fn checkpoint(&self) -> Checkpoint {
        let state = |entry: &Entry| RunState {
            reading: entry.reading(),
            settings: entry.settings.clone(),
            preferences: entry.preferences.clone(),
            label: entry.label.clone(),
            look: entry.look,
        };
        Checkpoint {
            settings: self.settings.clone(),
            preferences: self.preferences.clone(),
            runs: self.entries.iter().map(state).collect(),
            original: self.original.clone(),
        }
    }

    /// Goes back or forward to a checkpoint. `returning` are those of its runs that are not here.
    pub(crate) fn return_to(&mut self, checkpoint: &Checkpoint, returning: Vec<Entry>) {
        self.entries.retain(|entry| checkpoint.readings().any(|own| own == entry.reading()));
        self.forget_wants();
        self.edit(|settings| settings.clone_from(&checkpoint.settings));
        for entry in returning {
            self.entries.insert(self.entries.partition_point(|other| other.id < entry.id), entry);
        }
        for then in &checkpoint.runs {
            let id = then.reading.0;
            let Some(entry) = self.entry_mut(id) else { continue };
            (entry.label, entry.look) = (then.label.clone(), then.look);
            if (&entry.settings, &entry.preferences) != (&then.settings, &then.preferences) {
                self.edit_run(id, |settings| settings.clone_from(&then.settings));
                self.prefer_for(id, |preferences| preferences.clone_from(&then.preferences));
            }
        }
        self.prefer(|preferences| preferences.clone_from(&checkpoint.preferences));
        let is_whole = self.entries.len() == checkpoint.runs.len();
        self.original = checkpoint.original.clone().filter(|_| is_whole);
    }
}
