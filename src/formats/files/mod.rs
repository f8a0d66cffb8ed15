//! Opens files, whether they are plain, compressed or inside an archive.

mod archive;
mod entry;
mod links;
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

pub use super::failure::explain;
