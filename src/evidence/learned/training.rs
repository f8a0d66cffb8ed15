//! Fits a mixture to rows whose posterior density is known.
//!
//! With r = φ/(Lπ), the loss is -mean(ln r) + t ln mean(r). The first term alone is maximum
//! likelihood. The second is a control variate: it cancels the first's sampling noise, so
//! that a family which holds the posterior finds it almost exactly, however correlated the rows.
//! It also frees the fit from the pull of walls and cuts. But it cannot see mass that φ puts
//! where there are no rows, so the coefficient t stays below 1, and well below while the fit is poor.

use super::SEED;
use super::affine::{self, Affine};
use super::coordinates::{Mapped, quantised};
use super::flow::{Flow, Prepared};
use super::lanes::{self, Pack, Points, Total, ZERO, accumulate, splat};
use super::minimise::{Effort, minimise};
use super::mixture::{Component, Mixture, softmax};
use crate::numeric::Random;
use std::mem::take;

/// The control variate's coefficient is t = 1/(1 + [`CONTROL_FALL`] × the variance of ln r), held
/// within these bounds. Empirical.
const LEAST_CONTROL: f64 = 0.3;
const MOST_CONTROL: f64 = 0.97;
const CONTROL_FALL: f64 = 0.4;
/// In that variance a row counts for at most this, so that a few outliers do not set it.
const LARGEST_SQUARE: f32 = 25.0;
/// Training ends below the first variance, and goes on above the second however slowly it falls.
const CONVERGED_VARIANCE: f64 = 0.003;
const UNFITTED_VARIANCE: f64 = 15.0;
/// A lone normal that does not gain this factor in a round is of the wrong form.
const NORMAL_FALL: f64 = 0.6;
/// With more passes than this to a round they are cheap, and this fall is enough for another.
const MANY_PASSES: usize = 40;
const STEADY_FALL: f64 = 0.85;
/// A fall in the loss, in nats a row, that changes the terms' variance by too little to matter.
const TOLERANCE: f64 = 1e-3;
/// Added to each Fisher information, which bounds the step of a parameter that the rows leave free.
const DAMPING: f64 = 0.03;
/// ln r is held above this, so that a row where φ vanishes leaves the mean finite.
const LEAST_LN_RATIO: f32 = -1e4;
/// Each round's relative length, and the factor by which the round before must have cut the
/// variance of ln r for it to be worth running.
const ROUNDS: [(f64, f64); 6] =
    [(0.6, 1.0), (1.0, 0.9), (1.2, 0.7), (1.2, 0.6), (1.2, 0.4), (1.2, 0.3)];
/// Setting up a round takes as long as this many passes, and it needs this many more to gain anything.
const ROUND_OVERHEAD: usize = 2;
const LEAST_ROUND: usize = 3;
/// The curvature along each parameter is estimated from this many groups of rows.
const GROUPS: usize = 32;
/// Beyond this ln r, the loss grows only linearly, so that no row can overflow it.
const LINEAR_FROM: f32 = 2.0;

/// A row belongs to no component if its |z|² is above 2d + this in all of them, which a normal
/// passes under once in a million.
const OUTLIER_OFFSET: f64 = 30.0;

/// Rows to fit to, or to test a fit on.
#[derive(Clone)]
pub(super) struct Rows {
    pub latent: Points,

    /// They sum to 1.
    pub weights: Vec<Pack>,
    /// The log posterior density over the latent coordinates, up to a constant.
    pub ln_target: Vec<Pack>,
}

impl Rows {
    /// Rows outside the box, or without a finite score, get no weight.
    pub fn new(mapped: Mapped, shares: &[f64], scores: &[f64]) -> Self {
        let row = |((score, ln_jacobian), &share): ((&f64, &f64), &f64)| {
            let ln_target = quantised(score - ln_jacobian);
            if ln_target.is_finite() { (share, ln_target) } else { (0.0, 0.0) }
        };
        let (weights, ln_target) =
            scores.iter().zip(&mapped.ln_jacobian).zip(shares).map(row).unzip();
        let [weights, ln_target] =
            [weights, ln_target].map(|column: Vec<f64>| lanes::packed(&column));
        Self { latent: mapped.latent, weights: lanes::normalised(&weights), ln_target }
    }

    /// With no weight on rows far from all of several components: they would only stretch the nearest.
    pub fn without_outliers(&self, mixture: &Mixture) -> Self {
        if mixture.components.len() == 1 {
            return self.clone();
        }
        let limit = splat(2.0 * self.latent.dimension as f64 + OUTLIER_OFFSET);
        let radii = mixture.evaluate(&self.latent).radius_squared;
        let weights = lanes::zip(&self.weights, &radii, |w, r2| r2.simd_le(limit).select(w, ZERO));
        Self { weights: lanes::normalised(&weights), ..self.clone() }
    }

    /// ln r on each row, measured from its mean.
    fn ln_ratios(&self, ln_density: &[Pack]) -> (Vec<Pack>, f64) {
        let ratios = lanes::zip(ln_density, &self.ln_target, |phi, target| {
            (phi - target).max(lanes::all(LEAST_LN_RATIO))
        });
        let mean = lanes::mean(&ratios, &self.weights);
        (ratios.iter().map(|&ratio| ratio - splat(mean)).collect(), mean)
    }
}

/// Improves every parameter of `mixture`, in rounds of about `evaluations` passes over the rows.
/// Each round sets t and the parameters' scales anew. Returns the passes made, at most about `most`.
pub(super) fn train(mixture: &mut Mixture, rows: &Rows, evaluations: usize, most: usize) -> usize {
    let (mut previous, mut passes) = (f64::INFINITY, 0);
    for (length, required_fall) in ROUNDS {
        if passes + ROUND_OVERHEAD + LEAST_ROUND > most {
            break;
        }
        let (ln_ratios, level) = rows.ln_ratios(&mixture.evaluate(&rows.latent).ln_density);
        let square =
            |ln_ratio: Pack, w: Pack| w * (ln_ratio * ln_ratio).min(lanes::all(LARGEST_SQUARE));
        let variance = lanes::sum(&lanes::zip(&ln_ratios, &rows.weights, square));
        let required_fall = match mixture.is_normal() {
            true => NORMAL_FALL,
            false if variance >= UNFITTED_VARIANCE => f64::INFINITY,
            false if evaluations > MANY_PASSES => required_fall.max(STEADY_FALL),
            false => required_fall,
        };
        if variance < CONVERGED_VARIANCE || variance > required_fall * previous {
            break;
        }
        previous = variance;
        let control = (1.0 / (1.0 + CONTROL_FALL * variance)).clamp(LEAST_CONTROL, MOST_CONTROL);
        passes += ROUND_OVERHEAD;
        let evaluations = ((length * evaluations as f64) as usize).min(most - passes);
        let effort = Effort { evaluations, tolerance: TOLERANCE };
        passes += one_round(mixture, &Loss::new(&mixture.clone(), rows, control), level, effort);
    }
    passes
}

/// The parameters of [`Loss`] that leave `mixture` as it is.
fn starting_parameters(mixture: &Mixture, level: f64) -> Vec<f64> {
    let mut parameters = Vec::new();
    for component in &mixture.components {
        parameters.extend(Affine::identity(mixture.dimension()).matrix);
        parameters.extend(&component.flow.parameters);
        parameters.push(libm::log(component.weight));
    }
    parameters.push(level);
    parameters
}

fn one_round(mixture: &mut Mixture, loss: &Loss, level: f64, effort: Effort) -> usize {
    let mut parameters = starting_parameters(mixture, level);
    // A lone normal's parameters are on one scale already.
    let preconditioner =
        if mixture.is_normal() { Vec::new() } else { loss.preconditioner(&parameters) };
    let mut passes = 0;
    minimise(&mut parameters, &preconditioner, effort, |at, gradient| {
        passes += 1;
        loss.at(at, gradient)
    });
    let mut fitted = loss.components(&parameters);
    for (new, old) in fitted.iter_mut().zip(&mixture.components) {
        new.frame = new.frame.after(&old.frame);
    }
    mixture.components = fitted;
    passes
}

/// The loss as a function of, for each component, a correction to its frame, its flow's
/// parameters and its log weight; and last of c, which stands in for ln mean(r).
struct Loss<'a> {
    start: &'a Mixture,
    rows: &'a Rows,
    control: f64,
    /// The rows in each component's starting frame, where the parameters are nearly independent.
    framed: Vec<Points>,
    ln_frame_slopes: Vec<f64>,
}

impl<'a> Loss<'a> {
    fn new(start: &'a Mixture, rows: &'a Rows, control: f64) -> Self {
        let components = || start.components.iter();
        let framed = components().map(|c| c.frame.map(&rows.latent)).collect();
        let ln_frame_slopes = components().map(|c| c.ln_factor() - libm::log(c.weight)).collect();
        Self { start, rows, control, framed, ln_frame_slopes }
    }

    /// The components that `parameters` stand for, with the corrections as their frames.
    fn components(&self, mut parameters: &[f64]) -> Vec<Component> {
        let mut next = |count: usize| parameters.split_off(..count).unwrap_or_default().to_vec();
        let read = |old: &Component| {
            let (d, entries) = (old.frame.dimension(), next(old.frame.matrix.len()));
            let frame = Affine::from_fn(d, |i, j| entries[i * (d + 1) + j]);
            let flow = Flow { parameters: next(old.flow.parameters.len()), ..old.flow };
            Component { frame, flow, weight: libm::exp(next(1)[0]) }
        };
        let mut components: Vec<Component> = self.start.components.iter().map(read).collect();
        let total: f64 = components.iter().map(|component| component.weight).sum();
        components.iter_mut().for_each(|component| component.weight /= total);
        components
    }

    fn at(&self, parameters: &[f64], gradient: &mut [f64]) -> f64 {
        let level = parameters[parameters.len() - 1];
        let Some(mut passes) = self.passes(parameters) else { return f64::INFINITY };
        let mut loss = -(1.0 - self.control) * level;
        for (pack, (&weight, &ln_target)) in
            self.rows.weights.iter().zip(&self.rows.ln_target).enumerate()
        {
            self.visit(&mut passes, pack, |ln_density| {
                let ln_ratio = ln_density - ln_target - splat(level);
                let capped = ln_ratio.min(lanes::all(LINEAR_FROM));
                let slope = lanes::exp(capped) * splat(self.control);
                loss += lanes::total(weight * (slope * (ln_ratio - capped + 1.0) - ln_ratio));
                weight * (slope - 1.0)
            });
        }
        let factors = take_gradient(&mut passes, gradient);
        gradient[parameters.len() - 1] = self.control - 1.0 - factors;
        loss
    }

    /// The inverse of each parameter's Fisher information. The gradient of a group of rows with
    /// random signs has that information as its variance.
    fn preconditioner(&self, parameters: &[f64]) -> Vec<f64> {
        let Some(mut passes) = self.passes(parameters) else { return Vec::new() };
        let mut random = Random::new(SEED);
        let mut gradient = vec![0.0; parameters.len() - 1];
        let mut information = vec![0.0; gradient.len()];
        for group in 0..GROUPS {
            for (pack, weight) in self.rows.weights.iter().enumerate().skip(group).step_by(GROUPS) {
                let signs = lanes::pack(|_| 2.0 * random.below(2) as f64 - 1.0);
                self.visit(&mut passes, pack, |_| signs * weight.sqrt());
            }
            take_gradient(&mut passes, &mut gradient);
            information.iter_mut().zip(&gradient).for_each(|(sum, slope)| *sum += slope * slope);
        }
        information.iter().map(|information| 1.0 / (information + DAMPING)).collect()
    }

    fn passes(&self, parameters: &[f64]) -> Option<Vec<Pass>> {
        let components = self.components(parameters);
        components
            .iter()
            .zip(&self.ln_frame_slopes)
            .map(|(c, &slope)| Pass::new(c, slope))
            .collect()
    }

    /// Evaluates ln φ on one pack of rows, and sums its gradient times `factor(ln φ)`.
    fn visit(&self, passes: &mut [Pass], pack: usize, factor: impl FnOnce(Pack) -> Pack) {
        let d = self.start.dimension();
        let point = |k: usize| &self.framed[k].values[pack * d..][..d];
        let ln_density = |(k, pass): (usize, &mut Pass)| pass.ln_density(point(k));
        let mut parts: Vec<Pack> = passes.iter_mut().enumerate().map(ln_density).collect();
        let factor = factor(softmax(&mut parts));
        for (k, pass) in passes.iter_mut().enumerate() {
            pass.add_gradient(point(k), factor * parts[k]);
        }
    }
}

/// Moves the summed gradient out of `passes`, and returns the sum of the factors.
fn take_gradient(passes: &mut [Pass], mut gradient: &mut [f64]) -> f64 {
    let factors: f64 = passes.iter().map(|pass| pass.factors.value()).sum();
    for pass in passes {
        let (own, later) = gradient.split_at_mut(pass.size + 1);
        own[pass.size] = pass.factors.value() - pass.weight * factors;
        pass.take_gradient(&mut own[..pass.size]);
        gradient = later;
    }
    factors
}

/// One component during one pass over the rows.
struct Pass {
    weight: f64,
    /// The number of parameters of its frame and flow.
    size: usize,
    frame: Vec<f32>,
    inverse: Affine,
    flow: Prepared,
    ln_constant: Pack,
    y: Vec<Pack>,
    by_y: Vec<Pack>,
    by_frame: Vec<Total>,
    factors: Total,
}

impl Pass {
    fn new(component: &Component, ln_frame_slope: f64) -> Option<Self> {
        let (inverse, ln_slope) = component.frame.inverse()?;
        let flow = component.flow.prepared();
        Some(Self {
            weight: component.weight,
            size: component.frame.matrix.len() + component.flow.parameters.len(),
            by_y: vec![ZERO; inverse.dimension()],
            frame: component.frame.narrowed(),
            ln_constant: splat(
                libm::log(component.weight) + ln_frame_slope + ln_slope + flow.ln_constant,
            ),
            y: vec![ZERO; inverse.dimension()],
            by_frame: vec![Total::default(); inverse.matrix.len()],
            factors: Total::default(),
            inverse,
            flow,
        })
    }

    fn ln_density(&mut self, point: &[Pack]) -> Pack {
        affine::apply(&self.frame, point, &mut self.y);
        self.flow.ln_density(&self.y) + self.ln_constant
    }

    fn add_gradient(&mut self, point: &[Pack], factor: Pack) {
        self.factors.add(factor);
        self.flow.add_gradient(&self.y, factor, &mut self.by_y);
        for (row, &by) in self.by_frame.chunks_exact_mut(point.len() + 1).zip(&self.by_y) {
            accumulate(row, by, point);
            row[point.len()].add(by);
        }
    }

    fn take_gradient(&mut self, gradient: &mut [f64]) {
        let (d, factors) = (self.y.len(), take(&mut self.factors).value());
        let (by_frame, by_flow) = gradient.split_at_mut(self.by_frame.len());
        for (k, (by, total)) in by_frame.iter_mut().zip(&mut self.by_frame).enumerate() {
            let (i, j) = (k / (d + 1), k % (d + 1));
            // The gradient of ln |det A| is the transpose of A⁻¹.
            *by = take(total).value() + if j < d { factors * self.inverse.at(j, i) } else { 0.0 };
        }
        self.flow.take_gradient(factors, by_flow);
    }
}

#[cfg(test)]
mod tests {
    use super::super::checks::{assert_gradient, normal_points};
    use super::*;

    /// Covers the frames, the weights, the level and every step of the flow.
    #[test]
    fn the_gradient_of_the_loss_matches_finite_differences() {
        let mut random = Random::new(1);
        let (latent, weights) = normal_points(3, &mut random);
        let ln_target = latent.packs().map(|x| lanes::norm_squared(x) * -0.5).collect();
        let rows = Rows { latent, weights, ln_target };
        for flow in [Flow::normal(3), Flow::student(3, 2, 8.0)] {
            let component =
                |weight| Component { weight, frame: Affine::identity(3), flow: flow.clone() };
            let mixture = Mixture { components: vec![component(0.3), component(0.7)] };
            let mut point = starting_parameters(&mixture, -3.0);
            point.iter_mut().for_each(|x| *x += 0.1 * random.normal());
            let loss = Loss::new(&mixture, &rows, 0.6);
            assert_gradient(&point, 3e-3, 1e-3, |at, gradient| loss.at(at, gradient));
        }
    }
}
