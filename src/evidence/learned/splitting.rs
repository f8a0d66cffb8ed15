//! More components for a mixture of normals.

use super::affine::Affine;
use super::lanes::{self, Cloud, LANES, ONE, Pack, ZERO, splat};
use super::mixture::{Component, Mixture};
use super::shape::Shape;
use super::skew::skewed_directions;
use super::training::Rows;
use crate::numeric::{dot, rising};

/// The passes of expectation-maximisation after a split.
const PASSES: usize = 10;
/// The directions whose search for two clusters is carried to the end.
const FINALISTS: usize = 5;
/// The separation above which a component holds two modes. A uniform density has 0.75.
const CLEAR: f64 = 0.8;
const MOST_COMPONENTS: usize = 14;
/// The entries that the components' covariances may have in all.
const MOST_ENTRIES: usize = 6000;

/// `mixture` with more components, refitted by maximum likelihood. Those that clearly hold two
/// modes are cut in two; if none does, all are. `None` if that would make too many.
pub(super) fn split(mixture: &Mixture, rows: &Rows) -> Option<Mixture> {
    let members = memberships(mixture, rows);
    let clusters = |weights: &Vec<Pack>| two_clusters(&rows.latent, &lanes::normalised(weights));
    let mut divisions: Vec<_> = members.iter().map(clusters).collect();
    let is_clear = |division: &Option<(f64, _)>| division.as_ref().is_some_and(|d| d.0 > CLEAR);
    if divisions.iter().any(is_clear) {
        divisions.iter_mut().filter(|division| !is_clear(division)).for_each(|d| *d = None);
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
    if parts.len() > (MOST_ENTRIES / rows.latent.dimension.pow(2)).clamp(4, MOST_COMPONENTS) {
        return None;
    }
    let mut mixture = normals(&rows.latent, &parts)?;
    for _ in 0..PASSES {
        mixture = normals(&rows.latent, &memberships(&mixture, rows))?;
    }
    Some(mixture)
}

/// Each component's part of each row's weight.
pub(super) fn memberships(mixture: &Mixture, rows: &Rows) -> Vec<Vec<Pack>> {
    let shares = mixture.evaluate(&rows.latent).responsibilities;
    shares.iter().map(|shares| lanes::zip(shares, &rows.weights, |share, w| share * w)).collect()
}

/// A normal for each set of weights that holds enough rows to fix one.
fn normals(latent: &Cloud, parts: &[Vec<Pack>]) -> Option<Mixture> {
    let d = latent.dimension;
    let normal = |weights: &Vec<Pack>| {
        let weight = lanes::sum(weights);
        let enough = weight * (weights.len() * LANES) as f64 > (3 * d + 15) as f64;
        let frame =
            Affine::whitening(latent, &lanes::normalised(weights), 1e-4).filter(|_| enough)?;
        Some(Component { weight, frame, shape: Shape::normal(d) })
    };
    let mut components: Vec<Component> = parts.iter().filter_map(normal).collect();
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
    fn upper(&self, white: &Cloud) -> Vec<Pack> {
        let threshold = splat(self.threshold);
        white
            .project(&self.direction)
            .iter()
            .map(|t| t.simd_gt(threshold).select(ONE, ZERO))
            .collect()
    }

    /// Lloyd's iteration for two means. The overall mean is zero.
    fn refine(&mut self, white: &Cloud, weights: &[Pack], steps: usize) {
        for _ in 0..steps {
            let upper = lanes::zip(weights, &self.upper(white), |w, upper| w * upper);
            let (share, sum) = (lanes::sum(&upper), white.weighted_sum(&upper));
            let length = dot(&sum, &sum).sqrt();
            if !(0.005..0.995).contains(&share) || length == 0.0 {
                return;
            }
            self.direction = sum.iter().map(|x| x / length).collect();
            self.threshold = 0.5 * length * (1.0 / share - 1.0 / (1.0 - share));
            self.separation = length * length / (share * (1.0 - share));
        }
    }
}

/// The separation of the two best separated clusters, with 1 for each row of one and 0 for the rest.
fn two_clusters(latent: &Cloud, weights: &[Pack]) -> Option<(f64, Vec<Pack>)> {
    let d = latent.dimension;
    let white = Affine::whitening(latent, weights, 1e-4)?.map(latent);
    let mut directions = skewed_directions(&white, weights)?;
    directions.truncate(3);
    directions.extend((0..d).map(|i| Affine::identity(d).row(i).to_vec()));
    let start = |direction| {
        let mut division = Division { direction, threshold: 0.0, separation: 0.0 };
        division.refine(&white, weights, 4);
        division
    };
    let mut divisions: Vec<Division> = directions.into_iter().map(start).collect();
    let ranking = |all: &[Division]| rising(&all.iter().map(|d| -d.separation).collect::<Vec<_>>());
    for &finalist in ranking(&divisions).iter().take(FINALISTS) {
        divisions[finalist].refine(&white, weights, 16);
    }
    let best = &divisions[ranking(&divisions)[0]];
    Some((best.separation, best.upper(&white)))
}
