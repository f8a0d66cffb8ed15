//! Lays named arrays out as the columns of a table: which axes count samples, and which parameters.

use super::roles::{Role, is_samples, plain};
use crate::chain::{Code, Diagnostic, Reported};
use crate::formats::limits;
use crate::formats::toolkit::arrays::{Array, Arrays};
use crate::formats::toolkit::binary::count;
use crate::formats::toolkit::job::Job;
use crate::prose::first_few;

/// Along the steps, neighbours differ by less than this share of what they do along the walkers.
const NEARER: f64 = 0.7;
/// Names of single numbers, as [`plain`] gives them.
const EVIDENCES: [&str; 2] = ["lnz", "lnevidence"];
const ERRORS: [&str; 4] = ["lnzerr", "lnzerror", "lnevidenceerr", "lnevidenceerror"];

/// Columns that are views of arrays.
pub struct Arranged {
    pub names: Vec<String>,
    /// False if nothing says what any column is.
    pub has_names: bool,
    pub rows: usize,
    /// The rows go to so many walkers in turn.
    pub walkers: usize,
    arrays: Vec<Array>,
    columns: Vec<View>,
}

/// Where a column is: its array, its first value, and the strides of the samples' two axes.
#[derive(Clone, Copy)]
struct View {
    array: usize,
    start: usize,
    strides: [usize; 2],
}

impl Arranged {
    pub fn fill(&self, index: usize, row: &mut [f64]) {
        let place = [index / self.walkers, index % self.walkers];
        for (cell, view) in row.iter_mut().zip(&self.columns) {
            *cell = view.at(&self.arrays, place);
        }
    }

    pub fn of(job: &mut Job, contents: Arrays) -> Result<Self, Diagnostic> {
        let Arrays { numeric, texts, others: mut unread, records, .. } = contents;
        let (singles, arrays): (Vec<_>, Vec<_>) =
            numeric.into_iter().partition(|array| records.is_none() && array.values.len() == 1);
        take_evidence(job, &singles);
        let main = main_array(&arrays);
        let axes = records.or_else(|| sample_axes(&arrays, main)).unwrap_or_default();
        let has_names = arrays.iter().any(|array| !array.name.is_empty() || array.shape.len() > 2);
        let is_nested = arrays.iter().any(|array| Role::of(&array.name) == Role::OfNestedRun);
        // The parameters go first, since derived ones follow the sampled.
        let order = main.into_iter().chain((0..arrays.len()).filter(|&index| Some(index) != main));
        let (mut names, mut columns) = (Vec::new(), Vec::new());
        for index in order {
            let Array { name, shape, .. } = &arrays[index];
            let is_main = Some(index) == main || name.is_empty();
            let is_extra = main.is_some() && !is_main && Role::of(name) == Role::Parameter;
            let fitted = fit(shape, &axes).filter(|(within, ..)| {
                is_main || main.is_none() || count(within) == 1 && !(is_extra && is_nested)
            });
            let Some((within, stride, strides)) = fitted else {
                unread.push(name.clone());
                continue;
            };
            let width = count(within);
            if columns.len() + width > limits::COLUMNS {
                return Err(limits::exceeded(limits::COLUMNS, "columns"));
            }
            columns.extend((0..width).map(|k| View { array: index, start: k * stride, strides }));
            match is_main {
                true => names.extend(parameter_names(&texts, width, has_names)),
                false if is_extra => names.push(format!("{name}*")),
                false => names.extend((0..width).map(|k| element_name(name, within, k))),
            }
        }
        if columns.is_empty() {
            let message = "No array here holds samples. Save them with one row for each sample, \
                           or as (step, walker, parameter).";
            return Err(Diagnostic::error(Code::NotAChain.name(), message));
        } else if !unread.is_empty() {
            let text = format!("These arrays or columns are not read: {}.", first_few(&unread));
            job.explain(&text);
            job.tell(Diagnostic::note("columns-unread", text));
        }
        let mut lengths = [axes[0], axes.get(1).copied().unwrap_or(1)];
        if lengths[1] > 1 && has_walkers_first(&arrays, &columns, &names, lengths) {
            lengths.reverse();
            columns.iter_mut().for_each(|view| view.strides.reverse());
        }
        let [steps, walkers] = lengths;
        if walkers > 1 {
            job.explain(format!("The arrays hold {steps} steps of {walkers} walkers or chains."));
        }
        Ok(Self { names, has_names, rows: steps * walkers, walkers, arrays, columns })
    }
}

impl View {
    fn at(&self, arrays: &[Array], [first, second]: [usize; 2]) -> f64 {
        arrays[self.array].values[self.start + first * self.strides[0] + second * self.strides[1]]
    }
}

fn take_evidence(job: &mut Job, singles: &[Array]) {
    let find = |names: &[&str]| {
        let single = singles.iter().find(|single| names.contains(&plain(&single.name).as_str()))?;
        single.values[0].is_finite().then_some((single.name.as_str(), single.values[0]))
    };
    if let Some((name, ln_z)) = find(&EVIDENCES) {
        let error = find(&ERRORS).map(|(_, error)| error.abs());
        job.info.reported = Some(Reported { ln_z, error });
        job.explain(format!("The reported ln Z is {name}."));
    }
}

fn is_score(array: &Array) -> bool {
    matches!(Role::of(&array.name), Role::Score(_) | Role::PerhapsScore(_))
}

/// Of the arrays that are named as samples: one that a score goes with, and then the largest.
fn main_array(arrays: &[Array]) -> Option<usize> {
    let named =
        arrays.iter().enumerate().filter(|(_, own)| own.shape.len() > 1 && is_samples(&own.name));
    let has_score = |own: &Array| {
        arrays.iter().any(|other| is_score(other) && own.shape.starts_with(&other.shape))
    };
    Some(named.max_by_key(|(_, own)| (has_score(own), own.values.len()))?.0)
}

/// The lengths of the one or two axes that count the samples.
fn sample_axes(arrays: &[Array], main: Option<usize>) -> Option<Vec<usize>> {
    let shared = |array: &&Array| -> (usize, usize) {
        let alike = arrays.iter().filter(|other| other.shape[0] == array.shape[0]);
        (alike.map(|other| other.values.len()).sum(), array.values.len())
    };
    let anchor = main.map(|index| &arrays[index]).or_else(|| arrays.iter().max_by_key(shared))?;
    let has_list = |length: usize| arrays.iter().any(|array| array.shape == [length]);
    let (first, second) = match anchor.shape[..] {
        [first, second] => (first, second),
        [first, second, _] if !has_list(first) => return Some(vec![first, second]),
        // ptemcee's temperatures make a fourth axis, and only the user knows which is the coldest.
        [_, _, _, _, ..] if main.is_some() || arrays.len() == 1 => return None,
        _ => return Some(vec![anchor.shape[0]]),
    };
    let is_alike = |array: &Array| array.shape.starts_with(&anchor.shape);
    // One array for each variable, as (chain, draw).
    let are_chains = arrays.iter().filter(|array| is_alike(array)).count() > 1
        && !has_list(first)
        && (arrays.iter().any(|own| own.shape == anchor.shape && is_score(own))
            || main.is_none() && first < second);
    Some(match are_chains {
        true => vec![first, second],
        false if first < second && !has_list(first) => vec![second],
        false => vec![first],
    })
}

/// If an array has these axes: its shape for one sample, the stride within that, and their strides.
fn fit<'a>(shape: &'a [usize], axes: &[usize]) -> Option<(&'a [usize], usize, [usize; 2])> {
    match (axes, shape) {
        (&[rows], [first, within @ ..]) if *first == rows => Some((within, 1, [count(within), 0])),
        (&[rows], [_, last]) if *last == rows => Some((&shape[..1], rows, [1, 0])),
        (&[a, b], [first, second, within @ ..]) if [*first, *second] == [a, b] => {
            Some((within, 1, [b * count(within), count(within)]))
        }
        (&[a, b], &[first, second]) if [first, second] == [b, a] => Some((&[], 1, [1, a])),
        (&[a, b], &[flat]) if a.checked_mul(b) == Some(flat) => Some((&[], 1, [b, 1])),
        _ => None,
    }
}

/// Whether the second axis is the steps: the one along which values stay near, else the longer.
fn has_walkers_first(
    arrays: &[Array],
    columns: &[View],
    names: &[String],
    [first, second]: [usize; 2],
) -> bool {
    let parameter = names.iter().position(|name| Role::of(name) == Role::Parameter);
    let at = |place| columns[parameter.unwrap_or(0)].at(arrays, place);
    let mut changes = [0.0; 2];
    for i in 1..first {
        for j in 1..second {
            changes[0] += (at([i, j]) - at([i - 1, j])).abs();
            changes[1] += (at([i, j]) - at([i, j - 1])).abs();
        }
    }
    if changes[0] < NEARER * changes[1] {
        return false;
    }
    changes[1] < NEARER * changes[0] || first < second
}

/// Names from a list of the right length, and otherwise numbers.
fn parameter_names(texts: &[(String, Vec<String>)], width: usize, has_names: bool) -> Vec<String> {
    let fitting = texts.iter().filter(|(_, list)| list.len() == width);
    let is_tex = |list: &[String]| list.iter().any(|name| name.contains(['$', '\\']));
    match fitting.min_by_key(|(own, list)| (is_tex(list), !own.contains("name"))) {
        Some((_, list)) => list.iter().map(|name| name.replace('$', "")).collect(),
        None if has_names => (1..=width).map(|number| format!("p{number}")).collect(),
        None => (1..=width).map(|number| format!("col{number}")).collect(),
    }
}

/// `theta[2]` or `cov[0][1]`, counted from 0.
fn element_name(name: &str, shape: &[usize], index: usize) -> String {
    let (mut rest, mut subscripts) = (index, String::new());
    for length in shape.iter().rev().filter(|_| count(shape) > 1) {
        subscripts = format!("[{}]{subscripts}", rest % length);
        rest /= length;
    }
    format!("{name}{subscripts}")
}
