use crate::support::assert_near;
use crate::{Trial, number, probability_of};
use chainmix::lessons::Job;
use chainmix::lessons::toy::{exact, means_and_errors};

const POINTS: [[f64; 2]; 2] = [[0.0, 0.0], [1.0, 0.0]];
const MOVED: [(&str, f64); 5] =
    [("variance", 0.3), ("point-1", -0.5), ("y-1", 0.2), ("point-2", 1.25), ("y-2", 1.3)];

/// P(level line) by summing the likelihood of the points themselves over the prior.
fn by_quadrature(points: [[f64; 2]; 2], variance: f64, width: f64) -> f64 {
    let [level, rising] = [0.0, 1.0].map(|slope| {
        let like = |m: f64| {
            let chi2: f64 =
                points.iter().map(|[x, y]| (y - slope * x - m).powi(2) / variance).sum();
            libm::exp(-0.5 * chi2)
        };
        (0..20_000).map(|k| like(width * ((f64::from(k) + 0.5) / 20_000.0 - 0.5))).sum::<f64>()
    });
    level / (level + rising)
}

/// Runs 50 repeats for each seed from 1 on. The learned and the reversible-jump mean of them all
/// must lie within three standard errors, and so must all but one of the means of single seeds.
fn repeats_agree_with(moved: &[(&str, f64)], truth: f64, seeds: u32) {
    let mut trial = Trial::of("toy", moved);
    assert_near(exact(&trial.inputs), truth, 1e-8);
    let (mut all, mut misses) = (Vec::new(), 0);
    for seed in 1..=seeds {
        trial.inputs.seed = seed;
        let repeats: Vec<_> = (1..=50).map(|count| trial.study(Job::Repeat(count))).collect();
        let found = means_and_errors(&repeats);
        println!("{moved:?}, seed {seed}: exact {truth}; harmonic, learned and jumps {found:?}");
        misses +=
            found[1..].iter().filter(|[mean, error]| (mean - truth).abs() > 3.0 * error).count();
        all.extend(repeats);
    }
    assert!(misses <= 1);
    println!("{moved:?}, all seeds: {:?}", means_and_errors(&all));
    for &[mean, error] in &means_and_errors(&all)[1..] {
        assert!(error < 0.003);
        assert_near(mean, truth, 3.0 * error);
    }
}

#[test]
fn fifty_repeats_agree_with_the_closed_form() {
    repeats_agree_with(&[], 1.0 / (1.0 + libm::exp(-0.5)), 1);
}

#[test]
fn fifty_repeats_agree_under_narrow_priors() {
    for width in [0.5, 2.0] {
        repeats_agree_with(&[("width", width)], by_quadrature(POINTS, 0.5, width), 1);
    }
}

/// With seed 1 the learned mean is 3.2 standard errors low. More seeds tell chance from bias.
#[test]
fn four_seeds_agree_under_a_prior_of_unit_width() {
    repeats_agree_with(&[("width", 1.0)], by_quadrature(POINTS, 0.5, 1.0), 4);
}

#[test]
#[ignore = "takes minutes"]
fn standard_errors_are_calibrated() {
    const SEEDS: u32 = 110;
    let (mut trial, truth) = (Trial::of("toy", &[("width", 1.0)]), by_quadrature(POINTS, 0.5, 1.0));
    let mut pulls = [Vec::new(), Vec::new()];
    for seed in 1..=SEEDS {
        trial.inputs.seed = seed;
        let repeats: Vec<_> = (1..=50).map(|count| trial.study(Job::Repeat(count))).collect();
        for (pulls, [mean, error]) in pulls.iter_mut().zip(&means_and_errors(&repeats)[1..]) {
            pulls.push((mean - truth) / error);
        }
    }
    for (name, pulls) in ["learned", "reversible jump"].iter().zip(pulls) {
        let count = f64::from(SEEDS);
        let mean = pulls.iter().sum::<f64>() / count;
        let rms = (pulls.iter().map(|pull| pull * pull).sum::<f64>() / count).sqrt();
        let misses = pulls.iter().filter(|pull| pull.abs() > 3.0).count();
        println!(
            "{name}: errors of mean {mean:.2} and rms {rms:.2} standard errors, {misses} over 3"
        );
        assert_near(mean, 0.0, 3.0 / count.sqrt());
        assert_near(rms, 1.0, 3.0 / (2.0 * count).sqrt());
    }
}

#[test]
fn fifty_repeats_agree_with_moved_points() {
    repeats_agree_with(&MOVED, by_quadrature([[-0.5, 0.2], [1.25, 1.3]], 0.3, 20.0), 1);
}

#[test]
fn it_opens_on_the_papers_problem_and_its_files_give_the_same_answer() {
    let trial = Trial::of("toy", &[]);
    let findings = trial.study(Job::Main);
    assert_eq!(number(&trial.show(&findings), 0, 1), 62.2);
    let mut opened = trial.opened();
    assert_near(probability_of(&mut opened, "level"), findings.series[0].0[1], 1e-5);
    for holder in opened.holders.values() {
        let steps: Vec<f64> = holder.run().chains.iter().map(|chain| chain.weight.sum()).collect();
        assert_eq!(steps, [10_000.0; 4]);
    }
}
