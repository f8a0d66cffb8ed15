//! A few samples to draw over the contours.

use super::column::Column;
use serde::{Deserialize, Serialize};

/// Equally weighted points of two parameters.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Scatter {
    /// The points, in data units.
    pub points: Vec<[f64; 2]>,
}

impl Scatter {
    /// Up to `count` rows, at even steps of the running weight. A row heavier than a step repeats.
    pub fn of(x: &Column, y: &Column, count: usize) -> Self {
        let count = count.min(x.weights.len());
        let step = x.paired(y).map(|[.., w]| f64::from(w)).sum::<f64>() / count as f64;
        let (mut points, mut running) = (Vec::with_capacity(count), 0.0);
        for [a, b, weight] in x.paired(y) {
            running += f64::from(weight);
            while (points.len() as f64 + 0.5) * step < running {
                points.push([x.value_at(a), y.value_at(b)]);
            }
        }
        Self { points }
    }
}
