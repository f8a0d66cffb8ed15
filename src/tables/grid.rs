//! Models by data sets: the probabilities, or ln B, of every comparison at a glance.

use super::remarks::Remarks;
use super::wording::{self, PENDING, UNRELIABLE};
use super::{Cell, Table, phrases};
use crate::analysis::statistics::bayes_factors::BayesFactor;
use crate::analysis::{Analysis, Comparison, Dataset, Model};
use crate::prose::{fixed, percent};

const NO_VALUE: &str = "–";

/// The rows of the grid: the comparisons that have a model in common with another, or else all.
pub(crate) fn datasets(analysis: &Analysis) -> Vec<&Dataset> {
    let compared = analysis.compared();
    let is_in =
        |model: &Model, set: &Dataset| set.models.iter().any(|own| own.label == model.label);
    let is_related = |own: &&Dataset| {
        let mut others = compared.iter().filter(|other| other.id != own.id);
        others.any(|other| own.models.iter().any(|model| is_in(model, other)))
    };
    let related: Vec<_> = compared.iter().copied().filter(is_related).collect();
    if related.is_empty() { compared } else { related }
}

pub(crate) fn probabilities(analysis: &Analysis) -> Table {
    let prior = wording::prior_name(&analysis.settings().prior);
    let caption = format!("Model probabilities in each data set, under the {prior} model prior");
    grid(analysis, &caption, |_, comparison, model| {
        let probability = percent(comparison.probability(model)?.value);
        Some(Cell::Text(probability + wording::dagger(comparison)))
    })
}

pub(crate) fn bayes_factors(analysis: &Analysis) -> Table {
    let caption = "ln B of each model against its data set's reference model";
    grid(analysis, caption, |dataset, comparison, model| {
        let reference = analysis.reference(dataset);
        let found = BayesFactor::of(comparison, model, reference)?;
        Some(match model == reference {
            true => Cell::Math("0".into()),
            false => Cell::Math(fixed(found.ln_b, 2)).marked(!found.reliable),
        })
    })
}

fn grid(
    analysis: &Analysis,
    caption: &str,
    value: impl Fn(&Dataset, &Comparison, usize) -> Option<Cell>,
) -> Table {
    let datasets = datasets(analysis);
    let caption = format!("{caption}, from {}.", phrases::source(analysis, &datasets));
    if datasets.is_empty() {
        return Table::empty(&caption, phrases::nothing_to_compare(analysis));
    }
    let mut labels: Vec<&str> = Vec::new();
    for model in datasets.iter().flat_map(|dataset| &dataset.models) {
        labels.extend(Some(model.label.as_str()).filter(|label| !labels.contains(label)));
    }
    let row = |dataset: &&Dataset| {
        let comparison = analysis.compare(dataset);
        let is_pending = comparison.evidence.iter().any(Option::is_none);
        let cell = |label: &&str| match dataset.models.iter().position(|own| own.label == *label) {
            Some(model) => value(dataset, &comparison, model)
                .unwrap_or_else(|| Cell::text(if is_pending { PENDING } else { NO_VALUE })),
            None => Cell::Empty,
        };
        Vec::from_iter([Cell::text(&dataset.name)].into_iter().chain(labels.iter().map(cell)))
    };
    let rows: Vec<Vec<Cell>> = datasets.iter().map(row).collect();
    let values = || rows.iter().flat_map(|row| &row[1..]).map(Cell::plain);
    let notes = [
        values()
            .any(|text| text == NO_VALUE)
            .then_some("A dash means that an evidence is lacking."),
        values().any(|text| text.contains('†')).then_some(UNRELIABLE),
    ];
    let mut remarks = Remarks::default();
    datasets.iter().for_each(|dataset| remarks.cuts(analysis, dataset, ""));
    let notes = notes.into_iter().flatten().map(String::from).chain(remarks.notes()).collect();
    let header = ["Data set"].into_iter().chain(labels).map(Cell::text).collect();
    Table { caption, header, rows, notes }
}
