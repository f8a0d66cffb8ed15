//! FITS binary tables (FITS standard 4.0, section 7.3): cards of 80 characters, then big-endian rows.

use super::table::Table;
use crate::chain::{Code, Diagnostic};
use crate::formats::limits;
use crate::formats::text::{decode, parse_number};
use crate::formats::toolkit::arrays::Arrays;
use crate::formats::toolkit::binary::{Class, Element, contents, count, cut_short};
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::questions::{ask, choice};
use std::collections::BTreeMap;

pub const FORMAT: Format = Format {
    recognise_bytes: |_, start| {
        start.starts_with(b"SIMPLE  =").then(|| Kind::headed(FORMAT.name, None))
    },
    ..Format::new("fits", read)
};

const CARD: usize = 80;
/// Headers and data are padded to a multiple of so many bytes.
const BLOCK: usize = 2880;
/// The most axes, and the most columns, that the standard allows.
const MOST_NUMBERED: usize = 999;

/// A header with its data.
struct Unit<'a> {
    cards: BTreeMap<String, String>,
    data: &'a [u8],
}

fn damaged(key: &str) -> Diagnostic {
    let message = format!("The FITS header has no usable {key}. Save the table again.");
    Diagnostic::error("bad-fits", message)
}

fn read(job: &mut Job) -> Chains {
    Table::of_arrays(job, |job, entry| {
        let bytes = contents(job, entry)?;
        let tables = tables(&bytes)?;
        let largest = (0..tables.len()).rev().max_by_key(|&index| tables[index].1.data.len());
        let mut chosen = largest.ok_or_else(|| {
            let message = "This FITS file has no binary table. Save the samples as one: \
                           astropy.table.Table(samples, names=names).write(\"run.fits\").";
            Diagnostic::error(Code::NotAChain.name(), message)
        })?;
        if tables.len() > 1 {
            let choices = tables.iter().map(|(name, _)| choice(name, name)).collect();
            chosen = ask(job, "group", "Which of the tables in this file?", choices, chosen)?;
        }
        tables[chosen].1.columns()
    })
}

/// The binary tables, each with its name or its number.
fn tables(bytes: &[u8]) -> Result<Vec<(String, Unit<'_>)>, Diagnostic> {
    let (mut tables, mut rest) = (Vec::<(String, Unit)>::new(), bytes);
    for number in 0..limits::RUNS {
        if number > 0 && !rest.starts_with(b"XTENSION=") {
            break;
        }
        let unit;
        (unit, rest) = Unit::split(rest)?;
        if unit.text("XTENSION") == Some("BINTABLE") {
            let name = unit.text("EXTNAME").filter(|name| tables.iter().all(|own| own.0 != *name));
            tables.push((name.map_or(number.to_string(), str::to_owned), unit));
        }
    }
    Ok(tables)
}

impl<'a> Unit<'a> {
    /// The first unit, and what follows it.
    fn split(bytes: &'a [u8]) -> Result<(Self, &'a [u8]), Diagnostic> {
        let cards = || bytes.chunks_exact(CARD);
        let end = cards().position(|card| card.starts_with(b"END     ")).ok_or_else(cut_short)?;
        if end * CARD > limits::HEADER_BYTES {
            return Err(limits::exceeded(limits::HEADER_BYTES, "bytes before the first row"));
        }
        let valued = cards().take(end).filter(|card| card[8] == b'=');
        let pair = |card: &[u8]| (decode(&card[..8]).trim().to_owned(), value(&decode(&card[9..])));
        let mut unit = Self { cards: valued.map(pair).collect(), data: &[] };
        let axes = 1..=unit.length("NAXIS")?.min(MOST_NUMBERED);
        let shape: Vec<usize> =
            axes.map(|axis| unit.length(&format!("NAXIS{axis}"))).collect::<Result<_, _>>()?;
        let elements = if shape.is_empty() { 0 } else { count(&shape) };
        let width = (unit.number("BITPIX").ok_or_else(|| damaged("BITPIX"))?.abs() / 8.0) as usize;
        let size =
            elements.saturating_add(unit.length("PCOUNT").unwrap_or(0)).saturating_mul(width);
        let rest = bytes.get(((end + 1) * CARD).next_multiple_of(BLOCK)..).unwrap_or_default();
        unit.data = rest.get(..size).ok_or_else(cut_short)?;
        Ok((unit, rest.get(size.next_multiple_of(BLOCK)..).unwrap_or_default()))
    }

    fn text(&self, key: &str) -> Option<&str> {
        self.cards.get(key).map(String::as_str)
    }

    fn number(&self, key: &str) -> Option<f64> {
        parse_number(self.text(key)?)
    }

    fn length(&self, key: &str) -> Result<usize, Diagnostic> {
        self.text(key).and_then(|text| text.parse().ok()).ok_or_else(|| damaged(key))
    }

    fn columns(&self) -> Result<Arrays, Diagnostic> {
        let (record, rows) = (self.length("NAXIS1")?, self.length("NAXIS2")?);
        let data = self.data.get(..record.saturating_mul(rows)).ok_or_else(cut_short)?;
        if data.is_empty() {
            return Err(Diagnostic::error(Code::EmptyChain.name(), "This table has no rows."));
        }
        let (mut arrays, mut offset) = (Arrays::default(), 0);
        arrays.records = Some(vec![rows]);
        for column in 1..=self.length("TFIELDS")?.min(MOST_NUMBERED) {
            let key = |start: &str| format!("{start}{column}");
            let form = self.text(&key("TFORM")).and_then(form);
            let (repeat, bytes, element) = form
                .filter(|form| form.1 <= record - offset)
                .ok_or_else(|| damaged(&key("TFORM")))?;
            let name = self.text(&key("TTYPE")).filter(|name| !name.is_empty());
            let name = name.map_or(key("col"), str::to_owned);
            let cells = data.chunks_exact(record).map(|row| &row[offset..][..bytes]);
            if let Some(element) = element {
                let (scale, zero) = (self.number(&key("TSCAL")), self.number(&key("TZERO")));
                let missing = self.number(&key("TNULL"));
                let physical = |x: f64| match Some(x) == missing {
                    true => f64::NAN,
                    false => x * scale.unwrap_or(1.0) + zero.unwrap_or(0.0),
                };
                let mut values = arrays.room(&[rows, repeat])?;
                cells.for_each(|cell| values.extend(element.values(cell).map(physical)));
                arrays.add(
                    &name,
                    if repeat == 1 { vec![rows] } else { vec![rows, repeat] },
                    values,
                );
            } else {
                arrays.others.push(name);
            }
            offset += bytes;
        }
        if offset == record { Ok(arrays) } else { Err(damaged("TFORM for each of a row's bytes")) }
    }
}

/// A card's value, without its quotes or its comment.
fn value(text: &str) -> String {
    let Some(quoted) = text.trim_start().strip_prefix('\'') else {
        return text.split('/').next().unwrap_or_default().trim().to_owned();
    };
    let marked = quoted.replace("''", "\0");
    marked.split('\'').next().unwrap_or_default().trim_end().replace('\0', "'")
}

/// From a form such as `D` or `3E`: the values in a cell, its bytes, and how real numbers are stored.
fn form(text: &str) -> Option<(usize, usize, Option<Element>)> {
    let (digits, code) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
    let repeat: usize = if digits.is_empty() { 1 } else { digits.parse().ok()? };
    let (class, size) = match code.chars().next()? {
        'X' => return Some((repeat, repeat.div_ceil(8), None)),
        'B' => (Some(Class::Unsigned), 1),
        'I' => (Some(Class::Signed), 2),
        'J' => (Some(Class::Signed), 4),
        'K' => (Some(Class::Signed), 8),
        'E' => (Some(Class::Float), 4),
        'D' => (Some(Class::Float), 8),
        'L' | 'A' => (None, 1),
        'C' | 'P' => (None, 8),
        'M' | 'Q' => (None, 16),
        _ => return None,
    };
    Some((
        repeat,
        repeat.checked_mul(size)?,
        class.and_then(|class| Element::new(class, size, true)),
    ))
}
