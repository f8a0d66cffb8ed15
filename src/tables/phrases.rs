//! Numbers and notes as the evidence tables print them.

use super::Cell;
use super::wording::{self, NOTHING_LOADED, PENDING};
use crate::analysis::statistics::bayes_factors::BayesFactor;
use crate::analysis::{Analysis, Comparison, Dataset, Estimator};
use crate::averaging::Probability;
use crate::prose::{fixed, percent};

/// A logarithm with its error, to the decimals that the error calls for.
pub(super) fn measured(value: f64, error: Option<f64>, reliable: bool) -> Cell {
    let text = match error.filter(|&error| error > 0.0) {
        Some(error) if error < 0.095 => format!("{}\\pm {:.3}", fixed(value, 3), error.max(0.001)),
        Some(error) => format!("{}\\pm {error:.2}", fixed(value, 2)),
        None => fixed(value, 2),
    };
    Cell::Math(text + if reliable { "" } else { "^\\dagger" })
}

/// A positive number to two figures, with a power of ten if it is far from 1.
pub(super) fn two_figures(value: f64) -> Cell {
    let text = format!("{value:.1e}");
    let (mantissa, power) = text.split_once('e').unwrap_or((&text, "0"));
    Cell::Math(match power.parse::<i32>().unwrap_or(0) {
        power @ -3..=3 => fixed(value, (1 - power).max(0) as usize),
        power => format!("{mantissa}\\times 10^{{{power}}}"),
    })
}

/// An error of a probability in percentage points, rounded up if it is too small to print.
pub(super) fn points(error: f64) -> String {
    let points = 100.0 * error;
    if points < 0.095 { format!("{:.2}", points.max(0.01)) } else { format!("{points:.1}") }
}

fn with_error(probability: Probability) -> String {
    let value = percent(probability.value);
    match probability.error {
        Some(error) if error > 0.0 && !value.starts_with(['<', '>']) => {
            let decimals = value.split_once('.').map_or(1, |(_, rest)| rest.len() - 1);
            let error = (100.0 * error).max(0.1_f64.powi(decimals as i32));
            format!("{} ± {error:.decimals$}%", value.trim_end_matches('%'))
        }
        _ => value,
    }
}

/// One model's probability with its error, marked if it is unreliable.
pub(super) fn probability(comparison: &Comparison, model: usize) -> Cell {
    match comparison.probability(model) {
        Some(own) => Cell::Text(with_error(own) + wording::dagger(comparison)),
        None => absent(comparison),
    }
}

/// What stands for a value that a comparison does not have, or does not have yet.
pub(super) fn absent(comparison: &Comparison) -> Cell {
    let will_never_come = wording::lacks_evidence(comparison) || comparison.probabilities.is_some();
    if will_never_come { Cell::Empty } else { Cell::text(PENDING) }
}

/// ln B with its error, marked if it is unreliable.
pub(super) fn bayes_factor(found: BayesFactor) -> Cell {
    measured(found.ln_b, found.error, found.reliable)
}

/// Why there are no two models to compare.
pub(crate) fn nothing_to_compare(analysis: &Analysis) -> &'static str {
    match analysis.current() {
        Some(_) => "There is only one model, so there is nothing to compare.",
        None => NOTHING_LOADED,
    }
}

/// Where the ln Z of these data sets come from, to follow "from".
pub(crate) fn source(analysis: &Analysis, datasets: &[&Dataset]) -> &'static str {
    let models = datasets.iter().flat_map(|dataset| &dataset.models);
    let mut used: Vec<Estimator> =
        models.map(|model| analysis.resolve(model.run, analysis.settings().estimator)).collect();
    used.dedup();
    match if let [only] = used[..] { only } else { analysis.settings().estimator } {
        Estimator::Auto => "the reported evidence where there is one, else the learned",
        Estimator::Learned => "the learned evidence",
        Estimator::Harmonic => "the harmonic mean",
        Estimator::FastMpc => "the harmonic mean as Fast-MPC has it",
        Estimator::Reported => "the reported evidence",
    }
}
