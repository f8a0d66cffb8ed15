//! JSON as Python writes it, with bare `NaN` and `Infinity`, streamed into a [`Tree`].
//!
//! A list of numbers takes 8 bytes a value. Lists and maps inside a list are skipped.

use super::{Tree, decode, parse_number};
use crate::chain::Diagnostic;
use crate::formats::failure::explain;
use crate::formats::limits;
use std::io::{BufRead, BufReader, Read};

/// The document, less the top-level keys that `wanted` refuses.
pub fn parse_json(reader: &mut dyn Read, wanted: fn(&str) -> bool) -> Result<Tree, Diagnostic> {
    let input = BufReader::with_capacity(1 << 16, reader);
    let mut parser = Parser { input, wanted, token: Vec::new(), line: 1, nodes: 0, values: 0 };
    parser.value(0, true).map_err(|failure| failure.at_line(parser.line))
}

struct Parser<'a> {
    input: BufReader<&'a mut dyn Read>,
    wanted: fn(&str) -> bool,
    token: Vec<u8>,
    line: u64,
    nodes: usize,
    values: usize,
}

fn invalid(why: &str) -> Diagnostic {
    Diagnostic::error("bad-json", format!("This is not valid JSON: {why}."))
}

impl Parser<'_> {
    fn peek(&mut self) -> Result<u8, Diagnostic> {
        let next = self.input.fill_buf().map_err(explain)?.first().copied();
        next.ok_or_else(|| invalid("it stops before its end"))
    }

    fn take(&mut self) -> Result<u8, Diagnostic> {
        let byte = self.peek()?;
        self.input.consume(1);
        self.line += u64::from(byte == b'\n');
        Ok(byte)
    }

    fn peek_past_spaces(&mut self) -> Result<u8, Diagnostic> {
        while self.peek()? <= b' ' {
            self.take()?;
        }
        self.peek()
    }

    fn value(&mut self, depth: usize, keep: bool) -> Result<Tree, Diagnostic> {
        if depth > limits::NESTING {
            return Err(limits::exceeded(limits::NESTING, "levels of nesting"));
        }
        let tree = match self.peek_past_spaces()? {
            b'{' => self.map(depth + 1, keep)?,
            b'[' => self.list(depth + 1, keep)?,
            b'"' => Tree::Text(self.string()?),
            _ => match self.word()? {
                b"null" => Tree::Null,
                word => Tree::Text(decode(word).into_owned()),
            },
        };
        if keep {
            self.count_node(tree.text().unwrap_or_default())?;
        }
        Ok(tree)
    }

    fn count_node(&mut self, text: &str) -> Result<(), Diagnostic> {
        self.nodes += 1 + text.len() / 64;
        if self.nodes > limits::NODES {
            Err(limits::exceeded(limits::NODES, "JSON nodes"))
        } else {
            Ok(())
        }
    }

    /// Takes the opening bracket or a comma, and says whether an item follows before `close`.
    fn has_item(&mut self, is_first: bool, close: u8) -> Result<bool, Diagnostic> {
        self.peek_past_spaces()?;
        match self.take()? {
            byte if byte == close => Ok(false),
            byte if byte != b',' && !is_first => {
                Err(invalid("a comma or a closing bracket is missing"))
            }
            _ if self.peek_past_spaces()? == close => self.take().map(|_| false),
            _ => Ok(true),
        }
    }

    fn map(&mut self, depth: usize, keep: bool) -> Result<Tree, Diagnostic> {
        let (mut entries, mut is_first) = (Vec::new(), true);
        while self.has_item(std::mem::take(&mut is_first), b'}')? {
            let key = self.string()?;
            self.peek_past_spaces()?;
            if self.take()? != b':' {
                return Err(invalid("a colon is missing"));
            }
            let keep = keep && (depth > 1 || (self.wanted)(&key));
            let value = self.value(depth, keep)?;
            if keep {
                self.count_node(&key)?;
                entries.push((key, value));
            }
        }
        Ok(Tree::Map(entries))
    }

    fn list(&mut self, depth: usize, keep: bool) -> Result<Tree, Diagnostic> {
        let (mut numbers, mut texts, mut is_first) = (Vec::new(), Vec::new(), true);
        while self.has_item(std::mem::take(&mut is_first), b']')? {
            match self.peek()? {
                b'"' if keep && texts.len() < limits::COLUMNS => {
                    texts.push(self.value(depth, true)?)
                }
                b'"' | b'{' | b'[' => drop(self.value(depth, false)?),
                _ if keep => {
                    let number = parse_number(&decode(self.word()?));
                    self.values += 1;
                    if self.values > limits::VALUES / 2 {
                        return Err(limits::exceeded(limits::VALUES / 2, "numbers in this JSON"));
                    }
                    numbers.try_reserve(1).map_err(|_| limits::out_of_memory())?;
                    numbers.push(number.unwrap_or(f64::NAN));
                }
                _ => drop(self.word()?),
            }
        }
        numbers.shrink_to_fit();
        Ok(if numbers.is_empty() { Tree::List(texts) } else { Tree::Numbers(numbers) })
    }

    /// A number or a keyword.
    fn word(&mut self) -> Result<&[u8], Diagnostic> {
        self.token.clear();
        while self.token.len() < 400
            && matches!(self.peek()?, b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' | b'+' | b'-' | b'.')
        {
            let byte = self.take()?;
            self.token.push(byte);
        }
        if self.token.is_empty() { Err(invalid("a value is missing")) } else { Ok(&self.token) }
    }

    /// A string, cut to the longest line's length.
    fn string(&mut self) -> Result<String, Diagnostic> {
        if self.take()? != b'"' {
            return Err(invalid("a name is not in double quotes"));
        }
        self.token.clear();
        loop {
            match self.take()? {
                b'"' => return Ok(decode(&self.token).into_owned()),
                b'\\' => {
                    let escaped = self.escaped()?;
                    self.token.extend(escaped.encode_utf8(&mut [0; 4]).bytes());
                }
                byte => self.token.push(byte),
            }
            self.token.truncate(limits::LINE_BYTES);
        }
    }

    fn escaped(&mut self) -> Result<char, Diagnostic> {
        Ok(match self.take()? {
            b'b' | b'f' | b'n' | b'r' | b't' => ' ',
            b'u' => {
                let digits = [self.take()?, self.take()?, self.take()?, self.take()?];
                let code = u32::from_str_radix(&decode(&digits), 16).ok();
                code.and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER)
            }
            byte => char::from(byte),
        })
    }
}
