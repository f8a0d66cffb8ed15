//! The notes under tables of limits: what the numbers alone do not tell.

use super::table::{Cell, Table};
use super::tex;
use super::wording::{self, UNRELIABLE, listed, model_labels};
use crate::analysis::{Comparison, Dataset, Variable, percent};
use crate::averaging::Constraint;

/// Sentences about parameters. Those that say the same of several are joined.
#[derive(Default)]
pub(super) struct Remarks(Vec<(Vec<String>, String)>);

impl Remarks {
    fn add(&mut self, variable: &Variable, remark: String) {
        let label = tex::plain(&variable.latex);
        match self.0.iter_mut().find(|(_, known)| *known == remark) {
            Some((labels, _)) if labels.contains(&label) => {}
            Some((labels, _)) => labels.push(label),
            None => self.0.push((vec![label], remark)),
        }
    }

    pub fn absence(&mut self, dataset: &Dataset, variable: &Variable) {
        let with = model_labels(dataset, &|model| variable.presence[model].is_present());
        match with.len() {
            count if count == dataset.models.len() => {}
            1 => self
                .add(variable, format!("only in {}, so the average is that model's own.", with[0])),
            _ => self.add(
                variable,
                format!("averaged over {} alone; absent from the rest.", listed(&with)),
            ),
        }
    }

    pub fn modes(&mut self, variable: &Variable, constraint: &Constraint, subject: &str) {
        if constraint.separate_modes {
            self.add(
                variable,
                format!("{subject} has separate modes, which one interval describes poorly."),
            );
        }
    }

    pub fn point_masses(
        &mut self,
        variable: &Variable,
        constraint: &Constraint,
        with_probability: bool,
    ) {
        for mass in constraint.point_masses.iter().filter(|_| constraint.sd > 0.0) {
            let alone = Constraint { mean: mass.value, sd: 0.0, ..constraint.clone() };
            let value = tex::plain(&alone.mean_and_sd_latex());
            let size = if with_probability {
                format!(" of {}", percent(mass.probability))
            } else {
                String::new()
            };
            self.add(variable, format!("the average includes a point mass{size} at {value}, from the models that fix it there."));
        }
    }

    pub fn notes(self) -> Vec<String> {
        self.0
            .into_iter()
            .map(|(labels, remark)| format!("{}: {remark}", listed(&labels)))
            .collect()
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

/// Says why a data set has no average, or that its average is unreliable.
pub(super) fn caution(table: &mut Table, dataset: &Dataset, comparison: &Comparison) {
    let note = match wording::dagger(comparison) {
        "" if wording::lacks_evidence(comparison) => wording::why_no_average(dataset, comparison),
        "" => return,
        _ => UNRELIABLE.into(),
    };
    if !table.notes.contains(&note) {
        table.notes.push(note);
    }
}
