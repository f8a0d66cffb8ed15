//! The learned evidence against exact values.

use crate::posteriors::Kind::{self, *};
use crate::posteriors::{Design, LN_Z};
use crate::support::flat_prior_run;
use crate::{assert_right, learned, small};
use chainmix::chain::{Bounds, Chain, Prior, Sampling};
use chainmix::numeric::{LN_SQRT_TAU, Random};

const SHAPES: [Kind; 9] = [
    Gaussian,
    Walls(2),
    Flat(2),
    Bananas(1),
    Modes(2),
    Funnel(3),
    Amplitude(2),
    Student,
    Skewed(2),
];

#[test]
fn every_shape_is_right_along_the_axes_and_mixed() {
    for (seed, kind) in (0..).zip(SHAPES.into_iter().chain([Ring])) {
        assert_right(&learned(Design::new(kind, 5).run(seed)), LN_Z, 0.03, &format!("{kind:?}"));
    }
    for (seed, kind) in (0..).zip([Gaussian, Bananas(1), Modes(3), Funnel(3), Student]) {
        let estimate = learned(Design::new(kind, 5).mixed().run(seed));
        assert_right(&estimate, LN_Z, 0.03, &format!("mixed {kind:?}"));
    }
}

#[test]
fn works_from_one_parameter_to_sixty() {
    for (kind, dimension) in
        [(Gaussian, 1), (Flat(1), 1), (Modes(2), 1), (Bananas(3), 30), (Gaussian, 60)]
    {
        let estimate = learned(Design::new(kind, dimension).run(7));
        assert_right(&estimate, LN_Z, 0.03, &format!("{kind:?} in {dimension}"));
    }
}

#[test]
fn an_unstated_oblique_cut_is_found() {
    // Ignoring the cut would raise ln Z by about 0.45.
    assert_right(&learned(Design::new(Walls(1), 4).mixed().run(3)), LN_Z, 0.03, "cut");
}

#[test]
fn errors_cover_the_truth() {
    let runs = (0..6).flat_map(|seed| SHAPES.map(|kind| (kind, seed)));
    let pull = |(kind, seed): (Kind, u64)| {
        let estimate = learned(Design { correlation: None, ..small(kind, 4) }.run(100 + seed));
        (estimate.ln_z - LN_Z) / estimate.error.unwrap()
    };
    let pulls: Vec<f64> = runs.map(pull).collect();
    let within = |sigmas: f64| {
        pulls.iter().filter(|pull| pull.abs() < sigmas).count() as f64 / pulls.len() as f64
    };
    assert!(within(2.0) >= 0.88, "errors are too small: {pulls:.1?}");
    assert!(within(0.5) <= 0.7, "errors are too large: {pulls:.1?}");
}

#[test]
fn a_gaussian_prior_with_a_constant_likelihood_has_evidence_one() {
    let mut random = Random::new(1);
    let points = (0..4000).map(|_| vec![3.0 + 0.5 * random.normal()]).collect();
    let ln_prior = |x: &[f64]| -2.0 * (x[0] - 3.0).powi(2) - LN_SQRT_TAU - libm::log(0.5);
    let mut run = flat_prior_run(&[(0.0, 1.0)], &[points], ln_prior);
    run.info.parameters[0].prior = Some(Prior::Gaussian { mean: 3.0, sd: 0.5 });
    run.info.parameters[0].bounds = Bounds::default();
    assert_right(&learned(run), 0.0, 0.01, "prior alone");
}

#[test]
fn a_tempered_run_gives_the_cold_evidence() {
    let mut random = Random::new(2);
    let mut chain =
        || (0..3000).map(|_| (0..3).map(|_| 2.0_f64.sqrt() * random.normal()).collect()).collect();
    let ln_like = |x: &[f64]| x.iter().map(|x| -0.5 * x * x - LN_SQRT_TAU).sum();
    let mut run = flat_prior_run(&[(-20.0, 20.0); 3], &[chain(), chain()], ln_like);
    run.info.temperature = Some(2.0);
    assert_right(&learned(run), -3.0 * libm::log(40.0), 0.02, "cooled");
}

#[test]
fn importance_samples_in_order_of_likelihood_need_no_mixing() {
    let mut random = Random::new(3);
    let mut points: Vec<Vec<f64>> = (0..8000)
        .map(|_| vec![12.0 * random.uniform() - 6.0, 12.0 * random.uniform() - 6.0])
        .collect();
    let ln_like = |x: &[f64]| -0.5 * (x[0] * x[0] + x[1] * x[1]) - 2.0 * LN_SQRT_TAU;
    points.sort_by(|a, b| ln_like(a).total_cmp(&ln_like(b)));
    let mut run = flat_prior_run(&[(-6.0, 6.0); 2], &[points], ln_like);
    let Chain { weight, ln_like, .. } = &mut run.chains[0];
    *weight = ln_like.as_ref().unwrap().mapv(libm::exp);
    run.info.sampling = Sampling::Nested;
    assert_right(&learned(run), -libm::log(144.0), 0.02, "weighted");
}
