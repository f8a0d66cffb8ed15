//! Figures, tables and samples as files for other programs.

mod chain;
mod covmat;
mod methods;
mod pdf;
mod svg;
mod tables;
#[cfg(not(target_arch = "wasm32"))]
mod terminal;

pub use chain::averaged_chain;
pub use methods::{BIBTEX, methods};
pub use pdf::pdf;
pub use svg::svg;
pub use tables::{TableFormat, table};

pub(crate) use tables::latex_sentence;
#[cfg(not(target_arch = "wasm32"))]
pub(crate) use terminal::summary;

pub(crate) use covmat::covmats;
