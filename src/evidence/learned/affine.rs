//! Linear maps with an offset.

use super::lanes::{Pack, Points, Total, accumulate, all, combine, narrow};
use crate::evidence::algebra;
use nalgebra::DMatrix;
use ndarray::{Array2, s};

/// y = Ax + c.
#[derive(Clone)]
pub(super) struct Affine {
    /// The d × (d + 1) matrix [A | c].
    pub matrix: Array2<f64>,
}

impl Affine {
    /// The map whose row i has `entry(i, j)` in column j. Column `dimension` is the offset.
    pub fn from_fn(dimension: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        Self { matrix: Array2::from_shape_fn((dimension, dimension + 1), |(i, j)| entry(i, j)) }
    }

    pub fn identity(dimension: usize) -> Self {
        Self::linear(&Array2::eye(dimension))
    }

    /// The map with this square matrix and no offset.
    pub fn linear(matrix: &Array2<f64>) -> Self {
        Self::from_fn(matrix.nrows(), |i, j| *matrix.get((i, j)).unwrap_or(&0.0))
    }

    pub fn dimension(&self) -> usize {
        self.matrix.nrows()
    }

    /// Whether it moves nothing, as the frame of a normal in too many parameters to train.
    pub fn is_identity(&self) -> bool {
        self.matrix.indexed_iter().all(|((i, j), &entry)| entry == f64::from(i == j))
    }

    /// The matrix in single precision, a row at a time, for [`apply`].
    pub fn narrowed(&self) -> Vec<f32> {
        self.matrix.iter().map(|&entry| entry as f32).collect()
    }

    /// The lower triangular map that gives points zero mean and unit covariance under `weights`,
    /// which sum to 1. Each variance is first raised by the fraction `ridge`.
    pub fn whitening(points: &Points, weights: &[Pack], ridge: f64) -> Option<Self> {
        let (mean, covariance) = moments(points, weights);
        Self::standardising(&mean, covariance, ridge)
    }

    /// The same map for a given mean and covariance.
    pub fn standardising(mean: &[f64], mut covariance: DMatrix<f64>, ridge: f64) -> Option<Self> {
        let d = mean.len();
        (0..d).for_each(|i| covariance[(i, i)] *= 1.0 + ridge);
        let root = algebra::root(&covariance).ok()?;
        let colouring = Self::from_fn(d, |i, j| if j < d { root[(i, j)] } else { mean[i] });
        Some(colouring.inverse()?.0)
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.matrix[(row, column)]
    }

    /// This map applied after `first`.
    pub fn after(&self, first: &Self) -> Self {
        let d = self.dimension();
        Self::from_fn(d, |i, j| {
            let offset = if j == d { self.at(i, d) } else { 0.0 };
            offset + (0..d).map(|k| self.at(i, k) * first.at(k, j)).sum::<f64>()
        })
    }

    /// The inverse map and ln |det A|, by Gauss-Jordan elimination. `None` if A is singular.
    pub fn inverse(&self) -> Option<(Self, f64)> {
        if self.is_identity() {
            return Some((self.clone(), 0.0));
        }
        let d = self.dimension();
        // Each row is [A | I | -c], which elimination turns into [I | A⁻¹ | -A⁻¹c].
        let mut rows = Array2::zeros((d, 2 * d + 1));
        rows.slice_mut(s![.., ..d]).assign(&self.matrix.slice(s![.., ..d]));
        rows.slice_mut(s![.., d..2 * d]).diag_mut().fill(1.0);
        rows.column_mut(2 * d).assign(&-&self.matrix.column(d));
        let mut ln_determinant = 0.0;
        for k in 0..d {
            let best = (k..d).max_by(|&a, &b| rows[(a, k)].abs().total_cmp(&rows[(b, k)].abs()))?;
            let pivot = rows[(best, k)];
            ln_determinant += libm::log(pivot.abs());
            let (pivot_row, displaced) = (&rows.row(best) / pivot, rows.row(k).to_owned());
            rows.row_mut(best).assign(&displaced);
            let rest = pivot_row.slice(s![k..]);
            for mut row in rows.slice_mut(s![.., k..]).rows_mut() {
                let factor = row[0];
                row.scaled_add(-factor, &rest);
            }
            rows.row_mut(k).assign(&pivot_row);
        }
        let inverse = Self::from_fn(d, |i, j| rows[(i, d + j)]);
        ln_determinant.is_finite().then_some((inverse, ln_determinant))
    }

    pub fn map(&self, points: &Points) -> Points {
        let mut image = points.clone();
        if self.is_identity() {
            return image;
        }
        let entries = self.narrowed();
        for (from, to) in points.packs().zip(image.packs_mut()) {
            apply(&entries, from, to);
        }
        image
    }
}

/// Maps one pack of points by the entries from [`Affine::narrowed`].
pub(super) fn apply(entries: &[f32], from: &[Pack], to: &mut [Pack]) {
    for (row, y) in entries.chunks_exact(from.len() + 1).zip(to) {
        *y = combine(row, from) + all(row[from.len()]);
    }
}

/// The mean and the covariance of points under `weights` that sum to 1.
pub(super) fn moments(points: &Points, weights: &[Pack]) -> (Vec<f64>, DMatrix<f64>) {
    let d = points.dimension;
    let mean = points.weighted_sum(weights);
    let centre = narrow(&mean);
    let mut products = vec![Total::default(); d * d];
    let mut offsets = vec![Pack::ZERO; d];
    for (point, &weight) in points.packs().zip(weights) {
        for i in 0..d {
            offsets[i] = point[i] - all(centre[i]);
            accumulate(&mut products[i * d..], weight * offsets[i], &offsets[..=i]);
        }
    }
    (mean, DMatrix::from_fn(d, d, |i, j| products[i.max(j) * d + i.min(j)].value()))
}
