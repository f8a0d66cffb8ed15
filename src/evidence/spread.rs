//! Means and covariances of the sampled parameters, chain by chain, from one pass over the rows.

use super::algebra::{eigen, outer, root, solve};
use super::{Periods, rows, series};
use crate::chain::Samples;
use crate::numeric::{Moments, dot};
use nalgebra::{DMatrix, DVector};
use std::f64::consts::TAU;

/// Rows are read this many at a time, so that a block stays in the cache.
const BLOCK: usize = 256;
/// A periodic column is taken on its circle if it spans at most this many turns. Chains that lie in
/// different turns are in different modes of the prior, which the evidence must count.
const MOST_TURNS: f64 = 1.01;

/// One chain's share of the weight, its mean and its covariance.
pub(super) struct ChainSpread {
    pub share: f64,
    pub mean: DVector<f64>,
    pub variances: DVector<f64>,
}

/// The first two moments of some columns, each on its own [`Scale`].
pub(super) struct Spread {
    scales: Vec<Scale>,
    pub chains: Vec<ChainSpread>,
    pub mean: DVector<f64>,
    pub covariance: DMatrix<f64>,
    /// The plain average of the chains' covariances.
    within: DMatrix<f64>,
    /// For each column, the variance of its mean, allowing for autocorrelation.
    variance_of_mean: Vec<f64>,
}

impl Spread {
    pub fn of(samples: &Samples, parameters: &[usize], periods: &Periods) -> Self {
        let count = parameters.len();
        let mut spread = Self {
            scales: rough_scales(samples, parameters, periods),
            chains: Vec::new(),
            mean: DVector::zeros(count),
            covariance: DMatrix::zeros(count, count),
            within: DMatrix::zeros(count, count),
            variance_of_mean: Vec::new(),
        };
        let total: f64 = samples.weight.iter().sum();
        let mut binned = Vec::new();
        for (span, bins) in samples.spans.iter().zip(series::bins(samples)) {
            let mut sums = ChainSums::new(count, bins.len(), bins[0].len());
            let rows: Vec<usize> = span.rows.clone().collect();
            for block in rows.chunks(BLOCK) {
                let shares: Vec<f64> = block.iter().map(|&r| samples.weight[r] / total).collect();
                let columns = spread.gather(samples, parameters, block);
                sums.add(&columns, &shares, block[0] - span.rows.start);
            }
            spread.add_chain(&sums, samples.spans.len());
            sums.products = DMatrix::zeros(0, 0);
            binned.push(sums);
        }
        spread.covariance -= outer(&spread.mean);
        for i in 0..count {
            let centred: Vec<_> =
                binned.iter().map(|sums| sums.centred(i, spread.mean[i])).collect();
            spread.variance_of_mean.push(series::variance_of_sum(&centred));
        }
        spread
    }

    /// The values on the joined `rows` of the first so many of its `parameters`, on their scales.
    pub fn gather(&self, samples: &Samples, parameters: &[usize], rows: &[usize]) -> Vec<Vec<f64>> {
        let mut columns = rows::gather(samples, parameters, rows);
        columns.iter_mut().zip(&self.scales).for_each(|(column, scale)| scale.apply(column));
        columns
    }

    fn add_chain(&mut self, sums: &ChainSums, chains: usize) {
        let share: f64 = sums.bin_shares.iter().sum();
        let totals = sums.bin_totals.iter().map(|bins| bins.iter().sum::<f64>());
        let totals = DVector::from_vec(totals.collect());
        let mean = &totals / share;
        let covariance = &sums.products / share - outer(&mean);
        self.mean += totals;
        self.covariance += &sums.products;
        self.within += &covariance / chains as f64;
        self.chains.push(ChainSpread { share, mean, variances: covariance.diagonal() });
    }

    /// GetDist's R-1: the largest eigenvalue of V⁻¹B, with B the covariance of the chains' means
    /// and V their average covariance. Undefined for one chain, or if V is not positive definite.
    pub fn r_minus_1(&self) -> Option<f64> {
        between_over(
            &self.within,
            self.chains.iter().map(|chain| &chain.mean - &self.mean).collect(),
        )
    }

    /// R-1 between groups of chains, each given by its chains' places. V is the covariance of all
    /// the rows about the means of their groups.
    pub fn r_minus_1_of(&self, groups: &[Vec<usize>]) -> Option<f64> {
        let mut within = self.covariance.clone();
        let offset = |group: &Vec<usize>| {
            let chains = || group.iter().map(|&k| &self.chains[k]);
            let share: f64 = chains().map(|chain| chain.share).sum();
            let offset =
                chains().fold(-&self.mean, |sum, chain| sum + &chain.mean * (chain.share / share));
            within -= outer(&offset) * share;
            offset
        };
        let offsets = groups.iter().map(offset).collect();
        between_over(&within, offsets)
    }

    /// The number of independent rows that would fix the mean of each column as well.
    pub fn effective_samples(&self) -> impl Iterator<Item = f64> {
        self.variance_of_mean
            .iter()
            .enumerate()
            .map(|(i, of_mean)| self.covariance[(i, i)] / of_mean)
    }
}

/// The largest eigenvalue of `within`⁻¹ times the covariance of the `offsets`.
fn between_over(within: &DMatrix<f64>, offsets: Vec<DVector<f64>>) -> Option<f64> {
    let freedom = offsets.len().checked_sub(1).filter(|&count| count > 0)? as f64;
    let root = root(within).ok().filter(|root| !root.is_empty())?;
    let mut between = DMatrix::zeros(root.nrows(), root.nrows());
    for offset in &offsets {
        between += outer(&solve(&root, offset)) * (1.0 / freedom);
    }
    Some(eigen(between)?.eigenvalues.max()).filter(|value| value.is_finite())
}

/// A rough centre and width of a column. They keep the sums well conditioned.
struct Scale {
    origin: f64,
    unit: f64,
    /// If it is periodic, values are measured from the origin the shorter way round.
    period: Option<f64>,
}

impl Scale {
    fn of(mut column: Vec<f64>, shares: &[f64], period: Option<f64>) -> Self {
        if column.iter().all(|&x| x == column[0]) {
            let unit = if column[0] == 0.0 { 1.0 } else { column[0].abs() };
            return Self { origin: column[0], unit, period };
        }
        let origin = match period {
            Some(period) => {
                let [sine, cosine] = [libm::sin, libm::cos].map(|of| {
                    column.iter().zip(shares).map(|(x, share)| share * of(TAU * x / period)).sum()
                });
                period * libm::atan2(sine, cosine) / TAU
            }
            None => Moments::of(&column, shares).mean,
        };
        Self { origin, unit: 1.0, period }.apply(&mut column);
        Self { origin, unit: Moments::of(&column, shares).sd, period }
    }

    #[inline(never)]
    fn apply(&self, column: &mut [f64]) {
        let (origin, per_unit) = (self.origin, 1.0 / self.unit);
        if let Some(period) = self.period {
            column.iter_mut().for_each(|x| *x -= period * ((*x - origin) / period).round());
        }
        column.iter_mut().for_each(|x| *x = (*x - origin) * per_unit);
    }
}

/// Weighted sums over one chain: of products, and of values in each bin of rows.
struct ChainSums {
    bin_length: usize,
    bin_shares: Vec<f64>,
    bin_totals: Vec<Vec<f64>>,
    products: DMatrix<f64>,
}

impl ChainSums {
    fn new(columns: usize, bins: usize, bin_length: usize) -> Self {
        Self {
            bin_length,
            bin_shares: vec![0.0; bins],
            bin_totals: vec![vec![0.0; bins]; columns],
            products: DMatrix::zeros(columns, columns),
        }
    }

    // Not inlined, because a browser optimises a function only between its calls.
    #[inline(never)]
    fn add(&mut self, columns: &[Vec<f64>], shares: &[f64], first_row: usize) {
        let length = self.bin_length;
        let add_to_bins = |bins: &mut [f64], values: &[f64]| {
            let (head, rest) = values.split_at((length - first_row % length).min(values.len()));
            let parts = std::iter::once(head).chain(rest.chunks(length));
            for (bin, part) in bins[first_row / length..].iter_mut().zip(parts) {
                *bin += part.iter().sum::<f64>();
            }
        };
        add_to_bins(&mut self.bin_shares, shares);
        for (i, column) in columns.iter().enumerate() {
            let weighted: Vec<f64> = column.iter().zip(shares).map(|(x, w)| x * w).collect();
            add_to_bins(&mut self.bin_totals[i], &weighted);
            for (j, other) in columns[..=i].iter().enumerate() {
                self.products[(i, j)] += dot(&weighted, other);
                self.products[(j, i)] = self.products[(i, j)];
            }
        }
    }

    fn centred(&self, column: usize, mean: f64) -> Vec<f64> {
        self.bin_totals[column].iter().zip(&self.bin_shares).map(|(x, w)| x - w * mean).collect()
    }
}

/// The scale of each column, from a few rows.
fn rough_scales(samples: &Samples, parameters: &[usize], periods: &Periods) -> Vec<Scale> {
    let all: Vec<usize> = (0..samples.rows()).collect();
    let (few, shares) = rows::thin(&all, &samples.weight, BLOCK);
    let scale = |(column, parameter): (Vec<f64>, &usize)| {
        let ends = [f64::min, f64::max].map(|pick| column.iter().copied().fold(column[0], pick));
        let period = periods.iter().find(|(own, _)| own == parameter).map(|&(_, period)| period);
        Scale::of(column, &shares, period.filter(|period| ends[1] - ends[0] <= MOST_TURNS * period))
    };
    rows::gather(samples, parameters, &few).into_iter().zip(parameters).map(scale).collect()
}
