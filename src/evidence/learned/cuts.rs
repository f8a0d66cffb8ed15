//! Regions that hold draws from φ but no rows, and how each kind is fitted.

use super::gaps::{Disc, in_plane};
use super::lanes::{self, LANES, ONE, Pack, Points, ZERO, norm_squared, splat};
use super::minimise::{Effort, minimise};
use crate::numeric::dot;

/// The weights, in turn, of the penalty on rows beyond a logistic wall. Raising it steepens the wall.
pub(super) const PENALTY_WEIGHTS: [f64; 2] = [2.0, 6.0];
/// A wall that takes little of φ would flatten out under those, and needs these before them.
pub(super) const FIRST_PENALTY_WEIGHTS: [f64; 2] = [1.02, 1.2];
/// A cut that has been accepted is steepened further.
pub(super) const LAST_PENALTY_WEIGHTS: [f64; 2] = [20.0, 60.0];
/// The slope that a wall starts with, per σ.
pub(super) const STEEPNESS: f64 = 3.0;
/// Slopes grow to tens per σ, so the inverse curvature along them is about this.
const PRECONDITIONER: f64 = 100.0;
/// Beyond this argument the logistic function is 0 or 1 in single precision.
const SATURATED: f32 = 25.0;
/// A wall need only be roughly placed, as it is then moved to the outermost row.
const EFFORT: Effort = Effort { evaluations: 50, tolerance: 2e-4 };

/// The functions of the whitened coordinates that a wall is linear in.
#[derive(Clone)]
pub(super) enum Features {
    /// The coordinates themselves.
    All,
    /// The components along these orthonormal directions.
    Linear(Vec<Vec<f64>>),
    /// Each such component, followed by its square less 1.
    Squares(Vec<Vec<f64>>),
    /// Each such component, followed by its products with those before it, and its square less 1.
    Quadratic(Vec<Vec<f64>>),
}

impl Features {
    pub fn at(&self, white: &Points) -> Points {
        let (Self::Linear(directions) | Self::Squares(directions) | Self::Quadratic(directions)) =
            self
        else {
            return white.clone();
        };
        let along = white.project_all(directions);
        let products = |i: usize| match self {
            Self::Quadratic(_) => 0..i + 1,
            Self::Squares(_) => i..i + 1,
            _ => 0..0,
        };
        let mut points = Points::new((0..along.len()).map(|i| 1 + products(i).len()).sum());
        for pack in 0..white.packs().len() {
            for (i, x) in along.iter().enumerate() {
                points.values.push(x[pack]);
                points.values.extend(along[products(i)].iter().map(|y| x[pack] * y[pack]));
                if let Some(square) = points.values.last_mut().filter(|_| !products(i).is_empty()) {
                    *square -= ONE;
                }
            }
        }
        points
    }
}

/// A region that φ is kept out of.
#[derive(Clone)]
pub(super) enum Cut {
    /// Where slopes · features is above the limit.
    Beyond { features: Features, slopes: Vec<f64>, limit: f64 },
    /// Where the component along a direction lies in an interval. The ends ascend, in pairs.
    Gaps { direction: Vec<f64>, ends: Vec<f64> },
    /// Deeper than the limit inside any of some discs, in the plane of two directions.
    Holes { basis: Vec<Vec<f64>>, discs: Vec<Disc>, limit: f64 },
}

impl Cut {
    /// Sets to zero the weight of each point in the region.
    pub fn apply(&self, white: &Points, weights: &mut [Pack]) {
        let limit = match self {
            Self::Beyond { limit, .. } | Self::Holes { limit, .. } => *limit,
            Self::Gaps { .. } => 0.0,
        };
        for (weight, height) in weights.iter_mut().zip(self.heights(white)) {
            *weight = height.simd_le(splat(limit)).select(*weight, ZERO);
        }
    }

    /// What is above the limit in the region.
    fn heights(&self, white: &Points) -> Vec<Pack> {
        match self {
            Self::Beyond { features: Features::All, slopes, .. } => white.project(slopes),
            Self::Beyond { features, slopes, .. } => features.at(white).project(slopes),
            Self::Gaps { direction, ends, .. } => {
                let is_inside =
                    |x: f32| (ends.partition_point(|&end| end < f64::from(x)) % 2) as f32;
                white
                    .project(direction)
                    .iter()
                    .map(|x| Pack::from_array(x.to_array().map(is_inside)))
                    .collect()
            }
            Self::Holes { basis, discs, .. } => {
                let depth = |point| {
                    discs
                        .iter()
                        .fold(lanes::all(f32::MIN), |most, disc| most.max(disc.depth(point)))
                };
                in_plane(white, basis).into_iter().map(depth).collect()
            }
        }
    }

    /// The number of slopes that were fitted. Gaps and holes have none.
    pub fn freedom(&self) -> usize {
        if let Self::Beyond { slopes, .. } = self { slopes.len() } else { 0 }
    }

    /// Enlarges the region until it takes a further `share` of the `draws`. Gaps stay as they are,
    /// since each holds its true gap whole.
    pub fn widen(&mut self, draws: &Weighted, share: f64) {
        let (kept, heights) = (1.0 - draws.within(self) - share, self.heights(&draws.points));
        if let Self::Beyond { limit, .. } | Self::Holes { limit, .. } = self {
            *limit = limit.min(lanes::quantile(&heights, &draws.weights, kept));
        }
    }
}

/// Points with weights that sum to 1.
#[derive(Clone)]
pub(super) struct Weighted {
    pub points: Points,
    pub weights: Vec<Pack>,
}

impl Weighted {
    pub fn mean(&self) -> Vec<f64> {
        self.points.weighted_sum(&self.weights)
    }

    /// The mean of x(|x|² - d - 2), which points along the skew of whitened points.
    pub fn skew(&self) -> Vec<f64> {
        let offset = splat(self.points.dimension as f64 + 2.0);
        let skew = |(point, &w): (&[Pack], &Pack)| w * (norm_squared(point) - offset);
        self.points
            .weighted_sum(&self.points.packs().zip(&self.weights).map(skew).collect::<Vec<_>>())
    }

    /// The share of the weight in the region of `cut`.
    pub fn within(&self, cut: &Cut) -> f64 {
        let mut left = self.weights.clone();
        cut.apply(&self.points, &mut left);
        lanes::sum(&self.weights) - lanes::sum(&left)
    }

    /// Takes out the points in the region of `cut`.
    pub fn remove(&mut self, cut: &Cut) {
        cut.apply(&self.points, &mut self.weights);
        self.weights = lanes::normalised(&self.weights);
    }

    /// The first half of the points and the second.
    pub fn halves(&self) -> [Self; 2] {
        let (dimension, middle) = (self.points.dimension, self.weights.len() / 2);
        [0..middle, middle..self.weights.len()].map(|packs| {
            let values =
                self.points.values[packs.start * dimension..packs.end * dimension].to_vec();
            Self {
                points: Points { dimension, values },
                weights: lanes::normalised(&self.weights[packs]),
            }
        })
    }

    /// Kish's effective number of points.
    pub fn count(&self) -> f64 {
        1.0 / lanes::sum(&lanes::zip(&self.weights, &self.weights, |a, b| a * b))
    }

    /// The components along `direction` of the points that have weight, and those weights.
    pub fn along(&self, direction: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let both = lanes::unpack(&self.points.project(direction)).into_iter();
        both.zip(lanes::unpack(&self.weights)).filter(|(_, weight)| *weight > 0.0).unzip()
    }

    fn highest(&self, direction: &[f64]) -> f64 {
        self.along(direction).0.into_iter().fold(f64::MIN, f64::max)
    }

    /// The share of the weight on the near side of a logistic wall, or with `logarithm` the mean log
    /// of each point's share, and the gradient of either by the wall's slopes and limit.
    fn survival(&self, wall: &[f64], logarithm: bool) -> (f64, Vec<f64>) {
        let d = self.points.dimension;
        let (mut value, mut factors) = (0.0, self.points.project(&wall[..d]));
        for (factor, &weight) in factors.iter_mut().zip(&self.weights) {
            let height = (*factor - splat(wall[d])).max(lanes::all(-SATURATED));
            let capped = height.min(lanes::all(SATURATED));
            let near = ONE / (lanes::exp(capped) + 1.0);
            value += lanes::total(
                weight * if logarithm { lanes::ln(near) + capped - height } else { near },
            );
            *factor = weight * (near - 1.0) * if logarithm { ONE } else { near };
        }
        let mut gradient = self.points.weighted_sum(&factors);
        gradient.push(-lanes::sum(&factors));
        (value, gradient)
    }

    /// The points of all the `parts` that have weight, with equal weights.
    pub fn joined_evenly(parts: &[Self]) -> Self {
        let mut columns = vec![Vec::new(); parts[0].points.dimension];
        for part in parts {
            let weights = lanes::unpack(&part.weights);
            for (all, own) in columns.iter_mut().zip(part.points.columns()) {
                all.extend(own.iter().zip(&weights).filter(|(_, w)| **w > 0.0).map(|(x, _)| x));
            }
        }
        let count = columns[0].len() / LANES * LANES;
        columns.iter_mut().for_each(|column| column.truncate(count));
        let weights = vec![splat(1.0 / count as f64); count / LANES];
        Self { points: Points::from_columns(&columns), weights }
    }
}

pub(super) fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// Rows and draws in terms of some features, to fit a wall between.
pub(super) struct Separation {
    pub features: Features,
    pub rows: Weighted,
    pub draws: Weighted,
}

impl Separation {
    pub fn new(features: Features, rows: &Weighted, draws: &Weighted) -> Self {
        let [rows, draws] = [rows, draws].map(|white| Weighted {
            points: features.at(&white.points),
            weights: white.weights.clone(),
        });
        Self { features, rows, draws }
    }

    /// The slopes and the limit of a logistic wall that faces along `guess`.
    pub fn facing(&self, guess: &[f64]) -> Vec<f64> {
        let scale = STEEPNESS / dot(guess, guess).sqrt();
        let mut wall: Vec<f64> = guess.iter().map(|x| x * scale).collect();
        wall.push(self.rows.highest(&wall).min(2.0 * STEEPNESS));
        wall
    }

    /// Fits φ × a logistic `wall` to the rows by maximum likelihood, then makes the wall hard.
    pub fn fit(&self, wall: &mut Vec<f64>, penalties: &[f64]) -> Cut {
        let preconditioner = vec![PRECONDITIONER; wall.len()];
        for penalty in penalties {
            minimise(wall, &preconditioner, EFFORT, |wall, gradient| {
                let ((fit, by_fit), (mass, by_mass)) =
                    (self.rows.survival(wall, true), self.draws.survival(wall, false));
                for (k, slope) in gradient.iter_mut().enumerate() {
                    *slope = by_mass[k] / mass - penalty * by_fit[k];
                }
                libm::log(mass) - penalty * fit
            });
        }
        let slopes = wall[..wall.len() - 1].to_vec();
        Cut::Beyond { features: self.features.clone(), limit: self.rows.highest(&slopes), slopes }
    }
}

#[cfg(test)]
mod tests {
    use super::super::checks::{assert_gradient, normal_points};
    use super::*;
    use crate::numeric::Random;

    #[test]
    fn the_gradient_of_a_logistic_wall_matches_finite_differences() {
        let (points, weights) = normal_points(3, &mut Random::new(1));
        let points = Weighted { points, weights };
        for logarithm in [false, true] {
            assert_gradient(&[1.5, -0.7, 0.4, 1.0], 1e-2, 1e-3, |wall, gradient| {
                let (value, found) = points.survival(wall, logarithm);
                gradient.copy_from_slice(&found);
                value
            });
        }
    }
}
