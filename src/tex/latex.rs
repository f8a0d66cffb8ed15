//! LaTeX written afresh from parsed atoms.
//!
//! Only commands named in this module's tables are ever written, with balanced braces, so
//! nothing in a label can stop a document from compiling or run a command. No package is needed.

use super::parser::{self, Atom, MU};
use super::symbols::{self, Accent};

/// The longest text that is written; TeX reads a line at a time into a buffer of fixed size.
pub(super) const MOST_TEXT: usize = 4000;

/// A formula as safe LaTeX, to go between dollar signs.
pub fn latex_math(tex: &str) -> String {
    math(&parser::formula(tex))
}

/// Plain text as LaTeX that prints it.
pub fn latex_text(text: &str) -> String {
    let written: String = parser::words(text, MOST_TEXT).iter().map(text_atom).collect();
    written.replace("--", "-{}-").replace("--", "-{}-")
}

fn text_atom(atom: &Atom) -> String {
    match atom {
        Atom::Letter(character) => text_character(*character),
        Atom::Accented(accent, body) if !accent.text.is_empty() => text_accent(accent, body),
        Atom::Scripts { base, sub, sup } => {
            format!("{}\\ensuremath{{{{}}{}}}", text_atom(base), scripts(sub, sup))
        }
        _ => format!("\\ensuremath{{{}}}", math_atom(atom)),
    }
}

fn text_accent(accent: &Accent, body: &[Atom]) -> String {
    let body: String = body.iter().map(text_atom).collect();
    format!("\\{}{{{body}}}", accent.text)
}

fn text_character(character: char) -> String {
    let command = match character {
        '&' | '%' | '#' | '_' | '$' => return format!("\\{character}"),
        // Braces keep these from being read as options of the line break before them.
        '[' | ']' | '*' => return format!("{{{character}}}"),
        '{' | '}' => return format!("\\ensuremath{{\\{character}}}"),
        '<' | '>' | '|' => return format!("\\ensuremath{{{character}}}"),
        '^' | '~' => return format!("\\{character}{{}}"),
        '`' | '‘' => return "{`}".into(),
        '"' | '”' => return "{''}".into(),
        '“' => return "{``}".into(),
        '’' => return "'".into(),
        '−' => "ensuremath{-}",
        '°' => "ensuremath{^\\circ}",
        '–' => "textendash{}",
        '—' => "textemdash{}",
        'ß' => "ss{}",
        'æ' => "ae{}",
        'Æ' => "AE{}",
        'œ' => "oe{}",
        'Œ' => "OE{}",
        'ø' => "o{}",
        'Ø' => "O{}",
        'ł' => "l{}",
        'Ł' => "L{}",
        'ı' => "i{}",
        'ο' => return "o".into(),
        ' '..='[' | 'a'..='z' => return character.into(),
        _ => return unusual_text(character),
    };
    format!("\\{command}")
}

fn unusual_text(character: char) -> String {
    if let Some(command) = math_command(character) {
        format!("\\ensuremath{{{}}}", command.trim_end())
    } else if let Some((accent, bare)) = symbols::decomposed(character) {
        text_accent(accent, &[Atom::Letter(bare)])
    } else {
        symbols::stand_in(character).chars().map(text_character).collect()
    }
}

fn math_command(character: char) -> Option<String> {
    let script = symbols::capital_of_script(character).map(|c| format!("\\mathcal{{{c}}}"));
    script.or_else(|| symbols::command_of(character).map(|command| format!("\\{command} ")))
}

fn math(atoms: &[Atom]) -> String {
    let mut written = String::new();
    let is_upright = |atom: &Atom| match atom {
        Atom::Symbol { character, italic } => !italic && character.is_ascii_alphabetic(),
        Atom::Letter(character) => character.is_ascii_alphanumeric(),
        _ => false,
    };
    for run in atoms.chunk_by(|a, b| is_upright(a) && is_upright(b)) {
        if is_upright(&run[0]) {
            let letters = run.iter().filter_map(|atom| match atom {
                Atom::Symbol { character, .. } | Atom::Letter(character) => Some(character),
                _ => None,
            });
            written += &format!("\\mathrm{{{}}}", letters.collect::<String>());
        } else {
            written += &math_atom(&run[0]);
        }
    }
    written.trim_end_matches(' ').to_string()
}

fn scripts(sub: &[Atom], sup: &[Atom]) -> String {
    let present = [('^', sup), ('_', sub)].into_iter().filter(|(_, atoms)| !atoms.is_empty());
    present.map(|(mark, atoms)| format!("{mark}{{{}}}", math(atoms))).collect()
}

fn math_atom(atom: &Atom) -> String {
    match atom {
        Atom::Symbol { character, .. } => match character {
            '−' => "-".into(),
            '{' | '}' | '%' | '&' | '#' | '_' => format!("\\{character}"),
            _ if character.is_ascii_alphanumeric() || "+=<>()[]|/.,;:!?".contains(*character) => {
                character.to_string()
            }
            _ => math_command(*character).unwrap_or_else(|| math_atom(&Atom::Letter(*character))),
        },
        Atom::Letter(' ') => "~".into(),
        Atom::Letter(character) => match math_command(*character) {
            Some(command) => format!("{{{}}}", command.trim_end()),
            None => format!("\\mbox{{{}}}", text_character(*character)),
        },
        Atom::Space(ems) if *ems < 0.0 => "\\!".into(),
        Atom::Space(ems) if *ems < 3.5 * MU => "\\,".into(),
        Atom::Space(ems) if *ems < 1.0 => "\\;".into(),
        Atom::Space(_) => "\\quad ".into(),
        Atom::Group(atoms) => {
            let inner = math(atoms);
            let one_word = inner.strip_prefix("\\mathrm{").and_then(|rest| rest.strip_suffix('}'));
            let is_word = one_word.is_some_and(|word| !word.contains('}'));
            if is_word { inner } else { format!("{{{inner}}}") }
        }
        Atom::Function(name) => format!("\\{name} "),
        Atom::Scripts { base, sub, sup } => {
            let base = math(std::slice::from_ref(base));
            // A script after a space would land on the atom before, which may have one already.
            let holder = if base == "~" { "{}" } else { "" };
            format!("{base}{holder}{}", scripts(sub, sup))
        }
        Atom::Fraction(above, below) => format!("\\frac{{{}}}{{{}}}", math(above), math(below)),
        Atom::Root(body) => format!("\\sqrt{{{}}}", math(body)),
        Atom::Accented(accent, body) => match (accent.math, body.len()) {
            ("", _) => format!("\\mbox{{{}}}", text_accent(accent, body)),
            ("bar", 2..) => format!("\\overline{{{}}}", math(body)),
            // The empty group keeps TeX from merging the body's scripts with those that follow.
            (command, _) if matches!(body[..], [Atom::Symbol { .. } | Atom::Letter(_)]) => {
                format!("\\{command}{{{}}}", math(body))
            }
            (command, _) => format!("\\{command}{{{}{{}}}}", math(body)),
        },
    }
}
