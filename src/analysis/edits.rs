//! The ways to change an analysis. The page, links and the front door all go through these.

use super::matching::refused_alias;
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
            self.forget(Query::is_smoothed);
        }
        self.regroup();
    }

    /// Changes one run's settings, and drops the summaries that this outdates.
    /// The selection stays as it is if the run lacks its samples.
    pub fn edit_run(&mut self, id: RunId, change: impl FnOnce(&mut RunSettings)) {
        let Some(entry) = self.entry_mut(id.source()) else { return };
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
        let name = (!name.is_empty()).then(|| name.to_owned());
        self.renaming(|analysis| analysis.edit_run(id, |settings| settings.name = name));
    }

    /// Makes a change that may rename models, such as a new name or a move. Each model's prior
    /// weight and other settings follow it.
    pub(crate) fn renaming(&mut self, change: impl FnOnce(&mut Self)) {
        let then = self.namings();
        change(self);
        self.follow_names(&then);
    }

    /// The runs of the same model as this one, in every data set.
    #[cfg(target_arch = "wasm32")]
    pub(crate) fn runs_of_model(&self, run: RunId) -> Vec<RunId> {
        let own =
            self.all_models().find(|model| model.run == run.source()).map(|own| own.palette_index);
        self.all_models()
            .filter(|model| Some(model.palette_index) == own)
            .map(|own| own.run)
            .collect()
    }

    /// Changes the preferences.
    pub(crate) fn prefer(&mut self, change: impl FnOnce(&mut Preferences)) {
        change(&mut self.preferences);
        self.regroup();
    }

    /// Changes one run's preferences.
    pub(crate) fn prefer_for(&mut self, id: RunId, change: impl FnOnce(&mut RunPreferences)) {
        if let Some(entry) = self.entry_mut(id.source()) {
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
        if settings.aliases != self.settings.aliases
            && let Some((own, name)) = refused_alias(&self.info, settings)
        {
            let run = &self.info.name;
            return Err(format!(
                "{own} cannot be called {name}, because {run} has another parameter of that name. \
                 Give that one a new name too"
            ));
        }
        match settings.selection != self.settings.selection && !self.has_samples {
            true => Err(needs_samples("another burn-in, prior range or choice of files")),
            false => Ok(()),
        }
    }
}

pub(super) fn needs_samples(change: &str) -> String {
    format!("{change} needs the samples, and this analysis holds results only")
}
