//! Short labels beside points, put where they lie over nothing else in their panel.

use super::display::Item;
use super::geometry::{Point, Rect};
use super::sheet::{Lettering, MIDDLE, Sheet};
use super::style::{Dash, Pen};
use crate::tex::Typeset;

/// The distances from its point at which a tag is tried, in its own ems.
const DISTANCES: [f64; 9] = [0.4, 0.65, 1.0, 1.6, 2.3, 3.1, 4.0, 5.2, 6.5];
/// From this distance a line leads to the tag. It starts this far from the point.
const LEADER_FROM: f64 = 1.5;
const LEADER_GAP: f64 = 0.4;

/// The directions in which a tag is tried, the best first: level, slanting and upright.
const DIRECTIONS: [Point; 16] = [
    [1.0, 0.0],
    [-1.0, 0.0],
    [0.97, -0.24],
    [-0.97, -0.24],
    [0.97, 0.24],
    [-0.97, 0.24],
    [0.87, -0.5],
    [-0.87, -0.5],
    [0.87, 0.5],
    [-0.87, 0.5],
    [0.5, -0.87],
    [-0.5, -0.87],
    [0.5, 0.87],
    [-0.5, 0.87],
    [0.0, -1.0],
    [0.0, 1.0],
];

/// A tag's height, the clear space at its ends, and the space between its parts, in its own ems.
const HEIGHT: f64 = 1.15;
const PADDING: f64 = 0.12;
const SPACE: f64 = 0.35;

fn is_inside(rings: &[Vec<Point>], [x, y]: Point) -> bool {
    let crosses = |(a, b): &(&Point, &Point)| {
        (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    };
    rings.iter().flat_map(|ring| edges(ring)).filter(crosses).count() % 2 == 1
}

fn edges(ring: &[Point]) -> impl Iterator<Item = (&Point, &Point)> {
    ring.iter().zip(ring.iter().cycle().skip(1))
}

fn touches(item: &Item, patch: &Rect) -> bool {
    match item {
        Item::Fill { rings, .. } => {
            rings.iter().flat_map(|ring| edges(ring)).any(|(&a, &b)| patch.is_crossed_by(a, b))
                || is_inside(rings, patch.centre())
        }
        Item::Stroke { line, pen } => {
            let patch = patch.grown(pen.width / 2.0);
            line.array_windows().any(|&[a, b]| patch.is_crossed_by(a, b))
        }
        Item::Dots { centres, radius, .. } => {
            centres.iter().any(|&[x, y]| patch.grown(*radius).contains(x, y))
        }
        Item::Text(text) => Rect::around(&text.corners()).is_some_and(|own| own.meets(patch)),
        Item::Clip(_) | Item::Unclip => false,
    }
}

impl Sheet {
    /// What has been drawn in the panel that is now clipped to.
    fn in_panel(&self) -> &[Item] {
        self.items.rsplit(|item| matches!(item, Item::Clip(_))).next().unwrap_or_default()
    }

    /// Whether nothing in the panel that is now clipped to lies in a rectangle.
    pub(super) fn is_clear(&self, patch: &Rect) -> bool {
        !self.in_panel().iter().any(|item| touches(item, patch))
    }

    /// Writes `parts` in a line within `bounds`, in the clear place that is nearest to one of
    /// `anchors`. Gives whether there was one.
    pub(super) fn tag(
        &mut self,
        bounds: Rect,
        anchors: &[Point],
        parts: &[Typeset],
        lettering: Lettering,
    ) -> bool {
        let size = lettering.size;
        let ems = parts.iter().map(|part| part.width + SPACE).sum::<f64>() - SPACE + 2.0 * PADDING;
        let (width, height) = (ems * size, HEIGHT * size);
        let place = |distance: f64, anchor: Point, direction: Point| {
            let along = |ems: f64| [0, 1].map(|k| anchor[k] + ems * size * direction[k]);
            let (leader, [x, y]) = ([LEADER_GAP, distance].map(along), along(distance));
            let side = direction.map(|part| if part == 0.0 { 0.0 } else { part.signum() });
            let y = y + (side[1] - 1.0) * height / 2.0;
            // A level tag slides along a stem whose tip is at the edge.
            let y = if side[1] == 0.0 { y.min(bounds.bottom() - height).max(bounds.y) } else { y };
            let patch = Rect { x: x + (side[0] - 1.0) * width / 2.0, y, width, height };
            let is_crossed = |item: &Item| {
                matches!(item, Item::Text(text) if Rect::around(&text.corners())
                    .is_some_and(|own| own.is_crossed_by(leader[0], leader[1])))
            };
            let fits = patch.corners().iter().all(|&[x, y]| bounds.grown(1e-6).contains(x, y))
                && self.is_clear(&patch)
                && !self.in_panel().iter().any(is_crossed);
            fits.then_some((patch, (distance >= LEADER_FROM).then_some(leader)))
        };
        let found = DISTANCES.iter().find_map(|&distance| {
            let mut starts = anchors.iter().flat_map(|&at| DIRECTIONS.map(|own| (at, own)));
            starts.find_map(|(anchor, direction)| place(distance, anchor, direction))
        });
        let Some((patch, leader)) = found else { return false };
        let (colour, width) = (self.style.theme.muted(), self.style.hairline());
        self.stroke(
            Vec::from_iter(leader.into_iter().flatten()),
            Pen { colour, width, dash: Dash::Solid },
        );
        let mut at = [patch.x + PADDING * size, patch.centre()[1] + MIDDLE * size];
        for part in parts {
            at[0] += self.text(part.clone(), at, lettering) + SPACE * size;
        }
        true
    }
}
