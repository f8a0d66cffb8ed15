//! How far a chain moves between rows, which shows its walkers and whether it is a Markov chain.

use super::sketch::{median, score_of, spread};
use crate::chain::{Chain, Run};
use crate::numeric::Moments;

/// A shorter chain shows nothing about its order.
pub const LEAST_ROWS: usize = 100;
/// A trend in the score, or a jump between chains, is real beyond this many σ.
pub const SIGMAS: f64 = 5.0;
/// Distances are averaged over this many rows and parameters.
const PROBES: usize = 600;
const PARAMETERS: usize = 6;
/// In a Markov chain the next point is nearer than this share of the distance to the point so many
/// moves on. The lag is short, because a nested sampler's rows also drift.
const MARKOV_RATIO: f64 = 0.85;
const MARKOV_LAG: usize = 8;
const LONGEST_STAY: usize = 500;
/// Among interleaved walkers a row is nearer than this share to its own walker's next row than to
/// that row's neighbours.
const WALKER_RATIO: f64 = 0.8;
const MOST_WALKERS: usize = 2048;
const LEAST_STEPS: usize = 4;

/// Evenly spaced rows.
pub fn probes(rows: std::ops::Range<usize>) -> impl Iterator<Item = usize> + Clone {
    let count = PROBES.min(rows.len());
    (0..count).map(move |k| rows.start + (k as u64 * rows.len() as u64 / count as u64) as usize)
}

/// How far below the median score one row in 100,000 lies if the posterior is Gaussian, by the tail
/// of χ². A hot chain goes further in proportion to its temperature.
pub fn gaussian_fall(run: &Run, dimensions: usize) -> f64 {
    (10.0 + 3.0 * (dimensions as f64).sqrt()) * run.info.temperature.unwrap_or(1.0).max(1.0)
}

/// The median score of the later rows, and how far below it a row may lie: the [`gaussian_fall`],
/// or more by the spread of those rows.
pub fn plausible_fall(scores: &ndarray::Array1<f64>, least_fall: f64) -> (f64, f64) {
    let late: Vec<f64> = probes(scores.len() / 2..scores.len()).map(|row| scores[row]).collect();
    let fall = least_fall.max(12.0 * spread(&late));
    (median(late), fall)
}

/// Distances between the rows of a chain, with each parameter in units of its own spread.
pub struct Walk<'a> {
    chain: &'a Chain,
    columns: Vec<(&'a ndarray::Array1<f64>, f64)>,
}

impl<'a> Walk<'a> {
    pub fn of(run: &Run, chain: &'a Chain) -> Self {
        let sampled =
            chain.columns.iter().zip(&run.info.parameters).filter(|(_, p)| p.is_sampled());
        let scaled = sampled.map(|(column, _)| {
            (column, spread(&probes(0..chain.rows()).map(|row| column[row]).collect::<Vec<_>>()))
        });
        Self { chain, columns: scaled.filter(|(_, unit)| *unit > 0.0).take(PARAMETERS).collect() }
    }

    /// It is capped, so that a few far rows do not outweigh the rest.
    fn distance(&self, row: usize, other: usize) -> f64 {
        self.columns.iter().map(|(x, unit)| ((x[row] - x[other]).abs() / unit).min(SIGMAS)).sum()
    }

    /// Repeats of a point are passed over, since resampling makes them too.
    pub fn is_markov(&self) -> bool {
        let (mut near, mut far) = (0.0, 0.0);
        for row in probes(0..self.chain.rows()) {
            let later = row + 1..self.chain.rows().min(row + LONGEST_STAY);
            let mut moves = later.filter(|&next| self.distance(next, next - 1) > 0.0);
            if let (Some(next), Some(last)) = (moves.next(), moves.nth(MARKOV_LAG - 2)) {
                near += self.distance(row, next);
                far += self.distance(row, last);
            }
        }
        near <= MARKOV_RATIO * far
    }

    /// The period with which rows come back near to earlier ones.
    pub fn walkers(&self) -> Option<usize> {
        let most = MOST_WALKERS.min(self.chain.rows() / LEAST_STEPS);
        let rows = probes(0..self.chain.rows() - most - 1);
        let at_lag = |lag: usize| rows.clone().map(|row| self.distance(row, row + lag)).sum();
        let distances: Vec<f64> = (0..=most + 1).map(at_lag).collect();
        let lag = (2..=most).min_by(|&a, &b| distances[a].total_cmp(&distances[b]))?;
        (distances[lag] < WALKER_RATIO * distances[lag - 1].min(distances[lag + 1])).then_some(lag)
    }

    /// The rows at which chains begin that were written one after another, and the end of the last.
    pub fn restarts(&self, least_fall: f64) -> Vec<usize> {
        let rows = self.chain.rows();
        if rows < LEAST_ROWS {
            return vec![0, rows];
        }
        // Walkers are of one length, and the step from each to the next is longer than their own.
        let steps: Vec<f64> = probes(1..rows).map(|row| self.distance(row - 1, row)).collect();
        let Moments { mean, sd } = Moments::of(&steps, &vec![1.0; steps.len()]);
        let sigmas = |count: usize| {
            let joints = (1..count).map(|k| k * (rows / count));
            let excess: f64 = joints.map(|row| self.distance(row - 1, row) - mean).sum();
            excess / (sd * (count as f64 - 1.0).sqrt())
        };
        let counts =
            (2..=MOST_WALKERS.min(rows / LEAST_STEPS)).filter(|count| rows.is_multiple_of(*count));
        let best = counts.map(|count| (sigmas(count), count)).max_by(|a, b| a.0.total_cmp(&b.0));
        // No sampler steps from the posterior to a point far below it.
        let mut starts = vec![0];
        if let Some(scores) = score_of(self.chain) {
            let (level, fall) = plausible_fall(scores, least_fall);
            let drops = (1..rows).filter(|&row| scores[row] < scores[row - 1].min(level) - fall);
            starts.extend(drops.filter(|&row| self.chain.weight[row] > 0.0).take(MOST_WALKERS));
        }
        starts.push(rows);
        match best.filter(|(sigmas, _)| *sigmas > SIGMAS) {
            Some((_, count)) if starts.iter().all(|row| row.is_multiple_of(rows / count)) => {
                (0..=count).map(|k| k * (rows / count)).collect()
            }
            _ if starts.windows(2).all(|pair| pair[1] - pair[0] >= LEAST_ROWS) => starts,
            _ => vec![0, rows],
        }
    }
}
