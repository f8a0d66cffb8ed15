//! The zip format (PKWARE's APPNOTE, with zip64), for stored and deflated members.
//!
//! A member is found again from its offset alone, so a worker need not read the directory.

use super::unpack::{Reader, counted, inflated, unpacked};
use super::{ReadSeek, Stream};
use crate::formats::limits;
use crate::formats::text::decode;
use flate2::CrcReader;
use serde::{Deserialize, Serialize};
use std::io::{self, BufReader, Read, Seek, SeekFrom};

const STORED: u64 = 0;
const DEFLATED: u64 = 8;
/// The end record, the longest comment after it, and the zip64 locator before it.
const TAIL_BYTES: u64 = 22 + 0xffff + 20;
const SEE_ZIP64: u64 = 0xffff_ffff;

pub fn is_zip(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06")
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Member {
    header_offset: u64,
    method: u64,
    encrypted: bool,
    crc: u64,
}

impl Member {
    pub fn open<'a>(&self, mut file: Box<dyn ReadSeek + 'a>, bytes: u64) -> io::Result<Stream<'a>> {
        if self.encrypted || !matches!(self.method, STORED | DEFLATED) {
            let why = "it is encrypted, or packed by a method other than deflate. Unpack it first";
            return Err(io::Error::other(why));
        }
        file.seek(SeekFrom::Start(self.header_offset))?;
        let header = record(&mut file, 30, b"PK\x03\x04")?;
        file.seek(SeekFrom::Current((number(&header, 26, 2) + number(&header, 28, 2)) as i64))?;
        let (stored, taken) = counted(Box::new(file.take(bytes)));
        let plain = if self.method == DEFLATED { inflated(stored, &taken) } else { stored };
        let checked = Box::new(Checked { inner: CrcReader::new(plain), crc: self.crc });
        Ok(Stream { reader: unpacked(checked, &taken)?, taken })
    }
}

struct Checked<'a> {
    inner: CrcReader<Reader<'a>>,
    crc: u64,
}

impl Read for Checked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        if count == 0 && !buffer.is_empty() && u64::from(self.inner.crc().sum()) != self.crc {
            return Err(io::Error::other("its checksum in the archive does not match"));
        }
        Ok(count)
    }
}

/// The name, stored size and place of each member.
pub fn members(file: &mut dyn ReadSeek, size: u64) -> io::Result<Vec<(String, u64, Member)>> {
    let (count, offset) = find_directory(file, size)?;
    if count > limits::FILES as u64 {
        return Err(io::Error::other(limits::exceeded(limits::FILES, "files in this archive")));
    }
    file.seek(SeekFrom::Start(offset))?;
    let mut directory = BufReader::new(file);
    let members: Vec<_> = (0..count).map(|_| member(&mut directory)).collect::<io::Result<_>>()?;
    // Members that share their bytes would multiply the work without bound.
    let stored = members.iter().fold(0, |sum: u64, (_, bytes, _)| sum.saturating_add(*bytes));
    if stored > size { Err(damaged()) } else { Ok(members) }
}

fn find_directory(file: &mut dyn ReadSeek, size: u64) -> io::Result<(u64, u64)> {
    let mut tail = Vec::new();
    file.seek(SeekFrom::Start(size.saturating_sub(TAIL_BYTES)))?;
    file.take(TAIL_BYTES).read_to_end(&mut tail)?;
    let end = tail.windows(4).rposition(|bytes| bytes == b"PK\x05\x06");
    let end = end.ok_or(io::ErrorKind::UnexpectedEof)?;
    match end.checked_sub(20).filter(|&locator| tail[locator..].starts_with(b"PK\x06\x07")) {
        Some(locator) => {
            file.seek(SeekFrom::Start(number(&tail, locator + 8, 8)))?;
            let end = record(file, 56, b"PK\x06\x06")?;
            Ok((number(&end, 32, 8), number(&end, 48, 8)))
        }
        None => Ok((number(&tail, end + 10, 2), number(&tail, end + 16, 4))),
    }
}

fn member(directory: &mut dyn Read) -> io::Result<(String, u64, Member)> {
    let header = record(directory, 46, b"PK\x01\x02")?;
    let mut text = |at| record(directory, number(&header, at, 2) as usize, b"");
    let (name, extra, _comment) = (text(28)?, text(30)?, text(32)?);
    let mut wide = zip64_field(&extra).chunks(8).map(|bytes| number(bytes, 0, 8));
    let [_, bytes, header_offset] = [24, 20, 42].map(|at| match number(&header, at, 4) {
        SEE_ZIP64 => wide.next().unwrap_or(SEE_ZIP64),
        narrow => narrow,
    });
    let member = Member {
        header_offset,
        method: number(&header, 10, 2),
        encrypted: header[8] & 1 == 1,
        crc: number(&header, 16, 4),
    };
    Ok((decode(&name).replace('\\', "/"), bytes, member))
}

fn zip64_field(mut extra: &[u8]) -> &[u8] {
    while let Some((field, rest)) = extra.split_at_checked(4 + number(extra, 2, 2) as usize) {
        if number(field, 0, 2) == 1 {
            return &field[4..];
        }
        extra = rest;
    }
    &[]
}

fn record(reader: &mut dyn Read, length: usize, signature: &[u8]) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; length];
    reader.read_exact(&mut bytes)?;
    if bytes.starts_with(signature) { Ok(bytes) } else { Err(damaged()) }
}

/// A little-endian number of `width` bytes. Bytes past the end count as zero.
fn number(bytes: &[u8], at: usize, width: usize) -> u64 {
    bytes.iter().skip(at).take(width).rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

fn damaged() -> io::Error {
    io::Error::other("the zip archive is damaged")
}
