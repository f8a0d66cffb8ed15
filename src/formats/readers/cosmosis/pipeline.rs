//! A CosmoSIS pipeline's modules: which are likelihoods, on which data, and which cut the prior.

use crate::chain::Chain;
use crate::formats::names;
use crate::formats::text::Ini;
use crate::formats::toolkit::data::{self, Likelihood};
use crate::formats::toolkit::job::Job;
use crate::formats::toolkit::{extra_prior, vocabulary};
use crate::prose::counted;

/// Folders of the standard library that hold no likelihood.
const THEORY_FOLDERS: [&str; 4] = ["boltzmann/", "utility/", "structure/", "background/"];
/// Options that say what a module saves, and how it is called.
const NOT_DATA: [&str; 7] =
    ["file", "likelihood_only", "like_only", "like_name", "setup", "function", "cleanup"];
const MOST_MODULES: usize = 1000;
const MOST_OPTIONS: usize = 1000;
/// As in Python's configparser.
const INTERPOLATION_DEPTH: usize = 10;
const LONGEST_VALUE: usize = 1 << 14;
/// A nested sampler's first rows are drawn from the whole prior. So many give a share to 0.03.
const FIRST_ROWS: usize = 200;

/// A value with each `%(name)s` replaced from its own section or from `[DEFAULT]`.
pub fn interpolated(ini: &Ini, section: &str, value: &str) -> String {
    let mut value = value.to_owned();
    for _ in 0..INTERPOLATION_DEPTH {
        let mut pieces = value.split("%(");
        let mut next = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let found = piece.split_once(")s").and_then(|(name, rest)| {
                Some([ini.get(section, name).or_else(|| ini.get("default", name))?, rest])
            });
            next.extend(found.filter(|_| next.len() < LONGEST_VALUE).unwrap_or(["%(", piece]));
        }
        if next == value {
            break;
        }
        value = next;
    }
    value
}

pub struct Pipeline(pub Ini);

impl Pipeline {
    fn get(&self, section: &str, key: &str) -> String {
        let value = self.0.get(section, key).or_else(|| self.0.get("default", key));
        interpolated(&self.0, section, value.unwrap_or_default())
    }

    fn list(&self, key: &str) -> Vec<String> {
        let list = self.get("pipeline", key);
        list.split_whitespace().take(MOST_MODULES).map(str::to_owned).collect()
    }

    /// The likelihood modules, each with its code, data files and options.
    pub fn likelihoods(&self) -> Vec<Likelihood> {
        let counted = self.list("likelihoods");
        let is_likelihood = |module: &&String| {
            let code = self.get(module, "file");
            let is_named = vocabulary::data_kind(module)
                .is_some_and(|kind| kind != "WL" && !module.contains("consistency"));
            let has_data = self.0.get(module, "data_file").is_some();
            code.contains("likelihood/")
                || names::file_name(&code).contains("like")
                || counted.contains(module)
                || ((is_named || has_data) && !THEORY_FOLDERS.iter().any(|own| code.contains(own)))
        };
        let modules = self.list("modules");
        let mut found: Vec<Likelihood> =
            modules.iter().filter(is_likelihood).map(|module| self.describe(module)).collect();
        if found.is_empty() {
            found = counted.iter().map(|name| Likelihood::new(name)).collect();
        } else if (1..found.len()).contains(&counted.len()) {
            // Only the likelihoods that are listed count.
            found[0].set("likelihoods", &counted.join(" "));
        }
        found
    }

    fn describe(&self, module: &str) -> Likelihood {
        let mut likelihood = Likelihood::new(module);
        let code = self.get(module, "file");
        let code = names::stem(names::file_name(&code)).replace('-', "_");
        if !module.replace('-', "_").contains(&code) {
            likelihood.add(&code);
        }
        let options = self.0.entries.iter().filter(|(section, ..)| section == module);
        let keys = options.map(|(_, key, _)| key.as_str()).take(MOST_OPTIONS);
        for key in keys.chain(["data_file"]).filter(|key| !NOT_DATA.contains(key)) {
            likelihood.set(key, &self.get(module, key));
        }
        likelihood
    }

    pub fn identify_data(&self, job: &mut Job) {
        let likelihoods = self.likelihoods();
        // A variable whose value the header lacks may stand for any data.
        let is_open = |own: &&Likelihood| ["${", "%("].iter().any(|start| own.mentions(start));
        let open = likelihoods.iter().filter(is_open).map(|own| own.name.clone()).collect();
        data::identify(job, &likelihoods, open);
    }

    /// Records the cuts that the modules are known to make, or that rejected rows show.
    pub fn note_cuts(&self, job: &mut Job, chains: &[Chain]) {
        let is_theta =
            |name: &str| name.ends_with("--cosmomc_theta") || name.ends_with("--thetastar");
        let thetas = job.info.parameters.iter().filter(|own| is_theta(&own.name));
        let thetas: Vec<String> =
            thetas.filter_map(|own| extra_prior::argument(&job.info, &own.name)).collect();
        let mut is_explained = !thetas.is_empty();
        if is_explained {
            extra_prior::hubble_cut(job, None, &thetas);
        }
        let modules = self.list("modules");
        if modules.iter().any(|module| self.get(module, "file").contains("w0wa_sum_prior")) {
            is_explained |= extra_prior::dark_energy_cut(job);
        }
        let scores = || chains.iter().flat_map(|chain| chain.ln_post.iter().flatten());
        let is_rejected = |score: &&f64| **score == f64::NEG_INFINITY;
        let rejected = scores().filter(is_rejected).count();
        if rejected > 0 && !is_explained {
            let first = || scores().take(FIRST_ROWS);
            let kept = 1.0 - first().filter(is_rejected).count() as f64 / first().count() as f64;
            let subject =
                format!("Points that the pipeline rejects ({} here)", counted(rejected, "row"));
            let identity = format!("{modules:?} {}", extra_prior::whole_model(&job.info));
            extra_prior::cut(job, &subject, identity, Some(kept));
        }
    }
}
