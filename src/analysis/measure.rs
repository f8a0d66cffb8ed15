//! Small summaries of a run's rows that a statistic defines for itself.

use super::json::{from_value, to_value};
use super::{Analysis, RunId, Want, statistics};
use crate::chain::Samples;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// A question about the kept rows of one run, answered where the samples are. Its fields are its
/// arguments. The answer is cached, saved and verified with no further code.
pub(crate) trait Measure: Serialize + DeserializeOwned {
    /// Names it in saved files. A measure whose meaning changes takes a new name.
    const NAME: &'static str;
    /// Whether it takes the rows as they were sampled, and not under cuts and measurements.
    const AS_SAMPLED: bool = false;
    type Output: Serialize + DeserializeOwned;

    /// `None` if these rows cannot answer it.
    fn take(&self, samples: &Samples) -> Option<Self::Output>;
}

/// A [`Measure`] with its arguments, as text: `name {"arguments": ...}`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct MeasureKey(pub String);

/// A [`Measure`] type as a value, for the list of statistics.
pub(super) struct Measurer {
    name: &'static str,
    as_sampled: bool,
    take: fn(&str, &Samples) -> Option<Value>,
    can_read: fn(&Value) -> bool,
}

impl Measurer {
    pub const fn of<M: Measure>() -> Self {
        Self {
            name: M::NAME,
            as_sampled: M::AS_SAMPLED,
            take: |arguments, samples| {
                Some(to_value(
                    &serde_json::from_slice::<M>(arguments.as_bytes()).ok()?.take(samples)?,
                ))
            },
            can_read: |value| from_value::<M::Output>(value).is_ok(),
        }
    }
}

impl MeasureKey {
    fn resolve(&self) -> Option<(&'static Measurer, &str)> {
        let (name, arguments) = self.0.split_once(' ')?;
        let mut all = statistics::ALL.iter().flat_map(|statistic| statistic.measures);
        Some((all.find(|measurer| measurer.name == name)?, arguments))
    }

    pub(super) fn is_of_rows_as_sampled(&self) -> bool {
        self.resolve().is_some_and(|(measurer, _)| measurer.as_sampled)
    }

    /// The answer, or null if there is none.
    pub(super) fn take(&self, samples: &Samples) -> Value {
        let taken = |(measurer, arguments): (&Measurer, &str)| (measurer.take)(arguments, samples);
        self.resolve().and_then(taken).unwrap_or_default()
    }

    /// Whether this version understands an answer that was saved.
    pub(super) fn can_read(&self, value: &Value) -> bool {
        self.resolve().is_some_and(|(measurer, _)| (measurer.can_read)(value))
    }
}

impl Analysis {
    /// A measure of a run. `None` while it is being taken, and if the rows cannot give it or are
    /// not here.
    pub(crate) fn measure<M: Measure>(&self, run: RunId, measure: &M) -> Option<M::Output> {
        let key = MeasureKey(format!("{} {}", M::NAME, serde_json::to_string(measure).ok()?));
        from_value(self.measured(run, &key)?).ok()
    }

    pub(super) fn measured(&self, run: RunId, key: &MeasureKey) -> Option<&Value> {
        let entry = self.entry(run)?;
        let value = entry.measures.get(key).filter(|_| !entry.posed.is_outdated);
        if value.is_none() && entry.has_samples {
            self.want(run, Want::Measure(key.clone()));
        }
        value
    }
}
