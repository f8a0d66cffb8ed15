//! The display list: a figure laid out once, which canvas, SVG and PDF only translate.

use super::FigureId;
use super::axis::PanelRegion;
use super::geometry::{Point, Rect, bridge, circle};
use super::style::{Colour, Pen};
use crate::tex::{PlacedGlyph, Typeset};

/// A finished figure.
#[derive(Debug, Clone, PartialEq)]
pub struct Figure {
    /// The width, in the unit of its [`Style`](super::Style).
    pub width: f64,
    /// The height.
    pub height: f64,
    /// The background, which is not among the items.
    pub background: Colour,
    /// What to draw, from back to front.
    pub items: Vec<Item>,
    /// Where data are plotted.
    pub panels: Vec<PanelRegion>,
    /// What it shows, for screen readers.
    pub description: String,
}

/// One thing to draw.
#[derive(Debug, Clone, PartialEq)]
pub enum Item {
    /// An area, by the non-zero rule.
    Fill {
        /// Its outlines; holes wind the other way.
        rings: Vec<Vec<Point>>,
        /// Its colour.
        colour: Colour,
    },
    /// A line, which is closed if it ends where it starts.
    Stroke {
        /// Its points.
        line: Vec<Point>,
        /// Its colour, width and pattern.
        pen: Pen,
    },
    /// Discs of one size and colour.
    Dots {
        /// Their centres.
        centres: Vec<Point>,
        /// Their radius.
        radius: f64,
        /// Their colour.
        colour: Colour,
    },
    /// A line of text, as glyph outlines.
    Text(Text),
    /// Confines what follows to a rectangle. Clips do not nest.
    Clip(Rect),
    /// Ends the clip.
    Unclip,
}

/// Set text at its place on a figure.
#[derive(Debug, Clone, PartialEq)]
pub struct Text {
    /// The glyphs.
    pub line: Typeset,
    /// The left end of the baseline.
    pub origin: Point,
    /// One em along the baseline: `[size, 0]` for level text.
    pub em: Point,
    /// The colour.
    pub colour: Colour,
}

impl Text {
    /// The size of the type.
    pub fn size(&self) -> f64 {
        (self.em[0] * self.em[0] + self.em[1] * self.em[1]).sqrt()
    }

    /// Where a point of the line, in ems with y upwards, lies on the figure.
    pub fn locate(&self, [x, y]: Point) -> Point {
        let [a, b] = self.em;
        [self.origin[0] + a * x + b * y, self.origin[1] + b * x - a * y]
    }

    /// Where a point of a glyph's outline lies on the figure.
    pub fn locate_in(&self, glyph: &PlacedGlyph, [x, y]: Point) -> Point {
        self.locate([glyph.x + glyph.scale * x, glyph.y + glyph.scale * y])
    }

    /// The corners of the box around the ink.
    pub fn corners(&self) -> [Point; 4] {
        self.box_of([0.0, -self.line.descent, self.line.width, self.line.ascent])
    }

    /// The corners of each bar of a fraction or root, winding as glyphs do.
    pub fn rules(&self) -> impl Iterator<Item = [Point; 4]> {
        self.line.rules.iter().map(|rule| self.box_of(*rule))
    }

    fn box_of(&self, [left, bottom, right, top]: [f64; 4]) -> [Point; 4] {
        [[left, bottom], [left, top], [right, top], [right, bottom]].map(|at| self.locate(at))
    }
}

/// A surface that draws polygons and polylines, such as a canvas.
pub trait Painter {
    /// Fills a polygon by the non-zero rule. Its rings are already joined by bridges.
    fn fill(&mut self, polygon: &[[f64; 2]], colour: Colour);
    /// Draws a line with round joins and butt ends. `dash` holds lengths of ink and gap in turn.
    fn stroke(&mut self, line: &[[f64; 2]], colour: Colour, width: f64, dash: &[f64]);
    /// Confines what follows to a rectangle, or ends that. Clips do not nest.
    fn clip(&mut self, to: Option<Rect>);
}

impl Figure {
    /// Draws the items, but not the background, with curves fine enough for `magnification` device
    /// pixels to the unit.
    pub fn paint(&self, painter: &mut dyn Painter, magnification: f64) {
        paint_items(&self.items, painter, magnification);
    }

    /// Does a part of [`Self::paint`]: from the item `start` to the end of the next clip. Gives
    /// where to go on from, if anything is left.
    pub fn paint_from(
        &self,
        start: usize,
        painter: &mut dyn Painter,
        magnification: f64,
    ) -> Option<usize> {
        let mut parts =
            self.items.get(start..)?.split_inclusive(|item| matches!(item, Item::Unclip));
        let part = parts.next()?;
        paint_items(part, painter, magnification);
        parts.next().map(|_| start + part.len())
    }

    /// The panel at a position.
    pub fn panel_at(&self, x: f64, y: f64) -> Option<&PanelRegion> {
        self.panels.iter().find(|panel| panel.rect.contains(x, y))
    }

    /// TeX for the values at a position, such as `H_0 = 70.2,\,w = -1.03`.
    pub fn readout(&self, x: f64, y: f64) -> Option<String> {
        self.panel_at(x, y)?.readout(x, y)
    }

    /// The figure that shows the triangle's panel at a position on its own.
    pub fn enlarged(&self, x: f64, y: f64) -> Option<FigureId> {
        self.panel_at(x, y)?.enlarged.clone()
    }
}

pub(super) fn paint_items(items: &[Item], painter: &mut dyn Painter, magnification: f64) {
    let mut polygon = Vec::new();
    for item in items {
        polygon.clear();
        let colour = match item {
            Item::Fill { rings, colour } => {
                rings.iter().for_each(|ring| bridge(&mut polygon, ring.iter().copied()));
                *colour
            }
            Item::Text(text) => {
                outline_text(text, magnification, &mut polygon);
                text.colour
            }
            Item::Dots { centres, radius, colour } => {
                paint_dots(painter, centres, *radius, *colour, magnification);
                continue;
            }
            Item::Stroke { line, pen } => {
                painter.stroke(line, pen.colour, pen.width, &pen.dash.lengths(pen.width));
                continue;
            }
            Item::Clip(rect) => {
                painter.clip(Some(*rect));
                continue;
            }
            Item::Unclip => {
                painter.clip(None);
                continue;
            }
        };
        if polygon.len() > 2 {
            painter.fill(&polygon, colour);
        }
    }
}

fn outline_text(text: &Text, magnification: f64, polygon: &mut Vec<Point>) {
    let pixels = text.size() * magnification;
    for placed in &text.line.glyphs {
        for ring in placed.glyph.rings(pixels * placed.scale) {
            bridge(polygon, ring.iter().map(|&point| text.locate_in(placed, point)));
        }
    }
    text.rules().for_each(|rule| bridge(polygon, rule.into_iter()));
}

fn paint_dots(
    painter: &mut dyn Painter,
    centres: &[Point],
    radius: f64,
    colour: Colour,
    magnification: f64,
) {
    let shape = circle([0.0; 2], radius * magnification / 2.0);
    let scale = 2.0 / magnification;
    let mut dot = Vec::new();
    for centre in centres {
        dot.clear();
        dot.extend(shape.iter().map(|at| [centre[0] + scale * at[0], centre[1] + scale * at[1]]));
        painter.fill(&dot, colour);
    }
}
