//! The JSON documents of a saved analysis: settings, provenance, summaries and the report.

use super::revisions::REVISION;
use super::{Original, Part, SourceFile, damaged};
use crate::analysis::measure::MeasureKey;
use crate::analysis::palette::Look;
use crate::analysis::preferences::Choices;
use crate::analysis::{
    Analysis, Answer, Entry, Model, ModelPrior, Outline, Preferences, Query, RunId, RunPreferences,
    RunSettings, Settings,
};
use crate::chain::{Diagnostic, Facts, FileRows, Recipe, RunInfo};
use crate::evidence;
use crate::prose::counted;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Fields are only ever added within a format, and each has a default.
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

#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u64,
    app: String,
    seed: u64,
    #[serde(default)]
    revision: u32,
    settings: Choices<Settings, Preferences>,
    #[serde(default)]
    diagnostics: Vec<Diagnostic>,
    runs: Vec<SavedRun>,
}

#[derive(Serialize, Deserialize)]
struct SavedRun {
    #[serde(default)]
    folder: String,
    info: RunInfo,
    #[serde(default)]
    facts: Facts,
    files: Vec<FileRows>,
    best_ln_like: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<String>,
    tag: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    look: Option<Look>,
    settings: Choices<RunSettings, RunPreferences>,
    #[serde(default)]
    sources: Vec<SourceFile>,
    summaries: String,
    #[serde(default)]
    measures: BTreeMap<MeasureKey, Value>,
    samples: Option<String>,
    /// That of its densities, where it is not the analysis's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    smoothing: Option<f64>,
    /// The formulas that its summaries were computed under.
    #[serde(default)]
    recipe: Recipe,
    /// The same run in the data set that measurements make of its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    measured: Option<Box<SavedRun>>,
}

/// The summaries of a run that this version can read, and a message about any others.
type Summaries = (Vec<(Query, Answer)>, Option<Diagnostic>);

impl SavedRun {
    /// A summary is only a stored result, so one that cannot be read costs nothing else.
    fn read_summaries(&self, parts: &[Part]) -> Result<Summaries, Diagnostic> {
        let (readable, lost) = match parse::<Vec<&RawValue>>(parts, &self.summaries) {
            Ok(all) => {
                let read = |pair: &&RawValue| serde_json::from_slice(pair.get().as_bytes()).ok();
                let readable: Vec<_> = all.iter().filter_map(read).collect();
                let lost = all.len() - readable.len();
                (readable, (lost > 0).then(|| counted(lost, "stored result")))
            }
            Err(_) if self.samples.is_some() => (Vec::new(), Some("The stored results".into())),
            Err(damage) => return Err(damage),
        };
        let remark = lost.map(|lost| {
            let start = format!("{lost} of {} could not be read", self.info.name);
            match self.samples {
                Some(_) => Diagnostic::note(
                    "summary-unread",
                    format!("{start}, and will be computed again from the samples."),
                ),
                None => Diagnostic::warning(
                    "summary-unread",
                    format!(
                        "{start}, and there are no samples here. Save it again from the chains."
                    ),
                ),
            }
        });
        Ok((readable, remark))
    }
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

fn parse<'a, T: Deserialize<'a>>(parts: &'a [Part], name: &str) -> Result<T, Diagnostic> {
    let part = parts
        .iter()
        .find(|part| part.name == name)
        .ok_or_else(|| damaged(format!("{name} is missing")))?;
    serde_json::from_slice(&part.bytes).map_err(|error| damaged(format!("{name}: {error}")))
}

impl Analysis {
    /// The JSON parts of a saved file. With samples, each run that has them also needs a part named
    /// [`samples_member`] that holds [`super::pack_samples`].
    pub fn saved_documents(&self, contents: Contents) -> Vec<Part> {
        let mut parts = vec![Part {
            name: REPORT.to_owned(),
            bytes: self.full_report().to_json().into_bytes(),
        }];
        let mut runs = Vec::new();
        for (place, entry) in self.entries().iter().enumerate() {
            let with_samples = contents == Contents::WithSamples && entry.has_samples;
            let kept = |query: &Query| match query {
                Query::Rows => false,
                Query::Joint(..) | Query::Scatter(..) | Query::Trace(_) => !with_samples,
                _ => true,
            };
            let mut save = |entry: &Entry, name: &str| {
                let summaries =
                    Vec::from_iter(entry.answers.iter().filter(|(query, _)| kept(query)));
                let name = format!("runs/{place}/{name}.json");
                parts.push(document(&name, &summaries));
                self.saved_run(entry, name, with_samples.then(|| samples_member(place)))
            };
            let mut run = save(entry, "summaries");
            run.measured =
                self.under_measurements(entry).map(|own| Box::new(save(own, "measured")));
            runs.push(run);
        }
        let manifest = Manifest {
            format: FORMAT,
            app: concat!("chainmix ", env!("CARGO_PKG_VERSION")).to_owned(),
            seed: evidence::SEED,
            revision: self.entries().iter().map(|entry| entry.revision).min().unwrap_or(REVISION),
            settings: Choices {
                settings: self.settings().clone(),
                preferences: self.preferences().clone(),
            },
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
        let ids = self.datasets().iter().map(|set| &set.id);
        let mut names = self.all_models().map(|model| &model.name).chain(ids);
        let on_show = names.any(|name| name.starts_with(&prefix));
        let shown = self.all_models().find(|model| model.run == entry.id).map(Model::key);
        let label = shown.filter(|_| !entry.path.is_empty() && entry.settings.name.is_none());
        let label = label.or_else(|| entry.label.clone());
        let mut info = entry.info.clone();
        info.diagnostics = info.diagnostics.into_iter().map(Diagnostic::without_folder).collect();
        SavedRun {
            folder: if on_show { entry.folder.clone() } else { String::new() },
            info,
            facts: entry.facts.clone(),
            files: entry.files.clone(),
            best_ln_like: entry.best_ln_like,
            label,
            tag: Some(entry.tag.clone()),
            look: entry.look,
            settings: Choices {
                settings: entry.settings.clone(),
                preferences: entry.preferences.clone(),
            },
            sources: entry.sources.clone(),
            summaries,
            measures: entry.measures.clone(),
            smoothing: entry.smoothing.filter(|&own| own != self.settings().smoothing),
            samples,
            recipe: entry.posed.recipe.clone(),
            measured: None,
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
        let Choices { settings, preferences } = manifest.settings;
        settings.check().map_err(damaged)?;
        preferences.check_axes().map_err(damaged)?;
        let summaries = manifest.runs.iter().map(|run| {
            run.settings.settings.check().map_err(damaged)?;
            run.read_summaries(parts)
        });
        let summaries = summaries.collect::<Result<Vec<_>, _>>()?;
        let measured = manifest
            .runs
            .iter()
            .map(|run| run.measured.as_ref().map(|own| own.read_summaries(parts)).transpose());
        let measured = measured.collect::<Result<Vec<_>, _>>()?;
        let alone = self.entries().is_empty();
        if alone {
            // Taken now as well, so that no run's summaries are dropped for want of their formulas.
            self.preferences = preferences.clone();
        }
        let smoothing = settings.smoothing;
        // Densities without samples cannot be smoothed again, so the others follow them if they can.
        if manifest.runs.iter().any(|run| run.samples.is_none()) {
            let before = self.settings.smoothing;
            self.edit(|own| own.smoothing = smoothing);
            let message = format!("The smoothing is now {smoothing}, as in the saved results.");
            let changed = !alone && self.settings.smoothing != before;
            self.file_diagnostics
                .extend(changed.then(|| Diagnostic::note("smoothing-set", message)));
        }
        let has_prior = settings.prior != self.settings.prior && settings.prior != ModelPrior::Flat;
        let has_formulas = preferences.has_formulas() || preferences.renormalise;
        if !alone && (has_prior || (has_formulas && preferences != self.preferences)) {
            let message = "A saved file's model prior and other settings are not taken when runs \
                           are here already. Open it first to keep them.";
            self.file_diagnostics.push(Diagnostic::warning("settings-not-taken", message));
        }
        let now = if alone { smoothing } else { self.settings.smoothing };
        self.file_diagnostics.extend(manifest.diagnostics);
        let placements: Vec<_> =
            manifest.runs.iter().map(|run| run.settings.settings.dataset.clone()).collect();
        let (mut runs, mut under_measurements) = (Vec::new(), Vec::new());
        for (mut run, (summaries, remark)) in manifest.runs.into_iter().zip(summaries) {
            let id = self.reserve_id();
            let SavedRun { info, facts, files, best_ln_like, label, .. } = run;
            let outline = Outline { info, facts, files, best_ln_like, label, path: String::new() };
            self.insert(id, &run.folder, outline, run.settings.settings);
            self.prefer_for(id, |own| *own = run.settings.preferences);
            self.file_diagnostics.extend(remark);
            run.measures.retain(|key, value| key.can_read(value));
            let tag = run.tag.filter(|tag| self.entries().iter().all(|other| other.tag != *tag));
            if let Some(entry) = self.entry_mut(id) {
                entry.tag = tag.unwrap_or_else(|| entry.tag.clone());
                entry.look = run.look.filter(|_| alone);
                entry.has_samples = run.samples.is_some();
                entry.sources = run.sources;
                entry.answers.extend(summaries);
                entry.posed.recipe = run.recipe;
                (entry.measures, entry.revision) = (run.measures, manifest.revision);
                let own = run.smoothing.unwrap_or(smoothing);
                entry.smoothing = (!entry.has_samples).then_some(own);
                if entry.has_samples && own != now {
                    entry.forget(&Query::is_smoothed);
                }
            }
            runs.push((id, run.samples));
            under_measurements.push((id.measured(), run.measured));
        }
        if alone {
            (self.settings, self.preferences) = (settings, preferences);
            // Ids of data sets change while the runs come one by one, and are now as saved.
            for (entry, dataset) in self.entries.iter_mut().zip(placements) {
                entry.settings.dataset = dataset;
            }
            self.regroup();
            for ((id, run), summaries) in under_measurements.into_iter().zip(measured) {
                let Some((run, (summaries, remark))) = run.zip(summaries) else { continue };
                self.file_diagnostics.extend(remark);
                if let Some(entry) = self.entry_mut(id) {
                    entry.answers.extend(summaries);
                    (entry.measures, entry.posed.recipe) = (run.measures, run.recipe);
                    entry.measures.retain(|key, value| key.can_read(value));
                }
            }
        }
        self.regroup();
        let original = || Arc::new(Original::of(self, report.clone(), manifest.revision));
        self.original = alone.then(original);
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
