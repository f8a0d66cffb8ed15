//! Whether the rows of one run are rows of another: thinned, resampled, rounded or with fewer columns.

use crate::chain::{Chain, Run};
use crate::numeric::Moments;

/// So many rows are looked for, and so many of them must be distinct.
const PROBES: usize = 32;
const LEAST_DISTINCT: usize = 16;
/// Values further apart than this many σ differ, however few digits they were printed with.
const COARSEST: f64 = 0.01;
/// Rows moved by this many σ must not be found, or the other run is so dense that any row would be.
const MOVED: f64 = 0.05;
/// Scores, and the logarithms of weights, agree to within this beyond single precision.
const SAME_SCORE: f64 = 2e-3;
const SINGLE_PRECISION: f64 = f32::EPSILON as f64;

type Row<'a> = (&'a Chain, usize);

pub fn has_score(run: &Run) -> bool {
    run.chains[0].ln_post.is_some() || run.chains[0].ln_like.is_some()
}

fn has_prior(run: &Run) -> bool {
    has_score(run)
        && run.info.parameters.iter().all(|own| own.prior != Some(crate::chain::Prior::Missing))
}

fn is_weighted(run: &Run) -> bool {
    run.chains
        .iter()
        .flat_map(|chain| &chain.weight)
        .any(|&weight| weight != run.chains[0].weight[0])
}

fn rows(run: &Run) -> impl Iterator<Item = Row<'_>> {
    run.chains.iter().flat_map(|chain| (0..chain.rows()).map(move |row| (chain, row)))
}

/// Whether `other` has the rows of `own`, and more besides. Two that hold as much as each other may
/// be rivals that differ in their ranges.
pub fn is_lesser_copy(own: &Run, other: &Run) -> bool {
    let worth = |run: &Run| {
        let length = if has_score(run) { 0 } else { rows(run).count() };
        (has_score(run), run.info.reported.is_some(), has_prior(run), is_weighted(run), length)
    };
    // With no score in either, a further column is the only sign of another model.
    let is_comparable =
        has_score(other) || own.info.parameters.len() == other.info.parameters.len();
    worth(own) < worth(other) && is_comparable && has_values_of(own, other)
}

/// Whether rows from all through `own` are in `other`, with the same scores and weights.
pub fn has_values_of(own: &Run, other: &Run) -> bool {
    let step = (rows(own).count() / PROBES).max(1);
    let mut probes: Vec<Row> = rows(own).step_by(step).take(PROBES).collect();
    probes.dedup_by(|a, b| a.0.columns[0][a.1] == b.0.columns[0][b.1]);
    if probes.len() < LEAST_DISTINCT {
        return false;
    }
    let spread = |index: usize| {
        let values: Vec<f64> =
            probes.iter().map(|(chain, row)| chain.columns[index][*row]).collect();
        Moments::of(&values, &vec![1.0; values.len()]).sd
    };
    let spreads: Vec<f64> = (0..own.info.parameters.len()).map(spread).collect();
    let has_point = |(chain, row): Row, (theirs, place): Row, shift: f64| {
        let mut columns =
            chain.columns.iter().zip(&spreads).filter(|(_, sd)| **sd > 0.0).peekable();
        columns.peek().is_some()
            && columns.all(|(column, sd)| {
                theirs
                    .columns
                    .iter()
                    .any(|values| is_same(column[row], values[place], shift * sd, *sd))
            })
    };
    let (is_weighted, has_prior) = (is_weighted(own), has_prior(own));
    let mut scale = None;
    let is_found = |&probe: &Row| {
        let is_match =
            |row: &Row| has_point(probe, *row, 0.0) && has_scores(probe, *row, has_prior);
        rows(other).find(is_match).is_some_and(|(theirs, place)| {
            let ln_ratio = libm::log(probe.0.weight[probe.1] / theirs.weight[place]);
            !is_weighted
                || !ln_ratio.is_finite()
                || (ln_ratio - *scale.get_or_insert(ln_ratio)).abs() < SAME_SCORE
        })
    };
    let by_chance = |&&probe: &&Row| rows(other).any(|row| has_point(probe, row, MOVED));
    probes.iter().all(is_found) && 2 * probes.iter().filter(by_chance).count() < probes.len()
}

/// Whether `own + shift` and `theirs` could be one number, printed twice.
fn is_same(own: f64, theirs: f64, shift: f64, sd: f64) -> bool {
    let distance = (own + shift - theirs).abs();
    distance <= COARSEST * sd && distance <= rounding(own).max(rounding(theirs))
}

/// How far a number may have been moved by rounding it to the digits that it has.
fn rounding(value: f64) -> f64 {
    let text = format!("{value:e}");
    let (digits, exponent) = text.split_once('e').unwrap_or_default();
    let digits = digits.bytes().filter(u8::is_ascii_digit).count() as f64;
    let last_place = libm::exp10(exponent.parse().unwrap_or(0.0) + 1.0 - digits);
    last_place / 2.0 + SINGLE_PRECISION * value.abs()
}

/// A score with no prior in it may be either of the other's, since its meaning is often a guess.
fn has_scores((own, row): Row, (theirs, place): Row, has_prior: bool) -> bool {
    let Some(score) = own.ln_post.as_ref().map(|scores| scores[row]) else { return true };
    let mut candidates = theirs.ln_post.iter().chain(theirs.ln_like.iter().filter(|_| !has_prior));
    !score.is_finite()
        || candidates.any(|scores| {
            (scores[place] - score).abs() <= SAME_SCORE + SINGLE_PRECISION * score.abs()
        })
}
