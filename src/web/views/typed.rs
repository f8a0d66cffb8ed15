//! Numbers and ranges as the user types them, and as boxes show them.

pub(super) use crate::analysis::typed::{alias, burn_in, evidence, interval, number};
use crate::chain::Interval;
use crate::prose::finite;

/// `None` for an empty box.
pub fn optional<T>(typed: &str, read: fn(&str) -> Result<T, String>) -> Result<Option<T>, String> {
    (!typed.is_empty()).then(|| read(typed)).transpose()
}

/// A number in few digits, for a box that can be edited.
pub fn short(value: f64) -> String {
    let rounded = finite(&format!("{value:.7e}")).unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

pub fn interval_text(range: Interval) -> String {
    format!("{} to {}", short(range.lower), short(range.upper))
}
