//! Checking a saved report against one computed again from the samples.

use super::revisions::explanation;
use crate::analysis::json::to_value;
use crate::analysis::measure::MeasureKey;
use crate::analysis::{Analysis, Answer, Entry, Query, Report, RunId};
use serde_json::Value;
use std::collections::BTreeMap;

/// Numbers agree when they differ by no more than this share of the larger.
const TOLERANCE: f64 = 1e-9;
/// The same for a stored summary, whose densities are rounded to 1e-7 of their peak.
const SUMMARY_TOLERANCE: f64 = 1e-6;

/// How a recomputed report compares with the saved one.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Verification {
    /// How many numbers were compared.
    pub numbers: usize,
    /// Each value that did not come out again, with its place in the report.
    pub differences: Vec<String>,
}

impl Verification {
    /// Compares every number and verdict of the saved data sets. Wording may change between
    /// versions, so text is not compared, nor is a field that `recomputed` does not have.
    pub fn of(saved: &Value, recomputed: &Report) -> Self {
        let mut verification = Self::default();
        verification.compare("datasets", &saved["datasets"], &to_value(recomputed)["datasets"]);
        verification
    }

    /// Whether the saved numbers came out again.
    pub fn passed(&self) -> bool {
        self.numbers > 0 && self.differences.is_empty()
    }

    /// The outcome in a sentence.
    pub fn sentence(&self) -> String {
        match self.differences.len() {
            0 if self.passed() => format!(
                "Verified: all {} saved numbers come out again from the samples.",
                self.numbers
            ),
            0 => "Not verified: the file holds no numbers to compare.".to_owned(),
            count => format!(
                "Not verified: {count} of {} saved values do not come out again from the samples.",
                self.numbers
            ),
        }
    }

    fn compare(&mut self, place: &str, saved: &Value, now: &Value) {
        let agree = match (saved, now.as_f64()) {
            (Value::Object(fields), _) => {
                let known = |key: &str| now.as_object().is_none_or(|now| now.contains_key(key));
                return fields.iter().filter(|(key, _)| known(key)).for_each(|(key, value)| {
                    self.compare(&format!("{place}.{key}"), value, &now[key])
                });
            }
            (Value::Array(items), _) => {
                return items.iter().enumerate().for_each(|(at, item)| {
                    let name = item["name"].as_str().map_or_else(|| at.to_string(), str::to_owned);
                    self.compare(&format!("{place}[{name}]"), item, &now[at]);
                });
            }
            (Value::String(_), _) => return,
            (Value::Number(then), Some(now)) => then
                .as_f64()
                .is_some_and(|then| (then - now).abs() <= TOLERANCE * then.abs().max(now.abs())),
            _ => saved == now,
        };
        self.numbers += usize::from(saved.is_number() || !agree);
        if !agree {
            self.differences.push(format!("{place}: saved {saved}, now {now}"));
        }
    }
}

/// What a saved file held.
#[derive(Debug, Clone)]
pub(in crate::analysis) struct Original {
    report: Value,
    revision: u32,
    runs: Vec<Stored>,
}

/// A run's stored summaries, which are what the user is shown.
#[derive(Debug, Clone)]
struct Stored {
    id: RunId,
    name: String,
    answers: BTreeMap<Query, Answer>,
    measures: BTreeMap<MeasureKey, Value>,
}

impl Original {
    pub(super) fn of(analysis: &Analysis, report: Value, revision: u32) -> Self {
        let stored = |entry: &Entry| Stored {
            id: entry.id,
            name: entry.info.name.clone(),
            answers: entry.answers.clone(),
            measures: entry.measures.clone(),
        };
        let own = analysis.entries().iter();
        let measured = own.clone().filter_map(|entry| analysis.under_measurements(entry));
        Self { report, revision, runs: own.chain(measured).map(stored).collect() }
    }
}

/// The outcome of Verify.
#[derive(Debug, Clone)]
pub(crate) struct Audit {
    pub verification: Verification,
    /// The verdict and, where numbers differ, why.
    pub sentence: String,
}

impl Analysis {
    /// Whether this is a saved file and nothing else, so that it can be verified.
    pub(crate) fn is_original(&self) -> bool {
        self.original.is_some()
    }

    /// Compares the saved report, and each stored summary, with those of the analysis now. To
    /// verify a file, [`forget`](Self::forget) everything and call this under its own settings.
    pub(crate) fn audit(&self) -> Option<Audit> {
        let original = self.original.as_ref()?;
        let mut verification = Verification::default();
        for (field, now) in self.full_report().to_value().as_object()? {
            let saved = original.report.get(field);
            if let Some(saved) = saved.filter(|_| field != "diagnostics" && field != "format") {
                verification.compare(field, saved, now);
            }
        }
        for entry in &original.runs {
            let answers = entry.answers.iter().filter_map(|(&query, stored)| {
                Some((
                    to_value(&query).to_string(),
                    to_value(stored),
                    to_value(self.answer(entry.id, query)?),
                ))
            });
            let measures = entry.measures.iter().filter_map(|(key, stored)| {
                Some((key.0.clone(), stored.clone(), self.measured(entry.id, key)?.clone()))
            });
            for (name, stored, now) in answers.chain(measures) {
                if let Some(difference) = first_difference(&stored, &now, 0.0) {
                    let run = &entry.name;
                    verification.numbers += 1;
                    verification.differences.push(format!("{run}, stored {name}{difference}"));
                }
            }
        }
        let mut sentence = verification.sentence();
        if !verification.differences.is_empty() {
            sentence = format!("{sentence} {}", explanation(original.revision));
        }
        Some(Audit { verification, sentence })
    }
}

/// The place and values of the first number that differs. Numbers in a list are judged against the
/// largest of them, `scale`.
fn first_difference(stored: &Value, now: &Value, scale: f64) -> Option<String> {
    let agree = match (stored, now) {
        (Value::Object(fields), Value::Object(_)) => {
            return fields.iter().find_map(|(key, value)| {
                Some(format!(".{key}{}", first_difference(value, &now[key], 0.0)?))
            });
        }
        (Value::Array(items), Value::Array(others)) if items.len() == others.len() => {
            let scale = others.iter().filter_map(Value::as_f64).fold(0.0, |a, b| b.abs().max(a));
            return items.iter().zip(others).enumerate().find_map(|(at, (item, other))| {
                Some(format!("[{at}]{}", first_difference(item, other, scale)?))
            });
        }
        (Value::String(_), Value::String(_)) => true,
        _ => match stored.as_f64().zip(now.as_f64()) {
            Some((then, now)) => (then - now).abs() <= SUMMARY_TOLERANCE * now.abs().max(scale),
            None => stored == now,
        },
    };
    let brief = |value: &Value| match value {
        Value::Array(items) => format!("a list of {}", items.len()),
        Value::Object(_) => "a result".into(),
        _ => value.to_string(),
    };
    (!agree).then(|| format!(": saved {}, now {}", brief(stored), brief(now)))
}
