//! PolyChord and MultiNest.

use crate::fixtures::*;
use crate::support::assert_near;
use chainmix::chain::{Reported, Sampling};
use chainmix::numeric::{LN_SQRT_TAU, Random};

const POSTERIOR: &str =
    " 0.1E-322  0.9E+002  0.1E+001  0.2E+001\n 0.1E+001  0.6E+001  0.3E+001  0.4E+001\n";
const POLYCHORD_STATS: &str = "\
log(Z)       =  -0.25E+001 +/-   0.125E+000
log(Z_1)     =  -0.90E+001 +/-   0.5E+000
 nlive:             0
Dim No.       Mean        Sigma
  1 0.3E+001 +/- 0.1E+000
-------------------------------
  2 0.4E+001 +/- 0.1E+000
";
const MULTINEST_STATS: &str = "\
Nested Sampling Global Log-Evidence           :   -0.25E+01  +/-    0.125E+00
Nested Importance Sampling Global Log-Evidence:   -0.35E+01  +/-    0.1E-01
";
const EVIDENCE: Option<Reported> = Some(Reported { ln_z: -2.5, error: Some(0.125) });

#[test]
fn polychord_writes_minus_two_ln_l_and_its_other_files_are_not_runs() {
    let run = run(&[
        ("p.txt", POSTERIOR),
        ("p.stats", POLYCHORD_STATS),
        ("p.paramnames", "a\nb\n"),
        ("p_prior.txt", POSTERIOR),
        ("p_equal_weights.txt", POSTERIOR),
        ("clusters/p_1.txt", POSTERIOR),
        ("clusters/p_1_equal_weights.txt", POSTERIOR),
    ]);
    assert_eq!((run.info.format.as_str(), run.info.sampling), ("polychord", Sampling::Nested));
    assert_eq!((weights(&run), ln_like(&run)), (vec![1e-323, 1.0], vec![-45.0, -3.0]));
    assert_eq!((sampled(&run), run.info.reported, reports(&run)), (vec!["a"], EVIDENCE, vec![]));
}

#[test]
fn an_unfinished_polychord_run_is_marked() {
    let stats = POLYCHORD_STATS.replace("             0", " 25");
    assert_eq!(
        reports(&run(&[("p.txt", POSTERIOR), ("p.stats", &stats)])),
        [("run-unfinished", None)]
    );
}

#[test]
fn numbered_multinest_roots_are_separate_runs() {
    let files = memory(&[
        ("q.paramnames", "a\nb\n"),
        ("q_1.txt", POSTERIOR),
        ("q_1stats.dat", MULTINEST_STATS),
        ("q_2.txt", POSTERIOR),
        ("q_2stats.dat", MULTINEST_STATS),
    ]);
    let runs: Vec<_> = read_all(&sources(&files), &[]).into_iter().map(Result::unwrap).collect();
    assert_eq!((runs.len(), runs[1].info.name.as_str()), (2, "q_2"));
    assert_eq!((names(&runs[1]), ln_like(&runs[1])), (vec!["a", "b"], vec![-45.0, -3.0]));
    assert_eq!(
        (runs[1].info.reported, reports(&runs[1])),
        (EVIDENCE, vec![("evidences-disagree", None)])
    );
}

#[test]
fn multinest_puts_ln_l_last_in_its_equal_weights() {
    let run = run(&[
        ("1-post_equal_weights.dat", "1.5 2.5 -3\n0.5 3.5 -4\n"),
        ("1-params.json", r#"["a", "b"]"#),
    ]);
    assert_eq!((column(&run, "b"), ln_like(&run)), (vec![2.5, 3.5], vec![-3.0, -4.0]));
}

/// Exact nested sampling of a unit Gaussian on (-10, 10): the dead rows, then the live ones.
fn gaussian_run(live: usize) -> [Vec<String>; 2] {
    let mut random = Random::new(3);
    let ln_like = |x: f64| -0.5 * x * x - LN_SQRT_TAU;
    let mut points: Vec<(f64, f64)> =
        (0..live).map(|_| (20.0 * random.uniform() - 10.0, -1e30)).collect();
    let row = |&(x, birth): &(f64, f64)| format!("{x} {} {birth:e}", ln_like(x));
    let mut dead = Vec::new();
    for _ in 0..5 * live {
        let worst = points.iter_mut().max_by(|a, b| a.0.abs().total_cmp(&b.0.abs())).unwrap();
        dead.push(row(worst));
        *worst = (worst.0.abs() * (2.0 * random.uniform() - 1.0), ln_like(worst.0));
    }
    [dead, points.iter().map(row).collect()]
}

#[test]
fn dead_and_live_points_give_the_posterior_and_the_evidence() {
    let [dead, live] = gaussian_run(500);
    let text = |rows: &[String], end: &str| {
        rows.iter().map(|row| format!("{row}{end}\n")).collect::<String>()
    };
    let polychord =
        run(&[("g_dead-birth.txt", text(&dead, "")), ("g_phys_live-birth.txt", text(&live, ""))]);
    let Reported { ln_z, error } = polychord.info.reported.unwrap();
    // The information is ln(20/√(2πe)), and the error about √(information / live points).
    assert_near(error.unwrap(), (1.577_f64 / 500.0).sqrt(), 0.01);
    assert_near(ln_z, -libm::log(20.0), 3.0 * error.unwrap());
    let variance: f64 =
        column(&polychord, "p1").iter().zip(weights(&polychord)).map(|(x, w)| w * x * x).sum();
    assert_near(variance, 1.0, 0.1);

    let repeated = run(&[
        ("g_dead-birth.txt", text(&dead, "") + &text(&live, "")),
        ("g_phys_live-birth.txt", text(&live, "")),
    ]);
    let multinest = run(&[
        ("g-dead-birth.txt", text(&dead, " -3.5 1")),
        ("g-phys_live-birth.txt", text(&live, " 1")),
    ]);
    assert_eq!(
        (contents(&repeated), contents(&multinest)),
        (contents(&polychord), contents(&polychord))
    );
}
