//! Closed outlines: tracing them on a grid, thinning their points and cutting them at walls.

use crate::chain::Bounds;
use crate::numeric::simplified_unevenly;
use wide::f32x4;

/// How far thinning may move a ring, as a share of the ring's own width and height.
const TOLERANCE: f64 = 5e-4;

/// The outline of the densest region that holds a share of the probability.
#[derive(Debug, Clone, PartialEq)]
pub struct Contour {
    /// The share of the probability inside.
    pub level: f64,
    /// Rings in data units, each ending on its first point. Holes wind against outer rings.
    pub rings: Vec<Vec<[f64; 2]>>,
}

/// Marching squares: the rings round the nodes at or above a positive `threshold`, each ending on
/// its first point. The border of the table must be zero.
pub(super) fn trace(knots: &[Vec<f64>; 2], heights: &[f32], threshold: f32) -> Vec<Vec<[f64; 2]>> {
    const STEPS: [[isize; 2]; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];
    const LEFT: usize = 2;
    let columns = knots[0].len();
    let index = |[i, j]: [usize; 2]| j * columns + i;
    let step = |[i, j]: [usize; 2], heading: usize| {
        let [di, dj] = STEPS[heading % 4];
        [i.wrapping_add_signed(di), j.wrapping_add_signed(dj)]
    };
    let inside = at_or_above(heights, threshold);
    let mut visited = vec![false; heights.len()];
    let mut rings = Vec::new();
    let mut cursor = 0;
    while let Some(gap) = memchr::memchr(1, &inside[cursor..]) {
        let start = cursor + gap;
        cursor = start + memchr::memchr(0, &inside[start..]).unwrap_or(0);
        // The walk is on an edge that leads from the inside `node`, along `heading`, to the outside.
        let (mut node, mut heading) = ([start % columns, start / columns], LEFT);
        let mut ring = Vec::new();
        while heading != LEFT || !std::mem::replace(&mut visited[index(node)], true) {
            let outer = step(node, heading);
            let (high, low) = (heights[index(node)], heights[index(outer)]);
            let share = f64::from((high - threshold) / (high - low));
            let between = |axis: usize| {
                let from = knots[axis][node[axis]];
                from + share * (knots[axis][outer[axis]] - from)
            };
            ring.push([between(0), between(1)]);
            let (ahead, diagonal) = (step(node, heading + 1), step(outer, heading + 1));
            let (next, across) = (heights[index(ahead)], heights[index(diagonal)]);
            let joined = next >= threshold || (high + across) + (low + next) >= 4.0 * threshold;
            if across >= threshold && joined {
                (node, heading) = (diagonal, (heading + 3) % 4);
            } else if next >= threshold {
                node = ahead;
            } else {
                heading = (heading + 1) % 4;
            }
        }
        if let Some(&first) = ring.first() {
            ring.push(first);
            rings.push(ring);
        }
    }
    rings
}

/// For each height, 1 if it is at or above the threshold. The last few, in the border, are 0.
fn at_or_above(heights: &[f32], threshold: f32) -> Vec<u8> {
    let (threshold, mut flags) = (f32x4::splat(threshold), vec![0; heights.len()]);
    for (flags, &four) in flags.as_chunks_mut().0.iter_mut().zip(heights.as_chunks::<4>().0) {
        // The product moves each of the four bits to the lowest bit of a byte.
        let bits = f32x4::from(four).simd_ge(threshold).to_bitmask();
        *flags = ((bits * 0x0020_4081) & 0x0101_0101).to_le_bytes();
    }
    flags
}

/// A ring's width and height.
fn size(ring: &[[f64; 2]]) -> [f64; 2] {
    [0, 1].map(|axis| {
        let ends = |(low, high): (f64, f64), p: &[f64; 2]| (low.min(p[axis]), high.max(p[axis]));
        let (low, high) = ring.iter().fold((f64::INFINITY, f64::NEG_INFINITY), ends);
        high - low
    })
}

/// A closed ring with fewer points.
pub(super) fn thinned(ring: &[[f64; 2]]) -> Vec<[f64; 2]> {
    simplified_unevenly(ring, size(ring).map(|side| TOLERANCE * side))
}

/// The same ring in steps of at most this share of its width and height.
pub(super) fn subdivided(ring: &[[f64; 2]], share: f64) -> Vec<[f64; 2]> {
    let size = size(ring);
    let steps = |&[from, to]: &[[f64; 2]; 2]| {
        let length = |axis: usize| (to[axis] - from[axis]).abs() / size[axis];
        let count = ((length(0).max(length(1)) / share).ceil() as u32).max(1);
        (0..count).map(move |step| {
            let along = f64::from(step) / f64::from(count);
            [0, 1].map(|axis| from[axis] + along * (to[axis] - from[axis]))
        })
    };
    ring.array_windows().flat_map(steps).chain(ring.last().copied()).collect()
}

/// The part of a closed ring within the walls (Sutherland and Hodgman 1974).
pub(super) fn clipped(mut ring: Vec<[f64; 2]>, walls: &[Bounds; 2]) -> Vec<[f64; 2]> {
    for (axis, walls) in walls.iter().enumerate() {
        for (wall, inward) in [(walls.lower, 1.0), (walls.upper, -1.0)] {
            let Some(wall) = wall else { continue };
            let within = |point: [f64; 2]| inward * (point[axis] - wall) >= 0.0;
            let mut cut = Vec::with_capacity(ring.len());
            for &[from, to] in ring.array_windows() {
                cut.extend(within(from).then_some(from));
                if within(from) != within(to) {
                    let share = (wall - from[axis]) / (to[axis] - from[axis]);
                    let mut crossing = [0, 1].map(|k| from[k] + share * (to[k] - from[k]));
                    crossing[axis] = wall;
                    cut.push(crossing);
                }
            }
            cut.extend(cut.first().copied());
            ring = cut;
        }
    }
    ring.dedup();
    ring
}
