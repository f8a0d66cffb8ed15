//! The user's choices about how figures look.

use super::ModelPrior;
use crate::chain::Interval;
use crate::numeric::Moments;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// Which contours are filled. The others are lines.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Filling {
    /// Whatever reads best for the layers on show.
    #[default]
    Auto,
    /// The averages.
    Averages,
    /// The single models.
    Models,
    /// Everything.
    All,
    /// Nothing.
    None,
}

/// An outside measurement or a reference value, drawn behind the contours.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Band {
    /// The parameter's shared name.
    pub parameter: String,
    /// Text for the legend, with any TeX between dollar signs.
    pub label: String,
    /// The central value.
    pub mean: f64,
    /// The standard deviation. Zero draws a marker line.
    pub sd: f64,
}

impl Band {
    /// Its mean and standard deviation.
    pub fn moments(&self) -> Moments {
        Moments { mean: self.mean, sd: self.sd }
    }

    /// The two measurements of H0 that Paradiso et al. (2023) draw.
    pub fn hubble_pair() -> [Self; 2] {
        let band =
            |label: &str, mean, sd| Self { parameter: "H0".into(), label: label.into(), mean, sd };
        [band("Planck 2018", 67.66, 0.42), band("Riess et al. 2019", 74.03, 1.42)]
    }
}

/// What figures show and how.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FigureSettings {
    /// Names of the models whose own posteriors are not drawn. They still enter the average.
    pub hidden_models: BTreeSet<String>,
    /// Whether the average is drawn.
    pub average: bool,
    /// Which contours are filled.
    pub filling: Filling,
    /// Ids of the data sets drawn together with the current one.
    pub overlaid: BTreeSet<String>,
    /// A second model prior, whose averages go above the triangle's diagonal.
    pub upper_prior: Option<ModelPrior>,
    /// The user's TeX labels by parameter. [`super::Variable::latex`] already has them.
    pub labels: BTreeMap<String, String>,
    /// The user's axis ranges by parameter.
    pub ranges: BTreeMap<String, Interval>,
    /// Reference bands and markers.
    pub bands: Vec<Band>,
    /// Whether samples are drawn over the contours.
    pub samples: bool,
    /// Whether limits stand above the diagonal panels.
    pub titles: bool,
    /// Whether the triangle's densities share one scale, and are not each scaled to their peak.
    pub equal_areas: bool,
    /// Whether figures explain themselves in small type, as a caption would. Warnings always stay.
    pub notes: bool,
    /// The parameter of the one-parameter figures. See [`super::Analysis::focus`].
    pub focus: Option<String>,
}

impl Default for FigureSettings {
    fn default() -> Self {
        Self {
            hidden_models: BTreeSet::new(),
            average: true,
            filling: Filling::default(),
            overlaid: BTreeSet::new(),
            upper_prior: None,
            labels: BTreeMap::new(),
            ranges: BTreeMap::new(),
            bands: Vec::new(),
            samples: false,
            titles: true,
            equal_areas: false,
            notes: true,
            focus: None,
        }
    }
}
