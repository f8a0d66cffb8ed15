//! Whether a parameter's posterior is mostly its prior, and so is no measurement.
//!
//! A density's width is here the exponential of its entropy: the length of a flat density's range,
//! and √(2πe) σ for a Gaussian. Unlike σ, it is small for narrow modes that lie far apart.

use super::{Analysis, Measure, Presence, Variable};
use crate::chain::{Prior, Samples};
use crate::marginals::{Coordinate, Marginal};
use crate::numeric::Moments;
use serde::{Deserialize, Serialize};
use std::f64::consts::{E, FRAC_1_SQRT_2, TAU};

/// A posterior of this share of its prior's width has half of its precision from the prior.
const DOMINATED_WIDTH: f64 = FRAC_1_SQRT_2;

/// This share is enough where σ is as large as that: a peak on a plateau, but not two narrow modes.
const SPREAD_WIDTH: f64 = 0.5;

/// The entropy is a mean over this many quantiles.
const QUANTILES: u32 = 40;

/// With no prior stated, a posterior is flat if its width is this share of its samples' range, which
/// for a Gaussian is about 0.6, and its density at these quantiles is this share of a flat one's,
/// which for a Gaussian is 0.43.
const FLAT_WIDTH: f64 = 0.85;
const FLAT_EDGES: [f64; 2] = [0.05, 0.95];
const FLAT_HEIGHT: f64 = 0.65;

/// A derived parameter is little more than a sampled one in other units when that explains this
/// share of its variance.
const INHERITED_VARIANCE: f64 = 0.8;

/// An average is prior-dominated when such models hold more of it than a 68% interval leaves out.
const DOMINATED_SHARE: f64 = 0.32;

impl Analysis {
    /// Whether the prior sets a parameter's posterior in one model; false until that is known.
    pub(crate) fn is_prior_dominated(&self, variable: &Variable, model: usize) -> bool {
        let Presence::Column { run, id, sampled, bounds } = variable.presence[model] else {
            return false;
        };
        let marginal = self.marginal(variable, model).filter(|own| own.spread().is_some());
        let Some((entry, marginal)) = self.entry(run).zip(marginal) else { return false };
        let own = entry.info.parameters.get(id.index);
        let is_log = own.is_some_and(|own| entry.facts.log_uniform.contains(&own.name));
        let coordinate = if is_log { Coordinate::Log } else { Coordinate::Linear };
        let flat = bounds
            .upper
            .zip(bounds.lower)
            .map(|(to, from)| coordinate.at(to) - coordinate.at(from));
        let gaussian = match own.and_then(|own| own.prior.as_ref()) {
            Some(Prior::Gaussian { sd, .. }) => Some((TAU * E).sqrt() * sd * id.scale),
            _ => None,
        };
        let is_dominated = match flat.into_iter().chain(gaussian).reduce(f64::min) {
            Some(prior) => {
                let share = width(marginal, coordinate) / prior;
                let is_spread = gaussian.is_none()
                    && !is_log
                    && marginal.sd() > DOMINATED_WIDTH * flat_sd(prior);
                share > if is_spread { SPREAD_WIDTH } else { DOMINATED_WIDTH }
            }
            None => is_flat(marginal),
        };
        let inherited = || {
            let sources = self.measure(run, &FilledPriors).filter(|own| !own.is_empty())?;
            self.measure(run, &Inherited(id.index, sources))
        };
        is_dominated || (!sampled && inherited().is_some_and(|own| own > INHERITED_VARIANCE))
    }

    /// The same for its average, by these weights, over the models in which it varies.
    pub(crate) fn is_average_prior_dominated(&self, variable: &Variable, weights: &[f64]) -> bool {
        let varying = (0..weights.len())
            .filter(|&model| weights[model] > 0.0 && variable.presence[model].column().is_some());
        let dominated = varying.clone().filter(|&model| self.is_prior_dominated(variable, model));
        dominated.map(|model| weights[model]).sum::<f64>()
            > DOMINATED_SHARE * varying.map(|model| weights[model]).sum::<f64>()
    }
}

fn flat_sd(range: f64) -> f64 {
    range / 12.0_f64.sqrt()
}

fn width(marginal: &Marginal, coordinate: Coordinate) -> f64 {
    let ln_density = |step: u32| {
        let x = marginal.quantile((f64::from(step) + 0.5) / f64::from(QUANTILES));
        libm::log(marginal.density_at(x) * coordinate.jacobian(x))
    };
    // A far tail may lie beyond the density's grid.
    let terms: Vec<f64> = (0..QUANTILES).map(ln_density).filter(|term| term.is_finite()).collect();
    libm::exp(-terms.iter().sum::<f64>() / terms.len() as f64)
}

fn is_flat(marginal: &Marginal) -> bool {
    let width = width(marginal, Coordinate::Linear);
    width > FLAT_WIDTH * (marginal.quantile(1.0) - marginal.quantile(0.0))
        && FLAT_EDGES
            .iter()
            .all(|&p| marginal.density_at(marginal.quantile(p)) * width > FLAT_HEIGHT)
}

/// The columns of the sampled parameters that are spread over their flat priors.
#[derive(Serialize, Deserialize)]
pub(super) struct FilledPriors;

impl Measure for FilledPriors {
    const NAME: &'static str = "filled-priors";
    type Output = Vec<usize>;

    fn take(&self, samples: &Samples) -> Option<Vec<usize>> {
        let is_filled = |&index: &usize| {
            let parameter = &samples.parameters[index];
            let range = parameter.bounds.width().filter(|_| parameter.prior == Some(Prior::Flat));
            let sd = || Moments::of(&samples.column(index), &samples.weight).sd;
            range.is_some_and(|range| sd() > DOMINATED_WIDTH * flat_sd(range))
        };
        Some((0..samples.parameters.len()).filter(is_filled).collect())
    }
}

/// The greatest share of a column's variance that one of some others explains. The sound horizon
/// follows h in this way, where that is unconstrained.
#[derive(Serialize, Deserialize)]
pub(super) struct Inherited(usize, Vec<usize>);

impl Measure for Inherited {
    const NAME: &'static str = "inherited-variance";
    type Output = f64;

    fn take(&self, samples: &Samples) -> Option<f64> {
        let standardised = |index: usize| {
            let values = (index < samples.parameters.len()).then(|| samples.column(index))?;
            let Moments { mean, sd } = Moments::of(&values, &samples.weight);
            Some(values.into_iter().map(move |x| (x - mean) / sd))
        };
        let total: f64 = samples.weight.iter().sum();
        let own = standardised(self.0)?.zip(&samples.weight);
        let own: Vec<f64> = own.map(|(x, weight)| x * weight / total).collect();
        let correlation =
            |other| Some(standardised(other)?.zip(&own).map(|(x, y)| x * y).sum::<f64>());
        Some(
            self.1
                .iter()
                .copied()
                .filter_map(correlation)
                .fold(0.0, |most, r| f64::max(most, r * r)),
        )
    }
}
