//! The covariances and correlations of the plotted parameters, in the average and in each model.

use super::remarks::caution;
use super::wording::{self, NOTHING_LOADED, PENDING};
use super::{Cell, Table};
use crate::analysis::statistics::covariance::Covariance;
use crate::analysis::{Analysis, Variable};
use crate::prose::fixed;

pub(crate) fn covariances(analysis: &Analysis) -> Table {
    tabulate(analysis, "Covariances", |found, i, j| {
        let text = format!("{:.3e}", Some(found.matrix[i][j]).filter(|own| own.is_finite())?);
        let (digits, power) = text.split_once('e')?;
        Some(match power {
            _ if found.matrix[i][j] == 0.0 => "0".to_owned(),
            "0" => digits.to_owned(),
            _ => format!("{digits}\\times 10^{{{power}}}"),
        })
    })
}

pub(crate) fn correlations(analysis: &Analysis) -> Table {
    tabulate(analysis, "Correlations", |found, i, j| {
        Some(found.correlation(i, j)).filter(|own| own.is_finite()).map(|own| fixed(own, 3))
    })
}

fn tabulate(
    analysis: &Analysis,
    kind: &str,
    tex: fn(&Covariance, usize, usize) -> Option<String>,
) -> Table {
    let Some(dataset) = analysis.current() else {
        return Table::empty(&format!("{kind}."), NOTHING_LOADED);
    };
    let caption = format!("{kind} of the plotted parameters, for {}.", dataset.name);
    let (plotted, comparison) = (analysis.plotted(dataset), analysis.compare(dataset));
    let blocks = analysis.complete(|_| {
        let average = (dataset.models.len() > 1).then(|| {
            let dagger = wording::average_dagger(analysis, dataset, &comparison);
            (format!("Average{dagger}"), Covariance::of_average(analysis, dataset, &plotted))
        });
        let models = dataset.models.iter().enumerate().map(|(index, model)| {
            let found = Covariance::of_model(analysis, dataset, &plotted, index);
            (wording::marked_label(analysis, model), found)
        });
        Vec::from_iter(average.into_iter().chain(models))
    });
    let Some(blocks) = blocks else { return Table::empty(&caption, PENDING) };
    let label = |variable: &&Variable| Cell::Math(variable.latex.clone());
    let header =
        ["Model", "Parameter"].map(Cell::text).into_iter().chain(plotted.iter().map(label));
    let mut table = Table { caption, header: header.collect(), ..Table::default() };
    for (name, found) in &blocks {
        let Some(found) = found else { continue };
        let varying = (0..found.variables.len()).filter(|&i| found.matrix[i][i] != 0.0);
        for (row, i) in varying.enumerate() {
            let cell = |column: &&Variable| {
                let j = found.variables.iter().position(|own| own.name == column.name);
                j.and_then(|j| tex(found, i, j)).map_or(Cell::Empty, Cell::Math)
            };
            let start =
                [if row == 0 { Cell::text(name) } else { Cell::Empty }, label(&found.variables[i])];
            table.rows.push(start.into_iter().chain(plotted.iter().map(cell)).collect());
        }
    }
    let notes = [
        (
            dataset.models.len() > 1 && !table.rows.is_empty(),
            "The average includes the spread between the models' means. It has the parameters that \
             every model has or fixes.",
        ),
        (
            !analysis.has_all_samples() && blocks.iter().any(|block| block.1.is_none()),
            "This analysis holds results only, and other parameters than it was saved with need the \
             samples.",
        ),
    ];
    table.notes.extend(notes.iter().filter(|note| note.0).map(|note| note.1.to_owned()));
    caution(&mut table, analysis, dataset, &comparison);
    table
}
