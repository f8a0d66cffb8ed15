use crate::support::assert_near;
use crate::{Trial, number};
use std::f64::consts::{E, TAU};

#[test]
fn three_sigma_stays_while_a_wider_prior_turns_the_bayes_factor() {
    for width in [30.0, 1000.0] {
        let exhibit = Trial::of("lindley", &[("width", width)]).exhibit();
        let penalty = libm::log(width / (TAU * E).sqrt());
        for (column, exact) in [(1, -9.0), (3, 4.0), (4, penalty), (5, 4.0 - penalty)] {
            assert_near(number(&exhibit, 0, column), exact, 0.005);
        }
        // √(2π) exp(9/2) = 225.6.
        assert!(exhibit.verdict.contains("226"));
        assert_eq!(exhibit.verdict.contains("fixed model"), width > 226.0);
    }
}
