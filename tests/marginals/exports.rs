//! The averaged chain and the methods paragraph.

use crate::draws::{only_run, points};
use crate::support::{assert_near, flat_prior_run};
use chainmix::analysis::{Estimator, LocalAnalysis, RunId};
use chainmix::chain::{FixedParameter, Interval, Parameter, Reported, Run};
use chainmix::export::{BIBTEX, averaged_chain, methods};
use chainmix::formats::MemoryFile;
use chainmix::numeric::Moments;

/// A run whose sampler reported the evidence `z`, with Gaussian parameters round `centre`.
fn run(name: &str, names: &[&str], rows: usize, centre: f64, z: f64) -> Run {
    let chains = [1, 2].map(|seed| {
        let points = points(seed, rows, |a, b| [a, b]).into_iter();
        points
            .map(|[a, b]| [a, b, a * b][..names.len()].iter().map(|x| centre + x).collect())
            .collect()
    });
    let ln_like = |point: &[f64]| -0.5 * point.iter().map(|x| (x - centre).powi(2)).sum::<f64>();
    let mut run = flat_prior_run(&vec![(-30.0 - centre, 30.0); names.len()], &chains, ln_like);
    run.info.name = name.into();
    run.info.reported = Some(Reported { ln_z: libm::log(z), error: Some(0.05) });
    run.info.parameters.iter_mut().zip(names).for_each(|(p, name)| p.name = (*name).into());
    run
}

/// Probabilities 1/4 and 3/4. The first model fixes `w` and lacks `own`.
fn two_models() -> LocalAnalysis {
    let mut simple = run("simple", &["model"], 4000, 0.0, 1.0);
    simple.info.fixed.push(FixedParameter { parameter: Parameter::derived("w"), value: -1.0 });
    simple.chains.iter_mut().for_each(|chain| chain.weight *= 1e-20);
    LocalAnalysis::of([simple, run("rich", &["model", "w", "own"], 1000, 2.0, 3.0)])
}

fn first_run(local: &LocalAnalysis) -> RunId {
    local.analysis.entries()[0].id
}

fn exported(local: &mut LocalAnalysis, ending: &str) -> String {
    let files = local.settle(averaged_chain).unwrap();
    let (_, bytes) = files.into_iter().find(|(name, _)| name.ends_with(ending)).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn the_chain_weighs_each_model_by_its_probability() {
    let mut local = two_models();
    assert_eq!(averaged_chain(&local.analysis), None);
    let text = exported(&mut local, ".txt");
    let column = |index: usize| -> Vec<f64> {
        text.lines().map(|line| line.split(' ').nth(index).unwrap().parse().unwrap()).collect()
    };
    let mean = |index: usize| Moments::of(&column(index), &column(0)).mean;
    assert_eq!(column(0).len(), 7000);
    assert_near(mean(2), 1.5, 0.06);
    assert_near(mean(3), 1.25, 0.06);
    assert_near(mean(4), 0.75, 1e-12);

    let names = exported(&mut local, ".paramnames");
    let names: Vec<_> = names.lines().filter_map(|line| line.split('\t').next()).collect();
    assert_eq!(names, ["model*", "w*", "model_*"]);
    assert_eq!(exported(&mut local, ".ranges"), "model\t-3.2e1\t3e1\nw\t-3.2e1\t3e1\n");
    assert!(exported(&mut local, ".properties.ini").ends_with("own\nburn_removed = T\n"));
}

#[test]
fn the_chain_reads_back_with_the_averaged_moments_and_no_evidence() {
    let mut local = two_models();
    let files = local.settle(averaged_chain).unwrap();
    let files: Vec<_> =
        files.into_iter().map(|(name, bytes)| MemoryFile::new(&name, bytes)).collect();
    let [before, after] = [local, LocalAnalysis::of([only_run(&files)])]
        .map(|mut local| local.settle(|analysis| analysis.report()).datasets.remove(0));
    assert!(after.models[0].evidence.learned.is_none());
    for (before, after) in before.parameters.iter().zip(&after.parameters).take(2) {
        let [before, after] = [before, after].map(|parameter| parameter.averaged.as_ref().unwrap());
        assert_near(after.mean, before.mean, 1e-12);
        assert_near(after.sd, before.sd, 1e-12);
    }
}

#[test]
fn a_model_without_probability_is_not_in_the_chain() {
    let mut local = two_models();
    local.analysis.edit(|settings| settings.prior = "simple=0,rich=1".parse().unwrap());
    assert_eq!(exported(&mut local, ".txt").lines().count(), 1400);
    assert!(exported(&mut local, ".paramnames").contains("own*"));
}

#[track_caller]
fn assert_states(local: &mut LocalAnalysis, phrases: &[&str]) {
    let text = local.settle(methods);
    for phrase in phrases {
        assert!(text.contains(phrase), "no `{phrase}` in:\n{text}");
    }
    for keys in text.split(r"\cite{").skip(1).filter_map(|rest| rest.split('}').next()) {
        assert!(keys.split(',').all(|key| BIBTEX.contains(&format!("{{{key},"))), "{keys}");
    }
}

#[test]
fn the_methods_state_the_defaults() {
    let phrases = [
        "the models simple and rich",
        r"5600 MCMC samples after removing the first $30\%$ of each chain",
        r"As reported by the sampler, $\ln Z$ is $0.00 \pm 0.05$ for simple and $1.10 \pm 0.05$",
        r"equal prior probabilities, the model probabilities are 25.0\% for simple and 75.0\%",
        r"$68\%$ and $95\%$ credible limits",
        "point mass",
        "averaged over the models that have it",
    ];
    assert_states(&mut two_models(), &phrases);
}

#[test]
fn the_methods_follow_the_settings_and_keep_names_as_text() {
    let mut local = two_models();
    local.analysis.edit_run(first_run(&local), |settings| {
        settings.name = Some(r"a_b & 100% \input".into());
        settings.selection.burn_in = Some(50.0);
        settings.selection.files_off.insert("run.2.txt".into());
        settings.selection.ranges.insert("model".into(), Interval::new(-8.0, 7.5).unwrap());
        settings.fixed.insert("own".into(), 2e-9);
    });
    local.analysis.edit(|settings| {
        (settings.estimator, settings.prior) = (Estimator::Harmonic, "occam".parse().unwrap());
        (settings.limits.levels, settings.limits.equal_tail) = (vec![0.6827], true);
        settings.smoothing = 1.5;
    });
    let phrases = [
        r"a\_b \& 100\% ",
        "3950 MCMC samples after removing the first 50 rows of each chain and leaving out run.2.txt",
        "flat prior of $[-8, 7.5]$",
        r"fixed at $2 \times 10^{-9}$",
        "Newton1994",
        r"fewest sampled parameters (90.0\% for a",
        "flagged the evidence for rich as unreliable",
        r"$68.27\%$ equal-tail",
        "1.5 times the automatic",
    ];
    assert_states(&mut local, &phrases);
    assert!(!local.settle(methods).contains(r"\input"));
}

#[test]
fn without_an_evidence_nothing_is_averaged() {
    let mut unknown = run("unknown", &["x"], 500, 0.0, 1.0);
    unknown.info.reported = None;
    let mut local = LocalAnalysis::of([unknown, run("known", &["x"], 500, 0.0, 1.0)]);
    local.analysis.edit(|settings| settings.estimator = Estimator::Reported);
    assert_states(&mut local, &["no evidence for unknown, so these models were not averaged"]);
    assert_eq!(local.settle(averaged_chain), None);
}
