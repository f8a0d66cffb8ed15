//! What multiplies a Cobaya run's normalised prior: external priors, and CAMB's cuts.

use crate::chain::RunInfo;
use crate::formats::text::Tree;
use crate::formats::toolkit::extra_prior::{self, argument, whole_model};
use crate::formats::toolkit::job::Job;
use crate::formula::{Program, parse};
use crate::prose::finite;

/// CAMB's own `theta_H0_range`.
const CAMB_H0_RANGE: (f64, f64) = (10.0, 100.0);
const THETAS: [&str; 2] = ["cosmomc_theta", "thetastar"];
/// CAMB's inputs that either leave the expansion history alone, or are in every cut on H0 already.
const USUAL_INPUTS: &str = "As ns nrun nrunrun r nt ntrun tau zrei deltazrei Alens YHe \
    HMCode_A_baryon HMCode_eta_baryon HMCode_logT_AGN cosmomc_theta ombh2 omch2 omk mnu w wa nnu";
/// Parameters are defined through others no more than this many times in one function.
const MOST_DEFINITIONS: usize = 100;

/// Records the entries of the `prior` block.
pub fn priors(job: &mut Job, block: &[(String, Tree)], params: &[(String, Tree)]) {
    for (name, function) in block {
        let subject = format!("The external prior {name}");
        let mut budget = MOST_DEFINITIONS;
        let ln_factor =
            function.text().and_then(|text| formula(&job.info, params, text, &mut budget));
        job.facts.factors.extend(ln_factor.map(|own| (subject.clone(), own.within("exp"))));
        budget = MOST_DEFINITIONS;
        match function.text().and_then(|text| expanded(&job.info, params, text, &mut budget)) {
            Some(identity) => extra_prior::factor(job, &subject, identity),
            None => extra_prior::unknown_factor(
                job,
                &subject,
                "If it is not, type in a corrected ln Z (--ln-z).",
            ),
        }
    }
}

/// Records the external priors that columns such as `minuslogprior__SZ` show.
pub fn priors_in_columns<'a>(job: &mut Job, columns: impl Iterator<Item = &'a str>) {
    let names = columns.filter_map(|name| name.strip_prefix("minuslogprior__"));
    for name in names.filter(|name| *name != "0") {
        let remedy = "Give the chains as Cobaya wrote them, with their .updated.yaml.";
        extra_prior::unknown_factor(job, &format!("The external prior {name}"), remedy);
    }
}

/// A `lambda` with the priors of its arguments. `None` for any other function: Cobaya writes a
/// Python callable as `true`, and an imported one may differ between folders.
fn expanded(
    info: &RunInfo,
    params: &[(String, Tree)],
    function: &str,
    budget: &mut usize,
) -> Option<String> {
    *budget = budget.checked_sub(1)?;
    let (arguments, body) = function.trim().strip_prefix("lambda")?.split_once(':')?;
    if body.contains("import") {
        return None;
    }
    let mut identity: String = function.split_whitespace().collect();
    for declared in arguments.split(',').filter(|declared| !declared.trim().is_empty()) {
        let name = declared.split('=').next().unwrap_or_default().trim();
        let entry = params.iter().find(|(key, _)| key == name).map(|(_, entry)| entry);
        let definition = entry.and_then(|entry| entry.get("value").text().or(entry.text()));
        identity += &match (argument(info, name), definition) {
            (Some(prior), _) => prior,
            (None, Some(definition)) => expanded(info, params, definition, budget)?,
            (None, None) if entry.is_none() && declared.contains('=') => continue,
            (None, None) => whole_model(info),
        };
    }
    Some(identity)
}

/// A `lambda` as a formula of the sampled columns, if it is a simple one of those, of fixed values
/// and of parameters that are such formulas themselves.
fn formula(
    info: &RunInfo,
    params: &[(String, Tree)],
    function: &str,
    budget: &mut usize,
) -> Option<Program> {
    *budget = budget.checked_sub(1)?;
    let (arguments, body) = function.trim().strip_prefix("lambda")?.split_once(':')?;
    let mut resolve = |name: &str| {
        let mut declared = arguments.split(',').map(|own| own.split_once('=').unwrap_or((own, "")));
        let Some((_, default)) = declared.find(|own| own.0.trim() == name) else { return Ok(None) };
        let column = info.parameters.iter().position(|own| own.name == name && own.is_sampled());
        let fixed = info.fixed.iter().find(|own| own.parameter.name == name);
        let known = column.map(Program::column).or(fixed.map(|own| Program::number(own.value)));
        let found = known.or_else(|| match params.iter().find(|(key, _)| key == name) {
            Some((_, entry)) => {
                formula(info, params, entry.get("value").text().or(entry.text())?, budget)
            }
            None => finite(default).map(Program::number),
        });
        found.map(Some).ok_or_else(String::new)
    };
    Some(parse(body, &mut resolve).ok()?.folded(false))
}

/// Records the cuts that CAMB makes within the priors.
pub fn camb_cuts(job: &mut Job, theory: &Tree, params: &[(String, Tree)]) {
    let Some((_, camb)) = theory.entries().iter().find(|(name, _)| name.contains("camb")) else {
        return;
    };
    let is_input = |entry: &Tree| !entry.get("prior").is_null() || !entry.get("value").is_null();
    if params.iter().any(|(name, entry)| THETAS.contains(&name.as_str()) && is_input(entry)) {
        let range = match camb.get("extra_args").get("theta_H0_range") {
            Tree::List(ends) if ends.len() == 2 => ends[0].number().zip(ends[1].number()),
            _ => Some(CAMB_H0_RANGE),
        };
        let mut inputs = camb.get("input_params").names();
        inputs.retain(|name| !USUAL_INPUTS.split_whitespace().any(|usual| usual == *name));
        inputs.sort_unstable();
        let describe = |name| argument(&job.info, name).unwrap_or_else(|| whole_model(&job.info));
        let others: Vec<String> = inputs.into_iter().map(describe).collect();
        extra_prior::hubble_cut(job, range, &others);
    }
    extra_prior::dark_energy_cut(job);
}
