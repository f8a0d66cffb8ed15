//! What the page suggests for a formula.

use super::names::{Names, without_section};
use super::{FREE_VARIABLE, USUAL};
use crate::analysis::{Analysis, Dataset};
use crate::formula::{Program, is_name};

impl Analysis {
    /// The names and formulas of the [usual](USUAL) definitions that would give a model of this data
    /// set something new.
    pub(crate) fn offers(&self, dataset: &Dataset) -> Vec<(&'static str, &'static str)> {
        let (names, preferences) = (Names::of(&self.entries), &self.preferences);
        let is_useful = |&(name, formula): &(&str, &str)| {
            let mut defined = preferences.derived.iter().chain(&preferences.curves);
            let new = names.bind(formula, name.ends_with("(z)").then_some("z"));
            let (Ok(new), false) = (new, defined.any(|own| own.name == name)) else { return false };
            let known = names.bind(name, None).unwrap_or_default();
            let varies = |own: &Program| own.at(FREE_VARIABLE, 0.0).constant().is_none();
            // A parameter that the run has only in other units is still worth having.
            let is_column =
                |own: &Program| own.columns().iter().any(|&i| *own == Program::column(i));
            self.entries.iter().enumerate().any(|(at, entry)| {
                dataset.models.iter().any(|model| model.run.source() == entry.id)
                    && new[at].as_ref().is_ok_and(varies)
                    && names.shared(at, name).is_none()
                    && !known.get(at).is_some_and(|own| own.as_ref().is_ok_and(is_column))
            })
        };
        USUAL.into_iter().map(|(name, formula, _)| (name, formula)).filter(is_useful).collect()
    }

    /// The parameters that a formula can use, each as it is most easily typed.
    pub(crate) fn formula_names(&self) -> Vec<String> {
        let names = Names::of(&self.entries);
        let mut shared: Vec<&str> = Vec::new();
        let derived = self.preferences.derived.iter().map(|own| own.name.as_str());
        for name in derived.chain(names.all().map(|own| own.alias.name.as_str())) {
            shared.extend(Some(name).filter(|name| !shared.contains(name)));
        }
        let spelling = |name: &str| {
            let short = without_section(name);
            let is_clear = short != name && names.meaning(short) == Ok(Some((name, 1.0)));
            let name = if is_clear { short } else { name };
            if is_name(name) { name.to_owned() } else { format!("\"{name}\"") }
        };
        shared.into_iter().map(spelling).collect()
    }
}
