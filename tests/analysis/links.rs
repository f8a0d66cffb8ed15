use super::gaussian;
use chainmix::analysis::{Band, Baseline, Estimator, LocalAnalysis, ModelPrior};

fn fresh() -> LocalAnalysis {
    LocalAnalysis::of(["a", "b"].map(|name| gaussian(name, &[("x", 0.0)], 0.0, 20)))
}

fn pairs(text: &[(&str, &str)]) -> Vec<(String, String)> {
    text.iter().map(|&(key, value)| (key.into(), value.into())).collect()
}

#[test]
fn a_link_holds_only_what_changed_and_restores_it() {
    let (mut edited, mut other, baseline) = (fresh(), fresh(), Baseline::default());
    assert_eq!(baseline.pairs(&edited.analysis), []);
    let second = edited.analysis.entries()[1].id;
    edited
        .analysis
        .edit_run(second, |run| (run.selection.burn_in, run.name) = (Some(0.5), Some("12".into())));
    edited.analysis.edit(|settings| {
        settings.estimator = Estimator::FastMpc;
        settings.figure.bands = Band::hubble_pair().into();
    });
    let link = baseline.pairs(&edited.analysis);
    let keys: Vec<_> = link.iter().map(|(key, _)| key.as_str()).collect();
    assert_eq!(keys, ["estimator", "figure.bands", "run2.name", "run2.selection.burn_in"]);
    baseline.apply(&link, &mut other.analysis).unwrap();
    assert_eq!(other.analysis.settings(), edited.analysis.settings());
    assert_eq!(other.analysis.entries()[1].settings, edited.analysis.entries()[1].settings);
}

#[test]
fn typed_links_take_the_command_line_s_forms() {
    let mut local = fresh();
    Baseline::default()
        .apply(&pairs(&[("prior", "a=0.9,b=0.1"), ("parameters", "x,y")]), &mut local.analysis)
        .unwrap();
    assert_eq!(
        local.analysis.settings().prior,
        ModelPrior::Weights([("a".into(), 0.9), ("b".into(), 0.1)].into())
    );
    assert_eq!(local.analysis.settings().parameters.as_ref().unwrap(), &["x", "y"]);
}

#[test]
fn a_bad_link_changes_nothing() {
    let mut local = fresh();
    for bad in [
        ("nonsense", "1"),
        ("smoothing", "0"),
        ("limits.levels", "[]"),
        ("run1.selection.burn_in", "-1"),
        ("figure", "3"),
    ] {
        assert!(
            Baseline::default()
                .apply(&pairs(&[("estimator", "harmonic"), bad]), &mut local.analysis)
                .is_err(),
            "{bad:?}"
        );
        assert_eq!(local.analysis.settings().estimator, Estimator::Auto);
    }
}

#[test]
fn a_link_that_needs_samples_is_refused_by_a_results_only_analysis() {
    let mut local = fresh();
    let first = local.analysis.entries()[0].id;
    local.analysis.set_has_samples(first, false);
    let mut follow = |pair| Baseline::default().apply(&pairs(&[pair]), &mut local.analysis);
    for pair in [("smoothing", "2"), ("run1.selection.burn_in", "0.5")] {
        assert!(follow(pair).unwrap_err().contains("needs the samples"), "{pair:?}");
    }
    assert_eq!(follow(("run2.selection.burn_in", "0.5")), Ok(()));
    assert_eq!(follow(("prior", "occam")), Ok(()));
}

#[test]
fn a_lasting_link_finds_its_runs_after_another_has_gone() {
    let runs = ["a", "b", "c"].map(|name| gaussian(name, &[("x", 0.0)], 0.0, 20));
    let (mut edited, mut other) = (LocalAnalysis::of(runs.clone()), LocalAnalysis::of(runs));
    let [first, second] = [0, 1].map(|at| edited.analysis.entries()[at].id);
    edited.analysis.rename_model(first, "one");
    edited.analysis.rename_model(second, "two");
    let link = Baseline::default().lasting_pairs(&edited.analysis);
    other.analysis.remove_run(first);
    Baseline::default().apply(&link, &mut other.analysis).unwrap();
    let models = &other.analysis.datasets()[0].models;
    assert_eq!(Vec::from_iter(models.iter().map(|model| model.name.as_str())), ["two", "c"]);
    assert_eq!(Vec::from_iter(models.iter().map(|model| model.palette_index)), [1, 2]);
}

#[test]
fn settings_stay_with_their_own_when_a_namesake_goes() {
    let unrelated = |(parameter, peak): (&str, f64)| {
        let mut run = gaussian("chain", &[(parameter, 0.0)], peak, 20);
        run.info.data.likelihoods.clear();
        run
    };
    let runs = [("x", 0.0), ("y", -1e4), ("y", -1e4), ("z", -2e4)].map(unrelated);
    let LocalAnalysis { mut analysis, .. } = LocalAnalysis::of(runs);
    let ids = Vec::from_iter(analysis.datasets().iter().map(|set| set.id.clone()));
    analysis.edit(|settings| {
        settings.dataset_names =
            ids.iter().cloned().zip(["X", "Y", "Z"].map(String::from)).collect();
        settings.dataset = Some(ids[1].clone());
        settings.figure.hidden_models.insert("chain 2".into());
    });
    for _ in 0..2 {
        analysis.remove_run(analysis.entries()[0].id);
        assert_eq!(
            Vec::from_iter(analysis.datasets().iter().map(|set| set.name.as_str())),
            ["Y", "Z"]
        );
        assert_eq!(analysis.current().unwrap().name, "Y");
    }
    assert!(analysis.settings().figure.hidden_models.contains("chain"));
}
