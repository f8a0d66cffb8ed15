//! Real chains against values found without this code.

use crate::support::{Hubble, assert_near, fixture, json, read_runs, shared, unpacked};
use crate::{assert_right, learned, outcome_of, samples_of};
use chainmix::averaging::{occam_prior, paper_convergence, probabilities};
use chainmix::chain::Run;
use chainmix::evidence::{fast_mpc, harmonic, harmonic_terms, health};
use serde_json::Value;

/// The run with this folder or root under `../shared/chains`.
fn run(path: &str) -> Run {
    read_runs(&shared("chains").join(path)).remove(0)
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn known_posteriors() {
    let truths = json(&shared("chains/known/truth.json"));
    let truths = truths.as_object().unwrap();
    let mut squares = 0.0;
    for (name, truth) in truths {
        let estimate = learned(run(&format!("known/{name}")));
        assert_right(&estimate, number(truth), 0.05, name);
        squares += (estimate.ln_z - number(truth)).powi(2);
    }
    assert!((squares / truths.len() as f64).sqrt() <= 0.02);
}

#[test]
fn hubble_evidences() {
    check_hubble_evidences(Hubble::Example);
}

#[test]
#[ignore = "needs ../shared"]
fn hubble_evidences_in_full() {
    check_hubble_evidences(Hubble::Full);
}

fn check_hubble_evidences(runs: Hubble) {
    let expected = json(&fixture("reference/hubble.json"));
    for (dataset, model) in
        ["bao_bbn", "bao_bbn_h0"].iter().flat_map(|set| ["lcdm", "ede", "wcdm"].map(|m| (set, m)))
    {
        let expected = &expected[dataset]["models"][model];
        let run = runs.run(&format!("{dataset}/{model}"));
        assert_right(&learned(run.clone()), number(&expected["ln_z"]["true"]), 0.08, model);
        let samples = samples_of(run);
        assert_near(
            harmonic(&samples).unwrap().ln_z,
            number(&expected["ln_z"]["harmonic"]),
            runs.within(1e-5),
        );
        assert_near(
            fast_mpc(&samples).unwrap().ln_z,
            number(&expected["ln_z"]["fast_mpc"]),
            runs.within(1e-5),
        );
        assert_near(
            health(&samples).r_minus_1.unwrap() / number(&expected["r_minus_1"]),
            1.0,
            runs.within(1e-6),
        );
    }
}

#[test]
fn tempered_and_reweighted_runs_have_the_evidence_of_their_twins() {
    let expected = json(&fixture("reference/hubble.json"));
    for (variant, dataset, model) in
        [("lcdm_hot", "bao_bbn", "lcdm"), ("ede.post.h0", "bao_bbn_h0", "ede")]
    {
        let truth = number(&expected[dataset]["models"][model]["ln_z"]["true"]);
        assert_right(
            &learned(read_runs(&unpacked("hubble").join("variants").join(variant)).remove(0)),
            truth,
            0.08,
            variant,
        );
    }
}

#[test]
fn hubble_probabilities_and_their_r_minus_1() {
    check_probabilities(Hubble::Example);
}

#[test]
#[ignore = "needs ../shared"]
fn hubble_probabilities_and_their_r_minus_1_in_full() {
    check_probabilities(Hubble::Full);
}

fn check_probabilities(runs: Hubble) {
    let expected = json(&fixture("reference/hubble.json"));
    for dataset in ["bao_bbn", "bao_bbn_h0"] {
        let both = ["lcdm", "ede"].map(|model| samples_of(runs.run(&format!("{dataset}/{model}"))));
        let terms = both.each_ref().map(harmonic_terms);
        for (prior, priors) in [("flat", vec![0.5; 2]), ("occam", occam_prior(&[3, 6]))] {
            for (name, estimator) in [("harmonic", harmonic as fn(&_) -> _), ("fast_mpc", fast_mpc)]
            {
                let expected = &expected[dataset]["lcdm_versus_ede"][prior][name];
                let estimates = both.each_ref().map(|samples| estimator(samples).unwrap());
                assert_near(
                    probabilities(&priors, &estimates.each_ref())[0].value,
                    number(&expected["p_lcdm"]),
                    runs.within(1e-5),
                );
                let found =
                    paper_convergence(terms.each_ref(), [priors[0], priors[1]], name == "fast_mpc")
                        .unwrap();
                for (key, value) in [
                    ("between", found.between),
                    ("within", found.within),
                    ("r_minus_1", found.r_minus_1),
                ] {
                    assert_near(
                        value / number(&expected["convergence"][key]),
                        1.0,
                        runs.within(1e-4),
                    );
                }
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn public_runs_agree_with_their_nested_samplers() {
    for name in ["lcdm", "ocdm", "wcdm", "w0wacdm"] {
        let run = run(&format!("public/cosmosis/desi-{name}"));
        let reported = run.info.reported.unwrap().ln_z;
        assert_near(learned(run).ln_z, reported, 0.06);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn public_runs_with_faults_are_marked() {
    let stuck = run("public/cosmosis/desy5-planck-lcdm-emcee");
    let estimate = learned(stuck);
    assert!(estimate.concerns.iter().any(|concern| concern.code == "stuck-chain"));
    assert_near(estimate.ln_z, -1144.57, 1.0);
    let dropped = outcome_of(run("public/cosmomc/planck18-columns-dropped"));
    assert!(!dropped.is_ok_and(|estimate| estimate.reliable()));
    assert_right(&learned(run("public/cobaya/camo-sn-FLCDM")), -943.18, 0.03, "one short chain");
}
