//! From text to a [`Program`], by precedence climbing. The grammar is that of Python's expressions,
//! with `^` for a power as well.

use super::functions::{FUNCTIONS, NORMAL, OPERATORS, find, function_names};
use super::program::{Program, Step};
use crate::prose::counted;
use std::fmt;

/// Far more characters than anyone types in one line.
const LONGEST: usize = 1000;
/// Brackets, signs and operators nest no deeper than this, which bounds the parser's stack.
const DEEPEST: usize = 64;
/// The most steps once other formulas are written out, which bounds the time that a row takes.
const MOST_STEPS: usize = 2000;

/// How tightly each kind of operator binds.
const IF: u8 = 1;
const NOT: u8 = 4;
const COMPARISON: u8 = 5;
const SIGN: u8 = 8;
const POWER: u8 = 9;

/// Each operator's spellings, name and binding. A spelling comes before any that it starts with.
const BINARY: [(&[&str], &str, u8); 14] = [
    (&["if"], "if", IF),
    (&["or", "||", "|"], "or", 2),
    (&["and", "&&", "&"], "and", 3),
    (&["<=", "≤"], "<=", COMPARISON),
    (&[">=", "≥"], ">=", COMPARISON),
    (&["<"], "<", COMPARISON),
    (&[">"], ">", COMPARISON),
    (&["=="], "==", COMPARISON),
    (&["!="], "!=", COMPARISON),
    (&["+"], "+", 6),
    (&["-", "−"], "-", 6),
    (&["**", "^"], "^", POWER),
    (&["*", "×", "·"], "*", 7),
    (&["/"], "/", 7),
];

/// What Python puts before a function's name.
const MODULES: [&str; 5] = ["np.", "numpy.", "math.", "scipy.", "stats."];

/// What is wrong with a formula, and where.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Fault {
    pub formula: String,
    /// The byte of `formula` at which it goes wrong, if it does at one place.
    pub place: Option<usize>,
    /// The cause and the remedy, in whole sentences.
    pub message: String,
}

impl Fault {
    /// A fault of the formula as a whole.
    pub fn of(formula: &str, message: impl Into<String>) -> Self {
        Self { formula: formula.to_owned(), place: None, message: message.into() }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { formula, place, message } = self;
        match place.map(|place| formula.split_at(place)) {
            Some((before, after)) => {
                let column = before.chars().count() + 1;
                write!(out, "`{before}▸{after}`, at character {column}: {message}")
            }
            None if formula.is_empty() => out.write_str(message),
            None => write!(out, "`{formula}`: {message}"),
        }
    }
}

/// Gives what a name stands for, `None` if it is unknown, or why it cannot be used.
type Resolver<'a> = &'a mut dyn FnMut(&str) -> Result<Option<Program>, String>;

/// Parses `text`, with each name replaced by what `resolve` gives for it.
pub(crate) fn parse(text: &str, resolve: Resolver) -> Result<Program, Fault> {
    if text.chars().count() > LONGEST {
        let message =
            format!("A formula may have {LONGEST} characters. Derive a part of it first.");
        return Err(Fault::of("", message));
    }
    let mut parser = Parser { text, place: 0, steps: Vec::new(), resolve };
    parser.expression(IF, 0)?;
    match parser.rest() {
        "" => Ok(Program(parser.steps)),
        rest if rest.starts_with(')') => Err(parser.fault("This bracket was never opened.")),
        _ => Err(parser.fault("An operator is needed here, such as * or +.")),
    }
}

/// Whether `text` can stand in a formula without quotes.
pub(crate) fn is_name(text: &str) -> bool {
    !text.is_empty() && name_at(text) == text && !["and", "or", "not", "if", "else"].contains(&text)
}

/// The name that `text` starts with, if any. It may hold what samplers put in names, as in
/// `beta.1`, `theta[0]` and `cosmological_parameters--w`.
fn name_at(text: &str) -> &str {
    let starts = |rest: &str| rest.starts_with(|c: char| c.is_alphabetic() || c == '_');
    let mut rest = text;
    while starts(rest) {
        rest = rest.trim_start_matches(|c: char| c.is_alphanumeric() || "_.".contains(c));
        if let Some(index) = rest.strip_prefix('[') {
            let after = index.trim_start_matches(|c: char| c.is_ascii_digit() || c == ',');
            rest = after.strip_prefix(']').unwrap_or(rest);
            break;
        }
        rest = rest.strip_prefix("--").filter(|after| starts(after)).unwrap_or(rest);
    }
    &text[..text.len() - rest.len()]
}

struct Parser<'a, 'r> {
    text: &'a str,
    place: usize,
    steps: Vec<Step>,
    resolve: Resolver<'r>,
}

impl<'a> Parser<'a, '_> {
    /// What is still to be read, after any spaces.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.place..].trim_start();
        self.place = self.text.len() - rest.len();
        rest
    }

    fn fault(&self, message: impl Into<String>) -> Fault {
        Fault { place: Some(self.place), ..Fault::of(self.text, message) }
    }

    fn is_at(&mut self, token: &str) -> bool {
        let rest = self.rest();
        if token.starts_with(char::is_alphabetic) {
            name_at(rest) == token
        } else {
            rest.starts_with(token)
        }
    }

    fn takes(&mut self, token: &str) -> bool {
        let is_there = self.is_at(token);
        self.place += if is_there { token.len() } else { 0 };
        is_there
    }

    fn require(&mut self, token: &str) -> Result<(), Fault> {
        if self.takes(token) {
            Ok(())
        } else {
            Err(self.fault(format!("`{token}` is needed here.")))
        }
    }

    fn push(&mut self, steps: &[Step]) -> Result<(), Fault> {
        self.steps.extend(steps);
        if self.steps.len() > MOST_STEPS {
            return Err(self.fault(format!(
                "With the formulas that it uses written out, it has over {MOST_STEPS} steps. \
                 Simplify it."
            )));
        }
        Ok(())
    }

    /// An operand, and the operators after it that bind at least as tightly as `least`.
    fn expression(&mut self, least: u8, depth: usize) -> Result<(), Fault> {
        if depth > DEEPEST {
            let message = format!("It is nested over {DEEPEST} deep. Derive a part of it first.");
            return Err(self.fault(message));
        }
        self.operand(depth + 1)?;
        // The right side of the last comparison, which is the left side of the next in `a < b < c`.
        let mut compared: Vec<Step> = Vec::new();
        while let Some((spelling, name, binding)) = self.operator().filter(|own| own.2 >= least) {
            self.place += spelling.len();
            let is_chained = binding == COMPARISON && !compared.is_empty();
            if is_chained {
                self.push(&compared)?;
            }
            let start = self.steps.len();
            self.expression(if binding == POWER { SIGN } else { binding + 1 }, depth + 1)?;
            compared =
                if binding == COMPARISON { self.steps[start..].to_vec() } else { Vec::new() };
            if binding == IF {
                self.require("else")?;
                self.expression(IF, depth + 1)?;
            }
            self.push(&[Step::call(name), Step::call("and")][..1 + usize::from(is_chained)])?;
        }
        Ok(())
    }

    fn operator(&mut self) -> Option<(&'static str, &'static str, u8)> {
        BINARY.iter().find_map(|&(spellings, name, binding)| {
            Some((*spellings.iter().find(|spelling| self.is_at(spelling))?, name, binding))
        })
    }

    fn operand(&mut self, depth: usize) -> Result<(), Fault> {
        if self.takes("not") {
            self.expression(NOT, depth)?;
            return self.push(&[Step::call("not")]);
        } else if self.takes("-") || self.takes("−") {
            self.expression(SIGN, depth)?;
            return self.push(&[Step::call("negative")]);
        } else if self.takes("+") {
            return self.expression(SIGN, depth);
        } else if self.takes("(") {
            self.expression(IF, depth)?;
            return self.require(")");
        }
        let rest = self.rest();
        if let Some(quote) = rest.chars().next().filter(|c| "`\"'".contains(*c)) {
            let closed = rest[1..].split_once(quote);
            let (name, _) = closed.ok_or_else(|| self.fault("This quote is never closed."))?;
            return self.name(name, name.len() + 2);
        }
        match (name_at(rest), fast_float2::parse_partial::<f64, _>(rest)) {
            ("", Ok((number, length))) => {
                self.place += length;
                self.push(&[Step::Number(number)])
            }
            ("", _) => Err(self.fault("A number, a name or `(` is needed here.")),
            (name, _) if rest[name.len()..].trim_start().starts_with('(') => self.call(name, depth),
            (name, _) => self.name(name, name.len()),
        }
    }

    fn name(&mut self, name: &str, length: usize) -> Result<(), Fault> {
        let program = match ((self.resolve)(name), without_modules(name)) {
            (Ok(Some(program)), _) => program,
            (Err(message), _) => return Err(self.fault(message)),
            (_, "pi" | "π") => Program::number(std::f64::consts::PI),
            (_, "inf") => Program::number(f64::INFINITY),
            _ => {
                return Err(self.fault(format!(
                    "There is no parameter called `{name}`. Use a name from the table of \
                     constraints, in quotes if it holds an operator."
                )));
            }
        };
        self.place += length;
        self.push(&program.0)
    }

    fn call(&mut self, name: &str, depth: usize) -> Result<(), Fault> {
        let usual = without_modules(name).replacen("arc", "a", 1);
        let Some(index) = find(&usual).filter(|&index| index >= OPERATORS) else {
            let known = function_names().collect::<Vec<_>>().join(", ");
            let message = format!("There is no function called `{name}`. There are: {known}.");
            return Err(self.fault(message));
        };
        let (start, arity) = (self.place, FUNCTIONS[index].arity);
        self.place += name.len();
        self.require("(")?;
        let mut count = 0;
        while count == 0 || self.takes(",") {
            let (before, keyword) = (self.place, ["x", "loc", "scale"][count.min(2)]);
            if !(usual == NORMAL && self.takes(keyword) && self.takes("=")) {
                self.place = before;
            }
            self.expression(IF, depth)?;
            count += 1;
        }
        self.require(")")?;
        if usual == NORMAL && count < arity {
            self.push(&[Step::Number(0.0), Step::Number(1.0)][count - 1..])?;
        } else if count != arity {
            self.place = start;
            return Err(self.fault(format!("`{name}` takes {}.", counted(arity, "argument"))));
        }
        self.push(&[Step::Call(index)])
    }
}

fn without_modules(name: &str) -> &str {
    MODULES.iter().fold(name, |name, module| name.strip_prefix(module).unwrap_or(name))
}
