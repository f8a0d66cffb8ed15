//! The ticks, axis labels and titles around a triangle's panels.

use super::grid::{Grid, TICK_ROOM, TITLE_LINE};
use crate::figures::frame::{LABEL_GAP, Side};
use crate::figures::scene::{Layer, Quantity, Role, Scene};
use crate::figures::sheet::{Align, Lettering, MIDDLE, Sheet};
use crate::figures::tex::{self, Typeset};
use crate::figures::ticks::{Notation, Ticks};

/// The most constraints that stand above one panel.
const MOST_TITLED: usize = 3;

/// A parameter's ticks, which are the same in its row and its column.
#[derive(Default)]
pub(super) struct Ruler {
    pub ticks: Ticks,
    size: f64,
}

impl Ruler {
    /// Takes smaller type if that is what it needs to show two labels.
    pub fn new(quantity: &Quantity, grid: &Grid) -> Self {
        let Some(scale) = &quantity.scale else { return Ruler::default() };
        let mut ruler = Ruler::default();
        for size in [1.0, 0.88, 0.76].map(|factor| factor * grid.tick_size) {
            ruler = Ruler { ticks: Ticks::new(scale, &grid.room(size, !grid.ticks_turned)), size };
            if ruler.ticks.labels().count() >= 2 {
                break;
            }
        }
        ruler
    }

    /// The size of labels that lie across their axis.
    fn size_across(&self, grid: &Grid) -> f64 {
        grid.tick_size
            * (TICK_ROOM / self.ticks.widest()).min(1.0).min(if grid.ticks_turned {
                self.size / grid.tick_size
            } else {
                1.0
            })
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
    let size = |ruler: &Ruler| if across { ruler.size_across(grid) } else { ruler.size };
    // Axis labels line up, as close as the widest tick label lets them.
    let widths = rulers[indices.clone()].iter().map(|ruler| ruler.ticks.widest() * size(ruler));
    let widest = widths.fold(0.0, f64::max) + LABEL_GAP * grid.tick_size;
    let depth = if across { widest.min(grid.tick_depth(true)) } else { grid.tick_depth(false) };
    for index in indices {
        let rect = match side {
            Side::Bottom => grid.panel(last, index),
            Side::Left => grid.panel(index, 0),
            Side::Right => grid.panel(index, last),
        };
        if grid.numbered {
            sheet.tick_labels(rect, side, &rulers[index].ticks, size(&rulers[index]), across);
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
        let text = match grid.title_heading {
            true => constraint.value_latex(0),
            false => constraint.inline_latex(&tex::enclosed(quantity.latex), 0),
        };
        lines.push((text, if layers.len() == 1 { ink } else { layer.pen.colour }));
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
