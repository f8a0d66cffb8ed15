//! emcee's HDF5 backend: `chain` (step, walker, parameter) and `log_prob` (step, walker).
//!
//! The arrays are sized ahead of the run, and only the first `iteration` steps are real.

use super::{Array, damaged};
use crate::chain::Diagnostic;
use crate::formats::files::Entry;
use crate::formats::limits;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::layout::{Layout, Split};
use crate::formats::toolkit::positional;
use crate::formats::toolkit::questions::{ask, choice};
use crate::formats::toolkit::score::Meaning;
use hdf5_pure::{AttrValue, Group};

/// Steps are read in stretches of about this many values.
const STRETCH_VALUES: u64 = 1 << 20;

/// The names of the groups that hold a run.
pub fn backends(root: &Group) -> Result<Vec<String>, Diagnostic> {
    let mut names = root.groups().map_err(damaged)?;
    names.retain(|name| {
        root.group(name).is_ok_and(|g| g.dataset("chain").is_ok() && g.dataset("log_prob").is_ok())
    });
    Ok(names)
}

pub fn read(job: &mut Job, entry: &Entry, root: &Group, backends: &[String]) -> Chains {
    let mut chosen = backends.iter().position(|name| name == "mcmc").unwrap_or(0);
    if backends.len() > 1 {
        let choices = backends.iter().map(|name| choice(name, name)).collect();
        chosen = ask(job, "group", "Which of the runs in this file?", choices, chosen)?;
    }
    let group = root.group(&backends[chosen]).map_err(damaged)?;
    let (chain, scores) = (Array::open(&group, "chain")?, Array::open(&group, "log_prob")?);
    let (room, walkers, dimensions) = match chain.shape[..] {
        [room, walkers @ (1..), dimensions @ (1..)] if scores.shape == [room, walkers] => {
            (room, walkers, dimensions)
        }
        _ => {
            return Err(Diagnostic::error(
                "bad-hdf5",
                "chain and log_prob do not have emcee's shapes.",
            ));
        }
    };
    let written = group.attrs().map_err(damaged)?.get("iteration").and_then(AttrValue::as_u64);
    let steps = written.unwrap_or(room).min(room);
    if dimensions > limits::COLUMNS as u64 {
        return Err(limits::exceeded(limits::COLUMNS, "columns"));
    } else if walkers > limits::CHAINS as u64 {
        return Err(limits::exceeded(limits::CHAINS, "chains or walkers"));
    } else if steps.saturating_mul(walkers * (dimensions + 3)) > limits::VALUES as u64 {
        return Err(limits::too_many_values());
    }
    job.explain(format!(
        "{steps} steps of {walkers} walkers are written, of the {room} that the file has room for."
    ));
    let stretch = (STRETCH_VALUES / (walkers * dimensions)).max(1);
    let (walkers, dimensions) = (walkers as usize, dimensions as usize);
    let layout = describe(job, walkers, dimensions)?;
    let (mut points, mut log_probs) = (Vec::new(), Vec::new());
    job.rows_from(entry, &layout, steps as usize * walkers, &mut |index, row| {
        let within = index % (stretch as usize * walkers);
        if within == 0 {
            let step = (index / walkers) as u64;
            let count = stretch.min(steps - step);
            (points, log_probs) = (chain.rows(step, count)?, scores.rows(step, count)?);
        }
        row[..dimensions].copy_from_slice(&points[within * dimensions..][..dimensions]);
        row[dimensions] = log_probs[within];
        Ok(index % walkers)
    })
}

/// Most users' `log_prob` adds a prior of 0 inside a box, so it is taken as ln L until they say.
fn describe(job: &mut Job, walkers: usize, dimensions: usize) -> Result<Layout, Diagnostic> {
    job.info.parameters = positional::unnamed(dimensions);
    let meaning = Meaning::LnLike.ask(job, "log_prob")?;
    if meaning.has_prior() {
        positional::include_priors(&mut job.info.parameters);
    }
    job.explain(format!("Rows have equal weight, and log_prob is taken as {}.", meaning.formula()));
    let score = meaning.logarithm(dimensions);
    Ok(Layout {
        ln_like: (!meaning.has_prior()).then(|| score.clone()),
        ln_post: Some(score),
        split: Split::Walkers(walkers),
        ..positional::columns(&[], &job.info.parameters, &["log_prob"])
    })
}
