//! The R-1 of the model probability, on all the kept rows.

use super::phrases::{nothing_to_compare, two_figures};
use super::wording::PENDING;
use super::{Cell, Table};
use crate::analysis::statistics::paper_r::{Pair, is_fast_mpc};
use crate::analysis::{Analysis, ModelPrior};
use crate::averaging::{ModelConvergence, PAPER_THRESHOLD};

pub(crate) const NEEDS_CHAINS: &str =
    "The paper's R-1 needs the likelihood and at least two chains of each model.";
const NO_VERDICT: &str = "W is not the variance of the probability, so this R-1 can be large for converged chains and small for others.";

/// Which form of the statistic is in use.
pub(crate) fn form(analysis: &Analysis) -> &'static str {
    if is_fast_mpc(analysis) {
        "as the Fast-MPC program computes it"
    } else {
        "as Paradiso et al. (2023) define it"
    }
}

/// B, W and R-1 on all kept rows, for each rival of the reference model and each prior.
pub(crate) fn tabulate(analysis: &Analysis) -> Table {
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
