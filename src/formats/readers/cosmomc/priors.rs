//! A CosmoMC run's priors, from `.ranges` and `.inputparams`.

use super::data::MEASUREMENTS;
use super::score::is_bookkeeping;
use super::{is_set, number, position};
use crate::chain::{Bounds, Chain, FixedParameter, Interval, Parameter, Prior};
use crate::formats::limits;
use crate::formats::text::{Ini, numbers_in, parse_number};
use crate::formats::toolkit::extra_prior::{self, argument, whole_model};
use crate::formats::toolkit::job::Job;
use crate::numeric::{LN_SQRT_TAU, normal_cdf};
use std::collections::BTreeMap;

/// Derived parameters that CosmoMC writes two bounds for.
const BOUNDED_BUT_DERIVED: [&str; 2] = ["H0", "zrei"];
/// CosmoMC's own `H0_min` and `H0_max`.
const H0_RANGE: (f64, f64) = (40.0, 100.0);

/// A Gaussian prior on a weighted sum of parameters.
struct Gaussian {
    terms: Vec<(usize, f64)>,
    mean: f64,
    sd: f64,
}

impl Gaussian {
    fn half_chi2(&self, value: impl Fn(usize) -> f64) -> f64 {
        let sum: f64 = self.terms.iter().map(|&(index, weight)| weight * value(index)).sum();
        let z = (sum - self.mean) / self.sd;
        z * z / 2.0
    }
}

#[derive(Default)]
pub struct Priors {
    pub has_inputs: bool,
    /// Whether [`Self::half_chi2`] is all that the priors add to column 2.
    pub are_all_known: bool,
    /// Parts of the score that never change, which GetDist saves as if they were fixed parameters.
    pub constants: BTreeMap<String, f64>,
    /// What column 2 lacks of the logarithm of the normalised prior.
    pub ln_normalisation: f64,
    gaussians: Vec<Gaussian>,
}

impl Priors {
    /// Also gives the run's parameters their bounds and priors, and finds the fixed ones.
    pub fn read(job: &mut Job, inputs: Option<&Ini>) -> Self {
        let text = job.sidecar_text(".ranges").unwrap_or_default();
        let mut ranges = ranges(&text, inputs);
        let has_column =
            |(name, _): &(String, Interval)| position(&job.info.parameters, name).is_some();
        job.facts.periodic.extend(periodic(&text).take(limits::COLUMNS).filter(has_column));
        let mut priors = Self { has_inputs: inputs.is_some(), ..Self::default() };
        for (index, parameter) in job.info.parameters.iter_mut().enumerate() {
            parameter.bounds = ranges.remove(&parameter.name).unwrap_or_default();
            if parameter.bounds.width().is_some_and(|width| width <= 0.0) {
                (parameter.prior, parameter.bounds) = (None, Bounds::default());
            }
            priors.add(index, parameter, inputs.and_then(|ini| gaussian(ini, &parameter.name)));
        }
        let mut missing = Vec::new();
        for (name, bounds) in &ranges {
            let is_varied = match inputs {
                Some(inputs) => inputs.get("", &format!("param[{name}]")).is_some(),
                None => !BOUNDED_BUT_DERIVED.contains(&name.as_str()),
            };
            match (bounds.lower, bounds.width()) {
                (Some(value), Some(0.0)) if is_bookkeeping(name) => {
                    priors.constants.insert(name.clone(), value);
                }
                (Some(value), Some(0.0)) => {
                    job.info
                        .fixed
                        .push(FixedParameter { parameter: Parameter::derived(name), value });
                }
                (_, Some(_)) if is_varied => missing.push(name.as_str()),
                _ => {}
            }
        }
        job.require_columns(&missing);
        if let Some(inputs) = inputs {
            priors.add_combinations(job, inputs);
            priors.add_fixed(job, inputs);
            priors.are_all_known = MEASUREMENTS.iter().all(|key| number(inputs, key).is_none());
        }
        priors
    }

    fn add(&mut self, index: usize, parameter: &mut Parameter, gaussian: Option<(f64, f64)>) {
        if !parameter.is_sampled() {
            return;
        }
        if let Some((mean, sd)) = gaussian {
            let low = parameter.bounds.lower.map_or(f64::NEG_INFINITY, |x| (x - mean) / sd);
            let high = parameter.bounds.upper.map_or(f64::INFINITY, |x| (x - mean) / sd);
            // The lower tail keeps its precision where the upper would round to 1.
            let (low, high) = if low > 0.0 { (-high, -low) } else { (low, high) };
            let mass = normal_cdf(high) - normal_cdf(low);
            self.ln_normalisation -= LN_SQRT_TAU + libm::log(sd * mass);
            self.gaussians.push(Gaussian { terms: vec![(index, 1.0)], mean, sd });
            parameter.prior = Some(Prior::Gaussian { mean, sd });
        } else if let Some(width) = parameter.bounds.width() {
            self.ln_normalisation -= libm::log(width);
            parameter.prior = Some(Prior::Flat);
        }
    }

    /// CosmoMC can add the Gaussian of a fixed parameter to column 2, where it is only a constant.
    fn add_fixed(&mut self, job: &Job, inputs: &Ini) {
        if is_set(inputs, "include_fixed_parameter_priors") != Some(true) {
            return;
        }
        for FixedParameter { parameter, value } in &job.info.fixed {
            let Some((mean, sd)) = gaussian(inputs, &parameter.name) else { continue };
            let constant = Gaussian { terms: Vec::new(), mean: mean - value, sd };
            self.ln_normalisation += constant.half_chi2(|_| 0.0);
            self.gaussians.push(constant);
        }
    }

    fn add_combinations(&mut self, job: &mut Job, inputs: &Ini) {
        for (name, members) in bracketed(inputs, "linear_combination[").take(100) {
            let Some((mean, sd)) = gaussian(inputs, name) else { continue };
            let weights = inputs.numbers("", &format!("linear_combination_weights[{name}]"));
            let describe =
                |member| argument(&job.info, member).unwrap_or_else(|| whole_model(&job.info));
            let arguments: Vec<String> =
                members.split_whitespace().take(100).map(describe).collect();
            let identity = format!("{arguments:?} {weights:?} {mean} {sd}");
            extra_prior::factor(
                job,
                &format!("The prior on the linear combination {name}"),
                identity,
            );
            let mut gaussian = Gaussian { terms: Vec::new(), mean, sd };
            for (member, weight) in members.split_whitespace().zip(weights).take(100) {
                let fixed = job.info.fixed.iter().find(|fixed| fixed.parameter.name == member);
                gaussian.mean -= fixed.map_or(0.0, |fixed| weight * fixed.value);
                gaussian.terms.extend(position(&job.info.parameters, member).map(|i| (i, weight)));
            }
            self.gaussians.push(gaussian);
        }
    }

    /// Where the priors come from, in a sentence.
    pub fn origin(&self, job: &Job) -> &'static str {
        match (self.has_inputs, job.plan.sidecar(".ranges")) {
            (true, _) => "Flat and Gaussian priors are normalised from .inputparams and .ranges.",
            (false, Some(_)) => {
                "There is no .inputparams, so priors are taken as flat over .ranges."
            }
            (false, None) => "There is no .ranges or .inputparams, so the priors are unknown.",
        }
    }

    /// Half the χ² of the Gaussian priors, at these values of the parameters.
    pub fn half_chi2(&self, values: &[f64]) -> f64 {
        self.gaussians.iter().map(|own| own.half_chi2(|index| values[index])).sum()
    }

    /// Takes the Gaussian priors' χ²/2, which column 2 includes, back out of ln L.
    pub fn remove_gaussians_from_likelihood(&self, chain: &mut Chain) {
        for gaussian in &self.gaussians {
            for (row, ln_like) in chain.ln_like.iter_mut().flatten().enumerate() {
                let term = gaussian.half_chi2(|index| chain.columns[index][row]);
                *ln_like += if term.is_finite() { term } else { 0.0 };
            }
        }
    }
}

/// The name in the brackets, and the value, of each key such as `param[tau]`.
fn bracketed<'a>(inputs: &'a Ini, opening: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
    inputs.entries.iter().filter_map(move |(_, key, value)| {
        Some((key.strip_prefix(opening)?.strip_suffix(']')?, value.as_str()))
    })
}

fn gaussian(inputs: &Ini, name: &str) -> Option<(f64, f64)> {
    match inputs.numbers("", &format!("prior[{name}]"))[..] {
        [mean, sd, ..] if sd > 0.0 => Some((mean, sd)),
        _ => None,
    }
}

/// Bounds by name. They are equal for a fixed parameter.
fn ranges(text: &str, inputs: Option<&Ini>) -> BTreeMap<String, Bounds> {
    let mut ranges = BTreeMap::new();
    for (name, value) in
        inputs.iter().flat_map(|ini| bracketed(ini, "param[")).take(limits::COLUMNS)
    {
        let (lower, upper) = match numbers_in(value)[..] {
            [value] | [value, _, _, _, 0.0] => (value, value),
            [_, lower, upper, ..] => (lower, upper),
            _ => continue,
        };
        ranges.insert(name.to_owned(), Bounds::new(lower, upper));
    }
    for line in
        text.lines().filter(|line| !line.trim_start().starts_with('#')).take(limits::COLUMNS)
    {
        if let [name, lower, upper, ..] = line.split_whitespace().collect::<Vec<_>>()[..] {
            let [lower, upper] = [lower, upper].map(|end| parse_number(end).unwrap_or(f64::NAN));
            let name = name.trim_end_matches('*').to_owned();
            if ranges.get(&name).is_none_or(|input: &Bounds| input.width() != Some(0.0)) {
                ranges.insert(name, Bounds::new(lower, upper));
            }
        }
    }
    ranges
}

/// The turn of each parameter that `.ranges` marks as periodic.
fn periodic(text: &str) -> impl Iterator<Item = (String, Interval)> {
    text.lines().filter_map(|line| {
        let [name, lower, upper, flag] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            return None;
        };
        let turn = Interval::new(parse_number(lower)?, parse_number(upper)?)?;
        let is_periodic =
            ["t", "true", "periodic"].iter().any(|own| own.eq_ignore_ascii_case(flag));
        is_periodic.then(|| (name.trim_end_matches('*').to_owned(), turn))
    })
}

/// Where θ is sampled, CosmoMC and CAMB reject points whose H0 is outside a range.
pub fn note_hubble_cut(job: &mut Job, inputs: Option<&Ini>) {
    let parameter = |name| Some(&job.info.parameters[position(&job.info.parameters, name)?]);
    let is_sampled = |name| parameter(name).is_some_and(Parameter::is_sampled);
    // With no CosmoMC names beside it, a theta is any angle.
    let is_cosmological = parameter("omegabh2").is_some() || parameter("H0").is_some();
    if !(is_sampled("theta_MC_100") || (is_sampled("theta") && is_cosmological)) || is_sampled("H0")
    {
        return;
    }
    let range = match inputs {
        Some(inputs) => Some((
            number(inputs, "H0_min").unwrap_or(H0_RANGE.0),
            number(inputs, "H0_max").unwrap_or(H0_RANGE.1),
        )),
        None => parameter("H0").and_then(|own| own.bounds.lower.zip(own.bounds.upper)),
    };
    let mut others = Vec::new();
    if is_sampled("meffsterile") {
        others.extend(argument(&job.info, "meffsterile"));
    }
    if let Some(least) = inputs.and_then(|ini| number(ini, "use_min_zre")).filter(|&z| z > 0.0) {
        others.push(format!("zre > {least} {:?}", argument(&job.info, "tau")));
    }
    extra_prior::hubble_cut(job, range, &others);
}
