//! Figures, each laid out once.
//!
//! A [`Figure`] is a display list of paths and glyph outlines. The page paints it on a canvas and
//! [`export`](crate::export) writes it as SVG or PDF, so all three look the same. Simple figures
//! are a [`Chart`]; others draw on a [`Sheet`].

mod axis;
mod bands;
mod cache;
pub(crate) mod catalogue;
mod chart;
mod curves;
mod density;
mod display;
mod evidence;
mod frame;
mod geometry;
mod ids;
mod layer;
mod legend;
mod marks;
mod overlay;
mod pair;
mod panel;
mod plane;
mod points;
mod quantity;
mod repaint;
mod row;
mod scatter;
mod scene;
mod sheet;
mod style;
mod tags;
mod ticks;
mod titles;
mod triangle;
mod whisker;

pub use crate::tables::{Cell, Table, headline, verdict};
pub use axis::{PanelRegion, Scale};
pub use cache::Cache;
pub use chart::{Axis, Chart, ChartPanel};
pub use display::{Figure, Item, Painter, Text};
pub use frame::Side;
pub use geometry::{Point, Rect};
pub use ids::{FigureId, TableId, draw, tabulate};
pub use layer::{colour_of, dataset_colour};
pub use legend::{LegendEntry, Swatch};
pub use marks::Mark;
#[cfg(target_arch = "wasm32")]
pub(crate) use points::point_colour;
pub use sheet::{Align, Lettering, Sheet};
pub use style::{Colour, Dash, Pen, Style, Theme, model_colour};
pub use ticks::{Notation, Room, Tick, Ticks};

/// The subset of TeX that labels use: typeset, as plain text and as safe LaTeX.
pub mod tex {
    pub use crate::tex::*;
}
