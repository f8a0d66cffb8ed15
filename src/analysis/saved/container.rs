//! The zip archive around the parts (PKWARE's APPNOTE, without zip64).

use super::damaged;
use crate::chain::Diagnostic;
use crate::formats::{Source, ZipArchive};
use flate2::write::DeflateEncoder;
use flate2::{Compression, Crc};
use serde::{Deserialize, Serialize};
use std::io::Write;

/// The JSON documents of one file may expand to this much in all.
const MAX_DOCUMENT_BYTES: u64 = 256 << 20;

/// One member of an archive.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Part {
    /// Its path in the archive.
    pub name: String,
    /// Its contents.
    #[serde(with = "serde_bytes")]
    pub bytes: Vec<u8>,
}

/// Whether a path names a saved analysis.
pub fn is_saved_analysis(path: &str) -> bool {
    path.to_ascii_lowercase().ends_with(".chainmix")
}

/// A zip of the parts. Text is compressed. Arrays are not, since doubles barely shrink.
///
/// # Errors
/// When memory runs out, or the archive would pass 4 GB.
pub fn write_container(parts: &[Part]) -> Result<Vec<u8>, Diagnostic> {
    let mut archive =
        Writer::with_capacity(parts.iter().map(|part| part.bytes.len() as u64 + 200).sum())?;
    parts.iter().try_for_each(|part| archive.add(&part.name, &part.bytes))?;
    archive.finish()
}

/// The JSON documents of a saved analysis, without its samples.
///
/// # Errors
/// When the file is not a sound archive, or expands too far.
pub fn read_documents(source: &dyn Source) -> Result<Vec<Part>, Diagnostic> {
    let read = || {
        let archive = open(source)?;
        let mut allowance = MAX_DOCUMENT_BYTES;
        let document = |name: &str| {
            let bytes = member(&archive, name, allowance)?;
            allowance -= bytes.len() as u64;
            Ok(Part { name: name.to_owned(), bytes })
        };
        archive
            .names()
            .filter(|name| name.ends_with(".json"))
            .map(document)
            .collect::<Result<_, Diagnostic>>()
    };
    read().map_err(|error| error.in_file(source.path()))
}

pub(super) fn open(source: &dyn Source) -> Result<ZipArchive<'_>, Diagnostic> {
    source.open().map_err(|cause| {
        Diagnostic::error("unreadable", format!("It cannot be opened: {cause}."))
    })?;
    ZipArchive::new(source).map_err(|_| damaged("it is cut short, or is not a zip archive"))
}

pub(super) fn member(archive: &ZipArchive, name: &str, limit: u64) -> Result<Vec<u8>, Diagnostic> {
    archive.read(name, limit).map_err(|cause| damaged(format!("{name}: {cause}")))
}

fn cannot_write(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(
        "save-failed",
        format!("The analysis could not be saved ({cause}). Save the results only."),
    )
}

fn narrow<T: TryFrom<usize>>(size: usize) -> Result<T, Diagnostic> {
    size.try_into().map_err(|_| cannot_write("it would pass 4 GB or 65,535 arrays"))
}

/// A zip being written in memory. Dates are fixed, so equal contents give equal bytes.
#[derive(Default)]
pub(super) struct Writer {
    file: Vec<u8>,
    directory: Vec<u8>,
    count: usize,
}

impl Writer {
    pub fn with_capacity(bytes: u64) -> Result<Self, Diagnostic> {
        let mut writer = Self::default();
        writer
            .file
            .try_reserve_exact(bytes.try_into().unwrap_or(usize::MAX))
            .map_err(cannot_write)?;
        Ok(writer)
    }

    pub fn add(&mut self, name: &str, contents: &[u8]) -> Result<(), Diagnostic> {
        const VERSION: u16 = 20;
        const UTF8_NAMES: u16 = 1 << 11;
        const FIRST_OF_1980: u16 = 0x21;
        let mut deflated = Vec::new();
        let (method, stored) = if name.ends_with(".npy") || name.ends_with(".npz") {
            (0, contents)
        } else {
            let mut encoder = DeflateEncoder::new(&mut deflated, Compression::new(4));
            encoder.write_all(contents).and_then(|()| encoder.finish()).map_err(cannot_write)?;
            (8, deflated.as_slice())
        };
        let mut crc = Crc::new();
        crc.update(contents);
        let mut fields: Vec<u8> =
            [VERSION, UTF8_NAMES, method, 0, FIRST_OF_1980].map(u16::to_le_bytes).concat();
        fields.extend(
            [crc.sum(), narrow(stored.len())?, narrow(contents.len())?]
                .map(u32::to_le_bytes)
                .concat(),
        );
        fields.extend([narrow(name.len())?, 0].map(u16::to_le_bytes).concat());
        let offset = narrow::<u32>(self.file.len())?.to_le_bytes();
        self.directory.extend(
            [
                b"PK\x01\x02",
                &VERSION.to_le_bytes()[..],
                &fields,
                &[0; 10],
                &offset,
                name.as_bytes(),
            ]
            .concat(),
        );
        self.file.extend([b"PK\x03\x04", &fields[..], name.as_bytes()].concat());
        self.file.extend(stored);
        self.count += 1;
        Ok(())
    }

    pub fn finish(mut self) -> Result<Vec<u8>, Diagnostic> {
        let counts =
            [0, 0, narrow(self.count)?, narrow(self.count)?].map(u16::to_le_bytes).concat();
        let extent = [narrow(self.directory.len())?, narrow(self.file.len())?]
            .map(u32::to_le_bytes)
            .concat();
        self.file.extend([&self.directory[..], b"PK\x05\x06", &counts, &extent, &[0; 2]].concat());
        Ok(self.file)
    }
}
