//! Whether a model's arrays fit together.

use super::Arrays;
use crate::chain::{Interval, Reported};
use crate::formats::limits;
use ndarray::Array1;
use std::collections::BTreeSet;

/// Scores that differ by less than this move no evidence by as much as its usual error.
const SAME_SCORE: f64 = 1e-3;
/// Scores may have been kept in 32 bits, and then agree to this share of their size.
const SINGLE_PRECISION: f64 = 1e-6;

impl Arrays {
    pub(super) fn check(&self, weights: &Array1<f64>) -> Result<(), String> {
        let (rows, columns) = self.samples.dim();
        let distinct: BTreeSet<&String> = self.names.iter().collect();
        if rows == 0 || columns == 0 {
            return Err("there are no samples".into());
        } else if self.names.len() != columns || distinct.len() != columns {
            return Err(format!("the {columns} columns need as many different names"));
        }
        let labelled = self.labels.keys().filter(|name| !self.fixed.contains_key(*name));
        let mut named = self.ranges.keys().chain(&self.derived).chain(labelled);
        if let Some(name) = named.find(|name| !distinct.contains(name)) {
            return Err(format!("there is no parameter called `{name}`"));
        }
        let scores =
            [("ln_like", &self.ln_like), ("ln_prior", &self.ln_prior), ("ln_post", &self.ln_post)];
        let scores =
            scores.into_iter().filter_map(|(name, own)| Some((name, own.as_ref()?.view())));
        let lengths = scores.clone().map(|(name, values)| (name, values.len()));
        let mut lengths = lengths
            .chain([("weights", weights.len())])
            .chain(self.chains.as_ref().map(|chains| ("chains", chains.len())));
        if let Some((name, length)) = lengths.find(|&(_, length)| length != rows) {
            return Err(format!("{name} has {length} values, and the samples have {rows} rows"));
        }
        if let Some(row) = weights.iter().position(|weight| !(weight.is_finite() && *weight >= 0.0))
        {
            return Err(format!("weights[{row}] is {}", weights[row]));
        }
        if weights.iter().all(|&weight| weight == 0.0) {
            return Err("every weight is 0".into());
        }
        let columns = self.names.iter().map(String::as_str).zip(self.samples.columns());
        for (name, values) in
            columns.filter(|(name, _)| !self.derived.contains(*name)).chain(scores)
        {
            if let Some(row) = (0..rows).find(|&row| weights[row] > 0.0 && !values[row].is_finite())
            {
                return Err(format!("{name}[{row}] is {}", values[row]));
            }
        }
        for (name, values) in self.names.iter().zip(self.samples.columns()) {
            let Some(&(lower, upper)) = self.ranges.get(name) else { continue };
            let range = Interval { lower, upper };
            let strays = |&row: &usize| {
                weights[row] > 0.0 && !values[row].is_nan() && !range.contains(values[row])
            };
            if let Some(row) = (0..rows).find(strays) {
                return Err(format!(
                    "{name}[{row}] is {}, outside {lower} to {upper}",
                    values[row]
                ));
            } else if lower == upper {
                return Err(format!("the range of {name} has no width"));
            }
        }
        self.check_sum(weights)?;
        self.check_statements()
    }

    fn check_sum(&self, weights: &Array1<f64>) -> Result<(), String> {
        let (Some(like), Some(prior), Some(post)) = (&self.ln_like, &self.ln_prior, &self.ln_post)
        else {
            return Ok(());
        };
        let differs = |&row: &usize| {
            let allowed = SAME_SCORE + SINGLE_PRECISION * post[row].abs();
            weights[row] > 0.0 && (like[row] + prior[row] - post[row]).abs() > allowed
        };
        match (0..weights.len()).find(differs) {
            Some(row) => Err(format!(
                "ln_post[{row}] is {}, and ln_like and ln_prior add up to {}",
                post[row],
                like[row] + prior[row]
            )),
            None => Ok(()),
        }
    }

    fn check_statements(&self) -> Result<(), String> {
        let is_turn = |name: &String| {
            self.ranges.get(name).is_some_and(|(lower, upper)| (upper - lower).is_finite())
        };
        let chains = self.chains.iter().flatten().collect::<BTreeSet<_>>().len();
        let is_usable = |value: f64| value.is_finite() && value >= 0.0;
        let is_evidence = |own: Reported| own.ln_z.is_finite() && own.error.is_none_or(is_usable);
        if let Some(name) = self.names.iter().find(|name| self.fixed.contains_key(*name)) {
            Err(format!("{name} has a column, so it is not fixed"))
        } else if let Some((name, value)) = self.fixed.iter().find(|(_, own)| !own.is_finite()) {
            Err(format!("{name} is fixed at {value}"))
        } else if let Some(name) = self.periodic.iter().find(|name| !is_turn(name)) {
            Err(format!("{name} is periodic, so it needs a range with two ends"))
        } else if let Some(burn_in) = self.burn_in.filter(|&own| !is_usable(own)) {
            Err(format!("the burn-in is {burn_in}"))
        } else if !self.evidence.is_none_or(is_evidence) {
            Err("ln Z must be finite, and its error finite and not negative".into())
        } else if chains > limits::CHAINS {
            Err(format!("there are {chains} chains, and {} is the most", limits::CHAINS))
        } else {
            Ok(())
        }
    }
}
