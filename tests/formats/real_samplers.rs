//! What emcee, PyMC, NumPyro, bilby, dynesty and nautilus wrote for linear models with a closed-form ln Z.

use crate::analysed::Analysed;

/// ln Z of a constant and of a line, under flat priors on [-5, 5].
const CONSTANT: f64 = -27.981;
const LINE: f64 = -26.954;
const SD_OF_A: f64 = 0.112;
const BOX: &str = "--range a=-5:5 --range b=-5:5";

#[test]
fn emcees_blob_shows_the_prior_in_its_log_prob() {
    let found = Analysed::case("emcee-prior-in-log-prob", "const.h5 line.h5", "");
    found.assert_ln_z(&[-27.329, -25.650]).assert_trusted();
    let found = Analysed::case("emcee-prior-in-log-prob", "line.h5", "--range p1=-5:5");
    assert!(found.assert_ln_z(&[-25.650]).says("The range of p1 is not used"));
}

#[test]
fn a_short_flattened_ensemble_is_as_unconverged_as_its_walkers() {
    let [flat, walkers] =
        ["flat.csv", "walkers.csv"].map(|file| Analysed::case("emcee-flat-unconverged", file, ""));
    assert!(!flat.is_trusted());
    assert_eq!(flat.summary("a"), walkers.summary("a"));
}

#[test]
fn emcee_through_arviz_keeps_its_burn_in_and_its_score() {
    let found = Analysed::case("arviz-from-emcee-burn-in", "line.nc", BOX);
    found.assert_sd("a", SD_OF_A).assert_ln_z(&[LINE]).assert_marked("--score-is lnpost");
    let flags = format!("{BOX} --score lp --score-is lnlike");
    Analysed::case("arviz-from-emcee-burn-in", "line.nc", &flags).assert_trusted();
}

#[test]
fn improper_and_absent_priors_take_ranges() {
    for name in ["pymc-flat-prior", "arviz-no-log-prior"] {
        let bare = Analysed::case(name, "const.nc line.nc", "");
        assert!(bare.evidences().all(|own| own["reliable"] != true));
        assert!(bare.models().iter().all(|model| model["probability"].is_null()));
        Analysed::case(name, "const.nc line.nc", BOX)
            .assert_ln_z(&[CONSTANT, LINE])
            .assert_trusted();
    }
}

#[test]
fn a_potential_is_noticed_in_lp() {
    Analysed::case("pymc-potential", "line.nc parab.nc", "").assert_marked("--score lp");
    Analysed::case("pymc-potential", "line.nc parab.nc", "--score lp")
        .assert_ln_z(&[-25.439, -26.500]);
}

#[test]
fn bilbys_scores_are_put_back_on_their_rows() {
    let found = Analysed::case("bilby-emcee", "outdir/line_result.json", "");
    assert!(found.assert_ln_z(&[LINE]).says("12 walkers"));
}

#[test]
fn nautilus_samples_in_shell_order_have_no_burn_in() {
    let name = "nautilus-equal-weight-burn-in";
    Analysed::case(name, "table.csv", BOX)
        .assert_sd("a", SD_OF_A)
        .assert_ln_z(&[LINE])
        .assert_trusted();
    Analysed::case(name, "line.txt", "").assert_sd("a", SD_OF_A);
}

#[test]
fn dead_points_are_said_to_lack_their_weights() {
    let found =
        Analysed::case("dead-points-no-weights", "dead.csv", "--range x=-10:10 --range y=-10:10");
    assert!(found.says("no weights") && !found.is_trusted());
}

#[test]
fn the_rows_settle_the_factor_of_two_in_getdists_second_column() {
    Analysed::case("getdist-from-dynesty", "const.txt line.txt", "").assert_ln_z(&[CONSTANT, LINE]);
}

#[test]
fn a_column_of_zeros_is_no_score() {
    let found = Analysed::case("getdist-no-loglikes", "const.txt line.txt", "");
    assert!(found.evidences().all(|own| own.is_null()) && found.says("the same on every row"));
}

#[test]
fn s8_is_found_to_be_derived_and_the_answer_lifts_the_mark() {
    let found = Analysed::case("derived-column", "chains", "");
    found.assert_ln_z(&[-23.84; 2]).assert_marked("S8 is a function of omegam and sigma8");
    for answer in ["derived=S8", "last-sampled=n7"] {
        let found =
            Analysed::case("derived-column", "chains/with_s8.csv", &format!("--answer {answer}"));
        assert!(!found.assert_ln_z(&[-23.84]).assert_trusted().says("S8"));
    }
}

#[test]
fn a_spectral_index_is_a_parameter() {
    let found = Analysed::case("table-column-named-index", "const.csv line.csv", "");
    found.assert_ln_z(&[CONSTANT, LINE]).assert_trusted();
}

#[test]
fn numbered_rivals_are_two_models() {
    let found = Analysed::case("numbered-rivals", "model_1.csv model_2.csv", "");
    found.assert_ln_z(&[LINE, -27.881]).assert_trusted();
}
