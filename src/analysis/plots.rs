//! The user's choices of a figure, of the points that it marks, and of the place of its legend.

use super::json::from_value;
use super::typed::number;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::str::FromStr;

/// A figure of the plotted parameters.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum PlotKind {
    #[default]
    Triangle,
    /// One 2D plot.
    Pair,
    /// A row of 1D plots.
    Row,
}

/// Where a legend goes. It is read from its name, such as `upper-right`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LegendPlace {
    /// In a corner of a 2D plot where it covers nothing, and otherwise above the axes.
    #[default]
    Auto,
    /// Above the axes.
    Above,
    /// In the upper right corner.
    UpperRight,
    /// In the upper left corner.
    UpperLeft,
    /// In the lower right corner.
    LowerRight,
    /// In the lower left corner.
    LowerLeft,
    /// Nowhere.
    None,
}

impl FromStr for LegendPlace {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        from_value(&name.into())
    }
}

/// A place in parameter space that figures mark. It is read from `NAME=VALUE,...[,LABEL][,#RRGGBB]`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct NamedPoint {
    /// Its name, with any TeX between dollar signs.
    pub label: String,
    /// Its coordinates, by the parameters' shared names.
    pub values: BTreeMap<String, f64>,
    /// Its colour, as red, green and blue. `None` takes one from the palette of points.
    pub colour: Option<[u8; 3]>,
    /// Whether lines run through it from side to side.
    pub crosshair: bool,
}

impl FromStr for NamedPoint {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (mut point, mut fields) = (Self::default(), Vec::from_iter(text.split(',')));
        if let Some(code) = fields.pop_if(|last| last.trim().starts_with('#')) {
            let digits = Some(&code.trim()[1..]).filter(|own| own.len() == 6 && !own.contains('+'));
            let code = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
            let [_, rgb @ ..] =
                code.ok_or("A colour is # and six hexadecimal digits.")?.to_be_bytes();
            point.colour = Some(rgb);
        }
        // A label may hold an equals sign of its own within a formula, which is never closed before it.
        let coordinates = fields.iter().map_while(|field| {
            field.split_once('=').filter(|(name, _)| name.matches('$').count() % 2 == 0)
        });
        for (name, value) in coordinates {
            if point.values.insert(name.trim().to_owned(), number(value.trim())?).is_some() {
                return Err(format!("`{}` has two values. Give it one.", name.trim()));
            }
        }
        if point.values.is_empty() {
            return Err("Give each parameter with its value, as in w=-1,wa=0.".into());
        }
        fields[point.values.len()..].join(",").trim().clone_into(&mut point.label);
        Ok(point)
    }
}
