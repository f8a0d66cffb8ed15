//! The R-1 of the model probability, as in figure 5 of Paradiso et al. (2023).

use crate::analysis::statistics::paper_r::Pair;
use crate::analysis::{Analysis, ModelPrior};
use crate::averaging::{ModelConvergence, PAPER_THRESHOLD};
use crate::figures::{
    Axis, Chart, ChartPanel, Dash, Figure, LegendEntry, Mark, Style, Swatch, colour_of,
    dataset_colour,
};
use crate::prose::text_as_tex;
use crate::tables::paper_r::{NEEDS_CHAINS, form};
use crate::tables::phrases::nothing_to_compare;

/// Above, B and W over their final values; below, R-1 under the flat and Occam priors.
pub(in crate::figures) fn model_convergence(analysis: &Analysis, style: &Style) -> Figure {
    let datasets = analysis.shown();
    let pairs = Pair::all(analysis, &datasets);
    let thin = style.pen(style.theme.muted()).scaled(0.6).dashed(Dash::LongDashed);
    let mut upper = vec![Mark::HorizontalRule(1.0, thin)];
    let mut lower = vec![Mark::HorizontalRule(PAPER_THRESHOLD, thin)];
    let mut legend = Vec::new();
    for pair in &pairs {
        let [flat, occam] =
            [ModelPrior::Flat, ModelPrior::Occam].map(|prior| pair.curve(analysis, &prior));
        if flat.as_ref().is_some_and(Vec::is_empty) {
            continue;
        }
        let [flat, occam] = [flat, occam].map(Option::unwrap_or_default);
        // By data set where each has one pair, as in the paper; else by the rival.
        let mut colour = match datasets.len() > 1 && pairs.len() == datasets.len() {
            true => dataset_colour(analysis, pair.dataset, style.theme),
            false => colour_of(&pair.dataset.models[pair.rival], style.theme),
        };
        if pairs.len() > datasets.len() && pair.dataset.id != datasets[0].id {
            colour = colour.towards(style.theme.ink(), 0.5);
        }
        let pen = style.pen(colour);
        let line =
            |curve: &[(f64, ModelConvergence)], dash, of: &dyn Fn(&ModelConvergence) -> f64| {
                let points = curve.iter().map(|(fraction, found)| [*fraction, of(found)]);
                Mark::Line(
                    points.filter(|p| p[1] > 0.0 && p[1].is_finite()).collect(),
                    pen.dashed(dash),
                )
            };
        if let Some((_, last)) = flat.last() {
            upper.push(line(&flat, Dash::Solid, &|found| found.between / last.between));
            upper.push(line(&flat, Dash::Dashed, &|found| found.within / last.within));
        }
        lower.push(line(&flat, Dash::Solid, &|found| found.r_minus_1));
        lower.push(line(&occam, Dash::Dotted, &|found| found.r_minus_1));
        legend.push(LegendEntry::text(Swatch::Line(pen), &pair.name(datasets.len() > 1)));
    }
    if legend.is_empty() {
        return Figure::message(
            if pairs.is_empty() { nothing_to_compare(analysis) } else { NEEDS_CHAINS },
            style,
        );
    }
    let panel = |label: &str, title: &str, marks| ChartPanel {
        title: title.into(),
        aspect: 0.3,
        ..ChartPanel::new(Axis::new(label).logarithmic(), marks)
    };
    Chart {
        x: Axis::new(&text_as_tex("Fraction of the kept rows")).between(0.08, 1.02),
        panels: vec![
            panel("\\sigma^2/\\sigma^2_\\mathrm{f}", "Between (solid) and within chains (dashed)", upper),
            panel("R-1", "Flat (solid) and Occam prior (dotted)", lower),
        ],
        legend,
        notes: vec![format!("R-1 {}, with its threshold of {PAPER_THRESHOLD}. Variances are relative to their final values.", form(analysis))],
        description: "The paper's R-1 for the model probability, against the rows used.".into(),
    }
    .draw(style)
}
