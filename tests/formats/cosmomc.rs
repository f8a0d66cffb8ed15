use crate::fixtures::*;
use crate::support::assert_near;
use chainmix::chain::{Bounds, CaveatKind, Prior, Run, Sampling};

fn with(sidecars: &[(&str, &str)]) -> Run {
    run(&[&[("m_1.txt", COSMOMC_CHAIN), ("m.paramnames", COSMOMC_NAMES)], sidecars].concat())
}

#[test]
fn flat_priors_are_normalised_from_the_ranges_by_name() {
    let run = with(&[("m.ranges", COSMOMC_RANGES)]);
    assert_eq!((names(&run), sampled(&run)), (vec!["a", "b", "c"], vec!["a", "b"]));
    assert_eq!((weights(&run), ln_like(&run)), (vec![1.0, 3.0], vec![-5.0, -4.5]));
    assert_near(ln_post(&run)[0], -5.0 - libm::log(4.0 * 10.0), 1e-12);
    assert_eq!(parameter(&run, "b").latex.as_deref(), Some(r"\beta"));
    assert_eq!(parameter(&run, "c").bounds, Bounds::new(0.0, f64::INFINITY));
    assert_eq!((fixed(&run), run.info.caveats.len()), (vec![("w", -1.0)], 0));
}

#[test]
fn an_open_range_leaves_the_prior_missing() {
    let run = with(&[("m.ranges", "a 0 N\nb -5 5\n")]);
    let a = parameter(&run, "a");
    assert_eq!((&a.prior, a.bounds.lower), (&Some(Prior::Missing), Some(0.0)));
    assert_near(ln_post(&run)[0], -5.0 - libm::log(10.0), 1e-12);
}

#[test]
fn a_gaussian_prior_is_normalised_over_its_range_and_taken_out_of_the_likelihood() {
    let run = with(&[("m.inputparams", COSMOMC_INPUTS)]);
    assert_eq!(parameter(&run, "a").prior, Some(Prior::Gaussian { mean: 0.0, sd: 0.5 }));
    // The range 0 to 4 holds half of the Gaussian, and the first row lies 2σ out.
    let half_gaussian = 0.5 * 0.5 * std::f64::consts::TAU.sqrt();
    assert_near(ln_post(&run)[0], -5.0 - libm::log(half_gaussian * 10.0), 1e-12);
    assert_near(ln_like(&run)[0], -5.0 + 2.0, 1e-12);
    assert!(run.info.questions.is_empty());
}

#[test]
fn a_prior_on_a_combination_is_a_caveat() {
    let combination =
        "linear_combination[s] = a b\nlinear_combination_weights[s] = 1 2\nprior[s] = 1 2";
    let run = with(&[("m.inputparams", &format!("{COSMOMC_INPUTS}{combination}"))]);
    assert!(matches!(run.info.caveats[0].kind, CaveatKind::ExtraPrior(_)));
    assert_near(ln_like(&run)[0], -5.0 + 2.0 + 2.0, 1e-12);
}

#[test]
fn the_temperature_multiplies_the_score() {
    let run = with(&[("m.properties.ini", "temperature = 2\nburn_removed=T\n")]);
    assert_eq!((run.info.temperature, run.info.burn_in), (Some(2.0), Some(0.0)));
    assert_eq!(ln_like(&run), [-10.0, -9.0]);
}

#[test]
fn dropped_columns_are_noticed() {
    let inputs = format!("{COSMOMC_INPUTS}param[gone] = 1 0 2 0.1 0.1\n");
    for sidecar in [("m.inputparams", inputs.as_str()), ("m.ranges", "a 0 4\nb -5 5\ngone 0 2\n")] {
        let caveat = &with(&[sidecar]).info.caveats[0];
        assert!(caveat.kind == CaveatKind::ColumnsMissing && caveat.message.contains("gone"));
    }
}

#[test]
fn the_prior_column_comes_out_of_the_likelihood_and_shows_unknown_gaussians() {
    let names = "a\nb\nchi2_prior*\n";
    let run =
        run(&[("m.txt", COSMOMC_CHAIN), ("m.paramnames", names), ("m.ranges", COSMOMC_RANGES)]);
    assert_eq!(ln_like(&run), [-3.5, -4.25]);
    assert!(run.info.caveats.iter().any(|caveat| caveat.kind == CaveatKind::Unnormalised));
}

#[test]
fn a_cobaya_run_saved_by_getdist_has_its_prior_once() {
    let names = "a\nminuslogprior*\nchi2*\n";
    let run = run(&[("m.txt", "1 5 1 2 6\n"), ("m.paramnames", names), ("m.ranges", "a 0 4\n")]);
    assert_eq!((ln_like(&run), ln_post(&run)), (vec![-3.0], vec![-5.0]));
}

#[test]
fn names_that_do_not_fit_the_rows_are_refused() {
    let refusal = refusal(&[("m_1.txt", COSMOMC_CHAIN), ("m.paramnames", "a\nb\n")]);
    assert_eq!((refusal.code.as_str(), refusal.line), ("columns-mismatch", Some(1)));
}

#[test]
fn column_two_can_be_overridden() {
    let files = [
        ("m_1.txt", COSMOMC_CHAIN),
        ("m.paramnames", COSMOMC_NAMES),
        ("m.inputparams", "action = 0"),
    ];
    assert_eq!(ln_like(&answered(&files, &[("score-is", "chi2")]).unwrap()), [-2.5, -2.25]);
}

#[test]
fn nested_rows_with_no_stats_file_are_not_taken_for_cosmomc_in_silence() {
    let rows: String = (1..=30).map(|i| format!("1e-{0} {0}.5 {i}.25\n", 32 - i)).collect();
    let run = run(&[("m.txt", rows.as_str()), ("m.paramnames", "a\n")]);
    assert_eq!((run.info.sampling, ln_like(&run)[0]), (Sampling::Nested, -15.75));
    assert_eq!(reports(&run), [("score-guessed", None)]);
}

#[test]
fn cosmosis_imitates_the_layout_with_the_opposite_sign() {
    let run = run(&[("m.txt", COSMOMC_CHAIN), ("m.paramnames", "s--a\ns--b\ns--c*\n")]);
    assert_eq!(ln_post(&run), [5.0, 4.5]);
}

#[test]
fn a_score_of_the_wrong_sign_is_noticed() {
    let mut random = chainmix::numeric::Random::new(1);
    let points: Vec<f64> = (0..1000).map(|_| random.normal()).collect();
    for (sign, expected) in [(1.0, vec![]), (-1.0, vec![("score-sign", None)])] {
        let rows: String =
            points.iter().map(|x| format!("1 {} {x}\n", sign * x * x / 2.0)).collect();
        assert_eq!(reports(&run(&[("m.txt", rows.as_str()), ("m.paramnames", "x\n")])), expected);
    }
}

#[test]
fn rounding_across_a_bound_is_not_a_wrong_range() {
    let run = run(&[
        ("m.txt", "1 5 -1e-12\n1 5 3.1416\n"),
        ("m.paramnames", "a"),
        ("m.ranges", "a 0 3.14159"),
    ]);
    assert_eq!((&parameter(&run, "a").prior, reports(&run)), (&Some(Prior::Flat), vec![]));
}
