//! The learned harmonic mean (Gelfand and Dey 1994; McEwen et al. 2021).
//!
//! 1/Z = Σ w φ(θ)/(Lπ) / Σw for any normalised density φ that is zero wherever the posterior is.
//! The nearer φ is to the posterior, the smaller the variance. So:
//!
//! 1. [`discrete`] makes every column continuous, and [`folds`] divides the rows in two. Each half
//!    gets a φ, which is averaged over the other.
//! 2. [`coordinates`] whitens the parameters and sends their [`walls`] to infinity.
//! 3. [`selection`] tries a normal, a [`flow`] and a [`mixture`] of either, each fitted by
//!    [`training`] to the rows and to their known density. If none fits well, [`forms`] tries a
//!    [`hierarchy`], and a [`reparametrisation`] with a product of [`factors`].
//! 4. [`target`] truncates φ's tails, keeps it within the rows' [`support`], and normalises it.
//! 5. [`terms`] takes the mean and its scatter, [`overhang`] allows for what no scatter shows, and
//!    [`verdict`] judges them.
//!
//! It cannot know of a mode that no chain has visited.
//!
//! A constant in these modules that is called empirical was chosen on the runs of
//! `benches/coverage.rs` and `benches/hard.rs`.

mod affine;
#[cfg(test)]
mod checks;
mod clusters;
mod coordinates;
mod cuts;
mod density;
mod discrete;
mod emptiness;
mod factors;
mod flow;
mod flow_start;
mod folds;
mod forms;
mod gaps;
mod hierarchy;
mod histogram;
mod hubs;
mod lanes;
mod minimise;
mod mismatch;
mod mixture;
mod overhang;
mod quadrics;
mod quality;
mod regression;
mod relabelling;
mod reparametrisation;
mod repeats;
mod selection;
mod skew;
mod splitting;
mod support;
mod target;
mod terms;
mod training;
mod verdict;
mod walls;

use super::health::drift_allowance;
use super::{Concern, Estimate, Health, Outcome};
use crate::chain::{Caveat, CaveatKind, Code, Prior, Samples};
use crate::numeric::{Random, effective_count};
use crate::prose::first_few;
use discrete::Columns;
use folds::{Fold, Half, MOST_COMPARED_ROWS, Subsample};
use overhang::Overhang;
use target::{Sought, Target};
use terms::Terms;

/// The seed of every random choice, so that the same files always give the same number.
pub const SEED: u64 = 1994;

/// The rows that a fit needs grow as the square of the number of parameters, and so does the time
/// that each takes.
const MOST_PARAMETERS: usize = 200;
/// Each half's φ depends on the rows that the other is averaged over, which correlates their
/// errors. The variance of the terms is raised by this factor to allow for that.
const CROSS_FITTING: f64 = 1.4;

/// The learned evidence of `samples`, whose [`health`](super::health) must be given.
///
/// Stuck chains are left out of it. It inherits the concerns of `health` and the run's caveats.
///
/// # Errors
/// When the files give no normalised posterior, or the rows are too few to have a density.
pub fn learned(samples: &Samples, health: &Health) -> Outcome {
    learned_with_seed(samples, health, SEED)
}

/// As [`learned`], with other random numbers. Repeats of an experiment need a seed each: under one
/// seed they share the error of φ's mass, which then does not show in their scatter.
///
/// # Errors
/// As for [`learned`].
pub fn learned_with_seed(samples: &Samples, health: &Health, seed: u64) -> Outcome {
    let ln_post = normalised_posterior(samples)?;
    let (columns, mut random) = (Columns::of(samples), Random::new(seed));
    let dependent = health.concerns.iter().find(|found| found.is(Code::DependentColumn));
    if let Some(concern) = dependent {
        return Err(concern.clone());
    }
    // Rows of discrete or rounded parameters alone repeat by right, and stuck chains are known by their places.
    let may_merge =
        health.stuck.is_empty() && (0..columns.sampled.len()).any(|k| columns.is_continuous(k));
    let found = match may_merge.then(|| repeats::merged(samples, ln_post, &mut random)).flatten() {
        Some(merged) => {
            let effective = health.effective_samples.min(effective_count(&merged.weight));
            estimate(&columns.of_rows(&merged), health, effective, &mut random)
        }
        None => estimate(&columns, health, health.effective_samples, &mut random),
    };
    found.ok_or_else(|| no_density(&columns, health))
}

/// `None` if no density can be fitted to the rows.
fn estimate(
    columns: &Columns,
    health: &Health,
    effective_run: f64,
    random: &mut Random,
) -> Option<Estimate> {
    let (samples, effective_run) = (columns.samples, f64::from(effective_run as f32));
    let ln_post = samples.ln_post.as_deref()?;
    let halves = folds::halves(samples, &health.stuck, effective_run, random);
    let targets = targets(columns, ln_post, &halves, effective_run, random)?;
    let terms =
        Terms::new(columns, ln_post, &[(&targets[0], &halves[1]), (&targets[1], &halves[0])])?;
    let overhang = Overhang::of(&targets, &terms, samples, effective_run);
    let (_, scatter) = terms.mean(|term| term.ratio);
    let allowances = overhang.variance() + drift_allowance(samples).powi(2);
    let error = (CROSS_FITTING * scatter + terms.variance_of_mass + allowances).sqrt();
    let mut estimate = Estimate {
        ln_z: terms.ln_z,
        error: Some(error),
        concerns: Vec::new(),
        chains: terms.chains(),
    };
    // What is wrong with a column, or too few rows for the parameters, explains what the terms show.
    let mut causes = columns.concerns.clone();
    causes.extend(verdict::too_many_parameters(&terms, columns.sampled.len(), effective_run));
    let mut symptoms = health.concerns.clone();
    if causes.is_empty() {
        let found = verdict::concerns(&terms, &overhang, &estimate, columns);
        // Chains that have not mixed leave parts of φ without rows too.
        symptoms.extend(
            found
                .into_iter()
                .filter(|own| health.concerns.is_empty() || own.code != verdict::UNSUPPORTED),
        );
    }
    if !targets[0].density().is_normal() || !symptoms.is_empty() || targets[0].support.was_suspect {
        causes.extend(relabelling::concern(columns, !symptoms.is_empty()));
    }
    estimate.concerns =
        samples.run.info.caveats.iter().map(concern_of).chain(causes).chain(symptoms).collect();
    error.is_finite().then_some(estimate)
}

/// A φ fitted to each half.
fn targets(
    columns: &Columns,
    ln_post: &[f64],
    halves: &[Half; 2],
    effective_run: f64,
    random: &mut Random,
) -> Option<[Target; 2]> {
    let subsamples = [
        Subsample::of(&halves[0], columns, ln_post)?,
        Subsample::of(&halves[1], columns, ln_post)?,
    ];
    let testing = [1, 0].map(|side| subsamples[side].thinned(MOST_COMPARED_ROWS));
    let folds = [0, 1].map(|side| Fold::new(&subsamples[side], &testing[side], effective_run));
    let one = forms::fit(&folds[0])?;
    let other = forms::fit_like(&folds[1], &one)?;
    let first = Target::new(&folds[0], one.density, one.quality, Sought::All, random)?;
    // Both halves enter the two-sample test, so a normal that has passed it need not take it again.
    let has_passed =
        !first.support.was_suspect && first.density().is_normal() && other.density.is_normal();
    let sought = match has_passed {
        true if first.support.cuts.is_empty() => Sought::None,
        true => Sought::ObliquePlanes,
        false => Sought::All,
    };
    let second = Target::new(&folds[1], other.density, other.quality, sought, random)?;
    Some([first, second])
}

fn normalised_posterior(samples: &Samples) -> Result<&[f64], Concern> {
    let answer = |id: &str| samples.run.info.questions.iter().find(|own| own.id == id);
    let Some(ln_post) = &samples.ln_post else {
        let remedy = match answer("score") {
            Some(_) => "Say which column holds it (--score)",
            None => "Save the run with its ln L and ln prior",
        };
        let message = format!(
            "The files do not give the posterior density of each row. {remedy}, or type in a ln Z."
        );
        return Err(Concern::new("score-missing", message));
    };
    let missing = samples.parameters.iter().filter(|p| p.prior == Some(Prior::Missing));
    let missing: Vec<String> = missing.map(|parameter| parameter.name.clone()).collect();
    if !missing.is_empty() {
        let mut message = format!(
            "The files give no proper prior for {}. Give the flat range of each, or type in a ln Z.",
            first_few(&missing)
        );
        if let Some(meaning) = answer("score-is").filter(|own| own.answer.ends_with("lnlike")) {
            let with_prior = meaning.answer.replace("like", "post");
            message += &format!(
                " The score is taken to hold no prior. If it holds a normalised one, say so \
                 (--score-is {with_prior})."
            );
        }
        return Err(Concern::new(Code::PriorMissing.name(), message));
    }
    match samples.sampled().len() {
        1..=MOST_PARAMETERS => Ok(ln_post),
        count => {
            let message = format!(
                "The run has {count} sampled parameters, and the learned evidence needs between 1 \
                 and {MOST_PARAMETERS}. Type in a ln Z from a nested sampler."
            );
            Err(Concern::new("parameter-count", message))
        }
    }
}

fn no_density(columns: &Columns, health: &Health) -> Concern {
    columns.concerns.iter().chain(&health.concerns).next().cloned().unwrap_or_else(|| {
        let message = "There are too few distinct rows to fit a density to. Run the sampler for \
                       longer, or lower the burn-in.";
        Concern::new(Code::FewSamples.name(), message)
    })
}

fn concern_of(caveat: &Caveat) -> Concern {
    let (code, shared_factor) = match &caveat.kind {
        CaveatKind::ExtraPrior(factor) => (Code::ExtraPrior.name(), Some(factor.clone())),
        CaveatKind::Unnormalised => ("unnormalised", None),
        CaveatKind::ColumnsMissing => ("columns-missing", None),
    };
    Concern { shared_factor, ..Concern::new(code, &caveat.message) }
}
