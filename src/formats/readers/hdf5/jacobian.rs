//! Whether PyMC's `lp` is ln L + ln π and the Jacobians of its usual transforms, with nothing else.
//!
//! A positive variable adds ln x, one in (0, 1) adds ln x(1 - x), and one that is uniform between
//! a and a + w adds ln[(x - a)(a + w - x)/w]. Its prior gives w, and a is found by Gauss-Newton.

use crate::formats::toolkit::regression::Design;

/// The draws that are compared, and the most variables that so many can tell apart.
pub const DRAWS: usize = 400;
const MOST_TERMS: usize = 150;
const ITERATIONS: usize = 40;
/// What is left of `lp` must be below this, which single precision meets up to |lp| of thousands.
const TOLERANCE: f64 = 2e-3;

/// One sampled number, on each of the draws.
pub struct Scalar {
    pub values: Vec<f64>,
    /// Its ln prior, if that is the same on all of them.
    pub flat_prior: Option<f64>,
}

/// A uniform variable, whose lower bound lies in `possible`.
struct Uniform<'a> {
    values: &'a [f64],
    width: f64,
    possible: (f64, f64),
    lower: f64,
}

impl Uniform<'_> {
    fn each(&self, function: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        self.values.iter().map(|x| function(x - self.lower, self.lower + self.width - x)).collect()
    }
}

/// Whether such Jacobians add up to `excess`, which is `lp` less ln L and ln π.
pub fn accounts_for(excess: &[f64], scalars: &[Scalar]) -> bool {
    let is_small = |left: &[f64]| left.iter().all(|x| x.abs() < TOLERANCE);
    if is_small(excess) {
        return true;
    }
    let (mut uniforms, mut optional) = (Vec::new(), Vec::<Vec<f64>>::new());
    for Scalar { values, flat_prior } in scalars {
        let least = values.iter().copied().fold(f64::MAX, f64::min);
        let greatest = values.iter().copied().fold(f64::MIN, f64::max);
        if let Some(ln_prior) = flat_prior.filter(|&ln_prior| ln_prior != 0.0) {
            let width = libm::exp(-ln_prior);
            let possible = (greatest - width, least);
            uniforms.push(Uniform {
                values,
                width,
                possible,
                lower: possible.0.midpoint(possible.1),
            });
        } else if least > 0.0 {
            optional.push(values.iter().map(|&x| libm::log(x)).collect());
            optional.extend(
                (greatest < 1.0).then(|| values.iter().map(|&x| libm::log1p(-x)).collect()),
            );
        }
    }
    if optional.len() + uniforms.len() > MOST_TERMS.min(excess.len() / 2) {
        return false;
    }
    for _ in 0..ITERATIONS {
        let mut left = excess.to_vec();
        let mut subtract =
            |term: &[f64]| left.iter_mut().zip(term).for_each(|(left, x)| *left -= x);
        for own in &uniforms {
            subtract(&own.each(|below, above| libm::log(below * above / own.width)));
        }
        let derivatives =
            uniforms.iter().map(|own| own.each(|below, above| 1.0 / above - 1.0 / below));
        let fit = Design::new(left.len(), derivatives.chain(optional.iter().cloned())).fit(&left);
        let (steps, amounts) = fit.slopes.split_at(uniforms.len());
        for (term, _) in optional.iter().zip(amounts).filter(|(_, amount)| **amount > 0.5) {
            left.iter_mut().zip(term).for_each(|(left, x)| *left -= x);
        }
        if is_small(&left) || uniforms.is_empty() {
            return is_small(&left);
        }
        for (own, step) in uniforms.iter_mut().zip(steps) {
            let [floor, ceiling] =
                [own.possible.0, own.possible.1].map(|end| end.midpoint(own.lower));
            own.lower = (own.lower + step).max(floor).min(ceiling);
        }
    }
    false
}
