//! The loop that keeps the document and the workers in step with the state.

use super::app::{App, with};
use super::browser::{by_id, document, in_slices, listen, now, sleep, spawn, window};
use super::dom::Mounted;
use super::workers::{self, Answered, Ask, Worker};
use super::{canvas, lessons, route, storage, views};
use crate::analysis::{Analysis, Reply, Request, RunId};
use crate::chain::Diagnostic;
use futures_channel::oneshot;
use std::cell::RefCell;
use wasm_bindgen::prelude::*;

/// Enough to keep a worker busy through a slow frame, and few enough to drop soon when outdated.
const REQUESTS_IN_FLIGHT: usize = 48;

/// While results stream in, the page is redrawn no more often than this, in milliseconds.
const STREAMING_PAUSE: f64 = 120.0;

/// A frame that takes this many milliseconds to lay out is painted in a task of its own.
const LONG_LAYOUT: f64 = 20.0;

/// Where the loop stands.
#[derive(Default)]
pub struct Frames {
    requested: bool,
    delayed: bool,
    /// Whether the last frame had every summary and contour that it wanted.
    complete: bool,
    /// Milliseconds that the last frame took.
    cost: f64,
    unanswered: usize,
    /// Whether contours that a figure put off are being traced.
    tracing: bool,
    waiting: Vec<oneshot::Sender<()>>,
}

thread_local! {
    static PAGE: RefCell<Option<Mounted>> = const { RefCell::new(None) };
}

pub fn start() {
    PAGE.set(by_id("page").map(|page| Mounted::inside(&page)));
    views::follow_system_theme();
    views::listen_for_menu_closing();
    listen(&window(), "resize", views::end_drag);
    draw();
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

/// What `build` makes once it has every summary that it asks for.
pub async fn settled<T>(mut build: impl FnMut(&Analysis) -> T) -> T {
    loop {
        if let Some(result) = with(|app| app.analysis.complete(&mut build)) {
            return result;
        }
        send_requests();
        drawn().await;
    }
}

fn set_state(state: &str) {
    if let Some(body) = document().body() {
        let _ = body.set_attribute("data-state", state);
    }
}

/// Draws at the next opportunity.
pub fn request_frame() {
    if with(|app| std::mem::replace(&mut app.frames.requested, true)) {
        return;
    }
    set_state("working");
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

/// Draws what has come: at once, unless more answers are on their way.
fn show_progress() {
    if with(|app| app.frames.unanswered == 0) {
        request_frame();
    } else {
        request_frame_soon();
    }
}

fn draw() {
    let started = now();
    with(|app| (app.frames.requested, app.frames.delayed) = (false, false));
    lessons::keep_up();
    draw_once();
    trace_backlog();
    if with(|app| !app.layout.is_measured()) {
        request_frame();
    }
    let cost = now() - started;
    if cost < LONG_LAYOUT || with(|app| app.layout.dragging) {
        return finish(cost);
    }
    set_state("working");
    spawn(async move {
        sleep(0.0).await;
        finish(cost);
    });
}

/// Traces the contours that the frame went without, and then draws again.
fn trace_backlog() {
    let is_due = |app: &mut App| {
        app.layout.cache.get_mut().is_behind() && !std::mem::replace(&mut app.frames.tracing, true)
    };
    if with(is_due) {
        spawn(async {
            in_slices(|| with(|app| app.layout.cache.get_mut().catch_up())).await;
            with(|app| app.frames.tracing = false);
            show_progress();
        });
    }
}

/// Paints the figures of a frame that has taken `cost` milliseconds so far.
fn finish(cost: f64) {
    let started = now() - cost;
    canvas::paint_due();
    if !canvas::is_behind() {
        return conclude(now() - started);
    }
    set_state("working");
    spawn(async move {
        in_slices(canvas::paint_more).await;
        conclude(now() - started);
    });
}

/// Sets the state after a frame that took `cost` milliseconds.
fn conclude(cost: f64) {
    let state = with(|app| {
        app.frames.cost = cost;
        app.frames.waiting.drain(..).for_each(|waiter| waiter.send(()).unwrap_or_default());
        match app.analysis.entries() {
            _ if !app.frames.complete || app.has_work() || canvas::is_behind() => "working",
            [] if !app.route.view.stands_alone() => "empty",
            _ => "ready",
        }
    });
    set_state(state);
    if state != "working" {
        workers::warm_up();
    }
    route::record_later();
    storage::keep_later();
}

/// Lays out the page and its figures, and patches the document to match.
fn draw_once() {
    let mut nodes = Vec::new();
    with(|app| {
        app.layout.measure((app.route.view.clone(), app.analysis.entries().is_empty()));
        app.route.query = app.query();
        app.analysis.forget_wants();
        let has_summaries = app.analysis.complete(|_| nodes = views::page(app)).is_some();
        app.frames.complete = has_summaries && !app.layout.cache.get_mut().is_behind();
    });
    send_requests();
    PAGE.with_borrow_mut(|page| page.as_mut().map(|page| page.show(nodes)));
}

fn send_requests() {
    for request in with(|app| app.analysis.take_requests(REQUESTS_IN_FLIGHT)) {
        let Request { run, generation, query, .. } = request;
        let Some(worker) = with(|app| app.workers.get(&run).cloned()) else { continue };
        let reply = worker.call(Ask(request));
        with(|app| app.frames.unanswered += 1);
        let as_reply =
            move |answered: Answered| Reply { run, generation, query, answer: answered.into() };
        spawn(async move { take_reply(run, &worker, reply.await.map(as_reply)) });
    }
}

fn take_reply(run: RunId, worker: &Worker, reply: Result<Reply, Diagnostic>) {
    with(|app| {
        app.frames.unanswered -= 1;
        match reply {
            Ok(reply) => app.analysis.accept(reply),
            Err(failure) if app.workers.get(&run) == Some(worker) => app.lose_worker(run, &failure),
            Err(_) => {}
        }
    });
    send_requests();
    show_progress();
}

impl App {
    fn has_work(&self) -> bool {
        self.tasks > 0 || self.intake.is_busy() || self.frames.requested
    }

    /// Whether neither the page nor its workers have anything to do.
    pub fn is_idle(&self) -> bool {
        !self.has_work() && self.frames.unanswered == 0
    }
}
