//! Whether an ensemble of walkers is still changing its place or its shape.
//!
//! Walkers that start in a small ball spread out together, long after their ln posterior looks
//! level, and R-1 cannot see what they all share. Each walker's first two moments are compared
//! between its first and last thirds. In equilibrium these changes are unrelated from one walker to
//! the next, so their products over pairs of walkers have mean zero, whatever the autocorrelation.

use super::spread::Spread;
use super::{Concern, algebra, rows};
use crate::chain::{Code, Samples, Span};
use crate::numeric::dot;
use nalgebra::{DMatrix, DVector};

/// Bounds on the time: the walkers, the rows from each third of each, and the parameters.
const MOST_WALKERS: usize = 100;
const ROWS: usize = 60;
const MOST_PARAMETERS: usize = 64;
/// A drift counts if it is this significant and this large. Smaller ones move ln Z by under 0.01.
const SIGMAS: f64 = 6.0;
const LEAST_SIZE: f64 = 0.2;
/// On known posteriors a drift moves ln Z by about this times its size. That goes into the error
/// from this significance on.
const BIAS: f64 = 0.04;
const BIAS_SIGMAS: f64 = 3.0;

/// The change that an ensemble's walkers share.
pub(super) struct Drift {
    /// The relative entropy between normals fitted to the first and the last thirds.
    size: f64,
    sigmas: f64,
}

impl Drift {
    pub fn of(samples: &Samples, spread: &Spread, parameters: &[usize]) -> Option<Self> {
        let d = parameters.len().min(MOST_PARAMETERS);
        let root = algebra::root(&spread.covariance.view((0, 0), (d, d)).into_owned()).ok()?;
        // The mean of the products of (x, 1), for whitened x.
        let moments = |rows: Vec<usize>| {
            let (few, shares) = rows::thin(&rows, &samples.weight, ROWS);
            let columns = spread.gather(samples, &parameters[..d], &few);
            let mut sum = DMatrix::zeros(d + 1, d + 1);
            for (row, share) in shares.into_iter().enumerate() {
                let offset = |i: usize, _| columns[i][row] - spread.mean[i];
                let point = algebra::solve(&root, &DVector::from_fn(d, offset)).push(1.0);
                sum.ger(share, &point, &point, 1.0);
            }
            sum
        };
        let change = |Span { rows, .. }: &Span| {
            let third = rows.len() / 3;
            moments((rows.end - third..rows.end).collect())
                - moments((rows.start..rows.start + third).collect())
        };
        let changes: Vec<DMatrix<f64>> =
            samples.spans.iter().take(MOST_WALKERS).map(change).collect();
        let pairs = (0..changes.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let products: Vec<f64> =
            pairs.map(|(i, j)| dot(changes[i].as_slice(), changes[j].as_slice())).collect();
        let sum: f64 = products.iter().sum();
        let drift = Self {
            size: 0.25 * sum / products.len() as f64,
            sigmas: sum / dot(&products, &products).sqrt(),
        };
        drift.sigmas.is_finite().then_some(drift)
    }

    pub fn concern(&self) -> Option<Concern> {
        let message = format!(
            "The ensemble is still drifting: the walkers' common mean and covariance change by \
             {:.0}σ between the first and last thirds of the kept rows, above {SIGMAS}σ. Continue \
             the run, and raise the burn-in until all the rows so far are dropped.",
            self.sigmas.floor()
        );
        (self.sigmas > SIGMAS && self.size > LEAST_SIZE)
            .then(|| Concern::new(Code::EnsembleDrifting.name(), message))
    }

    /// What it adds to the error of ln Z.
    pub fn allowance(&self) -> f64 {
        if self.sigmas > BIAS_SIGMAS { BIAS * self.size } else { 0.0 }
    }
}
