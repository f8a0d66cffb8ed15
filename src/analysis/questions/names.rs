//! What the names in a formula stand for in each run.

use super::FREE_VARIABLE;
use crate::analysis::Entry;
use crate::analysis::matching::{Matched, match_parameters};
use crate::formula::{Fault, Program, parse};
use crate::prose::listed;

/// Names that stand for another, times a factor, where no run has a parameter so called.
const SYNONYMS: [(&str, &str, f64); 3] = [("w0", "w", 1.0), ("w", "w0", 1.0), ("h", "H0", 0.01)];

/// For each run, a formula's program, or the name of an input that the run lacks.
pub(super) type ByRun = Vec<Result<Program, String>>;

/// A shared name, and the factor from its units to those of the name that was typed.
type Meaning<'a> = (&'a str, f64);

/// The parameters of every run, and those derived so far.
pub(super) struct Names<'a> {
    entries: &'a [Entry],
    matched: Vec<Vec<Matched<'a>>>,
    pub derived: Vec<(&'a str, ByRun)>,
}

/// A name without its CosmoSIS section.
pub(super) fn without_section(name: &str) -> &str {
    name.rsplit("--").next().unwrap_or(name)
}

impl<'a> Names<'a> {
    pub fn of(entries: &'a [Entry]) -> Self {
        Self { entries, matched: match_parameters(entries), derived: Vec::new() }
    }

    pub fn all(&self) -> impl Iterator<Item = &Matched<'a>> {
        self.matched.iter().flatten()
    }

    /// A formula in every run. Its `free` variable becomes the column [`FREE_VARIABLE`].
    pub fn bind(&self, formula: &str, free: Option<&str>) -> Result<ByRun, Fault> {
        let mut meanings: Vec<(String, Meaning)> = Vec::new();
        let variable = || Ok(Some(Program::column(FREE_VARIABLE)));
        parse(formula, &mut |name| {
            if Some(name) != free {
                let Some(meaning) = self.meaning(name)? else { return Ok(None) };
                meanings.push((name.to_owned(), meaning));
            }
            variable()
        })?;
        let in_run = |run: usize| {
            let mut lacking = None;
            let program = parse(formula, &mut |name| {
                let Some(&(_, (shared, factor))) = meanings.iter().find(|own| own.0 == name) else {
                    return if Some(name) == free { variable() } else { Ok(None) };
                };
                let found = self.shared(run, shared);
                if found.is_none() {
                    lacking.get_or_insert_with(|| shared.to_owned());
                }
                Ok(Some(found.unwrap_or(Program::number(f64::NAN)).scaled(factor)))
            })?;
            Ok(lacking.map_or(Ok(program), Err))
        };
        (0..self.entries.len()).map(in_run).collect()
    }

    /// The parameter with this shared name in one run: its column, else its value by the user or
    /// the files, else its formula.
    pub fn shared(&self, run: usize, name: &str) -> Option<Program> {
        let (entry, matched) = (&self.entries[run], &self.matched[run]);
        let columns = entry.info.parameters.len();
        let place = matched.iter().position(|own| own.alias.name == name);
        match (place.map(|at| (at, matched[at].alias.scale)), entry.settings.fixed.get(name)) {
            (Some((at, scale)), _) if at < columns => Some(Program::column(at).scaled(scale)),
            (_, Some(&value)) => Some(Program::number(value)),
            (Some((at, scale)), _) => {
                Some(Program::number(entry.info.fixed[at - columns].value * scale))
            }
            _ => self.derived.iter().find(|own| own.0 == name)?.1[run].clone().ok(),
        }
    }

    /// What a typed name means in every run, if anything.
    pub fn meaning(&self, name: &str) -> Result<Option<Meaning<'_>>, String> {
        match (self.direct_meaning(name)?, SYNONYMS.iter().find(|own| own.0 == name)) {
            (None, Some((_, other, factor))) => {
                Ok(self.direct_meaning(other)?.map(|(shared, scale)| (shared, scale * factor)))
            }
            (found, _) => Ok(found),
        }
    }

    /// A shared name; else a name in some run's files; else the usual name of a quantity.
    fn direct_meaning(&self, name: &str) -> Result<Option<Meaning<'_>>, String> {
        let fixed = self.entries.iter().flat_map(|entry| entry.settings.fixed.keys());
        let shared = self.all().map(|own| &own.alias.name).chain(fixed).map(String::as_str);
        if let Some(shared) =
            shared.chain(self.derived.iter().map(|own| own.0)).find(|own| *own == name)
        {
            return Ok(Some((shared, 1.0)));
        }
        type Factor<'a> = &'a dyn Fn(&Matched) -> Option<f64>;
        let factors: [Factor; 2] = [
            &|own| {
                [&own.parameter.name, without_section(&own.parameter.name)]
                    .contains(&name)
                    .then_some(1.0)
            },
            &|own| Some(own.parameter.quantity.as_ref().filter(|own| own.name == name)?.scale),
        ];
        for factor in factors {
            let mut meanings: Vec<Meaning> = Vec::new();
            for own in self.all() {
                let meaning =
                    factor(own).map(|factor| (own.alias.name.as_str(), factor / own.alias.scale));
                meanings.extend(meaning.filter(|meaning| !meanings.contains(meaning)));
            }
            match meanings[..] {
                [] => {}
                [only] => return Ok(Some(only)),
                _ => {
                    let names = listed(&Vec::from_iter(meanings.iter().map(|own| own.0)));
                    return Err(format!(
                        "`{name}` stands for both {names}. Use one of those names."
                    ));
                }
            }
        }
        Ok(None)
    }
}
