//! The pipeline from runs to a report, and the saved file.

#[path = "../support/mod.rs"]
mod support;

mod agreement;
mod averaging;
mod doubts;
mod fit;
mod front_door;
mod gaussians;
mod grouping;
mod links;
mod minimisers;
mod nesting;
mod questions;
mod reference;
mod releases;
mod saved;
mod shapes;

use chainmix::analysis::{Analysis, LocalAnalysis, ParameterReport, Report};
use chainmix::chain::{FixedParameter, Parameter, Run};
use chainmix::numeric::Random;

/// Independent unit Gaussians with these names and means, flat priors on [-20, 20] and a peak
/// ln L of `peak`. Its ln Z is `peak` + ln(√(2π) / 40) for each parameter.
fn gaussian(name: &str, means: &[(&str, f64)], peak: f64, rows: usize) -> Run {
    let mut random = Random::new(name.bytes().map(u64::from).sum());
    let mut chain = || {
        (0..rows).map(|_| means.iter().map(|(_, mean)| mean + random.normal()).collect()).collect()
    };
    let ln_like = |point: &[f64]| {
        peak - 0.5 * point.iter().zip(means).map(|(x, (_, mean))| (x - mean).powi(2)).sum::<f64>()
    };
    let mut run =
        support::flat_prior_run(&vec![(-20.0, 20.0); means.len()], &[chain(), chain()], ln_like);
    run.info.name = name.into();
    run.info.data.likelihoods = vec!["test".into()];
    for (parameter, (name, _)) in run.info.parameters.iter_mut().zip(means) {
        parameter.name = (*name).into();
    }
    run
}

fn fixing(mut run: Run, name: &str, value: f64) -> Run {
    run.info.fixed.push(FixedParameter { parameter: Parameter::derived(name), value });
    run
}

fn report(runs: impl IntoIterator<Item = Run>) -> Report {
    LocalAnalysis::of(runs).settle(Analysis::report)
}

fn parameter<'a>(report: &'a Report, name: &str) -> &'a ParameterReport {
    report.datasets[0].parameters.iter().find(|parameter| parameter.name == name).unwrap()
}

fn probabilities(report: &Report) -> Vec<f64> {
    report.datasets[0].models.iter().map(|model| model.probability.unwrap()).collect()
}

fn has(report: &Report, code: &str) -> bool {
    report.diagnostics.iter().any(|diagnostic| diagnostic.code == code)
}
