//! Printed constraints. The expected strings are GetDist 1.7.7's, where it has the form.

use chainmix::averaging::{Constraint, Limit};

fn printed(mean: f64, sd: f64, lower: Option<f64>, upper: Option<f64>) -> String {
    let limits = vec![Limit { level: 0.68, lower, upper }];
    Constraint { mean, sd, limits, ..Constraint::default() }.inline_latex("x", 0)
}

#[test]
fn symmetric_limits_print_the_standard_deviation() {
    for (mean, sd, expected) in [
        (67.36, 0.54, r"67.36\pm 0.54"),
        (73.04, 1.04, r"73.0\pm 1.0"),
        (0.022_37, 0.000_15, r"0.02237\pm 0.00015"),
        (2.1e-9, 3e-11, r"\left(\,2.100\pm 0.030\,\right)\cdot 10^{-9}"),
        (45.3, 12.3, r"45\pm 10"),
        (12_345.0, 234.0, r"12350\pm 230"),
        (-9e-6, 1e-3, r"0.0000\pm 0.0010"),
        (1.040_92, 0.000_31, r"1.04092\pm 0.00031"),
        (1.0, 0.125, r"1.00\pm 0.13"),
        (9.996, 0.0996, r"9.996\pm 0.10"),
    ] {
        let found = printed(mean, sd, Some(mean - 0.97 * sd), Some(mean + 1.02 * sd));
        assert_eq!(found, format!("x = {expected}"));
    }
}

#[test]
fn asymmetric_and_one_sided_limits() {
    assert_eq!(printed(1.14, 1.0, Some(0.26), Some(2.34)), "x = 1.14^{+1.2}_{-0.88}");
    assert_eq!(printed(1e4, 7e3, None, Some(12_110.0)), "x < 12100");
    assert_eq!(printed(-8e-5, 6e-5, Some(-9.81e-5), None), r"x > -9.81\cdot 10^{-5}");
    assert_eq!(printed(-8e-5, 6e-5, Some(-1.94e-4), None), "x > -0.000194");
}

#[test]
fn forms_that_would_mislead_are_replaced() {
    assert_eq!(printed(-0.97, 0.09, Some(-1.0), Some(-1.0)), r"x \in [-1,\, -1]");
    assert_eq!(printed(5.0, 20.0, Some(0.104), Some(2.31)), r"x \in [0.1,\, 2.3]");
    assert_eq!(printed(1.000_08, 6e-5, None, Some(1.000_196)), "x < 1.0002");
}

#[test]
fn a_chi_squared_is_a_mean_and_standard_deviation() {
    let limits = vec![Limit { level: 0.68, lower: Some(10.0), upper: Some(11.1) }];
    let skewed = Constraint { mean: 11.0, sd: 1.4, limits, ..Constraint::default() };
    assert_eq!(skewed.clone().for_parameter("chi2_BAO").value_latex(0), r"11.0\pm 1.4");
    assert_eq!(skewed.for_parameter("x").value_latex(0), "11.00^{+0.10}_{-1.0}");
}
