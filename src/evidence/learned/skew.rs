//! Third moments of whitened rows, which show where a posterior bends, widens or divides.

use super::affine::Affine;
use super::lanes::{Pack, Points, Total, accumulate};
use crate::evidence::algebra;
use crate::numeric::{argsort, dot};
use nalgebra::DMatrix;
use ndarray::{Array2, Array3, ArrayViewMut, Axis, RemoveAxis, Zip};

/// The directions that [`sparsely_rotated`] rotates among themselves.
const ROTATED: usize = 12;
/// The angles, in radians, that it tries on every pair of them in rotation.
const ANGLES: [f64; 9] = [0.6, 0.4, 0.3, 0.2, 0.2, 0.1, 0.1, 0.05, 0.03];

/// The share of each Tᵢᵢᵢ⁴ left out of the sparsity, or a banana would be taken for two skewed
/// coordinates. Empirical.
const SKEW_DISCOUNT: f64 = 0.7;
/// A rotation must raise the sparsity by this factor, so that noise does not rotate the axes.
const LEAST_RISE: f64 = 1.001;

/// Tᵢⱼₖ, the mean of yᵢyⱼyₖ.
struct ThirdMoments(Array3<f64>);

impl ThirdMoments {
    /// Of the first `size` coordinates.
    fn of(white: &Points, weights: &[Pack], size: usize) -> Self {
        let mut totals = vec![Total::default(); size * (size + 1) * (size + 2) / 6];
        let pairs = || (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)));
        for (y, &weight) in white.packs().zip(weights) {
            let mut at = 0;
            for (i, j) in pairs() {
                accumulate(&mut totals[at..], weight * y[i] * y[j], &y[..=j]);
                at += j + 1;
            }
        }
        let mut entries = Array3::zeros((size, size, size));
        let triples = pairs().flat_map(|(i, j)| (0..=j).map(move |k| [i, j, k]));
        for ([i, j, k], total) in triples.zip(totals) {
            for index in [[i, j, k], [j, k, i], [k, i, j], [i, k, j], [j, i, k], [k, j, i]] {
                entries[index] = total.value();
            }
        }
        Self(entries)
    }

    /// Σ T⁴. Rotating the axes leaves Σ T² alone, so this is greatest when few entries hold it all.
    fn sparsity(&self) -> f64 {
        let squares: Vec<f64> = self.0.flatten().iter().map(|t| t * t).collect();
        let skews: f64 = self.0.diag().iter().map(|t| (t * t) * (t * t)).sum();
        dot(&squares, &squares) - SKEW_DISCOUNT * skews
    }

    fn rotated(&self, rotation: Rotation) -> Self {
        let mut entries = self.0.clone();
        (0..3).for_each(|axis| rotation.apply(entries.view_mut(), Axis(axis)));
        Self(entries)
    }
}

/// A Givens rotation in the plane of coordinates p < q.
#[derive(Clone, Copy)]
struct Rotation {
    p: usize,
    q: usize,
    cos: f64,
    sin: f64,
}

impl Rotation {
    fn apply<D: RemoveAxis>(self, array: ArrayViewMut<f64, D>, axis: Axis) {
        let (before, after) = array.split_at(axis, self.q);
        Zip::from(before.index_axis_move(axis, self.p))
            .and(after.index_axis_move(axis, 0))
            .for_each(|a, b| {
                (*a, *b) = (self.cos * *a + self.sin * *b, self.cos * *b - self.sin * *a)
            });
    }
}

/// Orthonormal rows, from the one that takes most part in third moments to the least: the
/// eigenvectors of Σⱼₖ TᵢⱼₖTₗⱼₖ.
pub(super) fn skewed_directions(white: &Points, weights: &[Pack]) -> Option<Array2<f64>> {
    let d = white.dimension;
    let moments = ThirdMoments::of(white, weights, d);
    let slices: Vec<&[f64]> =
        moments.0.outer_iter().map(|slice| slice.to_slice()).collect::<Option<_>>()?;
    let eigen = algebra::eigen(DMatrix::from_fn(d, d, |i, j| dot(slices[i], slices[j])))?;
    let order = argsort(eigen.eigenvalues.as_slice());
    Some(Array2::from_shape_fn((d, d), |(k, i)| eigen.eigenvectors[(i, order[d - 1 - k])]))
}

/// [`skewed_directions`], with the first few rotated to make the third moments sparse. Two equal
/// bananas have equal eigenvalues, and only this tells their directions apart.
pub(super) fn sparsely_rotated(
    mut directions: Array2<f64>,
    white: &Points,
    weights: &[Pack],
) -> Affine {
    let size = white.dimension.min(ROTATED);
    let mut moments = ThirdMoments::of(&Affine::linear(&directions).map(white), weights, size);
    let mut sparsity = moments.sparsity();
    for angle in ANGLES {
        for (p, q) in (0..size).flat_map(|q| (0..q).map(move |p| (p, q))) {
            for angle in [angle, -angle] {
                let rotation = Rotation { p, q, cos: libm::cos(angle), sin: libm::sin(angle) };
                let rotated = moments.rotated(rotation);
                let sparser = rotated.sparsity();
                if sparser > LEAST_RISE * sparsity {
                    (moments, sparsity) = (rotated, sparser);
                    rotation.apply(directions.view_mut(), Axis(0));
                    break;
                }
            }
        }
    }
    Affine::linear(&directions)
}
