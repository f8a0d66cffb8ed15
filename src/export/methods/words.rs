//! Names, lists and numbers as LaTeX.

use crate::analysis::Model;
use crate::prose::{self, finite};
use crate::tex::latex_named;

pub(super) fn quoted(sentence: &str) -> String {
    format!("``{}''", latex_named(sentence.trim_end_matches('.')))
}

pub(super) fn name(model: &Model) -> String {
    latex_named(&model.label)
}

pub(super) fn listed(items: impl IntoIterator<Item = String>) -> String {
    prose::listed(&Vec::from_iter(items))
}

pub(super) fn share_of(share: f64) -> String {
    format!(r"${}\%$", rounded(100.0 * share))
}

/// A setting as TeX, without the noise that a change of units leaves in its last digits.
pub(super) fn rounded(value: f64) -> String {
    number(&format!("{value:.11e}"))
}

/// A number in exponent notation as TeX, without trailing zeros.
pub(super) fn number(text: &str) -> String {
    let value = finite(text).unwrap_or_default();
    match format!("{value:e}").split_once('e') {
        Some((digits, power)) if value != 0.0 && !(1e-4..1e6).contains(&value.abs()) => {
            format!(r"{digits} \times 10^{{{power}}}")
        }
        _ => value.to_string(),
    }
}
