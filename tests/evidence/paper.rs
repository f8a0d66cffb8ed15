//! Harmonic means, model probabilities and convergence statistics against closed forms.

use crate::posteriors::{Design, Kind};
use crate::support::{assert_near, flat_prior_run};
use crate::{learned, samples_of};
use chainmix::averaging::{occam_prior, paper_convergence, probabilities, standing_concerns};
use chainmix::chain::Run;
use chainmix::evidence::{Concern, Estimate, fast_mpc, harmonic, harmonic_terms, health, trace};
use chainmix::numeric::Random;

fn estimate(ln_z: f64, error: Option<f64>) -> Estimate {
    Estimate { ln_z, error, concerns: Vec::new(), chains: Vec::new() }
}

/// A run with no burn-in whose one parameter is L e¹⁴⁰⁰.
fn run_of(chains: &[&[f64]]) -> Run {
    let points: Vec<Vec<_>> =
        chains.iter().map(|chain| chain.iter().map(|&x| vec![x]).collect()).collect();
    let mut run = flat_prior_run(&[(0.0, 10.0)], &points, |x| libm::log(x[0]) - 1400.0);
    run.info.burn_in = Some(0.0);
    run
}

#[test]
fn harmonic_means_count_or_ignore_weights() {
    let mut run = run_of(&[&[1.0, 4.0]]);
    run.chains[0].weight[1] = 3.0;
    let samples = samples_of(run);
    let (weighted, plain) = (harmonic(&samples).unwrap(), fast_mpc(&samples).unwrap());
    assert_near(weighted.ln_z + 1400.0, libm::log(4.0 / 1.75), 1e-12);
    assert_near(plain.ln_z + 1400.0, libm::log(2.0 / 1.25), 1e-12);
    assert!(!weighted.reliable() && !plain.reliable());
}

#[test]
fn occam_turns_the_papers_flat_column_into_its_other() {
    for (flat, occam) in [(0.509, 0.903), (0.787, 0.971), (0.828, 0.977)] {
        let odds = estimate(libm::log(flat / (1.0 - flat)), None);
        let found = probabilities(&occam_prior(&[6, 9]), &[&odds, &estimate(0.0, None)]);
        assert_near(found[0].value, occam, 5e-4);
    }
    assert_eq!(occam_prior(&[3, 3]), [0.5, 0.5]);
    assert_near(occam_prior(&[3, 4, 3])[2], 0.45, 1e-15);
}

#[test]
fn errors_follow_the_delta_method_and_extremes_stay_finite() {
    let found = probabilities(
        &[0.5, 0.5],
        &[&estimate(libm::log(3.0), Some(0.03)), &estimate(0.0, Some(0.04))],
    );
    assert_near(found[0].value, 0.75, 1e-12);
    assert_near(found[1].error.unwrap(), 0.75 * 0.25 * 0.05, 1e-12);
    let extreme = [estimate(1e5, None), estimate(-1e5, Some(0.1)), estimate(-2e5, Some(0.1))];
    let found = probabilities(&[0.0, 0.5, 0.5], &extreme.each_ref());
    assert_eq!(found.iter().map(|p| p.value).collect::<Vec<_>>(), [0.0, 1.0, 0.0]);
}

#[test]
fn a_factor_cancels_only_if_every_model_has_it() {
    let concern = Concern { shared_factor: Some("SZ".into()), ..Concern::new("extra-prior", "") };
    let (with, without) =
        (Estimate { concerns: vec![concern], ..estimate(0.0, None) }, estimate(0.0, None));
    assert!(standing_concerns(&with, &[&with, &with]).is_empty());
    assert_eq!(standing_concerns(&with, &[&with, &without]).len(), 1);
}

#[test]
fn the_papers_toy_problem_has_its_exact_probability() {
    // y = m against y = x + m, on the points (0, 0) and (1, 0) with variance 0.5.
    let mut random = Random::new(4);
    let mut model = |slope: f64| {
        let draws = (0..6000).map(|_| vec![0.5 * random.normal() - 0.5 * slope]).collect();
        learned(flat_prior_run(&[(-50.0, 50.0)], &[draws], |m| {
            -m[0].powi(2) - (m[0] + slope).powi(2)
        }))
    };
    let found = probabilities(&[0.5, 0.5], &[&model(0.0), &model(1.0)]);
    assert_near(found[0].value, 1.0 / (1.0 + libm::exp(-0.5)), 0.003);
}

#[test]
fn both_forms_of_the_papers_r_minus_1_match_a_sum_by_hand() {
    // The first model's chains have Z = 1.5 and 3, each with v = 1/8. The second's have Z = 1, v = 0.
    let first = harmonic_terms(&samples_of(run_of(&[&[1.0, 3.0], &[2.0, 6.0]])));
    let mut constant = run_of(&[&[1.0, 1.0], &[1.0, 1.0]]);
    constant.chains[1].columns[0][0] = 2.0;
    let second = harmonic_terms(&samples_of(constant));
    let (between, mean_square): (f64, f64) = (0.15 * 0.15 / 2.0, (2.25 + 9.0) / 2.0 / 8.0);
    let paper = paper_convergence([&first, &second], [0.5, 0.5], false).unwrap();
    assert_near(paper.between, between, 1e-12);
    assert_near(paper.r_minus_1, (1.0 + between / (0.25 * mean_square)).sqrt() - 1.0, 1e-12);
    let program = paper_convergence([&first, &second], [0.5, 0.5], true).unwrap();
    assert_near(program.r_minus_1, (2.0 + 2.0 * between / (4.0 * mean_square)).sqrt() - 1.0, 1e-12);
    let lone = harmonic_terms(&samples_of(run_of(&[&[1.0, 3.0]])));
    assert_eq!(paper_convergence([&first, &lone], [0.5, 0.5], false), None);
}

#[test]
fn getdists_r_minus_1_is_a_ratio_of_variances_in_any_units() {
    for unit in [1.0, 1e-3] {
        // The means are 2 and 4, so B = 2, and each chain has variance 1.
        let run = run_of(&[&[unit, 3.0 * unit], &[3.0 * unit, 5.0 * unit]]);
        assert_near(health(&samples_of(run)).r_minus_1.unwrap(), 2.0, 1e-12);
    }
}

#[test]
fn the_effective_sample_size_matches_an_autoregression() {
    let mut run = Design { rows: 20_000, ..Design::new(Kind::Gaussian, 1) }.run(6);
    run.chains.iter_mut().for_each(|chain| chain.weight.fill(1.0));
    let expected = 80_000.0 * (1.0 - 0.8) / (1.0 + 0.8);
    assert_near(health(&samples_of(run)).effective_samples / expected, 1.0, 0.2);
}

#[test]
fn traces_are_thinned_and_keep_the_burn_in() {
    let mut run = Design { chains: 40, rows: 1000, ..Design::new(Kind::Gaussian, 1) }.run(1);
    run.info.burn_in = Some(0.25);
    *run.chains[37].ln_post.as_mut().unwrap() -= 50.0;
    let found = trace(&samples_of(run.clone()), Some(0));
    assert_eq!(found.chains.len() + found.chains_left_out, 40);
    assert!(
        found.chains.len() <= 16 && found.chains.iter().any(|chain| chain.name == "run.38.txt")
    );
    assert_eq!(
        (found.chains[0].first_kept, found.chains[0].points[0]),
        (250, [0.0, run.chains[0].columns[0][0]])
    );
}
