//! The best-fit χ²: from a minimiser's file, else from the best row, else from the moments.

use super::moments::{Part, Summary};
use crate::analysis::statistics::finding::Uncertain;
use crate::chain::{Minimum, Term};
use crate::prose::decimal;

/// What ⟨χ²⟩ - Var(χ²)/2 is off by where the posterior is not Gaussian. On public Planck, DES and
/// DESI runs it missed by up to 0.7. The best row is used while it is surer than this.
const NOT_GAUSSIAN: f64 = 0.5;
/// The best of n independent rows is above the quantile 3/n once in twenty times.
const SHORTFALL_ROWS: f64 = 3.0;
/// A parameter adds 1 to the dimensionality if it is Gaussian, and 2 if it falls off from a bound.
/// More than that comes from a plateau or a second mode, and the moments say nothing of the peak.
const MOST_PER_PARAMETER: f64 = 2.0;
/// Files round χ² to about this.
const ROUNDING: f64 = 0.01;
/// A minimiser stopped short if a row beats it by more than this.
const STOPPED_SHORT: f64 = 0.1;
/// One that is further than this, plus 1 for each sampled parameter, below what the rows lead to
/// is of other data.
const TOO_GOOD: f64 = 5.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Source<'a> {
    Minimiser(&'a Minimum),
    BestRow,
    Moments,
}

impl Source<'_> {
    /// Its name in the report.
    pub fn id(self) -> &'static str {
        match self {
            Self::Minimiser(_) => "minimiser",
            Self::BestRow => "best-row",
            Self::Moments => "moments",
        }
    }
}

pub(crate) struct Best<'a> {
    pub chi2: Uncertain,
    pub source: Source<'a>,
    /// Why a minimiser's file is not used.
    pub remark: Option<String>,
    /// Whether most of its error is the distance to the χ² at the posterior's peak.
    pub depends_on_prior: bool,
}

impl<'a> Best<'a> {
    pub(super) fn of(summary: &Summary, minimum: Option<&'a Minimum>, sampled: f64) -> Self {
        let estimate = Self::from_rows(summary, sampled);
        let Some(minimum) = minimum else { return estimate };
        // Where the prior has a say, a row may fit the data better than the posterior's peak does.
        let ceiling = match minimum.of_posterior && summary.at_mode.is_some() {
            true => summary.total.mean[0] + 3.0 * summary.total.mean[1],
            false => summary.total.at_best_row[0],
        };
        let floor =
            estimate.chi2.value - 3.0 * estimate.chi2.error.unwrap_or(0.0) - (TOO_GOOD + sampled);
        let fault = match minimum.chi2 {
            chi2 if chi2 > ceiling + STOPPED_SHORT => "the rows fit better",
            chi2 if chi2 < floor => "that is far below what the rows allow",
            value => {
                let chi2 = Uncertain { value, error: None };
                let source = Source::Minimiser(minimum);
                return Self { chi2, source, remark: None, depends_on_prior: false };
            }
        };
        let remark = format!(
            "{} gives χ² = {}, but {fault}, so it is not used. Run the minimiser again, on the \
             same model and data.",
            minimum.file,
            decimal(minimum.chi2, 2)
        );
        Self { remark: Some(remark), ..estimate }
    }

    /// Under a prior that is not flat, the error reaches to the χ² at the posterior's peak, which
    /// has as good a claim to be the best fit.
    fn from_rows(summary: &Summary, sampled: f64) -> Self {
        let ([least, _], [extrapolated, noise]) =
            (summary.total.at_best_row, summary.total.from_moments);
        let (dimensions, most) = (summary.dimensionality[0], MOST_PER_PARAMETER * sampled);
        let shortfall = shortfall(dimensions.min(most), summary.effective_rows);
        let spread = libm::hypot(noise, NOT_GAUSSIAN);
        let [by_moments, by_row] = summary.at_mode.unwrap_or([extrapolated, least]);
        let (source, value, error, at_mode) = if shortfall < NOT_GAUSSIAN || dimensions > most {
            (Source::BestRow, least, shortfall.max(ROUNDING), by_row)
        } else if least < extrapolated {
            (Source::BestRow, least, shortfall.max(spread), by_row)
        } else {
            (Source::Moments, extrapolated, spread, by_moments)
        };
        let chi2 = Uncertain::new([value, libm::hypot(error, at_mode - value)]);
        let depends_on_prior = (at_mode - value).abs() > error.max(STOPPED_SHORT);
        Self { chi2, source, remark: None, depends_on_prior }
    }

    /// One likelihood's χ² at this best fit.
    pub(super) fn part(&self, term: &Term, part: &Part) -> Option<Uncertain> {
        let [value, scatter] = part.at_best_row;
        Some(match self.source {
            Source::Minimiser(_) => Uncertain { value: term.at_minimum?, error: None },
            Source::BestRow if self.depends_on_prior => {
                Uncertain::new([value, libm::hypot(scatter, part.from_moments[0] - value)])
            }
            Source::BestRow => Uncertain::new(part.at_best_row),
            Source::Moments => Uncertain::new(part.from_moments),
        })
    }
}

/// How far the best row may lie above the least χ². In d dimensions the share of the posterior
/// within a small ε of that is (ε/2)^(d/2) / Γ(d/2 + 1).
fn shortfall(dimensions: f64, rows: f64) -> f64 {
    let (half, ln_share) = (dimensions.max(1.0) / 2.0, libm::log(SHORTFALL_ROWS / rows));
    2.0 * libm::exp((ln_share + libm::lgamma(half + 1.0)) / half)
}
