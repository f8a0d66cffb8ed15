//! nautilus's checkpoint: the points of each shell, with their ln L and the shell's volume.
//!
//! The points are in the unit cube. The prior that maps them to parameters is not written.

use super::{Array, damaged};
use crate::chain::{
    Assumption, Bounds, Diagnostic, Parameter, Prior, Reported, Sampling, Stake, Topic,
};
use crate::formats::files::Entry;
use crate::formats::limits;
use crate::formats::toolkit::arrays::Arrays;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::layout::{Layout, Sum, Weight};
use crate::formats::toolkit::positional;
use crate::numeric::ln_sum_exp;
use hdf5_pure::{AttrValue, Group};

/// The group that holds a run.
pub fn group(root: &Group) -> Option<Group> {
    root.group("sampler").ok().filter(|group| group.dataset("log_l_0").is_ok())
}

pub fn read(job: &mut Job, entry: &Entry, group: &Group) -> Chains {
    let unlike = || Diagnostic::error("bad-hdf5", "The shells do not have nautilus's shapes.");
    let attributes = group.attrs().map_err(damaged)?;
    let whole = |name: &str| attributes.get(name).and_then(AttrValue::to_u64s);
    let counts = whole("shell_n").ok_or_else(unlike)?;
    let ln_volumes =
        attributes.get("shell_log_v").and_then(AttrValue::to_f64s).ok_or_else(unlike)?;
    let dimensions = attributes.get("n_dim").and_then(AttrValue::as_u64).ok_or_else(unlike)?;
    if dimensions > limits::COLUMNS as u64 {
        return Err(limits::exceeded(limits::COLUMNS, "columns"));
    } else if dimensions == 0 || counts.len() != ln_volumes.len() {
        return Err(unlike());
    }
    let total = counts.iter().fold(0, |sum: u64, &count| sum.saturating_add(count));
    let (total, width) = (usize::try_from(total).unwrap_or(usize::MAX), dimensions as usize);
    let mut points = Arrays::default().room(&[total, width])?;
    let (mut ln_like, mut ln_weights) = (Vec::new(), Vec::new());
    for (shell, (&count, ln_volume)) in
        counts.iter().zip(ln_volumes).enumerate().filter(|own| *own.1.0 > 0)
    {
        let own = Array::open(group, &format!("points_{shell}"))?;
        let scores = Array::open(group, &format!("log_l_{shell}"))?;
        // With `discard_exploration`, only a shell's last points count.
        let start = match (&own.shape[..], &scores.shape[..]) {
            (&[rows, columns], &[length]) if rows == length && columns == dimensions => {
                rows.checked_sub(count)
            }
            _ => None,
        };
        let start = start.ok_or_else(unlike)?;
        points.extend(own.rows(start, count)?);
        let scores = scores.rows(start, count)?;
        ln_weights.extend(scores.iter().map(|score| score + ln_volume - libm::log(count as f64)));
        ln_like.extend(scores);
    }
    let ln_z = ln_sum_exp(ln_weights.iter().copied());
    let weights: Vec<f64> =
        ln_weights.iter().map(|ln_weight| libm::exp(ln_weight - ln_z)).collect();
    // The relative error of an importance sum is 1/√(effective samples).
    let error = weights.iter().map(|weight| weight * weight).sum::<f64>().sqrt();
    job.info.reported = (ln_z + error).is_finite().then_some(Reported { ln_z, error: Some(error) });
    describe(job, width, whole("shell_end_exp").is_some_and(|ends| !ends.is_empty()));
    let score = Some(Sum::of(width, 1.0));
    let layout = Layout {
        weight: Weight::of(width + 1),
        ln_like: score.clone(),
        ln_post: score,
        ..positional::columns(&[], &job.info.parameters, &["log_l", "weight"])
    };
    job.rows_from(entry, &layout, total, &mut |index, row| {
        row[..width].copy_from_slice(&points[index * width..][..width]);
        row[width..].copy_from_slice(&[ln_like[index], weights[index]]);
        Ok(0)
    })
}

fn describe(job: &mut Job, dimensions: usize, is_explored: bool) {
    let coordinate =
        |number| Parameter::sampled(&format!("u{number}"), Prior::Flat, Bounds::new(0.0, 1.0));
    job.info.parameters = (1..=dimensions).map(coordinate).collect();
    job.info.sampling = Sampling::Nested;
    let rows = "A point's weight is its likelihood times its share of its shell's volume, and ln Z is their sum.";
    job.explain(rows);
    for (topic, text) in [
        (Topic::Score, "ln L is log_l."),
        (Topic::Prior, "The prior is flat on the unit cube."),
        (Topic::Sampled, "Every coordinate of the unit cube is sampled."),
        (Topic::Rows, rows),
    ] {
        job.facts.assume(Assumption::stated(topic, text));
    }
    let text = "nautilus saves its points in the unit cube, so u1, u2 and so on are quantiles of the \
                priors, not the parameters. ln Z is not affected.";
    let remedy = "For the parameters, save points, log_w, log_l = sampler.posterior() with \
                  np.savez(\"run.npz\", points=points, log_w=log_w, log_l=log_l, log_z=sampler.log_z).";
    job.tell(Diagnostic::warning("unit-cube", format!("{text} {remedy}")));
    job.facts.assume(Assumption::guessed(Topic::Names, Stake::Nothing, text, remedy));
    if !is_explored {
        job.facts.assume(Assumption::guessed(
            Topic::Rows,
            Stake::Limits,
            "The run was still exploring, yet its rows and its ln Z are taken as final.",
            "Let it finish, and give its file again.",
        ));
    }
}
