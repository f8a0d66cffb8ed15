//! The report with every statistic in it.

use super::statistics::{self, Scope};
use super::{Analysis, Dataset, DatasetReport, Estimator, ModelReport, ParameterReport, Report};
use crate::averaging::ModelConvergence;
use crate::chain::Diagnostic;
use serde::{Serialize, Serializer};
use serde_json::Value;
use std::collections::BTreeMap;
use std::ops::Deref;

type Fields = BTreeMap<&'static str, Value>;

/// Every number of an analysis, as `--json` prints it.
///
/// It dereferences to a [`Report`], which has the main results as typed fields. The JSON has those
/// and all further statistics.
#[derive(Debug, Clone, PartialEq)]
pub struct FullReport {
    report: Report,
    fields: Fields,
    /// For each data set, its own further fields and those of each of its models.
    datasets: Vec<(Fields, Vec<Fields>)>,
}

impl FullReport {
    /// As JSON text.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default()
    }

    /// As a JSON value, to look up any field by name.
    pub fn to_value(&self) -> Value {
        serde_json::from_slice(self.to_json().as_bytes()).unwrap_or_default()
    }
}

impl Deref for FullReport {
    type Target = Report;

    fn deref(&self) -> &Report {
        &self.report
    }
}

impl Analysis {
    /// Call it through [`Self::complete`] to know that nothing in it is still to come.
    pub(crate) fn full_report(&self) -> FullReport {
        let fields = |value: &dyn Fn(&Scope) -> Option<Value>| -> Fields {
            let all = statistics::ALL.iter();
            all.filter_map(|own| Some((own.field, value(&own.scope)?))).collect()
        };
        let of_model = |dataset: &Dataset, model: usize| {
            fields(&|scope| match scope {
                Scope::Model(value) => Some(value(self, dataset, model)),
                _ => None,
            })
        };
        let of_dataset = |dataset: &Dataset| {
            let own = fields(&|scope| match scope {
                Scope::Dataset(value) => Some(value(self, dataset)),
                _ => None,
            });
            (own, (0..dataset.models.len()).map(|model| of_model(dataset, model)).collect())
        };
        FullReport {
            report: self.report(),
            fields: fields(&|scope| match scope {
                Scope::Analysis(value) => Some(value(self)),
                _ => None,
            }),
            datasets: self.datasets().iter().map(of_dataset).collect(),
        }
    }
}

impl Serialize for FullReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Report { format, datasets, diagnostics } = &self.report;
        let datasets = datasets.iter().zip(&self.datasets).map(|(typed, (fields, of_models))| {
            let DatasetReport { name, estimator, reliable, models, parameters, convergence } =
                typed;
            let models = models.iter().zip(of_models);
            let models = models.map(|(typed, fields)| ModelJson { typed, fields }).collect();
            DatasetJson { name, estimator, reliable, models, parameters, convergence, fields }
        });
        ReportJson { format, datasets: datasets.collect(), fields: &self.fields, diagnostics }
            .serialize(serializer)
    }
}

#[derive(Serialize)]
struct ReportJson<'a> {
    format: &'a u32,
    datasets: Vec<DatasetJson<'a>>,
    #[serde(flatten)]
    fields: &'a Fields,
    diagnostics: &'a [Diagnostic],
}

#[derive(Serialize)]
struct DatasetJson<'a> {
    name: &'a str,
    estimator: &'a Estimator,
    reliable: &'a Option<bool>,
    models: Vec<ModelJson<'a>>,
    parameters: &'a [ParameterReport],
    convergence: &'a Option<ModelConvergence>,
    #[serde(flatten)]
    fields: &'a Fields,
}

#[derive(Serialize)]
struct ModelJson<'a> {
    #[serde(flatten)]
    typed: &'a ModelReport,
    #[serde(flatten)]
    fields: &'a Fields,
}
