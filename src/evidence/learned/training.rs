//! Fits a mixture to rows whose posterior density is known.
//!
//! With r = φ/(Lπ), the loss is -mean(ln r) + t ln mean(r). The first term alone is maximum
//! likelihood. The second is constant in expectation, but cancels the first's sampling noise, so
//! that a family which holds the posterior finds it almost exactly, however correlated the rows.
//! It also frees the fit from the pull of walls and cuts. But it cannot see mass that φ puts
//! where there are no rows, so the trust t stays below 1, and well below while the fit is poor.

use super::SEED;
use super::affine::{self, Affine};
use super::lanes::{self, Cloud, Pack, Total, ZERO, accumulate, splat};
use super::minimise::{Effort, minimise};
use super::mixture::{Component, Mixture, share_out};
use super::shape::{Prepared, Shape};
use crate::numeric::Random;
use std::mem::take;

const LEAST_TRUST: f64 = 0.3;
const MOST_TRUST: f64 = 0.97;
/// Each round's relative length, and the factor by which the round before must have cut the
/// variance of ln r for it to be worth running.
const ROUNDS: [(f64, f64); 6] =
    [(0.6, 1.0), (1.0, 0.9), (1.2, 0.7), (1.2, 0.6), (1.2, 0.4), (1.2, 0.3)];
/// The curvature along each parameter is estimated from this many groups of rows.
const GROUPS: usize = 32;
/// Beyond this ln r, the loss grows only linearly, so that no row can overflow it.
const STEEPEST: f32 = 2.0;

/// Rows to fit to, or to test a fit on.
pub(super) struct Rows {
    pub latent: Cloud,
    /// The same rows, only whitened.
    pub white: Cloud,
    /// They sum to 1.
    pub weights: Vec<Pack>,
    /// The log posterior density over the latent coordinates, up to a constant.
    pub ln_target: Vec<Pack>,
}

impl Rows {
    /// ln r on each row, measured from its mean.
    pub fn ln_ratios(&self, ln_density: &[Pack]) -> (Vec<Pack>, f64) {
        let ratios = lanes::zip(ln_density, &self.ln_target, |phi, target| {
            (phi - target).max(lanes::all(-1e4))
        });
        let mean = lanes::sum(&lanes::zip(&ratios, &self.weights, |ratio, weight| ratio * weight));
        (ratios.iter().map(|&ratio| ratio - splat(mean)).collect(), mean)
    }
}

/// Improves every parameter of `mixture`, in rounds of about `evaluations` passes over the rows.
/// Each round sets the trust and the parameters' scales anew.
pub(super) fn train(mixture: &mut Mixture, rows: &Rows, evaluations: usize) {
    let mut previous = f64::INFINITY;
    for (length, required_fall) in ROUNDS {
        let (ln_ratios, level) = rows.ln_ratios(&mixture.evaluate(&rows.latent).ln_density);
        let square = |ln_ratio: Pack, w: Pack| w * (ln_ratio * ln_ratio).min(lanes::all(25.0));
        let misfit = lanes::sum(&lanes::zip(&ln_ratios, &rows.weights, square));
        // Where passes are cheap, any steady progress is worth following.
        let required_fall = if evaluations > 40 { required_fall.max(0.85) } else { required_fall };
        if misfit < 0.003 || (misfit > required_fall * previous && misfit < 15.0) {
            break;
        }
        previous = misfit;
        let trust = (1.0 / (1.0 + 0.4 * misfit)).clamp(LEAST_TRUST, MOST_TRUST);
        let effort =
            Effort { evaluations: (length * evaluations as f64) as usize, tolerance: 1e-3 };
        one_round(mixture, &Loss::new(&mixture.clone(), rows, trust), level, effort);
    }
}

fn one_round(mixture: &mut Mixture, loss: &Loss, level: f64, effort: Effort) {
    let mut parameters = Vec::new();
    for component in &mixture.components {
        parameters.extend(Affine::identity(mixture.dimension()).entries);
        parameters.extend(&component.shape.parameters);
        parameters.push(libm::log(component.weight));
    }
    parameters.push(level);
    // A lone normal's parameters are on one scale already.
    let plain = mixture.components.len() == 1 && !mixture.is_flexible();
    let softness = if plain { Vec::new() } else { loss.softness(&parameters) };
    minimise(&mut parameters, &softness, effort, &mut |at, gradient| loss.at(at, gradient));
    let mut fitted = loss.components(&parameters);
    for (new, old) in fitted.iter_mut().zip(&mixture.components) {
        new.frame = new.frame.after(&old.frame);
    }
    mixture.components = fitted;
}

/// The loss as a function of, for each component, a correction to its frame, its shape's
/// parameters and its log weight; and last of c, which stands in for ln mean(r).
struct Loss<'a> {
    start: &'a Mixture,
    rows: &'a Rows,
    trust: f64,
    /// The rows in each component's starting frame, where the parameters are nearly independent.
    framed: Vec<Cloud>,
    ln_frame_slopes: Vec<f64>,
}

impl<'a> Loss<'a> {
    fn new(start: &'a Mixture, rows: &'a Rows, trust: f64) -> Self {
        let components = || start.components.iter();
        let framed = components().map(|c| c.frame.map(&rows.latent)).collect();
        let ln_frame_slopes = components().map(|c| c.ln_factor() - libm::log(c.weight)).collect();
        Self { start, rows, trust, framed, ln_frame_slopes }
    }

    /// The components that `parameters` stand for, with the corrections as their frames.
    fn components(&self, mut parameters: &[f64]) -> Vec<Component> {
        let mut next = |count: usize| parameters.split_off(..count).unwrap_or_default().to_vec();
        let read = |old: &Component| {
            let frame =
                Affine { dimension: old.frame.dimension, entries: next(old.frame.entries.len()) };
            let shape = Shape { parameters: next(old.shape.parameters.len()), ..old.shape };
            Component { frame, shape, weight: libm::exp(next(1)[0]) }
        };
        let mut components: Vec<Component> = self.start.components.iter().map(read).collect();
        let total: f64 = components.iter().map(|component| component.weight).sum();
        components.iter_mut().for_each(|component| component.weight /= total);
        components
    }

    fn at(&self, parameters: &[f64], gradient: &mut [f64]) -> f64 {
        let level = parameters[parameters.len() - 1];
        let Some(mut workings) = self.workings(parameters) else { return f64::INFINITY };
        let mut loss = -(1.0 - self.trust) * level;
        for (pack, (&weight, &ln_target)) in
            self.rows.weights.iter().zip(&self.rows.ln_target).enumerate()
        {
            self.visit(&mut workings, pack, &mut |ln_density| {
                let ln_ratio = ln_density - ln_target - splat(level);
                let capped = ln_ratio.min(lanes::all(STEEPEST));
                let slope = lanes::exp(capped) * splat(self.trust);
                loss += lanes::total(weight * (slope * (ln_ratio - capped + 1.0) - ln_ratio));
                weight * (slope - 1.0)
            });
        }
        let factors = take_gradient(&mut workings, gradient);
        gradient[parameters.len() - 1] = self.trust - 1.0 - factors;
        loss
    }

    /// The inverse of each parameter's Fisher information. The gradient of a group of rows with
    /// random signs has that information as its variance.
    fn softness(&self, parameters: &[f64]) -> Vec<f64> {
        let Some(mut workings) = self.workings(parameters) else { return Vec::new() };
        let mut random = Random::new(SEED);
        let mut gradient = vec![0.0; parameters.len() - 1];
        let mut information = vec![0.0; gradient.len()];
        for group in 0..GROUPS {
            for (pack, weight) in self.rows.weights.iter().enumerate().skip(group).step_by(GROUPS) {
                let signs = lanes::pack(|_| 2.0 * random.below(2) as f64 - 1.0);
                self.visit(&mut workings, pack, &mut |_| signs * weight.sqrt());
            }
            take_gradient(&mut workings, &mut gradient);
            information.iter_mut().zip(&gradient).for_each(|(sum, slope)| *sum += slope * slope);
        }
        information.iter().map(|information| 1.0 / (information + 0.03)).collect()
    }

    fn workings(&self, parameters: &[f64]) -> Option<Vec<Working>> {
        let components = self.components(parameters);
        components
            .iter()
            .zip(&self.ln_frame_slopes)
            .map(|(c, &slope)| Working::new(c, slope))
            .collect()
    }

    /// Evaluates ln φ on one pack of rows, and sums its gradient times `factor(ln φ)`.
    fn visit(&self, workings: &mut [Working], pack: usize, factor: &mut dyn FnMut(Pack) -> Pack) {
        let d = self.start.dimension();
        let point = |k: usize| &self.framed[k].values[pack * d..][..d];
        let ln_density = |(k, working): (usize, &mut Working)| working.ln_density(point(k));
        let mut parts: Vec<Pack> = workings.iter_mut().enumerate().map(ln_density).collect();
        let factor = factor(share_out(&mut parts));
        for (k, working) in workings.iter_mut().enumerate() {
            working.add_gradient(point(k), factor * parts[k]);
        }
    }
}

/// Moves the summed gradient out of `workings`, and returns the sum of the factors.
fn take_gradient(workings: &mut [Working], mut gradient: &mut [f64]) -> f64 {
    let factors: f64 = workings.iter().map(|working| working.factors.value()).sum();
    for working in workings {
        let (own, later) = gradient.split_at_mut(working.size + 1);
        own[working.size] = working.factors.value() - working.weight * factors;
        working.take_gradient(&mut own[..working.size]);
        gradient = later;
    }
    factors
}

/// One component during one pass over the rows.
struct Working {
    weight: f64,
    /// The number of parameters of its frame and shape.
    size: usize,
    frame: Vec<f32>,
    inverse: Affine,
    shape: Prepared,
    ln_constant: Pack,
    y: Vec<Pack>,
    by_y: Vec<Pack>,
    by_frame: Vec<Total>,
    factors: Total,
}

impl Working {
    fn new(component: &Component, ln_frame_slope: f64) -> Option<Self> {
        let (inverse, ln_slope) = component.frame.inverse()?;
        let shape = component.shape.prepared();
        Some(Self {
            weight: component.weight,
            size: component.frame.entries.len() + component.shape.parameters.len(),
            by_y: vec![ZERO; inverse.dimension],
            frame: lanes::narrow(&component.frame.entries),
            ln_constant: splat(
                libm::log(component.weight) + ln_frame_slope + ln_slope + shape.ln_constant,
            ),
            y: vec![ZERO; inverse.dimension],
            by_frame: vec![Total::default(); inverse.entries.len()],
            factors: Total::default(),
            inverse,
            shape,
        })
    }

    fn ln_density(&mut self, point: &[Pack]) -> Pack {
        affine::apply(&self.frame, point, &mut self.y);
        self.shape.ln_density(&self.y) + self.ln_constant
    }

    fn add_gradient(&mut self, point: &[Pack], factor: Pack) {
        self.factors.add(factor);
        self.shape.add_gradient(&self.y, factor, &mut self.by_y);
        for (row, &by) in self.by_frame.chunks_exact_mut(point.len() + 1).zip(&self.by_y) {
            accumulate(row, by, point);
            row[point.len()].add(by);
        }
    }

    fn take_gradient(&mut self, gradient: &mut [f64]) {
        let (d, factors) = (self.y.len(), take(&mut self.factors).value());
        let (by_frame, by_shape) = gradient.split_at_mut(self.by_frame.len());
        for (k, (by, total)) in by_frame.iter_mut().zip(&mut self.by_frame).enumerate() {
            let (i, j) = (k / (d + 1), k % (d + 1));
            // The gradient of ln |det A| is the transpose of A⁻¹.
            *by = take(total).value() + if j < d { factors * self.inverse.at(j, i) } else { 0.0 };
        }
        self.shape.take_gradient(factors, by_shape);
    }
}
