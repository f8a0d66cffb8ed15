//! Which line above a table's rows names its columns.

use super::roles::Role;
use crate::formats::text::{Head, Header};
use crate::formats::{limits, names};

/// Lines further than this above the first row are not its header.
const HEADER_REACH: usize = 200;

/// A table's header. Its line is the last that is not a row.
pub struct Heading {
    pub header: Header,
    pub labels: Vec<Option<String>>,
}

/// Of the lines with a name for each column: one that is not a comment, has the most names with a
/// known meaning, and is nearest to the rows.
pub fn heading(head: &Head) -> Option<Heading> {
    let above = &head.preamble[head.preamble.len().saturating_sub(HEADER_REACH)..];
    if let Some(header) = between_bars(head, above) {
        return Some(Heading { header, labels: Vec::new() });
    }
    let mut lines: Vec<Header> =
        above.iter().map(|line| without_marks(head.names_on(line))).collect();
    let has_two = lines.iter().filter(|line| !line.commented).count() > 1;
    let underline = lines.pop_if(|last| has_two && is_underline(last));
    let is_labels = |line: &Header| line.names.first().is_some_and(|first| first == "labels");
    let known = |line: &Header| {
        line.names
            .iter()
            .filter(|name| !name.is_empty() && Role::of(name) != Role::Parameter)
            .count()
    };
    let fitting =
        lines.iter().filter(|line| !is_labels(line)).filter_map(|line| fitted(line, head));
    let mut header = fitting.max_by_key(|line| (!line.commented, known(line)))?;
    let mut labels = Vec::new();
    // anesthetic follows the names with a row of labels, and one that names the weight column.
    for line in lines.iter().filter(|line| !line.commented) {
        if is_labels(line) && line.line > header.line {
            labels = line.names.iter().map(|label| names::label(label)).collect();
            header.line = line.line;
        } else if line.line > header.line
            && line.names.len() == 2
            && line.names[1] == "weights"
            && header.names.len() > 2
        {
            header.names[..2].clone_from_slice(&[String::new(), "weights".to_owned()]);
            header.line = line.line;
        }
    }
    header.line = underline.map_or(header.line, |line| line.line);
    Some(Heading { header, labels })
}

/// An IPAC table's names, which are on the first of up to four lines that begin with a bar.
fn between_bars(head: &Head, above: &[(u64, String)]) -> Option<Header> {
    let barred = above.iter().rev().take_while(|(_, text)| text.starts_with('|'));
    let (_, first) = barred.last().filter(|_| head.dialect.delimiter.is_none())?;
    let names = first
        .trim()
        .trim_matches('|')
        .split('|')
        .map(|name| name.trim_matches([' ', '-']).to_owned());
    let header = Header { line: above.last()?.0, names: names.collect(), commented: false };
    (header.names.len() == head.cells).then_some(header)
}

/// Names without the marks of `a, b, c` or `['a', 'b', 'c']` above rows that have only spaces.
fn without_marks(mut line: Header) -> Header {
    let Some((_, earlier @ [_, ..])) = line.names.split_last() else { return line };
    let is_listed = earlier[0].starts_with("['");
    let separator =
        [',', ';'].into_iter().find(|&mark| earlier.iter().all(|name| name.ends_with(mark)));
    for name in &mut line.names {
        let bare = separator.map_or(name.as_str(), |mark| name.trim_end_matches(mark));
        let quoted = bare.split('\'').nth(1).filter(|_| is_listed);
        *name = quoted.unwrap_or(bare).to_owned();
    }
    line
}

/// Whether it is a rule of dashes, or an RDB table's types such as `N` and `10S`.
fn is_underline(line: &Header) -> bool {
    let is_mark = |name: &String| {
        matches!(name.trim_start_matches(|c: char| c.is_ascii_digit()), "N" | "S")
            || name.trim_matches(['-', '=']).is_empty()
    };
    !line.commented && line.names.iter().all(is_mark)
}

fn fitted(line: &Header, head: &Head) -> Option<Header> {
    let mut line = line.clone();
    let numbers = line
        .names
        .iter()
        .filter(|name| head.dialect.number(name).is_some_and(|x| x.fract() != 0.0))
        .count();
    let counts_rows = head.rows.len() > 1
        && head.rows.iter().zip(1..).all(|(row, count)| row[0] == f64::from(count));
    if line.names.len() + 1 == head.cells && counts_rows && !line.commented {
        // R leaves its column of row names without a heading.
        line.names.insert(0, String::new());
    }
    let has_empty_columns =
        head.dialect.delimiter.is_some() && line.names.len() > head.cells && !line.commented;
    // A header of the wrong length is still the header, and the rows are then refused for it.
    let is_sure = |name: &String| matches!(Role::of(name), Role::Weight | Role::Score(_));
    let is_last = head.preamble.last().is_some_and(|(number, _)| *number == line.line);
    let is_header = is_last && !line.commented && line.names.iter().any(is_sure);
    let fits = line.names.len() == head.cells || has_empty_columns || is_header;
    (fits && 2 * numbers < head.cells && line.names.len() <= limits::COLUMNS).then_some(line)
}
