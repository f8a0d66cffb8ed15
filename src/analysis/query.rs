//! The messages between an analysis and the holders of its samples.

use super::RunId;
use crate::chain::{Diagnostic, FileRows, Selection, Walls};
use crate::evidence::{BurnInScan, HarmonicTerms, Health, Outcome, Trace};
use crate::marginals::{Joint, Marginal, Scatter};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_bytes::ByteBuf;
use std::cmp::Ordering;
use std::sync::Arc;

/// A column of a run, in the units that it is compared in.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct ColumnId {
    /// The index among the run's parameters.
    pub index: usize,
    /// The positive factor on its values.
    pub scale: f64,
}

impl Ord for ColumnId {
    fn cmp(&self, other: &Self) -> Ordering {
        self.index.cmp(&other.index).then(self.scale.total_cmp(&other.scale))
    }
}

impl PartialOrd for ColumnId {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for ColumnId {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for ColumnId {}

/// A summary of one run. Queries are served in the order of the variants.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Query {
    /// Row counts, health and the cheap evidences.
    Overview,
    /// The learned evidence.
    Learned,
    /// One parameter's density and quantiles.
    Marginal(ColumnId),
    /// Two parameters' density.
    Joint(ColumnId, ColumnId),
    /// A few hundred samples of two parameters.
    Scatter(ColumnId, ColumnId),
    /// For each parameter, the prior bounds that the posterior reaches.
    Walls,
    /// What the paper's R-1 needs.
    HarmonicTerms,
    /// A parameter along the chains; the score if `None`.
    Trace(Option<usize>),
    /// The evidence against the burn-in.
    BurnInScan,
    /// All the kept rows.
    Rows,
}

/// The answer to the [`Query`] of the same name.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "each variant is described at its query")]
pub enum Answer {
    Overview(Box<Overview>),
    Learned(Outcome),
    Marginal(Arc<Marginal>),
    Joint(Option<Arc<Joint>>),
    Scatter(Scatter),
    Walls(Vec<Walls>),
    HarmonicTerms(HarmonicTerms),
    Trace(Trace),
    BurnInScan(BurnInScan),
    Rows(Rows),
    /// The query has no answer, for this reason.
    Failed(Diagnostic),
}

/// What every view needs to know about a run under its selection.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Overview {
    /// Row counts for each file.
    pub files: Vec<FileRows>,
    /// What was done to the rows.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether the chains have converged.
    pub health: Health,
    /// The harmonic mean.
    pub harmonic: Outcome,
    /// The unweighted harmonic mean.
    pub fast_mpc: Outcome,
    /// The sampler's own evidence.
    pub reported: Outcome,
    /// What the edited prior ranges add to an evidence found under the files' priors, if known.
    pub ln_z_shift: Option<f64>,
}

/// The kept rows of a run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Rows {
    /// Untempered weights, on the files' scale.
    pub weight: Floats,
    /// ln L + ln π, else ln L, else nothing.
    pub score: Option<Floats>,
    /// One column for each of the run's parameters, in the run's own units.
    pub columns: Vec<Floats>,
}

/// Numbers that travel as one flat buffer.
#[derive(Debug, Clone, PartialEq)]
pub struct Floats(pub Vec<f64>);

impl Serialize for Floats {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0.iter().flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>())
    }
}

impl<'de> Deserialize<'de> for Floats {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let bytes = ByteBuf::deserialize(deserializer)?;
        Ok(Self(bytes.as_chunks().0.iter().map(|&chunk| f64::from_le_bytes(chunk)).collect()))
    }
}

/// A query with all that a holder needs to answer it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Request {
    /// The run concerned.
    pub run: RunId,
    /// Tells replies that later settings have outdated.
    pub generation: u32,
    /// The rows that count.
    pub selection: Selection,
    /// The factor on bandwidths.
    pub smoothing: f64,
    /// What is asked.
    pub query: Query,
}

/// A holder's reply to a [`Request`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Reply {
    /// The request's run.
    pub run: RunId,
    /// The request's generation.
    pub generation: u32,
    /// The request's query.
    pub query: Query,
    /// The result.
    pub answer: Answer,
}

impl Query {
    /// Whether its answer depends on the smoothing.
    pub(super) fn is_smoothed(self) -> bool {
        matches!(self, Self::Marginal(_) | Self::Joint(..))
    }
}

impl Overview {
    /// The rows read.
    pub fn rows(&self) -> usize {
        self.files.iter().map(|file| file.rows).sum()
    }

    /// The rows that count.
    pub fn rows_kept(&self) -> usize {
        self.files.iter().map(|file| file.rows_kept).sum()
    }
}
