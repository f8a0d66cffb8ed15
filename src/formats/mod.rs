//! Groups files into runs and streams their bytes into them.
//!
//! [`discover`] looks at names and first lines, and gives a [`RunPlan`] for each run. [`read`]
//! carries out one plan.
//!
//! Each folder uses only those before it: `text` turns bytes into cells and trees, `files` opens
//! plain, compressed and archived files, `toolkit` has what all readers share, `readers` has one
//! module a format, and `detector` chooses among them.

mod detector;
mod failure;
mod files;
pub mod limits;
mod names;
mod readers;
mod text;
mod toolkit;

#[cfg(not(target_arch = "wasm32"))]
pub use detector::disk::{DiskFile, gather};
pub use detector::parts::assemble;
pub(crate) use detector::parts::assemble_loaded;
pub use detector::{Reader, discover, read};
pub use files::{MemoryFile, ReadSeek, Source, ZipArchive, as_sources};
pub use toolkit::plan::{Discovery, PassedOver, RunPlan};
// Samples that come as arrays have no reader, and get the same treatment from the front door.
#[cfg(not(target_arch = "wasm32"))]
pub(crate) use {
    readers::table::roles::Role,
    toolkit::checks::fix_constant_columns,
    toolkit::derived::apply_answer,
    toolkit::inspection::inspect,
    toolkit::vocabulary::{Convention, identify},
};
