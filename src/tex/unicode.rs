//! A formula as Unicode text, for the page, terminals and spreadsheets.

use super::parser::{self, Atom, MU};
use super::symbols::{LOWERED, LOWERED_LETTERS, RAISED, SCRIPTABLE, translated};

/// A piece of a formula that a browser can show as ordinary text.
#[derive(Debug, Clone, PartialEq)]
pub enum Node {
    /// A run of characters in one font.
    Text {
        /// The characters, with the formula's spacing as space characters.
        text: String,
        /// Whether they are set in [`ITALIC_FONT`](super::ITALIC_FONT).
        italic: bool,
    },
    /// Scripts on what comes before. Either may be empty; two are stacked.
    Scripts {
        /// The subscript.
        sub: Vec<Node>,
        /// The superscript.
        sup: Vec<Node>,
    },
}

const THIN_SPACE: char = '\u{2009}';

/// A formula as runs of text and scripts. Fractions and roots are written on one line.
pub fn parse(tex: &str) -> Vec<Node> {
    nodes(&parser::formula(tex), false)
}

/// A formula as one line of text: `H_0 = 74.0\pm 1.4` gives "H₀ = 74.0 ± 1.4".
pub fn plain(tex: &str) -> String {
    line(&parse(tex), false).trim().to_string()
}

/// As [`plain`], with letters lowered too. A name runs on after its scripts, as in "w₀wₐCDM".
pub(super) fn in_a_name(tex: &str) -> String {
    line(&parse(tex), true).trim().to_string()
}

fn nodes(atoms: &[Atom], in_script: bool) -> Vec<Node> {
    let mut writer = Writer { nodes: Vec::new(), in_script };
    writer.list(atoms);
    writer.nodes
}

struct Writer {
    nodes: Vec<Node>,
    in_script: bool,
}

impl Writer {
    fn character(&mut self, character: char, italic: bool) {
        match self.nodes.last_mut() {
            Some(Node::Text { text, italic: same }) if *same == italic => text.push(character),
            _ => self.nodes.push(Node::Text { text: character.into(), italic }),
        }
    }

    fn space(&mut self, ems: f64) {
        let spaced = matches!(self.nodes.last(), Some(Node::Text { text, .. }) if text.ends_with([' ', THIN_SPACE]));
        if ems > 0.0 && !spaced {
            self.character(if ems > 3.5 * MU { ' ' } else { THIN_SPACE }, false);
        }
    }

    fn list(&mut self, atoms: &[Atom]) {
        for (atom, space) in atoms.iter().zip(parser::spacing(atoms, self.in_script)) {
            self.space(space);
            self.atom(atom);
        }
    }

    /// A list, in parentheses unless it is one symbol or one number.
    fn operand(&mut self, atoms: &[Atom]) {
        let is_digit =
            |atom: &Atom| matches!(atom, Atom::Symbol { character: '0'..='9' | '.', .. });
        if atoms.len() <= 1 || atoms.iter().all(is_digit) {
            return self.list(atoms);
        }
        self.character('(', false);
        self.list(atoms);
        self.character(')', false);
    }

    fn atom(&mut self, atom: &Atom) {
        match atom {
            Atom::Symbol { character, italic } => self.character(*character, *italic),
            Atom::Letter(character) => self.character(*character, false),
            Atom::Space(ems) => self.space(*ems),
            Atom::Group(atoms) => self.list(atoms),
            Atom::Function(name) => name.chars().for_each(|letter| self.character(letter, false)),
            Atom::Scripts { base, sub, sup } => {
                self.atom(base);
                self.nodes.push(Node::Scripts { sub: nodes(sub, true), sup: nodes(sup, true) });
            }
            Atom::Fraction(numerator, denominator) => {
                self.operand(numerator);
                self.character('/', false);
                self.operand(denominator);
            }
            Atom::Root(body) => {
                self.character('√', false);
                self.operand(body);
            }
            Atom::Accented(accent, body) => {
                self.list(body);
                let italic = matches!(self.nodes.last(), Some(Node::Text { italic: true, .. }));
                self.character(accent.combining, italic);
            }
        }
    }
}

fn line(nodes: &[Node], lowers_letters: bool) -> String {
    let mut written = String::new();
    let mut in_spelt_script = false;
    for node in nodes {
        match node {
            Node::Text { text, .. } => {
                if in_spelt_script && text.starts_with(char::is_alphanumeric) {
                    written.push(' ');
                }
                written.extend(text.chars().map(|c| if c == THIN_SPACE { ' ' } else { c }));
                in_spelt_script = false;
            }
            Node::Scripts { sub, sup } => {
                let (sub, sup) = (line(sub, false), line(sup, false));
                let is_signed = |script: &str| script.starts_with(['+', '−']);
                if is_signed(&sub) && is_signed(&sup) {
                    written += &format!(" {sup} {sub}");
                    continue;
                }
                let [letters, forms] = LOWERED_LETTERS;
                let lowered = sub.chars().map(|letter| translated(letter, letters, forms));
                let lowered = lowered.collect::<Option<String>>().filter(|_| lowers_letters);
                let sub = lowered.unwrap_or_else(|| script(&sub, LOWERED, '_'));
                let mut scripts = [sub, script(&sup, RAISED, '^')];
                if scripts[0].starts_with('_') && !scripts[1].starts_with('^') {
                    scripts.swap(0, 1);
                }
                in_spelt_script = scripts.iter().any(|script| script.starts_with(['_', '^']));
                written.extend(scripts);
            }
        }
    }
    written
}

/// A script in Unicode's small forms where it has them all, and after `mark` where not.
fn script(text: &str, forms: &str, mark: char) -> String {
    let small = text.chars().map(|character| translated(character, SCRIPTABLE, forms));
    match (small.collect(), text) {
        (Some(small), _) => small,
        (None, "′" | "′′" | "†") => text.into(),
        (None, "∗") => "*".into(),
        (None, "∘") if mark == '^' => "°".into(),
        (None, _) => format!("{mark}{text}"),
    }
}
