//! The kinds of file that discovery tells apart.

use crate::chain::Diagnostic;
use std::hash::{DefaultHasher, Hash, Hasher};

#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    /// Read only as part of a run that its name ties it to.
    Sidecar,
    /// A file that shows which format it is in, by the format's name. Numbered files with one
    /// signature are chains of one run.
    Headed { format: &'static str, signature: Option<u64> },
    /// A table whose header shows no format, with the signature of that header.
    Table(u64),
    /// Rows of this many numbers, with no header.
    Bare(usize),
    /// Like a chain, but not posterior samples. Holds what wrote it.
    NotSamples(String),
    /// Named like a chain, but unreadable for this reason.
    Broken(Diagnostic),
    /// Text with no table in it. That is a fault if it is numbered like a chain, or if there is no run.
    Prose(Diagnostic),
    /// It may hold samples, but is never read. That is a fault if there is no run.
    Refused(Diagnostic),
    /// Not a chain, for this reason.
    Other(String),
}

impl Kind {
    pub fn headed(format: &'static str, signature: Option<&str>) -> Self {
        Self::Headed { format, signature: signature.map(hash) }
    }

    pub fn table(signature: &str) -> Self {
        Self::Table(hash(signature))
    }

    pub fn is_in(&self, name: &str) -> bool {
        matches!(self, Self::Headed { format, .. } if *format == name)
    }

    pub fn is_table(&self) -> bool {
        matches!(self, Self::Bare(_) | Self::Table(_))
    }

    /// Whether it is named like a chain, but so damaged that its format does not show.
    pub fn is_damaged(&self) -> bool {
        matches!(self, Self::Broken(_) | Self::Prose(_))
    }
}

/// Stands for a header, so that no file's whole header is kept.
fn hash(text: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    hasher.finish()
}
