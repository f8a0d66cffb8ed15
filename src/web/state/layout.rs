//! What the page remembers about its own look, which is no part of the analysis.

use super::{View, update};
use crate::figures::{Cache, Theme};
use crate::web::browser::{by_id, window};
use std::cell::RefCell;
use std::collections::BTreeSet;
use web_sys::Event;

/// The id of the element whose width figures may fill.
pub const WIDTH_PROBE: &str = "gauge";

pub struct Layout {
    pub theme: Theme,
    /// The width that figures may fill, in CSS pixels.
    pub width: f64,
    /// The height of the window.
    pub height: f64,
    /// The lesson on show and whether there are no runs, which decide how the page is laid out.
    arrangement: Option<(Option<View>, bool)>,
    measured: bool,
    /// The ids of the disclosures that are open.
    open: BTreeSet<String>,
    /// The id of the menu that is open over the page.
    pub menu: Option<String>,
    /// Whether exported figures are one journal column wide, rather than two, once the user has said.
    pub one_column: Option<bool>,
    /// The text that was last copied to the clipboard.
    pub copied: String,
    /// The width of exported PNGs, in pixels.
    pub png_width: f64,
    /// What the runs are searched for.
    pub search: String,
    /// The place, among the grid's tables, of the one on show.
    pub grid: usize,
    /// Whether a prior slider is being dragged.
    pub dragging: bool,
    pub cache: RefCell<Cache>,
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            theme: Theme::Light,
            width: 800.0,
            height: 0.0,
            arrangement: Some((None, true)),
            measured: true,
            open: BTreeSet::new(),
            menu: None,
            one_column: None,
            copied: String::new(),
            png_width: 2400.0,
            search: String::new(),
            grid: 0,
            dragging: false,
            cache: RefCell::default(),
        }
    }
}

/// Draws the figures finely again after a drag.
pub fn end_drag(_: &Event) {
    update(|app| app.layout.dragging = false);
}

impl Layout {
    pub fn is_open(&self, id: &str) -> bool {
        self.open.contains(id) || self.menu.as_deref() == Some(id)
    }

    /// Opens or closes a disclosure. Only one menu is open at a time.
    pub fn toggle(&mut self, id: &str, is_menu: bool) {
        if is_menu {
            self.menu = (!self.is_open(id)).then(|| id.to_owned());
        } else if !self.open.remove(id) {
            self.open.insert(id.to_owned());
        }
    }

    /// Measures the room for figures as the last frame left it, which costs no layout. If this frame
    /// lays the page out anew, the room is not known until the next.
    pub fn measure(&mut self, (view, empty): (View, bool)) {
        let arrangement = Some((view.stands_alone().then_some(view), empty));
        self.measured = arrangement == self.arrangement;
        self.arrangement = arrangement;
        // The slider has just moved, so measuring now would cost a layout.
        if self.dragging && self.measured {
            return;
        }
        let width = by_id(WIDTH_PROBE).map(|probe| f64::from(probe.client_width()));
        self.width = width.filter(|width| *width > 0.0).unwrap_or(self.width);
        // A phone's address bar comes and goes with scrolling, which must not resize the figures.
        let height = window().inner_height().ok().and_then(|height| height.as_f64());
        self.height =
            height.filter(|height| (height - self.height).abs() > 120.0).unwrap_or(self.height);
    }

    /// Whether [`Self::width`] belongs to the page as it is now laid out.
    pub fn is_measured(&self) -> bool {
        self.measured
    }
}
