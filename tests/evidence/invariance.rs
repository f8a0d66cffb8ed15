//! What must not move the evidence, and what must move it exactly.

use crate::posteriors::Kind::{Amplitude, Bananas, Gaussian, Modes};
use crate::support::assert_near;
use crate::{learned, small};
use chainmix::chain::{Interval, Reported, Run, Samples, Selection};
use chainmix::evidence::{self, health};
use std::sync::Arc;

fn shift_scores(run: &mut Run, by: f64) {
    run.chains.iter_mut().flat_map(|chain| &mut chain.ln_post).for_each(|scores| *scores += by);
}

/// Checks that `change` moves ln Z by `expected`, and the error not at all, on several shapes.
fn check(expected: f64, change: impl Fn(&mut Run)) {
    for kind in [Gaussian, Bananas(1), Amplitude(2), Modes(2)] {
        let mut run = small(kind, 4).run(5);
        let before = learned(run.clone());
        change(&mut run);
        let after = learned(run);
        assert_near(after.ln_z - before.ln_z, expected, 1e-9);
        assert_near(after.error.unwrap(), before.error.unwrap(), 1e-9);
    }
}

#[test]
fn a_constant_in_the_likelihood_moves_it_by_that_constant() {
    check(1234.567, |run| shift_scores(run, 1234.567));
}

#[test]
fn units_change_nothing() {
    check(0.0, |run| {
        for (parameter, factor) in [(0, 1e-9), (2, 299_792.458)] {
            run.chains.iter_mut().for_each(|chain| chain.columns[parameter] *= factor);
            shift_scores(run, -libm::log(factor));
        }
    });
}

#[test]
fn the_scale_of_the_weights_changes_nothing() {
    check(0.0, |run| run.chains.iter_mut().for_each(|chain| chain.weight *= 3.7e-12));
}

#[test]
fn chains_given_twice_change_nothing() {
    check(0.0, |run| run.chains.extend(run.chains.clone()));
}

#[test]
fn edited_priors_move_learned_and_reported_alike() {
    let mut run = small(Gaussian, 2).run(1);
    run.info.reported = Some(Reported { ln_z: -1400.0, error: Some(0.1) });
    let (lower, width) = (
        run.info.parameters[0].bounds.lower.unwrap(),
        run.info.parameters[0].bounds.width().unwrap(),
    );
    let run = Arc::new(run);
    let both = |from: f64, to: f64| {
        let range = Interval::new(lower + from * width, lower + to * width).unwrap();
        let selection = Selection { ranges: [("p0".into(), range)].into(), ..Selection::default() };
        let samples = Samples::new(Arc::clone(&run), &selection).unwrap();
        [evidence::learned(&samples, &health(&samples)), evidence::reported(&samples)]
            .map(|found| found.unwrap().ln_z)
    };
    let (original, wider, halved) = (both(0.0, 1.0), both(-4.0, 6.0), both(0.5, 1.0));
    for k in 0..2 {
        assert_near(wider[k] - original[k], -libm::log(10.0), 1e-9);
    }
    assert_near(halved[0], halved[1], 0.1);
}
