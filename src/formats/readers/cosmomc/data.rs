//! The data of a CosmoMC run. Likelihoods go by the tags of their χ² columns, which survive where
//! the sidecars do not. `.likelihoods` and `.inputparams` say which data each tag stands for.

use crate::formats::names;
use crate::formats::text::Ini;
use crate::formats::toolkit::data::{self, Likelihood, portable};
use crate::formats::toolkit::job::Job;
use crate::formats::toolkit::vocabulary::data_kind;

/// Columns that sum the likelihoods of one type.
const TOTALS: [&str; 4] = ["CMB", "BAO", "SN", "MPK"];
/// Gaussians on derived parameters. They are not normalised, and so act as measurements.
pub const MEASUREMENTS: [&str; 2] = ["H0_prior", "zre_prior"];

/// The place and the tag of each likelihood's χ² column. Totals by type follow `chi2_prior`.
pub fn columns(job: &Job) -> Vec<(usize, String)> {
    let names = job.info.parameters.iter().map(|own| own.name.as_str()).enumerate();
    let tags = names.filter_map(|(index, name)| Some((index, name.strip_prefix("chi2_")?)));
    let tags: Vec<(usize, &str)> = tags.map(|(i, tag)| (i, tag.trim_start_matches('_'))).collect();
    let prior = tags.iter().position(|(_, tag)| *tag == "prior");
    let own = match prior {
        Some(end @ 1..) => tags[..end].to_vec(),
        _ => tags.into_iter().filter(|(_, tag)| *tag != "prior" && !TOTALS.contains(tag)).collect(),
    };
    own.into_iter().map(|(index, tag)| (index, tag.to_owned())).collect()
}

pub fn identify(job: &mut Job, inputs: Option<&Ini>) {
    // Each line has a flag, the type, the tag, the name of the data and perhaps their version.
    let listed = job.sidecar_text(".likelihoods").unwrap_or_default();
    let listed: Vec<Vec<&str>> = listed.lines().map(|l| l.split_whitespace().collect()).collect();
    let listed: Vec<&[&str]> = listed.iter().filter_map(|line| line.get(2..)).collect();
    let mut tags: Vec<String> = columns(job).into_iter().map(|(_, tag)| tag).collect();
    if tags.is_empty() {
        tags = listed.iter().filter_map(|line| Some((*line.first()?).to_owned())).collect();
    }
    let mut likelihoods: Vec<Likelihood> = tags.iter().map(|tag| Likelihood::new(tag)).collect();
    for line in &listed {
        if let [tag, name, ..] = line
            && let Some(own) = likelihoods.iter_mut().find(|own| own.name == *tag && name != tag)
        {
            own.add(name);
        }
    }
    for (_, key, value) in inputs.iter().flat_map(|ini| &ini.entries) {
        if let Some((tag, option)) = owner(key).filter(|_| !value.is_empty()) {
            add_setting(&mut likelihoods, tag, option, value);
        }
    }
    job.facts.lacks_data_settings = listed.is_empty() && inputs.is_none();
    data::identify(job, &likelihoods, Vec::new());
}

/// The tag that a key describes, and the option that it sets, unless it names the data's file.
fn owner(key: &str) -> Option<(&str, Option<&str>)> {
    if let Some((_, inside)) = key.strip_suffix(']').and_then(|key| key.split_once("dataset[")) {
        return Some(inside.split_once(',').map_or((inside, None), |(tag, own)| (tag, Some(own))));
    }
    match key {
        _ if MEASUREMENTS.contains(&key) => Some((key, Some("value"))),
        _ if key.starts_with("Hubble_") => Some(("HST", Some(key))),
        _ => key.strip_prefix("clik_data_").or(key.strip_suffix("_dataset")).map(|tag| (tag, None)),
    }
}

fn add_setting(likelihoods: &mut Vec<Likelihood>, tag: &str, option: Option<&str>, value: &str) {
    let file = portable(value.rsplit('%').next().unwrap_or(value));
    // Without its extension, the file has the name that `.likelihoods` gives the data.
    let name = names::stem(names::file_name(&file));
    if option.is_none() && likelihoods.iter().any(|own| own.name == name) {
        return;
    }
    // The keys of supernovae and of H0 do not carry the tag of their column.
    let is_untagged = matches!(data_kind(tag), Some("SN" | "H0")) && !MEASUREMENTS.contains(&tag);
    let same_kind = |own: &Likelihood| is_untagged && data_kind(&own.name) == data_kind(tag);
    let place = likelihoods.iter().position(|own| own.name.eq_ignore_ascii_case(tag));
    let place = place.or_else(|| likelihoods.iter().position(same_kind)).unwrap_or_else(|| {
        likelihoods.push(Likelihood::new(tag));
        likelihoods.len() - 1
    });
    match option {
        Some(option) => likelihoods[place].set(option, value),
        None => likelihoods[place].add(if name == tag { "" } else { name }),
    }
}
