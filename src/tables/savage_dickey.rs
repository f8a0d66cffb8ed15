//! The Savage-Dickey ratio of nested models, beside their Bayes factor.

use super::phrases::{self, measured};
use super::remarks::Remarks;
use super::wording::{NOTHING_LOADED, PENDING};
use super::{Cell, Table};
use crate::analysis::statistics::bayes_factors::BayesFactor;
use crate::analysis::statistics::savage_dickey::Nested;
use crate::analysis::{Analysis, Variable};
use crate::tex;

/// Each pair of nested models of the current data set, with ln B found both ways.
pub(crate) fn tabulate(analysis: &Analysis) -> Table {
    let caption =
        "The Savage-Dickey density ratio of nested models, as an independent check of ln B.";
    let Some(dataset) = analysis.current() else { return Table::empty(caption, NOTHING_LOADED) };
    let comparison = analysis.compare(dataset);
    let mut table = Table { caption: caption.into(), ..Table::default() };
    let mut remarks = Remarks::default();
    for nested in Nested::all(analysis, dataset) {
        let [outer, inner] = [nested.outer, nested.inner].map(|model| &dataset.models[model].label);
        let who = format!("{outer} against {inner}");
        let from_ratio = match nested.ratio() {
            Err(reason) => {
                remarks.add("", &who, &reason);
                continue;
            }
            Ok(None) => Cell::text(PENDING),
            Ok(Some(ratio)) => {
                nested.assumptions().iter().for_each(|own| remarks.add("", &who, own));
                let doubts = nested.doubts(ratio);
                doubts.iter().for_each(|doubt| remarks.add("† ", &who, doubt));
                measured(ratio.ln_b, Some(ratio.error), doubts.is_empty())
            }
        };
        let from_evidence = BayesFactor::of(&comparison, nested.outer, nested.inner);
        if from_evidence.is_some_and(|found| !found.reliable) {
            remarks.add("† ", &who, "An evidence behind the last column failed a check.");
        }
        table.rows.push(vec![
            Cell::text(outer),
            Cell::text(inner),
            fixed_values(&nested),
            from_ratio,
            from_evidence.map_or_else(|| phrases::absent(&comparison), phrases::bayes_factor),
        ]);
    }
    if !table.rows.is_empty() {
        table.header =
            ["Model", "Against", "At", "Savage-Dickey", "From ln Z"].map(Cell::text).into();
        table.notes.push(format!(
            "Both columns are ln B; the last is from {}. The ratio's error is approximate.",
            phrases::source(analysis, &[dataset])
        ));
    }
    table.notes.extend(remarks.notes());
    if table.notes.is_empty() {
        table.notes.push("No model here is another with some parameters held fixed.".into());
    }
    table
}

fn fixed_values(nested: &Nested) -> Cell {
    let equation = |&(variable, value): &(&Variable, f64)| {
        format!("{} = {}", tex::enclosed(&variable.latex), value as f32)
    };
    Cell::Math(nested.held.iter().map(equation).collect::<Vec<_>>().join(",\\ "))
}
