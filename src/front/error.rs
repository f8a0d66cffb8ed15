//! Why there is no result.

use crate::analysis::FullReport;
use crate::chain::Diagnostic;
use std::fmt;

/// Where the fault lies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// In the call: an option or a name is wrong.
    Usage,
    /// In the files: they cannot give what was asked for.
    Data,
}

/// Why there is no result, with what was found on the way.
#[derive(Debug, Clone)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    diagnostics: Vec<Diagnostic>,
    report: Option<Box<FullReport>>,
}

impl Error {
    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Usage, ..Self::data(message) }
    }

    pub(crate) fn data(message: impl Into<String>) -> Self {
        Self {
            kind: ErrorKind::Data,
            message: message.into(),
            diagnostics: Vec::new(),
            report: None,
        }
    }

    pub(super) fn with(self, diagnostics: Vec<Diagnostic>, report: Option<FullReport>) -> Self {
        Self { diagnostics, report: report.map(Box::new), ..self }
    }

    /// Where the fault lies.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The details, such as the line at which each file failed.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The report, where reading ended with nothing usable.
    pub fn report(&self) -> Option<&FullReport> {
        self.report.as_deref()
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::data(diagnostic.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
