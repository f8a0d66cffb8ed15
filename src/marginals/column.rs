//! One parameter's samples, prepared for densities.

use super::circle::{Circular, turn_around, wrapped};
use super::coordinate::{AxisKind, Coordinate};
use super::correlation::independent_count;
use super::discrete::{self, Atom};
use super::extent::Extent;
use super::quantiles::Quantiles;
use super::tails::Core;
use crate::chain::{Bounds, Diagnostic, Interval, Samples, Sampling};
use crate::numeric::{Moments, effective_count};

/// The nodes of a one-dimensional grid, as in GetDist.
pub(super) const NODES: usize = 1024;

/// A spread under this share of the value is rounding, and the parameter is constant.
pub(super) const CONSTANT: f64 = 1e-14;

/// Values beyond this are placeholders for infinity, and sums of them would overflow.
const LARGEST: f64 = 1e290;

/// The buckets that find the quantiles span this many σ on each side of the mean. It affects only
/// the speed.
const BULK_SIGMAS: f64 = 5.0;

/// A prior that spans at least this share of a period is the whole circle, with its ends rounded.
pub(crate) const WHOLE_TURN: f64 = 0.99;

/// One parameter's samples with what its 1D and 2D densities share.
///
/// Moments, quantiles and the histogram come from the full-precision values. The rows are then
/// kept in single precision, which is 8 bytes a row with the weight.
#[derive(Debug, Clone)]
pub struct Column {
    pub(super) form: Form,
    /// The mean and σ to quote: of the parameter itself, and circular if it is periodic.
    pub(super) quoted: Moments,
    /// The mean and σ in the form's coordinate, in which all that follows is given.
    pub(super) moments: Moments,
    /// Each row's distance from the mean, in standard deviations.
    pub(super) offsets: Vec<f32>,
    /// Each row's weight over the greatest; 0 where the row has no value.
    pub(super) weights: Vec<f32>,
    /// `None` for a constant.
    pub(super) shape: Option<Binned>,
}

/// How a column differs from an ordinary one.
#[derive(Debug, Clone, Default)]
pub(super) struct Form {
    pub coordinate: Coordinate,
    /// The parameter's own quantiles, if the coordinate is another.
    pub quantiles: Option<Quantiles>,
    pub heavy_tails: bool,
    /// The values of a periodic column are moved into the turn around its mean.
    pub circular: Option<Circular>,
    /// Empty unless it is discrete.
    pub atoms: Vec<Atom>,
}

/// Rows that can all be used.
struct Rows {
    values: Vec<f64>,
    weights: Vec<f64>,
    sampling: Sampling,
}

/// What is known of a column that varies.
#[derive(Debug, Clone)]
pub(super) struct Binned {
    pub quantiles: Quantiles,
    pub extent: Extent,
    /// The share of the weight nearest to each node of [`Extent::grid`].
    pub histogram: Vec<f64>,
    /// The number of independent samples that would give an equally noisy density.
    pub independent: f64,
}

impl Column {
    /// Prepares a parameter, multiplied by the positive `scale`. Rows without a finite value are
    /// left out.
    ///
    /// # Errors
    /// When the run has no such parameter, or no row has a value.
    pub fn new(samples: &Samples, parameter: usize, scale: f64) -> Result<Self, Diagnostic> {
        Self::on_axis(samples, parameter, scale, None)
    }

    /// As [`Self::new`], for a kind of axis in the run's own units. A logarithmic one is passed
    /// over unless every value is positive.
    pub(crate) fn on_axis(
        samples: &Samples,
        parameter: usize,
        scale: f64,
        axis: Option<AxisKind>,
    ) -> Result<Self, Diagnostic> {
        let refuse = |message: String| Diagnostic::error("no-values", message);
        let about = samples.parameters.get(parameter);
        let about = about.ok_or_else(|| refuse(format!("The run has no column {parameter}.")))?;
        let mut values = samples.column(parameter);
        values.iter_mut().for_each(|x| *x *= scale);
        let rows =
            Rows::new(values, &samples.weight, samples.run.info.sampling).ok_or_else(|| {
                refuse(format!("{} has no finite value in the rows kept.", about.name))
            })?;
        let bounds = about.bounds.scaled(scale);
        // A χ² keeps GetDist's treatment, however long its tail.
        Ok(match axis {
            None if about.name.starts_with("chi2") => rows.prepared(bounds, None),
            _ => rows.column(bounds, axis.map(|axis| axis.scaled(scale))),
        })
    }

    /// Prepares weighted values, or gives `None` if no row has both a finite value and weight.
    pub fn from_rows(
        values: Vec<f64>,
        weights: &[f64],
        bounds: Bounds,
        sampling: Sampling,
    ) -> Option<Self> {
        Some(Rows::new(values, weights, sampling)?.column(bounds, None))
    }

    /// The parameter's value at an offset.
    pub(super) fn value_at(&self, offset: f32) -> f64 {
        self.form.coordinate.value(self.moments.mean + self.moments.sd * f64::from(offset))
    }

    /// The number of independent samples that would give an equally noisy density; `None` for a
    /// constant.
    pub fn independent_samples(&self) -> Option<f64> {
        self.shape.as_ref().map(|shape| shape.independent)
    }

    /// The rows of two columns of one run: both offsets, and a weight that is 0 if either is missing.
    pub(super) fn paired<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = [f32; 3]> + Clone {
        let weights = self.weights.iter().zip(&other.weights);
        let rows = self.offsets.iter().zip(&other.offsets).zip(weights);
        rows.map(|((&x, &y), (&v, &w))| [x, y, if v < w { v } else { w }])
    }
}

impl Rows {
    /// Takes the weights over the greatest. A row that cannot be used gets no weight and a harmless
    /// value, so that the rows of two columns still line up.
    fn new(mut values: Vec<f64>, weights: &[f64], sampling: Sampling) -> Option<Self> {
        let usable = |x: f64, w: f64| x.abs() < LARGEST && w > 0.0 && w < f64::INFINITY;
        let (mut least, mut heaviest) = (f64::INFINITY, 0.0);
        for (&x, &w) in values.iter().zip(weights).filter(|(x, w)| usable(**x, **w)) {
            least = if x < least { x } else { least };
            heaviest = if w > heaviest { w } else { heaviest };
        }
        let relative = values.iter_mut().zip(weights).map(|(x, &w)| {
            if usable(*x, w) {
                return w / heaviest;
            }
            *x = least;
            0.0
        });
        let weights = relative.collect::<Vec<_>>();
        values.truncate(weights.len());
        (heaviest > 0.0).then_some(Self { values, weights, sampling })
    }

    /// Finds the column's form, and prepares it in the coordinate that suits that.
    fn column(mut self, mut bounds: Bounds, axis: Option<AxisKind>) -> Column {
        let atoms = discrete::atoms(&self.values, &self.weights);
        if discrete::are_separate(&atoms) {
            bounds = Bounds::default();
        }
        let plain = self.prepared(bounds, None);
        let Some(Binned { quantiles, .. }) = &plain.shape else { return plain };
        let mut form = Form { atoms, ..Form::default() };
        match axis {
            Some(AxisKind::Log) if quantiles.at(0.0) > 0.0 => form.coordinate = Coordinate::Log,
            _ if !form.atoms.is_empty() => {}
            Some(AxisKind::Periodic(turn)) => return self.periodic(bounds, turn),
            _ => {
                if let Some(core) = Core::of(quantiles, effective_count(&self.weights)) {
                    form.coordinate = core.coordinate(quantiles, axis.is_none());
                    form.heavy_tails = true;
                    if form.coordinate != Coordinate::Log {
                        bounds = core.bounds(quantiles, bounds);
                    }
                }
            }
        }
        if form.coordinate == Coordinate::Linear {
            return Column { form, ..plain };
        }
        self.values.iter_mut().for_each(|x| *x = form.coordinate.at(*x));
        let mapped = self.prepared(form.coordinate.bounds(bounds), None);
        if mapped.shape.is_none() {
            return plain;
        }
        form.quantiles = plain.shape.map(|binned| binned.quantiles);
        Column { form, quoted: plain.quoted, ..mapped }
    }

    fn periodic(mut self, bounds: Bounds, turn: Interval) -> Column {
        let rows = self.values.iter().zip(&self.weights).map(|(&x, &w)| [w, x, 0.0]);
        let circular = Circular::of(rows, turn);
        let is_arc = bounds.width().is_some_and(|width| width < WHOLE_TURN * turn.width());
        let column = if is_arc {
            self.prepared(bounds, None)
        } else {
            let window = turn_around(circular.mean, turn.width());
            self.values.iter_mut().for_each(|x| *x = wrapped(*x, window));
            self.prepared(Bounds::default(), Some(window))
        };
        let form = Form { circular: Some(circular), ..Form::default() };
        Column { form, quoted: circular.moments(), ..column }
    }

    /// An ordinary column of the values as they stand. Periodic ones lie in `window`.
    fn prepared(&self, bounds: Bounds, window: Option<Interval>) -> Column {
        let Self { values, weights, sampling } = self;
        let widen = |(least, most): (f64, f64), &x: &f64| {
            (if x < least { x } else { least }, if x > most { x } else { most })
        };
        let extremes = values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        let moments = moments(values, weights, extremes);
        let Moments { mean, sd } = moments;
        let per_sd = if sd > 0.0 { 1.0 / sd } else { 0.0 };
        let mut column = Column {
            form: Form::default(),
            quoted: moments,
            moments,
            offsets: values.iter().map(|x| ((x - mean) * per_sd) as f32).collect(),
            weights: weights.iter().map(|&w| w as f32).collect(),
            shape: None,
        };
        if sd > 0.0 {
            let reach = BULK_SIGMAS * sd;
            let bulk = (extremes.0.max(mean - reach), extremes.1.min(mean + reach));
            let quantiles = Quantiles::of(values, weights, extremes, bulk);
            let extent = Extent::of(&quantiles, sd, bounds).within(window);
            let histogram = histogram(values, weights, extent.grid());
            let independent = independent_count(&column, extent.scale / sd, *sampling);
            column.shape = Some(Binned { quantiles, extent, histogram, independent });
        }
        column
    }
}

/// Moments that survive any units and a large offset. The sd of a constant is exactly 0.
fn moments(values: &[f64], weights: &[f64], (least, most): (f64, f64)) -> Moments {
    let span = most - least;
    if span < 1.0 / LARGEST {
        return Moments { mean: least, sd: 0.0 };
    }
    // Measured from a heavy row, because a light one may be arbitrarily far from the rest.
    let origin = values[weights.iter().position(|&w| w == 1.0).unwrap_or(0)];
    let per_span = 1.0 / span;
    let reduced: Vec<f64> = values.iter().map(|x| (x - origin) * per_span).collect();
    let reduced = Moments::of(&reduced, weights);
    let (mean, sd) = (origin + span * reduced.mean, span * reduced.sd);
    if sd > (CONSTANT * mean.abs()).max(1.0 / LARGEST) {
        Moments { mean, sd }
    } else {
        Moments { mean: origin, sd: 0.0 }
    }
}

fn histogram(values: &[f64], weights: &[f64], (from, to): (f64, f64)) -> Vec<f64> {
    let per_unit = (NODES - 1) as f64 / (to - from);
    let mut sums = vec![0.0; NODES];
    for (x, w) in values.iter().zip(weights) {
        let node = (x - from) * per_unit + 0.5;
        if node >= 0.0 && node < NODES as f64 {
            sums[node as u32 as usize] += w;
        }
    }
    let total: f64 = sums.iter().sum();
    sums.iter().map(|sum| sum / total).collect()
}
