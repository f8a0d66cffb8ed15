//! Modes that are relabellings of each other, as in a mixture whose components can be exchanged.
//!
//! With k such components there are k! equal modes, and ln Z is too low by the log of the share
//! that the chains missed.

use super::discrete::Columns;
use crate::evidence::{Concern, rows};
use crate::numeric::{Moments, effective_count, sort};
use crate::prose::first_few;

/// The rows that modes are sought in.
const ROWS: usize = 3000;
/// Modes are divided at a gap that is this many times the mean spacing of so many distinct values
/// on either side. By chance about one gap in a million is.
const GAP_FACTOR: f64 = 25.0;
const NEIGHBOURS: usize = 8;
/// With many rows those lie in the sparse tails, so this share of the values is tried too.
const NEIGHBOURS_SHARE: f64 = 0.03;
/// Bounds the time. Five components have 120 modes.
const MOST_MODES: usize = 150;
/// Two means agree within this many σ of the mode, plus so many standard errors.
const SAME_SIGMAS: f64 = 0.3;
const SAME_ERRORS: f64 = 5.0;
/// Two widths agree within this factor.
const SAME_WIDTH: f64 = 2.0;
/// A column that nothing else shows to be exchangeable must have the others' width within this factor.
const ALIKE_WIDTH: f64 = 1.3;
/// The relabellings must hold this share of the weight. Some of many modes match by chance.
const LEAST_SHARE: f64 = 0.7;
/// A column has moved if its mean changes by this many σ.
const MOVED_SIGMAS: f64 = 5.0;

/// The moments of each column in one mode.
struct Mode {
    moments: Vec<Moments>,
    share: f64,
    /// Kish's effective number of its rows.
    rows: f64,
}

/// A concern if the modes look like relabellings, and either some are missing or the run
/// `has_concerns` that this would explain.
pub(super) fn concern(columns: &Columns, has_concerns: bool) -> Option<Concern> {
    let modes = modes(columns);
    let main = modes.iter().max_by(|a, b| a.rows.total_cmp(&b.rows))?;
    let mut labels: Vec<usize> = (0..main.moments.len()).collect();
    let (mut seen, mut share) = (1, main.share);
    for (mode, moves) in modes.iter().filter_map(|mode| Some((mode, exchanges(main, mode)?))) {
        (seen, share) = (seen + 1, share + mode.share);
        for (i, j) in moves {
            let (from, to) = (labels[i], labels[j]);
            labels.iter_mut().filter(|label| **label == from).for_each(|label| *label = to);
        }
    }
    let members =
        |label: &usize| (0..labels.len()).filter(|&k| labels[k] == *label).collect::<Vec<_>>();
    let mut sets: Vec<Vec<usize>> = (0..labels.len()).map(|label| members(&label)).collect();
    sets.retain(|set| set.len() > 1 && share > LEAST_SHARE);
    let with_alike = |set: &Vec<usize>| -> Vec<usize> {
        let is_alike = |&k: &usize| set.contains(&k) || are_alike(columns, main, &sets, set, k);
        (0..labels.len()).filter(is_alike).collect()
    };
    let exchanged = sets.iter().map(with_alike).max_by_key(Vec::len)?;
    let names: Vec<String> = exchanged.iter().map(|&k| columns.name(k).to_owned()).collect();
    let possible: f64 = (1..=names.len()).map(|k| k as f64).product();
    let finding = match f64::from(seen) < possible {
        true => format!(
            "The chains visit {seen} of the {possible} orderings, so ln Z is too low by up to {:.2} \
             if the prior allows them all.",
            libm::log(possible / f64::from(seen))
        ),
        false if has_concerns => "The chains seldom cross between them.".to_owned(),
        false => return None,
    };
    let message = format!(
        "The modes look like relabellings of each other, with {} exchanged. {finding} Sample again \
         with these parameters kept in ascending order and the prior multiplied by {possible}.",
        first_few(&names)
    );
    Some(Concern::new("relabelled-modes", message))
}

/// Whether column `k` may be exchangeable with those of one of the `sets`, though no chain exchanged
/// it. It must lie apart from them all, have their name but for a number, and have their prior range.
/// Where neither names nor ranges tell columns apart, each set must have such a column of its own width.
fn are_alike(columns: &Columns, main: &Mode, sets: &[Vec<usize>], set: &[usize], k: usize) -> bool {
    let bounds = |k: usize| columns.samples.parameters[columns.sampled[k]].bounds;
    let stem = |k: usize| columns.name(k).replace(|c: char| c.is_ascii_digit(), "");
    let is_free = |k: usize| sets.iter().all(|set| !set.contains(&k));
    let is_as_wide = |k: usize, set: &[usize]| {
        let ratio = |&j: &usize| main.moments[k].sd / main.moments[j].sd;
        set.iter().map(ratio).any(|ratio| ratio.max(1.0 / ratio) < ALIKE_WIDTH)
    };
    let (first, all) = (set[0], 0..main.moments.len());
    let is_kin = match bounds(first).width() {
        Some(_) => bounds(k) == bounds(first),
        None if all.clone().any(|j| stem(j) != stem(first)) => true,
        None => {
            is_as_wide(k, set)
                && all.clone().filter(|&j| is_free(j)).count() >= sets.len()
                && sets.iter().all(|set| all.clone().any(|j| is_free(j) && is_as_wide(j, set)))
        }
    };
    is_kin
        && is_free(k)
        && stem(k) == stem(first)
        && set.iter().all(|&j| has_moved(main.moments[k], main.moments[j]))
}

fn has_moved(a: Moments, b: Moments) -> bool {
    (a.mean - b.mean).abs() > MOVED_SIGMAS * a.sd.min(b.sd)
}

/// If `other` has the values of `main` in another order, each column that has moved and its source.
fn exchanges(main: &Mode, other: &Mode) -> Option<Vec<(usize, usize)>> {
    let allowed = SAME_SIGMAS + SAME_ERRORS * (1.0 / main.rows + 1.0 / other.rows).sqrt();
    let distance = |i: usize, j: usize| {
        let (a, b) = (other.moments[i], main.moments[j]);
        let (narrow, wide) = (a.sd.min(b.sd), a.sd.max(b.sd));
        if wide < SAME_WIDTH * narrow { (a.mean - b.mean).abs() / wide } else { f64::INFINITY }
    };
    let moved: Vec<usize> =
        (0..main.moments.len()).filter(|&k| has_moved(main.moments[k], other.moments[k])).collect();
    let mut unused = moved.clone();
    let source = |&i: &usize| {
        let nearest = (0..unused.len())
            .min_by(|&a, &b| distance(i, unused[a]).total_cmp(&distance(i, unused[b])))?;
        (distance(i, unused[nearest]) < allowed).then(|| (i, unused.remove(nearest)))
    };
    // A column whose values are close to each other may be the partner of one that has moved.
    let found: Vec<_> = moved.iter().filter_map(source).collect();
    (found.len() >= 2 && 2 * found.len() > moved.len()).then_some(found)
}

/// The modes that gaps along single parameters divide.
fn modes(columns: &Columns) -> Vec<Mode> {
    let samples = columns.samples;
    let (few, shares) = rows::thin(&(0..samples.rows()).collect::<Vec<_>>(), &samples.weight, ROWS);
    let values = rows::gather(samples, &columns.sampled, &few);
    let continuous = || values.iter().enumerate().filter(|(k, _)| columns.is_continuous(*k));
    let (mut open, mut modes) = (vec![(0..few.len()).collect::<Vec<_>>()], Vec::new());
    while let Some(rows) = open.pop().filter(|_| modes.len() < MOST_MODES) {
        let own = |column: &[f64]| rows.iter().map(|&row| column[row]).collect::<Vec<_>>();
        let gaps = continuous().filter_map(|(_, column)| Some((widest_gap(&own(column))?, column)));
        match gaps.max_by(|a, b| a.0.0.total_cmp(&b.0.0)) {
            Some(((_, edge), column)) => {
                let (lower, upper) = rows.iter().partition(|&&row| column[row] <= edge);
                open.extend([lower, upper]);
            }
            None => {
                let weights = own(&shares);
                let moments =
                    values.iter().map(|column| Moments::of(&own(column), &weights)).collect();
                modes.push(Mode {
                    moments,
                    share: weights.iter().sum(),
                    rows: effective_count(&weights),
                });
            }
        }
    }
    modes
}

/// The largest ratio of a gap to the spacing around it, and that gap's lower end, if it divides modes.
fn widest_gap(values: &[f64]) -> Option<(f64, f64)> {
    let mut sorted = values.to_vec();
    sort(&mut sorted);
    sorted.dedup();
    let ratio = |around: &[f64]| {
        let neighbours = around.len() / 2 - 1;
        let gap = around[neighbours + 1] - around[neighbours];
        let spacing = (around[around.len() - 1] - around[0] - gap) / (2 * neighbours) as f64;
        (gap / spacing, around[neighbours])
    };
    let counts = [NEIGHBOURS, NEIGHBOURS.max((NEIGHBOURS_SHARE * sorted.len() as f64) as usize)];
    let windows = counts.into_iter().flat_map(|neighbours| sorted.windows(2 * neighbours + 2));
    let widest = windows.map(ratio).max_by(|a, b| a.0.total_cmp(&b.0));
    widest.filter(|(ratio, _)| *ratio > GAP_FACTOR)
}
