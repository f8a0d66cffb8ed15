//! A figure as a one-page PDF. Text is outlines, so the file needs no font.

use crate::figures::{Colour, Figure, Item, Pen, Point, Rect, Text};
use crate::tex::Segment;
use flate2::{Compression, write::ZlibEncoder};
use pdf_writer::types::LineJoinStyle;
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Ref, TextStr};
use std::io::Write;

/// The figure as a PDF, with one point to the figure's unit. The same figure gives the same bytes.
pub fn pdf(figure: &Figure) -> Vec<u8> {
    let [catalog, tree, page, stream, info] = [1, 2, 3, 4, 5].map(Ref::new);
    let (content, opacities) = page_content(figure);
    let mut file = Pdf::new();
    file.set_version(1, 4);
    file.catalog(catalog).pages(tree);
    file.pages(tree).kids([page]).count(1);
    file.document_info(info).producer(TextStr("chainmix")).subject(TextStr(&figure.description));

    let mut page = file.page(page);
    let size = pdf_writer::Rect::new(0.0, 0.0, figure.width as f32, figure.height as f32);
    page.parent(tree).media_box(size).contents(stream);
    let mut resources = page.resources();
    let mut states = resources.ext_g_states();
    for percent in opacities {
        let alpha = f32::from(percent) / 100.0;
        let name = state_name(percent);
        let mut state = states.insert(Name(name.as_bytes())).dict();
        state.pair(Name(b"CA"), alpha).pair(Name(b"ca"), alpha);
    }
    states.finish();
    resources.finish();
    page.finish();

    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    match encoder.write_all(&content).and_then(|()| encoder.finish()) {
        Ok(packed) => _ = file.stream(stream, &packed).filter(Filter::FlateDecode),
        Err(_) => _ = file.stream(stream, &content),
    }
    file.finish()
}

fn state_name(percent: u8) -> String {
    format!("A{percent}")
}

/// The drawing operators, and the opacities in percent that they name.
fn page_content(figure: &Figure) -> (Vec<u8>, Vec<u8>) {
    let mut page = Page { content: Content::new(), opacities: Vec::new(), clipping: false };
    page.content.transform([1.0, 0.0, 0.0, -1.0, 0.0, figure.height as f32]);
    page.content.set_line_join(LineJoinStyle::RoundJoin);
    page.colour(figure.background);
    page.path(&Rect::between([0.0; 2], [figure.width, figure.height]).corners(), true);
    page.content.fill_nonzero();
    figure.items.iter().for_each(|item| page.item(item));
    page.unclip();
    (page.content.finish().to_vec(), page.opacities)
}

struct Page {
    content: Content,
    opacities: Vec<u8>,
    clipping: bool,
}

/// A position to a thousandth of a point, which keeps the file short.
fn rounded(point: Point) -> [f32; 2] {
    point.map(|value| ((value * 1000.0).round() / 1000.0) as f32)
}

impl Page {
    fn item(&mut self, item: &Item) {
        match item {
            Item::Fill { rings, colour } => {
                self.colour(*colour);
                rings.iter().for_each(|ring| self.path(ring, true));
                self.content.fill_nonzero();
            }
            Item::Stroke { line, pen } => self.stroke(line, pen),
            Item::Dots { centres, radius, colour } => {
                self.colour(*colour);
                centres.iter().for_each(|&centre| self.disc(centre, *radius));
            }
            Item::Text(text) => self.text(text),
            Item::Clip(rect) => {
                self.unclip();
                self.clipping = true;
                self.content.save_state();
                self.path(&rect.corners(), true);
                self.content.clip_nonzero().end_path();
            }
            Item::Unclip => self.unclip(),
        }
    }

    fn unclip(&mut self) {
        if std::mem::take(&mut self.clipping) {
            self.content.restore_state();
        }
    }

    /// Sets the colour of both fills and lines.
    fn colour(&mut self, colour: Colour) {
        let percent = (colour.alpha * 100.0).round().clamp(0.0, 100.0) as u8;
        if !self.opacities.contains(&percent) {
            self.opacities.push(percent);
        }
        let [red, green, blue] =
            [colour.red, colour.green, colour.blue].map(|c| f32::from(c) / 255.0);
        self.content.set_parameters(Name(state_name(percent).as_bytes()));
        self.content.set_fill_rgb(red, green, blue).set_stroke_rgb(red, green, blue);
    }

    fn step(&mut self, to: Point, starts: bool) {
        let [x, y] = rounded(to);
        if starts {
            self.content.move_to(x, y)
        } else {
            self.content.line_to(x, y)
        };
    }

    fn curve(&mut self, points: [Point; 3]) {
        let [[x1, y1], [x2, y2], [x, y]] = points.map(rounded);
        self.content.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn path(&mut self, points: &[Point], closed: bool) {
        points.iter().enumerate().for_each(|(index, &point)| self.step(point, index == 0));
        if closed && !points.is_empty() {
            self.content.close_path();
        }
    }

    fn stroke(&mut self, line: &[Point], pen: &Pen) {
        self.colour(pen.colour);
        let dashes = pen.dash.lengths(pen.width).into_iter().map(|length| length as f32);
        self.content.set_line_width(pen.width as f32).set_dash_pattern(dashes, 0.0);
        self.path(line, line.len() > 2 && line.first() == line.last());
        self.content.stroke();
    }

    /// A disc of four cubic arcs.
    fn disc(&mut self, centre: Point, radius: f64) {
        const HANDLE: f64 = 0.5523;
        let at = |x: f64, y: f64| [centre[0] + radius * x, centre[1] + radius * y];
        self.step(at(1.0, 0.0), true);
        for [x, y] in [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]] {
            let handles = [at(x - HANDLE * y, y + HANDLE * x), at(HANDLE * x - y, HANDLE * y + x)];
            self.curve([handles[0], handles[1], at(-y, x)]);
        }
        self.content.fill_nonzero();
    }

    fn text(&mut self, text: &Text) {
        self.colour(text.colour);
        let mut from = text.origin;
        for placed in &text.line.glyphs {
            for segment in &placed.glyph.outline {
                let (Segment::Move(to) | Segment::Line(to) | Segment::Curve(_, to)) = *segment;
                let to = text.locate_in(placed, to);
                if let Segment::Curve(control, _) = *segment {
                    let control = text.locate_in(placed, control);
                    let handle = |end: Point| [0, 1].map(|k| (end[k] + 2.0 * control[k]) / 3.0);
                    self.curve([handle(from), handle(to), to]);
                } else {
                    self.step(to, matches!(segment, Segment::Move(_)));
                }
                from = to;
            }
        }
        text.rules().for_each(|rule| self.path(&rule, true));
        self.content.fill_nonzero();
    }
}
