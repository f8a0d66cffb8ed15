//! Numbers and ranges as the user types them, and as boxes show them.

use crate::chain::Interval;
use crate::prose::finite;

pub fn number(typed: &str) -> Result<f64, String> {
    let parsed = finite(&typed.replace('−', "-"));
    parsed.ok_or_else(|| "Type a number, with a point for decimals.".to_owned())
}

/// `None` for an empty box.
pub fn optional<T>(typed: &str, read: fn(&str) -> Result<T, String>) -> Result<Option<T>, String> {
    (!typed.is_empty()).then(|| read(typed)).transpose()
}

/// Two numbers, as `0 to 1`, `0:1`, `0, 1` or `0 1`.
pub fn interval(typed: &str) -> Result<Interval, String> {
    let spaced = typed.replace("to", " ").replace(", ", " ").replace([':', ';'], " ");
    let ends: Vec<_> =
        spaced.split_whitespace().map(number).collect::<Result<_, _>>().unwrap_or_default();
    let ends: Option<[f64; 2]> = ends.try_into().ok();
    ends.and_then(|[lower, upper]| Interval::new(lower, upper))
        .ok_or_else(|| "Type the lower end and then the upper, as in 0 to 1.".to_owned())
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
