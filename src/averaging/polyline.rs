//! A sum of one-dimensional densities as one polyline, and its densest region.

use super::level_sets::{LevelSets, Segment};
use crate::marginals::{Coordinate, Spread};

/// A valley parts two modes when it is under this share of the lower one's height...
const VALLEY_DEPTH: f64 = 0.5;
/// ...and has this share of the probability on each side.
const LEAST_MODE: f64 = 0.025;

/// Points (x, density) in ascending order of x, which start and end at zero density. A wall is two
/// points at one x. Every model's nodes are kept, so a narrow one is as well resolved as a broad one.
pub(super) struct Polyline(Vec<[f64; 2]>);

impl Polyline {
    /// The densities in `coordinate`. `spacing` is the step in it that is fine enough where the density is smooth.
    pub fn of<'a>(
        parts: impl Iterator<Item = (f64, &'a Spread)>,
        spacing: f64,
        coordinate: Coordinate,
    ) -> Self {
        let outlines = parts.map(|(weight, spread)| spread.outline(weight, spacing, coordinate));
        Self(outlines.reduce(|sum, outline| added(&sum, &outline)).unwrap_or_default())
    }

    /// The line between two values, without the drops to zero at its ends.
    pub fn between(&self, from: f64, to: f64) -> Vec<[f64; 2]> {
        let [_, line @ .., _] = &self.0[..] else { return Vec::new() };
        let (from, to) = (from.max(line[0][0]), to.min(line[line.len() - 1][0]));
        if from >= to {
            return Vec::new();
        }
        let start = line.partition_point(|point| point[0] <= from);
        let end = line.partition_point(|point| point[0] < to);
        let cut = |next: usize, x: f64| [x, height_on(line[next - 1], line[next], x)];
        [&[cut(start, from)], &line[start..end], &[cut(end, to)]].concat()
    }

    fn peak(&self) -> f64 {
        self.0.iter().fold(0.0, |peak, &[_, y]| if y > peak { y } else { peak })
    }

    /// The density at `x`; at a wall, that on its higher side.
    pub fn height_at(&self, x: f64) -> f64 {
        let next = self.0.partition_point(|point| point[0] < x);
        let at_x = self.0[next..].iter().take_while(|point| point[0] == x).map(|point| point[1]);
        at_x.reduce(f64::max).unwrap_or_else(|| match self.0.get(next) {
            Some(&right) if next > 0 => height_on(self.0[next - 1], right, x),
            _ => 0.0,
        })
    }

    /// The line's segments, sorted for finding the heights that hold given probabilities.
    pub fn level_sets(&self) -> LevelSets {
        let segment = |&[[x0, y0], [x1, y1]]: &[[f64; 2]; 2]| {
            let (low, high) = if y0 < y1 { (y0, y1) } else { (y1, y0) };
            Segment { low, high, mass: (x1 - x0) * (y0 + y1) / 2.0 }
        };
        LevelSets::new(self.0.array_windows().map(segment).collect(), self.peak())
    }

    /// The outermost values at which the density reaches a positive `height`.
    pub fn crossings(&self, height: f64) -> Option<(f64, f64)> {
        let first = self.0.iter().position(|point| point[1] >= height)?;
        let last = self.0.iter().rposition(|point| point[1] >= height)?;
        let crossing =
            |[x0, y0]: [f64; 2], [x1, y1]: [f64; 2]| x0 + (x1 - x0) * ((height - y0) / (y1 - y0));
        let (before, after) = (self.0.get(first.checked_sub(1)?)?, self.0.get(last + 1)?);
        Some((crossing(*before, self.0[first]), crossing(*after, self.0[last])))
    }

    /// Whether a deep valley has an appreciable share of the probability on each side.
    pub fn has_separate_modes(&self) -> bool {
        let masses = || self.0.array_windows().map(|&[[x0, y0], [x1, y1]]| (x1 - x0) * (y0 + y1));
        let least = LEAST_MODE * masses().sum::<f64>();
        let start = count_within(masses(), least) + 1;
        let end = self.0.len().saturating_sub(count_within(masses().rev(), least) + 1);
        // `valley` is the lowest point so far that is deep enough under the peak before it.
        let (mut peak, mut valley) = (0.0, f64::INFINITY);
        self.0.iter().enumerate().any(|(index, &[_, y])| {
            peak = if y > peak { y } else { peak };
            if y < VALLEY_DEPTH * peak && y < valley && (start..end).contains(&index) {
                valley = y;
            }
            valley < VALLEY_DEPTH * y
        })
    }
}

/// How many leading terms sum to less than `total`.
fn count_within(terms: impl Iterator<Item = f64>, mut total: f64) -> usize {
    let within = |term: &f64| {
        total -= term;
        total > 0.0
    };
    terms.take_while(within).count()
}

fn height_on([x0, y0]: [f64; 2], [x1, y1]: [f64; 2], x: f64) -> f64 {
    y0 + (y1 - y0) * ((x - x0) / (x1 - x0))
}

/// The sum of two lines that start and end at zero.
fn added(a: &[[f64; 2]], b: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let mut sum = Vec::with_capacity(a.len() + b.len());
    let (mut i, mut j) = (0, 0);
    let raised = |[x, y]: [f64; 2], line: &[[f64; 2]], next: usize| match next {
        0 => [x, y],
        _ => [x, y + height_on(line[next - 1], line[next], x)],
    };
    while let (Some(&p), Some(&q)) = (a.get(i), b.get(j)) {
        if p[0] < q[0] {
            sum.push(raised(p, b, j));
            i += 1;
        } else if q[0] < p[0] {
            sum.push(raised(q, a, i));
            j += 1;
        } else {
            sum.push([p[0], p[1] + q[1]]);
            (i, j) = (i + 1, j + 1);
        }
    }
    sum.extend_from_slice(&a[i..]);
    sum.extend_from_slice(&b[j..]);
    sum
}
