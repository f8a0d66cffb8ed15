//! The Hubble runs against values computed without chainmix.

use super::support::{Hubble, assert_near, fixture, json, read_runs, shared};
use super::{has, parameter, probabilities, report};
use chainmix::analysis::{Analysis, Estimator, LocalAnalysis, ModelPrior};
use serde_json::Value;

#[test]
fn the_paper_s_estimators_match_the_reference_under_both_priors() {
    check_estimators(Hubble::Example);
}

#[test]
#[ignore = "needs ../shared"]
fn the_paper_s_estimators_match_on_the_full_runs() {
    check_estimators(Hubble::Full);
}

fn check_estimators(runs: Hubble) {
    let reference = json(&fixture("reference/hubble.json"));
    let number = |value: &Value| value.as_f64().unwrap();
    for (dataset, expected) in reference.as_object().unwrap() {
        let run = |model| runs.run(&format!("{dataset}/{model}"));
        let mut local = LocalAnalysis::of(["lcdm", "ede"].map(run));
        for (prior, prior_name) in [(ModelPrior::Flat, "flat"), (ModelPrior::Occam, "occam")] {
            for (estimator, name) in
                [(Estimator::Harmonic, "harmonic"), (Estimator::FastMpc, "fast_mpc")]
            {
                local.analysis.edit(|settings| {
                    (settings.prior, settings.estimator) = (prior.clone(), estimator)
                });
                let (result, pair) = (
                    local.settle(Analysis::report),
                    &expected["lcdm_versus_ede"][prior_name][name],
                );
                assert_near(probabilities(&result)[0], number(&pair["p_lcdm"]), runs.within(1e-5));
                let hubble = parameter(&result, "H0").averaged.as_ref().unwrap();
                assert_near(hubble.mean, number(&pair["H0_mean"]), runs.within(1e-4));
                assert_near(hubble.sd, number(&pair["H0_sd"]), runs.within(1e-4));
                let r_minus_1 = result.datasets[0].convergence.as_ref().unwrap().r_minus_1;
                assert_near(
                    r_minus_1 / number(&pair["convergence"]["r_minus_1"]),
                    1.0,
                    runs.within(1e-4),
                );
            }
        }
        for model in &report(["lcdm", "ede", "wcdm"].map(run)).datasets[0].models {
            let ln_z = &expected["models"][&model.name]["ln_z"];
            assert_near(
                model.evidence.harmonic.as_ref().unwrap().ln_z,
                number(&ln_z["harmonic"]),
                runs.within(1e-5),
            );
            assert_near(
                model.evidence.fast_mpc.as_ref().unwrap().ln_z,
                number(&ln_z["fast_mpc"]),
                runs.within(1e-5),
            );
        }
    }
}

#[test]
fn the_bundled_example_finds_the_true_evidence() {
    // From importance sampling of the likelihood itself, for ede, lcdm and wcdm.
    let truth = [[-12.8238, -13.2928, -14.2551], [-14.5496, -20.7753, -19.9571]];
    let example = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/hubble.zip");
    assert!(example.metadata().unwrap().len() <= 3_000_000);
    let result = report(read_runs(&example));
    assert_eq!(result.datasets.len(), 2);
    for (dataset, truth) in result.datasets.iter().zip(truth) {
        assert_eq!(dataset.reliable, Some(true));
        for (model, ln_z) in dataset.models.iter().zip(truth) {
            assert_near(model.evidence.learned.as_ref().unwrap().ln_z, ln_z, 0.08);
        }
    }
    assert!(!has(&result, "different-data"));
}

#[test]
#[ignore = "needs ../shared"]
fn other_people_s_runs_form_one_comparison_and_a_false_set_is_caught() {
    let folder = shared("chains/public/cobaya");
    let compared = |names: &[&str]| {
        report(names.iter().flat_map(|name| read_runs(&folder.join(format!("camo-{name}")))))
    };
    let supernovae = compared(&["sn-FLCDM", "sn-LCDM", "sn-FwCDM", "sn-Fwa"]);
    assert_eq!(probabilities(&supernovae).len(), 4);
    assert!(has(&supernovae, "user-likelihood") && !has(&supernovae, "different-data"));
    assert!(has(
        &compared(&["cmbbaosn-FLCDM/FLCDM_CMB_BAO_SN", "cmbbaosn-LCDM/LCDM_CMB_BAO_SN"]),
        "different-data"
    ));
}
