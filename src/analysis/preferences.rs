//! The user's choices that [`Settings`](super::Settings) and [`RunSettings`](super::RunSettings),
//! whose fields are fixed, have no place for.
//!
//! A field here reaches links and saved files with no further code, under its own name. Its default
//! must mean what a file or link without it meant.

use super::json::from_value;
use super::{Definition, LegendPlace, Measurement, NamedPoint, PlotKind};
use crate::chain::Topic;
use crate::marginals::AxisKind;
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

/// Choices for the whole analysis.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Preferences {
    /// The kind of a parameter's axis, by shared name and in shared units, in place of the files'.
    pub axes: BTreeMap<String, AxisKind>,
    /// The derived parameters. Each may use those before it.
    pub derived: Vec<Definition>,
    pub curves: Vec<Definition>,
    /// The conditions that every model's prior is cut to.
    pub cuts: Vec<String>,
    /// Whether priors are renormalised for the samplers' own cuts.
    pub renormalise: bool,
    pub measurements: Vec<Measurement>,
    /// The figure that the Triangle view shows.
    pub plot: PlotKind,
    /// The parameters of the 2D plot, across and then up. One alone gives its density.
    pub pair: Vec<String>,
    /// The points that figures mark.
    pub points: Vec<NamedPoint>,
    /// Where the 2D plot and the row of 1D plots have their legends.
    pub legend: LegendPlace,
    /// The parameters of the sentence for the abstract. See [`Analysis::quoted`](super::Analysis::quoted).
    pub quoted: Vec<String>,
    /// The ids of two data sets and of their combination, where the user has named them.
    pub tensions: Vec<[String; 3]>,
    /// The one or two parameters whose shift between data sets is measured, if not that in focus.
    pub shift: Vec<String>,
}

/// Choices for one run.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct RunPreferences {
    /// The topics whose guesses the user has accepted.
    pub confirmed: BTreeSet<Topic>,
    /// Whether it is left out of its comparison, and of every figure and table.
    pub left_out: bool,
    /// The share of its prior that cuts keep, by [their conditions](Preferences::all_cuts).
    pub prior_masses: BTreeMap<String, f64>,
}

/// Settings and preferences as one set of keys, as links and saved files hold them.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(super) struct Choices<S, P> {
    #[serde(flatten)]
    pub settings: S,
    #[serde(flatten)]
    pub preferences: P,
}

impl<'de, S: DeserializeOwned, P: DeserializeOwned> Deserialize<'de> for Choices<S, P> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let keys = Value::deserialize(deserializer)?;
        Ok(Self {
            settings: from_value(&keys).map_err(Error::custom)?,
            preferences: from_value(&keys).map_err(Error::custom)?,
        })
    }
}
