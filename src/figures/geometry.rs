//! Points, rectangles and polygons.

/// A position as x and y. On a figure, y runs downwards from the top left corner.
pub type Point = [f64; 2];

/// An upright rectangle on a figure.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Rect {
    /// The left edge.
    pub x: f64,
    /// The top edge.
    pub y: f64,
    /// The extent to the right.
    pub width: f64,
    /// The extent downwards.
    pub height: f64,
}

impl Rect {
    /// The rectangle with these opposite corners.
    pub fn between(a: Point, b: Point) -> Self {
        let (width, height) = ((a[0] - b[0]).abs(), (a[1] - b[1]).abs());
        Rect { x: a[0].min(b[0]), y: a[1].min(b[1]), width, height }
    }

    /// The smallest rectangle that holds these points, if there are any.
    pub fn around(points: &[Point]) -> Option<Self> {
        let corner = |pick: fn(f64, f64) -> f64| {
            points.iter().copied().reduce(|a, b| [pick(a[0], b[0]), pick(a[1], b[1])])
        };
        Some(Rect::between(corner(f64::min)?, corner(f64::max)?))
    }

    /// The rectangle with a margin on every side.
    pub fn grown(&self, margin: f64) -> Self {
        Rect {
            x: self.x - margin,
            y: self.y - margin,
            width: self.width + 2.0 * margin,
            height: self.height + 2.0 * margin,
        }
    }

    /// The part of it that lies in another, which it must meet.
    pub(super) fn within(&self, other: &Rect) -> Self {
        let far = [self.right().min(other.right()), self.bottom().min(other.bottom())];
        Rect::between([self.x.max(other.x), self.y.max(other.y)], far)
    }

    /// The right edge.
    pub fn right(&self) -> f64 {
        self.x + self.width
    }

    /// The bottom edge.
    pub fn bottom(&self) -> f64 {
        self.y + self.height
    }

    /// The middle.
    pub fn centre(&self) -> Point {
        [self.x + self.width / 2.0, self.y + self.height / 2.0]
    }

    /// Whether a position is inside or on the edge.
    pub fn contains(&self, x: f64, y: f64) -> bool {
        (self.x..=self.right()).contains(&x) && (self.y..=self.bottom()).contains(&y)
    }

    /// Whether it overlaps another.
    pub fn meets(&self, other: &Rect) -> bool {
        self.x < other.right()
            && other.x < self.right()
            && self.y < other.bottom()
            && other.y < self.bottom()
    }

    /// Whether any of the segment between two points lies in it (Liang and Barsky 1984).
    pub(super) fn is_crossed_by(&self, from: Point, to: Point) -> bool {
        let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
        for (axis, low, high) in [(0, self.x, self.right()), (1, self.y, self.bottom())] {
            let (start, end) = (from[axis], to[axis]);
            if start.max(end) < low || start.min(end) > high {
                return false;
            } else if start != end {
                let [a, b] = [low, high].map(|edge| (edge - start) / (end - start));
                (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
            }
        }
        enters <= leaves
    }

    /// The corners, clockwise from the top left.
    pub fn corners(&self) -> [Point; 4] {
        let (right, bottom) = (self.right(), self.bottom());
        [[self.x, self.y], [right, self.y], [right, bottom], [self.x, bottom]]
    }
}

/// A closed ring around a centre, with enough corners to look round at this radius.
pub fn circle(centre: Point, radius: f64) -> Vec<Point> {
    let corners = (10.0 * radius.sqrt()).clamp(6.0, 96.0) as u32;
    let corner = |k: u32| {
        let angle = std::f64::consts::TAU * f64::from(k % corners) / f64::from(corners);
        [centre[0] + radius * libm::cos(angle), centre[1] + radius * libm::sin(angle)]
    };
    (0..=corners).map(corner).collect()
}

/// The area inside closed rings, less their holes, and the length of their edges.
pub(super) fn measures(rings: &[Vec<Point>]) -> [f64; 2] {
    let (mut twice_area, mut length) = (0.0, 0.0);
    for [a, b] in rings.iter().flat_map(|ring| ring.array_windows()) {
        twice_area += a[0] * b[1] - a[1] * b[0];
        length += ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt();
    }
    [twice_area.abs() / 2.0, length]
}

/// Adds a ring to a polygon by a bridge out and back, which encloses nothing.
///
/// The bridge runs level and then upright: rasterisers drop level edges, and upright ones cancel
/// exactly, whereas a slanted pair can leave a faint hairline.
pub(super) fn bridge(polygon: &mut Vec<Point>, mut ring: impl Iterator<Item = Point>) {
    let Some(start) = ring.next() else { return };
    let home = polygon.first().copied();
    let elbow = home.map(|home| [start[0], home[1]]);
    polygon.extend(elbow);
    polygon.push(start);
    polygon.extend(ring);
    if polygon.last() != Some(&start) {
        polygon.push(start);
    }
    polygon.extend(elbow);
    polygon.extend(home);
}
