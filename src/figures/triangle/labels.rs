//! The ticks, axis labels and titles around a triangle's panels.

use super::grid::{Grid, TICK_ROOM};
use crate::figures::frame::{LABEL_GAP, Side};
use crate::figures::quantity::Quantity;
use crate::figures::scene::Scene;
use crate::figures::sheet::{Align, Lettering, MIDDLE, Sheet};
use crate::figures::ticks::{Notation, Ticks};
use crate::tex::Typeset;

/// The sizes that tick labels may take, as shares of the grid's, so that each axis has two.
const TICK_SIZES: [f64; 3] = [1.0, 0.9, 0.8];

/// A parameter's ticks along one side of the grid, and the size of their labels.
#[derive(Default)]
pub(super) struct Ruler {
    pub ticks: Ticks,
    size: f64,
}

impl Ruler {
    /// A ruler for each parameter, for the columns and for the rows. All have labels of one size.
    pub fn all(quantities: &[Quantity], grid: &Grid) -> [Vec<Self>; 2] {
        let at = |share: f64| {
            [0, 1].map(|axis| Self::along(quantities, grid, axis, share * grid.tick_size))
        };
        // The first row is on the diagonal, and has no labels.
        let sparse = |[columns, rows]: &[Vec<Self>; 2]| {
            let drawn = columns.iter().chain(&rows[1..]);
            drawn.filter(|own| own.size > 0.0 && own.ticks.labels().count() < 2).count()
        };
        let mut best = at(TICK_SIZES[0]);
        for &share in &TICK_SIZES[1..] {
            if sparse(&best) > 0 {
                best = std::cmp::min_by_key(best, at(share), sparse);
            }
        }
        let across = best[usize::from(!grid.ticks_turned)..].iter().flatten();
        let widest = across.map(|own| own.ticks.widest()).fold(0.0, f64::max);
        let largest = TICK_ROOM * grid.tick_size / widest;
        best.iter_mut().flatten().for_each(|own| own.size = own.size.min(largest));
        best
    }

    /// The rulers of the columns (`axis` 0) or the rows (1). A label may reach into room that the panel
    /// before leaves free.
    fn along(quantities: &[Quantity], grid: &Grid, axis: usize, size: f64) -> Vec<Self> {
        let along = axis == 0 && !grid.ticks_turned;
        let mut rulers: Vec<Ruler> = quantities.iter().map(|_| Ruler::default()).collect();
        // Values rise up the rows, so those are taken from the bottom, above the other labels.
        let mut clearance = if along { grid.side } else { 0.0 };
        for step in 0..grid.count {
            let index = if axis == 0 { step } else { grid.count - 1 - step };
            if quantities[index].scale.is_some() {
                let room = grid.room(size, along, clearance);
                let ticks = quantities[index].ticks(&room);
                clearance = ticks.clearance(&room);
                rulers[index] = Ruler { ticks, size };
            }
        }
        rulers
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

/// Writes the limits above the diagonal panel with this index.
pub(super) fn draw_title(
    sheet: &mut Sheet,
    grid: &Grid,
    index: usize,
    scene: &Scene,
    quantity: &Quantity,
) {
    let mut lines = scene.title(quantity, !grid.title_heading);
    if grid.title_heading && !lines.is_empty() {
        lines.insert(0, (quantity.latex.to_owned(), scene.theme.ink()));
    }
    sheet.title(&lines, grid.panel(index, index), grid.title_size);
}
