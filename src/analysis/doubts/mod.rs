//! What a result rests on beyond its rows, and what each doubt marks.
//!
//! A [`Doubt`] is a guess that could move a number. Until the user confirms its topic, it is a
//! concern of the run's evidence or of its limits, and so marks every result that uses those.

mod checklist;
mod own;
mod rivals;

#[cfg(target_arch = "wasm32")]
pub(crate) use checklist::Line;
pub(super) use checklist::STATISTIC;
pub(super) use rivals::FIT_GULF;

use super::{Analysis, Comparison, Dataset, Entry, Estimator, RunId};
use crate::chain::{Code, Topic};
use crate::evidence::Concern;

/// The faults of a run's chains that distort its limits, whatever its evidence comes from.
const DISTORTING: [Code; 7] = [
    Code::BurnInLeft,
    Code::ChainsDisagree,
    Code::DominatingRow,
    Code::EnsembleDrifting,
    Code::FewSamples,
    Code::Reweighting,
    Code::StuckChain,
];

/// What a doubt marks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Reach {
    /// An evidence computed from the rows.
    ComputedEvidence,
    ReportedEvidence,
    /// The comparison with its rivals. Each ln Z may be right.
    Comparison,
    /// Any evidence, and the run's limits.
    Everything,
    /// The limits averaged over models.
    Average,
}

/// A guess that could move a number.
#[derive(Debug, Clone)]
pub(super) struct Doubt {
    topic: Topic,
    code: Code,
    reach: Reach,
    /// What is taken to be so, or what was found, in one sentence.
    text: String,
    /// What to do if the guess is wrong.
    remedy: String,
    confirmed: bool,
}

impl Doubt {
    fn marks_evidence(&self, estimator: Estimator) -> bool {
        match self.reach {
            Reach::ComputedEvidence => estimator != Estimator::Reported,
            Reach::ReportedEvidence => estimator == Estimator::Reported,
            Reach::Everything => true,
            Reach::Comparison | Reach::Average => false,
        }
    }

    fn concern(&self) -> Concern {
        let confirm = format!("To accept it as it is, confirm it (--confirm {}).", self.topic.id());
        let sentences = [self.text.as_str(), &self.remedy, &confirm];
        let sentences: Vec<_> = sentences.into_iter().filter(|text| !text.is_empty()).collect();
        Concern::new(self.code.name(), sentences.join(" "))
    }
}

impl Analysis {
    /// A run's data set, and its index there.
    pub(super) fn place_of(&self, run: RunId) -> Option<(&Dataset, usize)> {
        self.datasets().iter().find_map(|dataset| {
            Some((dataset, dataset.models.iter().position(|model| model.run == run)?))
        })
    }

    /// Every doubt about a run on its own under an estimator, confirmed or not.
    fn own_doubts(&self, entry: &Entry, estimator: Estimator) -> Vec<Doubt> {
        let conflict = (estimator == Estimator::Reported).then(|| self.conflict(entry)).flatten();
        own::guesses(entry).into_iter().chain(conflict).collect()
    }

    /// What the unconfirmed guesses hold against a run's evidence by an estimator other than `Auto`.
    pub(crate) fn evidence_doubts(&self, run: RunId, estimator: Estimator) -> Vec<Concern> {
        let doubts =
            self.entry(run).into_iter().flat_map(|entry| self.own_doubts(entry, estimator));
        let open = doubts.filter(|doubt| !doubt.confirmed && doubt.marks_evidence(estimator));
        open.map(|doubt| doubt.concern()).collect()
    }

    /// Why the model with this index may be no rival of the others.
    pub(crate) fn rival_doubts(&self, dataset: &Dataset, model: usize) -> Vec<Concern> {
        let open =
            rivals::doubts(self, dataset, model).into_iter().filter(|doubt| !doubt.confirmed);
        open.map(|doubt| doubt.concern()).collect()
    }

    /// Why a run's own limits cannot be trusted, if they cannot.
    pub(crate) fn limit_concerns(&self, run: RunId) -> Vec<Concern> {
        let health = self.overview(run).into_iter().flat_map(|overview| &overview.health.concerns);
        let faults = health.filter(|concern| DISTORTING.iter().any(|&code| concern.is(code)));
        let guesses = self.entry(run).into_iter().flat_map(own::guesses);
        let guesses = guesses.filter(|doubt| doubt.reach == Reach::Everything && !doubt.confirmed);
        faults.cloned().chain(guesses.map(|doubt| doubt.concern())).collect()
    }

    /// What a model brings against averaged limits, besides its evidence and its own limits.
    pub(crate) fn average_concerns(&self, dataset: &Dataset, model: usize) -> Option<Concern> {
        let doubt = rivals::matched_by_position(self, dataset, model)?;
        (!doubt.confirmed).then(|| doubt.concern())
    }

    /// Whether a data set's averaged limits can be trusted. A lone model's are its own.
    pub(crate) fn average_is_reliable(&self, dataset: &Dataset, comparison: &Comparison) -> bool {
        comparison.reliable()
            && dataset.models.iter().enumerate().all(|(index, model)| {
                comparison.leaves_out(index)
                    || (self.limit_concerns(model.run).is_empty()
                        && self.average_concerns(dataset, index).is_none())
            })
    }

    /// Accepts the guesses on a topic for a run, or withdraws that. A topic that concerns the
    /// rivals too is settled for all that are in its data set now.
    pub(crate) fn confirm(&mut self, run: RunId, topic: Topic, confirmed: bool) {
        let runs = match self.place_of(run).filter(|_| topic.concerns_rivals()) {
            Some((dataset, _)) => dataset.models.iter().map(|model| model.run).collect(),
            None => vec![run],
        };
        for run in runs {
            self.prefer_for(run, |own| {
                own.confirmed.retain(|&other| other != topic);
                own.confirmed.extend(confirmed.then_some(topic));
            });
        }
    }
}

/// Whether a concern is about a run beside its rivals, and not about its ln Z.
pub(super) fn is_about_rivals(concern: &Concern) -> bool {
    concern.is(Code::DifferentData) || concern.is(Code::SameModel)
}

impl Comparison {
    /// Whether a model's ln Z can be trusted in itself.
    pub(crate) fn is_sound(&self, model: usize) -> bool {
        self.estimate(model).is_some_and(|own| own.concerns.iter().all(is_about_rivals))
    }
}

impl Entry {
    pub(super) fn has_confirmed(&self, topic: Topic) -> bool {
        self.preferences.confirmed.contains(&topic)
    }
}
