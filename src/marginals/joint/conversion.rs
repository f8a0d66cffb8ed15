//! A two-dimensional density in other coordinates, or in another turn of a periodic parameter.

use super::{FINE, Joint};
use crate::chain::{Bounds, Interval};
use crate::marginals::packing::Packed;
use crate::marginals::raster::Raster;
use crate::marginals::{Coordinate, Frame, wrapped};
use std::borrow::Cow;

impl Joint {
    /// The same density in other coordinates, and moved by whole turns into any windows.
    pub(crate) fn converted(
        &self,
        coordinates: [Coordinate; 2],
        windows: [Option<Interval>; 2],
    ) -> Cow<'_, Self> {
        if coordinates == self.coordinates && windows == [None; 2] {
            return Cow::Borrowed(self);
        }
        let mut moved = self.clone();
        let mut crossed = [None; 2];
        for axis in (0..2).filter(|&axis| self.coordinates[axis] == Coordinate::Linear) {
            let Some(window) = windows[axis] else { continue };
            moved.shift(axis, wrapped(self.middle(axis), window) - self.middle(axis));
            moved.periods[axis] = Some(window.width());
            let (from, to) = moved.extent(axis);
            crossed[axis] = (from < window.lower || to > window.upper).then_some(window);
        }
        if coordinates == self.coordinates && crossed == [None; 2] {
            return Cow::Owned(moved);
        }
        Cow::Owned(moved.resampled(coordinates, crossed).unwrap_or(moved))
    }

    /// The same density, moved by whole turns into any windows.
    pub(crate) fn in_windows(&self, windows: [Option<Interval>; 2]) -> Cow<'_, Self> {
        self.converted(self.coordinates, windows)
    }

    fn shift(&mut self, axis: usize, by: f64) {
        let is_base = self.frame.ordered([0, 1])[0] == axis;
        let span = &mut self.spans[usize::from(!is_base)];
        *span = (span.0 + by, span.1 + by);
        self.frame.pivot += if is_base { by } else { 0.0 };
        let Bounds { lower, upper } = self.frame.walls[axis];
        self.frame.walls[axis] =
            Bounds { lower: lower.map(|x| x + by), upper: upper.map(|x| x + by) };
    }

    /// The density on an upright grid, which spans the whole of any window.
    fn resampled(
        &self,
        coordinates: [Coordinate; 2],
        windows: [Option<Interval>; 2],
    ) -> Option<Self> {
        let spans = [0, 1].map(|axis| {
            let (from, to) = windows[axis].map_or(self.axis(axis).1, |own| (own.lower, own.upper));
            (coordinates[axis].at(from), coordinates[axis].at(to))
        });
        let [xs, ys] = [0, 1].map(|axis| {
            let (from, to) = spans[axis];
            // The margin keeps rounding from taking the outermost nodes beyond a wall.
            let share = |node: usize| (node as f64 / (FINE - 1) as f64).clamp(1e-6, 1.0 - 1e-6);
            let value = |node: usize| coordinates[axis].value(from + (to - from) * share(node));
            (0..FINE).map(value).collect::<Vec<_>>()
        });
        let area = (spans[0].1 - spans[0].0) * (spans[1].1 - spans[1].0);
        let height = |x: f64, y: f64| {
            let jacobian = coordinates[0].jacobian(x) * coordinates[1].jacobian(y);
            (self.density_at(x, y) * jacobian * area) as f32
        };
        let values = ys.iter().flat_map(|&y| xs.iter().map(move |&x| height(x, y))).collect();
        let heights = Packed::of(&Raster { size: [FINE; 2], values });
        let frame = Frame { swapped: false, slope: 0.0, pivot: 0.0, walls: Default::default() };
        Self { frame, spans, peak: 1.0, heights, coordinates, periods: self.periods }.normalised()
    }
}
