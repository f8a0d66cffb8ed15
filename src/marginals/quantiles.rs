//! Weighted quantiles at a fixed set of probabilities.

use serde::{Deserialize, Serialize};
use std::sync::LazyLock;

/// The tabulated probabilities: each multiple of 1/400, which holds the tails of the usual levels
/// exactly, and finer steps towards both ends.
static PROBABILITIES: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let mut lower = vec![0.0, 1e-6, 1e-5, 3e-5, 1e-4, 2.5e-4];
    lower.extend((1..50).map(|k| f64::from(k) / 2000.0));
    lower.extend((10..200).map(|k| f64::from(k) / 400.0));
    let upper: Vec<f64> = lower.iter().rev().map(|p| 1.0 - p).collect();
    [lower, vec![0.5], upper].concat()
});

/// Sums of weights that differ by less than this share are equal but for rounding.
const ROUNDING: f64 = 1e-11;

/// The buckets that rows are counted into. More would not fit the processor's cache.
const FEWEST_BUCKETS: usize = 16;
const MOST_BUCKETS: usize = 1 << 15;

/// Q(p), the first sorted sample whose running weight reaches p, at each tabulated probability.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<f64>")]
pub(crate) struct Quantiles(Vec<f64>);

impl TryFrom<Vec<f64>> for Quantiles {
    type Error = &'static str;

    fn try_from(values: Vec<f64>) -> Result<Self, Self::Error> {
        let valid = values.len() == PROBABILITIES.len() && values.is_sorted();
        valid.then_some(Self(values)).ok_or("the table of quantiles is damaged")
    }
}

impl Quantiles {
    /// The quantiles of finite values, most of which lie in `bulk`. Weightless rows do not count.
    ///
    /// Rows are counted into buckets, and only the buckets that hold a quantile are sorted.
    pub fn of(values: &[f64], weights: &[f64], extremes: (f64, f64), bulk: (f64, f64)) -> Self {
        let buckets = (values.len() / 2).clamp(FEWEST_BUCKETS, MOST_BUCKETS);
        let per_unit = buckets as f64 / (bulk.1 - bulk.0);
        let bucket_of = |x: f64| (((x - bulk.0) * per_unit) as u32 as usize).min(buckets - 1);
        let mut running = vec![0.0; buckets + 1];
        for (&x, w) in values.iter().zip(weights) {
            running[bucket_of(x) + 1] += w;
        }
        for bucket in 0..buckets {
            running[bucket + 1] += running[bucket];
        }

        let inner = &PROBABILITIES[1..PROBABILITIES.len() - 1];
        let targets = inner.iter().map(|p| p * running[buckets] * (1.0 - ROUNDING));
        let holding = |target: f64| running.partition_point(|&sum| sum < target) - 1;
        let mut wanted = vec![false; buckets];
        targets.clone().for_each(|target| wanted[holding(target)] = true);
        let rows = values.iter().copied().zip(weights.iter().copied());
        let mut rows: Vec<_> = rows.filter(|&(x, w)| wanted[bucket_of(x)] && w > 0.0).collect();
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));

        let mut table = vec![extremes.0];
        let mut targets = targets.peekable();
        for rows in rows.chunk_by(|a, b| bucket_of(a.0) == bucket_of(b.0)) {
            let bucket = bucket_of(rows[0].0);
            let mut sum = running[bucket];
            for (index, &(x, w)) in rows.iter().enumerate() {
                sum = if index + 1 == rows.len() { running[bucket + 1] } else { sum + w };
                while targets.next_if(|&target| target <= sum).is_some() {
                    table.push(x);
                }
            }
        }
        table.resize(PROBABILITIES.len(), extremes.1);
        Self(table)
    }

    /// The table of a quantile function, made ascending where rounding would spoil that.
    pub fn from_function(quantile: impl Fn(f64) -> f64) -> Self {
        let running_maximum = |most: &mut f64, &p: &f64| {
            *most = most.max(quantile(p));
            Some(*most)
        };
        Self(PROBABILITIES.iter().scan(f64::NEG_INFINITY, running_maximum).collect())
    }

    /// Q(p), interpolated between the tabulated probabilities.
    pub fn at(&self, p: f64) -> f64 {
        let above = PROBABILITIES.partition_point(|&knot| knot < p - 1e-14).min(self.0.len() - 1);
        if above == 0 || PROBABILITIES[above] <= p + 1e-14 {
            return self.0[above];
        }
        let share = (PROBABILITIES[above] - p) / (PROBABILITIES[above] - PROBABILITIES[above - 1]);
        self.0[above] - share * (self.0[above] - self.0[above - 1])
    }

    /// The share of the weight at or below `x`: the inverse of [`Self::at`].
    pub fn share_up_to(&self, x: f64) -> f64 {
        match self.0.partition_point(|&value| value <= x) {
            0 => 0.0,
            above if above == self.0.len() => 1.0,
            above => {
                let share = (x - self.0[above - 1]) / (self.0[above] - self.0[above - 1]);
                PROBABILITIES[above - 1] + share * (PROBABILITIES[above] - PROBABILITIES[above - 1])
            }
        }
    }
}
