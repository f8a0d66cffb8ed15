//! How a file separates its cells and writes its decimals.

use super::parse_number;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Dialect {
    /// `None` for any run of white space.
    pub delimiter: Option<u8>,
    pub decimal_comma: bool,
}

impl Dialect {
    /// Every dialect. Where two fit a file equally well, the earlier is taken.
    pub const ALL: [Self; 9] = [
        Self::new(None, false),
        Self::new(Some(b','), false),
        Self::new(Some(b';'), false),
        Self::TABS,
        Self::new(Some(b'|'), false),
        Self::new(Some(b';'), true),
        Self::new(Some(b'\t'), true),
        Self::new(None, true),
        Self::new(Some(b','), true),
    ];
    pub const TABS: Self = Self::new(Some(b'\t'), false);

    const fn new(delimiter: Option<u8>, decimal_comma: bool) -> Self {
        Self { delimiter, decimal_comma }
    }

    /// The cells of a line, trimmed and unquoted. Between spaces, a `#` after the first cell
    /// starts a comment.
    pub fn split(self, line: &str) -> Vec<String> {
        let is_gap = |c: char| c <= ' ' || c.is_whitespace() || c == '\u{feff}';
        let mut cells = Vec::new();
        let mut rest = line;
        loop {
            let is_delimiter = |c: char| self.delimiter.map_or(is_gap(c), |d| c == char::from(d));
            rest = rest.trim_start_matches(|c| is_gap(c) && self.delimiter != Some(c as u8));
            let is_comment = rest.starts_with('#') && !cells.is_empty();
            if self.delimiter.is_none() && (rest.is_empty() || is_comment) {
                return cells;
            }
            let (mut cell, after) = unquote(rest).unwrap_or((String::new(), rest));
            let (tail, next) = after.split_once(is_delimiter).unzip();
            cell.push_str(tail.unwrap_or(after));
            cells.push(cell.trim_matches(is_gap).to_owned());
            let Some(next) = next else { return cells };
            rest = next;
        }
    }

    /// The number in a cell.
    pub fn number(self, cell: &str) -> Option<f64> {
        let (point, other) = if self.decimal_comma { (',', '.') } else { ('.', ',') };
        let ungrouped = || parse_number(&without_groups(cell, point, other)?.replace(point, "."));
        match self.decimal_comma {
            true if cell.contains(other) => ungrouped(),
            true => parse_number(&cell.replace(point, ".")).or_else(ungrouped),
            false => parse_number(cell).or_else(ungrouped),
        }
    }
}

/// A number less the marks between its thousands. `1,234` has no such form, since its one mark
/// could be a decimal one.
fn without_groups(cell: &str, point: char, other: char) -> Option<String> {
    let (whole, fraction) = cell.split_at(cell.find(point).unwrap_or(cell.len()));
    let groups: Vec<&str> = whole.split([other, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    let (first, later) = groups.split_first()?;
    let is_grouped = (1..=3).contains(&first.trim_start_matches(['-', '+', '−']).len())
        && later.iter().all(|group| group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit()));
    let is_ambiguous = later.len() == 1 && fraction.is_empty() && whole.contains(other);
    (is_grouped && !is_ambiguous).then(|| groups.concat() + fraction)
}

/// The text between opening and closing quotes, where `""` is one quote, and what follows.
fn unquote(text: &str) -> Option<(String, &str)> {
    let mut rest = text.strip_prefix('"')?;
    let mut inside = String::new();
    loop {
        let (part, after) = rest.split_once('"')?;
        inside.push_str(part);
        let Some(more) = after.strip_prefix('"') else { return Some((inside, after)) };
        inside.push('"');
        rest = more;
    }
}
