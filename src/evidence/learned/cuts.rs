//! Finds flat cuts inside the prior's box, such as w₀ + wₐ < 0, which the files do not state.
//!
//! Beyond a cut φ has mass and the posterior none, which would raise ln Z with no sign in the
//! terms. So draws from φ are compared with the rows: a half-space that holds draws but no rows is
//! taken out of φ.

use super::lanes::{self, ONE, Pack, Points, ZERO, norm_squared, splat};
use super::minimise::{Effort, minimise};
use crate::numeric::{Random, dot};

/// Bounds the time. A simplex or an ordering has about one cut for each of its parameters.
const MOST_CUTS: usize = 16;
/// The weights, in turn, of the penalty on rows beyond a logistic wall. Raising it steepens the wall.
const PENALTY_WEIGHTS: [f64; 2] = [2.0, 6.0];
/// A cut that has been accepted is steepened further.
const LAST_PENALTY_WEIGHTS: [f64; 2] = [20.0, 60.0];
/// A cut must take this share of φ, and this many times the share that it takes of held-out rows.
const LEAST_TAKEN: f64 = 0.003;
const HELD_OUT_FACTOR: f64 = 3.0;
/// A cut that takes more than this leaves too few draws to go on with.
const MOST_TAKEN: f64 = 0.99;
/// The failed starts in a row that end the search: one from each moment, or more if both sets of
/// rows are offset from the draws alike, with a product above [`SHARED_OFFSET`] in σ².
const FIRST_STARTS: usize = 2;
const MOST_FAILURES: usize = 10;
const SHARED_OFFSET: f64 = 0.05;
/// The slope that a wall starts with, per σ.
const STEEPNESS: f64 = 3.0;
/// Slopes grow to tens per σ, so the inverse curvature along them is about this.
const PRECONDITIONER: f64 = 100.0;
/// Beyond this argument the logistic function is 0 or 1 in single precision.
const SATURATED: f32 = 25.0;
/// A wall need only be roughly placed, as it is then moved to the outermost row.
const EFFORT: Effort = Effort { evaluations: 40, tolerance: 2e-4 };

/// The half-space direction · x ≤ limit, in whitened coordinates.
pub(super) struct Cut {
    pub direction: Vec<f64>,
    pub limit: f64,
}

impl Cut {
    /// Sets to zero the weight of each point beyond the cut.
    pub fn apply(&self, white: &Points, weights: &mut [Pack]) {
        for (weight, height) in weights.iter_mut().zip(white.project(&self.direction)) {
            *weight = height.simd_le(splat(self.limit)).select(*weight, ZERO);
        }
    }
}

/// Points with weights that sum to 1.
pub(super) struct Weighted<'a> {
    pub white: &'a Points,
    pub weights: Vec<Pack>,
}

impl Weighted<'_> {
    /// The mean of x, and of x(|x|² - d - 2), which points along the skew.
    pub fn moments(&self) -> [Vec<f64>; 2] {
        let offset = splat(self.white.dimension as f64 + 2.0);
        let skew = |(point, &w): (&[Pack], &Pack)| w * (norm_squared(point) - offset);
        let skew: Vec<Pack> = self.white.packs().zip(&self.weights).map(skew).collect();
        [self.white.weighted_sum(&self.weights), self.white.weighted_sum(&skew)]
    }

    pub fn beyond(&self, cut: &Cut) -> f64 {
        let mut left = self.weights.clone();
        cut.apply(self.white, &mut left);
        lanes::sum(&self.weights) - lanes::sum(&left)
    }

    fn highest(&self, direction: &[f64]) -> f64 {
        let counted = |height: Pack, w: Pack| w.simd_gt(ZERO).select(height, lanes::all(f32::MIN));
        let heights = lanes::zip(&self.white.project(direction), &self.weights, counted);
        lanes::unpack(&heights).into_iter().fold(f64::MIN, f64::max)
    }

    /// The share of the weight on the near side of a logistic wall, or with `logarithm` the mean log
    /// of each point's share, and the gradient of either by the wall's slopes and limit.
    fn survival(&self, wall: &[f64], logarithm: bool) -> (f64, Vec<f64>) {
        let d = self.white.dimension;
        let (mut value, mut factors) = (0.0, self.white.project(&wall[..d]));
        for (factor, &weight) in factors.iter_mut().zip(&self.weights) {
            let height = (*factor - splat(wall[d])).max(lanes::all(-SATURATED));
            let capped = height.min(lanes::all(SATURATED));
            let near = ONE / (lanes::exp(capped) + 1.0);
            value += lanes::total(
                weight * if logarithm { lanes::ln(near) + capped - height } else { near },
            );
            *factor = weight * (near - 1.0) * if logarithm { ONE } else { near };
        }
        let mut gradient = self.white.weighted_sum(&factors);
        gradient.push(-lanes::sum(&factors));
        (value, gradient)
    }
}

/// The cuts that each take a clear share from `draws` and nothing from the `fitting` rows.
///
/// A plane can separate a few draws from any rows by chance, so each must also keep the `testing` rows.
/// Both sets of rows must be weighted to follow φ.
pub(super) fn find(
    fitting: &Weighted,
    testing: &Weighted,
    draws: &mut Weighted,
    random: &mut Random,
) -> Vec<Cut> {
    let (mut cuts, mut failures) = (Vec::new(), 0);
    let of_rows = fitting.moments();
    while cuts.len() < MOST_CUTS {
        let of_draws = draws.moments();
        let mut guess = difference(&of_draws[failures % 2], &of_rows[failures % 2]);
        if failures >= FIRST_STARTS {
            let size = (dot(&guess, &guess) / guess.len() as f64).sqrt();
            guess.iter_mut().for_each(|x| *x += size * random.normal());
        }
        let mut wall = logistic_wall(&guess, fitting);
        let cut = fitted_cut(&mut wall, PENALTY_WEIGHTS, fitting, draws);
        if (LEAST_TAKEN + HELD_OUT_FACTOR * testing.beyond(&cut)..MOST_TAKEN)
            .contains(&draws.beyond(&cut))
        {
            let steeper = fitted_cut(&mut wall, LAST_PENALTY_WEIGHTS, fitting, draws);
            let cut = if draws.beyond(&steeper) > draws.beyond(&cut) { steeper } else { cut };
            cut.apply(draws.white, &mut draws.weights);
            draws.weights = lanes::normalised(&draws.weights);
            cuts.push(cut);
            failures = 0;
            continue;
        }
        // Where several cuts meet, the first guesses point between them. If both sets of rows
        // still lie to the same side of the draws, others are tried.
        let [one, other] =
            [&of_rows[0], &testing.moments()[0]].map(|mean| difference(&of_draws[0], mean));
        failures += 1;
        if failures >= if dot(&one, &other) > SHARED_OFFSET { MOST_FAILURES } else { FIRST_STARTS }
        {
            break;
        }
    }
    cuts
}

pub(super) fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// The slopes and the limit of a logistic wall that faces along `guess`.
fn logistic_wall(guess: &[f64], rows: &Weighted) -> Vec<f64> {
    let scale = STEEPNESS / dot(guess, guess).sqrt();
    let mut wall: Vec<f64> = guess.iter().map(|x| x * scale).collect();
    wall.push(rows.highest(&wall).min(2.0 * STEEPNESS));
    wall
}

/// Fits φ × a logistic `wall` to the rows by maximum likelihood, then makes the wall hard.
fn fitted_cut(wall: &mut Vec<f64>, penalties: [f64; 2], rows: &Weighted, draws: &Weighted) -> Cut {
    let preconditioner = vec![PRECONDITIONER; wall.len()];
    for penalty in penalties {
        minimise(wall, &preconditioner, EFFORT, |wall, gradient| {
            let ((fit, by_fit), (mass, by_mass)) =
                (rows.survival(wall, true), draws.survival(wall, false));
            for (k, slope) in gradient.iter_mut().enumerate() {
                *slope = by_mass[k] / mass - penalty * by_fit[k];
            }
            libm::log(mass) - penalty * fit
        });
    }
    let direction = wall[..wall.len() - 1].to_vec();
    Cut { limit: rows.highest(&direction), direction }
}

#[cfg(test)]
mod tests {
    use super::super::checks::{assert_gradient, normal_points};
    use super::*;

    #[test]
    fn the_gradient_of_a_logistic_wall_matches_finite_differences() {
        let (white, weights) = normal_points(3, &mut Random::new(1));
        let points = Weighted { white: &white, weights };
        for logarithm in [false, true] {
            assert_gradient(&[1.5, -0.7, 0.4, 1.0], 1e-2, 1e-3, |wall, gradient| {
                let (value, found) = points.survival(wall, logarithm);
                gradient.copy_from_slice(&found);
                value
            });
        }
    }
}
