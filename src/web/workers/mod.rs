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

use commands::Release;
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
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;
use wasm_bindgen::prelude::*;
use web_sys::{Blob, Event, MessageEvent};

const MAX_SPARES: usize = 5;
/// This many runs get a worker each. An idle worker costs about 10 MB, so further small runs share.
const OWN_WORKERS: usize = 8;
/// The most bytes of files for a run that shares. A larger one may be read in parts, by helpers.
const SMALL_RUN: u64 = 16_000_000;
/// The most bytes of files for all the runs of one worker, which keeps it far from running out.
const SHARED_BYTES: u64 = 400_000_000;

/// A worker. It carries out commands one at a time, in the order of the calls.
#[derive(Clone)]
pub struct Worker(Rc<Connection>, Slot);

/// Which of a worker's runs a handle is for.
type Slot = u32;

struct Connection {
    worker: web_sys::Worker,
    inbox: Rc<RefCell<Inbox>>,
    /// The size of the files of each run that it holds.
    runs: RefCell<BTreeMap<Slot, u64>>,
    last_slot: Cell<Slot>,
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
        Rc::ptr_eq(&self.0, &other.0) && self.1 == other.1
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

    /// A place for a run of this many bytes, beside the runs that `holders` have.
    pub fn for_run<'a>(bytes: u64, holders: impl ExactSizeIterator<Item = &'a Self>) -> Self {
        let may_share = holders.len() >= OWN_WORKERS && bytes <= SMALL_RUN;
        let load = |host: &&Self| host.0.runs.borrow().values().sum::<u64>();
        let alive = holders.filter(|host| may_share && host.0.inbox.borrow().ended.is_none());
        let worker = match alive.min_by_key(load).filter(|host| load(host) + bytes <= SHARED_BYTES)
        {
            Some(Self(connection, _)) => {
                connection.last_slot.update(|slot| slot + 1);
                Self(Rc::clone(connection), connection.last_slot.get())
            }
            None => Self::take(),
        };
        worker.0.runs.borrow_mut().insert(worker.1, bytes);
        worker
    }

    /// This run's part of its worker's memory, in bytes.
    pub async fn memory(&self) -> f64 {
        let all = self.call(MemoryInUse).await.unwrap_or(0.0);
        all / self.0.runs.borrow().len().max(1) as f64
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
        let (runs, last_slot) = Default::default();
        Self(Rc::new(Connection { worker, inbox, runs, last_slot, _listener: listener }), 0)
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
                (Array::of3(&name.into(), &command, &self.1.into()), messages::buffers_to_move());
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

    /// Ends the worker now, so that calls under way fail with [`Code::Stopped`]. One that has other
    /// runs only lets go of this one.
    pub fn stop(&self) {
        self.0.runs.borrow_mut().remove(&self.1);
        if !self.0.runs.borrow().is_empty() {
            return drop(self.call(Release));
        }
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
