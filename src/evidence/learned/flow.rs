//! A normalised density in whitened coordinates y: a small normalising flow.
//!
//! With no parameters it is the standard normal. Otherwise it takes three steps:
//!
//! 1. vᵢ = (yᵢ - mᵢ) exp(-sᵢ), where mᵢ and sᵢ are linear in yⱼ and yⱼ² of the first few
//!    coordinates j < i, the *conditioners*. This straightens bananas and funnels.
//! 2. zᵢ = o + p vᵢ + q (h - 1) + g vᵢ/h, with h = √(1 + vᵢ²). This is monotonic, and takes
//!    out each coordinate's skew and kurtosis.
//! 3. z follows a Student's t, whose degrees of freedom ν are fitted too.

use super::lanes::{self, ONE, Pack, Total, ZERO, accumulate, combine, norm_squared, splat};
use crate::numeric::{LN_SQRT_TAU, Random};

/// 1/ν is this plus the square of the last parameter. It is as good as a normal.
const LEAST_INVERSE_FREEDOM: f64 = 5e-4;
/// The parameters of step 2 for each coordinate.
const WARP: usize = 4;
/// The bound on each sᵢ, which keeps exp(2sᵢ) well within single precision.
const LARGEST_STRETCH: f32 = 12.0;
/// The operations for one row: on each parameter, and on each coordinate's exp, ln and root.
const PARAMETER_COST: usize = 4;
const COORDINATE_COST: usize = 100;
/// The step of the central difference that stands in for the digamma function, which libm lacks.
const TAIL_STEP: f64 = 1e-4;
/// The bound on the scale of a draw from the t, which keeps its square within single precision.
const LARGEST_SCALE: f64 = 1e9;
/// Step 2 is inverted to this error, near what single precision allows, in at most so many steps.
const INVERSE_TOLERANCE: f32 = 1e-5;
const INVERSE_STEPS: usize = 40;
/// Each try at a gamma variate succeeds over 95% of the time, so only NaN exhausts these.
const GAMMA_TRIES: usize = 100;

/// The form of a density and its parameters.
#[derive(Clone)]
pub(super) struct Flow {
    pub dimension: usize,
    pub conditioners: usize,
    /// For each coordinate the coefficients of mᵢ, those of sᵢ and the four of step 2; then one
    /// for ν. Empty for the standard normal.
    pub parameters: Vec<f64>,
}

impl Flow {
    pub fn normal(dimension: usize) -> Self {
        Self { dimension, conditioners: 0, parameters: Vec::new() }
    }

    /// A flow that starts as a Student's t with `freedom` degrees of freedom.
    pub fn student(dimension: usize, conditioners: usize, freedom: f64) -> Self {
        let mut flow = Self { dimension, conditioners, parameters: Vec::new() };
        flow.parameters = vec![0.0; flow.start(dimension)];
        flow.parameters.push(freedom.recip().sqrt());
        flow
    }

    /// The number of terms in mᵢ, and in sᵢ. They are yⱼ and (yⱼ² - 1)/2 for each conditioner in turn.
    pub fn terms(&self, i: usize) -> usize {
        2 * i.min(self.conditioners)
    }

    /// Where the parameters of coordinate i start.
    pub fn start(&self, i: usize) -> usize {
        (0..i).map(|j| 2 * self.terms(j) + WARP).sum()
    }

    /// Roughly the operations that one row takes, forward and backward.
    pub fn cost(&self) -> usize {
        PARAMETER_COST * self.parameters.len()
            + if self.parameters.is_empty() { 0 } else { COORDINATE_COST * self.dimension }
    }

    /// The flow, ready to be evaluated.
    pub fn prepared(&self) -> Prepared {
        let d = self.dimension;
        let mut coefficients = lanes::narrow(&self.parameters);
        let mut layout = Vec::new();
        let mut start = 0;
        for i in (0..d).filter(|_| !self.parameters.is_empty()) {
            let at = start + 2 * self.terms(i);
            let [size, skew, peak] = [0, 1, 2].map(|k| libm::exp(self.parameters[at + k]));
            // With these, p + qt ≥ size √(1 - t²) > -g/h³ for |t| < 1, so the slope is positive.
            let warp = [0.5 * (skew + 1.0 / skew), 0.5 * (skew - 1.0 / skew), peak - 1.0];
            coefficients[at..at + 3].copy_from_slice(&warp.map(|x| (size * x) as f32));
            layout.push((start, self.terms(i)));
            start = at + WARP;
        }
        let tail = self.parameters.last().copied();
        Prepared {
            totals: vec![Total::default(); coefficients.len()],
            coefficients,
            layout,
            tail,
            ln_constant: tail.map_or(-LN_SQRT_TAU * d as f64, |tail| student_constant(tail, d)),
            features: vec![ZERO; 2 * self.conditioners],
            by_features: vec![ZERO; 2 * self.conditioners],
            tape: vec![[ZERO; 5]; d],
            radius_squared: ZERO,
        }
    }
}

fn freedom(tail: f64) -> f64 {
    1.0 / (LEAST_INVERSE_FREEDOM + tail * tail)
}

/// The logarithm of the t density at its centre.
fn student_constant(tail: f64, dimension: usize) -> f64 {
    let (nu, d) = (freedom(tail), dimension as f64);
    libm::lgamma(0.5 * (nu + d))
        - libm::lgamma(0.5 * nu)
        - 0.5 * d * libm::log(nu * std::f64::consts::PI)
}

/// A [`Flow`] with room for the intermediate values of one pack of rows and for its gradient.
pub(super) struct Prepared {
    /// As [`Flow::parameters`], but with p, q, g and o for step 2.
    coefficients: Vec<f32>,
    totals: Vec<Total>,
    /// Each coordinate's start among the coefficients, and its number of terms.
    layout: Vec<(usize, usize)>,
    tail: Option<f64>,
    /// The part of the log density that is the same everywhere.
    pub ln_constant: f64,
    features: Vec<Pack>,
    by_features: Vec<Pack>,
    /// exp(-s), v, 1/h, dz/dv and z for each coordinate.
    tape: Vec<[Pack; 5]>,
    /// |z|² of the last rows evaluated.
    pub radius_squared: Pack,
}

impl Prepared {
    /// The log density of a pack of rows, less [`Self::ln_constant`].
    pub fn ln_density(&mut self, y: &[Pack]) -> Pack {
        let Some(tail) = self.tail else {
            self.radius_squared = norm_squared(y);
            return self.radius_squared * -0.5;
        };
        let (mut ln_slope, mut radius_squared) = (ZERO, ZERO);
        for (i, &y) in y.iter().enumerate() {
            let (shift, stretch, warp) = self.autoregression(i);
            let shrink = if self.layout[i].1 == 0 { ONE } else { lanes::exp(-stretch) };
            let v = (y - shift) * shrink;
            let [z, slope, per_h] = warped(warp, v);
            self.tape[i] = [shrink, v, per_h, slope, z];
            ln_slope += lanes::ln(slope) - stretch;
            radius_squared += z * z;
            self.set_features(i, y);
        }
        self.radius_squared = radius_squared;
        let nu = freedom(tail);
        ln_slope
            - lanes::ln(radius_squared * splat(1.0 / nu) + ONE) * splat(0.5 * (nu + y.len() as f64))
    }

    #[inline(always)]
    fn set_features(&mut self, i: usize, y: Pack) {
        if let Some([linear, square]) = self.features.get_mut(2 * i..2 * i + 2) {
            (*linear, *square) = (y, (y * y - 1.0) * 0.5);
        }
    }

    /// mᵢ, sᵢ and the coefficients of step 2.
    #[inline(always)]
    fn autoregression(&self, i: usize) -> (Pack, Pack, [f32; WARP]) {
        let (start, terms) = self.layout[i];
        let own = &self.coefficients[start..];
        let stretch = combine(&own[terms..2 * terms], &self.features);
        let bound = lanes::all(LARGEST_STRETCH);
        let warp = [0, 1, 2, 3].map(|k| own[2 * terms + k]);
        (combine(&own[..terms], &self.features), stretch.max(-bound).min(bound), warp)
    }

    /// For the rows last evaluated, sums `factor` × the gradient of the log density by the
    /// parameters, and writes `factor` × its gradient by y into `by_y`.
    pub fn add_gradient(&mut self, y: &[Pack], factor: Pack, by_y: &mut [Pack]) {
        let Some(tail) = self.tail else {
            by_y.iter_mut().zip(y).for_each(|(by, &y)| *by = -factor * y);
            return;
        };
        let (nu, r2) = (freedom(tail), self.radius_squared);
        let pull = splat(nu + y.len() as f64) / (r2 + splat(nu));
        let by_nu =
            pull * r2 * splat(0.5 / nu) - lanes::ln(r2 * splat(1.0 / nu) + ONE) * splat(0.5);
        self.totals[self.coefficients.len() - 1].add(factor * by_nu);
        self.by_features.fill(ZERO);
        for (i, &(start, terms)) in self.layout.iter().enumerate() {
            let [shrink, v, per_h, slope, z] = self.tape[i];
            let (own, totals) = (&self.coefficients[start..], &mut self.totals[start..]);
            let (by_z, by_slope) = (-factor * pull * z, factor / slope);
            let (t, per_h3) = (v * per_h, per_h * per_h * per_h);
            totals[2 * terms].add(by_z * v + by_slope);
            totals[2 * terms + 1].add(by_z * (v * t + per_h - 1.0) + by_slope * t);
            totals[2 * terms + 2].add(by_z * t + by_slope * per_h3);
            totals[2 * terms + 3].add(by_z);
            let curve = per_h3 * (t * per_h * (-3.0 * own[2 * terms + 2]) + own[2 * terms + 1]);
            let by_v = by_z * slope + by_slope * curve;
            by_y[i] = by_v * shrink;
            let (by_shift, by_stretch) = (-by_y[i], -by_v * v - factor);
            accumulate(&mut totals[..terms], by_shift, &self.features);
            accumulate(&mut totals[terms..2 * terms], by_stretch, &self.features);
            for (k, by) in self.by_features[..terms].iter_mut().enumerate() {
                *by += by_shift * own[k] + by_stretch * own[terms + k];
            }
        }
        for (j, by) in self.by_features.chunks_exact(2).enumerate() {
            by_y[j] += by[0] + by[1] * y[j];
        }
    }

    /// Moves out the summed gradient by [`Flow::parameters`], given the sum of all the factors.
    pub fn take_gradient(&mut self, factors: f64, gradient: &mut [f64]) {
        gradient
            .iter_mut()
            .zip(&mut self.totals)
            .for_each(|(g, total)| *g = std::mem::take(total).value());
        for &(start, terms) in &self.layout {
            let at = start + 2 * terms;
            let [p, q, g] = [0, 1, 2].map(|k| f64::from(self.coefficients[at + k]));
            let [by_p, by_q, by_g] = [0, 1, 2].map(|k| gradient[at + k]);
            let size = (p * p - q * q).sqrt();
            gradient[at] = by_p * p + by_q * q + by_g * g;
            gradient[at + 1] = by_p * q + by_q * p;
            gradient[at + 2] = by_g * (g + size);
        }
        if let (Some(tail), Some(last)) = (self.tail, gradient.last_mut()) {
            let [up, down] =
                [TAIL_STEP, -TAIL_STEP].map(|step| student_constant(tail + step, self.tape.len()));
            *last = *last * -2.0 * tail * freedom(tail).powi(2)
                + factors * (up - down) / (2.0 * TAIL_STEP);
        }
    }

    /// Turns a pack of standard normal draws into draws from this density.
    pub fn transform_noise(&mut self, point: &mut [Pack], random: &mut Random) {
        let Some(tail) = self.tail else { return };
        let half = 0.5 * freedom(tail);
        let scale = lanes::pack(|_| (half / gamma(half, random)).sqrt().min(LARGEST_SCALE));
        for (i, y) in point.iter_mut().enumerate() {
            let (shift, stretch, warp) = self.autoregression(i);
            *y = shift + unwarped(warp, *y * scale) * lanes::exp(stretch);
            self.set_features(i, *y);
        }
    }
}

/// z, dz/dv and 1/h.
#[inline(always)]
fn warped([p, q, g, o]: [f32; WARP], v: Pack) -> [Pack; 3] {
    let h = (v * v + 1.0).sqrt();
    let per_h = ONE / h;
    let t = v * per_h;
    [v * p + (h - 1.0) * q + t * g + o, t * q + per_h * per_h * per_h * g + p, per_h]
}

/// The v that gives `z`: Newton's method, with bisection wherever a step would leave the bracket.
fn unwarped(warp: [f32; WARP], z: Pack) -> Pack {
    let [p, q, g, o] = warp;
    let mut high = (z.abs() + (q.abs() + g.abs() + o.abs())) * (1.0 / (p - q.abs()));
    let (mut low, mut v) = (-high, ZERO);
    for _ in 0..INVERSE_STEPS {
        let [found, slope, _] = warped(warp, v);
        if ((found - z).abs() - z.abs() * INVERSE_TOLERANCE)
            .simd_lt(lanes::all(INVERSE_TOLERANCE))
            .all()
        {
            break;
        }
        let over = found.simd_gt(z);
        (low, high) = (over.select(low, v), over.select(v, high));
        let next = v - (found - z) / slope;
        v = (next.simd_ge(low) & next.simd_le(high)).select(next, (low + high) * 0.5);
    }
    v
}

/// A gamma variate of unit scale (Marsaglia and Tsang 2000).
fn gamma(shape: f64, random: &mut Random) -> f64 {
    if shape < 1.0 {
        return gamma(shape + 1.0, random) * libm::pow(random.uniform(), 1.0 / shape);
    }
    let d = shape - 1.0 / 3.0;
    let accepted = (0..GAMMA_TRIES).find_map(|_| {
        let x = random.normal();
        let v = (1.0 + x / (9.0 * d).sqrt()).powi(3);
        (libm::log(random.uniform()) < 0.5 * x * x + d * (1.0 - v + libm::log(v))).then_some(d * v)
    });
    accepted.unwrap_or(shape)
}
