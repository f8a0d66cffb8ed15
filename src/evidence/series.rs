//! The variance of a sum over correlated rows.

use crate::chain::Samples;
use std::ops::Range;

/// The joined rows are summed into about this many bins before correlations are measured.
const BINS: usize = 1024;
/// Even one walker among hundreds gets this many.
const LEAST_BINS: usize = 4;

/// Consecutive stretches of rows, for each chain.
pub(super) fn bins(samples: &Samples) -> Vec<Vec<Range<usize>>> {
    let length = samples.rows().div_ceil(BINS.max(LEAST_BINS * samples.spans.len()));
    let cut = |rows: &Range<usize>| {
        rows.clone().step_by(length).map(|start| start..(start + length).min(rows.end)).collect()
    };
    samples.spans.iter().map(|span| cut(&span.rows)).collect()
}

/// The variance of the total of `chains`, each a series of terms whose expectation is zero.
///
/// Autocovariances are pooled over the chains and summed in pairs for as long as the pairs are
/// positive and falling (Geyer 1992). A chain that sits away from the rest raises them all.
pub(super) fn variance_of_sum(chains: &[Vec<f64>]) -> f64 {
    let at_lag = |lag: usize| -> f64 {
        let lagged = |terms: &Vec<f64>| -> f64 {
            terms.iter().zip(terms.iter().skip(lag)).map(|(a, b)| a * b).sum()
        };
        chains.iter().map(lagged).sum()
    };
    let independent = at_lag(0);
    let (mut variance, mut previous) = (-independent, f64::INFINITY);
    for lag in (0..chains.iter().map(Vec::len).max().unwrap_or(0)).step_by(2) {
        previous = previous.min(at_lag(lag) + at_lag(lag + 1));
        if previous <= 0.0 {
            break;
        }
        variance += 2.0 * previous;
    }
    variance.max(independent)
}
