//! Undo and redo: where steps end, the keys, and bringing removed runs back.

use crate::analysis::Entry;
use crate::chain::Diagnostic;
use crate::web::browser::{listen_first, window};
use crate::web::state::{App, Direction, Shelved, Step, notify, perform, update, with};
use crate::web::workers::{AsJson, DroppedFile, ReadSaved, SAMPLES_MEMBER, Worker};
use std::cell::RefCell;
use wasm_bindgen::JsCast;
use web_sys::{Element, Event, EventTarget, KeyboardEvent};

/// The events with which an edit may begin.
const GESTURES: [&str; 7] =
    ["pointerdown", "click", "keydown", "input", "change", "drop", "popstate"];

thread_local! {
    /// The control that is being dragged or typed in, until its value is taken or it is left.
    static IN_USE: RefCell<Option<EventTarget>> = const { RefCell::new(None) };
}

pub fn listen_for_gestures() {
    for gesture in GESTURES {
        listen_first(&window(), gesture, move |event| {
            let target = event.target();
            let is_going_on = gesture == "input" && IN_USE.replace(target.clone()) == target;
            if !is_going_on {
                with(App::end_step);
            }
        });
    }
    for end in ["change", "focusout"] {
        listen_first(&window(), end, |_| drop(IN_USE.take()));
    }
    listen_first(&window(), "keydown", |event| {
        if let Some(direction) = shortcut(event).filter(|_| !is_typing(event)) {
            event.prevent_default();
            go(direction);
        }
    });
}

fn shortcut(event: &Event) -> Option<Direction> {
    let pressed = event.dyn_ref::<KeyboardEvent>()?;
    let is_command = (pressed.ctrl_key() || pressed.meta_key()) && !pressed.alt_key();
    match pressed.key().to_ascii_lowercase().as_str() {
        _ if !is_command || with(|app| app.route.view.stands_alone()) => None,
        "z" if pressed.shift_key() => Some(Direction::Redo),
        "z" => Some(Direction::Undo),
        "y" if pressed.ctrl_key() => Some(Direction::Redo),
        _ => None,
    }
}

/// Whether the keys belong to a box with text that has not been taken yet.
fn is_typing(event: &Event) -> bool {
    let control =
        IN_USE.with_borrow(Clone::clone).filter(|own| event.target().as_ref() == Some(own));
    let control = control.and_then(|control| control.dyn_into::<Element>().ok());
    control.is_some_and(|own| own.matches("textarea, [type=text], [type=search]") == Ok(true))
}

/// Takes one step back or forward, after those already asked for.
pub fn go(direction: Direction) {
    let is_first = with(|app| {
        app.undo.moves.push(direction);
        app.undo.moves.len() == 1
    });
    if is_first {
        perform(async {
            while let Some(direction) = with(|app| app.undo.moves.first().copied()) {
                travel(direction).await;
                with(|app| app.undo.moves.remove(0));
            }
            Ok(())
        });
    }
}

async fn travel(direction: Direction) {
    // Undoing a reading that has brought nothing yet only cancels it.
    if direction == Direction::Undo && with(|app| app.intake.is_busy() && !app.is_edited()) {
        return update(|app| app.intake.cancel());
    }
    let Some((step, shelved)) = with(|app| app.begin_move(direction)) else { return };
    let mut holders: Vec<Worker> = with(|app| app.workers.values().cloned().collect());
    let mut back = Vec::new();
    for Shelved { entry, packed, .. } in shelved {
        let packed = match packed {
            Some(packing) => packing.await.ok(),
            None => None,
        };
        let samples = packed.map(|packed| DroppedFile::new(&entry.info.name, &packed));
        match holder_for(&entry, samples, &step, &holders).await {
            Ok(worker) => {
                holders.extend(worker.clone());
                back.push((entry, worker));
            }
            Err(failure) => {
                let (name, cause) = (&entry.info.name, &failure.message);
                let message = format!("The run {name} could not be brought back. {cause}");
                notify(Diagnostic { message, ..failure });
            }
        }
    }
    update(|app| app.end_move(direction, step, back));
}

/// A worker with the samples of a run, if it had any: those that were packed, else from its files.
async fn holder_for(
    entry: &Entry,
    packed: Option<DroppedFile>,
    step: &Step,
    holders: &[Worker],
) -> Result<Option<Worker>, Diagnostic> {
    if !entry.has_samples {
        return Ok(None);
    }
    let Some(file) = packed else {
        let lost = || Diagnostic::error("no-samples", "Its samples are gone. Add its files again.");
        let (read, worker) = (step.given.read(entry).ok_or_else(lost)?, Worker::take());
        return worker.read(read, 1).await.map(|_| Some(worker));
    };
    let worker = Worker::for_run(file.contents.0.size() as u64, holders.iter());
    let (member, info) = (SAMPLES_MEMBER.to_owned(), AsJson(entry.info.clone()));
    worker.call(ReadSaved { file, member, info }).await.map(|()| Some(worker))
}
