//! Divides the rows in two, so that φ is never averaged over the rows that it was fitted to.

use super::discrete::Columns;
use super::reparametrisation::Reparametrisation;
use crate::chain::{Samples, Sampling};
use crate::evidence::rows;
use crate::numeric::{Random, quantiles};

/// MCMC rows are cut into this many consecutive blocks, which go to the two halves in turn.
const BLOCKS: usize = 16;
/// Each end of a block is not fitted to, as it is correlated with its neighbour: so many
/// autocorrelation times, but at most this share of the block.
const MARGIN_TIMES: f64 = 2.0;
const LARGEST_MARGIN: f64 = 0.08;

/// φ is fitted to this many rows, and this many more for each parameter. More rows cost time and
/// gain little, since the known Lπ removes most of the sampling noise.
const BASE_ROWS: usize = 2000;
const ROWS_PER_PARAMETER: usize = 80;
/// It is tested, and its cuts are sought, with at most this many: about as many as a batch of draws.
pub(super) const MOST_COMPARED_ROWS: usize = 4500;
/// A covariance needs one more row than there are parameters; this leaves a few over.
const SPARE_ROWS: usize = 4;
/// A row is an outlier, from burn-in or damage, if its ln(Lπ) lies further from the median than
/// this gap plus so many interquartile ranges. Under 1e-4 of a normal posterior does.
const OUTLIER_GAP: f64 = 8.0;
const OUTLIER_RANGES: f64 = 5.0;

/// The rows of one half.
#[derive(Default)]
pub(super) struct Half {
    /// All of them, in order.
    pub rows: Vec<usize>,
    /// Those that φ may be fitted to.
    fit_to: Vec<usize>,
}

/// Divides the rows of every chain but the `stuck` ones. Nested samples are divided at random.
pub(super) fn halves(
    samples: &Samples,
    stuck: &[usize],
    effective_run: f64,
    random: &mut Random,
) -> [Half; 2] {
    let spans = samples.spans.iter().enumerate().filter(|(k, _)| !stuck.contains(k));
    let usable: Vec<usize> = spans.flat_map(|(_, span)| span.rows.clone()).collect();
    // Independent rows have the time 1, and need no margin.
    let time = 1.0 / effective_run - 1.0 / usable.len() as f64;
    let margin = (MARGIN_TIMES * time * BLOCKS as f64).min(LARGEST_MARGIN);
    let mut halves = [Half::default(), Half::default()];
    for (place, &row) in usable.iter().enumerate() {
        let position = (place as f64 + 0.5) * BLOCKS as f64 / usable.len() as f64;
        let (side, central) = match samples.run.info.sampling {
            Sampling::Mcmc => {
                (position as usize % 2, (position.fract() - 0.5).abs() < 0.5 - margin)
            }
            Sampling::Nested => (random.below(2), true),
        };
        halves[side].rows.push(row);
        if central {
            halves[side].fit_to.push(row);
        }
    }
    halves
}

/// A thinned half, which φ is fitted to and chosen on.
pub(super) struct Subsample {
    pub columns: Vec<Vec<f64>>,
    pub shares: Vec<f64>,
    /// ln(Lπ), less its median.
    pub scores: Vec<f64>,
}

impl Subsample {
    /// `None` if there are too few rows to fit to.
    pub fn of(half: &Half, columns: &Columns, ln_post: &[f64]) -> Option<Self> {
        let Columns { samples, sampled, .. } = columns;
        let count = BASE_ROWS + ROWS_PER_PARAMETER * sampled.len();
        let (few, shares) = rows::thin(&half.fit_to, &samples.weight, count);
        if few.len() < sampled.len() + SPARE_ROWS {
            return None;
        }
        let scores: Vec<f64> = few.iter().map(|&row| ln_post[row]).collect();
        let [low, median, high] = quantiles(&scores, &shares, [0.25, 0.5, 0.75]);
        let limit = OUTLIER_GAP + OUTLIER_RANGES * (high - low);
        let usual: Vec<usize> =
            (0..few.len()).filter(|&k| (scores[k] - median).abs() < limit).collect();
        let total: f64 = usual.iter().map(|&k| shares[k]).sum();
        Some(Self {
            columns: columns.gather(&usual.iter().map(|&k| few[k]).collect::<Vec<_>>()),
            // Single precision hides the last digits, which depend on the scale of the weights.
            shares: usual.iter().map(|&k| f64::from((shares[k] / total) as f32)).collect(),
            scores: usual.iter().map(|&k| scores[k] - median).collect(),
        })
    }

    pub fn rows(&self) -> usize {
        self.shares.len()
    }

    /// At most `count` of the rows.
    pub fn thinned(&self, count: usize) -> Self {
        let (rows, shares) = rows::thin(&(0..self.rows()).collect::<Vec<_>>(), &self.shares, count);
        let shares = shares.into_iter().map(|share| f64::from(share as f32)).collect();
        let few = |values: &Vec<f64>| rows.iter().map(|&row| values[row]).collect();
        Self { columns: self.columns.iter().map(few).collect(), shares, scores: few(&self.scores) }
    }

    /// The rows in new variables. A row that the change leaves out has an infinite score.
    pub fn under(&self, reparametrisation: &Reparametrisation) -> Self {
        let mut columns = self.columns.clone();
        let ln_jacobian = reparametrisation.apply(&mut columns);
        let scores = self.scores.iter().zip(ln_jacobian).map(|(score, x)| score - x).collect();
        Self { columns, shares: self.shares.clone(), scores }
    }
}

/// One half to fit φ to and the other to test it on.
#[derive(Clone, Copy)]
pub(super) struct Fold<'a> {
    pub fitting: &'a Subsample,
    pub testing: &'a Subsample,
    /// The effective sample size of the fitting rows, and of the whole run.
    pub effective_rows: f64,
    pub effective_run: f64,
}

impl<'a> Fold<'a> {
    pub fn new(fitting: &'a Subsample, testing: &'a Subsample, effective_run: f64) -> Self {
        let effective_rows = (0.5 * effective_run).min(fitting.rows() as f64);
        Self { fitting, testing, effective_rows, effective_run }
    }
}
