//! What the formulas add to the data sets: derived parameters, and data sets with measurements.

use super::USUAL;
use super::binding::Binding;
use crate::analysis::{
    Analysis, ColumnId, Dataset, Entry, Outline, Preferences, Presence, Variable,
};
use crate::formula::Program;
use crate::marginals::Marginal;
use crate::prose::text_as_tex;
use std::sync::Arc;

impl Entry {
    /// What the derived parameter with this index and name is in the run.
    fn presence_of(&self, at: usize, name: &str) -> Presence {
        let fixed = self.settings.fixed.get(name).copied();
        let program = self.posed.derived[at].as_ref();
        if let Some(value) = fixed.or_else(|| program?.constant()).filter(|own| own.is_finite()) {
            return Presence::Fixed(Arc::new(Marginal::point(value)));
        }
        let columns = &self.posed.recipe.derived;
        let place = columns.iter().position(|own| own.0 == name && Some(&own.1) == program);
        place.map_or(Presence::Absent, |place| Presence::Column {
            run: self.id,
            id: ColumnId { index: self.info.parameters.len() + place, scale: 1.0 },
            sampled: false,
            bounds: columns[place].2,
        })
    }

    /// Becomes `source` over again, but for its summaries.
    fn follow(&mut self, source: &Self) {
        if (self.readings, &self.info, &self.files)
            != (source.readings, &source.info, &source.files)
            || self.settings.selection != source.settings.selection
        {
            self.forget(&|_| true);
            (self.info, self.facts) = (source.info.clone(), source.facts.clone());
            (self.files, self.best_ln_like) = (source.files.clone(), source.best_ln_like);
        }
        if self.has_samples != source.has_samples {
            self.asked.clear();
        }
        (self.settings, self.preferences) = (source.settings.clone(), source.preferences.clone());
        (self.readings, self.has_samples) = (source.readings, source.has_samples);
        // A colour would be that of both data sets where they are overlaid.
        (self.smoothing, self.settings.colour) = (source.smoothing, None);
    }

    fn measured_copy(&self) -> Self {
        let (info, facts, files) = (self.info.clone(), self.facts.clone(), self.files.clone());
        let (best_ln_like, path) = (self.best_ln_like, self.path.clone());
        let outline = Outline { info, facts, files, best_ln_like, path, ..Outline::default() };
        Self::new(self.id.measured(), &self.folder, outline, self.settings.clone(), None)
    }
}

impl Analysis {
    /// Adds the derived parameters and the measured data sets to those that the runs have just been
    /// grouped into.
    pub(in crate::analysis) fn pose_questions(&mut self) {
        let preferences = self.preferences.clone();
        let binding = Binding::of(&self.entries, &self.datasets, &preferences);
        for (run, entry) in self.entries.iter_mut().enumerate() {
            entry.pose(run, &binding, &preferences, &[]);
        }
        let mut datasets = std::mem::take(&mut self.datasets);
        let measured =
            datasets.iter().filter_map(|own| self.measured_set(own, &binding, &preferences));
        let measured: Vec<Dataset> = measured.collect();
        for entry in &mut self.measured_entries {
            // Its run may have gone, and with it the worker that its requests were sent to.
            let is_in_use =
                measured.iter().flat_map(|own| &own.models).any(|own| own.run == entry.id);
            if entry.has_samples && !is_in_use {
                entry.forget(&|_| true);
            }
        }
        datasets.extend(measured);
        for dataset in datasets.iter_mut().filter(|_| preferences.has_formulas()) {
            self.add_variables(dataset, &binding);
        }
        (self.datasets, self.faults) = (datasets, binding.faults);
    }

    /// Keeps measurements with the data sets that have new ids. `renamed` has the old and the new.
    pub(in crate::analysis) fn move_measurements(&mut self, renamed: &[(&String, &String)]) {
        for id in self.preferences.measurements.iter_mut().map(|own| &mut own.dataset) {
            renamed.iter().find(|own| own.0 == id).inspect(|own| id.clone_from(own.1));
        }
        let shown = &mut self.settings.dataset;
        let found = renamed.iter().find(|own| *shown == Some(Dataset::measured_id(own.0)));
        found.inspect(|own| *shown = Some(Dataset::measured_id(own.1)));
    }

    /// A data set with its measurements, if it has any.
    fn measured_set(
        &mut self,
        dataset: &Dataset,
        binding: &Binding,
        preferences: &Preferences,
    ) -> Option<Dataset> {
        let all = &binding.measurements;
        let added: Vec<usize> =
            (0..all.len()).filter(|&at| all[at].0.dataset == dataset.id).collect();
        added.first()?;
        let id = Dataset::measured_id(&dataset.id);
        let name = added
            .iter()
            .fold(dataset.name.clone(), |name, &at| format!("{name} + {}", all[at].0.equation()));
        let name = self.settings.dataset_names.get(&id).cloned().unwrap_or(name);
        let mut measured = Dataset { id, name, ..dataset.clone() };
        for model in &mut measured.models {
            let run = self.entries.iter().position(|entry| entry.id == model.run)?;
            model.run = model.run.measured();
            if self.measured_entries.iter().all(|entry| entry.id != model.run) {
                self.measured_entries.push(self.entries[run].measured_copy());
            }
            let entry = self.measured_entries.iter_mut().find(|entry| entry.id == model.run)?;
            entry.follow(&self.entries[run]);
            entry.pose(run, binding, preferences, &added);
        }
        for presence in measured.variables.iter_mut().flat_map(|own| &mut own.presence) {
            if let Presence::Column { run, .. } = presence {
                *run = run.measured();
            }
        }
        Some(measured)
    }

    /// Narrows a data set's bounds to the cuts, and adds the derived parameters that it can have.
    fn add_variables(&self, dataset: &mut Dataset, binding: &Binding) {
        let entries: Vec<&Entry> =
            dataset.models.iter().filter_map(|own| self.entry(own.run)).collect();
        for variable in &mut dataset.variables {
            for (presence, entry) in variable.presence.iter_mut().zip(&entries) {
                if let Presence::Column { id, bounds, .. } = presence {
                    *bounds = entry.bounds_of(&Program::column(id.index)).scaled(id.scale);
                }
            }
        }
        for (at, (definition, ..)) in binding.derived.iter().enumerate() {
            let name = &definition.name;
            let presence: Vec<Presence> =
                entries.iter().map(|own| own.presence_of(at, name)).collect();
            match dataset.variables.iter_mut().find(|own| own.name == *name) {
                Some(known) => {
                    let lacking = known.presence.iter_mut().zip(presence);
                    lacking.filter(|(old, _)| !old.is_present()).for_each(|(old, new)| *old = new);
                }
                None if presence.iter().any(Presence::is_present) => {
                    let usual = USUAL.iter().find(|own| own.0 == name).map(|own| own.2.to_owned());
                    let latex = self.settings.figure.labels.get(name).cloned().or(usual);
                    let latex = latex.unwrap_or_else(|| text_as_tex(name));
                    dataset.variables.push(Variable { name: name.clone(), latex, presence });
                }
                None => {}
            }
        }
    }
}
