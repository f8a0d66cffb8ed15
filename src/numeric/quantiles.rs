//! Weighted quantiles, by selection.

/// The values below which given shares of the weight lie. NaN if there are no values.
pub(crate) fn quantiles<const N: usize>(values: &[f64], weights: &[f64], at: [f64; N]) -> [f64; N] {
    // Slightly over the total, so that equal weights never land exactly on a round share.
    let total = weights.iter().sum::<f64>() * (1.0 + 1e-9);
    at.map(|share| first_beyond(values, weights, share * total))
}

/// The weighted median of the finite values, or 0 if none of them has weight.
pub(crate) fn finite_median(values: &[f64], weights: &[f64]) -> f64 {
    let counted = values.iter().zip(weights).filter(|(x, w)| x.is_finite() && **w > 0.0);
    let (values, weights): (Vec<f64>, Vec<f64>) = counted.unzip();
    if values.is_empty() { 0.0 } else { quantiles(&values, &weights, [0.5])[0] }
}

/// The least value at which the running weight exceeds `wanted`, failing that the greatest.
fn first_beyond(values: &[f64], weights: &[f64], mut wanted: f64) -> f64 {
    let mut rows: Vec<(f64, f64)> = values.iter().copied().zip(weights.iter().copied()).collect();
    let (mut random, mut found) = (super::Random::new(0), f64::NAN);
    while !rows.is_empty() {
        let pivot = rows[random.below(rows.len())].0;
        let (mut below, mut equal) = (0.0, 0.0);
        for (x, weight) in &rows {
            let order = x.total_cmp(&pivot);
            below += weight * f64::from(order.is_lt());
            equal += weight * f64::from(order.is_eq());
        }
        found = pivot;
        let side = if below > wanted {
            std::cmp::Ordering::Less
        } else if below + equal > wanted {
            break;
        } else {
            wanted -= below + equal;
            std::cmp::Ordering::Greater
        };
        // Every row is written and only some are counted, as a branch here could not be predicted.
        let mut kept = 0;
        for row in 0..rows.len() {
            rows[kept] = rows[row];
            kept += usize::from(rows[kept].0.total_cmp(&pivot) == side);
        }
        rows.truncate(kept);
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_weight_counts_as_so_many_rows() {
        let (values, weights) = ([5.0, 1.0, 9.0, 3.0, 3.0, 7.0], [2.0, 1.0, 1.0, 3.0, 3.0, 0.0]);
        let found = quantiles(&values, &weights, [0.0, 0.1, 0.69, 0.7, 0.9, 1.0]);
        assert_eq!(found, [1.0, 3.0, 3.0, 5.0, 9.0, 9.0]);
        assert!(quantiles(&[], &[], [0.5])[0].is_nan());
        assert_eq!(finite_median(&[f64::NAN, 2.0, 8.0], &[9.0, 1.0, 3.0]), 8.0);
    }
}
