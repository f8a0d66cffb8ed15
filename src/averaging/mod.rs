//! Model probabilities, and posteriors mixed by them.

mod convergence;
mod probability;

pub use convergence::{
    ModelConvergence, PAPER_THRESHOLD, paper_convergence, paper_convergence_curve,
};
pub use probability::{Probability, occam_prior, probabilities, standing_concerns};
