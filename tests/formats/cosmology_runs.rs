//! Whole runs of the cosmologists' samplers, with what each must give.
//!
//! Unless a test says otherwise, the likelihood is a normalised Gaussian with σ = 0.1 in `a` and 0.2
//! in `b`, under flat priors on [-1, 1] and [-2, 2]. So ln Z = -ln 8.

use crate::analysed::Analysed;
use crate::support::{assert_near, unpacked};

const LN_Z: f64 = -3.0 * std::f64::consts::LN_2;

fn case(name: &str) -> Analysed {
    Analysed::of([unpacked(&format!("cases/{name}"))], "")
}

fn datasets(name: &str) -> usize {
    case(name).0["datasets"].as_array().unwrap().len()
}

fn is_compared_unmarked(name: &str) -> bool {
    case(name).0["datasets"][0]["reliable"] == true
}

#[test]
fn likelihoods_of_one_name_on_other_data_are_other_data_sets() {
    for name in [
        "planck-tt-vs-ttteee",
        "cobaya-likelihood-options",
        "cosmosis-data-file-variable",
        "cosmomc-h0-prior",
    ] {
        assert_eq!(datasets(name), 2, "{name}");
    }
}

#[test]
fn cobayas_unit_likelihood_is_no_data() {
    assert_eq!(datasets("cobaya-same-data-split"), 1);
    assert!(is_compared_unmarked("cobaya-same-data-split"));
}

/// Two different Python callables; and CAMB's cut on H0 with and without curvature.
#[test]
fn a_constant_that_need_not_cancel_marks_the_comparison() {
    for name in ["cobaya-callable-priors", "cobaya-theta-h0-range"] {
        assert!(datasets(name) == 1 && !is_compared_unmarked(name), "{name}");
    }
    case("cobaya-theta-h0-range").assert_marked("H0 outside 20 to 100");
}

/// The second model fixes b.
#[test]
fn getdist_moves_a_constant_prior_to_the_ranges() {
    case("getdist-saved-flat-priors").assert_ln_z(&[LN_Z, 0.0]).assert_trusted();
}

/// With a ~ N(0, 0.3), reweighted by N(a; 0.05, 0.2).
#[test]
fn getdists_reweighting_is_in_column_two_alone() {
    case("getdist-reweighted").assert_ln_z(&[-0.591]).assert_marked("reweighting");
}

#[test]
fn post_processing_keeps_its_parents_kind_of_sampling() {
    case("cobaya-post-of-nested").assert_sd("a", 0.1).assert_ln_z(&[LN_Z]);
    let of_emcee = case("cosmosis-importance-burn-in");
    let model = &of_emcee.models()[0];
    assert!(model["rows_kept"].as_u64().unwrap() < model["rows"].as_u64().unwrap());
}

#[test]
fn a_post_processed_folder_is_read() {
    assert_eq!(case("cobaya-folder-post").0["datasets"][1]["models"][0]["name"], "lcdm.post.x");
}

/// The likelihood lacks its normalisation, 2π × 0.02.
#[test]
fn cosmomcs_post_processing_has_its_own_temperature() {
    case("cosmomc-redo-temp").assert_sd("a", 0.1).assert_ln_z(&[-4.154]).assert_trusted();
}

/// The added likelihood is N(a; 0.05, 0.2), whose mean under the posterior is exp(0.554).
#[test]
fn importance_sampling_that_adds_a_pipeline_has_its_prior_once() {
    case("cosmosis-importance-add").assert_ln_z(&[LN_Z + 0.554]);
}

/// A unit Gaussian times another at 1.
#[test]
fn two_columns_of_log_weights_both_count() {
    let run = case("cosmosis-two-log-weights");
    assert_near(
        run.assert_sd("x", 0.5_f64.sqrt()).summary("x")["mean"].as_f64().unwrap(),
        0.5,
        0.1,
    );
}

#[test]
fn a_tabulated_prior_is_not_known_to_be_normalised() {
    case("cosmosis-tabulated-prior").assert_marked("tabulated");
}

/// In CosmoMC's layout the prior is a ~ N(0, 0.2).
#[test]
fn cosmosis_bookkeeping_and_repeats_are_not_sampled() {
    case("cosmosis-extra-output-repeats").assert_ln_z(&[LN_Z]);
    case("cosmosis-cosmomc-format").assert_ln_z(&[-0.807]);
}

#[test]
fn equal_limits_fix_a_cosmosis_parameter() {
    let report = case("cosmosis-equal-limits").0;
    let mut parameters = report["datasets"][0]["parameters"].as_array().unwrap().iter();
    let b = parameters.find(|own| own["name"] == "p--b").unwrap();
    assert_eq!(b["averaged"]["point_masses"].as_array().unwrap().len(), 1);
}

/// The priors are 10 and 20 wide.
#[test]
fn one_mode_of_a_montepython_run_has_the_whole_runs_prior() {
    case("montepython-multimodal").assert_ln_z(&[-libm::log(200.0)]).assert_marked("one mode");
}
