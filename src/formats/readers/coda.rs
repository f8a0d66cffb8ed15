//! CODA, as JAGS and BUGS write it: each chain lists one variable after another, and an index gives
//! the lines of each.

use super::table::Table;
use crate::chain::{Assumption, Diagnostic, Stake, Topic};
use crate::formats::files::Entry;
use crate::formats::text::{Lines, parse_number};
use crate::formats::toolkit::arrays::Arrays;
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::listing::Listing;
use crate::formats::{limits, names};
use std::ops::Range;

pub const FORMAT: Format = Format { claim, companions: &[INDEX], ..Format::new("coda", read) };

const INDEX: &str = "index.txt";

/// A variable, with its rows counted from 0.
struct Block {
    name: String,
    rows: Range<usize>,
}

fn claim(listing: &mut Listing) {
    for root in listing.roots_ending(&[INDEX]) {
        let chains = listing.paths_from(&root, |path, kind| {
            let unnumbered = names::stem(path).trim_end_matches(|c: char| c.is_ascii_digit());
            names::without(unnumbered, "chain") == Some(&root)
                && (*kind == Kind::Bare(2) || kind.is_damaged())
        });
        let index = listing.all_beside(&root, &[INDEX]);
        listing.claim(FORMAT.name, &root, &chains, &index);
    }
}

fn parse_index(text: &str) -> Result<Vec<Block>, Diagnostic> {
    let block = |line: &str| {
        let (rest, last) = line.trim().rsplit_once(char::is_whitespace)?;
        let (name, first) = rest.trim_end().rsplit_once(char::is_whitespace)?;
        let rows = first.parse::<usize>().ok()?.checked_sub(1)?..last.parse().ok()?;
        (!rows.is_empty()).then(|| Block { name: name.trim().trim_matches('"').to_owned(), rows })
    };
    let message = "A line of a CODA index has a name, its first row and its last row.";
    let lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    let refuse = |number| Diagnostic::error("bad-index", message).at_line(number);
    lines.map(|(line, number)| block(line).ok_or_else(|| refuse(number))).collect()
}

fn read(job: &mut Job) -> Chains {
    let blocks = job.needed_sidecar(INDEX, parse_index)?;
    let chains = Table::of_arrays(job, |job, entry| variables(job, entry, &blocks))?;
    job.facts.assume(Assumption::guessed(
        Topic::Sampled,
        Stake::Evidence,
        "CODA holds only the monitored nodes, which are taken to include every sampled one.",
        "Monitor them all.",
    ));
    Ok(chains)
}

/// The variables that were monitored at the same iterations as the first of the longest.
fn variables(job: &mut Job, entry: &Entry, blocks: &[Block]) -> Result<Arrays, Diagnostic> {
    let mut arrays = Arrays::default();
    let (iterations, values) = rows(job, entry)?;
    let listed = blocks.iter().map(|block| block.rows.end).max().unwrap_or(0);
    if listed != values.len() {
        let message =
            format!("This chain has {} rows, but the index lists {listed}.", values.len());
        return Err(Diagnostic::error("columns-mismatch", message));
    }
    let longest = blocks.iter().rev().max_by_key(|block| block.rows.len());
    let usual = &iterations[longest.map_or(0..0, |block| block.rows.clone())];
    arrays.records = Some(vec![usual.len()]);
    for Block { name, rows } in blocks {
        let mut column = arrays.room(&[rows.len()])?;
        let own = &iterations[rows.clone()];
        // A damaged row has no iteration, and costs only its sample.
        if own.len() == usual.len()
            && own.iter().zip(usual).all(|(a, b)| a == b || (a + b).is_nan())
        {
            column.extend(&values[rows.clone()]);
        }
        arrays.add(name, vec![usual.len()], column);
    }
    Ok(arrays)
}

/// The iteration and the value on each line that is not blank.
fn rows(job: &mut Job, entry: &Entry) -> Result<(Vec<f64>, Vec<f64>), Diagnostic> {
    let mut lines = Lines::new(job.open(entry)?.reader)?;
    lines.release();
    let (mut iterations, mut values) = (Vec::new(), Vec::new());
    while let Some(line) = lines.next_line()? {
        let text = line.text();
        let mut cells = text.split_whitespace().map(parse_number);
        let (iteration, value) = match (cells.next(), cells.next(), cells.next()) {
            (None, ..) => continue,
            (Some(Some(iteration)), Some(Some(value)), None) => (iteration, value),
            _ => (f64::NAN, f64::NAN),
        };
        if 2 * values.len() >= limits::ARRAY_FILE_VALUES {
            return Err(limits::exceeded(limits::ARRAY_FILE_VALUES, "numbers in this file"));
        }
        iterations.push(iteration);
        values.push(value);
    }
    Ok((iterations, values))
}
