//! Runs, their parameters and their samples, as plain data.
//!
//! A **chain** is one file's samples (or one walker's). A **run** is the chains of one model
//! fitted to one data set. [`Samples`] is what remains of a run under a [`Selection`].

mod assumption;
mod code;
mod diagnostic;
mod facts;
mod fit;
mod levelling;
mod parameter;
mod plateau;
mod ranges;
mod recipe;
mod run;
mod samples;
mod selection;

pub use diagnostic::{Diagnostic, Severity, file_name};
pub use parameter::{Bounds, FixedParameter, Parameter, Prior, Quantity};
pub(crate) use plateau::Plateaus;
pub use ranges::Walls;
pub use run::{
    Answers, Caveat, CaveatKind, Chain, Choice, DataIdentity, Question, Reported, Run, RunInfo,
    Sampling,
};
pub use samples::{FileRows, Samples, Span};
pub use selection::{Interval, Selection};

pub(crate) use assumption::{Assumption, Basis, Stake, Topic};
pub(crate) use code::Code;
pub(crate) use facts::{Facts, Loaded};
pub(crate) use fit::{FitFacts, Minimum, Term};
pub(crate) use recipe::{DerivedColumn, Recipe, Weighting};
