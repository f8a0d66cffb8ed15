//! Whether the score levels off in the tails of a near-Gaussian parameter.
//!
//! A low plateau holds too few rows to be counted, but it bends the score of the rows that come
//! near it. With z the parameter in σ, a plateau at ε times the peak adds ln(1 + ε exp(z²/2)) to the
//! score. That is fitted by least squares, beside a cubic in z and a quadratic in the other parameters.

use super::Samples;
use crate::numeric::{LN_SQRT_TAU, Moments, dot, quantiles};

/// The fit is to this many evenly spaced rows, and to this many that lie furthest out.
const ROWS: usize = 2000;
const FAR_ROWS: usize = 200;
/// With up to this many parameters the quadratic is fitted in full. With more it is taken from
/// their covariance, whose noise hides any plateau beyond the second number.
const MOST_PAIRED: usize = 10;
const MOST_PARAMETERS: usize = 40;
/// The fit needs this many rows for each of its terms.
const ROWS_PER_TERM: usize = 5;
/// A term adds nothing if the earlier ones leave less than this share of its length.
const DEPENDENT: f64 = 1e-6;
/// The plateaus that are tried meet the Gaussian at 2σ and then every tenth of a σ, up to 6σ.
const NEAREST_MEETING: f64 = 2.0;
const MEETING_STEP: f64 = 0.1;
const MEETINGS: u32 = 41;
/// The score's scatter about the fit is taken as at least the first, which covers printed digits.
/// Above the second, or with the outermost rows so many times further off, the score tells nothing.
const LEAST_SCATTER: f64 = 0.01;
const MOST_SCATTER: f64 = 0.6;
const OUTER_SCATTER: f64 = 4.0;
const OUTER_ROWS: usize = 10;
/// The score of a Gaussian falls as z²/2. The fit must give a factor between these.
const GAUSSIAN_FALL: std::ops::Range<f64> = 0.35..0.7;
/// A plateau is found if it lowers χ² by the first, and by the second more than a term in z⁴ does,
/// which a skewed or curved posterior needs. One that raises χ² by the third is ruled out.
const FOUND_CHI2: f64 = 25.0;
const BEYOND_QUARTIC_CHI2: f64 = 4.0;
const RULED_OUT_CHI2: f64 = 9.0;
/// It must also raise the score of some row by this much.
const LEAST_RISE: f64 = 0.05;
/// An error of 3% in σ changes the height of a plateau at 3.5σ by a factor of 1.5.
const HEIGHT_ALLOWANCE: f64 = 1.5;

/// Orthonormal vectors over the rows.
#[derive(Default)]
struct Basis(Vec<Vec<f64>>);

impl Basis {
    fn residual(&self, mut values: Vec<f64>) -> Vec<f64> {
        for unit in &self.0 {
            let projection = dot(&values, unit);
            values.iter_mut().zip(unit).for_each(|(x, u)| *x -= projection * u);
        }
        values
    }

    /// Adds what is new in `term`, and returns its length.
    fn add(&mut self, term: Vec<f64>) -> Option<f64> {
        let least = DEPENDENT * dot(&term, &term).sqrt();
        let new = self.residual(term);
        let length = Some(dot(&new, &new).sqrt()).filter(|&length| length > least)?;
        self.0.push(new.iter().map(|x| x / length).collect());
        Some(length)
    }
}

/// The score along one parameter, with all that a smooth Gaussian explains taken out.
pub(super) struct Levelling {
    z: Vec<f64>,
    sd: f64,
    basis: Basis,
    left: Vec<f64>,
    /// The variance of the score about the best fit.
    noise: f64,
    /// The density of the plateau towards the lower and the upper bound, if one is found.
    pub plateau: Option<[f64; 2]>,
    /// Whether the cubic does as well as any plateau.
    is_smooth: bool,
}

impl Levelling {
    /// For the parameter at `index`, with these `values` and this `core`. `None` if the posterior
    /// is too far from a Gaussian for the score to tell.
    pub fn of(samples: &Samples, index: usize, values: &[f64], core: Moments) -> Option<Self> {
        let (score, sampled) = (samples.score()?, samples.sampled());
        let distances: Vec<f64> = values.iter().map(|x| (x - core.mean).abs()).collect();
        let far_share = FAR_ROWS as f64 / values.len() as f64;
        let [far] = quantiles(&distances, &vec![1.0; values.len()], [(1.0 - far_share).max(0.0)]);
        let step = values.len().div_ceil(ROWS);
        let rows: Vec<usize> =
            (0..values.len()).filter(|&row| row % step == 0 || distances[row] > far).collect();
        let picked = |all: &[f64]| -> Vec<f64> { rows.iter().map(|&row| all[row]).collect() };
        let z: Vec<f64> = picked(values).iter().map(|x| (x - core.mean) / core.sd).collect();
        let others = sampled.iter().filter(|&&k| k != index);
        let others = (sampled.len() <= MOST_PARAMETERS)
            .then(|| others.map(|&k| picked(&samples.column(k))).collect())?;
        let mut basis = smooth_terms(&z, others);
        let powers = |n: i32| -> Vec<f64> { z.iter().map(|z| z.powi(n)).collect() };
        basis.add(powers(3));
        let length = basis.add(powers(2)).filter(|_| ROWS_PER_TERM * basis.0.len() < z.len())?;
        let (score, quartic) = (picked(score), basis.residual(powers(4)));
        let left = basis.residual(score.clone());
        let cubic_misfit = dot(&left, &left);
        let quartic_misfit = cubic_misfit - dot(&left, &quartic).powi(2) / dot(&quartic, &quartic);
        let mut fit =
            Self { z, sd: core.sd, basis, left, noise: 0.0, plateau: None, is_smooth: true };
        let (misfit, heights) = fit.best_plateau();
        let rise = fit.rise(heights);
        let fall = (dot(&rise, fit.basis.0.last()?) - dot(&score, fit.basis.0.last()?)) / length;
        fit.noise = (misfit / rows.len() as f64).max(LEAST_SCATTER.powi(2));
        let highest = rise.iter().copied().fold(0.0, f64::max);
        fit.is_smooth = highest < LEAST_RISE || cubic_misfit - misfit < RULED_OUT_CHI2 * fit.noise;
        let is_found = !fit.is_smooth
            && cubic_misfit - misfit > FOUND_CHI2 * fit.noise
            && quartic_misfit - misfit > BEYOND_QUARTIC_CHI2 * fit.noise;
        fit.plateau = is_found.then(|| heights.map(|own| HEIGHT_ALLOWANCE * own * fit.peak()));
        let is_gaussian = GAUSSIAN_FALL.contains(&fall)
            && fit.noise.sqrt() < MOST_SCATTER
            && fit.outer_scatter(heights) < MOST_SCATTER.max(OUTER_SCATTER * fit.noise.sqrt());
        is_gaussian.then_some(fit)
    }

    /// Whether the score goes on falling where a plateau of this density at one `end` would stop it.
    pub fn rules_out(&self, end: usize, density: f64) -> bool {
        let mut heights = [0.0; 2];
        heights[end] = density / self.peak();
        let excess = self.misfit(heights) - self.misfit([0.0; 2]);
        self.is_smooth && excess > RULED_OUT_CHI2 * self.noise
    }

    fn peak(&self) -> f64 {
        libm::exp(-LN_SQRT_TAU) / self.sd
    }

    /// The least misfit of a plateau on both sides or on one, and its heights over the peak's.
    fn best_plateau(&self) -> (f64, [f64; 2]) {
        let mut best = (self.misfit([0.0; 2]), [0.0; 2]);
        for step in 0..MEETINGS {
            let meeting = NEAREST_MEETING + MEETING_STEP * f64::from(step);
            let height = libm::exp(-0.5 * meeting * meeting);
            for heights in [[height; 2], [height, 0.0], [0.0, height]] {
                // A side that no row has gone far along must not lose its plateau by chance.
                let handicap = if heights[0] == heights[1] { 0.0 } else { FOUND_CHI2 };
                let misfit = self.misfit(heights) * (1.0 + handicap / self.z.len() as f64);
                best = if misfit < best.0 { (misfit, heights) } else { best };
            }
        }
        best
    }

    /// What plateaus of these heights add to the score of each row.
    fn rise(&self, heights: [f64; 2]) -> Vec<f64> {
        let at = |z: &f64| {
            let ln_ratio = libm::log(heights[usize::from(*z > 0.0)]) + 0.5 * z * z;
            ln_ratio.max(0.0) + libm::log1p(libm::exp(-ln_ratio.abs()))
        };
        self.z.iter().map(at).collect()
    }

    fn residuals(&self, heights: [f64; 2]) -> Vec<f64> {
        let rise = self.basis.residual(self.rise(heights));
        self.left.iter().zip(rise).map(|(left, rise)| left - rise).collect()
    }

    fn misfit(&self, heights: [f64; 2]) -> f64 {
        self.residuals(heights).iter().map(|x| x * x).sum()
    }

    /// The root mean square of the residuals of the outermost rows.
    fn outer_scatter(&self, heights: [f64; 2]) -> f64 {
        let distances: Vec<f64> = self.z.iter().map(|z| -z.abs()).collect();
        let share = OUTER_ROWS as f64 / distances.len() as f64;
        let [inner] = quantiles(&distances, &vec![1.0; distances.len()], [share]);
        let is_outer: Vec<f64> = distances.iter().map(|&x| f64::from(x <= inner)).collect();
        let Moments { mean, sd } = Moments::of(&self.residuals(heights), &is_outer);
        libm::hypot(mean, sd)
    }
}

/// A constant, `z`, and a quadratic in the `others` and in their products with `z`.
fn smooth_terms(z: &[f64], others: Vec<Vec<f64>>) -> Basis {
    let mut basis = Basis::default();
    for term in [vec![1.0; z.len()], z.to_vec()].into_iter().chain(others) {
        let first = if basis.0.is_empty() { 0.0 } else { term[0] };
        basis.add(term.iter().map(|x| x - first).collect());
    }
    // These are now uncorrelated, so the sum of their squares is the quadratic of a Gaussian.
    let white = basis.0.get(2..).unwrap_or_default().to_vec();
    let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).collect();
    basis.add((0..z.len()).map(|row| white.iter().map(|own| own[row].powi(2)).sum()).collect());
    for (k, own) in white.iter().enumerate() {
        basis.add(product(own, z));
        for other in white[..=k].iter().filter(|_| white.len() < MOST_PAIRED) {
            basis.add(product(own, other));
        }
    }
    basis
}
