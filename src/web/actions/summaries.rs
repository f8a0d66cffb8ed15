//! Asks the workers for the summaries that the analysis wants, and takes their replies.

use crate::analysis::{Analysis, Ticket};
use crate::chain::Diagnostic;
use crate::web::browser::spawn;
use crate::web::state::{drawn, request_frame, request_frame_soon, with};
use crate::web::workers::{Answered, AsJson, Ask, Worker};

/// Enough to keep a worker busy through a slow frame, and few enough to drop soon when outdated.
const REQUESTS_IN_FLIGHT: usize = 48;
/// The same while a measurement is dragged, when each new value waits behind those sent.
const REQUESTS_IN_A_DRAG: usize = 3;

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

/// As [`settled`], unless part of `what` is built would be missing for want of samples.
pub async fn whole<T>(what: &str, mut build: impl FnMut(&Analysis) -> T) -> Result<T, Diagnostic> {
    settled(|analysis| analysis.whole(what, &mut build)).await
}

/// Draws what has come: at once, unless more answers are on their way.
pub fn show_progress() {
    if with(|app| app.frames.unanswered == 0) {
        request_frame();
    } else {
        request_frame_soon();
    }
}

pub fn send_requests() {
    let is_dragged = with(|app| app.questions.drag.is_some());
    let in_flight = if is_dragged { REQUESTS_IN_A_DRAG } else { REQUESTS_IN_FLIGHT };
    for task in with(|app| app.analysis.take_tasks(in_flight)) {
        let ticket = task.ticket.clone();
        let Some(worker) = with(|app| app.workers.get(&ticket.run.source()).cloned()) else {
            continue;
        };
        let reply = worker.call(Ask(AsJson(task)));
        with(|app| app.frames.unanswered += 1);
        spawn(async move { take_reply(ticket, &worker, reply.await) });
    }
}

fn take_reply(ticket: Ticket, worker: &Worker, reply: Result<Answered, Diagnostic>) {
    let run = ticket.run.source();
    with(|app| {
        app.frames.unanswered -= 1;
        match reply {
            _ if app.workers.get(&run) != Some(worker) => {}
            Ok(found) => app.analysis.record(ticket, found.into()),
            Err(failure) => app.lose_worker(run, &failure),
        }
    });
    send_requests();
    show_progress();
}
