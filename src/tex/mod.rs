//! The subset of TeX that labels and names use.
//!
//! A label is parsed once into atoms, from which come the typeset glyphs ([`Typeset`]), text
//! for the page ([`parse`], [`plain`]) and safe LaTeX ([`latex_math`]). Parsing never fails:
//! an unknown command reads as its name, and length and nesting are capped.

mod font;
mod latex;
mod layout;
mod names;
mod parser;
mod symbols;
mod unicode;

pub use font::{Glyph, ITALIC_FONT, ROMAN_FONT, Segment};
pub use latex::{latex_math, latex_text};
pub use layout::{PlacedGlyph, Typeset};
pub use unicode::{Node, parse, plain};

#[cfg(target_arch = "wasm32")]
pub(crate) use names::{Piece, pieces};
pub(crate) use names::{label_of_name, latex_named, named_as_tex, spelt};

/// TeX with the same look as `label` and balanced braces, safe to join to other TeX.
pub fn enclosed(label: &str) -> String {
    let mut tex = String::from("{");
    let mut depth = 0_usize;
    let mut characters = label.chars().take(parser::MOST_CHARACTERS / 4);
    while let Some(character) = characters.next() {
        match character {
            '\\' => tex.extend(characters.next().into_iter().flat_map(|next| ['\\', next])),
            '}' if depth == 0 => {}
            _ => {
                depth = depth + usize::from(character == '{') - usize::from(character == '}');
                tex.push(character);
            }
        }
    }
    tex + &"}".repeat(depth + 1)
}
