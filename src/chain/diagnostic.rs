//! The one type for everything that the user is told about their files.

use super::Code;
use serde::{Deserialize, Serialize};
use std::fmt;

/// How much a diagnostic matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// An assumption or a step taken, which needs no action.
    Note,
    /// A result exists but may mislead.
    Warning,
    /// Something could not be read or computed.
    Error,
}

impl Severity {
    /// Its name in the report and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

/// A message with its cause, its place and, where there is one, the remedy.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// A stable kebab-case name for the kind of message.
    pub code: String,
    /// The cause and the remedy, in whole sentences.
    pub message: String,
    /// The file concerned.
    pub file: Option<String>,
    /// The line of that file, counted from 1.
    pub line: Option<u64>,
}

impl Diagnostic {
    fn new(severity: Severity, code: &str, message: String) -> Self {
        Self { severity, code: code.to_owned(), message, file: None, line: None }
    }

    /// A [`Severity::Note`].
    pub fn note(code: &str, message: impl Into<String>) -> Self {
        Self::new(Severity::Note, code, message.into())
    }

    /// A [`Severity::Warning`].
    pub fn warning(code: &str, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, message.into())
    }

    /// A [`Severity::Error`].
    pub fn error(code: &str, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, message.into())
    }

    /// Whether it is of this kind.
    pub(crate) fn is(&self, code: Code) -> bool {
        self.code == code.name()
    }

    /// Whether it only says that a file is no chain.
    pub fn is_passed_over(&self) -> bool {
        self.is(Code::PassedOver)
    }

    /// Names the file concerned.
    #[must_use]
    pub fn in_file(mut self, file: &str) -> Self {
        self.file = Some(file.to_owned());
        self
    }

    /// Names the line concerned, counted from 1.
    #[must_use]
    pub fn at_line(mut self, line: u64) -> Self {
        self.line = Some(line);
        self
    }

    /// Keeps only the last part of the file's path, which says nothing about the user's machine.
    #[must_use]
    pub fn without_folder(mut self) -> Self {
        self.file = self.file.map(|path| file_name(path.trim_end_matches('/')).to_owned());
        self
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(out, "{file}, line {line}: ")?,
            (Some(file), None) => write!(out, "{file}: ")?,
            (None, _) => {}
        }
        out.write_str(&self.message)
    }
}

impl std::error::Error for Diagnostic {}

/// What follows the last `/` of a path.
pub fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}
