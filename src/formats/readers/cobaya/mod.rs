//! Cobaya: `root.N.txt` with a header line, beside `root.updated.yaml`.
//!
//! The header gives the order of the columns, and the YAML says what each parameter is.
//! ln L is -chi2/2 and ln π is -minuslogprior, neither of which is ever tempered.

mod external;
mod likelihoods;
mod settings;
mod temperature;

pub use external::priors_in_columns;
pub use likelihoods::from_columns as likelihoods_in_columns;

use crate::chain::{Assumption, Bounds, Diagnostic, Parameter, Prior, Reported, Sampling, Topic};
use crate::formats::names;
use crate::formats::readers::minimum;
use crate::formats::text::{Head, Header};
use crate::formats::toolkit::checks::rises_like_nested_samples;
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::layout::{Layout, Pick, Sum, Weight};
use crate::formats::toolkit::listing::Listing;
use crate::formats::toolkit::rows::required_header;
use crate::formats::toolkit::vocabulary::Convention;
use crate::formats::toolkit::{assumptions, extra_prior};
use settings::Settings;

pub const FORMAT: Format = Format {
    sidecars: &["updated.yaml", "updated.yml", "full.yaml", "input.yaml", "logZ", ".minimum"],
    recognise: |head| header(head).map(|_| Kind::headed(FORMAT.name, None)),
    claim,
    divisible: true,
    ..Format::new("cobaya", read)
};

const SIDECARS: [&str; 6] =
    [".updated.yaml", ".updated.yml", "__full.yaml", ".input.yaml", "__input.yaml", ".logZ"];

fn header(head: &Head) -> Option<Header> {
    head.header_where(|header| header.find("weight").and(header.find("minuslogpost")).is_some())
}

fn claim(listing: &mut Listing) {
    let is_cobaya = |kind: &Kind| kind.is_in(FORMAT.name);
    let mut roots: Vec<String> = Vec::new();
    for path in listing.paths(|_, kind| is_cobaya(kind)) {
        if names::split(&path).0.ends_with("_clusters/") {
            listing.pass_over(&path, "one cluster of a nested run, which holds its rows too");
        } else {
            roots.push(names::root(&path).to_owned());
        }
    }
    // A run whose chains are all empty or broken is known by its YAML.
    roots.extend(listing.roots_ending(&SIDECARS[..3]));
    for root in roots {
        let is_converted = listing.beside(&root, ".paramnames").is_some();
        let chains = listing.paths_from(&root, |path, kind| {
            let lost_header =
                matches!(kind, Kind::Bare(_)) && !is_converted && names::stem(path) != root;
            (is_cobaya(kind) || kind.is_damaged() || lost_header) && names::root(path) == root
        });
        if chains.is_empty() {
            continue;
        }
        let is_folder = names::file_name(&root).is_empty();
        let endings =
            SIDECARS.map(|e| if is_folder { e.trim_start_matches(['.', '_']) } else { e });
        let mut sidecars = listing.all_beside(&root, &endings);
        if !sidecars.is_empty() {
            sidecars.extend(listing.all_beside(&root, &minimum::FILES.map(|file| file.ending)));
        }
        listing.claim(FORMAT.name, &root, &chains, &sidecars);
        for raw in listing.paths_from(&format!("{root}_polychord_raw/"), |_, _| true) {
            listing.pass_over(&raw, "PolyChord's raw form of a Cobaya run that is read");
        }
    }
}

fn read(job: &mut Job) -> Chains {
    job.convention = Convention::Camb;
    let settings = Settings::read(job)?;

    let chains = job.each_file(|job, entry| {
        let file = job.open_text(entry)?;
        let header = required_header(header(&file.head), "weight and minuslogpost")?;
        let stated = settings.as_ref().and_then(Settings::temperature);
        let found = temperature::of(job, &file, &header, stated);
        if job.is_first_file() {
            job.info.temperature = Some(found).filter(|&temperature| temperature != 1.0);
            let names = parameter_names(&header, settings.as_ref());
            match &settings {
                Some(settings) => settings.describe(job, &names),
                None => describe_from_header(job, &header, &names)?,
            }
            likelihoods::keep_columns(job, &header.names);
        } else if (found / job.info.temperature.unwrap_or(1.0) - 1.0).abs() > 0.01 {
            let message = format!("This chain has temperature {found}, unlike the run's first.");
            return Err(Diagnostic::error("chains-differ", message));
        }
        let (mut layout, meaning) = layout(&job.info.parameters, &header, found)?;
        let terms = layout.parameters.iter_mut().rev().take(job.facts.fit.terms.len());
        terms.for_each(|pick| *pick = Pick::as_it_is(pick.cell));
        if job.is_first_file() {
            job.info.mapping.insert(0, format!("The weight is column weight. {meaning}."));
            job.facts.assume(Assumption::stated(Topic::Score, format!("{meaning}.")));
            job.facts.assume(Assumption::stated(
                Topic::Prior,
                "Cobaya normalises each parameter's prior.",
            ));
        }
        Ok(job.rows(file, header.line, &layout)?.0)
    })?;
    let mut is_stated = settings.is_some_and(|settings| settings.knows_sampling);
    if !is_stated && rises_like_nested_samples(&chains) {
        job.info.sampling = Sampling::Nested;
        job.explain("The rows rise steadily in likelihood, so they are taken as nested samples.");
    }
    // Cobaya's only other sampler is MCMC, however thinned. Post-processing may have had any rows.
    is_stated |= job.info.sampling == Sampling::Mcmc && !job.plan.name.contains("post");
    if let Some(evidence) = job.sidecar_yaml("logZ") {
        let error = evidence.get("logZstd").number();
        job.info.reported = evidence.get("logZ").number().map(|ln_z| Reported { ln_z, error });
        (job.info.sampling, is_stated) = (Sampling::Nested, true);
    }
    assumptions::rows(job, is_stated);
    Ok(chains)
}

/// Every column but the bookkeeping. Totals of χ² by type count as derived parameters.
fn parameter_names<'a>(header: &'a Header, settings: Option<&Settings>) -> Vec<&'a str> {
    let bookkeeping_from = header.find("minuslogprior").or(header.find("chi2")).unwrap_or(0);
    let is_parameter = |index: usize, name: &str| match name.to_ascii_lowercase().as_str() {
        "" | "weight" | "minuslogpost" | "minuslogprior" | "chi2" => false,
        lower if lower.starts_with("chi2__") => {
            index < bookkeeping_from || settings.is_some_and(|s| s.parameter(name).is_some())
        }
        lower => !lower.starts_with("minuslogprior__"),
    };
    let names = header.names.iter().map(String::as_str).enumerate();
    names.filter(|&(index, name)| is_parameter(index, name)).map(|(_, name)| name).collect()
}

fn layout(
    parameters: &[Parameter],
    header: &Header,
    temperature: f64,
) -> Result<(Layout, &'static str), Diagnostic> {
    let mut used = vec![false; header.names.len()];
    let mut cell = |name: &str| {
        let exact = (0..used.len()).find(|&cell| !used[cell] && header.names[cell] == name);
        let cell = exact.or_else(|| header.find(name)).ok_or_else(|| {
            let message = format!("This chain has no column {name}, unlike the run's first.");
            Diagnostic::error("chains-differ", message).at_line(header.line)
        })?;
        used[cell] = true;
        Ok::<_, Diagnostic>(cell)
    };
    let picks = parameters.iter().map(|p| Ok(Pick::new(cell(&p.name)?, p.is_sampled())));
    let parameters = picks.collect::<Result<_, Diagnostic>>()?;
    let posterior = Sum::of(cell("minuslogpost")?, -temperature);
    let like = header.find("chi2").map(|chi2| Sum::of(chi2, -0.5));
    let (ln_like, ln_post, meaning) = match (like, header.find("minuslogprior")) {
        (Some(like), Some(prior)) => (
            Some(like.clone()),
            like.and(prior, -1.0),
            "ln L = -chi2/2, and ln(L × prior) = -chi2/2 - minuslogprior",
        ),
        (None, Some(prior)) => (
            Some(posterior.clone().and(prior, 1.0)),
            posterior,
            "ln(L × prior) = -minuslogpost, and ln L = minuslogprior - minuslogpost",
        ),
        (like, None) => (like, posterior, "ln(L × prior) = -minuslogpost"),
    };
    let weight = Weight::of(cell("weight")?);
    let (names, ln_post) = (header.names.clone(), Some(ln_post));
    Ok((Layout { names, parameters, weight, ln_like, ln_post, ..Layout::default() }, meaning))
}

/// What can be known of a run with no YAML. The header does not say where sampled columns end.
fn describe_from_header(job: &mut Job, header: &Header, names: &[&str]) -> Result<(), Diagnostic> {
    let prior = Prior::Other("in column minuslogprior".to_owned());
    job.info.parameters = names
        .iter()
        .map(|name| Parameter::sampled(name, prior.clone(), Bounds::default()))
        .collect();
    job.explain("There is no .updated.yaml, so labels, bounds and fixed parameters are unknown.");
    assumptions::ask_sampled(job, true, &format!("{}.updated.yaml", job.plan.name))?;
    let others = || header.names.iter().map(String::as_str).filter(|name| !names.contains(name));
    priors_in_columns(job, others());
    likelihoods_in_columns(job, others());
    if job.info.parameters.iter().any(|own| own.name == "theta_MC_100" && own.is_sampled()) {
        let remedy = format!("Add {}.updated.yaml.", job.plan.name);
        extra_prior::unknown_factor(job, "The prior under CAMB's cut on H0", &remedy);
    }
    Ok(())
}
