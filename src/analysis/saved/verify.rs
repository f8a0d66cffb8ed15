//! Checking a saved report against one computed again from the samples.

use crate::analysis::Report;
use serde_json::Value;

/// Numbers agree when they differ by no more than this share of the larger.
const TOLERANCE: f64 = 1e-9;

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
    /// versions, so text is not compared.
    pub fn of(saved: &Value, recomputed: &Report) -> Self {
        let recomputed: Value = serde_json::from_str(&recomputed.to_json()).unwrap_or_default();
        let mut verification = Self::default();
        verification.compare("datasets", &saved["datasets"], &recomputed["datasets"]);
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
                return fields.iter().for_each(|(key, value)| {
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
