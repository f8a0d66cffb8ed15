//! The page's side of its workers.
//!
//! Each run has a worker to itself. Stopping it cancels its work at once and frees all its memory,
//! and a run that exhausts its memory takes no other with it.

mod commands;
mod files;
mod messages;
mod reading;
mod serving;
mod transfer;
mod warm_up;

pub(crate) use commands::{
    Answered, Ask, Assemble, Bundle, Checksums, Command, Discover, MemoryInUse, OpenSaved, Pack,
    Read, ReadHdf5, ReadPart, ReadSaved, SAMPLES_MEMBER, Study,
};
pub use files::DroppedFile;
pub use messages::{AsJson, Shared};
pub use serving::{serve, serve_hdf5};
pub use transfer::RunHeader;

use super::browser::{host, sleep, window};
use crate::chain::{Code, Diagnostic};
use futures_channel::oneshot;
use js_sys::Array;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use wasm_bindgen::prelude::*;
use web_sys::{Blob, Event, MessageEvent};

const MAX_SPARES: usize = 5;

/// A worker. It carries out commands one at a time, in the order of the calls.
#[derive(Clone)]
pub struct Worker(Rc<Connection>);

struct Connection {
    worker: web_sys::Worker,
    inbox: Rc<RefCell<Inbox>>,
    _listener: Closure<dyn Fn(Event)>,
}

#[derive(Default)]
struct Inbox {
    waiting: VecDeque<oneshot::Sender<JsValue>>,
    progress: Option<Rc<dyn Fn(f64)>>,
    /// Why the worker no longer answers.
    ended: Option<Diagnostic>,
    /// The workers that are reading its run for it.
    helpers: Vec<Worker>,
}

thread_local! {
    static SPARES: RefCell<Vec<Worker>> = const { RefCell::new(Vec::new()) };
}

/// How many runs are read at a time.
pub fn cores() -> usize {
    (window().navigator().hardware_concurrency() as usize).max(1)
}

/// Starts idle workers, so that a drop does not wait for them.
pub fn start_spares() {
    while SPARES.with_borrow(Vec::len) < (cores() + 1).min(MAX_SPARES) {
        let spare = Worker::start();
        SPARES.with_borrow_mut(|spares| spares.push(spare));
    }
}

/// Has the browser compile the code that files will need, for as long as the page `is_idle`.
pub async fn warm_up(is_idle: fn() -> bool) {
    let worker = Worker::start();
    // Files that a script or a link brings come sooner than this.
    sleep(200.0).await;
    // If it fails, the first files only take longer.
    while is_idle() && worker.call(warm_up::WarmUp).await.unwrap_or(false) {}
}

/// Carries out one command on a worker of its own.
pub async fn once<C: Command>(command: C) -> Result<C::Output, Diagnostic> {
    Worker::take().call(command).await
}

/// A zip of these members.
pub async fn bundle(members: Vec<DroppedFile>) -> Result<Blob, Diagnostic> {
    Ok(once(Bundle(members)).await?.0)
}

impl PartialEq for Worker {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.worker.set_onmessage(None);
        self.worker.set_onerror(None);
        self.worker.terminate();
    }
}

impl Worker {
    /// A fresh worker, which ends when its last handle is dropped.
    pub fn take() -> Self {
        SPARES.with_borrow_mut(Vec::pop).unwrap_or_else(Self::start)
    }

    fn start() -> Self {
        Self::connect(host().new_worker())
    }

    fn connect(worker: web_sys::Worker) -> Self {
        let inbox = Rc::<RefCell<Inbox>>::default();
        let shared = Rc::clone(&inbox);
        let listener = Closure::<dyn Fn(Event)>::new(move |event| receive(&shared, &event));
        worker.set_onmessage(Some(listener.as_ref().unchecked_ref()));
        worker.set_onerror(Some(listener.as_ref().unchecked_ref()));
        Self(Rc::new(Connection { worker, inbox, _listener: listener }))
    }

    /// Sends a command now, and gives its result later.
    pub fn call<C: Command>(
        &self,
        command: C,
    ) -> impl Future<Output = Result<C::Output, Diagnostic>> + use<C> {
        let answer = self.send(C::NAME, messages::encode(&command));
        async { messages::decode::<Result<C::Output, Diagnostic>>(answer.await?)? }
    }

    fn send(
        &self,
        name: &str,
        command: Result<JsValue, Diagnostic>,
    ) -> impl Future<Output = Result<JsValue, Diagnostic>> + use<> {
        let (sender, receiver) = oneshot::channel();
        let sent = command.map(|command| {
            let (message, moved) =
                (Array::of2(&name.into(), &command), messages::buffers_to_move());
            let mut inbox = self.0.inbox.borrow_mut();
            if inbox.ended.is_none()
                && self.0.worker.post_message_with_transfer(&message, &moved).is_ok()
            {
                inbox.waiting.push_back(sender);
            }
        });
        let worker = self.clone();
        async move {
            sent?;
            receiver
                .await
                .map_err(|_| worker.0.inbox.borrow().ended.clone().unwrap_or_else(crashed))
        }
    }

    /// Passes on how many bytes a [`Read`] has got through.
    pub fn on_progress(&self, report: impl Fn(f64) + 'static) {
        self.0.inbox.borrow_mut().progress = Some(Rc::new(report));
    }

    /// Ends the worker now. Calls under way fail with [`Code::Stopped`].
    pub fn stop(&self) {
        self.0.worker.terminate();
        self.stop_helpers();
        end(&self.0.inbox, Diagnostic::note(Code::Stopped.name(), "The work was cancelled."));
    }
}

fn receive(inbox: &RefCell<Inbox>, event: &Event) {
    let Some(data) = event.dyn_ref::<MessageEvent>().map(MessageEvent::data) else {
        event.prevent_default();
        return end(inbox, crashed());
    };
    if let Some(bytes) = data.as_f64() {
        let progress = inbox.borrow().progress.clone();
        progress.inspect(|report| report(bytes));
    } else if let Some(caller) = inbox.borrow_mut().waiting.pop_front() {
        let _ = caller.send(data);
    }
}

fn end(inbox: &RefCell<Inbox>, reason: Diagnostic) {
    let mut inbox = inbox.borrow_mut();
    inbox.ended.get_or_insert(reason);
    inbox.waiting.clear();
}

fn crashed() -> Diagnostic {
    let message = "The computation stopped, most likely for lack of memory. Thin the chains, or use the command line.";
    Diagnostic::error("worker-failed", message)
}
