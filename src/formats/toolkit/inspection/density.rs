//! Whether the rows have the density that their score gives them.
//!
//! For a density ρ and any g that vanishes where ρ ends, E[g ∂ln ρ + ∂g] = 0 (Stein 1981). With the
//! gradient of a polynomial fitted to the score in the place of ∂ln ρ, that tests the centre and the
//! width of the rows along each whitened axis. It says nothing of a constant in the score.

use super::sketch::{Sketch, Surface, median};
use crate::numeric::{Moments, dot};

/// The polynomial stands for the score if it leaves less variance than this, and less than this
/// share of it. What it leaves then biases the test only at second order.
const LARGEST_MISFIT: f64 = 0.1;
const LARGEST_MISFIT_SHARE: f64 = 0.05;
/// g falls to zero over this many σ at each end of a parameter's range, which may be a hard bound.
const TAPER_SIGMAS: f64 = 0.5;
/// With less of the weight than this away from those ends, there is no test.
const LEAST_INTERIOR: f64 = 0.2;
/// Errors come from the scatter among this many batches of rows.
const BATCHES: usize = 16;
/// A discrepancy is a shift in σ, or a relative change in 1/σ². It contradicts the score above
/// this size and this many errors, which chance gives once in 40,000 tests.
const CONTRADICTS: (f64, f64) = (0.2, 6.0);
/// It agrees below this size or this many errors.
const AGREES: (f64, f64) = (0.2, 4.0);
/// Another factor, once the first is contradicted, need only come this close.
const EXPLAINS: (f64, f64) = (0.3, 4.0);
/// Agreement counts only if the error of the overall scale is small beside a factor of 2.
const LARGEST_SCALE_ERROR: f64 = 0.12;
/// A score is unrelated to its rows if neither a polynomial nor a row's nearest neighbour accounts
/// for this share of its variance.
const UNRELATED: f64 = 0.08;
const NEIGHBOUR_ROWS: usize = 200;

/// The factors by which a column that was taken for one of ±ln L and χ² may be wrong.
const FACTORS: [f64; 5] = [-1.0, 2.0, 0.5, -2.0, -0.5];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Finding {
    Agrees,
    /// The rows cannot tell.
    Undecided,
    /// The rows follow this multiple of ln L.
    LikelihoodTimes(f64),
    /// The rows follow ln L plus this multiple of ln π.
    PriorTimes(f64),
    /// They follow none of those. This of the sketch's columns shows it most.
    Disagrees(usize),
    /// The score is no function of the sampled parameters.
    Unrelated,
}

/// `is_ordered` says that neighbouring rows are correlated, as in a Markov chain.
pub fn compare(sketch: &Sketch, is_ordered: bool) -> Finding {
    let Some(surface) = Surface::over(&sketch.columns) else { return Finding::Undecided };
    let (score, variance) = (surface.fit(&sketch.scores), sketch.score_variance());
    if score.variance > (1.0 - UNRELATED) * variance && neighbours_differ(sketch, &surface) {
        return Finding::Unrelated;
    }
    let is_close = score.variance < LARGEST_MISFIT.min(LARGEST_MISFIT_SHARE * variance);
    let prior = surface.fit(&sketch.priors);
    let (taper, taper_gradient) = taper(sketch, &surface);
    let interior = dot(&taper, &sketch.shares);
    if !is_close || interior < LEAST_INTERIOR {
        return Finding::Undecided;
    }
    let [score_gradient, prior_gradient] =
        [&score, &prior].map(|fit| surface.terms.gradient(fit, &surface.whitened));
    let test = |like_times: f64, prior_times: f64| {
        let mut sums = vec![[0.0; BATCHES]; 2 * surface.whitened.len() + 1];
        for row in 0..sketch.rows() {
            let batch = if is_ordered { row * BATCHES / sketch.rows() } else { row % BATCHES };
            let share = sketch.shares[row] / interior;
            for (axis, z) in surface.whitened.iter().enumerate() {
                let slope = like_times * score_gradient[axis][row]
                    + (prior_times - like_times) * prior_gradient[axis][row];
                let shift = taper[row] * slope + taper_gradient[axis][row];
                let width = z[row] * shift + taper[row];
                sums[0][batch] += share * width / surface.whitened.len() as f64;
                sums[2 * axis + 1][batch] += share * shift;
                sums[2 * axis + 2][batch] += share * width;
            }
        }
        Discrepancies(sums.iter().map(total_and_error).collect())
    };
    let as_read = test(1.0, 1.0);
    let Some(worst) = as_read.contradiction() else {
        return if as_read.are_within(AGREES) { Finding::Agrees } else { Finding::Undecided };
    };
    let scaled = FACTORS.into_iter().find(|&factor| test(factor, 1.0).are_within(EXPLAINS));
    let recounted =
        || [0.0, 2.0, -1.0].into_iter().find(|&times| test(1.0, times).are_within(AGREES));
    let other =
        scaled.map(Finding::LikelihoodTimes).or_else(|| recounted().map(Finding::PriorTimes));
    other.unwrap_or(Finding::Disagrees(worst))
}

/// With their errors: that of the overall scale, and then the shift and the width along each axis.
struct Discrepancies(Vec<(f64, f64)>);

impl Discrepancies {
    fn are_within(&self, (least, sigmas): (f64, f64)) -> bool {
        self.0[0].1 < LARGEST_SCALE_ERROR
            && self.0.iter().all(|(size, error)| size.abs() < least.max(sigmas * error))
    }

    /// The axis with the most significant discrepancy, if any is beyond chance.
    fn contradiction(&self) -> Option<usize> {
        let is_large =
            |(size, error): &(f64, f64)| size.abs() > CONTRADICTS.0.max(CONTRADICTS.1 * error);
        let sigmas = |k: usize| self.0[k].0.abs() / self.0[k].1;
        let worst = (1..self.0.len()).max_by(|&a, &b| sigmas(a).total_cmp(&sigmas(b)))?;
        self.0.iter().any(is_large).then_some((worst - 1) / 2)
    }
}

fn total_and_error(batches: &[f64; BATCHES]) -> (f64, f64) {
    let (Moments { mean, sd }, count) = (Moments::of(batches, &[1.0; BATCHES]), BATCHES as f64);
    (count * mean, count * sd / (count - 1.0).sqrt())
}

/// A smooth function that is 1 inside the rows' bounding box and 0 on it, with its whitened gradient.
fn taper(sketch: &Sketch, surface: &Surface) -> (Vec<f64>, Vec<Vec<f64>>) {
    let mut values = vec![1.0; sketch.rows()];
    let mut gradient = vec![vec![0.0; sketch.rows()]; sketch.columns.len()];
    for (column, root) in sketch.columns.iter().zip(&surface.whitening.root) {
        let reach = TAPER_SIGMAS * dot(root, root).sqrt();
        let lowest = column.iter().copied().fold(f64::MAX, f64::min);
        let highest = column.iter().copied().fold(f64::MIN, f64::max);
        for (row, x) in column.iter().enumerate() {
            for (distance, sign) in [(x - lowest, 1.0), (highest - x, -1.0)] {
                let u = distance / reach;
                if u < 1.0 {
                    let (step, slope) =
                        (u * u * (3.0 - 2.0 * u), sign * 6.0 * u * (1.0 - u) / reach);
                    for (axis, along) in gradient.iter_mut().enumerate() {
                        let direction = root.get(axis).unwrap_or(&0.0);
                        along[row] = along[row] * step + values[row] * slope * direction;
                    }
                    values[row] *= step;
                }
            }
        }
    }
    (values, gradient)
}

/// Whether the scores of nearest neighbours differ nearly as much as those of any two rows.
fn neighbours_differ(sketch: &Sketch, surface: &Surface) -> bool {
    let rows = sketch.rows();
    let gaps = |row: usize| {
        let distance = |other: usize| -> f64 {
            surface.whitened.iter().map(|z| (z[row] - z[other]).powi(2)).sum()
        };
        let others = (0..rows).filter(|&other| other != row).map(|other| (distance(other), other));
        let nearest = others.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(row, |(_, other)| other);
        [nearest, (row + rows / 2) % rows]
            .map(|other| (sketch.scores[row] - sketch.scores[other]).abs())
    };
    let gaps: Vec<[f64; 2]> = (0..rows).step_by(rows.div_ceil(NEIGHBOUR_ROWS)).map(gaps).collect();
    let [near, far] = [0, 1].map(|side| median(gaps.iter().map(|gap| gap[side])));
    near > (1.0 - UNRELATED.sqrt()) * far
}
