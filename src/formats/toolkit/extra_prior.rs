//! Factors and cuts that multiply the normalised prior, and so leave a constant in ln Z.
//!
//! The constant is the factor's mean under the prior. It is the same in two runs only if they have
//! the same function, and the same prior or fixed value for each of its arguments.

use super::job::Job;
use super::vocabulary::{self, Convention};
use crate::chain::{
    Assumption, Bounds, CaveatKind, Code, Diagnostic, Parameter, Prior, RunInfo, Stake, Topic,
};
use crate::formula::Program;

/// A cut that is known to move ln Z by less than this is reported, but marks nothing. It moves no
/// probability by more than 0.05.
const SMALL_CUT: f64 = 0.2;
/// The quantities that set H0 at a given θ, with their values in a run that does not mention them.
const BACKGROUND: [(&str, f64); 8] = [
    ("theta_MC_100", f64::NAN),
    ("ombh2", f64::NAN),
    ("omch2", f64::NAN),
    ("omk", 0.0),
    ("mnu", 0.06),
    ("w", -1.0),
    ("wa", 0.0),
    ("nnu", 3.045),
];
/// A fixed value this near the usual one is the usual one, as 3.044 and 3.046 are for N_eff.
const SAME_VALUE: f64 = 2e-3;
/// The midpoint rule with this many steps gives a cut's share of a box to five digits.
const STEPS: usize = 1000;

/// The prior or the value of a parameter, as text. `None` if it is derived or not in the run.
pub fn argument(info: &RunInfo, name: &str) -> Option<String> {
    let sampled = info.parameters.iter().find(|own| own.name == name && own.is_sampled());
    let fixed = || info.fixed.iter().find(|own| own.parameter.name == name);
    let text = sampled.map(prior_of).or_else(|| Some(fixed()?.value.to_string()))?;
    Some(format!("{name}: {text}"))
}

fn prior_of(parameter: &Parameter) -> String {
    format!("{:?} {:?}", parameter.prior, parameter.bounds)
}

/// Every prior and fixed value, on any of which a derived argument may depend.
pub fn whole_model(info: &RunInfo) -> String {
    let all = info.parameters.iter().chain(info.fixed.iter().map(|own| &own.parameter));
    let mut arguments: Vec<String> = all.filter_map(|own| argument(info, &own.name)).collect();
    arguments.sort();
    arguments.join("; ")
}

/// The identity quotes the bounds of each argument. A parameter with the same bounds is taken for
/// an argument too, which errs towards a mark.
fn record(job: &mut Job, identity: String, message: String) {
    let is_quoted = |own: &&Parameter| identity.contains(&format!("{:?}", own.bounds));
    let sampled = job.info.parameters.iter().filter(|own| own.is_sampled());
    let arguments = sampled.filter(is_quoted).map(|own| own.name.clone()).collect();
    job.caveat(CaveatKind::ExtraPrior(identity), message);
    if let Some(CaveatKind::ExtraPrior(key)) = job.info.caveats.last().map(|own| &own.kind) {
        job.facts.factor_arguments.insert(key.clone(), arguments);
    }
}

/// Records a factor, such as "The external prior SZ". `identity` has its function and arguments.
pub fn factor(job: &mut Job, subject: &str, identity: String) {
    let message = format!(
        "{subject} is not normalised, so ln Z is off by a constant. That cancels only between \
         models that share it, with the same priors on all that it depends on."
    );
    record(job, identity, message);
}

/// Records a factor of which the files say too little to tell that another run has the same.
pub fn unknown_factor(job: &mut Job, subject: &str, remedy: &str) {
    let text = format!(
        "{subject} is taken as normalised. The files do not say enough of it to tell, or to show \
         that its constant cancels between models."
    );
    job.facts.assume(Assumption::guessed(Topic::Prior, Stake::Evidence, text, remedy));
}

/// Records that the `rejected` points count as having zero likelihood. `kept` is the share of the
/// prior that is left, if that is known.
pub fn cut(job: &mut Job, rejected: &str, identity: String, kept: Option<f64>) {
    let shift = kept.map(|kept| -libm::log(kept));
    let size = shift.filter(|shift| shift.is_finite());
    let text = format!(
        "{rejected} count as having zero likelihood. The prior is not renormalised for that cut, \
         which would raise ln Z{}.",
        size.map_or(String::new(), |shift| format!(" by about {shift:.2}"))
    );
    if shift.is_some_and(|shift| shift < SMALL_CUT) {
        job.facts.assume(Assumption::stated(Topic::Prior, &text));
        return job.tell(Diagnostic::warning(Code::PriorCut.name(), text));
    }
    let message = format!(
        "{text} It cancels only between models with the same cut, and the same priors on all that \
         it depends on."
    );
    job.tell(Diagnostic::note(Code::PriorCut.name(), text));
    record(job, identity, message);
}

fn stands_for(parameter: &Parameter, quantity: &str, convention: Convention) -> bool {
    let own = parameter.quantity.clone();
    let own = own.or_else(|| vocabulary::quantity(&parameter.name, convention));
    own.is_some_and(|own| own.name == quantity)
}

fn sampled<'a>(job: &'a Job, quantity: &str) -> Option<&'a Parameter> {
    let mut parameters = job.info.parameters.iter();
    parameters.find(|own| own.is_sampled() && stands_for(own, quantity, job.convention))
}

fn fixed(job: &Job, quantity: &str) -> Option<f64> {
    let mut fixed = job.info.fixed.iter();
    Some(fixed.find(|own| stands_for(&own.parameter, quantity, job.convention))?.value)
}

/// Where θ is sampled, H0 is solved for within `range`, and a point with no solution is rejected.
/// `others` describes whatever else the cut depends on, beyond the usual background.
pub fn hubble_cut(job: &mut Job, range: Option<(f64, f64)>, others: &[String]) {
    let describe = |&(quantity, usual): &(&str, f64)| {
        let unusual =
            || fixed(job, quantity).filter(|x| usual.is_nan() || (x - usual).abs() > SAME_VALUE);
        let text = sampled(job, quantity).map(prior_of).or_else(|| Some(unusual()?.to_string()));
        Some(format!("{quantity}: {}", text?))
    };
    let background: Vec<String> = BACKGROUND.iter().filter_map(describe).collect();
    let rejected = match range {
        Some((lower, upper)) => format!("Points whose θ needs an H0 outside {lower} to {upper}"),
        None => "Points whose θ needs an H0 outside the theory code's range".to_owned(),
    };
    cut(job, &rejected, format!("H0 {range:?} {background:?} {others:?}"), None);
}

/// For a theory code that rejects w0 + wa > 0. False if no such point is within the priors.
pub fn dark_energy_cut(job: &mut Job) -> bool {
    let range = |quantity, usual: f64| match sampled(job, quantity) {
        Some(own) => (own.bounds, own.prior == Some(Prior::Flat)),
        None => {
            let value = fixed(job, quantity).unwrap_or(usual);
            (Bounds::new(value, value), true)
        }
    };
    let [(w, is_flat), (wa, is_also_flat)] = [range("w", -1.0), range("wa", 0.0)];
    if w.upper.zip(wa.upper).is_some_and(|(w, wa)| w + wa <= 0.0) {
        return false;
    }
    let kept = (is_flat && is_also_flat).then(|| share_below_zero(w, wa)).flatten();
    let priors = ["w", "wa"].map(|quantity| sampled(job, quantity).map(prior_of));
    let term = |quantity, usual: f64| {
        let name = sampled(job, quantity).map(|own| &own.name);
        let column = job.info.parameters.iter().position(|own| Some(&own.name) == name);
        column
            .map_or_else(|| Program::number(fixed(job, quantity).unwrap_or(usual)), Program::column)
    };
    let allowed = term("w", -1.0).joined("+", &term("wa", 0.0)).joined("<=", &Program::number(0.0));
    let rejected = "Points with w0 + wa > 0";
    job.facts.factors.push((rejected.to_owned(), allowed));
    cut(job, rejected, format!("w0 + wa {w:?} {wa:?} {priors:?}"), kept);
    true
}

/// The share of a box in which x + y < 0.
fn share_below_zero(x: Bounds, y: Bounds) -> Option<f64> {
    let (x_lower, x_width, y_lower, y_width) = (x.lower?, x.width()?, y.lower?, y.width()?);
    let share = |step: usize| {
        let x = x_lower + x_width * (step as f64 + 0.5) / STEPS as f64;
        ((-x - y_lower) / y_width.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
    };
    Some((0..STEPS).map(share).sum::<f64>() / STEPS as f64)
}
