//! The JSON documents of a saved analysis: settings, provenance, summaries and the report.

use super::{Part, damaged};
use crate::analysis::{Analysis, Answer, Entry, Query, RunId, RunSettings, Settings};
use crate::chain::{Diagnostic, FileRows, RunInfo, file_name};
use crate::evidence;
use crate::formats::Source;
use crate::prose::hexadecimal;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};
use std::io::Read;

const FORMAT: u64 = 1;
const MANIFEST: &str = "manifest.json";
const REPORT: &str = "report.json";

/// How much of an analysis is saved.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Contents {
    /// Every row, so that everything can be computed again.
    WithSamples,
    /// Summaries only. Model priors, the estimator, figures and tables stay live.
    ResultsOnly,
}

/// A file that a run was read from.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceFile {
    /// Its name, without its folder.
    pub name: String,
    /// Its size.
    pub bytes: u64,
    /// Its SHA-256, in hexadecimal.
    pub sha256: String,
}

impl SourceFile {
    /// Reads a file to the end to take its checksum.
    ///
    /// # Errors
    /// When it can no longer be read.
    pub fn of(source: &dyn Source) -> Result<Self, Diagnostic> {
        let failed = |cause| {
            let message = format!(
                "It could not be read again for its checksum ({cause}). Load it again, then save."
            );
            Diagnostic::error("checksum-failed", message).in_file(source.path())
        };
        let (mut file, mut hash, mut buffer) =
            (source.open().map_err(failed)?, Sha256::new(), vec![0; 1 << 20]);
        while let count @ 1.. = file.read(&mut buffer).map_err(failed)? {
            hash.update(&buffer[..count]);
        }
        let sha256 = hexadecimal(&hash.finalize());
        Ok(Self { name: file_name(source.path()).to_owned(), bytes: source.size(), sha256 })
    }
}

#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u64,
    app: String,
    seed: u64,
    settings: Settings,
    diagnostics: Vec<Diagnostic>,
    runs: Vec<SavedRun>,
}

#[derive(Serialize, Deserialize)]
struct SavedRun {
    folder: String,
    info: RunInfo,
    files: Vec<FileRows>,
    settings: RunSettings,
    sources: Vec<SourceFile>,
    summaries: String,
    samples: Option<String>,
}

/// What opening a saved analysis leaves to do.
#[derive(Debug, Clone, PartialEq)]
pub struct Restored {
    /// The runs added, each with the member that holds its samples, if any does.
    pub runs: Vec<(RunId, Option<String>)>,
    /// The report as it was saved.
    pub report: Value,
}

/// The member for the samples of the run at this place among [`Analysis::entries`].
pub fn samples_member(place: usize) -> String {
    format!("runs/{place}/samples.npz")
}

fn document(name: &str, contents: &impl Serialize) -> Part {
    Part { name: name.to_owned(), bytes: serde_json::to_vec(contents).unwrap_or_default() }
}

fn parse<T: DeserializeOwned>(parts: &[Part], name: &str) -> Result<T, Diagnostic> {
    let part = parts
        .iter()
        .find(|part| part.name == name)
        .ok_or_else(|| damaged(format!("{name} is missing")))?;
    serde_json::from_slice(&part.bytes).map_err(|error| damaged(format!("{name}: {error}")))
}

impl Analysis {
    /// Asks for every summary that a saved file should hold. Call it through [`Self::complete`].
    pub fn want_for_saving(&self, contents: Contents) {
        self.report();
        for dataset in self.datasets().iter().filter(|_| contents == Contents::ResultsOnly) {
            let plotted = self.plotted(dataset);
            for (model, run) in dataset.models.iter().map(|model| model.run).enumerate() {
                self.harmonic_terms(run);
                self.burn_in_scan(run);
                self.trace(run, None);
                for variable in &dataset.variables {
                    self.marginal(variable, model);
                }
                for (at, x) in plotted.iter().enumerate() {
                    for y in &plotted[at + 1..] {
                        self.joint(x, y, model);
                    }
                }
                for (_, column) in plotted
                    .iter()
                    .chain(&self.focus(dataset))
                    .filter_map(|v| v.presence[model].column())
                {
                    self.trace(run, Some(column.index));
                }
            }
        }
    }

    /// The JSON parts of a saved file. With samples, each run that has them also needs a part named
    /// [`samples_member`] that holds [`super::pack_samples`].
    pub fn saved_documents(&self, contents: Contents) -> Vec<Part> {
        let mut parts =
            vec![Part { name: REPORT.to_owned(), bytes: self.report().to_json().into_bytes() }];
        let mut runs = Vec::new();
        for (place, entry) in self.entries().iter().enumerate() {
            let with_samples = contents == Contents::WithSamples && entry.has_samples;
            let kept = |query: &Query| match query {
                Query::Rows => false,
                Query::Joint(..) | Query::Scatter(..) | Query::Trace(_) => !with_samples,
                _ => true,
            };
            let summaries: Vec<_> = entry.answers.iter().filter(|(query, _)| kept(query)).collect();
            let name = format!("runs/{place}/summaries.json");
            parts.push(document(&name, &summaries));
            runs.push(self.saved_run(entry, name, with_samples.then(|| samples_member(place))));
        }
        let manifest = Manifest {
            format: FORMAT,
            app: concat!("chainmix ", env!("CARGO_PKG_VERSION")).to_owned(),
            seed: evidence::SEED,
            settings: self.settings().clone(),
            diagnostics: self
                .file_diagnostics
                .iter()
                .cloned()
                .map(Diagnostic::without_folder)
                .collect(),
            runs,
        };
        parts.insert(0, document(MANIFEST, &manifest));
        parts
    }

    /// A folder may be a home directory, so it is saved only where a name on show already has it.
    fn saved_run(&self, entry: &Entry, summaries: String, samples: Option<String>) -> SavedRun {
        let prefix = format!("{}/", entry.folder);
        let mut names = self
            .datasets()
            .iter()
            .flat_map(|set| set.models.iter().map(|model| &model.name).chain([&set.id]));
        let on_show = names.any(|name| name.starts_with(&prefix));
        let mut info = entry.info.clone();
        info.diagnostics = info.diagnostics.into_iter().map(Diagnostic::without_folder).collect();
        SavedRun {
            folder: if on_show { entry.folder.clone() } else { String::new() },
            info,
            files: entry.files.clone(),
            settings: entry.settings.clone(),
            sources: entry.sources.clone(),
            summaries,
            samples,
        }
    }

    /// Adds the runs of a saved file. Its settings are taken too, unless runs are here already.
    ///
    /// # Errors
    /// When the documents are damaged or of a newer format. Nothing is changed then.
    pub fn restore(&mut self, parts: &[Part]) -> Result<Restored, Diagnostic> {
        check_format(&parse(parts, MANIFEST)?)?;
        let (manifest, report): (Manifest, Value) =
            (parse(parts, MANIFEST)?, parse(parts, REPORT)?);
        manifest.settings.check().map_err(damaged)?;
        let summaries = manifest.runs.iter().map(|run| {
            run.settings.check().map_err(damaged)?;
            parse::<Vec<(Query, Answer)>>(parts, &run.summaries)
        });
        let summaries = summaries.collect::<Result<Vec<_>, _>>()?;
        let alone = self.entries().is_empty();
        self.edit(|settings| match alone {
            true => *settings = manifest.settings,
            false => settings.smoothing = manifest.settings.smoothing,
        });
        self.file_diagnostics.extend(manifest.diagnostics);
        let mut runs = Vec::new();
        for (run, summaries) in manifest.runs.into_iter().zip(summaries) {
            let id = self.reserve_id();
            self.insert_run(id, &run.folder, run.info, run.files, run.settings);
            if let Some(entry) = self.entry_mut(id) {
                entry.has_samples = run.samples.is_some();
                entry.sources = run.sources;
                entry.answers.extend(summaries);
            }
            runs.push((id, run.samples));
        }
        Ok(Restored { runs, report })
    }
}

fn check_format(manifest: &Value) -> Result<(), Diagnostic> {
    match manifest["format"].as_u64() {
        Some(FORMAT) => Ok(()),
        Some(format) if format > FORMAT => Err(Diagnostic::error(
            "saved-newer",
            format!(
                "This file was saved by {} in format {format}, and this version reads up to format {FORMAT}. Open it with a newer chainmix.",
                manifest["app"].as_str().unwrap_or("a newer chainmix")
            ),
        )),
        _ => Err(damaged("its manifest names no known format")),
    }
}
