//! Everything that the user should be told about a run or a data set.

use super::comparison::is_spent;
use super::doubts::is_about_rivals;
use super::{Analysis, Answer, Comparison, Dataset, Entry, Estimator, Model, ModelPrior};
use crate::chain::{Basis, Code, Diagnostic, Topic};
use crate::evidence::Concern;
use crate::prose::{exact_percent, first_few};

fn warning(concern: &Concern) -> Diagnostic {
    Diagnostic::warning(&concern.code, &concern.message)
}

/// What a reader says about a guess on each topic, which goes once no guess on it is left.
const GUESSES: [(Code, Topic); 4] = [
    (Code::ScoreGuessed, Topic::Score),
    (Code::WeightGuessed, Topic::Rows),
    (Code::WeightsMissing, Topic::Rows),
    (Code::DerivedFound, Topic::Sampled),
];

impl Analysis {
    /// Every diagnostic of the analysis. Those about a run start with its name.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let with_run = |(run, own): (Option<String>, Diagnostic)| match run {
            Some(run) => Diagnostic { message: format!("{run}: {}", own.message), ..own },
            None => own,
        };
        self.diagnostics_by_run(|model| model.name.clone()).into_iter().map(with_run).collect()
    }

    /// Every diagnostic, with the run that it is about, if any, as `name` calls it.
    pub(crate) fn diagnostics_by_run(
        &self,
        name: fn(&Model) -> String,
    ) -> Vec<(Option<String>, Diagnostic)> {
        let mut all: Vec<_> = self.file_diagnostics.iter().map(|own| (None, own.clone())).collect();
        let datasets = self.datasets();
        all.extend(self.unused_formulas().map(|own| (None, own)));
        let of_runs = datasets.iter().filter(|dataset| !dataset.is_measured());
        let names: Vec<_> = of_runs.map(|dataset| dataset.name.as_str()).collect();
        if names.len() > 1 {
            let message = format!(
                "The runs fall into {} data sets ({}). Models are compared only within each.",
                names.len(),
                names.join("; ")
            );
            all.push((None, Diagnostic::note("several-datasets", message)));
        }
        for dataset in datasets {
            let comparison = self.compare(dataset);
            let place =
                if datasets.len() > 1 { format!(" ({})", dataset.name) } else { String::new() };
            let run = |model: &Model| Some(name(model) + &place);
            // What holds without a data set's measurements is not said again with them.
            let base = dataset.is_measured().then(|| self.unmeasured(dataset));
            let base = base.map(|base| (base, self.compare(base)));
            for (index, model) in dataset.models.iter().enumerate() {
                let said = base.as_ref().map(|(set, own)| self.model_diagnostics(set, own, index));
                let own = self.model_diagnostics(dataset, &comparison, index).into_iter();
                let own = own.filter(|own| !said.iter().flatten().any(|said| said == own));
                all.extend(own.map(|diagnostic| (run(model), diagnostic)));
            }
            for out in self.left_out().iter().filter(|out| out.dataset == dataset.id) {
                all.push((run(&out.model), Diagnostic::note("left-out", "It is left out.")));
            }
            let said =
                base.map(|(set, own)| self.dataset_diagnostics(set, &own)).unwrap_or_default();
            let own = self.dataset_diagnostics(dataset, &comparison).into_iter();
            all.extend(own.filter(|own| !said.contains(own)).map(|own| (None, own)));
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
        for (code, topic) in GUESSES {
            let least_sure = entry.facts.on(topic).map(|own| own.basis).min();
            let is_settled = entry.has_confirmed(topic) || least_sure > Some(Basis::Guess);
            found.retain(|own| !(own.is(code) && is_settled));
        }
        found.retain(|own| !entry.has_settled(&own.message));
        found.extend(self.formula_diagnostics(entry));
        found.extend(matches(entry, model));
        found.extend(self.axis_diagnostics(dataset, index));
        if let Some(overview) = self.overview(model.run) {
            found.extend(overview.diagnostics.iter().cloned());
            found.extend(overview.health.concerns.iter().map(warning));
        }
        found.extend(self.unused_settings(entry));
        found.extend(dataset.usual_values(index).into_iter().map(|(variable, value)| {
            let name = &variable.name;
            let message = format!(
                "It has no {name}, so it is left out of that average. If it holds {name} at the \
                 usual {value}, say so (--fix {}:{name}={value}).",
                model.key()
            );
            Diagnostic::note(Code::UsualValue.name(), message)
        }));
        let estimator = self.resolve(model.run, self.settings().estimator);
        let conflict = self.evidence_conflict(model.run);
        found.extend(conflict.map(|text| Diagnostic::warning(Code::EvidenceConflict.name(), text)));
        let on_limits =
            self.limit_concerns(model.run).into_iter().chain(self.average_concerns(dataset, index));
        let failures = entry.answers.values().filter_map(|answer| match answer {
            Answer::Failed(failure) => Some(failure.clone()),
            _ => None,
        });
        let concerns = match &comparison.evidence[index] {
            Some(Ok(estimate)) => estimate.concerns.clone(),
            // What was guessed may be the reason why there is none.
            Some(Err(absence)) => {
                [vec![absence.clone()], self.evidence_doubts(model.run, estimator)].concat()
            }
            None => Vec::new(),
        };
        let affecting = comparison.concerns(index);
        let harmless = |concern| {
            dataset.models.len() == 1
                || (comparison.estimate(index).is_some() && !affecting.contains(&concern))
        };
        let concerns = concerns.iter().filter(|concern| !is_about_rivals(concern)).map(|concern| {
            if harmless(concern) {
                Diagnostic::note(&concern.code, &concern.message)
            } else {
                warning(concern)
            }
        });
        for diagnostic in failures.chain(on_limits.map(|concern| warning(&concern))).chain(concerns)
        {
            if !found.iter().any(|known| known.message == diagnostic.message) {
                found.push(diagnostic);
            }
        }
        found
    }

    /// What the user has set for a run, and does not get.
    fn unused_settings(&self, entry: &Entry) -> Vec<Diagnostic> {
        let estimator = self.resolve(entry.id, self.settings().estimator);
        let typed = entry.settings.typed_evidence.filter(|_| estimator != Estimator::Reported);
        let typed = typed.map(|_| {
            let message = format!(
                "Your own ln Z is not used, because the estimator is `{}`. Choose `auto` to use it.",
                estimator.name()
            );
            Diagnostic::warning("ln-z-unused", message)
        });
        let smoothing =
            entry.smoothing.filter(|&own| own != self.settings().smoothing).map(|own| {
                let message = format!(
                    "Its densities keep the smoothing {own} that they were saved with, and the \
                 analysis has {}. Only its samples could change that.",
                    self.settings().smoothing
                );
                Diagnostic::warning("smoothing-differs", message)
            });
        typed.into_iter().chain(smoothing).collect()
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
        let doubts = (0..dataset.models.len()).flat_map(|model| self.rival_doubts(dataset, model));
        let mut found: Vec<_> = doubts.map(|concern| warning(&concern)).collect();
        let mut entries = dataset.models.iter().filter_map(|model| self.entry(model.run));
        let is_confirmed = entries.all(|entry| entry.has_confirmed(Topic::Data));
        found.extend(self.data_identity(dataset).filter(|_| !is_confirmed));
        found.extend(self.incomplete_prior(dataset, comparison));
        found.extend(self.missing_evidence(dataset, comparison));
        found
    }

    /// Says so if the files do not show that a data set's runs were fitted to the same data.
    pub(super) fn data_identity(&self, dataset: &Dataset) -> Option<Diagnostic> {
        let entries = dataset.models.iter().filter_map(|model| self.entry(model.run));
        let entries: Vec<_> = entries.collect();
        let data: Vec<_> = entries.iter().map(|entry| &entry.info.data).collect();
        let differ = data.iter().any(|own| own.likelihoods != data[0].likelihoods);
        let (code, cause) = if differ
            && entries.iter().any(|own| own.facts.lacks_data_settings)
            && entries.iter().all(|own| super::likelihoods::have_same_names(own, entries[0]))
        {
            (
                "data-unknown",
                "These runs name the same likelihoods, but not all have their settings",
            )
        } else if differ {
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
                "{cause}. The comparison holds only if all used the same data and likelihood code. If they did, confirm it (--confirm data)."
            ),
        ))
    }

    /// Says what the models get for which the weights leave nothing.
    fn incomplete_prior(&self, dataset: &Dataset, comparison: &Comparison) -> Option<Diagnostic> {
        let ModelPrior::Weights(weights) = &self.settings().prior else { return None };
        let given = |model: &Model| model.weight_in(weights);
        let total: f64 = dataset.models.iter().filter_map(given).sum();
        let unnamed = dataset.models.iter().zip(&comparison.priors);
        let (names, priors): (Vec<&str>, Vec<f64>) = unnamed
            .filter(|(model, _)| given(model).is_none())
            .map(|(model, prior)| (model.name.as_str(), prior))
            .unzip();
        let message = match priors.first() {
            Some(&prior) if is_spent(total) => format!(
                "The model prior leaves no weight for {}, so each is given {}. Set its prior.",
                first_few(&names),
                exact_percent(prior)
            ),
            None if total == 0.0 => format!(
                "The model prior is 0 for every model of {}, so a flat one is used. Set their priors.",
                dataset.name
            ),
            _ => return None,
        };
        Some(Diagnostic::warning("prior-incomplete", message))
    }

    fn missing_evidence(&self, dataset: &Dataset, comparison: &Comparison) -> Option<Diagnostic> {
        let lacking = dataset
            .models
            .iter()
            .zip(&comparison.evidence)
            .filter(|(_, own)| matches!(own, Some(Err(_))));
        let names: Vec<_> = lacking.map(|(model, _)| model.key()).collect();
        let remedy = match self.settings().estimator {
            Estimator::Auto => {
                "Supply what its own message asks for, or a ln Z known from elsewhere (--ln-z)"
            }
            _ => "Choose the estimator `auto`, and give any prior range or ln Z that it asks for",
        };
        let (code, outcome) = match comparison.probabilities {
            Some(_) => ("no-evidence", "the probabilities and averages are over the other models"),
            None => ("no-probabilities", "there are no probabilities and no average"),
        };
        let message = format!(
            "There is no evidence for {}, so {outcome}. {remedy}, or leave it out (--leave-out).",
            first_few(&names)
        );
        (!names.is_empty()).then(|| Diagnostic::warning(code, message))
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
