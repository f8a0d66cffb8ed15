//! One model's fit against the reference model's, and the significance of the difference.
//!
//! By Wilks' theorem, if the simpler model is true, -Δχ² follows χ² with one degree of freedom for
//! each extra parameter. That needs the simpler model to lie inside the prior, and each extra
//! parameter to have an effect there.

use super::{Fit, Source};
use crate::analysis::statistics::finding::{Absence, Finding, Uncertain, symbol, withheld};
use crate::analysis::statistics::inert::{PriorDistance, is_ede_fraction};
use crate::analysis::statistics::savage_dickey::Nested;
use crate::analysis::{Analysis, Dataset, Presence, Variable};
use crate::chain::Code;
use crate::numeric::chi2_sigmas;
use crate::prose::{listed, significant};

/// A bound within this many σ of the fixed value cuts off a sixth of the best fits that chance
/// would give, and so changes the distribution of Δχ².
const NEAR_BOUND: f64 = 1.0;

/// A model less the reference model.
pub(crate) struct Contrast {
    pub delta_chi2: Uncertain,
    /// Δ⟨ln L⟩, which is ln B plus the difference of the Occam penalties.
    pub better_fit: Uncertain,
    pub sigma: Finding<Significance>,
    /// What speaks against the comparison, besides the concerns of each fit.
    pub concerns: Vec<String>,
    pub reliable: bool,
}

pub(crate) struct Significance {
    pub sigma: Uncertain,
    pub freedom: usize,
    /// Why Wilks' theorem may not hold.
    pub concern: Option<String>,
}

impl Contrast {
    pub fn of(analysis: &Analysis, dataset: &Dataset, model: usize) -> Finding<Self> {
        let reference = analysis.reference(dataset);
        let [own, other] = [model, reference].map(|at| Fit::of(analysis, dataset.models[at].run));
        let own = own?;
        let other = other.map_err(|absence| match absence {
            Absence::Pending => absence,
            Absence::Withheld(_) => Absence::Withheld(format!(
                "There is no χ² for {} to compare with.",
                dataset.models[reference].label
            )),
        })?;
        let doubts = [model, reference].map(|at| analysis.rival_doubts(dataset, at)).concat();
        let doubts = doubts.into_iter().filter(|doubt| doubt.is(Code::DifferentData));
        let ignores_priors = |fit: &Fit| matches!(fit.best.source, Source::Minimiser(minimum) if !minimum.of_posterior);
        let unlike = (ignores_priors(&own) != ignores_priors(&other)
            && [&own, &other].iter().any(|fit| fit.summary.at_mode.is_some()))
        .then(|| {
            "One best fit ignores the priors, which are not flat, and the other does not. Give \
             both models the same kind of minimiser's file."
                .to_owned()
        });
        let concerns = Vec::from_iter(doubts.map(|doubt| doubt.message).chain(unlike));
        let delta_chi2 = own.best.chi2.minus(other.best.chi2);
        Ok(Self {
            delta_chi2,
            better_fit: own.mean.minus(other.mean).times(-0.5),
            sigma: significance(analysis, dataset, model, delta_chi2),
            reliable: concerns.is_empty() && own.concerns.is_empty() && other.concerns.is_empty(),
            concerns,
        })
    }

    pub fn sigma_is_reliable(&self) -> bool {
        self.reliable && self.sigma.as_ref().is_ok_and(|own| own.concern.is_none())
    }
}

fn significance(
    analysis: &Analysis,
    dataset: &Dataset,
    model: usize,
    delta_chi2: Uncertain,
) -> Finding<Significance> {
    let reference = analysis.reference(dataset);
    let simpler = &dataset.models[reference].label;
    let Some(nested) = Nested::new(analysis, dataset, model, reference) else {
        return withheld(match dataset.extends(reference, model) {
            true => "nσ is measured from the simpler model. Choose that as the reference \
                     (--reference)."
                .to_owned(),
            false => format!("There is no nσ, because {simpler} is not a special case of it."),
        });
    };
    let symbols = |all: &[&Variable]| listed(&Vec::from_iter(all.iter().map(|own| symbol(own))));
    let (mut faults, mut concern) = (Vec::new(), None);
    for &(variable, value) in &nested.held {
        let Presence::Column { bounds, .. } = variable.presence[model] else { continue };
        let marginal = analysis.marginal(variable, model).ok_or(Absence::Pending)?;
        let room = [bounds.lower.map(|end| value - end), bounds.upper.map(|end| end - value)];
        let room = room.into_iter().flatten().fold(f64::INFINITY, f64::min);
        let held = format!("{} = {}", symbol(variable), significant(value));
        if !marginal.atoms().is_empty() {
            faults.push(format!("{} is discrete", symbol(variable)));
        } else if marginal.circular().is_some() {
            // A circle has no edge.
        } else if room <= 0.0 {
            faults.push(format!("{held} is not inside the prior"));
        } else if room < NEAR_BOUND * marginal.sd() {
            concern = Some(format!(
                "{held} is within {NEAR_BOUND}σ of a bound of the prior, where the rule for nσ \
                 fails. Quote Δχ², or sample with that bound further away."
            ));
        }
    }
    let is_ede = nested.held.iter().any(|(own, value)| is_ede_fraction(&own.name) && *value == 0.0);
    if !is_ede && !nested.inert.is_empty() && faults.is_empty() {
        return withheld(format!(
            "nσ needs the values at which {simpler} holds {}, which the files do not give. State \
             them (--fix); if one has no effect there, the rule for nσ does not apply.",
            symbols(&nested.inert)
        ));
    }
    let idle = match is_ede {
        true => nested.inert.clone(),
        false => analysis
            .complete(|_| without_effect(analysis, dataset, &nested))
            .ok_or(Absence::Pending)?,
    };
    if !idle.is_empty() {
        let verb = if idle.len() == 1 { "has" } else { "have" };
        faults.push(format!("{} {verb} no effect in {simpler}", symbols(&idle)));
    }
    if !faults.is_empty() {
        return withheld(format!(
            "nσ is withheld, because {}. Δχ² then does not follow a χ² distribution; ln B needs no \
             such rule.",
            faults.join(", and ")
        ));
    }
    let freedom = nested.held.len();
    let at = |offset: f64| chi2_sigmas(offset - delta_chi2.value, freedom as f64);
    let error = delta_chi2.error.map(|error| (at(error) - at(-error)) / 2.0);
    Ok(Significance { sigma: Uncertain { value: at(0.0), error }, freedom, concern })
}

/// The extra parameters that follow their priors where the others take their fixed values, as a
/// frequency does at zero amplitude.
fn without_effect<'a>(
    analysis: &Analysis,
    dataset: &Dataset,
    nested: &Nested<'a>,
) -> Vec<&'a Variable> {
    let run = dataset.models[nested.outer].run;
    let held = nested.held.iter().filter_map(|&(variable, value)| {
        let (_, id) = variable.presence[nested.outer].column()?;
        Some((variable, id.index, value / id.scale))
    });
    let is_idle = |column: usize| {
        let others = held.clone().filter(|other| other.1 != column);
        let near = Vec::from_iter(others.map(|(_, index, value)| (index, value)));
        (!near.is_empty()).then_some(())?;
        let distance = analysis.measure(run, &PriorDistance { column, near })?;
        Some(distance.shows_no_effect(analysis.overview(run)?.health.effective_samples))
    };
    held.clone().filter(|own| is_idle(own.1) == Some(true)).map(|own| own.0).collect()
}
