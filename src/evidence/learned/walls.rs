//! Sends a parameter that piles up against a wall, or is flat between two, to the real line.
//!
//! The parameter runs from 0 to 1 between its extremes. It is modelled as a normal truncated to
//! that range, whose centre and log width are linear in some earlier such parameters, and is
//! replaced by the probit of that distribution function. Flat directions and cut Gaussians both
//! become standard normals.

use super::minimise::{Effort, minimise};
use crate::numeric::{LN_SQRT_TAU, Moments, normal_cdf, rough_normal_quantile};

/// Probits beyond this are outside the map. They hold 6e-7 of a standard normal.
pub(super) const LARGEST_PROBIT: f64 = 5.0;
/// A correlation must be this many standard errors from zero to get a coefficient.
const SIGNIFICANT: f64 = 3.5;
/// The rows that a wall is fitted to.
const ROWS: usize = 1500;
/// The map need only be rough, as φ is fitted after it.
const EFFORT: Effort = Effort { evaluations: 40, tolerance: 5e-4 };
/// A weak penalty on the coefficients, which stops a flat direction's width running to infinity.
const RIDGE: f64 = 1e-3;
/// The bounds on the log of the normal's width over the parameter's σ. At the upper it is flat.
const LEAST_LN_WIDTH: f64 = -8.0;
const MOST_LN_WIDTH: f64 = 4.0;
/// A centre more widths than this outside the range would leave no mass that a float can hold.
const FURTHEST_CENTRE: f64 = 25.0;

/// The map of one parameter.
#[derive(Clone)]
pub(super) struct Wall {
    moments: Moments,
    /// The earlier walled parameters that it depends on, with their moments.
    links: Vec<(usize, Moments)>,
    /// A constant and a slope for each link: of the normal's tilt, then of its log width.
    coefficients: Vec<f64>,
}

/// A normal truncated to [0, 1].
struct Truncated {
    centre: f64,
    width: f64,
    /// -1 if probabilities are counted from the top, which keeps them precise in a far tail.
    sign: f64,
    start: f64,
    mass: f64,
}

impl Truncated {
    fn new(centre: f64, width: f64) -> Self {
        let sign = if centre < 0.5 { -1.0 } else { 1.0 };
        let [a, b] = [0.0, 1.0].map(|x| normal_cdf(sign * (x - centre) / width));
        Self { centre, width, sign, start: a.min(b), mass: (a - b).abs() }
    }

    fn standard(&self, x: f64) -> f64 {
        (x - self.centre) / self.width
    }

    /// The density at an end.
    fn density(&self, x: f64) -> f64 {
        libm::exp(-0.5 * self.standard(x).powi(2) - LN_SQRT_TAU) / self.mass
    }
}

impl Wall {
    /// Fits the last of `columns` by maximum likelihood. All run from 0 to 1.
    pub fn fit(columns: &[Vec<f64>], shares: &[f64], effective_rows: f64) -> Self {
        let values = &columns[columns.len() - 1];
        let moments = Moments::of(values, shares);
        let squares: Vec<f64> = values.iter().map(|x| (x - moments.mean).powi(2)).collect();
        let linked = |&(j, _): &(usize, Moments)| {
            let strength = |of: &[f64]| correlation(of, &columns[j], shares).abs();
            strength(values).max(strength(&squares)) * effective_rows.sqrt() > SIGNIFICANT
        };
        let earlier = (0..columns.len() - 1).map(|j| (j, Moments::of(&columns[j], shares)));
        let links: Vec<_> = earlier.filter(linked).collect();
        let mut coefficients = vec![0.0; 2 * (links.len() + 1)];
        let mut wall = Self { moments, links, coefficients: Vec::new() };
        let step = values.len().div_ceil(if wall.links.is_empty() { values.len() } else { ROWS });
        minimise(&mut coefficients, &[], EFFORT, |trial, gradient| {
            wall.coefficients = trial.to_vec();
            wall.loss(columns, shares, step, gradient)
        });
        Self { coefficients, ..wall }
    }

    /// The mean of -ln density over every `step`th row, plus the [`RIDGE`] penalty.
    fn loss(&self, columns: &[Vec<f64>], shares: &[f64], step: usize, gradient: &mut [f64]) -> f64 {
        let total: f64 = shares.iter().step_by(step).sum();
        gradient.iter_mut().zip(&self.coefficients).for_each(|(g, c)| *g = RIDGE * c);
        let mut loss = 0.5 * RIDGE * self.coefficients.iter().map(|c| c * c).sum::<f64>();
        let mut known: Option<(Truncated, [f64; 3])> = None;
        for row in (0..shares.len()).step_by(step) {
            let (normal, [ln_scale, first, second]) = self.reuse(&mut known, || {
                let normal = self.normal(columns, row);
                let [low, high] = [0.0, 1.0].map(|x| normal.density(x));
                let second = 1.0 + normal.standard(0.0) * low - normal.standard(1.0) * high;
                let moments = [libm::log(normal.width * normal.mass), low - high, second];
                (normal, moments)
            });
            let (z, share) =
                (normal.standard(columns[columns.len() - 1][row]), shares[row] / total);
            loss += share * (0.5 * z * z + ln_scale);
            let by_centre = (first - z) / normal.width;
            let by_tilt = by_centre * normal.width.powi(2) / self.moments.sd;
            let by_ln_width =
                second - z * z + 2.0 * by_centre * (normal.centre - self.moments.mean);
            for (k, feature) in self.features(columns, row).enumerate() {
                gradient[k] += share * by_tilt * feature;
                gradient[self.links.len() + 1 + k] += share * by_ln_width * feature;
            }
        }
        if loss.is_finite() { loss } else { f64::INFINITY }
    }

    /// What `make` gives, kept from the row before if the normal is the same on every row.
    fn reuse<'a, T>(&self, known: &'a mut Option<T>, make: impl FnOnce() -> T) -> &'a T {
        if !self.links.is_empty() {
            *known = None;
        }
        known.get_or_insert_with(make)
    }

    fn features(&self, columns: &[Vec<f64>], row: usize) -> impl Iterator<Item = f64> {
        let link = move |(j, of): &(usize, Moments)| (columns[*j][row] - of.mean) / of.sd;
        std::iter::once(1.0).chain(self.links.iter().map(link))
    }

    fn normal(&self, columns: &[Vec<f64>], row: usize) -> Truncated {
        let (tilts, widths) = self.coefficients.split_at(self.links.len() + 1);
        let linear =
            |by: &[f64]| self.features(columns, row).zip(by).map(|(f, c)| f * c).sum::<f64>();
        let Moments { mean, sd } = self.moments;
        let width = sd * libm::exp(linear(widths).clamp(LEAST_LN_WIDTH, MOST_LN_WIDTH));
        let centre = (mean + linear(tilts) * width * width / sd)
            .max(-FURTHEST_CENTRE * width)
            .min(1.0 + FURTHEST_CENTRE * width);
        Truncated::new(centre, width)
    }

    /// The probits of the last of `columns`, adding the log of each one's slope to `ln_slopes`.
    /// A row outside the map gets 0, with a slope of 0.
    pub fn probits(&self, columns: &[Vec<f64>], ln_slopes: &mut [f64]) -> Vec<f64> {
        let mut known = None;
        let probit = |(row, &x): (usize, &f64)| {
            let (normal, ln_scale) = self.reuse(&mut known, || {
                let normal = self.normal(columns, row);
                let ln_scale = libm::log(normal.width * normal.mass);
                (normal, ln_scale)
            });
            let z = normal.standard(x);
            let below = (normal_cdf(normal.sign * z) - normal.start) / normal.mass;
            let probit = normal.sign * rough_normal_quantile(below);
            let inside = probit.abs() < LARGEST_PROBIT;
            ln_slopes[row] +=
                if inside { 0.5 * (probit * probit - z * z) - ln_scale } else { f64::NEG_INFINITY };
            if inside { probit } else { 0.0 }
        };
        columns[columns.len() - 1].iter().enumerate().map(probit).collect()
    }

    /// The values that have these probits, given the `earlier` walled parameters.
    pub fn values(&self, earlier: &[Vec<f64>], probits: &[f64]) -> Vec<f64> {
        let mut known = None;
        let value = |(row, probit): (usize, &f64)| {
            let normal = self.reuse(&mut known, || self.normal(earlier, row));
            let below = normal.start + normal.mass * normal_cdf(normal.sign * probit);
            (normal.centre + normal.sign * normal.width * rough_normal_quantile(below))
                .clamp(0.0, 1.0)
        };
        probits.iter().enumerate().map(value).collect()
    }
}

fn correlation(a: &[f64], b: &[f64], shares: &[f64]) -> f64 {
    let (of_a, of_b) = (Moments::of(a, shares), Moments::of(b, shares));
    let products =
        (0..a.len()).map(|row| shares[row] * (a[row] - of_a.mean) * (b[row] - of_b.mean));
    products.sum::<f64>() / (of_a.sd * of_b.sd)
}

#[cfg(test)]
mod tests {
    use super::super::checks::assert_gradient;
    use super::*;
    use crate::numeric::Random;

    #[test]
    fn the_gradient_of_the_loss_matches_finite_differences() {
        let mut random = Random::new(1);
        let first: Vec<f64> = (0..200).map(|_| random.uniform()).collect();
        let second: Vec<f64> = first.iter().map(|x| x * random.uniform()).collect();
        let (columns, shares) = ([first, second], [1.0 / 200.0; 200]);
        let mut wall = Wall::fit(&columns, &shares, 200.0);
        assert_eq!(wall.links.len(), 1);
        assert_gradient(&[-0.4, 0.3, 0.2, 0.1], 1e-5, 1e-7, |at, gradient| {
            wall.coefficients = at.to_vec();
            wall.loss(&columns, &shares, 1, gradient)
        });
    }
}
