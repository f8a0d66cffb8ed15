//! A number with its error, or the reason why there is none.

use crate::analysis::Variable;
use crate::tex;
use serde_json::{Map, Value};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Uncertain {
    pub value: f64,
    pub error: Option<f64>,
}

impl Uncertain {
    pub fn new([value, error]: [f64; 2]) -> Self {
        Self { value, error: Some(error) }
    }

    pub fn times(self, factor: f64) -> Self {
        Self { value: factor * self.value, error: self.error.map(|error| error * factor.abs()) }
    }

    /// The sum with an independent number. Its error is that of the parts that have one.
    pub fn plus(self, other: Self) -> Self {
        let errors = self.error.into_iter().chain(other.error);
        Self { value: self.value + other.value, error: errors.reduce(libm::hypot) }
    }

    pub fn minus(self, other: Self) -> Self {
        self.plus(other.times(-1.0))
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Absence {
    /// It is still being computed.
    Pending,
    /// The reason, and what would supply it.
    Withheld(String),
}

pub(crate) type Finding<T = Uncertain> = Result<T, Absence>;

pub(super) fn withheld<T>(reason: impl Into<String>) -> Finding<T> {
    Err(Absence::Withheld(reason.into()))
}

/// Adds `NAME` and `NAME_error` to an object of the report, and any reason under `withheld`.
pub(super) fn insert(object: &mut Value, name: &str, finding: &Finding) {
    let found = finding.as_ref().ok();
    object[name] = found.map(|own| own.value).into();
    object[format!("{name}_error")] = found.and_then(|own| own.error).into();
    if object["withheld"].is_null() {
        object["withheld"] = Map::new().into();
    }
    if let Err(Absence::Withheld(reason)) = finding {
        object["withheld"][name] = tex::spelt(reason).into();
    }
}

/// A parameter's label within a sentence.
pub(crate) fn symbol(variable: &Variable) -> String {
    format!("${}$", tex::enclosed(&variable.latex).trim())
}
