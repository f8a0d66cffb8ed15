//! A hierarchical model: given a few [`hubs`](super::hubs), the other parameters are independent normals.
//!
//! The centre and the log width of each such *member* are polynomials in the hubs. That takes a
//! number of coefficients in proportion to the members, where a covariance takes its square. They are
//! fitted by maximum likelihood, drawn towards their mean over the members as far as their scatter
//! allows (empirical Bayes), and then corrected by the known ln(Lπ).

use super::affine::Affine;
use super::coordinates::{quantised_packs, standard_packs};
use super::folds::Subsample;
use super::lanes::{self, ONE, Pack, Points, ZERO, splat};
use super::minimise::{Effort, minimise};
use super::regression::Variable;
use crate::numeric::Moments;
use std::f64::consts::FRAC_1_SQRT_2;

/// The rows are thinned to this many values in all, which bounds the time.
const MOST_VALUES: usize = 250_000;
/// Centres are cubics in up to this many hubs, and quadratics in more.
const MOST_CUBED: usize = 2;
/// The share added to the variance of each term, as powers and logarithms are nearly dependent.
const RIDGE: f64 = 1e-4;
/// The rounds of fitting the centres under a common width, and that width to what they leave.
const STARTING_ROUNDS: usize = 3;
/// Coefficients are taken to scatter between members by at least this share of their noise variance.
const LEAST_SCATTER: f64 = 0.2;
/// The rounds with ln(Lπ). Each weighs it by the inverse of the variance that is left, taken as at
/// least the second number, since the fitting rows understate it.
const SCORE_ROUNDS: usize = 3;
const LEAST_SCORE_VARIANCE: f64 = 0.1;
const EFFORT: Effort = Effort { evaluations: 35, tolerance: 2e-3 };
/// A log width stays within this, so that no row can overflow it.
const LARGEST_LN_WIDTH: f64 = 12.0;

/// A constant and some products of variables, made uncorrelated.
#[derive(Clone)]
struct Terms {
    monomials: Vec<Vec<usize>>,
    whitening: Affine,
}

impl Terms {
    fn new(monomials: &[Vec<usize>], variables: &[Vec<Pack>], weights: &[Pack]) -> Option<Self> {
        let whitening = Affine::whitening(&products(monomials, variables), weights, RIDGE)?;
        Some(Self { monomials: monomials.to_vec(), whitening })
    }

    fn at(&self, variables: &[Vec<Pack>]) -> Points {
        let white = self.whitening.map(&products(&self.monomials, variables));
        let values = white.packs().flat_map(|point| [&[ONE], point].concat()).collect();
        Points { dimension: white.dimension + 1, values }
    }
}

fn products(monomials: &[Vec<usize>], variables: &[Vec<Pack>]) -> Points {
    let product = |monomial: &Vec<usize>| {
        let at = |pack: usize| monomial.iter().fold(ONE, |all, &k| all * variables[k][pack]);
        (0..variables[0].len()).map(at).collect()
    };
    Points::from_packs(&monomials.iter().map(product).collect::<Vec<_>>())
}

/// Every product of up to `degree` of the variables at `places`.
fn monomials(places: &[usize], degree: usize) -> Vec<Vec<usize>> {
    let (mut all, mut next): (Vec<Vec<usize>>, _) = (vec![Vec::new()], 0);
    while let Some(lower) = all.get(next).filter(|lower| lower.len() < degree).cloned() {
        let factors = places.iter().filter(|&k| lower.last().is_none_or(|last| last <= k));
        all.extend(factors.map(|&k| [lower.as_slice(), &[k]].concat()));
        next += 1;
    }
    all.split_off(1)
}

/// The change of variables that makes each member a standard normal.
#[derive(Clone)]
pub(super) struct Hierarchy {
    pub hubs: Vec<usize>,
    variables: Vec<Variable>,
    /// Of the centres and of the log widths.
    terms: [Terms; 2],
    /// Each member's column and moments, and the coefficients of its centre and its log width.
    members: Vec<(usize, Moments, [Vec<f64>; 2])>,
}

impl Hierarchy {
    /// `None` if a column is degenerate.
    pub fn fit(rows: &Subsample, hubs: Vec<usize>, effective_rows: f64) -> Option<Self> {
        let d = rows.columns.len();
        let Subsample { columns, shares, scores } = rows.thinned(MOST_VALUES / d);
        let (effective_rows, weights) =
            (effective_rows.min(shares.len() as f64), lanes::packed(&shares));
        let variables: Vec<Variable> =
            hubs.iter().flat_map(|&k| Variable::all_of(k, &columns[k], &shares)).collect();
        let values = values(&variables, &columns);
        let plain: Vec<usize> = (0..values.len()).filter(|&k| !variables[k].is_logarithm).collect();
        let of_centres = monomials(&plain, if hubs.len() <= MOST_CUBED { 3 } else { 2 });
        let of_widths: Vec<_> = (0..values.len()).flat_map(|k| monomials(&[k], 2)).collect();
        let widths = Terms::new(&of_widths, &values, &weights)?;
        let free = Terms::new(&[&of_centres[..], &of_widths].concat(), &values, &weights)?;
        let places: Vec<usize> = (0..d).filter(|k| !hubs.contains(k)).collect();
        let (moments, members): (Vec<_>, _) =
            places.iter().map(|&k| standard_packs(&columns[k], &shares)).unzip();
        let mut problem = Problem {
            members,
            scores: quantised_packs(&scores),
            terms: [widths.at(&values), widths.at(&values)],
            free: free.at(&values),
            units: Vec::new(),
            weights,
        };
        let (centres, start) = problem.start(&of_centres, &values)?;
        let found = problem.solve(start, effective_rows);
        let member =
            |(j, own): (usize, &[f64])| (places[j], moments[j], problem.coefficients(j, own));
        let members = found.chunks(problem.size()).enumerate().map(member).collect();
        let is_finite = found.iter().chain(&problem.units).all(|x| x.is_finite());
        is_finite.then_some(Self { hubs, variables, terms: [centres, widths], members })
    }

    /// Changes the members' `columns` in place, and adds the log of the slopes to `ln_jacobian`.
    pub fn apply(&self, columns: &mut [Vec<f64>], ln_jacobian: &mut [f64]) {
        let values = values(&self.variables, columns);
        let terms = self.terms.each_ref().map(|terms| terms.at(&values));
        for (column, Moments { mean, sd }, coefficients) in &self.members {
            let [centres, ln_widths] =
                [0, 1].map(|k| lanes::unpack(&terms[k].project(&coefficients[k])));
            let ln_unit = libm::log(*sd);
            for (row, (x, ln_slope)) in
                columns[*column].iter_mut().zip(&mut *ln_jacobian).enumerate()
            {
                let ln_width = ln_widths[row].clamp(-LARGEST_LN_WIDTH, LARGEST_LN_WIDTH);
                *x = ((*x - mean) / sd - centres[row]) / libm::exp(ln_width);
                *ln_slope -= ln_width + ln_unit;
            }
        }
    }
}

fn values(variables: &[Variable], columns: &[Vec<f64>]) -> Vec<Vec<Pack>> {
    variables.iter().map(|own| quantised_packs(&own.at(&columns[own.column]))).collect()
}

/// The fit. Its parameters are each member's coefficients in turn, in units of their noise in one row.
struct Problem {
    members: Vec<Vec<Pack>>,
    weights: Vec<Pack>,
    scores: Vec<Pack>,
    /// Of the centres and of the log widths.
    terms: [Points; 2],
    /// The hubs' own density is not yet known, so ln(Lπ) may hold any sum of these.
    free: Points,
    /// The unit of the coefficients of each member's centre.
    units: Vec<f64>,
}

impl Problem {
    /// The parameters of one member.
    fn size(&self) -> usize {
        self.terms[0].dimension + self.terms[1].dimension
    }

    fn coefficients(&self, member: usize, own: &[f64]) -> [Vec<f64>; 2] {
        let (centre, ln_width) = own.split_at(self.terms[0].dimension);
        [(centre, self.units[member]), (ln_width, FRAC_1_SQRT_2)]
            .map(|(values, unit)| values.iter().map(|x| x * unit).collect())
    }

    /// The terms of the centres, and parameters under which all the widths vary alike.
    fn start(
        &mut self,
        monomials: &[Vec<usize>],
        variables: &[Vec<Pack>],
    ) -> Option<(Terms, Vec<f64>)> {
        let (mut common, mut found) = (vec![0.0; self.terms[1].dimension], None);
        for _ in 0..STARTING_ROUNDS {
            let precisions: Vec<Pack> = self.terms[1]
                .project(&common)
                .iter()
                .map(|&x| lanes::exp(x * splat(-2.0)))
                .collect();
            let precise = lanes::normalised(&lanes::zip(&self.weights, &precisions, |w, p| w * p));
            let terms = Terms::new(monomials, variables, &precise)?;
            (self.terms[0], self.units) = (terms.at(variables), Vec::new());
            let (mut parameters, mut pooled) = (Vec::new(), vec![ZERO; precise.len()]);
            for member in &self.members {
                let centre =
                    self.terms[0].weighted_sum(&lanes::zip(member, &precise, |x, w| x * w));
                let errors = lanes::zip(member, &self.terms[0].project(&centre), |x, m| x - m);
                let squares = lanes::zip(&errors, &precisions, |e, p| e * e * p);
                let variance = lanes::mean(&squares, &self.weights);
                let share = splat(1.0 / (variance * self.members.len() as f64));
                pooled = lanes::zip(&pooled, &squares, |sum, square| sum + share * square);
                let unit = (variance / lanes::mean(&precisions, &self.weights)).sqrt();
                let mut ln_width = common.clone();
                ln_width[0] += 0.5 * libm::log(variance);
                parameters.extend(centre.iter().map(|x| x / unit));
                parameters.extend(ln_width.iter().map(|x| x / FRAC_1_SQRT_2));
                self.units.push(unit);
            }
            let tiny = lanes::all(f32::MIN_POSITIVE);
            let ln_squares = lanes::zip(&pooled, &self.weights, |x, w| w * lanes::ln(x.max(tiny)));
            let change = self.terms[1].weighted_sum(&ln_squares);
            common.iter_mut().zip(change).for_each(|(x, change)| *x += 0.5 * change);
            found = Some((terms, parameters));
        }
        found
    }

    fn solve(&self, mut parameters: Vec<f64>, effective_rows: f64) -> Vec<f64> {
        minimise(&mut parameters, &[], EFFORT, |at, gradient| self.loss(at, 0.0, gradient).0);
        let prior = |k: usize| {
            let all: Vec<f64> = parameters[k..].iter().step_by(self.size()).copied().collect();
            let Moments { mean, sd } = Moments::of(&all, &vec![1.0; all.len()]);
            // Standardising the members has made their constants alike, which tells nothing.
            let is_constant = k == 0 || k == self.terms[0].dimension;
            let scatter = (effective_rows * sd * sd - 1.0).max(LEAST_SCATTER);
            (mean, if is_constant { 0.0 } else { 1.0 / scatter })
        };
        let priors: Vec<(f64, f64)> = (0..self.size()).map(prior).collect();
        let each = || priors.iter().cycle().take(self.members.len() * self.size());
        for _ in 0..SCORE_ROUNDS {
            let (_, variance) = self.loss(&parameters, 0.0, &mut parameters.clone());
            let weight = 1.0 / variance.max(LEAST_SCORE_VARIANCE);
            let preconditioner: Vec<f64> =
                each().map(|(_, pull)| 1.0 / (1.0 + weight + pull)).collect();
            minimise(&mut parameters, &preconditioner, EFFORT, |at, gradient| {
                let (mut loss, _) = self.loss(at, weight, gradient);
                for ((x, slope), (mean, pull)) in at.iter().zip(gradient).zip(each()) {
                    loss += 0.5 * pull * (x - mean).powi(2);
                    *slope += pull * (x - mean);
                }
                loss
            });
        }
        parameters
    }

    /// The members' mean -ln density plus half of `weight` times the variance of its difference from
    /// -ln(Lπ), and that variance.
    fn loss(&self, parameters: &[f64], weight: f64, gradient: &mut [f64]) -> (f64, f64) {
        let (mut falls, mut tape) = (vec![ZERO; self.weights.len()], Vec::new());
        for (j, own) in parameters.chunks(self.size()).enumerate() {
            let [centre, ln_width] = self.coefficients(j, own);
            let (mut errors, mut shrinks) =
                (self.terms[0].project(&centre), self.terms[1].project(&ln_width));
            for (pack, (error, shrink)) in errors.iter_mut().zip(&mut shrinks).enumerate() {
                let ln_width = std::mem::replace(shrink, lanes::exp(-*shrink));
                *error = (self.members[j][pack] - *error) * *shrink;
                falls[pack] += *error * *error * splat(0.5) + ln_width;
            }
            tape.push((errors, shrinks));
        }
        let mean = lanes::mean(&falls, &self.weights);
        let misses = lanes::zip(&falls, &self.scores, |fall, score| fall + score - splat(mean));
        let explained = self.free.weighted_sum(&lanes::zip(&misses, &self.weights, |x, w| x * w));
        let left = lanes::zip(&misses, &self.free.project(&explained), |x, known| x - known);
        let variance = lanes::mean(&lanes::zip(&left, &misses, |a, b| a * b), &self.weights);
        let factors = lanes::zip(&left, &self.weights, |x, w| w * (ONE + splat(weight) * x));
        for (j, (own, (errors, shrinks))) in gradient.chunks_mut(self.size()).zip(tape).enumerate()
        {
            let by_centre = lanes::zip(&errors, &shrinks, |e, shrink| -e * shrink);
            let by_centre =
                self.terms[0].weighted_sum(&lanes::zip(&by_centre, &factors, |x, f| x * f));
            let by_width = self.terms[1]
                .weighted_sum(&lanes::zip(&errors, &factors, |e, f| f * (ONE - e * e)));
            own.copy_from_slice(&self.coefficients(j, &[by_centre, by_width].concat()).concat());
        }
        (mean + 0.5 * weight * variance, variance)
    }
}

#[cfg(test)]
mod tests {
    use super::super::checks::{assert_gradient, normal_points};
    use super::*;
    use crate::numeric::Random;

    #[test]
    fn the_gradient_of_the_loss_matches_finite_differences() {
        let mut random = Random::new(1);
        let mut points = |dimension: usize| normal_points(dimension, &mut random);
        let (terms, (free, weights)) = ([points(2).0, points(2).0], points(1));
        let (members, scores) = (vec![points(1).0.values, points(1).0.values], points(1).0.values);
        let terms_and_one = Terms::new(&[vec![0]], std::slice::from_ref(&free.values), &weights);
        let free = terms_and_one.unwrap().at(&[free.values]);
        let problem = Problem { members, weights, scores, terms, free, units: vec![0.5, 1.2] };
        let point = [0.1, -0.2, 0.1, 0.0, 0.2, 0.1, -0.1, 0.15];
        assert_gradient(&point, 3e-3, 3e-3, |at, gradient| problem.loss(at, 0.7, gradient).0);
    }
}
