//! Sheared coordinates, in which a correlated density is round.

use crate::chain::Bounds;
use serde::{Deserialize, Serialize};

/// Coordinates (u, v): u is the *base* parameter, and v is the *dependent* one less its trend with
/// u. The shear keeps areas, so a density has the same value in both systems.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Frame {
    /// Whether the base parameter is y.
    pub swapped: bool,
    /// The trend of the dependent parameter with the base.
    pub slope: f64,
    /// The value of u at which the trend is 0.
    pub pivot: f64,
    /// The active bounds on x and on y.
    pub walls: [Bounds; 2],
}

impl Frame {
    /// Reorders an (x, y) pair to (base, dependent), or back.
    pub fn ordered<T>(&self, [first, second]: [T; 2]) -> [T; 2] {
        if self.swapped { [second, first] } else { [first, second] }
    }

    pub fn sheared(&self, point: [f64; 2]) -> [f64; 2] {
        let [u, dependent] = self.ordered(point);
        [u, dependent - self.slope * (u - self.pivot)]
    }

    pub fn unsheared(&self, [u, v]: [f64; 2]) -> [f64; 2] {
        self.ordered([u, v + self.slope * (u - self.pivot)])
    }

    /// The share of a cell that lies within the dependent parameter's walls.
    pub fn share_inside(&self, u: (f64, f64), v: (f64, f64)) -> f64 {
        let walls = &self.walls[usize::from(!self.swapped)];
        if self.slope == 0.0 || (walls.lower.is_none() && walls.upper.is_none()) {
            return 1.0;
        }
        let centre = (v.0 + v.1) / 2.0 + self.slope * ((u.0 + u.1) / 2.0 - self.pivot);
        let span = (v.1 - v.0).max(self.slope.abs() * (u.1 - u.0));
        let below = |wall: f64| (0.5 + (wall - centre) / span).clamp(0.0, 1.0);
        walls.upper.map_or(1.0, below) - walls.lower.map_or(0.0, below)
    }
}
