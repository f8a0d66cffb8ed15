//! The start of a text file: its dialect, what precedes its numbers, and its first rows.

use super::{Dialect, Lines};
use crate::chain::{Code, Diagnostic};
use crate::formats::limits;

/// The head ends after this many lines that look like rows, or this many bytes of them.
const SAMPLE_ROWS: usize = 24;
const SAMPLE_BYTES: usize = 32 << 10;
/// It also ends after this many lines that are neither rows nor comments.
const PROSE_LINES: usize = 200;
/// How far above the first row a header is looked for, not counting comments.
const HEADER_REACH: usize = 4;

/// A line of column names.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Header {
    pub line: u64,
    pub names: Vec<String>,
    pub commented: bool,
}

impl Header {
    /// The column with this name, in any letter case.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|other| other.eq_ignore_ascii_case(name))
    }
}

#[derive(Debug, Clone, Default)]
pub struct Head {
    pub dialect: Dialect,
    /// The lines above the first row that are not blank, with their numbers.
    pub preamble: Vec<(u64, String)>,
    /// The usual number of cells in a row; 0 if there are no rows.
    pub cells: usize,
    /// The line of the first row.
    pub first_line: u64,
    /// The first whole rows. A cell with no number is NaN.
    pub rows: Vec<Vec<f64>>,
    /// The number of lines looked at that are neither rows nor comments.
    pub prose: usize,
}

/// A line's text after its `#`, if it is a comment. Spreadsheets may have put it in quotes.
pub fn comment(line: &str) -> Option<&str> {
    line.trim_start_matches([' ', '\t', '"', '\u{feff}']).strip_prefix('#')
}

impl Head {
    /// Reads the head, and leaves `lines` at its start again.
    pub fn read(lines: &mut Lines) -> Result<Self, Diagnostic> {
        let sample = sample(lines)?;
        lines.rewind();
        let candidates: Vec<&str> =
            sample.iter().map(|(_, text)| text.as_str()).filter(|t| comment(t).is_none()).collect();
        let mut best = Fit::default();
        for dialect in Dialect::ALL {
            let appears = |byte: u8| candidates.iter().any(|text| text.as_bytes().contains(&byte));
            if dialect.delimiter.is_none_or(appears) && (!dialect.decimal_comma || appears(b',')) {
                let fit = Fit::of(dialect, &sample);
                if fit.score > best.score {
                    best = fit;
                }
            }
        }
        if best.cells > limits::COLUMNS {
            return Err(limits::exceeded(limits::COLUMNS, "columns").at_line(sample[best.first].0));
        }
        let prose = candidates.len() - best.rows.len();
        let first_line = sample.get(best.first).map_or(1, |(line, _)| *line);
        let mut preamble = sample;
        if best.cells > 0 {
            preamble.truncate(best.first);
        }
        Ok(Self {
            dialect: best.dialect,
            preamble,
            cells: best.cells,
            first_line,
            rows: best.rows,
            prose,
        })
    }

    /// The names on one line of the preamble.
    pub fn names_on(&self, (line, text): &(u64, String)) -> Header {
        let mut names = names_in(text, self.dialect);
        // A file with no rows does not show its dialect, and a comment need not follow it.
        for dialect in &Dialect::ALL[..4] {
            let other = names_in(text, *dialect);
            let is_better = match self.cells {
                0 => other.len() > names.len(),
                cells => names.len() != cells && (other.len() == cells || names.len() == 1),
            };
            if is_better {
                names = other;
            }
        }
        Header { line: *line, names, commented: comment(text).is_some() }
    }

    /// The first line above the rows whose names pass `test`.
    pub fn header_where(&self, test: impl Fn(&Header) -> bool) -> Option<Header> {
        self.preamble.iter().take(PROSE_LINES).map(|line| self.names_on(line)).find(test)
    }

    /// The value of the first comment of the form `key = value`.
    pub fn setting(&self, key: &str) -> Option<&str> {
        self.preamble.iter().find_map(|(_, text)| {
            let (name, value) = comment(text)?.split_once('=')?;
            let value = value.trim_matches([' ', '\t', ',', ';', '"']);
            name.trim().eq_ignore_ascii_case(key).then_some(value)
        })
    }
}

fn names_in(text: &str, dialect: Dialect) -> Vec<String> {
    let unquoted = text.trim_start().strip_prefix('#').map(|rest| rest.trim_start_matches('#'));
    let mut names = dialect.split(unquoted.unwrap_or(text));
    if let Some(first) = names.first_mut() {
        *first = first.trim_start_matches(['#', ' ']).to_owned();
    }
    if dialect.delimiter.is_none() {
        names.retain(|name| !name.is_empty());
    }
    names.truncate(filled_length(&names));
    names
}

/// The number of cells up to the last that is not empty.
fn filled_length(cells: &[String]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

fn sample(lines: &mut Lines) -> Result<Vec<(u64, String)>, Diagnostic> {
    let mut sample = Vec::new();
    let (mut rows, mut row_bytes, mut prose) = (0, 0, 0);
    while rows < SAMPLE_ROWS && (rows < 4 || row_bytes < SAMPLE_BYTES) && prose < PROSE_LINES {
        if rows == 0 && lines.position() > limits::HEADER_BYTES as u64 {
            return Err(limits::exceeded(limits::HEADER_BYTES, "bytes before the first row"));
        } else if lines.position() > 2 * limits::HEADER_BYTES as u64 {
            break;
        }
        let line = match lines.next_line() {
            Ok(Some(line)) => line,
            Ok(None) => break,
            Err(failure) if failure.is(Code::FileCutShort) && rows > 0 => break,
            Err(failure) => return Err(failure),
        };
        let text = line.text();
        if text.chars().all(|c| c <= ' ' || ",;\"".contains(c)) {
            continue;
        }
        if comment(&text).is_none() {
            let digits = text.bytes().filter(u8::is_ascii_digit).count();
            if digits > text.bytes().filter(u8::is_ascii_alphabetic).count() {
                (rows, row_bytes) = (rows + 1, row_bytes + text.len());
            } else {
                prose += 1;
            }
        }
        sample.push((line.number, text.into_owned()));
    }
    Ok(sample)
}

/// How well one dialect explains the sample.
#[derive(Default)]
struct Fit {
    dialect: Dialect,
    score: usize,
    cells: usize,
    /// The index in the sample of the first row.
    first: usize,
    rows: Vec<Vec<f64>>,
}

struct Candidate {
    index: usize,
    values: Vec<f64>,
    /// The number of cells, counting empty ones at the end.
    with_empty: usize,
    numbers: usize,
    words: usize,
}

impl Fit {
    fn of(dialect: Dialect, sample: &[(u64, String)]) -> Self {
        let uncommented = sample.iter().enumerate().filter(|(_, line)| comment(&line.1).is_none());
        let mut lines: Vec<Candidate> =
            uncommented.map(|(index, line)| Candidate::of(index, &line.1, dialect)).collect();
        let alike = |line: &Candidate| {
            let same = |other: &&Candidate| other.values.len() == line.values.len();
            lines.iter().filter(same).filter(|other| other.numbers > 0).count()
        };
        let numeric = lines.iter().filter(|line| line.numbers > 0);
        let Some(usual) = numeric.max_by_key(|line| (alike(line), line.numbers)) else {
            return Self::default();
        };
        let (cells, numbers, words) = (usual.values.len(), usual.numbers, usual.words);
        let with_empty = usual.with_empty;
        let is_row = |line: &Candidate| 2 * line.numbers > numbers;
        let first = lines.iter().position(is_row).unwrap_or(lines.len());
        let above = lines[..first].iter().rev().take(HEADER_REACH);
        let headed = cells > 1
            && above.into_iter().any(|line| (cells..=with_empty).contains(&line.values.len()));
        let first_index = lines.get(first).map_or(0, |line| line.index);
        lines.retain(|line| line.index >= first_index && line.numbers > 0);
        lines.retain(|line| line.values.len() == cells);
        let merit = (4 * numbers).saturating_sub(2 * words).max(1)
            + if headed { 4 * numbers + 2 } else { 0 };
        let rows: Vec<Vec<f64>> = lines.into_iter().map(|line| line.values).collect();
        Self { dialect, score: merit * rows.len(), cells, first: first_index, rows }
    }
}

impl Candidate {
    fn of(index: usize, text: &str, dialect: Dialect) -> Self {
        let cells = dialect.split(text);
        let with_empty = cells.len();
        let cells = &cells[..filled_length(&cells).min(limits::COLUMNS + 1)];
        let mut parsed: Vec<Option<f64>> = cells.iter().map(|cell| dialect.number(cell)).collect();
        // pandas heads unnamed columns 0, 1, 2 ...
        let numbered = cells.iter().skip_while(|cell| cell.is_empty());
        if index == 0
            && cells.len() > 2
            && numbered.zip(0..).all(|(cell, n)| *cell == format!("{n}"))
        {
            parsed.fill(None);
        }
        let numbers = parsed.iter().flatten().count();
        let words = cells.iter().filter(|cell| !cell.is_empty()).count() - numbers;
        let values = parsed.iter().map(|value| value.unwrap_or(f64::NAN)).collect();
        Self { index, values, with_empty, numbers, words }
    }
}
