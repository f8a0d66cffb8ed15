//! Linear maps with an offset.

use super::lanes::{Cloud, Pack, Total, accumulate, all, combine, narrow};
use crate::evidence::algebra;
use nalgebra::DMatrix;

/// y = Ax + c, stored a row at a time, with each row's offset after its coefficients.
#[derive(Clone)]
pub(super) struct Affine {
    pub dimension: usize,
    pub entries: Vec<f64>,
}

impl Affine {
    /// The map whose row i has `entry(i, j)` in column j. Column `dimension` is the offset.
    pub fn from_fn(dimension: usize, entry: &dyn Fn(usize, usize) -> f64) -> Self {
        let width = dimension + 1;
        Self {
            dimension,
            entries: (0..dimension * width).map(|k| entry(k / width, k % width)).collect(),
        }
    }

    pub fn identity(dimension: usize) -> Self {
        Self::from_fn(dimension, &|i, j| f64::from(i == j))
    }

    /// The map with these rows and no offset.
    pub fn from_rows(rows: &[Vec<f64>]) -> Self {
        Self::from_fn(rows.len(), &|i, j| *rows[i].get(j).unwrap_or(&0.0))
    }

    /// The lower triangular map that gives a cloud zero mean and unit covariance under `weights`,
    /// which sum to 1. Each variance is first raised by the fraction `padding`.
    pub fn whitening(cloud: &Cloud, weights: &[Pack], padding: f64) -> Option<Self> {
        let d = cloud.dimension;
        let mean = cloud.weighted_sum(weights);
        let centre = narrow(&mean);
        let mut products = vec![Total::default(); d * d];
        let mut offsets = vec![Pack::ZERO; d];
        for (point, &weight) in cloud.packs().zip(weights) {
            for i in 0..d {
                offsets[i] = point[i] - all(centre[i]);
                accumulate(&mut products[i * d..], weight * offsets[i], &offsets[..=i]);
            }
        }
        let covariance = DMatrix::from_fn(d, d, |i, j| {
            products[i.max(j) * d + i.min(j)].value() * if i == j { 1.0 + padding } else { 1.0 }
        });
        let root = algebra::root(&covariance).ok()?;
        let colouring = Self::from_fn(d, &|i, j| if j < d { root[(i, j)] } else { mean[i] });
        Some(colouring.inverse()?.0)
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.entries[row * (self.dimension + 1) + column]
    }

    /// The coefficients of one row, without its offset.
    pub fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * (self.dimension + 1)..][..self.dimension]
    }

    /// This map applied after `first`.
    pub fn after(&self, first: &Self) -> Self {
        let d = self.dimension;
        Self::from_fn(d, &|i, j| {
            let offset = if j == d { self.at(i, d) } else { 0.0 };
            offset + (0..d).map(|k| self.at(i, k) * first.at(k, j)).sum::<f64>()
        })
    }

    /// The inverse map and ln |det A|, by Gauss-Jordan elimination. `None` if A is singular.
    pub fn inverse(&self) -> Option<(Self, f64)> {
        let d = self.dimension;
        // Each row is [A | I | -c], which elimination turns into [I | A⁻¹ | -A⁻¹c].
        let augmented = |i: usize| -> Vec<f64> {
            let unit = (0..d).map(|j| f64::from(i == j));
            (0..d).map(|j| self.at(i, j)).chain(unit).chain([-self.at(i, d)]).collect()
        };
        let mut rows: Vec<Vec<f64>> = (0..d).map(augmented).collect();
        let mut ln_determinant = 0.0;
        for k in 0..d {
            let best = (k..d).max_by(|&a, &b| rows[a][k].abs().total_cmp(&rows[b][k].abs()))?;
            rows.swap(k, best);
            let mut pivot_row = std::mem::take(&mut rows[k]);
            let pivot = pivot_row[k];
            ln_determinant += libm::log(pivot.abs());
            pivot_row.iter_mut().for_each(|x| *x /= pivot);
            for row in rows.iter_mut().filter(|row| !row.is_empty()) {
                let factor = row[k];
                row[k..].iter_mut().zip(&pivot_row[k..]).for_each(|(x, p)| *x -= factor * p);
            }
            rows[k] = pivot_row;
        }
        ln_determinant
            .is_finite()
            .then(|| (Self::from_fn(d, &|i, j| rows[i][d + j]), ln_determinant))
    }

    pub fn map(&self, cloud: &Cloud) -> Cloud {
        let entries = narrow(&self.entries);
        let mut image = cloud.clone();
        for (from, to) in cloud.packs().zip(image.packs_mut()) {
            apply(&entries, from, to);
        }
        image
    }
}

/// Maps one pack of points by the `entries` of an [`Affine`].
pub(super) fn apply(entries: &[f32], from: &[Pack], to: &mut [Pack]) {
    for (row, y) in entries.chunks_exact(from.len() + 1).zip(to) {
        *y = combine(row, from) + all(row[from.len()]);
    }
}
