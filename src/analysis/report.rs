//! The report: every number of an analysis, in the shape that scripts rely on.

use super::{Analysis, Comparison, Dataset, Estimator, Variable};
use crate::averaging::{Constraint, Limit, ModelConvergence, PointMass};
use crate::chain::{Diagnostic, FileRows};
use serde::Serialize;
use std::collections::BTreeMap;

/// The results of an analysis. A value that does not exist is `None`, never NaN.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Report {
    /// The version of this shape. Fields are only ever added.
    pub format: u32,
    /// The data sets.
    pub datasets: Vec<DatasetReport>,
    /// Notes, warnings and errors. Files are named without their folders.
    pub diagnostics: Vec<Diagnostic>,
}

/// The results for one data set.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct DatasetReport {
    /// Its name.
    pub name: String,
    /// The estimator chosen.
    pub estimator: Estimator,
    /// Whether the probabilities can be trusted. `None` when there are none.
    pub reliable: Option<bool>,
    /// Its models.
    pub models: Vec<ModelReport>,
    /// Its parameters.
    pub parameters: Vec<ParameterReport>,
    /// The paper's R-1 for the model probability.
    pub convergence: Option<ModelConvergence>,
}

/// The results for one run.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct ModelReport {
    /// Its name.
    pub name: String,
    /// The format of its files.
    pub format: String,
    /// Its sampled parameters.
    pub sampled: Vec<String>,
    /// The burn-in in force.
    pub burn_in: f64,
    /// The rows read.
    pub rows: Option<usize>,
    /// The rows that count.
    pub rows_kept: Option<usize>,
    /// The same for each file.
    pub files: Vec<FileRows>,
    /// GetDist's Gelman-Rubin statistic.
    pub r_minus_1: Option<f64>,
    /// The effective number of independent samples.
    pub effective_samples: Option<f64>,
    /// Its prior probability.
    pub prior: f64,
    /// Its posterior probability.
    pub probability: Option<f64>,
    /// The Monte Carlo error of that.
    pub probability_error: Option<f64>,
    /// The estimator behind its probability.
    pub estimator: Estimator,
    /// Its evidence by each estimator.
    pub evidence: EvidenceReport,
    /// How its columns were understood.
    pub mapping: Vec<String>,
}

/// One run's evidence by each estimator.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "each field is an `Estimator`")]
pub struct EvidenceReport {
    pub learned: Option<EstimateReport>,
    pub harmonic: Option<EstimateReport>,
    pub fast_mpc: Option<EstimateReport>,
    pub reported: Option<EstimateReport>,
}

/// One value of ln Z.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct EstimateReport {
    /// The natural logarithm of the evidence.
    pub ln_z: f64,
    /// Its standard error.
    pub error: Option<f64>,
    /// Whether it can be trusted.
    pub reliable: bool,
    /// Why not.
    pub concerns: Vec<String>,
}

/// The constraints on one parameter.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct ParameterReport {
    /// Its shared name.
    pub name: String,
    /// Its TeX label.
    pub latex: String,
    /// Averaged over the models that have it.
    pub averaged: Option<Summary>,
    /// In each model that has it.
    pub by_model: BTreeMap<String, Summary>,
}

/// One posterior of one parameter.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Summary {
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub sd: f64,
    /// The label and the first limit, as GetDist prints them.
    pub latex: String,
    /// The limits. An open side is `None`.
    pub limits: Vec<Limit>,
    /// Values at which models hold it fixed, and those of a discrete parameter.
    pub point_masses: Vec<PointMass>,
    /// Whether an interval spans separate modes.
    pub separate_modes: bool,
}

impl Report {
    /// The report as JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default()
    }
}

impl Analysis {
    /// The report so far: what is still to be computed is `None`. Call it through
    /// [`Self::complete`], or use [`analyse`](crate::analyse), which gives a finished one.
    pub fn report(&self) -> Report {
        let datasets = self.datasets().iter().map(|dataset| self.dataset_report(dataset)).collect();
        let diagnostics = self.diagnostics().into_iter().map(Diagnostic::without_folder).collect();
        Report { format: 1, datasets, diagnostics }
    }

    fn dataset_report(&self, dataset: &Dataset) -> DatasetReport {
        let comparison = self.compare(dataset);
        let weights = comparison.weights();
        let parameter = |variable| self.parameter_report(dataset, variable, weights.as_deref());
        DatasetReport {
            name: self.settings().dataset_names.get(&dataset.id).unwrap_or(&dataset.id).clone(),
            estimator: self.settings().estimator,
            reliable: weights.as_ref().map(|_| comparison.reliable()),
            models: (0..dataset.models.len())
                .filter_map(|i| self.model_report(dataset, &comparison, i))
                .collect(),
            parameters: self.listed(dataset).into_iter().map(parameter).collect(),
            convergence: self.paper_convergence(dataset),
        }
    }

    fn model_report(
        &self,
        dataset: &Dataset,
        comparison: &Comparison,
        index: usize,
    ) -> Option<ModelReport> {
        let model = &dataset.models[index];
        let (entry, overview) = (self.entry(model.run)?, self.overview(model.run));
        let probability = comparison.probability(index);
        let estimate = |estimator| {
            let estimate = self.evidence(model.run, estimator)?.ok()?;
            let concerns =
                estimate.concerns.iter().map(|concern| concern.message.clone()).collect();
            Some(EstimateReport {
                ln_z: estimate.ln_z,
                error: estimate.error,
                reliable: estimate.reliable(),
                concerns,
            })
        };
        Some(ModelReport {
            name: model.name.clone(),
            format: entry.info.format.clone(),
            sampled: model.sampled.clone(),
            burn_in: entry.burn_in(),
            rows: overview.map(|overview| overview.rows()),
            rows_kept: overview.map(|overview| overview.rows_kept()),
            files: overview.map(|overview| overview.files.clone()).unwrap_or_default(),
            r_minus_1: overview.and_then(|overview| overview.health.r_minus_1),
            effective_samples: overview.map(|overview| overview.health.effective_samples),
            prior: comparison.priors[index],
            probability: probability.map(|probability| probability.value),
            probability_error: probability.and_then(|probability| probability.error),
            estimator: self.resolve(model.run, self.settings().estimator),
            evidence: EvidenceReport {
                learned: estimate(Estimator::Learned),
                harmonic: estimate(Estimator::Harmonic),
                fast_mpc: estimate(Estimator::FastMpc),
                reported: estimate(Estimator::Reported),
            },
            mapping: entry.info.mapping.clone(),
        })
    }

    fn parameter_report(
        &self,
        dataset: &Dataset,
        variable: &Variable,
        weights: Option<&[f64]>,
    ) -> ParameterReport {
        let summary = |constraint: Constraint| Summary {
            mean: constraint.mean,
            sd: constraint.sd,
            latex: constraint.inline_latex(&variable.latex, 0),
            separate_modes: constraint.separate_modes,
            limits: constraint.limits,
            point_masses: constraint.point_masses,
        };
        let by_model = dataset.models.iter().enumerate();
        ParameterReport {
            name: variable.name.clone(),
            latex: variable.latex.clone(),
            averaged: weights
                .and_then(|weights| self.averaged_constraint(variable, weights))
                .map(summary),
            by_model: BTreeMap::from_iter(by_model.filter_map(|(i, model)| {
                Some((model.name.clone(), summary(self.model_constraint(variable, i)?)))
            })),
        }
    }
}
