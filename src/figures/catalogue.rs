//! Every figure and table on offer. The page, the command line and the front door all read this list.

use super::{
    Cache, Figure, FigureId, Style, curves, evidence, pair, panel, row, triangle, whisker,
};
use crate::analysis::Analysis;
use crate::tables::{self, Table};

/// In the order in which the page shows them.
pub(crate) const ALL: &[Exhibit] = &[
    Exhibit::Table(TableEntry {
        name: "grid",
        tab: Tab::Grid,
        title: "Probability",
        tabulate: tables::grid::probabilities,
    }),
    Exhibit::Table(TableEntry {
        name: "grid-ln-b",
        tab: Tab::Grid,
        title: "ln B",
        tabulate: tables::grid::bayes_factors,
    }),
    Exhibit::Figure(FigureEntry {
        name: "triangle",
        tab: Tab::Triangle,
        title: "Triangle",
        caption: "Each parameter's posterior on the diagonal, and each pair's contours beside it.",
        draw: triangle::draw,
    }),
    Exhibit::Figure(FigureEntry {
        name: "pair",
        tab: Tab::Triangle,
        title: "2D plot",
        caption: "The contours of one pair of parameters.",
        draw: pair::chosen,
    }),
    Exhibit::Figure(FigureEntry {
        name: "row",
        tab: Tab::Triangle,
        title: "1D plots",
        caption: "Each parameter's posterior, side by side.",
        draw: |analysis, style, _| row::draw(analysis, style),
    }),
    Exhibit::Figure(FigureEntry {
        name: "curves",
        tab: Tab::Marginals,
        title: "Curves",
        caption: "Each curve's bands in each model and averaged over models.",
        draw: |analysis, style, _| curves::draw(analysis, style),
    }),
    Exhibit::Figure(FigureEntry {
        name: "marginals",
        tab: Tab::Marginals,
        title: "Each model and the average",
        caption: "One parameter's posterior in each model and averaged over models, by data set.",
        draw: |analysis, style, _| panel::marginals(analysis, style),
    }),
    Exhibit::Figure(FigureEntry {
        name: "whisker",
        tab: Tab::Marginals,
        title: "By model and data set",
        caption: "One parameter's mean and limits, by model and data set.",
        draw: |analysis, style, _| whisker::draw(analysis, style),
    }),
    Exhibit::Table(TableEntry {
        name: "tension",
        tab: Tab::Marginals,
        title: "Widening and tension",
        tabulate: tables::tension::tabulate,
    }),
    Exhibit::Table(TableEntry {
        name: "constraints",
        tab: Tab::Constraints,
        title: "By model and averaged",
        tabulate: tables::constraints::by_model,
    }),
    Exhibit::Table(TableEntry {
        name: "by-prior",
        tab: Tab::Constraints,
        title: "By data set and model prior",
        tabulate: tables::constraints::by_prior,
    }),
    Exhibit::Table(TableEntry {
        name: "own-parameters",
        tab: Tab::Constraints,
        title: "Each model’s own parameters",
        tabulate: tables::constraints::own_parameters,
    }),
    Exhibit::Table(TableEntry {
        name: "correlation",
        tab: Tab::Constraints,
        title: "Correlation",
        tabulate: tables::covariance::correlations,
    }),
    Exhibit::Table(TableEntry {
        name: "covariance",
        tab: Tab::Constraints,
        title: "Covariance",
        tabulate: tables::covariance::covariances,
    }),
    Exhibit::Table(TableEntry {
        name: "bayes-factors",
        tab: Tab::Evidence,
        title: "Bayes factors",
        tabulate: tables::estimates::bayes_factors,
    }),
    Exhibit::Figure(FigureEntry {
        name: "fit-and-penalty",
        tab: Tab::Evidence,
        title: "Better fit and Occam penalty",
        caption: "Each ln B as the gain in mean ln L, less the extra Occam penalty.",
        draw: |analysis, style, _| evidence::fit_and_penalty(analysis, style),
    }),
    Exhibit::Table(TableEntry {
        name: "fit",
        tab: Tab::Evidence,
        title: "Best fits",
        tabulate: tables::fit::tabulate,
    }),
    Exhibit::Table(TableEntry {
        name: "likelihoods",
        tab: Tab::EvidenceDetail,
        title: "By likelihood",
        tabulate: tables::fit::by_likelihood,
    }),
    Exhibit::Figure(FigureEntry {
        name: "prior-width",
        tab: Tab::EvidenceDetail,
        title: "Against the width of a parameter’s prior",
        caption: "Each ln B against the width of an extra parameter's prior, and where it turns.",
        draw: |analysis, style, _| evidence::prior_width(analysis, style),
    }),
    Exhibit::Table(TableEntry {
        name: "probabilities",
        tab: Tab::EvidenceDetail,
        title: "Under the flat prior and Occam’s",
        tabulate: tables::probabilities::tabulate,
    }),
    Exhibit::Figure(FigureEntry {
        name: "prior-sensitivity",
        tab: Tab::EvidenceDetail,
        title: "Against the model prior",
        caption: "Each model's posterior probability against the reference model's prior probability.",
        draw: |analysis, style, _| evidence::prior_sensitivity(analysis, style),
    }),
    Exhibit::Table(TableEntry {
        name: "evidence",
        tab: Tab::EvidenceDetail,
        title: "Every estimator",
        tabulate: tables::estimates::estimates,
    }),
    Exhibit::Figure(FigureEntry {
        name: "burn-in",
        tab: Tab::EvidenceDetail,
        title: "Against the burn-in",
        caption: "Model probabilities, and the change in each ln Z, against the burn-in.",
        draw: |analysis, style, _| evidence::burn_in(analysis, style),
    }),
    Exhibit::Table(TableEntry {
        name: "savage-dickey",
        tab: Tab::EvidenceDetail,
        title: "The Savage–Dickey check",
        tabulate: tables::savage_dickey::tabulate,
    }),
    Exhibit::Table(TableEntry {
        name: "suspiciousness",
        tab: Tab::Tension,
        title: "With a joint run",
        tabulate: tables::agreement::suspiciousness,
    }),
    Exhibit::Table(TableEntry {
        name: "shift",
        tab: Tab::Tension,
        title: "Shift in parameters",
        tabulate: tables::agreement::shifts,
    }),
    Exhibit::Table(TableEntry {
        name: "convergence",
        tab: Tab::Convergence,
        title: "Each run",
        tabulate: tables::convergence::convergence,
    }),
    Exhibit::Figure(FigureEntry {
        name: "traces",
        tab: Tab::Convergence,
        title: "Traces",
        caption: "Each chain's ln posterior and one parameter, row by row.",
        draw: |analysis, style, _| evidence::traces(analysis, style),
    }),
    Exhibit::Table(TableEntry {
        name: "paper-convergence",
        tab: Tab::ConvergenceDetail,
        title: "The paper’s R − 1 for the model probability",
        tabulate: tables::paper_r::tabulate,
    }),
    Exhibit::Figure(FigureEntry {
        name: "model-convergence",
        tab: Tab::ConvergenceDetail,
        title: "The paper’s R − 1 as the chains grow",
        caption: "The R-1 of the model probability (Paradiso et al. 2023), against the rows used.",
        draw: |analysis, style, _| evidence::model_convergence(analysis, style),
    }),
];

/// The view of the page that shows an exhibit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tab {
    /// Above every view, where there are several data sets.
    Grid,
    Triangle,
    Marginals,
    Constraints,
    Evidence,
    /// Folded away at the end of that view, and computed only when it is opened.
    EvidenceDetail,
    Tension,
    Convergence,
    ConvergenceDetail,
}

pub(crate) enum Exhibit {
    Figure(FigureEntry),
    Table(TableEntry),
}

#[cfg_attr(not(target_arch = "wasm32"), expect(dead_code, reason = "only the page has tabs"))]
pub(crate) struct FigureEntry {
    /// Its name in flags and file names.
    pub name: &'static str,
    pub tab: Tab,
    /// Its heading on the page.
    pub title: &'static str,
    /// What it shows, in plain text.
    caption: &'static str,
    draw: fn(&Analysis, &Style, &mut Cache) -> Figure,
}

#[cfg_attr(not(target_arch = "wasm32"), expect(dead_code, reason = "only the page has tabs"))]
pub(crate) struct TableEntry {
    /// Its name in flags and file names.
    pub name: &'static str,
    pub tab: Tab,
    /// Its heading on the page.
    pub title: &'static str,
    /// A table that does not apply has no rows, and a note that says why.
    pub tabulate: fn(&Analysis) -> Table,
}

pub(crate) fn figures() -> impl Iterator<Item = &'static FigureEntry> {
    ALL.iter().filter_map(|item| if let Exhibit::Figure(entry) = item { Some(entry) } else { None })
}

pub(crate) fn tables() -> impl Iterator<Item = &'static TableEntry> {
    ALL.iter().filter_map(|item| if let Exhibit::Table(entry) = item { Some(entry) } else { None })
}

pub(crate) fn figure(name: &str) -> Option<&'static FigureEntry> {
    figures().find(|entry| entry.name == name)
}

pub(crate) fn table(name: &str) -> Option<&'static TableEntry> {
    tables().find(|entry| entry.name == name)
}

/// A figure of the list, or one panel of the triangle on its own.
#[derive(Clone)]
pub(crate) enum Plot {
    Listed(&'static FigureEntry),
    Panel { x: String, y: Option<String> },
}

impl Plot {
    /// The figure with this name. A panel's is `panel=X` or `panel=X,Y`.
    #[cfg(not(target_arch = "wasm32"))]
    pub fn named(name: &str) -> Option<Self> {
        figure(name).map(Self::Listed).or_else(|| Some(Self::from(&FigureId::from_name(name)?)))
    }

    #[cfg(target_arch = "wasm32")]
    pub fn name(&self) -> String {
        match self.clone() {
            Self::Listed(entry) => entry.name.into(),
            Self::Panel { x, y } => FigureId::Panel { x, y }.name(),
        }
    }

    /// The name of its file, without an ending. A panel goes by its parameters, as in `w-wa`.
    #[cfg(target_arch = "wasm32")]
    pub fn file_name(&self, analysis: &Analysis) -> String {
        let (Self::Panel { x, y }, Some(dataset)) = (self, analysis.current()) else {
            return self.name();
        };
        let safe = |name: &String| {
            let words = dataset.short_name(name).split(|c: char| !c.is_alphanumeric());
            Vec::from_iter(words.filter(|word| !word.is_empty())).join("_")
        };
        let names = [x].into_iter().chain(y).map(safe).filter(|name| !name.is_empty());
        Some(Vec::from_iter(names).join("-"))
            .filter(|own| !own.is_empty())
            .unwrap_or("panel".into())
    }

    pub fn caption(&self) -> &'static str {
        match self {
            Self::Listed(entry) => entry.caption,
            Self::Panel { y: None, .. } => "The posterior of one parameter.",
            Self::Panel { .. } => "The contours of one pair of parameters.",
        }
    }

    /// Lays it out from the summaries that are here, and notes those that it still wants.
    pub fn draw(&self, analysis: &Analysis, style: &Style, cache: &mut Cache) -> Figure {
        cache.begin(&analysis.settings().limits);
        match self {
            Self::Listed(entry) => (entry.draw)(analysis, style, cache),
            Self::Panel { x, y } => panel::draw(x, y.as_deref(), analysis, style, cache),
        }
    }
}
