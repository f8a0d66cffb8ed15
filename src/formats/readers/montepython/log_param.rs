//! `log.param`, which is Python. It is read as text and never run.

use crate::chain::{Bounds, Diagnostic};
use crate::formats::limits;
use crate::formats::names::excerpt;
use crate::formats::text::parse_number;
use std::collections::BTreeMap;

/// `data.parameters[name] = [start, min, max, step, scale, role]`, in the columns' units.
pub struct Declared {
    pub name: String,
    pub start: f64,
    pub bounds: Bounds,
    pub scale: f64,
    pub role: Role,
    /// Whether a Gaussian prior follows the role.
    pub has_gaussian: bool,
}

/// In the order of the columns.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Varied,
    Derived,
    DerivedByLikelihood,
    Fixed,
}

#[derive(Default)]
pub struct LogParam {
    pub parameters: Vec<Declared>,
    pub experiments: Vec<String>,
    /// Numbers given to CLASS directly.
    pub arguments: Vec<(String, f64)>,
    /// The settings of each experiment, as Python text.
    pub settings: BTreeMap<String, BTreeMap<String, String>>,
    pub has_nuisance_priors: bool,
}

impl LogParam {
    pub fn parse(text: &str) -> Result<Self, Diagnostic> {
        let mut parsed = Self::default();
        for (line, statement) in statements(text) {
            let Some((target, value)) = statement.split_once('=') else { continue };
            let key = |table| Some(unquoted(target.trim().strip_prefix(table)?.strip_suffix(']')?));
            if let Some(name) = key("data.parameters[") {
                let declared = declared(name, &items(value)).ok_or_else(|| {
                    let message = format!(
                        "The entry for {} is not [start, min, max, step, scale, role] in plain \
                         numbers, and Python is never run here. Write the numbers out.",
                        excerpt(name)
                    );
                    Diagnostic::error("bad-log-param", message).at_line(line)
                })?;
                match parsed.parameters.iter_mut().find(|earlier| earlier.name == name) {
                    Some(earlier) => *earlier = declared,
                    None => parsed.parameters.push(declared),
                }
            } else if let Some(name) = key("data.cosmo_arguments[") {
                parsed.arguments.extend(arithmetic(value).map(|value| (name.to_owned(), value)));
            } else if target.trim() == "data.experiments" {
                parsed.experiments = items(value).into_iter().map(str::to_owned).collect();
            } else if let Some((owner, key)) = target.trim().split_once('.') {
                let settings = parsed.settings.entry(owner.to_owned()).or_default();
                settings.insert(key.to_owned(), value.trim().to_owned());
            }
            parsed.has_nuisance_priors |= target.contains("_prior_center");
            if parsed.parameters.len() + parsed.arguments.len() + parsed.experiments.len()
                > limits::COLUMNS
            {
                return Err(limits::exceeded(limits::COLUMNS, "parameters").at_line(line));
            }
        }
        if parsed.parameters.is_empty() {
            return Err(Diagnostic::error(
                "bad-log-param",
                "This file has no data.parameters lines.",
            ));
        }
        Ok(parsed)
    }
}

/// Each statement with the number of its first line. Comments and `"""` blocks are left out.
fn statements(text: &str) -> Vec<(u64, String)> {
    let mut statements: Vec<(u64, String)> = Vec::new();
    let (mut open, mut in_block) = (0, false);
    for (line, number) in text.lines().zip(1..) {
        let code = line.split('#').next().unwrap_or_default().trim();
        let fences = code.matches("\"\"\"").count() + code.matches("'''").count();
        in_block ^= fences % 2 == 1;
        if in_block || fences > 0 || code.is_empty() {
            continue;
        }
        match statements.last_mut() {
            Some((_, statement)) if open > 0 && !code.contains('=') => statement.push_str(code),
            _ if code.contains('=') => {
                open = 0;
                statements.push((number, code.to_owned()));
            }
            _ => continue,
        }
        open += code.matches('[').count() as i64 - code.matches(']').count() as i64;
    }
    statements
}

fn unquoted(text: &str) -> &str {
    text.trim().trim_matches(['\'', '"'])
}

fn items(list: &str) -> Vec<&str> {
    let inside = list.trim_matches(|c: char| c.is_whitespace() || "[]();\\".contains(c));
    inside.split(',').map(unquoted).filter(|item| !item.is_empty()).collect()
}

fn declared(name: &str, items: &[&str]) -> Option<Declared> {
    let [start, lower, upper, step, scale, role, rest @ ..] = items else { return None };
    // The integer -1 means no bound, whereas -1.0 is one.
    let bound = |end: &str| {
        if matches!(end, "None" | "-1") { Some(None) } else { arithmetic(end).map(Some) }
    };
    let role = match *role {
        "derived" => Role::Derived,
        "derived_lkl" => Role::DerivedByLikelihood,
        _ if arithmetic(step)? == 0.0 => Role::Fixed,
        _ => Role::Varied,
    };
    Some(Declared {
        name: name.to_owned(),
        start: arithmetic(start).unwrap_or(f64::NAN),
        bounds: Bounds { lower: bound(lower)?, upper: bound(upper)? },
        scale: arithmetic(scale).filter(|&scale| scale != 0.0)?,
        role,
        has_gaussian: rest.first() == Some(&"gaussian"),
    })
}

/// A finite number, or a product of numbers, powers and π such as `2*np.pi` or `1./10**2`.
fn arithmetic(text: &str) -> Option<f64> {
    let atom = |text: &str| match text.trim() {
        "np.pi" | "math.pi" | "numpy.pi" => Some(std::f64::consts::PI),
        text => parse_number(text.trim_matches(['(', ')']))
            .filter(|_| text.starts_with('(') == text.ends_with(')')),
    };
    let power = |text: &str| match text.split_once('^') {
        Some((base, exponent)) => Some(libm::pow(atom(base)?, atom(exponent)?)),
        None => atom(text),
    };
    let text = text.trim().replace("**", "^");
    let (mut value, text) =
        text.strip_prefix('-').map_or((1.0, text.as_str()), |rest| (-1.0, rest));
    for factor in text.split('*') {
        let mut parts = factor.split('/');
        value *= power(parts.next()?)?;
        for divisor in parts {
            value /= power(divisor)?;
        }
    }
    value.is_finite().then_some(value)
}
