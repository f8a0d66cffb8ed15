//! Paints a figure's display list through plotters-canvas.
//!
//! plotters has whole-number coordinates, so everything is drawn [`FINENESS`] times too large on a
//! context that is scaled down again. Clips and dashes, which it lacks, are set on that context.

use super::document;
use crate::figures::{Colour, Figure, Painter, Rect};
use js_sys::Array;
use plotters_backend::{BackendColor, BackendCoord, BackendStyle, DrawingBackend};
use plotters_canvas::CanvasBackend;
use wasm_bindgen::prelude::*;
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement};

const FINENESS: f64 = 64.0;
/// Browsers refuse larger canvases.
pub const MAX_SIDE: f64 = 16_000.0;

/// Whether a canvas has the size of a figure at `scale` pixels to its unit.
pub fn fits(canvas: &HtmlCanvasElement, figure: &Figure, scale: f64) -> bool {
    (canvas.width(), canvas.height()) == (pixels(figure.width, scale), pixels(figure.height, scale))
}

/// A new canvas, outside the document, with a figure at `scale` pixels to its unit.
pub fn painted(figure: &Figure, scale: f64) -> Result<HtmlCanvasElement, JsValue> {
    let canvas = new_canvas()?;
    figure.paint(&mut cleared(&canvas, figure, scale)?, scale);
    Ok(canvas)
}

pub fn new_canvas() -> Result<HtmlCanvasElement, JsValue> {
    Ok(document().create_element("canvas")?.unchecked_into())
}

fn pixels(length: f64, scale: f64) -> u32 {
    (length * scale).round() as u32
}

/// Gives a canvas the size and the background of a figure.
pub fn cleared(
    canvas: &HtmlCanvasElement,
    figure: &Figure,
    scale: f64,
) -> Result<CanvasPainter, JsValue> {
    if !fits(canvas, figure, scale) {
        canvas.set_width(pixels(figure.width, scale));
        canvas.set_height(pixels(figure.height, scale));
    }
    let painter = CanvasPainter::on(canvas, scale)?;
    painter.context.set_fill_style_str(&figure.background.hex());
    painter.context.fill_rect(
        0.0,
        0.0,
        (figure.width + 2.0) * FINENESS,
        (figure.height + 2.0) * FINENESS,
    );
    Ok(painter)
}

/// A canvas, ready to be painted on.
pub struct CanvasPainter {
    backend: CanvasBackend,
    context: CanvasRenderingContext2d,
    clipped: bool,
}

impl CanvasPainter {
    pub fn on(canvas: &HtmlCanvasElement, scale: f64) -> Result<Self, JsValue> {
        let context: CanvasRenderingContext2d =
            canvas.get_context("2d")?.ok_or("no canvas")?.unchecked_into();
        let backend = CanvasBackend::with_canvas_object(canvas.clone()).ok_or("no canvas")?;
        context.set_transform(scale / FINENESS, 0.0, 0.0, scale / FINENESS, 0.0, 0.0)?;
        context.set_line_join("round");
        Ok(Self { backend, context, clipped: false })
    }

    /// Joins lines more cheaply, which on smooth curves looks the same.
    pub fn use_bevel_joins(&self) {
        self.context.set_line_join("bevel");
    }

    /// Covers the canvas with another of the same size, pixel for pixel.
    pub fn copy(&self, from: &HtmlCanvasElement, scale: f64) -> Result<(), JsValue> {
        let [width, height] =
            [from.width(), from.height()].map(|side| f64::from(side) * FINENESS / scale);
        self.context.set_image_smoothing_enabled(false);
        self.context
            .draw_image_with_html_canvas_element_and_dw_and_dh(from, 0.0, 0.0, width, height)
    }
}

impl Drop for CanvasPainter {
    fn drop(&mut self) {
        self.clip(None);
    }
}

struct Pen {
    colour: Colour,
    width: f64,
}

impl BackendStyle for Pen {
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
        let _ = self.backend.fill_polygon(fine(polygon), &Pen { colour, width: 0.0 });
    }

    fn stroke(&mut self, line: &[[f64; 2]], colour: Colour, width: f64, dash: &[f64]) {
        if !dash.is_empty() {
            let _ = self.context.set_line_dash(
                &dash.iter().map(|length| JsValue::from(length * FINENESS)).collect::<Array>(),
            );
        }
        let _ = self.backend.draw_path(fine(line), &Pen { colour, width });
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
