//! The rows of a run that count, joined and cooled.

use super::ranges::PriorChange;
use super::selection::rows_burnt;
use super::{Chain, Code, Diagnostic, Parameter, Run, Selection};
use crate::numeric::effective_count;
use ndarray::Array1;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::Arc;

/// Rows lighter than this share of the heaviest change no sum, and are left out.
const NEGLIGIBLE_WEIGHT: f64 = 1e-30;
/// A range may leave out this share of the weight and still be the sampler's own, rounded.
const STRAY_SHARE: f64 = 1e-3;

/// One chain's stretch of the joined rows. It is never empty.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Span {
    /// The chain's index in [`Run::chains`].
    pub chain: usize,
    /// Its rows among the joined ones.
    pub rows: Range<usize>,
}

/// How many rows a file has, and how many of them count.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileRows {
    /// The file's name.
    pub name: String,
    /// The rows read.
    pub rows: usize,
    /// The rows left by the burn-in, the file's switch and the prior ranges.
    pub rows_kept: usize,
}

/// A run under a [`Selection`]: at least one row, each with a positive weight.
///
/// Weights and scores are joined over the chains. Parameter columns stay in the run and are
/// gathered on demand, so this costs little memory.
#[derive(Debug, Clone)]
pub struct Samples {
    /// The run that the rows come from.
    pub run: Arc<Run>,
    /// The run's parameters, with the selection's prior ranges applied.
    pub parameters: Vec<Parameter>,
    /// Where each chain lies.
    pub spans: Vec<Span>,
    /// Each joined row's index in its own chain.
    pub source_rows: Vec<u32>,
    /// Untempered weights, on the files' scale.
    pub weight: Vec<f64>,
    /// ln L.
    pub ln_like: Option<Vec<f64>>,
    /// ln L + ln π, under the selection's prior ranges.
    pub ln_post: Option<Vec<f64>>,
    /// What changing flat priors adds to an evidence found under the files' own priors. `None` if
    /// a range cuts into a prior that the files do not state, so that its new normalisation is unknown.
    pub ln_z_shift: Option<f64>,
    /// Row counts for each file.
    pub files: Vec<FileRows>,
    /// What was done to the rows that the user should know.
    pub diagnostics: Vec<Diagnostic>,
}

impl Samples {
    /// Cuts the burn-in from each chain, joins the chains, cools them and applies prior ranges.
    ///
    /// # Errors
    /// When no row with weight is left, or a range cannot be applied.
    pub fn new(run: Arc<Run>, selection: &Selection) -> Result<Self, Diagnostic> {
        let mut samples = Self::after_burn_in(run, selection);
        samples.require_weight()?;
        samples.cool();
        if !selection.ranges.is_empty() {
            samples.apply_ranges(selection)?;
        }
        samples.count_kept_rows();
        samples.drop_negligible_rows();
        Ok(samples)
    }

    /// The number of joined rows.
    pub fn rows(&self) -> usize {
        self.weight.len()
    }

    /// The joined values of one parameter, by its index in [`Self::parameters`].
    pub fn column(&self, parameter: usize) -> Vec<f64> {
        self.gather(|chain| &chain.columns[parameter])
    }

    /// ln L + ln π, failing that ln L.
    pub fn score(&self) -> Option<&[f64]> {
        self.ln_post.as_deref().or(self.ln_like.as_deref())
    }

    /// The chain that holds a joined row.
    pub fn span_of(&self, row: usize) -> &Span {
        &self.spans[self.spans.partition_point(|span| span.rows.end <= row)]
    }

    /// The indices of the sampled parameters.
    pub fn sampled(&self) -> Vec<usize> {
        (0..self.parameters.len()).filter(|&i| self.parameters[i].is_sampled()).collect()
    }

    /// A chain's name for the user: its file, and its walker if the file holds several.
    pub fn chain_name(&self, span: &Span) -> String {
        let file = &self.run.chains[span.chain].file;
        let in_file = |chains: &[Chain]| chains.iter().filter(|chain| &chain.file == file).count();
        match in_file(&self.run.chains) {
            1 => file.clone(),
            _ => format!("walker {} of {file}", in_file(&self.run.chains[..=span.chain])),
        }
    }

    /// Only the joined rows marked in `keep`, or `None` if that leaves nothing.
    pub fn subset(&self, keep: &[bool]) -> Option<Self> {
        let mut subset = self.clone();
        subset.retain(keep);
        (subset.rows() > 0).then_some(subset)
    }

    fn after_burn_in(run: Arc<Run>, selection: &Selection) -> Self {
        let burn_in = selection.burn_in_for(&run.info);
        let mut samples = Self {
            run: Arc::clone(&run),
            parameters: run.info.parameters.clone(),
            spans: Vec::new(),
            source_rows: Vec::new(),
            weight: Vec::new(),
            ln_like: None,
            ln_post: None,
            ln_z_shift: Some(0.0),
            files: Vec::new(),
            diagnostics: Vec::new(),
        };
        for (index, chain) in run.chains.iter().enumerate() {
            let first = rows_burnt(burn_in, chain.rows());
            if selection.files_off.contains(&chain.file) || first == chain.rows() {
                continue;
            }
            let mut earlier = samples.spans.iter().map(|span| &run.chains[span.chain]);
            if let Some(original) = earlier.find(|other| is_copy(chain, other)) {
                let message =
                    format!("This is a copy of {}, so it is counted once.", original.file);
                samples
                    .diagnostics
                    .push(Diagnostic::note("chain-repeated", message).in_file(&chain.file));
                continue;
            }
            let start = samples.source_rows.len();
            samples.source_rows.extend(first as u32..chain.rows() as u32);
            samples.spans.push(Span { chain: index, rows: start..samples.source_rows.len() });
        }
        samples.diagnostics.dedup();
        samples.weight = samples.gather(|chain| &chain.weight);
        samples.ln_like = samples.gather_score(|chain| chain.ln_like.as_ref());
        samples.ln_post = samples.gather_score(|chain| chain.ln_post.as_ref());
        samples
    }

    fn gather(&self, pick: impl Fn(&Chain) -> &Array1<f64>) -> Vec<f64> {
        let mut joined = Vec::with_capacity(self.source_rows.len());
        for span in &self.spans {
            let values = pick(&self.run.chains[span.chain]);
            joined.extend(
                self.source_rows[span.rows.clone()].iter().map(|&row| values[row as usize]),
            );
        }
        joined
    }

    fn gather_score(&self, pick: fn(&Chain) -> Option<&Array1<f64>>) -> Option<Vec<f64>> {
        let everywhere = self.run.chains.iter().all(|chain| pick(chain).is_some());
        everywhere.then(|| self.gather(|chain| pick(chain).unwrap_or(&chain.weight)))
    }

    fn require_weight(&self) -> Result<(), Diagnostic> {
        if self.weight.iter().any(|&w| w > 0.0) {
            return Ok(());
        }
        let message =
            "No rows are left. Lower the burn-in, switch a file on or widen the prior ranges.";
        Err(Diagnostic::error("no-rows-left", message))
    }

    /// Multiplies each weight by (Lπ)^(1 - 1/T), with one offset for all the chains.
    fn cool(&mut self) {
        let (Some(temperature), Some(ln_post)) = (self.run.info.temperature, &self.ln_post) else {
            return;
        };
        let before = effective_count(&self.weight);
        let power = 1.0 - 1.0 / temperature;
        let with_weight = ln_post.iter().zip(&self.weight).filter(|(_, w)| **w > 0.0);
        let top = with_weight.map(|(q, _)| power * q).fold(f64::NEG_INFINITY, f64::max);
        for (weight, q) in self.weight.iter_mut().zip(ln_post).filter(|(w, _)| **w > 0.0) {
            *weight *= libm::exp(power * q - top);
        }
        let after = effective_count(&self.weight);
        self.diagnostics.push(Diagnostic::note(
            "cooled",
            format!(
                "Sampled at temperature {temperature} and cooled to 1, which takes the effective \
                 number of rows from {before:.0} to {after:.0}."
            ),
        ));
    }

    fn apply_ranges(&mut self, selection: &Selection) -> Result<(), Diagnostic> {
        let mut inside = vec![true; self.rows()];
        let (mut ln_prior_shift, mut ln_z_shift, mut is_known) = (0.0, 0.0, true);
        let total: f64 = self.weight.iter().sum();
        for (name, &range) in &selection.ranges {
            let Some(index) = self.parameters.iter().position(|p| &p.name == name) else {
                let message =
                    format!("A prior range is set for {name}, which this run does not have.");
                return Err(Diagnostic::error(Code::RangeRefused.name(), message));
            };
            let values = self.column(index);
            let change = PriorChange::apply(self, index, range, &values)?;
            ln_prior_shift += change.ln_prior;
            ln_z_shift += change.ln_z;
            let outside = values.iter().zip(&self.weight).filter(|(x, _)| !range.contains(**x));
            is_known &=
                change.was_stated || outside.map(|(_, w)| w).sum::<f64>() <= STRAY_SHARE * total;
            inside.iter_mut().zip(&values).for_each(|(keep, &x)| *keep &= range.contains(x));
        }
        self.retain(&inside);
        self.require_weight()?;
        let share = self.weight.iter().sum::<f64>() / total;
        self.ln_z_shift = is_known.then_some(ln_z_shift + libm::log(share));
        self.ln_post.iter_mut().flatten().for_each(|q| *q += ln_prior_shift);
        if share < 1.0 {
            let message =
                format!("The prior ranges keep {:.1}% of the posterior's weight.", 100.0 * share);
            self.diagnostics.push(Diagnostic::note("range-cuts-samples", message));
        }
        Ok(())
    }

    pub(super) fn drop_negligible_rows(&mut self) {
        let floor = NEGLIGIBLE_WEIGHT * self.weight.iter().copied().fold(0.0, f64::max);
        let heavy: Vec<bool> = self.weight.iter().map(|&w| w > floor).collect();
        self.retain(&heavy);
    }

    pub(super) fn count_kept_rows(&mut self) {
        self.files = self.run.files();
        for file in &mut self.files {
            let spans =
                self.spans.iter().filter(|span| self.run.chains[span.chain].file == file.name);
            file.rows_kept = spans.map(|span| span.rows.len()).sum();
        }
    }

    pub(super) fn retain(&mut self, keep: &[bool]) {
        let mut end = 0;
        for span in &mut self.spans {
            let start = end;
            end += keep[span.rows.clone()].iter().filter(|&&kept| kept).count();
            span.rows = start..end;
        }
        self.spans.retain(|span| !span.rows.is_empty());
        retain_marked(&mut self.source_rows, keep);
        for values in [Some(&mut self.weight), self.ln_like.as_mut(), self.ln_post.as_mut()]
            .into_iter()
            .flatten()
        {
            retain_marked(values, keep);
        }
    }
}

fn retain_marked<T>(values: &mut Vec<T>, keep: &[bool]) {
    let mut marks = keep.iter();
    values.retain(|_| marks.next() == Some(&true));
}

/// Whether two chains hold the same rows. A copy adds no information, and would fake convergence.
fn is_copy(chain: &Chain, other: &Chain) -> bool {
    let same =
        |a: &Array1<f64>, b: &Array1<f64>| a.iter().zip(b).all(|(x, y)| x.to_bits() == y.to_bits());
    chain.rows() == other.rows()
        && chain.columns.iter().zip(&other.columns).all(|(a, b)| same(a, b))
        && same(&chain.weight, &other.weight)
}
