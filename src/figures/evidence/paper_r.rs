//! The R-1 of the model probability, as in figure 5 of Paradiso et al. (2023).

use super::phrases::{nothing_to_compare, two_figures};
use crate::prose::text_as_tex;

use crate::analysis::{Analysis, Dataset, Estimator, ModelPrior};
use crate::averaging::{ModelConvergence, PAPER_THRESHOLD, occam_prior, paper_convergence_curve};
use crate::figures::wording::PENDING;
use crate::figures::{
    Axis, Cell, Chart, ChartPanel, Colour, Dash, Figure, LegendEntry, Mark, Style, Swatch, Table,
    colour_of, dataset_colour,
};

const NEEDS_CHAINS: &str =
    "The paper's R-1 needs the likelihood and at least two chains of each model.";
const NO_VERDICT: &str = "W is not the variance of the probability, so this R-1 can be large for converged chains and small for others.";

/// The reference model and one rival, in the order of their data set.
struct Pair<'a> {
    dataset: &'a Dataset,
    models: [usize; 2],
    rival: usize,
}

impl<'a> Pair<'a> {
    fn all(analysis: &Analysis, datasets: &[&'a Dataset]) -> Vec<Self> {
        let of = |&dataset: &&'a Dataset| {
            let reference = analysis.reference(dataset);
            let rivals = (0..dataset.models.len()).filter(move |&model| model != reference);
            rivals.map(move |rival| Self {
                dataset,
                rival,
                models: [rival.min(reference), rival.max(reference)],
            })
        };
        datasets.iter().flat_map(of).collect()
    }

    fn name(&self, with_dataset: bool) -> String {
        let [first, second] = self.models.map(|model| &self.dataset.models[model].label);
        let place = if with_dataset { format!(", {}", self.dataset.name) } else { String::new() };
        format!("{first} and {second}{place}")
    }

    /// The statistic against the fraction of the rows. `None` while it is being computed.
    fn curve(
        &self,
        analysis: &Analysis,
        prior: &ModelPrior,
    ) -> Option<Vec<(f64, ModelConvergence)>> {
        let models = self.models.map(|model| &self.dataset.models[model]);
        let weights = match prior {
            ModelPrior::Occam => occam_prior(&models.map(|model| model.sampled.len())),
            _ => self.models.map(|model| prior.probabilities(self.dataset)[model]).into(),
        };
        let priors = [0, 1].map(|k| weights[k] / (weights[0] + weights[1]));
        if models.iter().any(|model| analysis.failure(model.run).is_some()) {
            return Some(Vec::new());
        }
        let [first, second] = models.map(|model| analysis.harmonic_terms(model.run));
        Some(paper_convergence_curve([first?, second?], priors, is_fast_mpc(analysis)))
    }

    /// By data set where each has one pair, as in the paper; else by the rival.
    fn colour(&self, analysis: &Analysis, by_dataset: bool, style: &Style) -> Colour {
        match by_dataset {
            true => dataset_colour(analysis, self.dataset, style.theme),
            false => colour_of(&self.dataset.models[self.rival], style.theme),
        }
    }
}

fn is_fast_mpc(analysis: &Analysis) -> bool {
    analysis.settings().estimator == Estimator::FastMpc
}

fn form(analysis: &Analysis) -> &'static str {
    if is_fast_mpc(analysis) {
        "as the Fast-MPC program computes it"
    } else {
        "as Paradiso et al. (2023) define it"
    }
}

/// B, W and R-1 on all kept rows, for each rival of the reference model and each prior.
pub(in crate::figures) fn paper_convergence(analysis: &Analysis) -> Table {
    let caption = format!("The R-1 of the model probability, {}.", form(analysis));
    let datasets = analysis.shown();
    let pairs = Pair::all(analysis, &datasets);
    let mut priors = vec![(&ModelPrior::Flat, "flat"), (&ModelPrior::Occam, "Occam")];
    if let custom @ ModelPrior::Weights(_) = &analysis.settings().prior {
        priors.push((custom, "custom"));
    }
    let mut rows = Vec::new();
    for (pair, (prior, name)) in
        pairs.iter().flat_map(|pair| priors.iter().map(move |prior| (pair, prior)))
    {
        let values = match pair.curve(analysis, prior).map(|curve| curve.last().copied()) {
            None => [PENDING, "", "", ""].map(Cell::text),
            Some(Some((1.0, ModelConvergence { between, within, r_minus_1 }))) => {
                let below = Cell::text(if r_minus_1 < PAPER_THRESHOLD { "yes" } else { "no" });
                [two_figures(between), two_figures(within), two_figures(r_minus_1), below]
            }
            Some(_) => continue,
        };
        rows.push(
            [Cell::Text(pair.name(datasets.len() > 1)), Cell::text(name)]
                .into_iter()
                .chain(values)
                .collect(),
        );
    }
    if rows.is_empty() {
        return Table::empty(
            &caption,
            if pairs.is_empty() { nothing_to_compare(analysis) } else { NEEDS_CHAINS },
        );
    }
    let symbols = ["B", "W", "R-1"].map(|symbol| Cell::Math(symbol.into()));
    let header = ["Models", "Prior"].map(Cell::text).into_iter().chain(symbols);
    let meaning = "B is the variance of the first model's harmonic-mean probability between pairs of chains, and W the variance within a pair.";
    Table {
        caption,
        header: header.chain([Cell::Text(format!("Below {PAPER_THRESHOLD}"))]).collect(),
        rows,
        notes: vec![meaning.into(), format!("{NO_VERDICT} No verdict rests on it.")],
    }
}

/// Above, B and W over their final values; below, R-1 under the flat and Occam priors.
pub(in crate::figures) fn model_convergence(analysis: &Analysis, style: &Style) -> Figure {
    let datasets = analysis.shown();
    let pairs = Pair::all(analysis, &datasets);
    let thin = style.pen(style.theme.muted()).scaled(0.6).dashed(Dash::LongDashed);
    let mut upper = vec![Mark::HorizontalRule(1.0, thin)];
    let mut lower = vec![Mark::HorizontalRule(PAPER_THRESHOLD, thin)];
    let mut legend = Vec::new();
    for pair in &pairs {
        let [flat, occam] =
            [ModelPrior::Flat, ModelPrior::Occam].map(|prior| pair.curve(analysis, &prior));
        if flat.as_ref().is_some_and(Vec::is_empty) {
            continue;
        }
        let [flat, occam] = [flat, occam].map(Option::unwrap_or_default);
        let mut colour =
            pair.colour(analysis, datasets.len() > 1 && pairs.len() == datasets.len(), style);
        if pairs.len() > datasets.len() && pair.dataset.id != datasets[0].id {
            colour = colour.towards(style.theme.ink(), 0.5);
        }
        let pen = style.pen(colour);
        let line =
            |curve: &[(f64, ModelConvergence)], dash, of: &dyn Fn(&ModelConvergence) -> f64| {
                let points = curve.iter().map(|(fraction, found)| [*fraction, of(found)]);
                Mark::Line(
                    points.filter(|p| p[1] > 0.0 && p[1].is_finite()).collect(),
                    pen.dashed(dash),
                )
            };
        if let Some((_, last)) = flat.last() {
            upper.push(line(&flat, Dash::Solid, &|found| found.between / last.between));
            upper.push(line(&flat, Dash::Dashed, &|found| found.within / last.within));
        }
        lower.push(line(&flat, Dash::Solid, &|found| found.r_minus_1));
        lower.push(line(&occam, Dash::Dotted, &|found| found.r_minus_1));
        legend.push(LegendEntry::text(Swatch::Line(pen), &pair.name(datasets.len() > 1)));
    }
    if legend.is_empty() {
        return Figure::message(
            if pairs.is_empty() { nothing_to_compare(analysis) } else { NEEDS_CHAINS },
            style,
        );
    }
    let panel = |label: &str, title: &str, marks| ChartPanel {
        title: title.into(),
        aspect: 0.3,
        ..ChartPanel::new(Axis::new(label).logarithmic(), marks)
    };
    Chart {
        x: Axis::new(&text_as_tex("Fraction of the kept rows")).between(0.08, 1.02),
        panels: vec![
            panel("\\sigma^2/\\sigma^2_\\mathrm{f}", "Between (solid) and within chains (dashed)", upper),
            panel("R-1", "Flat (solid) and Occam prior (dotted)", lower),
        ],
        legend,
        notes: vec![format!("R-1 {}, with its threshold of {PAPER_THRESHOLD}. Variances are relative to their final values.", form(analysis))],
        description: "The paper's R-1 for the model probability, against the rows used.".into(),
    }
    .draw(style)
}
