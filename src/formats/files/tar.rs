//! Tar archives, read in one forward pass.
//!
//! The `tar` crate decodes the headers. Its iterator is not used, because a member's stream has to
//! outlive the visit to it, and the length of a long name has to be bounded.

use super::Stream;
use super::unpack::{Reader, Tally, counted, unpacked};
use crate::formats::names;
use crate::formats::text::decode;
use std::cell::RefCell;
use std::io::{self, Read};
use std::rc::Rc;
use tar::{EntryType, Header, PaxExtensions};

pub const BLOCK: u64 = 512;
const LONGEST_EXTENSION: u64 = 1 << 16;

pub fn is_tar(start: &[u8]) -> bool {
    start.get(257..262) == Some(b"ustar")
}

#[derive(Clone)]
pub struct Member {
    pub name: String,
    pub offset: u64,
    pub bytes: u64,
    /// For a link, the name of its target within the archive.
    pub target: Option<String>,
}

#[derive(Clone)]
pub struct Archive<'a> {
    reader: Rc<RefCell<Reader<'a>>>,
    position: Tally,
    packed: Tally,
    next_header: u64,
}

impl Read for Archive<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.reader.borrow_mut().read(buffer)? {
            0 if !buffer.is_empty() => Err(io::ErrorKind::UnexpectedEof.into()),
            count => Ok(count),
        }
    }
}

impl<'a> Archive<'a> {
    pub fn new(stream: Stream<'a>) -> Self {
        let (reader, position) = counted(stream.reader);
        let reader = Rc::new(RefCell::new(reader));
        Self { reader, position, packed: stream.taken, next_header: 0 }
    }

    pub fn position(&self) -> u64 {
        self.position.get()
    }

    fn part(&self, offset: u64, bytes: u64) -> io::Result<impl Read + use<'a>> {
        let gap = offset.saturating_sub(self.position());
        io::copy(&mut self.clone().take(gap), &mut io::sink())?;
        Ok(self.clone().take(bytes))
    }

    /// The contents of a member that lies ahead.
    pub fn member(&self, offset: u64, bytes: u64) -> io::Result<Stream<'a>> {
        let (reader, taken) = counted(Box::new(self.part(offset, bytes)?));
        Ok(Stream { reader: unpacked(reader, &self.packed)?, taken })
    }

    /// The next file or link. Folders and devices are skipped.
    pub fn next_member(&mut self) -> io::Result<Option<Member>> {
        let (mut long_name, mut long_target) = (None, None);
        loop {
            let mut header = Header::new_old();
            self.part(self.next_header, BLOCK)?.read_exact(header.as_mut_bytes())?;
            if header.as_bytes().iter().all(|&byte| byte == 0) {
                return Ok(None);
            }
            let damaged = || io::Error::other("a header of the tar archive is damaged");
            let bytes = header.entry_size().map_err(|_| damaged())?;
            let offset = self.next_header + BLOCK;
            let padded = bytes.checked_next_multiple_of(BLOCK);
            self.next_header = padded.and_then(|n| n.checked_add(offset)).ok_or_else(damaged)?;
            let kind = header.entry_type();
            match kind {
                EntryType::Regular
                | EntryType::Continuous
                | EntryType::Link
                | EntryType::Symlink => {
                    let name = long_name.unwrap_or_else(|| text(&header.path_bytes()));
                    let link = long_target
                        .unwrap_or_else(|| text(&header.link_name_bytes().unwrap_or_default()));
                    let target = match kind {
                        EntryType::Symlink if link.starts_with('/') => Some(link),
                        EntryType::Symlink => {
                            Some(normal(&format!("{}{link}", names::split(&name).0)))
                        }
                        EntryType::Link => Some(normal(&link)),
                        _ => None,
                    };
                    return Ok(Some(Member { name, offset, bytes, target }));
                }
                EntryType::GNULongName => long_name = Some(text(&self.extension(offset, bytes)?)),
                EntryType::GNULongLink => long_target = Some(text(&self.extension(offset, bytes)?)),
                EntryType::XHeader => {
                    let records = self.extension(offset, bytes)?;
                    (long_name, long_target) = (pax(&records, "path"), pax(&records, "linkpath"));
                }
                _ => (long_name, long_target) = (None, None),
            }
        }
    }

    fn extension(&self, offset: u64, bytes: u64) -> io::Result<Vec<u8>> {
        let mut data = Vec::new();
        self.part(offset, bytes.min(LONGEST_EXTENSION))?.read_to_end(&mut data)?;
        Ok(data)
    }
}

/// A path with no `.` or empty parts, and `..` only at its start.
pub fn normal(path: &str) -> String {
    let mut parts = Vec::new();
    for part in path.split('/').filter(|part| !matches!(*part, "" | ".")) {
        match parts.last() {
            Some(&last) if part == ".." && last != ".." => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

fn text(bytes: &[u8]) -> String {
    decode(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
}

fn pax(records: &[u8], key: &str) -> Option<String> {
    let mut records = PaxExtensions::new(records).flatten();
    records.find(|record| record.key() == Ok(key)).map(|record| text(record.value_bytes()))
}
