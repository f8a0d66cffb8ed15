//! A YAML or JSON document. Nothing in it is ever more than text and numbers.

use super::parse_number;

#[derive(Debug, Clone, Default, PartialEq)]
pub enum Tree {
    #[default]
    Null,
    Text(String),
    List(Vec<Tree>),
    /// A JSON list of numbers.
    Numbers(Vec<f64>),
    Map(Vec<(String, Tree)>),
}

impl Tree {
    /// The value under `key`, or `Null`.
    pub fn get(&self, key: &str) -> &Self {
        self.find(key).unwrap_or(&Self::Null)
    }

    pub fn find(&self, key: &str) -> Option<&Self> {
        self.entries().iter().find(|(name, _)| name == key).map(|(_, value)| value)
    }

    pub fn entries(&self) -> &[(String, Self)] {
        if let Self::Map(entries) = self { entries } else { &[] }
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    pub fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// A finite number.
    pub fn number(&self) -> Option<f64> {
        parse_number(self.text()?).filter(|value| value.is_finite())
    }

    pub fn numbers(&self) -> Option<&[f64]> {
        if let Self::Numbers(values) = self { Some(values) } else { None }
    }

    /// One name, a list of names, or the keys of a map.
    pub fn names(&self) -> Vec<&str> {
        match self {
            Self::List(items) => items.iter().filter_map(Self::text).collect(),
            Self::Map(entries) => entries.iter().map(|(key, _)| key.as_str()).collect(),
            _ => self.text().into_iter().collect(),
        }
    }
}
