//! The fast way through a row that holds nothing but plain numbers.

use super::number::{lanes, plain_number};
use super::{Dialect, Line};
use wide::i8x16;

/// Finds and converts the cells of tidy rows. Others are left to [`Dialect::split`].
#[derive(Default)]
pub struct Scanner {
    /// Where each cell starts and ends, in turn.
    edges: Vec<u32>,
}

impl Scanner {
    /// Fills `row` at the indices in `wanted`, and gives the length of the last cell's text.
    /// `None` if the line does not have exactly `row.len()` cells, with a number in each one wanted.
    pub fn scan(
        &mut self,
        line: &Line,
        dialect: Dialect,
        wanted: &[usize],
        row: &mut [f64],
    ) -> Option<usize> {
        let count = match dialect.delimiter {
            _ if dialect.decimal_comma => return None,
            None => self.find_between_spaces(line)?,
            Some(delimiter) => self.find_between(delimiter, line)?,
        };
        if count != 2 * row.len() {
            return None;
        }
        let (cells, _) = self.edges[..count].as_chunks::<2>();
        if line.padded[cells.first()?[0] as usize] == b'#' {
            return None;
        }
        convert(line.padded, cells, wanted, row)?;
        cells.last().map(|[start, end]| (end - start) as usize)
    }

    /// Marks the non-space bytes of 64 at a time in one word, whose changes are the edges.
    #[inline(never)]
    fn find_between_spaces(&mut self, line: &Line) -> Option<usize> {
        let room = line.end - line.start + 72;
        if self.edges.len() < room {
            self.edges.resize(room, 0);
        }
        let (mut count, mut carry, mut at) = (0, 0, line.start);
        while at <= line.end {
            let block = line.padded.get(at..at + 64)?;
            let mut filled = text_mask(block, 0)?
                | text_mask(block, 16)?
                | text_mask(block, 32)?
                | text_mask(block, 48)?;
            if line.end - at < 64 {
                filled &= (1 << (line.end - at)) - 1;
            }
            let mut changes = filled ^ (filled << 1 | carry);
            carry = filled >> 63;
            let room = self.edges.get_mut(count..count + 64)?;
            let mut found = 0;
            while changes != 0 {
                room[found % 64] = at as u32 + changes.trailing_zeros();
                changes &= changes - 1;
                found += 1;
            }
            count += found;
            at += 64;
        }
        Some(count)
    }

    fn find_between(&mut self, delimiter: u8, line: &Line) -> Option<usize> {
        self.edges.clear();
        self.edges.push(line.start as u32);
        for offset in memchr::memchr2_iter(delimiter, b'"', line.bytes()) {
            let at = line.start + offset;
            if line.padded[at] == b'"' {
                return None;
            }
            self.edges.extend([at as u32, at as u32 + 1]);
        }
        self.edges.push(line.end as u32);
        Some(self.edges.len())
    }
}

/// A bit for each of the 16 bytes from `start` that is not white space, in its place in the block.
#[inline(always)]
fn text_mask(block: &[u8], start: usize) -> Option<u64> {
    let bytes = lanes(block, start)?;
    // Bytes above 127 are negative, and count as text.
    let text = bytes | bytes.simd_gt(i8x16::splat(b' ' as i8));
    Some(u64::from(text.to_bitmask()) << start)
}

/// The hottest loop. Standing alone, it has the registers to itself.
#[inline(never)]
fn convert(padded: &[u8], cells: &[[u32; 2]], wanted: &[usize], row: &mut [f64]) -> Option<()> {
    let cells = cells.get(..row.len())?;
    for &cell in wanted {
        let [start, end] = *cells.get(cell)?;
        row[cell] = plain_number(padded, start as usize, end as usize)?;
    }
    Some(())
}
