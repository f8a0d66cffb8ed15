//! Everything that the user should be told about a run or a data set.

use super::{Analysis, Answer, Comparison, Dataset, Entry, Estimator, Model, RunId};
use crate::chain::Diagnostic;
use crate::numeric::{normal_quantile, reduced_chi2_at};

/// How far, in ln L, an extension's best fit may trail beyond what sampling explains.
const FIT_TOLERANCE: f64 = 1.0;
/// Best fits further apart than this, in ln L, are suspect unless the files vouch for the data.
const FIT_GULF: f64 = 100.0;
/// A learned and a reported ln Z conflict when they differ by this many σ and by this much.
const CONFLICT_SIGMAS: f64 = 4.0;
const CONFLICT_GAP: f64 = 0.2;

impl Analysis {
    /// Every diagnostic of the analysis. Those about a run start with its name.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut all = self.file_diagnostics.clone();
        let datasets = self.datasets();
        if datasets.len() > 1 {
            let names: Vec<_> = datasets.iter().map(|dataset| dataset.name.as_str()).collect();
            let message = format!(
                "The runs fall into {} data sets ({}). Models are compared only within each.",
                names.len(),
                names.join("; ")
            );
            all.push(Diagnostic::note("several-datasets", message));
        }
        for dataset in datasets {
            let comparison = self.compare(dataset);
            let place =
                if datasets.len() > 1 { format!(" ({})", dataset.name) } else { String::new() };
            for (index, model) in dataset.models.iter().enumerate() {
                all.extend(self.model_diagnostics(dataset, &comparison, index).into_iter().map(
                    |own| Diagnostic {
                        message: format!("{}{place}: {}", model.name, own.message),
                        ..own
                    },
                ));
            }
            all.extend(self.dataset_diagnostics(dataset, &comparison));
        }
        all
    }

    /// What was found and assumed about the model with this index, and about its evidence.
    pub fn model_diagnostics(
        &self,
        dataset: &Dataset,
        comparison: &Comparison,
        index: usize,
    ) -> Vec<Diagnostic> {
        let model = &dataset.models[index];
        let Some(entry) = self.entry(model.run) else { return Vec::new() };
        let mut found = entry.info.diagnostics.clone();
        found.extend(matches(entry, model));
        if let Some(overview) = self.overview(model.run) {
            found.extend(overview.diagnostics.iter().cloned());
            found.extend(
                overview.health.concerns.iter().map(|c| Diagnostic::warning(&c.code, &c.message)),
            );
        }
        if self.resolve(model.run, self.settings().estimator) == Estimator::Reported {
            found.extend(
                self.evidence_conflict(model.run)
                    .map(|message| Diagnostic::warning("evidence-conflict", message)),
            );
        }
        let failures = entry.answers.values().filter_map(|answer| match answer {
            Answer::Failed(failure) => Some(failure.clone()),
            _ => None,
        });
        let concerns = match &comparison.evidence[index] {
            Some(Ok(estimate)) => estimate.concerns.as_slice(),
            Some(Err(absence)) => std::slice::from_ref(absence),
            None => &[],
        };
        let affecting = comparison.concerns(index);
        let harmless = |concern| {
            dataset.models.len() == 1
                || (comparison.estimate(index).is_some() && !affecting.contains(&concern))
        };
        let concerns = concerns.iter().map(|concern| {
            if harmless(concern) {
                Diagnostic::note(&concern.code, &concern.message)
            } else {
                Diagnostic::warning(&concern.code, &concern.message)
            }
        });
        for diagnostic in failures.chain(concerns) {
            if !found.iter().any(|known| known.message == diagnostic.message) {
                found.push(diagnostic);
            }
        }
        found
    }

    /// Says so if a model's learned and reported evidences cannot both be right.
    pub fn evidence_conflict(&self, run: RunId) -> Option<String> {
        let [learned, reported] =
            [Estimator::Learned, Estimator::Reported].map(|by| self.evidence(run, by));
        let (learned, reported) =
            (learned?.ok().filter(|learned| learned.reliable())?, reported?.ok()?);
        let error = libm::hypot(learned.error?, reported.error.unwrap_or(0.0));
        let gap = (learned.ln_z - reported.ln_z).abs();
        (gap > (CONFLICT_SIGMAS * error).max(CONFLICT_GAP)).then(|| {
            format!(
                "The learned and the reported ln Z differ by {gap:.2}, far more than their errors. \
             Check that both are for the same prior, and that the sampler had enough live points."
            )
        })
    }

    /// Reasons to doubt that the runs of a data set can be compared.
    pub fn dataset_diagnostics(
        &self,
        dataset: &Dataset,
        comparison: &Comparison,
    ) -> Vec<Diagnostic> {
        if dataset.models.len() < 2 {
            return Vec::new();
        }
        let identity = self.data_identity(dataset);
        let mut found = self.fit_mismatches(dataset, identity.is_some());
        found.extend(identity);
        found.extend(self.missing_evidence(dataset, comparison));
        found
    }

    fn data_identity(&self, dataset: &Dataset) -> Option<Diagnostic> {
        let data: Vec<_> = dataset
            .models
            .iter()
            .filter_map(|model| Some(&self.entry(model.run)?.info.data))
            .collect();
        let (code, cause) = if data.iter().any(|own| own.likelihoods != data[0].likelihoods) {
            (
                "different-likelihoods",
                "These runs name different likelihoods, and are compared because you put them together",
            )
        } else if data.iter().any(|own| !own.user_functions.is_empty()) {
            (
                "user-likelihood",
                "These runs use your own likelihood functions, whose names do not say which data they hold",
            )
        } else if data[0].likelihoods.is_empty() {
            ("data-unknown", "The files do not say which data these runs were fitted to")
        } else {
            return None;
        };
        Some(Diagnostic::warning(
            code,
            format!(
                "{cause}. The comparison holds only if all used the same data and likelihood code."
            ),
        ))
    }

    fn fit_mismatches(&self, dataset: &Dataset, unvouched: bool) -> Vec<Diagnostic> {
        let fits = dataset.models.iter().enumerate().filter_map(|(index, model)| {
            let health = &self.overview(model.run)?.health;
            Some((index, model, health.best_ln_like?, health.effective_samples))
        });
        let fits: Vec<_> = fits.collect();
        let mismatch = |&(index, model, best, samples): &(usize, &Model, f64, f64)| {
            let allowed = FIT_TOLERANCE + sampling_shortfall(model.sampled.len(), samples);
            let (rival, lead, nested) = fits.iter().find_map(|&(other, rival, theirs, _)| {
                let (lead, nested) = (theirs - best, dataset.extends(index, other));
                ((nested && lead > allowed) || (unvouched && lead > allowed + FIT_GULF))
                    .then_some((rival, lead, nested))
            })?;
            let relation = if nested { "has all the parameters of" } else { "is compared with" };
            let message = format!(
                "{} {relation} {}, yet its best χ² is worse by {:.1}. The two may not have been fitted \
                 to the same data: check their likelihoods, or move one to another data set.",
                model.name,
                rival.name,
                2.0 * lead
            );
            Some(Diagnostic::warning("different-data", message))
        };
        fits.iter().filter_map(mismatch).collect()
    }

    fn missing_evidence(&self, dataset: &Dataset, comparison: &Comparison) -> Option<Diagnostic> {
        let lacking = dataset
            .models
            .iter()
            .zip(&comparison.evidence)
            .filter(|(_, own)| matches!(own, Some(Err(_))));
        let names: Vec<_> = lacking.map(|(model, _)| model.name.as_str()).collect();
        let remedy = match self.settings().estimator {
            Estimator::Auto => {
                "Give the missing prior ranges, type a ln Z for each such run, or choose the harmonic mean"
            }
            _ => "Choose the estimator `auto`, and give any prior range or ln Z that it asks for",
        };
        let message = format!(
            "There is no evidence for {}, so there are no probabilities and no average. {remedy}.",
            names.join(", ")
        );
        (!names.is_empty()).then(|| Diagnostic::warning("no-probabilities", message))
    }
}

/// A note of each parameter that is compared under another name or in other units.
fn matches(entry: &Entry, model: &Model) -> Option<Diagnostic> {
    let pairs = entry.info.parameters.iter().zip(&model.aliases);
    let changed = pairs.filter(|(own, alias)| own.name != alias.name || alias.scale != 1.0);
    let equations: Vec<_> = changed
        .map(|(own, alias)| match alias.scale {
            1.0 => format!("{} = {}", alias.name, own.name),
            scale => format!("{} = {scale} × {}", alias.name, own.name),
        })
        .collect();
    let message = format!("Matched to the other runs as {}.", equations.join(", "));
    (!equations.is_empty()).then(|| Diagnostic::note("parameters-matched", message))
}

/// How far below the peak of ln L the best of `samples` independent draws can plausibly lie.
///
/// For a Gaussian in d dimensions, -2 Δln L is χ² with d degrees of freedom. All n draws exceed its
/// 7/n quantile with probability e⁻⁷.
fn sampling_shortfall(dimensions: usize, samples: f64) -> f64 {
    let degrees = dimensions.max(1) as f64;

    let z = normal_quantile((7.0 / samples).min(0.999));
    0.5 * degrees * reduced_chi2_at(z, degrees)
}
