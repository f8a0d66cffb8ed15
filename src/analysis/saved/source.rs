//! The record of a file that a run was read from.

use crate::chain::{Diagnostic, file_name};
use crate::formats::Source;
use crate::prose::hexadecimal;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::io::Read;

/// A file that a run was read from.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceFile {
    /// Its name, without its folder.
    pub name: String,
    /// Its size.
    pub bytes: u64,
    /// Its SHA-256, in hexadecimal.
    pub sha256: String,
}

impl SourceFile {
    /// Reads a file to the end to take its checksum.
    ///
    /// # Errors
    /// When it can no longer be read.
    pub fn of(source: &dyn Source) -> Result<Self, Diagnostic> {
        let failed = |cause| {
            let message = format!(
                "It could not be read again for its checksum ({cause}). Load it again, then save."
            );
            Diagnostic::error("checksum-failed", message).in_file(source.path())
        };
        let (mut file, mut hash, mut buffer) =
            (source.open().map_err(failed)?, Sha256::new(), vec![0; 1 << 20]);
        while let count @ 1.. = file.read(&mut buffer).map_err(failed)? {
            hash.update(&buffer[..count]);
        }
        let sha256 = hexadecimal(&hash.finalize());
        Ok(Self { name: file_name(source.path()).to_owned(), bytes: source.size(), sha256 })
    }
}
