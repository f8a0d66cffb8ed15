//! Every estimate of ln Z side by side, and the Bayes factors that follow from the chosen one.

use super::phrases::{self, measured};
use super::remarks::Remarks;
use super::wording::{NOTHING_LOADED, PENDING};
use super::{Cell, Table};
use crate::analysis::statistics::bayes_factors::BayesFactor;
use crate::analysis::{Analysis, Comparison, Estimator, Model};
use crate::chain::Code;
use crate::prose::percent;

const COLUMNS: [(Estimator, &str); 4] = [
    (Estimator::Learned, "Learned"),
    (Estimator::Reported, "Reported"),
    (Estimator::Harmonic, "Harmonic"),
    (Estimator::FastMpc, "Fast-MPC"),
];
/// Jeffreys' scale as Trotta (2008) gives it: the least |ln B| for each word.
const SCALE: [(f64, &str); 3] = [(5.0, "strong"), (2.5, "moderate"), (1.0, "weak")];

/// ln Z of each model of the current data set by every estimator.
pub(crate) fn estimates(analysis: &Analysis) -> Table {
    let caption = "The log evidence ln Z of each model by every estimator";
    let Some(dataset) = analysis.current() else { return Table::empty(caption, NOTHING_LOADED) };
    let is_reported =
        |model: &Model| analysis.resolve(model.run, Estimator::Auto) == Estimator::Reported;
    let any_reported = dataset.models.iter().any(is_reported);
    let mut table = Table {
        caption: format!("{caption}."),
        header: vec![Cell::text("Model")],
        ..Table::default()
    };
    table.rows = dataset.models.iter().map(|model| vec![Cell::text(&model.label)]).collect();
    let mut remarks = Remarks::default();
    for (estimator, heading) in COLUMNS {
        if estimator == Estimator::Reported && !any_reported {
            continue;
        }
        table.header.push(Cell::text(heading));
        let comparison = analysis.compare_with(dataset, &analysis.settings().prior, estimator);
        for (index, row) in table.rows.iter_mut().enumerate() {
            row.push(cell(&comparison, index, heading, &dataset.models[index].label, &mut remarks));
        }
    }
    if dataset.models.len() > 1 && analysis.compare(dataset).probabilities.is_some() {
        table.notes.push(format!(
            "The probabilities come from {}.",
            phrases::source(analysis, &[dataset])
        ));
        table.notes.extend(other_favourite(analysis));
    }
    remarks.cuts(analysis, dataset, "");
    table.notes.extend(remarks.notes());
    table
}

fn cell(
    comparison: &Comparison,
    index: usize,
    heading: &str,
    model: &str,
    remarks: &mut Remarks,
) -> Cell {
    match &comparison.evidence[index] {
        None => Cell::text(PENDING),
        Some(Err(absence)) => {
            if !absence.is(Code::NotReported) {
                remarks.add("", model, &absence.message);
            }
            Cell::Empty
        }
        Some(Ok(estimate)) => {
            for concern in estimate.concerns.iter().filter(|_| !comparison.is_sound(index)) {
                let who = if concern.is(Code::HarmonicMean) { heading } else { model };
                remarks.add("† ", who, &concern.message);
            }
            measured(estimate.ln_z, estimate.error, comparison.is_sound(index))
        }
    }
}

/// Says so if the harmonic mean and the true evidence favour different models.
fn other_favourite(analysis: &Analysis) -> Option<String> {
    let dataset = analysis.current()?;
    let favourite = |estimator| {
        let weights =
            analysis.compare_with(dataset, &analysis.settings().prior, estimator).weights()?;
        let best = (0..weights.len()).max_by(|&a, &b| weights[a].total_cmp(&weights[b]))?;
        Some((best, format!("{} ({})", dataset.models[best].label, percent(weights[best]))))
    };
    let (sound, harmonic) = (favourite(Estimator::Auto)?, favourite(Estimator::Harmonic)?);
    let trusted =
        analysis.compare_with(dataset, &analysis.settings().prior, Estimator::Auto).reliable();
    (trusted && sound.0 != harmonic.0).then(|| {
        format!(
            "The evidence favours {}, while the harmonic mean would favour {}.",
            sound.1, harmonic.1
        )
    })
}

/// ln B of each model against the reference model, with its strength and the probabilities.
pub(crate) fn bayes_factors(analysis: &Analysis) -> Table {
    let Some(dataset) = analysis.current().filter(|dataset| dataset.models.len() > 1) else {
        return Table::empty("Bayes factors.", phrases::nothing_to_compare(analysis));
    };
    let (comparison, reference) = (analysis.compare(dataset), analysis.reference(dataset));
    let row = |(index, model): (usize, &Model)| {
        let [ln_b, strength] = match BayesFactor::of(&comparison, index, reference) {
            _ if index == reference => [Cell::Math("0".into()), Cell::text("reference")],
            Some(found) => {
                let words = strength(found.ln_b, &model.label, &dataset.models[reference].label);
                [
                    phrases::bayes_factor(found),
                    Cell::Text(words + if found.reliable { "" } else { "†" }),
                ]
            }
            None => [phrases::absent(&comparison), Cell::Empty],
        };
        let prior = Cell::Text(percent(comparison.priors[index]));
        vec![
            Cell::text(&model.label),
            ln_b,
            strength,
            prior,
            phrases::probability(&comparison, index),
        ]
    };
    let mut remarks = Remarks::default();
    remarks.explain(dataset, &comparison, "");
    remarks.cuts(analysis, dataset, "");
    let scale = "Strength is on Jeffreys' scale as Trotta (2008) gives it: weak from |ln B| = 1, \
                 moderate from 2.5 and strong from 5. Errors are Monte Carlo errors.";
    let mut header = ["Model", "", "Strength", "Prior", "Probability"].map(Cell::text);
    header[1] = Cell::Math("\\ln B".into());
    Table {
        caption: format!(
            "Bayes factors against {} and model probabilities, from {}.",
            dataset.models[reference].label,
            phrases::source(analysis, &[dataset])
        ),
        header: header.into(),
        rows: dataset.models.iter().enumerate().map(row).collect(),
        notes: std::iter::once(scale.into()).chain(remarks.notes()).collect(),
    }
}

fn strength(ln_b: f64, model: &str, reference: &str) -> String {
    match SCALE.iter().find(|(least, _)| ln_b.abs() >= *least) {
        Some((_, word)) => format!("{word}, for {}", if ln_b > 0.0 { model } else { reference }),
        None => "inconclusive".into(),
    }
}
