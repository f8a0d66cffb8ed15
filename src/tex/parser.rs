//! From TeX or plain text to a list of atoms.

use super::symbols::{
    self, ACCENTS, Accent, Class, LOWERED, LOWERED_LETTERS, RAISED, RAISED_LETTERS, SCRIPTABLE,
    VECTOR,
};

/// A longer label is cut short with an ellipsis.
pub(super) const MOST_CHARACTERS: usize = 1200;
/// Deeper structure is read flat, which bounds the recursion of everything that walks atoms.
const MOST_DEPTH: usize = 12;
/// TeX's unit of spacing, in ems.
pub(super) const MU: f64 = 1.0 / 18.0;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Atom {
    /// A character of a formula.
    Symbol {
        character: char,
        italic: bool,
    },
    /// A character of upright text, which takes no spacing of its own.
    Letter(char),
    /// Space of this many ems.
    Space(f64),
    Group(Vec<Atom>),
    Function(&'static str),
    Scripts {
        base: Box<Atom>,
        sub: Vec<Atom>,
        sup: Vec<Atom>,
    },
    Fraction(Vec<Atom>, Vec<Atom>),
    Root(Vec<Atom>),
    Accented(&'static Accent, Vec<Atom>),
}

impl Atom {
    fn class(&self) -> Option<Class> {
        match self {
            Atom::Symbol { character, .. } => Some(symbols::class_of(*character)),
            Atom::Function(_) => Some(Class::Operator),
            Atom::Scripts { base, .. } => base.class(),
            Atom::Space(_) => None,
            _ => Some(Class::Ordinary),
        }
    }
}

/// The space in ems before each atom, by TeX's rules. Scripts keep only that around operators.
pub(super) fn spacing(atoms: &[Atom], in_script: bool) -> Vec<f64> {
    use Class::{Binary, Close, Open, Operator, Ordinary, Punctuation, Relation};
    let mut previous = None;
    let mut spaces = vec![0.0; atoms.len()];
    for (index, atom) in atoms.iter().enumerate() {
        let Some(mut class) = atom.class() else { continue };
        if class == Binary {
            let next = atoms[index + 1..].iter().find_map(Atom::class);
            let has_left = matches!(previous, Some(Ordinary | Close));
            if !has_left || matches!(next, None | Some(Relation | Close | Punctuation)) {
                class = Ordinary;
            }
        }
        let mus = match (previous, class) {
            (None, _) => 0.0,
            (Some(Operator), Ordinary | Operator) | (Some(Ordinary | Close), Operator) => 3.0,
            _ if in_script => 0.0,
            (Some(Punctuation), _) => 3.0,
            (Some(Binary), _) | (_, Binary) => 4.0,
            (Some(Relation), Relation | Close | Punctuation) | (Some(Open), _) => 0.0,
            (Some(Relation), _) | (_, Relation) => 5.0,
            _ => 0.0,
        };
        spaces[index] = mus * MU;
        previous = Some(class);
    }
    spaces
}

/// The atoms of a formula.
pub(super) fn formula(tex: &str) -> Vec<Atom> {
    let mut characters: Vec<char> = tex.chars().take(MOST_CHARACTERS + 1).collect();
    if let Some(last) = characters.get_mut(MOST_CHARACTERS) {
        *last = '…';
    }
    let mut parser = Parser { characters, at: 0, flattened: 0 };
    let mut atoms = Vec::new();
    while parser.peek().is_some() {
        atoms.append(&mut parser.list(Mode::Italic, 0));
    }
    atoms
}

/// The atoms of plain text, in which no character is special.
pub(super) fn words(text: &str, most_characters: usize) -> Vec<Atom> {
    let mut atoms = Vec::new();
    let mut characters = text.chars();
    for character in characters.by_ref().take(most_characters) {
        push_character(&mut atoms, character, Mode::Text);
    }
    atoms.extend(characters.next().map(|_| Atom::Letter('…')));
    atoms
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Italic,
    Upright,
    Script,
    Text,
}

fn push_character(atoms: &mut Vec<Atom>, character: char, mode: Mode) {
    if !character.is_ascii() && push_modifier(atoms, character, mode) {
        return;
    }
    let invisible = character.is_control()
        || matches!(character, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}')
        || matches!(character, '\u{2060}'..='\u{206f}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}');
    let character = match (character, mode) {
        (_, Mode::Text) if character.is_whitespace() => return atoms.push(Atom::Letter(' ')),
        _ if invisible || character.is_whitespace() => return,
        (_, Mode::Text) => return atoms.push(Atom::Letter(character)),
        ('-', _) => '−',
        ('*', _) => '∗',
        ('·', _) => '⋅',
        (_, Mode::Script) => symbols::script_capital(character).unwrap_or(character),
        _ => character,
    };
    let small_greek = matches!(character, 'α'..='ω' | 'ϑ' | 'ϕ' | 'ϖ' | 'ϱ' | 'ϵ');
    let italic = small_greek || (character.is_ascii_alphabetic() && mode != Mode::Upright);
    atoms.push(Atom::Symbol { character, italic });
}

/// Joins a combining accent or a raised or lowered character to the atom before it.
fn push_modifier(atoms: &mut Vec<Atom>, character: char, mode: Mode) -> bool {
    if let Some(accent) = ACCENTS.iter().chain([&VECTOR]).find(|a| a.combining == character) {
        // Only a bare character takes an accent, so that a pile of them cannot nest.
        let bare = |atom: &mut Atom| matches!(atom, Atom::Letter(_) | Atom::Symbol { .. });
        if let Some(base) = atoms.pop_if(bare) {
            atoms.push(Atom::Accented(accent, vec![base]));
        }
        return true;
    }
    let tables = [
        ([SCRIPTABLE, RAISED], true),
        ([SCRIPTABLE, LOWERED], false),
        (RAISED_LETTERS, true),
        (LOWERED_LETTERS, false),
    ];
    for ([usual, forms], raised) in tables {
        if let Some(character) = symbols::translated(character, forms, usual) {
            let italic = mode == Mode::Italic && character.is_alphabetic();
            attach(atoms, vec![Atom::Symbol { character, italic }], raised);
            return true;
        }
    }
    false
}

/// Adds a script to the last atom. A second script on the same side continues the first.
fn attach(atoms: &mut Vec<Atom>, mut script: Vec<Atom>, raised: bool) {
    if !matches!(atoms.last(), Some(Atom::Scripts { .. })) {
        let base = atoms.pop_if(|atom| !matches!(atom, Atom::Space(_)));
        let base = Box::new(base.unwrap_or(Atom::Group(Vec::new())));
        atoms.push(Atom::Scripts { base, sub: Vec::new(), sup: Vec::new() });
    }
    if let Some(Atom::Scripts { sub, sup, .. }) = atoms.last_mut() {
        if raised { sup } else { sub }.append(&mut script);
    }
}

struct Parser {
    characters: Vec<char>,
    at: usize,
    /// Braces that were opened beyond the greatest depth and are not yet closed.
    flattened: usize,
}

impl Parser {
    fn peek(&self) -> Option<char> {
        self.characters.get(self.at).copied()
    }

    fn take(&mut self) -> Option<char> {
        self.peek().inspect(|_| self.at += 1)
    }

    fn take_if(&mut self, wanted: char) -> bool {
        let found = self.peek() == Some(wanted);
        self.at += usize::from(found);
        found
    }

    fn skip_spaces(&mut self) {
        while self.take_if(' ') {}
    }

    /// Atoms up to and including the closing brace.
    fn list(&mut self, mut mode: Mode, depth: usize) -> Vec<Atom> {
        let mut atoms = Vec::new();
        while self.peek().is_some() {
            if !self.take_if('}') {
                self.token(&mut atoms, &mut mode, depth);
            } else if self.flattened > 0 {
                self.flattened -= 1;
            } else {
                break;
            }
        }
        atoms
    }

    /// A braced list or a single token. Too deep, it is left for the enclosing list to read.
    fn argument(&mut self, mut mode: Mode, depth: usize) -> Vec<Atom> {
        self.skip_spaces();
        let mut atoms = Vec::new();
        if depth < MOST_DEPTH && self.take_if('{') {
            return self.list(mode, depth + 1);
        }
        while depth < MOST_DEPTH && atoms.is_empty() && !matches!(self.peek(), None | Some('}')) {
            self.token(&mut atoms, &mut mode, depth + 1);
        }
        atoms
    }

    fn token(&mut self, atoms: &mut Vec<Atom>, mode: &mut Mode, depth: usize) {
        let Some(character) = self.take() else { return };
        match character {
            '\\' => self.command(atoms, mode, depth),
            '{' if depth >= MOST_DEPTH => self.flattened += 1,
            '{' => atoms.push(Atom::Group(self.list(*mode, depth + 1))),
            '$' if *mode == Mode::Text => {
                let mut inner = Mode::Italic;
                while depth < MOST_DEPTH && !matches!(self.peek(), None | Some('}' | '$')) {
                    self.token(atoms, &mut inner, depth + 1);
                }
                self.take_if('$');
            }
            '$' => {}
            '~' => atoms.push(Atom::Letter(' ')),
            _ if *mode == Mode::Text => push_character(atoms, character, Mode::Text),
            '^' | '_' => {
                let script = self.argument(*mode, depth);
                attach(atoms, script, character == '^');
            }
            '\'' => attach(atoms, vec![Atom::Symbol { character: '′', italic: false }], true),
            '-' if self.characters[self.at..].starts_with(&['-', '-']) => {
                self.at += 2;
                atoms.push(Atom::Letter('—'));
            }
            _ => push_character(atoms, character, *mode),
        }
    }

    fn command(&mut self, atoms: &mut Vec<Atom>, mode: &mut Mode, depth: usize) {
        let rest = self.characters[self.at..].iter();
        let name: String = rest.take_while(|c| c.is_ascii_alphabetic()).collect();
        if name.is_empty() {
            return self.escape(atoms, *mode, depth);
        }
        self.at += name.len();
        self.skip_spaces();
        let current = *mode;
        let mut argument = |mode| self.argument(mode, depth);
        let atom = match name.as_str() {
            "rm" | "sf" | "tt" | "bf" if current != Mode::Text => return *mode = Mode::Upright,
            "it" | "mit" if current != Mode::Text => return *mode = Mode::Italic,
            "cal" => return *mode = Mode::Script,
            "mathrm" | "mathsf" | "mathtt" | "mathbf" | "mathbb" | "mathfrak" | "operatorname" => {
                Atom::Group(argument(Mode::Upright))
            }
            "mathit" | "boldsymbol" | "bm" | "ensuremath" => Atom::Group(argument(Mode::Italic)),
            "mathcal" | "mathscr" => Atom::Group(argument(Mode::Script)),
            "text" | "textrm" | "textsf" | "texttt" | "textbf" | "textit" | "textsc" | "textup"
            | "textnormal" | "emph" | "mbox" | "hbox" => Atom::Group(argument(Mode::Text)),
            "frac" | "tfrac" | "dfrac" => Atom::Fraction(argument(current), argument(current)),
            "sqrt" => return self.root(atoms, current, depth),
            "quad" => Atom::Space(1.0),
            "qquad" => Atom::Space(2.0),
            "left" | "right" => {
                self.take_if('.');
                return;
            }
            "big" | "Big" | "bigl" | "bigr" | "Bigl" | "Bigr" | "bigg" | "displaystyle" | "rm"
            | "textstyle" | "scriptstyle" | "scriptscriptstyle" | "limits" | "nolimits" | "it" => {
                return;
            }
            _ => return self.named(&name, atoms, current, depth),
        };
        atoms.push(atom);
    }

    /// A symbol, function or accent; failing those, the command's name as a word.
    fn named(&mut self, name: &str, atoms: &mut Vec<Atom>, mode: Mode, depth: usize) {
        let narrow = if name == "overline" { "bar" } else { name.trim_start_matches("wide") };
        let is_named = |accent: &&Accent| !narrow.is_empty() && accent.math == narrow;
        if let Some(character) = symbols::character_of(name) {
            push_character(atoms, character, mode);
        } else if let Some(function) = symbols::function_named(name) {
            atoms.push(Atom::Function(function));
        } else if let Some(accent) = ACCENTS.iter().chain([&VECTOR]).find(is_named) {
            atoms.push(Atom::Accented(accent, self.argument(mode, depth)));
        } else {
            atoms.push(Atom::Group(name.chars().map(Atom::Letter).collect()));
            if self.peek().is_some_and(|next| next == '{' || next.is_alphanumeric()) {
                atoms.push(Atom::Space(3.0 * MU));
            }
        }
    }

    fn root(&mut self, atoms: &mut Vec<Atom>, mode: Mode, depth: usize) {
        if self.take_if('[') {
            let mut index = Vec::new();
            while let Some(character) = self.take().filter(|&character| character != ']') {
                push_character(&mut index, character, mode);
            }
            atoms.push(Atom::Group(Vec::new()));
            attach(atoms, index, true);
        }
        atoms.push(Atom::Root(self.argument(mode, depth)));
    }

    /// A backslash before something other than a letter: a space, an accent or that character.
    fn escape(&mut self, atoms: &mut Vec<Atom>, mode: Mode, depth: usize) {
        let Some(character) = self.take() else { return };
        atoms.push(match character {
            ',' => Atom::Space(3.0 * MU),
            ':' | '>' => Atom::Space(4.0 * MU),
            ';' => Atom::Space(5.0 * MU),
            '!' => Atom::Space(-3.0 * MU),
            ' ' => Atom::Letter(' '),
            '|' => Atom::Letter('∥'),
            '\'' => Atom::Accented(&ACCENTS[0], self.argument(Mode::Text, depth)),
            '`' => Atom::Accented(&ACCENTS[1], self.argument(Mode::Text, depth)),
            '"' => Atom::Accented(&ACCENTS[4], self.argument(Mode::Text, depth)),
            _ => return push_character(atoms, character, mode),
        });
    }
}
