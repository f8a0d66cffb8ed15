//! The page's state, and the loop that keeps the document and the workers in step with it.

use super::browser::{by_id, document, listen, now, sleep, spawn, window};
use super::dom::Mounted;
use super::intake::Intake;
use super::lessons::{self, Lessons};
use super::route::{self, Route};
use super::sharing::Sharing;
use super::storage::{self, Storage};
use super::views::{self, Layout};
use super::workers::{Answered, Ask, Worker};
use crate::analysis::{Analysis, Reply, Request, RunId};
use crate::chain::Diagnostic;
use futures_channel::oneshot;
use std::cell::RefCell;
use vecmap::VecMap;
use wasm_bindgen::prelude::*;

/// Enough to keep a worker busy through a slow frame, and few enough to drop soon when outdated.
const REQUESTS_IN_FLIGHT: usize = 48;
/// While results stream in, the page is redrawn no more often than this, in milliseconds.
const STREAMING_PAUSE: f64 = 120.0;

/// Everything that the page knows.
#[derive(Default)]
pub struct App {
    pub analysis: Analysis,
    /// The worker that holds each run's samples.
    pub workers: VecMap<RunId, Worker>,
    pub intake: Intake,
    pub route: Route,
    pub sharing: Sharing,
    pub storage: Storage,
    pub layout: Layout,
    pub lessons: Lessons,
    /// Messages about the page's own work, such as a failed export.
    pub notices: Vec<Diagnostic>,
    /// How many [`Task`]s are under way.
    tasks: usize,
    frames: Frames,
}

#[derive(Default)]
struct Frames {
    requested: bool,
    delayed: bool,
    /// Milliseconds that the last frame took.
    cost: f64,
    unanswered: usize,
    waiting: Vec<oneshot::Sender<()>>,
}

thread_local! {
    static APP: RefCell<App> = RefCell::default();
    static PAGE: RefCell<Option<Mounted>> = const { RefCell::new(None) };
}

/// Uses the state without redrawing.
pub fn with<T>(use_state: impl FnOnce(&mut App) -> T) -> T {
    APP.with_borrow_mut(use_state)
}

/// Changes the state, and redraws at the next frame.
pub fn update<T>(change: impl FnOnce(&mut App) -> T) -> T {
    let result = with(change);
    request_frame();
    result
}

/// Changes the state, and redraws soon. For changes that come in streams.
pub fn update_soon(change: impl FnOnce(&mut App)) {
    with(change);
    if let Some(cost) =
        with(|app| (!std::mem::replace(&mut app.frames.delayed, true)).then_some(app.frames.cost))
    {
        spawn(async move {
            sleep(STREAMING_PAUSE.max(4.0 * cost)).await;
            if with(|app| app.frames.delayed) {
                request_frame();
            }
        });
    }
}

/// Tells the user about something that failed.
pub fn notify(diagnostic: Diagnostic) {
    update(|app| {
        app.notices.retain(|old| *old != diagnostic);
        app.notices.push(diagnostic);
    });
}

/// Keeps the page in the state `working` for as long as it lives.
pub struct Task(());

impl Task {
    pub fn begin() -> Self {
        update(|app| app.tasks += 1);
        Self(())
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        update(|app| app.tasks -= 1);
    }
}

/// Does work in the background as a [`Task`], and tells the user if it fails.
pub fn perform(work: impl Future<Output = Result<(), Diagnostic>> + 'static) {
    let task = Task::begin();
    spawn(async {
        if let Err(failure) = work.await {
            notify(failure);
        }
        drop(task);
    });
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

pub fn start() {
    PAGE.set(by_id("page").map(|page| Mounted::inside(&page)));
    with(|app| app.layout.follow_system_theme());
    views::listen_for_menu_closing();
    listen(&window(), "resize", |_| request_frame());
    if let Some(query) = views::dark_scheme() {
        listen(&query, "change", |_| update(|app| app.layout.follow_system_theme()));
    }
    draw();
}

fn set_state(state: &str) {
    if let Some(body) = document().body() {
        let _ = body.set_attribute("data-state", state);
    }
}

fn request_frame() {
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

fn draw() {
    let started = now();
    with(|app| (app.frames.requested, app.frames.delayed) = (false, false));
    lessons::keep_up();
    let complete = draw_once();
    if with(|app| !app.layout.is_measured()) {
        request_frame();
    }
    let state = with(|app| {
        app.frames.cost = now() - started;
        app.frames.waiting.drain(..).for_each(|waiter| waiter.send(()).unwrap_or_default());
        match app.analysis.entries() {
            _ if !complete || app.has_work() => "working",
            [] if !app.route.view.stands_alone() => "empty",
            _ => "ready",
        }
    });
    set_state(state);
    route::record_later();
    storage::keep_later();
}

/// Draws the page, and says whether it had every summary that it wanted.
fn draw_once() -> bool {
    let mut nodes = Vec::new();
    let complete = with(|app| {
        app.layout.measure((app.route.view.clone(), app.analysis.entries().is_empty()));
        app.route.query = app.query();
        app.analysis.forget_wants();
        app.analysis.complete(|_| nodes = views::page(app)).is_some()
    });
    send_requests();
    PAGE.with_borrow_mut(|page| page.as_mut().map(|page| page.show(nodes)));
    complete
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
    update_soon(|app| {
        app.frames.unanswered -= 1;
        match reply {
            Ok(reply) => app.analysis.accept(reply),
            Err(failure) if app.workers.get(&run) == Some(worker) => app.lose_worker(run, &failure),
            Err(_) => {}
        }
    });
    send_requests();
    if with(|app| app.frames.unanswered == 0) {
        request_frame();
    }
}

impl App {
    fn has_work(&self) -> bool {
        self.tasks > 0 || self.intake.is_busy() || self.frames.requested
    }

    /// Whether neither the page nor its workers have anything to do.
    pub fn is_idle(&self) -> bool {
        !self.has_work() && self.frames.unanswered == 0
    }

    /// Removes a run and frees all its memory.
    pub fn remove_run(&mut self, id: RunId) {
        self.workers.remove(&id).inspect(Worker::stop);
        self.analysis.remove_run(id);
        self.intake.forget_run(id);
        self.route.source = None;
        self.sharing.forget_saved_report();
    }

    /// Returns to the empty page.
    pub fn clear(&mut self) {
        self.intake.cancel();
        std::mem::take(&mut self.workers).values().for_each(Worker::stop);
        self.analysis.clear();
        (self.intake, self.sharing, self.route, self.notices) = Default::default();
    }

    /// Keeps what is known of a run whose worker has failed, if anything is.
    pub fn lose_worker(&mut self, run: RunId, failure: &Diagnostic) {
        let name =
            self.analysis.entry(run).map(|entry| entry.info.name.clone()).unwrap_or_default();
        self.workers.remove(&run).inspect(Worker::stop);
        self.analysis.set_has_samples(run, false);
        let outcome = if self.analysis.overview(run).is_some() {
            "keeps its results, but has lost its samples"
        } else {
            self.remove_run(run);
            "was removed"
        };
        let message = format!("{} The run {name} {outcome}.", failure.message);
        self.notices.push(Diagnostic { message, ..failure.clone() });
    }
}
