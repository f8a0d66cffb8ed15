//! Densities and quantiles of one run.
//!
//! A [`Column`] stays beside the samples. [`Marginal`], [`Joint`] and [`Scatter`] are its small
//! summaries. docs/limits.md describes the method.

mod bandwidth;
mod circle;
mod column;
mod contour;
mod coordinate;
mod correlation;
mod cosine;
mod discrete;
mod extent;
mod frame;
mod joint;
mod lattice;
mod marginal;
mod packing;
mod quantiles;
mod raster;
mod scatter;
mod smoothing;
mod spread;
mod tails;

pub use column::Column;
pub use contour::Contour;
pub use joint::Joint;
pub use marginal::Marginal;
pub use scatter::Scatter;

pub(crate) use circle::{Circular, turn_around, wrapped};
pub(crate) use column::WHOLE_TURN;
pub(crate) use coordinate::{AxisKind, Coordinate};
pub(crate) use frame::Frame;
pub(crate) use lattice::Lattice;
pub(crate) use spread::Spread;
