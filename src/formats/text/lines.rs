//! Streams lines through one small buffer, whatever their encoding and line ends.

use super::encoding::{decode, narrowed};
use crate::chain::Diagnostic;
use crate::formats::failure::explain;
use crate::formats::limits;
use std::borrow::Cow;
use std::io::{self, Read};

/// Spare bytes on each side of the data, so that vector loads near a line's ends stay in bounds.
const PADDING: usize = 64;
/// Reads start small, for those who want only the head, and grow to what the L2 cache holds.
const FIRST_READ: usize = 16 << 10;
const LARGEST_READ: usize = 256 << 10;

/// A line without its ending, inside a buffer that extends at least 64 bytes to either side.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub padded: &'a [u8],
    pub start: usize,
    pub end: usize,
    /// Counted from 1.
    pub number: u64,
    /// False for a last line with no line end.
    pub ended: bool,
}

impl<'a> Line<'a> {
    pub fn bytes(&self) -> &'a [u8] {
        &self.padded[self.start..self.end]
    }

    pub fn text(&self) -> Cow<'a, str> {
        decode(self.bytes())
    }
}

pub struct Lines<'a> {
    reader: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    /// The unread data is `buffer[start..end]`.
    start: usize,
    end: usize,
    number: u64,
    after_return: bool,
    finished: bool,
    /// Whether lines already given out are still kept, for [`Self::rewind`].
    keeping: bool,
    fetched: u64,
}

impl<'a> Lines<'a> {
    /// Lines that can be read a second time after [`Self::rewind`], until [`Self::release`].
    pub fn new(reader: Box<dyn Read + 'a>) -> Result<Self, Diagnostic> {
        Ok(Self {
            reader: narrowed(reader).map_err(explain)?,
            buffer: vec![b' '; 2 * PADDING],
            start: PADDING,
            end: PADDING,
            number: 0,
            after_return: false,
            finished: false,
            keeping: true,
            fetched: 0,
        })
    }

    pub fn rewind(&mut self) {
        (self.start, self.number, self.after_return) = (PADDING, 0, false);
    }

    pub fn release(&mut self) {
        self.keeping = false;
    }

    /// The bytes taken from the reader so far.
    pub fn fetched(&self) -> u64 {
        self.fetched
    }

    /// The bytes given out so far.
    pub fn position(&self) -> u64 {
        self.fetched - (self.end - self.start) as u64
    }

    /// The first bytes of the text. Call it before reading any line.
    pub fn beginning(&mut self) -> Result<&[u8], Diagnostic> {
        const LENGTH: usize = 512;
        while !self.finished && self.end - self.start < LENGTH {
            self.fetch()?;
        }
        Ok(&self.buffer[self.start..self.end.min(self.start + LENGTH)])
    }

    /// All the unread text, for a reader that does not go by lines.
    pub fn into_reader(mut self) -> impl Read + 'a {
        self.buffer.truncate(self.end);
        io::Cursor::new(self.buffer.split_off(self.start)).chain(self.reader)
    }

    pub fn next_line(&mut self) -> Result<Option<Line<'_>>, Diagnostic> {
        let mut searched = 0;
        let (length, ended) = loop {
            if self.after_return && self.start < self.end {
                self.start += usize::from(self.buffer[self.start] == b'\n');
                self.after_return = false;
            }
            let unread = &self.buffer[self.start..self.end];
            let found = memchr::memchr2(b'\n', b'\r', &unread[searched..]);
            searched = found.map_or(unread.len(), |at| searched + at);
            if searched > limits::LINE_BYTES {
                let refusal = limits::exceeded(limits::LINE_BYTES, "bytes in this line");
                return Err(refusal.at_line(self.number + 1));
            }
            match found {
                Some(_) => break (searched, true),
                None if self.finished && unread.is_empty() => return Ok(None),
                None if self.finished => break (searched, false),
                None => self.fetch()?,
            }
        };
        let (start, end) = (self.start, self.start + length);
        self.after_return = ended && self.buffer[end] == b'\r';
        self.start = end + usize::from(ended);
        self.number += 1;
        Ok(Some(Line { padded: &self.buffer, start, end, number: self.number, ended }))
    }

    fn fetch(&mut self) -> Result<(), Diagnostic> {
        if !self.keeping && self.start > PADDING {
            self.buffer.copy_within(self.start..self.end, PADDING);
            (self.start, self.end) = (PADDING, PADDING + self.end - self.start);
        }
        let room = self.fetched.clamp(FIRST_READ as u64, LARGEST_READ as u64) as usize;
        if self.buffer.len() < self.end + room + PADDING {
            self.buffer.resize(self.end + room + PADDING, b' ');
        }
        match self.reader.read(&mut self.buffer[self.end..self.end + room]) {
            Ok(count) => {
                self.finished = count == 0;
                self.end += count;
                self.fetched += count as u64;
                Ok(())
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(()),
            Err(error) => Err(explain(error).at_line(self.number + 1)),
        }
    }
}
