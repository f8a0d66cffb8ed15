//! φ as the estimator uses it: a density, truncated to where the posterior is known to be.

use super::coordinates::quantised;
use super::cuts::{Cut, Features, Weighted, difference};
use super::density::{Density, Located};
use super::folds::{Fold, MOST_COMPARED_ROWS, Subsample};
use super::lanes::{self, LANES, ONE, Pack, Points, ZERO, splat};
use super::quality::Quality;
use super::support::{Comparison, LEAST_DRAWS, Support};
use crate::numeric::{Random, finite_median};

/// Draws are made this many at a time.
const BATCH: usize = 4096;
/// The most batches for a normal, and the operations on one draw that halve that number.
const MOST_BATCHES: usize = 16;
const HALVING_COST: usize = 1400;
/// However costly φ is, it gets this many, and more in proportion to what its cuts take.
const LEAST_BATCHES: usize = 2;
/// No more are made once the mass is known to this relative error.
const WANTED_ERROR: f64 = 0.002;
/// Or once its variance is this share of the one expected from the terms, whose relative variance
/// is taken to be [`LEAST_VARIANCE`] more than was found.
const VARIANCE_SHARE: f64 = 0.3;
const LEAST_VARIANCE: f64 = 0.01;
/// The bound on ln φ/(Lπ), above its median, when rows are reweighted to follow φ. It keeps one row
/// from taking all the weight.
const LARGEST_LN_RATIO: f64 = 3.0;
/// The search for cuts ends when the batches yield fewer draws than this.
const FEWEST_DRAWS: usize = 512;

/// A share of the density's mass, found by drawing from it.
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

/// The cuts that are sought.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sought {
    None,
    ObliquePlanes,
    All,
}

/// A density that is zero where |z|² is above a limit.
struct Truncated {
    density: Density,
    limit: f64,
}

impl Truncated {
    fn truncate(&self, cuts: &[Cut], points: &Located, weights: &mut [Pack]) {
        within(&points.radius_squared, self.limit, weights);
        cuts.iter().for_each(|cut| cut.apply(&points.white, weights));
    }

    /// A batch of draws, with a weight of 1 for each that the truncation and `cuts` leave, else 0.
    fn draw(&self, cuts: &[Cut], random: &mut Random) -> (Located, Vec<Pack>) {
        let (mut points, mut weights) = self.density.draw(BATCH, random);
        self.truncate(cuts, &points, &mut weights);
        clear_weightless(&mut points.white, &weights);
        (points, weights)
    }

    /// About a batch of draws that are all left.
    fn draw_enough(&self, cuts: &[Cut], random: &mut Random) -> Option<Weighted> {
        let (mut parts, mut count) = (Vec::new(), 0);
        while count < BATCH - BATCH / 4 && parts.len() < MOST_BATCHES {
            let (points, weights) = self.draw(cuts, random);
            count += lanes::sum(&weights) as usize;
            parts.push(Weighted { points: points.white, weights });
        }
        (count >= FEWEST_DRAWS).then(|| Weighted::joined_evenly(&parts))
    }

    /// Evaluated rows with their own weights, the same reweighted to follow φ, and then their median |z|².
    fn reweighted(
        &self,
        rows: &Subsample,
        (points, ln_density): (Located, Vec<f64>),
    ) -> (Weighted, Weighted, f64) {
        let ln_ratios = difference(&ln_density, &rows.scores);
        let centre = finite_median(&ln_ratios, &rows.shares);
        let weights = |factor: fn(f64) -> f64| {
            let weight = |(x, share): (&f64, &f64)| {
                if x.is_finite() { share * factor(quantised(x - centre)) } else { 0.0 }
            };
            lanes::packed(&ln_ratios.iter().zip(&rows.shares).map(weight).collect::<Vec<_>>())
        };
        let (own, mut following) =
            (weights(|_| 1.0), weights(|x| libm::exp(x.min(LARGEST_LN_RATIO))));
        within(&points.radius_squared, self.limit, &mut following);
        let core = lanes::quantile(&points.radius_squared, &following, 0.5);
        let mut white = points.white;
        clear_weightless(&mut white, &own);
        let weighted = |weights: &[Pack]| Weighted {
            points: white.clone(),
            weights: lanes::normalised(weights),
        };
        (weighted(&own), weighted(&following), core)
    }
}

/// A normalised density over the sampled parameters.
pub(super) struct Target {
    truncated: Truncated,
    pub support: Support,
    /// The |z|² within which φ's core lies.
    core: f64,
    side: Cut,
    /// The density's mass where φ is not zero.
    pub mass: Mass,
    /// The share of φ in each part.
    pub part_masses: [Mass; PARTS],
    /// How it did on the testing rows, before any cut.
    pub quality: Quality,
}

impl Target {
    /// Truncates `density`, and measures its mass well enough that this adds little to the error.
    /// `None` if almost none of it is left.
    pub fn new(
        fold: &Fold,
        density: Density,
        quality: Quality,
        sought: Sought,
        random: &mut Random,
    ) -> Option<Self> {
        let rows = [fold.fitting, fold.testing].map(|rows| rows.thinned(MOST_COMPARED_ROWS));
        let fold = Fold::new(&rows[0], &rows[1], fold.effective_run);
        let fitting = density.evaluate(fold.fitting.columns.clone());
        let shares = lanes::packed(&fold.fitting.shares);
        let axes = if sought == Sought::All { density.axes() } else { Vec::new() };
        let truncated = Truncated {
            density,
            limit: lanes::quantile(&fitting.0.radius_squared, &shares, quality.kept),
        };
        let (covered, fitting, core) = truncated.reweighted(fold.fitting, fitting);
        let (points, weights) = truncated.draw(&[], random);
        let first = Weighted { points: points.white, weights: lanes::normalised(&weights) };
        let draws = if lanes::sum(&weights) > LEAST_DRAWS {
            first
        } else {
            truncated.draw_enough(&[], random)?
        };
        let (support, fitting, draws) = if sought == Sought::None {
            (Support::default(), fitting, draws)
        } else {
            let testing = truncated.density.evaluate(fold.testing.columns.clone());
            let mut sets = Comparison {
                covered,
                fitting,
                testing: truncated.reweighted(fold.testing, testing).1,
                draw_halves: draws.halves(),
                draws,
                effective_rows: fold.effective_rows,
                work: Default::default(),
            };
            let redraw = |cuts: &[Cut], random: &mut Random| truncated.draw_enough(cuts, random);
            (sets.restrict(&axes, &truncated.density, random, redraw), sets.fitting, sets.draws)
        };
        let slopes = difference(&fitting.mean(), &draws.mean());
        let limit = lanes::quantile(&draws.points.project(&slopes), &draws.weights, 0.5);
        let side = Cut::Beyond { features: Features::All, slopes, limit };
        let (mass, variance) = (Mass::default(), quality.variance);
        let mut target =
            Self { truncated, support, core, side, mass, part_masses: [mass; PARTS], quality };
        let wanted = VARIANCE_SHARE * (variance + LEAST_VARIANCE) / fold.effective_run;
        target.measure_mass(wanted.max(WANTED_ERROR.powi(2)), random);
        Some(target)
    }

    pub fn density(&self) -> &Density {
        &self.truncated.density
    }

    /// Minus the log of the share of the truncated density that the box and the cuts leave.
    pub fn ln_removed(&self) -> f64 {
        libm::log(self.quality.kept / self.mass.share).max(0.0)
    }

    /// The weights that are left in each part.
    fn in_each_part(&self, points: &Located, weights: &[Pack]) -> [Vec<Pack>; PARTS] {
        let [mut core, mut side] = [weights.to_vec(), weights.to_vec()];
        within(&points.radius_squared, self.core, &mut core);
        self.side.apply(&points.white, &mut side);
        [core, side]
    }

    fn measure_mass(&mut self, wanted_variance: f64, random: &mut Random) {
        let (mut inside, mut in_parts) = (0.0, [0.0; PARTS]);
        let most = MOST_BATCHES * HALVING_COST / (HALVING_COST + self.density().cost());
        for batches in 1..=most.max(LEAST_BATCHES + self.support.cuts.len().min(MOST_BATCHES / 4)) {
            let (points, weights) = self.truncated.draw(&self.support.cuts, random);
            inside += lanes::sum(&weights);
            for (total, left) in in_parts.iter_mut().zip(self.in_each_part(&points, &weights)) {
                *total += lanes::sum(&left);
            }
            let draws = (batches * BATCH) as f64;
            self.mass = Mass::binomial(inside / draws, draws);
            self.part_masses = in_parts.map(|total| Mass::binomial(total / inside, inside));
            if self.mass.variance < wanted_variance {
                break;
            }
        }
    }

    /// ln φ at rows given as columns, and the ratio to φ there of each part, normalised.
    pub fn ln_density(&self, columns: Vec<Vec<f64>>) -> Vec<(f64, [f64; PARTS])> {
        let (points, ln_density) = self.density().evaluate(columns);
        let mut inside = vec![ONE; ln_density.len().div_ceil(LANES)];
        self.truncated.truncate(&self.support.cuts, &points, &mut inside);
        let in_parts = self.in_each_part(&points, &inside).map(|left| lanes::unpack(&left));
        let (inside, ln_mass) = (lanes::unpack(&inside), libm::log(self.mass.share));
        let at = |(row, ln_density): (usize, &f64)| {
            let parts = std::array::from_fn(|k| in_parts[k][row] / self.part_masses[k].share);
            (if inside[row] > 0.0 { ln_density - ln_mass } else { f64::NEG_INFINITY }, parts)
        };
        ln_density.iter().enumerate().map(at).collect()
    }
}

/// Sets to zero the weight of each point whose |z|² is above `limit`.
fn within(radius_squared: &[Pack], limit: f64, weights: &mut [Pack]) {
    for (weight, radius_squared) in weights.iter_mut().zip(radius_squared) {
        *weight = radius_squared.simd_le(splat(limit)).select(*weight, ZERO);
    }
}

/// Moves the points without weight to the origin, since they may not be finite.
fn clear_weightless(points: &mut Points, weights: &[Pack]) {
    for (point, weight) in points.packs_mut().zip(weights) {
        point.iter_mut().for_each(|x| *x = weight.simd_gt(ZERO).select(*x, ZERO));
    }
}
