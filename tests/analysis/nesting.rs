//! Wider priors, and Savage-Dickey ratios with parameters that lose their effect.

use super::support::{assert_near, fixture, flat_prior_run, json};
use chainmix::chain::{Diagnostic, Interval, Run, Samples, Selection};
use chainmix::numeric::{Random, normal_cdf};
use chainmix::{Arrays, ForRun, Options, analyse};
use ndarray::Array2;
use serde_json::Value;
use std::f64::consts::TAU;
use std::sync::Arc;

fn run(seed: u64, rows: usize, draw: impl Fn(&mut Random) -> f64) -> Arc<Run> {
    let mut random = Random::new(seed);
    let draws = std::iter::repeat_with(|| draw(&mut random)).filter(|x| (0.0..10.0).contains(x));
    let rows = draws.take(rows).map(|x| vec![x]).collect();
    Arc::new(flat_prior_run(&[(0.0, 10.0)], &[rows], |_| 0.0))
}

fn widened(run: &Arc<Run>, upper: f64) -> Result<f64, Diagnostic> {
    let ranges = [("p0".into(), Interval { lower: 0.0, upper })].into();
    let samples = Samples::new(Arc::clone(run), &Selection { ranges, ..Selection::default() })?;
    Ok(samples.ln_z_shift.unwrap())
}

#[test]
fn a_prior_is_not_widened_far_over_a_plateau() {
    // L = 1 + exp(3.5²/2) exp(-(x - 5)² / 2σ²).
    let mut levelling = 0;
    for (seed, sd) in (0..12).zip([0.4, 0.7, 0.8].into_iter().cycle()) {
        let bump = libm::exp(3.5 * 3.5 / 2.0) * sd * TAU.sqrt();
        let run = run(seed, 8000, |random| match random.uniform() * (10.0 + bump) {
            x if x < 10.0 => x,
            _ => 5.0 + sd * random.normal(),
        });
        let refusal = widened(&run, 1000.0).unwrap_err();
        assert_eq!(refusal.code, "range-refused");
        // A higher plateau counts as reaching the bound, which then cannot move at all.
        let Some(named) = refusal.message.split("no further than ").nth(1) else { continue };
        levelling += 1;
        let furthest: f64 = named.split(',').next().unwrap().parse().unwrap();
        let exact = libm::log((furthest + bump) / furthest * 10.0 / (10.0 + bump));
        assert!(furthest > 10.0);
        assert_near(widened(&run, furthest).unwrap(), exact, 0.06);
    }
    assert!(levelling >= 6);
}

#[test]
fn a_well_constrained_parameter_can_have_any_wider_prior() {
    for seed in 0..10 {
        let gaussian = run(seed, 8000, |random| 5.0 + 0.7 * random.normal());
        let skewed = run(seed, 8000, |random| -0.4 * libm::log(random.uniform()));
        for run in [gaussian, skewed] {
            assert_near(widened(&run, 1000.0).unwrap(), -libm::log(100.0), 1e-12);
        }
    }
}

/// Draws of p0 in [0, 10] with this ln L, beside two normal parameters, with their true scores.
fn scored_run(seed: u64, rows: usize, ln_like: impl Fn(f64) -> f64) -> Arc<Run> {
    let (mut random, mut points) = (Random::new(seed), Vec::new());
    while points.len() < rows {
        let x = 10.0 * random.uniform();
        if libm::log(random.uniform()) < ln_like(x) - ln_like(5.0) {
            points.push(vec![x, 0.5 * x + random.normal(), random.normal()]);
        }
    }
    let score = |x: &[f64]| ln_like(x[0]) - 0.5 * ((x[1] - 0.5 * x[0]).powi(2) + x[2] * x[2]);
    Arc::new(flat_prior_run(&[(0.0, 10.0), (-20.0, 20.0), (-20.0, 20.0)], &[points], score))
}

#[test]
fn the_score_tells_a_plateau_from_a_gaussian_tail_where_few_rows_lie() {
    let gaussian = |x: f64| -0.5 * (x - 5.0) * (x - 5.0);
    let bump = |x: f64| libm::log1p(libm::exp(3.5 * 3.5 / 2.0 + gaussian(x)));
    for seed in 0..12 {
        assert_eq!(
            widened(&scored_run(seed, 1500, bump), 1000.0).unwrap_err().code,
            "range-refused"
        );
        // At 4.3σ from the bound, some of these runs have a row within half a σ of it.
        let wide = scored_run(seed, 6000, |x| gaussian(x) / 1.35);
        assert_near(widened(&wide, 1000.0).unwrap(), -libm::log(100.0), 1e-12);
    }
}

/// The ratio for a model of f in [lower, 1] and t in [0, 1] with this ln L, against f = 0.
fn ratio(lower: f64, ln_like: impl Fn(f64, f64) -> f64) -> Value {
    let mut random = Random::new(5);
    let mut rows = Vec::new();
    while rows.len() < 40_000 {
        let (f, t) = (lower + (1.0 - lower) * random.uniform(), random.uniform());
        if libm::log(random.uniform()) < ln_like(f, t) {
            rows.push([random.normal(), f, t]);
        }
    }
    let rows = Array2::from(rows);
    let inner = Arrays::new("inner", vec!["x"], rows.slice(ndarray::s![.., ..1]).to_owned());
    let outer = Arrays::new("outer", vec!["x", "f", "t"], rows).range("f", lower, 1.0);
    let runs =
        [inner, outer.range("t", 0.0, 1.0)].map(|run| run.range("x", -9.0, 9.0).independent());
    let mut options = Options::default();
    options.fix.push(ForRun::named("inner", ("f".into(), 0.0)));
    analyse(runs, &options).unwrap().report().to_value()["datasets"][0]["savage_dickey"][0].clone()
}

#[test]
fn a_parameter_without_effect_in_the_simpler_model_drops_out_of_the_ratio() {
    // The data measure f (1 + t) = 0.3 ± 0.3, so t has no effect at f = 0.
    for lower in [0.0, 0.02] {
        let found = ratio(lower, |f, t| -0.5 * ((f * (1.0 + t) - 0.3) / 0.3).powi(2));
        let over_f = |gain: f64| {
            let below = |f: f64| normal_cdf((f * gain - 0.3) / 0.3);
            0.3 * TAU.sqrt() * (below(1.0) - below(lower)) / gain / (1.0 - lower)
        };
        let mean = (0..1000).map(|k| over_f(1.0 + (f64::from(k) + 0.5) / 1e3)).sum::<f64>() / 1e3;
        assert_near(found["ln_b"].as_f64().unwrap(), libm::log(mean) + 0.5, 0.08);
        assert_eq!(found["reliable"], true);
    }
}

#[test]
fn a_parameter_that_still_matters_there_withholds_the_ratio() {
    let found = ratio(0.0, |f, t| -0.5 * ((f / 0.3).powi(2) + ((t - 0.5) / 0.1).powi(2)));
    assert!(found["ln_b"].is_null());
    assert!(found["concerns"][0].as_str().unwrap().contains("holds t, and the samples"));
}

#[test]
fn early_dark_energy_has_its_true_bayes_factor_with_nothing_asked() {
    let report = analyse(["examples/hubble.zip"], &Options::default()).unwrap().report().to_value();
    let models = &json(&fixture("reference/hubble.json"))["bao_bbn"]["models"];
    let [ede, lcdm] = ["ede", "lcdm"].map(|name| models[name]["ln_z"]["true"].as_f64().unwrap());
    let [without_h0, with_h0] = [0, 1].map(|set| {
        let ratios = report["datasets"][set]["savage_dickey"].as_array().unwrap();
        ratios.iter().find(|ratio| ratio["model"] == "ede").unwrap()
    });
    let [ln_b, error] = ["ln_b", "error"].map(|key| without_h0[key].as_f64().unwrap());
    assert_near(ln_b, ede - lcdm, 2.0 * error);
    assert_eq!(without_h0["reliable"], true);
    // With H0 in the data, next to no sample comes near f = 0.
    assert_ne!(with_h0["reliable"], true);
}
