//! How many independent samples a correlated chain is worth to a density estimate.
//!
//! N = (Σw)² / (C₀ + 2 Σ Cₖ), where Cₖ is the excess overlap of narrow kernels on rows k apart
//! (Lewis 2019, arXiv:1910.13970). The cuts on the sum are GetDist's.

use super::column::Column;
use crate::chain::Sampling;
use std::ops::Range;
use wide::f32x4;

/// Correlations under this share of the one at lag 0 count as noise.
const NOISE: f64 = 0.05;

/// A long chain's correlations are measured on this many evenly spread blocks of rows. That finds
/// N to a few percent, and a bandwidth goes as N^(-1/9).
const BLOCKS: usize = 128;
const BLOCK_ROWS: usize = 512;

/// A shorter chain has too few pairs of rows to measure a correlation.
const FEWEST_ROWS: usize = 20;

/// The width of two rows' overlap, in scales: that of two kernels of 0.2 scales (GetDist).
const OVERLAP_WIDTH: f64 = 0.4;

/// Products of lighter weights would be subnormal, which is slow and adds nothing.
const NEGLIGIBLE_WEIGHT: f32 = 1e-9;

/// The overlap of uncorrelated rows is the mean over this many lags of half the chain (GetDist).
const BASELINE_LAGS: usize = 5;

/// The sum ends at this many correlation lengths plus this many rows, and at the latest at the
/// chain's length over [`LAG_DIVISOR`] (GetDist).
const LAST_LAG: (f64, f64) = (1.5, 4.0);
const LAG_DIVISOR: usize = 10;

/// A long sum is taken from about this many of its terms (GetDist).
const TERMS: usize = 10;

/// The step between lags grows by one in this many, which finds the length to a few percent.
const LAGS_PER_STEP: usize = 12;

/// Weights count in units of at least their mean over this, so that one light row changes little.
const MOST_REPEATS: f64 = 32.0;

/// `scale` is the width of the density's features, in standard deviations.
pub(super) fn independent_count(column: &Column, scale: f64, sampling: Sampling) -> f64 {
    let (total, squares) = column.weights.iter().fold((0.0, 0.0), |(total, squares), &w| {
        (total + f64::from(w), squares + f64::from(w) * f64::from(w))
    });
    let uncorrelated = total * total / squares;
    if sampling == Sampling::Nested || column.weights.len() < FEWEST_ROWS {
        return uncorrelated;
    }
    let weights: Vec<f32> =
        column.weights.iter().map(|&w| if w > NEGLIGIBLE_WEIGHT { w } else { 0.0 }).collect();
    let chain =
        Lagged { offsets: &column.offsets, weights: &weights, width: OVERLAP_WIDTH * scale };
    (uncorrelated / (1.0 + 2.0 * chain.excess_overlap())).max(1.0)
}

struct Lagged<'a> {
    offsets: &'a [f32],
    weights: &'a [f32],
    /// The overlap of two rows is exp(-(distance / width)²).
    width: f64,
}

impl Lagged<'_> {
    /// Σ Cₖ / C₀ over k ≥ 1.
    fn excess_overlap(&self) -> f64 {
        let rows = self.offsets.len();
        let far = rows / 2..rows / 2 + BASELINE_LAGS;
        let baseline = far.clone().map(|lag| self.overlap(lag) * (rows - lag) as f64).sum::<f64>()
            / far.map(|lag| (rows - lag) as f64).sum::<f64>();
        let own = self.overlap(0);
        if own <= 0.0 {
            return 0.0;
        }
        let excess =
            |lag: usize| (self.overlap(lag) - baseline) / own * (rows - lag) as f64 / rows as f64;
        let first = excess(1);
        if first < NOISE {
            return 0.0;
        }
        let second = excess(2);
        if second <= NOISE {
            return first;
        }
        let cap = (LAST_LAG.0 * self.correlation_length() + LAST_LAG.1)
            .min((rows / LAG_DIVISOR) as f64) as usize;
        let mut reach = cap;
        while reach > TERMS && excess(reach / 3) < NOISE {
            reach /= 3;
        }
        let stride = if reach < 2 * TERMS { 1 } else { reach / TERMS };
        let terms = (3..=cap).step_by(stride).map(excess).take_while(|&term| term >= NOISE);
        let rest: f64 = terms.enumerate().map(|(i, c)| if i == 0 { c / 2.0 } else { c }).sum();
        first + second + stride as f64 * rest
    }

    /// The autocovariance of weight × offset, summed over lags. Long lags are visited in growing steps.
    ///
    /// GetDist takes the weights as they are. We count them in units of the lightest row, which is
    /// the same for a Metropolis chain and does not depend on their scale.
    fn correlation_length(&self) -> f64 {
        let product = |lag| self.mean_over_pairs(lag, |x, y| x * y);
        let own = product(0);
        let (mut length, mut lag) = (own, 1);
        while lag <= self.offsets.len() / LAG_DIVISOR {
            let (term, step) = (product(lag), 1 + lag / LAGS_PER_STEP);
            if term <= NOISE * own {
                break;
            }
            length += 2.0 * term * step as f64;
            lag += step;
        }
        let mean =
            self.weights.iter().copied().map(f64::from).sum::<f64>() / self.weights.len() as f64;
        let lightest = self.weights.iter().fold(1.0, |least, &w| if w < least { w } else { least });
        length / f64::from(lightest).max(mean / MOST_REPEATS).powi(2)
    }

    fn overlap(&self, lag: usize) -> f64 {
        // Made once, because a size-optimised build fills each splat in a slow loop.
        let [per_width, one, half, sixth, last] =
            [(0.25 / self.width) as f32, 1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0].map(f32x4::splat);
        self.mean_over_pairs(lag, |x, y| {
            // exp(-16u) as the 16th power of a Taylor series, good to 1e-5.
            let distance = (x - y) * per_width;
            let u = (distance * distance).fast_min(one);
            let root = one - u * (one - u * (half - u * (sixth - u * last)));
            let fourth = (root * root) * (root * root);
            (fourth * fourth) * (fourth * fourth)
        })
    }

    /// The mean of wᵢ wⱼ term(xᵢ, xⱼ) over rows `lag` apart.
    fn mean_over_pairs(&self, lag: usize, term: impl Fn(f32x4, f32x4) -> f32x4) -> f64 {
        let (mut sum, mut count) = (0.0, 0);
        for block in blocks(self.offsets.len(), lag) {
            let later = block.start + lag..block.end + lag;
            count += block.len();
            let [x, y] = [&block, &later].map(|rows| lanes(&self.offsets[rows.clone()]));
            let [v, w] = [block, later].map(|rows| lanes(&self.weights[rows]));
            let mut sums = v.rest * w.rest * term(x.rest, y.rest);
            for ((x, y), (v, w)) in x.whole.iter().zip(y.whole).zip(v.whole.iter().zip(w.whole)) {
                sums += f32x4::from(*v) * f32x4::from(*w) * term((*x).into(), (*y).into());
            }
            sum += sums.to_array().into_iter().map(f64::from).sum::<f64>();
        }
        sum / count.max(1) as f64
    }
}

/// The rows to pair with those `lag` later.
fn blocks(rows: usize, lag: usize) -> impl Iterator<Item = Range<usize>> {
    let pairs = rows - lag;
    let stride = (rows / BLOCKS).max(BLOCK_ROWS);
    (0..pairs).step_by(stride).map(move |start| start..pairs.min(start + BLOCK_ROWS))
}

/// Values four at a time, and the remainder padded with zeros.
struct Lanes<'a> {
    whole: &'a [[f32; 4]],
    rest: f32x4,
}

fn lanes(values: &[f32]) -> Lanes<'_> {
    let (whole, rest) = values.as_chunks();
    Lanes { whole, rest: [0, 1, 2, 3].map(|lane| rest.get(lane).copied().unwrap_or(0.0)).into() }
}
