//! One panel of the triangle on its own, and one parameter's densities across data sets.

use super::axis::Scale;
use super::cache::Cache;
use super::chart::{Axis, Chart, ChartPanel};
use super::density::{self, Heights};
use super::display::Figure;
use super::geometry::Rect;
use super::legend::{LegendEntry, Swatch};
use super::pair;
use super::quantity::Quantity;
use super::scene::Scene;
use super::sheet::Sheet;
use super::style::Style;
use crate::analysis::statistics::tension::Findings;
use crate::analysis::{Analysis, Dataset};
use crate::tables::wording;
use crate::tex::{self, Typeset};

/// The most tensions under the marginals. The table has them all.
const MOST_TENSIONS: usize = 8;

pub(super) fn axis(quantity: &Quantity) -> Axis {
    match quantity.scale {
        Some(Scale { from, to, log }) => {
            Axis { log, ..Axis::new(quantity.latex).between(from, to) }
        }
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
    let scene = Scene::new(analysis, analysis.shown(), style, true);
    if scene.layers.is_empty() {
        return Figure::message(&scene.why_empty(), style);
    }
    let missing =
        |name: &str| Figure::message(&format!("No run on show has a parameter {name}."), style);
    let Some(across) = scene.quantity(x) else { return missing(x) };
    match y.filter(|&y| y != x).map(|y| scene.quantity(y).ok_or(y)) {
        Some(Err(y)) => missing(y),
        Some(Ok(up)) => pair::draw([x, up.name], analysis, style, cache),
        None => {
            let mut sheet = Sheet::new(style);
            let notes = scene.notes([vec![limits_note(analysis)], across.notes.clone()].concat());
            let block = Densities {
                scene: &scene,
                quantity: &across,
                heights: Heights::chosen(&scene),
                aspect: 0.5,
                names_bands: true,
            };
            let bottom = block.draw(&mut sheet, 0.0, None);
            let height = sheet.notes(&notes, text_area(style, bottom));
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

/// The width of a chart of densities, from `y` down.
fn text_area(style: &Style, y: f64) -> Rect {
    let x = Chart::bare_margin(style);
    Rect { x, y, width: style.width - x - 0.9 * style.font_size, height: 0.0 }
}

/// Draws names with values from `y` down, and returns where they end.
fn draw_list(sheet: &mut Sheet, entries: &[LegendEntry], y: f64, size: f64) -> f64 {
    let area = text_area(&sheet.style, y);
    let names = entries.iter().map(|entry| entry.label.width).fold(15.0, f64::max);
    let width = area.width.min((5.0 * (names / 5.0).ceil() + 10.0) * size);
    y + sheet.legend_column(entries, Rect { width, ..area }, size)
}

/// A chart of one parameter's densities, under a legend that has each layer's limits.
#[derive(Clone, Copy)]
struct Densities<'a> {
    scene: &'a Scene<'a>,
    quantity: &'a Quantity<'a>,
    heights: Heights,
    aspect: f64,
    names_bands: bool,
}

impl Densities<'_> {
    /// With `findings`, each average also has its widening.
    fn legend(&self, findings: Option<&Findings>) -> Vec<LegendEntry> {
        let Scene { analysis, layers, .. } = self.scene;
        let mut entries = Vec::new();
        for group in layers.chunk_by(|a, b| a.dataset.id == b.dataset.id) {
            if analysis.datasets().len() > 1 {
                entries.push(LegendEntry::text(Swatch::Heading, &group[0].dataset.name));
            }
            for layer in group {
                let widening = findings
                    .filter(|_| layer.is_average())
                    .and_then(|all| all.widening(layer.dataset));
                let name = match widening {
                    Some(widening) => format!("{} (Δσ = {widening})", layer.name),
                    None => layer.name_with_probability(),
                };
                let value = Some(Typeset::math(&layer.limits_latex(analysis, self.quantity.name)));
                entries.push(LegendEntry {
                    value,
                    ..LegendEntry::text(Swatch::Line(layer.pen), &name)
                });
            }
        }
        entries
    }

    /// Draws from `top` down, and returns where it ends.
    fn draw(&self, sheet: &mut Sheet, top: f64, findings: Option<&Findings>) -> f64 {
        let (Densities { scene, quantity, heights, aspect, .. }, style) = (*self, sheet.style);
        let em = style.font_size;
        let top = draw_list(sheet, &self.legend(findings), top + 0.2 * em, 0.92 * em);
        let y = Axis::new(heights.label(quantity)).between(0.0, 1.0).without_ticks();
        let banded = if self.names_bands { &[quantity.name][..] } else { &[] };
        let chart = Chart {
            x: axis(quantity),
            panels: vec![ChartPanel { aspect, ..ChartPanel::new(y, Vec::new()) }],
            legend: scene.reference_legend(&style, banded, false),
            ..Chart::default()
        };
        chart.draw_with(sheet, top, &mut |sheet, panel| {
            if quantity.scale.is_some() {
                density::draw(sheet, panel, scene, quantity, heights, Some(style.tick_size()));
            }
        })
    }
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
    let shown = analysis.shown();
    let overlay = shown.len() > 1;
    let whole = Scene::new(analysis, if overlay { shown } else { all }, style, false);
    let Some(quantity) = whole.quantity(name).filter(|_| !whole.layers.is_empty()) else {
        return Figure::message(&whole.why_empty(), style);
    };
    let findings = Findings::of(analysis, &whole.datasets, name);
    let mut sheet = Sheet::new(style);
    let mut bottom = 0.0;
    let groups = whole.datasets.chunks(if overlay { usize::MAX } else { 1 });
    let aspect = if groups.len() == 1 { 0.5 } else { 0.32 };
    for (index, group) in groups.enumerate() {
        let scene = Scene::new(analysis, group.to_vec(), style, false);
        let block = Densities {
            scene: &scene,
            quantity: &quantity,
            heights: Heights::EqualAreas,
            aspect,
            names_bands: index == 0,
        };
        bottom = block.draw(&mut sheet, bottom, Some(&findings));
    }
    let mut tensions = findings.tensions();
    tensions.truncate(MOST_TENSIONS);
    let entry = |(names, values): &(String, String)| LegendEntry {
        value: Some(Typeset::text(values)),
        ..LegendEntry::text(Swatch::Heading, names)
    };
    bottom = draw_list(
        &mut sheet,
        &tensions.iter().map(entry).collect::<Vec<_>>(),
        bottom,
        0.86 * style.font_size,
    );
    let mut notes =
        whole.notes([vec![limits_note(analysis)], quantity.notes.clone(), findings.key()].concat());
    notes.extend(findings.cautions());
    let height = sheet.notes(&[notes.join(" ")], text_area(style, bottom + 0.2 * style.font_size));
    let spoken: String =
        tensions.iter().map(|(names, values)| format!(" {names}: {values}.")).collect();
    sheet.finish(
        height,
        format!("Posterior of {} in {}.{spoken}", tex::plain(quantity.latex), whole.summary()),
    )
}
