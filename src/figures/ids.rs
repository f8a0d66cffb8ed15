//! Typed names for the first figures and tables of the catalogue. Later ones go by name alone.

use super::catalogue::{self, Plot};
use super::{Cache, Figure, Style, Table};
use crate::analysis::Analysis;

/// A figure of an analysis.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum FigureId {
    /// Every chosen parameter and every pair of them.
    Triangle,
    /// One panel of the triangle on its own.
    Panel {
        /// The parameter that runs across.
        x: String,
        /// The parameter that runs up; without one, the panel shows the density of `x`.
        y: Option<String>,
    },
    /// One parameter's density in each model and averaged, across data sets.
    Marginals,
    /// One parameter's limits by model and data set.
    Whisker,
    /// Posterior against prior model probability.
    PriorSensitivity,
    /// Probabilities and evidences against the burn-in.
    BurnIn,
    /// The history of each chain.
    Traces,
    /// The paper's R-1 for the model probability, against the rows used.
    ModelConvergence,
}

impl FigureId {
    /// Every figure that needs no parameters to name it.
    pub const ALL: &[FigureId] = &[
        Self::Triangle,
        Self::Marginals,
        Self::Whisker,
        Self::PriorSensitivity,
        Self::BurnIn,
        Self::Traces,
        Self::ModelConvergence,
    ];

    /// Its name in flags and file names. A panel's is `panel=X` or `panel=X,Y`.
    pub fn name(&self) -> String {
        match self {
            Self::Triangle => "triangle",
            Self::Panel { x, y: None } => return format!("panel={x}"),
            Self::Panel { x, y: Some(y) } => return format!("panel={x},{y}"),
            Self::Marginals => "marginals",
            Self::Whisker => "whisker",
            Self::PriorSensitivity => "prior-sensitivity",
            Self::BurnIn => "burn-in",
            Self::Traces => "traces",
            Self::ModelConvergence => "model-convergence",
        }
        .into()
    }

    /// The figure with this name.
    pub fn from_name(name: &str) -> Option<Self> {
        let Some(parameters) = name.strip_prefix("panel=").filter(|rest| !rest.is_empty()) else {
            return Self::ALL.iter().find(|id| id.name() == name).cloned();
        };
        let (x, y) = parameters.split_once(',').map_or((parameters, None), |(x, y)| (x, Some(y)));
        Some(Self::Panel { x: x.into(), y: y.map(String::from) })
    }

    /// What it shows, in plain text.
    pub fn caption(&self) -> &'static str {
        Plot::from(self).caption()
    }
}

impl From<&FigureId> for Plot {
    fn from(id: &FigureId) -> Self {
        Self::Listed(match id {
            FigureId::Panel { x, y } => return Self::Panel { x: x.clone(), y: y.clone() },
            _ => catalogue::figure(&id.name()).expect("every id names an entry"),
        })
    }
}

/// Lays out a figure from the summaries that are here, and notes those that it still wants.
pub fn draw(id: &FigureId, analysis: &Analysis, style: &Style, cache: &mut Cache) -> Figure {
    Plot::from(id).draw(analysis, style, cache)
}

/// A table of an analysis.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TableId {
    /// Every parameter's limits, averaged and by model.
    Constraints,
    /// Averaged limits by data set and model prior.
    ByPrior,
    /// Limits on the parameters that set each model apart.
    OwnParameters,
    /// Widening and tension, before and after averaging.
    Tension,
    /// ln Z by every estimator.
    Evidence,
    /// ln B against the reference model, and the probabilities.
    BayesFactors,
    /// Model probabilities under the flat and Occam priors.
    Probabilities,
    /// The density ratio of nested models.
    SavageDickey,
    /// R-1 and the effective sample size of each run.
    Convergence,
    /// The paper's R-1 for the model probability.
    PaperConvergence,
}

impl TableId {
    /// Every table.
    pub const ALL: &[TableId] = &[
        Self::Constraints,
        Self::ByPrior,
        Self::OwnParameters,
        Self::Tension,
        Self::Evidence,
        Self::BayesFactors,
        Self::Probabilities,
        Self::SavageDickey,
        Self::Convergence,
        Self::PaperConvergence,
    ];

    /// Its name in flags and file names.
    pub fn name(self) -> &'static str {
        match self {
            Self::Constraints => "constraints",
            Self::ByPrior => "by-prior",
            Self::OwnParameters => "own-parameters",
            Self::Tension => "tension",
            Self::Evidence => "evidence",
            Self::BayesFactors => "bayes-factors",
            Self::Probabilities => "probabilities",
            Self::SavageDickey => "savage-dickey",
            Self::Convergence => "convergence",
            Self::PaperConvergence => "paper-convergence",
        }
    }

    /// The table with this name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|id| id.name() == name)
    }
}

/// Fills a table from the summaries that are here, and notes those that it still wants.
/// A table that does not apply has no rows, and a note that says why.
pub fn tabulate(id: TableId, analysis: &Analysis) -> Table {
    (catalogue::table(id.name()).expect("every id names an entry").tabulate)(analysis)
}
