//! The user's choices that [`Settings`](super::Settings) and [`RunSettings`](super::RunSettings),
//! whose fields are fixed, have no place for.
//!
//! A field here reaches links and saved files with no further code, under its own name. Its default
//! must mean what a file or link without it meant.

use crate::chain::Topic;
use crate::marginals::AxisKind;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// Choices for the whole analysis.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Preferences {
    /// The kind of a parameter's axis, by shared name and in shared units, in place of the files'.
    pub axes: BTreeMap<String, AxisKind>,
}

/// Choices for one run.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct RunPreferences {
    /// The topics whose guesses the user has accepted.
    pub confirmed: BTreeSet<Topic>,
    /// Whether it is left out of its comparison, and of every figure and table.
    pub left_out: bool,
}

/// Settings and preferences as one set of keys, as links and saved files hold them.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Choices<S, P> {
    #[serde(flatten)]
    pub settings: S,
    #[serde(flatten)]
    pub preferences: P,
}
