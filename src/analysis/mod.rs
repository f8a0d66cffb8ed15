//! Data sets plus settings: the pipeline from runs to a report.
//!
//! Samples stay with a [`Holder`], in a worker or a thread. An [`Analysis`] has only the settings
//! and the small summaries that holders have sent. Its getters return `None` for a summary that it
//! lacks, and note that it is wanted. Whoever drives it passes [`Analysis::take_requests`] to the
//! holders, hands the replies to [`Analysis::accept`] and asks again. So nothing is computed that
//! nobody looks at, and moving a model prior needs no samples at all.

mod axes;
#[cfg(target_arch = "wasm32")]
mod checkpoint;
mod choices;
mod comparison;
mod datasets;
mod diagnostics;
pub(crate) mod doubts;
mod edits;
mod entry;
mod featured;
mod figure_settings;
mod full_report;
mod holder;
mod identity;
mod intake;
mod json;
mod labels;
mod likelihoods;
mod link;
mod local;
mod matching;
mod measure;
mod palette;
mod parameters;
mod plots;
mod preferences;
mod prior_dominance;
mod query;
mod questions;
mod ranges;
mod repeats;
mod report;
pub mod saved;
mod settings;
mod state;
pub(crate) mod statistics;
mod summaries;
mod task;
pub(crate) mod typed;

pub use comparison::Comparison;
pub use datasets::{Dataset, Model};
pub use entry::{Entry, RunId};
pub use figure_settings::{Band, FigureSettings, Filling};
pub use full_report::FullReport;
pub use holder::Holder;
pub use intake::{discovery_diagnostics, folder_of};
pub use link::Baseline;
pub use local::LocalAnalysis;
pub use parameters::{Presence, Variable};
pub use plots::{LegendPlace, NamedPoint};
pub use query::{Answer, ColumnId, Floats, Overview, Query, Reply, Request, Rows};
pub use report::{
    DatasetReport, EstimateReport, EvidenceReport, ModelReport, ParameterReport, Report, Summary,
};
pub use settings::{Alias, Estimator, ModelPrior, RunSettings, Settings};
pub use state::Analysis;

#[cfg(target_arch = "wasm32")]
pub(crate) use checkpoint::{Checkpoint, Reading};
#[cfg(not(target_arch = "wasm32"))]
pub(crate) use comparison::is_spent;
pub(crate) use comparison::weigh;
pub(crate) use datasets::LeftOut;
pub(crate) use entry::Outline;
#[cfg(target_arch = "wasm32")]
pub(crate) use identity::Naming;
#[cfg(target_arch = "wasm32")]
pub(crate) use link::RUN_ORDER;
pub(crate) use measure::Measure;
pub(crate) use plots::PlotKind;
pub(crate) use preferences::{Preferences, RunPreferences};
pub(crate) use questions::{Definition, Measurement};
pub(crate) use repeats::condensed;
pub(crate) use task::{Found, Task, Ticket, Want};
