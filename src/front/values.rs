//! The values of options, and how they are written in flags.

use crate::analysis::typed::{self, number};
use crate::analysis::{Alias, Band, Filling};
use crate::chain::Reported;
use crate::figures::Colour;

/// A value for the named run, or for every run that it suits.
#[derive(Debug, Clone, PartialEq)]
pub struct ForRun<T> {
    pub(super) run: Option<String>,
    pub(super) value: T,
}

impl<T> ForRun<T> {
    /// For every run that it suits.
    pub fn all(value: T) -> Self {
        Self { run: None, value }
    }

    /// For the run of this name.
    pub fn named(run: &str, value: T) -> Self {
        Self { run: Some(run.to_owned()), value }
    }
}

type Read<T> = fn(&str) -> Result<T, String>;

pub(super) fn for_run<T>(text: &str, read: Read<T>) -> Result<ForRun<T>, String> {
    let (run, value) =
        text.rsplit_once(':').map_or((None, text), |(run, value)| (Some(run.to_owned()), value));
    Ok(ForRun { run, value: read(value)? })
}

pub(super) fn word(text: &str) -> Result<ForRun<String>, String> {
    for_run(text, plain)
}

pub(super) fn pair<T>(text: &str, read: Read<T>) -> Result<(String, T), String> {
    let (name, value) = text.split_once('=').ok_or("expected a name, `=` and a value")?;
    Ok((name.to_owned(), read(value)?))
}

pub(super) fn setting<T>(text: &str, read: Read<T>) -> Result<ForRun<(String, T)>, String> {
    let (target, value) = pair(text, read)?;
    let ForRun { run, value: name } = word(&target)?;
    Ok(ForRun { run, value: (name, value) })
}

pub(super) fn plain(text: &str) -> Result<String, String> {
    if text.is_empty() { Err("the value is empty".into()) } else { Ok(text.to_owned()) }
}

pub(super) fn evidence(text: &str) -> Result<Reported, String> {
    typed::evidence(&text.replacen(',', "±", 1))
}

pub(super) fn alias(text: &str) -> Result<Alias, String> {
    typed::alias(text, &[','])
}

pub(super) fn band(text: &str) -> Result<Band, String> {
    let (parameter, rest) = pair(text, plain)?;
    let mut fields = rest.splitn(3, ',');
    let mut next_number = || number(fields.next().ok_or("expected MEAN,SD")?);
    let (mean, sd) = (next_number()?, next_number()?);
    Ok(Band { parameter, label: fields.next().unwrap_or_default().to_owned(), mean, sd })
}

pub(super) fn measurement(text: &str) -> Result<(String, (f64, f64)), String> {
    let (formula, values) = text.rsplit_once('=').ok_or("expected a name, `=` and MEAN,SD")?;
    let Reported { ln_z: mean, error } = evidence(values)?;
    Ok((formula.to_owned(), (mean, error.ok_or("expected MEAN,SD")?)))
}

pub(super) fn colour(text: &str) -> Result<[u8; 3], String> {
    let colour = Colour::from_hex(&format!("#{}", text.trim_start_matches('#')));
    colour
        .map(|Colour { red, green, blue, .. }| [red, green, blue])
        .ok_or_else(|| "expected six hexadecimal digits".into())
}

pub(super) fn filling(text: &str) -> Result<Filling, String> {
    serde_json::from_value(text.into()).map_err(|error| error.to_string())
}
