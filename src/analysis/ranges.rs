//! Prior ranges that the files lack. One that every rival lacks is the same constant in each
//! evidence, so it cancels and need not be asked for.

use super::measure::Measurer;
use super::statistics::{Scope, Statistic, value};
use super::{Analysis, Dataset, Entry, Measure, Model};
use crate::chain::{Basis, Bounds, Code, Prior, Samples, Topic};
use crate::evidence::{self, Concern, Outcome};
use crate::prose::first_few;
use serde::{Deserialize, Serialize};

pub(super) const STATISTIC: Statistic = Statistic {
    field: "ranges_needed",
    scope: Scope::Model(|analysis, dataset, model| {
        let entry = analysis.entry(dataset.models[model].run);
        value(entry.map(|entry| analysis.ranges_needed(entry)))
    }),
    measures: &[Measurer::of::<LearnedWithUnitPriors>()],
};

/// The learned evidence, with each missing prior taken as a density of 1.
#[derive(Serialize, Deserialize)]
struct LearnedWithUnitPriors;

impl Measure for LearnedWithUnitPriors {
    const NAME: &'static str = "learned-with-unit-priors";
    const AS_SAMPLED: bool = true;
    type Output = Outcome;

    fn take(&self, samples: &Samples) -> Option<Outcome> {
        let mut samples = samples.clone();
        for own in samples.parameters.iter_mut().filter(|own| own.prior == Some(Prior::Missing)) {
            own.prior = Some(Prior::Other("flat, of unknown width".into()));
        }
        Some(evidence::learned(&samples, &evidence::health(&samples)))
    }
}

/// A sampled parameter that has no prior.
struct Missing<'a> {
    own_name: &'a str,
    shared_name: &'a str,
    scale: f64,
    /// Any one-sided limit, in the shared units.
    bounds: Bounds,
}

fn missing<'a>(entry: &'a Entry, model: &'a Model) -> impl Iterator<Item = Missing<'a>> {
    let columns = entry.info.parameters.iter().zip(&model.aliases);
    let given = &entry.settings.selection.ranges;
    let lacking = columns
        .filter(|(own, _)| own.prior == Some(Prior::Missing) && !given.contains_key(&own.name));
    lacking.map(|(own, alias)| Missing {
        own_name: &own.name,
        shared_name: &alias.name,
        scale: alias.scale,
        bounds: own.bounds.scaled(alias.scale),
    })
}

impl Analysis {
    /// A run's missing priors: those that cancel, and the rest.
    fn missing_priors<'a>(&'a self, entry: &'a Entry) -> (Vec<Missing<'a>>, Vec<Missing<'a>>) {
        let Some((dataset, index)) = self.place_of(entry.id) else { return Default::default() };
        missing(entry, &dataset.models[index]).partition(|own| self.all_lack(dataset, own))
    }

    fn all_lack(&self, dataset: &Dataset, prior: &Missing) -> bool {
        let lacks = |model: &Model| {
            self.entry(model.run).is_some_and(|entry| {
                // Columns that are matched only by their position need not be one quantity.
                let is_named = entry.has_confirmed(Topic::Names)
                    || entry.facts.on(Topic::Names).all(|names| names.basis != Basis::Guess);
                let is_same = |own: Missing| {
                    (own.shared_name, own.bounds) == (prior.shared_name, prior.bounds)
                        && (is_named || entry.settings.aliases.contains_key(own.own_name))
                };
                entry.reported().is_none() && missing(entry, model).any(is_same)
            })
        };
        // A run with no score can have no evidence, and so is no rival.
        let has_score =
            |model: &&Model| self.entry(model.run).is_some_and(Entry::may_have_evidence);
        let mut rivals = dataset.models.iter().filter(has_score);
        rivals.clone().count() > 1 && rivals.all(lacks)
    }

    /// The parameters, by their names in its files, whose ranges a run's evidence still needs.
    pub(crate) fn ranges_needed<'a>(&'a self, entry: &'a Entry) -> Vec<&'a str> {
        let needed = self.missing_priors(entry).1.into_iter().map(|own| own.own_name);
        needed.filter(|_| entry.reported().is_none()).collect()
    }

    /// The same for the ranges that cancel.
    pub(crate) fn ranges_that_cancel<'a>(&'a self, entry: &'a Entry) -> Vec<&'a str> {
        self.missing_priors(entry).0.into_iter().map(|own| own.own_name).collect()
    }

    /// A learned evidence that lacks only ranges which cancel is given up to their constant.
    pub(super) fn up_to_shared_ranges(&self, entry: &Entry, learned: &Outcome) -> Option<Outcome> {
        let (shared, needed) = self.missing_priors(entry);
        let absence = match learned {
            Err(absence) if absence.is(Code::PriorMissing) && !shared.is_empty() => absence,
            _ => return Some(learned.clone()),
        };
        if !needed.is_empty() {
            let names = first_few(&Vec::from_iter(needed.iter().map(|own| own.own_name)));
            let advice = absence.message.split_once(". ").map_or("", |(_, advice)| advice);
            let message = format!("The files give no proper prior for {names}. {advice}");
            return Some(Err(Concern { message, ..absence.clone() }));
        }
        let outcome = match self.complete(|_| self.measure(entry.id, &LearnedWithUnitPriors))? {
            Some(outcome) => outcome,
            None => return Some(learned.clone()),
        };
        let mut names: Vec<&str> = shared.iter().map(|own| own.shared_name).collect();
        names.sort_unstable();
        let message = format!(
            "No range is given for {}, so ln Z is off by a constant. It cancels between the models \
             if all have the same flat prior there.",
            first_few(&names)
        );
        let shared_factor = Some(format!("ranges of {}", names.join(" ")));
        Some(outcome.map(|mut estimate| {
            // A density of 1 in the shared units is `scale` in the run's own.
            let shift: f64 = shared.iter().map(|own| libm::log(own.scale)).sum();
            estimate.ln_z += shift;
            estimate.chains.iter_mut().for_each(|chain| chain.ln_z += shift);
            estimate
                .concerns
                .push(Concern { shared_factor, ..Concern::new("range-cancels", message) });
            estimate
        }))
    }
}

impl Entry {
    /// False only if it is known to have neither a score nor a ln Z.
    pub(super) fn may_have_evidence(&self) -> bool {
        self.best_ln_like.is_some()
            || self.reported().is_some()
            || self.facts.assumptions.is_empty()
    }
}
