//! Which data a run was fitted to: each likelihood's name, data files and settings.
//!
//! What cannot change the data is left out: speeds, folders of one machine, the model, and the
//! priors of nuisance parameters.

use super::job::Job;
use super::vocabulary::{data_kind, data_label};
use crate::chain::{Assumption, DataIdentity, Topic};
use crate::formats::text::parse_number;
use crate::prose::{first_few, hexadecimal};
use sha2::{Digest, Sha256};
use std::collections::BTreeSet;

/// Settings that take more characters than this are given as a checksum.
const SHOWN_CHARACTERS: usize = 48;
/// A setting with one of these words in its name says how a likelihood is run, or with which model.
const NOT_DATA: &str = "speed speeds verbose verbosity feedback debug quiet timing delay threads \
    nthreads cache save plot install nuisance model cosmology theory aliases renames";
/// The last word in the name of a setting that is a folder.
const FOLDER_WORDS: &str = "path dir directory folder root";
/// With or without a number after them, these begin the name of a folder of one version of the data.
const VERSION_WORDS: &str = "dr pr y year v release mock mocks sim sims seed realisation";
/// File names that say nothing without their folder.
const PLAIN_STEMS: &str = "data mean means cov covmat covariance";

pub struct Likelihood {
    pub name: String,
    /// Its part of the data set's label.
    pub kind: String,
    settings: BTreeSet<String>,
}

impl Likelihood {
    pub fn new(name: &str) -> Self {
        let kind = data_kind(name).unwrap_or(name).to_owned();
        Self { name: name.to_owned(), kind, settings: BTreeSet::new() }
    }

    /// Adds a setting, unless it cannot change the data.
    pub fn set(&mut self, key: &str, value: &str) {
        let key = key.to_ascii_lowercase();
        let words: Vec<&str> = key.split(|c: char| !c.is_alphanumeric()).collect();
        let value = value.trim().trim_matches(['\'', '"']);
        if words.iter().any(|word| is_among(word, NOT_DATA)) || value.is_empty() {
            return;
        }
        let items = items(value);
        match items[..] {
            [file] if has_extension(file) => self.add(&portable(file)),
            [folder] if words.last().is_some_and(|word| is_among(word, FOLDER_WORDS)) => {
                self.add(version_folder(folder).unwrap_or_default());
            }
            _ => {
                let items: Vec<String> = items.into_iter().map(canonical).collect();
                self.add(&format!("{key}={}", items.join(" ")));
            }
        }
    }

    /// Adds text that tells its data from others of the same name.
    pub fn add(&mut self, detail: &str) {
        self.settings.extend((!detail.is_empty()).then(|| detail.to_owned()));
    }

    pub fn has_settings(&self) -> bool {
        !self.settings.is_empty()
    }

    pub fn mentions(&self, text: &str) -> bool {
        self.settings.iter().any(|setting| setting.contains(text))
    }

    /// Such as `survey (dr2.dat, zmin=0.1)`.
    pub fn identity(&self) -> String {
        let all = self.settings.iter().map(String::as_str).collect::<Vec<_>>().join(", ");
        match all.chars().count() {
            0 => self.name.clone(),
            1..=SHOWN_CHARACTERS => format!("{} ({all})", self.name),
            _ => format!("{} (settings {})", self.name, hexadecimal(&Sha256::digest(all)[..4])),
        }
    }
}

/// Gives the run these likelihoods, besides `user_functions` whose names prove nothing.
pub fn identify(job: &mut Job, likelihoods: &[Likelihood], user_functions: Vec<String>) {
    let kinds: Vec<&str> = likelihoods.iter().map(|own| own.kind.as_str()).collect();
    if !likelihoods.is_empty() && user_functions.is_empty() && !job.facts.lacks_data_settings {
        let names: Vec<&str> = likelihoods.iter().map(|own| own.name.as_str()).collect();
        let text = format!("The data are those of {}.", first_few(&names));
        job.facts.assume(Assumption::stated(Topic::Data, text));
    }
    let (label, likelihoods) = (data_label(&kinds), likelihoods.iter().map(Likelihood::identity));
    job.info.data = DataIdentity { likelihoods: likelihoods.collect(), user_functions, label };
}

/// Records that a likelihood was applied of which the files give no account but this name.
pub fn add_unknown(job: &mut Job, name: &str) {
    let data = &mut job.info.data;
    if let Some(label) = &mut data.label {
        label.push_str(&format!(" + {name}"));
        data.likelihoods.push(name.to_owned());
    }
    data.user_functions.push(name.to_owned());
    job.facts.assumptions.retain(|own| own.topic != Topic::Data);
}

fn is_among(word: &str, words: &str) -> bool {
    words.split_whitespace().any(|known| known == word)
}

fn is_absolute(path: &str) -> bool {
    path.starts_with(['/', '~', '$', '%']) || path.get(1..3) == Some(":\\")
}

/// The items of a list, or a path that may have spaces in it.
fn items(value: &str) -> Vec<&str> {
    let items = value.split(|c: char| c.is_whitespace() || ",[]'\"".contains(c));
    let items: Vec<&str> = items.filter(|item| !item.is_empty()).collect();
    let is_one_path = is_absolute(value) && !items.iter().skip(1).any(|item| is_absolute(item));
    if is_one_path { vec![value] } else { items }
}

fn parts(path: &str) -> Vec<&str> {
    path.split(['/', '\\']).filter(|part| !matches!(*part, "" | "." | "..")).collect()
}

fn has_extension(path: &str) -> bool {
    let extension = parts(path).last().and_then(|name| Some(name.rsplit_once('.')?.1));
    parse_number(path).is_none()
        && extension.is_some_and(|end| end.starts_with(|c: char| c.is_ascii_alphabetic()))
}

/// The last part of a folder's path, if it names a release or a simulation, such as `desi_dr2`.
fn version_folder(path: &str) -> Option<&str> {
    let parts = parts(path);
    // The top of an absolute path is a disk and a user.
    let name = parts.last().filter(|_| !is_absolute(path) || parts.len() > 1)?;
    let is_version = |word: &str| {
        let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
        is_among(stem, VERSION_WORDS) && (stem.len() > 2 || stem != word)
    };
    let is_number = name.bytes().all(|byte| byte.is_ascii_digit()) && !is_absolute(path);
    let lower = name.to_ascii_lowercase();
    (is_number || lower.split(['_', '-', '.']).any(is_version)).then_some(name)
}

/// A file's name, with its folder only where that is part of what the data are called.
pub fn portable(path: &str) -> String {
    let path = path.trim_end_matches(['/', '\\']).trim_end_matches(".gz");
    let Some((folder, name)) = path.rsplit_once(['/', '\\']) else { return path.to_owned() };
    let is_plain = name.split('.').next().is_some_and(|stem| is_among(stem, PLAIN_STEMS));
    let own = parts(folder).pop().filter(|own| is_plain && !is_absolute(path) && *own != "data");
    version_folder(folder).or(own).map_or(name.to_owned(), |folder| format!("{folder}/{name}"))
}

/// One spelling for each number, truth value and file.
fn canonical(item: &str) -> String {
    match item.to_ascii_lowercase().as_str() {
        "t" | "true" | "y" | "yes" => "true".to_owned(),
        "f" | "false" | "n" | "no" => "false".to_owned(),
        _ if has_extension(item) || is_absolute(item) => portable(item),
        _ => parse_number(item).map_or(item.to_owned(), |number| number.to_string()),
    }
}
