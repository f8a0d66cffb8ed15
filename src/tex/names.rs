//! Names, and sentences that hold them: plain text, with formulas between dollar signs.
//!
//! Each formula goes through the parser, and the rest stays text, so a name is as safe as a label.

use super::latex::MOST_TEXT;
use super::parser::MOST_CHARACTERS;
use super::{Typeset, enclosed, latex_math, latex_text, unicode};
use crate::prose::text_as_tex;

/// Standard names of models whose letters are parameters, and how a journal sets them.
const CONVENTIONS: [(&str, &str); 2] = [("w0waCDM", "$w_0w_a$CDM"), ("wCDM", "$w$CDM")];

/// A stretch of a name.
#[derive(Clone, Copy)]
pub(crate) enum Piece<'a> {
    Words(&'a str),
    Formula(&'a str),
}

/// The words and formulas of a text. A dollar sign that starts no formula is part of the words.
pub(crate) fn pieces(text: &str) -> Vec<Piece<'_>> {
    let (mut pieces, mut done) = (Vec::new(), 0);
    for (start, _) in text.match_indices('$') {
        let Some((formula, after)) = text[start + 1..].split_once('$') else { break };
        if start >= done && !text[..start].ends_with('\\') && is_formula(formula, after) {
            pieces.extend((start > done).then(|| Piece::Words(&text[done..start])));
            pieces.push(Piece::Formula(formula));
            done = text.len() - after.len();
        }
    }
    pieces.extend((done < text.len()).then(|| Piece::Words(&text[done..])));
    pieces
}

/// Tells a formula from what lies between two prices, or between two listed names such as `fit$a`.
fn is_formula(between: &str, after: &str) -> bool {
    let (mut depth, mut characters) = (0_i32, between.chars());
    while let Some(character) = characters.next() {
        match character {
            '\\' if characters.next().is_none() => return false,
            '%' | '&' | '#' => return false,
            '{' => depth += 1,
            '}' => depth -= 1,
            _ => {}
        }
    }
    let is_price = [between, after].iter().all(|own| own.starts_with(|c: char| c.is_ascii_digit()));
    depth == 0
        && !is_price
        && (1..=MOST_CHARACTERS / 4).contains(&between.len())
        && between.trim() == between
        && !between.contains(" and ")
}

/// The text with the standard names of models in TeX. One letter may stand before them, as in `owCDM`.
fn conventional(text: &str) -> String {
    if text.contains('$') && pieces(text).iter().all(|piece| matches!(piece, Piece::Words(_))) {
        return text.to_owned();
    }
    let set = |word: &str| {
        let is_standard = |(plain, _): &&(&str, &str)| {
            word.find(plain).is_some_and(|at| word[..at].matches(char::is_alphabetic).count() < 2)
        };
        match CONVENTIONS.iter().find(is_standard).filter(|_| !word.contains('$')) {
            Some((plain, tex)) => word.replacen(plain, tex, 1),
            None => word.to_owned(),
        }
    };
    text.split_inclusive(' ').map(set).collect()
}

/// The text in Unicode alone: `$w_0w_a$CDM` gives "w₀wₐCDM".
pub(crate) fn spelt(text: &str) -> String {
    let spell = |piece| match piece {
        Piece::Words(words) => words.to_owned(),
        Piece::Formula(formula) => unicode::in_a_name(formula),
    };
    pieces(text).into_iter().map(spell).collect()
}

/// The text as LaTeX that prints it, for use outside a formula.
pub(crate) fn latex_named(text: &str) -> String {
    if text.len() > MOST_TEXT {
        return latex_text(text);
    }
    let write = |piece| match piece {
        Piece::Words(words) => latex_text(words),
        Piece::Formula(formula) => match latex_math(formula) {
            written if written.is_empty() => written,
            written => format!("${written}$"),
        },
    };
    pieces(&conventional(text)).into_iter().map(write).collect()
}

/// The text as one formula, such as the label of an axis.
pub(crate) fn named_as_tex(text: &str) -> String {
    let write = |piece| match piece {
        Piece::Words(words) => text_as_tex(words),
        Piece::Formula(formula) => enclosed(formula),
    };
    pieces(&conventional(text)).into_iter().map(write).collect()
}

/// The label of a parameter that has only a name, such as the header of a column.
pub(crate) fn label_of_name(name: &str) -> String {
    let is_bare_tex =
        name.strip_prefix('\\').is_some_and(|rest| rest.starts_with(char::is_alphabetic))
            || ["_{", "^{"].iter().any(|script| name.contains(script));
    match pieces(name)[..] {
        [Piece::Formula(formula)] => formula.to_owned(),
        [Piece::Words(_)] if is_bare_tex && is_formula(name, "") => name.to_owned(),
        _ => named_as_tex(name),
    }
}

impl Typeset {
    /// Sets text in which formulas stand between dollar signs.
    pub(crate) fn named(text: &str) -> Self {
        if text.len() > MOST_CHARACTERS {
            return Self::text(text);
        }
        let set = |line: Self, piece| match piece {
            Piece::Words(words) => line.then(&Self::text(words)),
            Piece::Formula(formula) => line.then(&Self::math(formula)),
        };
        pieces(&conventional(text)).into_iter().fold(Self::default(), set)
    }

    /// The same as at most `most` words, between which a line may break.
    pub(crate) fn words(text: &str, most: usize) -> Vec<Self> {
        let mut words = vec![Self::default()];
        let continued = |words: &mut Vec<Self>, more: Self| {
            let start = words.pop().unwrap_or_default();
            words.push(start.then(&more));
        };
        for piece in pieces(&conventional(text)).into_iter().take(most) {
            match piece {
                Piece::Formula(formula) => continued(&mut words, Self::math(formula)),
                Piece::Words(stretch) => {
                    for (index, word) in stretch.split(' ').take(most).enumerate() {
                        words.extend((index > 0).then(Self::default));
                        continued(&mut words, Self::text(word));
                    }
                }
            }
        }
        words.retain(|word| word.width > 0.0);
        words.truncate(most);
        words
    }
}
