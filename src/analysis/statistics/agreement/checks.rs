//! Whether three runs are one model with the same priors, on independent data and on their sum.

use super::triples::{Triple, add_up, data_of};
use crate::analysis::{Analysis, Entry, Model};
use crate::chain::{Bounds, Prior};
use crate::prose::first_few;

/// Numbers that differ by less than this share are one number, rounded or in other units.
const SAME: f64 = 1e-6;
const VOUCH: &str = "say so by naming the three data sets yourself (--tension).";

struct Run<'a> {
    entry: &'a Entry,
    model: &'a Model,
    dataset: &'a str,
}

/// A parameter's prior in the shared units: its kind or description, and its numbers.
type Form<'a> = (&'a str, [Option<f64>; 4]);

impl<'a> Run<'a> {
    fn prior(&self, name: &str) -> Option<Form<'a>> {
        let mut columns = self.entry.info.parameters.iter().zip(&self.model.aliases);
        let (own, alias) = columns.find(|(own, alias)| alias.name == name && own.is_sampled())?;
        let (prior, bounds) = match self.entry.settings.selection.ranges.get(&own.name) {
            Some(range) => (&Prior::Flat, Bounds::new(range.lower, range.upper)),
            None => (own.prior.as_ref()?, own.bounds),
        };
        let (kind, mean, sd) = match prior {
            Prior::Flat => ("flat", None, None),
            Prior::Gaussian { mean, sd } => ("Gaussian", Some(*mean), Some(*sd)),
            Prior::Other(description) => (description.as_str(), None, None),
            Prior::Missing => ("", None, None),
        };
        Some((kind, [bounds.lower, bounds.upper, mean, sd].map(|x| Some(x? * alias.scale))))
    }

    fn fixed(&self, name: &str) -> Option<f64> {
        let stated = self.entry.info.fixed.iter().find(|own| own.parameter.name == name);
        self.entry.settings.fixed.get(name).copied().or(stated.map(|own| own.value))
    }

    /// Whether the run has a parameter of this shared name, but does not sample it.
    fn holds(&self, name: &str) -> bool {
        let mut fixed = self.entry.info.fixed.iter().map(|own| &own.parameter);
        self.fixed(name).is_some()
            || fixed.any(|own| own.quantity.as_ref().is_some_and(|own| own.name == name))
    }
}

fn are_same(a: Option<f64>, b: Option<f64>) -> bool {
    a == b || a.zip(b).is_some_and(|(a, b)| (a - b).abs() <= SAME * a.abs().max(b.abs()))
}

/// What speaks against a tension between these runs of a triple.
pub(super) fn concerns(analysis: &Analysis, triple: &Triple, models: [usize; 3]) -> Vec<String> {
    let runs = [0, 1, 2].map(|at| {
        let (dataset, model) = (triple.datasets[at], &triple.datasets[at].models[models[at]]);
        Some(Run { entry: analysis.entry(model.run)?, model, dataset: &dataset.name })
    });
    let [Some(a), Some(b), Some(joint)] = runs else { return Vec::new() };
    let runs = [a, b, joint];
    data(analysis, &runs, triple.is_named)
        .into_iter()
        .chain(priors(&runs, triple.is_named))
        .collect()
}

fn data(analysis: &Analysis, runs: &[Run; 3], is_named: bool) -> Option<String> {
    let [a, b, joint] = runs.each_ref().map(|run| run.dataset);
    let [first, second, whole] = runs.each_ref().map(|run| data_of(analysis, run.entry));
    // The names of the user's own functions prove nothing, either way.
    let functions = || runs.iter().flat_map(|run| &run.entry.info.data.user_functions);
    let shared = first.iter().filter(|name| second.contains(name));
    let shared = Vec::from_iter(shared.filter(|name| functions().all(|own| own != **name)));
    let are_known = functions().next().is_none()
        && runs.iter().all(|run| !run.entry.facts.lacks_data_settings)
        && [&first, &second, &whole].iter().all(|names| !names.is_empty());
    if !shared.is_empty() {
        Some(format!(
            "{a} and {b} share {}, so they are not independent. Run one of them without it.",
            first_few(&shared)
        ))
    } else if are_known && !add_up(&first, &second, &whole) {
        Some(format!(
            "The likelihoods of {joint} are not those of {a} and {b} together. Run the three with \
             the same likelihoods and settings."
        ))
    } else {
        (!are_known && !is_named).then(|| {
            format!(
                "The files do not fully name the data and the priors. If {joint} is {a} and {b}, \
                 with the same priors, {VOUCH}"
            )
        })
    }
}

fn priors(runs: &[Run; 3], is_named: bool) -> Vec<String> {
    let [a, b, joint] = runs;
    let (mut unlike, mut concerns) = (Vec::<&str>::new(), Vec::new());
    for name in runs.iter().flat_map(|run| &run.model.sampled) {
        let alone = Vec::from_iter([a, b].iter().filter_map(|run| run.prior(name)));
        let is_same = joint.prior(name).is_some_and(|(kind, numbers)| {
            let agrees =
                |own: &Form| own.0 == kind && (0..4).all(|k| are_same(own.1[k], numbers[k]));
            !alone.is_empty() && alone.iter().all(agrees)
        });
        if !is_same && !unlike.contains(&name.as_str()) {
            unlike.push(name);
        }
    }
    if !unlike.is_empty() {
        concerns.push(format!(
            "The three runs do not have the same prior on {}. Give them one range (--range), or \
             run them with the same priors.",
            first_few(&unlike)
        ));
    }
    // A parameter that a run lacks is a nuisance parameter of the other's data.
    for run in [a, b].into_iter().filter(|_| !is_named) {
        let is_held = |name: &&String| run.prior(name).is_none() && run.holds(name);
        let held = joint.model.sampled.iter().filter(is_held);
        let moved = joint.entry.info.fixed.iter().map(|own| &own.parameter.name).filter(|name| {
            run.fixed(name).is_some() && !are_same(run.fixed(name), joint.fixed(name))
        });
        let names = Vec::from_iter(held.chain(moved));
        concerns.extend((!names.is_empty()).then(|| {
            format!(
                "{} holds {} at a value that {} does not. If that has no effect on its likelihood, \
                 {VOUCH}",
                run.dataset,
                first_few(&names),
                joint.dataset
            )
        }));
    }
    concerns
}
