//! The state of the lessons, and the worker that keeps their findings in step with it.

use super::app::{App, perform, update, with};
use super::browser::{blob, sleep};
use super::exports::offer;
use super::origin::{Origin, fetch_origin, open_origin};
use super::route::{self, View};
use super::workers::{self, DroppedFile, Study, Worker};
use super::{intake, sharing};
use crate::analysis::Floats;
use crate::chain::Diagnostic;
use crate::lessons::{self, Chains, Findings, Inputs, Job, Kind, LESSONS};

/// A timeline plays this many steps one by one, each for `SLOW_PAUSE` milliseconds. Then it
/// gathers speed.
const SLOW_STEPS: f64 = 16.0;
const SLOW_PAUSE: f64 = 300.0;
const FAST_PAUSE: f64 = 50.0;
const ACCELERATION: f64 = 1.06;

/// The reader's work on every lesson. None of it touches the analysis.
pub struct Lessons {
    /// One for each of [`LESSONS`].
    pub desks: Vec<Desk>,
    /// The number of the playing that is under way.
    pub playing: Option<u32>,
    playings: u32,
    studying: bool,
}

/// The reader's work on one lesson.
pub struct Desk {
    pub inputs: Inputs,
    /// The latest findings, with the inputs that they belong to.
    pub studied: Option<(Inputs, Result<Findings, Diagnostic>)>,
    /// The repeats done with the present inputs.
    pub repeats: Vec<Findings>,
    /// Whether more repeats are to come.
    pub repeating: bool,
}

impl Default for Lessons {
    fn default() -> Self {
        let desk = |lesson: &lessons::Lesson| Desk {
            inputs: lesson.initial(),
            studied: None,
            repeats: Vec::new(),
            repeating: false,
        };
        Self {
            desks: LESSONS.iter().map(desk).collect(),
            playing: None,
            playings: 0,
            studying: false,
        }
    }
}

impl Lessons {
    /// Whether a lesson's findings belong to its present inputs.
    pub fn is_fresh(&self, lesson: usize) -> bool {
        let Desk { inputs, studied, .. } = &self.desks[lesson];
        studied.as_ref().is_some_and(|(old, _)| LESSONS[lesson].same_study(old, inputs))
    }
}

impl App {
    fn lesson_on_show(&self) -> Option<usize> {
        if let View::Learn(name) = &self.route.view { lessons::find(name) } else { None }
    }

    /// What the lesson on show still needs.
    fn next_study(&self) -> Option<(usize, Inputs, Job)> {
        let lesson = self.lesson_on_show()?;
        let desk = &self.lessons.desks[lesson];
        let job = match self.lessons.is_fresh(lesson) {
            false => Job::Main,
            true if desk.repeating => Job::Repeat(desk.repeats.len() as u32 + 1),
            true => return None,
        };
        Some((lesson, desk.inputs.clone(), job))
    }
}

thread_local! {
    static WORKER: std::cell::RefCell<Option<Worker>> = const { std::cell::RefCell::new(None) };
}

fn command(lesson: usize, inputs: &Inputs, job: Job, example: Vec<DroppedFile>) -> Study {
    Study { lesson, values: Floats(inputs.values.clone()), seed: inputs.seed, job, example }
}

/// Starts whatever the lesson on show needs. One study runs at a time, always for the latest
/// inputs, so a dragged slider builds no queue.
pub fn keep_up() {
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
            app.lessons.desks[lesson].take(lesson, inputs, job, found)
        });
        keep_up();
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

impl Desk {
    fn take(
        &mut self,
        lesson: usize,
        inputs: Inputs,
        job: Job,
        found: Result<Findings, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let awaited = self.repeating && job == Job::Repeat(self.repeats.len() as u32 + 1);
        if job == Job::Main {
            self.studied = Some((inputs, found));
        } else if awaited && LESSONS[lesson].same_study(&inputs, &self.inputs) {
            self.repeating = found.is_ok() && self.repeats.len() + 1 < LESSONS[lesson].repeats;
            self.repeats.push(found?);
        }
        Ok(())
    }
}

/// Changes a lesson's inputs, which ends any playing and the repeats that this outdates.
pub fn change(lesson: usize, edit: &dyn Fn(&mut Inputs)) {
    update(|app| {
        app.lessons.playing = None;
        let desk = &mut app.lessons.desks[lesson];
        let before = desk.inputs.clone();
        edit(&mut desk.inputs);
        if !LESSONS[lesson].same_study(&before, &desk.inputs) {
            (desk.repeats, desk.repeating) = (Vec::new(), false);
        }
    });
    keep_up();
}

/// Starts the repeats afresh, or stops them.
pub fn toggle_repeats(lesson: usize) {
    update(|app| {
        let desk = &mut app.lessons.desks[lesson];
        desk.repeating = !desk.repeating;
        if desk.repeating {
            desk.repeats.clear();
        }
    });
}

/// Plays a timeline, or pauses it. One that is at its end starts again.
pub fn toggle_playing(lesson: usize, control: usize) {
    let Kind::Timeline(&[first, .., last]) = LESSONS[lesson].controls[control].kind else { return };
    let (own, from) = update(|app| {
        let state = &mut app.lessons;
        state.playings += 1;
        state.playing = state.playing.xor(Some(state.playings));
        (state.playings, state.desks[lesson].inputs.values[control])
    });
    perform(async move {
        let mut at = if from < last { from } else { first };
        while with(|app| app.lessons.playing == Some(own)) {
            update(|app| {
                app.lessons.desks[lesson].inputs.values[control] = at;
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
    let inputs = with(|app| app.lessons.desks[lesson].inputs.clone());
    perform(async move {
        if LESSONS[lesson].chains != Chains::Example {
            let files = chain_files(lesson, &inputs).await?;
            remove_lesson_runs();
            intake::open(files).await;
            update(|app| lessons::present(&LESSONS[lesson], &inputs, &mut app.analysis));
        } else if with(|app| app.route.source != Some(Origin::Example)) {
            remove_lesson_runs();
            open_origin(Origin::Example).await?;
        }
        route::show_results();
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
    let inputs = with(|app| app.lessons.desks[lesson].inputs.clone());
    perform(async move {
        let archive = match LESSONS[lesson].chains {
            Chains::Example => fetch_origin(&Origin::Example).await?.contents.0,
            _ => sharing::bundle(chain_files(lesson, &inputs).await?).await?,
        };
        offer(&format!("{}-chains.zip", LESSONS[lesson].name), &archive)
    });
}
