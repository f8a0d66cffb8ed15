//! A nested run's weights and evidence, rebuilt from the contours at which points were born and died.
//!
//! With nᵢ points alive at the i-th death, the prior volume shrinks by nᵢ/(nᵢ + 1) on average
//! (Skilling 2006), and a point's weight is Lᵢ (Xᵢ₋₁ - Xᵢ₊₁)/2.

use super::{describe, with_likelihood_after};
use crate::chain::{Chain, Code, Diagnostic, Reported};
use crate::formats::names;
use crate::formats::text::Head;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::layout::Pick;
use crate::formats::toolkit::positional::check_width;
use crate::numeric::{ln_sum_exp, sort};
use ndarray::Array1;

pub fn read(job: &mut Job, sampled: Option<usize>) -> Chains {
    let mut is_multinest = false;
    let parts = job.each_file(|job, entry| {
        let file = job.open_text(entry)?;
        let is_dead = names::without(&entry.path, "dead-birth.txt").is_some();
        if is_dead {
            is_multinest = ends_with_mass_and_mode(&file.head);
            describe(
                job,
                file.head.cells.saturating_sub(if is_multinest { 4 } else { 2 }),
                sampled,
            )?;
        }
        let after: &[&str] = match (is_multinest, is_dead) {
            (false, _) => &["ln L", "birth"],
            (true, true) => &["ln L", "birth", "mass", "mode"],
            (true, false) => &["ln L", "birth", "mode"],
        };
        let mut layout = with_likelihood_after(&job.info.parameters, after);
        layout.parameters.push(Pick::as_it_is(job.info.parameters.len() + 1));
        check_width(&file, &layout, "the run's dead points")?;
        Ok(job.rows(file, 0, &layout)?.0)
    })?;
    let refuse = || {
        let message = "No point here has a likelihood above the contour that it was born at.";
        Diagnostic::error(Code::BadRow.name(), message).in_file(&job.plan.chains[0].shown)
    };
    let (mut chain, births) =
        by_likelihood(&parts).filter(|_| !job.info.parameters.is_empty()).ok_or_else(refuse)?;
    let deaths = chain.ln_like.iter().flatten().copied().collect::<Vec<_>>();
    let (weights, evidence) = weigh(&deaths, &live_counts(&deaths, births));
    chain.weight = weights.into();
    job.explain("Weights are rebuilt from the number of points alive at each likelihood.");
    if job.info.reported.is_none() {
        job.info.reported =
            Some(evidence).filter(|z| z.ln_z.is_finite() && z.error.is_some_and(f64::is_finite));
        job.explain("With no stats file, the reported ln Z is the sum of those weights.");
    }
    Ok(vec![chain])
}

/// MultiNest ends each row with ln(prior mass) and the number of the mode.
fn ends_with_mass_and_mode(head: &Head) -> bool {
    let ends = |row: &Vec<f64>| matches!(row[..], [_, _, _, .., mass, mode] if mass < 0.0 && mode >= 1.0 && mode.fract() == 0.0);
    head.rows.iter().all(ends)
}

/// All the distinct points in the order of their deaths, and their birth contours.
fn by_likelihood(parts: &[Chain]) -> Option<(Chain, Vec<f64>)> {
    let joined = |pick: &dyn Fn(&Chain) -> Option<&Array1<f64>>| -> Vec<f64> {
        parts.iter().filter_map(pick).flatten().copied().collect()
    };
    let count = parts.first()?.columns.len() - 1;
    let (deaths, births) =
        (joined(&|part| part.ln_like.as_ref()), joined(&|part| part.columns.last()));
    let first = joined(&|part| part.columns.first());
    let mut order: Vec<usize> = (0..deaths.len()).collect();
    order.sort_by(|&a, &b| deaths[a].total_cmp(&deaths[b]).then(first[a].total_cmp(&first[b])));
    order.retain(|&row| deaths[row] > births[row]);
    // A finished run lists its last live points among the dead too.
    order.dedup_by_key(|row| (deaths[*row], births[*row], first[*row]));
    let sorted = |values: &[f64]| -> Array1<f64> { order.iter().map(|&row| values[row]).collect() };
    let chain = Chain {
        file: parts[0].file.clone(),
        columns: (0..count).map(|index| sorted(&joined(&|part| part.columns.get(index)))).collect(),
        weight: Array1::default(0),
        ln_like: Some(sorted(&deaths)),
        ln_post: Some(sorted(&deaths)),
    };
    (!order.is_empty()).then(|| (chain, sorted(&births).to_vec()))
}

/// At each death, the points born below its contour less those that have died.
pub fn live_counts(deaths: &[f64], mut births: Vec<f64>) -> Vec<f64> {
    sort(&mut births);
    let alive = |(dead, death): (usize, &f64)| births.partition_point(|birth| birth < death) - dead;
    deaths.iter().enumerate().map(|death| alive(death) as f64).collect()
}

/// Normalised weights, and ln Z with the error that the unknown shrinkages give it.
pub fn weigh(deaths: &[f64], live: &[f64]) -> (Vec<f64>, Reported) {
    let (mut ln_volumes, mut ln_weights, mut ln_volume) = (Vec::new(), Vec::new(), 0.0);
    for (index, (death, n)) in deaths.iter().zip(live).enumerate() {
        let (this, next) = (n / (n + 1.0), live.get(index + 1).map_or(0.0, |n| n / (n + 1.0)));
        ln_weights.push(death + ln_volume + libm::log((1.0 - this * next) / 2.0));
        ln_volume += libm::log(this);
        ln_volumes.push(ln_volume);
    }
    let ln_z = ln_sum_exp(ln_weights.iter().copied());
    let weights: Vec<f64> =
        ln_weights.iter().map(|ln_weight| libm::exp(ln_weight - ln_z)).collect();
    // Each ln(shrinkage) has variance 1/n², and moves ln Z by the share of Z above its contour.
    let (mut later, mut variance) = (1.0, 0.0);
    for index in 0..deaths.len() {
        later -= weights[index];
        let effect = (later - libm::exp(deaths[index] + ln_volumes[index] - ln_z)) / live[index];
        variance += effect * effect;
    }
    (weights, Reported { ln_z, error: Some(variance.sqrt()) })
}
