//! One model's density and limits.

use crate::draws::*;
use crate::support::{assert_near, flat_prior_run};
use chainmix::averaging::{LimitRule, Mixture};
use chainmix::chain::{Bounds, Samples, Sampling, Selection};
use chainmix::marginals::{Column, Marginal};
use chainmix::numeric::{LN_SQRT_TAU, Random, normal_cdf, normal_quantile};
use std::sync::Arc;

#[test]
fn a_gaussian_has_its_density_and_limits() {
    let marginal = gaussian(74.0, 1.4);
    for z in [-2.5, -1.0, 0.0, 0.3, 2.0] {
        let exact = libm::exp(-0.5 * z * z - LN_SQRT_TAU);
        assert_near(1.4 * marginal.density_at(74.0 + 1.4 * z), exact, 0.004);
    }
    let found = constraint(&[(1.0, &marginal)]);
    assert_near(ends(&found, 0).1, 74.0 + 1.4 * 0.994_458, 1e-3);
    assert_near(ends(&found, 1).0, 74.0 - 1.4 * 1.959_964, 1e-3);
    assert_eq!(found.inline_latex("H_0", 0), r"H_0 = 74.0\pm 1.4");
    assert_eq!(found.value_latex(1), "74.0^{+2.7}_{-2.7}");
    assert!(!found.separate_modes && found.point_masses.is_empty());
}

#[test]
fn a_half_gaussian_keeps_its_height_at_the_bound_and_has_an_upper_limit() {
    let marginal = half_gaussian(0.0, 1.0);
    // The exact height is 0.798. GetDist finds 0.8267 from these samples.
    assert_near(marginal.density_at(0.0), 0.8267, 1e-3);
    assert_eq!((marginal.density_at(-1e-9), marginal.range().0), (0.0, 0.0));
    assert_eq!(constraint(&[(1.0, &marginal)]).inline_latex("x", 1), "x < 1.96");

    let mirrored = crate::draws::marginal(|p| normal_quantile(p / 2.0), Bounds::new(-50.0, 0.0));
    assert_eq!(constraint(&[(1.0, &mirrored)]).value_latex(1), "> -1.96");
}

#[test]
fn the_kind_of_limit_changes_with_the_level() {
    let cut = normal_cdf(-1.5);
    let marginal = marginal(|p| normal_quantile(cut + p * (1.0 - cut)), above(-1.5));
    let found = constraint(&[(1.0, &marginal)]);
    assert!(found.limits[0].lower.is_some() && found.limits[1].lower.is_none());
}

#[test]
fn a_flat_posterior_is_unconstrained_unless_equal_tails_are_asked_for() {
    let flat = marginal(|p| p, Bounds::new(0.0, 1.0));
    assert_eq!(constraint(&[(1.0, &flat)]).inline_latex("x", 0), "x = ---");
    let rule = LimitRule { levels: vec![0.9, 0.6827], equal_tail: true };
    let found = Mixture::new(&[(1.0, &flat)]).unwrap().constraint(&rule);
    assert_near(ends(&found, 0).0, 0.05, 1e-4);
    assert_near(ends(&found, 1).1, 0.841_35, 1e-4);
    assert_eq!(
        [0, 1].map(|level| found.value_latex(level)),
        ["0.50^{+0.45}_{-0.45}", r"0.50\pm 0.29"]
    );
}

#[test]
fn a_skewed_posterior_gets_its_shortest_interval() {
    // Rayleigh: x exp(-x²/2) is equal at the two ends, which hold 68% between them.
    let rayleigh = marginal(|p| (-2.0 * libm::log(1.0 - p)).sqrt(), above(0.0));
    let (lower, upper) = ends(&constraint(&[(1.0, &rayleigh)]), 0);
    let survival = |x: f64| libm::exp(-x * x / 2.0);
    assert_near(survival(lower) - survival(upper), 0.68, 0.003);
    // Smoothing parts them a little. These are GetDist's values from the same samples.
    assert_near(lower * survival(lower), 0.3997, 2e-4);
    assert_near(upper * survival(upper), 0.3928, 2e-4);
}

#[test]
fn quantiles_equal_those_of_a_full_sort() {
    let mut random = Random::new(4);
    for rows in [3, 50, 5000] {
        let values: Vec<f64> = (0..rows).map(|_| random.normal() / random.uniform()).collect();
        let weights: Vec<f64> = (0..rows).map(|_| 1.0 + random.below(5) as f64).collect();
        let column = Column::from_rows(values.clone(), &weights, FREE, Sampling::Mcmc).unwrap();
        let marginal = Marginal::of(&column, 1.0);
        let repeats = values.iter().zip(&weights).flat_map(|(&x, &w)| vec![x; w as usize]);
        let mut sorted: Vec<f64> = repeats.collect();
        sorted.sort_by(f64::total_cmp);
        for per_mille in [1, 5, 25, 160, 500, 680, 840, 975, 999] {
            let expected = sorted[(per_mille * sorted.len()).div_ceil(1000) - 1];
            assert_eq!(marginal.quantile(per_mille as f64 / 1000.0), expected);
        }
    }
}

#[test]
fn repeated_rows_count_for_less_in_the_bandwidth() {
    let mut random = Random::new(2);
    let values: Vec<f64> = (0..20_000).flat_map(|_| [random.normal(); 5]).collect();
    // GetDist finds 25,700 for such a chain, because it cuts the sum of correlations short.
    assert_near(column(values, FREE).independent_samples().unwrap(), 25_700.0, 500.0);
}

#[test]
fn more_smoothing_lowers_a_sharp_peak() {
    let laplace = |p: f64| (0.5 - p).signum() * libm::log(2.0 * p.min(1.0 - p));
    let column = column(ideal(laplace), FREE);
    let peaks = [0.3, 1.0, 3.0].map(|factor| Marginal::of(&column, factor).density_at(0.0));
    assert!(0.5 > peaks[0] && peaks[0] > peaks[1] && peaks[1] > peaks[2], "{peaks:?}");
}

#[test]
fn a_change_of_units_takes_the_bounds_with_it() {
    let rows = ideal(|p| 0.6 + 0.1 * p * p).into_iter().map(|h| vec![h]).collect();
    let run = flat_prior_run(&[(0.6, 1.0)], &[rows], |_| 0.0);
    let samples = Samples::new(Arc::new(run), &Selection::default()).unwrap();
    let marginal = Marginal::of(&Column::new(&samples, 0, 100.0).unwrap(), 1.0);
    assert_eq!(marginal.active_bounds(), above(60.0));
    assert_near(marginal.mean(), 60.0 + 10.0 / 3.0, 0.05);
    assert!(Column::new(&samples, 1, 1.0).is_err());
}

#[test]
fn a_marginal_is_small_and_survives_json() {
    let marginal = gaussian(-1.234_567e-12, 3e-14);
    let text = serde_json::to_string(&marginal).unwrap();
    assert!(text.len() < 25_000, "{} bytes", text.len());
    assert_eq!(serde_json::from_str::<Marginal>(&text).unwrap(), marginal);
    for field in ["heights", "quantiles"] {
        let damaged = text.replace(&format!("\"{field}\":["), &format!("\"{field}\":[0,"));
        assert!(serde_json::from_str::<Marginal>(&damaged).is_err());
    }
}
