//! Model probabilities under each model prior: table 1 of Paradiso et al. (2023).

use super::remarks::Remarks;
use super::{Cell, Table, phrases};
use crate::analysis::{Analysis, Comparison, ModelPrior};

/// The probabilities of every data set's models under the flat and Occam priors.
pub(crate) fn tabulate(analysis: &Analysis) -> Table {
    let settings = analysis.settings();
    let datasets = analysis.compared();
    let caption = format!(
        "Model probabilities under each model prior, from {}.",
        phrases::source(analysis, &datasets)
    );
    if datasets.is_empty() {
        return Table::empty(&caption, phrases::nothing_to_compare(analysis));
    }
    let mut priors = vec![(&ModelPrior::Flat, "Flat prior"), (&ModelPrior::Occam, "Occam prior")];
    if matches!(settings.prior, ModelPrior::Weights(_)) {
        priors.push((&settings.prior, "Custom prior"));
    }
    let several = datasets.len() > 1;
    let mut table = Table { caption, ..Table::default() };
    let headings = several.then_some("Data set").into_iter().chain(["Model"]);
    table.header = headings.chain(priors.iter().map(|prior| prior.1)).map(Cell::text).collect();
    let mut remarks = Remarks::default();
    for dataset in datasets {
        let under = |&(prior, _): &(&ModelPrior, _)| {
            analysis.compare_with(dataset, prior, settings.estimator)
        };
        let comparisons: Vec<Comparison> = priors.iter().map(under).collect();
        for (index, model) in dataset.models.iter().enumerate() {
            let name = if index == 0 { Cell::text(&dataset.name) } else { Cell::Empty };
            let start = several.then_some(name).into_iter().chain([Cell::text(&model.label)]);
            table.rows.push(
                start.chain(comparisons.iter().map(|c| phrases::probability(c, index))).collect(),
            );
        }
        let place = if several { format!(" ({})", dataset.name) } else { String::new() };
        remarks.explain(dataset, &comparisons[0], &place);
        remarks.cuts(analysis, dataset, &place);
    }
    let occam = "The Occam prior gives 90% to the model with the fewest sampled parameters, and \
                 shares the rest evenly.";
    table.notes = std::iter::once(occam.into()).chain(remarks.notes()).collect();
    table
}
