//! The ways to change an analysis. The page, links and the front door all go through these.

use super::{Analysis, Entry, Preferences, Query, RunId, RunPreferences, RunSettings, Settings};

impl Analysis {
    /// Changes the settings, and drops the summaries that this outdates.
    /// Smoothing stays as it is while any run lacks its samples.
    pub fn edit(&mut self, change: impl FnOnce(&mut Settings)) {
        let smoothing = self.settings.smoothing;
        change(&mut self.settings);
        if !self.has_all_samples() {
            self.settings.smoothing = smoothing;
        }
        if self.settings.smoothing != smoothing {
            self.forget(|query| matches!(query, Query::Marginal(_) | Query::Joint(..)));
        }
        self.regroup();
    }

    /// Changes one run's settings, and drops the summaries that this outdates.
    /// The selection stays as it is if the run lacks its samples.
    pub fn edit_run(&mut self, id: RunId, change: impl FnOnce(&mut RunSettings)) {
        let Some(entry) = self.entry_mut(id) else { return };
        let selection = entry.settings.selection.clone();
        change(&mut entry.settings);
        if !entry.has_samples {
            entry.settings.selection = selection;
        } else if entry.settings.selection != selection {
            entry.forget(&|_| true);
        }
        self.regroup();
    }

    /// Renames a run's model, whose prior weight and other settings follow it. An empty name
    /// restores that of the files.
    pub fn rename_model(&mut self, id: RunId, name: &str) {
        let name_of = |analysis: &Self| {
            let mut models = analysis.datasets().iter().flat_map(|dataset| &dataset.models);
            models.find(|model| model.run == id).map(|model| model.name.clone())
        };
        let old = name_of(self);
        self.edit_run(id, |settings| settings.name = (!name.is_empty()).then(|| name.to_owned()));
        if let (Some(old), Some(new)) = (old, name_of(self)) {
            self.settings.copy_model_settings(&old, &new);
        }
    }

    /// Changes the preferences.
    pub(crate) fn prefer(&mut self, change: impl FnOnce(&mut Preferences)) {
        change(&mut self.preferences);
        self.regroup();
    }

    /// Changes one run's preferences.
    pub(crate) fn prefer_for(&mut self, id: RunId, change: impl FnOnce(&mut RunPreferences)) {
        if let Some(entry) = self.entry_mut(id) {
            change(&mut entry.preferences);
        }
        self.regroup();
    }

    /// Says why settings from outside cannot be taken, if they cannot.
    pub(crate) fn admit(&self, settings: &Settings) -> Result<(), String> {
        settings.check()?;
        match settings.smoothing != self.settings.smoothing && !self.has_all_samples() {
            true => Err(needs_samples("another smoothing")),
            false => Ok(()),
        }
    }
}

impl Entry {
    /// Says why settings from outside cannot be taken for this run, if they cannot.
    pub(crate) fn admit(&self, settings: &RunSettings) -> Result<(), String> {
        settings.check()?;
        match settings.selection != self.settings.selection && !self.has_samples {
            true => Err(needs_samples("another burn-in, prior range or choice of files")),
            false => Ok(()),
        }
    }
}

fn needs_samples(change: &str) -> String {
    format!("{change} needs the samples, and this analysis holds results only")
}
