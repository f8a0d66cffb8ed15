//! One file's place among the sources, and its bytes.

use super::unpack::{Counted, Reader, Tally, counted, unpacked};
use super::{Source, tar, zip};
use serde::{Deserialize, Serialize};
use std::io;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Place {
    Whole,
    Zip(zip::Member),
    /// The offset in the unpacked archive.
    Tar(u64),
    /// A link in a tar archive that is not followed, for this reason.
    Nowhere(String),
}

/// A source, or a member of a source that is an archive.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// The path that runs are grouped by: an archive is a folder, and `.gz` or `.xz` is left off.
    pub path: String,
    /// The path that the user knows.
    pub shown: String,
    /// The [`Source::path`] that holds it.
    pub source: String,
    /// Its size as stored.
    pub bytes: u64,
    pub(super) place: Place,
}

impl Entry {
    /// Whether it can be reached only by unpacking all that comes before it.
    pub fn is_in_tar(&self) -> bool {
        matches!(self.place, Place::Tar(_))
    }
}

/// A file's unpacked bytes.
pub struct Stream<'a> {
    pub reader: Reader<'a>,
    /// How many of [`Entry::bytes`] have been taken.
    pub taken: Tally,
}

impl<'a> Stream<'a> {
    pub(super) fn of(stored: Reader<'a>) -> io::Result<Self> {
        let (reader, taken) = counted(stored);
        Ok(Self { reader: unpacked(reader, &taken)?, taken })
    }

    /// The same stream, adding its unpacked bytes to `tally` as they are read.
    #[must_use]
    pub fn adding_to(self, tally: &Tally) -> Self {
        Self {
            reader: Box::new(Counted { inner: self.reader, tally: Tally::clone(tally) }),
            ..self
        }
    }
}

/// Opens entries. It keeps its place in a tar archive, which can only be unpacked from the start.
pub struct Opener<'a> {
    sources: &'a [&'a dyn Source],
    tar: Option<(String, tar::Archive<'a>)>,
}

impl<'a> Opener<'a> {
    pub fn new(sources: &'a [&'a dyn Source]) -> Self {
        Self { sources, tar: None }
    }

    pub fn open(&mut self, entry: &Entry) -> io::Result<Stream<'a>> {
        let source = self.sources.iter().find(|source| source.path() == entry.source);
        let source = *source.ok_or_else(|| io::Error::other("it is no longer among the files"))?;
        match &entry.place {
            Place::Whole => Stream::of(source.open()?),
            Place::Zip(member) => member.open(source.open()?, entry.bytes),
            Place::Nowhere(reason) => Err(io::Error::other(reason.clone())),
            &Place::Tar(offset) => {
                let archive = match self.tar.take() {
                    Some((path, open)) if path == entry.source && open.position() <= offset => open,
                    _ => tar::Archive::new(Stream::of(source.open()?)?),
                };
                let stream = archive.member(offset, entry.bytes);
                self.tar = Some((entry.source.clone(), archive));
                stream
            }
        }
    }
}
