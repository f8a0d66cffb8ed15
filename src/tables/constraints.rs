//! Tables of limits: by model, by model prior, and for each model's own parameters.

use super::remarks::{Remarks, caution, dash_note};
use super::wording::{self, NOTHING_LOADED, PENDING};
use super::{Cell, Table};
use crate::analysis::{Analysis, Comparison, Dataset, Model, ModelPrior, Variable};
use crate::averaging::Constraint;
use crate::prose;
use crate::prose::percent;

/// TeX for a constraint at one level, which says so if the parameter is fixed.
pub(crate) fn value_latex(constraint: &Constraint, level: usize) -> String {
    let value = constraint.value_latex(level);
    if constraint.sd == 0.0 { format!("{value}\\ \\text{{(fixed)}}") } else { value }
}

/// The cells of a constraint at its first `count` levels. It is computed by `find`; if that gives
/// nothing they are empty, or hold an ellipsis while summaries are on their way.
fn cells(
    analysis: &Analysis,
    count: usize,
    find: &mut dyn FnMut() -> Option<Constraint>,
) -> Vec<Cell> {
    let found = analysis.complete(|_| find());
    let cell = |level| match &found {
        Some(Some(constraint)) => Cell::Math(value_latex(constraint, level)),
        Some(None) => Cell::Empty,
        None => Cell::text(PENDING),
    };
    (0..count).map(cell).collect()
}

/// As [`cells`], for an average. What the limits do not tell goes to `remarks`.
fn averaged_cells(
    analysis: &Analysis,
    count: usize,
    variable: &Variable,
    comparison: &Comparison,
    remarks: &mut dyn FnMut(&Constraint),
) -> Vec<Cell> {
    match comparison.weights() {
        Some(weights) => cells(analysis, count, &mut || {
            analysis.averaged_constraint(variable, &weights).inspect(|c| remarks(c))
        }),
        None if wording::lacks_evidence(comparison) => vec![Cell::Empty; count],
        None => vec![Cell::text(PENDING); count],
    }
}

/// Each model that has a probability with it: "ΛCDM 34.0%, EDE 66.0%".
fn shares(dataset: &Dataset, probability: impl Fn(usize) -> Option<f64>) -> String {
    let models = dataset.models.iter().enumerate();
    let each =
        models.filter_map(|(at, own)| Some(format!("{} {}", own.label, percent(probability(at)?))));
    each.collect::<Vec<_>>().join(", ")
}

/// The current data set's limits: the average's at every level, and each model's at the first.
/// With no average, each model's at every level.
pub(crate) fn by_model(analysis: &Analysis) -> Table {
    let Some(dataset) = analysis.current() else {
        return Table::empty("Constraints.", NOTHING_LOADED);
    };
    let (rule, comparison) = (&analysis.settings().limits, analysis.compare(dataset));
    let averaged = dataset.models.len() > 1 && !wording::lacks_evidence(&comparison);
    let own_levels = if averaged { 1 } else { rule.levels.len() };
    let headings = |name: &str, count: usize| -> Vec<Cell> {
        let levels = rule.levels.iter().take(count);
        levels.map(|&level| Cell::Text(format!("{name}, {} CL", prose::level(level)))).collect()
    };
    let mut table = Table {
        caption: caption(analysis, dataset, averaged),
        header: vec![Cell::text("Parameter")],
        ..Table::default()
    };
    if averaged {
        table.header.extend(headings(
            &format!("Average{}", wording::average_dagger(analysis, dataset, &comparison)),
            rule.levels.len(),
        ));
        table.notes.extend(comparison.weights().map(|_| {
            format!(
                "Model probabilities: {}.",
                shares(dataset, |at| Some(comparison.probability(at)?.value))
            )
        }));
    }
    table.header.extend(
        dataset
            .models
            .iter()
            .flat_map(|model| headings(&wording::marked_label(analysis, model), own_levels)),
    );
    let mut remarks = Remarks::default();
    for variable in analysis.listed(dataset) {
        let mut row = vec![Cell::Math(variable.latex.clone())];
        remarks.shape(analysis, dataset, variable);
        remarks.prior_dominance(analysis, dataset, variable);
        if averaged {
            remarks.absence(dataset, variable);
            row.extend(averaged_cells(
                analysis,
                rule.levels.len(),
                variable,
                &comparison,
                &mut |constraint| {
                    remarks.point_masses(variable, constraint, true);
                    remarks.modes(variable, constraint, "the average");
                },
            ));
        }
        for (index, model) in dataset.models.iter().enumerate() {
            row.extend(cells(analysis, own_levels, &mut || {
                analysis
                    .model_constraint(variable, index)
                    .inspect(|c| remarks.modes(variable, c, &model.label))
            }));
        }
        table.rows.push(row);
    }
    if table.rows.is_empty() {
        return Table::empty(&table.caption, wording::NO_PARAMETER);
    }
    table.notes.extend(remarks.notes());
    dash_note(&mut table);
    caution(&mut table, analysis, dataset, &comparison);
    table
}

fn caption(analysis: &Analysis, dataset: &Dataset, averaged: bool) -> String {
    let settings = analysis.settings();
    let scope = match dataset.models.len() {
        1 => String::new(),
        _ if averaged => format!(
            ", averaged over models with the {} model prior and in each model",
            wording::prior_name(&settings.prior)
        ),
        _ => ", in each model".into(),
    };
    format!(
        "Means and credible {} from {}{scope}.",
        wording::limits(&settings.limits),
        dataset.name
    )
}

/// Averaged limits in a column for each data set and a row for each parameter and model prior:
/// table 2 of Paradiso et al. (2023).
pub(crate) fn by_prior(analysis: &Analysis) -> Table {
    let settings = analysis.settings();
    let caption = format!(
        "Means and {} averaged over models, by data set and model prior.",
        wording::first_limits(&settings.limits)
    );
    let datasets = analysis.compared();
    let mut priors = vec![("Flat", &ModelPrior::Flat), ("Occam", &ModelPrior::Occam)];
    for (name, prior) in
        [("Custom", Some(&settings.prior)), ("Second custom", settings.figure.upper_prior.as_ref())]
    {
        priors.extend(
            prior
                .filter(|prior| priors.iter().all(|known| known.1 != *prior))
                .map(|prior| (name, prior)),
        );
    }
    let weigh = |dataset: &&Dataset| -> Vec<Comparison> {
        priors
            .iter()
            .map(|prior| analysis.compare_with(dataset, prior.1, settings.estimator))
            .collect()
    };
    let comparisons: Vec<Vec<Comparison>> = datasets.iter().map(weigh).collect();
    let columns = || datasets.iter().zip(&comparisons);
    let mut table = Table {
        caption,
        header: ["Parameter", "Model prior"].map(Cell::text).into(),
        ..Table::default()
    };
    table.header.extend(columns().map(|(set, weighed)| {
        Cell::Text(format!("{}{}", set.name, wording::average_dagger(analysis, set, &weighed[0])))
    }));
    let mut remarks = Remarks::default();
    for variable in shared_variables(analysis, &datasets) {
        for (index, (prior_name, _)) in priors.iter().enumerate() {
            let label = if index == 0 { Cell::Math(variable.latex.clone()) } else { Cell::Empty };
            let mut row = vec![label, Cell::text(prior_name)];
            for (dataset, weighed) in columns() {
                let Some(own) = dataset.variable(&variable.name) else {
                    row.push(Cell::Empty);
                    continue;
                };
                remarks.absence(dataset, own);
                remarks.shape(analysis, dataset, own);
                row.extend(averaged_cells(analysis, 1, own, &weighed[index], &mut |constraint| {
                    remarks.point_masses(own, constraint, false);
                    remarks.modes(own, constraint, &format!("the average of {}", dataset.name));
                }));
            }
            table.rows.push(row);
        }
    }
    if table.rows.is_empty() {
        return Table::empty(
            &table.caption,
            "This needs two models with a parameter in common, fitted to the same data.",
        );
    }
    for (dataset, weighed) in columns() {
        let custom = priors.iter().zip(weighed).skip(2);
        table.notes.extend(custom.map(|(prior, c)| {
            format!(
                "{} prior for {}: {}.",
                prior.0,
                dataset.name,
                shares(dataset, |at| Some(c.priors[at]))
            )
        }));
        caution(&mut table, analysis, dataset, &weighed[0]);
    }
    table.notes.extend(remarks.notes());
    dash_note(&mut table);
    table
}

/// The listed parameters that at least two models of some data set have, each once.
fn shared_variables<'a>(analysis: &Analysis, datasets: &[&'a Dataset]) -> Vec<&'a Variable> {
    let mut shared: Vec<&Variable> = Vec::new();
    for variable in datasets.iter().flat_map(|dataset| analysis.listed(dataset)) {
        let models = variable.presence.iter().filter(|presence| presence.is_present()).count();
        if models > 1 && shared.iter().all(|known| known.name != variable.name) {
            shared.push(variable);
        }
    }
    shared
}

/// Limits on what a model samples and some rival lacks or fixes, in a column for each data set:
/// table 3 of Paradiso et al. (2023).
pub(crate) fn own_parameters(analysis: &Analysis) -> Table {
    let caption = format!(
        "Means and {} of each model's own parameters, by data set.",
        wording::first_limits(&analysis.settings().limits)
    );
    let mut own: Vec<(&Model, &Variable)> = Vec::new();
    for dataset in analysis.compared() {
        for (index, model) in dataset.models.iter().enumerate() {
            for variable in analysis.listed(dataset) {
                let is_own = variable.presence[index].is_sampled()
                    && variable.presence.iter().any(|p| p.column().is_none());
                if is_own
                    && !own
                        .iter()
                        .any(|known| known.0.label == model.label && known.1.name == variable.name)
                {
                    let after = own.iter().rposition(|known| known.0.label == model.label);
                    own.insert(after.map_or(own.len(), |place| place + 1), (model, variable));
                }
            }
        }
    }
    if own.is_empty() {
        return Table::empty(&caption, "No model samples a parameter that a rival lacks or fixes.");
    }
    let mut table = Table {
        caption,
        header: ["Model", "Parameter"].map(Cell::text).into(),
        ..Table::default()
    };
    table.header.extend(analysis.datasets().iter().map(|dataset| Cell::text(&dataset.name)));
    let (mut remarks, mut any_marked) = (Remarks::default(), false);
    for (index, (model, variable)) in own.iter().enumerate() {
        let repeated = index > 0 && own[index - 1].0.label == model.label;
        let mut row = vec![
            if repeated { Cell::Empty } else { Cell::text(&model.label) },
            Cell::Math(variable.latex.clone()),
        ];
        for dataset in analysis.datasets() {
            dataset.variable(&variable.name).inspect(|own| remarks.shape(analysis, dataset, own));
            let place = dataset.models.iter().position(|other| other.label == model.label);
            let is_marked = place.is_some_and(|place| {
                !wording::limits_dagger(analysis, &dataset.models[place]).is_empty()
            });
            let found = cells(analysis, 1, &mut || {
                let place = place?;
                let constraint =
                    analysis.model_constraint(dataset.variable(&variable.name)?, place)?;
                remarks.modes(
                    variable,
                    &constraint,
                    &format!("{} on {}", model.label, dataset.name),
                );
                Some(constraint)
            });
            row.extend(found.into_iter().map(|cell| cell.marked(is_marked)));
            any_marked |= is_marked;
        }
        table.rows.push(row);
    }
    table.notes.extend(remarks.notes());
    table.notes.extend(any_marked.then(|| wording::UNRELIABLE.into()));
    dash_note(&mut table);
    table
}
