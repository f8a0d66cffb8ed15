//! The loop that keeps the document and the workers in step with the state.

use super::actions::summaries::{send_requests, show_progress};
use super::actions::{history, lessons, questions, storage};
use super::browser::dom::Mounted;
use super::browser::{by_id, canvas, focus, in_slices, listen, now, sleep, spawn, window};
use super::state::{App, end_drag, request_frame, set_page_state, with};
use super::{views, workers};
use std::cell::RefCell;

/// A frame that takes this many milliseconds to lay out is painted in a task of its own.
const LONG_LAYOUT: f64 = 20.0;

thread_local! {
    static PAGE: RefCell<Option<Mounted>> = const { RefCell::new(None) };
}

pub fn start() {
    with(|app| app.frames.draw = Some(draw));
    PAGE.set(by_id("page").map(|page| Mounted::inside(&page)));
    views::follow_system_theme();
    views::listen_for_menu_closing();
    listen(&window(), "resize", end_drag);
    draw();
}

fn draw() {
    let started = now();
    with(|app| (app.frames.requested, app.frames.delayed) = (false, false));
    lessons::start_study();
    draw_once();
    trace_backlog();
    if with(|app| !app.layout.is_measured()) {
        request_frame();
    }
    let cost = now() - started;
    if cost < LONG_LAYOUT || with(|app| app.layout.dragging) {
        return finish(cost);
    }
    set_page_state("working");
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
    set_page_state("working");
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
    set_page_state(state);
    if state != "working" {
        workers::start_spares();
    }
    history::record_later();
    storage::store_later();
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
    questions::follow_drag();
    send_requests();
    focus::kept_through(|| {
        PAGE.with_borrow_mut(|page| page.as_mut().map_or((), |page| page.show(nodes)))
    });
}
