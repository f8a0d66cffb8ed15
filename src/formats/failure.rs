//! Failures to read bytes, as diagnostics.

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
