//! Figures and tables, each laid out once.
//!
//! A [`Figure`] is a display list of paths and glyph outlines. The page paints it on a canvas and
//! [`export`](crate::export) writes it as SVG or PDF, so all three look the same. Simple figures
//! are a [`Chart`]; others draw on a [`Sheet`].

mod axis;
mod cache;
mod catalogue;
mod chart;
mod constraints;
mod density;
mod display;
mod evidence;
mod frame;
mod geometry;
mod headline;
mod layer;
mod legend;
mod marks;
mod panel;
mod plane;
mod ranges;
mod remarks;
mod repaint;
mod scene;
mod sheet;
mod style;
mod table;
mod tags;
mod tension;
pub mod tex;
mod ticks;
mod triangle;
mod whisker;
mod wording;

pub use axis::{PanelRegion, Scale};
pub use cache::Cache;
pub use catalogue::{FigureId, TableId, draw, tabulate};
pub use chart::{Axis, Chart, ChartPanel};
pub use display::{Figure, Item, Painter, Text};
pub use evidence::verdict;
pub use frame::Side;
pub use geometry::{Point, Rect};
pub use headline::headline;
pub use layer::{colour_of, dataset_colour};
pub use legend::{LegendEntry, Swatch};
pub use marks::Mark;
pub use sheet::{Align, Lettering, Sheet};
pub use style::{Colour, Dash, Pen, Style, Theme, model_colour};
pub use table::{Cell, Table};
pub use ticks::{Notation, Room, Tick, Ticks};
