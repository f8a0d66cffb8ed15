//! Bayesian model averaging from MCMC chains.
//!
//! Data flows one way, and a module uses only those before it: [`numeric`], [`prose`], [`chain`],
//! [`formats`], [`evidence`], [`marginals`], [`averaging`], [`analysis`], [`figures`], [`export`],
//! [`lessons`].

pub mod analysis;
pub mod averaging;
pub mod chain;
pub mod evidence;
pub mod export;
pub mod figures;
pub mod formats;
pub mod lessons;
pub mod marginals;
pub mod numeric;
pub mod prose;
#[cfg(target_arch = "wasm32")]
pub mod web;
