use crate::fixtures::*;
use crate::support::assert_near;
use chainmix::chain::{Bounds, Prior, Reported, Sampling};

const FIRST: &str = "fit/2024-01-01_100__1.txt";

#[test]
fn values_bounds_labels_and_the_prior_are_physical() {
    let labels = "omega_b \t 10^{-2}\\omega_{b } \nM \t M \nH0 \t H0 \n";
    let run = run(&[
        (FIRST, MONTEPYTHON_CHAIN),
        ("fit/log.param", LOG_PARAM),
        ("fit/2024-01-01_100_.paramnames", labels),
    ]);
    assert_eq!((run.info.name.as_str(), names(&run)), ("fit", vec!["omega_b", "M", "H0"]));
    assert_eq!((sampled(&run), column(&run, "omega_b")), (vec!["omega_b", "M"], vec![0.02, 0.025]));
    let baryons = parameter(&run, "omega_b");
    assert_eq!(
        (baryons.bounds, baryons.latex.as_deref()),
        (Bounds::new(0.01, 0.03), Some(r"\omega_{b}"))
    );
    assert_eq!((weights(&run), ln_like(&run)), (vec![2.0, 3.0], vec![-10.5, -9.25]));
    assert_near(ln_post(&run)[0], -10.5 - libm::log(0.02 * 5.0), 1e-12);
    assert_eq!(fixed(&run), [("w0_fld", -1.0), ("h", 0.7)]);
    assert_eq!(run.info.data.label.as_deref(), Some("BAO + SN"));
    assert_eq!(reports(&run), [("proposal-updated", None)]);
}

#[test]
fn the_integer_minus_one_is_no_bound() {
    let run =
        run(&[(FIRST, MONTEPYTHON_CHAIN), ("fit/log.param", &LOG_PARAM.replace("-1.0", "-1"))]);
    let magnitude = parameter(&run, "M");
    assert_eq!((&magnitude.prior, magnitude.bounds.lower), (&Some(Prior::Missing), None));
    assert_near(ln_post(&run)[0], -10.5 - libm::log(0.02), 1e-12);
}

#[test]
fn chains_of_different_dates_are_one_run_and_a_restart_counts_once() {
    let restarted = format!("{MONTEPYTHON_CHAIN}7  9.5\t2.1\t0.1\t69\t\n");
    let run = run(&[
        ("log.param", LOG_PARAM),
        ("2024-01-01_100__1.txt", MONTEPYTHON_CHAIN),
        ("2024-01-02_200__1.txt", &restarted),
        ("2024-03-01_100__1.txt", "5  8.5\t2.2\t0.2\t67\t\n"),
    ]);
    assert_eq!((run.info.name.as_str(), weights(&run)), ("montepython", vec![2.0, 3.0, 7.0, 5.0]));
    assert!(reports(&run).contains(&("chain-restarted", None)));
}

#[test]
fn python_that_is_not_plain_numbers_is_refused_with_its_line() {
    let log_param = LOG_PARAM.replace("0.01,", "__import__('os').getpid(),");
    let refusal = refusal(&[(FIRST, MONTEPYTHON_CHAIN), ("fit/log.param", &log_param)]);
    assert_eq!((refusal.file.as_deref(), refusal.line), (Some("fit/log.param"), Some(4)));
}

#[test]
fn without_log_param_the_units_are_left_alone() {
    let run =
        run(&[(FIRST, MONTEPYTHON_CHAIN), ("fit/2024-01-01_100_.paramnames", "omega_b\nM\nH0\n")]);
    assert_eq!(
        (column(&run, "omega_b"), &parameter(&run, "omega_b").quantity),
        (vec![2.0, 2.5], &None)
    );
    assert!(reports(&run).contains(&("sidecar-missing", None)));
}

#[test]
fn a_converted_nested_run_is_read_once_with_its_evidence() {
    let run = run(&[
        ("fit/log.param", LOG_PARAM),
        ("fit/chain_NS__accepted.txt", MONTEPYTHON_CHAIN),
        ("fit/chain_NS__rejected.txt", MONTEPYTHON_CHAIN),
        ("fit/NS/fit-.txt", MONTEPYTHON_CHAIN),
        ("fit/NS/fit-stats.dat", "Nested Sampling Global Log-Evidence : -0.12E+02 +/- 0.5E+00\n"),
    ]);
    assert_eq!(run.info.reported, Some(Reported { ln_z: -12.0, error: Some(0.5) }));
    assert_eq!((run.info.sampling, ln_like(&run)), (Sampling::Nested, vec![-10.5, -9.25]));
}
