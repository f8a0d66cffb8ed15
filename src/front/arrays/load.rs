//! From arrays to a run, with the checks that follow every reader.

use super::Arrays;
use crate::chain::{
    Answers, Assumption, Bounds, Chain, Facts, FixedParameter, Interval, Loaded, Parameter, Prior,
    Run, RunInfo, Sampling, Stake, Topic,
};
use crate::formats::{self, Convention};
use crate::front::Error;
use ndarray::{Array1, Axis};
use std::collections::BTreeMap;

impl Arrays {
    pub(in crate::front) fn name(&self) -> &str {
        &self.name
    }

    pub(in crate::front) fn load(mut self, answers: &Answers) -> Result<Loaded, Error> {
        let weights = self.weights.take().unwrap_or_else(|| Array1::ones(self.samples.nrows()));
        self.check(&weights).map_err(|fault| Error::usage(format!("{}: {fault}", self.name)))?;
        self.complete_scores(&weights);
        let fixed = self.fixed.iter().map(|(name, &value)| FixedParameter {
            parameter: Parameter { prior: None, ..self.parameter(name) },
            value,
        });
        let mut info = RunInfo {
            name: self.name.clone(),
            format: "arrays".into(),
            sampling: self.sampling.unwrap_or(Sampling::Mcmc),
            burn_in: self.burn_in,
            parameters: self.names.iter().map(|name| self.parameter(name)).collect(),
            fixed: fixed.collect(),
            reported: self.evidence,
            ..RunInfo::default()
        };
        let mut chains = self.split(&weights);
        formats::fix_constant_columns(&mut info, &mut chains);
        formats::identify(&mut info, Convention::Unknown);
        let flat = info.parameters.iter().filter(|own| own.prior == Some(Prior::Flat));
        let ln_volume: f64 = flat.filter_map(|own| own.bounds.width()).map(libm::log).sum();
        for chain in chains.iter_mut().filter(|chain| chain.ln_post.is_none()) {
            chain.ln_post = chain.ln_like.as_ref().map(|ln_like| ln_like - ln_volume);
        }
        let mut loaded = Loaded { run: Run { info, chains }, facts: self.facts() };
        formats::apply_answer(&mut loaded, answers);
        formats::inspect(&mut loaded, None);
        Ok(loaded)
    }

    /// Leaves `ln_like` if ln L can be known, and `ln_post` only if there is a prior in it.
    fn complete_scores(&mut self, weights: &Array1<f64>) {
        if let Some(ln_prior) = self.ln_prior.take() {
            self.ln_like = self.ln_like.take().or_else(|| Some(self.ln_post.as_ref()? - &ln_prior));
            self.ln_post = self.ln_post.take().or_else(|| Some(self.ln_like.as_ref()? + &ln_prior));
        }
        if let (Some(like), Some(post)) = (&self.ln_like, &self.ln_post)
            && (0..weights.len()).all(|row| weights[row] == 0.0 || like[row] == post[row])
        {
            self.ln_post = None;
        }
    }

    fn split(&self, weights: &Array1<f64>) -> Vec<Chain> {
        let mut members: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for row in 0..weights.len() {
            members.entry(self.chains.as_ref().map_or(0, |of| of[row])).or_default().push(row);
        }
        let chain = |rows: &Vec<usize>| {
            let pick = |values: &Array1<f64>| values.select(Axis(0), rows);
            let columns = self.samples.columns().into_iter();
            let finite = |x: f64| if x.is_finite() { x } else { f64::NAN };
            Chain {
                file: self.name.clone(),
                columns: columns.map(|own| own.select(Axis(0), rows).mapv_into(finite)).collect(),
                weight: pick(weights),
                ln_like: self.ln_like.as_ref().map(pick),
                ln_post: self.ln_post.as_ref().map(pick),
            }
        };
        members.values().map(chain).collect()
    }

    fn parameter(&self, name: &str) -> Parameter {
        let range = self.ranges.get(name);
        let bounds = range.map(|&(lower, upper)| Bounds::new(lower, upper)).unwrap_or_default();
        let prior = match (&self.ln_post, bounds.width()) {
            (Some(_), _) => Prior::Other("given for each row".into()),
            (None, Some(_)) => Prior::Flat,
            (None, None) => Prior::Missing,
        };
        let prior = (!self.derived.contains(name)).then_some(prior);
        let latex = self.labels.get(name).cloned();
        Parameter { prior, bounds, latex, ..Parameter::derived(name) }
    }

    fn facts(&self) -> Facts {
        let given = Assumption::answered;
        let (score, prior) = match (&self.ln_like, &self.ln_post) {
            (None, None) => ("There is no score.", given(Topic::Prior, "No prior is used.")),
            (Some(_), None) => ("The score is ln L.", given(Topic::Prior, "The priors are flat.")),
            (Some(_), Some(_)) => (
                "The score is ln L.",
                given(Topic::Prior, "The normalised prior is given for each row."),
            ),
            (None, Some(_)) => (
                "The score is ln L + ln π.",
                Assumption::guessed(
                    Topic::Prior,
                    Stake::Evidence,
                    "The normalised prior is taken to be in ln_post.",
                    "If a flat prior added 0, give the score as ln_like, with the ranges.",
                ),
            ),
        };
        let rows = match self.sampling {
            Some(Sampling::Mcmc) => given(Topic::Rows, "The rows are steps of Markov chains."),
            Some(Sampling::Nested) => given(Topic::Rows, "The rows are independent samples."),
            None => Assumption::guessed(
                Topic::Rows,
                Stake::Nothing,
                "The rows are taken as Markov chains.",
                "If they are not, set the burn-in to 0.",
            ),
        };
        let sampled = "Each column is sampled, unless it is named as derived.";
        let turn = |name: &String| {
            let &(lower, upper) = self.ranges.get(name)?;
            Some((name.clone(), Interval { lower, upper }))
        };
        Facts {
            assumptions: vec![
                given(Topic::Score, score),
                prior,
                given(Topic::Sampled, sampled),
                rows,
            ],
            periodic: self.periodic.iter().filter_map(turn).collect(),
            ..Facts::default()
        }
    }
}
