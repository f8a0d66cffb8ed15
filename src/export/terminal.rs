//! Results as text for a terminal.

use crate::analysis::{Analysis, Dataset};
use crate::averaging::Constraint;
use crate::prose::{exact_percent, level, percent, printable};
use crate::tables::headline;
use crate::tables::wording::{average_dagger, limits_dagger};
use crate::tex;

/// Each data set's models and limits as aligned tables, and its answer in a sentence.
pub(crate) fn summary(analysis: &Analysis) -> String {
    let section = |dataset: &Dataset| {
        let title =
            format!("{} (estimator: {})", dataset.name, analysis.settings().estimator.name());
        let answer =
            headline(analysis, dataset).iter().map(|cell| cell.plain()).collect::<String>();
        [
            printable(&title),
            aligned(&models(analysis, dataset)),
            aligned(&constraints(analysis, dataset)),
            printable(&answer),
        ]
        .join("\n\n")
    };
    analysis.datasets().iter().map(section).collect::<Vec<_>>().join("\n\n\n")
}

fn models(analysis: &Analysis, dataset: &Dataset) -> Vec<Vec<String>> {
    let comparison = analysis.compare(dataset);
    let mark = |doubtful: bool| if doubtful { " †" } else { "" };
    let with_error = |value: String, error: Option<String>| {
        error.map_or(value.clone(), |error| format!("{value} ± {error}"))
    };
    let mut rows = vec![
        ["Model", "Format", "Rows kept", "R-1", "ln Z", "Prior", "Probability"]
            .map(String::from)
            .to_vec(),
    ];
    for (index, model) in dataset.models.iter().enumerate() {
        let overview = analysis.overview(model.run);
        let ln_z = comparison.estimate(index).map(|estimate| {
            with_error(
                format!("{:.3}", estimate.ln_z),
                estimate.error.map(|error| format!("{error:.3}")),
            ) + mark(!estimate.reliable())
        });
        let probability = comparison.probabilities.as_ref().map(|all| {
            let error = all[index].error.filter(|error| *error >= 5e-4).map(percent);
            let value = if all.len() == 1 { exact_percent } else { percent }(all[index].value);
            with_error(value, error) + mark(!comparison.reliable())
        });
        let cells = [
            Some(model.name.clone()),
            analysis.entry(model.run).map(|entry| entry.info.format.clone()),
            overview.map(|overview| format!("{} of {}", overview.rows_kept(), overview.rows())),
            overview.and_then(|overview| overview.health.r_minus_1).map(|r| format!("{r:.4}")),
            ln_z,
            Some(exact_percent(comparison.priors[index])),
            probability,
        ];
        rows.push(cells.map(|cell| cell.unwrap_or_else(|| "-".into())).to_vec());
    }
    rows
}

fn constraints(analysis: &Analysis, dataset: &Dataset) -> Vec<Vec<String>> {
    let comparison = analysis.compare(dataset);
    let average = format!("Averaged{}", average_dagger(analysis, dataset, &comparison));
    let weights = comparison.weights().filter(|weights| weights.len() > 1);
    let level = level(analysis.settings().limits.levels.first().copied().unwrap_or(0.0));
    let names = dataset.models.iter().map(|own| own.name.clone() + limits_dagger(analysis, own));
    let header = [format!("Parameter ({level})")].into_iter().chain(names);
    let mut rows = vec![header.chain(weights.as_ref().map(|_| average)).collect()];
    for variable in analysis.listed(dataset) {
        let own = (0..dataset.models.len()).map(|model| analysis.model_constraint(variable, model));
        let averaged =
            weights.as_ref().map(|weights| analysis.averaged_constraint(variable, weights));
        let cells = own.chain(averaged).map(|constraint| constraint.map_or("-".into(), limit));
        let partial =
            weights.is_some() && !variable.presence.iter().all(|presence| presence.is_present());
        let note = partial.then(|| "(over the models that have it)".to_owned());
        rows.push([variable.name.clone()].into_iter().chain(cells).chain(note).collect());
    }
    rows
}

fn limit(constraint: Constraint) -> String {
    match constraint.limits.first() {
        Some(first) if first.lower.or(first.upper).is_some() => {
            tex::plain(&constraint.value_latex(0))
        }
        _ => "unconstrained".into(),
    }
}

/// Rows as columns of equal width, with a rule under the first.
fn aligned(rows: &[Vec<String>]) -> String {
    let mut widths = vec![0; rows.first().map_or(0, Vec::len)];
    for (column, cell) in rows.iter().flat_map(|row| row.iter().enumerate()) {
        if let Some(widest) = widths.get_mut(column) {
            *widest = cell.chars().count().max(*widest);
        }
    }
    let line = |row: &Vec<String>| {
        let padded = row.iter().enumerate().map(|(at, cell)| {
            format!("{:1$}", printable(cell), widths.get(at).copied().unwrap_or(0))
        });
        padded.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    let mut lines: Vec<String> = rows.iter().map(line).collect();
    lines.insert(1, line(&widths.iter().map(|&width| "─".repeat(width)).collect()));
    lines.join("\n")
}
