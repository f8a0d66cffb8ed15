//! The posterior of one parameter in one run.

use super::circle::{Circular, turn_around, wrapped};
use super::column::Column;
use super::coordinate::Coordinate;
use super::discrete::{self, Atom};
use super::spread::Spread;
use crate::chain::{Bounds, Interval};
use serde::{Deserialize, Serialize};

/// The range to plot around a point, as a share of its value.
const POINT_MARGIN: f64 = 0.1;

/// The posterior of one parameter in one run: moments, with quantiles and a density, or the values
/// of a discrete parameter, or a single point.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Marginal {
    mean: f64,
    sd: f64,
    spread: Option<Spread>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    atoms: Vec<Atom>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    circular: Option<Circular>,
}

impl Marginal {
    /// Estimates the density. `smoothing` multiplies the automatic bandwidth.
    pub fn of(column: &Column, smoothing: f64) -> Self {
        let form = &column.form;
        let binned = column.shape.as_ref().filter(|_| form.atoms.is_empty());
        Self {
            mean: column.quoted.mean,
            sd: column.quoted.sd,
            spread: binned.map(|binned| Spread::of(binned, form, smoothing)),
            atoms: form.atoms.clone(),
            circular: form.circular,
        }
    }

    /// All the probability at one value.
    pub fn point(value: f64) -> Self {
        Self { mean: value, sd: 0.0, spread: None, atoms: Vec::new(), circular: None }
    }

    /// The value, if the parameter has only one.
    pub fn as_point(&self) -> Option<f64> {
        (self.spread.is_none() && self.atoms.is_empty()).then_some(self.mean)
    }

    /// The weighted mean of the samples; the circular mean if the parameter is periodic.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The weighted standard deviation of the samples, with divisor Σw; the circular one if the
    /// parameter is periodic.
    pub fn sd(&self) -> f64 {
        self.sd
    }

    /// The range to plot, which is never empty. It ends at a prior bound that the samples reach.
    pub fn range(&self) -> (f64, f64) {
        let (from, to, margin) = match (&self.spread, &self.atoms[..]) {
            (Some(spread), _) => return spread.range(),
            (None, [first, .., last]) => (first.value, last.value, last.value - first.value),
            (None, _) if self.mean == 0.0 => return (-1.0, 1.0),
            (None, _) => (self.mean, self.mean, self.mean.abs()),
        };
        (from - POINT_MARGIN * margin, to + POINT_MARGIN * margin)
    }

    /// The prior bounds that the samples come close to.
    pub fn active_bounds(&self) -> Bounds {
        self.spread.as_ref().map_or_else(Bounds::default, Spread::bounds)
    }

    /// The value below which the share `p` of the samples' weight lies. On a circle, that is
    /// counted from the point opposite the mean.
    pub fn quantile(&self, p: f64) -> f64 {
        match &self.spread {
            Some(spread) => spread.quantile(p),
            None => discrete::quantile(&self.atoms, p).unwrap_or(self.mean),
        }
    }

    /// The density, which integrates to 1. A point or a discrete parameter has none, and gives 0.
    pub fn density_at(&self, x: f64) -> f64 {
        let Some(spread) = &self.spread else { return 0.0 };
        spread.density_at(match self.circular {
            Some(circular) => wrapped(x, turn_around(spread.middle(), circular.turn.width())),
            None => x,
        })
    }

    pub(crate) fn spread(&self) -> Option<&Spread> {
        self.spread.as_ref()
    }

    /// The coordinate that the density was estimated in.
    pub(crate) fn coordinate(&self) -> Coordinate {
        self.spread.as_ref().map_or(Coordinate::Linear, |spread| spread.coordinate)
    }

    pub(crate) fn has_heavy_tails(&self) -> bool {
        self.spread.as_ref().is_some_and(|spread| spread.heavy_tails)
    }

    /// The values of a discrete parameter, in ascending order. Empty for any other.
    pub(crate) fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    pub(crate) fn circular(&self) -> Option<Circular> {
        self.circular
    }

    /// The same posterior, moved by whole turns into `window`, as if that were a line.
    pub(crate) fn in_window(&self, window: Interval) -> Self {
        let spread = self.spread.as_ref().map(|spread| spread.in_window(window));
        Self { sd: self.sd, spread, ..Self::point(wrapped(self.mean, window)) }
    }
}
