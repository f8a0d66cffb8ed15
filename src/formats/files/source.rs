//! Where bytes come from.

use std::io::{self, Cursor, Read, Seek};

/// A reader that can also seek.
pub trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

/// A file that was dropped on the page or named on the command line.
pub trait Source {
    /// Its '/'-separated path, with whatever folders came with it.
    fn path(&self) -> &str;

    /// Its size in bytes.
    fn size(&self) -> u64;

    /// A new reader at its start.
    ///
    /// # Errors
    /// When the file is gone or may not be read.
    fn open(&self) -> io::Result<Box<dyn ReadSeek + '_>>;
}

/// Files of one kind as the readers take them.
pub fn as_sources(files: &[impl Source]) -> Vec<&dyn Source> {
    files.iter().map(|file| file as &dyn Source).collect()
}

/// A file held in memory.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MemoryFile {
    path: String,
    bytes: Vec<u8>,
}

impl MemoryFile {
    /// A file with this path and these contents.
    pub fn new(path: &str, bytes: Vec<u8>) -> Self {
        Self { path: path.to_owned(), bytes }
    }
}

impl Source for MemoryFile {
    fn path(&self) -> &str {
        &self.path
    }

    fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    fn open(&self) -> io::Result<Box<dyn ReadSeek + '_>> {
        Ok(Box::new(Cursor::new(self.bytes.as_slice())))
    }
}
