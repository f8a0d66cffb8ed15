//! Likelihoods as readers identify them: a name, then any data files and settings in brackets.

use super::Entry;

/// A data set's label takes no more characters than this from a likelihood's settings.
const LONGEST_DISTINCTION: usize = 30;

fn name_and_settings(likelihood: &str) -> (&str, &str) {
    let split = likelihood.strip_suffix(')').and_then(|rest| rest.split_once(" ("));
    split.unwrap_or((likelihood, ""))
}

/// Whether two runs name the same likelihoods, whatever their settings.
pub(super) fn have_same_names(a: &Entry, b: &Entry) -> bool {
    let [a, b] = [a, b].map(|entry| {
        let likelihoods = entry.info.data.likelihoods.iter();
        let mut names: Vec<&str> = likelihoods.map(|own| name_and_settings(own).0).collect();
        names.sort_unstable();
        names
    });
    a == b
}

/// The likelihoods that a run is grouped by. One whose files have lost their settings takes those
/// of the other runs with the same likelihoods, if they all agree.
pub(super) fn for_grouping<'a>(entry: &'a Entry, all: &'a [Entry]) -> &'a [String] {
    let lends = |other: &&Entry| {
        entry.facts.lacks_data_settings
            && !other.facts.lacks_data_settings
            && have_same_names(entry, other)
    };
    let mut known = all.iter().filter(lends).map(|other| &other.info.data.likelihoods);
    let agreed = known.next().filter(|first| known.all(|other| other == *first));
    agreed.unwrap_or(&entry.info.data.likelihoods)
}

/// A data set's label, with a setting added if another of `all` differs from it only in those.
pub(super) fn label(own: &[String], label: &str, all: &[&[String]]) -> String {
    let distinction = own.iter().find_map(|likelihood| {
        let (name, settings) = name_and_settings(likelihood);
        let others = all.iter().filter(|other| other.len() == own.len()).copied().flatten();
        let mut others = others.map(|other| name_and_settings(other));
        let (_, theirs) = others.find(|other| other.0 == name && other.1 != settings)?;
        let is_own = |setting: &&str| theirs.split(", ").all(|other| other != *setting);
        settings.split(", ").find(is_own).filter(|setting| !setting.is_empty())
    });
    match distinction.filter(|setting| setting.chars().count() <= LONGEST_DISTINCTION) {
        Some(setting) if !setting.starts_with("settings ") => format!("{label} ({setting})"),
        _ => label.to_owned(),
    }
}
