//! The cosine transform, and the Gaussian damping of its terms.

use std::f64::consts::PI;

/// A Gaussian factor under this adds nothing to a sum in double precision.
const NEGLIGIBLE_DAMPING: f64 = 1e-13;

/// cₖ = Σₘ xₘ cos(πk(2m + 1) / 2n), in place, for n a power of two (Lee 1984).
pub(super) struct CosineTransform {
    /// 1 / (2 cos(π(m + ½) / n)) for each halving of n, at index n/2 + m.
    secants: Vec<f64>,
    scratch: Vec<f64>,
}

impl CosineTransform {
    pub fn new(length: usize) -> Self {
        let secant = |index: usize| {
            let half = 1 << index.max(1).ilog2();
            0.5 / libm::cos(PI * (index as f64 - half as f64 + 0.5) / (2 * half) as f64)
        };
        Self { secants: (0..length).map(secant).collect(), scratch: vec![0.0; length] }
    }

    pub fn apply(&mut self, values: &mut [f64]) {
        transform(values, &mut self.scratch, &self.secants);
    }
}

fn transform(values: &mut [f64], scratch: &mut [f64], secants: &[f64]) {
    let half = values.len() / 2;
    if let [a, b] = values {
        (*a, *b) = (*a + *b, (*a - *b) * secants[1]);
        return;
    }
    let (sums, differences) = scratch.split_at_mut(half);
    for m in 0..half {
        let (a, b) = (values[m], values[2 * half - 1 - m]);
        sums[m] = a + b;
        differences[m] = (a - b) * secants[half + m];
    }
    transform(sums, &mut values[..half], secants);
    transform(differences, &mut values[..half], secants);
    for k in 0..half {
        values[2 * k] = sums[k];
        values[2 * k + 1] = differences[k] + differences.get(k + 1).unwrap_or(&0.0);
    }
}

/// k^(2·order) exp(-π²k²t) for k = 1, 2, ..., until the terms no longer matter.
pub(super) fn damping(order: usize, time: f64) -> impl Iterator<Item = f64> {
    let first = libm::exp(-PI * PI * time);
    let (mut gaussian, mut ratio, mut k) = (1.0, first, 0.0);
    std::iter::from_fn(move || {
        gaussian *= ratio;
        ratio *= first * first;
        k += 1.0;
        (gaussian > NEGLIGIBLE_DAMPING).then(|| (0..order).fold(gaussian, |term, _| term * k * k))
    })
}

/// (2j - 1)!!
pub(super) fn odd_factorial(j: usize) -> f64 {
    (0..j).map(|i| (2 * i + 1) as f64).product()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_transform_equals_its_definition() {
        let values: Vec<f64> = (0..64).map(|m| f64::from(m * m % 17)).collect();
        let mut fast = values.clone();
        CosineTransform::new(64).apply(&mut fast);
        for (k, found) in fast.iter().enumerate() {
            let angle = |m: usize| PI * (k * (2 * m + 1)) as f64 / 128.0;
            let sum: f64 = values.iter().enumerate().map(|(m, x)| x * libm::cos(angle(m))).sum();
            assert!((found - sum).abs() < 1e-9);
        }
    }
}
