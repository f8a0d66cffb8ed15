//! The averaged posterior as one chain in GetDist's format.

use crate::analysis::{Analysis, Comparison, Dataset, Presence, Rows, Variable};
use crate::chain::Interval;
use crate::marginals::{WHOLE_TURN, wrapped};
use crate::tables::cut_notes;
use crate::tables::wording::UNRELIABLE;
use crate::tex::latex_math;
use std::fmt::Write;

const ROOT: &str = "averaged";

/// The names and contents of the files of the current data set's averaged chain.
///
/// Each model's kept rows follow each other, with weights that sum to its probability times the
/// number of rows. A fixed parameter has its value, and the last column is the model's index. A
/// parameter that lacks a value in any row is left out, because GetDist cannot mark a gap. The
/// comments of `averaged.properties.ini` list the models and what was left out.
///
/// `None` while the rows or evidences are awaited, and when the models have no probabilities.
pub fn averaged_chain(analysis: &Analysis) -> Option<Vec<(String, Vec<u8>)>> {
    let dataset = analysis.current()?;
    let comparison = analysis.compare(dataset);
    let probabilities = comparison.weights()?;
    let possible = probabilities.iter().enumerate().filter(|(_, probability)| **probability > 0.0);
    // Collected first, so that every run's rows are wanted at once.
    let parts: Vec<Option<Part>> = possible
        .map(|(model, &probability)| {
            Some(Part { model, probability, rows: analysis.rows(dataset.models[model].run)? })
        })
        .collect();
    let parts: Vec<Part> = parts.into_iter().collect::<Option<_>>()?;
    let (kept, left_out): (Vec<&Variable>, Vec<&Variable>) =
        dataset.variables.iter().partition(|variable| parts.iter().all(|part| part.has(variable)));
    let names = column_names(&kept);
    let turns: Vec<_> =
        kept.iter().map(|variable| whole_turn(analysis, variable, &parts)).collect();
    let files = [
        ("txt", table(&parts, &kept, &turns)),
        ("paramnames", paramnames(&names, &kept)),
        ("ranges", ranges(&names, &kept, &parts, &turns)),
        ("properties.ini", properties(analysis, dataset, &comparison, &left_out)),
    ];
    Some(files.map(|(ending, text)| (format!("{ROOT}.{ending}"), text.into_bytes())).into())
}

/// One model's share of the chain.
struct Part<'a> {
    model: usize,
    probability: f64,
    rows: &'a Rows,
}

impl Part<'_> {
    /// A parameter's value in the shared units; NaN if it has none.
    fn value(&self, variable: &Variable, row: usize) -> f64 {
        match &variable.presence[self.model] {
            Presence::Column { id, .. } => self.rows.columns[id.index].0[row] * id.scale,
            other => other.fixed().unwrap_or(f64::NAN),
        }
    }

    fn has(&self, variable: &Variable) -> bool {
        (0..self.rows.weight.0.len()).all(|row| self.value(variable, row).is_finite())
    }
}

/// Each periodic parameter is put in its turn, since the models may state different ones.
fn table(parts: &[Part], variables: &[&Variable], turns: &[Option<Interval>]) -> String {
    let all_rows: usize = parts.iter().map(|part| part.rows.weight.0.len()).sum();
    let mut text = String::new();
    for part in parts {
        let weights = &part.rows.weight.0;
        let total: f64 = weights.iter().sum();
        for (row, weight) in weights.iter().enumerate() {
            let weight = weight / total * part.probability * all_rows as f64;
            let score = part.rows.score.as_ref().map_or(0.0, |score| -score.0[row]);
            let values = variables.iter().zip(turns).map(|(variable, turn)| {
                let value = part.value(variable, row);
                turn.map_or(value, |turn| wrapped(value, turn))
            });
            for value in [weight, score].into_iter().chain(values) {
                // The shortest text that reads back as the same number. Writing to a string cannot fail.
                let _ = write!(text, "{value:e} ");
            }
            let _ = writeln!(text, "{}", part.model);
        }
    }
    text
}

/// Distinct names that GetDist accepts: one for each parameter, then that of the model's index.
fn column_names(variables: &[&Variable]) -> Vec<String> {
    let allowed = |c: char| if c.is_alphanumeric() || "_-+.".contains(c) { c } else { '_' };
    let mut names: Vec<String> = Vec::new();
    for name in variables.iter().map(|variable| variable.name.as_str()).chain(["model"]) {
        let mut name: String = name.chars().map(allowed).collect();
        while name.is_empty() || names.contains(&name) {
            name.push('_');
        }
        names.push(name);
    }
    names
}

/// Every column is marked as derived. They are not the sampled parameters of any one model, so no
/// program should take an evidence from them.
fn paramnames(names: &[String], variables: &[&Variable]) -> String {
    // In this file `#` starts a comment and `!` stands for a backslash.
    let label = |tex: &str| latex_math(tex).replace(r"\#", " ").replace(r"\!", "").replace('!', "");
    let labels = variables.iter().map(|variable| label(&variable.latex));
    let labels = labels.chain([r"\mathrm{model}".to_owned()]);
    names.iter().zip(labels).map(|(name, label)| format!("{name}*\t{label}\n")).collect()
}

/// The bounds that hold in every model.
fn widest_bounds(variable: &Variable, parts: &[Part]) -> [Option<f64>; 2] {
    let own = parts.iter().map(|part| match &variable.presence[part.model] {
        Presence::Column { bounds, .. } => [bounds.lower, bounds.upper],
        other => [other.fixed(); 2],
    });
    let widest = own.reduce(|[a, b], [c, d]| {
        [a.zip(c).map(|(a, c)| a.min(c)), b.zip(d).map(|(b, d)| b.max(d))]
    });
    widest.unwrap_or_default()
}

/// The turn of a periodic parameter, unless its priors keep it to an arc.
fn whole_turn(analysis: &Analysis, variable: &Variable, parts: &[Part]) -> Option<Interval> {
    let [lower, upper] = widest_bounds(variable, parts);
    let width = lower.zip(upper).map_or(f64::INFINITY, |(lower, upper)| upper - lower);
    analysis.turn(variable).filter(|turn| width >= WHOLE_TURN * turn.width())
}

fn ranges(
    names: &[String],
    variables: &[&Variable],
    parts: &[Part],
    turns: &[Option<Interval>],
) -> String {
    let line = |((name, variable), turn): ((&String, &&Variable), &Option<Interval>)| match turn {
        Some(Interval { lower, upper }) => format!("{name}\t{lower:e}\t{upper:e}\tperiodic\n"),
        None => {
            let text = |end: Option<f64>| end.map_or("N".into(), |end| format!("{end:e}"));
            let [lower, upper] = widest_bounds(variable, parts).map(text);
            format!("{name}\t{lower}\t{upper}\n")
        }
    };
    names.iter().zip(variables).zip(turns).map(line).collect()
}

fn properties(
    analysis: &Analysis,
    dataset: &Dataset,
    comparison: &Comparison,
    left_out: &[&Variable],
) -> String {
    let mut comments = vec![format!("Averaged over models by chainmix. Data: {}", dataset.name)];
    let reliable = analysis.average_is_reliable(dataset, comparison);
    comments.extend(cut_notes(analysis, dataset));
    let added = analysis.measurements_in(dataset).iter();
    comments.extend(added.map(|own| format!("Reweighted by the measurement {}", own.equation())));
    let derived = analysis.preferences().derived.iter();
    let derived = derived.filter(|own| dataset.variable(&own.name).is_some());
    comments.extend(derived.map(|own| format!("Derived: {} = {}", own.name, own.formula)));
    comments.extend((!reliable).then(|| UNRELIABLE.trim_start_matches("† ").to_owned()));
    for (index, model) in dataset.models.iter().enumerate() {
        let share =
            comparison.probability(index).map(|own| format!("probability {:.5e}", own.value));
        let share = share.unwrap_or("left out, having no evidence".into());
        comments.push(format!("Model {index}: {}, {share}", model.name));
    }
    for variable in left_out {
        comments.push(format!("Left out, having no value in some rows: {}", variable.name));
    }
    let line = |comment: &String| format!("# {}\n", comment.replace(char::is_control, " "));
    comments.iter().map(line).collect::<String>() + "burn_removed = T\n"
}
