//! What a lesson shows, and the helpers that build it.

use super::{Findings, Inputs};
use crate::figures::{
    Axis, Cell, Chart, ChartPanel, Colour, Dash, Figure, LegendEntry, Mark, Pen, Point, Style,
    Swatch, Table, Theme, model_colour,
};

/// All that an exhibit is made from.
pub struct Scene<'a> {
    /// The reader's choices.
    pub inputs: &'a Inputs,
    /// The latest findings of the main job.
    pub findings: &'a Findings,
    /// Whether they belong to these inputs. If not, newer ones are on their way.
    pub fresh: bool,
    /// The repeats done so far with these inputs.
    pub repeats: &'a [Findings],
    /// The style of each chart.
    pub style: Style,
}

/// Two charts, what they come to, and a table.
pub struct Exhibit {
    /// The charts. Each panel's `aspect` is its share of the chart's height.
    pub charts: [Chart; 2],
    /// The result in a sentence or two, with TeX between dollar signs.
    pub verdict: String,
    /// The numbers.
    pub table: Table,
}

impl Exhibit {
    /// The style of a chart of this width, with type that can be read from the back of a room.
    pub fn style(width: f64, theme: Theme) -> Style {
        let style = Style::screen(width, theme);
        Style { font_size: (style.width / 27.0).clamp(14.0, 20.0), ..style }
    }

    /// Lays out one of the charts so that it is about `height` high.
    pub fn figure(&self, index: usize, style: &Style, height: f64) -> Figure {
        let with_room = |room: f64| {
            let mut chart = self.charts[index].clone();
            let unit = style.width.min(50.0 * style.font_size);
            chart.panels.iter_mut().for_each(|panel| panel.aspect *= room / unit);
            chart.draw(style)
        };
        with_room(2.0 * height - with_room(height).height)
    }
}

impl Scene<'_> {
    pub(super) fn series(&self, index: usize) -> &[f64] {
        &self.findings.series[index].0
    }

    pub(super) fn colour(&self, index: usize) -> Colour {
        model_colour(index, self.style.theme)
    }

    /// A pen in the palette's colour of this index.
    pub(super) fn pen(&self, index: usize) -> Pen {
        self.style.pen(self.colour(index)).scaled(1.25)
    }

    /// The pen of an average or an exact answer.
    pub(super) fn ink(&self) -> Pen {
        self.style.pen(self.style.theme.ink()).scaled(1.5)
    }

    /// The pen of a reference line.
    pub(super) fn guide(&self) -> Pen {
        self.style.pen(self.style.theme.muted()).scaled(0.8).dashed(Dash::Dashed)
    }

    /// A sampled number, unless it belongs to earlier inputs.
    pub(super) fn sampled(&self, text: String) -> String {
        if self.fresh { text } else { "…".into() }
    }
}

/// A chart of one panel.
pub(super) fn chart(
    [x, y]: [Axis; 2],
    marks: Vec<Mark>,
    legend: Vec<LegendEntry>,
    description: &str,
) -> Chart {
    let panels = vec![panel(y, marks, 1.0)];
    Chart { x, panels, legend, notes: Vec::new(), description: description.into() }
}

pub(super) fn panel(y: Axis, marks: Vec<Mark>, share: f64) -> ChartPanel {
    ChartPanel { aspect: share, ..ChartPanel::new(y, marks) }
}

/// A line in a legend, named in plain text.
pub(super) fn key(pen: Pen, name: &str) -> LegendEntry {
    LegendEntry::text(Swatch::Line(pen), name)
}

/// A function's values at evenly spaced points.
pub(super) fn curve(from: f64, to: f64, function: &dyn Fn(f64) -> f64) -> Vec<Point> {
    const STEPS: u32 = 240;
    let at = |k| from + (to - from) * f64::from(k) / f64::from(STEPS);
    (0..=STEPS).map(|k| [at(k), function(at(k))]).collect()
}

/// The area under a curve, in a pale tint of this colour.
pub(super) fn shaded(curve: &[Point], colour: Colour) -> Mark {
    Mark::Band(curve.iter().map(|&[x, y]| [x, 0.0, y]).collect(), colour.with_alpha(0.16))
}

/// An axis for densities that leaves a little room above `peak`.
pub(super) fn density_axis(peak: f64) -> Axis {
    Axis::new("\\text{Probability density}").between(0.0, 1.12 * peak).without_ticks()
}

/// A table from rows of cells that are parted by `|`, the header first. A cell that starts with a
/// dollar sign is TeX.
pub(super) fn table(caption: &str, rows: &[String], note: &str) -> Table {
    let cell = |text: &str| match text.strip_prefix('$') {
        Some(formula) => Cell::Math(formula.into()),
        None if text.is_empty() => Cell::Empty,
        None => Cell::text(text),
    };
    let mut rows: Vec<Vec<Cell>> =
        rows.iter().map(|row| row.split('|').map(cell).collect()).collect();
    Table { caption: caption.into(), header: rows.remove(0), rows, notes: vec![note.into()] }
}
