//! The largest inputs that are read. Past any of these comes a refusal with the code `limit`.

use crate::chain::{Code, Diagnostic};

/// Columns in one file.
pub const COLUMNS: usize = 10_000;
/// Bytes in one line.
pub const LINE_BYTES: usize = 1 << 20;
/// Bytes before a file's first row of numbers.
pub const HEADER_BYTES: usize = 4 << 20;
/// Blank lines and comments in a file, beyond ten for each row.
pub const IDLE_LINES: usize = 1_000_000;
/// Numbers kept for one run, at 8 bytes each.
pub const VALUES: usize = 100_000_000;
/// Chains or walkers in one run.
pub const CHAINS: usize = 10_000;
/// Runs found at once.
pub const RUNS: usize = 500;
/// Files looked at, those in archives included.
pub const FILES: usize = 20_000;
/// Bytes in a file of settings or names.
pub const SIDECAR_BYTES: usize = 8 << 20;
/// Depth of nesting in YAML and JSON.
pub const NESTING: usize = 64;
/// Nodes in a YAML or JSON document, with aliases expanded. A JSON list of numbers is one node.
pub const NODES: usize = 1_000_000;
/// Bytes in an HDF5, NumPy, FITS or Parquet file, which is held in memory while it is read.
pub const HDF5_BYTES: usize = 500_000_000;
/// Numbers in a file of arrays. Each is held twice while the run is read.
pub(super) const ARRAY_FILE_VALUES: usize = VALUES / 2;
/// How many times its own size compressed data may grow, beyond [`FREE_EXPANSION`].
pub const EXPANSION: u64 = 200;
/// Bytes that compressed data may always expand to.
pub const FREE_EXPANSION: u64 = 64 << 20;

/// The refusal for more than `limit` of `what`.
pub(super) fn exceeded(limit: usize, what: &str) -> Diagnostic {
    Diagnostic::error(
        Code::Limit.name(),
        format!("There are more than {limit} {what}, which is the limit."),
    )
}

pub(super) fn too_many_values() -> Diagnostic {
    let mut refusal = exceeded(VALUES, "numbers in this run");
    refusal.message.push_str(" Thin the chains, or give fewer of them.");
    Diagnostic::error(Code::TooManyValues.name(), refusal.message)
}

pub(super) fn over_expanded() -> Diagnostic {
    let message =
        "This expands far more than chains do, and past the limit. If it is real, unpack it first.";
    Diagnostic::error(Code::Limit.name(), message)
}

pub(super) fn out_of_memory() -> Diagnostic {
    let message = "There is not enough memory for this run. Remove another, or thin the chains.";
    Diagnostic::error(Code::OutOfMemory.name(), message)
}
