//! Paints a figure's display list through plotters-canvas.
//!
//! plotters has whole-number coordinates, so everything is drawn [`FINENESS`] times too large on a
//! context that is scaled down again. Clips and dashes, which it lacks, are set on that context.

use super::browser::{document, window};
use crate::figures::{Colour, Figure, Painter, Rect};
use js_sys::Array;
use plotters_backend::{BackendColor, BackendCoord, BackendStyle, DrawingBackend};
use plotters_canvas::CanvasBackend;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use wasm_bindgen::prelude::*;
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement};

const FINENESS: f64 = 64.0;
/// Browsers refuse larger canvases.
pub const MAX_SIDE: f64 = 16_000.0;
const MAX_SCREEN_PIXELS: f64 = 16e6;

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

thread_local! {
    /// Each canvas that is to be painted, with what it is to show and what it showed.
    static DUE: RefCell<Vec<(HtmlCanvasElement, Shown, Option<Shown>)>> = const { RefCell::new(Vec::new()) };
    static BACKDROP: Cell<Option<Backdrop>> = const { Cell::new(None) };
}

/// Has a canvas show a figure at the next [`paint_due`].
pub fn show(canvas: &HtmlCanvasElement, shown: &Shown, before: Option<&Shown>) {
    DUE.with_borrow_mut(|due| due.push((canvas.clone(), shown.clone(), before.cloned())));
}

/// Paints at the screen's resolution each figure that its canvas does not have already.
pub fn paint_due() {
    for (canvas, Shown { figure, in_motion }, before) in DUE.take() {
        let scale = window()
            .device_pixel_ratio()
            .min((MAX_SCREEN_PIXELS / (figure.width * figure.height)).sqrt());
        let _ = match before.filter(|_| fits(&canvas, &figure, scale)) {
            Some(before) if in_motion => paint_motion(&canvas, &figure, &before.figure, scale),
            Some(before) if !before.in_motion && before.figure == figure => Ok(()),
            _ => {
                BACKDROP.take();
                paint(&canvas, &figure, scale)
            }
        };
    }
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
    let [width, height] =
        [behind.width(), behind.height()].map(|side| f64::from(side) * FINENESS / scale);
    painter.context.set_image_smoothing_enabled(false);
    painter
        .context
        .draw_image_with_html_canvas_element_and_dw_and_dh(&behind, 0.0, 0.0, width, height)?;
    // On smooth curves this looks the same as round joins, and is painted sooner.
    painter.context.set_line_join("bevel");
    moving.paint(&mut painter, scale);
    BACKDROP.set(Some(Backdrop { canvas: behind, figure: still }));
    Ok(())
}

fn fits(canvas: &HtmlCanvasElement, figure: &Figure, scale: f64) -> bool {
    (canvas.width(), canvas.height()) == (pixels(figure.width, scale), pixels(figure.height, scale))
}

/// A new canvas, outside the document, with a figure at `scale` pixels to its unit.
pub fn painted(figure: &Figure, scale: f64) -> Result<HtmlCanvasElement, JsValue> {
    let canvas = document().create_element("canvas")?.unchecked_into();
    paint(&canvas, figure, scale).map(|()| canvas)
}

fn pixels(length: f64, scale: f64) -> u32 {
    (length * scale).round() as u32
}

fn paint(canvas: &HtmlCanvasElement, figure: &Figure, scale: f64) -> Result<(), JsValue> {
    if !fits(canvas, figure, scale) {
        canvas.set_width(pixels(figure.width, scale));
        canvas.set_height(pixels(figure.height, scale));
    }
    let mut painter = CanvasPainter::on(canvas, scale)?;
    painter.context.set_fill_style_str(&figure.background.hex());
    painter.context.fill_rect(
        0.0,
        0.0,
        (figure.width + 2.0) * FINENESS,
        (figure.height + 2.0) * FINENESS,
    );
    figure.paint(&mut painter, scale);
    Ok(())
}

struct CanvasPainter {
    backend: CanvasBackend,
    context: CanvasRenderingContext2d,
    clipped: bool,
}

impl CanvasPainter {
    fn on(canvas: &HtmlCanvasElement, scale: f64) -> Result<Self, JsValue> {
        let context: CanvasRenderingContext2d =
            canvas.get_context("2d")?.ok_or("no canvas")?.unchecked_into();
        let backend = CanvasBackend::with_canvas_object(canvas.clone()).ok_or("no canvas")?;
        context.set_transform(scale / FINENESS, 0.0, 0.0, scale / FINENESS, 0.0, 0.0)?;
        context.set_line_join("round");
        Ok(Self { backend, context, clipped: false })
    }
}

impl Drop for CanvasPainter {
    fn drop(&mut self) {
        self.clip(None);
    }
}

struct Ink {
    colour: Colour,
    width: f64,
}

impl BackendStyle for Ink {
    fn color(&self) -> BackendColor {
        let Colour { red, green, blue, alpha } = self.colour;
        BackendColor { alpha, rgb: (red, green, blue) }
    }

    fn stroke_width(&self) -> u32 {
        pixels(self.width, FINENESS)
    }
}

fn fine(points: &[[f64; 2]]) -> impl Iterator<Item = BackendCoord> {
    points.iter().map(|[x, y]| ((x * FINENESS) as i32, (y * FINENESS) as i32))
}

impl Painter for CanvasPainter {
    fn fill(&mut self, polygon: &[[f64; 2]], colour: Colour) {
        let _ = self.backend.fill_polygon(fine(polygon), &Ink { colour, width: 0.0 });
    }

    fn stroke(&mut self, line: &[[f64; 2]], colour: Colour, width: f64, dash: &[f64]) {
        if !dash.is_empty() {
            let _ = self.context.set_line_dash(
                &dash.iter().map(|length| JsValue::from(length * FINENESS)).collect::<Array>(),
            );
        }
        let _ = self.backend.draw_path(fine(line), &Ink { colour, width });
        if !dash.is_empty() {
            let _ = self.context.set_line_dash(&Array::new());
        }
    }

    fn clip(&mut self, to: Option<Rect>) {
        if std::mem::replace(&mut self.clipped, to.is_some()) {
            self.context.restore();
        }
        if let Some(Rect { x, y, width, height }) = to {
            self.context.save();
            self.context.begin_path();
            self.context.rect(x * FINENESS, y * FINENESS, width * FINENESS, height * FINENESS);
            self.context.clip();
        }
    }
}
