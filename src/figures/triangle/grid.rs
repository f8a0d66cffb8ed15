//! Where a triangle's panels lie, and how large its type is.
//!
//! This depends on the width and the settings alone, never on the data, so that nothing moves as
//! panels arrive or a prior changes.

use crate::figures::frame::LABEL_GAP;
use crate::figures::geometry::Rect;
use crate::figures::style::Style;
use crate::figures::ticks::Room;
use crate::figures::titles::TITLE_LINE;

/// The room for a tick label that lies across its axis, in its own ems: enough for "0.0225".
pub(super) const TICK_ROOM: f64 = 2.85;
/// The room for an axis label that lies across its axis, in its own ems.
const NAME_ROOM: f64 = 5.0;
/// Type under this share of the style's size is not worth drawing.
const LEGIBLE: f64 = 0.4;

#[derive(Debug, Clone, Copy)]
pub(super) struct Grid {
    pub count: usize,
    /// The top left corner of the first panel.
    pub left: f64,
    pub top: f64,
    /// The side of a panel, and the space between panels.
    pub side: f64,
    pub gap: f64,
    /// The size of axis labels, and whether they lie across their axes for want of room.
    pub name_size: f64,
    pub names_turned: bool,
    /// The size of tick marks and labels, whether there are labels, and whether those below are turned.
    pub tick_size: f64,
    pub numbered: bool,
    pub ticks_turned: bool,
    /// The size of titles, and how many lines each has; none if there are no titles.
    pub title_size: f64,
    pub title_lines: usize,
    /// Whether a title's first line is the parameter's label alone.
    pub title_heading: bool,
}

impl Grid {
    /// `count` panels a side, under titles of `values` constraints. A `square` one is also
    /// labelled on the right.
    pub fn new(style: &Style, count: usize, values: usize, square: bool) -> Self {
        let em = style.font_size;
        let rough = ((style.width - 3.5 * em) / count as f64).clamp(0.1 * em, 24.0 * em);
        let name_size = (0.42 * em + rough / 13.0).min(em).min(0.62 * rough);
        let tick_size = (0.8 * name_size).min(rough / 3.9);
        let mut grid = Grid {
            count,
            left: 0.0,
            top: 0.0,
            side: 0.0,
            gap: (0.035 * rough).min(0.4 * em).round(),
            name_size,
            names_turned: rough < 4.2 * name_size,
            tick_size,
            numbered: tick_size >= LEGIBLE * em,
            ticks_turned: false,
            title_size: 0.0,
            title_lines: 0,
            title_heading: false,
        };
        let left = grid.margin(true);
        let right = if square { left } else { 0.4 * em };
        let pitch = ((style.width - left - right - 1.0 + grid.gap) / count as f64)
            .clamp(0.1 * em, 24.0 * em);
        // Whole pixels keep frames sharp, where they do not waste too much of the width.
        let pitch = if pitch > 40.0 { pitch.floor() } else { pitch };
        grid.side = pitch - grid.gap;
        let spare = style.width - left - right - grid.extent();
        grid.left = (left + spare / 2.0).floor() + 0.5;
        grid.ticks_turned = grid.side < 7.6 * tick_size;
        grid.title_size = (0.92 * name_size).min(grid.side / 6.6);
        if values > 0 && grid.title_size >= LEGIBLE * em {
            grid.title_heading = values > 1 || grid.side < 12.5 * grid.title_size;
            grid.title_lines = values + usize::from(grid.title_heading);
        }
        grid
    }

    /// The same grid with its titles starting at `y`.
    pub fn starting_at(self, y: f64) -> Self {
        Grid { top: (y + self.title_height()).ceil() + 0.5, ..self }
    }

    pub fn title_height(&self) -> f64 {
        (self.title_lines as f64 * TITLE_LINE + 0.2) * self.title_size
    }

    /// The side of the whole grid.
    pub fn extent(&self) -> f64 {
        self.count as f64 * (self.side + self.gap) - self.gap
    }

    pub fn panel(&self, row: usize, column: usize) -> Rect {
        let [x, y] = [column, row].map(|index| index as f64 * (self.side + self.gap));
        Rect { x: self.left + x, y: self.top + y, width: self.side, height: self.side }
    }

    /// The room outside the grid for tick labels, which lie `across` their axis or along it.
    pub fn tick_depth(&self, across: bool) -> f64 {
        let depth = if across { TICK_ROOM } else { 0.85 };
        if self.numbered { (LABEL_GAP + depth) * self.tick_size } else { 0.0 }
    }

    /// The length that an axis label may have.
    pub fn name_room(&self) -> f64 {
        if self.names_turned {
            NAME_ROOM * self.name_size
        } else {
            self.side - 0.2 * self.name_size
        }
    }

    /// The room outside the grid for tick labels and axis labels together.
    pub fn margin(&self, ticks_across: bool) -> f64 {
        let name = if self.names_turned { NAME_ROOM + 0.7 } else { 2.0 };
        self.tick_depth(ticks_across) + name * self.name_size
    }

    /// The room for tick labels of `size`, given how far the labels of the panel before stay from
    /// its end. Those of neighbouring panels stay apart.
    pub fn room(&self, size: f64, along: bool, clearance: f64) -> Room {
        let apart = if along { 0.75 } else { 0.2 } * self.tick_size;
        let start = (self.gap + clearance - apart).min(if along { 0.9 } else { 0.45 } * size);
        Room { length: self.side, size, along, overhang: [start, self.gap / 2.0] }
    }

    /// The width that is free at the top right, from the top of the titles down to `bottom`.
    pub fn free_width(&self, bottom: f64) -> f64 {
        let reaches = |index: &usize| self.panel(*index, *index).y - self.title_height() < bottom;
        let last = (0..self.count).take_while(reaches).last().unwrap_or(0);
        self.left + self.extent() - self.panel(last, last).right()
    }
}
