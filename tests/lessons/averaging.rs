use crate::support::assert_near;
use crate::{Trial, number, probability_of};

/// Prior odds of 1 to 4 and a Bayes factor of 3 give A a probability of 3/7.
const MOVED: [(&str, f64); 3] = [("bayes-factor", 3.0), ("prior", 0.2), ("gap", 4.0)];
const FIRST: f64 = 3.0 / 7.0;

#[test]
fn the_average_has_the_moments_of_a_mixture() {
    let exhibit = Trial::of("averaging", &MOVED).exhibit();
    assert_near(number(&exhibit, 0, 2), 100.0 * FIRST, 0.05);
    assert_near(number(&exhibit, 2, 3), 4.0 * (1.0 - FIRST), 0.05);
    let variance = FIRST + (1.0 - FIRST) * 1.44 + FIRST * (1.0 - FIRST) * 16.0;
    assert_near(number(&exhibit, 2, 4), variance.sqrt(), 0.05);
    assert!(exhibit.verdict.starts_with("Choose B"), "{}", exhibit.verdict);
}

#[test]
fn its_files_carry_the_bayes_factor_and_the_prior_into_the_analysis() {
    assert_near(probability_of(&mut Trial::of("averaging", &MOVED).opened(), "A"), FIRST, 0.002);
}
