//! φ as the estimator uses it: a mixture, truncated to where the posterior is known to be.

use super::coordinates::Coordinates;
use super::cuts::{self, Cut, Weighted};
use super::folds::Fold;
use super::lanes::{self, ONE, Pack, Points, ZERO, splat};
use super::mixture::Mixture;
use super::selection::Candidate;
use super::training::Rows;
use crate::evidence::rows;
use crate::numeric::Random;

/// Draws are made this many at a time.
const BATCH: usize = 4096;
/// The most batches for a normal. Walls and costly mixtures get fewer: a batch costs about
/// [`BATCH_COST`] units, and one more for each wall and each [`OPERATIONS_PER_UNIT`] of the mixture.
const MOST_BATCHES: usize = 16;
const BATCH_COST: usize = 6;
const OPERATIONS_PER_UNIT: usize = 200;
/// No more are made once the mass is known to this relative error.
const WANTED_ERROR: f64 = 0.002;
/// Or once its variance is this share of the one expected from the terms, whose relative variance
/// is taken to be [`LEAST_VARIANCE`] more than was found.
const VARIANCE_SHARE: f64 = 0.3;
const LEAST_VARIANCE: f64 = 0.01;
/// The bounds on ln φ/(Lπ), about its mean, when rows are reweighted to follow φ. They keep one
/// row from taking all the weight, and any from losing all of its own.
const LN_RATIO_BOUNDS: [f32; 2] = [-10.0, 3.0];
/// On known posteriors an imperfect φ raises ln Z by about this times ln(1 + the terms' variance).
const UNSEEN: f64 = 0.025;

/// A share of the mixture's mass, found by drawing from it.
#[derive(Clone, Copy, Default)]
pub(super) struct Mass {
    pub share: f64,
    /// The variance of the share's logarithm.
    pub variance: f64,
}

impl Mass {
    fn binomial(share: f64, draws: f64) -> Self {
        Self { share, variance: (1.0 - share + 1.0 / draws) / (share * draws) }
    }
}

/// The parts of φ that are also used alone, as a check: its core, and the side on which it most
/// exceeds the fitting rows. Each holds about half of it.
pub(super) const PARTS: usize = 2;

/// A normalised density over the sampled parameters.
pub(super) struct Target {
    pub coordinates: Coordinates,
    pub mixture: Mixture,
    cuts: Vec<Cut>,
    /// φ is zero where |z|² is above `limit`. Its core lies within `core`.
    limit: f64,
    core: f64,
    side: Cut,
    /// The mixture's mass where φ is not zero.
    pub mass: Mass,
    /// The share of φ in each part.
    pub part_masses: [Mass; PARTS],
    /// The relative variance of the terms on the rows that it was tested on.
    pub variance: f64,
    /// An allowance for mass that φ puts where no row is ever seen, which no scatter can show.
    pub unseen: f64,
}

impl Target {
    /// Truncates the mixture of `candidate`, and measures its mass well enough that this adds little
    /// to the error of a run with `effective_run` effective samples.
    pub fn new(fold: Fold, candidate: Candidate, effective_run: f64, random: &mut Random) -> Self {
        let Fold { coordinates, fitting, testing, .. } = fold;
        let Candidate { mixture, kept, variance, .. } = candidate;
        let radii = mixture.evaluate(&fitting.latent).radius_squared;
        let limit = quantile(&radii, &fitting.weights, kept);
        let (fitting, core) = reweighted(&fitting, &mixture, limit);
        let (testing, _) = reweighted(&testing, &mixture, limit);
        let (mass, side) = (Mass::default(), Cut { direction: Vec::new(), limit: 0.0 });
        let part_masses = [mass; PARTS];
        let mut target = Self {
            coordinates,
            mixture,
            cuts: Vec::new(),
            limit,
            core,
            side,
            mass,
            part_masses,
            variance,
            unseen: 0.0,
        };
        let (white, weights, _) = target.draw(random);
        let mut draws = Weighted { white: &white, weights: lanes::normalised(&weights) };
        target.cuts = cuts::find(&fitting, &testing, &mut draws, random);
        // A cut that is slightly tilted lets through about as much of φ as it takes from other rows.
        let leak: f64 = target.cuts.iter().map(|cut| testing.beyond(cut)).sum();
        target.unseen = UNSEEN * libm::log1p(variance) + leak;
        let direction = cuts::difference(&fitting.moments()[0], &draws.moments()[0]);
        let limit = quantile(&white.project(&direction), &draws.weights, 0.5);
        target.side = Cut { direction, limit };
        target.measure_mass(
            (VARIANCE_SHARE * (variance + LEAST_VARIANCE) / effective_run)
                .max(WANTED_ERROR.powi(2)),
            random,
        );
        target
    }

    /// Draws from the mixture in whitened coordinates, with zero weight where φ is zero; and |z|².
    fn draw(&self, random: &mut Random) -> (Points, Vec<Pack>, Vec<Pack>) {
        let (latent, weights) = self.mixture.draw(BATCH, random);
        let (mut white, inside) = self.coordinates.unmap(&latent);
        let radius_squared = self.mixture.evaluate(&latent).radius_squared;
        let mut weights = lanes::zip(&weights, &inside, |w, inside| w * inside);
        self.truncate(&white, &radius_squared, &mut weights);
        for (point, weight) in white.packs_mut().zip(&weights) {
            point.iter_mut().for_each(|x| *x = weight.simd_gt(ZERO).select(*x, ZERO));
        }
        (white, weights, radius_squared)
    }

    fn truncate(&self, white: &Points, radius_squared: &[Pack], weights: &mut [Pack]) {
        within(radius_squared, self.limit, weights);
        self.cuts.iter().for_each(|cut| cut.apply(white, weights));
    }

    /// The weights that are left in each part.
    fn in_each_part(
        &self,
        white: &Points,
        radius_squared: &[Pack],
        weights: &[Pack],
    ) -> [Vec<Pack>; PARTS] {
        let [mut core, mut side] = [weights.to_vec(), weights.to_vec()];
        within(radius_squared, self.core, &mut core);
        self.side.apply(white, &mut side);
        [core, side]
    }

    fn measure_mass(&mut self, wanted_variance: f64, random: &mut Random) {
        let (mut inside, mut in_parts) = (0.0, [0.0; PARTS]);
        let most = (MOST_BATCHES * BATCH_COST
            / (BATCH_COST + self.coordinates.walls() + self.mixture.cost() / OPERATIONS_PER_UNIT))
            .max(2);
        for batches in 1..=most {
            let (white, weights, radius_squared) = self.draw(random);
            inside += lanes::sum(&weights);
            for (total, left) in
                in_parts.iter_mut().zip(self.in_each_part(&white, &radius_squared, &weights))
            {
                *total += lanes::sum(&left);
            }
            self.mass = Mass::binomial(inside / batches as f64, (batches * BATCH) as f64);
            self.part_masses =
                in_parts.map(|total| Mass::binomial(total / inside, inside * BATCH as f64));
            if self.mass.variance < wanted_variance {
                break;
            }
        }
    }

    /// ln φ at rows given as columns, and the ratio to φ there of each part, normalised.
    pub fn ln_density(&self, columns: &[Vec<f64>]) -> Vec<(f64, [f64; PARTS])> {
        let mapped = self.coordinates.map(columns);
        let found = self.mixture.evaluate(&mapped.latent);
        let mut inside = vec![ONE; found.radius_squared.len()];
        self.truncate(&mapped.white, &found.radius_squared, &mut inside);
        let in_each_part = self
            .in_each_part(&mapped.white, &found.radius_squared, &inside)
            .map(|left| lanes::unpack(&left));
        let (ln_density, inside) = (lanes::unpack(&found.ln_density), lanes::unpack(&inside));
        let constant = self.coordinates.ln_scale() - libm::log(self.mass.share);
        let at = |(row, ln_jacobian): (usize, &f64)| {
            let ln_density = if inside[row] > 0.0 { ln_density[row] } else { f64::NEG_INFINITY };
            let parts = std::array::from_fn(|k| in_each_part[k][row] / self.part_masses[k].share);
            (ln_density + ln_jacobian + constant, parts)
        };
        mapped.ln_jacobian.iter().enumerate().map(at).collect()
    }
}

/// The rows, reweighted so that they follow the mixture within `limit`; and their median |z|².
fn reweighted<'a>(rows: &'a Rows, mixture: &Mixture, limit: f64) -> (Weighted<'a>, f64) {
    let found = mixture.evaluate(&rows.latent);
    let (ln_ratios, _) = rows.ln_ratios(&found.ln_density);
    let [least, most] = LN_RATIO_BOUNDS.map(lanes::all);
    let bounded = |ln_ratio: Pack| ln_ratio.min(most).max(least);
    let mut weights =
        lanes::zip(&rows.weights, &ln_ratios, |w, ln_ratio| w * lanes::exp(bounded(ln_ratio)));
    within(&found.radius_squared, limit, &mut weights);
    let weights = lanes::normalised(&weights);
    let core = quantile(&found.radius_squared, &weights, 0.5);
    (Weighted { white: &rows.white, weights }, core)
}

fn quantile(values: &[Pack], weights: &[Pack], share: f64) -> f64 {
    rows::quantiles(&lanes::unpack(values), &lanes::unpack(weights), [share])[0]
}

/// Sets to zero the weight of each point whose |z|² is above `limit`.
fn within(radius_squared: &[Pack], limit: f64, weights: &mut [Pack]) {
    for (weight, radius_squared) in weights.iter_mut().zip(radius_squared) {
        *weight = radius_squared.simd_le(splat(limit)).select(*weight, ZERO);
    }
}
