//! φ as the estimator uses it: a mixture, cut down to where the posterior is known to be.

use super::coordinates::Coordinates;
use super::cuts::{self, Cut, Weighted};
use super::folds::Fold;
use super::ladder::Trial;
use super::lanes::{self, Cloud, ONE, Pack, ZERO, splat};
use super::mixture::Mixture;
use super::training::Rows;
use crate::evidence::rows;
use crate::numeric::Random;

/// Draws are made this many at a time.
const BATCH: usize = 4096;
const MOST_BATCHES: usize = 16;
/// No more are made once the mass is known to this relative error.
const FINE_ENOUGH: f64 = 0.002;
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
pub(super) const PROBES: usize = 2;

/// A normalised density over the sampled parameters.
pub(super) struct Target {
    pub coordinates: Coordinates,
    pub mixture: Mixture,
    cuts: Vec<Cut>,
    /// φ is zero deeper than `reach`. Its core lies within `core`.
    reach: f64,
    core: f64,
    side: Cut,
    /// The mixture's mass where φ is not zero.
    pub mass: Mass,
    /// The share of φ in each probe.
    pub probe_masses: [Mass; PROBES],
    /// The relative variance of the terms on the rows that it was tested on.
    pub variance: f64,
    /// An allowance for mass that φ puts where no row is ever seen, which no scatter can show.
    pub unseen: f64,
}

impl Target {
    /// Cuts down the mixture of `trial`, and measures its mass well enough that this adds little
    /// to the error of a run with `effective_run` effective samples.
    pub fn new(fold: Fold, trial: Trial, effective_run: f64, random: &mut Random) -> Self {
        let Fold { coordinates, fitting, testing, .. } = fold;
        let Trial { mixture, kept, variance, .. } = trial;
        let depths = mixture.evaluate(&fitting.latent).depth;
        let reach = quantile(&depths, &fitting.weights, kept);
        let (fitting, core) = following(&fitting, &mixture, reach);
        let (testing, _) = following(&testing, &mixture, reach);
        let (mass, side) = (Mass::default(), Cut { direction: Vec::new(), limit: 0.0 });
        let probe_masses = [mass; PROBES];
        let mut target = Self {
            coordinates,
            mixture,
            cuts: Vec::new(),
            reach,
            core,
            side,
            mass,
            probe_masses,
            variance,
            unseen: 0.0,
        };
        let (white, weights, _) = target.draw(random);
        let mut draws = Weighted { white: &white, weights: lanes::normalised(&weights) };
        target.cuts = cuts::find(&fitting, &testing, &mut draws, random);
        // A cut that is slightly askew lets through about as much of φ as it takes from other rows.
        let askew: f64 = target.cuts.iter().map(|cut| testing.beyond(cut)).sum();
        target.unseen = UNSEEN * libm::log1p(variance) + askew;
        let direction = cuts::difference(&fitting.moments()[0], &draws.moments()[0]);
        let limit = quantile(&white.project(&direction), &draws.weights, 0.5);
        target.side = Cut { direction, limit };
        target.weigh((0.3 * (variance + 0.01) / effective_run).max(FINE_ENOUGH.powi(2)), random);
        target
    }

    /// Draws from the mixture in whitened coordinates, with zero weight where φ is zero; and depths.
    fn draw(&self, random: &mut Random) -> (Cloud, Vec<Pack>, Vec<Pack>) {
        let (latent, weights) = self.mixture.draw(BATCH, random);
        let (mut white, inside) = self.coordinates.unmap(&latent);
        let depth = self.mixture.evaluate(&latent).depth;
        let mut weights = lanes::zip(&weights, &inside, |w, inside| w * inside);
        self.confine(&white, &depth, &mut weights);
        for (point, weight) in white.packs_mut().zip(&weights) {
            point.iter_mut().for_each(|x| *x = weight.simd_gt(ZERO).select(*x, ZERO));
        }
        (white, weights, depth)
    }

    fn confine(&self, white: &Cloud, depth: &[Pack], weights: &mut [Pack]) {
        within(depth, self.reach, weights);
        self.cuts.iter().for_each(|cut| cut.apply(white, weights));
    }

    /// The weights that are left in each probe.
    fn probed(&self, white: &Cloud, depth: &[Pack], weights: &[Pack]) -> [Vec<Pack>; PROBES] {
        let [mut core, mut side] = [weights.to_vec(), weights.to_vec()];
        within(depth, self.core, &mut core);
        self.side.apply(white, &mut side);
        [core, side]
    }

    fn weigh(&mut self, wanted_variance: f64, random: &mut Random) {
        let (mut inside, mut in_probes) = (0.0, [0.0; PROBES]);
        let most =
            (MOST_BATCHES * 6 / (6 + self.coordinates.walls() + self.mixture.cost() / 200)).max(2);
        for batches in 1..=most {
            let (white, weights, depth) = self.draw(random);
            inside += lanes::sum(&weights);
            for (total, left) in in_probes.iter_mut().zip(self.probed(&white, &depth, &weights)) {
                *total += lanes::sum(&left);
            }
            self.mass = Mass::binomial(inside / batches as f64, (batches * BATCH) as f64);
            self.probe_masses =
                in_probes.map(|total| Mass::binomial(total / inside, inside * BATCH as f64));
            if self.mass.variance < wanted_variance {
                break;
            }
        }
    }

    /// ln φ at rows given as columns, and the ratio to φ there of each probe, normalised.
    pub fn ln_density(&self, columns: &[Vec<f64>]) -> Vec<(f64, [f64; PROBES])> {
        let mapped = self.coordinates.map(columns);
        let found = self.mixture.evaluate(&mapped.latent);
        let mut inside = vec![ONE; found.depth.len()];
        self.confine(&mapped.white, &found.depth, &mut inside);
        let probed =
            self.probed(&mapped.white, &found.depth, &inside).map(|left| lanes::unpack(&left));
        let (ln_density, inside) = (lanes::unpack(&found.ln_density), lanes::unpack(&inside));
        let constant = self.coordinates.ln_scale() - libm::log(self.mass.share);
        let at = |(row, ln_jacobian): (usize, &f64)| {
            let ln_density = if inside[row] > 0.0 { ln_density[row] } else { f64::NEG_INFINITY };
            let probes = std::array::from_fn(|k| probed[k][row] / self.probe_masses[k].share);
            (ln_density + ln_jacobian + constant, probes)
        };
        mapped.ln_jacobian.iter().enumerate().map(at).collect()
    }
}

/// The rows, reweighted so that they follow the mixture within `reach`; and their median depth.
fn following<'a>(rows: &'a Rows, mixture: &Mixture, reach: f64) -> (Weighted<'a>, f64) {
    let found = mixture.evaluate(&rows.latent);
    let (ln_ratios, _) = rows.ln_ratios(&found.ln_density);
    let bounded = |ln_ratio: Pack| ln_ratio.min(lanes::all(3.0)).max(lanes::all(-10.0));
    let mut weights =
        lanes::zip(&rows.weights, &ln_ratios, |w, ln_ratio| w * lanes::exp(bounded(ln_ratio)));
    within(&found.depth, reach, &mut weights);
    let weights = lanes::normalised(&weights);
    let core = quantile(&found.depth, &weights, 0.5);
    (Weighted { white: &rows.white, weights }, core)
}

fn quantile(values: &[Pack], weights: &[Pack], share: f64) -> f64 {
    rows::quantiles(&lanes::unpack(values), &lanes::unpack(weights), [share])[0]
}

/// Sets to zero the weight of each point deeper than `reach`.
fn within(depth: &[Pack], reach: f64, weights: &mut [Pack]) {
    for (weight, depth) in weights.iter_mut().zip(depth) {
        *weight = depth.simd_le(splat(reach)).select(*weight, ZERO);
    }
}
