//! Handing the user's formulas to one run.

use super::Measurement;
use super::binding::Binding;
use crate::analysis::{Entry, Preferences, Query};
use crate::chain::{Bounds, DerivedColumn, Diagnostic, Prior, Recipe, Weighting};
use crate::formula::{Ends, Program, UNBOUNDED};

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
    /// Each derived parameter's formula, unless the run lacks an input or has such a column.
    pub(super) derived: Vec<Option<Program>>,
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
    pub(super) fn pose(
        &mut self,
        run: usize,
        binding: &Binding,
        preferences: &Preferences,
        added: &[usize],
    ) {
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
        for (definition, programs, known) in &binding.derived {
            let program = programs[run].clone().ok();
            if known[run].is_some() && program.is_some() {
                let name = &definition.name;
                let message =
                    format!("It has {name} already, which is used in place of the formula.");
                self.posed.notes.push(Diagnostic::note("formula-unused", message));
            }
            let program = match &known[run] {
                Some(own) => own.constant().map(Program::number),
                None => program,
            };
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
}
