//! What is known about a parameter besides its samples.

use serde::{Deserialize, Serialize};

/// Hard limits on a parameter. Each is finite or absent.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    /// The least possible value.
    pub lower: Option<f64>,
    /// The greatest possible value.
    pub upper: Option<f64>,
}

impl Bounds {
    /// Bounds in which a value that is not finite means "none".
    pub fn new(lower: f64, upper: f64) -> Self {
        Self {
            lower: lower.is_finite().then_some(lower),
            upper: upper.is_finite().then_some(upper),
        }
    }

    /// The distance between the bounds, when both exist.
    pub fn width(self) -> Option<f64> {
        Some(self.upper? - self.lower?)
    }

    /// The bounds after a change of units by a positive factor.
    #[must_use]
    pub fn scaled(self, factor: f64) -> Self {
        Self { lower: self.lower.map(|x| x * factor), upper: self.upper.map(|x| x * factor) }
    }
}

/// The prior of one sampled parameter, and so its part in [`super::Chain::ln_post`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Prior {
    /// Uniform between the parameter's two bounds. `ln_post` includes -ln(width).
    Flat,
    /// Normal, cut to the bounds and renormalised. `ln_post` includes it.
    Gaussian {
        /// The centre.
        mean: f64,
        /// The standard deviation.
        sd: f64,
    },
    /// `ln_post` includes it, but its form is another or is not stated. Holds a description.
    Other(String),
    /// Not in `ln_post`. There is no evidence from the samples until the user gives a flat range.
    Missing,
}

impl Prior {
    /// A prior that is known only as a part of the score.
    pub(crate) fn in_score() -> Self {
        Self::Other("included in the score".to_owned())
    }
}

/// The physical quantity that a parameter certainly stands for, whatever its sampler calls it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Quantity {
    /// The quantity's usual name, such as `H0`.
    pub name: String,
    /// Its usual TeX label.
    pub latex: String,
    /// The positive factor that takes the parameter to the quantity: 100 from `h` to `H0`.
    pub scale: f64,
}

/// A parameter with a column of samples.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Parameter {
    /// Its name in the files, unique in the run.
    pub name: String,
    /// Its TeX label without dollar signs, when the files give one.
    pub latex: Option<String>,
    /// Its prior if it is sampled; `None` if it is derived.
    pub prior: Option<Prior>,
    /// Its hard limits.
    pub bounds: Bounds,
    /// Other names that the files declare for it.
    pub renames: Vec<String>,
    /// What it stands for, when that is certain.
    pub quantity: Option<Quantity>,
}

impl Parameter {
    /// A derived parameter of which only the name is known.
    pub fn derived(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            latex: None,
            prior: None,
            bounds: Bounds::default(),
            renames: Vec::new(),
            quantity: None,
        }
    }

    /// A sampled parameter.
    pub fn sampled(name: &str, prior: Prior, bounds: Bounds) -> Self {
        Self { prior: Some(prior), bounds, ..Self::derived(name) }
    }

    /// Whether the sampler varied it.
    pub fn is_sampled(&self) -> bool {
        self.prior.is_some()
    }
}

/// A parameter that a model holds at one value. It has no column.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FixedParameter {
    /// Its names and label.
    pub parameter: Parameter,
    /// Its finite value.
    pub value: f64,
}
