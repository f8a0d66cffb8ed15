use crate::support::assert_near;
use crate::{Trial, number, probability_of};
use chainmix::lessons::Job;

#[test]
fn a_wider_prior_lowers_the_true_and_learned_evidence_but_not_the_harmonic_mean() {
    let findings = Trial::of("occam", &[]).study(Job::Main);
    let harmonic = [30.0, 300.0, 3000.0].map(|width| {
        let exhibit = Trial::of("occam", &[("width", width)]).show(&findings);
        // The likelihood is a unit Gaussian well inside the prior, so Z = 1/width.
        assert_near(number(&exhibit, 0, 1), -libm::log(width), 0.005);
        assert_near(number(&exhibit, 0, 3), -libm::log(width), 0.03);
        number(&exhibit, 0, 2)
    });
    assert_eq!(harmonic, [harmonic[0]; 3]);
}

#[test]
fn the_running_harmonic_mean_jumps_and_ends_on_the_estimators_value() {
    let findings = Trial::of("occam", &[("samples", 100_000.0)]).study(Job::Main);
    let (running, _) = findings.series[3].0.as_chunks::<2>();
    let [steps, ln_z] = running[running.len() - 1];
    assert_eq!(steps, 100_000.0);
    assert_near(ln_z, findings.estimates[6].ln_z, 1e-10);
    let is_jump =
        |pair: &[[f64; 2]]| pair[1][0] < 1.01 * pair[0][0] && pair[0][1] - pair[1][1] > 0.1;
    assert!(running.windows(2).any(is_jump));
}

#[test]
fn its_files_differ_by_the_occam_factor() {
    let mut opened = Trial::of("occam", &[("width", 100.0)]).opened();
    let shown = number(&Trial::of("occam", &[("width", 100.0)]).exhibit(), 2, 1);
    assert_near(100.0 * probability_of(&mut opened, "chosen_prior"), shown, 0.3);
    // A prior of width 10 cuts the likelihood off at 2.5σ, and keeps 99.38% of it.
    assert_near(probability_of(&mut opened, "chosen_prior"), 1.0 / (1.0 + 9.938), 0.003);
}
