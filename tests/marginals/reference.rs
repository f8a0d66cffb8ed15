//! Real chains against the values that GetDist 1.7.7 gave for them.

use crate::draws::constraint;
use crate::support::{Hubble, assert_near, fixture, json};
use chainmix::chain::{Samples, Selection};
use chainmix::marginals::{Column, Marginal};
use serde_json::Value;
use std::sync::Arc;

#[test]
fn the_hubble_runs_have_getdists_limits() {
    check_limits(Hubble::Example);
}

#[test]
#[ignore = "needs ../shared"]
fn the_hubble_runs_have_getdists_limits_in_full() {
    check_limits(Hubble::Full);
}

fn check_limits(runs: Hubble) {
    let reference = json(&fixture("reference/hubble.json"));
    for data in ["bao_bbn", "bao_bbn_h0"] {
        for (model, values) in reference[data]["models"].as_object().unwrap() {
            let run = runs.run(&format!("{data}/{model}"));
            let samples = Samples::new(Arc::new(run), &Selection::default()).unwrap();
            for (name, expected) in values["getdist"].as_object().unwrap() {
                let index = samples.parameters.iter().position(|p| &p.name == name).unwrap();
                let label = samples.parameters[index].latex.as_deref().unwrap();
                compare(
                    runs,
                    &Marginal::of(&Column::new(&samples, index, 1.0).unwrap(), 1.0),
                    label,
                    expected,
                );
            }
        }
    }
}

fn compare(runs: Hubble, marginal: &Marginal, label: &str, expected: &Value) {
    let found = constraint(&[(1.0, marginal)]);
    assert_near(found.mean / expected["mean"].as_f64().unwrap(), 1.0, runs.within(1e-6));
    assert_near(found.sd / expected["sd"].as_f64().unwrap(), 1.0, runs.within(1e-6));
    for (limit, expected) in found.limits.iter().zip(expected["limits"].as_array().unwrap()) {
        // GetDist's tag `>` marks an upper limit.
        for (end, side, tag) in [(limit.lower, "lower", "<"), (limit.upper, "upper", ">")] {
            assert_eq!(
                end.is_some(),
                expected["tag"] == "two" || expected["tag"] == tag,
                "{label}"
            );
            end.inspect(|&end| assert_near(end, expected[side].as_f64().unwrap(), 0.01 * found.sd));
        }
    }
    assert_eq!(found.inline_latex(label, 0), expected["latex"]);
}
