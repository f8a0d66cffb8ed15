//! An x-y chart of one or several stacked panels, with a legend above and notes below.

use super::axis::{PanelRegion, Scale};
use super::display::Figure;
use super::frame::{LABEL_GAP, Side};
use super::geometry::Rect;
use super::legend::LegendEntry;
use super::marks::Mark;
use super::sheet::{Align, Lettering, Sheet};
use super::style::Style;
use super::ticks::{Notation, Room, Ticks};
use crate::tex::Typeset;

/// One axis of a chart.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Axis {
    /// TeX for the quantity. Use [`text_as_tex`](crate::prose::text_as_tex) for words.
    pub label: String,
    /// The values at its ends. Without them it holds all the marks, with a margin.
    pub range: Option<(f64, f64)>,
    /// Whether it is logarithmic.
    pub log: bool,
    /// Whether it goes without ticks, as for a density in arbitrary units.
    pub bare: bool,
}

impl Axis {
    /// A linear axis that holds all the marks.
    pub fn new(label: &str) -> Self {
        Axis { label: label.into(), ..Axis::default() }
    }

    /// The same axis between two values.
    pub fn between(self, from: f64, to: f64) -> Self {
        Axis { range: Some((from, to)), ..self }
    }

    /// The same axis, logarithmic.
    pub fn logarithmic(self) -> Self {
        Axis { log: true, ..self }
    }

    /// The same axis without ticks.
    pub fn without_ticks(self) -> Self {
        Axis { bare: true, ..self }
    }

    fn scale(&self, panels: &[ChartPanel], axis: usize) -> Scale {
        let new = if self.log { Scale::log } else { Scale::linear };
        if let Some((from, to)) = self.range {
            return new(from, to);
        }
        let values =
            panels.iter().flat_map(|panel| &panel.marks).flat_map(|mark| mark.extent(axis));
        let (least, most) = values
            .filter(|value| value.is_finite() && (!self.log || *value > 0.0))
            .fold((f64::NAN, f64::NAN), |(least, most), value| (value.min(least), value.max(most)));
        let tight = if least.is_nan() { new(0.0, 1.0) } else { new(least, most) };
        let margin = [0.03, 0.07][axis];
        new(tight.value(-margin), tight.value(1.0 + margin))
    }

    fn ticks(&self, scale: &Scale, room: &Room) -> Ticks {
        if self.bare { Ticks::default() } else { Ticks::new(scale, room) }
    }

    fn title(&self, scale: &Scale) -> Typeset {
        Typeset::math(&if self.bare {
            self.label.clone()
        } else {
            Notation::of(scale).label(&self.label)
        })
    }
}

/// One panel of a chart.
#[derive(Debug, Clone, PartialEq)]
pub struct ChartPanel {
    /// Its vertical axis.
    pub y: Axis,
    /// What it shows, from back to front.
    pub marks: Vec<Mark>,
    /// Plain text above it; may be empty.
    pub title: String,
    /// Its height over the figure's width. It stops growing at a width of 50 ems.
    pub aspect: f64,
}

impl ChartPanel {
    /// A panel of the usual shape, without a title.
    pub fn new(y: Axis, marks: Vec<Mark>) -> Self {
        ChartPanel { y, marks, title: String::new(), aspect: 0.52 }
    }
}

/// Panels stacked over one horizontal axis.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Chart {
    /// The axis that they share.
    pub x: Axis,
    /// The panels, from the top.
    pub panels: Vec<ChartPanel>,
    /// The legend.
    pub legend: Vec<LegendEntry>,
    /// Plain sentences in small type below.
    pub notes: Vec<String>,
    /// What it shows, for screen readers.
    pub description: String,
}

impl Chart {
    /// Lays the chart out. The figure's panels are in the same order as the chart's.
    pub fn draw(&self, style: &Style) -> Figure {
        let mut sheet = Sheet::new(style);
        let height = self.draw_with(&mut sheet, 0.0, &mut |_, _| {});
        sheet.finish(height, self.description.clone())
    }

    /// The left edge of panels whose vertical axes have no ticks.
    pub(super) fn bare_margin(style: &Style) -> f64 {
        (1.75 * style.font_size).round() + 0.5
    }

    /// Draws the chart across a sheet from `top` down, with whatever `more` draws in each panel over
    /// its marks, and returns where it ends.
    pub fn draw_with(
        &self,
        sheet: &mut Sheet,
        top: f64,
        more: &mut dyn FnMut(&mut Sheet, &PanelRegion),
    ) -> f64 {
        self.draw_framed(sheet, top, Sheet::frame, more)
    }

    /// The same, with each panel's frame drawn by `frame`.
    pub(super) fn draw_framed(
        &self,
        sheet: &mut Sheet,
        top: f64,
        frame: fn(&mut Sheet, Rect, &Ticks, &Ticks, f64),
        more: &mut dyn FnMut(&mut Sheet, &PanelRegion),
    ) -> f64 {
        let style = sheet.style;
        let (em, size, ink) = (style.font_size, style.tick_size(), style.theme.ink());
        let axes: Vec<_> = self.panels.iter().map(|panel| vertical_axis(panel, &style)).collect();
        // The least margin holds "0.00", so that the frame stays put while data change.
        let least =
            if self.panels.iter().all(|panel| panel.y.bare) { 0.0 } else { 1.8 + LABEL_GAP };
        let widest = axes.iter().map(|axis| axis.2.widest()).fold(0.0, f64::max);
        let depth = if least > 0.0 { (widest + LABEL_GAP).max(least) } else { 0.0 };
        let left = Self::bare_margin(&style) + (depth * size).round();
        let width = (style.width - left - 0.9 * em).max(em).round();
        let x = self.x.scale(&self.panels, 0);
        let x_ticks =
            self.x.ticks(&x, &Room { length: width, size, along: true, overhang: [0.85 * em; 2] });

        let mut rect = Rect { x: left, y: top + 0.2 * em, width, height: 0.0 };
        rect.y += sheet.legend_rows(&self.legend, rect, 0.92 * em) - 0.45 * em;
        for (panel, (height, y, y_ticks)) in self.panels.iter().zip(&axes) {
            let heading = if panel.title.is_empty() { 0.0 } else { 1.2 * em };
            rect = Rect {
                y: (rect.bottom() + 0.9 * em + heading).floor() + 0.5,
                height: *height,
                ..rect
            };
            let lettering = Lettering::new(0.92 * em, ink, Align::Left).within(width);
            sheet.text(Typeset::named(&panel.title), [left, rect.y - 0.45 * em], lettering);
            let labels = [&self.x, &panel.y]
                .map(|axis| if axis.bare { String::new() } else { axis.label.clone() });
            let region = PanelRegion { labels, ..PanelRegion::new(rect, x, *y) };
            sheet.clipped(rect, |sheet| {
                panel.marks.iter().for_each(|mark| mark.draw(sheet, &region));
                more(sheet, &region);
            });
            frame(sheet, rect, &x_ticks, y_ticks, size);
            sheet.tick_labels(rect, Side::Left, y_ticks, size, false);
            let lettering = Lettering::new(em, ink, Align::Centre).upwards().within(*height);
            sheet.text(panel.y.title(y), [1.15 * em, rect.centre()[1]], lettering);
            sheet.panels.push(region);
        }
        sheet.tick_labels(rect, Side::Bottom, &x_ticks, size, false);
        let baseline = rect.bottom() + 1.3 * size + 1.2 * em;
        let lettering = Lettering::new(em, ink, Align::Centre).within(width);
        sheet.text(self.x.title(&x), [rect.centre()[0], baseline], lettering);
        sheet.notes(&self.notes, Rect { y: baseline + 0.65 * em, ..rect })
    }
}

/// A panel's height, scale and ticks.
fn vertical_axis(panel: &ChartPanel, style: &Style) -> (f64, Scale, Ticks) {
    let em = style.font_size;
    let height = (panel.aspect * style.width.min(50.0 * em)).max(5.0 * em).round();
    let scale = panel.y.scale(std::slice::from_ref(panel), 1);
    let room =
        Room { length: height, size: style.tick_size(), along: false, overhang: [0.4 * em; 2] };
    (height, scale, panel.y.ticks(&scale, &room))
}

impl Sheet {
    /// Writes sentences in small type from the top left of `area`, and returns where they end.
    pub fn notes(&mut self, notes: &[String], area: Rect) -> f64 {
        let (em, colour) = (self.style.font_size, self.style.theme.muted());
        let lettering = Lettering::new(0.82 * em, colour, Align::Left).within(area.width);
        notes.iter().fold(area.y, |top, note| top + self.paragraph(note, [area.x, top], lettering))
    }
}
