//! Rival models with Gaussian posteriors and stated evidences, whose averages are known exactly.

use chainmix::analysis::{LocalAnalysis, RunSettings};
use chainmix::chain::{
    Bounds, Chain, FixedParameter, Parameter, Prior, Reported, Run, RunInfo, Sampling,
};
use chainmix::figures::{Cache, Figure, FigureId, Style, draw};
use chainmix::numeric::{Random, normal_quantile};

const ROWS: u32 = 4000;

/// A run of independent Gaussians, given as name, mean and σ; a σ of 0 fixes the parameter.
/// Each column holds the exact quantiles, shuffled.
pub fn run(name: &str, data: &str, evidence: Option<f64>, parameters: &[(&str, f64, f64)]) -> Run {
    let mut random = Random::new(11);
    let mut info = RunInfo { name: name.into(), sampling: Sampling::Nested, ..RunInfo::default() };
    info.reported = evidence.map(|z| Reported { ln_z: libm::log(z), error: Some(0.01) });
    (info.data.likelihoods, info.data.label) =
        (data.split('+').map(String::from).collect(), Some(data.into()));
    let mut columns = Vec::new();
    for &(name, mean, sd) in parameters {
        let mut parameter = Parameter::sampled(name, Prior::Missing, Bounds::default());
        parameter.latex = Some(if name == "H0" { "H_0" } else { name }.into());
        if sd == 0.0 {
            info.fixed.push(FixedParameter { parameter, value: mean });
            continue;
        }
        let quantile = |row| mean + sd * normal_quantile((f64::from(row) + 0.5) / f64::from(ROWS));
        let mut values: Vec<f64> = (0..ROWS).map(quantile).collect();
        crate::support::shuffle(&mut values, &mut random);
        columns.push(values.into());
        info.parameters.push(parameter);
    }
    let weight = (0..ROWS).map(|_| 1.0).collect();
    let chain =
        Chain { file: format!("{name}.txt"), columns, weight, ln_like: None, ln_post: None };
    Run { info, chains: vec![chain] }
}

/// A narrow model of probability 0.6, which fixes w and lacks f, and a broad one of 0.4.
/// Averaged, H0 has mean 69.6 and variance 0.6 × 1 + 0.4 × 9 + 0.24 × 16 = 8.04.
pub fn pair() -> LocalAnalysis {
    LocalAnalysis::of([
        run("narrow", "A", Some(3.0), &[("H0", 68.0, 1.0), ("x", 0.0, 1.0), ("w", -1.0, 0.0)]),
        run(
            "broad",
            "A",
            Some(2.0),
            &[("H0", 72.0, 3.0), ("x", 0.0, 1.0), ("w", -0.9, 0.1), ("f", 5.0, 1.0)],
        ),
    ])
}

/// The pair, and a second data set in which both models give H0 = 74 ± 2.
pub fn two_datasets(second: &str) -> LocalAnalysis {
    let mut local = pair();
    let narrow =
        run("narrow", second, Some(1.0), &[("H0", 74.0, 2.0), ("x", 1.0, 1.0), ("w", -1.0, 0.0)]);
    let broad = run(
        "broad",
        second,
        Some(1.0),
        &[("H0", 74.0, 2.0), ("x", 1.0, 1.0), ("w", -1.2, 0.1), ("f", 6.0, 0.5)],
    );
    for run in [narrow, broad] {
        local.add(run, "", RunSettings::default());
    }
    local
}

pub fn plot(local: &mut LocalAnalysis, names: &[&str]) {
    local.analysis.edit(|s| s.parameters = Some(names.iter().map(|&name| name.into()).collect()));
}

/// A figure with everything that it asks for.
pub fn settled(local: &mut LocalAnalysis, id: &FigureId, style: &Style) -> Figure {
    let mut cache = Cache::default();
    local.settle(|analysis| draw(id, analysis, style, &mut cache))
}
