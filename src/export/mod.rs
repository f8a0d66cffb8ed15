//! Figures, tables and samples as files for other programs.

mod pdf;
mod svg;
mod tables;

pub use pdf::pdf;
pub use svg::svg;
pub use tables::{TableFormat, table};
