//! The zip archive around the parts.

use super::damaged;
use crate::chain::Diagnostic;
use crate::formats::{Source, ZipArchive};
use serde::{Deserialize, Serialize};
use std::io::{Cursor, Write};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipWriter};

/// The JSON documents of one file may expand to this much in all.
const MAX_DOCUMENT_BYTES: u64 = 256 << 20;
/// Higher levels take much longer and gain little on JSON.
const DEFLATE_LEVEL: i64 = 4;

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

/// A zip of the parts. All are compressed but the samples, which are archives already.
///
/// # Errors
/// When memory runs out, or a part passes 4 GB.
pub fn write_container(parts: &[Part]) -> Result<Vec<u8>, Diagnostic> {
    let mut archive =
        Writer::with_capacity(parts.iter().map(|part| part.bytes.len() as u64 + 200).sum())?;
    for Part { name, bytes } in parts {
        archive.add(name, bytes, !(name.ends_with(".npy") || name.ends_with(".npz")))?;
    }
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

/// A zip being written in memory. The date and system are fixed, so equal contents give equal bytes.
pub(super) struct Writer(ZipWriter<Cursor<Vec<u8>>>);

impl Writer {
    pub fn with_capacity(bytes: u64) -> Result<Self, Diagnostic> {
        let mut file = Vec::new();
        file.try_reserve_exact(bytes.try_into().unwrap_or(usize::MAX)).map_err(cannot_write)?;
        Ok(Self(ZipWriter::new(Cursor::new(file))))
    }

    pub fn add(&mut self, name: &str, contents: &[u8], deflate: bool) -> Result<(), Diagnostic> {
        let (method, level) = match deflate {
            true => (CompressionMethod::Deflated, Some(DEFLATE_LEVEL)),
            false => (CompressionMethod::Stored, None),
        };
        let options = SimpleFileOptions::default()
            .compression_method(method)
            .compression_level(level)
            .last_modified_time(DateTime::default())
            .system(System::Unix);
        self.0.start_file(name, options).map_err(cannot_write)?;
        self.0.write_all(contents).map_err(cannot_write)
    }

    pub fn finish(self) -> Result<Vec<u8>, Diagnostic> {
        self.0.finish().map(Cursor::into_inner).map_err(cannot_write)
    }
}
