//! Columns that take only some values: discrete parameters, grids, and numbers printed too short.
//!
//! A discrete parameter has a probability and no density. Each of its values is given a cell of
//! unit width and each row a random place in its cell, which makes a density with the same Z.

use crate::chain::{Parameter, Prior, Samples};
use crate::evidence::{Concern, algebra, rows};
use crate::numeric::{Moments, Random, dot, quantiles, sort};
use nalgebra::DMatrix;
use std::collections::BTreeSet;

/// A column is looked at on this many rows, and on more if over a tenth of their values repeat.
const FIRST_ROWS: usize = 200;
const FIRST_DISTINCT_SHARE: f64 = 0.9;
const ROWS: usize = 2000;
/// A column takes only some values if it comes back to each this many times on average.
const RETURNS: usize = 2;
/// Values that agree to five digits are apart by rounding, as no one lays out such a grid.
const ROUNDING_STEP: f64 = 1e-5;
/// Rounding matters once its step exceeds this many σ of the parameter, with the others held. Up
/// to there it adds under 0.1 to the terms' relative variance, and nothing to their mean.
const COARSE_SIGMAS: f64 = 1.0;
/// Rounding ln(Lπ) to this step lowers ln Z by 0.01, and the shift grows as its square.
const COARSE_SCORE: f64 = 0.5;
/// With more values than this, a decimal step is likelier to be rounding than a grid.
const MOST_GRID_VALUES: usize = 100;
/// Whole numbers are ranked if those seen only once make up less than this share of the rows, which
/// estimates the mass of those never seen (Good 1953). Otherwise the unseen keep their cells.
const MOST_UNSEEN: f64 = 0.005;
/// The relative error within which a printed number is taken as a multiple of a step.
const TOLERANCE: f64 = 1e-6;

/// 2⁶⁴ over the golden ratio, which spreads consecutive numbers into unrelated seeds.
const SCRAMBLE: u64 = 0x9e37_79b9_7f4a_7c15;

/// How a column's values are spread over cells.
#[derive(Clone)]
enum Cells {
    /// A cell of unit width for each of these values, in order.
    Ranks(Vec<f64>),
    /// A cell of unit width for each multiple of this step.
    Multiples(f64),
    /// A cell of this width around each printed value.
    Rounded(f64),
}

/// The sampled columns of a run, as continuous variables.
pub(super) struct Columns<'a> {
    pub samples: &'a Samples,
    pub sampled: Vec<usize>,
    cells: Vec<Option<Cells>>,
    /// The columns that are too coarse, or whose prior is in doubt.
    pub concerns: Vec<Concern>,
}

impl<'a> Columns<'a> {
    pub fn of(samples: &'a Samples) -> Self {
        let sampled = samples.sampled();
        let cells = sampled.iter().map(|_| None).collect();
        let mut columns = Self { samples, sampled, cells, concerns: Vec::new() };
        let first = columns.gather(&evenly(samples, FIRST_ROWS));
        let repeats = |column: &Vec<f64>| {
            (distinct(column).len() as f64) < FIRST_DISTINCT_SHARE * column.len() as f64
        };
        if first.iter().any(repeats) {
            let values = columns.gather(&evenly(samples, ROWS));
            let (originals, widths) = (first_occurrences(&values), conditional_widths(&values));
            for k in (0..values.len()).filter(|&k| repeats(&first[k])) {
                columns.cells[k] = columns.classify(k, &values, &originals, widths[k]);
            }
        }
        if (0..columns.sampled.len()).all(|k| !columns.is_discrete(k)) {
            columns.concerns.extend(coarse_score(samples));
        }
        columns
    }

    /// The same columns on other rows of the run.
    pub fn of_rows<'b>(&self, samples: &'b Samples) -> Columns<'b> {
        Columns {
            samples,
            sampled: self.sampled.clone(),
            cells: self.cells.clone(),
            concerns: self.concerns.clone(),
        }
    }

    fn is_discrete(&self, column: usize) -> bool {
        matches!(self.cells[column], Some(Cells::Ranks(_) | Cells::Multiples(_)))
    }

    pub fn name(&self, column: usize) -> &str {
        &self.samples.parameters[self.sampled[column]].name
    }

    pub fn is_continuous(&self, column: usize) -> bool {
        self.cells[column].is_none()
    }

    /// The values on the joined `rows`, a column each. A row always gets the same place in its cell.
    pub fn gather(&self, rows: &[usize]) -> Vec<Vec<f64>> {
        let mut columns = rows::gather(self.samples, &self.sampled, rows);
        for (k, (column, cells)) in columns.iter_mut().zip(&self.cells).enumerate() {
            let Some(cells) = cells else { continue };
            for (x, &row) in column.iter_mut().zip(rows) {
                let place = row as u64 * self.cells.len() as u64 + k as u64;
                let offset = Random::new(place.wrapping_mul(SCRAMBLE)).uniform() - 0.5;
                *x = match cells {
                    Cells::Ranks(values) => values.partition_point(|v| v < x) as f64 + offset,
                    Cells::Multiples(step) => *x / step + offset,
                    Cells::Rounded(step) => *x + step * offset,
                };
            }
        }
        columns
    }

    /// The cells of column `k`, whose σ with the others held is `width`.
    fn classify(
        &mut self,
        k: usize,
        columns: &[Vec<f64>],
        originals: &[usize],
        width: f64,
    ) -> Option<Cells> {
        let parameter = &self.samples.parameters[self.sampled[k]];
        let (name, values) = (&parameter.name, distinct(&columns[k]));
        let step = central_step(&columns[k], &values)?;
        let is_whole = values.iter().all(|x| x.fract() == 0.0);
        // Rejected steps, blocked updates and resampling repeat values without returning to them.
        let mut visits: Vec<f64> = originals.iter().map(|&row| columns[k][row]).collect();
        visits.dedup();
        let is_rounded = is_rounding(k, columns, step)
            || (!is_whole && is_decimal(step) && !matches!(parameter.prior, Some(Prior::Other(_))));
        if is_rounded {
            let is_coarse = step > COARSE_SIGMAS * width;
            self.concerns.extend(is_coarse.then(|| few_digits(name, step, values.len())));
            return Some(Cells::Rounded(step));
        }
        if !is_whole && visits.len() < RETURNS * values.len() {
            return is_decimal(step).then_some(Cells::Rounded(step));
        }
        let mut all = self.samples.column(self.sampled[k]);
        sort(&mut all);
        let once = all.chunk_by(|a, b| a == b).filter(|same| same.len() == 1).count();
        let is_ranked = (once as f64) < MOST_UNSEEN * all.len() as f64;
        all.dedup();
        if is_whole {
            self.concerns.extend(density_prior(parameter, &values));
        } else {
            let is_grid = values.len() <= MOST_GRID_VALUES || !is_decimal(step);
            self.concerns.push(grid(name, step, all.len(), is_grid));
            return Some(if is_grid { Cells::Ranks(all) } else { Cells::Rounded(step) });
        }
        Some(if is_ranked { Cells::Ranks(all) } else { Cells::Multiples(step) })
    }
}

/// At most `count` evenly spaced rows.
fn evenly(samples: &Samples, count: usize) -> Vec<usize> {
    (0..samples.rows()).step_by(samples.rows().div_ceil(count)).collect()
}

fn distinct(values: &[f64]) -> Vec<f64> {
    let mut values = values.to_vec();
    sort(&mut values);
    values.dedup();
    values
}

/// The rows that repeat no earlier row.
fn first_occurrences(columns: &[Vec<f64>]) -> Vec<usize> {
    let mut seen = BTreeSet::new();
    let bits = |row: usize| columns.iter().map(|column| column[row].to_bits()).collect::<Vec<_>>();
    (0..columns[0].len()).filter(|&row| seen.insert(bits(row))).collect()
}

/// The lesser distance from the column's median to the distinct `values` on either side.
fn central_step(column: &[f64], values: &[f64]) -> Option<f64> {
    let [median] = quantiles(column, &vec![1.0; column.len()], [0.5]);
    let beside = values.windows(2).filter(|pair| pair.contains(&median));
    beside.map(|pair| pair[1] - pair[0]).reduce(f64::min).filter(|step| step.is_finite())
}

/// Each column's σ with all the others held, or its own σ if their covariance is singular.
fn conditional_widths(columns: &[Vec<f64>]) -> Vec<f64> {
    let (d, weights) = (columns.len(), vec![1.0; columns[0].len()]);
    let moments: Vec<Moments> = columns.iter().map(|c| Moments::of(c, &weights)).collect();
    let scaled = |(column, of): (&Vec<f64>, &Moments)| -> Vec<f64> {
        column.iter().map(|x| (x - of.mean) / of.sd).collect()
    };
    let scaled: Vec<_> = columns.iter().zip(&moments).map(scaled).collect();
    let product = |i: usize, j: usize| dot(&scaled[i], &scaled[j]) / weights.len() as f64;
    let root = algebra::root(&DMatrix::from_fn(d, d, product)).ok();
    let precision = |i: usize| {
        let axis = nalgebra::DVector::from_fn(d, |j, _| f64::from(i == j));
        root.as_ref().map_or(1.0, |root| algebra::solve(root, &axis).norm())
    };
    (0..d).map(|i| moments[i].sd / precision(i)).collect()
}

fn is_decimal(step: f64) -> bool {
    let power = libm::log10(step);
    (power - power.round()).abs() < TOLERANCE
}

/// The most significant digits, and the most decimals, that any of the values is written with.
fn printed_digits(values: &[f64]) -> [i32; 2] {
    let of = |x: &f64| {
        let text = format!("{:e}", x.abs());
        let (mantissa, exponent) = text.split_once('e')?;
        let digits = mantissa.bytes().filter(u8::is_ascii_digit).count() as i32;
        Some([digits, digits - 1 - exponent.parse::<i32>().ok()?])
    };
    let all = values.iter().take(FIRST_ROWS).filter_map(of);
    all.fold([0, i32::MIN], |[a, b], [c, d]| [a.max(c), b.max(d)])
}

/// Whether the `step` of column `k` is what the file's way of printing numbers would give.
fn is_rounding(k: usize, columns: &[Vec<f64>], step: f64) -> bool {
    if step < ROUNDING_STEP * columns[k][0].abs() {
        return true;
    }
    let has_fractions = |&j: &usize| j != k && columns[j].iter().any(|x| x.fract() != 0.0);
    let others = (0..columns.len()).filter(has_fractions).map(|j| printed_digits(&columns[j]));
    let [digits, decimals] = printed_digits(&columns[k]);
    let most = others.reduce(|[a, b], [c, d]| [a.max(c), b.max(d)]);
    is_decimal(step) && most.is_some_and(|most| digits >= most[0] || decimals >= most[1])
}

/// A step as it would be written, without the error of the subtraction that gave it.
fn step_text(step: f64) -> String {
    format!("{step:.2e}").parse::<f64>().unwrap_or(step).to_string()
}

fn few_digits(name: &str, step: f64, count: usize) -> Concern {
    let message = format!(
        "{name} is written with too few digits: it takes {count} values, {} apart, which is more \
         than its standard deviation with the other parameters held. Write the samples again with \
         more digits, or subtract a constant from {name} before writing them.",
        step_text(step)
    );
    Concern::new("few-digits", message)
}

/// A score that is rounded to whole numbers, or to halves as a rounded χ² is.
fn coarse_score(samples: &Samples) -> Option<Concern> {
    let rows = evenly(samples, FIRST_ROWS);
    let step = |scores: &Vec<f64>| {
        let values = distinct(&rows.iter().map(|&row| scores[row]).collect::<Vec<_>>());
        let steps = || values.windows(2).map(|pair| (pair[1] - pair[0]) / COARSE_SCORE);
        let is_coarse = steps().all(|n| n > 0.5 && (n - n.round()).abs() < TOLERANCE);
        let repeats = RETURNS * values.len() < rows.len();
        steps().reduce(f64::min).filter(|_| is_coarse && repeats).map(|n| n * COARSE_SCORE)
    };
    let step = [&samples.ln_post, &samples.ln_like].into_iter().flatten().find_map(step)?;
    let message = format!(
        "The log likelihood or posterior is written with too few digits: its values are {} apart. \
         Write the samples again with at least two decimals in that column.",
        step_text(step)
    );
    Some(Concern::new("few-digits", message))
}

/// Values that are not whole numbers may be a grid or may be rounded, and the rows cannot tell.
fn grid(name: &str, step: f64, count: usize, is_grid: bool) -> Concern {
    let shift = libm::log(step);
    let (taken, other, shift) = match is_grid {
        true => ("the probability of each value", "a density", shift),
        false => ("a density", "the probability of each value", -shift),
    };
    let message = format!(
        "{name} takes only {count} values, about {} apart. Its prior is taken as {taken}; if it is \
         {other}, add {shift:.2} to ln Z. If {name} is sampled on a grid, write its whole-number \
         index instead, with a probability as its prior. If it was rounded, write more digits.",
        step_text(step)
    );
    Concern::new("gridded-column", message)
}

/// A flat density gives each whole number its probability only if it covers whole cells.
fn density_prior(parameter: &Parameter, values: &[f64]) -> Option<Concern> {
    let ends = [parameter.bounds.lower?, parameter.bounds.upper?];
    let has_neighbours = values.windows(2).any(|pair| pair[1] - pair[0] == 1.0);
    let is_right = has_neighbours && ends.iter().all(|end| end.fract().abs() == 0.5);
    let is_narrow = ends[1] - ends[0] < MOST_GRID_VALUES as f64 || !has_neighbours;
    let message = format!(
        "{0} takes only whole values, but its prior is a flat density from {1} to {2}. Number its \
         values consecutively, and give {0} a range from 0.5 below the least allowed to 0.5 above \
         the greatest.",
        parameter.name, ends[0], ends[1]
    );
    let is_wrong = parameter.prior == Some(Prior::Flat) && !is_right && is_narrow;
    is_wrong.then(|| Concern::new("gridded-column", message))
}
