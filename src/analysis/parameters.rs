//! The parameters of a data set, each with its place in every model.

use super::matching::Matched;
use super::{ColumnId, Dataset, Entry, RunId, Settings};
use crate::chain::Bounds;
use crate::marginals::Marginal;
use crate::tex::label_of_name;
use std::collections::BTreeMap;
use std::sync::Arc;

/// What a parameter is in one model.
#[derive(Debug, Clone, PartialEq)]
pub enum Presence {
    /// It has samples.
    Column {
        /// The model's run.
        run: RunId,
        /// Its column there.
        id: ColumnId,
        /// Whether it is sampled rather than derived.
        sampled: bool,
        /// Its hard limits in the shared units, with any edited prior range.
        bounds: Bounds,
    },
    /// It is held at this point, which is a point mass in an average.
    Fixed(Arc<Marginal>),
    /// The model does not have it, and is left out of its average.
    Absent,
}

impl Presence {
    /// The run and column, if it has samples.
    pub fn column(&self) -> Option<(RunId, ColumnId)> {
        match self {
            Self::Column { run, id, .. } => Some((*run, *id)),
            _ => None,
        }
    }

    /// The value, if it is fixed.
    pub fn fixed(&self) -> Option<f64> {
        match self {
            Self::Fixed(point) => point.as_point(),
            _ => None,
        }
    }

    /// Whether the model has it at all.
    pub fn is_present(&self) -> bool {
        !matches!(self, Self::Absent)
    }

    /// Whether the model samples it.
    pub fn is_sampled(&self) -> bool {
        matches!(self, Self::Column { sampled: true, .. })
    }
}

/// A parameter across the models of a data set.
#[derive(Debug, Clone, PartialEq)]
pub struct Variable {
    /// Its shared name, which means the same in every data set.
    pub name: String,
    /// Its TeX label: the user's, else the files', else its name.
    pub latex: String,
    /// What it is in each model.
    pub presence: Vec<Presence>,
}

/// Standard parameters by their names in any code, with the values at which ΛCDM holds them.
const USUAL_VALUES: [(&[&str], f64); 3] = [
    (&["omk", "omegak", "omega_k", "ok"], 0.0),
    (&["w", "w0", "w_0", "w0_fld"], -1.0),
    (&["wa", "w_a", "wa_fld"], 0.0),
];

/// A name without its CosmoSIS section, unless another parameter would then have the same.
fn short_name<'a>(variables: &[Variable], name: &'a str) -> &'a str {
    let Some((_, key)) = name.rsplit_once("--").filter(|(_, key)| !key.is_empty()) else {
        return name;
    };
    let is_namesake =
        |own: &Variable| own.name != name && own.name.rsplit("--").next() == Some(key);
    if variables.iter().any(is_namesake) { name } else { key }
}

impl Dataset {
    /// What menus, file names and flags call a parameter: `w` for `cosmological_parameters--w`.
    pub(crate) fn short_name<'a>(&self, name: &'a str) -> &'a str {
        short_name(&self.variables, name)
    }

    /// The standard parameters that a model lacks and a rival has, with their usual values.
    pub(crate) fn usual_values<'a>(&'a self, model: usize) -> Vec<(&'a Variable, f64)> {
        let usual = |variable: &'a Variable| {
            let name = variable.name.rsplit("--").next()?.to_ascii_lowercase();
            let (_, value) =
                USUAL_VALUES.iter().find(|(names, _)| names.contains(&name.as_str()))?;
            Some((variable, *value))
        };
        let lacking = self.variables.iter().filter(|own| !own.presence[model].is_present());
        lacking.filter_map(usual).collect()
    }
}

/// The parameters that vary within or between these runs: sampled ones first, then in file order.
pub(super) fn variables(runs: &[(&Entry, &[Matched])], settings: &Settings) -> Vec<Variable> {
    let mut variables: Vec<Variable> = Vec::new();
    let mut places = BTreeMap::new();
    for (model, (entry, parameters)) in runs.iter().enumerate() {
        let is_listed = |own: &Matched| !entry.facts.fit.is_unlisted(&own.parameter.name);
        for (index, matched) in parameters.iter().enumerate().filter(|own| is_listed(own.1)) {
            let name = &matched.alias.name;
            let at = *places.entry(name).or_insert_with(|| {
                let latex = settings.figure.labels.get(name).cloned().unwrap_or_default();
                variables.push(Variable {
                    name: name.clone(),
                    latex,
                    presence: vec![Presence::Absent; runs.len()],
                });
                variables.len() - 1
            });
            let variable = &mut variables[at];
            if !variable.presence[model].is_present() {
                variable.presence[model] = presence(entry, index, matched);
            }
            if variable.latex.is_empty() {
                variable.latex = matched.latex.unwrap_or_default().to_owned();
            }
        }
    }
    for at in 0..variables.len() {
        if variables[at].latex.is_empty() {
            variables[at].latex = label_of_name(short_name(&variables, &variables[at].name));
        }
    }
    for variable in &mut variables {
        for (presence, (entry, _)) in variable.presence.iter_mut().zip(runs) {
            if let (None, Some(&value)) =
                (presence.column(), entry.settings.fixed.get(&variable.name))
            {
                *presence = Presence::Fixed(Arc::new(Marginal::point(value)));
            }
        }
    }
    variables.retain(varies);
    let (mut sampled, rest): (Vec<_>, Vec<_>) = variables
        .into_iter()
        .partition(|variable| variable.presence.iter().any(Presence::is_sampled));
    sampled.extend(rest);
    sampled
}

fn presence(entry: &Entry, index: usize, matched: &Matched) -> Presence {
    let (parameter, scale) = (matched.parameter, matched.alias.scale);
    if let Some(fixed) = index.checked_sub(entry.info.parameters.len()) {
        return Presence::Fixed(Arc::new(Marginal::point(entry.info.fixed[fixed].value * scale)));
    }
    let edited = entry.settings.selection.ranges.get(&parameter.name);
    let bounds = edited.map_or(parameter.bounds, |range| Bounds::new(range.lower, range.upper));
    Presence::Column {
        run: entry.id,
        id: ColumnId { index, scale },
        sampled: parameter.is_sampled(),
        bounds: bounds.scaled(scale),
    }
}

fn varies(variable: &Variable) -> bool {
    let mut values = variable.presence.iter().filter_map(Presence::fixed);
    let first = values.next();
    variable.presence.iter().any(|presence| presence.column().is_some())
        || values.any(|value| Some(value) != first)
}
