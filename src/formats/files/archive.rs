//! A zip archive whose members are asked for by name.

use super::Source;
use super::zip::{Member, members};
use std::io::{self, Read};

/// A zip archive whose directory has been read.
pub struct ZipArchive<'a> {
    source: &'a dyn Source,
    members: Vec<(String, u64, Member)>,
}

impl<'a> ZipArchive<'a> {
    /// Reads the directory.
    ///
    /// # Errors
    /// When the file is not a sound zip archive.
    pub fn new(source: &'a dyn Source) -> io::Result<Self> {
        Ok(Self { source, members: members(&mut source.open()?, source.size())? })
    }

    /// The members' paths.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.members.iter().map(|(name, ..)| name.as_str())
    }

    /// All the bytes of a member, checked against its checksum.
    ///
    /// # Errors
    /// When it is missing, damaged, longer than `limit` or too large for memory.
    pub fn read(&self, name: &str, limit: u64) -> io::Result<Vec<u8>> {
        let found = self.members.iter().find(|(own, ..)| own == name);
        let (_, stored, member) = found.ok_or_else(|| io::Error::other("it is missing"))?;
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(usize::try_from(*stored).unwrap_or(usize::MAX))?;
        let reader = member.open(self.source.open()?, *stored)?.reader;
        if reader.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
            return Err(io::Error::other(format!("it expands to more than {limit} bytes")));
        }
        Ok(bytes)
    }
}
