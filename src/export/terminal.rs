//! Results as text for a terminal.

use crate::analysis::statistics::shapes;
use crate::analysis::{Analysis, Dataset};
use crate::averaging::Constraint;
use crate::prose::{exact_percent, level, percent, printable};
use crate::tables::wording::{average_dagger, limits_dagger};
use crate::tables::{Cell, Table, agreement, fit, grid, headline};
use crate::tex;

const PARTIAL: &str = "\n* Over the models that have it.";
/// The spaces between columns.
const GAP: usize = 2;

/// Each data set's models and limits as tables at most `width` wide, and its answer in a sentence.
/// Several comparisons end with their grid.
pub(crate) fn summary(analysis: &Analysis, width: usize) -> String {
    let section = |dataset: &Dataset| {
        let title =
            format!("{} (estimator: {})", dataset.name, analysis.settings().estimator.name());
        let answer =
            headline(analysis, dataset).iter().map(|cell| cell.plain()).collect::<String>();
        let remarks = analysis.listed(dataset).into_iter().flat_map(|variable| {
            let remarks = shapes::remarks(analysis, dataset, variable).into_iter();
            remarks.map(|remark| {
                format!("\n{}", wrapped(&format!("{}: {remark}", variable.name), width))
            })
        });
        let (limits, partial) = constraints(analysis, dataset);
        let fits = (dataset.models.len() > 1).then(|| fit::of_dataset(analysis, dataset));
        let reasons = fit::disagreements(analysis, dataset).into_iter();
        [
            wrapped(&title, width),
            aligned(&models(analysis, dataset), width)
                + &fits.and_then(|table| with_notes("", &table, width)).unwrap_or_default(),
            aligned(&limits, width)
                + if partial { PARTIAL } else { "" }
                + &remarks.collect::<String>(),
            reasons
                .fold(wrapped(&answer, width), |text, more| text + "\n" + &wrapped(&more, width)),
        ]
        .join("\n\n")
    };
    let grid = Some(grid::probabilities(analysis)).filter(|grid| grid.rows.len() > 1);
    let grid = grid.map(|grid| format!("Model probabilities\n\n{}", cells(&grid, width)));
    let verdicts = agreement::verdicts(analysis).into_iter();
    let verdicts: String = verdicts.map(|own| format!("\n\n{}", wrapped(&own, width))).collect();
    let tensions = [
        with_notes("Tension between data sets", &agreement::suspiciousness(analysis), width)
            .map(|table| table + &verdicts),
        with_notes("Shift in parameters, in σ", &agreement::shifts(analysis), width),
    ];
    let sections = analysis.datasets().iter().map(section).chain(tensions.into_iter().flatten());
    sections.chain(grid).collect::<Vec<_>>().join("\n\n\n")
}

fn cells(table: &Table, width: usize) -> String {
    let rows = [&table.header].into_iter().chain(&table.rows);
    aligned(&Vec::from_iter(rows.map(|row| row.iter().map(Cell::plain).collect())), width)
}

/// A table under its title and above its notes, if it has rows.
fn with_notes(title: &str, table: &Table, width: usize) -> Option<String> {
    let notes: String =
        table.notes.iter().map(|note| format!("\n{}", wrapped(note, width))).collect();
    (!table.rows.is_empty()).then(|| format!("{title}\n\n{}{notes}", cells(table, width)))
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
            ) + mark(!comparison.is_sound(index))
        });
        let probability = comparison.probability(index).map(|own| {
            let error = own.error.filter(|error| *error >= 5e-4).map(percent);
            let value = if dataset.models.len() == 1 { exact_percent } else { percent }(own.value);
            with_error(value, error) + mark(!comparison.reliable())
        });
        let cells = [
            Some(model.key()),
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

/// The rows, and whether any average is over only some of the models.
fn constraints(analysis: &Analysis, dataset: &Dataset) -> (Vec<Vec<String>>, bool) {
    let comparison = analysis.compare(dataset);
    let average = format!("Averaged{}", average_dagger(analysis, dataset, &comparison));
    let weights = comparison.weights().filter(|weights| weights.len() > 1);
    let level = level(analysis.settings().limits.levels.first().copied().unwrap_or(0.0));
    let names = dataset.models.iter().map(|own| own.key() + limits_dagger(analysis, own));
    let header = [format!("Parameter ({level})")].into_iter().chain(names);
    let mut rows = vec![header.chain(weights.as_ref().map(|_| average)).collect()];
    let mut any_partial = false;
    for variable in analysis.listed(dataset) {
        let own = (0..dataset.models.len()).map(|model| analysis.model_constraint(variable, model));
        let averaged =
            weights.as_ref().map(|weights| analysis.averaged_constraint(variable, weights));
        let cells = own.chain(averaged).map(|constraint| constraint.map_or("-".into(), limit));
        let mut row: Vec<String> =
            [dataset.short_name(&variable.name).to_owned()].into_iter().chain(cells).collect();
        if weights.is_some() && !variable.presence.iter().all(|presence| presence.is_present()) {
            row.last_mut().into_iter().for_each(|average| *average += " *");
            any_partial = true;
        }
        rows.push(row);
    }
    (rows, any_partial)
}

fn limit(constraint: Constraint) -> String {
    match constraint.limits.first() {
        Some(first) if first.lower.or(first.upper).is_some() => {
            tex::plain(&constraint.value_latex(0))
        }
        _ => "unconstrained".into(),
    }
}

/// Text broken into lines at its spaces.
fn wrapped(text: &str, width: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in printable(&tex::spelt(text)).split(' ') {
        match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < width) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.to_owned()),
        }
    }
    lines.join("\n")
}

/// Rows as aligned columns, with a rule under the first. Columns that do not fit go on in a further
/// block below, which repeats the first column.
fn aligned(rows: &[Vec<String>], width: usize) -> String {
    let widest = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).filter_map(widest).collect();
    let mut blocks: Vec<Vec<usize>> = Vec::new();
    for column in 1..widths.len() {
        let used = |block: &[usize]| block.iter().map(|&own| widths[own] + GAP).sum::<usize>();
        match blocks.last_mut().filter(|block| used(block) + widths[column] <= width) {
            Some(block) => block.push(column),
            None => blocks.push(vec![0, column]),
        }
    }
    let rule: Vec<String> = widths.iter().map(|&width| "─".repeat(width)).collect();
    let block = |columns: &Vec<usize>| {
        let line = |row: &Vec<String>| {
            let padded =
                columns.iter().map(|&at| format!("{:1$}", printable(&row[at]), widths[at] + GAP));
            padded.collect::<String>().trim_end().to_owned()
        };
        let lines = rows[..1].iter().chain([&rule]).chain(&rows[1..]).map(line);
        lines.collect::<Vec<_>>().join("\n")
    };
    blocks.iter().map(block).collect::<Vec<_>>().join("\n\n")
}
