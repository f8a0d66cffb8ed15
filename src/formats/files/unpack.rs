//! Decompression, recognised by content and bounded in how far it may expand.

use crate::formats::limits;
use flate2::read::{DeflateDecoder, MultiGzDecoder};
use std::cell::Cell;
use std::io::{self, BufReader, Cursor, Read};
use std::rc::Rc;

pub type Reader<'a> = Box<dyn Read + 'a>;

/// How many bytes have gone through a reader that has since been wrapped in others.
pub type Tally = Rc<Cell<u64>>;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
const XZ_MAGIC: &[u8] = b"\xfd7zXZ\0";
/// Twice the dictionary of `xz -9`.
const XZ_MEMORY_KB: u32 = 128 << 10;

pub struct Counted<'a> {
    pub inner: Reader<'a>,
    pub tally: Tally,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.tally.set(self.tally.get() + count as u64);
        Ok(count)
    }
}

pub fn counted(inner: Reader<'_>) -> (Reader<'_>, Tally) {
    let tally = Tally::default();
    (Box::new(Counted { inner, tally: Rc::clone(&tally) }), tally)
}

struct Bounded<'a> {
    decoder: Reader<'a>,
    packed: Tally,
    expanded: u64,
}

impl Read for Bounded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer)?;
        self.expanded += count as u64;
        if self.expanded > limits::FREE_EXPANSION + limits::EXPANSION * self.packed.get() {
            return Err(io::Error::other(limits::over_expanded()));
        }
        Ok(count)
    }
}

/// Up to `count` bytes from the start of a reader, and a reader that still begins with them.
pub fn peek(mut reader: Reader<'_>, count: u64) -> io::Result<(Vec<u8>, Reader<'_>)> {
    let mut start = Vec::new();
    reader.by_ref().take(count).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(reader))))
}

/// Undoes gzip or xz, if the data has either. `packed` counts the bytes of the outermost file, so
/// that the bound holds for compression within compression.
pub fn unpacked<'a>(reader: Reader<'a>, packed: &Tally) -> io::Result<Reader<'a>> {
    let (magic, reader) = peek(reader, XZ_MAGIC.len() as u64)?;
    let decoder: Reader = if magic.starts_with(GZIP_MAGIC) {
        Box::new(MultiGzDecoder::new(reader))
    } else if magic == XZ_MAGIC {
        Box::new(lzma_rust2::XzReader::new_mem_limit(BufReader::new(reader), true, XZ_MEMORY_KB))
    } else {
        return Ok(reader);
    };
    Ok(Box::new(Bounded { decoder, packed: Rc::clone(packed), expanded: 0 }))
}

/// Undoes the deflate of a zip member.
pub fn inflated<'a>(reader: Reader<'a>, packed: &Tally) -> Reader<'a> {
    let decoder = Box::new(DeflateDecoder::new(reader));
    Box::new(Bounded { decoder, packed: Rc::clone(packed), expanded: 0 })
}
