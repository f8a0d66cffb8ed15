//! The `.chainmix` file: a zip of JSON documents and NumPy arrays, described in docs/sharing.md.
//!
//! Its parts are made and read separately, because the page keeps each run's samples in a worker
//! of its own.

mod arrays;
mod container;
mod manifest;
mod revisions;
mod source;
mod verify;
mod wants;

pub use arrays::{pack_samples, packed_size, read_samples};
pub use container::{Part, is_saved_analysis, read_documents, write_container};
pub use manifest::{Contents, Restored, samples_member};
pub use source::SourceFile;
pub use verify::Verification;

#[cfg(target_arch = "wasm32")]
pub(crate) use arrays::pack;
pub(super) use revisions::REVISION;
#[cfg(target_arch = "wasm32")]
pub(crate) use verify::Audit;
pub(super) use verify::Original;

use crate::chain::Diagnostic;

fn damaged(cause: impl std::fmt::Display) -> Diagnostic {
    let message = format!("This analysis file is damaged ({cause}). Copy or save it again.");
    Diagnostic::error("saved-damaged", message)
}
