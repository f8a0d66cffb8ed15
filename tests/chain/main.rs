//! Burn-in, file switches, cooling and prior ranges.

#[path = "../support/mod.rs"]
mod support;

use chainmix::chain::{Interval, Run, Samples, Sampling, Selection};
use chainmix::numeric::{Moments, Random};
use std::f64::consts::{LN_2, LN_10};
use std::sync::Arc;
use support::{assert_near, flat_prior_run};

fn gaussian(rows: usize, sd: f64, range: (f64, f64)) -> Run {
    let mut random = Random::new(1);
    let mut chain = || {
        let draws = std::iter::repeat_with(|| sd * random.normal());
        draws.filter(|x| *x > range.0).take(rows).map(|x| vec![x]).collect()
    };
    flat_prior_run(&[range], &[chain(), chain()], |x| -0.5 * x[0] * x[0])
}

fn select(run: &Run, selection: &Selection) -> Samples {
    Samples::new(Arc::new(run.clone()), selection).unwrap()
}

fn with_range(lower: f64, upper: f64) -> Selection {
    Selection { ranges: [("p0".into(), Interval { lower, upper })].into(), ..Selection::default() }
}

#[test]
fn burn_in_is_cut_from_each_chain_before_joining() {
    let mut run = gaussian(100, 1.0, (-9.0, 9.0));
    let kept = |run: &Run, burn_in| select(run, &Selection { burn_in, ..Selection::default() });
    assert_eq!(kept(&run, None).column(0)[70], run.chains[1].columns[0][30]);
    assert_eq!(kept(&run, Some(0.6)).files[1].rows_kept, 40);
    assert_eq!(kept(&run, Some(10.0)).rows(), 180);
    run.info.sampling = Sampling::Nested;
    assert_eq!(kept(&run, None).rows(), 200);
}

#[test]
fn switched_off_files_and_copies_count_for_nothing() {
    let mut run = gaussian(100, 1.0, (-9.0, 9.0));
    run.chains.push(run.chains[0].clone());
    run.chains[2].file = "copy.txt".into();
    let samples =
        select(&run, &Selection { files_off: ["run.2.txt".into()].into(), ..Selection::default() });
    let kept: Vec<_> = samples.files.iter().map(|file| (file.rows, file.rows_kept)).collect();
    assert_eq!(kept, [(100, 70), (100, 0), (100, 0)]);
    assert_eq!(samples.diagnostics[0].code, "chain-repeated");
}

#[test]
fn a_tempered_gaussian_cools_to_unit_width() {
    let mut run = gaussian(20_000, 2.0_f64.sqrt(), (-20.0, 20.0));
    run.info.temperature = Some(2.0);
    let samples = select(&run, &Selection::default());
    assert_near(Moments::of(&samples.column(0), &samples.weight).sd, 1.0, 0.01);
    assert_eq!(samples.diagnostics[0].code, "cooled");
}

#[test]
fn prior_ranges_move_the_evidence_by_the_closed_form() {
    let run = gaussian(20_000, 1.0, (-10.0, 10.0));
    assert_near(select(&run, &with_range(-100.0, 100.0)).ln_z_shift.unwrap(), -LN_10, 1e-12);
    assert_near(select(&run, &with_range(0.0, 5.0)).ln_z_shift.unwrap(), LN_2, 0.02);
}

#[test]
fn a_wall_that_the_posterior_touches_cannot_move_outwards() {
    let run = Arc::new(gaussian(2000, 1.0, (0.0, 10.0)));
    assert!(Samples::new(Arc::clone(&run), &with_range(0.0, 50.0)).is_ok());
    assert_eq!(Samples::new(run, &with_range(-1.0, 10.0)).unwrap_err().code, "range-refused");
}

#[test]
fn runs_are_joined_with_their_weights_only_if_their_priors_agree() {
    let (mut run, mut further) = (gaussian(10, 1.0, (-9.0, 9.0)), gaussian(20, 1.0, (-9.0, 9.0)));
    assert_eq!(run.append(gaussian(10, 1.0, (-8.0, 9.0))).unwrap_err().code, "cannot-join");
    further.chains.iter_mut().for_each(|chain| chain.weight *= 3.0);
    run.append(further).unwrap();
    let samples = select(&run, &Selection { burn_in: Some(0.0), ..Selection::default() });
    assert_eq!((samples.files.len(), samples.weight.iter().sum::<f64>()), (4, 140.0));
}
