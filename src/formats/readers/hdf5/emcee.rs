//! emcee's HDF5 backend: `chain` (step, walker, parameter) and `log_prob` (step, walker).
//!
//! The arrays are sized ahead of the run, and only the first `iteration` steps are real.

use super::{Array, blobs, damaged, log_prob};
use crate::chain::{Assumption, Diagnostic, Topic};
use crate::formats::files::Entry;
use crate::formats::limits;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::layout::Split;
use crate::formats::toolkit::positional;
use crate::formats::toolkit::questions::{ask, choice};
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
    let log_probs = if steps > 0 { scores.rows(0, steps)? } else { Vec::new() };
    let parts = blobs::parts(job, &group, steps, walkers);
    let (walkers, dimensions) = (walkers as usize, dimensions as usize);
    job.info.parameters = positional::unnamed(dimensions);
    positional::assume_numbered_names(job, "p");
    job.facts.assume(Assumption::stated(Topic::Sampled, "emcee stores only sampled parameters."));
    let (mut layout, priors) = log_prob::describe(job, "log_prob", &log_probs, parts)?;
    layout.split = Split::Walkers(walkers);
    let mut points = Vec::new();
    job.rows_from(entry, &layout, steps as usize * walkers, &mut |index, row| {
        let within = index % (stretch as usize * walkers);
        if within == 0 {
            let step = (index / walkers) as u64;
            points = chain.rows(step, stretch.min(steps - step))?;
        }
        row[..dimensions].copy_from_slice(&points[within * dimensions..][..dimensions]);
        row[dimensions] = log_probs[index];
        row[dimensions + 1] = priors.get(index).copied().unwrap_or(0.0);
        Ok(index % walkers)
    })
}
