//! The probabilities of the models of a data set.

use super::summaries::answered;
use super::{Analysis, Answer, Dataset, Entry, Estimator, Model, ModelPrior, Query, RunId};
use crate::averaging::{
    ModelConvergence, Probability, occam_prior, paper_convergence, probabilities, standing_concerns,
};
use crate::chain::{Code, Topic};
use crate::evidence::{Concern, Estimate, Outcome, moved};
use std::collections::BTreeMap;

/// The models of a data set, weighed against each other. Each list has an item a model.
#[derive(Debug, Clone)]
pub struct Comparison {
    /// The prior probabilities.
    pub priors: Vec<f64>,
    /// The evidences. `None` while one is being computed.
    pub evidence: Vec<Option<Outcome>>,
    /// The posterior probabilities, once at least two models have an evidence. One that can have
    /// none is left out, and has 0 here. A lone model has 1.
    pub probabilities: Option<Vec<Probability>>,
}

impl Comparison {
    /// The posterior probabilities without their errors.
    pub fn weights(&self) -> Option<Vec<f64>> {
        Some(self.probabilities.as_ref()?.iter().map(|probability| probability.value).collect())
    }

    /// Whether a model is left out of the probabilities for want of an evidence.
    pub(crate) fn leaves_out(&self, model: usize) -> bool {
        self.evidence.len() > 1 && self.probabilities.is_some() && self.estimate(model).is_none()
    }

    /// One model's probability, if it has one.
    pub(crate) fn probability(&self, model: usize) -> Option<Probability> {
        Some(self.probabilities.as_ref()?[model]).filter(|_| !self.leaves_out(model))
    }

    /// The concerns about one model's evidence that carry over to the probabilities. A factor that
    /// every model shares cancels, and is left out.
    pub fn concerns(&self, model: usize) -> Vec<&Concern> {
        let all: Vec<&Estimate> = self.evidence.iter().flatten().flatten().collect();
        self.estimate(model).map(|own| standing_concerns(own, &all)).unwrap_or_default()
    }

    /// One model's evidence, if it has one.
    pub fn estimate(&self, model: usize) -> Option<&Estimate> {
        self.evidence[model].as_ref()?.as_ref().ok()
    }

    /// Whether the probabilities can be trusted. One doubtful evidence affects them all.
    pub fn reliable(&self) -> bool {
        self.evidence.len() == 1
            || (0..self.evidence.len()).all(|model| self.concerns(model).is_empty())
    }
}

/// The probabilities among the models that have an evidence, if at least two do. The others get 0.
pub(crate) fn weigh(priors: &[f64], evidence: &[Option<Outcome>]) -> Option<Vec<Probability>> {
    let outcomes: Vec<&Outcome> = evidence.iter().map(Option::as_ref).collect::<Option<_>>()?;
    let none = Estimate::given(0.0, Some(0.0));
    let estimates: Vec<&Estimate> =
        outcomes.iter().map(|own| own.as_ref().unwrap_or(&none)).collect();
    let weights = priors.iter().zip(&outcomes);
    let weights: Vec<f64> =
        weights.map(|(&prior, own)| if own.is_ok() { prior } else { 0.0 }).collect();
    let are_rivals = outcomes.iter().filter(|outcome| outcome.is_ok()).count() > 1;
    (are_rivals && weights.iter().any(|&weight| weight > 0.0))
        .then(|| probabilities(&weights, &estimates))
}

/// Whether prior weights with this sum leave nothing of 1, but for rounding.
pub(crate) fn is_spent(total: f64) -> bool {
    total > 1.0 - 1e-9
}

impl Model {
    /// Its prior weight: that of this run's name, else that of the model in every data set.
    pub(crate) fn weight_in(&self, weights: &BTreeMap<String, f64>) -> Option<f64> {
        weights.get(&self.name).or_else(|| weights.get(&self.key())).copied()
    }
}

impl ModelPrior {
    /// The prior probability of each model of a data set.
    pub fn probabilities(&self, dataset: &Dataset) -> Vec<f64> {
        let models = &dataset.models;
        let weights = match self {
            Self::Flat => vec![1.0; models.len()],
            Self::Occam => {
                occam_prior(&models.iter().map(|model| model.sampled.len()).collect::<Vec<_>>())
            }
            Self::Weights(by_name) => {
                let given: Vec<_> = models.iter().map(|model| model.weight_in(by_name)).collect();
                let (named, total) =
                    (given.iter().flatten().count(), given.iter().flatten().sum::<f64>());
                let sharing = given.iter().flatten().filter(|&&weight| weight > 0.0).count();
                let rest = match sharing {
                    _ if !is_spent(total) => (1.0 - total) / (given.len() - named) as f64,
                    1 => 0.0,
                    _ => total / named as f64,
                };
                given.iter().map(|weight| weight.unwrap_or(rest).max(0.0)).collect()
            }
        };
        match weights.iter().sum::<f64>() {
            total if total > 0.0 => weights.iter().map(|weight| weight / total).collect(),
            _ => Self::Flat.probabilities(dataset),
        }
    }

    /// This prior with one model of a data set moved to `probability`. The others keep their ratios.
    #[must_use]
    pub fn with(&self, dataset: &Dataset, model: usize, probability: f64) -> Self {
        let old = self.probabilities(dataset);
        let others: f64 = old.iter().enumerate().filter(|(i, _)| *i != model).map(|(_, p)| p).sum();
        let mut weights =
            if let Self::Weights(weights) = self { weights.clone() } else { Default::default() };
        let keys: Vec<String> = dataset.models.iter().map(Model::key).collect();
        weights.retain(|name, _| dataset.models.iter().all(|rival| &rival.name != name));
        for (i, rival) in dataset.models.iter().enumerate() {
            let is_ambiguous = keys.iter().filter(|key| **key == keys[i]).count() > 1;
            let share = if others > 0.0 { old[i] / others } else { 1.0 / (old.len() - 1) as f64 };
            weights.insert(
                if is_ambiguous { &rival.name } else { &keys[i] }.clone(),
                if i == model { probability } else { (1.0 - probability) * share },
            );
        }
        Self::Weights(weights)
    }
}

impl Analysis {
    /// The estimator that stands behind `estimator` for a run: what `Auto` comes down to.
    pub fn resolve(&self, run: RunId, estimator: Estimator) -> Estimator {
        let has_reported = self.entry(run).is_some_and(|entry| entry.reported().is_some());
        match estimator {
            Estimator::Auto if has_reported => Estimator::Reported,
            Estimator::Auto => Estimator::Learned,
            other => other,
        }
    }

    /// A run's evidence by one estimator. `None` while it is being computed.
    pub fn evidence(&self, run: RunId, estimator: Estimator) -> Option<Outcome> {
        let (entry, estimator) = (self.entry(run)?, self.resolve(run, estimator));
        let doubts = self.evidence_doubts(run, estimator);
        Some(self.shifted(run, estimator, self.estimate(entry, estimator), None)?.map(
            |mut estimate| {
                estimate.concerns.extend(doubts);
                estimate
            },
        ))
    }

    /// The same as it was sampled, without the doubts that lie beyond its rows, by an estimator
    /// other than `Auto`.
    pub(super) fn estimate(&self, entry: &Entry, estimator: Estimator) -> Option<Outcome> {
        let run = entry.id.source();
        let entry = self.entry(run)?;
        let learned = (estimator == Estimator::Learned)
            .then(|| answered!(self, run, Query::Learned, Learned));
        if let Some(failure) = self.failure(run) {
            return Some(Err(Concern::new(&failure.code, &failure.message)));
        }
        let overview = self.overview(run)?;
        let with_settings = |estimate| entry.settle_extra_priors(estimate);
        match (estimator, entry.settings.typed_evidence) {
            (Estimator::Auto | Estimator::Learned, _) => {
                Some(self.up_to_shared_ranges(entry, learned??)?.map(with_settings))
            }
            (Estimator::Harmonic, _) => Some(overview.harmonic.clone()),
            (Estimator::FastMpc, _) => Some(overview.fast_mpc.clone()),
            (Estimator::Reported, None) => Some(overview.reported.clone().map(with_settings)),
            (Estimator::Reported, Some(typed)) => Some(
                moved(typed.ln_z, overview.ln_z_shift)
                    .map(|ln_z| Estimate::given(ln_z, typed.error)),
            ),
        }
    }

    /// Weighs the models of a data set under the current settings.
    pub fn compare(&self, dataset: &Dataset) -> Comparison {
        self.compare_with(dataset, &self.settings().prior, self.settings().estimator)
    }

    /// Weighs the models of a data set under any prior and estimator.
    pub fn compare_with(
        &self,
        dataset: &Dataset,
        prior: &ModelPrior,
        estimator: Estimator,
    ) -> Comparison {
        let priors = prior.probabilities(dataset);
        let among_rivals = |(index, model): (usize, &Model)| {
            let doubts = self.rival_doubts(dataset, index);
            Some(self.evidence(model.run, estimator)?.map(|mut estimate| {
                estimate.concerns.extend(doubts);
                estimate
            }))
        };
        let evidence: Vec<_> = dataset.models.iter().enumerate().map(among_rivals).collect();
        let probabilities = match priors.len() {
            1 => Some(vec![Probability { value: 1.0, error: None }]),
            _ => weigh(&priors, &evidence),
        };
        Comparison { priors, evidence, probabilities }
    }

    /// The paper's R-1 for the model probability, which exists for two models of several chains.
    pub fn paper_convergence(&self, dataset: &Dataset) -> Option<ModelConvergence> {
        let [first, second] = dataset.models.as_slice() else { return None };
        let terms = (self.harmonic_terms(first.run), self.harmonic_terms(second.run));
        let priors = self.settings().prior.probabilities(dataset);
        let fast_mpc = self.settings().estimator == Estimator::FastMpc;
        paper_convergence([terms.0?, terms.1?], [priors[0], priors[1]], fast_mpc)
    }
}

impl Entry {
    /// Drops the concerns about extra priors once they are confirmed. Until then, a range that the
    /// user has put on an argument of one gives it another constant.
    fn settle_extra_priors(&self, mut estimate: Estimate) -> Estimate {
        let is_accepted = self.has_confirmed(Topic::Prior);
        estimate.concerns.retain(|own| !(is_accepted && own.is(Code::ExtraPrior)));
        for concern in estimate.concerns.iter_mut().filter(|own| own.is(Code::ExtraPrior)) {
            let is_its = |own: &(String, _)| concern.message.starts_with(&own.0);
            if self.can_be_renormalised()
                && self.facts.factors.iter().any(|own| own.1.is_condition() && is_its(own))
            {
                concern.message +=
                    " To remove the constant, renormalise the prior (--renormalise).";
            }
            concern.message += " To count it as normalised, confirm it (--confirm prior).";
            let Some(factor) = &mut concern.shared_factor else { continue };
            for name in self.facts.factor_arguments.get(factor).into_iter().flatten() {
                if let Some(range) = self.settings.selection.ranges.get(name) {
                    factor.push_str(&format!(" {name}={}:{}", range.lower, range.upper));
                }
            }
        }
        estimate
    }
}
