//! Curves: a formula with a free variable is a derived parameter at each value of that variable.

use super::{Scope, Statistic, value};
use crate::analysis::measure::Measurer;
use crate::analysis::questions::FREE_VARIABLE;
use crate::analysis::{Analysis, Dataset, Definition, Measure, Model};
use crate::averaging::Mixture;
use crate::chain::{Bounds, Samples};
use crate::formula::Program;
use crate::marginals::{Column, Marginal};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

/// A curve's range is divided into this many steps, which puts round values on most ranges.
const STEPS: u8 = 30;

pub(super) const STATISTIC: Statistic = Statistic {
    field: "curves",
    scope: Scope::Dataset(|analysis, dataset| {
        let curves = analysis.preferences().curves.iter();
        let curves = curves.filter_map(|own| Curve::of(analysis, dataset, own));
        curves.map(|curve| curve.report(analysis, dataset)).collect()
    }),
    measures: &[Measurer::of::<Slice>()],
};

/// The posterior of a formula with these bounds, at this smoothing.
#[derive(Serialize, Deserialize)]
struct Slice(Program, Bounds, f64);

impl Measure for Slice {
    const NAME: &'static str = "slice";
    type Output = Marginal;

    fn take(&self, samples: &Samples) -> Option<Marginal> {
        let (values, sampling) = (samples.evaluate(&self.0), samples.run.info.sampling);
        Some(Marginal::of(&Column::from_rows(values, &samples.weight, self.1, sampling)?, self.2))
    }
}

/// A curve in one data set.
pub(crate) struct Curve<'a> {
    definition: &'a Definition,
    /// The values of its variable.
    pub points: Vec<f64>,
    /// For each model that has the curve's inputs, its posterior at each point that has one so far.
    pub slices: Vec<Option<Vec<Option<Marginal>>>>,
}

impl<'a> Curve<'a> {
    /// `None` if no model of the data set has its inputs.
    pub fn of(analysis: &Analysis, dataset: &Dataset, definition: &'a Definition) -> Option<Self> {
        let [from, to] = definition.bounds.ends();
        let point = |step| from + (to - from) * f64::from(step) / f64::from(STEPS);
        let points: Vec<f64> = (0..=STEPS).map(point).collect();
        let of_model = |model: &Model| {
            let entry = analysis.entry(model.run)?;
            let (_, program) = entry.posed.curves.iter().find(|own| own.0 == definition.name)?;
            let smoothing = entry.smoothing.unwrap_or(analysis.settings().smoothing);
            let slice = |&point: &f64| {
                let program = program.at(FREE_VARIABLE, point);
                let bounds = entry.bounds_of(&program);
                match program.constant() {
                    Some(value) => value.is_finite().then(|| Marginal::point(value)),
                    None => analysis.measure(entry.id, &Slice(program, bounds, smoothing)),
                }
            };
            Some(points.iter().map(slice).collect())
        };
        let slices: Vec<_> = dataset.models.iter().map(of_model).collect();
        slices.iter().any(Option::is_some).then_some(Self { definition, points, slices })
    }

    /// The posterior at the point with this index, averaged over the models that have the curve.
    pub fn mixture(&self, point: usize, weights: &[f64]) -> Option<Mixture<'_>> {
        let weighed = weights.iter().zip(&self.slices).filter(|(weight, _)| **weight > 0.0);
        let having = weighed.filter_map(|(&weight, own)| Some((weight, own.as_ref()?)));
        let parts = having.map(|(weight, own)| Some((weight, own[point].as_ref()?)));
        Mixture::new(&parts.collect::<Option<Vec<_>>>()?)
    }

    fn report(&self, analysis: &Analysis, dataset: &Dataset) -> Value {
        let along = |weights: &[f64]| -> Value {
            let slice = |point| {
                let found = self.mixture(point, weights)?.constraint(&analysis.settings().limits);
                Some(json!({ "mean": found.mean, "sd": found.sd, "limits": value(found.limits) }))
            };
            (0..self.points.len()).map(|point| slice(point).unwrap_or_default()).collect()
        };
        let mut by_model = Map::new();
        for (index, model) in dataset.models.iter().enumerate() {
            let mut weights = vec![0.0; dataset.models.len()];
            weights[index] = 1.0;
            if self.slices[index].is_some() {
                by_model.insert(model.name.clone(), along(&weights));
            }
        }
        json!({
            "name": self.definition.name,
            "formula": self.definition.formula,
            "points": self.points,
            "averaged": analysis.compare(dataset).weights().map(|weights| along(&weights)),
            "by_model": by_model,
        })
    }
}
