use crate::support::{assert_near, fixture, json};
use crate::{Trial, number};
use chainmix::lessons::cosmology::{DRAG_REDSHIFT, Target, Universe};
use serde_json::Value;

fn solved(fraction: f64, log_redshift: f64, angle: f64) -> Universe {
    let target = Target { fraction, redshift: libm::pow(10.0, log_redshift), angle };
    let universe = Universe::solve(target).unwrap_or_else(|| panic!("no solution for {target:?}"));
    let redshifts = (0..6000).map(|k| libm::pow(10.0, f64::from(k) / 1000.0));
    let shares = redshifts.map(|z| (universe.fraction(z), z));
    let (peak, redshift) = shares.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    assert_near(peak / fraction, 1.0, 0.01);
    assert_near(redshift / target.redshift, 1.0, 0.01);
    universe
}

#[test]
fn the_solver_finds_the_asked_peak_over_the_whole_prior_box() {
    for fraction in [0.01, 0.05, 0.15, 0.3, 0.4, 0.5] {
        for log_redshift in [3.2, 3.45, 3.7, 3.95, 4.2] {
            for angle in [0.1, 0.5, 1.0, 1.5, 2.0, 2.5, 2.8, 2.9, 3.0, 3.05, 3.1] {
                solved(fraction, log_redshift, angle);
            }
        }
    }
    let mut random = chainmix::numeric::Random::new(3);
    for _ in 0..500 {
        let mut within = |least: f64, most: f64| least + (most - least) * random.uniform();
        solved(within(0.01, 0.5), within(3.2, 4.2), within(0.1, 3.1));
    }
}

/// CAMB 2.0.5's EarlyQuintessence with n = 3, in the lesson's fiducial cosmology.
#[test]
fn sound_horizons_match_camb() {
    assert_near(Universe::without_field().sound_horizon(DRAG_REDSHIFT) / 145.768, 1.0, 0.003);
    for (fraction, log_redshift, angle, horizon) in
        [(0.1, 3.56, 2.83, 143.041), (0.05, 3.3, 1.0, 144.019), (0.25, 4.0, 2.0, 140.751)]
    {
        let ratio = solved(fraction, log_redshift, angle).sound_horizon(DRAG_REDSHIFT) / horizon;
        println!("sound horizon over CAMB's: {ratio}");
        assert_near(ratio, 1.0, 0.003);
    }
}

#[test]
fn fractions_match_camb_at_every_listed_redshift() {
    let reference = json(&fixture("reference/early_dark_energy.json"));
    let list = |value: &Value| -> Vec<f64> { serde_json::from_value(value.clone()).unwrap() };
    for case in reference["cases"].as_array().unwrap() {
        let field = |name: &str| case[name].as_f64().unwrap();
        let universe = solved(field("f_ede"), field("log10_zc"), field("theta_i"));
        let misses = list(&reference["log10_z"]).into_iter().zip(list(&case["fraction"]));
        let misses =
            misses.map(|(log_z, camb)| (universe.fraction(libm::pow(10.0, log_z)) - camb).abs());
        let worst = misses.fold(0.0, f64::max);
        println!("greatest difference from CAMB's fraction: {worst}");
        assert!(worst < 0.003);
    }
}

/// Oscillations in a sextic well have w = 1/2 on average (Turner 1983), if they are fast beside
/// the expansion, as they are after a start near the top of the potential.
#[test]
fn the_field_is_frozen_at_first_and_then_fades_as_a_fluid() {
    let universe = solved(0.1, 4.2, 3.0);
    assert_near(universe.density(5e6) / universe.density(1e6), 1.0, 1e-3);
    assert_near(libm::log10(universe.density(999.0) / universe.density(0.0)) / 3.0, 4.5, 0.15);
}

#[test]
fn a_shorter_horizon_raises_the_inferred_hubble_constant() {
    assert_near(Universe::without_field().hubble_at_fixed_angle(), 0.7, 1e-5);
    let exhibit = Trial::of("early-dark-energy", &[]).exhibit();
    assert_near(number(&exhibit, 1, 2), 70.0 * 145.768 / 143.041, 0.06);
    // At a fixed matter density the distance to last scattering goes nearly as h^-0.2.
    assert_near(number(&exhibit, 2, 2), 70.0 * libm::pow(145.768 / 143.041, 5.0), 0.7);
}
