//! Arithmetic on sixteen rows at once.
//!
//! Only correctly rounded operations are used, and never a fused multiply-add, so every platform
//! gets the same bits. That is why the exponential and the logarithm are written out here.

use crate::numeric::quantiles;
use wide::{bytemuck, f32x4, f32x16, u32x16};

/// One quantity on [`LANES`] rows.
pub(super) type Pack = f32x16;
pub(super) const LANES: usize = 16;
pub(super) const ZERO: Pack = Pack::ZERO;
pub(super) const ONE: Pack = Pack::ONE;

#[inline(always)]
pub(super) fn splat(value: f64) -> Pack {
    all(value as f32)
}

/// `value` in every lane. When optimising for size, `Pack::splat` and arithmetic between a pack and
/// a number become loops through memory, and this does not.
#[inline(always)]
pub(super) fn all(value: f32) -> Pack {
    let four = f32x4::from_array([value, value, value, value]);
    bytemuck::cast([four, four, four, four])
}

#[inline(always)]
fn all_bits(bits: u32) -> u32x16 {
    all(f32::from_bits(bits)).to_bits()
}

/// A pack with `value(lane)` in each lane.
pub(super) fn pack(mut value: impl FnMut(usize) -> f64) -> Pack {
    Pack::from_array(std::array::from_fn(|lane| value(lane) as f32))
}

/// Values in packs. The last is filled up with zeros.
pub(super) fn packed(values: &[f64]) -> Vec<Pack> {
    let mut packs = vec![ZERO; values.len().div_ceil(LANES)];
    let lanes = bytemuck::cast_slice_mut::<Pack, f32>(&mut packs);
    lanes.iter_mut().zip(values).for_each(|(lane, &x)| *lane = x as f32);
    packs
}

/// The lanes of consecutive packs.
pub(super) fn unpack(packs: &[Pack]) -> Vec<f64> {
    bytemuck::cast_slice::<Pack, f32>(packs).iter().map(|&x| f64::from(x)).collect()
}

/// A running sum over rows.
#[derive(Clone, Copy, Default)]
pub(super) struct Total(f32x4);

impl Total {
    #[inline(always)]
    pub fn add(&mut self, terms: Pack) {
        let [a, b, c, d]: [f32x4; 4] = bytemuck::cast(terms);
        self.0 += (a + b) + (c + d);
    }

    pub fn value(self) -> f64 {
        self.0.to_array().iter().map(|&x| f64::from(x)).sum()
    }
}

/// The sum of the lanes.
pub(super) fn total(terms: Pack) -> f64 {
    let mut sum = Total::default();
    sum.add(terms);
    sum.value()
}

/// Adds `factor` × each of `values` to the matching total.
#[inline(always)]
pub(super) fn accumulate(totals: &mut [Total], factor: Pack, values: &[Pack]) {
    for (total, &value) in totals.iter_mut().zip(values) {
        total.add(factor * value);
    }
}

/// Σ coefficientᵢ valueᵢ, over the shorter of the two.
#[inline(always)]
pub(super) fn combine(coefficients: &[f32], values: &[Pack]) -> Pack {
    let mut sum = ZERO;
    for (&coefficient, &value) in coefficients.iter().zip(values) {
        sum += all(coefficient) * value;
    }
    sum
}

#[inline(always)]
pub(super) fn norm_squared(point: &[Pack]) -> Pack {
    let mut sum = ZERO;
    for &x in point {
        sum += x * x;
    }
    sum
}

/// The largest argument of [`exp`]. Single precision overflows at 88, and sums need room.
const LARGEST_EXPONENT: f32 = 60.0;

/// eˣ to a relative 1e-6 or so, with x held within ±[`LARGEST_EXPONENT`].
#[inline]
pub(super) fn exp(x: Pack) -> Pack {
    // Adding 1.5 × 2²³ leaves the nearest whole number in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let x = x.max(all(-LARGEST_EXPONENT)).min(all(LARGEST_EXPONENT));
    let shifted = x * all(std::f32::consts::LOG2_E) + all(ROUNDER);
    let r = x - (shifted - all(ROUNDER)) * all(std::f32::consts::LN_2);
    let high =
        r * (r * (r * all(1.0 / 720.0) + all(1.0 / 120.0)) + all(1.0 / 24.0)) + all(1.0 / 6.0);
    let series = r * (r * (r * high + all(0.5)) + ONE) + ONE;
    series * Pack::from_bits((shifted.to_bits() + all_bits(127)) << 23)
}

/// ln x for positive, finite x.
#[inline]
pub(super) fn ln(x: Pack) -> Pack {
    const HALF_ROOT_TWO: u32 = 0x3f35_04f3;
    const TWO_TO_23: u32 = 0x4b00_0000;
    // Splits x into a power of two and a factor between √½ and √2.
    let bits = x.to_bits() + all_bits(1.0_f32.to_bits() - HALF_ROOT_TWO);
    let power = Pack::from_bits((bits >> 23) | all_bits(TWO_TO_23)) - all(8_388_608.0 + 127.0);
    let factor = Pack::from_bits((bits & all_bits(0x7f_ffff)) + all_bits(HALF_ROOT_TWO));
    let s = (factor - ONE) / (factor + ONE);
    let t = s * s;
    s * (t * (t * (t * all(2.0 / 7.0) + all(0.4)) + all(2.0 / 3.0)) + all(2.0))
        + power * all(std::f32::consts::LN_2)
}

pub(super) fn narrow(values: &[f64]) -> Vec<f32> {
    values.iter().map(|&x| x as f32).collect()
}

/// Points in packs: all the coordinates of the first sixteen, then those of the next.
#[derive(Clone)]
pub(super) struct Points {
    pub dimension: usize,
    pub values: Vec<Pack>,
}

impl Points {
    pub fn new(dimension: usize) -> Self {
        Self { dimension, values: Vec::new() }
    }

    /// From one column a coordinate. The last pack is filled up with zeros.
    pub fn from_columns(columns: &[Vec<f64>]) -> Self {
        Self::from_packs(&columns.iter().map(|column| packed(column)).collect::<Vec<_>>())
    }

    /// From the packs of each coordinate.
    pub fn from_packs(columns: &[Vec<Pack>]) -> Self {
        let mut values = Vec::with_capacity(columns.len() * columns[0].len());
        for pack in 0..columns[0].len() {
            values.extend(columns.iter().map(|column| column[pack]));
        }
        Self { dimension: columns.len(), values }
    }

    /// One column a coordinate, with the whole of the last pack.
    pub fn columns(&self) -> Vec<Vec<f64>> {
        let column =
            |i: usize| self.packs().flat_map(|point| point[i].to_array()).map(f64::from).collect();
        (0..self.dimension).map(column).collect()
    }

    pub fn packs(&self) -> std::slice::ChunksExact<'_, Pack> {
        self.values.chunks_exact(self.dimension)
    }

    pub fn packs_mut(&mut self) -> std::slice::ChunksExactMut<'_, Pack> {
        self.values.chunks_exact_mut(self.dimension)
    }

    /// Each point's component along `direction`.
    pub fn project(&self, direction: &[f64]) -> Vec<Pack> {
        let direction = narrow(direction);
        self.packs().map(|point| combine(&direction, point)).collect()
    }

    /// The same for each of several directions, in one pass over the points.
    pub fn project_all(&self, directions: &[Vec<f64>]) -> Vec<Vec<Pack>> {
        let directions: Vec<Vec<f32>> =
            directions.iter().map(|direction| narrow(direction)).collect();
        let mut all: Vec<_> =
            directions.iter().map(|_| Vec::with_capacity(self.packs().len())).collect();
        for point in self.packs() {
            all.iter_mut()
                .zip(&directions)
                .for_each(|(along, direction)| along.push(combine(direction, point)));
        }
        all
    }

    /// Σ weight × point.
    pub fn weighted_sum(&self, weights: &[Pack]) -> Vec<f64> {
        let mut totals = vec![Total::default(); self.dimension];
        for (point, &weight) in self.packs().zip(weights) {
            accumulate(&mut totals, weight, point);
        }
        totals.iter().map(|total| total.value()).collect()
    }
}

pub(super) fn sum(packs: &[Pack]) -> f64 {
    packs.iter().map(|&terms| total(terms)).sum()
}

/// The mean under `weights` that sum to 1.
pub(super) fn mean(values: &[Pack], weights: &[Pack]) -> f64 {
    values.iter().zip(weights).map(|(&x, &weight)| total(x * weight)).sum()
}

/// The value below which a `share` of the weight lies.
pub(super) fn quantile(values: &[Pack], weights: &[Pack], share: f64) -> f64 {
    quantiles(&unpack(values), &unpack(weights), [share])[0]
}

/// `join` of each pair of packs.
pub(super) fn zip(a: &[Pack], b: &[Pack], join: impl Fn(Pack, Pack) -> Pack) -> Vec<Pack> {
    a.iter().zip(b).map(|(&a, &b)| join(a, b)).collect()
}

/// The weights, scaled to sum to 1.
pub(super) fn normalised(weights: &[Pack]) -> Vec<Pack> {
    let scale = splat(1.0 / sum(weights));
    weights.iter().map(|&weight| weight * scale).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exponential_and_logarithm_agree_with_libm() {
        let x = pack(|lane| 7.3 * lane as f64 - 55.0);
        let (powers, logarithms) = (unpack(&[exp(x)]), unpack(&[ln(exp(x))]));
        for (lane, &x) in unpack(&[x]).iter().enumerate() {
            assert!((powers[lane] / libm::exp(x) - 1.0).abs() < 1e-5);
            assert!((logarithms[lane] - x).abs() < 1e-5);
        }
    }
}
