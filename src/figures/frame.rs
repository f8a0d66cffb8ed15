//! A panel's frame, tick marks and tick labels.

use super::geometry::{Point, Rect};
use super::sheet::{Align, Lettering, MIDDLE, Sheet};
use super::style::{Dash, Pen};
use super::ticks::Ticks;

/// The space between a frame and its tick labels, in ems of those labels.
pub(super) const LABEL_GAP: f64 = 0.42;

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
        let long = (0.36 * size).min(0.08 * rect.width.min(rect.height));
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
