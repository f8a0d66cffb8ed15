//! The sentences about one data set.

use super::words::{listed, name, number, quoted, rounded, share_of};
use crate::analysis::{Analysis, Comparison, Dataset, Entry, Estimator, Model, ModelPrior};
use crate::chain::{Code, Sampling};
use crate::prose::percent;
use crate::tex::{latex_math, latex_named, latex_text};

/// What was done for one data set.
pub(super) struct Account<'a> {
    pub analysis: &'a Analysis,
    pub dataset: &'a Dataset,
    pub comparison: Comparison,
}

impl Account<'_> {
    pub fn sentences(&self) -> Vec<String> {
        let compares = self.dataset.models.len() > 1;
        if self.dataset.is_measured() {
            let mut sentences = self.measurements();
            if compares {
                sentences.extend(self.estimators().into_iter().chain([self.probabilities()]));
            }
            sentences
                .extend((0..self.dataset.models.len()).filter_map(|model| self.warning(model)));
            return sentences.into_iter().chain(self.omissions()).collect();
        }
        let mut sentences = vec![format!(
            "For the data set ``{}'' we {} {}.",
            latex_named(&self.dataset.name),
            if compares { "compared the models" } else { "used the model" },
            listed(self.dataset.models.iter().map(name))
        )];
        for model in &self.dataset.models {
            if let Some(entry) = self.analysis.entry(model.run) {
                sentences.extend(self.samples(model, entry));
                sentences.extend(self.edits(model, entry));
                let cuts = entry.info.diagnostics.iter().filter(|own| own.is(Code::PriorCut));
                let cuts = cuts.filter(|own| !entry.has_settled(&own.message));
                // A mass that the user gave is among the confirmations.
                let renormalised = self.analysis.renormalisation(entry);
                sentences.extend(renormalised.filter(|_| entry.posed.given_mass.is_none()).map(
                    |text| {
                        format!(
                            "In {}, {}",
                            name(model),
                            latex_text(&text.replacen("The", "the", 1))
                        )
                    },
                ));
                sentences.extend(cuts.map(|cut| {
                    let text = latex_text(&cut.message.replacen("Points", "points", 1));
                    format!("In {}, {text}", name(model))
                }));
            }
        }
        if compares {
            sentences.extend(self.estimators());
            sentences.push(self.probabilities());
        }
        sentences.extend(self.omissions());
        for model in 0..self.dataset.models.len() {
            sentences.extend(self.confirmations(model));
            sentences.extend(self.warning(model));
        }
        sentences
    }

    fn samples(&self, model: &Model, entry: &Entry) -> Option<String> {
        let (overview, selection) = (self.analysis.overview(model.run)?, &entry.settings.selection);
        let mut steps = Vec::new();
        match entry.burn_in() {
            rows if rows >= 1.0 => {
                steps.push(format!("removing the first {} rows of each chain", rows.floor()))
            }
            share if share > 0.0 => {
                steps.push(format!("removing the first {} of each chain", share_of(share)))
            }
            _ => {}
        }
        let off = entry.files.iter().filter(|file| selection.files_off.contains(&file.name));
        if off.clone().count() > 0 {
            steps.push(format!("leaving out {}", listed(off.map(|file| latex_text(&file.name)))));
        }
        if let Some(temperature) = entry.info.temperature {
            steps.push(format!("reweighting from temperature {temperature} to 1"));
        }
        let kind = match entry.info.sampling {
            Sampling::Mcmc => "MCMC",
            Sampling::Nested => "weighted",
        };
        let after =
            if steps.is_empty() { String::new() } else { format!(" after {}", listed(steps)) };
        let convergence = overview.health.r_minus_1.map_or(String::new(), |value| {
            format!(", with a Gelman--Rubin $R-1$ of ${}$", number(&format!("{value:.1e}")))
        });
        Some(format!(
            "For {} we kept {} {kind} samples{after}{convergence}.",
            name(model),
            overview.rows_kept()
        ))
    }

    /// The prior ranges and fixed values that come from the user rather than the files.
    fn edits(&self, model: &Model, entry: &Entry) -> Option<String> {
        let mut edits = Vec::new();
        for (parameter, alias) in entry.info.parameters.iter().zip(&model.aliases) {
            if let Some(range) = entry.settings.selection.ranges.get(&parameter.name) {
                let [lower, upper] =
                    [range.lower, range.upper].map(|end| rounded(end * alias.scale));
                edits.push(format!(
                    "set a flat prior of $[{lower}, {upper}]$ on {}",
                    self.symbol(&alias.name)
                ));
            }
        }
        for (parameter, &value) in &entry.settings.fixed {
            if self.dataset.variable(parameter).is_some()
                && model.aliases.iter().all(|alias| &alias.name != parameter)
            {
                edits.push(format!(
                    "took {} as fixed at ${}$",
                    self.symbol(parameter),
                    rounded(value)
                ));
            }
        }
        (!edits.is_empty()).then(|| format!("In {} we {}.", name(model), listed(edits)))
    }

    pub fn symbol(&self, parameter: &str) -> String {
        let label = self.dataset.variable(parameter).map(|variable| latex_math(&variable.latex));
        label.map_or_else(|| latex_text(parameter), |label| format!("${label}$"))
    }

    /// A sentence for each source of evidence.
    fn estimators(&self) -> Vec<String> {
        let mut groups: Vec<(&str, Vec<String>)> = Vec::new();
        for (index, model) in self.dataset.models.iter().enumerate() {
            let Some(estimate) = self.comparison.estimate(index) else { continue };
            let error =
                estimate.error.map_or(String::new(), |e| format!(r" \pm {:.2}", e.max(0.01)));
            let value = format!(r"${:.2}{error}$ for {}", estimate.ln_z, name(model));
            let source = self.source(model);
            match groups.iter_mut().find(|(known, _)| *known == source) {
                Some((_, values)) => values.push(value),
                None => groups.push((source, vec![value])),
            }
        }
        groups
            .into_iter()
            .map(|(source, values)| format!(r"{source}, $\ln Z$ is {}.", listed(values)))
            .collect()
    }

    fn source(&self, model: &Model) -> &'static str {
        let typed = self.analysis.entry(model.run).and_then(|entry| entry.settings.typed_evidence);
        match self.analysis.resolve(model.run, self.analysis.settings().estimator) {
            Estimator::Auto | Estimator::Learned => {
                r"By the learned harmonic mean estimator~\cite{Gelfand1994,McEwen2021}"
            }
            Estimator::Harmonic => r"By the harmonic mean of the likelihood~\cite{Newton1994}",
            Estimator::FastMpc => {
                r"By the harmonic mean of the likelihood~\cite{Newton1994} with all sample weights set to 1, as in Fast-MPC"
            }
            Estimator::Reported if typed.is_some() => "From a separate calculation",
            Estimator::Reported => "As reported by the sampler",
        }
    }

    fn probabilities(&self) -> String {
        let models = &self.dataset.models;
        let Some(weights) = self.comparison.weights() else {
            let lacking =
                (0..models.len()).filter(|&index| self.comparison.estimate(index).is_none());
            let lacking = listed(lacking.map(|index| name(&models[index])));
            return format!(
                "There was no evidence for {lacking}, so these models were not averaged."
            );
        };
        let by_model = |values: &[f64]| {
            let weighed = (0..models.len()).filter(|&at| !self.comparison.leaves_out(at));
            let total: f64 = weighed.clone().map(|at| values[at]).sum();
            let share = |at: usize| latex_text(&percent(values[at] / total));
            listed(weighed.map(|at| format!("{} for {}", share(at), name(&models[at]))))
        };
        let priors = &self.comparison.priors;
        let prior = match self.analysis.settings().prior {
            _ if priors.iter().all(|prior| (prior - priors[0]).abs() < 1e-12) => {
                "equal prior probabilities".to_owned()
            }
            ModelPrior::Occam => {
                format!("a prior that favours the fewest sampled parameters ({})", by_model(priors))
            }
            _ => format!("prior probabilities of {}", by_model(priors)),
        };
        format!("With {prior}, the model probabilities are {}.", by_model(&weights))
    }

    /// The runs that have no part in the probabilities, and the ranges that cancel.
    fn omissions(&self) -> Vec<String> {
        let models = self.dataset.models.iter().enumerate();
        let lacking =
            models.filter(|&(at, _)| self.comparison.leaves_out(at)).map(|(_, own)| name(own));
        let own = self.analysis.left_out().iter().filter(|out| out.dataset == self.dataset.id);
        let entries = self.dataset.models.iter().filter_map(|own| self.analysis.entry(own.run));
        let ranges = entries
            .map(|entry| self.analysis.ranges_that_cancel(entry))
            .find(|own| !own.is_empty());
        let ranges = ranges.into_iter().flatten().map(|parameter| self.symbol(parameter));
        let sentences = [
            ("There was no evidence for ", listed(lacking), ", which we left out of the average."),
            ("We left ", listed(own.map(|out| name(&out.model))), " out of the comparison."),
            (
                "All the models have the same flat prior on ",
                listed(ranges),
                r", whose width cancels in the probabilities and is left out of $\ln Z$.",
            ),
        ];
        let sentences = sentences.into_iter().filter(|(_, subject, _)| !subject.is_empty());
        sentences.map(|(start, subject, end)| format!("{start}{subject}{end}")).collect()
    }

    /// What rests on the user's word and on nothing in the files.
    fn confirmations(&self, index: usize) -> Option<String> {
        let lines = self.analysis.checklist(self.dataset, &self.comparison, index);
        let said: Vec<_> =
            lines.iter().flat_map(|line| &line.from_user).map(|s| quoted(s)).collect();
        let model = name(&self.dataset.models[index]);
        (!said.is_empty()).then(|| {
            format!("For {model} we confirmed what its files do not settle: {}.", said.join("; "))
        })
    }

    /// What the checks found wrong with a model's samples, or with an evidence that is used.
    fn warning(&self, index: usize) -> Option<String> {
        let model = &self.dataset.models[index];
        let compared = self.dataset.models.len() > 1;
        let mut concerns = if compared { self.comparison.concerns(index) } else { Vec::new() };
        let subject = if concerns.is_empty() { "samples of" } else { "evidence for" };
        let mut on_limits = self.analysis.limit_concerns(model.run);
        on_limits.extend(self.analysis.average_concerns(self.dataset, index));
        for concern in self.analysis.overview(model.run)?.health.concerns.iter().chain(&on_limits) {
            if !concerns.contains(&concern) {
                concerns.push(concern);
            }
        }
        // A message goes on to advise the user, which has no place in a paper.
        let findings = concerns.iter().filter_map(|concern| concern.message.split(". ").next());
        let findings: Vec<_> = findings.map(quoted).collect();
        (!findings.is_empty()).then(|| {
            format!(
                "The program flagged the {subject} {} as unreliable: {}.",
                name(model),
                findings.join("; ")
            )
        })
    }
}
