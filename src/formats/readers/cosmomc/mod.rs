//! CosmoMC and GetDist: `root_N.txt` beside `root.paramnames`.
//!
//! Column 2 is (-ln L + χ²/2 of the Gaussian priors) / T. The priors' normalisation is added from
//! `.ranges` and `.inputparams`.

mod data;
mod priors;
mod score;

pub use data::columns as chi2_columns;

use crate::chain::{CaveatKind, Chain, Parameter, Sampling, Stake};
use crate::formats::names;
use crate::formats::text::Ini;
use crate::formats::toolkit::checks::rises_like_nested_samples;
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::listing::Listing;
use crate::formats::toolkit::vocabulary::{self, Convention};
use crate::formats::toolkit::{assumptions, derived, positional};
use priors::Priors;
use score::Scores;

pub const FORMAT: Format =
    Format { sidecars: &SIDECARS, claim, divisible: true, ..Format::new("cosmomc", read) };

const SIDECARS: [&str; 6] =
    [".paramnames", ".ranges", ".inputparams", ".properties.ini", ".likelihoods", ".minimum"];

/// Rounding leaves less than this in `chi2_prior`, which is a difference of large numbers.
const ROUNDED_CHI2: f64 = 0.01;

fn claim(listing: &mut Listing) {
    // Longer roots go first, so that `run_1` with names of its own is not a chain of `run`.
    for root in listing.roots_ending(&SIDECARS[..1]).into_iter().rev() {
        let chains = listing.numbered(&root, Kind::is_table);
        let sidecars = listing.all_beside(&root, &SIDECARS);
        listing.claim(FORMAT.name, &root, &chains, &sidecars);
    }
}

fn read(job: &mut Job) -> Chains {
    job.info.parameters = job.needed_sidecar(".paramnames", positional::parse_paramnames)?;
    let [inputs, properties] = [".inputparams", ".properties.ini"].map(|e| job.sidecar_text(e));
    let inputs = inputs.map(|text| Ini::parse(&text)).filter(|ini| !ini.entries.is_empty());
    let properties = Ini::parse(&properties.unwrap_or_default());
    let has_stars = job.info.parameters.iter().any(|parameter| !parameter.is_sampled());
    for parameter in &mut job.info.parameters {
        parameter.prior.take_if(|_| score::is_bookkeeping(&parameter.name));
    }
    let priors = Priors::read(job, inputs.as_ref());
    describe(job, inputs.as_ref(), &properties);
    priors::note_hubble_cut(job, inputs.as_ref());
    data::identify(job, inputs.as_ref());

    let mut scores = Scores::default();
    let mut chains = job.each_file(|job, entry| {
        let file = job.open_text(entry)?;
        if job.is_first_file() {
            scores = Scores::choose(job, &file.head, &priors)?;
        }
        positional::check_width(&file, &scores.layout, "the .paramnames file")?;
        Ok(job.rows(file, 0, &scores.layout)?.0)
    })?;
    if scores.like_has_gaussians {
        chains.iter_mut().for_each(|chain| priors.remove_gaussians_from_likelihood(chain));
    }
    if rises_like_nested_samples(&chains) {
        job.info.sampling = Sampling::Nested;
    }
    assumptions::rows(job, scores.is_cosmomc || job.info.sampling == Sampling::Nested);
    if has_stars || inputs.is_some() {
        assumptions::sampled_stated(job, ".paramnames");
    } else {
        assumptions::sampled_guessed(job, Stake::Nothing, derived::REMEDY);
    }
    if inputs.is_none() && job.meaning.is_some_and(|meaning| !meaning.has_prior()) {
        check_prior_column(job, &chains, scores.like_has_gaussians);
    }
    if inputs.is_some() && !priors.are_all_known && !scores.like_has_gaussians {
        let fault = "Column chi2_prior mixes the priors with H0_prior or zre_prior, which are \
                     measurements, so ln L is not known on its own. Apply those as likelihoods.";
        job.facts.fit.fault = Some(fault.into());
    }
    Ok(chains)
}

fn position(parameters: &[Parameter], name: &str) -> Option<usize> {
    parameters.iter().position(|parameter| parameter.name == name)
}

fn describe(job: &mut Job, inputs: Option<&Ini>, properties: &Ini) {
    let parameters = &mut job.info.parameters;
    if ["omegabh2", "ombh2"].iter().any(|name| position(parameters, name).is_some()) {
        job.convention = Convention::Camb;
        if let Some(theta) = position(parameters, "theta") {
            parameters[theta].quantity = vocabulary::quantity("theta_MC_100", Convention::Camb);
        }
    }
    if position(parameters, "yheused").is_some() {
        // The input is only a placeholder when the helium fraction is computed.
        job.info.fixed.retain(|fixed| fixed.parameter.name != "yhe");
    }
    let temperature = number(properties, "temperature").or_else(|| temperature_of(inputs?));
    job.info.temperature =
        temperature.filter(|&temperature| temperature > 0.0 && temperature != 1.0);
    job.info.burn_in = number(properties, "ignore_rows").filter(|&rows| rows >= 0.0);
    if is_set(properties, "burn_removed") == Some(true) {
        job.info.burn_in = Some(0.0);
        job.explain("The .properties.ini file says that the burn-in is already removed.");
    }
    if matches!(properties.get("", "sampler"), Some("nested" | "uncorrelated")) {
        job.info.sampling = Sampling::Nested;
    }
    if inputs.is_some_and(|inputs| is_set(inputs, "redo_change_like_only") == Some(true)) {
        let message = "With redo_change_like_only, column 2 is not the posterior that the weights \
                       follow. Use the parent run, or post-process it again without that setting.";
        job.facts.fit.fault = Some(message.into());
        job.caveat(CaveatKind::Unnormalised, message);
    }
}

/// The temperature that `.inputparams` gives the rows. Post-processing has its own.
fn temperature_of(inputs: &Ini) -> Option<f64> {
    let is_redone = number(inputs, "action") == Some(1.0)
        && (is_set(inputs, "redo_likelihoods") != Some(false)
            || is_set(inputs, "redo_add") == Some(true));
    number(inputs, if is_redone { "redo_temp" } else { "temperature" })
}

fn number(ini: &Ini, key: &str) -> Option<f64> {
    ini.numbers("", key).first().copied()
}

fn is_set(ini: &Ini, key: &str) -> Option<bool> {
    Some(ini.get("", key)?.starts_with(['T', 't', '1']))
}

fn check_prior_column(job: &mut Job, chains: &[Chain], like_has_gaussians: bool) {
    let Some(index) = position(&job.info.parameters, "chi2_prior") else { return };
    if chains.iter().flat_map(|chain| &chain.columns[index]).any(|chi2| chi2.abs() > ROUNDED_CHI2) {
        let message = format!(
            "Column chi2_prior shows Gaussian priors or a temperature, and the evidence needs their \
             values. Add {}.inputparams.",
            names::file_name(&job.plan.key)
        );
        job.facts.fit.fault = like_has_gaussians.then(|| message.clone());
        job.caveat(CaveatKind::Unnormalised, message);
    }
}
