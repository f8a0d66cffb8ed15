//! The question, open in every format, of which columns are derived.

use crate::chain::{
    Answers, Assumption, Basis, Choice, Diagnostic, Loaded, Prior, Question, Run, RunInfo, Topic,
};
use crate::prose::first_few;

pub const QUESTION: &str = "derived";
pub const REMEDY: &str = "Say which columns are derived (--answer derived=A,B, or none).";
const NONE: &str = "none";

/// Makes derived the columns that the user has listed, besides those that the files mark so.
pub fn apply_answer(loaded: &mut Loaded, answers: &Answers) {
    let Some(answer) = answers.get(QUESTION) else { return };
    let Loaded { run, facts } = loaded;
    let (mut listed, mut absent) = (Vec::new(), Vec::new());
    for name in split(answer).filter(|name| *name != NONE) {
        match run.info.parameters.iter().position(|parameter| parameter.name == name) {
            Some(index) => {
                make_derived(run, index);
                listed.push(name.to_owned());
            }
            None => absent.push(name),
        }
    }
    // One answer may be meant for several runs, not all of which have each column.
    if !absent.is_empty() {
        let message = format!("This run has no column {} to take as derived.", first_few(&absent));
        run.info.diagnostics.push(Diagnostic::note("derived-absent", message));
    }
    ask(&mut run.info, &listed, &[], false);
    let sampled = run.info.parameters.iter().filter(|parameter| parameter.is_sampled());
    let sampled: Vec<&str> = sampled.map(|parameter| parameter.name.as_str()).collect();
    let text = format!("The sampled parameters are {}.", first_few(&sampled));
    facts.assumptions.retain(|own| own.topic != Topic::Sampled || own.basis != Basis::Guess);
    facts.assume(Assumption::answered(Topic::Sampled, text));
}

/// The names in a list. A comma within brackets, as in `theta[1,2]`, is part of a name.
fn split(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0_usize;
    let ends_name = move |character: char| {
        depth = (depth + usize::from("[({".contains(character)))
            .saturating_sub(usize::from("])}".contains(character)));
        character == ',' && depth == 0
    };
    list.split(ends_name).map(str::trim).filter(|name| !name.is_empty())
}

/// Takes a parameter out of the sampled ones, and its flat prior out of the score.
pub fn make_derived(run: &mut Run, index: usize) {
    let parameter = &mut run.info.parameters[index];
    let was_flat = parameter.prior.take() == Some(Prior::Flat);
    let Some(width) = parameter.bounds.width().filter(|_| was_flat) else { return };
    // With no ln L, the score came with its prior in it, and no width was added.
    for chain in run.chains.iter_mut().filter(|chain| chain.ln_like.is_some()) {
        chain.ln_post.iter_mut().for_each(|scores| *scores += libm::log(width));
    }
}

/// Records the question, with `names` added to any earlier answer, and gives that list. It becomes
/// the answer in use unless `keep_answer`. Each of `alternatives` is offered in place of the last name.
pub fn ask(
    info: &mut RunInfo,
    names: &[String],
    alternatives: &[String],
    keep_answer: bool,
) -> String {
    let place = info.questions.iter().position(|question| question.id == QUESTION);
    let earlier = place.map_or(NONE.to_owned(), |place| info.questions.remove(place).answer);
    let mut all: Vec<&str> = split(&earlier).filter(|name| *name != NONE).collect();
    all.extend(names.iter().map(String::as_str));
    let list = if all.is_empty() { NONE.to_owned() } else { all.join(",") };
    let answer = if keep_answer { earlier.clone() } else { list.clone() };
    let swapped = |other: &String| [&all[..all.len() - 1], &[other.as_str()]].concat().join(",");
    let mut choices: Vec<Choice> = Vec::new();
    let usual = [answer.clone(), list.clone(), NONE.to_owned()];
    for value in usual.into_iter().chain(alternatives.iter().map(swapped)) {
        if choices.iter().all(|choice| choice.value != value) {
            let label = if value == NONE { "None".to_owned() } else { value.replace(',', ", ") };
            choices.push(Choice { value, label });
        }
    }
    let text = "Which columns are derived, besides any that the files mark?".to_owned();
    info.questions.push(Question { id: QUESTION.to_owned(), text, choices, answer });
    list
}
