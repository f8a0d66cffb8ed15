//! One parameter's limits, in a row for each model and average of each data set.

use super::axis::{PanelRegion, Scale};
use super::cache::widest_first;
use super::display::Figure;
use super::frame::Side;
use super::geometry::{Point, Rect};
use super::layer::Layer;
use super::panel;
use super::quantity::Quantity;
use super::scene::Scene;
use super::sheet::{Align, Lettering, MIDDLE, Sheet};
use super::style::{Dash, Pen, Style};
use super::ticks::{Notation, Room, Ticks};
use crate::analysis::Analysis;
use crate::averaging::Constraint;
use crate::prose;
use crate::tables::wording;
use crate::tex::{self, Typeset};

/// The height of a row, and the widths kept for a probability and for limits, in ems of their type.
const ROW: f64 = 1.85;
const PROBABILITY: f64 = 4.3;
const LIMITS: f64 = 8.6;

pub(super) fn draw(analysis: &Analysis, style: &Style) -> Figure {
    let (datasets, name) = match panel::in_focus(analysis) {
        Ok(found) => found,
        Err(reason) => return Figure::message(reason, style),
    };
    let groups: Vec<Scene> =
        datasets.iter().map(|&set| Scene::new(analysis, vec![set], style, false)).collect();
    let whole = Scene::new(analysis, datasets, style, false).with_every_model();
    let Some(quantity) = whole.quantity(name).filter(|_| !whole.layers.is_empty()) else {
        return Figure::message(&whole.why_empty(), style);
    };
    let em = style.font_size;
    let size = (0.92 * em).min(style.width / 33.0);
    let headed = groups.len() > 1;
    let rows = whole.layers.len() + if headed { groups.len() } else { 0 };
    let left = (names_width(&whole) * size).min(0.36 * style.width).round() + 0.5;
    let width = (style.width - left - LIMITS * size).round();

    let mut sheet = Sheet::new(style);
    let area = Rect { x: left, y: 0.0, width: style.width - left, height: 0.0 };
    let y = (sheet.legend_rows(&whole.reference_legend(style, &[name], false), area, size)
        + 0.4 * em)
        .round()
        + 0.5;
    let rect = Rect { x: left, y, width, height: ((rows as f64 + 0.5) * ROW * size).round() };
    let scale = quantity.scale.unwrap_or(Scale::linear(0.0, 1.0));
    let region = PanelRegion::new(rect, scale, Scale::linear(0.0, 1.0));
    let region = PanelRegion { labels: [quantity.latex.into(), String::new()], ..region };
    let whiskers = Whiskers { analysis, quantity: &quantity, panel: &region, size };
    if quantity.scale.is_some() {
        sheet.clipped(rect, |sheet| {
            whole.draw_bands(sheet, &region, 0, &quantity);
            whole.draw_points(sheet, &region, &[&quantity]);
        });
    }
    let mut middles = (0..rows).map(|row| rect.y + (row as f64 + 0.75) * ROW * size);
    for (index, scene) in groups.iter().enumerate() {
        if let Some(middle) = headed.then(|| middles.next()).flatten() {
            whiskers.heading(&mut sheet, &scene.datasets[0].name, middle, index > 0);
        }
        scene
            .layers
            .iter()
            .zip(middles.by_ref())
            .for_each(|(layer, y)| whiskers.row(&mut sheet, layer, y));
    }
    let bottom = whiskers.axis(&mut sheet);
    let notes = whole.notes([vec![key(analysis)], quantity.notes.clone()].concat());
    let height = sheet
        .notes(&notes, Rect { x: 0.2 * em, y: bottom, width: style.width - 0.4 * em, height: 0.0 });
    sheet.panels.extend(quantity.scale.map(|_| region.clone()));
    sheet
        .finish(height, format!("Limits on {} in {}.", tex::plain(quantity.latex), whole.summary()))
}

fn key(analysis: &Analysis) -> String {
    let rule = &analysis.settings().limits;
    format!(
        "Means with {} {}; values at {}.",
        wording::levels(rule),
        wording::limits(rule),
        prose::level(rule.levels.first().copied().unwrap_or_default())
    )
}

/// The width in ems of the column of headings, names and probabilities.
fn names_width(scene: &Scene) -> f64 {
    let width = |layer: &Layer| {
        Typeset::named(layer.name.trim_end_matches('†')).width
            + if layer.probability.is_some() { PROBABILITY } else { 0.5 }
    };
    let headings = scene.datasets.iter().filter(|_| scene.datasets.len() > 1);
    let headings = headings.map(|dataset| Typeset::named(&dataset.name).width);
    scene.layers.iter().map(width).chain(headings).fold(4.0, f64::max) + 1.0
}

struct Whiskers<'a> {
    analysis: &'a Analysis,
    quantity: &'a Quantity<'a>,
    panel: &'a PanelRegion,
    size: f64,
}

impl Whiskers<'_> {
    fn heading(&self, sheet: &mut Sheet, name: &str, y: f64, ruled: bool) {
        let (rect, size, style) = (self.panel.rect, self.size, sheet.style);
        if ruled {
            let pen =
                Pen { colour: style.theme.faint(), width: style.hairline(), dash: Dash::Solid };
            sheet.stroke([0.0, style.width].map(|x| [x, y - 0.42 * ROW * size]).to_vec(), pen);
        }
        // A long name runs on into the panel, where its row is empty.
        let (line, room) = (Typeset::named(name), rect.right() - size);
        let lettering = Lettering::new(size, style.theme.muted(), Align::Left).within(room);
        let x =
            if line.width * size < rect.x - 0.7 * size { 0.2 * size } else { rect.x + 0.5 * size };
        sheet.text(
            line,
            [x, y + (MIDDLE + 0.1) * size],
            lettering.within(rect.right() - x - 0.3 * size),
        );
    }

    fn row(&self, sheet: &mut Sheet, layer: &Layer, y: f64) {
        let (rect, size, style) = (self.panel.rect, self.size, sheet.style);
        let baseline = y + MIDDLE * size;
        let lettering = |align| Lettering::new(size, style.theme.ink(), align);
        let mut room = rect.x - 0.8 * size;
        if let Some(probability) = &layer.probability {
            sheet.text(
                Typeset::text(probability),
                [rect.x - 0.6 * size, baseline],
                lettering(Align::Right),
            );
            room -= PROBABILITY * size;
        }
        sheet.text(
            Typeset::named(&layer.name),
            [0.2 * size, baseline],
            lettering(Align::Left).within(room),
        );
        let limits = Typeset::math(&layer.limits_latex(self.analysis, self.quantity.name));
        let at = [rect.right() + 0.6 * size, baseline];
        sheet.number(limits, at, lettering(Align::Left).within(style.width - at[0]));

        let mixture = layer
            .mixture(self.analysis, self.quantity.name)
            .filter(|_| self.quantity.scale.is_some());
        let Some(mixture) = mixture else { return };
        let constraint = mixture.constraint(&widest_first(&self.analysis.settings().limits));
        let range = self.quantity.window.map_or(mixture.range(), |turn| (turn.lower, turn.upper));
        sheet.clipped(rect, |sheet| self.bars(sheet, &constraint, range, y, layer));
    }

    /// A bar for each level, thicker inwards. An open side ends in an arrow at the end of `range`.
    fn bars(
        &self,
        sheet: &mut Sheet,
        constraint: &Constraint,
        range: (f64, f64),
        y: f64,
        layer: &Layer,
    ) {
        let pen = sheet.style.pen(layer.pen.colour);
        let at = |value: f64| -> Point { [self.panel.to_pixel([value, 0.0])[0], y] };
        let head = 0.55 * self.size;
        for (rank, limit) in constraint.limits.iter().enumerate() {
            let pen =
                pen.scaled(0.8 + 1.9 * rank as f64 / (constraint.limits.len() - 1).max(1) as f64);
            if let Some(ends) = limit.lower.zip(limit.upper) {
                for ends in self.quantity.stretches(ends) {
                    sheet.stroke(ends.map(at).to_vec(), pen);
                }
                continue;
            }
            let place = |end: Option<f64>| end.map(|end| self.quantity.place(end));
            let sides = [
                (place(limit.lower), range.0.max(self.panel.x.from), 1.0),
                (place(limit.upper), range.1.min(self.panel.x.to), -1.0),
            ];
            let ends = sides.map(|(end, far, inward)| {
                let [x, _] = at(end.unwrap_or(far));
                let base = x + inward * head;
                if end.is_none() {
                    sheet.fill(
                        vec![vec![[x, y], [base, y - 0.5 * head], [base, y + 0.5 * head]]],
                        pen.colour,
                    );
                }
                [if end.is_none() { base } else { x }, y]
            });
            sheet.stroke(ends.to_vec(), pen);
        }
        for mass in &constraint.point_masses {
            let ([x, _], reach) = (
                at(self.quantity.place(mass.value)),
                self.size * (0.2 + 0.3 * mass.probability.sqrt()),
            );
            sheet.fill(
                vec![vec![[x - reach, y], [x, y - reach], [x + reach, y], [x, y + reach]]],
                pen.colour,
            );
        }
        let two_sided =
            constraint.limits.last().is_some_and(|limit| limit.lower.and(limit.upper).is_some());
        if constraint.sd > 0.0 && two_sided {
            sheet.hollow_dot(
                at(self.quantity.place(constraint.mean)),
                0.27 * self.size,
                pen.colour,
            );
        }
    }

    /// Draws the frame, ticks and axis label, and returns where they end.
    fn axis(&self, sheet: &mut Sheet) -> f64 {
        let (rect, style) = (self.panel.rect, sheet.style);
        let (em, size) = (style.font_size, style.tick_size().min(self.size));
        let room = Room { length: rect.width, size, along: true, overhang: [size; 2] };
        let ticks = self.quantity.ticks(&room);
        sheet.frame(rect, &ticks, &Ticks::default(), size);
        sheet.tick_labels(rect, Side::Bottom, &ticks, size, false);
        let label = Typeset::math(&Notation::of(&self.panel.x).label(self.quantity.latex));
        let baseline = rect.bottom() + 1.3 * size + 1.2 * em;
        let lettering = Lettering::new(em, style.theme.ink(), Align::Centre).within(rect.width);
        sheet.text(label, [rect.centre()[0], baseline], lettering);
        baseline + 0.65 * em
    }
}
