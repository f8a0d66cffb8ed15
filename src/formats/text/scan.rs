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
        for &cell in wanted {
            let [start, end] = *cells.get(cell)?;
            *row.get_mut(cell)? = plain_number(line.padded, start as usize, end as usize)?;
        }
        cells.last().map(|[start, end]| (end - start) as usize)
    }

    /// Marks the non-space bytes of 64 at a time in one word, whose changes are the edges.
    fn find_between_spaces(&mut self, line: &Line) -> Option<usize> {
        let room = line.end - line.start + 72;
        if self.edges.len() < room {
            self.edges.resize(room, 0);
        }
        let (mut count, mut carry) = (0, 0);
        for at in (line.start..=line.end).step_by(64) {
            let block = line.padded.get(at..at + 64)?;
            let mut filled = 0;
            for part in 0..4 {
                let bytes = lanes(block, 16 * part)?;
                // Bytes above 127 are negative, and count as text.
                let text = bytes | bytes.simd_gt(i8x16::splat(b' ' as i8));
                filled |= u64::from(text.to_bitmask()) << (16 * part);
            }
            if line.end - at < 64 {
                filled &= (1 << (line.end - at)) - 1;
            }
            let mut changes = filled ^ (filled << 1 | carry);
            carry = filled >> 63;
            // Eight are written whether or not there are so many, which spares a branch on each.
            let mut next = count;
            count += changes.count_ones() as usize;
            while next < count {
                for edge in self.edges.get_mut(next..next + 8)? {
                    *edge = at as u32 + changes.trailing_zeros();
                    changes &= changes.wrapping_sub(1);
                }
                next += 8;
            }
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
