//! Cobaya: `root.N.txt` with a header line, beside `root.updated.yaml`.
//!
//! The header gives the order of the columns, and the YAML says what each parameter is.
//! ln L is -chi2/2 and ln π is -minuslogprior, neither of which is ever tempered.

mod settings;
mod temperature;

use super::Format;
use crate::chain::{CaveatKind, Diagnostic, Parameter, Prior, Reported, Sampling};
use crate::formats::job::{Chains, Job};
use crate::formats::kind::Kind;
use crate::formats::layout::{Layout, Pick, Sum, Weight};
use crate::formats::listing::Listing;
use crate::formats::names::{self, listed};
use crate::formats::questions::ask_sampled_count;
use crate::formats::rows::TextFile;
use crate::formats::text::{Head, Header};
use crate::formats::vocabulary::{self, Convention};
use settings::Settings;

const SIDECARS: [&str; 6] =
    [".updated.yaml", ".updated.yml", "__full.yaml", ".input.yaml", "__input.yaml", ".logZ"];

pub fn header(head: &Head) -> Option<Header> {
    head.header_where(&|header| header.find("weight").and(header.find("minuslogpost")).is_some())
}

pub fn claim(listing: &mut Listing) {
    let is_cobaya = |kind: &Kind| *kind == Kind::Cobaya;
    let mut roots: Vec<String> = Vec::new();
    for path in listing.paths(&|_, kind| is_cobaya(kind)) {
        if names::split(&path).0.ends_with("_clusters/") {
            listing.pass_over(&path, "one cluster of a nested run, which holds its rows too");
        } else {
            roots.push(names::root(&path).to_owned());
        }
    }
    // A run whose chains are all empty or broken is known by its YAML.
    for path in listing.paths(&|_, kind| *kind == Kind::Sidecar) {
        roots.extend(names::without_any(&path, &SIDECARS[..3]).map(str::to_owned));
    }
    for root in roots {
        let chains = listing.paths_from(&root, &|path, kind| {
            (is_cobaya(kind) || matches!(kind, Kind::Broken(_))) && names::root(path) == root
        });
        if chains.is_empty() {
            continue;
        }
        let is_folder = names::file_name(&root).is_empty();
        let endings =
            SIDECARS.map(|e| if is_folder { e.trim_start_matches(['.', '_']) } else { e });
        let sidecars: Vec<String> =
            endings.iter().filter_map(|e| listing.beside(&root, e)).collect();
        listing.claim(Format::Cobaya, &root, &chains, &sidecars);
        for raw in listing.paths_from(&format!("{root}_polychord_raw/"), &|_, _| true) {
            listing.pass_over(&raw, "PolyChord's raw form of a Cobaya run that is read");
        }
    }
}

pub fn read(job: &mut Job) -> Chains {
    job.convention = Convention::Camb;
    let settings = Settings::read(job)?;
    let mut run_temperature = None;
    let chains = job.each_file(&mut |job, entry| {
        let file = job.open_text(entry)?;
        let header = header(&file.head).ok_or_else(|| {
            let message = "There is no header line with weight and minuslogpost, as Cobaya writes.";
            Diagnostic::error("no-header", message).at_line(1)
        })?;
        let stated = settings.as_ref().and_then(Settings::temperature);
        let found = temperature::of(job, &file, &header, stated);
        if run_temperature.is_some_and(|first: f64| (found / first - 1.0).abs() > 0.01) {
            let message = format!("This chain has temperature {found}, unlike the run's first.");
            return Err(Diagnostic::error("chains-differ", message));
        }
        let before = run_temperature.is_none().then(|| job.info.clone());
        let chains = read_file(job, file, &header, settings.as_ref(), found, before.is_some());
        match (&chains, before) {
            (Ok(_), Some(_)) => run_temperature = Some(found),
            (Err(_), Some(before)) => job.info = before,
            (_, None) => {}
        }
        chains
    })?;
    job.info.temperature = run_temperature.filter(|&temperature| temperature != 1.0);
    if let Some(evidence) = job.sidecar_yaml("logZ") {
        let error = evidence.get("logZstd").number();
        job.info.reported = evidence.get("logZ").number().map(|ln_z| Reported { ln_z, error });
        job.info.sampling = Sampling::Nested;
    }
    Ok(chains)
}

fn read_file(
    job: &mut Job,
    file: TextFile,
    header: &Header,
    settings: Option<&Settings>,
    temperature: f64,
    is_first: bool,
) -> Chains {
    if is_first {
        let names = parameter_names(header, settings);
        match settings {
            Some(settings) => settings.describe(job, &names),
            None => describe_from_header(job, &file.head, header, &names)?,
        }
    }
    let (layout, meaning) = layout(&job.info.parameters, header, temperature)?;
    if is_first {
        job.info.mapping.insert(0, format!("The weight is column weight. {meaning}."));
    }
    Ok(job.rows(file, header.line, &layout)?.0)
}

/// Every column but the bookkeeping. Totals of χ² by type count as derived parameters.
fn parameter_names<'a>(header: &'a Header, settings: Option<&Settings>) -> Vec<&'a str> {
    let bookkeeping_from = header.find("minuslogprior").or(header.find("chi2")).unwrap_or(0);
    let is_parameter = |index: usize, name: &str| match name.to_lowercase().as_str() {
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
fn describe_from_header(
    job: &mut Job,
    head: &Head,
    header: &Header,
    names: &[&str],
) -> Result<(), Diagnostic> {
    let derived = (1..names.len()).find(|&i| vocabulary::is_usually_derived(names[i], &names[..i]));
    let guess = derived.unwrap_or(names.len());
    let stated = ask_sampled_count(job, names, guess)?;
    let sampled = stated.unwrap_or(guess);
    let parameter = |(index, name): (usize, &&str)| Parameter {
        prior: (index < sampled).then(|| Prior::Other("in column minuslogprior".to_owned())),
        ..Parameter::derived(name)
    };
    job.info.parameters = names.iter().enumerate().map(parameter).collect();
    job.explain("There is no .updated.yaml, so labels, bounds and fixed parameters are unknown.");
    if stated.is_none() {
        let message = format!(
            "Without {}.updated.yaml it is only a guess that the sampled parameters are {}. \
             Add that file, or say which is the last sampled parameter.",
            job.plan.name,
            listed(&names[..sampled])
        );
        job.tell(Diagnostic::warning("sidecar-missing", &message));
        job.caveat(CaveatKind::Unnormalised, message);
    }
    for name in header.names.iter().filter(|name| !names.contains(&name.as_str())) {
        if let Some(prior) = name.strip_prefix("minuslogprior__").filter(|prior| *prior != "0") {
            settings::external_prior(job, prior, "");
        } else if let Some(likelihood) = name.strip_prefix("chi2__") {
            let is_packaged = likelihood.contains('.');
            let data = &mut job.info.data;
            let list = if is_packaged { &mut data.likelihoods } else { &mut data.user_functions };
            list.push(likelihood.to_owned());
        }
    }
    let kinds = job.info.data.likelihoods.iter().map(|n| vocabulary::data_kind(n).unwrap_or(n));
    job.info.data.label = vocabulary::data_label(&kinds.collect::<Vec<_>>());
    if rises_like_nested_samples(head, header) {
        job.info.sampling = Sampling::Nested;
        job.explain("The rows rise steadily in likelihood, so they are taken as nested samples.");
    }
    Ok(())
}

fn rises_like_nested_samples(head: &Head, header: &Header) -> bool {
    let column = |name| {
        let cell = header.find(name).unwrap_or(usize::MAX);
        head.rows.iter().filter_map(move |row| row.get(cell).copied())
    };
    let scores: Vec<f64> = column("minuslogpost").collect();
    scores.len() >= 20 && scores.is_sorted_by(|a, b| a >= b) && column("weight").all(|w| w < 1e-3)
}
