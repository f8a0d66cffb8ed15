//! Densities and quantiles of one run.
//!
//! A [`Column`] stays beside the samples. [`Marginal`], [`Joint`] and [`Scatter`] are its small
//! summaries. docs/limits.md describes the method.

mod bandwidth;
mod column;
mod contour;
mod correlation;
mod cosine;
mod extent;
mod frame;
mod joint;
mod joint_bandwidth;
mod joint_grid;
mod joint_smoothing;
mod lattice;
mod marginal;
mod packing;
mod quantiles;
mod raster;
mod scatter;
mod smoothing;

pub use column::Column;
pub use contour::Contour;
pub use joint::Joint;
pub use marginal::Marginal;
pub use scatter::Scatter;

pub(crate) use frame::Frame;
pub(crate) use lattice::Lattice;
pub(crate) use marginal::Spread;
