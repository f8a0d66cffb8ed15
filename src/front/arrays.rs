//! A model's samples as arrays, with what files would otherwise say about them.

use super::Error;
use crate::chain::{
    Assumption, Bounds, Chain, Facts, Interval, Loaded, Parameter, Prior, Reported, Run, RunInfo,
    Sampling, Topic,
};
use ndarray::{Array1, Array2, Axis};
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
    chains: Option<Array1<usize>>,
    ranges: BTreeMap<String, (f64, f64)>,
    derived: BTreeSet<String>,
    sampling: Sampling,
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
            chains: None,
            ranges: BTreeMap::new(),
            derived: BTreeSet::new(),
            sampling: Sampling::Mcmc,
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
    pub fn ln_prior(self, ln_prior: Array1<f64>) -> Self {
        Self { ln_prior: Some(ln_prior), ..self }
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

    /// Says that the rows are nested, importance or exact samples, which have no burn-in.
    pub fn independent(self) -> Self {
        Self { sampling: Sampling::Nested, ..self }
    }

    /// The sampler's own ln Z.
    pub fn evidence(self, ln_z: f64, error: Option<f64>) -> Self {
        Self { evidence: Some(Reported { ln_z, error }), ..self }
    }

    pub(super) fn load(self) -> Result<Loaded, Error> {
        let weights = self.weights.clone().unwrap_or_else(|| Array1::ones(self.samples.nrows()));
        self.check(&weights).map_err(|fault| Error::usage(format!("{}: {fault}", self.name)))?;
        let parameters: Vec<_> = self.names.iter().map(|name| self.parameter(name)).collect();
        let flat = parameters.iter().filter(|own| own.prior == Some(Prior::Flat));
        let ln_volume: f64 = flat.filter_map(|own| own.bounds.width()).map(libm::log).sum();
        let ln_post = self.ln_like.as_ref().map(|ln_like| match &self.ln_prior {
            Some(ln_prior) => ln_like + ln_prior,
            None => ln_like - ln_volume,
        });
        let mut members: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for row in 0..weights.len() {
            members.entry(self.chains.as_ref().map_or(0, |of| of[row])).or_default().push(row);
        }
        let chain = |rows: &Vec<usize>| {
            let pick = |values: &Array1<f64>| values.select(Axis(0), rows);
            let columns = self.samples.columns().into_iter();
            Chain {
                file: self.name.clone(),
                columns: columns.map(|column| column.select(Axis(0), rows)).collect(),
                weight: pick(&weights),
                ln_like: self.ln_like.as_ref().map(pick),
                ln_post: ln_post.as_ref().map(pick),
            }
        };
        let info = RunInfo {
            name: self.name.clone(),
            format: "arrays".into(),
            sampling: self.sampling,
            parameters,
            reported: self.evidence,
            ..RunInfo::default()
        };
        let mut loaded = Loaded {
            run: Run { info, chains: members.values().map(chain).collect() },
            facts: self.facts(),
        };
        crate::formats::inspect(&mut loaded, None);
        Ok(loaded)
    }

    fn parameter(&self, name: &str) -> Parameter {
        let range = self.ranges.get(name);
        let bounds = range.map(|&(lower, upper)| Bounds::new(lower, upper)).unwrap_or_default();
        let prior = match (&self.ln_prior, bounds.width()) {
            (Some(_), _) => Prior::Other("given for each row".into()),
            (None, Some(_)) => Prior::Flat,
            (None, None) => Prior::Missing,
        };
        let prior = (!self.derived.contains(name)).then_some(prior);
        Parameter { prior, bounds, ..Parameter::derived(name) }
    }

    fn facts(&self) -> Facts {
        let given = [
            (
                Topic::Score,
                if self.ln_like.is_some() { "The score is ln L." } else { "There is no score." },
            ),
            (
                Topic::Prior,
                match self.ln_prior {
                    Some(_) => "The normalised prior is given for each row.",
                    None => "The priors are flat.",
                },
            ),
            (Topic::Sampled, "Each column is sampled, unless it is named as derived."),
            (
                Topic::Rows,
                match self.sampling {
                    Sampling::Mcmc => "The rows are steps of Markov chains.",
                    Sampling::Nested => "The rows are independent samples.",
                },
            ),
        ];
        let assumptions = given.map(|(topic, text)| Assumption::answered(topic, text)).into();
        Facts { assumptions, ..Facts::default() }
    }

    fn check(&self, weights: &Array1<f64>) -> Result<(), String> {
        let (rows, columns) = self.samples.dim();
        let distinct: BTreeSet<&String> = self.names.iter().collect();
        if rows == 0 || columns == 0 {
            return Err("there are no samples".into());
        } else if self.names.len() != columns || distinct.len() != columns {
            return Err(format!("the {columns} columns need as many different names"));
        }
        let mut named = self.ranges.keys().chain(&self.derived);
        if let Some(name) = named.find(|name| !distinct.contains(name)) {
            return Err(format!("there is no parameter called `{name}`"));
        }
        let scores = [("ln_like", &self.ln_like), ("ln_prior", &self.ln_prior)];
        let scores =
            scores.into_iter().filter_map(|(name, own)| Some((name, own.as_ref()?.view())));
        let lengths = scores.clone().map(|(name, values)| (name, values.len()));
        let mut lengths = lengths
            .chain([("weights", weights.len())])
            .chain(self.chains.as_ref().map(|chains| ("chains", chains.len())));
        if let Some((name, length)) = lengths.find(|&(_, length)| length != rows) {
            return Err(format!("{name} has {length} values, and the samples have {rows} rows"));
        }
        if let Some(row) = weights.iter().position(|weight| !(weight.is_finite() && *weight >= 0.0))
        {
            return Err(format!("weights[{row}] is {}", weights[row]));
        }
        let columns = self.names.iter().map(String::as_str).zip(self.samples.columns());
        for (name, values) in
            columns.filter(|(name, _)| !self.derived.contains(*name)).chain(scores)
        {
            if let Some(row) = (0..rows).find(|&row| weights[row] > 0.0 && !values[row].is_finite())
            {
                return Err(format!("{name}[{row}] is {}", values[row]));
            }
        }
        for (name, values) in self.names.iter().zip(self.samples.columns()) {
            let Some(&(lower, upper)) = self.ranges.get(name) else { continue };
            let range = Interval { lower, upper };
            let strays = |&row: &usize| {
                weights[row] > 0.0 && !values[row].is_nan() && !range.contains(values[row])
            };
            if let Some(row) = (0..rows).find(strays) {
                return Err(format!(
                    "{name}[{row}] is {}, outside {lower} to {upper}",
                    values[row]
                ));
            } else if lower == upper {
                return Err(format!("the range of {name} has no width"));
            }
        }
        Ok(())
    }
}
