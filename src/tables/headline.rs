//! The answer in a sentence.

use super::Cell;
use super::wording::{average_dagger, not_weighed};
use crate::analysis::{Analysis, Comparison, Dataset, Variable};
use crate::prose::{level, percent};

/// Less probable models than these are counted, not named.
const MODELS_NAMED: usize = 4;

/// A data set's model probabilities and its leading constraint, as in
/// "EDE 99.8%, ΛCDM 0.2%. Averaged over both, H₀ = 74.0 ± 1.4."
pub fn headline(analysis: &Analysis, dataset: &Dataset) -> Vec<Cell> {
    let comparison = analysis.compare(dataset);
    let (opening, weights) = match (dataset.models.as_slice(), comparison.weights()) {
        ([model], _) => {
            (format!("{} alone, with no rival to average over.", model.label), vec![1.0])
        }
        (_, Some(weights)) => (probabilities(dataset, &comparison, &weights), weights),
        _ if comparison.evidence.iter().any(Option::is_none) => {
            return vec![Cell::Text("Weighing the models…".into())];
        }
        _ => {
            return vec![Cell::Text(
                "No probabilities yet: each model’s own posterior is shown.".into(),
            )];
        }
    };
    let dagger = average_dagger(analysis, dataset, &comparison);
    let constraint = analysis.leading(dataset, &weights).and_then(|variable| {
        let constraint = analysis.averaged_constraint(variable, &weights)?;
        let is_dominated =
            analysis.complete(|_| analysis.is_average_prior_dominated(variable, &weights))?;
        let limit = constraint.limits.first()?;
        let lead = Cell::Text(format!(" {}", scope(dataset, &comparison, variable)));
        let at_level = if limit.level == 0.68 && limit.lower.and(limit.upper).is_some() {
            String::new()
        } else {
            format!(" at {}", level(limit.level))
        };
        Some(match (limit.lower, limit.upper) {
            (None, None) => {
                [lead, Cell::Math(variable.latex.clone()), Cell::Text(" is unconstrained.".into())]
            }
            _ if is_dominated => {
                [lead, Cell::Math(variable.latex.clone()), Cell::text(" is prior-dominated.")]
            }
            _ => {
                let modes = if constraint.separate_modes { ", across separate modes" } else { "" };
                [
                    lead,
                    Cell::Math(constraint.inline_latex(&variable.latex, 0)),
                    Cell::Text(format!("{dagger}{at_level}{modes}.")),
                ]
            }
        })
    });
    let rest = not_weighed(dataset, &comparison).map(|sentence| Cell::Text(format!(" {sentence}")));
    [Cell::Text(opening)].into_iter().chain(constraint.into_iter().flatten()).chain(rest).collect()
}

fn probabilities(dataset: &Dataset, comparison: &Comparison, weights: &[f64]) -> String {
    let weighed = (0..weights.len()).filter(|&model| !comparison.leaves_out(model));
    let mut ranked: Vec<_> = weighed.map(|at| (weights[at], &dataset.models[at])).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mark = if comparison.reliable() { "" } else { "†" };
    let (named, rest) =
        ranked.split_at(if ranked.len() > MODELS_NAMED + 1 { MODELS_NAMED } else { ranked.len() });
    let named =
        named.iter().map(|(weight, model)| format!("{} {}{mark}", model.label, percent(*weight)));
    let rest = (!rest.is_empty()).then(|| {
        format!(
            "{} others {}{mark}",
            rest.len(),
            percent(rest.iter().map(|(weight, _)| weight).sum())
        )
    });
    named.chain(rest).collect::<Vec<_>>().join(", ") + "."
}

/// Which models a parameter is averaged over.
fn scope(dataset: &Dataset, comparison: &Comparison, variable: &Variable) -> String {
    let weighed = (0..dataset.models.len()).filter(|&model| !comparison.leaves_out(model));
    let having = weighed.clone().filter(|&model| variable.presence[model].is_present());
    let having: Vec<_> = having.map(|model| &dataset.models[model]).collect();
    match (having.as_slice(), weighed.count()) {
        (_, 1) => String::new(),
        ([model], _) => format!("In {}, ", model.label),
        (_, 2) => "Averaged over both, ".to_owned(),
        (_, all) if having.len() == all => format!("Averaged over all {all}, "),
        _ => format!("Averaged over the {} models that have it, ", having.len()),
    }
}
