//! The covariance of parameters in each model, and in the average: Σ Pᵢ (Cᵢ + (μᵢ - μ)(μᵢ - μ)ᵀ).

use super::{Scope, Statistic};
use crate::analysis::measure::Measurer;
use crate::analysis::{Analysis, Dataset, Entry, Measure, Variable};
use crate::chain::Samples;
use crate::numeric::{Moments, dot};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

pub(super) const STATISTIC: Statistic = Statistic {
    field: "covariance",
    scope: Scope::Dataset(|analysis, dataset| {
        let variables = match analysis.settings().only_chosen {
            true => analysis.listed(dataset),
            false => dataset.sampled_variables(),
        };
        let report = |found: Option<Covariance>| {
            found.map_or(Value::Null, |Covariance { variables, matrix, .. }| {
                let names = Vec::from_iter(variables.iter().map(|own| &own.name));
                json!({ "parameters": names, "matrix": matrix })
            })
        };
        let mut by_model = Map::new();
        for (index, model) in dataset.models.iter().enumerate() {
            let found = Covariance::of_model(analysis, dataset, &variables, index);
            by_model.insert(model.name.clone(), report(found));
        }
        let averaged = report(Covariance::of_average(analysis, dataset, &variables));
        json!({ "averaged": averaged, "by_model": by_model })
    }),
    measures: &[Measurer::of::<SecondMoments>()],
};

/// For each of these columns, its mean and then its covariances, with divisor Σw as GetDist has it.
/// They are null for a column that lacks a value in some row.
#[derive(Serialize, Deserialize)]
struct SecondMoments(Vec<usize>);

impl Measure for SecondMoments {
    const NAME: &'static str = "second-moments";
    type Output = Vec<Vec<Option<f64>>>;

    fn take(&self, samples: &Samples) -> Option<Self::Output> {
        let total: f64 = samples.weight.iter().sum();
        let roots: Vec<f64> = samples.weight.iter().map(|weight| (weight / total).sqrt()).collect();
        let centred = |&index: &usize| {
            let mut values = (index < samples.parameters.len()).then(|| samples.column(index))?;
            let mean = Moments::of(&values, &samples.weight).mean;
            values.iter_mut().zip(&roots).for_each(|(x, root)| *x = (*x - mean) * root);
            Some((mean, values))
        };
        let columns: Vec<(f64, Vec<f64>)> = self.0.iter().map(centred).collect::<Option<_>>()?;
        let row = |(mean, own): &(f64, Vec<f64>)| {
            let products = columns.iter().map(|(_, other)| dot(own, other));
            [*mean].into_iter().chain(products).map(Some).collect()
        };
        Some(columns.iter().map(row).collect())
    }
}

/// The means and covariances of some parameters, in their shared units. NaN where there is none.
pub(crate) struct Covariance<'a> {
    pub variables: Vec<&'a Variable>,
    means: Vec<f64>,
    pub matrix: Vec<Vec<f64>>,
}

impl Analysis {
    /// For each of a run's columns, its mean and then its covariances, in the run's own units.
    fn second_moments(&self, entry: &Entry, columns: Vec<usize>) -> Option<Vec<Vec<f64>>> {
        let known = |row: Vec<Option<f64>>| row.iter().map(|x| x.unwrap_or(f64::NAN)).collect();
        Some(self.measure(entry.id, &SecondMoments(columns))?.into_iter().map(known).collect())
    }

    /// The covariance of a run's sampled parameters, under their names and units in its files.
    pub(crate) fn sampled_covariance<'a>(
        &self,
        entry: &'a Entry,
    ) -> Option<(Vec<&'a str>, Vec<Vec<f64>>)> {
        let parameters = entry.info.parameters.iter().enumerate();
        let sampled = parameters.filter(|(_, own)| own.is_sampled());
        let (columns, names) = sampled.map(|(index, own)| (index, own.name.as_str())).unzip();
        let rows = self.second_moments(entry, columns)?;
        Some((names, rows.iter().map(|row| row.iter().skip(1).copied().collect()).collect()))
    }
}

impl<'a> Covariance<'a> {
    /// That of those of `variables` that the model with this index has or fixes.
    pub fn of_model(
        analysis: &Analysis,
        dataset: &Dataset,
        variables: &[&'a Variable],
        model: usize,
    ) -> Option<Self> {
        let mut variables = variables.to_vec();
        variables.retain(|own| own.presence[model].is_present());
        let ids = Vec::from_iter(variables.iter().map(|own| Some(own.presence[model].column()?.1)));
        // In one order, so that a stored result serves however the parameters are arranged.
        let last = ids.iter().flatten().map(|id| id.index).max().unwrap_or(0);
        let is_used = |&index: &usize| ids.iter().flatten().any(|id| id.index == index);
        let columns: Vec<usize> = (0..=last).filter(is_used).collect();
        let found =
            analysis.second_moments(analysis.entry(dataset.models[model].run)?, columns.clone())?;
        let places: Vec<Option<(usize, f64)>> = ids
            .iter()
            .map(|id| id.map(|id| (columns.partition_point(|&own| own < id.index), id.scale)))
            .collect();
        let stored = |row: usize, at: usize| {
            found.get(row).and_then(|own| own.get(at)).map_or(f64::NAN, |x| *x)
        };
        let mean = |(variable, place): (&&Variable, &Option<(usize, f64)>)| match *place {
            Some((row, scale)) => stored(row, 0) * scale,
            None => variable.presence[model].fixed().unwrap_or(f64::NAN),
        };
        let entry = |own: Option<(usize, f64)>, other: Option<(usize, f64)>| {
            own.zip(other).map_or(0.0, |((i, a), (j, b))| stored(i, j + 1) * (a * b))
        };
        let row = |&own: &_| places.iter().map(|&other| entry(own, other)).collect();
        let means = variables.iter().zip(&places).map(mean).collect();
        Some(Self { means, matrix: places.iter().map(row).collect(), variables })
    }

    /// That of the average, for those of `variables` that every model in it has or fixes.
    pub fn of_average(
        analysis: &Analysis,
        dataset: &Dataset,
        variables: &[&'a Variable],
    ) -> Option<Self> {
        let count = dataset.models.len();
        // Collected first, so that every run's moments are wanted at once.
        let all =
            Vec::from_iter((0..count).map(|at| Self::of_model(analysis, dataset, variables, at)));
        let weights = analysis.compare(dataset).weights()?;
        let weighed = weights.into_iter().zip(&all).filter(|(weight, _)| *weight > 0.0);
        let parts: Vec<(f64, &Self)> =
            weighed.map(|(weight, own)| Some((weight, own.as_ref()?))).collect::<Option<_>>()?;
        let place = |part: &Self, variable: &Variable| {
            part.variables.iter().position(|own| own.name == variable.name)
        };
        let everywhere = variables.iter().filter_map(|&variable| {
            let places: Option<Vec<usize>> =
                parts.iter().map(|own| place(own.1, variable)).collect();
            Some((variable, places?))
        });
        let (variables, places): (Vec<_>, Vec<Vec<usize>>) = everywhere.unzip();
        let sum = |term: &dyn Fn(usize, &Self) -> f64| -> f64 {
            parts.iter().enumerate().map(|(k, (weight, part))| weight * term(k, part)).sum()
        };
        // Measured from the first model, so that a value which all fix has a variance of exactly 0.
        let mean = |at: &Vec<usize>| {
            let origin = parts[0].1.means[at[0]];
            origin + sum(&|k, part| part.means[at[k]] - origin)
        };
        let means: Vec<f64> = places.iter().map(mean).collect();
        let entry = |i: usize, j: usize| {
            sum(&|k, part| {
                let (a, b) = (places[i][k], places[j][k]);
                part.matrix[a][b] + (part.means[a] - means[i]) * (part.means[b] - means[j])
            })
        };
        let matrix =
            (0..means.len()).map(|i| (0..means.len()).map(|j| entry(i, j)).collect()).collect();
        Some(Self { variables, means, matrix })
    }

    /// The correlation of the parameters with these indices. NaN if either is fixed.
    pub fn correlation(&self, i: usize, j: usize) -> f64 {
        self.matrix[i][j] / (self.matrix[i][i].sqrt() * self.matrix[j][j].sqrt())
    }
}

impl Dataset {
    /// The parameters that any of its models samples.
    pub(crate) fn sampled_variables(&self) -> Vec<&Variable> {
        let all = self.variables.iter();
        all.filter(|own| own.presence.iter().any(|presence| presence.is_sampled())).collect()
    }
}
