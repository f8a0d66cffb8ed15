//! More components for a mixture of normals.

use super::affine::{Affine, moments};
use super::flow::Flow;
use super::lanes::{self, LANES, ONE, Pack, Points, ZERO, splat};
use super::mixture::{Component, Mixture};
use super::skew::skewed_directions;
use super::training::Rows;
use crate::numeric::{argsort, dot};
use nalgebra::DMatrix;
use ndarray::Array2;

/// The passes of expectation-maximisation after a split.
const PASSES: usize = 10;
/// The search for two clusters starts along every axis and this many of the most skewed directions.
const SKEWED_STARTS: usize = 3;
/// Every start gets a few of Lloyd's steps, and the best so many get more.
const FIRST_STEPS: usize = 4;
const BEST_STARTS: usize = 5;
const LAST_STEPS: usize = 16;
/// A cluster with less than this share of the weight is taken for outliers.
const LEAST_CLUSTER: f64 = 0.005;
/// A component needs this many rows for each parameter, and this many more, to fix its covariance.
const ROWS_PER_PARAMETER: usize = 3;
const SPARE_ROWS: usize = 15;
/// The share added to each variance, so that a component cannot collapse on to a plane.
const RIDGE: f64 = 1e-4;
/// The separation above which a component holds two modes. A uniform density has 0.75.
const BIMODAL: f64 = 0.8;
/// Bounds on the components, for time. The lower holds even where [`MOST_ENTRIES`] allows fewer.
const MOST_COMPONENTS: usize = 14;
const ALWAYS_ALLOWED: usize = 4;
/// The entries that the components' covariances may have in all.
const MOST_ENTRIES: usize = 6000;

/// `mixture` with more components, refitted by maximum likelihood. Those that clearly hold two
/// modes are cut in two; if none does, all are. `None` if that would make too many.
pub(super) fn split(mixture: &Mixture, rows: &Rows) -> Option<Mixture> {
    let members = memberships(mixture, rows);
    let clusters = |weights: &Vec<Pack>| two_clusters(&rows.latent, &lanes::normalised(weights));
    let mut divisions: Vec<_> = members.iter().map(clusters).collect();
    let is_bimodal = |division: &Option<(f64, _)>| division.as_ref().is_some_and(|d| d.0 > BIMODAL);
    if divisions.iter().any(is_bimodal) {
        divisions.iter_mut().filter(|division| !is_bimodal(division)).for_each(|d| *d = None);
    }
    let mut parts = Vec::new();
    for (weights, division) in members.into_iter().zip(divisions) {
        match division {
            Some((_, upper)) => {
                parts.push(lanes::zip(&weights, &upper, |w, upper| w * upper));
                parts.push(lanes::zip(&weights, &upper, |w, upper| w * (ONE - upper)));
            }
            None => parts.push(weights),
        }
    }
    if parts.len()
        > (MOST_ENTRIES / rows.latent.dimension.pow(2)).clamp(ALWAYS_ALLOWED, MOST_COMPONENTS)
    {
        return None;
    }
    let least = (ROWS_PER_PARAMETER * rows.latent.dimension + SPARE_ROWS) as f64;
    let fitted = |mut parts: Vec<Vec<Pack>>| {
        parts.retain(|weights| lanes::sum(weights) * (weights.len() * LANES) as f64 > least);
        normals(&rows.latent, &parts, 0.0)
    };
    (0..PASSES).try_fold(fitted(parts)?, |last, _| fitted(memberships(&last, rows)))
}

/// Each component's part of each row's weight.
pub(super) fn memberships(mixture: &Mixture, rows: &Rows) -> Vec<Vec<Pack>> {
    let shares = mixture.evaluate(&rows.latent).responsibilities;
    shares.iter().map(|shares| lanes::zip(shares, &rows.weights, |share, w| share * w)).collect()
}

/// A normal for each set of weights that fixes one. Each covariance is averaged with their common
/// one, which has the weight `pooled`.
pub(super) fn normals(latent: &Points, parts: &[Vec<Pack>], pooled: f64) -> Option<Mixture> {
    let d = latent.dimension;
    let own =
        |weights: &Vec<Pack>| (lanes::sum(weights), moments(latent, &lanes::normalised(weights)));
    let all: Vec<_> = parts.iter().map(own).filter(|(weight, _)| *weight > 0.0).collect();
    let common =
        all.iter().fold(DMatrix::zeros(d, d), |sum, (weight, (_, own))| sum + own * *weight);
    let normal = |(weight, (mean, own)): (f64, (Vec<f64>, DMatrix<f64>))| {
        let part = pooled / (weight + pooled);
        let frame = Affine::standardising(&mean, own * (1.0 - part) + &common * part, RIDGE)?;
        Some(Component { weight, frame, flow: Flow::normal(d) })
    };
    let mut components: Vec<Component> = all.into_iter().filter_map(normal).collect();
    let total: f64 = components.iter().map(|component| component.weight).sum();
    components.iter_mut().for_each(|component| component.weight /= total);
    (!components.is_empty()).then_some(Mixture { components })
}

/// Two clusters of whitened rows, divided by a plane.
struct Division {
    direction: Vec<f64>,
    threshold: f64,
    /// The share of the variance along `direction` that lies between the clusters: 0.64 for a
    /// normal, and near 1 for separate modes.
    separation: f64,
}

impl Division {
    fn upper(&self, white: &Points) -> Vec<Pack> {
        let threshold = splat(self.threshold);
        white
            .project(&self.direction)
            .iter()
            .map(|t| t.simd_gt(threshold).select(ONE, ZERO))
            .collect()
    }

    /// Lloyd's iteration for two means. The overall mean is zero.
    fn refine(&mut self, white: &Points, weights: &[Pack], steps: usize) {
        for _ in 0..steps {
            let upper = lanes::zip(weights, &self.upper(white), |w, upper| w * upper);
            let (share, sum) = (lanes::sum(&upper), white.weighted_sum(&upper));
            let length = dot(&sum, &sum).sqrt();
            if !(LEAST_CLUSTER..1.0 - LEAST_CLUSTER).contains(&share) || length == 0.0 {
                return;
            }
            self.direction = sum.iter().map(|x| x / length).collect();
            self.threshold = 0.5 * length * (1.0 / share - 1.0 / (1.0 - share));
            self.separation = length * length / (share * (1.0 - share));
        }
    }
}

/// The separation of the two best separated clusters, with 1 for each row of one and 0 for the rest.
fn two_clusters(latent: &Points, weights: &[Pack]) -> Option<(f64, Vec<Pack>)> {
    let d = latent.dimension;
    let white = Affine::whitening(latent, weights, RIDGE)?.map(latent);
    let (skewed, axes) = (skewed_directions(&white, weights)?, Array2::eye(d));
    let directions = skewed.outer_iter().take(SKEWED_STARTS).chain(axes.outer_iter());
    let start = |direction| {
        let mut division = Division { direction, threshold: 0.0, separation: 0.0 };
        division.refine(&white, weights, FIRST_STEPS);
        division
    };
    let mut divisions: Vec<Division> = directions.map(|row| start(row.to_vec())).collect();
    let ranking =
        |all: &[Division]| argsort(&all.iter().map(|d| -d.separation).collect::<Vec<_>>());
    for &k in ranking(&divisions).iter().take(BEST_STARTS) {
        divisions[k].refine(&white, weights, LAST_STEPS);
    }
    let best = &divisions[ranking(&divisions)[0]];
    Some((best.separation, best.upper(&white)))
}
