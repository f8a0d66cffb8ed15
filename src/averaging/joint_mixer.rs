//! Two-dimensional posteriors, averaged over models.

use crate::chain::{Bounds, Interval};
use crate::marginals::{Contour, Coordinate, Frame, Joint, Lattice};
use crate::numeric::sort;
use wide::f32x4;

/// The cells across one model's density, for each cell of the model's own grid.
const RESOLUTION: f64 = 0.6;

/// The most cells on a side of the shared grid, which bounds the time that remixing takes.
const MOST_CELLS: f64 = 150.0;

/// A model's density is resampled within the contour that holds this much of it.
const EXTENT_LEVEL: f64 = 0.9995;

/// The shared grid is sheared along a model's ridge when the ridge is this many times longer than wide.
const THIN_RIDGE: f64 = 2.0;

/// Models' two-dimensional densities on one grid, ready to be mixed with any weights.
///
/// The grid is finer where a model is narrow, and is sheared along the thinnest ridge. A second
/// ridge in another direction is resolved only down to about a fiftieth of its length.
#[derive(Debug, Clone)]
pub struct JointMixer {
    /// `None` when there are no models.
    lattice: Option<Lattice>,
    /// Each model's density, of unit mass.
    tables: Vec<Vec<f32>>,
    /// The lattice's coordinates.
    coordinates: [Coordinate; 2],
}

impl JointMixer {
    /// Resamples the densities. Their order is that of the weights given to [`Self::contours`].
    pub fn new(joints: &[&Joint]) -> Self {
        Self::in_windows(joints, [0, 1].map(|axis| joints.iter().find_map(|own| own.window(axis))))
    }

    /// As [`Self::new`], with each periodic parameter in the given turn.
    pub(crate) fn in_windows(joints: &[&Joint], windows: [Option<Interval>; 2]) -> Self {
        let coordinates = [0, 1].map(|axis| {
            Coordinate::shared(&Vec::from_iter(joints.iter().map(|joint| joint.axis(axis))))
        });
        let joints = Vec::from_iter(joints.iter().map(|own| own.converted(coordinates, windows)));
        let supports: Vec<Support> = joints.iter().filter_map(|joint| Support::of(joint)).collect();
        let Some(frame) = shared_frame(&supports) else {
            return Self { lattice: None, tables: Vec::new(), coordinates };
        };
        let lattice = Lattice::new(frame, [0, 1].map(|axis| knots(&supports, &frame, axis)));
        let tables = joints.iter().map(|joint| resampled(joint, &lattice, &frame)).collect();
        Self { lattice: Some(lattice), tables, coordinates }
    }

    /// The contours of the weighted sum. The weights need not sum to 1; with none, there are no rings.
    pub fn contours(&self, weights: &[f64], levels: &[f64]) -> Vec<Contour> {
        let Some(lattice) = &self.lattice else {
            return levels.iter().map(|&level| Contour { level, rings: Vec::new() }).collect();
        };
        let most = weights.iter().copied().fold(0.0, f64::max);
        let mut heights = vec![0.0; self.tables[0].len()];
        for (table, weight) in self.tables.iter().zip(weights).filter(|(_, w)| **w > 1e-9 * most) {
            let weight = f32x4::splat((weight / most) as f32);
            // Any remainder is in the border, which is zero.
            for (sum, &part) in heights.as_chunks_mut().0.iter_mut().zip(table.as_chunks().0) {
                *sum = (f32x4::from(*sum) + weight * f32x4::from(part)).to_array();
            }
        }
        lattice.contours_in(self.coordinates, &heights, levels)
    }
}

/// Where a model has density.
struct Support<'a> {
    joint: &'a Joint,
    /// Points on the outline, in the coordinates of x and y.
    outline: Vec<[f64; 2]>,
}

impl<'a> Support<'a> {
    fn of(joint: &'a Joint) -> Option<Self> {
        let outline = joint.outline(EXTENT_LEVEL);
        (!outline.is_empty()).then_some(Self { joint, outline })
    }

    fn span(&self, frame: &Frame, axis: usize) -> (f64, f64) {
        let values = self.outline.iter().map(|&point| frame.sheared(point)[axis]);
        values.fold((f64::INFINITY, f64::NEG_INFINITY), |(from, to), x| (from.min(x), to.max(x)))
    }

    /// The factor by which the model's own shear narrows it.
    fn elongation(&self) -> f64 {
        let frame = self.joint.frame();
        let [upright, sheared] = [&Frame { slope: 0.0, ..*frame }, frame].map(|f| self.span(f, 1));
        (upright.1 - upright.0) / (sheared.1 - sheared.0)
    }
}

/// The frame of the thinnest ridge, with the walls that no model goes beyond.
fn shared_frame(supports: &[Support]) -> Option<Frame> {
    let thinnest =
        supports.iter().reduce(|a, b| if b.elongation() > a.elongation() { b } else { a })?;
    let upright = Frame { swapped: false, slope: 0.0, ..*thinnest.joint.frame() };
    let walls = [0, 1].map(|axis| {
        let own = || supports.iter().map(|support| support.joint.frame().walls[axis]);
        let spans = || supports.iter().map(|support| support.span(&upright, axis));
        let lower = own().filter_map(|walls| walls.lower).reduce(f64::min);
        let upper = own().filter_map(|walls| walls.upper).reduce(f64::max);
        Bounds {
            lower: lower.filter(|&wall| spans().all(|(from, _)| from >= wall)),
            upper: upper.filter(|&wall| spans().all(|(_, to)| to <= wall)),
        }
    });
    let frame = if thinnest.elongation() > THIN_RIDGE { *thinnest.joint.frame() } else { upright };
    Some(Frame { walls, ..frame })
}

/// The knots of one axis: everywhere as close as the narrowest model there needs.
fn knots(supports: &[Support], frame: &Frame, axis: usize) -> Vec<f64> {
    let needs = supports.iter().map(|support| {
        let (own, (from, to)) = (support.joint.frame(), support.span(frame, axis));
        let nodes = frame.ordered(own.ordered(support.joint.size()))[axis];
        (from, to, RESOLUTION * nodes.max(128) as f64 / (to - from))
    });
    let needs: Vec<(f64, f64, f64)> = needs.collect();
    let mut breaks: Vec<f64> = needs.iter().flat_map(|&(from, to, _)| [from, to]).collect();
    sort(&mut breaks);
    let cells = |&[from, to]: &[f64; 2]| {
        let covering = needs.iter().filter(|need| need.0 <= from && to <= need.1);
        covering.map(|need| need.2 * (to - from)).fold(0.0, f64::max)
    };
    let thinning = (MOST_CELLS / breaks.array_windows().map(cells).sum::<f64>()).min(1.0);
    let mut knots = breaks.clone();
    for stretch @ &[from, to] in breaks.array_windows() {
        let count = (thinning * cells(stretch)).min(MOST_CELLS).ceil() as u32;
        knots.extend((1..count).map(|k| from + (to - from) * (f64::from(k) / f64::from(count))));
    }
    // A knot just outside each end keeps a model's wall sharp, and the gap beside it empty.
    let (first, last) = (breaks[0], breaks[breaks.len() - 1]);
    let outside = needs.iter().flat_map(|&(from, to, _)| {
        let offset = 1e-4 * (to - from);
        [from - offset, to + offset]
    });
    knots.extend(outside.filter(|knot| (first..last).contains(knot)));
    sort(&mut knots);
    knots.dedup();
    knots
}

fn resampled(joint: &Joint, lattice: &Lattice, frame: &Frame) -> Vec<f32> {
    // At a shared wall the density is continued, and the lattice cuts the contours there.
    let walls = [0, 1].map(|axis| {
        let (own, shared) = (joint.frame().walls[axis], frame.walls[axis]);
        Bounds {
            lower: own.lower.filter(|_| own.lower != shared.lower),
            upper: own.upper.filter(|_| own.upper != shared.upper),
        }
    });
    let mut table =
        lattice.tabulate(|i, j| joint.height_within(&walls, lattice.point(i, j)) as f32);
    // Heights under this share of the peak hold no mass, and could become subnormal when mixed.
    let floor = 1e-9;
    let per_mass = (1.0 / lattice.mass(&table)).min(1e30) as f32;
    table
        .iter_mut()
        .for_each(|height| *height = if *height > floor { *height * per_mass } else { 0.0 });
    table
}
