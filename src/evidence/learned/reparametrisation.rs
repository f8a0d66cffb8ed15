//! Changes of variables that join the two ends of a wrapped angle, straighten curved ridges and
//! draw in heavy tails.
//!
//! Each is one to one with a known Jacobian, so a wrong guess costs precision and biases nothing.

use super::coordinates::{is_normal, wall_count};
use super::folds::Subsample;
use super::hierarchy::Hierarchy;
use super::regression::{Polynomial, Variable};
use crate::numeric::{Moments, argsort, dot, quantiles};

/// An angle is turned if that shrinks its σ by this factor. A flat density gains nothing.
const TURNED_WIDTH: f64 = 0.8;
/// A column has heavy tails if 2% of it lies this many times further out than its quartiles, on
/// both sides. For a normal that ratio is 3, and for a Cauchy distribution 16.
const HEAVY_TAILS: f64 = 6.0;
/// A column is regressed on at most this many others, those most associated with it, and on at
/// most so many rows. Both bound the time.
const MOST_PARENTS: usize = 10;
const MOST_ROWS: usize = 1500;
/// In measuring association, values are clipped at this many σ, so that one row cannot set it.
const CLIP: f64 = 3.0;
/// The rounds of fitting the centre with weights from the width, and the width to what is left.
const ROUNDS: usize = 3;
/// The log width is fitted to ½ ln(e² + this × the last width²), which has lighter tails than ln |e|.
const SOFTENING: f64 = 0.1;
/// The log width stays within this of its mean, so that no row can overflow it.
const LARGEST_LN_WIDTH: f64 = 12.0;
/// A regression that narrows a column by e to this power has found a thin ridge.
const THIN_GAIN: f64 = 1.5;

/// Moves the values below `seam` up by `period`.
#[derive(Clone)]
struct Turn {
    column: usize,
    range: [f64; 2],
    seam: f64,
}

impl Turn {
    /// The turn that leaves the least variance, for a column that piles up at both ends.
    fn fit(column: usize, values: &[f64], shares: &[f64]) -> Option<Self> {
        let order = argsort(values);
        let range = [values[order[0]], values[order[order.len() - 1]]];
        let (period, Moments { mean, sd }) = (range[1] - range[0], Moments::of(values, shares));
        let (mut moved, mut moment, mut least, mut seam) = (0.0, 0.0, TURNED_WIDTH * sd, None);
        for pair in order.windows(2) {
            moved += shares[pair[0]];
            moment += shares[pair[0]] * (values[pair[0]] - mean);
            let change = period * (2.0 * moment + period * moved * (1.0 - moved));
            let width = (sd * sd + change).sqrt();
            if width < least {
                (least, seam) = (width, Some(0.5 * (values[pair[0]] + values[pair[1]])));
            }
        }
        Some(Self { column, range, seam: seam? }).filter(|_| wall_count(values, shares) == 2)
    }

    fn apply(&self, values: &mut [f64], ln_jacobian: &mut [f64]) {
        let [least, most] = self.range;
        for (x, ln_slope) in values.iter_mut().zip(ln_jacobian) {
            // A value beyond the range would land on the image of another.
            *ln_slope = if (least..=most).contains(x) { *ln_slope } else { f64::NEG_INFINITY };
            *x += if *x < self.seam { most - least } else { 0.0 };
        }
    }
}

/// Replaces a column x with heavy tails by asinh((x - centre)/width), whose tails fall exponentially.
#[derive(Clone)]
struct Compression {
    column: usize,
    centre: f64,
    width: f64,
}

impl Compression {
    fn fit(column: usize, values: &[f64], shares: &[f64]) -> Option<Self> {
        let [least, low, high, most] = quantiles(values, shares, [0.02, 0.25, 0.75, 0.98]);
        let (centre, width) = (0.5 * (low + high), 0.5 * (high - low));
        let is_heavy = width > 0.0 && (centre - least).min(most - centre) > HEAVY_TAILS * width;
        is_heavy.then_some(Self { column, centre, width })
    }

    fn apply(&self, values: &mut [f64], ln_jacobian: &mut [f64]) {
        for (x, ln_slope) in values.iter_mut().zip(ln_jacobian) {
            *ln_slope -= libm::log(libm::hypot(*x - self.centre, self.width));
            *x = libm::asinh((*x - self.centre) / self.width);
        }
    }
}

/// Replaces a column x by (x - m)/s, where m and ln s are polynomials in other columns.
#[derive(Clone)]
struct Shear {
    column: usize,
    moments: Moments,
    centre: Polynomial,
    ln_width: Polynomial,
}

impl Shear {
    fn uses(&self) -> impl Iterator<Item = usize> {
        self.centre.uses().chain(self.ln_width.uses())
    }

    /// The new values, and ln s in units of the column's σ.
    fn at(&self, values: &[f64], variables: &[Vec<f64>]) -> (Vec<f64>, Vec<f64>) {
        let mut ln_widths = self.ln_width.at(variables, values.len());
        ln_widths.iter_mut().for_each(|x| *x = x.clamp(-LARGEST_LN_WIDTH, LARGEST_LN_WIDTH));
        let centres = self.centre.at(variables, values.len());
        let Moments { mean, sd } = self.moments;
        let new =
            |row: usize| ((values[row] - mean) / sd - centres[row]) / libm::exp(ln_widths[row]);
        ((0..values.len()).map(new).collect(), ln_widths)
    }
}

/// Turns, and then compressions or shears; or a hierarchy. No shear depends on a column that an
/// earlier one has replaced.
#[derive(Clone, Default)]
pub(super) struct Reparametrisation {
    turns: Vec<Turn>,
    compressions: Vec<Compression>,
    variables: Vec<Variable>,
    shears: Vec<Shear>,
    hierarchy: Option<Hierarchy>,
}

impl Reparametrisation {
    pub fn of_hierarchy(hierarchy: Hierarchy) -> Self {
        Self { hierarchy: Some(hierarchy), ..Self::default() }
    }

    /// Only the turns.
    pub fn turning(rows: &Subsample) -> Self {
        let turn = |(k, values): (usize, &Vec<f64>)| Turn::fit(k, values, &rows.shares);
        Self {
            turns: rows.columns.iter().enumerate().filter_map(turn).collect(),
            ..Self::default()
        }
    }

    /// With the heavy tails of the columns that are not turned compressed.
    pub fn with_compressions(self, rows: &Subsample) -> Self {
        let unturned = |k: &usize| self.turns.iter().all(|turn| turn.column != *k);
        let fit = |k: usize| Compression::fit(k, &rows.columns[k], &rows.shares);
        Self {
            compressions: (0..rows.columns.len()).filter(unturned).filter_map(fit).collect(),
            ..self
        }
    }

    /// With shears too, or `None` if no column depends on others.
    ///
    /// The column that the others explain best is replaced first and is then no longer offered to
    /// them, as in Peters et al. (2014). A fit is repeated only when its turn comes.
    pub fn with_shears(&self, rows: &Subsample, effective_rows: f64) -> Option<Self> {
        let problem = Regressions::new(&rows.thinned(MOST_ROWS).under(self), effective_rows);
        let mut remaining = vec![true; rows.columns.len()];
        let mut fits: Vec<_> = (0..remaining.len()).map(|k| problem.fit(k, &remaining)).collect();
        let mut shears = Vec::new();
        loop {
            let ranks = fits.iter().enumerate().filter_map(|(k, fit)| Some((k, fit.as_ref()?.0)));
            let Some((k, _)) = ranks.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            let (_, shear) = fits[k].take()?;
            if shear.uses().all(|variable| remaining[problem.variables[variable].column]) {
                remaining[k] = false;
                shears.push(shear);
            } else {
                fits[k] = problem.fit(k, &remaining);
            }
        }
        let found = Self { variables: problem.variables, shears, ..self.clone() };
        found.has_shears().then_some(found)
    }

    pub fn is_identity(&self) -> bool {
        self.turns.is_empty()
            && self.compressions.is_empty()
            && !self.has_shears()
            && !self.is_hierarchy()
    }

    pub fn has_shears(&self) -> bool {
        !self.shears.is_empty()
    }

    pub fn is_hierarchy(&self) -> bool {
        self.hierarchy.is_some()
    }

    /// Changes `columns` in place, and returns what takes a log density in them to one in the old.
    pub fn apply(&self, columns: &mut [Vec<f64>]) -> Vec<f64> {
        let mut ln_jacobian = vec![0.0; columns[0].len()];
        self.turns.iter().for_each(|turn| turn.apply(&mut columns[turn.column], &mut ln_jacobian));
        self.compressions
            .iter()
            .for_each(|own| own.apply(&mut columns[own.column], &mut ln_jacobian));
        let variables: Vec<_> = self.variables.iter().map(|v| v.at(&columns[v.column])).collect();
        for shear in &self.shears {
            let (values, ln_widths) = shear.at(&columns[shear.column], &variables);
            let ln_unit = libm::log(shear.moments.sd);
            ln_jacobian.iter_mut().zip(ln_widths).for_each(|(sum, x)| *sum -= x + ln_unit);
            columns[shear.column] = values;
        }
        self.hierarchy.iter().for_each(|own| own.apply(columns, &mut ln_jacobian));
        ln_jacobian
    }
}

/// The rows that the shears are fitted to.
struct Regressions {
    columns: Vec<Vec<f64>>,
    shares: Vec<f64>,
    effective_rows: f64,
    variables: Vec<Variable>,
    values: Vec<Vec<f64>>,
    /// For each column, the others from the most associated with it to the least.
    associates: Vec<Vec<usize>>,
}

impl Regressions {
    fn new(rows: &Subsample, effective_rows: f64) -> Self {
        let (columns, shares) = (rows.columns.clone(), rows.shares.clone());
        let offered = columns.iter().enumerate().flat_map(|(k, c)| Variable::all_of(k, c, &shares));
        let variables: Vec<Variable> = offered.collect();
        let values = variables.iter().map(|v| v.at(&columns[v.column])).collect();
        let powers = |column: &Vec<f64>| {
            let clipped = standardised(column, &shares).into_iter().map(|x| x.clamp(-CLIP, CLIP));
            let (first, second): (Vec<f64>, Vec<f64>) = clipped.map(|x| (x, x * x)).unzip();
            [first, second].map(|values| -> Vec<f64> {
                let weighted = standardised(&values, &shares).into_iter().zip(&shares);
                weighted.map(|(x, share)| x * share.sqrt()).collect()
            })
        };
        let powers: Vec<_> = columns.iter().map(powers).collect();
        let associates = |own: &[Vec<f64>; 2]| {
            let strength = |other: &[Vec<f64>; 2]| {
                -own.iter().flat_map(|a| other.iter().map(|b| dot(a, b).powi(2))).sum::<f64>()
            };
            argsort(&powers.iter().map(strength).collect::<Vec<_>>())
        };
        let associates = powers.iter().map(associates).collect();
        let effective_rows = effective_rows.min(shares.len() as f64);
        Self { columns, shares, effective_rows, variables, values, associates }
    }

    /// The shear of one column by those `remaining`, and its rank. `None` unless it finds a thin
    /// ridge, or leaves a normal of an unbounded column: otherwise it would blur the column's walls and modes.
    fn fit(&self, column: usize, remaining: &[bool]) -> Option<(f64, Shear)> {
        let others = self.associates[column].iter().filter(|&&k| k != column && remaining[k]);
        let parents: Vec<usize> = others.copied().take(MOST_PARENTS).collect();
        let is_offered = |&k: &usize| parents.contains(&self.variables[k].column);
        let offered: Vec<usize> = (0..self.variables.len()).filter(is_offered).collect();
        let regress = |response: &[f64], weights: &[f64]| {
            Polynomial::fit(response, weights, &self.values, &offered, self.effective_rows)
        };
        let (values, rows) = (&self.columns[column], self.shares.len());
        let (moments, response) =
            (Moments::of(values, &self.shares), standardised(values, &self.shares));
        let (mut widths, mut found) = (vec![1.0_f64; rows], None);
        for _ in 0..ROUNDS {
            let weights: Vec<f64> =
                self.shares.iter().zip(&widths).map(|(w, s)| w / (s * s)).collect();
            let centre = regress(&response, &weights);
            let errors: Vec<f64> =
                response.iter().zip(centre.at(&self.values, rows)).map(|(y, m)| y - m).collect();
            let floor =
                SOFTENING * errors.iter().zip(&weights).map(|(e, w)| w * e * e).sum::<f64>();
            let ln_size = |(e, s): (&f64, &f64)| 0.5 * libm::log(e * e + floor * s * s);
            let ln_sizes: Vec<f64> = errors.iter().zip(&widths).map(ln_size).collect();
            let shear =
                Shear { column, moments, centre, ln_width: regress(&ln_sizes, &self.shares) };
            let (new, ln_widths) = shear.at(values, &self.values);
            let gain =
                -dot(&ln_widths, &self.shares) - libm::log(Moments::of(&new, &self.shares).sd);
            let is_even = shear.ln_width.terms() == 0;
            widths = ln_widths.into_iter().map(libm::exp).collect();
            found = Some((shear, new, gain));
            if is_even {
                break;
            }
        }
        let (shear, new, gain) = found?;
        let terms = shear.centre.terms() + shear.ln_width.terms();
        // Thin ridges come first. After them, gain for each term puts the many parameters of a
        // hierarchical model before the few that they all depend on.
        let rank = if gain > THIN_GAIN { gain } else { gain / terms as f64 };
        let is_useful = gain > THIN_GAIN
            || (is_normal(&new, &self.shares, self.effective_rows)
                && !is_bounded(values, &self.shares, self.effective_rows));
        (terms > 0 && gain > 0.0 && gain.is_finite() && is_useful).then_some((rank, shear))
    }
}

fn standardised(values: &[f64], shares: &[f64]) -> Vec<f64> {
    let Moments { mean, sd } = Moments::of(values, shares);
    values.iter().map(|x| (x - mean) / sd).collect()
}

/// Whether a column has a wall, and not merely an end that few rows make look like one.
fn is_bounded(values: &[f64], shares: &[f64], effective_rows: f64) -> bool {
    wall_count(values, shares) > 0 && !is_normal(values, shares, effective_rows)
}
