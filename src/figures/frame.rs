//! A panel's frame, tick marks and tick labels.

use super::geometry::{Point, Rect};
use super::sheet::{Align, Lettering, MIDDLE, Sheet};
use super::style::{Dash, Pen};
use super::ticks::Ticks;

/// The space between a frame and its tick labels, in ems of those labels.
pub(super) const LABEL_GAP: f64 = 0.42;
/// The length of a labelled tick, in the same ems.
pub(super) const TICK_LENGTH: f64 = 0.36;

/// An edge of a panel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// The bottom edge.
    Bottom,
    /// The left edge.
    Left,
    /// The right edge.
    Right,
}

impl Sheet {
    /// Draws a frame with inward ticks for x along the bottom and for y up the left, sized for
    /// labels of `size`. It is one line that runs out and back along each tick: one call to paint.
    pub fn frame(&mut self, rect: Rect, x: &Ticks, y: &Ticks, size: f64) {
        let long = (TICK_LENGTH * size).min(0.08 * rect.width.min(rect.height));
        let mut line = vec![[rect.x, rect.y]];
        for (share, length) in marks(y, long).into_iter().rev() {
            let at = rect.bottom() - share * rect.height;
            line.extend([[rect.x, at], [rect.x + length, at], [rect.x, at]]);
        }
        line.push([rect.x, rect.bottom()]);
        for (share, length) in marks(x, long) {
            let at = rect.x + share * rect.width;
            line.extend([[at, rect.bottom()], [at, rect.bottom() - length], [at, rect.bottom()]]);
        }
        line.extend([[rect.right(), rect.bottom()], [rect.right(), rect.y], [rect.x, rect.y]]);
        let width = self.style.hairline().min(size / 12.0);
        self.stroke(line, Pen { colour: self.style.theme.frame(), width, dash: Dash::Solid });
    }

    /// As [`frame`](Self::frame), but in ink and with ticks on all four sides, as journals have a single plot.
    pub(super) fn boxed_frame(&mut self, rect: Rect, x: &Ticks, y: &Ticks, size: f64) {
        let corners = rect.corners();
        let mut line = Vec::new();
        // Clockwise from the top left: each side's ticks, whether they run with it, and the way inwards.
        let sides = [
            (x, true, [0.0, 1.0]),
            (y, false, [-1.0, 0.0]),
            (x, false, [0.0, -1.0]),
            (y, true, [1.0, 0.0]),
        ];
        for (side, (ticks, forwards, inwards)) in sides.into_iter().enumerate() {
            let (from, to) = (corners[side], corners[(side + 1) % 4]);
            let mut marks = marks(ticks, TICK_LENGTH * size);
            if !forwards {
                marks =
                    marks.into_iter().rev().map(|(share, length)| (1.0 - share, length)).collect();
            }
            line.push(from);
            for (share, length) in marks {
                let foot: Point = [0, 1].map(|k| from[k] + share * (to[k] - from[k]));
                line.extend([foot, [0, 1].map(|k| foot[k] + length * inwards[k]), foot]);
            }
        }
        line.push(corners[0]);
        let (colour, width) = (self.style.theme.ink(), self.style.hairline());
        self.stroke(line, Pen { colour, width, dash: Dash::Solid });
    }

    /// Writes tick labels outside one edge. Those below read upwards if `turned`.
    pub fn tick_labels(&mut self, rect: Rect, side: Side, ticks: &Ticks, size: f64, turned: bool) {
        let gap = LABEL_GAP * size;
        let lettering = |align| Lettering::new(size, self.style.theme.ink(), align);
        let lettering = match side {
            Side::Bottom if turned => lettering(Align::Right).upwards(),
            Side::Bottom => lettering(Align::Centre),
            Side::Left => lettering(Align::Right),
            Side::Right => lettering(Align::Left),
        };
        for tick in &ticks.major {
            let Some(label) = &tick.label else { continue };
            let across = rect.x + tick.share * rect.width;
            let baseline = rect.bottom() - tick.share * rect.height + MIDDLE * size;
            let at: Point = match side {
                Side::Bottom if turned => [across + MIDDLE * size, rect.bottom() + gap],
                Side::Bottom => [across, rect.bottom() + gap + 0.76 * size],
                Side::Left => [rect.x - gap, baseline],
                Side::Right => [rect.right() + gap, baseline],
            };
            self.text(label.clone(), at, lettering);
        }
    }
}

/// The share and length of each mark, in order.
fn marks(ticks: &Ticks, long: f64) -> Vec<(f64, f64)> {
    let mut minor = ticks.minor.iter().map(|&share| (share, 0.5 * long)).peekable();
    let mut marks = Vec::new();
    for tick in &ticks.major {
        marks.extend(std::iter::from_fn(|| minor.next_if(|mark| mark.0 < tick.share)));
        marks.push((tick.share, long));
    }
    marks.extend(minor);
    marks
}
