//! Finds flat cuts inside the prior's box, such as w₀ + wₐ < 0, which the files do not state.
//!
//! Beyond a cut φ has mass and the posterior none, which would raise ln Z with no sign in the
//! terms. So draws from φ are compared with the rows: a half-space that holds draws but no rows is
//! taken out of φ.

use super::lanes::{self, Cloud, ONE, Pack, ZERO, norm_squared, splat};
use super::minimise::{Effort, minimise};
use crate::numeric::{Random, dot};

const MOST_CUTS: usize = 16;
/// A row beyond a soft wall counts this many times over, which drives the wall to sharpen.
const CAUTIONS: [f64; 2] = [2.0, 6.0];
/// A cut that has been accepted is sharpened further.
const LAST_CAUTIONS: [f64; 2] = [20.0, 60.0];
/// The least share of φ that a cut must take.
const LEAST_TAKEN: f64 = 0.003;
const MOST_FAILURES: usize = 10;
const EFFORT: Effort = Effort { evaluations: 40, tolerance: 2e-4 };

/// The half-space direction · x ≤ limit, in whitened coordinates.
pub(super) struct Cut {
    pub direction: Vec<f64>,
    pub limit: f64,
}

impl Cut {
    /// Sets to zero the weight of each point beyond the cut.
    pub fn apply(&self, white: &Cloud, weights: &mut [Pack]) {
        for (weight, height) in weights.iter_mut().zip(white.project(&self.direction)) {
            *weight = height.simd_le(splat(self.limit)).select(*weight, ZERO);
        }
    }
}

/// Points with weights that sum to 1.
pub(super) struct Weighted<'a> {
    pub white: &'a Cloud,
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

    /// The share of the weight on the near side of a soft wall, or with `logarithm` the mean log
    /// of each point's share, and the gradient of either by the wall's slopes and limit.
    fn survival(&self, wall: &[f64], logarithm: bool) -> (f64, Vec<f64>) {
        let d = self.white.dimension;
        let (mut value, mut factors) = (0.0, self.white.project(&wall[..d]));
        for (factor, &weight) in factors.iter_mut().zip(&self.weights) {
            let height = (*factor - splat(wall[d])).max(lanes::all(-25.0));
            let capped = height.min(lanes::all(25.0));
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
/// A plane can shave a little off any cloud by chance, so each must also spare the `testing` rows.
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
        if failures >= 2 {
            let size = (dot(&guess, &guess) / guess.len() as f64).sqrt();
            guess.iter_mut().for_each(|x| *x += size * random.normal());
        }
        let mut wall = soft_wall(&guess, fitting);
        let cut = sharpened(&mut wall, CAUTIONS, fitting, draws);
        if (LEAST_TAKEN + 3.0 * testing.beyond(&cut)..0.99).contains(&draws.beyond(&cut)) {
            let sharper = sharpened(&mut wall, LAST_CAUTIONS, fitting, draws);
            let cut = if draws.beyond(&sharper) > draws.beyond(&cut) { sharper } else { cut };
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
        if failures >= if dot(&one, &other) > 0.05 { MOST_FAILURES } else { 2 } {
            break;
        }
    }
    cuts
}

pub(super) fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// The slopes and the limit of a logistic wall that faces along `guess`.
fn soft_wall(guess: &[f64], rows: &Weighted) -> Vec<f64> {
    const STEEPNESS: f64 = 3.0;
    let scale = STEEPNESS / dot(guess, guess).sqrt();
    let mut wall: Vec<f64> = guess.iter().map(|x| x * scale).collect();
    wall.push(rows.highest(&wall).min(2.0 * STEEPNESS));
    wall
}

/// Fits φ × a logistic `wall` to the rows by maximum likelihood, then makes the wall hard.
fn sharpened(wall: &mut Vec<f64>, cautions: [f64; 2], rows: &Weighted, draws: &Weighted) -> Cut {
    let softness = vec![100.0; wall.len()];
    for caution in cautions {
        minimise(wall, &softness, EFFORT, &mut |wall, gradient| {
            let ((fit, by_fit), (mass, by_mass)) =
                (rows.survival(wall, true), draws.survival(wall, false));
            for (k, slope) in gradient.iter_mut().enumerate() {
                *slope = by_mass[k] / mass - caution * by_fit[k];
            }
            libm::log(mass) - caution * fit
        });
    }
    let direction = wall[..wall.len() - 1].to_vec();
    Cut { limit: rows.highest(&direction), direction }
}
