//! Thinned histories of the chains, for looking at.

use crate::chain::{Samples, Span};
use serde::{Deserialize, Serialize};

/// Of an ensemble's many walkers, only this many are traced.
const MOST_CHAINS: usize = 16;
/// The points of all the traced chains together, and the most that one gets.
const TOTAL_POINTS: usize = 2400;
const CHAIN_POINTS: usize = 400;

/// One chain's history.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ChainTrace {
    /// The chain's name.
    pub name: String,
    /// Its number of rows, burn-in included.
    pub rows: usize,
    /// The first row that counts. Those before it are burn-in.
    pub first_kept: usize,
    /// Evenly spaced rows, as [row, value]. Rows without a finite value are left out.
    pub points: Vec<[f64; 2]>,
}

/// The history of one parameter, or of the score, in a run's chains.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Trace {
    /// The chains. Empty when the run has no such column.
    pub chains: Vec<ChainTrace>,
    /// How many further chains are not traced.
    pub chains_left_out: usize,
    /// Whether it is of ln L, because the score was asked for and the run has no ln(Lπ).
    pub of_likelihood: bool,
}

/// The trace of a parameter, by its index, or with `None` of ln(Lπ), failing that of ln L.
pub fn trace(samples: &Samples, parameter: Option<usize>) -> Trace {
    let shown = chains_to_show(samples);
    let points = (TOTAL_POINTS / shown.len()).min(CHAIN_POINTS);
    let of_chain = |span: &&Span| {
        let chain = &samples.run.chains[span.chain];
        let values = match parameter {
            Some(index) => chain.columns.get(index),
            None => chain.ln_post.as_ref().or(chain.ln_like.as_ref()),
        }?;
        let rows = (0..chain.rows()).step_by(chain.rows().div_ceil(points));
        Some(ChainTrace {
            name: samples.chain_name(span),
            rows: chain.rows(),
            first_kept: samples.source_rows[span.rows.start] as usize,
            points: rows
                .map(|row| [row as f64, values[row]])
                .filter(|p| p[1].is_finite())
                .collect(),
        })
    };
    Trace {
        chains: shown.iter().filter_map(of_chain).collect(),
        chains_left_out: samples.spans.len() - shown.len(),
        of_likelihood: parameter.is_none() && samples.ln_post.is_none(),
    }
}

/// Evenly spaced chains, and always the one with the lowest score, since that may be stuck.
fn chains_to_show(samples: &Samples) -> Vec<&Span> {
    let spans = &samples.spans;
    let lowest = samples.score().and_then(|score| {
        let mean =
            |span: &Span| score[span.rows.clone()].iter().sum::<f64>() / span.rows.len() as f64;
        spans.iter().min_by(|a, b| mean(a).total_cmp(&mean(b)))
    });
    let step = if spans.len() > MOST_CHAINS { spans.len().div_ceil(MOST_CHAINS - 1) } else { 1 };
    let shown = spans.iter().enumerate().filter(|(k, span)| k % step == 0 || lowest == Some(span));
    shown.map(|(_, span)| span).collect()
}
