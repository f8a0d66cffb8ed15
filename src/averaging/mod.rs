//! Model probabilities, and posteriors mixed by them.

pub(crate) mod cloud;
mod convergence;
pub(crate) mod difference;
mod joint_mixer;
mod level_sets;
mod limits;
mod mixture;
mod periodic;
mod polyline;
mod printing;
mod probability;
mod rounding;
mod savage_dickey;

pub use convergence::{
    ModelConvergence, PAPER_THRESHOLD, paper_convergence, paper_convergence_curve,
};
pub use joint_mixer::JointMixer;
pub use limits::{Constraint, Limit, LimitRule, QuoteSd};
pub use mixture::{Mixture, PointMass};
pub use probability::{Probability, occam_prior, probabilities, standing_concerns};
pub use savage_dickey::{DensityRatio, Nesting, prior_density, savage_dickey};
