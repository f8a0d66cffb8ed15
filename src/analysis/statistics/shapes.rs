//! The parameters whose limits do not follow GetDist's rules, and why.

use super::{Scope, Statistic, value};
use crate::analysis::measure::Measurer;
use crate::analysis::prior_dominance::{FilledPriors, Inherited};
use crate::analysis::{Analysis, Dataset, Measure, RunId, Variable};
use crate::chain::{Plateaus, Samples, Selection};
use crate::marginals::{Coordinate, Marginal};
use crate::prose::{listed, percent, significant};
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::sync::Arc;

/// A sentence gives the probabilities of up to this many discrete values. The report has them all.
const MOST_NAMED: usize = 6;

pub(super) const STATISTIC: Statistic = Statistic {
    field: "shapes",
    scope: Scope::Dataset(|analysis, dataset| {
        let found = analysis.listed(dataset).into_iter().flat_map(|variable| {
            dataset.models.iter().enumerate().filter_map(move |(index, model)| {
                let marginal = analysis.marginal(variable, index)?;
                Some(json!({
                    "parameter": variable.name,
                    "model": model.name,
                    "shape": Shape::of(marginal)?,
                    "period": marginal.circular().map(|own| [own.turn.lower, own.turn.upper]),
                }))
            })
        });
        value(Vec::from_iter(found))
    }),
    measures: &[
        Measurer::of::<FarTails>(),
        Measurer::of::<FilledPriors>(),
        Measurer::of::<Inherited>(),
    ],
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Shape {
    Periodic,
    Discrete,
    HeavyTailed,
    Logarithmic,
}

impl Shape {
    /// `None` for an ordinary parameter.
    pub fn of(marginal: &Marginal) -> Option<Self> {
        let kinds = [
            (marginal.circular().is_some(), Self::Periodic),
            (!marginal.atoms().is_empty(), Self::Discrete),
            (marginal.has_heavy_tails(), Self::HeavyTailed),
            (marginal.coordinate() == Coordinate::Log, Self::Logarithmic),
        ];
        kinds.into_iter().find_map(|(applies, shape)| applies.then_some(shape))
    }
}

fn sentence(marginal: &Marginal, place: &str) -> Option<String> {
    Some(match Shape::of(marginal)? {
        Shape::Periodic => format!(
            "periodic{place}, with period {}. The mean and σ are circular, and a limit may lie in \
             the next turn.",
            significant(marginal.circular()?.turn.width())
        ),
        Shape::Discrete if marginal.atoms().len() > MOST_NAMED => {
            format!("discrete{place}, with {} values.", marginal.atoms().len())
        }
        Shape::Discrete => {
            let values = marginal.atoms().iter();
            let values =
                values.map(|at| format!("{} ({})", significant(at.value), percent(at.probability)));
            format!("discrete{place}, with the values {}.", listed(&values.collect::<Vec<_>>()))
        }
        Shape::HeavyTailed => format!(
            "heavy tails{place}. Its limits come from the samples' quantiles; its mean and σ rest \
             on a few rows."
        ),
        Shape::Logarithmic => format!("its density and limits{place} are those of its logarithm."),
    })
}

/// What a reader must know of a parameter's limits, as phrases to follow its name.
pub(crate) fn remarks(analysis: &Analysis, dataset: &Dataset, variable: &Variable) -> Vec<String> {
    let columns = (0..dataset.models.len()).filter(|&at| variable.presence[at].column().is_some());
    let marginals: Vec<_> =
        columns.filter_map(|at| Some((at, analysis.marginal(variable, at)?))).collect();
    let general: Vec<_> = marginals.iter().map(|(_, own)| sentence(own, "")).collect();
    if general.iter().all(|own| *own == general[0]) {
        return general.into_iter().flatten().take(1).collect();
    }
    let each = marginals
        .iter()
        .filter_map(|(at, own)| sentence(own, &format!(" in {}", dataset.models[*at].label)));
    each.collect()
}

/// Each parameter's plateaus. They belong to the files' own priors, so no range is edited.
#[derive(Serialize, Deserialize)]
struct FarTails(Selection);

impl Measure for FarTails {
    const NAME: &'static str = "far-tails";
    type Output = Vec<Plateaus>;

    fn take(&self, samples: &Samples) -> Option<Self::Output> {
        let samples = Samples::new(Arc::clone(&samples.run), &self.0).ok()?;
        let each =
            samples.parameters.iter().enumerate().map(|(index, own)| match own.is_sampled() {
                true => Plateaus::of(&samples, index),
                false => Plateaus::default(),
            });
        Some(each.collect())
    }
}

impl Analysis {
    /// For each of a run's parameters, the density that is left at the bounds in its files.
    #[cfg_attr(not(target_arch = "wasm32"), expect(dead_code, reason = "only the page asks"))]
    pub(crate) fn plateaus(&self, run: RunId) -> Option<Vec<Plateaus>> {
        let selection = self.entry(run)?.settings.selection.clone();
        self.measure(run, &FarTails(Selection { ranges: Default::default(), ..selection }))
    }
}
