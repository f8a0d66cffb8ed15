//! The figures that show the evidence and its convergence.

mod burn_in;
mod model_convergence;
mod occam;
mod priors;
mod traces;

pub(super) use burn_in::burn_in;
pub(super) use model_convergence::model_convergence;
pub(super) use occam::{fit_and_penalty, prior_width};
pub(super) use priors::prior_sensitivity;
pub(super) use traces::traces;
