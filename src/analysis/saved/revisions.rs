//! Why this version may compute other numbers than the one that saved a file.

/// Each change of method that can move a saved number or verdict, as Verify explains it. A file
/// records how many there were when its numbers were computed, so entries are only ever added.
const CHANGES: &[&str] = &[
    "Runs that may be fitted to different data, and a reported ln Z that the rows contradict, now \
     mark the probabilities.",
    "A run with no evidence no longer blocks its rivals, and a range that all of them lack cancels.",
    "Periodic, discrete, heavy-tailed and log-uniform parameters now have limits of their own \
     kinds, and a prior can no longer be widened far over a likelihood plateau.",
    "The learned evidence now keeps to where the rows support it, and its error and verdict allow \
     for more.",
    "An external prior of Cobaya's that is a simple formula is now renormalised, which moves ln Z.",
    "The learned evidence now fits hierarchical models and heavy tails, and finds smaller holes. \
     R-1 takes periodic parameters on their circle, and the score helps to find a plateau.",
];

/// The revision of this version's methods.
pub(in crate::analysis) const REVISION: u32 = CHANGES.len() as u32;

/// Why the numbers of a file of this revision may not come out again.
pub(super) fn explanation(revision: u32) -> String {
    match CHANGES.get(revision as usize..) {
        None => "It was saved by a later chainmix, whose methods may differ.".into(),
        Some([]) => {
            "It was saved with the methods of this version, so it has been changed since.".into()
        }
        Some(changes) => format!(
            "It was saved by an earlier chainmix, and the methods have changed since. {}",
            changes.join(" ")
        ),
    }
}
