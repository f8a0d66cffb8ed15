//! A model's samples as arrays, with what files would otherwise say about them.

mod check;
mod load;

use crate::chain::{Reported, Sampling};
use crate::formats::Role;
use ndarray::{Array1, Array2};
use std::collections::{BTreeMap, BTreeSet};

/// The samples of one model.
///
/// An evidence needs [`ln_like`](Self::ln_like), and either a [`range`](Self::range) for each
/// sampled parameter or [`ln_prior`](Self::ln_prior). The rows are taken as one Markov chain, whose
/// first 30% is burn-in, unless you say otherwise.
///
/// ```
/// use chainmix::{Arrays, Options};
/// use ndarray::Array2;
///
/// let mut random = chainmix::numeric::Random::new(1);
/// let samples = Array2::from_shape_simple_fn((4000, 1), || random.normal());
/// let ln_like = samples.column(0).mapv(|x| -0.5 * x * x);
/// let model = Arrays::new("unit", ["x"], samples).ln_like(ln_like).range("x", -10.0, 10.0);
///
/// let results = chainmix::analyse([model.independent()], &Options::default())?;
/// let evidence = results.report().datasets[0].models[0].evidence.learned.as_ref().unwrap();
/// assert!((evidence.ln_z - (std::f64::consts::TAU.sqrt() / 20.0).ln()).abs() < 0.02);
/// # Ok::<(), chainmix::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Arrays {
    name: String,
    names: Vec<String>,
    samples: Array2<f64>,
    weights: Option<Array1<f64>>,
    ln_like: Option<Array1<f64>>,
    ln_prior: Option<Array1<f64>>,
    ln_post: Option<Array1<f64>>,
    chains: Option<Array1<usize>>,
    ranges: BTreeMap<String, (f64, f64)>,
    derived: BTreeSet<String>,
    periodic: BTreeSet<String>,
    fixed: BTreeMap<String, f64>,
    labels: BTreeMap<String, String>,
    /// `None` leaves it to the rows.
    sampling: Option<Sampling>,
    burn_in: Option<f64>,
    evidence: Option<Reported>,
}

impl Arrays {
    /// A model called `name`, whose `samples` have a row for each sample and a column for each of
    /// `parameters`.
    pub fn new(
        name: &str,
        parameters: impl IntoIterator<Item = impl Into<String>>,
        samples: Array2<f64>,
    ) -> Self {
        Self {
            name: name.to_owned(),
            names: parameters.into_iter().map(Into::into).collect(),
            samples,
            weights: None,
            ln_like: None,
            ln_prior: None,
            ln_post: None,
            chains: None,
            ranges: BTreeMap::new(),
            derived: BTreeSet::new(),
            periodic: BTreeSet::new(),
            fixed: BTreeMap::new(),
            labels: BTreeMap::new(),
            sampling: Some(Sampling::Mcmc),
            burn_in: None,
            evidence: None,
        }
    }

    /// Each row's weight, on any scale.
    pub fn weights(self, weights: Array1<f64>) -> Self {
        Self { weights: Some(weights), ..self }
    }

    /// Each row's ln L, with no prior in it.
    pub fn ln_like(self, ln_like: Array1<f64>) -> Self {
        Self { ln_like: Some(ln_like), ..self }
    }

    /// The logarithm of each row's normalised prior density, for all the sampled parameters.
    /// If it is 0 throughout, the prior is taken as left out, and is flat over the ranges.
    pub fn ln_prior(self, ln_prior: Array1<f64>) -> Self {
        Self { ln_prior: Some(ln_prior), ..self }
    }

    /// Each row's ln L + ln π. Any two of the three scores give the third. With this one alone, it
    /// is a guess that the prior in it is normalised.
    pub fn ln_post(self, ln_post: Array1<f64>) -> Self {
        Self { ln_post: Some(ln_post), ..self }
    }

    /// The chain or walker that each row belongs to.
    pub fn chains(self, chains: Array1<usize>) -> Self {
        Self { chains: Some(chains), ..self }
    }

    /// A parameter's hard limits. Without [`ln_prior`](Self::ln_prior), its prior is flat between them.
    pub fn range(mut self, parameter: &str, lower: f64, upper: f64) -> Self {
        self.ranges.insert(parameter.to_owned(), (lower, upper));
        self
    }

    /// Says that a parameter was computed from the others, and not sampled.
    pub fn derived(mut self, parameter: &str) -> Self {
        self.derived.insert(parameter.to_owned());
        self
    }

    /// Says that a parameter's [`range`](Self::range) is one turn of a circle.
    pub fn periodic(mut self, parameter: &str) -> Self {
        self.periodic.insert(parameter.to_owned());
        self
    }

    /// A parameter with no column, which the model holds at this value.
    pub fn fixed(mut self, parameter: &str, value: f64) -> Self {
        self.fixed.insert(parameter.to_owned(), value);
        self
    }

    /// A parameter's label in TeX, without dollar signs.
    pub fn label(mut self, parameter: &str, latex: &str) -> Self {
        self.labels.insert(parameter.to_owned(), latex.to_owned());
        self
    }

    /// The fraction of each chain to drop, unless an option says otherwise. 1 or more means rows.
    pub fn burn_in(self, burn_in: f64) -> Self {
        Self { burn_in: Some(burn_in), ..self }
    }

    /// Leaves it to the rows to show whether they are Markov chains, as for a table.
    pub fn order_unknown(self) -> Self {
        Self { sampling: None, ..self }
    }

    /// Says that the rows are nested, importance or exact samples, which have no burn-in.
    pub fn independent(self) -> Self {
        Self { sampling: Some(Sampling::Nested), ..self }
    }

    /// The sampler's own ln Z.
    pub fn evidence(self, ln_z: f64, error: Option<f64>) -> Self {
        Self { evidence: Some(Reported { ln_z, error }), ..self }
    }

    /// Whether a table would take a column of this name as weights.
    pub fn is_weight_name(name: &str) -> bool {
        matches!(Role::of(name), Role::Weight | Role::LnWeight)
    }

    /// Whether a table would take a column of this name as a parameter, and not as a weight, a
    /// score or a sampler's bookkeeping.
    pub fn is_parameter_name(name: &str) -> bool {
        matches!(Role::of(name), Role::Parameter | Role::PerhapsWeight)
    }
}
