//! A run on its way from the worker that read it to the one that will hold it.

use super::messages::{AsJson, Moved};
use crate::analysis::Outline;
use crate::chain::{Chain, FileRows, Loaded, Run};
use js_sys::Float64Array;
use ndarray::Array1;
use serde::{Deserialize, Serialize};

/// A run without its samples.
pub type RunHeader = AsJson<Outline>;

/// A run with all its numbers in one buffer.
#[derive(Serialize, Deserialize)]
pub struct RunBuffer {
    /// With an item for each chain, where a [`RunHeader`] has one for each file.
    chains: RunHeader,
    has_ln_like: bool,
    has_ln_post: bool,
    /// Each chain's [`arrays`] in turn.
    numbers: Moved,
}

fn arrays(chain: &Chain) -> impl Iterator<Item = &Array1<f64>> {
    chain.columns.iter().chain([&chain.weight]).chain(&chain.ln_like).chain(&chain.ln_post)
}

impl RunBuffer {
    pub fn of(Loaded { run, facts }: Loaded) -> Self {
        let all = || run.chains.iter().flat_map(arrays).filter_map(|array| array.as_slice());
        let numbers = Float64Array::new_with_length(all().map(<[f64]>::len).sum::<usize>() as u32);
        let mut start = 0;
        for values in all() {
            numbers.subarray(start, start + values.len() as u32).copy_from(values);
            start += values.len() as u32;
        }
        let rows = |chain: &Chain| FileRows {
            name: chain.file.clone(),
            rows: chain.rows(),
            rows_kept: chain.rows(),
        };
        Self {
            has_ln_like: run.chains.iter().all(|chain| chain.ln_like.is_some()),
            has_ln_post: run.chains.iter().all(|chain| chain.ln_post.is_some()),
            chains: AsJson(Outline {
                files: run.chains.iter().map(rows).collect(),
                info: run.info,
                facts,
                ..Outline::default()
            }),
            numbers: Moved(numbers),
        }
    }

    pub fn open(self) -> Loaded {
        let (AsJson(Outline { info, facts, files, .. }), mut end) = (self.chains, 0);
        let chain = |FileRows { name, rows, .. }| {
            let mut next = || {
                end += rows as u32;
                Array1::from(self.numbers.0.subarray(end - rows as u32, end).to_vec())
            };
            Chain {
                file: name,
                columns: info.parameters.iter().map(|_| next()).collect(),
                weight: next(),
                ln_like: self.has_ln_like.then(&mut next),
                ln_post: self.has_ln_post.then(&mut next),
            }
        };
        Loaded { run: Run { chains: files.into_iter().map(chain).collect(), info }, facts }
    }
}
