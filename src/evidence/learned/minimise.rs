//! Limited-memory BFGS (Nocedal 1980) with a backtracking line search.

use crate::numeric::dot;
use std::collections::VecDeque;

/// The number of past steps that shape the next.
const MEMORY: usize = 16;
/// Progress is judged over this many steps.
const WINDOW: usize = 6;
/// The first step has no curvature to go by, so it is at most this long.
const FIRST_STEP: f64 = 0.5;
/// Armijo's condition: a step must gain this share of what the slope promises.
const SUFFICIENT_DECREASE: f64 = 1e-4;
/// A refused step shrinks by a factor between these.
const LEAST_BACKTRACK: f64 = 0.1;
const MOST_BACKTRACK: f64 = 0.5;
/// A step that promises less than this share of the tolerance is not tried.
const NEGLIGIBLE_STEP: f64 = 1e-3;
/// A step with less curvature than this is forgotten, so the Hessian stays positive definite.
const LEAST_CURVATURE: f64 = 1e-12;

/// When to stop.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// The most calls of the objective.
    pub evaluations: usize,
    /// The fall in the objective, over [`WINDOW`] steps, that is not worth going on for.
    pub tolerance: f64,
}

/// Moves `point` downhill and returns the objective there. Values that are not finite are avoided.
///
/// `objective` returns its value at a point and fills in its gradient there.
/// `preconditioner` is a guess at the inverse curvature along each coordinate; missing entries are 1.
pub(super) fn minimise(
    point: &mut Vec<f64>,
    preconditioner: &[f64],
    effort: Effort,
    mut objective: impl FnMut(&[f64], &mut [f64]) -> f64,
) -> f64 {
    let mut gradient = vec![0.0; point.len()];
    let mut values = vec![objective(point, &mut gradient)];
    let mut history = History { steps: VecDeque::new(), preconditioner };
    let mut direction = history.direction(&gradient);
    let mut length = FIRST_STEP.min(FIRST_STEP / dot(&direction, &direction).sqrt());
    for _ in 1..effort.evaluations {
        let (value, slope) = (values[values.len() - 1], dot(&direction, &gradient));
        let stalled =
            values.len() > WINDOW && values[values.len() - 1 - WINDOW] - value < effort.tolerance;
        if stalled || !slope.is_finite() || -slope * length < NEGLIGIBLE_STEP * effort.tolerance {
            break;
        }
        let step: Vec<f64> = direction.iter().map(|x| length * x).collect();
        let trial: Vec<f64> = point.iter().zip(&step).map(|(x, s)| x + s).collect();
        let mut trial_gradient = vec![0.0; point.len()];
        let found = objective(&trial, &mut trial_gradient);
        if found <= value + SUFFICIENT_DECREASE * length * slope
            && dot(&trial_gradient, &step).is_finite()
        {
            history
                .remember(step, trial_gradient.iter().zip(&gradient).map(|(a, b)| a - b).collect());
            (*point, gradient, length) = (trial, trial_gradient, 1.0);
            direction = history.direction(&gradient);
            values.push(found);
        } else {
            // The least of the parabola through what is known, kept within a safe range.
            let fraction = -0.5 * slope * length / (found - value - slope * length);
            length *= if fraction > LEAST_BACKTRACK {
                fraction.min(MOST_BACKTRACK)
            } else {
                LEAST_BACKTRACK
            };
        }
    }
    values[values.len() - 1]
}

struct History<'a> {
    /// Each step, the change that it made to the gradient, and their product.
    steps: VecDeque<(Vec<f64>, Vec<f64>, f64)>,
    preconditioner: &'a [f64],
}

impl History<'_> {
    fn remember(&mut self, step: Vec<f64>, change: Vec<f64>) {
        let curvature = dot(&step, &change);
        if curvature > LEAST_CURVATURE {
            self.steps.push_front((step, change, curvature));
            self.steps.truncate(MEMORY);
        }
    }

    fn preconditioned(&self, vector: &[f64]) -> Vec<f64> {
        vector
            .iter()
            .enumerate()
            .map(|(i, x)| x * self.preconditioner.get(i).unwrap_or(&1.0))
            .collect()
    }

    fn direction(&self, gradient: &[f64]) -> Vec<f64> {
        let add = |to: &mut [f64], factor: f64, vector: &[f64]| {
            to.iter_mut().zip(vector).for_each(|(x, v)| *x += factor * v);
        };
        let mut direction: Vec<f64> = gradient.iter().map(|g| -g).collect();
        let mut factors = Vec::new();
        for (step, change, curvature) in &self.steps {
            let factor = dot(step, &direction) / curvature;
            add(&mut direction, -factor, change);
            factors.push(factor);
        }
        direction = self.preconditioned(&direction);
        if let Some((_, change, curvature)) = self.steps.front() {
            let scale = curvature / dot(change, &self.preconditioned(change));
            direction.iter_mut().for_each(|x| *x *= scale);
        }
        for ((step, change, curvature), factor) in self.steps.iter().zip(factors).rev() {
            let correction = factor - dot(change, &direction) / curvature;
            add(&mut direction, correction, step);
        }
        direction
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_bottom_of_the_rosenbrock_valley() {
        let mut point = vec![-1.2, 1.0];
        let effort = Effort { evaluations: 2000, tolerance: 1e-12 };
        minimise(&mut point, &[], effort, |p, gradient| {
            let (across, along) = (p[1] - p[0] * p[0], 1.0 - p[0]);
            gradient.copy_from_slice(&[-400.0 * across * p[0] - 2.0 * along, 200.0 * across]);
            100.0 * across * across + along * along
        });
        assert!((point[0] - 1.0).abs() < 1e-3 && (point[1] - 1.0).abs() < 1e-3);
    }
}
