use crate::support::{assert_near, read_runs};
use crate::{Trial, number};
use chainmix::analysis::{Estimator, LocalAnalysis, ModelPrior};
use chainmix::lessons::Job;
use chainmix::prose::percent;
use std::path::Path;

#[test]
fn its_numbers_are_those_of_the_main_analysis() {
    let findings = Trial::of("hubble", &[]).study(Job::Main);
    let example = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/hubble.zip");
    let mut local = LocalAnalysis::of(read_runs(&example));
    for (data, prior, estimator) in [(0, 0, 1), (0, 1, 0), (1, 1, 1)] {
        let choices = [("data", data), ("prior", prior), ("estimator", estimator), ("rivals", 1)];
        let exhibit =
            Trial::of("hubble", &choices.map(|(name, at)| (name, at as f64))).show(&findings);
        let (weights, hubble) = local
            .settle(|analysis| {
                let dataset = &analysis.datasets()[data];
                let prior = &[ModelPrior::Flat, ModelPrior::Occam][prior];
                let estimator = [Estimator::Harmonic, Estimator::Learned][estimator];
                let weights = analysis.compare_with(dataset, prior, estimator).weights()?;
                let hubble = analysis.averaged_constraint(dataset.variable("H0")?, &weights)?;
                let labels = dataset.models.iter().map(|model| model.label.clone());
                Some((labels.zip(weights).collect::<Vec<_>>(), hubble.value_latex(0)))
            })
            .unwrap();
        for (label, weight) in weights {
            let row = exhibit.table.rows.iter().find(|row| row[0].plain() == label).unwrap();
            assert_eq!(row[1].plain().trim_end_matches('†'), percent(weight));
        }
        assert_eq!(exhibit.table.rows[3][3], chainmix::figures::Cell::Math(hubble));
    }

    // The walk's text says that neither model wins at first, and that EDE then does under either prior.
    let lcdm = |moved: &[(&str, f64)]| number(&Trial::of("hubble", moved).show(&findings), 0, 1);
    assert_near(lcdm(&[]), 50.0, 25.0);
    assert!(lcdm(&[("prior", 1.0)]) > 75.0);
    assert!(lcdm(&[("data", 1.0), ("prior", 1.0)]) < 5.0);
}

#[test]
fn another_file_in_the_examples_place_is_refused() {
    let trial = Trial::of("hubble", &[]);
    let page = chainmix::formats::MemoryFile::new("hubble.zip", b"<html>Not found</html>".into());
    let failure = (trial.lesson.study)(&trial.inputs, Job::Main, &[&page]).unwrap_err();
    assert_eq!(failure.code, "example-damaged");
}

#[test]
fn the_walk_keeps_its_answer_until_the_models_are_weighed() {
    let mut trial = Trial::of("hubble", &[]);
    let findings = trial.study(Job::Main);
    trial.inputs = trial.lesson.opening();
    for (stop, models) in [(0.0, &["ΛCDM"][..]), (1.0, &["ΛCDM", "EDE"])] {
        for data in [0.0, 1.0] {
            assert!(stop > 0.0 || trial.inputs.values[0] == stop);
            trial.inputs.values[..2].copy_from_slice(&[stop, data]);
            let exhibit = trial.show(&findings);
            assert_eq!(Vec::from_iter(exhibit.table.rows.iter().map(|row| row[0].plain())), models);
            assert!(exhibit.table.header.len() == 2 && !exhibit.verdict.contains('%'));
            assert_eq!(exhibit.charts[1].legend.len(), 1, "only the priors");
        }
    }
}
