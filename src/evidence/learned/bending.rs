//! A starting point for a flexible shape: which directions drive the others, and how.

use super::affine::Affine;
use super::lanes::{self, Cloud, Pack, norm_squared, splat};
use super::shape::Shape;
use super::skew::{skewed_directions, untangled};
use crate::numeric::rising;
use nalgebra::DMatrix;

/// A link must gain this much log likelihood for each effective row: about 4σ.
const SIGNIFICANT: f64 = 8.0;
/// With this few coordinates, each drives all the later ones whatever the gain.
const FEW: usize = 8;
const MOST_DRIVERS: usize = 16;

/// A frame and a shape for rows with `weights` that sum to 1. Four sets of axes are tried, and
/// `rank` picks the most promising (0) or another.
pub(super) fn bent(
    latent: &Cloud,
    weights: &[Pack],
    effective_rows: f64,
    rank: usize,
) -> Option<(Affine, Shape)> {
    let d = latent.dimension;
    let (whitening, tamed) = robust_whitening(latent, weights)?;
    let white = whitening.map(latent);
    let floor = SIGNIFICANT / effective_rows;
    let skewed = skewed_directions(&white, &tamed)?;
    let plain = Affine::whitening(latent, weights, 1e-5)?;
    let untamed = plain.map(latent);
    let frames = [
        whitening.clone(),
        Affine::from_rows(&skewed).after(&whitening),
        untangled(skewed, &white, &tamed).after(&whitening),
        // Taming blunts a banana's arms, which are what fix its direction.
        untangled(skewed_directions(&untamed, weights)?, &untamed, weights).after(&plain),
    ];
    let all: Vec<Links> =
        frames.iter().map(|frame| Links::of(&frame.map(latent), weights, floor)).collect();
    let mut demerits: Vec<f64> = all.iter().map(|links| -links.concentration).collect();
    // The parameters' own axes are free of noise, so a turn must do clearly better.
    demerits[0] *= 1.3;
    let chosen = rising(&demerits)[rank];
    let (frame, links) = (&frames[chosen], &all[chosen]);
    let (order, drivers) = links.order();
    let frame = Affine::from_fn(d, &|i, j| frame.at(order[i], j));
    let mut shape =
        Shape::flexible(d, if d <= FEW { d - 1 } else { drivers.min(MOST_DRIVERS) }, 25.0);
    let mut scales = vec![1.0; d];
    for i in 0..d {
        // Only the strongest bend is set here. Training finds the rest.
        let bend = |j: usize| links.bends[(order[j], order[i])];
        let strongest =
            (0..i.min(shape.drivers)).max_by(|&a, &b| bend(a).gain.total_cmp(&bend(b).gain));
        if let Some(j) = strongest.filter(|&j| bend(j).gain > floor && scales[j] == 1.0) {
            scales[i] = libm::exp(bend(j).gain);
            let at = shape.start(i) + 2 * j + 1;
            shape.parameters[at] = 2.0 * bend(j).slope * scales[i];
        }
    }
    Some((Affine::from_fn(d, &|i, j| scales[i] * frame.at(i, j)), shape))
}

/// A whitening that heavy tails do not sway, and the weights with far rows turned down.
fn robust_whitening(latent: &Cloud, weights: &[Pack]) -> Option<(Affine, Vec<Pack>)> {
    let mut whitening = Affine::whitening(latent, weights, 1e-5)?;
    let mut tamed = weights.to_vec();
    let reach = splat(2.0 * latent.dimension as f64 + 12.0);
    for _ in 0..4 {
        let radii: Vec<Pack> = whitening.map(latent).packs().map(norm_squared).collect();
        let taming = |w: Pack, r2: Pack| w * (reach / r2.max(reach)) * (reach / r2.max(reach));
        tamed = lanes::normalised(&lanes::zip(weights, &radii, taming));
        whitening = Affine::whitening(latent, &tamed, 1e-5)?;
    }
    Some((whitening, tamed))
}

/// The regression of one coordinate on the square of another.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Bend {
    slope: f64,
    gain: f64,
}

/// What each coordinate j would gain in mean log likelihood by driving each other one, i.
struct Links {
    bends: DMatrix<Bend>,
    /// At (j, i): by a bend or by a change of width, whichever is more. Zero if not significant.
    gains: DMatrix<f64>,
    /// The sum of squared gains, skews included. It is greatest in the frame that suits them.
    concentration: f64,
}

impl Links {
    fn of(white: &Cloud, weights: &[Pack], floor: f64) -> Self {
        let d = white.dimension;
        let mut clipped = white.clone();
        clipped.values.iter_mut().for_each(|y| *y = y.max(lanes::all(-6.0)).min(lanes::all(6.0)));
        let squares =
            Cloud { dimension: d, values: clipped.values.iter().map(|&y| y * y).collect() };
        let (mean, square) = (clipped.weighted_sum(weights), squares.weighted_sum(weights));
        let tilted = |j: usize| -> Vec<Pack> {
            squares.packs().zip(weights).map(|(y2, &w)| w * y2[j]).collect()
        };
        // The means of yⱼ²yᵢ and of yⱼ²yᵢ², at [j][i].
        let third: Vec<_> = (0..d).map(|j| clipped.weighted_sum(&tilted(j))).collect();
        let fourth: Vec<_> = (0..d).map(|j| squares.weighted_sum(&tilted(j))).collect();
        let bends = DMatrix::from_fn(d, d, |j, i| {
            let covariance = third[j][i] - square[j] * mean[i];
            let slope = covariance / (fourth[j][j] - square[j] * square[j]);
            Bend { slope, gain: -0.5 * libm::log((1.0 - slope * covariance / square[i]).max(1e-4)) }
        });
        let gains = DMatrix::from_fn(d, d, |j, i| {
            // Weighting rows by yᵢ² moves the mean of yⱼ if yⱼ sets the width of yᵢ.
            let moved = third[i][j] / square[i];
            let widening =
                0.25 * (moved - mean[j]).powi(2) / (fourth[i][j] / square[i] - moved * moved);
            let gain = widening.max(bends[(j, i)].gain);
            if i != j && gain > floor { gain } else { 0.0 }
        });
        let skew =
            |i: usize| (third[i][i] - 3.0 * square[i] * mean[i]).powi(2) / square[i].powi(3) / 12.0;
        let pair =
            |i: usize, j: usize| if i == j { skew(i) } else { gains[(i, j)].max(gains[(j, i)]) };
        let squares = (0..d).flat_map(|i| (0..=i).map(move |j| pair(i, j).powi(2)));
        Self { concentration: squares.sum::<f64>() + floor * floor, bends, gains }
    }

    /// The coordinates with the drivers first, and the number of drivers.
    fn order(&self) -> (Vec<usize>, usize) {
        let mut rest: Vec<usize> = (0..self.gains.nrows()).collect();
        let mut order = Vec::new();
        loop {
            let lead = |j: usize| {
                rest.iter().map(|&i| self.gains[(j, i)] - self.gains[(i, j)]).sum::<f64>()
            };
            let drives = |&j: &usize| rest.iter().any(|&i| self.gains[(j, i)] > 0.0);
            let next =
                rest.iter().copied().filter(drives).max_by(|&a, &b| lead(a).total_cmp(&lead(b)));
            let Some(next) = next else { break };
            rest.retain(|&i| i != next);
            order.push(next);
        }
        let drivers = order.len();
        order.extend(rest);
        (order, drivers)
    }
}
