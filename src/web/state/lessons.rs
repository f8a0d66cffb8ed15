//! The inputs and findings of each lesson.

use super::{App, View};
use crate::chain::Diagnostic;
use crate::lessons::{self, ALL as LESSONS, Findings, Inputs, Job};

/// The reader's work on every lesson. None of it touches the analysis.
pub struct Lessons {
    /// One for each of [`LESSONS`].
    pub each: Vec<LessonState>,
    /// The serial number of the timeline playback that is under way.
    pub playing: Option<u32>,
    pub plays: u32,
    pub studying: bool,
}

/// The reader's work on one lesson.
pub struct LessonState {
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
        let state = |lesson: &lessons::Lesson| LessonState {
            inputs: lesson.opening(),
            studied: None,
            repeats: Vec::new(),
            repeating: false,
        };
        Self { each: LESSONS.iter().map(state).collect(), playing: None, plays: 0, studying: false }
    }
}

impl Lessons {
    /// Whether a lesson's findings belong to its present inputs.
    pub fn is_fresh(&self, lesson: usize) -> bool {
        let LessonState { inputs, studied, .. } = &self.each[lesson];
        studied.as_ref().is_some_and(|(old, _)| LESSONS[lesson].same_study(old, inputs))
    }
}

impl App {
    pub fn lesson_on_show(&self) -> Option<usize> {
        if let View::Learn(name) = &self.route.view { lessons::place(name) } else { None }
    }

    /// What the lesson on show still needs.
    pub fn next_study(&self) -> Option<(usize, Inputs, Job)> {
        let lesson = self.lesson_on_show()?;
        let state = &self.lessons.each[lesson];
        let job = match self.lessons.is_fresh(lesson) {
            false => Job::Main,
            true if state.repeating => Job::Repeat(state.repeats.len() as u32 + 1),
            true => return None,
        };
        Some((lesson, state.inputs.clone(), job))
    }
}

impl LessonState {
    pub fn take(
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
