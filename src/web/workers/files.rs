//! The user's files as the readers see them, inside a worker.

use super::Shared;
use crate::chain::Diagnostic;
use crate::formats::{ReadSeek, Source};
use js_sys::{Reflect, Uint8Array};
use serde::{Deserialize, Serialize};
use std::io::{self, Read, Seek, SeekFrom};
use web_sys::{Blob, FileReaderSync};

/// A look at a file's head stays cheap, and slices then grow to a size that reads at full speed.
const FIRST_SLICE: u64 = 1 << 16;
const LARGEST_SLICE: u64 = 1 << 23;
const NOT_BORROWED: &str = "the file has changed since it was chosen, or is too large for a page \
    that this browser opened from a file; choose it again, or use the site";

/// A file with the path that it was dropped under.
#[derive(Clone, Serialize, Deserialize)]
pub struct DroppedFile {
    pub path: String,
    pub contents: Shared,
}

impl DroppedFile {
    pub fn new(path: &str, contents: &Blob) -> Self {
        Self { path: path.to_owned(), contents: Shared(contents.clone()) }
    }

    /// All its bytes. Works only in a worker.
    pub fn read_whole(&self) -> Result<Vec<u8>, Diagnostic> {
        let read = || {
            let mut bytes = Vec::new();
            bytes.try_reserve_exact(self.size().try_into().unwrap_or(usize::MAX))?;
            self.open()?.read_to_end(&mut bytes).map(|_| bytes)
        };
        read().map_err(|cause: io::Error| {
            Diagnostic::error("unreadable", format!("It could not be read ({cause})."))
                .in_file(&self.path)
        })
    }
}

impl Source for DroppedFile {
    fn path(&self) -> &str {
        &self.path
    }

    fn size(&self) -> u64 {
        self.contents.0.size() as u64
    }

    fn open(&self) -> io::Result<Box<dyn ReadSeek + '_>> {
        let blob = &self.contents.0;
        // Where workers cannot read blobs, boot.js has had the page read each one whole.
        let slice = match Reflect::get(blob, &"borrowed".into()).unwrap_or_default() {
            bytes if bytes.is_undefined() => Uint8Array::new_with_length(0),
            bytes if bytes.is_null() => return Err(io::Error::other(NOT_BORROWED)),
            bytes => Uint8Array::new(&bytes),
        };
        Ok(Box::new(BlobReader { blob, size: self.size(), position: 0, slice, slice_start: 0 }))
    }
}

struct BlobReader<'a> {
    blob: &'a Blob,
    size: u64,
    position: u64,
    /// The part of the file last fetched, which stays outside wasm memory.
    slice: Uint8Array,
    slice_start: u64,
}

impl BlobReader<'_> {
    fn fetch(&mut self, length: u64) -> io::Result<()> {
        let slice =
            self.blob.slice_with_f64_and_f64(self.position as f64, (self.position + length) as f64);
        let buffer = slice.and_then(|slice| FileReaderSync::new()?.read_as_array_buffer(&slice));
        let buffer = buffer.map_err(|_| {
            io::Error::other("the file has changed or moved since it was chosen; choose it again")
        })?;
        (self.slice, self.slice_start) = (Uint8Array::new(&buffer), self.position);
        Ok(())
    }
}

impl Read for BlobReader<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.size {
            return Ok(0);
        }
        let held = u64::from(self.slice.length());
        let slice_end = self.slice_start + held;
        if !(self.slice_start..slice_end).contains(&self.position) {
            let grown = if self.position == slice_end { 8 * held } else { 0 };
            self.fetch(grown.max(out.len() as u64).clamp(FIRST_SLICE, LARGEST_SLICE))?;
        }
        let from = (self.position - self.slice_start) as u32;
        let count = out.len().min((self.slice.length() - from) as usize);
        self.slice.subarray(from, from + count as u32).copy_to(&mut out[..count]);
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for BlobReader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.size.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
