//! Figures, tables and samples as files for other programs.

mod chain;
mod methods;
mod pdf;
mod svg;
mod tables;

pub use chain::averaged_chain;
pub use methods::{BIBTEX, methods};
pub use pdf::pdf;
pub use svg::svg;
pub use tables::{TableFormat, table};
