//! Glyph metrics and outlines, read from the two embedded fonts on first use.

use crate::numeric::simplified;
use std::sync::OnceLock;
use ttf_parser::{GlyphId, OutlineBuilder, RawFace, Tag, cmap, glyf, head, hhea, hmtx, loca, maxp};

/// A position as x and y.
type Point = [f64; 2];

/// Upright letters, digits, symbols and script capitals, as a TrueType file.
pub const ROMAN_FONT: &[u8] = include_bytes!("../../assets/fonts/roman.ttf");
/// Italic Latin and Greek letters, as a TrueType file.
pub const ITALIC_FONT: &[u8] = include_bytes!("../../assets/fonts/italic.ttf");

const UNITS_PER_EM: f64 = 1000.0;
/// How far, in ems, each polygon form of a glyph may stray from its curves.
const TOLERANCES: [f64; 3] = [0.006, 0.002, 0.0004];

/// One step of an outline, in ems with y upwards. Every contour is closed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Segment {
    /// Starts a contour.
    Move(Point),
    /// A straight line.
    Line(Point),
    /// A quadratic curve: its control point, then its end.
    Curve(Point, Point),
}

/// A character's shape. Lengths are in ems.
#[derive(Debug, PartialEq)]
pub struct Glyph {
    /// Tells this glyph from all others in both fonts.
    pub id: u32,
    /// The outline, to be filled by the non-zero rule.
    pub outline: Vec<Segment>,
    pub(super) advance: f64,
    pub(super) left: f64,
    pub(super) right: f64,
    pub(super) top: f64,
    pub(super) bottom: f64,
    pub(super) slanted: bool,
    polygons: [OnceLock<Vec<Vec<Point>>>; 3],
}

impl Glyph {
    /// The glyph for a character, from the other font if the one asked for lacks it.
    pub(super) fn of(character: char, italic: bool) -> Option<&'static Glyph> {
        static FONTS: OnceLock<[Vec<(u32, Glyph)>; 2]> = OnceLock::new();
        let fonts = FONTS.get_or_init(|| {
            [(ROMAN_FONT, false), (ITALIC_FONT, true)]
                .map(|(file, slanted)| read_font(file, slanted).unwrap_or_default())
        });
        [italic, !italic].into_iter().find_map(|italic| {
            let font = &fonts[usize::from(italic)];
            let index = font.binary_search_by_key(&u32::from(character), |entry| entry.0).ok()?;
            Some(&font[index].1)
        })
    }

    /// The room that a leaning letter needs after it, unless a subscript tucks in there.
    pub(super) fn italic_correction(&self) -> f64 {
        let overhang = self.right - self.advance;
        if self.slanted && overhang > -0.005 { overhang + 0.025 } else { 0.0 }
    }

    /// The outline as rings, with as few points as still look smooth at `pixels` to the em.
    pub(crate) fn rings(&self, pixels: f64) -> &[Vec<Point>] {
        let level = TOLERANCES.iter().position(|tolerance| tolerance * pixels <= 0.2).unwrap_or(2);
        self.polygons[level].get_or_init(|| flattened(&self.outline, TOLERANCES[level]))
    }
}

fn flattened(outline: &[Segment], tolerance: f64) -> Vec<Vec<Point>> {
    const STEPS: u32 = 8;
    let mut rings: Vec<Vec<Point>> = Vec::new();
    for segment in outline {
        match (*segment, rings.last_mut()) {
            (Segment::Move(to), _) => rings.push(vec![to]),
            (Segment::Line(to), Some(ring)) => ring.push(to),
            (Segment::Curve(control, to), Some(ring)) => {
                let from = ring[ring.len() - 1];
                ring.extend((1..=STEPS).map(|step| {
                    let t = f64::from(step) / f64::from(STEPS);
                    let s = 1.0 - t;
                    [0, 1].map(|k| s * s * from[k] + 2.0 * s * t * control[k] + t * t * to[k])
                }));
            }
            (_, None) => {}
        }
    }
    rings.iter().map(|ring| simplified(ring, tolerance)).collect()
}

/// Reads the tables one by one: `ttf_parser::Face` would link in the readers of all the others.
fn read_font(file: &[u8], slanted: bool) -> Option<Vec<(u32, Glyph)>> {
    let face = RawFace::parse(file, 0).ok()?;
    let table = |tag: &[u8; 4]| face.table(Tag::from_bytes(tag));
    let count = maxp::Table::parse(table(b"maxp")?)?.number_of_glyphs;
    let format = head::Table::parse(table(b"head")?)?.index_to_location_format;
    let offsets = loca::Table::parse(count, format, table(b"loca")?)?;
    let shapes = glyf::Table::parse(offsets, table(b"glyf")?)?;
    let metric_count = hhea::Table::parse(table(b"hhea")?)?.number_of_metrics;
    let metrics = hmtx::Table::parse(metric_count, count, table(b"hmtx")?)?;
    // The last map is the one that reaches beyond 16 bits. It lists characters in order.
    let characters = cmap::Table::parse(table(b"cmap")?)?.subtables.into_iter().last()?;
    let mut glyphs = Vec::new();
    characters.codepoints(|code| {
        let Some(id) = characters.glyph_index(code).filter(|&id| id != GlyphId(0)) else { return };
        let mut pen = Pen(Vec::new());
        let bounds = shapes.outline(id, &mut pen);
        let [left, right, bottom, top] = bounds
            .map_or([0; 4], |b| [b.x_min, b.x_max, b.y_min, b.y_max])
            .map(|units| f64::from(units) / UNITS_PER_EM);
        let glyph = Glyph {
            id: 2 * u32::from(id.0) + u32::from(slanted),
            outline: pen.0,
            advance: f64::from(metrics.advance(id).unwrap_or(0)) / UNITS_PER_EM,
            left,
            right,
            top,
            bottom,
            slanted,
            polygons: Default::default(),
        };
        glyphs.push((code, glyph));
    });
    Some(glyphs)
}

struct Pen(Vec<Segment>);

fn in_ems(x: f32, y: f32) -> Point {
    [f64::from(x) / UNITS_PER_EM, f64::from(y) / UNITS_PER_EM]
}

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.push(Segment::Move(in_ems(x, y)));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.push(Segment::Line(in_ems(x, y)));
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.push(Segment::Curve(in_ems(x1, y1), in_ems(x, y)));
    }

    /// TrueType outlines have no cubic curves.
    fn curve_to(&mut self, _: f32, _: f32, _: f32, _: f32, x: f32, y: f32) {
        self.line_to(x, y);
    }

    fn close(&mut self) {}
}
