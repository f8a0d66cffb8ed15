//! `key = value` settings, with or without `[sections]`.

use super::parse_number;
use std::collections::BTreeMap;

#[derive(Debug, Default)]
pub struct Ini {
    /// Section, key and value, in the order written.
    pub entries: Vec<(String, String, String)>,
    /// Where each section and key is last set.
    places: BTreeMap<String, usize>,
}

impl Ini {
    /// Comments are dropped, and an indented line with no `=` continues the value above it.
    pub fn parse(text: &str) -> Self {
        let (mut ini, mut section) = (Self::default(), "");
        for raw in text.lines() {
            let line = raw.split(['#', ';']).next().unwrap_or_default().trim();
            if let Some((key, value)) = line.split_once('=') {
                let key = key.trim();
                ini.places.insert(format!("{section}\n{key}"), ini.entries.len());
                ini.entries.push((section.to_owned(), key.to_owned(), value.trim().to_owned()));
            } else if let Some(name) = line.strip_prefix('[').and_then(|l| l.strip_suffix(']')) {
                section =
                    name.trim().get(..name.trim().floor_char_boundary(100)).unwrap_or_default();
            } else if let Some((.., value)) =
                ini.entries.last_mut().filter(|_| raw.starts_with([' ', '\t']))
            {
                value.extend([" ", line]);
            }
        }
        ini
    }

    pub fn get(&self, section: &str, key: &str) -> Option<&str> {
        Some(&self.entries[*self.places.get(&format!("{section}\n{key}"))?].2)
    }

    /// The finite numbers that a value starts with.
    pub fn numbers(&self, section: &str, key: &str) -> Vec<f64> {
        numbers_in(self.get(section, key).unwrap_or_default())
    }
}

/// The finite numbers that `text` starts with.
pub fn numbers_in(text: &str) -> Vec<f64> {
    text.split_whitespace().map_while(|word| parse_number(word).filter(|x| x.is_finite())).collect()
}
