//! The history of each chain.

use crate::analysis::{Analysis, Model, Variable};
use crate::chain::Sampling;
use crate::evidence::{ChainTrace, Trace};
use crate::figures::{
    Axis, Chart, ChartPanel, Colour, Figure, LegendEntry, Mark, Style, Swatch, colour_of,
};
use crate::prose::{listed, text_as_tex};
use crate::tables::wording::{self, NOTHING_LOADED};

/// For each model of the current data set, traces of its score and of the parameter in focus.
pub(in crate::figures) fn traces(analysis: &Analysis, style: &Style) -> Figure {
    let Some(dataset) = analysis.current() else { return Figure::message(NOTHING_LOADED, style) };
    let is_mcmc = |model: usize| {
        analysis
            .entry(dataset.models[model].run)
            .is_some_and(|entry| entry.info.sampling == Sampling::Mcmc)
    };
    let nested = wording::model_labels(dataset, &|model| !is_mcmc(model));
    let no_order =
        format!("The samples of {} are not Markov chains, and have no traces.", listed(&nested));
    if nested.len() == dataset.models.len() {
        return Figure::message(&no_order, style);
    }
    let mut chart = Chart {
        x: Axis::new(&text_as_tex("Fraction of each chain")).between(0.0, 1.0),
        legend: vec![LegendEntry::text(Swatch::Patch(burn_in_shade(style)), "Burn-in")],
        notes: (!nested.is_empty()).then_some(no_order).into_iter().collect(),
        description: "Each chain's ln posterior and one parameter, row by row.".into(),
        ..Chart::default()
    };
    for (index, model) in dataset.models.iter().enumerate().filter(|(index, _)| is_mcmc(*index)) {
        let score = analysis.trace(model.run, None);
        let label =
            if score.is_some_and(|trace| trace.of_likelihood) { "\\ln L" } else { "\\ln(L\\pi)" };
        let first = chart.panels.len();
        if score.is_none_or(|trace| !trace.chains.is_empty()) {
            chart.panels.push(panel(score, label, 1.0, model, style));
        }
        let varies = |variable: &&Variable| variable.presence[index].column().is_some();
        let variable =
            analysis.focus(dataset).filter(varies).or(dataset.variables.iter().find(varies));
        if let Some((variable, (run, column))) =
            variable.and_then(|v| Some((v, v.presence[index].column()?)))
        {
            let trace = analysis.trace(run, Some(column.index));
            chart.panels.push(panel(trace, &variable.latex, column.scale, model, style));
        }
        if let Some(top) = chart.panels.get_mut(first) {
            top.title = title(model, score);
        }
    }
    chart.draw(style)
}

fn title(model: &Model, trace: Option<&Trace>) -> String {
    match trace.map_or((0, 0), |trace| (trace.chains.len(), trace.chains_left_out)) {
        (0, _) => model.label.clone(),
        (1, 0) => format!("{}, one chain", model.label),
        (shown, 0) => format!("{}, {shown} chains", model.label),
        (shown, more) => format!("{}, {shown} of {} chains", model.label, shown + more),
    }
}

fn burn_in_shade(style: &Style) -> Colour {
    style.theme.muted().with_alpha(0.14)
}

/// Chains take tints of their model's colour. The axis holds the kept rows, so that a far start
/// does not flatten them.
fn panel(
    trace: Option<&Trace>,
    label: &str,
    scale: f64,
    model: &Model,
    style: &Style,
) -> ChartPanel {
    let chains = trace.map_or(&[][..], |trace| &trace.chains);
    let burnt =
        chains.iter().map(|chain| chain.first_kept as f64 / chain.rows as f64).fold(1.0, f64::min);
    let mut marks = vec![Mark::VerticalSpan(
        0.0,
        if chains.is_empty() { 0.0 } else { burnt },
        burn_in_shade(style),
    )];
    let kept = |chain: &ChainTrace| -> Vec<f64> {
        chain
            .points
            .iter()
            .filter(|p| p[0] >= chain.first_kept as f64)
            .map(|p| p[1] * scale)
            .collect()
    };
    let values: Vec<f64> = chains.iter().flat_map(kept).collect();
    let (low, high) =
        values.iter().fold((f64::MAX, f64::MIN), |(low, high), &y| (low.min(y), high.max(y)));
    let mut y = Axis::new(label);
    if low < high {
        y = y.between(low - 0.15 * (high - low), high + 0.15 * (high - low));
    }
    for (k, chain) in chains.iter().enumerate() {
        let tone = (k as f64 + 0.5) / chains.len() as f64 - 0.5;
        let towards = if tone < 0.0 { style.theme.background() } else { style.theme.ink() };
        let colour =
            colour_of(model, style.theme).towards(towards, 1.5 * tone.abs()).with_alpha(0.85);
        let across = |row: f64| row / (chain.rows.max(2) - 1) as f64;
        let points = chain.points.iter().map(|&[row, value]| [across(row), value * scale]);
        marks.push(Mark::Line(points.collect(), style.pen(colour).scaled(0.4)));
    }
    ChartPanel { aspect: 0.13, ..ChartPanel::new(y, marks) }
}
