//! What averaging does to a parameter's uncertainty, and to its tension with other measurements.
//!
//! As in Paradiso et al. (2023), the widening is Δσ = σ(averaged) / σ(reference model) − 1, and
//! the tension is |μ₁ − μ₂| / √(σ₁² + σ₂²). The tension reads as a number of σ only for
//! independent measurements with nearly Gaussian posteriors.

use super::{Scope, Statistic, value};
use crate::analysis::{Analysis, Band, Dataset, Variable};
use crate::averaging::Mixture;
use crate::marginals::{turn_around, wrapped};
use crate::numeric::Moments;
use serde_json::{Value, json};

/// Words that name one experiment, in labels and in the names of likelihoods.
const FAMILIES: [&[&str]; 3] = [
    &["riess", "shoes", "hst", "pantheonplusshoes"],
    &["planck", "plik", "camspec", "hillipop"],
    &["freedman", "trgb", "cchp"],
];

pub(super) const STATISTIC: Statistic =
    Statistic { field: "shifts", scope: Scope::Analysis(report), measures: &[] };

fn report(analysis: &Analysis) -> Value {
    let datasets = Vec::from_iter(analysis.datasets());
    let variables = analysis.current().into_iter().flat_map(|set| parameters(analysis, set));
    let shift = |variable: &Variable| {
        let findings = Findings::of(analysis, &datasets, &variable.name);
        let widenings = findings.sources.iter().filter_map(|source| {
            let widening = source.widening()?;
            Some(json!({ "dataset": source.name, "widening": widening, "reliable": source.reliable }))
        });
        let tensions = findings.tensions.iter().map(|tension| {
            json!({
                "between": tension.between,
                "sigma_before": tension.stages[0],
                "sigma_after": tension.stages[1],
                "independent": !tension.shares_data,
                "reliable": tension.reliable,
            })
        });
        json!({
            "name": variable.name,
            "widenings": Vec::from_iter(widenings),
            "tensions": Vec::from_iter(tensions),
        })
    };
    value(Vec::from_iter(variables.map(shift)))
}

/// A parameter as one data set or one band has it.
pub(crate) struct Source<'a> {
    pub name: &'a str,
    pub dataset: Option<&'a Dataset>,
    band: Option<&'a Band>,
    /// The label of the reference model.
    pub reference: &'a str,
    /// In the reference model, then averaged. A band or a lone model is the same in both.
    pub stages: [Option<Moments>; 2],
    /// The parameter's period, if it has one.
    period: Option<f64>,
    pub is_averaged: bool,
    /// Whether the probabilities behind the average can be trusted.
    pub reliable: bool,
}

impl<'a> Source<'a> {
    fn of(analysis: &'a Analysis, dataset: &'a Dataset, name: &str) -> Option<Self> {
        let (variable, reference) = (dataset.variable(name)?, analysis.reference(dataset));
        let comparison = analysis.compare(dataset);
        let before = analysis.marginal(variable, reference).map(|own| Mixture::of(own));
        let after = comparison.weights().and_then(|weights| analysis.mixture(variable, &weights));
        Some(Source {
            name: &dataset.name,
            dataset: Some(dataset),
            band: None,
            reference: &dataset.models[reference].label,
            period: before.iter().chain(&after).find_map(Mixture::period),
            stages: [before, after].map(|mixture| mixture.map(|own| own.moments())),
            is_averaged: dataset.models.len() > 1,
            reliable: comparison.probabilities.is_none()
                || analysis.average_is_reliable(dataset, &comparison),
        })
    }

    /// Δσ.
    pub fn widening(&self) -> Option<f64> {
        let [before, after] = self.stages;
        Some(after?.sd / before?.sd - 1.0).filter(|change| self.is_averaged && change.is_finite())
    }
}

/// Two sources, and the tension between them before and after averaging.
pub(crate) struct Tension<'a> {
    pub between: [&'a str; 2],
    pub stages: [Option<f64>; 2],
    pub is_averaged: bool,
    pub shares_data: bool,
    pub reliable: bool,
}

/// The widenings and tensions of one parameter.
pub(crate) struct Findings<'a> {
    pub sources: Vec<Source<'a>>,
    pub tensions: Vec<Tension<'a>>,
    /// Data sets with the bands that they contain. No tension between those means anything.
    pub contained: Vec<[&'a str; 2]>,
}

impl<'a> Findings<'a> {
    /// Compares each of these data sets with the others and with the parameter's bands.
    pub fn of(analysis: &'a Analysis, datasets: &[&'a Dataset], name: &str) -> Self {
        let sources: Vec<Source> =
            datasets.iter().filter_map(|set| Source::of(analysis, set, name)).collect();
        let bands = analysis.settings().figure.bands.iter().filter(|band| band.parameter == name);
        let bands: Vec<Source> = bands
            .map(|band| Source {
                name: if band.label.is_empty() { "the reference value" } else { &band.label },
                dataset: None,
                band: Some(band),
                reference: "",
                stages: [Some(band.moments()); 2],
                period: None,
                is_averaged: false,
                reliable: true,
            })
            .collect();
        let (mut tensions, mut contained) = (Vec::new(), Vec::new());
        for (index, a) in sources.iter().enumerate() {
            let (within, outside): (Vec<_>, Vec<_>) = bands.iter().partition(|b| {
                a.dataset.zip(b.band).is_some_and(|(set, band)| contains(analysis, set, band))
            });
            contained.extend(within.iter().map(|b| [a.name, b.name]));
            tensions.extend(sources[index + 1..].iter().chain(outside).map(|b| Tension {
                between: [a.name, b.name],
                stages: [0, 1].map(|stage| {
                    let (own, mut other) = (a.stages[stage]?, b.stages[stage]?);
                    if let Some(period) = a.period {
                        other.mean = wrapped(other.mean, turn_around(own.mean, period));
                    }
                    Some(own.tension(other)).filter(|t| t.is_finite())
                }),
                is_averaged: a.is_averaged || b.is_averaged,
                shares_data:
                    a.dataset.zip(b.dataset).is_some_and(|(a, b)| share_data(analysis, a, b)),
                reliable: a.reliable && b.reliable,
            }));
        }
        tensions.retain(|tension| tension.stages.iter().any(Option::is_some));
        Findings { sources, tensions, contained }
    }
}

fn likelihoods<'a>(analysis: &'a Analysis, dataset: &Dataset) -> impl Iterator<Item = &'a String> {
    let entry = dataset.models.first().and_then(|model| analysis.entry(model.run));
    entry.into_iter().flat_map(|entry| &entry.info.data.likelihoods)
}

/// Whether two data sets have the same runs or measurement, or the files name a likelihood that both use.
pub(super) fn share_data(analysis: &Analysis, a: &Dataset, b: &Dataset) -> bool {
    let is_in_b = |mean: f64, sd: f64| {
        let mut others = analysis.measurements_in(b).iter();
        others.any(|other| (other.mean, other.sd) == (mean, sd))
    };
    analysis.unmeasured(a).id == analysis.unmeasured(b).id
        || analysis.measurements_in(a).iter().any(|own| is_in_b(own.mean, own.sd))
        || likelihoods(analysis, a).any(|name| likelihoods(analysis, b).any(|other| other == name))
}

/// Whether a data set has the measurement that a band shows, or a likelihood named for it.
pub(super) fn contains(analysis: &Analysis, dataset: &Dataset, band: &Band) -> bool {
    let is_this = |known: &Band| (known.mean, known.sd) == (band.mean, band.sd);
    let known = Band::hubble_pair().into_iter().find(is_this);
    let label = format!("{} {}", band.label, known.map(|known| known.label).unwrap_or_default());
    let words = |text: &str| -> Vec<String> {
        let text = text.to_lowercase().replace("sh0es", "shoes");
        let words = text.split(|c: char| !c.is_alphabetic()).filter(|word| word.len() > 2);
        let usual = |word: &str| {
            let family = FAMILIES.iter().find(|family| family.contains(&word));
            family.map_or(word, |family| family[0]).to_owned()
        };
        words.map(usual).collect()
    };
    let named = words(&label);
    let mut own = likelihoods(analysis, dataset).flat_map(|name| words(name));
    let mut added = analysis.measurements_in(dataset).iter();
    added.any(|own| (own.mean, own.sd) == (band.mean, band.sd))
        || (band.sd > 0.0 && own.any(|word| named.contains(&word)))
}

/// The parameter in focus, then those with bands, then the plotted ones.
pub(crate) fn parameters<'a>(analysis: &'a Analysis, current: &'a Dataset) -> Vec<&'a Variable> {
    let bands = analysis.settings().figure.bands.iter();
    let banded = bands.filter_map(|band| {
        analysis.datasets().iter().find_map(|set| set.variable(&band.parameter))
    });
    let mut chosen: Vec<&Variable> = Vec::new();
    for variable in
        analysis.focus(current).into_iter().chain(banded).chain(analysis.plotted(current))
    {
        if chosen.iter().all(|known| known.name != variable.name) {
            chosen.push(variable);
        }
    }
    chosen
}
