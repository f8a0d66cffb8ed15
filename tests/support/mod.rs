//! Helpers shared by the test programs. Each program uses only some of them.
#![allow(dead_code)]

use chainmix::chain::{Bounds, Chain, Parameter, Prior, Run, RunInfo};
use chainmix::formats::{self, Source};
use std::path::{Path, PathBuf};

/// A path in the reference material beside the checkout. Tests that need it pass without it.
pub fn shared(path: &str) -> Option<PathBuf> {
    let full = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(path);
    if !full.exists() {
        eprintln!("skipped: ../shared/{path} is not here");
    }
    full.exists().then_some(full)
}

/// Every run that a command-line argument stands for.
pub fn read_runs(path: &Path) -> Vec<Run> {
    let files = formats::gather(path).unwrap();
    let sources: Vec<&dyn Source> = files.iter().map(|file| file as &dyn Source).collect();
    let read = |plan| formats::read(plan, &sources, &Default::default(), &mut |_| {}).unwrap();
    formats::discover(&sources).plans.iter().map(read).collect()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "found {found}, expected {expected} ± {tolerance}"
    );
}

/// An MCMC run of equally weighted points, with flat priors on parameters `p0`, `p1`, ...
pub fn flat_prior_run(
    ranges: &[(f64, f64)],
    chains: &[Vec<Vec<f64>>],
    ln_like: impl Fn(&[f64]) -> f64,
) -> Run {
    let ln_prior: f64 = ranges.iter().map(|(lower, upper)| -libm::log(upper - lower)).sum();
    let parameters = ranges.iter().enumerate().map(|(i, &(lower, upper))| {
        Parameter::sampled(&format!("p{i}"), Prior::Flat, Bounds::new(lower, upper))
    });
    let chains = chains.iter().enumerate().map(|(k, points)| Chain {
        file: format!("run.{}.txt", k + 1),
        columns: (0..ranges.len()).map(|i| points.iter().map(|point| point[i]).collect()).collect(),
        weight: points.iter().map(|_| 1.0).collect(),
        ln_like: Some(points.iter().map(|point| ln_like(point)).collect()),
        ln_post: Some(points.iter().map(|point| ln_like(point) + ln_prior).collect()),
    });
    Run {
        info: RunInfo {
            name: "run".into(),
            parameters: parameters.collect(),
            ..RunInfo::default()
        },
        chains: chains.collect(),
    }
}

/// Puts `items` in a uniformly random order.
pub fn shuffle<T>(items: &mut [T], random: &mut chainmix::numeric::Random) {
    for last in (1..items.len()).rev() {
        items.swap(last, random.below(last + 1));
    }
}
