//! Short labels beside points, kept clear of one another and, if they can be, of curves.

use super::geometry::{Point, Rect};
use super::sheet::{Lettering, MIDDLE, Sheet};
use crate::tex::Typeset;

/// The tags of one panel.
pub(super) struct Tags<'a> {
    bounds: Rect,
    curves: &'a [Vec<Point>],
    taken: Vec<Rect>,
}

impl<'a> Tags<'a> {
    pub fn new(bounds: Rect, curves: &'a [Vec<Point>]) -> Self {
        Tags { bounds, curves, taken: Vec::new() }
    }

    /// Writes plain text beside a point, on a patch of the background. With no room it is left out.
    pub fn put(&mut self, sheet: &mut Sheet, [x, y]: Point, text: &str, lettering: Lettering) {
        let (line, size, bounds) = (Typeset::text(text), lettering.size, self.bounds);
        let (width, height, gap) = ((line.width + 0.2) * size, 1.1 * size, 0.35 * size);
        let y = (y - height / 2.0).min(bounds.bottom() - height - gap).max(bounds.y);
        let places = [y, y + height]
            .map(|y| [x + gap, x - gap - width].map(|x| Rect { x, y, width, height }));
        let is_free = |patch: &&Rect| {
            bounds.contains(patch.x, patch.y)
                && bounds.contains(patch.right(), patch.bottom())
                && !self.taken.iter().any(|other| other.meets(patch))
        };
        let is_clear = |patch: &&Rect| {
            let mut steps = self.curves.iter().flat_map(|curve| curve.array_windows());
            !steps.any(|&[a, b]| Rect::between(a, b).meets(patch))
        };
        let mut free = places.as_flattened().iter().filter(is_free);
        let Some(&patch) = free.clone().find(is_clear).or(free.next()) else { return };
        sheet.fill_rect(patch, sheet.style.theme.background().with_alpha(0.75));
        sheet.text(line, [patch.x + 0.1 * size, patch.centre()[1] + MIDDLE * size], lettering);
        self.taken.push(patch);
    }
}
