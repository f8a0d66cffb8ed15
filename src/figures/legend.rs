//! Legends: swatches with names, in a column or flowing in rows.

use super::geometry::{Point, Rect};
use super::sheet::{Align, Lettering, MIDDLE, Sheet};
use super::style::{Colour, Pen};
use crate::tex::Typeset;

/// Lengths in ems: a swatch, the swatch with the space after it, and a row.
const SWATCH: f64 = 1.7;
const INDENT: f64 = 2.25;
pub(super) const ROW: f64 = 1.5;
/// The room kept for a value, so that nothing moves when it changes.
const VALUE: f64 = 4.6;

/// The sample that a legend shows beside a name.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Swatch {
    /// A line.
    Line(Pen),
    /// A filled box.
    Patch(Colour),
    /// A disc.
    Dot(Colour),
    /// A ring.
    Ring(Colour),
    /// Two nested contours: the colours of the outer and the inner area, and the edge.
    Contours(Colour, Colour, Pen),
    /// Nothing: the name is a heading.
    Heading,
}

/// One line of a legend.
#[derive(Debug, Clone, PartialEq)]
pub struct LegendEntry {
    /// The sample.
    pub swatch: Swatch,
    /// The name.
    pub label: Typeset,
    /// A short number after the name, such as a probability.
    pub value: Option<Typeset>,
}

impl LegendEntry {
    /// An entry whose name is plain text.
    pub fn text(swatch: Swatch, name: &str) -> Self {
        LegendEntry { swatch, label: Typeset::text(name), value: None }
    }

    /// An entry whose name is TeX.
    pub fn math(swatch: Swatch, tex: &str) -> Self {
        LegendEntry { swatch, label: Typeset::math(tex), value: None }
    }

    fn indent(&self) -> f64 {
        if self.swatch == Swatch::Heading { 0.0 } else { INDENT }
    }

    /// The width in ems.
    pub(super) fn width(&self) -> f64 {
        self.indent() + self.label.width + self.value_width()
    }

    fn value_width(&self) -> f64 {
        self.value.as_ref().map_or(0.0, |value| VALUE.max(value.width + 0.6))
    }
}

impl Sheet {
    /// Draws entries one under another from the top left of `area`, with their values flush with
    /// its right edge, and returns their height.
    pub fn legend_column(&mut self, entries: &[LegendEntry], area: Rect, size: f64) -> f64 {
        for (row, entry) in entries.iter().enumerate() {
            let middle = area.y + (row as f64 + 0.5) * ROW * size;
            self.legend_entry(entry, [area.x, middle], area.width, size, Align::Right);
        }
        entries.len() as f64 * ROW * size
    }

    /// Draws entries side by side from the top left of `area`, in as many rows as its width needs,
    /// and returns their height. A heading starts a row.
    pub fn legend_rows(&mut self, entries: &[LegendEntry], area: Rect, size: f64) -> f64 {
        let (mut rows, mut used) = (0.0, f64::INFINITY);
        for entry in entries {
            let width = (entry.width() * size).min(area.width);
            if used + width > area.width || entry.swatch == Swatch::Heading {
                (rows, used) = (rows + 1.0, 0.0);
            }
            let middle = area.y + (rows - 0.5) * ROW * size;
            self.legend_entry(entry, [area.x + used, middle], width, size, Align::Left);
            used += width + size * if entry.value.is_some() { 0.2 } else { 1.3 };
        }
        rows * ROW * size
    }

    fn legend_entry(
        &mut self,
        entry: &LegendEntry,
        [x, y]: Point,
        width: f64,
        size: f64,
        values: Align,
    ) {
        self.swatch(entry.swatch, [x, y], size);
        let lettering = Lettering::new(size, self.style.theme.ink(), Align::Left);
        let (start, baseline) = (x + entry.indent() * size, y + (MIDDLE - 0.03) * size);
        let room = width - (entry.indent() + entry.value_width()) * size;
        let length = self.text(entry.label.clone(), [start, baseline], lettering.within(room));
        if let Some(value) = &entry.value {
            let at = if values == Align::Right { x + width } else { start + length + 0.5 * size };
            self.number(
                value.clone(),
                [at, baseline],
                Lettering { align: values, ..lettering }.within(width - entry.indent() * size),
            );
        }
    }

    fn swatch(&mut self, swatch: Swatch, [x, y]: Point, size: f64) {
        let patch = Rect { x, y: y - 0.42 * size, width: SWATCH * size, height: 0.84 * size };
        match swatch {
            Swatch::Line(pen) => self.stroke(vec![[x, y], [patch.right(), y]], pen),
            Swatch::Patch(colour) => self.fill_rect(patch, colour),
            Swatch::Dot(colour) => self.dots(vec![patch.centre()], 0.26 * size, colour),
            Swatch::Ring(colour) => self.hollow_dot(patch.centre(), 0.28 * size, colour),
            Swatch::Contours(outer, inner, pen) => {
                self.fill_rect(patch, outer);
                self.fill_rect(patch.grown(-0.2 * size), inner);
                self.stroke_rect(patch, pen);
            }
            Swatch::Heading => {}
        }
    }
}
