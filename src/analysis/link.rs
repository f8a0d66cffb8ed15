//! Settings as the `key=value` pairs of a link, holding only what differs from a starting point.

use super::{Analysis, ModelPrior, RunId, RunSettings, Settings};
use crate::numeric::inserted;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::collections::BTreeMap;

/// Groups of settings whose members each get a key of their own.
const GROUPS: [&str; 3] = ["figure", "limits", "selection"];

/// The settings as an analysis was opened, which links are relative to.
#[derive(Debug, Clone, Default)]
pub struct Baseline {
    settings: Settings,
    runs: BTreeMap<RunId, RunSettings>,
}

impl Baseline {
    /// The settings that `analysis` has now.
    pub fn of(analysis: &Analysis) -> Self {
        let runs =
            inserted(analysis.entries().iter().map(|entry| (entry.id, entry.settings.clone())));
        Self { settings: analysis.settings().clone(), runs }
    }

    /// The pairs that turn the baseline into the settings of `analysis`. Values are not escaped.
    pub fn pairs(&self, analysis: &Analysis) -> Vec<(String, String)> {
        let mut pairs = Vec::new();
        differences("", &as_value(&self.settings), &as_value(analysis.settings()), &mut pairs);
        for (place, entry) in analysis.entries().iter().enumerate() {
            let start = self.run(entry.id, &entry.settings);
            differences(
                &run_prefix(place),
                &as_value(&start),
                &as_value(&entry.settings),
                &mut pairs,
            );
        }
        pairs
    }

    /// Gives `analysis` the baseline's settings changed by `pairs`. Pairs for runs that it does not
    /// have are left out.
    ///
    /// # Errors
    /// Names a pair that is not understood, or that needs samples which are not here. Nothing is changed then.
    pub fn apply(&self, pairs: &[(String, String)], analysis: &mut Analysis) -> Result<(), String> {
        let general = pairs
            .iter()
            .filter(|(key, _)| !key.starts_with("run"))
            .map(|(key, text)| (key.as_str(), text.as_str()));
        let settings: Settings = changed(&self.settings, general.collect())?;
        settings.check()?;
        if settings.smoothing != analysis.settings().smoothing && !analysis.has_all_samples() {
            return Err(needs_samples("another smoothing"));
        }
        let mut runs = Vec::new();
        for (place, entry) in analysis.entries().iter().enumerate() {
            let prefix = run_prefix(place);
            let own = pairs
                .iter()
                .filter_map(|(key, text)| Some((key.strip_prefix(&prefix)?, text.as_str())));
            let run: RunSettings = changed(&self.run(entry.id, &entry.settings), own.collect())?;
            run.check()?;
            if run.selection != entry.settings.selection && !entry.has_samples {
                return Err(needs_samples("another burn-in, prior range or choice of files"));
            }
            runs.push((entry.id, RunSettings { answers: entry.settings.answers.clone(), ..run }));
        }
        analysis.edit(|old| *old = settings);
        for (id, run) in runs {
            analysis.edit_run(id, |old| *old = run);
        }
        Ok(())
    }

    /// Answers belong to the reading of the files, so no link carries or changes them.
    fn run(&self, id: RunId, now: &RunSettings) -> RunSettings {
        RunSettings {
            answers: now.answers.clone(),
            ..self.runs.get(&id).cloned().unwrap_or_default()
        }
    }
}

fn needs_samples(change: &str) -> String {
    format!("{change} needs the samples, and this analysis holds results only")
}

fn run_prefix(place: usize) -> String {
    format!("run{}.", place + 1)
}

fn as_value(settings: &impl Serialize) -> Value {
    serde_json::to_vec(settings).and_then(|json| serde_json::from_slice(&json)).unwrap_or_default()
}

fn differences(prefix: &str, start: &Value, now: &Value, pairs: &mut Vec<(String, String)>) {
    for (key, value) in
        now.as_object().into_iter().flatten().filter(|(key, value)| &start[key] != *value)
    {
        let text = match value {
            _ if GROUPS.contains(&key.as_str()) => {
                differences(&format!("{prefix}{key}."), &start[key], value, pairs);
                continue;
            }
            Value::String(text) if serde_json::from_str::<Value>(text).is_err() => text.clone(),
            _ => value.to_string(),
        };
        pairs.push((format!("{prefix}{key}"), text));
    }
}

fn changed<T: Serialize + DeserializeOwned>(
    start: &T,
    pairs: Vec<(&str, &str)>,
) -> Result<T, String> {
    let mut settings = as_value(start);
    for (key, text) in pairs {
        let slot = settings.pointer_mut(&format!("/{}", key.replace('.', "/")));
        *slot.ok_or_else(|| format!("there is no setting called {key}"))? = read_value(key, text);
    }
    serde_json::from_slice(settings.to_string().as_bytes()).map_err(|error| error.to_string())
}

/// JSON, or the shorter forms that the command line takes, for links that are typed.
fn read_value(key: &str, text: &str) -> Value {
    serde_json::from_slice(text.as_bytes()).unwrap_or_else(|_| {
        match (key, text.parse::<ModelPrior>()) {
            ("prior", Ok(prior)) => as_value(&prior),
            ("parameters", _) => text.split(',').collect(),
            _ => text.into(),
        }
    })
}
