//! Third moments of whitened rows, which show where a posterior bends, widens or divides.

use super::affine::Affine;
use super::lanes::{Cloud, Pack, Total, accumulate};
use crate::evidence::algebra;
use crate::numeric::{dot, rising};
use nalgebra::DMatrix;

/// The directions that [`untangled`] turns among themselves.
const TURNED: usize = 12;
/// The angles, in radians, that it tries on every pair of them in turn.
const ANGLES: [f64; 9] = [0.6, 0.4, 0.3, 0.2, 0.2, 0.1, 0.1, 0.05, 0.03];

/// Tᵢⱼₖ, the mean of yᵢyⱼyₖ.
#[derive(Clone)]
struct ThirdMoments {
    size: usize,
    entries: Vec<f64>,
}

impl ThirdMoments {
    /// Of the first `size` coordinates.
    fn of(white: &Cloud, weights: &[Pack], size: usize) -> Self {
        let mut totals = vec![Total::default(); size * (size + 1) * (size + 2) / 6];
        let pairs = || (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)));
        for (y, &weight) in white.packs().zip(weights) {
            let mut at = 0;
            for (i, j) in pairs() {
                accumulate(&mut totals[at..], weight * y[i] * y[j], &y[..=j]);
                at += j + 1;
            }
        }
        let mut entries = vec![0.0; size.pow(3)];
        let triples = pairs().flat_map(|(i, j)| (0..=j).map(move |k| [i, j, k]));
        for ([i, j, k], total) in triples.zip(totals) {
            for [a, b, c] in [[i, j, k], [j, k, i], [k, i, j], [i, k, j], [j, i, k], [k, j, i]] {
                entries[(a * size + b) * size + c] = total.value();
            }
        }
        Self { size, entries }
    }

    /// Σ T⁴. Turning the axes leaves Σ T² alone, so this is greatest when few entries hold it all.
    /// Each Tᵢᵢᵢ counts for less, or a banana would be taken for two skewed coordinates.
    fn sparsity(&self) -> f64 {
        let squares: Vec<f64> = self.entries.iter().map(|t| t * t).collect();
        let skews = squares.iter().step_by(self.size * self.size + self.size + 1);
        dot(&squares, &squares) - 0.7 * skews.map(|square| square * square).sum::<f64>()
    }

    fn turned(&self, p: usize, q: usize, turn: Turn) -> Self {
        let (n, mut entries) = (self.size, self.entries.clone());
        for [along, outer, inner] in [[n * n, n, 1], [n, n * n, 1], [1, n * n, n]] {
            for base in (0..n).flat_map(|a| (0..n).map(move |b| a * outer + b * inner)) {
                let (i, j) = (base + p * along, base + q * along);
                (entries[i], entries[j]) = turn.apply(entries[i], entries[j]);
            }
        }
        Self { size: n, entries }
    }
}

#[derive(Clone, Copy)]
struct Turn {
    cos: f64,
    sin: f64,
}

impl Turn {
    fn apply(self, a: f64, b: f64) -> (f64, f64) {
        (self.cos * a + self.sin * b, self.cos * b - self.sin * a)
    }
}

/// Orthonormal directions, from the one that takes most part in third moments to the least: the
/// eigenvectors of Σⱼₖ TᵢⱼₖTₗⱼₖ.
pub(super) fn skewed_directions(white: &Cloud, weights: &[Pack]) -> Option<Vec<Vec<f64>>> {
    let d = white.dimension;
    let moments = ThirdMoments::of(white, weights, d);
    let slice = |i: usize| &moments.entries[i * d * d..][..d * d];
    let eigen = algebra::eigen(DMatrix::from_fn(d, d, |i, j| dot(slice(i), slice(j))))?;
    let direction = |&k: &usize| eigen.eigenvectors.column(k).iter().copied().collect();
    Some(rising(eigen.eigenvalues.as_slice()).iter().rev().map(direction).collect())
}

/// [`skewed_directions`], with the first few turned to make the third moments sparse. Two equal
/// bananas have equal eigenvalues, and only this tells their directions apart.
pub(super) fn untangled(mut directions: Vec<Vec<f64>>, white: &Cloud, weights: &[Pack]) -> Affine {
    let size = white.dimension.min(TURNED);
    let mut moments = ThirdMoments::of(&Affine::from_rows(&directions).map(white), weights, size);
    let mut sparsity = moments.sparsity();
    for angle in ANGLES {
        let turns = [angle, -angle].map(|x| Turn { cos: libm::cos(x), sin: libm::sin(x) });
        for (p, q) in (0..size).flat_map(|q| (0..q).map(move |p| (p, q))) {
            let tried = turns.iter().map(|&turn| (turn, moments.turned(p, q, turn)));
            let mut tried = tried.map(|(turn, turned)| (turn, turned.sparsity(), turned));
            if let Some((turn, sparser, turned)) = tried.find(|found| found.1 > 1.001 * sparsity) {
                (moments, sparsity) = (turned, sparser);
                let (before, after) = directions.split_at_mut(q);
                before[p]
                    .iter_mut()
                    .zip(&mut after[0])
                    .for_each(|(a, b)| (*a, *b) = turn.apply(*a, *b));
            }
        }
    }
    Affine::from_rows(&directions)
}
