//! Asking what the files leave open.

use super::job::Job;
use super::names::excerpt;
use crate::chain::{Choice, Diagnostic, Question};

pub const BAD_ANSWER: &str = "bad-answer";

pub fn choice(value: &str, label: &str) -> Choice {
    Choice { value: value.to_owned(), label: label.to_owned() }
}

/// Records a question, and gives the index of the user's answer among `choices`, else `likeliest`.
pub fn ask(
    job: &mut Job,
    id: &str,
    text: &str,
    choices: Vec<Choice>,
    likeliest: usize,
) -> Result<usize, Diagnostic> {
    let index = match job.answers.get(id) {
        None => likeliest,
        Some(answer) => choices.iter().position(|c| &c.value == answer).ok_or_else(|| {
            let values: Vec<&str> = choices.iter().map(|choice| choice.value.as_str()).collect();
            let (answer, run, values) = (excerpt(answer), &job.plan.name, values.join(", "));
            let message = format!("For {run}, {id} cannot be {answer}. The choices are: {values}.");
            Diagnostic::error(BAD_ANSWER, message)
        })?,
    };
    let answer = choices[index].value.clone();
    job.info.questions.retain(|question| question.id != id);
    job.info.questions.push(Question { id: id.to_owned(), text: text.to_owned(), choices, answer });
    Ok(index)
}

/// Asks how many of the parameters, which have the sampled ones first, are sampled. `None` until
/// the user says; `guess` is what the caller uses till then.
pub fn ask_sampled_count(
    job: &mut Job,
    names: &[&str],
    guess: usize,
) -> Result<Option<usize>, Diagnostic> {
    if names.len() < 2 {
        return Ok(Some(names.len()));
    }
    let unsure = choice("unknown", &format!("Not sure (taken as {})", names[guess.max(1) - 1]));
    let choices = std::iter::once(unsure).chain(names.iter().map(|name| choice(name, name)));
    let text = "Which is the last sampled parameter? Those after it are derived.";
    let count = ask(job, "last-sampled", text, choices.collect(), 0)?;
    Ok((count > 0).then_some(count))
}
