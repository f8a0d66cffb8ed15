//! How the probabilities depend on the model prior: figure 2 of Paradiso et al. (2023).

use crate::analysis::{Analysis, Comparison, Dataset, ModelPrior, weigh};
use crate::averaging::Probability;
use crate::figures::{
    Axis, Chart, ChartPanel, Dash, Figure, LegendEntry, Mark, Style, Swatch, colour_of,
};
use crate::prose::{listed, text_as_tex};
use crate::tables::phrases;
use crate::tables::wording::{self, UNRELIABLE};

/// The curves have a point at every step of this size in the log prior odds, out to ±12.
const STEP: f64 = 0.08;
const STEPS: i32 = 150;

/// Each model's posterior probability against the prior probability of the reference model.
pub(in crate::figures) fn prior_sensitivity(analysis: &Analysis, style: &Style) -> Figure {
    let Some(current) = analysis.current().filter(|dataset| dataset.models.len() > 1) else {
        return Figure::message(phrases::nothing_to_compare(analysis), style);
    };
    let reference = analysis.reference(current);
    let name = &current.models[reference];
    let mut chart = Chart {
        x: Axis::new(&crate::tex::named_as_tex(&format!("Prior probability of {}", name.label)))
            .between(0.0, 1.0),
        description: format!(
            "Posterior model probabilities against the prior probability of {}.",
            name.label
        ),
        ..Chart::default()
    };
    let rule = style.pen(style.theme.muted()).scaled(0.6);
    let rules = [
        (ModelPrior::Flat, Dash::Dashed, "Flat prior"),
        (ModelPrior::Occam, Dash::Dotted, "Occam prior"),
    ];
    let at = |prior: &ModelPrior| prior.probabilities(current)[reference];
    let mut marks: Vec<Mark> = rules
        .iter()
        .map(|(prior, dash, _)| Mark::VerticalRule(at(prior), rule.dashed(*dash)))
        .collect();
    let datasets = analysis.shown();
    for (place, dataset) in datasets.iter().enumerate() {
        let Some(varied) = dataset.models.iter().position(|model| model.label == name.label) else {
            continue;
        };
        let comparison = analysis.compare(dataset);
        if datasets.len() > 1 {
            chart.legend.push(LegendEntry::text(Swatch::Heading, &dataset.name));
        }
        let dash = [Dash::Solid, Dash::DotDashed, Dash::LongDashed][place % 3];
        let sweep = sweep(analysis, dataset, &comparison, varied);
        for (index, model) in dataset.models.iter().enumerate() {
            if comparison.leaves_out(index) {
                continue;
            }
            let pen = style.pen(colour_of(model, style.theme)).dashed(dash);
            let label = model.label.clone() + wording::dagger(&comparison);
            chart.legend.push(LegendEntry::text(Swatch::Line(pen), &label));
            let span = |(x, all): &(f64, Vec<Probability>)| {
                let Probability { value, error } = all[index];
                Some([*x, value - error?, value + error?])
            };
            marks.push(Mark::Band(
                sweep.iter().filter_map(span).collect(),
                pen.colour.with_alpha(0.2),
            ));
            marks.push(Mark::Line(
                sweep.iter().map(|(x, all)| [*x, all[index].value]).collect(),
                pen,
            ));
            let now = comparison
                .probabilities
                .iter()
                .map(|all| [comparison.priors[varied], all[index].value]);
            marks.push(Mark::Points(now.collect(), pen.colour, 0.24));
        }
        add_notes(&mut chart.notes, dataset, &comparison);
    }
    if datasets.len() > 1 {
        chart.legend.push(LegendEntry::text(Swatch::Heading, "Priors"));
    }
    chart.legend.extend(
        rules.map(|(_, dash, name)| LegendEntry::text(Swatch::Line(rule.dashed(dash)), name)),
    );
    chart.legend.push(LegendEntry::text(Swatch::Dot(style.theme.muted()), "In use"));
    let y = Axis::new(&text_as_tex("Posterior probability")).between(-0.03, 1.03);
    chart.panels.push(ChartPanel { aspect: 0.62, ..ChartPanel::new(y, marks) });
    chart.draw(style)
}

/// The probabilities as one model's prior runs from 0 to 1 and the others keep their ratios.
fn sweep(
    analysis: &Analysis,
    dataset: &Dataset,
    comparison: &Comparison,
    varied: usize,
) -> Vec<(f64, Vec<Probability>)> {
    let others = analysis.settings().prior.with(dataset, varied, 0.0).probabilities(dataset);
    let point = |x: f64| {
        let mut priors: Vec<f64> = others.iter().map(|share| share * (1.0 - x)).collect();
        priors[varied] = x;
        Some((x, weigh(&priors, &comparison.evidence)?))
    };
    let inner = (-STEPS..=STEPS).map(|step| 1.0 / (1.0 + libm::exp(-STEP * f64::from(step))));
    [0.0].into_iter().chain(inner).chain([1.0]).filter_map(point).collect()
}

fn add_notes(notes: &mut Vec<String>, dataset: &Dataset, comparison: &Comparison) {
    let ratios = "The other models keep the ratios of their priors.";
    let lacking =
        wording::model_labels(dataset, &|model| matches!(comparison.evidence[model], Some(Err(_))));
    let wanted = [
        (dataset.models.len() > 2, ratios.to_owned()),
        (!lacking.is_empty(), format!("There is no evidence for {}.", listed(&lacking))),
        (!wording::dagger(comparison).is_empty(), UNRELIABLE.to_owned()),
    ];
    for (applies, note) in wanted {
        if applies && !notes.contains(&note) {
            notes.push(note);
        }
    }
}
