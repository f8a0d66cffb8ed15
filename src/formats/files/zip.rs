//! Zip archives, with stored and deflated members.
//!
//! The `zip` crate reads the directory. A member is then streamed from its offset alone, so that a
//! worker need not read the directory again, and its expansion is bounded as it is read.

use super::unpack::{Reader, counted, inflated, unpacked};
use super::{ReadSeek, Stream};
use crate::formats::limits;
use crate::formats::text::decode;
use flate2::CrcReader;
use serde::{Deserialize, Serialize};
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use zip::CompressionMethod;
use zip::read::{ArchiveOffset, Config};
use zip::result::ZipError;

pub fn is_zip(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06")
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Member {
    Readable { offset: u64, is_deflated: bool, crc: u32 },
    Unsupported,
    Damaged,
}

impl Member {
    pub fn open<'a>(&self, mut file: Box<dyn ReadSeek + 'a>, bytes: u64) -> io::Result<Stream<'a>> {
        let (offset, is_deflated, crc) = match *self {
            Self::Readable { offset, is_deflated, crc } => (offset, is_deflated, crc),
            Self::Damaged => return Err(damaged()),
            Self::Unsupported => {
                let why = "it is encrypted, or packed by a method other than deflate";
                return Err(io::Error::other(format!("{why}. Unpack it first")));
            }
        };
        file.seek(SeekFrom::Start(offset))?;
        let (stored, taken) = counted(Box::new(file.take(bytes)));
        let plain = if is_deflated { inflated(stored, &taken) } else { stored };
        let checked = Box::new(Checked { inner: CrcReader::new(plain), crc });
        Ok(Stream { reader: unpacked(checked, &taken)?, taken })
    }
}

struct Checked<'a> {
    inner: CrcReader<Reader<'a>>,
    crc: u32,
}

impl Read for Checked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        if count == 0 && !buffer.is_empty() && self.inner.crc().sum() != self.crc {
            return Err(io::Error::other("its checksum in the archive does not match"));
        }
        Ok(count)
    }
}

/// The name, stored size and place of each member.
pub fn members(file: &mut dyn ReadSeek, size: u64) -> io::Result<Vec<(String, u64, Member)>> {
    // With any other offset, an archive that is cut short could pass for one stored inside it.
    let config = Config { archive_offset: ArchiveOffset::Known(0) };
    let mut archive = zip::ZipArchive::with_config(config, BufReader::new(file)).map_err(cause)?;
    if archive.len() > limits::FILES {
        return Err(io::Error::other(limits::exceeded(limits::FILES, "files in this archive")));
    }
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let listed = archive.name_for_index(index).unwrap_or_default().to_owned();
        let (name, bytes, member) = match archive.by_index_raw(index) {
            Err(_) => (listed, 0, Member::Damaged),
            Ok(file) => {
                let is_deflated = file.compression() == CompressionMethod::Deflated;
                let is_known = is_deflated || file.compression() == CompressionMethod::Stored;
                let member = match file.data_start() {
                    Some(offset) if is_known && !file.encrypted() => {
                        Member::Readable { offset, is_deflated, crc: file.crc32() }
                    }
                    _ => Member::Unsupported,
                };
                (decode(file.name_raw()).into_owned(), file.compressed_size(), member)
            }
        };
        members.push((name.replace('\\', "/"), bytes, member));
    }
    // Members that share their bytes would multiply the work without bound.
    let stored = members.iter().fold(0, |sum: u64, (_, bytes, _)| sum.saturating_add(*bytes));
    if stored > size { Err(damaged()) } else { Ok(members) }
}

fn cause(error: ZipError) -> io::Error {
    match error {
        ZipError::Io(error) => error,
        // The record that ends the central directory is the last thing in the file.
        ZipError::InvalidArchive(why) if why.contains("Could not find EOCD") => {
            io::ErrorKind::UnexpectedEof.into()
        }
        _ => damaged(),
    }
}

fn damaged() -> io::Error {
    io::Error::other("the zip archive is damaged")
}
