//! The figures and tables that show the evidence and its convergence.

mod burn_in;
mod convergence;
mod estimates;
mod nested;
mod paper_r;
mod phrases;
mod priors;
mod traces;

pub(super) use burn_in::burn_in;
pub(super) use convergence::convergence;
pub use convergence::verdict;
pub(super) use estimates::{bayes_factors, estimates};
pub(super) use nested::savage_dickey;
pub(super) use paper_r::{model_convergence, paper_convergence};
pub(super) use priors::{prior_sensitivity, probabilities};
pub(super) use traces::traces;
