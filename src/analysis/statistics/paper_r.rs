//! The R-1 of the model probability (Paradiso et al. 2023), for each rival of a reference model.
//!
//! It has no entry in the list, because the released report has it as `convergence`.

use crate::analysis::{Analysis, Dataset, Estimator, ModelPrior};
use crate::averaging::{ModelConvergence, occam_prior, paper_convergence_curve};

/// The reference model and one rival, in the order of their data set.
pub(crate) struct Pair<'a> {
    pub dataset: &'a Dataset,
    models: [usize; 2],
    pub rival: usize,
}

impl<'a> Pair<'a> {
    pub fn all(analysis: &Analysis, datasets: &[&'a Dataset]) -> Vec<Self> {
        let of = |&dataset: &&'a Dataset| {
            let reference = analysis.reference(dataset);
            let rivals = (0..dataset.models.len()).filter(move |&model| model != reference);
            rivals.map(move |rival| Self {
                dataset,
                rival,
                models: [rival.min(reference), rival.max(reference)],
            })
        };
        datasets.iter().flat_map(of).collect()
    }

    pub fn name(&self, with_dataset: bool) -> String {
        let [first, second] = self.models.map(|model| &self.dataset.models[model].label);
        let place = if with_dataset { format!(", {}", self.dataset.name) } else { String::new() };
        format!("{first} and {second}{place}")
    }

    /// The statistic against the fraction of the rows. `None` while it is being computed.
    pub fn curve(
        &self,
        analysis: &Analysis,
        prior: &ModelPrior,
    ) -> Option<Vec<(f64, ModelConvergence)>> {
        let models = self.models.map(|model| &self.dataset.models[model]);
        let weights = match prior {
            ModelPrior::Occam => occam_prior(&models.map(|model| model.sampled.len())),
            _ => self.models.map(|model| prior.probabilities(self.dataset)[model]).into(),
        };
        let priors = [0, 1].map(|k| weights[k] / (weights[0] + weights[1]));
        if models.iter().any(|model| analysis.failure(model.run).is_some()) {
            return Some(Vec::new());
        }
        let [first, second] = models.map(|model| analysis.harmonic_terms(model.run));
        Some(paper_convergence_curve([first?, second?], priors, is_fast_mpc(analysis)))
    }
}

pub(crate) fn is_fast_mpc(analysis: &Analysis) -> bool {
    analysis.settings().estimator == Estimator::FastMpc
}
