//! Settings as the `key=value` pairs of a link, holding only what differs from a starting point.

use super::json::{from_value, to_value};
use super::preferences::Choices;
use super::{
    Analysis, Entry, ModelPrior, Preferences, RunId, RunPreferences, RunSettings, Settings,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::collections::BTreeMap;

/// Groups of settings whose members each get a key of their own.
const GROUPS: [&str; 3] = ["figure", "limits", "selection"];

/// The key whose value lists [tags](Entry::tag), with commas between. `run2.` is then for the run
/// with the second tag, wherever it stands.
pub(crate) const RUN_ORDER: &str = "runs";

type General = Choices<Settings, Preferences>;
type ForRun = Choices<RunSettings, RunPreferences>;

fn general(analysis: &Analysis) -> General {
    Choices { settings: analysis.settings().clone(), preferences: analysis.preferences().clone() }
}

fn for_run(entry: &Entry) -> ForRun {
    Choices { settings: entry.settings.clone(), preferences: entry.preferences.clone() }
}

/// The settings as an analysis was opened, which links are relative to.
#[derive(Debug, Clone, Default)]
pub struct Baseline {
    general: General,
    runs: BTreeMap<RunId, ForRun>,
}

impl Baseline {
    /// The settings that `analysis` has now.
    pub fn of(analysis: &Analysis) -> Self {
        let runs = analysis.entries().iter().map(|entry| (entry.id, for_run(entry))).collect();
        Self { general: general(analysis), runs }
    }

    /// The pairs that turn the baseline into the settings of `analysis`. Values are not escaped.
    pub fn pairs(&self, analysis: &Analysis) -> Vec<(String, String)> {
        let mut pairs = Vec::new();
        differences("", &to_value(&self.general), &to_value(&general(analysis)), &mut pairs);
        for (place, entry) in analysis.entries().iter().enumerate() {
            let (start, now) = (to_value(&self.run(entry)), to_value(&for_run(entry)));
            differences(&run_prefix(place), &start, &now, &mut pairs);
        }
        pairs
    }

    /// As [`Self::pairs`], for a link that may be followed after runs have come or gone.
    pub fn lasting_pairs(&self, analysis: &Analysis) -> Vec<(String, String)> {
        let mut pairs = self.pairs(analysis);
        if pairs.iter().any(|(key, _)| key.starts_with("run")) {
            let tags: Vec<_> = analysis.entries().iter().map(|entry| entry.tag.as_str()).collect();
            pairs.push((RUN_ORDER.to_owned(), tags.join(",")));
        }
        pairs
    }

    /// Gives `analysis` the baseline's settings changed by `pairs`. Pairs for runs that it does not
    /// have are left out, and so are runs that a `runs` pair does not list.
    ///
    /// # Errors
    /// Names a pair that is not understood, or that needs samples which are not here. Nothing is changed then.
    pub fn apply(&self, pairs: &[(String, String)], analysis: &mut Analysis) -> Result<(), String> {
        let general = pairs
            .iter()
            .filter(|(key, _)| !key.starts_with("run"))
            .map(|(key, text)| (key.as_str(), text.as_str()));
        let general: General = changed(&self.general, general.collect())?;
        analysis.admit(&general.settings)?;
        analysis.admit_axes(&general.preferences.axes)?;
        let mut runs = Vec::new();
        let order = pairs.iter().find(|(key, _)| key == RUN_ORDER);
        for (place, entry) in analysis.entries().iter().enumerate() {
            let listed = |(_, tags): &(_, String)| tags.split(',').position(|tag| tag == entry.tag);
            let Some(prefix) = order.map_or(Some(place), listed).map(run_prefix) else { continue };
            let own = pairs
                .iter()
                .filter_map(|(key, text)| Some((key.strip_prefix(&prefix)?, text.as_str())));
            let mut run: ForRun = changed(&self.run(entry), own.collect())?;
            run.settings.answers.clone_from(&entry.settings.answers);
            entry.admit(&run.settings)?;
            runs.push((entry.id, run));
        }
        analysis.edit(|old| *old = general.settings);
        analysis.prefer(|old| *old = general.preferences);
        for (id, run) in runs {
            analysis.edit_run(id, |old| *old = run.settings);
            analysis.prefer_for(id, |old| *old = run.preferences);
        }
        Ok(())
    }

    /// Answers belong to the reading of the files, so no link carries or changes them.
    fn run(&self, entry: &Entry) -> ForRun {
        let mut start = self.runs.get(&entry.id).cloned().unwrap_or_default();
        start.settings.answers.clone_from(&entry.settings.answers);
        start
    }
}

fn run_prefix(place: usize) -> String {
    format!("run{}.", place + 1)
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
            Value::String(text) if serde_json::from_slice::<Value>(text.as_bytes()).is_err() => {
                text.clone()
            }
            _ => value.to_string(),
        };
        pairs.push((format!("{prefix}{key}"), text));
    }
}

fn changed<T: Serialize + DeserializeOwned>(
    start: &T,
    pairs: Vec<(&str, &str)>,
) -> Result<T, String> {
    let mut settings = to_value(start);
    for (key, text) in pairs {
        let slot = settings.pointer_mut(&format!("/{}", key.replace('.', "/")));
        *slot.ok_or_else(|| format!("there is no setting called {key}"))? = read_value(key, text);
    }
    from_value(&settings)
}

/// JSON, or the shorter forms that the command line takes, for links that are typed.
fn read_value(key: &str, text: &str) -> Value {
    serde_json::from_slice(text.as_bytes()).unwrap_or_else(|_| {
        match (key, text.parse::<ModelPrior>()) {
            ("prior", Ok(prior)) => to_value(&prior),
            ("parameters", _) => text.split(',').collect(),
            _ => text.into(),
        }
    })
}
