//! Fits one column as a function of others, and compares what is left with the rounding in the files.
//!
//! Forward selection among the columns, their logarithms, squares and products picks the likely
//! arguments. A sum of those terms is tried first, and then a polynomial in the arguments.

use super::sketch::{median, spread};
use crate::formats::toolkit::regression::{Design, Monomials};
use crate::numeric::{Random, dot};

/// A fit has at least this many rows for each of its terms.
const ROWS_PER_TERM: usize = 3;
/// Products of two columns are tried among this many parameters at most.
const MOST_FOR_PRODUCTS: usize = 40;
/// A term is selected if it removes this share of the variance left. Chance removes about 0.03.
const LEAST_GAIN: f64 = 0.06;
/// Sums of squares tell nothing about a smaller share of the variance than this.
const RESOLUTION: f64 = 1e-12;
/// A polynomial is tried if the selected terms leave less than this share of the variance.
const PROMISING: f64 = 0.3;
const MOST_ARGUMENTS: usize = 10;
const HIGHEST_DEGREE: usize = 8;
const MOST_TERMS: usize = 90;
/// A fit is close if its residuals are below this share of the column's spread.
const CLOSE: f64 = 0.1;
/// It is exact if they are below this many times those that rounding alone would give.
const ROUNDING_MARGIN: f64 = 1.6;
/// Files are taken to have from four digits to those of single precision, in which derived
/// columns are often computed.
const COARSEST: f64 = 1e-3;
const FINEST: f64 = 1e-7;

#[derive(Clone, Copy, PartialEq)]
enum Term {
    Value(usize),
    Logarithm(usize),
    Square(usize),
    /// Of the distances from the medians.
    Product(usize, usize),
}

impl Term {
    fn of_one(k: usize) -> [Self; 3] {
        [Self::Value(k), Self::Logarithm(k), Self::Square(k)]
    }

    fn columns(self) -> [usize; 2] {
        match self {
            Self::Value(k) | Self::Logarithm(k) | Self::Square(k) => [k, k],
            Self::Product(i, k) => [i, k],
        }
    }
}

/// `target` as a polynomial in `arguments`, or else as a sum of their single terms and `products`.
#[derive(Clone)]
pub struct Model {
    target: Term,
    arguments: Vec<usize>,
    products: Vec<Term>,
    is_polynomial: bool,
}

#[derive(Clone, Copy)]
pub struct Quality {
    /// The typical residual, as a share of the target's spread.
    pub misfit: f64,
    pub is_exact: bool,
}

pub struct Search {
    columns: Vec<Vec<f64>>,
    /// The columns, each value moved at random within its rounding.
    jittered: Vec<Vec<f64>>,
    /// Each column's median and spread.
    scales: Vec<(f64, f64)>,
    terms: Vec<Term>,
    /// The lower triangle of the terms' correlations.
    correlations: Vec<Vec<f64>>,
}

impl Search {
    pub fn new(columns: Vec<Vec<f64>>) -> Self {
        let count = columns.len();
        let mut terms: Vec<Term> = (0..count).flat_map(Term::of_one).collect();
        if count <= MOST_FOR_PRODUCTS {
            terms.extend((0..count).flat_map(|i| (0..=i).map(move |k| Term::Product(i, k))));
        }
        let scale = |column: &Vec<f64>| {
            let unit = Some(spread(column)).filter(|&unit| unit > 0.0);
            (median(column.iter().copied()), unit.unwrap_or(1.0))
        };
        let mut random = Random::new(0);
        let mut search = Self {
            jittered: columns.iter().map(|column| jitter(column, &mut random)).collect(),
            scales: columns.iter().map(scale).collect(),
            correlations: Vec::new(),
            columns,
            terms,
        };
        let unit_vector = |&term: &Term| {
            let mut values = search.values(term, &search.columns);
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            values.iter_mut().for_each(|x| *x -= mean);
            let length = dot(&values, &values).sqrt();
            values.iter().map(|x| if length.is_normal() { x / length } else { 0.0 }).collect()
        };
        let units: Vec<Vec<f64>> = search.terms.iter().map(unit_vector).collect();
        let row = |i: usize| units[..=i].iter().map(|other| dot(&units[i], other)).collect();
        search.correlations = (0..units.len()).map(row).collect();
        search
    }

    fn values(&self, term: Term, columns: &[Vec<f64>]) -> Vec<f64> {
        let [i, k] = term.columns();
        let centred = |k: usize, x: f64| (x - self.scales[k].0) / self.scales[k].1;
        let value = |(&x, &y): (&f64, &f64)| match term {
            Term::Value(_) => centred(i, x),
            Term::Logarithm(_) if x == 0.0 => libm::log(FINEST * self.scales[i].1),
            Term::Logarithm(_) => libm::log(x.abs()),
            Term::Square(_) => (x / self.scales[i].1).powi(2),
            Term::Product(..) => centred(i, x) * centred(k, y),
        };
        columns[i].iter().zip(&columns[k]).map(value).collect()
    }

    /// The best fit to a column from `others`, if it is close.
    pub fn best_model(
        &self,
        column: usize,
        others: &[usize],
        is_thorough: bool,
    ) -> Option<(Model, Quality)> {
        let selections = (3 * column..3 * column + 3).map(|target| self.select(target, others));
        let mut selections: Vec<(Model, f64)> =
            selections.filter(|(_, left)| *left < PROMISING).collect();
        selections.sort_by(|a, b| a.1.total_cmp(&b.1));
        let leader = selections.first()?.0.clone();
        let polynomials = (1..=leader.arguments.len().min(MOST_ARGUMENTS)).map(|count| Model {
            arguments: leader.arguments[..count].to_vec(),
            is_polynomial: true,
            ..leader.clone()
        });
        let sums = selections.into_iter().filter(|(_, left)| is_thorough || *left < CLOSE * CLOSE);
        let mut best: Option<(Model, Quality)> = None;
        for model in sums.map(|(model, _)| model).chain(polynomials.filter(|_| is_thorough)) {
            let Some(quality) = self.quality(&model).filter(|own| own.misfit < CLOSE) else {
                continue;
            };
            if quality.is_exact {
                return Some((model, quality));
            } else if best.as_ref().is_none_or(|(_, other)| quality.misfit < other.misfit) {
                best = Some((model, quality));
            }
        }
        best
    }

    /// Forward selection by a pivoted Cholesky factorisation. Gives the share of variance left too.
    fn select(&self, target: usize, others: &[usize]) -> (Model, f64) {
        let correlation = |i: usize, k: usize| self.correlations[i.max(k)][i.min(k)];
        let all = 0..self.terms.len();
        let is_allowed = |&k: &usize| self.terms[k].columns().iter().all(|c| others.contains(c));
        let allowed: Vec<usize> = all.clone().filter(is_allowed).collect();
        let mut variances: Vec<f64> = all.clone().map(|k| correlation(k, k)).collect();
        let mut covariances: Vec<f64> = all.clone().map(|k| correlation(k, target)).collect();
        let (mut factors, mut arguments, mut products) = (Vec::<Vec<f64>>::new(), vec![], vec![]);
        let most_terms = self.columns[0].len() / ROWS_PER_TERM;
        while variances[target] > RESOLUTION
            && 3 * (arguments.len() + 2) + factors.len() < most_terms
        {
            let gain = |k: usize| covariances[k].powi(2) / variances[k];
            let fresh = allowed.iter().copied().filter(|&k| variances[k] > RESOLUTION);
            let best = fresh.max_by(|&a, &b| gain(a).total_cmp(&gain(b)));
            let Some(best) = best.filter(|&k| gain(k) > LEAST_GAIN * variances[target]) else {
                break;
            };
            let left = |k: usize| {
                correlation(k, best) - factors.iter().map(|own| own[k] * own[best]).sum::<f64>()
            };
            let factor: Vec<f64> = all.clone().map(|k| left(k) / variances[best].sqrt()).collect();
            for k in all.clone() {
                variances[k] -= factor[k] * factor[k];
                covariances[k] -= factor[k] * factor[target];
            }
            factors.push(factor);
            for column in self.terms[best].columns() {
                arguments.extend((!arguments.contains(&column)).then_some(column));
            }
            products
                .extend(matches!(self.terms[best], Term::Product(..)).then_some(self.terms[best]));
        }
        let left = if arguments.is_empty() { 1.0 } else { variances[target] };
        (Model { target: self.terms[target], arguments, products, is_polynomial: false }, left)
    }

    fn regressors(&self, model: &Model, columns: &[Vec<f64>]) -> Option<Vec<Vec<f64>>> {
        let arguments = model.arguments.iter().copied();
        if model.is_polynomial {
            let most = MOST_TERMS.min(columns[0].len() / ROWS_PER_TERM);
            let terms = Monomials::complete(model.arguments.len(), HIGHEST_DEGREE, most)?;
            let values: Vec<_> = arguments.map(|k| self.values(Term::Value(k), columns)).collect();
            return Some(terms.at(&values).collect());
        }
        let is_used = |term: &&Term| term.columns().iter().all(|k| model.arguments.contains(k));
        let terms =
            arguments.flat_map(Term::of_one).chain(model.products.iter().filter(is_used).copied());
        Some(terms.map(|term| self.values(term, columns)).collect())
    }

    fn quality(&self, model: &Model) -> Option<Quality> {
        let regressors = self.regressors(model, &self.columns)?;
        let target = self.values(model.target, &self.columns);
        let rows = target.len();
        let mut fit = Design::new(rows, regressors.iter().cloned()).fit(&target);
        let typical = |values: &[f64]| median(values.iter().map(|x| x.abs()));
        if typical(&fit.residuals) < CLOSE * spread(&target) {
            // Near zero, rounding moves a logarithm far, and those few rows would spoil the fit.
            let mut kept: Vec<usize> = (0..rows).collect();
            kept.sort_by(|&a, &b| fit.residuals[a].abs().total_cmp(&fit.residuals[b].abs()));
            kept.truncate(rows - rows / 20);
            let pick = |values: &Vec<f64>| kept.iter().map(|&row| values[row]).collect::<Vec<_>>();
            fit = Design::new(kept.len(), regressors.iter().map(pick)).fit(&pick(&target));
        }
        let less = |a: Vec<f64>, b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>();
        let residuals = less(fit.predict(rows, regressors), &target);
        let moved = fit.predict(rows, self.regressors(model, &self.jittered)?);
        let rounding = less(less(moved, &self.values(model.target, &self.jittered)), &residuals);
        let is_exact = typical(&residuals) < ROUNDING_MARGIN * typical(&rounding);
        Some(Quality { misfit: typical(&residuals) / spread(&target), is_exact })
    }

    /// The arguments without which the fit is much worse.
    pub fn needed_arguments(&self, mut model: Model, misfit: f64) -> Vec<usize> {
        for place in (0..model.arguments.len()).rev() {
            let mut fewer = model.clone();
            fewer.arguments.remove(place);
            let quality = (!fewer.arguments.is_empty()).then(|| self.quality(&fewer)).flatten();
            if quality
                .is_some_and(|own| own.misfit < 2.0 * misfit || own.is_exact && own.misfit < CLOSE)
            {
                model = fewer;
            }
        }
        model.arguments
    }
}

/// The values moved within their last digit, for a fixed number of decimals or of digits.
fn jitter(values: &[f64], random: &mut Random) -> Vec<f64> {
    let printed = |x: &f64| {
        let text = format!("{:e}", x.abs());
        let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
        (mantissa.replace('.', "").len() as i32, exponent.parse::<i32>().unwrap_or(0))
    };
    let printed: Vec<(i32, i32)> = values.iter().map(printed).collect();
    let digits = printed.iter().map(|own| own.0).max().unwrap_or(0);
    let last_place =
        printed.iter().map(|(digits, exponent)| exponent - digits + 1).min().unwrap_or(0);
    let largest = values.iter().fold(0.0, |top: f64, x| top.max(x.abs()));
    let moved = |(x, (_, exponent)): (&f64, &(i32, i32))| {
        let place = if *x == 0.0 { last_place } else { last_place.max(exponent - digits + 1) };
        let step = libm::exp10(f64::from(place)).min(COARSEST * largest).max(FINEST * x.abs());
        x + step * (random.uniform() - 0.5)
    };
    values.iter().zip(&printed).map(moved).collect()
}
