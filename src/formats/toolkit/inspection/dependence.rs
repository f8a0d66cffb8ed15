//! Finds a sampled column that is a function of others, and so has no density of its own.
//!
//! The column is their function if a fit leaves only the rounding in the files. A fit that is
//! merely close could be a thin ridge of the posterior. But the distance from such a ridge adds
//! χ²/2 to the score, so there is none if the other columns account for the whole score.

use super::search::Search;
use super::sketch::{LEAST_ROWS, Sketch, Surface, median, spread};

/// The rows of the search, and of the fit to the score.
const SEARCH_ROWS: usize = 400;
const SCORE_ROWS: usize = 1200;
/// Up to a quarter of the rows are left out for lying this many median deviations out.
const OUTLIER: f64 = 10.0;
/// A Gaussian ridge adds 0.5 to the variance of the score, or 0.125 if the score has been halved.
const NO_RIDGE_VARIANCE: f64 = 0.08;
/// A fit to the score can take a fifth of a second, so its terms and its failures are limited.
const MOST_SCORE_TERMS: usize = 600;
const MOST_RIDGES: usize = 6;

/// A column and its arguments, by their places in the run.
pub struct Dependent {
    pub column: usize,
    pub arguments: Vec<usize>,
}

/// The dependent columns, in order. Unless `is_thorough`, only exact fits of single terms count.
pub fn find(sketch: &Sketch, is_thorough: bool) -> Vec<Dependent> {
    let search = Search::new(without_outliers(&sketch.thinned(SEARCH_ROWS)).columns);
    let mut free: Vec<usize> = (0..sketch.columns.len()).collect();
    let (mut found, mut ridges) = (Vec::new(), 0);
    let mut pending = free.clone();
    while let Some(column) = pending.pop() {
        let others: Vec<usize> = free.iter().copied().filter(|&other| other != column).collect();
        let Some((model, quality)) = search.best_model(column, &others, is_thorough) else {
            continue;
        };
        if !quality.is_exact {
            if !is_thorough || ridges == MOST_RIDGES {
                continue;
            } else if !accounts_for_score(sketch, &others) {
                ridges += 1;
                continue;
            }
        }
        // The rows cannot say which of the tied columns was computed, and people write it last.
        let mut tied = search.needed_arguments(model, quality.misfit);
        tied.push(column);
        tied.sort_unstable();
        let last = tied.pop().unwrap_or(column);
        free.retain(|&other| other != last);
        pending.extend((last != column).then_some(column));
        let arguments = tied.iter().map(|&k| sketch.parameters[k]).collect();
        found.push(Dependent { column: sketch.parameters[last], arguments });
    }
    found.sort_by_key(|own| own.column);
    found
}

/// A ratio has a few huge values, which would rule every sum of squares.
fn without_outliers(sketch: &Sketch) -> Sketch {
    let mut distances = vec![0.0_f64; sketch.rows()];
    for column in &sketch.columns {
        let (middle, unit) = (median(column.iter().copied()), spread(column));
        for (distance, x) in distances.iter_mut().zip(column).filter(|_| unit > 0.0) {
            *distance = distance.max((x - middle).abs() / unit);
        }
    }
    let mut sorted = distances.clone();
    sorted.sort_unstable_by(f64::total_cmp);
    let reach = OUTLIER.max(sorted[sorted.len() * 3 / 4]);
    sketch.select((0..sketch.rows()).filter(|&row| distances[row] <= reach))
}

fn accounts_for_score(sketch: &Sketch, others: &[usize]) -> bool {
    let few = sketch.thinned(SCORE_ROWS);
    let columns: Vec<Vec<f64>> = others.iter().map(|&k| few.columns[k].clone()).collect();
    let surface = Surface::complete(&columns, MOST_SCORE_TERMS.min(few.rows() - LEAST_ROWS));
    few.score_variance() > 2.0 * NO_RIDGE_VARIANCE
        && surface.is_some_and(|surface| surface.fit(&few.scores).variance < NO_RIDGE_VARIANCE)
}
