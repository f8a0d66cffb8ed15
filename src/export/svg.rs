//! A figure as SVG. Text is outlines, so the file needs no font.

use crate::figures::{Colour, Figure, Item, Pen, Point, Rect, Text};
use crate::prose::{fixed, trimmed};
use crate::tex::{Glyph, Segment};

/// Glyphs are defined in thousandths of an em.
const GLYPH_UNITS: f64 = 1000.0;

/// The figure as an SVG document, with one point to the figure's unit.
pub fn svg(figure: &Figure) -> String {
    let mut writer = Writer::default();
    figure.items.iter().for_each(|item| writer.item(item));
    writer.unclip();
    let (width, height) = (number(figure.width, 2), number(figure.height, 2));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         width=\"{width}pt\" height=\"{height}pt\" viewBox=\"0 0 {width} {height}\" role=\"img\" \
         stroke-linejoin=\"round\">\n<desc>{}</desc>\n<defs>\n{}</defs>\n\
         <rect width=\"{width}\" height=\"{height}\" {}/>\n{}</svg>\n",
        escaped(&figure.description),
        writer.definitions,
        paint("fill", figure.background),
        writer.body,
    )
}

#[derive(Default)]
struct Writer {
    definitions: String,
    body: String,
    glyphs: Vec<u32>,
    clips: usize,
    clipping: bool,
}

impl Writer {
    fn item(&mut self, item: &Item) {
        match item {
            Item::Fill { rings, colour } => {
                let data: String = rings.iter().map(|ring| path(ring, true)).collect();
                self.body += &format!("<path d=\"{data}\" {}/>\n", paint("fill", *colour));
            }
            Item::Stroke { line, pen } => self.stroke(line, pen),
            Item::Dots { centres, radius, colour } => {
                self.body += &format!("<g {}>", paint("fill", *colour));
                for centre in centres {
                    let [x, y, r] = [centre[0], centre[1], *radius].map(|value| number(value, 2));
                    self.body += &format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{r}\"/>");
                }
                self.body += "</g>\n";
            }
            Item::Text(text) => self.text(text),
            Item::Clip(rect) => self.clip(rect),
            Item::Unclip => self.unclip(),
        }
    }

    fn stroke(&mut self, line: &[Point], pen: &Pen) {
        let data = path(line, line.len() > 2 && line.first() == line.last());
        let (colour, width) = (paint("stroke", pen.colour), number(pen.width, 2));
        self.body += &format!("<path d=\"{data}\" fill=\"none\" {colour} stroke-width=\"{width}\"");
        let dashes = pen.dash.lengths(pen.width);
        if !dashes.is_empty() {
            self.body += &format!(" stroke-dasharray=\"{}\"", numbers(&dashes, 2));
        }
        self.body += "/>\n";
    }

    fn text(&mut self, text: &Text) {
        self.body += &format!("<g {}>", paint("fill", text.colour));
        for placed in &text.line.glyphs {
            self.define(placed.glyph);
            let [a, b] = text.em.map(|component| component * placed.scale / GLYPH_UNITS);
            let shape = numbers(&[a, b, b, -a], 6);
            let origin = numbers(&text.locate([placed.x, placed.y]), 2);
            let id = placed.glyph.id;
            self.body +=
                &format!("<use xlink:href=\"#g{id}\" transform=\"matrix({shape} {origin})\"/>");
        }
        for rule in text.rules() {
            self.body += &format!("<path d=\"{}\"/>", path(&rule, true));
        }
        self.body += "</g>\n";
    }

    fn define(&mut self, glyph: &Glyph) {
        if self.glyphs.contains(&glyph.id) {
            return;
        }
        self.glyphs.push(glyph.id);
        let units = |point: &Point| numbers(&point.map(|ems| ems * GLYPH_UNITS), 1);
        let steps = glyph.outline.iter().map(|segment| match segment {
            Segment::Move(to) => format!("M{}", units(to)),
            Segment::Line(to) => format!("L{}", units(to)),
            Segment::Curve(control, to) => format!("Q{} {}", units(control), units(to)),
        });
        let data: String = steps.collect();
        self.definitions += &format!("<path id=\"g{}\" d=\"{data}\"/>\n", glyph.id);
    }

    fn clip(&mut self, rect: &Rect) {
        self.unclip();
        self.clips += 1;
        self.clipping = true;
        let (id, data) = (self.clips, path(&rect.corners(), true));
        self.definitions += &format!("<clipPath id=\"c{id}\"><path d=\"{data}\"/></clipPath>\n");
        self.body += &format!("<g clip-path=\"url(#c{id})\">\n");
    }

    fn unclip(&mut self) {
        if std::mem::take(&mut self.clipping) {
            self.body += "</g>\n";
        }
    }
}

fn path(points: &[Point], closed: bool) -> String {
    format!("M{}{}", numbers(points.as_flattened(), 2), if closed { "Z" } else { "" })
}

fn paint(property: &str, colour: Colour) -> String {
    let mut attributes = format!("{property}=\"{}\"", colour.hex());
    if colour.alpha < 1.0 {
        attributes += &format!(" {property}-opacity=\"{}\"", number(colour.alpha, 3));
    }
    attributes
}

/// A number with at most this many decimals.
fn number(value: f64, decimals: usize) -> String {
    trimmed(&fixed(value, decimals)).to_owned()
}

fn numbers(values: &[f64], decimals: usize) -> String {
    values.iter().map(|&value| number(value, decimals)).collect::<Vec<_>>().join(" ")
}

/// Text as XML character data. Characters that XML forbids become spaces.
fn escaped(text: &str) -> String {
    let forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(forbidden, " ")
}
