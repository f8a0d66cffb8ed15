//! When the page is drawn.

use super::{App, with};
use crate::web::browser::{document, sleep, spawn, window};
use futures_channel::oneshot;
use wasm_bindgen::prelude::*;

/// While results stream in, the page is redrawn no more often than this, in milliseconds.
const STREAMING_PAUSE: f64 = 120.0;

/// Where drawing stands.
#[derive(Default)]
pub struct Frames {
    /// Draws a frame. It is set at start-up, so that the state need not know the views.
    pub draw: Option<fn()>,
    pub requested: bool,
    pub delayed: bool,
    /// Whether the last frame had every summary and contour that it wanted.
    pub complete: bool,
    /// Milliseconds that the last frame took.
    pub cost: f64,
    pub unanswered: usize,
    /// Whether contours that a figure put off are being traced.
    pub tracing: bool,
    pub waiting: Vec<oneshot::Sender<()>>,
}

/// Waits until the page has next been drawn.
pub async fn drawn() {
    let (sender, receiver) = oneshot::channel();
    with(|app| app.frames.waiting.push(sender));
    let _ = receiver.await;
}

/// Waits until nothing on screen is still to come.
pub async fn idle() {
    while document().body().and_then(|body| body.get_attribute("data-state")).as_deref()
        == Some("working")
    {
        drawn().await;
    }
}

/// Tells style sheets and scripts whether the page is `empty`, `working` or `ready`.
pub fn set_page_state(state: &str) {
    if let Some(body) = document().body() {
        let _ = body.set_attribute("data-state", state);
    }
}

/// Draws at the next opportunity.
pub fn request_frame() {
    let Some(draw) = with(|app| app.frames.draw) else { return };
    if with(|app| std::mem::replace(&mut app.frames.requested, true)) {
        return;
    }
    set_page_state("working");
    // A drag keeps step with the screen. Anything else is drawn in a task apart from the browser's
    // layout, so that neither is long, and also in a hidden tab, which gets no animation frames.
    let draw = Closure::once_into_js(draw);
    let _ = match with(|app| app.layout.dragging) && !document().hidden() {
        true => window().request_animation_frame(draw.unchecked_ref()),
        false => window().set_timeout_with_callback(draw.unchecked_ref()),
    };
}

/// Draws after a pause that leaves most of the time to other work.
pub fn request_frame_soon() {
    if with(|app| std::mem::replace(&mut app.frames.delayed, true)) {
        return;
    }
    spawn(async {
        sleep(STREAMING_PAUSE.max(4.0 * with(|app| app.frames.cost))).await;
        if with(|app| app.frames.delayed) {
            request_frame();
        }
    });
}

impl App {
    pub fn has_work(&self) -> bool {
        self.tasks > 0 || self.intake.is_busy() || self.frames.requested
    }

    /// Whether neither the page nor its workers have anything to do.
    pub fn is_idle(&self) -> bool {
        !self.has_work() && self.frames.unanswered == 0
    }
}
