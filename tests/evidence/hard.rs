//! Hard posteriors are right, or are marked with their true cause.

use crate::faults::message_of;
use crate::hard_posteriors::{Hard, KINDS, LN_Z};
use crate::support::{assert_near, shuffle};
use crate::{assert_right, learned, outcome_of, samples_of};
use chainmix::chain::{Bounds, Prior, Run};
use chainmix::evidence::health;
use chainmix::numeric::Random;

/// So many `chains` of independent draws, each changed by `edit(chain, row, point)`.
fn edited(
    kind: Hard,
    chains: usize,
    rows: usize,
    edit: impl Fn(usize, usize, &mut Vec<f64>),
) -> Run {
    let mut random = Random::new(1);
    let mut point = |chain: usize, row: usize| {
        let mut x = kind.draw(&mut random);
        edit(chain, row, &mut x);
        x
    };
    let chain = |chain: usize| (0..rows).map(|row| point(chain, row)).collect();
    kind.run_of(&(0..chains).map(chain).collect::<Vec<_>>())
}

fn change_column(run: &mut Run, column: usize, change: impl Fn(f64) -> f64) {
    run.chains.iter_mut().for_each(|chain| chain.columns[column].mapv_inplace(&change));
}

#[test]
fn every_kind_is_right() {
    for (seed, kind) in (0..).zip(KINDS) {
        assert_right(&learned(kind.run(2000, seed)), LN_Z, 0.06, &format!("{kind:?}"));
    }
}

#[test]
fn short_runs_are_right_or_marked() {
    for (seed, kind) in (100..).zip(KINDS) {
        if let Some(found) = outcome_of(kind.run(250, seed)).ok().filter(|found| found.reliable()) {
            let (miss, error) = (found.ln_z - LN_Z, found.error.unwrap());
            assert!(miss.abs() < (3.0 * error).max(0.1), "{kind:?}: {miss:.3} ± {error:.3}");
        }
    }
}

#[test]
fn units_change_nothing_for_products_and_cuts() {
    for kind in [Hard::Ridge, Hard::Angles(2), Hard::Modes(8), Hard::Balls(1, 2)] {
        let mut run = kind.run(600, 3);
        let before = learned(run.clone());
        change_column(&mut run, 1, |x| 1e6 * x);
        assert_near(learned(run).ln_z - before.ln_z, libm::log(1e6), 1e-6);
    }
}

#[test]
fn many_parameters_are_right_or_say_how_many_rows_they_need() {
    assert_right(&learned(Hard::Normal(110).independent(12_000, 1)), LN_Z, 0.06, "110 parameters");
    let found = learned(Hard::Normal(200).independent(2000, 1));
    assert!(message_of(&found.concerns, "poor-fit").contains("200 parameters takes about"));
}

#[test]
fn whole_numbers_are_discrete_however_far_apart() {
    let mut run = Hard::Discrete.independent(3000, 1);
    change_column(&mut run, 0, |x| [-1.0, 1.0, 10.0][x as usize]);
    assert_right(&learned(run), LN_Z, 0.06, "uneven values");
}

#[test]
fn a_flat_density_over_whole_numbers_must_cover_their_cells() {
    let with_range = |lower: f64, upper: f64| {
        let mut run = Hard::Discrete.independent(3000, 1);
        run.info.parameters[0].prior = Some(Prior::Flat);
        run.info.parameters[0].bounds = Bounds::new(lower, upper);
        learned(run)
    };
    assert!(message_of(&with_range(0.0, 2.0).concerns, "gridded-column").starts_with("p0"));
    assert!(with_range(-0.5, 2.5).reliable());
}

#[test]
fn a_grid_is_named() {
    let mut run = edited(Hard::Normal(3), 1, 3000, |_, _, x| x[1] = (4.0 * x[1]).round() / 4.0);
    run.chains[0].ln_post.iter_mut().for_each(|ln_post| *ln_post += libm::log(0.25));
    let found = learned(run);
    assert!(message_of(&found.concerns, "gridded-column").starts_with("p1"));
    assert_near(found.ln_z, LN_Z, 0.05);
}

#[test]
fn too_few_digits_are_named_and_enough_do_no_harm() {
    let rounded = |step: f64| {
        let mut run = Hard::Normal(3).independent(3000, 1);
        change_column(&mut run, 0, |x| 2_459_000.0 + (x / step).round() * step);
        learned(run)
    };
    assert_right(&rounded(0.3), LN_Z, 0.03, "fine steps");
    let concerns = rounded(4.0).concerns;
    assert!(message_of(&concerns, "few-digits").starts_with("p0"));
    assert!(concerns.iter().all(|concern| !concern.message.contains("longer")), "{concerns:?}");
    let mut run = Hard::Normal(3).independent(3000, 1);
    run.chains[0].ln_post.iter_mut().for_each(|ln_post| ln_post.mapv_inplace(f64::round));
    assert!(message_of(&learned(run).concerns, "few-digits").contains("likelihood"));
}

#[test]
fn missing_relabellings_are_named() {
    // Only the three cyclic orders are visited.
    let run = edited(Hard::Labels(3), 4, 500, |_, row, x| {
        x[..3].sort_by(f64::total_cmp);
        x[..3].rotate_left(row % 3);
    });
    let found = learned(run);
    let message = message_of(&found.concerns, "relabelled-modes");
    assert!(message.contains("p0, p1 and p2") && message.contains("3 of the 6"), "{message}");
}

#[test]
fn an_ensemble_that_is_still_spreading_is_named() {
    let ensemble = |start: f64| {
        let width = |row: usize| start + (1.0 - start) * row as f64 / 200.0;
        edited(Hard::Normal(8), 24, 200, |_, row, x| {
            x[..4].iter_mut().for_each(|x| *x *= width(row))
        })
    };
    message_of(&health(&samples_of(ensemble(0.4))).concerns, "ensemble-drifting");
    assert_right(&learned(ensemble(1.0)), LN_Z, 0.02, "steady ensemble");
}

#[test]
fn a_large_r_minus_1_always_comes_with_a_concern() {
    for (chains, light, offset) in
        [(8, 0.3, 0.5), (8, 0.3, 1.5), (8, 0.05, 1.5), (32, 1.0, 0.7), (32, 1.0, 3.0)]
    {
        let shift = |chain: usize| if chain < chains / 4 { offset } else { 0.0 };
        let mut run = edited(Hard::Normal(2), chains, 300, |chain, _, x| x[0] += shift(chain));
        run.chains[..chains / 4].iter_mut().for_each(|chain| chain.weight *= light);
        let found = health(&samples_of(run));
        let is_marked = found.concerns.iter().any(|concern| concern.code == "chains-disagree");
        assert_eq!(is_marked, found.r_minus_1.unwrap() > 0.3, "{found:?}");
        assert_eq!(is_marked, offset > 1.0, "{found:?}");
    }
}

#[test]
fn resampled_rows_count_once() {
    let (kind, mut random) = (Hard::Normal(6), Random::new(2));
    let points: Vec<Vec<f64>> = (0..400).map(|_| kind.draw(&mut random)).collect();
    let mut copies: Vec<Vec<f64>> = points.iter().cycle().take(8000).cloned().collect();
    shuffle(&mut copies, &mut random);
    let [once, often] = [points, copies].map(|steps| learned(kind.run_of(&[steps])));
    assert_right(&often, LN_Z, 0.05, "resampled");
    assert!(often.error.unwrap() > 0.5 * once.error.unwrap());
}

#[test]
fn a_hole_is_found_in_a_short_run() {
    // Missing it would raise ln Z by 0.25.
    for seed in 0..8 {
        assert_right(&learned(Hard::Hole.independent(300, seed)), LN_Z, 0.12, "hole");
    }
}

#[test]
fn a_hierarchy_needs_fewer_rows_than_a_covariance() {
    let mut run = Hard::Members(90).independent(2000, 1);
    let before = learned(run.clone());
    assert_right(&before, LN_Z, 0.1, "95 parameters");
    change_column(&mut run, 1, |x| 1e6 * x);
    assert_near(learned(run).ln_z - before.ln_z, libm::log(1e6), 1e-6);
}

#[test]
fn a_component_that_no_chain_exchanges_is_counted() {
    let run = edited(Hard::Labels(3), 4, 500, |_, row, x| {
        x[..3].sort_by(f64::total_cmp);
        x[1..3].rotate_left(row % 2);
    });
    assert!(message_of(&learned(run).concerns, "relabelled-modes").contains("2 of the 6"));
}

#[test]
fn a_run_reweighted_from_a_narrower_posterior_is_marked_or_covered() {
    let kind = Hard::Normal(8);
    for seed in 0..12 {
        let mut run = kind.run(1000, seed);
        for chain in &mut run.chains {
            chain.columns.iter_mut().for_each(|column| *column *= 0.7);
            let point = |row: usize| chain.columns.iter().map(|own| own[row]).collect::<Vec<_>>();
            let new: ndarray::Array1<f64> =
                (0..chain.rows()).map(|row| kind.ln_post(&point(row))).collect();
            chain.weight *= &(&new - chain.ln_post.as_ref().unwrap()).mapv(libm::exp);
            chain.ln_post = Some(new);
        }
        let found = learned(run);
        let (miss, error) = (found.ln_z - LN_Z, found.error.unwrap());
        assert!(!found.reliable() || miss.abs() < 3.0 * error, "{miss:.3} ± {error:.3}");
    }
}

#[test]
fn the_neck_of_a_funnel_is_no_corrupt_row_but_a_late_climb_is_named() {
    let is_named = |spacing: usize| {
        let mut run = Hard::Normal(3).independent(3000, 1);
        let scores = run.chains[0].ln_post.as_mut().unwrap();
        (0..30).for_each(|k| scores[2999 - spacing * k] += 2.0 * (30 - k) as f64);
        health(&samples_of(run)).concerns.iter().any(|concern| concern.code == "dominating-row")
    };
    assert!(!is_named(100) && is_named(1));
}
