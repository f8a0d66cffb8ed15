//! What a run's files say of its χ², beyond each row's ln L.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct FitFacts {
    pub minimum: Option<Minimum>,
    /// The likelihoods that have a column each.
    pub terms: Vec<Term>,
    /// Why the rows' ln L is not that of the likelihood alone, and what to do.
    pub fault: Option<String>,
    /// Whether the rows suggest that a column named as ln L holds the prior too.
    pub may_hold_prior: bool,
}

/// What a minimiser found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Minimum {
    pub file: String,
    /// -2 ln L there, with no prior in it.
    pub chi2: f64,
    /// Whether it maximised the posterior, and not the likelihood.
    pub of_posterior: bool,
}

/// One likelihood's part of χ².
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Term {
    pub name: String,
    /// The name of its column, and the factor that makes that a χ².
    pub column: String,
    pub factor: f64,
    /// Its χ² at the [`Minimum`].
    pub at_minimum: Option<f64>,
    /// Whether its column is kept for this alone, and is no parameter to the user.
    pub is_unlisted: bool,
}

impl FitFacts {
    pub fn is_unlisted(&self, column: &str) -> bool {
        self.terms.iter().any(|term| term.is_unlisted && term.column == column)
    }
}
