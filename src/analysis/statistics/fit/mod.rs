//! Why a model wins: how well it fits, and what it pays for its freedom.
//!
//! With χ² = -2 ln L, the Occam penalty is D_KL = ⟨ln L⟩ - ln Z, the dimensionality is Var(χ²)/2,
//! and DIC is ⟨χ²⟩ plus that. All need ln L apart from ln π. docs/fit.md has the method.

mod best;
mod contrast;
mod moments;
mod widths;

pub(crate) use best::Source;
pub(crate) use contrast::Contrast;
pub(crate) use widths::WidthCurve;

use super::finding::{Absence, Finding, Uncertain, insert, withheld};
use super::{Scope, Statistic};
use crate::analysis::measure::Measurer;
use crate::analysis::{Analysis, Dataset, Entry, RunId};
use crate::chain::{Assumption, Basis, CaveatKind, Code, Stake, Topic};
use best::Best;
use moments::{ChiSquared, Summary};
use serde_json::{Value, json};

/// D_KL cannot be negative. Below 0 by this much and three errors, ln Z is not of this ln L.
const NEGATIVE_PENALTY: f64 = 0.1;

pub(super) const STATISTIC: Statistic = Statistic {
    field: "fit",
    scope: Scope::Model(report),
    measures: &[Measurer::of::<ChiSquared>(), Measurer::of::<widths::Ends>()],
};

/// How one run fits its data.
pub(crate) struct Fit<'a> {
    pub best: Best<'a>,
    /// ⟨χ²⟩.
    pub mean: Uncertain,
    pub dimensionality: Uncertain,
    pub dic: Uncertain,
    /// What speaks against all of these.
    pub concerns: Vec<String>,
    pub likelihoods: Vec<Likelihood<'a>>,
    pub summary: Summary,
}

/// One likelihood's part of χ².
pub(crate) struct Likelihood<'a> {
    pub name: &'a str,
    pub mean: Uncertain,
    pub best: Option<Uncertain>,
}

/// A number that rests on a ln Z, with what speaks against that.
#[derive(Clone)]
pub(crate) struct WithEvidence {
    pub number: Uncertain,
    pub concerns: Vec<String>,
}

impl<'a> Fit<'a> {
    pub fn of(analysis: &'a Analysis, run: RunId) -> Finding<Self> {
        let entry = analysis.entry(run).ok_or(Absence::Pending)?;
        let facts = &entry.facts.fit;
        if let Some(fault) = facts.fault.clone().or_else(|| guess_at_likelihood(entry)) {
            return withheld(fault);
        }
        let terms = facts.terms.iter().filter_map(|term| {
            Some((term, entry.info.parameters.iter().position(|own| own.name == term.column)?))
        });
        let asked = ChiSquared { terms: terms.clone().map(|(own, at)| (at, own.factor)).collect() };
        let summary = analysis.complete(|_| analysis.measure(run, &asked));
        if let Some(failure) = analysis.failure(run) {
            return withheld(&failure.message);
        }
        let overview = analysis.overview(run).ok_or(Absence::Pending)?;
        let Some(summary) = summary.ok_or(Absence::Pending)? else {
            return withheld(match (overview.health.best_ln_like, entry.best_ln_like) {
                (None, None) => "The files have no ln L. Save the run with it.",
                (None, Some(_)) => {
                    "The files give ln L only as a sum with ln π. Save the run with a column for \
                     either, or if the priors are flat and added 0, say that the score is ln L \
                     (--score-is)."
                }
                (Some(_), _) => {
                    "These results were saved without χ². Save them again from the chains."
                }
            });
        };
        // The minimiser's best fit is that of the prior and the data as they were sampled.
        let is_cut = overview.diagnostics.iter().any(|own| own.code == "range-cuts-samples")
            || analysis.is_reweighted(run);
        let sampled = entry.info.parameters.iter().filter(|own| own.is_sampled()).count();
        let is_whole = entry.info.caveats.iter().all(|own| own.kind != CaveatKind::ColumnsMissing);
        let sampled = if is_whole { sampled as f64 } else { summary.dimensionality[0] };
        let mut best = Best::of(&summary, facts.minimum.as_ref().filter(|_| !is_cut), sampled);
        if let Some(minimum) = facts.minimum.as_ref().filter(|_| is_cut) {
            best.remark = Some(format!(
                "{} is not used, because the prior or the data have been edited.",
                minimum.file
            ));
        }
        let likelihoods = terms.zip(&summary.terms).filter_map(|((term, _), part)| {
            let part = part.as_ref()?;
            let (mean, best) = (Uncertain::new(part.mean), best.part(term, part));
            Some(Likelihood { name: &term.name, mean, best })
        });
        let likelihoods = likelihoods.collect();
        let mut concerns = analysis.limit_concerns(run);
        let on_rows = overview.health.concerns.iter().filter(|own| !own.is(Code::DependentColumn));
        concerns.extend(Vec::from_iter(on_rows.filter(|own| !concerns.contains(own)).cloned()));
        Ok(Self {
            best,
            mean: Uncertain::new(summary.total.mean),
            dimensionality: Uncertain::new(summary.dimensionality),
            dic: Uncertain::new(summary.dic),
            concerns: concerns.into_iter().map(|concern| concern.message).collect(),
            likelihoods,
            summary,
        })
    }

    /// D_KL.
    pub fn penalty(&self, analysis: &Analysis, run: RunId) -> Finding<WithEvidence> {
        let WithEvidence { number: ln_z, mut concerns } = whole_evidence(analysis, run)?;
        let number = self.mean.times(-0.5).minus(ln_z);
        concerns.retain(|concern| !self.concerns.contains(concern));
        if concerns.is_empty()
            && number.value + 3.0 * number.error.unwrap_or(0.0) < -NEGATIVE_PENALTY
        {
            concerns.push(
                "ln Z is above the mean ln L, which no evidence can be. Check that both have the \
                 same constant."
                    .into(),
            );
        }
        Ok(WithEvidence { number, concerns })
    }
}

/// A run's ln Z where it has no rival for an unknown constant to cancel against.
pub(super) fn whole_evidence(analysis: &Analysis, run: RunId) -> Finding<WithEvidence> {
    let outcome = analysis.evidence(run, analysis.settings().estimator).ok_or(Absence::Pending)?;
    let estimate = outcome.map_err(|absence| Absence::Withheld(absence.message))?;
    if estimate.concerns.iter().any(|concern| concern.code == "range-cancels") {
        return withheld("ln Z lacks the width of a prior. Give every range (--range).");
    }
    Ok(WithEvidence {
        number: Uncertain { value: estimate.ln_z, error: estimate.error },
        concerns: estimate.concerns.into_iter().map(|concern| concern.message).collect(),
    })
}

/// An open guess at what the score is. Where that was in question, so is whether it holds the prior;
/// other guesses at the prior concern only its constant.
fn guess_at_likelihood(entry: &Entry) -> Option<String> {
    let is_guess = |own: &&Assumption| own.basis == Basis::Guess && own.stake != Stake::Nothing;
    let was_asked = entry.info.questions.iter().any(|question| question.id == "score-is");
    let of_prior = (was_asked || entry.facts.fit.may_hold_prior).then_some(Topic::Prior);
    let open = [Topic::Score].into_iter().chain(of_prior).filter(|&own| !entry.has_confirmed(own));
    let guess = open.flat_map(|topic| entry.facts.on(topic)).find(is_guess)?;
    Some(format!(
        "χ² rests on a guess. {} Say what the score is (--score-is), or confirm it (--confirm {}).",
        guess.text,
        guess.topic.id()
    ))
}

fn report(analysis: &Analysis, dataset: &Dataset, model: usize) -> Value {
    let run = dataset.models[model].run;
    let fit = Fit::of(analysis, run);
    let is_rival = model != analysis.reference(dataset);
    let contrast = is_rival.then(|| Contrast::of(analysis, dataset, model));
    let of_fit = |pick: fn(&Fit) -> Uncertain| fit.as_ref().map(pick).map_err(Absence::clone);
    let penalty = fit.as_ref().map_err(Absence::clone).and_then(|own| own.penalty(analysis, run));
    let compared =
        contrast.as_ref().map_or(Err(Absence::Pending), |own| own.as_ref().map_err(Absence::clone));
    let significance = compared.clone().and_then(|own| own.sigma.as_ref().map_err(Absence::clone));
    let found = fit.as_ref().ok();
    let concerns = [
        found.map(|own| own.concerns.clone()),
        penalty.clone().ok().map(|own| own.concerns),
        compared.clone().ok().map(|own| own.concerns.clone()),
        significance.clone().ok().map(|own| Vec::from_iter(own.concern.clone())),
    ];
    let likelihoods = found.into_iter().flat_map(|own| &own.likelihoods).map(|own| {
        json!({
            "name": own.name,
            "chi2_mean": own.mean.value,
            "chi2_mean_error": own.mean.error,
            "chi2_best": own.best.map(|best| best.value),
            "chi2_best_error": own.best.and_then(|best| best.error),
        })
    });
    let curves = WidthCurve::all(analysis, dataset, &analysis.compare(dataset), model);
    let widths = curves.iter().map(|own| {
        json!({
            "parameter": own.variable.name,
            "width": own.range.width(),
            "turns_at": own.turn.map(|range| range.width()),
            "turning_range": own.turn.map(|range| vec![range.lower, range.upper]),
        })
    });
    let is_sound = found.map(|own| own.concerns.is_empty());
    let mut object = json!({
        "chi2_best_from": found.map(|own| own.best.source.id()),
        "chi2_best_file": found.and_then(|own| match own.best.source {
            Source::Minimiser(minimum) => Some(&minimum.file),
            _ => None,
        }),
        "degrees_of_freedom": significance.clone().ok().map(|own| own.freedom),
        "reliable": is_sound,
        "kl_divergence_reliable":
            penalty.as_ref().ok().map(|own| own.concerns.is_empty() && is_sound == Some(true)),
        "delta_chi2_reliable": compared.clone().ok().map(|own| own.reliable),
        "sigma_reliable":
            compared.clone().ok().filter(|own| own.sigma.is_ok()).map(Contrast::sigma_is_reliable),
        "concerns": Vec::from_iter(concerns.into_iter().flatten().flatten()),
        "remark": found.and_then(|own| own.best.remark.as_ref()),
        "likelihoods": Vec::from_iter(likelihoods),
        "prior_widths": Vec::from_iter(widths),
    });
    let numbers = [
        ("chi2_best", of_fit(|own| own.best.chi2)),
        ("chi2_mean", of_fit(|own| own.mean)),
        ("dic", of_fit(|own| own.dic)),
        ("dimensionality", of_fit(|own| own.dimensionality)),
        ("kl_divergence", penalty.map(|own| own.number)),
        ("delta_chi2", compared.map(|own| own.delta_chi2)),
        ("sigma", significance.map(|own| own.sigma)),
    ];
    numbers.iter().for_each(|(name, finding)| insert(&mut object, name, finding));
    object
}
