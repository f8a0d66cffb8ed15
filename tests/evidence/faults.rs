//! Faulty runs must be right within their error, or be marked, and must never panic.

use crate::posteriors::Kind::{Bananas, Gaussian, Modes, Walls};
use crate::posteriors::{Design, LN_Z};
use crate::support::{assert_near, flat_prior_run};
use crate::{learned, outcome_of, samples_of, small};
use chainmix::chain::{Caveat, CaveatKind, Parameter, Prior, Run, Sampling, Selection};
use chainmix::evidence::{self, Concern, health};
use chainmix::numeric::Random;
use std::sync::Arc;

fn healthy() -> Run {
    small(Gaussian, 4).run(11)
}

#[track_caller]
pub fn message_of<'a>(concerns: &'a [Concern], code: &str) -> &'a str {
    let found = concerns.iter().find(|concern| concern.code == code);
    &found.unwrap_or_else(|| panic!("no {code} among {concerns:?}")).message
}

#[test]
fn short_chains_are_right_or_marked() {
    for seed in 0..60 {
        let kind = [Gaussian, Bananas(1), Walls(2), Modes(2)][seed as usize % 4];
        let rows = [60, 200, 600][seed as usize % 3];
        let design = Design { chains: 1, rows, correlation: None, ..Design::new(kind, 4) };
        if let Some(found) = outcome_of(design.run(seed)).ok().filter(|found| found.reliable()) {
            assert_near(found.ln_z, LN_Z, 3.5 * found.error.unwrap());
        }
    }
}

#[test]
fn a_stuck_chain_is_named_and_left_out() {
    let mut run = healthy();
    let offset = 30.0 * run.chains[2].columns[0].std(0.0);
    run.chains[2].columns[0] += offset;
    *run.chains[2].ln_post.as_mut().unwrap() -= 450.0;
    let estimate = learned(run);
    assert!(message_of(&estimate.concerns, "stuck-chain").contains("run.3.txt"));
    assert_near(estimate.ln_z, LN_Z, 0.05);
}

#[test]
fn a_chain_in_another_mode_of_the_same_height_is_marked() {
    let mut run = healthy();
    let offset = 30.0 * run.chains[0].columns[1].std(0.0);
    run.chains[0].columns[1] += offset;
    message_of(&learned(run).concerns, "chains-disagree");
}

#[test]
fn one_very_short_chain_does_not_condemn_the_run() {
    let mut run = healthy();
    let offset = 1.5 * run.chains[0].columns[1].std(0.0);
    run.chains[0].columns[1] += offset;
    run.chains[0].weight *= 1e-3;
    let found = health(&samples_of(run));
    assert!(found.r_minus_1.unwrap() > 0.3 && found.concerns.is_empty(), "{found:?}");
}

#[test]
fn chains_that_never_move_have_no_r_minus_1() {
    let run = flat_prior_run(&[(0.0, 1.0)], &[vec![vec![0.3]; 50], vec![vec![0.4]; 50]], |_| 0.0);
    let found = health(&samples_of(run.clone()));
    assert_eq!((found.r_minus_1, found.stuck.len()), (None, 2));
    assert!(outcome_of(run).is_err());
}

#[test]
fn burn_in_left_in_is_found_and_the_scan_shows_where_it_ends() {
    let mut run = healthy();
    let chain = &mut run.chains[1];
    let sd = chain.columns[0].std(0.0);
    for row in 0..150 {
        let distance = 12.0 * (1.0 - row as f64 / 150.0);
        chain.columns[0][row] += distance * sd;
        chain.ln_post.as_mut().unwrap()[row] -= 0.5 * distance * distance;
    }
    assert!(message_of(&learned(run.clone()).concerns, "burn-in-left").contains("run.2.txt"));
    let scan = evidence::burn_in_scan(&Arc::new(run), &Selection::default());
    let reliable: Vec<bool> =
        scan.points.iter().map(|point| point.learned.as_ref().unwrap().reliable()).collect();
    assert!(!reliable[0] && reliable[2..6].iter().all(|&reliable| reliable), "{reliable:?}");
}

#[test]
fn a_corrupt_row_is_named() {
    let mut run = healthy();
    run.chains[0].ln_post.as_mut().unwrap()[0] = 0.0;
    assert!(message_of(&learned(run).concerns, "dominating-row").contains("row 1 of run.1.txt"));
    let mut run = healthy();
    run.chains[3].weight[9] = 2000.0;
    assert!(
        message_of(&health(&samples_of(run)).concerns, "dominating-row")
            .contains("row 10 of run.4.txt")
    );
    let mut run = healthy();
    run.chains[1].ln_post.as_mut().unwrap()[700] -= 25.0;
    assert!(message_of(&learned(run).concerns, "dominating-term").contains("row 701 of run.2.txt"));
}

#[test]
fn a_score_on_the_wrong_scale_is_marked() {
    let scaled = |mut run: Run, factor: f64| {
        run.chains
            .iter_mut()
            .flat_map(|chain| &mut chain.ln_post)
            .for_each(|score| *score *= factor);
        learned(run)
    };
    for factor in [2.0, 0.5] {
        message_of(&scaled(healthy(), factor).concerns, "score-scale");
        assert!(!scaled(Design::new(Bananas(1), 4).run(2), factor).reliable());
    }
}

#[test]
fn dropped_columns_are_noticed_without_being_told() {
    let mut run = Design::new(Gaussian, 12).run(4);
    run.info.parameters.truncate(6);
    run.chains.iter_mut().for_each(|chain| chain.columns.truncate(6));
    assert!(!learned(run).reliable());
}

#[test]
fn constant_and_dependent_columns_are_named() {
    let with_column = |value: &dyn Fn(f64, f64) -> f64| {
        let mut random = Random::new(8);
        let point = |_| {
            let (a, b) = (random.normal(), random.normal());
            vec![a, b, value(a, b)]
        };
        let points = (0..3000).map(point).collect();
        let run =
            flat_prior_run(&[(-20.0, 20.0); 3], &[points], |x| -0.5 * (x[0] * x[0] + x[1] * x[1]));
        outcome_of(run).unwrap_err().message
    };
    assert!(with_column(&|_, _| 0.1).starts_with("p2 is listed as sampled but never changes"));
    for steps in [1e15, 1e4] {
        let message = with_column(&|a, b| ((a + b) * steps).round() / steps);
        assert!(message.starts_with("p2") && message.contains("linear function"), "{message}");
    }
}

#[test]
fn derived_columns_are_ignored() {
    let mut run = healthy();
    let before = learned(run.clone());
    run.info.parameters.push(Parameter::derived("sum"));
    run.chains
        .iter_mut()
        .for_each(|chain| chain.columns.push(&chain.columns[0] + &chain.columns[1]));
    assert_eq!(learned(run), before);
}

#[test]
fn missing_priors_and_caveats_are_passed_on() {
    let mut run = healthy();
    run.info
        .caveats
        .push(Caveat { kind: CaveatKind::ExtraPrior("SZ".into()), message: "SZ".into() });
    assert_eq!(learned(run.clone()).concerns[0].shared_factor.as_deref(), Some("SZ"));
    run.info.parameters[1].prior = Some(Prior::Missing);
    assert!(message_of(&[outcome_of(run).unwrap_err()], "prior-missing").contains("p1"));
}

#[test]
fn wild_input_gives_finite_numbers_or_a_refusal() {
    let mut random = Random::new(9);
    for case in 0..400 {
        let (d, rows) = (random.below(4), 1 + random.below([4, 40, 200][case % 3]));
        let style = random.below(5);
        let mut value = || match style {
            0 => random.normal().round(),
            1 => random.normal() / random.uniform().powi(4),
            2 => [0.0, 1e300, -1e300, 1e-310, 1.0][random.below(5)],
            3 if random.below(60) == 0 => 1e200,
            _ => random.uniform(),
        };
        let mut chain = || (0..rows).map(|_| (0..=d).map(|_| value()).collect()).collect();
        let chains: Vec<Vec<Vec<f64>>> = (0..1 + case % 4).map(|_| chain()).collect();
        let mut run = flat_prior_run(&vec![(0.0, 1.0); d], &chains, |x| x[d]);
        run.info.sampling = if case % 5 == 0 { Sampling::Nested } else { Sampling::Mcmc };
        let samples = samples_of(run);
        let found = health(&samples);
        let all = (
            [
                evidence::learned(&samples, &found),
                evidence::harmonic(&samples),
                evidence::fast_mpc(&samples),
            ],
            evidence::harmonic_terms(&samples),
            evidence::trace(&samples, None),
            found,
        );
        let text = serde_json::to_string(&all).unwrap();
        assert_eq!(serde_json::from_str(&text).ok(), Some(all), "case {case}");
    }
}
