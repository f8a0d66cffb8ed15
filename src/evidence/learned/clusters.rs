//! Mixtures of tens of normals, for many modes and for thin curves that close on themselves.
//!
//! The rows are halved again and again, at gaps where there are any, and the tree is then pruned
//! (Breiman et al. 1984). So a split that gains nothing is kept if later ones repay it.

use super::lanes;
use super::mixture::Mixture;
use super::splitting::{memberships, normals};
use super::training::Rows;
use crate::evidence::algebra;
use nalgebra::DMatrix;

/// A split is tried at the widest gap between each two of these quantiles, along each column.
const QUANTILES: [f64; 6] = [0.0, 0.125, 0.375, 0.625, 0.875, 1.0];
/// Bounds on the time: the components, the tree's depth, and the share of the rows worth splitting.
const MOST_COMPONENTS: usize = 64;
const MOST_DEPTH: usize = 20;
const LEAST_SHARE: f64 = 0.01;
/// The tree is pruned as if so many rows were worth one independent row. Held-out rows choose.
const CORRELATION_LENGTHS: [f64; 2] = [1.0, 4.0];
/// Each covariance is left alone, or averaged with this many rows a column of their common one.
const POOLED_ROWS: [f64; 2] = [0.0, 3.0];
/// Rows too few for a normal are left out of φ. Each counts as this far below the mean log
/// likelihood of one normal for all the rows, so that they are left out only to spare their neighbours.
const LEFT_OUT_COST: f64 = 1.0;
/// The passes of expectation-maximisation that turn the leaves into overlapping components.
const PASSES: usize = 5;

/// Weighted sums over some rows, about an origin near them.
#[derive(Clone)]
struct Sums {
    squared_weights: f64,
    /// Of the products of (1, x), in the lower triangle.
    products: DMatrix<f64>,
}

impl Sums {
    fn weight(&self) -> f64 {
        self.products[(0, 0)]
    }

    fn less(&self, other: &Self) -> Self {
        let squared_weights = self.squared_weights - other.squared_weights;
        Self { squared_weights, products: &self.products - &other.products }
    }

    fn summary(&self) -> Summary {
        let (weight, d) = (self.weight(), self.products.nrows() - 1);
        // Past its first entry, the Cholesky factor of these products is that of the covariance.
        let root = algebra::root(&(&self.products / weight)).ok();
        let ln_volume = root.map(|root| root.diagonal().iter().map(|&x| libm::log(x)).sum());
        Summary {
            weight,
            rows: weight * weight / self.squared_weights,
            dimension: d as f64,
            ln_volume,
        }
    }
}

/// A normal fitted to some rows.
struct Summary {
    weight: f64,
    /// Kish's effective number of them.
    rows: f64,
    dimension: f64,
    /// ½ ln det of the covariance, unless it is singular.
    ln_volume: Option<f64>,
}

impl Summary {
    /// The mean log likelihood that new rows would have, up to a constant, if enough fix it. Their
    /// expected |z|² is d(n + 1)/(n - d - 2).
    fn likelihood(&self, correlation_length: f64) -> Option<f64> {
        let (n, d) = (self.rows / correlation_length, self.dimension);
        let radius_squared = d * (n + 1.0) / (n - d - 2.0);
        (n > d + 2.0).then_some(libm::log(self.weight) - self.ln_volume? - 0.5 * radius_squared)
    }
}

/// Some rows, and their two halves if they have been split.
pub(super) struct Tree {
    rows: Vec<usize>,
    summary: Summary,
    halves: Vec<Tree>,
}

struct Grower<'a> {
    columns: &'a [&'a [f64]],
    latent: Vec<Vec<f64>>,
    weights: Vec<f64>,
    left_out: f64,
}

impl Tree {
    /// Splits along the `columns`, and fits the normals in the latent coordinates of `rows`.
    pub fn grow(columns: &[&[f64]], rows: &Rows) -> Self {
        let weights = lanes::unpack(&rows.weights);
        let all: Vec<usize> = (0..columns[0].len()).filter(|&row| weights[row] > 0.0).collect();
        let mut grower = Grower { columns, latent: rows.latent.columns(), weights, left_out: 0.0 };
        grower.left_out = left_out(&grower.sums(&all, &[all.len()])[0].summary());
        grower.grown(all, 0)
    }

    /// The best total of the log likelihood, and the leaves that give it.
    fn pruned(&self, correlation_length: f64, left_out: f64) -> (f64, Vec<&[usize]>) {
        let own = match self.summary.likelihood(correlation_length).filter(|&x| x > left_out) {
            Some(likelihood) => (self.summary.weight * likelihood, vec![self.rows.as_slice()]),
            None => (self.summary.weight * left_out, Vec::new()),
        };
        let [one, other] = &self.halves[..] else { return own };
        let [a, b] = [one, other].map(|half| half.pruned(correlation_length, left_out));
        if a.0 + b.0 > own.0 { (a.0 + b.0, [a.1, b.1].concat()) } else { own }
    }
}

fn left_out(all: &Summary) -> f64 {
    all.likelihood(1.0).unwrap_or(0.0) - LEFT_OUT_COST
}

impl Grower<'_> {
    /// The sums over the first so many of `rows`, for each of the ascending `counts`.
    fn sums(&self, rows: &[usize], counts: &[usize]) -> Vec<Sums> {
        let (size, origin) = (self.latent.len() + 1, rows.iter().copied().min().unwrap_or(0));
        let mut sums = Sums { squared_weights: 0.0, products: DMatrix::zeros(size, size) };
        let (mut point, mut done) = (vec![1.0; size], 0);
        let up_to = |&count: &usize| {
            for &row in &rows[done..count] {
                point[1..].iter_mut().zip(&self.latent).for_each(|(x, c)| *x = c[row] - c[origin]);
                let weight = self.weights[row];
                sums.squared_weights += weight * weight;
                for (j, column) in sums.products.as_mut_slice().chunks_mut(size).enumerate() {
                    let factor = weight * point[j];
                    column[j..].iter_mut().zip(&point[j..]).for_each(|(sum, x)| *sum += factor * x);
                }
            }
            done = count;
            sums.clone()
        };
        counts.iter().map(up_to).collect()
    }

    fn grown(&self, rows: Vec<usize>, depth: usize) -> Tree {
        let summary = self.sums(&rows, &[rows.len()])[0].summary();
        let may_split =
            depth < MOST_DEPTH && summary.weight > LEAST_SHARE && summary.likelihood(1.0).is_some();
        let splits = self.columns.iter().filter(|_| may_split).filter_map(|c| self.split(&rows, c));
        let halves = splits.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, halves)| halves);
        let halves = halves.into_iter().flatten().map(|half| self.grown(half, depth + 1)).collect();
        Tree { rows, summary, halves }
    }

    /// The best split along one column, with its total of the log likelihood.
    fn split(&self, rows: &[usize], column: &[f64]) -> Option<(f64, [Vec<usize>; 2])> {
        let mut rows = rows.to_vec();
        rows.sort_by(|&a, &b| column[a].total_cmp(&column[b]));
        let gap = |count: usize| column[rows[count]] - column[rows[count - 1]];
        let place = |quantile: f64| 1 + (quantile * (rows.len() - 1) as f64) as usize;
        // Single precision keeps gaps that are equal in the file equal in any units.
        let extent = column[rows[rows.len() - 1]] - column[rows[0]];
        let relative = |count: usize| (gap(count) / extent) as f32;
        let widest = |ends: &[f64]| {
            (place(ends[0])..place(ends[1])).max_by(|&a, &b| relative(a).total_cmp(&relative(b)))
        };
        let mut counts: Vec<usize> = QUANTILES.windows(2).filter_map(widest).collect();
        counts.push(rows.len());
        let mut lower = self.sums(&rows, &counts);
        let all = lower.pop()?;
        let total = |sums: &Sums| {
            let likelihood = sums.summary().likelihood(1.0).unwrap_or(self.left_out);
            sums.weight() * likelihood.max(self.left_out)
        };
        let totals = lower.iter().map(|lower| total(lower) + total(&all.less(lower)));
        let (total, count) = totals.zip(counts).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let upper = rows.split_off(count);
        Some((total, [rows, upper]))
    }
}

/// The mixtures that the tree gives under each way of pruning it and of pooling the covariances.
pub(super) fn mixtures(tree: &Tree, rows: &Rows) -> Vec<Mixture> {
    let weights = lanes::unpack(&rows.weights);
    let of_leaf = |leaf: &&[usize]| {
        let mut own = vec![0.0; weights.len()];
        leaf.iter().for_each(|&row| own[row] = weights[row]);
        lanes::packed(&own)
    };
    let mut prunings =
        CORRELATION_LENGTHS.map(|length| tree.pruned(length, left_out(&tree.summary)).1).to_vec();
    prunings.dedup();
    prunings.retain(|leaves| (2..=MOST_COMPONENTS).contains(&leaves.len()));
    let mixture = |leaves: &Vec<&[usize]>, pooled: f64| {
        let pooled = pooled * tree.summary.dimension / tree.summary.rows;
        let first = normals(&rows.latent, &leaves.iter().map(of_leaf).collect::<Vec<_>>(), pooled)?;
        let rows = rows.without_outliers(&first);
        (0..PASSES)
            .try_fold(first, |last, _| normals(&rows.latent, &memberships(&last, &rows), pooled))
    };
    let all = prunings.iter().flat_map(|leaves| POOLED_ROWS.map(|pooled| mixture(leaves, pooled)));
    all.flatten().collect()
}
