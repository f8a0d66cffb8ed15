//! Asks the workers for the summaries that the analysis wants, and takes their replies.

use crate::analysis::{Analysis, Reply, Request, RunId};
use crate::chain::Diagnostic;
use crate::web::browser::spawn;
use crate::web::state::{drawn, request_frame, request_frame_soon, with};
use crate::web::workers::{Answered, Ask, Worker};

/// Enough to keep a worker busy through a slow frame, and few enough to drop soon when outdated.
const REQUESTS_IN_FLIGHT: usize = 48;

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

/// Draws what has come: at once, unless more answers are on their way.
pub fn show_progress() {
    if with(|app| app.frames.unanswered == 0) {
        request_frame();
    } else {
        request_frame_soon();
    }
}

pub fn send_requests() {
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
