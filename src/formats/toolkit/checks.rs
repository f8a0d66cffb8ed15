//! Checks on a run that do not depend on its format.

use crate::chain::{
    Bounds, Caveat, CaveatKind, Chain, Diagnostic, FixedParameter, Prior, Run, RunInfo,
};
use std::collections::BTreeSet;

/// Values printed to four digits can round across a bound by this share of its size.
const ROUNDING: f64 = 1e-3;

/// Numbers a repeated name, and drops fixed values of parameters that have a column.
pub fn make_names_unique(info: &mut RunInfo) {
    let mut seen = BTreeSet::new();
    for (index, parameter) in info.parameters.iter_mut().enumerate() {
        let name = parameter.name.clone();
        while !seen.insert(parameter.name.clone()) {
            parameter.name = format!("{}_{}", parameter.name, index + 1);
        }
        if name != parameter.name && info.diagnostics.len() < 100 {
            let message =
                format!("Two columns are called {name}. The later is now {}.", parameter.name);
            info.diagnostics.push(Diagnostic::warning("name-repeated", message));
        }
    }
    info.fixed.retain(|fixed| fixed.value.is_finite() && seen.insert(fixed.parameter.name.clone()));
}

/// Drops each bound that the samples cross. For a sampled parameter, that means that the file of
/// settings does not describe these chains.
pub fn compare_with_bounds(run: &mut Run) {
    for (index, parameter) in run.info.parameters.iter_mut().enumerate() {
        let Bounds { lower, upper } = parameter.bounds;
        if lower.is_none() && upper.is_none() {
            continue;
        }
        // A bound of zero has no size, and a value computed from others can miss it slightly.
        let slack = |bound: f64| {
            ROUNDING * bound.abs().max(ROUNDING * parameter.bounds.width().unwrap_or(0.0))
        };
        let floor = lower.map_or(f64::NEG_INFINITY, |bound| bound - slack(bound));
        let ceiling = upper.map_or(f64::INFINITY, |bound| bound + slack(bound));
        let is_outside = |x: f64| (x < floor) | (x > ceiling);
        let stray = run.chains.iter().find_map(|chain| {
            let column = chain.columns[index].as_slice()?;
            column.iter().fold(false, |any, &x| any | is_outside(x)).then_some(())?;
            let mut rows = column.iter().zip(&chain.weight);
            Some((*rows.find(|(x, weight)| **weight > 0.0 && is_outside(**x))?.0, &chain.file))
        });
        let Some((value, file)) = stray else { continue };
        parameter.bounds = Bounds::default();
        if let Some(prior) = &mut parameter.prior {
            if *prior == Prior::Flat {
                *prior = Prior::Other("stated as flat, but the samples leave its range".into());
            }
            let message = format!(
                "{} reaches {value}, outside its stated prior range. Check that the settings \
                 beside the chains belong to them.",
                parameter.name
            );
            run.info.diagnostics.push(Diagnostic::warning("outside-prior", &message).in_file(file));
            run.info.caveats.push(Caveat { kind: CaveatKind::Unnormalised, message });
        }
    }
}

/// Turns each column that never changes into a fixed parameter, unless none changes.
pub fn fix_constant_columns(info: &mut RunInfo, chains: &mut [Chain]) {
    let constant = |index: usize| {
        let mut values = chains.iter().flat_map(|chain| &chain.columns[index]);
        let first = *values.next()?;
        (first.is_finite() && values.all(|&value| value == first)).then_some(first)
    };
    let constants: Vec<Option<f64>> = (0..info.parameters.len()).map(constant).collect();
    if !constants.contains(&None) {
        return;
    }
    for (index, value) in constants.into_iter().enumerate().rev() {
        let Some(value) = value else { continue };
        let mut parameter = info.parameters.remove(index);
        parameter.prior = None;
        info.fixed.insert(0, FixedParameter { parameter, value });
        chains.iter_mut().for_each(|chain| drop(chain.columns.remove(index)));
    }
}

/// Whether the rows are in a nested sampler's order. Its likelihood rises at nearly every row,
/// and a Markov chain's at no more than about half.
pub fn rises_like_nested_samples(chains: &[Chain]) -> bool {
    chains.iter().all(|chain| {
        let Some(scores) = chain.ln_like.as_ref().or(chain.ln_post.as_ref()) else { return false };
        let rises = scores.iter().zip(scores.iter().skip(1)).filter(|(a, b)| a < b).count();
        let is_counted = chain.weight.iter().all(|weight| weight.fract() == 0.0);
        scores.len() >= 20 && 10 * rises > scores.len() * if is_counted { 9 } else { 7 }
    })
}
