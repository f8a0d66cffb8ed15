//! Whether a score agrees with the other numbers that a sampler wrote.

use super::job::Job;
use crate::chain::{Assumption, Chain, Stake, Topic};

/// Numbers are taken to be printed to a share of their size between these. The finer allows for
/// sums that were made in single precision.
const COARSEST: f64 = 1e-3;
const FINEST: f64 = 2e-5;
/// A fitted temperature nearer to 1 than this is a term that the other columns lack.
const LEAST_TEMPERING: f64 = 0.02;
/// ln Z may pass the mean ln L by this many of its errors, and this much more, through noise.
const ERRORS: f64 = 4.0;
const SLACK: f64 = 0.5;

/// The first rows of a score, each with the two terms that should add up to it.
pub struct Terms {
    rows: Vec<[f64; 3]>,
    tolerance: f64,
}

impl Terms {
    /// Each row is the score, the prior's term and the likelihood's term.
    pub fn new(rows: impl Iterator<Item = [f64; 3]>) -> Self {
        let rows: Vec<[f64; 3]> = rows.filter(|row| row.iter().all(|x| x.is_finite())).collect();
        let digits = |x: f64| {
            let text = format!("{x:e}");
            text.bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count()
        };
        let printed = rows.iter().map(|row| digits(row[0])).max().unwrap_or(0);
        let tolerance = libm::exp10(2.0 - printed as f64).clamp(FINEST, COARSEST);
        Self { rows, tolerance }
    }

    /// Whether `factor` times the score is the sum, on three rows in four.
    pub fn add_up(&self, factor: f64) -> bool {
        let agrees = |[score, prior, like]: &&[f64; 3]| {
            (factor * score - prior - like).abs()
                <= self.tolerance * (1.0 + prior.abs() + like.abs())
        };
        4 * self.rows.iter().filter(agrees).count() >= 3 * self.rows.len()
    }

    /// The temperature by which the score was divided: the `stated` one, else 1, else any that fits.
    pub fn temperature(&self, stated: f64) -> Option<f64> {
        let product: f64 =
            self.rows.iter().map(|[score, prior, like]| score * (prior + like)).sum();
        let fitted = product / self.rows.iter().map(|[score, ..]| score * score).sum::<f64>();
        let fitted = [(1e4 * fitted).round() / 1e4, fitted].into_iter();
        let others = fitted.filter(|t| t.is_finite() && (t - 1.0).abs() > LEAST_TEMPERING);
        [stated, 1.0].into_iter().chain(others).find(|&t| t > 0.0 && self.add_up(t))
    }
}

/// Holds a reported ln Z against the rows. It is the posterior mean of ln L less the information
/// gained, so it cannot be above that mean.
pub fn check_reported(job: &mut Job, chains: &[Chain]) {
    let Some(reported) = job.info.reported else { return };
    let rows = chains.iter().flat_map(|chain| chain.ln_like.iter().flatten().zip(&chain.weight));
    let (sum, total) = rows
        .filter(|(_, weight)| **weight > 0.0)
        .fold((0.0, 0.0), |(sum, total), (ln_like, w)| (sum + w * ln_like, total + w));
    let mean = sum / total;
    if reported.ln_z > mean + SLACK + ERRORS * reported.error.unwrap_or(0.0) {
        let text = format!(
            "The reported ln Z, {:.1}, is taken to be of these rows, yet it is above their mean \
             ln L, {mean:.1}, which no evidence can be.",
            reported.ln_z
        );
        let remedy =
            "Check that the two files are of one run, or say what the score is (--score-is).";
        job.facts.assume(Assumption::guessed(Topic::Evidence, Stake::Limits, text, remedy));
    }
}
