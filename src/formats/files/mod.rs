//! Opens files, whether they are plain, compressed or inside an archive.

mod archive;
mod entry;
mod source;
mod tar;
mod unpack;
mod walk;
mod zip;

pub use archive::ZipArchive;
pub use entry::{Entry, Opener, Stream};
pub use source::{MemoryFile, ReadSeek, Source, as_sources};
pub use unpack::Tally;
pub use walk::walk;

use crate::chain::{Code, Diagnostic};
use std::io;

/// Puts a failure to read into words. A diagnostic that travelled inside it comes out unchanged.
pub fn explain(error: io::Error) -> Diagnostic {
    match error.downcast::<Diagnostic>() {
        Ok(diagnostic) => diagnostic,
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Diagnostic::error(
            Code::FileCutShort.name(),
            "The file stops before its end. Copy it again.",
        ),
        Err(error) => Diagnostic::error("unreadable", format!("The file cannot be read: {error}.")),
    }
}
