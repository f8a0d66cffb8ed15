//! Handing the user's formulas to the runs and the data sets.

use super::binding::Binding;
use super::{Measurement, USUAL};
use crate::analysis::{
    Analysis, ColumnId, Dataset, Entry, Outline, Preferences, Presence, Query, Variable,
};
use crate::chain::{Bounds, DerivedColumn, Diagnostic, Prior, Recipe, Weighting};
use crate::formula::{Ends, Program, UNBOUNDED};
use crate::marginals::Marginal;
use crate::prose::text_as_tex;
use std::sync::Arc;

/// The column that stands for a curve's variable. No run has so many.
pub(in crate::analysis) const FREE_VARIABLE: usize = u32::MAX as usize;

/// What the formulas come to for one run.
#[derive(Debug, Clone, Default)]
pub(crate) struct Posed {
    /// What its summaries are computed under.
    pub recipe: Recipe,
    /// Whether it lacks the samples to follow the weighting that is now asked for.
    pub is_outdated: bool,
    /// The curves whose inputs it has, by name.
    pub curves: Vec<(String, Program)>,
    pub measurements: Vec<Measurement>,
    /// The conditions that narrow its prior.
    pub cuts: Vec<String>,
    /// The share of the prior that those keep, if the user has given it.
    pub given_mass: Option<f64>,
    /// The factors of its files that are renormalised, as messages name them.
    pub settled: Vec<String>,
    /// What its prior is multiplied by, besides the cuts whose mass is given.
    pub factor: Program,
    /// Each derived parameter's formula, where the run takes it.
    derived: Vec<Option<Program>>,
    limits: Vec<(Program, Ends)>,
    pub(super) notes: Vec<Diagnostic>,
}

impl Entry {
    /// Whether a message is about a factor of the prior that is now renormalised.
    pub(crate) fn has_settled(&self, message: &str) -> bool {
        let mut rests = self.posed.settled.iter().filter_map(|own| message.strip_prefix(own));
        rests.any(|rest| rest.starts_with(' '))
    }

    /// Whether cuts or renormalised factors do more to a column's prior than move its bounds.
    pub(in crate::analysis) fn is_reshaped(&self, column: usize) -> bool {
        let (kept, factor) = (&self.posed.recipe.weighting.kept, &self.posed.factor);
        let is_bound = kept.columns() == [column]
            && self.posed.settled.is_empty()
            && kept.limits().iter().any(|own| own.0 == Program::column(column));
        !is_bound && [kept, factor].iter().any(|own| own.columns().contains(&column))
    }

    /// A formula's hard limits, as far as they follow from the priors and the cuts.
    pub(in crate::analysis) fn bounds_of(&self, program: &Program) -> Bounds {
        let limits = &self.posed.limits;
        let [lower, upper] = program.ends(&|index| {
            let Some(own) = self.info.parameters.get(index) else { return UNBOUNDED };
            let edited = self.settings.selection.ranges.get(&own.name);
            let bounds = edited.map_or(own.bounds, |range| Bounds::new(range.lower, range.upper));
            bounds.limited(&Program::column(index), limits).ends()
        });
        Bounds::new(lower, upper).limited(program, limits)
    }

    /// Takes on the formulas as they are bound to the run with this index, with these measurements.
    fn pose(&mut self, run: usize, binding: &Binding, preferences: &Preferences, added: &[usize]) {
        let old = std::mem::take(&mut self.posed);
        let mut weighting = self.take_cuts(run, binding);
        for (measurement, programs) in added.iter().map(|&at| &binding.measurements[at]) {
            self.posed.measurements.push((*measurement).clone());
            match &programs[run] {
                Ok(program) => weighting.ln_like = weighting.ln_like.joined("+", program),
                Err(name) => {
                    weighting.refusal = Some(format!(
                        "It has no {name}, so the measurement of {} cannot weigh it. If it holds \
                         {name} fixed, give the value (--fix).",
                        measurement.formula
                    ));
                }
            }
        }
        self.take_factors(&weighting.kept, preferences);
        let mut derived: Vec<DerivedColumn> = Vec::new();
        for (definition, programs, have_it) in &binding.derived {
            let program = programs[run].clone().ok();
            if have_it[run] && program.is_some() {
                let name = &definition.name;
                let message =
                    format!("It has {name} already, which is used in place of the formula.");
                self.posed.notes.push(Diagnostic::note("formula-unused", message));
            }
            let program = program.filter(|_| !have_it[run]);
            if let Some(program) = program.as_ref().filter(|own| own.constant().is_none()) {
                let (given, found) = (definition.bounds, self.bounds_of(program));
                let bounds = Bounds {
                    lower: given.lower.or(found.lower),
                    upper: given.upper.or(found.upper),
                };
                derived.push((definition.name.clone(), program.clone(), bounds));
            }
            self.posed.derived.push(program);
        }
        let curves = binding.curves.iter();
        let curves =
            curves.filter_map(|(own, all)| Some((own.name.clone(), all[run].clone().ok()?)));
        self.posed.curves = curves.collect();
        self.adopt(Recipe { derived, weighting }, old);
    }

    fn take_cuts(&mut self, run: usize, binding: &Binding) -> Weighting {
        let mut weighting = Weighting::default();
        for (condition, programs) in &binding.cuts {
            match programs[run].as_ref().map(|program| (program, program.constant())) {
                Ok((program, None)) => {
                    weighting.kept = weighting.kept.joined("and", program);
                    self.posed.cuts.push((*condition).to_owned());
                }
                Ok((_, Some(1.0))) => {}
                Ok(_) => {
                    weighting.refusal = Some(format!(
                        "Its fixed values fail the cut {condition}, so none of its prior is left. \
                         Change the cut, or leave the model out (--leave-out)."
                    ));
                }
                Err(name) => {
                    let message = format!(
                        "It has no {name}, so the cut {condition} leaves it as it is. If it holds \
                         {name} fixed, give the value (--fix)."
                    );
                    self.posed.notes.push(Diagnostic::warning("cut-unused", message));
                }
            }
        }
        weighting
    }

    /// Whether every parameter of a factor can be drawn from its prior.
    fn can_average(&self, factor: &Program) -> bool {
        factor.columns().iter().all(|&index| {
            self.info.parameters.get(index).is_some_and(|own| match own.prior {
                Some(Prior::Flat | Prior::Gaussian { .. }) => true,
                _ => self.facts.log_uniform.contains(&own.name),
            })
        })
    }

    /// Whether its sampler made a cut that the prior could be renormalised for, and is not.
    pub(crate) fn can_be_renormalised(&self) -> bool {
        self.facts.factors.iter().any(|(subject, factor)| {
            factor.is_condition()
                && self.can_average(factor)
                && !self.posed.settled.contains(subject)
        })
    }

    /// An external prior is renormalised, unless the user has typed in a corrected ln Z. A cut that
    /// the sampler made counts as zero likelihood, and is renormalised only on request. Either goes
    /// with a cut that shares a parameter with it, since the two have no masses of their own.
    fn take_factors(&mut self, kept: &Program, preferences: &Preferences) {
        let is_wanted = |factor: &Program| match factor.is_condition() {
            true => preferences.renormalise,
            false => self.settings.typed_evidence.is_none(),
        };
        let factors = self.facts.factors.iter();
        let mut left =
            Vec::from_iter(factors.map(|own| (own, is_wanted(&own.1) && self.can_average(&own.1))));
        let posed = &mut self.posed;
        let given = self.preferences.prior_masses.get(&preferences.all_cuts()).copied();
        posed.given_mass = given.filter(|mass| *mass > 0.0 && *mass <= 1.0 && !kept.is_empty());
        posed.factor = if posed.given_mass.is_some() { Program::default() } else { kept.clone() };
        posed.limits =
            left.iter().flat_map(|(own, _)| own.1.limits()).chain(kept.limits()).collect();
        while let Some(at) = left.iter().position(|((_, factor), is_wanted)| {
            let used = posed.factor.columns();
            *is_wanted || factor.columns().iter().any(|own| used.contains(own))
        }) {
            let ((subject, factor), _) = left.remove(at);
            posed.factor = std::mem::take(&mut posed.factor).joined("*", factor);
            posed.settled.push(subject.clone());
        }
    }

    /// Drops the summaries that a new recipe outdates. Without samples they cannot be computed
    /// again, so they stay, and so do the places of their columns.
    fn adopt(&mut self, recipe: Recipe, old: Posed) {
        let is_reweighted = recipe.weighting != old.recipe.weighting;
        if !self.has_samples {
            self.posed.is_outdated = is_reweighted;
            self.posed.recipe = old.recipe;
            let known = &mut self.posed.recipe.derived;
            for column in recipe.derived {
                known.extend(Some(column).filter(|column| !known.contains(column)));
            }
            return;
        }
        if recipe != old.recipe || self.posed.curves != old.curves {
            let same = recipe.derived.iter().zip(&old.recipe.derived).take_while(|(a, b)| a == b);
            let unchanged = self.info.parameters.len() + same.count();
            let mut measures = std::mem::take(&mut self.measures);
            self.forget(&|query| match query {
                Query::Learned | Query::BurnInScan | Query::Trace(None) => false,
                Query::Trace(Some(index)) => index >= unchanged,
                Query::Marginal(x) => is_reweighted || x.index >= unchanged,
                Query::Joint(x, y) | Query::Scatter(x, y) => {
                    is_reweighted || x.index.max(y.index) >= unchanged
                }
                Query::Overview | Query::HarmonicTerms => is_reweighted,
                Query::Walls | Query::Rows => true,
            });
            // A measurement that is dragged would leave a ratio behind at each step.
            let is_dragged = is_reweighted && self.id.is_measured();
            measures.retain(|key, _| key.is_of_rows_as_sampled() && !is_dragged);
            self.measures = measures;
        }
        self.posed.recipe = recipe;
    }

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
