//! What averaging does to a parameter's uncertainty, and to its tension with other measurements.
//!
//! As in Paradiso et al. (2023), the widening is Δσ = σ(averaged) / σ(reference model) − 1, and
//! the tension is |μ₁ − μ₂| / √(σ₁² + σ₂²). The tension reads as a number of σ only for
//! independent measurements with nearly Gaussian posteriors.

use super::table::{Cell, Table};
use super::wording::{self, UNRELIABLE};
use crate::analysis::{Analysis, Dataset};
use crate::averaging::{Constraint, Mixture};
use crate::numeric::Moments;
use crate::prose::listed;

const CAPTION: &str = "Means and standard deviations before and after averaging over models, the \
    widening Δσ that averaging brings, and the tension between measurements.";

fn moments_cell(Moments { mean, sd }: Moments) -> Cell {
    Cell::Math(Constraint { mean, sd, ..Constraint::default() }.mean_and_sd_latex())
}

/// A parameter as one data set or one band has it.
struct Source<'a> {
    name: &'a str,
    dataset: Option<&'a Dataset>,
    /// The label of the reference model.
    reference: &'a str,
    /// In the reference model, then averaged. A band or a lone model is the same in both.
    stages: [Option<Moments>; 2],
    is_averaged: bool,
    dagger: &'static str,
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
            reference: &dataset.models[reference].label,
            stages: [before, after].map(|mixture| mixture.map(|own| own.moments())),
            is_averaged: dataset.models.len() > 1,
            dagger: wording::dagger(&comparison),
        })
    }

    /// Δσ as a signed percentage.
    fn widening(&self) -> Option<String> {
        let [before, after] = self.stages;
        let percent = 100.0 * (after?.sd / before?.sd - 1.0);
        let decimals = usize::from(percent.abs() < 9.95);
        (self.is_averaged && percent.is_finite()).then(|| match percent.abs() < 0.05 {
            true => "0.0%".into(),
            false => format!("{percent:+.decimals$}%").replace('-', "−"),
        })
    }
}

/// Two sources, and the tension between them before and after averaging.
struct Tension {
    names: String,
    stages: [Option<f64>; 2],
    is_averaged: bool,
    shares_data: bool,
    dagger: &'static str,
}

impl Tension {
    fn marked_names(&self) -> String {
        format!("{}{}", self.names, if self.shares_data { " ‡" } else { "" })
    }
}

/// The widenings and tensions of one parameter.
pub(super) struct Findings<'a> {
    sources: Vec<Source<'a>>,
    tensions: Vec<Tension>,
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
                reference: "",
                stages: [Some(band.moments()); 2],
                is_averaged: false,
                dagger: "",
            })
            .collect();
        let mut tensions = Vec::new();
        for (index, a) in sources.iter().enumerate() {
            tensions.extend(sources[index + 1..].iter().chain(&bands).map(|b| Tension {
                names: format!("{} against {}", a.name, b.name),
                stages: [0, 1].map(|stage| {
                    Some(a.stages[stage]?.tension(b.stages[stage]?)).filter(|t| t.is_finite())
                }),
                is_averaged: a.is_averaged || b.is_averaged,
                shares_data:
                    a.dataset.zip(b.dataset).is_some_and(|(a, b)| share_data(analysis, a, b)),
                dagger: a.dagger.max(b.dagger),
            }));
        }
        tensions.retain(|tension| tension.stages.iter().any(Option::is_some));
        Findings { sources, tensions }
    }
}

/// Whether the files name a likelihood that both data sets use.
fn share_data(analysis: &Analysis, a: &Dataset, b: &Dataset) -> bool {
    let likelihoods = |dataset: &Dataset| {
        let entries =
            dataset.models.first().and_then(|model| analysis.entry(model.run)).into_iter();
        entries.flat_map(|entry| &entry.info.data.likelihoods)
    };
    likelihoods(a).any(|name| likelihoods(b).any(|other| other == name))
}

impl Findings<'_> {
    /// A data set's Δσ as a signed percentage.
    pub fn widening(&self, dataset: &Dataset) -> Option<String> {
        self.sources
            .iter()
            .find(|source| source.dataset.is_some_and(|own| own.id == dataset.id))?
            .widening()
    }

    /// Each pair's names and its tension, before → after averaging where there is an average.
    pub fn tensions(&self) -> Vec<(String, String)> {
        let line = |tension: &Tension| {
            let [before, after] =
                tension.stages.map(|stage| stage.map_or("–".into(), |t| format!("{t:.1}σ")));
            let values = if tension.is_averaged {
                format!("{before} → {after}{}", tension.dagger)
            } else {
                before
            };
            (tension.marked_names(), values)
        };
        self.tensions.iter().map(line).collect()
    }

    /// Says what widenings and tensions are measured from.
    pub fn key(&self) -> Vec<String> {
        let mut references: Vec<&str> = Vec::new();
        for source in self.sources.iter().filter(|source| source.is_averaged) {
            references.extend(Some(source.reference).filter(|name| !references.contains(name)));
        }
        let models = references.join(" or ");
        let widened = self.sources.iter().any(|source| source.widening().is_some());
        let compared = self.tensions.iter().any(|tension| tension.is_averaged);
        let sentences = [
            widened.then(|| format!("Δσ is the widening from {models}.")),
            compared.then(|| format!("Tensions are in {models} → averaged.")),
        ];
        sentences.into_iter().flatten().collect()
    }

    /// Warns if two data sets that are compared are not independent.
    pub fn caution(&self) -> Option<String> {
        let shared = self.tensions.iter().any(|tension| tension.shares_data);
        shared.then(|| "‡ These data sets share a likelihood, so they are not independent.".into())
    }
}

/// The parameter in focus, then those with bands, then the plotted ones.
fn parameters<'a>(analysis: &'a Analysis, current: &'a Dataset) -> Vec<(&'a str, &'a str)> {
    let bands = analysis.settings().figure.bands.iter();
    let banded = bands.filter_map(|band| {
        analysis.datasets().iter().find_map(|set| set.variable(&band.parameter))
    });
    let mut chosen = Vec::new();
    for variable in
        analysis.focus(current).into_iter().chain(banded).chain(analysis.plotted(current))
    {
        if chosen.iter().all(|&(name, _)| name != variable.name) {
            chosen.push((variable.name.as_str(), variable.latex.as_str()));
        }
    }
    chosen
}

fn rows(findings: &Findings) -> Vec<[Cell; 4]> {
    let daggered = |cell: Cell, dagger: &str| match cell {
        Cell::Math(formula) if !dagger.is_empty() => {
            Cell::Math(format!("{formula}\\,\\text{{{dagger}}}"))
        }
        other => other,
    };
    let compared = |source: &&Source| source.widening().is_some() || !findings.tensions.is_empty();
    let sources = findings.sources.iter().filter(compared).map(|source| {
        let [before, after] = source.stages.map(|stage| stage.map_or(Cell::Empty, moments_cell));
        let after = if source.is_averaged { daggered(after, source.dagger) } else { Cell::Empty };
        let widening =
            source.widening().map_or(Cell::Empty, |text| Cell::Math(text.replace('%', "\\%")));
        [Cell::text(source.name), before, after, widening]
    });
    let tensions = findings.tensions.iter().map(|tension| {
        let cell = |stage: Option<f64>| {
            stage.map_or(Cell::Empty, |t| Cell::Math(format!("{t:.1}\\sigma")))
        };
        let [before, after] = tension.stages.map(cell);
        let after = if tension.is_averaged { daggered(after, tension.dagger) } else { Cell::Empty };
        [Cell::Text(tension.marked_names()), before, after, Cell::Empty]
    });
    sources.chain(tensions).collect()
}

pub(super) fn tabulate(analysis: &Analysis) -> Table {
    let Some(current) = analysis.current() else {
        return Table::empty(CAPTION, wording::NOTHING_LOADED);
    };
    let datasets: Vec<&Dataset> = analysis.datasets().iter().collect();
    let header = ["Parameter", "Data", "Before averaging", "After averaging"].map(Cell::text);
    let header = header.into_iter().chain([Cell::Math("\\Delta\\sigma".into())]).collect();
    let mut table = Table { caption: CAPTION.into(), header, ..Table::default() };
    let (mut shared, mut doubtful) = (None, false);
    for (name, latex) in parameters(analysis, current) {
        let findings = Findings::of(analysis, &datasets, name);
        shared = shared.or(findings.caution());
        doubtful |= findings.sources.iter().any(|source| !source.dagger.is_empty());
        for (index, row) in rows(&findings).into_iter().enumerate() {
            let label = if index == 0 { Cell::Math(latex.into()) } else { Cell::Empty };
            table.rows.push([label].into_iter().chain(row).collect());
        }
    }
    if table.rows.is_empty() {
        return Table::empty(
            CAPTION,
            "This needs an average over models, a second data set or a reference band.",
        );
    }
    table.notes.push(reference_note(analysis));
    table.notes.push("Δσ = σ(after)/σ(before) − 1. Tension is |μ₁ − μ₂|/√(σ₁² + σ₂²), which assumes independent, nearly Gaussian posteriors.".into());
    table.notes.extend(shared);
    table.notes.extend(doubtful.then(|| UNRELIABLE.into()));
    table
}

fn reference_note(analysis: &Analysis) -> String {
    let reference = |dataset: &Dataset| dataset.models[analysis.reference(dataset)].label.clone();
    let mut models: Vec<String> = analysis.datasets().iter().map(reference).collect();
    models.dedup();
    if models.len() > 1 {
        models = analysis
            .datasets()
            .iter()
            .map(|set| format!("{} for {}", reference(set), set.name))
            .collect();
    }
    let prior = wording::prior_name(&analysis.settings().prior);
    format!(
        "Before averaging, the model is {}. Averages take the {prior} model prior.",
        listed(&models)
    )
}
