//! Asking what a score column means, and recording how well that is known.

use super::job::Job;
use super::meaning::MEANINGS;
pub use super::meaning::Meaning;
use super::questions::{ask, choice};
use crate::chain::{Assumption, Choice, Diagnostic, Question, Stake, Topic};

pub const QUESTION: &str = "score-is";

fn wording(column: &str) -> (String, Vec<Choice>) {
    let choices = MEANINGS.iter().map(|(_, value, formula, _)| choice(value, formula));
    (
        format!("What is in {column}? A flat prior that was left out counts as ln L."),
        choices.collect(),
    )
}

impl Meaning {
    /// Asks what `column` means, with this meaning as the likeliest unless the rows have shown another.
    pub fn ask(self, job: &mut Job, column: &str) -> Result<Self, Diagnostic> {
        let (text, choices) = wording(column);
        let likeliest = job.meaning_from_rows.unwrap_or(self);
        let meaning = MEANINGS[ask(job, QUESTION, &text, choices, likeliest as usize)?].0;
        job.meaning = Some(meaning);
        Ok(meaning)
    }

    /// This meaning, which the files settle, unless the user overrides it.
    pub fn unless_overridden(self, job: &mut Job, column: &str) -> Result<Self, Diagnostic> {
        job.meaning = Some(self);
        if is_stated(job) { self.ask(job, column) } else { Ok(self) }
    }

    /// The question, for a meaning that seemed settled until the rows contradicted it.
    pub fn question(self) -> Question {
        let (text, choices) = wording("the score column");
        Question { id: QUESTION.to_owned(), text, choices, answer: self.answer().to_owned() }
    }

    /// Records what [`Self::ask`] gave for a score that has no prior beside it.
    pub fn assume(self, job: &mut Job, column: &str) {
        let score = format!("The score is {column}, taken as {}.", self.formula());
        let (prior, remedy) = match self.has_prior() {
            true => (
                format!("The normalised prior is taken to be in {column}."),
                "If it is not, or a flat prior added 0, say so (--score-is lnlike) and give the ranges.".to_owned(),
            ),
            false => {
                let other = if self == Self::LnLike { Self::LnPost } else { Self::MinusLnPost };
                (
                    format!("No prior is taken to be in {column}."),
                    format!("If the normalised prior is in it, say so (--score-is {}).", other.answer()),
                )
            }
        };
        assume_unless_stated(
            job,
            Topic::Score,
            score,
            "If it is not, say what it is (--score-is).",
        );
        assume_unless_stated(job, Topic::Prior, prior, &remedy);
    }
}

/// Whether the user has said what the score means.
pub fn is_stated(job: &Job) -> bool {
    job.answers.contains_key(QUESTION)
}

/// Records a guess that the evidence rests on, or an answer if the user has said what the score means.
pub fn assume_unless_stated(job: &mut Job, topic: Topic, text: String, remedy: &str) {
    job.facts.assume(match is_stated(job) {
        true => Assumption::answered(topic, text),
        false => Assumption::guessed(topic, Stake::Evidence, text, remedy),
    });
}
