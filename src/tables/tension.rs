//! Widenings and tensions, as a table and as the notes of a figure.

use super::wording::{self, UNRELIABLE};
use super::{Cell, Table};
use crate::analysis::statistics::tension::{Findings, Source, Tension, parameters};
use crate::analysis::{Analysis, Dataset};
use crate::averaging::Constraint;
use crate::numeric::Moments;
use crate::prose::listed;
use std::collections::BTreeSet;

const CAPTION: &str = "Means and standard deviations before and after averaging over models, the \
    widening Δσ that averaging brings, and the tension between measurements.";

fn moments_cell(Moments { mean, sd }: Moments) -> Cell {
    Cell::Math(Constraint { mean, sd, ..Constraint::default() }.mean_and_sd_latex())
}

fn dagger(reliable: bool) -> &'static str {
    if reliable { "" } else { "†" }
}

/// Δσ as a signed percentage.
fn widening(source: &Source) -> Option<String> {
    let percent = 100.0 * source.widening()?;
    let decimals = usize::from(percent.abs() < 9.95);
    Some(match percent.abs() < 0.05 {
        true => "0.0%".into(),
        false => format!("{percent:+.decimals$}%").replace('-', "−"),
    })
}

fn marked_names(tension: &Tension) -> String {
    let [first, second] = tension.between;
    format!("{first} against {second}{}", if tension.shares_data { " ‡" } else { "" })
}

impl Findings<'_> {
    /// A data set's Δσ as a signed percentage.
    pub fn widening(&self, dataset: &Dataset) -> Option<String> {
        let is_its = |source: &&Source| source.dataset.is_some_and(|own| own.id == dataset.id);
        widening(self.sources.iter().find(is_its)?)
    }

    /// Each pair's names and its tension, before → after averaging where there is an average.
    pub fn tensions(&self) -> Vec<(String, String)> {
        let line = |tension: &Tension| {
            let [before, after] =
                tension.stages.map(|stage| stage.map_or("–".into(), |t| format!("{t:.1}σ")));
            let values = if tension.is_averaged { format!("{before} → {after}") } else { before };
            let values = values + dagger(tension.reliable);
            (marked_names(tension), values)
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

    /// Says which data are not independent of what they are compared with.
    pub fn cautions(&self) -> Vec<String> {
        let shared = self.tensions.iter().any(|tension| tension.shares_data);
        let shared =
            shared.then_some("‡ These data sets share a likelihood, so they are not independent.");
        let contained = self.contained.iter().map(|[data, band]| {
            format!("{data} contains {band}, so no tension between them is given.")
        });
        shared.map(String::from).into_iter().chain(contained).collect()
    }
}

fn rows(findings: &Findings) -> Vec<[Cell; 4]> {
    let stages = |before: Cell, after: Cell, is_averaged, reliable: bool| match is_averaged {
        true => [before, after.marked(!reliable)],
        false => [before.marked(!reliable), Cell::Empty],
    };
    let compared = |source: &&Source| source.widening().is_some() || !findings.tensions.is_empty();
    let sources = findings.sources.iter().filter(compared).map(|source| {
        let [before, after] = source.stages.map(|stage| stage.map_or(Cell::Empty, moments_cell));
        let [before, after] = stages(before, after, source.is_averaged, source.reliable);
        let widening =
            widening(source).map_or(Cell::Empty, |text| Cell::Math(text.replace('%', "\\%")));
        [Cell::text(source.name), before, after, widening]
    });
    let tensions = findings.tensions.iter().map(|tension| {
        let cell = |stage: Option<f64>| {
            stage.map_or(Cell::Empty, |t| Cell::Math(format!("{t:.1}\\sigma")))
        };
        let [before, after] = tension.stages.map(cell);
        let [before, after] = stages(before, after, tension.is_averaged, tension.reliable);
        [Cell::Text(marked_names(tension)), before, after, Cell::Empty]
    });
    sources.chain(tensions).collect()
}

pub(crate) fn tabulate(analysis: &Analysis) -> Table {
    let Some(current) = analysis.current() else {
        return Table::empty(CAPTION, wording::NOTHING_LOADED);
    };
    let datasets: Vec<&Dataset> = analysis.datasets().iter().collect();
    let header = ["Parameter", "Data", "Before averaging", "After averaging"].map(Cell::text);
    let header = header.into_iter().chain([Cell::Math("\\Delta\\sigma".into())]).collect();
    let mut table = Table { caption: CAPTION.into(), header, ..Table::default() };
    let (mut cautions, mut doubtful) = (BTreeSet::new(), false);
    for variable in parameters(analysis, current) {
        let findings = Findings::of(analysis, &datasets, &variable.name);
        cautions.extend(findings.cautions());
        doubtful |= findings.sources.iter().any(|source| !source.reliable);
        for (index, row) in rows(&findings).into_iter().enumerate() {
            let label = if index == 0 { Cell::Math(variable.latex.clone()) } else { Cell::Empty };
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
    table.notes.extend(cautions);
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
