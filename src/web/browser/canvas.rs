//! Keeps each canvas on the page showing its figure, with as little painting in one task as will do.

use super::painter::{CanvasPainter, cleared, fits, new_canvas, painted};
use super::window;
use crate::figures::Figure;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

const MAX_SCREEN_PIXELS: f64 = 16e6;
/// A figure with more panels than this is painted a few at a time.
const MOST_PANELS_AT_ONCE: usize = 36;

/// A figure on a canvas.
#[derive(Clone)]
pub struct Shown {
    pub figure: Rc<Figure>,
    /// Whether it is one frame of a drag. Then only what has changed is painted, which is quicker
    /// but can leave the edges of a patch a shade off until the drag ends.
    pub in_motion: bool,
}

/// The parts of a figure that stay still in a drag, on a canvas outside the document.
struct Backdrop {
    canvas: HtmlCanvasElement,
    figure: Figure,
}

/// A large figure that is being painted outside the document, to be copied to its canvas when whole.
struct Unfinished {
    canvas: HtmlCanvasElement,
    draft: HtmlCanvasElement,
    figure: Rc<Figure>,
    scale: f64,
    next_item: usize,
}

impl Drop for Unfinished {
    /// Returns the draft's memory without waiting for the garbage collector.
    fn drop(&mut self) {
        self.draft.set_width(0);
    }
}

thread_local! {
    static UNFINISHED: RefCell<Vec<Unfinished>> = const { RefCell::new(Vec::new()) };
    /// Each canvas that is to be painted, with what it is to show and what it showed.
    static DUE: RefCell<Vec<(HtmlCanvasElement, Shown, Option<Shown>)>> = const { RefCell::new(Vec::new()) };
    static BACKDROP: Cell<Option<Backdrop>> = const { Cell::new(None) };
}

/// Has a canvas show a figure at the next [`paint_due`].
pub fn show(canvas: &HtmlCanvasElement, shown: &Shown, before: Option<&Shown>) {
    DUE.with_borrow_mut(|due| due.push((canvas.clone(), shown.clone(), before.cloned())));
}

/// Paints at the screen's resolution each figure that its canvas does not have already. Large ones
/// are left to [`paint_more`].
pub fn paint_due() {
    for (canvas, Shown { figure, in_motion }, before) in DUE.take() {
        let scale = window()
            .device_pixel_ratio()
            .min((MAX_SCREEN_PIXELS / (figure.width * figure.height)).sqrt());
        let before = before.filter(|_| fits(&canvas, &figure, scale));
        if !in_motion && before.as_ref().is_some_and(|old| !old.in_motion && old.figure == figure) {
            continue;
        }
        UNFINISHED.with_borrow_mut(|all| all.retain(|old| old.canvas != canvas));
        let _ = match before {
            Some(before) if in_motion => paint_motion(&canvas, &figure, &before.figure, scale),
            _ => paint_whole(canvas, figure, scale),
        };
    }
}

/// Whether any canvas is still to get its figure.
pub fn is_behind() -> bool {
    !DUE.with_borrow(Vec::is_empty) || !UNFINISHED.with_borrow(Vec::is_empty)
}

/// Paints one more panel of a large figure. Gives `false` if there was none.
pub fn paint_more() -> bool {
    let Some(mut job) = UNFINISHED.with_borrow_mut(Vec::pop) else { return false };
    let Unfinished { canvas, draft, figure, scale, next_item } = &job;
    let next = CanvasPainter::on(draft, *scale)
        .map(|mut painter| figure.paint_from(*next_item, &mut painter, *scale));
    if let Ok(Some(next_item)) = next {
        job.next_item = next_item;
        UNFINISHED.with_borrow_mut(|all| all.push(job));
    } else {
        let _ = cleared(canvas, figure, *scale).and_then(|painter| painter.copy(draft, *scale));
    }
    true
}

fn paint_whole(canvas: HtmlCanvasElement, figure: Rc<Figure>, scale: f64) -> Result<(), JsValue> {
    BACKDROP.take();
    if figure.panels.len() <= MOST_PANELS_AT_ONCE {
        figure.paint(&mut cleared(&canvas, &figure, scale)?, scale);
    } else {
        let draft = new_canvas()?;
        cleared(&draft, &figure, scale)?;
        let job = Unfinished { canvas, draft, figure, scale, next_item: 0 };
        UNFINISHED.with_borrow_mut(|all| all.push(job));
    }
    Ok(())
}

/// Copies the backdrop to the canvas, and paints what moves over it.
fn paint_motion(
    canvas: &HtmlCanvasElement,
    figure: &Figure,
    before: &Figure,
    scale: f64,
) -> Result<(), JsValue> {
    let [still, moving] = figure.parted(before);
    let behind = match BACKDROP.take().filter(|old| fits(&old.canvas, figure, scale)) {
        Some(old)
            if still.repaint(&old.figure, &mut CanvasPainter::on(&old.canvas, scale)?, scale) =>
        {
            old.canvas
        }
        _ => painted(&still, scale)?,
    };
    let mut painter = CanvasPainter::on(canvas, scale)?;
    painter.copy(&behind, scale)?;
    painter.use_bevel_joins();
    moving.paint(&mut painter, scale);
    BACKDROP.set(Some(Backdrop { canvas: behind, figure: still }));
    Ok(())
}
