//! What every reading promises, whatever the input. The fuzz target shares this file.

use chainmix::chain::{Diagnostic, Prior, Run, RunInfo};
use std::collections::BTreeSet;

pub fn assert_sound(outcome: &Result<Run, Diagnostic>) {
    let Run { info, chains } = match outcome {
        Ok(run) => run,
        Err(refusal) => return assert!(refusal.file.is_some(), "{refusal}"),
    };
    let copy: RunInfo = serde_json::from_str(&serde_json::to_string(info).unwrap()).unwrap();
    assert_eq!(&copy, info);
    let fixed = info.fixed.iter().map(|fixed| &fixed.parameter);
    let names: BTreeSet<&String> = info.parameters.iter().chain(fixed).map(|p| &p.name).collect();
    assert_eq!(names.len(), info.parameters.len() + info.fixed.len());
    assert!(!chains.is_empty() && !info.parameters.is_empty());
    for chain in chains {
        assert!(chain.rows() > 0 && chain.weight.iter().all(|w| w.is_finite() && *w >= 0.0));
        assert_eq!(chain.columns.len(), info.parameters.len());
        for (column, parameter) in chain.columns.iter().zip(&info.parameters) {
            assert_eq!(column.len(), chain.rows());
            assert!(
                column.iter().all(|x| x.is_finite() || (x.is_nan() && !parameter.is_sampled()))
            );
            let has_width = parameter.bounds.width().is_some_and(|width| width > 0.0);
            assert!(has_width || parameter.prior != Some(Prior::Flat));
        }
        for scores in chain.ln_like.iter().chain(&chain.ln_post) {
            assert_eq!(scores.len(), chain.rows());
            assert!(scores.iter().zip(&chain.weight).all(|(q, w)| q.is_finite() || *w == 0.0));
        }
    }
}
