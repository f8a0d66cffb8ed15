//! A CosmoMC run's priors, from `.ranges` and `.inputparams`.

use super::position;
use crate::chain::{Bounds, CaveatKind, Chain, FixedParameter, Parameter, Prior};
use crate::formats::limits;
use crate::formats::text::{Ini, numbers_in, parse_number};
use crate::formats::toolkit::job::Job;
use crate::numeric::{LN_SQRT_TAU, normal_cdf};
use std::collections::BTreeMap;

/// Derived parameters that CosmoMC writes two bounds for.
const BOUNDED_BUT_DERIVED: [&str; 2] = ["H0", "zrei"];
/// Parameters that change H0 at a given θ, and so the share of the prior that the cut on H0 takes.
const BACKGROUND: [&str; 6] = ["omegak", "mnu", "w", "wa", "nnu", "meffsterile"];

/// A Gaussian prior on a weighted sum of parameters.
struct Gaussian {
    terms: Vec<(usize, f64)>,
    mean: f64,
    sd: f64,
}

#[derive(Default)]
pub struct Priors {
    /// What column 2 lacks of the logarithm of the normalised prior.
    pub ln_normalisation: f64,
    gaussians: Vec<Gaussian>,
}

impl Priors {
    /// Also gives the run's parameters their bounds and priors, and finds the fixed ones.
    pub fn read(job: &mut Job, inputs: Option<&Ini>) -> Self {
        let mut ranges = ranges(&job.sidecar_text(".ranges").unwrap_or_default(), inputs);
        let mut priors = Self::default();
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
            note_hidden_cuts(job, inputs);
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

    fn add_combinations(&mut self, job: &mut Job, inputs: &Ini) {
        for (name, members) in bracketed(inputs, "linear_combination[").take(100) {
            let Some((mean, sd)) = gaussian(inputs, name) else { continue };
            let weights = inputs.numbers("", &format!("linear_combination_weights[{name}]"));
            let message = format!(
                "The prior on the linear combination {name} is not normalised, so ln Z is off by a \
                 constant. It cancels between models that share that prior unchanged."
            );
            let identity = format!("{members} {weights:?} {mean} {sd}");
            job.caveat(CaveatKind::ExtraPrior(identity), message);
            let mut gaussian = Gaussian { terms: Vec::new(), mean, sd };
            for (member, weight) in members.split_whitespace().zip(weights).take(100) {
                let fixed = job.info.fixed.iter().find(|fixed| fixed.parameter.name == member);
                gaussian.mean -= fixed.map_or(0.0, |fixed| weight * fixed.value);
                gaussian.terms.extend(position(&job.info.parameters, member).map(|i| (i, weight)));
            }
            self.gaussians.push(gaussian);
        }
    }

    pub fn explain(&self, job: &mut Job, has_inputs: bool) {
        job.explain(match (has_inputs, job.plan.sidecar(".ranges")) {
            (true, _) => "Flat and Gaussian priors are normalised from .inputparams and .ranges.",
            (false, Some(_)) => {
                "There is no .inputparams, so priors are taken as flat over .ranges."
            }
            (false, None) => "There is no .ranges or .inputparams, so the priors are unknown.",
        });
    }

    /// Takes the Gaussian priors' χ²/2, which column 2 includes, back out of ln L.
    pub fn remove_gaussians_from_likelihood(&self, chain: &mut Chain) {
        for Gaussian { terms, mean, sd } in &self.gaussians {
            for (row, ln_like) in chain.ln_like.iter_mut().flatten().enumerate() {
                let sum: f64 =
                    terms.iter().map(|&(i, weight)| weight * chain.columns[i][row]).sum();
                let z = (sum - mean) / sd;
                *ln_like += if (z * z).is_finite() { z * z / 2.0 } else { 0.0 };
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

fn note_hidden_cuts(job: &mut Job, inputs: &Ini) {
    let is_sampled =
        |name: &&str| job.info.parameters.iter().any(|p| p.name == *name && p.is_sampled());
    if !is_sampled(&"theta") {
        return;
    }
    let cuts = [("H0_min", 40.0), ("H0_max", 100.0), ("use_min_zre", 0.0)];
    let [low, high, zre] =
        cuts.map(|(key, default)| *inputs.numbers("", key).first().unwrap_or(&default));
    let background: Vec<&str> = BACKGROUND.into_iter().filter(is_sampled).collect();
    let message = format!(
        "CosmoMC rejects points with H0 outside {low} to {high} without renormalising the prior, so \
         ln Z is too low by a constant. It cancels only between models with the same expansion history."
    );
    job.caveat(CaveatKind::ExtraPrior(format!("H0 {low} {high} {zre} {background:?}")), message);
}
