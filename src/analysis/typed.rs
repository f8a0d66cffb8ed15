//! Values as users type them, in a flag or in a box on the page.

use super::Alias;
use crate::chain::{Bounds, Interval, Reported};
use crate::prose::finite;

pub(crate) fn number(typed: &str) -> Result<f64, String> {
    finite(&typed.replace('−', "-"))
        .ok_or_else(|| format!("`{typed}` is not a number. Write decimals with a point."))
}

/// Two numbers, as `0:1`, `0 to 1`, `0 1`, `0, 1` or `[0, 1]`.
pub(crate) fn interval(typed: &str) -> Result<Interval, String> {
    // Outside brackets, a comma with no space after it may be a decimal comma.
    let listed = match typed.trim().strip_prefix(['[', '(']) {
        Some(rest) => rest.trim_end_matches([']', ')']).replace(',', " "),
        None => typed.replace(", ", " "),
    };
    let spaced = listed.replace("to", " ").replace([':', ';'], " ");
    match spaced.split_whitespace().map(number).collect::<Result<Vec<_>, _>>()?[..] {
        [lower, upper] => {
            Interval::new(lower, upper).ok_or("In LO:HI, LO must be below HI.".into())
        }
        _ => Err("Give the lower end and then the upper, as in 0:1 or 0 to 1.".into()),
    }
}

/// A fraction, a percentage, or a number of rows.
pub(crate) fn burn_in(typed: &str) -> Result<f64, String> {
    let (burn_in, limit) = match typed.strip_suffix('%') {
        Some(percent) => (number(percent)? / 100.0, 1.0),
        None => (number(typed)?, f64::INFINITY),
    };
    let advice = "The burn-in must not be negative. Give a fraction below 1, or a number of rows.";
    (0.0..limit).contains(&burn_in).then_some(burn_in).ok_or_else(|| advice.to_owned())
}

/// ln Z, and perhaps `±` or `+-` and its error.
pub(crate) fn evidence(typed: &str) -> Result<Reported, String> {
    let typed = typed.replace("+/-", "±").replace("+-", "±");
    Ok(match typed.split_once('±') {
        Some((ln_z, error)) => Reported { ln_z: number(ln_z)?, error: Some(number(error)?) },
        None => Reported { ln_z: number(&typed)?, error: None },
    })
}

/// A name, and perhaps one of `marks` and a factor.
pub(crate) fn alias(typed: &str, marks: &[char]) -> Result<Alias, String> {
    let scaled = typed.rsplit_once(marks);
    let scaled = scaled.and_then(|(name, factor)| Some((name.trim(), number(factor).ok()?)));
    match scaled.unwrap_or((typed, 1.0)) {
        (name, scale) if scale.is_normal() && scale > 0.0 && !name.is_empty() => {
            Ok(Alias { name: name.to_owned(), scale })
        }
        _ => Err(format!("Give a name, and perhaps `{}` and a positive factor.", marks[0])),
    }
}

/// Two ends as for [`interval`], or one, as `0:` or `:1`.
pub(crate) fn bounds(typed: &str) -> Result<Bounds, String> {
    let end = |text: &str| (!text.trim().is_empty()).then(|| number(text)).transpose();
    match typed.replace("to", ":").split_once(':') {
        Some((lower, upper)) => Ok(Bounds { lower: end(lower)?, upper: end(upper)? }),
        None => interval(typed).map(|range| Bounds::new(range.lower, range.upper)),
    }
}

/// A share of a prior, as a fraction or a percentage.
pub(crate) fn share(typed: &str) -> Result<f64, String> {
    let share =
        typed.strip_suffix('%').map_or_else(|| number(typed), |own| Ok(number(own)? / 100.0))?;
    let advice = "A share of the prior is above 0, and at most 1.";
    (share > 0.0 && share <= 1.0).then_some(share).ok_or_else(|| advice.to_owned())
}
