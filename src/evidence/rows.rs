//! Reading the joined rows of a run a few at a time, so that no copy of the whole is made.

use crate::chain::Samples;

/// The values of `parameters` on the joined `rows`, a column each.
pub(super) fn gather(samples: &Samples, parameters: &[usize], rows: &[usize]) -> Vec<Vec<f64>> {
    let mut columns: Vec<Vec<f64>> =
        parameters.iter().map(|_| Vec::with_capacity(rows.len())).collect();
    let mut rest = rows;
    while let Some(first) = rest.first() {
        let span = samples.span_of(*first);
        let (here, later) =
            rest.split_at(rest.iter().take_while(|row| span.rows.contains(row)).count());
        for (column, &parameter) in columns.iter_mut().zip(parameters) {
            let values = &samples.run.chains[span.chain].columns[parameter];
            column.extend(here.iter().map(|&row| values[samples.source_rows[row] as usize]));
        }
        rest = later;
    }
    columns
}

/// At most `count` of `rows`, with new weights that sum to 1 and stand for them all.
///
/// This is systematic resampling: a row heavier than the stride is always taken, once.
pub(super) fn thin(rows: &[usize], weight: &[f64], count: usize) -> (Vec<usize>, Vec<f64>) {
    let total: f64 = rows.iter().map(|&row| weight[row]).sum();
    if rows.len() <= count {
        return (rows.to_vec(), rows.iter().map(|&row| weight[row] / total).collect());
    }
    // An irrational start keeps sums of whole-number weights off the strides' ends.
    let mut passed = std::f64::consts::FRAC_1_SQRT_2;
    let (mut taken, mut shares) = (Vec::new(), Vec::new());
    let per_weight = count as f64 / total;
    for &row in rows {
        passed += weight[row] * per_weight;
        if passed >= 1.0 {
            let strides = f64::from(passed as u32);
            taken.push(row);
            shares.push(strides / count as f64);
            passed -= strides;
        }
    }
    (taken, shares)
}

/// A joined row as the user would find it, such as "row 12 of run.1.txt".
pub(super) fn row_name(samples: &Samples, row: usize) -> String {
    let span = samples.span_of(row);
    format!("row {} of {}", samples.source_rows[row] + 1, samples.chain_name(span))
}
