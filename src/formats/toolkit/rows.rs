//! Streams the rows of a text file into a [`Builder`], skipping and recording what is damaged.

use super::builder::{Builder, Origin};
use super::layout::{Layout, Split};
use crate::chain::{Chain, Code, Diagnostic};
use crate::formats::files::{Entry, Stream, Tally};
use crate::formats::limits;
use crate::formats::names::excerpt;
use crate::formats::text::{Dialect, Head, Header, Line, Lines, Scanner, comment};
use std::collections::BTreeMap;

/// Reading stops when this many rows are damaged and fewer are sound.
const MOST_DAMAGED_ROWS: usize = 10_000;
/// Of the comments among the rows, the first and last so many are kept.
const KEPT_COMMENTS: usize = 500;
const COMMENT_BYTES: usize = 1 << 15;

/// An open text file whose head has been read.
pub struct TextFile<'a> {
    pub entry: &'a Entry,
    pub head: Head,
    lines: Lines<'a>,
    taken: Tally,
}

/// A comment below the header.
pub struct Comment {
    /// The number of rows kept above it.
    pub rows: usize,
    /// What follows the `#`.
    pub text: String,
    /// False if the text was cut short.
    pub is_whole: bool,
}

impl<'a> TextFile<'a> {
    pub fn new(entry: &'a Entry, stream: Stream<'a>) -> Result<Self, Diagnostic> {
        let mut lines = Lines::new(stream.reader)?;
        refuse_lfs_pointer(lines.beginning()?)?;
        let head = Head::read(&mut lines)?;
        if head.preamble.is_empty() && head.cells == 0 {
            return Err(Diagnostic::error(Code::EmptyChain.name(), "This chain is empty."));
        }
        Ok(Self { entry, head, lines, taken: stream.taken })
    }

    /// Reads the rows below line `header_line`. `progress` hears the stored bytes taken so far.
    pub fn read_rows(
        mut self,
        header_line: u64,
        layout: &Layout,
        builder: &mut Builder,
        progress: &mut dyn FnMut(u64),
    ) -> Result<Vec<Comment>, Diagnostic> {
        self.lines.release();
        let mut reader = RowReader::new(self.head.dialect, layout);
        let mut fetched = 0;
        loop {
            match self.lines.next_line() {
                Ok(Some(line)) if line.number <= header_line => continue,
                Ok(Some(line))
                    if line.number > limits::IDLE_LINES as u64 + 11 * reader.seen as u64 =>
                {
                    return Err(limits::exceeded(limits::IDLE_LINES, "lines that are not rows")
                        .at_line(line.number));
                }
                Ok(Some(line)) => reader.take(&line, builder)?,
                Ok(None) => break,
                Err(failure) if failure.is(Code::FileCutShort) => {
                    let cause = || "The file stops in the middle of this row".to_owned();
                    builder.damage.drop_row(
                        failure.line.unwrap_or(1),
                        Code::FileCutShort.name(),
                        &cause,
                    );
                    break;
                }
                Err(failure) => return Err(failure),
            }
            if builder.damage.dropped > MOST_DAMAGED_ROWS.max(builder.rows) {
                break;
            }
            if self.lines.fetched() != fetched && reader.seen > 0 {
                fetched = self.lines.fetched();
                progress(self.taken.get());
                builder.expected_rows = self.expected_rows(&reader);
            }
        }
        Ok(reader.comments)
    }

    /// The rows so far, and as many more as the rest of the file holds at their mean length.
    fn expected_rows(&self, reader: &RowReader) -> usize {
        let expansion = self.lines.fetched() as f64 / self.taken.get().max(1) as f64;
        let rest = (self.entry.bytes as f64 * expansion - self.lines.position() as f64).max(0.0);
        let row_bytes = reader.seen_bytes as f64 / reader.seen as f64;
        (1.01 * (reader.seen as f64 + rest / row_bytes)) as usize
    }
}

/// Refuses the stub that Git leaves in place of a large file.
pub fn refuse_lfs_pointer(start: &[u8]) -> Result<(), Diagnostic> {
    if !start.starts_with(b"version https://git-lfs") {
        return Ok(());
    }
    let message = "This is a Git LFS pointer, not the file itself. Run `git lfs pull` to fetch it.";
    Err(Diagnostic::error("lfs-pointer", message).at_line(1))
}

/// A header that has to be there, with the `names` that it is known by.
pub fn required_header(header: Option<Header>, names: &str) -> Result<Header, Diagnostic> {
    let message = || format!("There is no header line with {names}.");
    header.ok_or_else(|| Diagnostic::error("no-header", message()).at_line(1))
}

pub fn drop_first_rows(chain: &mut Chain, count: usize) {
    let scores = chain.ln_like.iter_mut().chain(&mut chain.ln_post);
    for values in chain.columns.iter_mut().chain([&mut chain.weight]).chain(scores) {
        *values = values.iter().skip(count).copied().collect();
    }
}

struct RowReader<'a> {
    dialect: Dialect,
    layout: &'a Layout,
    scanner: Scanner,
    wanted: Vec<usize>,
    row: Vec<f64>,
    /// The rows met, sound or not, and their bytes.
    seen: usize,
    seen_bytes: u64,
    ends: RowEnds,
    chains: BTreeMap<String, usize>,
    comments: Vec<Comment>,
}

impl<'a> RowReader<'a> {
    fn new(dialect: Dialect, layout: &'a Layout) -> Self {
        Self {
            dialect,
            layout,
            scanner: Scanner::default(),
            wanted: layout.wanted(),
            row: vec![f64::NAN; layout.names.len()],
            seen: 0,
            seen_bytes: 0,
            ends: RowEnds::default(),
            chains: BTreeMap::new(),
            comments: Vec::new(),
        }
    }

    fn take(&mut self, line: &Line, builder: &mut Builder) -> Result<(), Diagnostic> {
        let scanned = self.scanner.scan(line, self.dialect, &self.wanted, &mut self.row);
        let Some(last_cell) = scanned.or_else(|| self.parse_irregular(line, builder)) else {
            return Ok(());
        };
        let (dialect, cells) = (self.dialect, self.row.len());
        let cell_text = |cell: usize| {
            split(dialect, &line.text(), cells).into_iter().nth(cell).unwrap_or_default()
        };
        let chain = match self.layout.split {
            Split::None => 0,
            Split::Walkers(walkers) => self.seen % walkers,
            Split::ByCell(cell) => {
                let value = self.row[cell];
                let label = if value.is_nan() { cell_text(cell) } else { value.to_string() };
                let next = self.chains.len();
                *self.chains.entry(label).or_insert(next)
            }
        };
        self.count(line);
        if !line.ended && self.ends.looks_cut(line, last_cell, self.layout.hand_made) {
            let cause = || "The last row stops in the middle of a number".to_owned();
            builder.damage.drop_row(line.number, Code::HalfWrittenRow.name(), &cause);
            return Ok(());
        }
        self.ends.note(line, last_cell);
        builder.push(&self.row, &Origin { chain, line: line.number, cell_text: &cell_text })
    }

    fn count(&mut self, line: &Line) {
        self.seen += 1;
        self.seen_bytes += line.bytes().len() as u64 + 1;
    }

    /// Deals with any line that the scanner leaves. For a row, gives its last cell's length.
    fn parse_irregular(&mut self, line: &Line, builder: &mut Builder) -> Option<usize> {
        if line.bytes().trim_ascii().is_empty() {
            return None;
        }
        let text = line.text();
        if let Some(text) = comment(&text) {
            if self.comments.len() == 3 * KEPT_COMMENTS {
                self.comments.drain(KEPT_COMMENTS..2 * KEPT_COMMENTS);
            }
            let kept = &text[..text.floor_char_boundary(COMMENT_BYTES)];
            let (rows, is_whole) = (builder.rows, kept.len() == text.len());
            self.comments.push(Comment { rows, text: kept.to_owned(), is_whole });
            return None;
        }
        let expected = self.row.len();
        let cells = split(self.dialect, &text, expected);
        let filled = cells.iter().rposition(|cell| !cell.is_empty())? + 1;
        let numbers: Vec<Option<f64>> =
            cells.iter().map(|cell| self.dialect.number(cell)).collect();
        let found = numbers.iter().flatten().count();
        let is_whole = filled <= expected && expected <= cells.len();
        if is_whole
            && found > 0
            && (line.ended || self.layout.hand_made || numbers[expected - 1].is_some())
        {
            self.wanted.iter().for_each(|&cell| self.row[cell] = numbers[cell].unwrap_or(f64::NAN));
            return Some(cells[expected - 1].len());
        }
        // A damaged row still takes its walker's turn. Stray text does not.
        let is_row = 2 * found >= filled || (!line.ended && filled == 1 && text.len() < 24);
        if is_row {
            self.count(line);
        }
        let (code, cause): (_, &dyn Fn() -> String) = match (is_row, line.ended) {
            (false, _) => (Code::StrayText.name(), &|| {
                format!("The line {} is not a row of numbers", excerpt(&text))
            }),
            (true, false) if filled <= expected => {
                (Code::HalfWrittenRow.name(), &|| "The last row is half written".to_owned())
            }
            (true, _) => (Code::BadRow.name(), &|| {
                format!("This row has {filled} values where {expected} are expected")
            }),
        };
        builder.damage.drop_row(line.number, code, cause);
        None
    }
}

/// The cells of a row. Tabs can mark empty cells, which are lost when any white space separates.
fn split(dialect: Dialect, text: &str, expected: usize) -> Vec<String> {
    let cells = dialect.split(text);
    if dialect.delimiter.is_none() && cells.len() != expected && text.contains('\t') {
        let tabbed = Dialect::TABS.split(text);
        if tabbed.len() == expected && tabbed.iter().all(|cell| !cell.contains(' ')) {
            return tabbed;
        }
    }
    cells
}

/// How the rows so far have ended, to tell a cut last row from one that only lacks its line end.
#[derive(Default)]
struct RowEnds {
    /// The shortest and longest line, and the shortest last cell.
    lengths: Option<(usize, usize, usize)>,
}

impl RowEnds {
    fn note(&mut self, line: &Line, last_cell: usize) {
        let length = line.bytes().trim_ascii_end().len();
        let (shortest, longest, cell) = self.lengths.unwrap_or((length, length, last_cell));
        self.lengths = Some((shortest.min(length), longest.max(length), cell.min(last_cell)));
    }

    fn looks_cut(&self, line: &Line, last_cell: usize, hand_made: bool) -> bool {
        /// Numbers of fewer characters than this vary in length too much to judge by.
        const PRINTED_IN_FULL: usize = 7;
        match self.lengths {
            Some((_, _, cell)) if hand_made => cell >= PRINTED_IN_FULL && last_cell < cell,
            Some((shortest, longest, _)) if shortest == longest => line.bytes().len() < shortest,
            Some((_, _, shortest_cell)) => last_cell < shortest_cell,
            None => false,
        }
    }
}
