//! The lessons' controls, and the worker that keeps their findings in step with them.

use super::origin::{fetch_origin, open_origin};
use super::{history, intake};
use crate::analysis::Floats;
use crate::chain::Diagnostic;
use crate::lessons::{self, ALL as LESSONS, Chains, Findings, Inputs, Job, Kind};
use crate::web::browser::{blob, download, sleep};
use crate::web::state::{Origin, perform, update, with};
use crate::web::workers::{self, DroppedFile, Study, Worker};

/// A timeline plays this many steps one by one, each for `SLOW_PAUSE` milliseconds. Then it
/// gathers speed.
const SLOW_STEPS: f64 = 16.0;
const SLOW_PAUSE: f64 = 300.0;
const FAST_PAUSE: f64 = 50.0;
const ACCELERATION: f64 = 1.06;

thread_local! {
    static WORKER: std::cell::RefCell<Option<Worker>> = const { std::cell::RefCell::new(None) };
}

fn command(lesson: usize, inputs: &Inputs, job: Job, example: Vec<DroppedFile>) -> Study {
    Study { lesson, values: Floats(inputs.values.clone()), seed: inputs.seed, job, example }
}

/// Starts whatever the lesson on show needs. One study runs at a time, always for the latest
/// inputs, so a dragged slider builds no queue.
pub fn start_study() {
    let (wanted, on_show) = with(|app| {
        let wanted = app.next_study().filter(|_| !app.lessons.studying);
        app.lessons.studying |= wanted.is_some();
        (wanted, app.lesson_on_show().is_some())
    });
    if !on_show {
        WORKER.take();
    }
    let Some((lesson, inputs, job)) = wanted else { return };
    perform(async move {
        let found = study(lesson, &inputs, job).await;
        let outcome = update(|app| {
            app.lessons.studying = false;
            app.lessons.each[lesson].take(lesson, inputs, job, found)
        });
        start_study();
        outcome
    });
}

async fn study(lesson: usize, inputs: &Inputs, job: Job) -> Result<Findings, Diagnostic> {
    if LESSONS[lesson].chains == Chains::Example {
        let example = fetch_origin(&Origin::Example).await?;
        return workers::once(command(lesson, inputs, job, vec![example])).await;
    }
    let worker = WORKER.with_borrow_mut(|kept| kept.get_or_insert_with(Worker::take).clone());
    let found = worker.call(command(lesson, inputs, job, Vec::new())).await;
    found.inspect_err(|_| drop(WORKER.take()))
}

/// Changes a lesson's inputs, which ends any playback and the repeats that this outdates.
pub fn change(lesson: usize, edit: &dyn Fn(&mut Inputs)) {
    update(|app| {
        app.lessons.playing = None;
        let state = &mut app.lessons.each[lesson];
        let before = state.inputs.clone();
        edit(&mut state.inputs);
        if !LESSONS[lesson].same_study(&before, &state.inputs) {
            (state.repeats, state.repeating) = (Vec::new(), false);
        }
    });
    start_study();
}

/// Starts the repeats afresh, or stops them.
pub fn toggle_repeats(lesson: usize) {
    update(|app| {
        let state = &mut app.lessons.each[lesson];
        state.repeating = !state.repeating;
        if state.repeating {
            state.repeats.clear();
        }
    });
}

/// Plays a timeline, or pauses it. One that is at its end starts again.
pub fn toggle_playing(lesson: usize, control: usize) {
    let Kind::Timeline(&[first, .., last]) = LESSONS[lesson].controls[control].kind else { return };
    let (own, from) = update(|app| {
        let state = &mut app.lessons;
        state.plays += 1;
        state.playing = state.playing.xor(Some(state.plays));
        (state.plays, state.each[lesson].inputs.values[control])
    });
    perform(async move {
        let mut at = if from < last { from } else { first };
        while with(|app| app.lessons.playing == Some(own)) {
            update(|app| {
                app.lessons.each[lesson].inputs.values[control] = at;
                if at >= last || app.lesson_on_show() != Some(lesson) {
                    app.lessons.playing = None;
                }
            });
            sleep(if at < SLOW_STEPS { SLOW_PAUSE } else { FAST_PAUSE }).await;
            at = (at * ACCELERATION).ceil().min(last);
        }
        Ok(())
    });
}

async fn chain_files(lesson: usize, inputs: &Inputs) -> Result<Vec<DroppedFile>, Diagnostic> {
    let files = study(lesson, inputs, Job::Files).await?.files;
    let folder = LESSONS[lesson].name;
    let dropped =
        |name: &str, bytes| DroppedFile::new(&format!("{folder}-lesson/{name}"), &blob(bytes));
    Ok(files.iter().map(|file| dropped(&file.name, &file.bytes)).collect())
}

/// Adds a lesson's chains to the analysis, in place of any earlier lesson's, and shows them.
pub fn open_chains(lesson: usize) {
    let inputs = with(|app| app.lessons.each[lesson].inputs.clone());
    perform(async move {
        if LESSONS[lesson].chains != Chains::Example {
            let files = chain_files(lesson, &inputs).await?;
            remove_lesson_runs();
            intake::open(files).await;
        } else if with(|app| app.route.source != Some(Origin::Example)) {
            remove_lesson_runs();
            open_origin(Origin::Example).await?;
        }
        update(|app| lessons::present(&LESSONS[lesson], &inputs, &mut app.analysis));
        history::show_results();
        Ok(())
    });
}

fn remove_lesson_runs() {
    update(|app| {
        while let Some(entry) =
            app.analysis.entries().iter().find(|own| lessons::is_from_lesson(own))
        {
            app.remove_run(entry.id);
        }
    });
}

/// Hands the user a lesson's chains as a zip of Cobaya files.
pub fn download_chains(lesson: usize) {
    let inputs = with(|app| app.lessons.each[lesson].inputs.clone());
    perform(async move {
        let archive = match LESSONS[lesson].chains {
            Chains::Example => fetch_origin(&Origin::Example).await?.contents.0,
            _ => workers::bundle(chain_files(lesson, &inputs).await?).await?,
        };
        download(&format!("{}-chains.zip", LESSONS[lesson].name), &archive)
    });
}
