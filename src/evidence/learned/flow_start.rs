//! A starting point for a flow: which directions condition the others, and how.

use super::affine::Affine;
use super::flow::Flow;
use super::lanes::{self, Pack, Points, norm_squared, splat};
use super::skew::{skewed_directions, sparsely_rotated};
use crate::numeric::argsort;
use ndarray::Array2;

/// A dependence must gain this much log likelihood for each effective row: about 4σ.
const SIGNIFICANT: f64 = 8.0;
/// With this few coordinates, each conditions all the later ones whatever the gain.
const FEW: usize = 8;
/// Bounds the flow's parameters, which grow as this times the dimension.
const MOST_CONDITIONERS: usize = 16;
/// The parameters' own axes are free of noise, so a rotation must do better by this factor.
const OWN_AXES_FACTOR: f64 = 1.3;
/// The t starts with this many degrees of freedom: near a normal, but with a gradient in ν.
const STARTING_FREEDOM: f64 = 25.0;
/// The share added to each variance, which single precision needs to whiten a thin direction.
const RIDGE: f64 = 1e-5;
/// Rows are downweighted beyond |y|² = 2d + this, which a normal passes under once in a thousand.
const OUTLIER_OFFSET: f64 = 12.0;
/// The rounds of downweighting and whitening. Each shrinks the outliers' part several times over.
const ROBUST_ROUNDS: usize = 4;
/// Coordinates are clipped at this many σ, so that one row cannot set a fourth moment.
const CLIP: f32 = 6.0;
/// A regression leaves at least this share of the variance, which keeps its gain finite.
const LEAST_RESIDUAL: f64 = 1e-4;

/// A frame and a flow for rows with `weights` that sum to 1. Four sets of axes are tried, and
/// `rank` picks the most promising (0) or another.
pub(super) fn initial_flow(
    latent: &Points,
    weights: &[Pack],
    effective_rows: f64,
    rank: usize,
) -> Option<(Affine, Flow)> {
    let d = latent.dimension;
    let (whitening, robust) = robust_whitening(latent, weights)?;
    let white = whitening.map(latent);
    let floor = SIGNIFICANT / effective_rows;
    let skewed = skewed_directions(&white, &robust)?;
    let plain = Affine::whitening(latent, weights, RIDGE)?;
    let plainly_white = plain.map(latent);
    let frames = [
        whitening.clone(),
        Affine::linear(&skewed).after(&whitening),
        sparsely_rotated(skewed, &white, &robust).after(&whitening),
        // The far rows of a banana fix its direction, so here they keep their weight.
        sparsely_rotated(skewed_directions(&plainly_white, weights)?, &plainly_white, weights)
            .after(&plain),
    ];
    let all: Vec<Dependences> =
        frames.iter().map(|frame| Dependences::of(&frame.map(latent), weights, floor)).collect();
    let mut losses: Vec<f64> = all.iter().map(|dependences| -dependences.concentration).collect();
    losses[0] *= OWN_AXES_FACTOR;
    let chosen = argsort(&losses)[rank];
    let (frame, dependences) = (&frames[chosen], &all[chosen]);
    let (order, conditioners) = dependences.order();
    let frame = Affine::from_fn(d, |i, j| frame.at(order[i], j));
    let mut flow = Flow::student(
        d,
        if d <= FEW { d - 1 } else { conditioners.min(MOST_CONDITIONERS) },
        STARTING_FREEDOM,
    );
    let mut scales = vec![1.0; d];
    for i in 0..d {
        // Only the strongest bend is set here. Training finds the rest.
        let bend = |j: usize| dependences.bends[(order[j], order[i])];
        let strongest =
            (0..i.min(flow.conditioners)).max_by(|&a, &b| bend(a).gain.total_cmp(&bend(b).gain));
        if let Some(j) = strongest.filter(|&j| bend(j).gain > floor && scales[j] == 1.0) {
            scales[i] = libm::exp(bend(j).gain);
            let at = flow.start(i) + 2 * j + 1;
            flow.parameters[at] = 2.0 * bend(j).slope * scales[i];
        }
    }
    Some((Affine::from_fn(d, |i, j| scales[i] * frame.at(i, j)), flow))
}

/// A whitening that is robust to heavy tails, and the weights with outliers downweighted.
fn robust_whitening(latent: &Points, weights: &[Pack]) -> Option<(Affine, Vec<Pack>)> {
    let mut whitening = Affine::whitening(latent, weights, RIDGE)?;
    let mut robust = weights.to_vec();
    let limit = splat(2.0 * latent.dimension as f64 + OUTLIER_OFFSET);
    for _ in 0..ROBUST_ROUNDS {
        let radii: Vec<Pack> = whitening.map(latent).packs().map(norm_squared).collect();
        let downweighted =
            |w: Pack, r2: Pack| w * (limit / r2.max(limit)) * (limit / r2.max(limit));
        robust = lanes::normalised(&lanes::zip(weights, &radii, downweighted));
        whitening = Affine::whitening(latent, &robust, RIDGE)?;
    }
    Some((whitening, robust))
}

/// The regression of one coordinate on the square of another.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Bend {
    slope: f64,
    gain: f64,
}

/// What each coordinate j would gain in mean log likelihood by conditioning each other one, i.
struct Dependences {
    bends: Array2<Bend>,
    /// At (j, i): by a bend or by a change of width, whichever is more. Zero if not significant.
    gains: Array2<f64>,
    /// The sum of squared gains, skews included. It is greatest in the frame that suits them.
    concentration: f64,
}

impl Dependences {
    fn of(white: &Points, weights: &[Pack], floor: f64) -> Self {
        let d = white.dimension;
        let mut clipped = white.clone();
        clipped.values.iter_mut().for_each(|y| *y = y.max(lanes::all(-CLIP)).min(lanes::all(CLIP)));
        let squares =
            Points { dimension: d, values: clipped.values.iter().map(|&y| y * y).collect() };
        let (mean, square) = (clipped.weighted_sum(weights), squares.weighted_sum(weights));
        let tilted = |j: usize| -> Vec<Pack> {
            squares.packs().zip(weights).map(|(y2, &w)| w * y2[j]).collect()
        };
        // The means of yⱼ²yᵢ and of yⱼ²yᵢ², at (j, i).
        let [third, fourth] = [&clipped, &squares].map(|values| {
            let rows: Vec<_> = (0..d).map(|j| values.weighted_sum(&tilted(j))).collect();
            Array2::from_shape_fn((d, d), |(j, i)| rows[j][i])
        });
        let bends = Array2::from_shape_fn((d, d), |(j, i)| {
            let covariance = third[(j, i)] - square[j] * mean[i];
            let slope = covariance / (fourth[(j, j)] - square[j] * square[j]);
            Bend {
                slope,
                gain: -0.5 * libm::log((1.0 - slope * covariance / square[i]).max(LEAST_RESIDUAL)),
            }
        });
        let gains = Array2::from_shape_fn((d, d), |(j, i)| {
            // Weighting rows by yᵢ² moves the mean of yⱼ if yⱼ sets the width of yᵢ.
            let moved = third[(i, j)] / square[i];
            let widening =
                0.25 * (moved - mean[j]).powi(2) / (fourth[(i, j)] / square[i] - moved * moved);
            let gain = widening.max(bends[(j, i)].gain);
            if i != j && gain > floor { gain } else { 0.0 }
        });
        let skew = |i: usize| {
            (third[(i, i)] - 3.0 * square[i] * mean[i]).powi(2) / square[i].powi(3) / 12.0
        };
        let pair =
            |i: usize, j: usize| if i == j { skew(i) } else { gains[(i, j)].max(gains[(j, i)]) };
        let squares = (0..d).flat_map(|i| (0..=i).map(move |j| pair(i, j).powi(2)));
        Self { concentration: squares.sum::<f64>() + floor * floor, bends, gains }
    }

    /// The coordinates with the conditioners first, and the number of conditioners.
    fn order(&self) -> (Vec<usize>, usize) {
        let mut rest: Vec<usize> = (0..self.gains.nrows()).collect();
        let mut order = Vec::new();
        loop {
            let lead = |j: usize| {
                rest.iter().map(|&i| self.gains[(j, i)] - self.gains[(i, j)]).sum::<f64>()
            };
            let conditions = |&j: &usize| rest.iter().any(|&i| self.gains[(j, i)] > 0.0);
            let next = rest
                .iter()
                .copied()
                .filter(conditions)
                .max_by(|&a, &b| lead(a).total_cmp(&lead(b)));
            let Some(next) = next else { break };
            rest.retain(|&i| i != next);
            order.push(next);
        }
        let conditioners = order.len();
        order.extend(rest);
        (order, conditioners)
    }
}
