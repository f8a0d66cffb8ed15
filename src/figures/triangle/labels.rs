//! The ticks, axis labels and titles around a triangle's panels.

use super::grid::{Grid, TICK_ROOM, TITLE_LINE};
use crate::figures::frame::{LABEL_GAP, Side};
use crate::figures::layer::{Layer, Role};
use crate::figures::quantity::Quantity;
use crate::figures::scene::Scene;
use crate::figures::sheet::{Align, Lettering, MIDDLE, Sheet};
use crate::figures::ticks::{Notation, Ticks};
use crate::prose::text_as_tex;
use crate::tex::{self, Typeset};

/// The most constraints that stand above one panel.
const MOST_TITLED: usize = 3;

/// A parameter's ticks along one side of the grid, and the size of their labels.
#[derive(Default)]
pub(super) struct Ruler {
    pub ticks: Ticks,
    size: f64,
}

impl Ruler {
    /// A ruler for each parameter, for the columns (`axis` 0) or the rows (1). A label may reach
    /// into room that the panel before leaves free.
    pub fn all(quantities: &[Quantity], grid: &Grid, axis: usize) -> Vec<Self> {
        let along = axis == 0 && !grid.ticks_turned;
        let mut rulers: Vec<Ruler> = quantities.iter().map(|_| Ruler::default()).collect();
        // Values rise up the rows, so those are taken from the bottom, above the other labels.
        let mut clearance = if along { grid.side } else { 0.0 };
        for step in 0..grid.count {
            let index = if axis == 0 { step } else { grid.count - 1 - step };
            if quantities[index].scale.is_some() {
                (rulers[index], clearance) = Ruler::new(&quantities[index], grid, along, clearance);
            }
        }
        rulers
    }

    /// Takes smaller type if that is what it needs to show two labels. Gives its own clearance too.
    fn new(quantity: &Quantity, grid: &Grid, along: bool, clearance: f64) -> (Self, f64) {
        let mut room = grid.room(grid.tick_size, along, clearance);
        let mut ticks = quantity.ticks(&room);
        for factor in [0.9, 0.8] {
            if ticks.labels().count() < 2 {
                room = grid.room(factor * grid.tick_size, along, clearance);
                ticks = quantity.ticks(&room);
            }
        }
        let longest = if along { f64::INFINITY } else { TICK_ROOM * grid.tick_size };
        let (size, clearance) = (room.size.min(longest / ticks.widest()), ticks.clearance(&room));
        (Ruler { ticks, size }, clearance)
    }
}

/// Writes tick labels and axis labels along one side of the grid.
pub(super) fn draw_side(
    sheet: &mut Sheet,
    grid: &Grid,
    side: Side,
    quantities: &[Quantity],
    rulers: &[Ruler],
) {
    let last = grid.count - 1;
    let (indices, across) = match side {
        Side::Bottom => (0..grid.count, grid.ticks_turned),
        Side::Left => (1..grid.count, true),
        Side::Right => (0..last, true),
    };

    // Axis labels line up, as close as the widest tick label lets them.
    let widths = rulers[indices.clone()].iter().map(|ruler| ruler.ticks.widest() * ruler.size);
    let widest = widths.fold(0.0, f64::max) + LABEL_GAP * grid.tick_size;
    let depth = if across { widest.min(grid.tick_depth(true)) } else { grid.tick_depth(false) };
    for index in indices {
        let rect = match side {
            Side::Bottom => grid.panel(last, index),
            Side::Left => grid.panel(index, 0),
            Side::Right => grid.panel(index, last),
        };
        if grid.numbered {
            sheet.tick_labels(rect, side, &rulers[index].ticks, rulers[index].size, across);
        }
        let Quantity { latex, scale, .. } = &quantities[index];
        let label = scale.filter(|_| grid.numbered).map(|scale| Notation::of(&scale).label(latex));
        let name = Typeset::math(label.as_deref().unwrap_or(latex));
        let (em, [x, y]) = (grid.name_size, rect.centre());
        let lettering =
            |align| Lettering::new(em, sheet.style.theme.ink(), align).within(grid.name_room());
        let (at, lettering) = match (side, grid.names_turned) {
            (Side::Bottom, false) => {
                ([x, rect.bottom() + depth + 1.35 * em], lettering(Align::Centre))
            }
            (Side::Left, false) => {
                ([rect.x - depth - 0.8 * em, y], lettering(Align::Centre).upwards())
            }
            (Side::Right, false) => {
                ([rect.right() + depth + 1.35 * em, y], lettering(Align::Centre).upwards())
            }
            (Side::Bottom, true) => (
                [x + 0.25 * em, rect.bottom() + depth + 0.5 * em],
                lettering(Align::Right).upwards(),
            ),
            (Side::Left, true) => {
                ([rect.x - depth - 0.5 * em, y + (MIDDLE - 0.08) * em], lettering(Align::Right))
            }
            (Side::Right, true) => (
                [rect.right() + depth + 0.5 * em, y + (MIDDLE - 0.08) * em],
                lettering(Align::Left),
            ),
        };
        sheet.text(name, at, lettering);
    }
}

/// The layers whose limits are the titles: each data set's average, else its models.
pub(super) fn titled<'a, 'b>(scene: &'b Scene<'a>) -> Vec<&'b Layer<'a>> {
    let is_averaged = |layer: &Layer| {
        scene.layers.iter().any(|other| other.is_average() && other.dataset.id == layer.dataset.id)
    };
    let layers =
        scene.layers.iter().filter(|layer| layer.role == Role::Average || !is_averaged(layer));
    let layers: Vec<_> = layers.collect();
    let wanted = scene.analysis.settings().figure.titles && !scene.has_second_prior();
    if wanted && layers.len() <= MOST_TITLED { layers } else { Vec::new() }
}

/// Writes the limits above the diagonal panel with this index.
pub(super) fn draw_title(
    sheet: &mut Sheet,
    grid: &Grid,
    index: usize,
    scene: &Scene,
    quantity: &Quantity,
) {
    let (layers, ink) = (titled(scene), scene.theme.ink());
    let mut lines = Vec::new();
    if grid.title_heading {
        lines.push((quantity.latex.to_string(), ink));
    }
    for layer in &layers {
        let Some(constraint) = layer.constraint(scene.analysis, quantity.name) else { continue };
        let label = tex::enclosed(quantity.latex);
        let is_open =
            constraint.limits.first().is_none_or(|limit| limit.lower.or(limit.upper).is_none());
        let text = match (grid.title_heading, is_open) {
            (true, true) => text_as_tex("unconstrained"),
            (false, true) => label + &text_as_tex(" unconstrained"),
            (true, false) => constraint.value_latex(0),
            (false, false) => constraint.inline_latex(&label, 0),
        };
        let dagger = if layer.is_average() && layer.is_doubtful { "\\,\\text{†}" } else { "" };
        lines.push((text + dagger, if layers.len() == 1 { ink } else { layer.pen.colour }));
    }
    if lines.len() == usize::from(grid.title_heading) {
        return;
    }
    let rect = grid.panel(index, index);
    for (line, (text, colour)) in lines.iter().rev().enumerate() {
        let baseline = rect.y - (0.62 + line as f64 * TITLE_LINE) * grid.title_size;
        let lettering = Lettering::new(grid.title_size, *colour, Align::Centre).within(grid.side);
        sheet.number(Typeset::math(text), [rect.centre()[0], baseline], lettering);
    }
}
