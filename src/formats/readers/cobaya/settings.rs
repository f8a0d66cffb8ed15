//! What `root.updated.yaml` says about a Cobaya run.

use super::{external, likelihoods};
use crate::chain::{
    Bounds, Code, Diagnostic, FixedParameter, Interval, Parameter, Prior, Sampling,
};
use crate::formats::text::{Tree, parse_yaml};
use crate::formats::toolkit::assumptions;
use crate::formats::toolkit::job::Job;
use crate::formats::toolkit::vocabulary::Convention;
use crate::formats::{limits, names};
use std::collections::BTreeSet;

const NESTED_SAMPLERS: [&str; 7] =
    ["polychord", "nautilus", "multinest", "dynesty", "ultranest", "nessai", "pocomc"];

pub struct Settings {
    yaml: Tree,
    /// The `params`, `likelihood` and `prior` blocks, after any post-processing.
    params: Vec<(String, Tree)>,
    likelihoods: Vec<(String, Tree)>,
    priors: Vec<(String, Tree)>,
    /// Whether the files name a sampler whose kind of rows is known.
    pub knows_sampling: bool,
}

impl Settings {
    /// `None` if there is no usable YAML. An error if the run did not sample the posterior.
    pub fn read(job: &mut Job) -> Result<Option<Self>, Diagnostic> {
        let endings = ["updated.yaml", "updated.yml", "full.yaml"];
        let mut settings = endings.iter().find_map(|ending| job.sidecar(ending, Self::parse));
        let yaml = settings.as_ref().map_or(&Tree::Null, |settings| &settings.yaml);
        // Only the .input.yaml of a post-processed run says how its parent was sampled and cut.
        let is_post = [".post.", "_post_"].iter().any(|mark| job.plan.name.contains(mark))
            || (settings.is_some() && yaml.get("sampler").is_null());
        let input = is_post.then(|| job.sidecar_yaml("input.yaml")).flatten().unwrap_or_default();
        let samplers = [yaml.get("sampler").names(), input.get("sampler").names()].concat();
        let sampler = samplers.first().unwrap_or(&"").to_ascii_lowercase();
        if matches!(sampler.as_str(), "evaluate" | "minimize") {
            let message =
                format!("This is the output of Cobaya's {sampler}, not posterior samples.");
            return Err(Diagnostic::error(Code::NotSamples.name(), message)
                .in_file(&job.plan.chains[0].shown));
        }
        if NESTED_SAMPLERS.iter().any(|name| sampler.contains(name)) {
            job.info.sampling = Sampling::Nested;
        }
        let skips = |yaml: &Tree| yaml.get("post").get("skip").number().is_some_and(|n| n > 0.0);
        if skips(yaml) || skips(&input) {
            job.info.burn_in = Some(0.0);
            job.explain("Post-processing has already removed the burn-in.");
        } else if job.plan.name.contains("post") && is_post && job.info.sampling == Sampling::Mcmc {
            job.explain(
                "The run is post-processed, but its files do not say that burn-in was removed.",
            );
        }
        if let Some(settings) = &mut settings {
            settings.knows_sampling = sampler == "mcmc" || job.info.sampling == Sampling::Nested;
        }
        Ok(settings)
    }

    fn parse(text: &str) -> Result<Self, Diagnostic> {
        let yaml = parse_yaml(text)?;
        let [params, likelihoods, priors] =
            ["params", "likelihood", "prior"].map(|b| block(&yaml, b));
        let (params, likelihoods, priors) = (params?, likelihoods?, priors?);
        if params.is_empty() {
            return Err(Diagnostic::error("bad-yaml", "This YAML has no params block.").at_line(1));
        }
        Ok(Self { yaml, params, likelihoods, priors, knows_sampling: false })
    }

    pub fn temperature(&self) -> Option<f64> {
        let (_, sampler) = self.yaml.get("sampler").entries().first()?;
        sampler.get("temperature").number().filter(|&temperature| temperature > 0.0)
    }

    /// A parameter's own name and entry. A header may have had its letter case changed.
    pub fn parameter(&self, name: &str) -> Option<&(String, Tree)> {
        let exact = self.params.iter().find(|(key, _)| key == name);
        exact.or_else(|| self.params.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)))
    }

    /// Fills in all that is known of a run whose parameter columns have these names.
    pub fn describe(&self, job: &mut Job, columns: &[&str]) {
        if self.yaml.get("theory").names().iter().any(|name| name.contains("classy")) {
            job.convention = Convention::Class;
        }
        let described = columns.iter().map(|column| match self.parameter(column) {
            Some((name, entry)) if name == column || !columns.contains(&name.as_str()) => {
                parameter(name, entry)
            }
            _ => Parameter::derived(column),
        });
        job.info.parameters = described.collect();
        let present: BTreeSet<String> =
            job.info.parameters.iter().map(|p| p.name.clone()).collect();
        let mut missing = Vec::new();
        for (name, entry) in self.params.iter().filter(|(name, _)| !present.contains(name)) {
            if let Some(value) = entry.number().or(entry.get("value").number()) {
                job.info.fixed.push(FixedParameter { parameter: parameter(name, entry), value });
            } else if prior(entry).is_some() {
                missing.push(name.as_str());
            }
        }
        job.require_columns(&missing);
        job.explain(
            "The prior in minuslogprior is normalised. Its form and bounds are from the YAML.",
        );
        assumptions::sampled_stated(job, "the YAML");
        self.note_shapes(job);
        external::priors(job, &self.priors, &self.params);
        external::camb_cuts(job, self.yaml.get("theory"), &self.params);
        likelihoods::from_block(job, &self.likelihoods);
    }

    /// Records which parameters are periodic, and which are uniform in their logarithm.
    fn note_shapes(&self, job: &mut Job) {
        for Parameter { name, bounds, .. } in &job.info.parameters {
            let Some((_, entry)) = self.parameter(name) else { continue };
            let turn = bounds.lower.zip(bounds.upper).and_then(|(a, b)| Interval::new(a, b));
            if entry.get("periodic").text().is_some_and(|own| own.eq_ignore_ascii_case("true")) {
                job.facts.periodic.extend(turn.map(|turn| (name.clone(), turn)));
            }
            if matches!(entry.get("prior").get("dist").text(), Some("loguniform" | "reciprocal")) {
                job.facts.log_uniform.insert(name.clone());
            }
        }
    }
}

/// A top-level block, less what post-processing removed and with what it added.
fn block(yaml: &Tree, name: &str) -> Result<Vec<(String, Tree)>, Diagnostic> {
    let (original, post) = (yaml.get(name).entries(), yaml.get("post"));
    let (removed, added) = (post.get("remove").get(name).names(), post.get("add").get(name));
    if original.len() + removed.len() + added.entries().len() > limits::COLUMNS {
        return Err(limits::exceeded(limits::COLUMNS, &format!("entries under {name}")));
    }
    let mut entries = original.to_vec();
    entries.retain(|(key, entry)| prior(entry).is_some() || !removed.contains(&key.as_str()));
    for (key, new) in added.entries() {
        match entries.iter_mut().find(|(other, _)| other == key) {
            Some((_, old)) => *old = Tree::Map([new.entries(), old.entries()].concat()),
            None => entries.push((key.clone(), new.clone())),
        }
    }
    Ok(entries)
}

fn parameter(name: &str, entry: &Tree) -> Parameter {
    let (prior, bounds) = prior(entry).map_or((None, stated_bounds(entry)), |(p, b)| (Some(p), b));
    let renames = entry.get("renames").names().into_iter().filter(|other| *other != name);

    Parameter {
        latex: entry.get("latex").text().and_then(names::label),
        prior,
        bounds,
        renames: renames.map(str::to_owned).collect(),
        ..Parameter::derived(name)
    }
}

fn stated_bounds(entry: &Tree) -> Bounds {
    match entry {
        Tree::List(ends) if ends.len() == 2 => {
            Bounds { lower: ends[0].number(), upper: ends[1].number() }
        }
        _ => Bounds { lower: entry.get("min").number(), upper: entry.get("max").number() },
    }
}

/// The prior of a sampled parameter, as one of SciPy's distributions, and its support.
fn prior(entry: &Tree) -> Option<(Prior, Bounds)> {
    let prior = entry.find("prior").filter(|prior| !prior.is_null())?;
    let stated = stated_bounds(prior);
    let number = |key| prior.get(key).number();
    let loc = number("loc").or(stated.lower).unwrap_or(0.0);
    let scale = number("scale").or(stated.width()).unwrap_or(1.0);
    let name = prior.get("dist").text().unwrap_or("uniform");
    let standard = |lower: f64, upper: f64| Bounds::new(loc + scale * lower, loc + scale * upper);
    let bounds = match (name, number("a"), number("b")) {
        ("norm", ..) if scale > 0.0 => {
            return Some((Prior::Gaussian { mean: loc, sd: scale }, Bounds::default()));
        }
        _ if stated != Bounds::default() => stated,
        ("uniform" | "beta" | "triang" | "powerlaw" | "arcsine", ..) => standard(0.0, 1.0),
        ("truncnorm" | "loguniform" | "reciprocal", Some(a), Some(b)) => standard(a, b),
        (
            "halfnorm" | "halfcauchy" | "expon" | "lognorm" | "gamma" | "invgamma" | "chi2"
            | "rayleigh",
            ..,
        ) => standard(0.0, f64::INFINITY),
        _ => Bounds::default(),
    };
    let is_flat = name == "uniform" && bounds.width().is_some_and(|w| w > 0.0 && w.is_finite());
    let shape = prior.entries().iter().filter(|(key, _)| key != "dist").cloned().collect();
    let other = || {
        Prior::Other(
            format!("{name} {}", likelihoods::flattened(&Tree::Map(shape))).trim().to_owned(),
        )
    };
    Some((if is_flat { Prior::Flat } else { other() }, bounds))
}
