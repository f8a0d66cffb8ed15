//! The evidence ln Z of one run, and whether to trust it.
//!
//! Each estimator gives an [`Outcome`]. [`health`] judges the chains themselves, and [`learned`]
//! inherits its concerns.

mod algebra;
mod burn_in;
mod drift;
mod estimate;
mod harmonic;
mod health;
mod learned;
mod mean_error;
mod prior_mass;
mod reported;
mod reweighting;
mod rows;
mod score_checks;
mod series;
mod spread;
mod trace;

pub use burn_in::{BURN_IN_FRACTIONS, BurnInPoint, BurnInScan, burn_in_scan};
pub use estimate::{ChainEstimate, ChainScatter, Concern, Estimate, Outcome};
pub use harmonic::{
    ChainTerms, HarmonicStage, HarmonicSum, HarmonicTerms, fast_mpc, harmonic, harmonic_terms,
};
pub use health::{Health, health};
pub use learned::{SEED, learned, learned_with_seed};
pub(crate) use mean_error::MeanError;
pub use reported::{moved, reported};
pub use trace::{ChainTrace, Trace, trace};

pub(crate) use burn_in::periodic_burn_in_scan;
pub(crate) use health::{Periods, periodic_health};
pub(crate) use prior_mass::prior_mean;
pub(crate) use reweighting::Ratio;
