//! Asking what the files leave open.

use super::derived;
use super::job::Job;
use super::vocabulary::is_usually_derived;
use crate::chain::{Choice, Code, Diagnostic, Question};
use crate::formats::names::excerpt;

pub const LAST_SAMPLED: &str = "last-sampled";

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
            Diagnostic::error(Code::BadAnswer.name(), message)
        })?,
    };
    let answer = choices[index].value.clone();
    job.info.questions.retain(|question| question.id != id);
    job.info.questions.push(Question { id: id.to_owned(), text: text.to_owned(), choices, answer });
    Ok(index)
}

/// Asks for one of the columns `cells`, or none.
pub fn ask_column(
    job: &mut Job,
    id: &str,
    text: &str,
    names: &[String],
    cells: &[usize],
    likeliest: Option<usize>,
) -> Result<Option<usize>, Diagnostic> {
    let columns = cells.iter().map(|&cell| choice(&names[cell], &names[cell]));
    let choices = std::iter::once(choice("none", "None")).chain(columns).collect();
    let likeliest =
        cells.iter().position(|&cell| Some(cell) == likeliest).map_or(0, |index| index + 1);
    Ok(ask(job, id, text, choices, likeliest)?.checked_sub(1).map(|index| cells[index]))
}

/// The number of parameters before the first that is usually derived.
fn guess_sampled(job: &Job) -> usize {
    let names: Vec<&str> = job.info.parameters.iter().map(|p| p.name.as_str()).collect();
    (1..names.len()).find(|&i| is_usually_derived(names[i], &names[..i])).unwrap_or(names.len())
}

/// Whether there is any sign that not all of the run's parameters are sampled.
pub fn has_doubt_about_sampled(job: &Job) -> bool {
    job.answers.contains_key(LAST_SAMPLED) || guess_sampled(job) < job.info.parameters.len()
}

/// Asks where the run's sampled parameters end, and makes the rest derived. False if that is
/// still a guess.
pub fn settle_sampled(job: &mut Job) -> Result<bool, Diagnostic> {
    let parameters = &job.info.parameters;
    let is_listed =
        job.answers.contains_key(derived::QUESTION) && !job.answers.contains_key(LAST_SAMPLED);
    if parameters.len() < 2 || is_listed {
        return Ok(true);
    }
    let guess = guess_sampled(job);
    let unsure = choice("unknown", &format!("Not sure (taken as {})", parameters[guess - 1].name));
    let choices =
        std::iter::once(unsure).chain(parameters.iter().map(|p| choice(&p.name, &p.name)));
    let text = "Which is the last sampled parameter? Those after it are derived.";
    let choices = choices.collect();
    let stated = ask(job, LAST_SAMPLED, text, choices, 0)?;
    let count = if stated > 0 { stated } else { guess };
    job.info.parameters[count..].iter_mut().for_each(|parameter| parameter.prior = None);
    Ok(stated > 0)
}
