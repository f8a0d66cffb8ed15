//! A rectangle of single-precision values, and its convolution with SIMD.

use ndarray::{Array2, ArrayView2, Axis, Slice};
use wide::f32x4;

const LANES: usize = 4;

/// The nodes that one pass of the convolution's inner loop fills.
const BATCH: usize = 4 * LANES;

/// Values on a grid, row after row.
#[derive(Debug, Clone)]
pub(super) struct Raster {
    /// The number of columns and of rows.
    pub size: [usize; 2],
    pub values: Vec<f32>,
}

impl Raster {
    pub fn zeros(size: [usize; 2]) -> Self {
        Self { size, values: vec![0.0; size[0] * size[1]] }
    }

    /// The values, indexed by row and then column.
    pub fn matrix(&self) -> ArrayView2<'_, f32> {
        ArrayView2::from_shape((self.size[1], self.size[0]), &self.values)
            .expect("a raster has a value for each node")
    }

    fn from_matrix(matrix: ArrayView2<f32>) -> Self {
        Self { size: [matrix.ncols(), matrix.nrows()], values: matrix.iter().copied().collect() }
    }

    /// The raster continued by `margin` nodes at both ends of a periodic axis (0 across, 1 down).
    /// The first and last nodes are one point, and each holds half of its cell.
    pub fn continued_round(&self, axis: usize, margin: usize) -> Self {
        let (along, period) = (Axis(1 - axis), self.size[axis] - 1);
        let mut merged: Array2<f32> = self.matrix().to_owned();
        merged.index_axis_mut(along, 0).scaled_add(1.0, &self.matrix().index_axis(along, period));
        let start = period - margin % period;
        let nodes: Vec<usize> = (0..=period + 2 * margin).map(|k| (start + k) % period).collect();
        Self::from_matrix(merged.select(along, &nodes).view())
    }

    /// The raster without `margin` nodes at both ends of an axis.
    pub fn cropped(&self, axis: usize, margin: usize) -> Self {
        let kept = Slice::from(margin..self.size[axis] - margin);
        Self::from_matrix(self.matrix().slice_axis(Axis(1 - axis), kept))
    }

    /// Convolves each row with a kernel of odd length, taking zeros off the grid.
    pub fn along_rows(&self, kernel: &[f32x4]) -> Self {
        let (columns, reach) = (self.size[0], kernel.len() / 2);
        let mut padded = vec![0.0; columns + 2 * reach + BATCH];
        let mut result = Self::zeros(self.size);
        for (row, out) in self.values.chunks(columns).zip(result.values.chunks_mut(columns)) {
            if row.iter().any(|&value| value != 0.0) {
                padded[reach..reach + columns].copy_from_slice(row);
                weighted_sums(&padded, 1, kernel, out);
            }
        }
        result
    }

    /// Convolves each column with a kernel of odd length, taking zeros off the grid.
    pub fn along_columns(&self, kernel: &[f32x4]) -> Self {
        let margin = vec![0.0; kernel.len() / 2 * self.size[0] + BATCH];
        let padded = [&margin[BATCH..], &self.values, &margin].concat();
        let mut result = Self::zeros(self.size);
        weighted_sums(&padded, self.size[0], kernel, &mut result.values);
        result
    }
}

/// outᵢ = Σₖ kernelₖ · source(i + k · stride). The source must run a batch beyond the last term.
fn weighted_sums(source: &[f32], stride: usize, kernel: &[f32x4], out: &mut [f32]) {
    for (batch, out) in out.chunks_mut(BATCH).enumerate() {
        let (mut a, mut b, mut c, mut d) = (f32x4::ZERO, f32x4::ZERO, f32x4::ZERO, f32x4::ZERO);
        let mut start = batch * BATCH;
        for &height in kernel {
            let (window, _) = source[start..start + BATCH].as_chunks::<LANES>();
            a += f32x4::from(window[0]) * height;
            b += f32x4::from(window[1]) * height;
            c += f32x4::from(window[2]) * height;
            d += f32x4::from(window[3]) * height;
            start += stride;
        }
        let sums = [a.to_array(), b.to_array(), c.to_array(), d.to_array()];
        match out.first_chunk_mut::<BATCH>() {
            Some(whole) => whole.copy_from_slice(sums.as_flattened()),
            None => out.copy_from_slice(&sums.as_flattened()[..out.len()]),
        }
    }
}
