//! A message that holds for many runs or files, given once.

use crate::chain::Diagnostic;
use crate::prose::first_few;

/// The run and the file that a message is about.
type Subject = (Option<String>, Option<String>);

/// Merges the diagnostics that say the same, each with the run that it is about, if any. Notes on
/// files that were passed over stay apart, since they are a list.
pub(crate) fn condensed(
    all: impl IntoIterator<Item = (Option<String>, Diagnostic)>,
) -> Vec<Diagnostic> {
    let mut groups: Vec<(Diagnostic, Vec<Subject>)> = Vec::new();
    for (run, own) in all {
        let is_repeat = |(first, _): &&mut (Diagnostic, _)| {
            (first.severity, &first.message) == (own.severity, &own.message)
                && !own.is_passed_over()
        };
        let subject = (run, own.file.clone());
        match groups.iter_mut().find(is_repeat) {
            Some((_, subjects)) => subjects.push(subject),
            None => groups.push((own, vec![subject])),
        }
    }
    let merged = |(mut first, subjects): (Diagnostic, Vec<Subject>)| {
        let count = subjects.len();
        let named = subjects.into_iter().map(|(run, file)| run.or(file.filter(|_| count > 1)));
        let mut names: Vec<String> = named.flatten().collect();
        names.dedup();
        if !names.is_empty() {
            first.message = format!("{}: {}", first_few(&names), first.message);
        }
        if count > 1 {
            (first.file, first.line) = (None, None);
            first.message += &format!(" ({count} times)");
        }
        first
    };
    groups.into_iter().map(merged).collect()
}
