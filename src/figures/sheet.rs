//! A figure in the making.

use super::axis::PanelRegion;
use super::display::{Figure, Item, Text};
use super::geometry::{Point, Rect, circle};
use super::style::{Colour, Dash, Pen, Style};
use crate::tex::{self, Typeset};

/// Half the height of a digit, in ems: text is centred there, so that baselines agree.
pub(super) const MIDDLE: f64 = 0.33;
/// The distance between baselines of a paragraph, in ems.
pub(super) const LEADING: f64 = 1.35;
/// A longer paragraph is cut short.
const MOST_WORDS: usize = 400;

/// The point of a line's baseline that is put at a given place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Align {
    /// Its start.
    Left,
    /// Its middle.
    Centre,
    /// Its end.
    Right,
}

/// How a line of text is put on a sheet.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lettering {
    /// The size of the type.
    pub size: f64,
    /// The colour.
    pub colour: Colour,
    /// Which point of the line is placed.
    pub align: Align,
    /// A unit vector along the baseline.
    pub direction: Point,
    /// The room along the baseline. A longer line shrinks by up to a third, and is then cut short.
    pub room: f64,
}

impl Lettering {
    /// Level text with no limit on its length.
    pub fn new(size: f64, colour: Colour, align: Align) -> Self {
        Lettering { size, colour, align, direction: [1.0, 0.0], room: f64::INFINITY }
    }

    /// The same, reading upwards.
    pub fn upwards(self) -> Self {
        Lettering { direction: [0.0, -1.0], ..self }
    }

    /// The same, within this length.
    pub fn within(self, room: f64) -> Self {
        Lettering { room: room.max(0.0), ..self }
    }
}

/// Collects the items of a figure.
#[derive(Debug, Clone)]
pub struct Sheet {
    /// The size and theme.
    pub style: Style,
    /// What has been drawn.
    pub items: Vec<Item>,
    /// The panels so far.
    pub panels: Vec<PanelRegion>,
}

impl Sheet {
    /// An empty sheet.
    pub fn new(style: &Style) -> Self {
        Sheet { style: *style, items: Vec::new(), panels: Vec::new() }
    }

    /// Fills rings by the non-zero rule.
    pub fn fill(&mut self, mut rings: Vec<Vec<Point>>, colour: Colour) {
        rings.retain(|ring| ring.len() > 2);
        if !rings.is_empty() {
            self.items.push(Item::Fill { rings, colour });
        }
    }

    /// Fills a rectangle.
    pub fn fill_rect(&mut self, rect: Rect, colour: Colour) {
        self.fill(vec![rect.corners().to_vec()], colour);
    }

    /// Draws a line.
    pub fn stroke(&mut self, line: Vec<Point>, pen: Pen) {
        if line.len() > 1 {
            self.items.push(Item::Stroke { line, pen });
        }
    }

    /// Draws the edge of a rectangle.
    pub fn stroke_rect(&mut self, rect: Rect, pen: Pen) {
        let corners = rect.corners();
        self.stroke([&corners[..], &corners[..1]].concat(), pen);
    }

    /// Draws discs.
    pub fn dots(&mut self, centres: Vec<Point>, radius: f64, colour: Colour) {
        if !centres.is_empty() {
            self.items.push(Item::Dots { centres, radius, colour });
        }
    }

    /// Draws a ring that hides what is behind it.
    pub fn hollow_dot(&mut self, centre: Point, radius: f64, colour: Colour) {
        let width = 0.42 * radius;
        self.dots(vec![centre], radius, self.style.theme.background());
        self.stroke(circle(centre, radius - width / 2.0), Pen { colour, width, dash: Dash::Solid });
    }

    /// Confines what `draw` draws to a rectangle.
    pub fn clipped(&mut self, rect: Rect, draw: impl FnOnce(&mut Sheet)) {
        let before = self.items.len();
        self.items.push(Item::Clip(rect));
        draw(self);
        if self.items.len() == before + 1 {
            self.items.pop();
        } else {
            self.items.push(Item::Unclip);
        }
    }

    /// Puts a line of text with its baseline through `at`, and returns its length.
    pub fn text(&mut self, line: Typeset, at: Point, lettering: Lettering) -> f64 {
        let Lettering { size, colour, align, direction, room } = lettering;
        let size = (room / line.width.max(1e-9)).max(size * 2.0 / 3.0).min(size);
        let line = line.shortened(room / size);
        let length = line.width * size;
        let back = match align {
            Align::Left => 0.0,
            Align::Centre => length / 2.0,
            Align::Right => length,
        };
        if !line.glyphs.is_empty() && size > 0.0 {
            let origin = [0, 1].map(|k| at[k] - back * direction[k]);
            let em = direction.map(|component| component * size);
            self.items.push(Item::Text(Text { line, origin, em, colour }));
        }
        length
    }

    /// As [`text`](Self::text), but shrinks as far as it must: a number cut short would mislead.
    pub fn number(&mut self, line: Typeset, at: Point, lettering: Lettering) -> f64 {
        let size = lettering.size.min(lettering.room / line.width.max(1e-9));
        self.text(line, at, Lettering { size, ..lettering })
    }

    /// Puts plain text in lines no longer than the lettering's room, the first with its top at
    /// `at`, and returns their height.
    pub fn paragraph(&mut self, text: &str, at: Point, lettering: Lettering) -> f64 {
        let lines = wrapped(text, lettering.room / lettering.size);
        let height = lines.len() as f64 * LEADING * lettering.size;
        for (index, line) in lines.into_iter().enumerate() {
            let baseline = at[1] + (index as f64 * LEADING + 0.95) * lettering.size;
            self.text(line, [at[0], baseline], lettering);
        }
        height
    }

    /// The finished figure.
    pub fn finish(self, height: f64, description: String) -> Figure {
        let Sheet { style, items, panels } = self;
        let (background, description) = (style.theme.background(), tex::spelt(&description));
        Figure { width: style.width, height: height.ceil(), background, items, panels, description }
    }
}

/// Text broken at spaces into lines of at most `width` ems.
pub(super) fn wrapped(text: &str, width: f64) -> Vec<Typeset> {
    let space = Typeset::text(" ");
    let mut lines: Vec<Typeset> = Vec::new();
    for word in Typeset::words(text, MOST_WORDS) {
        let open = lines.pop_if(|line| line.width + space.width + word.width <= width);
        lines.push(match open {
            Some(line) => line.then(&space).then(&word),
            None => word,
        });
    }
    lines
}

impl Figure {
    /// A figure that only says, in plain text, why there is nothing to draw.
    pub fn message(text: &str, style: &Style) -> Figure {
        let mut sheet = Sheet::new(style);
        let em = style.font_size;
        let lettering = Lettering::new(em, style.theme.muted(), Align::Centre);
        let room = (style.width - 2.0 * em).min(36.0 * em);
        let height = sheet.paragraph(text, [style.width / 2.0, 3.0 * em], lettering.within(room));
        sheet.finish(height + 6.0 * em, text.into())
    }
}
