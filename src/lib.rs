//! Bayesian model averaging from MCMC chains.
//!
//! [`analyse`] takes chains and [`Options`], and gives finished [`Results`]:
//!
//! ```
//! use chainmix::analysis::ModelPrior;
//! use chainmix::export::{self, TableFormat};
//! use chainmix::figures::Style;
//!
//! let mut options = chainmix::Options::default();
//! options.prior = Some(ModelPrior::Occam);
//! options.params = Some(vec!["H0".into(), "omegam".into()]);
//! let mut results = chainmix::analyse(["examples/hubble.zip"], &options)?;
//!
//! for model in &results.report().datasets[0].models {
//!     println!("{}: {:?}", model.name, model.probability);
//! }
//! let pdf = export::pdf(&results.figure("triangle", &Style::two_column())?);
//! let latex = export::table(&results.table("constraints")?, TableFormat::Latex);
//! # assert!(pdf.starts_with(b"%PDF") && latex.contains("tabular"));
//! # Ok::<(), chainmix::Error>(())
//! ```
//!
//! An [`Input`] can also be a file in memory, or [`Arrays`] of samples.
//!
//! The modules are the layers beneath. Data flows one way, and each uses only those before it:
//! [`numeric`], [`prose`], [`chain`], [`formats`], [`evidence`], [`marginals`], [`averaging`],
//! [`analysis`], [`figures`], [`export`], [`lessons`].

pub mod analysis;
pub mod averaging;
pub mod chain;
#[cfg(not(target_arch = "wasm32"))]
pub mod command;
pub mod evidence;
pub mod export;
pub mod figures;
pub mod formats;
mod formula;
#[cfg(not(target_arch = "wasm32"))]
mod front;
pub mod lessons;
pub mod marginals;
pub mod numeric;
pub mod prose;
mod tables;
mod tex;
#[cfg(target_arch = "wasm32")]
pub mod web;

pub use analysis::FullReport;
#[cfg(not(target_arch = "wasm32"))]
pub use front::{
    Arrays, Error, ErrorKind, ForRun, Input, Options, Progress, Results, analyse,
    analyse_with_progress,
};
