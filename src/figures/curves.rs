//! Each curve's bands: above in each model, and below averaged over the models.

use super::cache::widest_first;
use super::layer::Layer;
use super::scene::Scene;
use super::{Axis, Chart, ChartPanel, Figure, Mark, Sheet, Style};
use crate::analysis::statistics::curves::Curve;
use crate::analysis::{Analysis, Definition};
use crate::prose::{listed, text_as_tex};
use crate::tables::wording;

/// The opacity of one band. Those of the inner levels lie on the outer ones.
const BAND_ALPHA: f64 = 0.2;
/// The height of a panel over the figure's width, where there are two.
const PAIRED_ASPECT: f64 = 0.36;

pub(super) fn draw(analysis: &Analysis, style: &Style) -> Figure {
    let scene = Scene::new(analysis, analysis.shown(), style, false);
    if scene.layers.is_empty() {
        return Figure::message(&scene.why_empty(), style);
    }
    let curves = analysis.preferences().curves.iter();
    let mut charts: Vec<Chart> = curves.filter_map(|own| chart(&scene, own)).collect();
    let description = Vec::from_iter(charts.iter().map(|own| own.description.as_str())).join(" ");
    let Some(first) = charts.first_mut() else {
        return Figure::message(
            "No curve is defined for these models. Add one, such as w(z).",
            style,
        );
    };
    first.legend = scene.legend(style);
    let levels = wording::levels(&analysis.settings().limits);
    let key = format!("Medians, with equal-tail {levels} intervals at each point.");
    let last = charts.len() - 1;
    charts[last].notes.extend(scene.notes(vec![key]));
    let mut sheet = Sheet::new(style);
    let height = charts.iter().fold(0.0, |top, own| own.draw_with(&mut sheet, top, &mut |_, _| {}));
    sheet.finish(height, description)
}

/// TeX for a name: a letter as it is, and a word upright.
fn symbol(name: &str) -> String {
    if name.chars().count() == 1 && name != "_" { name.to_owned() } else { text_as_tex(name) }
}

fn chart(scene: &Scene, definition: &Definition) -> Option<Chart> {
    let (analysis, (name, variable)) = (scene.analysis, definition.signature()?);
    let (mut groups, mut notes) = ([Vec::new(), Vec::new()], Vec::new());
    for dataset in &scene.datasets {
        let Some(curve) = Curve::of(analysis, dataset, definition) else { continue };
        let lacking = wording::model_labels(dataset, &|model| curve.slices[model].is_none());
        let note = format!("{} is not in {}.", definition.name, listed(&lacking));
        notes.extend(Some(note).filter(|note| !lacking.is_empty() && !notes.contains(note)));
        for layer in scene.layers.iter().filter(|layer| layer.dataset.id == dataset.id) {
            groups[usize::from(layer.is_average())].push(marks(analysis, &curve, layer));
        }
    }
    let figure = &analysis.settings().figure;
    let usual = || format!("{}({})", symbol(name), symbol(variable));
    let mut y = Axis::new(&figure.labels.get(&definition.name).cloned().unwrap_or_else(usual));
    let all = groups.iter().flatten().flatten().flatten().flat_map(|mark| mark.extent(1));
    let (least, most) = all.fold((f64::NAN, f64::NAN), |(a, b), x| (x.min(a), x.max(b)));
    let margin = 0.07 * (most - least);
    let chosen = figure.ranges.get(&definition.name).map(|range| (range.lower, range.upper));
    y.range = chosen.or((margin > 0.0).then_some((least - margin, most + margin)));
    let is_paired = groups.iter().all(|group| !group.is_empty());
    let panels = groups.into_iter().zip(["Each model", "Model average"]);
    let panels = panels.filter(|(group, _)| !group.is_empty()).map(|(group, title)| {
        let (bands, lines): (Vec<_>, Vec<_>) = group.into_iter().map(|[a, b]| (a, b)).unzip();
        let panel = ChartPanel::new(y.clone(), [bands.concat(), lines.concat()].concat());
        if is_paired {
            ChartPanel { title: title.into(), aspect: PAIRED_ASPECT, ..panel }
        } else {
            panel
        }
    });
    let [from, to] = definition.bounds.ends();
    let chart = Chart {
        x: Axis::new(&symbol(variable)).between(from, to),
        panels: panels.collect(),
        description: format!("Bands of {} in {}.", definition.name, scene.summary()),
        notes,
        ..Chart::default()
    };
    (!chart.panels.is_empty()).then_some(chart)
}

/// A layer's bands, and its lines. The bands have equal tails whatever the rule for limits, since
/// GetDist's rules change the kind of limit from point to point, and would put steps in them.
fn marks(analysis: &Analysis, curve: &Curve, layer: &Layer) -> [Vec<Mark>; 2] {
    let Some(weights) = &layer.weights else { return Default::default() };
    let slices = Vec::from_iter((0..curve.points.len()).map(|point| curve.mixture(point, weights)));
    let quantiles = |p: f64| -> Vec<[f64; 2]> {
        let values = slices.iter().map(|own| own.as_ref().map_or(f64::NAN, |own| own.quantile(p)));
        curve.points.iter().zip(values).map(|(&x, y)| [x, y]).collect()
    };
    let (mut bands, mut lines, pen) = (Vec::new(), Vec::new(), layer.pen);
    for level in widest_first(&analysis.settings().limits).levels {
        let [lower, upper] = [1.0 - level, 1.0 + level].map(|own| quantiles(own / 2.0));
        if layer.filled || layer.is_average() {
            let rows = lower.iter().zip(&upper).map(|(&[x, a], &[_, b])| [x, a, b]);
            bands.push(Mark::Band(rows.collect(), pen.colour.with_alpha(BAND_ALPHA)));
        } else {
            lines.extend([lower, upper].map(|edge| Mark::Line(edge, pen.scaled(0.6))));
        }
    }
    lines.push(Mark::Line(quantiles(0.5), pen.scaled(1.25)));
    [bands, lines]
}
