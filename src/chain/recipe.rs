//! What formulas make of a run's rows: further columns, and other weights.

use super::{Bounds, Chain, Diagnostic, Parameter, Run, Samples};
use crate::formula::{Ends, Program};
use serde::{Deserialize, Serialize};

/// A column that is computed from a run's own: its name, formula and bounds.
pub(crate) type DerivedColumn = (String, Program, Bounds);

/// The formulas that apply to one run.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Recipe {
    /// They follow the run's own columns.
    pub derived: Vec<DerivedColumn>,
    pub weighting: Weighting,
}

/// The ratio r of a new Lπ to the one that was sampled, before the prior is renormalised.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Weighting {
    /// The condition that the prior is cut to.
    pub kept: Program,
    /// What measurements add to ln L.
    pub ln_like: Program,
    /// Why the run cannot be weighted so, if it cannot.
    pub refusal: Option<String>,
}

impl Bounds {
    pub(crate) fn ends(self) -> Ends {
        [self.lower.unwrap_or(f64::NEG_INFINITY), self.upper.unwrap_or(f64::INFINITY)]
    }

    /// These bounds, narrowed by each of the [limits](Program::limits) that is on `quantity`.
    pub(crate) fn limited(self, quantity: &Program, limits: &[(Program, Ends)]) -> Self {
        let own = limits.iter().filter(|(limited, _)| limited == quantity);
        let [lower, upper] = own.fold(self.ends(), |[a, b], (_, [c, d])| [a.max(*c), b.min(*d)]);
        Self::new(lower, upper)
    }
}

impl Chain {
    fn evaluate(&self, program: &Program, row: usize, stack: &mut Vec<f64>) -> f64 {
        program.value(&|index| self.columns.get(index).map_or(f64::NAN, |own| own[row]), stack)
    }
}

impl Run {
    /// Puts `derived` in the place of all but the first `own` columns.
    pub(crate) fn derive(&mut self, own: usize, derived: &[DerivedColumn]) {
        self.info.parameters.truncate(own);
        self.chains.iter_mut().for_each(|chain| chain.columns.truncate(own));
        let mut stack = Vec::new();
        for (name, program, bounds) in derived {
            self.info.parameters.push(Parameter { bounds: *bounds, ..Parameter::derived(name) });
            for chain in &mut self.chains {
                let values = (0..chain.rows()).map(|row| chain.evaluate(program, row, &mut stack));
                chain.columns.push(values.collect::<Vec<_>>().into());
            }
        }
    }
}

impl Samples {
    /// A formula's value on each joined row.
    pub(crate) fn evaluate(&self, program: &Program) -> Vec<f64> {
        let (mut values, mut stack) = (Vec::with_capacity(self.rows()), Vec::new());
        for span in &self.spans {
            let (chain, rows) =
                (&self.run.chains[span.chain], &self.source_rows[span.rows.clone()]);
            values
                .extend(rows.iter().map(|&row| chain.evaluate(program, row as usize, &mut stack)));
        }
        values
    }

    /// ln r on each joined row: -∞ where it is cut, and NaN where a measured formula has no value.
    /// At least one is finite.
    pub(crate) fn ln_ratios(&self, weighting: &Weighting) -> Result<Vec<f64>, Diagnostic> {
        let Weighting { kept, ln_like, refusal } = weighting;
        if let Some(refusal) = refusal {
            return Err(Diagnostic::error("not-reweighted", refusal));
        }
        let mut ratios =
            if ln_like.is_empty() { vec![0.0; self.rows()] } else { self.evaluate(ln_like) };
        if !kept.is_empty() {
            let cut = ratios.iter_mut().zip(self.evaluate(kept)).filter(|(_, kept)| *kept != 1.0);
            cut.for_each(|(ratio, _)| *ratio = f64::NEG_INFINITY);
        }
        if ratios.iter().any(|ratio| ratio.is_finite()) {
            return Ok(ratios);
        }
        let message = match ln_like.is_empty() {
            true => "No row passes the cut. Widen it, or run the sampler with that prior.",
            false => "No row is left under the measurement. Check its formula, mean and σ.",
        };
        Err(Diagnostic::error("no-rows-left", message))
    }

    /// The rows under a weighting, whose [`Self::ln_ratios`] must be given. The scores take in the
    /// measurements, and a cut on one parameter becomes its bound.
    pub(crate) fn weighted(&self, weighting: &Weighting, ln_ratios: &[f64]) -> Self {
        let mut weighted = self.clone();
        let top = ln_ratios.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        weighted.weight.iter_mut().zip(ln_ratios).for_each(|(w, r)| *w *= libm::exp(r - top));
        for score in [&mut weighted.ln_like, &mut weighted.ln_post].into_iter().flatten() {
            score.iter_mut().zip(ln_ratios).for_each(|(score, ratio)| *score += ratio);
        }
        let limits = weighting.kept.limits();
        for (index, parameter) in weighted.parameters.iter_mut().enumerate() {
            parameter.bounds = parameter.bounds.limited(&Program::column(index), &limits);
        }
        let kept: Vec<bool> = ln_ratios.iter().map(|ratio| ratio.is_finite()).collect();
        if kept.contains(&false) {
            weighted.retain(&kept);
            weighted.count_kept_rows();
        }
        weighted.drop_negligible_rows();
        weighted
    }
}
