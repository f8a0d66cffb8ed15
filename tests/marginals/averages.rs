//! Limits, ranges and curves of averages.

use crate::draws::*;
use crate::support::assert_near;
use chainmix::averaging::{Mixture, PointMass};
use chainmix::chain::Bounds;
use chainmix::marginals::Marginal;
use chainmix::numeric::{normal_cdf, normal_quantile};

fn area(curve: &[[f64; 2]]) -> f64 {
    curve.array_windows().map(|[a, b]| (b[0] - a[0]) * (a[1] + b[1]) / 2.0).sum()
}

#[test]
fn moments_follow_the_law_of_total_variance() {
    let (a, b) = (gaussian(0.0, 1.0), gaussian(1.0, 2.0));
    let mixture = Mixture::new(&[(3.0, &a), (1.0, &b)]).unwrap();
    assert_near(mixture.mean(), 0.25, 1e-9);
    assert_near(mixture.sd(), (0.75_f64 + 0.25 * 4.0 + 0.75 * 0.25).sqrt(), 1e-3);
    let (lower, upper) = ends(&constraint(&[(3.0, &a), (1.0, &b)]), 1);
    let below = |x: f64| 0.75 * normal_cdf(x) + 0.25 * normal_cdf((x - 1.0) / 2.0);
    assert_near(below(upper) - below(lower), 0.95, 0.001);
    assert!(Mixture::new(&[(0.0, &a)]).is_none());
}

#[test]
fn an_average_tends_to_its_leading_model() {
    let skewed = marginal(|p| libm::exp(0.4 * normal_quantile(p)), FREE);
    let flat = marginal(|p| p, Bounds::new(0.0, 1.0));
    let leaders = [gaussian(0.0, 1.0), half_gaussian(0.0, 1.0), skewed, flat];
    let others = [
        gaussian(40.0, 1e-6),
        gaussian(0.0, 300.0),
        half_gaussian(-3.0, 5.0),
        Marginal::point(-25.0),
    ];
    for (leader, other) in leaders.iter().flat_map(|a| others.iter().map(move |b| (a, b))) {
        let alone = constraint(&[(1.0, leader)]);
        for weight in [1e-200, 1e-8, 3e-4] {
            let parts = [(weight, other), (1.0 - weight, leader)];
            assert_eq!(Mixture::new(&parts).unwrap().range(), leader.range());
            for (mixed, own) in constraint(&parts).limits.iter().zip(&alone.limits) {
                for (found, expected) in [(mixed.lower, own.lower), (mixed.upper, own.upper)] {
                    assert_eq!(found.is_some(), expected.is_some());
                    assert_near(
                        found.unwrap_or(0.0),
                        expected.unwrap_or(0.0),
                        1e-9 + 40.0 * weight,
                    );
                }
            }
        }
    }
}

#[test]
fn a_fixed_parameter_is_a_point_mass() {
    let (fixed, free) = (Marginal::point(-1.0), gaussian(-1.5, 0.1));
    let found = constraint(&[(0.1, &fixed), (0.7, &free), (0.2, &fixed)]);
    let [PointMass { value: -1.0, probability }] = found.point_masses[..] else { panic!() };
    assert_near(probability, 0.3, 1e-12);
    assert_near(found.mean, -1.35, 1e-9);
    assert_near(ends(&found, 0).0, -1.5 + 0.1 * normal_quantile(0.16 / 0.7), 1e-4);
    assert_eq!(found.value_latex(0), "-1.35^{+0.35}_{-0.22}");

    let mixture = Mixture::new(&[(0.3, &fixed), (0.7, &free)]).unwrap();
    let (from, to) = mixture.range();
    assert!(to > -1.0 && to < -0.9);
    assert_near(area(&mixture.curve(from, to)), 0.7, 1e-3);
}

#[test]
fn an_unlikely_point_mass_does_not_stretch_the_interval() {
    let found = constraint(&[(0.005, &Marginal::point(-1.0)), (0.995, &gaussian(-1.5, 0.1))]);
    assert_near(ends(&found, 1).1, -1.5 + 0.1 * normal_quantile(0.975 / 0.995), 1e-3);
}

#[test]
fn a_point_mass_that_holds_the_level_is_printed_with_its_probability() {
    let (fixed, free) = (Marginal::point(-1.0), gaussian(-1.5, 0.1));
    let found = constraint(&[(0.72, &fixed), (0.28, &free)]);
    assert_eq!(ends(&found, 0), (-1.0, -1.0));
    assert_eq!(found.inline_latex("w", 0), r"w = -1\ (72\%)");
    assert_eq!(ends(&found, 1).1, -1.0);
    assert_eq!(constraint(&[(1.0, &fixed), (1e-5, &free)]).value_latex(1), r"-1\ (>99.9\%)");
    assert_eq!(constraint(&[(0.5, &fixed), (0.5, &fixed)]).inline_latex("w", 1), "w = -1");
}

#[test]
fn an_upper_limit_counts_a_point_mass_and_says_when_it_falls_on_it() {
    let (fixed, free) = (Marginal::point(0.06), half_gaussian(0.0, 0.1));
    let found = constraint(&[(0.6, &fixed), (0.4, &free)]);
    assert_eq!(found.value_latex(0), r"\leq 0.06");
    assert_eq!(found.limits[1].lower, None);
    assert_near(found.limits[1].upper.unwrap(), 0.1 * normal_quantile(1.0 - 0.025 / 0.4), 1e-4);
}

#[test]
fn models_that_only_fix_a_parameter_give_an_interval_between_their_values() {
    let (a, b) = (Marginal::point(0.0), Marginal::point(0.06));
    assert_eq!(ends(&constraint(&[(0.5, &a), (0.5, &b)]), 0), (0.0, 0.06));
    let mixture = Mixture::new(&[(0.5, &a), (0.5, &b)]).unwrap();
    let (from, to) = mixture.range();
    assert!(from < 0.0 && to > 0.06 && mixture.curve(from, to).is_empty());
}

#[test]
fn a_bound_counts_when_little_lies_beyond_it() {
    let (bounded, lower, free) =
        (half_gaussian(0.0, 1.0), half_gaussian(-0.5, 1.0), gaussian(0.0, 1.0));
    assert_eq!(constraint(&[(0.5, &bounded), (0.5, &lower)]).limits[1].lower, None);
    assert_eq!(constraint(&[(0.995, &bounded), (0.005, &free)]).limits[1].lower, None);
    assert!(constraint(&[(0.5, &bounded), (0.5, &free)]).limits[1].lower.unwrap() < -1.0);

    let curve = Mixture::new(&[(0.5, &bounded), (0.5, &lower)]).unwrap().curve(-2.0, 9.0);
    assert_eq!(curve[0][0], -0.5);
    assert_near(curve[0][1], 0.5 * lower.density_at(-0.5), 1e-9);
    let step: Vec<f64> =
        curve.iter().filter(|point| point[0] == 0.0).map(|point| point[1]).collect();
    assert_near(step[1] - step[0], 0.5 * bounded.density_at(0.0), 1e-9);
    assert_near(area(&curve), 1.0, 1e-3);
}

#[test]
fn a_narrow_model_inside_a_broad_one_keeps_its_peak() {
    let (narrow, broad) = (gaussian(1.0, 1e-3), gaussian(0.0, 10.0));
    let parts = [(0.8, &narrow), (0.2, &broad)];
    let curve = Mixture::new(&parts).unwrap().curve(-40.0, 40.0);
    assert_near(curve.iter().map(|point| point[1]).fold(0.0, f64::max), 0.8 * 398.94, 4.0);
    assert!(curve.len() < 800);
    let (lower, upper) = ends(&constraint(&parts), 0);
    assert_near(upper - lower, 2e-3 * normal_quantile(0.5 + 0.34 / 0.8), 5e-5);
}

#[test]
fn separate_modes_are_flagged_and_spanned() {
    let (a, near, far) = (gaussian(0.0, 1.0), gaussian(2.0, 1.0), gaussian(8.0, 1.0));
    let found = constraint(&[(0.7, &a), (0.3, &far)]);
    assert!(found.separate_modes && ends(&found, 1).0 < -1.5 && ends(&found, 1).1 > 9.0);
    assert!(!constraint(&[(0.5, &a), (0.5, &near)]).separate_modes);
    assert!(!constraint(&[(0.998, &a), (0.002, &far)]).separate_modes);
}

#[test]
fn an_average_is_not_printed_with_a_sigma_far_from_its_limits() {
    let (narrow, similar, broad) = (gaussian(5.0, 0.01), gaussian(5.0, 0.012), gaussian(5.0, 10.0));
    assert_eq!(
        constraint(&[(0.8, &narrow), (0.2, &broad)]).value_latex(0),
        "5.000^{+0.014}_{-0.014}"
    );
    assert_eq!(constraint(&[(0.5, &narrow), (0.5, &similar)]).value_latex(0), r"5.000\pm 0.011");
}
