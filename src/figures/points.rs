//! Named points and their crosshairs.

use super::axis::PanelRegion;
use super::geometry::Point;
use super::legend::{LegendEntry, Swatch};
use super::quantity::Quantity;
use super::scene::Scene;
use super::sheet::{Align, Lettering, Sheet};
use super::style::{Colour, Dash, Pen, Style};
use crate::analysis::NamedPoint;
use crate::tex::Typeset;

/// The colours of points that have none of their own. They are not among the first of the models.
const COLOURS: [u32; 4] = [0xd62f3a, 0x8e5bd0, 0xa8761a, 0x14919b];

/// The radii of a point and of the clear ring round it, in ems.
const RADIUS: f64 = 0.25;
const HALO: f64 = 0.33;

/// The width of a crosshair, as a share of a curve's.
const LINE_WIDTH: f64 = 0.55;

/// Where along a line its label is tried, as shares of its length.
const LABEL_PLACES: [f64; 6] = [0.9, 0.1, 0.75, 0.25, 0.6, 0.4];

/// The colour of the user's point with this index.
pub(crate) fn point_colour(point: &NamedPoint, index: usize) -> Colour {
    let chosen = point.colour.map(|[red, green, blue]| Colour { red, green, blue, alpha: 1.0 });
    chosen.unwrap_or(Colour::rgb(COLOURS[index % COLOURS.len()]))
}

fn line_pen(style: &Style, colour: Colour) -> Pen {
    let colour = if colour == style.theme.ink() { style.theme.muted() } else { colour };
    style.pen(colour).scaled(LINE_WIDTH).dashed(Dash::LongDashed)
}

/// A point as it shows in one panel.
struct Marker<'a> {
    label: &'a str,
    colour: Colour,
    dot: Option<Point>,
    lines: Vec<[Point; 2]>,
}

impl Marker<'_> {
    fn legend_entry(&self, style: &Style) -> LegendEntry {
        let line = Swatch::Line(line_pen(style, self.colour));
        LegendEntry::text(self.dot.map_or(line, |_| Swatch::Dot(self.colour)), self.label)
    }
}

impl Scene<'_> {
    /// In a plane, a point with both values is a dot, with lines only if it is a crosshair. One with a
    /// single value is a line, as every point is in a panel of one parameter.
    fn markers(&self, panel: &PanelRegion, axes: &[&Quantity]) -> Vec<Marker<'_>> {
        let mut markers = Vec::new();
        for (colour, point) in &self.points {
            let place = |axis: &&Quantity| Some(axis.place(*point.values.get(axis.name)?));
            let values: Vec<Option<f64>> = axes.iter().map(place).collect();
            let dot = if let [Some(x), Some(y)] = values[..] {
                Some(panel.to_pixel([x, y]))
            } else {
                None
            };
            let is_ruled = point.crosshair || axes.len() == 1 || point.values.len() == 1;
            let lines = values.iter().enumerate().filter(|_| is_ruled);
            let lines: Vec<_> =
                lines.filter_map(|(axis, value)| Some(panel.rule(axis, (*value)?))).collect();
            if dot.is_some() || !lines.is_empty() {
                markers.push(Marker { label: &point.label, colour: *colour, dot, lines });
            }
        }
        markers
    }

    /// Draws the points in a panel of one parameter or two. The caller clips.
    pub fn draw_points(&self, sheet: &mut Sheet, panel: &PanelRegion, axes: &[&Quantity]) {
        let (markers, style) = (self.markers(panel, axes), sheet.style);
        for Marker { lines, colour, .. } in &markers {
            let pen = line_pen(&style, *colour);
            lines.iter().for_each(|line| sheet.stroke(line.to_vec(), pen));
        }
        for Marker { dot, colour, .. } in markers {
            for (radius, colour) in [(HALO, self.theme.background()), (RADIUS, colour)] {
                sheet.dots(Vec::from_iter(dot), radius * style.font_size, colour);
            }
        }
    }

    /// Writes the points' names beside them. Gives legend entries for those that have no room.
    pub fn label_points(
        &self,
        sheet: &mut Sheet,
        panel: &PanelRegion,
        axes: &[&Quantity],
        size: f64,
    ) -> Vec<LegendEntry> {
        let mut unplaced = Vec::new();
        for marker in self.markers(panel, axes).iter().filter(|own| !own.label.is_empty()) {
            let on_lines = marker.lines.iter().flat_map(|[from, to]| {
                LABEL_PLACES.map(|share| [0, 1].map(|k| from[k] + share * (to[k] - from[k])))
            });
            let mut anchors = marker.dot.map_or_else(|| on_lines.collect(), |dot| vec![dot]);
            anchors.retain(|&[x, y]| panel.rect.contains(x, y));
            let lettering = Lettering::new(size, marker.colour, Align::Left);
            let label = [Typeset::named(marker.label)];
            if !anchors.is_empty() && !sheet.tag(panel.inside(size), &anchors, &label, lettering) {
                unplaced.push(marker.legend_entry(&sheet.style));
            }
        }
        unplaced
    }

    /// The named bands and points of these parameters, for a figure that does not label them in place.
    pub fn reference_legend(
        &self,
        style: &Style,
        names: &[&str],
        has_planes: bool,
    ) -> Vec<LegendEntry> {
        let entry = |(colour, point): &(Colour, NamedPoint)| {
            let shown = names.iter().filter(|name| point.values.contains_key(**name)).count();
            let dot = (has_planes && shown > 1).then_some([0.0; 2]);
            let marker = Marker { label: &point.label, colour: *colour, dot, lines: Vec::new() };
            (shown > 0 && !point.label.is_empty()).then(|| marker.legend_entry(style))
        };
        self.band_legend(style, names)
            .into_iter()
            .chain(self.points.iter().filter_map(entry))
            .collect()
    }

    /// The values that a parameter's axis must hold for its bands, at 2σ, and for its points.
    pub fn reference_values(&self, name: &str, place: &dyn Fn(f64) -> f64) -> Vec<f64> {
        let bands = self
            .bands(name)
            .flat_map(|(_, band)| [-2.0, 2.0].map(|sigmas| place(band.mean) + sigmas * band.sd));
        let points =
            self.points.iter().filter_map(|(_, point)| Some(place(*point.values.get(name)?)));
        bands.chain(points).collect()
    }
}
