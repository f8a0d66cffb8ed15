//! Tables and sentences: the results in cells and words, before they become a page or a file.
//!
//! Each table is a function of the analysis, and an entry of the catalogue in `figures`.

pub(crate) mod agreement;
pub(crate) mod constraints;
pub(crate) mod convergence;
pub(crate) mod covariance;
pub(crate) mod estimates;
mod findings;
pub(crate) mod fit;
pub(crate) mod grid;
mod headline;
pub(crate) mod paper_r;
pub(crate) mod phrases;
pub(crate) mod probabilities;
mod remarks;
pub(crate) mod savage_dickey;
mod sentence;
mod table;
pub(crate) mod tension;
pub(crate) mod wording;

pub use convergence::verdict;
pub use headline::headline;
pub(crate) use remarks::cut_notes;
pub(crate) use sentence::sentence;
pub use table::{Cell, Table};
