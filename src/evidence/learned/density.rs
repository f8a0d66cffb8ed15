//! φ before it is truncated: a product of mixtures, each over some of the reparametrised columns.

use super::coordinates::Coordinates;
use super::folds::Subsample;
use super::lanes::{self, LANES, ONE, Pack, Points, ZERO};
use super::mixture::Mixture;
use super::quality::Quality;
use super::reparametrisation::Reparametrisation;
use crate::numeric::{Random, dot};

/// What a wall's map costs on one row, in the units of [`Mixture::cost`].
const WALL_COST: usize = 1500;

/// A normalised density over some of the columns.
pub(super) struct Factor {
    pub columns: Vec<usize>,
    pub coordinates: Coordinates,
    pub mixture: Mixture,
}

/// Points as the truncation and the cuts see them.
pub(super) struct Located {
    /// The whitened coordinates of every factor in turn.
    pub white: Points,
    /// The sum over the factors of |z|² in the nearest component.
    pub radius_squared: Vec<Pack>,
}

impl Located {
    fn joined(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let mut white = Points::new(parts.iter().map(|part| part.white.dimension).sum());
        let mut radius_squared = vec![ZERO; parts[0].radius_squared.len()];
        for (pack, sum) in radius_squared.iter_mut().enumerate() {
            for part in &parts {
                let d = part.white.dimension;
                white.values.extend(&part.white.values[pack * d..][..d]);
                *sum += part.radius_squared[pack];
            }
        }
        Self { white, radius_squared }
    }
}

impl Factor {
    /// Rows given as all the columns, and the log density at each: -∞ outside the box.
    pub fn evaluate(&self, columns: &[Vec<f64>]) -> (Located, Vec<f64>) {
        let mapped = self.coordinates.map(&picked(columns, &self.columns));
        let found = self.mixture.evaluate(&mapped.latent);
        let (latent, scale) = (lanes::unpack(&found.ln_density), self.coordinates.ln_scale());
        let ln_density = mapped.ln_jacobian.iter().zip(latent).map(|(a, b)| a + b + scale);
        (
            Located { white: mapped.white, radius_squared: found.radius_squared },
            ln_density.collect(),
        )
    }

    fn draw(&self, count: usize, random: &mut Random) -> (Located, Vec<Pack>) {
        let latent = self.mixture.draw(count, random);
        let (white, inside) = self.coordinates.unmap(&latent);
        (Located { white, radius_squared: self.mixture.evaluate(&latent).radius_squared }, inside)
    }
}

/// The columns at `places`.
pub(super) fn picked<'a>(columns: &'a [Vec<f64>], places: &[usize]) -> Vec<&'a [f64]> {
    places.iter().map(|&k| columns[k].as_slice()).collect()
}

/// A normalised density over the sampled parameters. It has at least one factor.
pub(super) struct Density {
    pub reparametrisation: Reparametrisation,
    pub factors: Vec<Factor>,
}

impl Density {
    /// Rows given as columns, and the log density at each.
    pub fn evaluate(&self, mut columns: Vec<Vec<f64>>) -> (Located, Vec<f64>) {
        let mut ln_density = self.reparametrisation.apply(&mut columns);
        let of = |factor: &Factor| {
            let (located, own) = factor.evaluate(&columns);
            ln_density.iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
            located
        };
        (Located::joined(self.factors.iter().map(of).collect()), ln_density)
    }

    /// `count` draws, a multiple of the lanes, and 1 for each that lies in the box, else 0.
    pub fn draw(&self, count: usize, random: &mut Random) -> (Located, Vec<Pack>) {
        let mut inside = vec![ONE; count / LANES];
        let of = |factor: &Factor| {
            let (located, own) = factor.draw(count, random);
            inside.iter_mut().zip(own).for_each(|(all, own)| *all *= own);
            located
        };
        (Located::joined(self.factors.iter().map(of).collect()), inside)
    }

    pub fn quality(&self, rows: &Subsample) -> Quality {
        let (located, ln_density) = self.evaluate(rows.columns.clone());
        let ln_ratios: Vec<f64> = ln_density.iter().zip(&rows.scores).map(|(a, b)| a - b).collect();
        let radii = lanes::unpack(&located.radius_squared);
        Quality::of(&ln_ratios, &radii[..rows.rows()], &rows.shares)
    }

    /// For each column, the unit direction in whitened coordinates that measures it.
    pub fn axes(&self) -> Vec<Vec<f64>> {
        let d = self.factors.iter().map(|factor| factor.columns.len()).sum();
        let (mut axes, mut start) = (vec![vec![0.0; d]; d], 0);
        for factor in &self.factors {
            for (k, own) in factor.coordinates.axes() {
                let length = dot(&own, &own).sqrt();
                let axis = &mut axes[factor.columns[k]][start..];
                axis.iter_mut().zip(own).for_each(|(to, x)| *to = f64::from((x / length) as f32));
            }
            start += factor.columns.len();
        }
        axes
    }

    /// Roughly the operations that one row takes.
    pub fn cost(&self) -> usize {
        self.factors.iter().map(|f| f.mixture.cost() + WALL_COST * f.coordinates.walls()).sum()
    }

    /// Whether it is one normal without walls.
    pub fn is_unbounded_normal(&self) -> bool {
        self.is_normal() && self.factors[0].coordinates.walls() == 0
    }

    /// Whether it is one normal, but for its walls.
    pub fn is_normal(&self) -> bool {
        self.reparametrisation.is_identity()
            && matches!(&self.factors[..], [only] if only.mixture.is_normal())
    }
}
