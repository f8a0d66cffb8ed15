//! Legends: swatches with names, in a column, flowing in rows, or in a corner of a panel.

use super::geometry::{Point, Rect};
use super::sheet::{Align, Lettering, MIDDLE, Sheet};
use super::style::{Colour, Pen};
use crate::analysis::LegendPlace;
use crate::tex::Typeset;

/// The lengths of a legend, in ems.
struct Measures {
    swatch: f64,
    /// The swatch with the space after it.
    indent: f64,
    row: f64,
    /// The room kept for a value, so that nothing moves when it changes.
    value: f64,
}

const USUAL: Measures = Measures { swatch: 1.7, indent: 2.25, row: 1.5, value: 4.6 };
/// For a legend within the axes.
const COMPACT: Measures = Measures { swatch: 1.3, indent: 1.75, row: 1.28, value: 3.3 };
pub(super) const ROW: f64 = USUAL.row;

/// The space between a legend and the frame round it, and the clear space round the legend, in ems.
const INSET: f64 = 0.65;
const CLEARANCE: f64 = 0.25;

/// The corners of a panel, the best first, as shares of the way to its right and its bottom.
const CORNERS: [(LegendPlace, Point); 4] = [
    (LegendPlace::UpperRight, [1.0, 0.0]),
    (LegendPlace::UpperLeft, [0.0, 0.0]),
    (LegendPlace::LowerRight, [1.0, 1.0]),
    (LegendPlace::LowerLeft, [0.0, 1.0]),
];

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
    /// An entry whose name is text, with any TeX between dollar signs.
    pub fn text(swatch: Swatch, name: &str) -> Self {
        LegendEntry { swatch, label: Typeset::named(name), value: None }
    }

    /// An entry whose name is TeX.
    pub fn math(swatch: Swatch, tex: &str) -> Self {
        LegendEntry { swatch, label: Typeset::math(tex), value: None }
    }

    /// The width in ems.
    pub(super) fn width(&self) -> f64 {
        USUAL.width(self)
    }
}

impl Measures {
    fn indent(&self, entry: &LegendEntry) -> f64 {
        if entry.swatch == Swatch::Heading { 0.0 } else { self.indent }
    }

    fn width(&self, entry: &LegendEntry) -> f64 {
        self.indent(entry) + entry.label.width + self.value_width(entry)
    }

    fn value_width(&self, entry: &LegendEntry) -> f64 {
        entry.value.as_ref().map_or(0.0, |value| self.value.max(value.width + 0.6))
    }
}

impl Sheet {
    /// Draws entries one under another from the top left of `area`, with their values flush with
    /// its right edge, and returns their height.
    pub fn legend_column(&mut self, entries: &[LegendEntry], area: Rect, size: f64) -> f64 {
        self.column(entries, area, size, &USUAL)
    }

    fn column(
        &mut self,
        entries: &[LegendEntry],
        area: Rect,
        size: f64,
        measures: &Measures,
    ) -> f64 {
        for (row, entry) in entries.iter().enumerate() {
            let middle = area.y + (row as f64 + 0.5) * measures.row * size;
            self.legend_entry(entry, [area.x, middle], area.width, size, Align::Right, measures);
        }
        entries.len() as f64 * measures.row * size
    }

    /// Draws a compact legend in a corner of the panel that is now clipped to: the one asked for, or
    /// for `Auto` the first where it covers nothing. Gives whether there was one that it fits in.
    pub(super) fn legend_inside(
        &mut self,
        entries: &[LegendEntry],
        panel: Rect,
        place: LegendPlace,
        size: f64,
    ) -> bool {
        let room = panel.grown(-INSET * size);
        let width = entries.iter().map(|entry| COMPACT.width(entry)).fold(0.0, f64::max) * size;
        let height = entries.len() as f64 * COMPACT.row * size;
        let corner = |&(own, [across, down]): &(LegendPlace, Point)| {
            let (x, y) =
                (room.x + across * (room.width - width), room.y + down * (room.height - height));
            let area = Rect { x, y, width, height };
            let is_free =
                place == LegendPlace::Auto && self.is_clear(&area.grown(CLEARANCE * size));
            (own == place || is_free).then_some(area)
        };
        let fits = width <= room.width && height <= room.height;
        let Some(area) = CORNERS.iter().filter(|_| fits).find_map(corner) else { return false };
        if !self.is_clear(&area) {
            self.fill_rect(area.grown(CLEARANCE * size), self.style.theme.background());
        }
        self.column(entries, area, size, &COMPACT);
        true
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
            self.legend_entry(entry, [area.x + used, middle], width, size, Align::Left, &USUAL);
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
        measures: &Measures,
    ) {
        self.swatch(entry.swatch, [x, y], size, measures.swatch);
        let indent = measures.indent(entry);
        let lettering = Lettering::new(size, self.style.theme.ink(), Align::Left);
        let (start, baseline) = (x + indent * size, y + (MIDDLE - 0.03) * size);
        let room = width - (indent + measures.value_width(entry)) * size;
        let length = self.text(entry.label.clone(), [start, baseline], lettering.within(room));
        if let Some(value) = &entry.value {
            let at = if values == Align::Right { x + width } else { start + length + 0.5 * size };
            self.number(
                value.clone(),
                [at, baseline],
                Lettering { align: values, ..lettering }.within(width - indent * size),
            );
        }
    }

    fn swatch(&mut self, swatch: Swatch, [x, y]: Point, size: f64, length: f64) {
        let patch = Rect { x, y: y - 0.42 * size, width: length * size, height: 0.84 * size };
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
