//! What the rows say of χ² = -2 ln L, and of each likelihood's part of it.

use crate::analysis::Measure;
use crate::chain::Samples;
use crate::evidence::MeanError;
use crate::numeric::Moments;
use serde::{Deserialize, Serialize};

/// The scatter of a likelihood's χ² among so many of the best rows is its error at the best.
const BEST_ROWS: usize = 10;
/// A prior is flat if the standard deviation of ln π is below this, which covers rounding.
const FLAT_PRIOR: f64 = 0.02;

#[derive(Serialize, Deserialize)]
pub(super) struct ChiSquared {
    /// Each likelihood's column, and the factor that makes it a χ².
    pub terms: Vec<(usize, f64)>,
}

/// A χ² by three estimates, each with its error.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Part {
    pub mean: [f64; 2],
    /// ⟨χ²ᵢ⟩ - Cov(χ²ᵢ, χ²)/2, its value at the best fit if the likelihoods are Gaussian.
    pub from_moments: [f64; 2],
    pub at_best_row: [f64; 2],
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub total: Part,
    /// `None` for a column with gaps.
    pub terms: Vec<Option<Part>>,
    /// Var(χ²)/2.
    pub dimensionality: [f64; 2],
    /// ⟨χ²⟩ + Var(χ²)/2.
    pub dic: [f64; 2],
    /// The number of independent rows that would fix ⟨χ²⟩ as well.
    pub effective_rows: f64,
    /// Unless the prior is flat, χ² at the peak of the posterior: by moments, and by its best row.
    pub at_mode: Option<[f64; 2]>,
}

impl Measure for ChiSquared {
    const NAME: &'static str = "chi-squared";
    type Output = Summary;

    fn take(&self, samples: &Samples) -> Option<Summary> {
        let chi2 = Vec::from_iter(samples.ln_like.as_ref()?.iter().map(|ln_like| -2.0 * ln_like));
        let rows = MeanError::of(samples);
        let mean = rows.mean(&|row| chi2[row]);
        let half_square = |row: usize| (chi2[row] - mean).powi(2) / 2.0;
        let best = lowest(&chi2, BEST_ROWS);
        let part = |values: &[f64]| {
            let own = rows.mean_and_error(&|row| values[row]);
            let corrected =
                |row: usize| values[row] - (values[row] - own[0]) * (chi2[row] - mean) / 2.0;
            let among_best = Vec::from_iter(best.iter().map(|&row| values[row]));
            let scatter = Moments::of(&among_best, &[1.0; BEST_ROWS][..best.len()]).sd;
            Part {
                mean: own,
                from_moments: rows.mean_and_error(&corrected),
                at_best_row: [among_best[0], scatter],
            }
        };
        let term = |&(column, factor): &(usize, f64)| {
            let mut values = (column < samples.parameters.len()).then(|| samples.column(column))?;
            values.iter_mut().for_each(|value| *value *= factor);
            Some(part(&values)).filter(|own| own.from_moments[1].is_finite())
        };
        let (total, dimensionality) = (part(&chi2), rows.mean_and_error(&half_square));
        let effective_rows = 2.0 * dimensionality[0] / total.mean[1].powi(2);
        Some(Summary {
            total,
            terms: self.terms.iter().map(term).collect(),
            dimensionality,
            dic: rows.mean_and_error(&|row| chi2[row] + half_square(row)),
            effective_rows: effective_rows.min(chi2.len() as f64),
            at_mode: at_mode(samples, &rows, &chi2),
        })
    }
}

/// The rows of the lowest distinct values, from the lowest up.
fn lowest(values: &[f64], count: usize) -> Vec<usize> {
    let mut rows: Vec<usize> = Vec::new();
    for (row, &value) in values.iter().enumerate() {
        let place = rows.partition_point(|&other| values[other] < value);
        if place < count && rows.get(place).is_none_or(|&other| values[other] != value) {
            rows.insert(place, row);
            rows.truncate(count);
        }
    }
    rows
}

fn at_mode(samples: &Samples, rows: &MeanError, chi2: &[f64]) -> Option<[f64; 2]> {
    let ln_post = samples.ln_post.as_ref()?;
    let ln_prior = Vec::from_iter(ln_post.iter().zip(chi2).map(|(post, chi2)| post + chi2 / 2.0));
    (Moments::of(&ln_prior, &samples.weight).sd > FLAT_PRIOR).then_some(())?;
    let [mean, mean_post] = [chi2, ln_post].map(|values| rows.mean(&|row| values[row]));
    let from_moments = mean + rows.mean(&|row| (chi2[row] - mean) * (ln_post[row] - mean_post));
    let top = (0..chi2.len()).max_by(|&a, &b| ln_post[a].total_cmp(&ln_post[b]))?;
    Some([from_moments, chi2[top]])
}
