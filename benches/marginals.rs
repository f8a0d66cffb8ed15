//! Times densities and their remixing on one core: `cargo bench --bench marginals -- [ROWS]`

use chainmix::averaging::{JointMixer, LimitRule, Mixture};
use chainmix::chain::{Bounds, Sampling};
use chainmix::marginals::{Column, Joint, Marginal};
use chainmix::numeric::Random;
use std::hint::black_box;
use std::time::Instant;

const LEVELS: [f64; 2] = [0.68, 0.95];

/// Prints the fastest of many calls, which other work on the machine disturbs least.
fn time<T>(name: &str, work: impl Fn() -> T) {
    let once = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    println!("{name:44}{:8.3} ms", 1e3 * (0..40).map(once).fold(f64::INFINITY, f64::min));
}

/// Unit Gaussians with an autocorrelation time of about 20 rows.
fn chain(random: &mut Random, rows: usize) -> Vec<f64> {
    let mut value = 0.0;
    let step = |_| {
        value = 0.9 * value + 0.19_f64.sqrt() * random.normal();
        value
    };
    (0..rows).map(step).collect()
}

fn main() {
    let rows = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(70_000);
    let mut random = Random::new(1);
    let weights: Vec<f64> = (0..rows).map(|_| 1.0 + random.below(6) as f64).collect();
    let (a, b) = (chain(&mut random, rows), chain(&mut random, rows));
    let column = |lower: Option<f64>, value: fn(f64, f64) -> f64| {
        let values = a.iter().zip(&b).map(|(&a, &b)| value(a, b)).collect();
        Column::from_rows(values, &weights, Bounds { lower, upper: None }, Sampling::Mcmc).unwrap()
    };
    let pairs = [
        ("correlated Gaussian", column(None, |a, _| a), column(None, |a, b| a + b)),
        ("one bound", column(Some(0.0), |a, _| a.abs()), column(None, |a, b| a.abs() - b)),
        ("banana", column(None, |a, _| 2.0 * a), column(None, |a, b| a * a + 0.5 * b)),
    ];
    println!("{rows} rows");
    time("Column", || column(None, |a, _| a));
    time("Marginal", || Marginal::of(&pairs[0].1, 1.0));
    for (name, x, y) in &pairs {
        time(&format!("Joint, {name}"), || Joint::of(x, y, 1.0));
    }

    let joints = pairs.each_ref().map(|(_, x, y)| Joint::of(x, y, 1.0).unwrap());
    let marginals = pairs.each_ref().map(|(_, x, _)| Marginal::of(x, 1.0));
    time("Joint::contours", || joints[0].contours(&LEVELS));
    for models in [2, 3] {
        let joints: Vec<&Joint> = joints[..models].iter().collect();
        let parts: Vec<_> = marginals[..models].iter().map(|part| (1.0, part)).collect();
        let (mixer, mixture) = (JointMixer::new(&joints), Mixture::new(&parts).unwrap());
        let ((from, to), rule) = (mixture.range(), LimitRule::default());
        let name = |work: &str| format!("{work}, {models} models");
        time(&name("JointMixer::new"), || JointMixer::new(&joints));
        time(&name("JointMixer::contours"), || mixer.contours(&[1.0; 3], &LEVELS));
        time(&name("Mixture::curve"), || mixture.curve(from, to));
        time(&name("Mixture::constraint"), || mixture.constraint(&rule));
    }
}
