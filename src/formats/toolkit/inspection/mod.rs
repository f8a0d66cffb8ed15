//! Checks on the rows of a whole run, whatever its format. They follow every reader.
//!
//! They work on a bounded subsample, and use no random numbers but seeded ones. They settle a
//! reader's guess where the rows can, and add a guess where the rows contradict the reading.

mod density;
mod dependence;
mod order;
mod rivals;
mod score;
mod search;
mod sketch;
mod walk;

pub use order::shows_order;
pub use rivals::files_by_model;
pub use score::note_other_meaning;

use super::derived;
use super::score::Meaning;
use crate::chain::{Assumption, Basis, Code, Diagnostic, Loaded, Run, Stake, Topic};
use crate::prose::first_few;
use sketch::Sketch;

/// The rows that stand for the run. They fix a shift to 0.02σ and a width to 2%.
const ROWS: usize = 2000;
/// The dependent columns whose arguments are named.
const SHOWN: usize = 3;

/// Checks a run. `meaning` is what its score column was taken for, if the user can say otherwise.
/// Gives the factor by which the rows show ln L to be wrong, if they do.
pub fn inspect(loaded: &mut Loaded, meaning: Option<Meaning>) -> Option<f64> {
    order::settle(loaded);
    check_files(loaded);
    let mut rows = sketch(&loaded.run);
    if !score::discard_if_false(loaded, rows.as_ref()) {
        return None;
    }
    if check_columns(loaded, rows.as_ref()?) {
        rows = sketch(&loaded.run);
    }
    score::compare(loaded, &rows?, meaning)
}

fn sketch(run: &Run) -> Option<Sketch> {
    Sketch::of(&run.info, &run.chains.iter().collect::<Vec<_>>(), ROWS)
}

fn check_files(loaded: &mut Loaded) {
    if let [first, second, ..] = &files_by_model(&loaded.run, false)[..] {
        let text = format!(
            "{} and {} are read as chains of one run, but seem to be of different models: they vary \
             different parameters, or give the same points different scores.",
            first[0], second[0]
        );
        let remedy = "Put each model's files in a folder of its own.";
        loaded.facts.assume(Assumption::guessed(Topic::Rows, Stake::Limits, text, remedy));
    }
}

/// Looks for sampled columns that are functions of others. True if any has been made derived.
fn check_columns(loaded: &mut Loaded, sketch: &Sketch) -> bool {
    let rests_on = |basis| loaded.facts.on(Topic::Sampled).any(|own| own.basis == basis);
    let is_answered = rests_on(Basis::User);
    let found = dependence::find(sketch, rests_on(Basis::Guess) || !rests_on(Basis::Files));
    let is_idle = |own: &Assumption| {
        own.topic == Topic::Sampled && own.basis == Basis::Guess && own.stake == Stake::Nothing
    };
    if found.is_empty() {
        for own in loaded.facts.assumptions.iter_mut().filter(|own| is_idle(own)) {
            let text = format!("{} None was found to be a function of the others.", own.text);
            *own = Assumption::checked(Topic::Sampled, text);
        }
        return false;
    }
    loaded.facts.assumptions.retain(|own| !is_idle(own));
    let parameters = &loaded.run.info.parameters;
    let name = |&index: &usize| parameters[index].name.clone();
    let relation = |own: &dependence::Dependent| {
        let arguments: Vec<String> = own.arguments.iter().map(name).collect();
        format!("{} is a function of {}", name(&own.column), first_few(&arguments))
    };
    let relations: Vec<String> = found.iter().take(SHOWN).map(relation).collect();
    let columns: Vec<usize> = found.iter().map(|own| own.column).collect();
    let names: Vec<String> = columns.iter().map(name).collect();
    let alternatives: Vec<String> = found[found.len() - 1].arguments.iter().map(name).collect();
    let answer = derived::ask(&mut loaded.run.info, &names, &alternatives, is_answered);
    let text = match is_answered {
        true => format!("{}, yet all are taken as sampled.", relations.join("; ")),
        false => format!("{}. Taken as derived: {}.", relations.join("; "), first_few(&names)),
    };
    let remedy = format!(
        "The evidence depends on which were sampled: say which are derived (--answer derived={answer})."
    );
    let message = format!("{text} {remedy}");
    loaded.run.info.diagnostics.push(Diagnostic::note(Code::DerivedFound.name(), message));
    loaded.facts.assume(Assumption::guessed(Topic::Sampled, Stake::Evidence, text, remedy));
    if !is_answered {
        columns.into_iter().for_each(|index| derived::make_derived(&mut loaded.run, index));
    }
    !is_answered
}
