//! What a reader provides for its format.

use super::job::{Chains, Job};
use super::kind::Kind;
use super::listing::Listing;
use crate::formats::names;
use crate::formats::text::Head;

/// One format. Start from [`Format::new`], and set what the format needs of the rest.
pub struct Format {
    /// Its lower-case name in the report.
    pub name: &'static str,
    pub read: fn(&mut Job) -> Chains,
    /// Endings of the files that describe its runs.
    pub sidecars: &'static [&'static str],
    /// Endings of files that its runs may need, but that other files have too.
    pub companions: &'static [&'static str],
    /// The kind of a file with this path and these first bytes, for a format that is not a table.
    pub recognise_bytes: fn(&str, &[u8]) -> Option<Kind>,
    /// The kind of a text file that begins like this.
    pub recognise: fn(&Head) -> Option<Kind>,
    /// Makes runs of its files, where they go with sidecars or are known by their names.
    pub claim: fn(&mut Listing),
    /// The root of a recognised file that `claim` left, given whether the file has a signature.
    pub root: fn(&str, bool) -> &str,
    /// Whether each of a run's files can be read without the others, on a core of its own.
    pub divisible: bool,
}

impl Format {
    pub const fn new(name: &'static str, read: fn(&mut Job) -> Chains) -> Self {
        Self {
            name,
            read,
            sidecars: &[],
            companions: &[],
            recognise_bytes: |_, _| None,
            recognise: |_| None,
            claim: |_| {},
            root: |path, numbered| if numbered { names::root(path) } else { names::stem(path) },
            divisible: false,
        }
    }
}
