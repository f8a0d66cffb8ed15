//! The tar format (POSIX ustar and pax, and GNU long names), read in one forward pass.

use super::Stream;
use super::unpack::{Reader, Tally, counted, unpacked};
use crate::formats::text::decode;
use std::cell::RefCell;
use std::io::{self, Read};
use std::rc::Rc;

pub const BLOCK: u64 = 512;
const LONGEST_EXTENSION: u64 = 1 << 16;

pub fn is_tar(start: &[u8]) -> bool {
    start.get(257..262) == Some(b"ustar")
}

pub struct Member {
    pub name: String,
    pub offset: u64,
    pub bytes: u64,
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

    /// The next regular file. Links and folders are skipped.
    pub fn next_member(&mut self) -> io::Result<Option<Member>> {
        let mut long_name = None;
        loop {
            let mut header = [0; BLOCK as usize];
            self.part(self.next_header, BLOCK)?.read_exact(&mut header)?;
            if header.iter().all(|&byte| byte == 0) {
                return Ok(None);
            }
            let bytes = u64::from_str_radix(field(&header[124..136]).trim(), 8)
                .map_err(|_| io::Error::other("a header of the tar archive is damaged"))?;
            let offset = self.next_header + BLOCK;
            self.next_header = offset + bytes.next_multiple_of(BLOCK);
            match header[156] {
                b'0' | b'7' | 0 => {
                    let name = long_name.unwrap_or_else(|| short_name(&header));
                    return Ok(Some(Member { name, offset, bytes }));
                }
                kind @ (b'L' | b'x') => {
                    let mut data = Vec::new();
                    self.part(offset, bytes.min(LONGEST_EXTENSION))?.read_to_end(&mut data)?;
                    long_name = if kind == b'L' { Some(field(&data)) } else { pax_path(&data) };
                }
                _ => long_name = None,
            }
        }
    }
}

fn field(bytes: &[u8]) -> String {
    decode(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
}

fn short_name(header: &[u8; BLOCK as usize]) -> String {
    let (name, prefix) = (field(&header[..100]), field(&header[345..500]));
    let is_posix = &header[257..263] == b"ustar\0";
    if is_posix && !prefix.is_empty() { format!("{prefix}/{name}") } else { name }
}

fn pax_path(records: &[u8]) -> Option<String> {
    let records = decode(records);
    records.lines().find_map(|line| Some(line.split_once(' ')?.1.strip_prefix("path=")?.to_owned()))
}
