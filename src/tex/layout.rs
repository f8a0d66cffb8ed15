//! Sets atoms as glyphs, by the rules and Computer Modern's measures in The TeXbook, appendix G.

use super::font::Glyph;
use super::parser::{self, Atom, MOST_CHARACTERS};
use super::symbols::{self, Accent};

const X_HEIGHT: f64 = 0.431;
/// The height of a minus sign, on which fractions are centred.
const AXIS: f64 = 0.25;
const RULE: f64 = 0.045;
/// The size of text, of scripts and of their scripts. TeX's 0.7 and 0.5 are too small for figures.
const SCALES: [f64; 3] = [1.0, 0.72, 0.58];

/// A glyph at its place in a line. Lengths are in ems of the line, with y upwards.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PlacedGlyph {
    /// The shape.
    pub glyph: &'static Glyph,
    /// Its origin, along the line.
    pub x: f64,
    /// Its origin, above the baseline.
    pub y: f64,
    /// Its size.
    pub scale: f64,
}

/// One line of set text. Lengths are in ems, from the left end of the baseline, with y upwards.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Typeset {
    /// The glyphs.
    pub glyphs: Vec<PlacedGlyph>,
    /// The bars of fractions and roots, as left, bottom, right and top.
    pub rules: Vec<[f64; 4]>,
    /// The length of the line.
    pub width: f64,
    /// How far the ink rises above the baseline.
    pub ascent: f64,
    /// How far it falls below.
    pub descent: f64,
}

impl Typeset {
    /// Sets a formula.
    pub fn math(tex: &str) -> Self {
        list(&parser::formula(tex), 0)
    }

    /// Sets plain text, in which no character is special.
    pub fn text(text: &str) -> Self {
        list(&parser::words(text, MOST_CHARACTERS), 0)
    }

    /// This line followed by another.
    pub fn then(mut self, next: &Typeset) -> Self {
        self.append(next);
        self
    }

    /// The line cut short with an ellipsis if it is wider than `width`.
    pub fn shortened(mut self, width: f64) -> Self {
        if self.width <= width + 1e-9 {
            return self;
        }
        let ellipsis = Typeset::text("…");
        let end = |placed: &PlacedGlyph| placed.x + placed.glyph.advance * placed.scale;
        self.glyphs.retain(|placed| end(placed) <= width - ellipsis.width);
        self.width = self.glyphs.iter().map(end).fold(0.0, f64::max);
        let kept = self.width;
        self.rules.retain(|rule| rule[2] <= kept);
        if ellipsis.width <= width { self.then(&ellipsis) } else { self }
    }

    fn place(&mut self, other: &Typeset, x: f64, y: f64) {
        let moved =
            |placed: &PlacedGlyph| PlacedGlyph { x: placed.x + x, y: placed.y + y, ..*placed };
        self.glyphs.extend(other.glyphs.iter().map(moved));
        self.rules.extend(other.rules.iter().map(|r| [r[0] + x, r[1] + y, r[2] + x, r[3] + y]));
        self.ascent = self.ascent.max(other.ascent + y);
        self.descent = self.descent.max(other.descent - y);
    }

    fn append(&mut self, other: &Typeset) {
        self.place(other, self.width, 0.0);
        self.width += other.width;
    }

    fn glyph(&mut self, glyph: &'static Glyph, x: f64, y: f64, scale: f64) {
        if !glyph.outline.is_empty() {
            self.glyphs.push(PlacedGlyph { glyph, x, y, scale });
            self.ascent = self.ascent.max(y + glyph.top * scale);
            self.descent = self.descent.max(-y - glyph.bottom * scale);
        }
    }

    fn rule(&mut self, left: f64, right: f64, bottom: f64, thickness: f64) {
        self.rules.push([left, bottom, right, bottom + thickness]);
        self.ascent = self.ascent.max(bottom + thickness);
    }

    fn character(&mut self, character: char, italic: bool, level: usize) {
        let scale = scale_at(level);
        if let Some(glyph) = Glyph::of(character, italic) {
            self.glyph(glyph, self.width, 0.0, scale);
            let advance = if character == ' ' { 0.3 } else { glyph.advance };
            self.width += (advance + glyph.italic_correction()) * scale;
        } else if let Some((accent, bare)) = symbols::decomposed(character) {
            self.append(&accented(accent, &[Atom::Letter(bare)], level));
        } else if character == '≠' {
            let mut slash = Typeset::default();
            slash.character('/', false, level);
            self.place(&slash, self.width + 0.14 * scale, 0.0);
            self.character('=', false, level);
        } else {
            let known = symbols::stand_in(character);
            for glyph in known.chars().filter_map(|known| Glyph::of(known, false)) {
                self.glyph(glyph, self.width, 0.0, scale);
                self.width += glyph.advance * scale;
            }
        }
    }

    fn atom(&mut self, atom: &Atom, level: usize) {
        match atom {
            Atom::Symbol { character, italic } => self.character(*character, *italic, level),
            Atom::Letter(character) => self.character(*character, false, level),
            Atom::Space(ems) => self.width = (self.width + ems * scale_at(level)).max(0.0),
            Atom::Group(atoms) => self.append(&list(atoms, level)),
            Atom::Function(name) => name.chars().for_each(|c| self.character(c, false, level)),
            Atom::Scripts { base, sub, sup } => self.append(&scripted(base, sub, sup, level)),
            Atom::Fraction(above, below) => self.append(&fraction(above, below, level)),
            Atom::Root(body) => self.append(&root(body, level)),
            Atom::Accented(accent, body) => self.append(&accented(accent, body, level)),
        }
    }
}

fn scale_at(level: usize) -> f64 {
    SCALES[level.min(2)]
}

fn list(atoms: &[Atom], level: usize) -> Typeset {
    let mut line = Typeset::default();
    for (atom, space) in atoms.iter().zip(parser::spacing(atoms, level > 0)) {
        line.width += space * scale_at(level);
        line.atom(atom, level);
    }
    line
}

/// The glyph of an atom that is one character, perhaps in braces or under an accent.
fn lone_glyph(atom: &Atom) -> Option<&'static Glyph> {
    match atom {
        Atom::Symbol { character, italic } => Glyph::of(*character, *italic),
        Atom::Letter(character) => Glyph::of(*character, false),
        Atom::Group(atoms) | Atom::Accented(_, atoms) if atoms.len() == 1 => lone_glyph(&atoms[0]),
        _ => None,
    }
}

/// Rule 18: a subscript tucks under the base's overhang, and two scripts keep clear of each other.
fn scripted(base: &Atom, sub: &[Atom], sup: &[Atom], level: usize) -> Typeset {
    let scale = scale_at(level);
    let mut line = Typeset::default();
    line.atom(base, level);
    let (below, above) = (list(sub, level + 1), list(sup, level + 1));
    let glyph =
        lone_glyph(base).filter(|glyph| glyph.top - glyph.bottom < 0.99 || glyph.advance < 0.6);
    let overhang = glyph.map_or(0.0, Glyph::italic_correction) * scale;
    let (mut up, mut down) = match glyph {
        Some(_) => (0.0, 0.0),
        None => (line.ascent - 0.3 * scale, line.descent + 0.04 * scale),
    };
    up = up.max(0.38 * scale).max(above.descent + 0.25 * X_HEIGHT * scale);
    if sup.is_empty() {
        down = down.max(0.16 * scale).max(below.ascent - 0.8 * X_HEIGHT * scale);
    } else if !sub.is_empty() {
        down = down.max(0.247 * scale);
        let shortfall = 0.14 * scale - ((up - above.descent) - (below.ascent - down));
        if shortfall > 0.0 {
            let lift = (0.8 * X_HEIGHT * scale - (up - above.descent)).clamp(0.0, shortfall);
            up += lift;
            down += shortfall - lift;
        }
    }
    let end = line.width;
    for (script, x, y) in [(&below, end - overhang, -down), (&above, end, up)] {
        if script.width > 0.0 {
            line.place(script, x, y);
            line.width = line.width.max(x + script.width + 0.05 * scale);
        }
    }
    line
}

fn fraction(above: &[Atom], below: &[Atom], level: usize) -> Typeset {
    let scale = scale_at(level);
    let (above, below) = (list(above, level + 1), list(below, level + 1));
    let (margin, clearance) = (0.12 * scale, 0.09 * scale);
    let width = above.width.max(below.width) + 2.0 * margin;
    let mut line = Typeset { width, ..Typeset::default() };
    let up = (0.394 * scale).max(AXIS * scale + clearance + above.descent);
    let down = (0.345 * scale).max(below.ascent + clearance - AXIS * scale);
    line.place(&above, (width - above.width) / 2.0, up);
    line.place(&below, (width - below.width) / 2.0, -down);
    line.rule(0.7 * margin, width - 0.7 * margin, (AXIS - RULE / 2.0) * scale, RULE * scale);
    line
}

fn root(body: &[Atom], level: usize) -> Typeset {
    let scale = scale_at(level);
    let body = list(body, level);
    let mut line = Typeset::default();
    if let Some(sign) = Glyph::of('√', false) {
        let top = (body.ascent + 0.15 * scale).max(0.7 * scale);
        let size = scale.max((top + body.descent) / (sign.top - sign.bottom));
        line.glyph(sign, 0.0, top - sign.top * size, size);
        line.width = sign.advance * size;
        line.rule(line.width, line.width + body.width, top - 0.04 * size, 0.04 * size);
    }
    line.then(&body)
}

fn accented(accent: &Accent, atoms: &[Atom], level: usize) -> Typeset {
    let scale = scale_at(level);
    let below = accent.glyph == '¸';
    let dotless = [Atom::Letter('ı')];
    let atoms = if atoms == [Atom::Letter('i')] && !below { &dotless } else { atoms };
    let mut line = list(atoms, level);
    let lone = if let [atom] = atoms { lone_glyph(atom) } else { None };
    if accent.math == "bar" && lone.is_none() {
        line.rule(0.0, line.width, line.ascent + 0.1 * scale, RULE * scale);
    } else if let Some(mark) = Glyph::of(accent.glyph, false) {
        let lift = if below { 0.0 } else { (line.ascent - (X_HEIGHT + 0.012) * scale).max(0.0) };
        let centre = lone.map_or(line.width / 2.0, |glyph| {
            let lean = if glyph.slanted { 0.14 * glyph.top - 0.02 } else { 0.0 };
            ((glyph.left + glyph.right) / 2.0 + lean) * scale
        });
        line.glyph(mark, centre - (mark.left + mark.right) / 2.0 * scale, lift, scale);
    }
    line
}
