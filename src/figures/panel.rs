//! One panel of the triangle on its own, and one parameter's densities across data sets.

use super::cache::Cache;
use super::chart::{Axis, Chart, ChartPanel};
use super::density::{self, Heights};
use super::display::Figure;
use super::geometry::Rect;
use super::legend::{LegendEntry, Swatch};
use super::scene::{Quantity, Scene};
use super::sheet::Sheet;
use super::style::Style;
use super::tension::{self, Findings};
use super::tex::{self, Typeset};
use super::{plane, wording};
use crate::analysis::{Analysis, Dataset};

/// The most sentences on widening and tension under the marginals. The table has them all.
const MOST_FINDINGS: usize = 8;

fn axis(quantity: &Quantity) -> Axis {
    match quantity.scale {
        Some(scale) => Axis::new(quantity.latex).between(scale.from, scale.to),
        None => Axis::new(quantity.latex).without_ticks(),
    }
}

pub(super) fn draw(
    x: &str,
    y: Option<&str>,
    analysis: &Analysis,
    style: &Style,
    cache: &mut Cache,
) -> Figure {
    let scene = Scene::new(analysis, Scene::shown(analysis), style, true);
    if scene.layers.is_empty() {
        return Figure::message(&scene.why_empty(), style);
    }
    let missing =
        |name: &str| Figure::message(&format!("No run on show has a parameter {name}."), style);
    let Some(across) = scene.quantity(x) else { return missing(x) };
    match y.filter(|&y| y != x).map(|y| scene.quantity(y).ok_or(y)) {
        Some(Err(y)) => missing(y),
        Some(Ok(up)) => pair(&scene, [&across, &up], style, cache),
        None => {
            let mut sheet = Sheet::new(style);
            let notes = [vec![limits_note(analysis)], scene.cautions.clone()].concat();
            let height =
                densities(&mut sheet, 0.0, &scene, &across, Heights::chosen(&scene), 0.5, notes);
            sheet.finish(
                height,
                format!("Posterior of {} in {}.", tex::plain(across.latex), scene.summary()),
            )
        }
    }
}

fn limits_note(analysis: &Analysis) -> String {
    format!("Values are means with {}.", wording::first_limits(&analysis.settings().limits))
}

fn pair(scene: &Scene, [x, y]: [&Quantity; 2], style: &Style, cache: &mut Cache) -> Figure {
    let names = [x.name, y.name];
    let levels = wording::levels(&scene.analysis.settings().limits);
    let mut notes = vec![format!("Contours hold {levels}.")];
    notes.extend(scene.absence(&names).map(|absence| format!("This pair: {absence}.")));
    notes.extend(scene.cautions.iter().cloned());
    let chart = Chart {
        x: axis(x),
        panels: vec![ChartPanel { aspect: 0.7, ..ChartPanel::new(axis(y), Vec::new()) }],
        legend: [scene.legend(true), scene.band_legend(style, &names)].concat(),
        notes: vec![notes.join(" ")],
        description: String::new(),
    };
    let mut sheet = Sheet::new(style);
    let height = chart.draw_with(&mut sheet, 0.0, &mut |sheet, panel| {
        if x.scale.is_none() || y.scale.is_none() {
            return;
        }
        plane::draw(sheet, panel, scene, names, &|_| true, Some(style.tick_size()), cache);
    });
    let [x, y] = [x, y].map(|quantity| tex::plain(quantity.latex));
    sheet
        .finish(height, format!("The {levels} contours of {y} against {x} in {}.", scene.summary()))
}

/// A legend in which each layer has its probability and its limits.
fn legend_with_limits(scene: &Scene, quantity: &Quantity, headed: bool) -> Vec<LegendEntry> {
    let mut entries = Vec::new();
    for layers in scene.layers.chunk_by(|a, b| a.dataset.id == b.dataset.id) {
        if headed {
            entries.push(LegendEntry::text(Swatch::Heading, &layers[0].dataset.name));
        }
        entries.extend(layers.iter().map(|layer| LegendEntry {
            value: Some(Typeset::math(&layer.limits_latex(scene.analysis, quantity.name))),
            ..LegendEntry::text(Swatch::Line(layer.pen), &layer.name_with_probability())
        }));
    }
    entries
}

/// Draws a legend and a chart of densities from `top` down, and returns where they end.
fn densities(
    sheet: &mut Sheet,
    top: f64,
    scene: &Scene,
    quantity: &Quantity,
    heights: Heights,
    aspect: f64,
    notes: Vec<String>,
) -> f64 {
    let style = sheet.style;
    let em = style.font_size;
    let entries = legend_with_limits(scene, quantity, scene.analysis.datasets().len() > 1);
    let x = Chart::bare_margin(&style);
    let area = Rect {
        x,
        y: top + 0.2 * em,
        width: (style.width - x - 0.9 * em).min(24.0 * em),
        height: 0.0,
    };
    let top = top + sheet.legend_column(&entries, area, 0.92 * em);
    let label = if heights == Heights::EqualAreas {
        "\\text{Probability density}"
    } else {
        "P/P_\\mathrm{max}"
    };
    let y = Axis::new(label).between(0.0, 1.0).without_ticks();
    let chart = Chart {
        x: axis(quantity),
        panels: vec![ChartPanel { aspect, ..ChartPanel::new(y, Vec::new()) }],
        legend: scene.band_legend(&style, &[quantity.name]),
        notes,
        description: String::new(),
    };
    chart.draw_with(sheet, top, &mut |sheet, panel| {
        if quantity.scale.is_some() {
            density::draw(sheet, panel, scene, quantity.name, heights, Some(style.tick_size()));
        }
    })
}

/// The data sets that have the parameter of the one-parameter figures, and its name.
pub(super) fn in_focus(analysis: &Analysis) -> Result<(Vec<&Dataset>, &str), &'static str> {
    let current = analysis.current().ok_or(wording::NOTHING_LOADED)?;
    let name = analysis.focus(current).ok_or(wording::NO_PARAMETER)?.name.as_str();
    Ok((
        analysis.datasets().iter().filter(|dataset| dataset.variable(name).is_some()).collect(),
        name,
    ))
}

/// Overlaid data sets share one panel, as in figure 4 of Paradiso et al. (2023). If none is
/// overlaid, every data set has its own panel, over one range.
pub(super) fn marginals(analysis: &Analysis, style: &Style) -> Figure {
    let (all, name) = match in_focus(analysis) {
        Ok(found) => found,
        Err(reason) => return Figure::message(reason, style),
    };
    let shown = Scene::shown(analysis);
    let overlay = shown.len() > 1;
    let whole = Scene::new(analysis, if overlay { shown } else { all }, style, false);
    let Some(quantity) = whole.quantity(name).filter(|_| !whole.layers.is_empty()) else {
        return Figure::message(&whole.why_empty(), style);
    };
    let findings = Findings::of(analysis, &whole.datasets, name);
    let mut notes = vec![limits_note(analysis)];
    notes.extend(tension::sentences(&findings).into_iter().take(MOST_FINDINGS));
    notes.extend(whole.cautions.iter().cloned());

    let mut sheet = Sheet::new(style);
    let mut bottom = 0.0;
    let groups: Vec<&[&Dataset]> =
        whole.datasets.chunks(if overlay { usize::MAX } else { 1 }).collect();
    for (index, group) in groups.iter().enumerate() {
        let scene = Scene::new(analysis, group.to_vec(), style, false);
        let below = if index + 1 == groups.len() { notes.clone() } else { Vec::new() };
        let aspect = if groups.len() == 1 { 0.5 } else { 0.32 };
        bottom =
            densities(&mut sheet, bottom, &scene, &quantity, Heights::EqualAreas, aspect, below);
    }
    let label = tex::plain(quantity.latex);
    sheet.finish(
        bottom,
        format!("Posterior of {label} in {}. {}", whole.summary(), notes[1..].join(" ")),
    )
}
