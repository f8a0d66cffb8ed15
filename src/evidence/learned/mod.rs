//! The learned harmonic mean (Gelfand and Dey 1994; McEwen et al. 2021).
//!
//! 1/Z = Σ w φ(θ)/(Lπ) / Σw for any normalised density φ that is zero wherever the posterior is.
//! The nearer φ is to the posterior, the smaller the variance. So:
//!
//! 1. [`folds`] divides the rows in two. Each half gets a φ, which is averaged over the other.
//! 2. [`coordinates`] whitens the parameters and sends their [`walls`] to infinity.
//! 3. [`selection`] tries a normal, a [`flow`] and a [`mixture`] of either, each fitted by
//!    [`training`] to the rows and to their known density.
//! 4. [`target`] truncates φ's tails and whatever lies beyond [`cuts`], and normalises the rest.
//! 5. [`terms`] takes the mean and its error, and [`verdict`] judges them.
//!
//! It cannot know of a mode that no chain has visited.
//!
//! A constant in these modules that is called empirical was chosen on the runs of
//! `benches/coverage.rs`. Such constants decide how well φ fits, and the identity holds for any φ.

mod affine;
#[cfg(test)]
mod checks;
mod coordinates;
mod cuts;
mod flow;
mod flow_start;
mod folds;
mod lanes;
mod minimise;
mod mixture;
mod selection;
mod skew;
mod splitting;
mod target;
mod terms;
mod training;
mod verdict;
mod walls;

use super::{Concern, Estimate, Health, Outcome};
use crate::chain::{Caveat, CaveatKind, Code, Prior, Samples};
use crate::numeric::Random;
use crate::prose::first_few;
use folds::{Fold, Half, Subsample};
use selection::{Candidate, Search};
use target::Target;
use terms::Terms;

/// The seed of every random choice, so that the same files always give the same number.
pub const SEED: u64 = 1994;

/// The fit's time grows as the cube of the number of parameters, and its quality falls.
const MOST_PARAMETERS: usize = 100;
/// Each half's φ depends on the rows that the other is averaged over, which correlates their
/// errors. The variance of the terms is raised by this factor to allow for that.
const CROSS_FITTING: f64 = 1.2;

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
    let failure = || no_density(health);
    if let Some(concern) = health.concerns.iter().find(|found| found.is(Code::DependentColumn)) {
        return Err(concern.clone());
    }
    let mut random = Random::new(seed);
    let halves = folds::halves(samples, &health.stuck, &mut random);
    let effective_run = f64::from(health.effective_samples as f32);
    let [first, second] =
        targets(samples, ln_post, &halves, effective_run, &mut random).ok_or_else(failure)?;
    let folds = [(&first, &halves[1]), (&second, &halves[0])];
    let terms = Terms::new(samples, ln_post, &folds).ok_or_else(failure)?;
    let (_, scatter) = terms.mean(|term| term.ratio);
    // A region that holds one effective sample's worth of φ may have been missed altogether.
    let unseen = terms.unseen.powi(2) + effective_run.powi(-2);
    let mut estimate = Estimate {
        ln_z: terms.ln_z,
        error: Some((CROSS_FITTING * scatter + terms.variance_of_mass + unseen).sqrt()),
        concerns: samples.run.info.caveats.iter().map(concern_of).collect(),
        chains: terms.chains(),
    };
    estimate.concerns.extend(health.concerns.iter().cloned());
    estimate.concerns.extend(verdict::concerns(&terms, &estimate, samples));
    Ok(estimate)
}

/// A φ fitted to each half.
fn targets(
    samples: &Samples,
    ln_post: &[f64],
    halves: &[Half; 2],
    effective_run: f64,
    random: &mut Random,
) -> Option<[Target; 2]> {
    let subsamples = [
        Subsample::of(&halves[0], samples, ln_post)?,
        Subsample::of(&halves[1], samples, ln_post)?,
    ];
    let mut first: Option<Candidate> = None;
    let mut fit = |side: usize| {
        let fold = Fold::new(&subsamples[side], &subsamples[1 - side], effective_run)?;
        let Fold { fitting, testing, effective_rows, .. } = &fold;
        let search = Search { fitting, testing, effective_rows: *effective_rows, effective_run };
        let candidate =
            first.as_ref().map_or_else(|| search.best(), |first| search.same_form_as(first));
        first = Some(candidate.clone());
        Some(Target::new(fold, candidate, effective_run, random))
    };
    Some([fit(0)?, fit(1)?])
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

fn no_density(health: &Health) -> Concern {
    health.concerns.first().cloned().unwrap_or_else(|| {
        let message = "There are too few distinct rows to fit a density to. Run the sampler for \
                       longer, or lower the burn-in.";
        Concern::new("few-samples", message)
    })
}

fn concern_of(caveat: &Caveat) -> Concern {
    let (code, shared_factor) = match &caveat.kind {
        CaveatKind::ExtraPrior(factor) => ("extra-prior", Some(factor.clone())),
        CaveatKind::Unnormalised => ("unnormalised", None),
        CaveatKind::ColumnsMissing => ("columns-missing", None),
    };
    Concern { shared_factor, ..Concern::new(code, &caveat.message) }
}
