//! CosmoMC and GetDist: `root_N.txt` beside `root.paramnames`.
//!
//! Column 2 is (-ln L + χ²/2 of the Gaussian priors) / T. The priors' normalisation is added from
//! `.ranges` and `.inputparams`.

mod priors;

use crate::chain::{CaveatKind, Chain, Diagnostic, Parameter, Sampling};
use crate::formats::names;
use crate::formats::text::{Head, Ini};
use crate::formats::toolkit::checks::rises_like_nested_samples;
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::layout::{Layout, Sum};
use crate::formats::toolkit::listing::Listing;
use crate::formats::toolkit::positional;
use crate::formats::toolkit::score::Meaning;
use crate::formats::toolkit::vocabulary::{self, Convention};
use priors::Priors;

pub const FORMAT: Format =
    Format { sidecars: &SIDECARS, claim, divisible: true, ..Format::new("cosmomc", read) };

const SIDECARS: [&str; 5] =
    [".paramnames", ".ranges", ".inputparams", ".properties.ini", ".likelihoods"];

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
    let priors = Priors::read(job, inputs.as_ref());
    describe(job, inputs.as_ref(), &properties);
    identify_data(job);

    let mut scores = Scores::default();
    let mut chains = job.each_file(|job, entry| {
        let file = job.open_text(entry)?;
        if job.is_first_file() {
            scores = Scores::choose(job, &file.head, &priors, inputs.is_some())?;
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
    check_prior_column(job, &chains, inputs.is_some());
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
    let number = |ini: &Ini, key| ini.numbers("", key).first().copied();
    let temperature = number(properties, "temperature").or_else(|| number(inputs?, "temperature"));
    job.info.temperature =
        temperature.filter(|&temperature| temperature > 0.0 && temperature != 1.0);
    job.info.burn_in = number(properties, "ignore_rows").filter(|&rows| rows >= 0.0);
    if properties.get("", "burn_removed").is_some_and(|value| value.starts_with(['T', 't', '1'])) {
        job.info.burn_in = Some(0.0);
        job.explain("The .properties.ini file says that the burn-in is already removed.");
    }
    if matches!(properties.get("", "sampler"), Some("nested" | "uncorrelated")) {
        job.info.sampling = Sampling::Nested;
    }
}

/// Likelihoods go by the tags of their χ² columns, which survive where `.likelihoods` does not.
fn identify_data(job: &mut Job) {
    const NOT_LIKELIHOODS: [&str; 5] = ["prior", "CMB", "BAO", "SN", "MPK"];
    let listed = job.sidecar_text(".likelihoods").unwrap_or_default();
    let columns = job.info.parameters.iter().filter_map(|p| p.name.strip_prefix("chi2_"));
    let mut tags: Vec<&str> = columns.map(|tag| tag.trim_start_matches('_')).collect();
    tags.retain(|tag| !NOT_LIKELIHOODS.contains(tag));
    if tags.is_empty() {
        tags = listed.lines().filter_map(|line| line.split_whitespace().nth(2)).collect();
    }
    job.info.data = vocabulary::data_identity(&tags);
}

#[derive(Default)]
struct Scores {
    layout: Layout,
    like_has_gaussians: bool,
}

impl Scores {
    fn choose(
        job: &mut Job,
        head: &Head,
        priors: &Priors,
        is_cosmomc: bool,
    ) -> Result<Self, Diagnostic> {
        let cell = |name| position(&job.info.parameters, name).map(|index| index + 2);
        let (chi2_prior, from_cobaya) =
            (cell("chi2_prior"), cell("chi2").zip(cell("minuslogprior")));
        if let Some((chi2, prior)) = from_cobaya {
            return Ok(Self::saved_from_cobaya(job, chi2, prior));
        }
        let usual = Meaning::MinusLnLike;
        let meaning = if is_cosmomc || chi2_prior.is_some() {
            usual.unless_overridden(job, "column 2")?
        } else if positional::starts_like_nested(head) && job.info.sampling != Sampling::Nested {
            let message = "These look like a nested sampler's rows, so column 2 is taken as -2 ln L, \
                           as PolyChord and MultiNest write it. Check that, or add the run's stats file.";
            job.tell(Diagnostic::warning("score-guessed", message));
            Meaning::Chi2.ask(job, "column 2")?
        } else if job.info.parameters.iter().any(|parameter| parameter.name.contains("--")) {
            // CosmoSIS imitates this layout, but with the opposite sign.
            Meaning::LnPost.ask(job, "column 2")?
        } else {
            usual.ask(job, "column 2")?
        };
        let mut layout = positional::layout(&job.info.parameters, meaning, priors.ln_normalisation);
        let temperature = job.info.temperature.unwrap_or(1.0);
        for sum in layout.ln_like.iter_mut().chain(&mut layout.ln_post) {
            sum.terms[0].1 *= temperature;
        }
        job.explain(format!("Column 1 is the weight, and column 2 is {}.", meaning.formula()));
        if meaning.has_prior() {
            positional::include_priors(&mut job.info.parameters);
            return Ok(Self { layout, like_has_gaussians: false });
        }
        priors.explain(job, is_cosmomc);
        let chi2_prior = chi2_prior.filter(|_| temperature == 1.0 && meaning == usual);
        if let Some(cell) = chi2_prior {
            layout.ln_like = Some(Sum::of(1, -1.0).and(cell, 0.5));
            job.explain("Column 2 also holds chi2_prior/2, which is taken out of ln L.");
        }
        Ok(Self { layout, like_has_gaussians: chi2_prior.is_none() })
    }

    /// GetDist saves a Cobaya run with its prior column, which is normalised already.
    fn saved_from_cobaya(job: &mut Job, chi2: usize, prior: usize) -> Self {
        positional::include_priors(&mut job.info.parameters);
        let mut layout = positional::layout(&job.info.parameters, Meaning::MinusLnPost, 0.0);
        layout.ln_like = Some(Sum::of(chi2, -0.5));
        layout.ln_post = Some(Sum::of(chi2, -0.5).and(prior, -1.0));
        job.explain(
            "This was saved from a Cobaya run: ln L = -chi2/2, and ln prior = -minuslogprior.",
        );
        let columns = layout.names.iter().filter_map(|name| name.strip_prefix("minuslogprior__"));
        for name in columns.filter(|name| *name != "0") {
            super::cobaya::external_prior(job, name, "");
        }
        Self { layout, like_has_gaussians: false }
    }
}

fn check_prior_column(job: &mut Job, chains: &[Chain], has_inputs: bool) {
    let Some(index) = position(&job.info.parameters, "chi2_prior") else { return };
    if !has_inputs && chains.iter().flat_map(|chain| &chain.columns[index]).any(|&chi2| chi2 > 0.01)
    {
        let message = format!(
            "Column chi2_prior shows Gaussian priors, whose widths are needed to normalise them. \
             Add {}.inputparams.",
            names::file_name(&job.plan.key)
        );
        job.caveat(CaveatKind::Unnormalised, message);
    }
}
