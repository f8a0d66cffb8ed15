//! The notes under tables: what the numbers alone do not tell.

use super::wording::{self, UNRELIABLE, model_labels};
use super::{Cell, Table};
use crate::analysis::statistics::shapes;
use crate::analysis::{Analysis, Comparison, Dataset, Presence, Variable};
use crate::averaging::{Constraint, PointMass};
use crate::chain::Code;
use crate::prose::{listed, percent};
use crate::tex;

/// Sentences about models or parameters, each given once with all that it holds for.
#[derive(Default)]
pub(super) struct Remarks(Vec<(&'static str, String, Vec<String>)>);

impl Remarks {
    /// Adds a sentence about `who`. `mark` goes in front.
    pub fn add(&mut self, mark: &'static str, who: &str, sentence: &str) {
        match self.0.iter_mut().find(|known| known.0 == mark && known.1 == sentence) {
            Some((.., names)) if names.iter().any(|name| name == who) => {}
            Some((.., names)) => names.push(who.into()),
            None => self.0.push((mark, sentence.into(), vec![who.into()])),
        }
    }

    /// Adds why probabilities are missing or marked. `place` follows each model's name.
    pub fn explain(&mut self, dataset: &Dataset, comparison: &Comparison, place: &str) {
        for (index, model) in dataset.models.iter().enumerate() {
            let who = format!("{}{place}", model.label);
            if let Some(Err(absence)) = &comparison.evidence[index] {
                self.add("", &who, &absence.message);
            }
            for concern in comparison.concerns(index) {
                self.add("† ", &who, &concern.message);
            }
        }
    }

    /// Adds the cuts on priors, and whether the evidences are renormalised for them.
    pub fn cuts(&mut self, analysis: &Analysis, dataset: &Dataset, place: &str) {
        for model in &dataset.models {
            let Some(entry) = analysis.entry(model.run) else { continue };
            let who = format!("{}{place}", model.label);
            let told = entry.info.diagnostics.iter().filter(|_| dataset.models.len() > 1);
            for cut in told.filter(|own| own.is(Code::PriorCut) && !entry.has_settled(&own.message))
            {
                self.add("", &who, &cut.message);
            }
            analysis.cut_remark(entry).inspect(|remark| self.add("", &who, remark));
        }
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|(mark, sentence, names)| format!("{mark}{}: {sentence}", listed(names)))
    }

    fn about(&mut self, variable: &Variable, sentence: &str) {
        self.add("", &tex::plain(&variable.latex), sentence);
    }

    pub fn absence(&mut self, dataset: &Dataset, variable: &Variable) {
        let with = model_labels(dataset, &|model| variable.presence[model].is_present());
        match with.len() {
            count if count == dataset.models.len() => {}
            1 => self.about(
                variable,
                &format!("only in {}, so the average is that model's own.", with[0]),
            ),
            _ => self.about(
                variable,
                &format!("averaged over {} alone; absent from the rest.", listed(&with)),
            ),
        }
    }

    /// Says if a parameter is periodic, discrete, heavy-tailed or logarithmic.
    pub fn shape(&mut self, analysis: &Analysis, dataset: &Dataset, variable: &Variable) {
        shapes::remarks(analysis, dataset, variable)
            .iter()
            .for_each(|own| self.about(variable, own));
    }

    /// Names the models in which a parameter's limits tell of its prior more than of the data.
    pub fn prior_dominance(&mut self, analysis: &Analysis, dataset: &Dataset, variable: &Variable) {
        let place = match model_labels(dataset, &|at| analysis.is_prior_dominated(variable, at)) {
            models if models.is_empty() => return,
            models if models.len() == dataset.models.len() => String::new(),
            models => format!(" in {}", listed(&models)),
        };
        self.about(variable, &format!("prior-dominated{place}, so not measured by these data."));
    }

    pub fn modes(&mut self, variable: &Variable, constraint: &Constraint, subject: &str) {
        if constraint.separate_modes {
            self.about(
                variable,
                &format!("{subject} has separate modes, which one interval describes poorly."),
            );
        }
    }

    pub fn point_masses(
        &mut self,
        variable: &Variable,
        constraint: &Constraint,
        with_probability: bool,
    ) {
        // A discrete parameter's values have a remark of their own.
        let is_fixed = |mass: &&PointMass| {
            let mut values = variable.presence.iter().filter_map(Presence::fixed);
            constraint.sd > 0.0
                && values.any(|value| (value - mass.value).abs() <= 1e-9 * value.abs())
        };
        for mass in constraint.point_masses.iter().filter(is_fixed) {
            let alone = Constraint { mean: mass.value, sd: 0.0, ..constraint.clone() };
            let value = tex::plain(&alone.mean_and_sd_latex());
            let size = if with_probability {
                format!(" of {}", percent(mass.probability))
            } else {
                String::new()
            };
            self.about(variable, &format!("the average includes a point mass{size} at {value}, from the models that fix it there."));
        }
    }
}

/// Explains the dash, if the table has one.
pub(super) fn dash_note(table: &mut Table) {
    if table
        .rows
        .iter()
        .flatten()
        .any(|cell| matches!(cell, Cell::Math(formula) if formula == "---"))
    {
        table.notes.push(
            "A dash means that the data do not constrain the parameter within its prior.".into(),
        );
    }
}

/// [`Remarks::cuts`] on their own.
pub(crate) fn cut_notes(analysis: &Analysis, dataset: &Dataset) -> Vec<String> {
    let mut remarks = Remarks::default();
    remarks.cuts(analysis, dataset, "");
    remarks.notes().collect()
}

/// Says why a data set has no average, what its marks mean, and which priors are cut.
pub(super) fn caution(
    table: &mut Table,
    analysis: &Analysis,
    dataset: &Dataset,
    comparison: &Comparison,
) {
    let notes = [
        wording::lacks_evidence(comparison).then(|| wording::why_no_average(dataset, comparison)),
        wording::not_weighed(dataset, comparison),
        wording::has_marks(analysis, dataset, comparison).then(|| UNRELIABLE.into()),
    ];
    for note in notes.into_iter().flatten().chain(cut_notes(analysis, dataset)) {
        if !table.notes.contains(&note) {
            table.notes.push(note);
        }
    }
}
