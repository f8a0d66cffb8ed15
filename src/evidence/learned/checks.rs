//! What the unit tests of the gradients share.

use super::lanes::{LANES, Pack, Points, splat};
use crate::numeric::Random;

/// A few standard normal points, with equal weights that sum to 1.
pub(super) fn normal_points(dimension: usize, random: &mut Random) -> (Points, Vec<Pack>) {
    const PACKS: usize = 4;
    let column = |_| (0..PACKS * LANES).map(|_| random.normal()).collect();
    let columns: Vec<Vec<f64>> = (0..dimension).map(column).collect();
    (Points::from_columns(&columns), vec![splat(1.0 / (PACKS * LANES) as f64); PACKS])
}

/// Compares each entry of the gradient that `objective` gives with a central difference.
#[track_caller]
pub(super) fn assert_gradient(
    point: &[f64],
    step: f64,
    tolerance: f64,
    mut objective: impl FnMut(&[f64], &mut [f64]) -> f64,
) {
    let (mut gradient, mut unused) = (vec![0.0; point.len()], vec![0.0; point.len()]);
    objective(point, &mut gradient);
    assert!(gradient.iter().any(|slope| slope.abs() > 10.0 * tolerance), "flat: {gradient:?}");
    for (k, slope) in gradient.iter().enumerate() {
        let [up, down] = [step, -step].map(|step| {
            let mut moved = point.to_vec();
            moved[k] += step;
            objective(&moved, &mut unused)
        });
        let difference = (up - down) / (2.0 * step);
        assert!((slope - difference).abs() < tolerance, "entry {k}: {slope}, not {difference}");
    }
}
