//! Which parameters are periodic or logarithmic: the user's word, else the files'.

use super::{Analysis, Dataset, Preferences, Query, Variable};
use crate::chain::{Diagnostic, Interval, Parameter};
use crate::marginals::AxisKind;
use std::collections::BTreeMap;

/// The kind of axis of some of a run's columns, by index and in the run's own units.
pub(crate) type Axes = BTreeMap<usize, AxisKind>;

/// The index and the period of each sampled parameter that is periodic.
pub(super) fn periods(axes: &Axes, parameters: &[Parameter]) -> Vec<(usize, f64)> {
    let period = |(&index, axis): (&usize, &AxisKind)| match axis {
        AxisKind::Periodic(turn) if parameters.get(index)?.is_sampled() => {
            Some((index, turn.width()))
        }
        _ => None,
    };
    axes.iter().filter_map(period).collect()
}

impl Analysis {
    /// One turn of a parameter in the shared units, if it is periodic.
    pub(crate) fn turn(&self, variable: &Variable) -> Option<Interval> {
        let (run, id) = variable.presence.iter().find_map(|presence| presence.column())?;
        match self.entry(run)?.axes.get(&id.index)?.scaled(id.scale) {
            AxisKind::Periodic(turn) => Some(turn),
            _ => None,
        }
    }

    /// Gives each run the axes that are now in force, and drops the summaries that this outdates.
    pub(super) fn assign_axes(&mut self) {
        let turns = self.declared_turns();
        let models = self.datasets().iter().flat_map(|dataset| &dataset.models);
        let assigned = models.filter_map(|model| {
            let entry = self.entry(model.run)?;
            let columns = entry.info.parameters.iter().zip(&model.aliases).enumerate();
            let axes = columns.filter_map(|(index, (own, alias))| {
                let chosen = self.preferences.axes.get(&alias.name).copied();
                let shared = chosen.or(turns.get(alias.name.as_str()).copied());
                let logarithmic = entry.facts.log_uniform.contains(&own.name);
                let axis = shared.map(|axis| axis.scaled(1.0 / alias.scale));
                Some((index, axis.or(logarithmic.then_some(AxisKind::Log))?))
            });
            let derived = entry.posed.recipe.derived.iter().zip(entry.info.parameters.len()..);
            let derived =
                derived.filter_map(|(own, at)| Some((at, *self.preferences.axes.get(&own.0)?)));
            Some((model.run, axes.chain(derived).collect::<Axes>()))
        });
        for (run, axes) in assigned.collect::<Vec<_>>() {
            let Some(entry) = self.entry_mut(run).filter(|entry| entry.axes != axes) else {
                continue;
            };
            let parameters = &entry.info.parameters;
            let moves_health = periods(&axes, parameters) != periods(&entry.axes, parameters);
            entry.axes = axes;
            if entry.has_samples {
                entry.forget(&|query| match query {
                    Query::Marginal(_) | Query::Joint(..) | Query::Scatter(..) => true,
                    Query::Overview | Query::Learned | Query::BurnInScan => moves_health,
                    _ => false,
                });
            }
        }
    }

    /// By shared name, the turn of the first run whose files call a parameter periodic. It holds
    /// for the other runs too, whose files may have no way to say so.
    fn declared_turns(&self) -> BTreeMap<&str, AxisKind> {
        let mut turns = BTreeMap::new();
        for model in self.datasets().iter().flat_map(|dataset| &dataset.models) {
            let Some(entry) = self.entry(model.run) else { continue };
            for (own, alias) in entry.info.parameters.iter().zip(&model.aliases) {
                let turn = entry.facts.periodic.get(&own.name).filter(|turn| is_turn(**turn));
                if let Some(&turn) = turn {
                    let axis = AxisKind::Periodic(turn).scaled(alias.scale);
                    turns.entry(alias.name.as_str()).or_insert(axis);
                }
            }
        }
        turns
    }

    /// Says why axes from outside cannot be taken, if they cannot.
    pub(crate) fn admit_axes(&self, axes: &BTreeMap<String, AxisKind>) -> Result<(), String> {
        check(axes)?;
        match *axes != self.preferences.axes && !self.has_all_samples() {
            true => Err(super::edits::needs_samples("another kind of axis")),
            false => Ok(()),
        }
    }

    /// Warns of each logarithmic axis that was asked for and that a model's samples do not allow.
    pub(super) fn axis_diagnostics(&self, dataset: &Dataset, model: usize) -> Vec<Diagnostic> {
        let asked = self.preferences.axes.iter().filter(|(_, axis)| **axis == AxisKind::Log);
        let refused = asked.filter_map(|(name, _)| {
            let marginal = self.marginal(dataset.variable(name)?, model)?;
            let message = format!(
                "{name} has samples that are not positive, so its axis stays linear. To put it on a \
                 logarithmic one, cut them off with a prior range."
            );
            (marginal.spread().is_some() && marginal.quantile(0.0) <= 0.0)
                .then(|| Diagnostic::warning("not-positive", message))
        });
        refused.collect()
    }
}

impl Preferences {
    /// Says what is wrong with the axes of a saved file, if anything is.
    pub(super) fn check_axes(&self) -> Result<(), String> {
        check(&self.axes)
    }
}

fn is_turn(turn: Interval) -> bool {
    turn.width().is_normal() && turn.width() > 0.0
}

fn check(axes: &BTreeMap<String, AxisKind>) -> Result<(), String> {
    match axes.iter().find(|(_, axis)| matches!(axis, AxisKind::Periodic(turn) if !is_turn(*turn)))
    {
        Some((name, _)) => {
            Err(format!("the period of {name} must run from a lower end to a higher"))
        }
        None => Ok(()),
    }
}
