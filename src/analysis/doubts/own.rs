//! The doubts about one run on its own.

use super::{Doubt, Reach};
use crate::analysis::{Analysis, Entry, Estimator, RunId};
use crate::chain::{Assumption, Basis, Code, Stake, Topic};

/// A learned and a reported ln Z conflict when they differ by this many σ and by this much, which
/// moves a probability by up to five points.
const CONFLICT_SIGMAS: f64 = 4.0;
const CONFLICT_GAP: f64 = 0.2;

/// What the reader had to guess.
pub(super) fn guesses(entry: &Entry) -> Vec<Doubt> {
    let doubt = |guess: &Assumption| {
        let reach = match guess.stake {
            Stake::Nothing => return None,
            Stake::Evidence => Reach::ComputedEvidence,
            Stake::Limits => Reach::Everything,
        };
        Some(Doubt {
            topic: guess.topic,
            code: Code::Unconfirmed,
            reach,
            text: guess.text.clone(),
            remedy: guess.remedy.clone(),
            confirmed: entry.has_confirmed(guess.topic),
        })
    };
    let assumptions = entry.facts.assumptions.iter();
    assumptions.filter(|own| own.basis == Basis::Guess).filter_map(doubt).collect()
}

impl Analysis {
    /// Says so if a model's learned and reported evidences cannot both be right.
    pub fn evidence_conflict(&self, run: RunId) -> Option<String> {
        let doubt = self.conflict(self.entry(run)?).filter(|doubt| !doubt.confirmed)?;
        Some(doubt.concern().message)
    }

    pub(super) fn conflict(&self, entry: &Entry) -> Option<Doubt> {
        entry.reported()?;
        let [learned, reported] =
            [Estimator::Learned, Estimator::Reported].map(|by| self.estimate(entry, by));
        let is_sound = guesses(entry).iter().all(|guess| guess.confirmed);
        let learned = learned?.ok().filter(|learned| is_sound && learned.reliable())?;
        let reported = reported?.ok()?;
        let error = libm::hypot(learned.error?, reported.error.unwrap_or(0.0));
        let gap = (learned.ln_z - reported.ln_z).abs();
        (gap > (CONFLICT_SIGMAS * error).max(CONFLICT_GAP)).then(|| Doubt {
            topic: Topic::Evidence,
            code: Code::EvidenceConflict,
            reach: Reach::ReportedEvidence,
            text: format!(
                "The learned and the reported ln Z differ by {gap:.2}, far more than their errors."
            ),
            remedy: "Check that both are for the same prior, and that the sampler had enough live \
                     points or temperatures. If the reported one is at fault, choose the estimator \
                     `learned`."
                .into(),
            confirmed: entry.has_confirmed(Topic::Evidence),
        })
    }
}
