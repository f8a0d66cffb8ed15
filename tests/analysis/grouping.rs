use super::support::assert_near;
use super::{gaussian, has, parameter, report};
use chainmix::analysis::{Alias, Analysis, LocalAnalysis, Report, RunSettings};
use chainmix::chain::{DataIdentity, Quantity, Run};

fn run(name: &str, parameter: &str, mean: f64) -> Run {
    gaussian(name, &[(parameter, mean)], 0.0, 500)
}

fn meaning(mut run: Run, name: &str, scale: f64) -> Run {
    run.info.parameters[0].quantity =
        Some(Quantity { name: name.into(), latex: name.into(), scale });
    run
}

fn names(report: &Report) -> Vec<&str> {
    report.datasets[0].parameters.iter().map(|parameter| parameter.name.as_str()).collect()
}

#[test]
fn runs_on_other_likelihoods_are_compared_only_when_asked() {
    let mut other = run("c", "x", 0.0);
    other.info.data.likelihoods.push("extra".into());
    let mut local = LocalAnalysis::of([run("a", "x", 0.0), other, run("b", "x", 0.0)]);
    let sizes = |report: &Report| {
        report.datasets.iter().map(|dataset| dataset.models.len()).collect::<Vec<_>>()
    };
    assert_eq!(sizes(&local.settle(Analysis::report)), [2, 1]);
    local.analysis.edit(|settings| settings.one_dataset = true);
    let merged = local.settle(Analysis::report);
    assert_eq!(sizes(&merged), [3]);
    assert!(has(&merged, "different-likelihoods"));
}

#[test]
fn the_user_s_own_functions_stay_together_with_a_warning() {
    let result = report(["a", "b"].map(|name| {
        let mut run = run(name, "x", 0.0);
        run.info.data =
            DataIdentity { user_functions: vec![name.into()], ..DataIdentity::default() };
        run
    }));
    assert_eq!(result.datasets.len(), 1);
    assert!(has(&result, "user-likelihood"));
}

#[test]
fn an_extension_that_fits_worse_than_its_nested_model_is_suspect() {
    let pair = |peak| {
        report([
            run("simple", "x", 0.0),
            gaussian("extended", &[("x", 0.0), ("y", 0.0)], peak, 500),
        ])
    };
    assert!(has(&pair(-2.0), "different-data"));
    assert!(!has(&pair(0.0), "different-data"));
    let many: Vec<String> = (0..30).map(|i| format!("p{i}")).collect();
    let means: Vec<_> = many.iter().map(|name| (name.as_str(), 0.0)).collect();
    let mut local = LocalAnalysis::of([
        gaussian("few", &means[..3], 0.0, 500),
        gaussian("many", &means, 0.0, 500),
    ]);
    let doubts = local.settle(|analysis| {
        analysis.dataset_diagnostics(
            &analysis.datasets()[0],
            &analysis.compare(&analysis.datasets()[0]),
        )
    });
    assert!(
        doubts.iter().all(|doubt| doubt.code != "different-data"),
        "few samples in many dimensions miss the peak"
    );
}

#[test]
fn namesakes_are_told_apart_by_folder() {
    let mut local = LocalAnalysis::default();
    for folder in ["old", "new", "new"] {
        local.add(run("chain", "x", 0.0), folder, RunSettings::default());
    }
    let models: Vec<_> =
        local.analysis.datasets()[0].models.iter().map(|model| model.name.as_str()).collect();
    assert_eq!(models, ["old/chain", "new/chain", "new/chain 2"]);
}

#[test]
fn one_quantity_under_two_names_is_matched_with_its_change_of_units() {
    let result =
        report([meaning(run("a", "H0", 7.0), "H0", 1.0), meaning(run("b", "h", 0.7), "H0", 10.0)]);
    assert_eq!(names(&result), ["H0"]);
    assert_near(parameter(&result, "H0").by_model["b"].sd, 10.0, 1.0);
    assert!(result.diagnostics.iter().any(|note| note.message.contains("H0 = 10 × h")));
    assert_eq!(names(&report([meaning(run("b", "h", 0.7), "H0", 10.0)])), ["h"]);
}

#[test]
fn one_name_for_two_quantities_is_kept_apart() {
    let result = report([
        meaning(run("a", "omega_b", 0.0), "ombh2", 1.0),
        meaning(run("b", "omega_b", 0.0), "omegab", 1.0),
    ]);
    assert_eq!(names(&result), ["ombh2", "omegab"]);
}

#[test]
fn declared_renames_match_and_the_user_overrides_them() {
    let mut second = run("b", "y", 0.0);
    second.info.parameters[0].renames.push("x".into());
    let mut local = LocalAnalysis::of([run("a", "x", 0.0), second]);
    assert_eq!(names(&local.settle(Analysis::report)), ["x"]);
    let ids: Vec<_> = local.analysis.entries().iter().map(|entry| entry.id).collect();
    local.analysis.edit_run(ids[1], |settings| {
        settings.aliases = [("y".into(), Alias { name: "y".into(), scale: 1.0 })].into()
    });
    local.analysis.edit_run(ids[0], |settings| settings.fixed = [("y".into(), 4.0)].into());
    let result = local.settle(Analysis::report);
    assert_eq!(names(&result), ["x", "y"]);
    assert_eq!(parameter(&result, "y").averaged.as_ref().unwrap().point_masses[0].value, 4.0);
}

#[test]
fn the_default_plot_has_six_sampled_parameters_with_shared_ones_first() {
    let wide = ["a", "b", "c", "d", "e", "f", "g", "h"].map(|name| (name, 0.0));
    let local = LocalAnalysis::of([
        gaussian("wide", &wide, 0.0, 20),
        gaussian("narrow", &wide[6..], 0.0, 20),
    ]);
    let plotted = local.analysis.plotted(&local.analysis.datasets()[0]);
    assert_eq!(plotted.iter().map(|variable| variable.name.as_str()).collect::<String>(), "ghabcd");
}

#[test]
fn a_reply_to_an_outdated_request_is_ignored() {
    let mut local = LocalAnalysis::of([run("a", "x", 0.0)]);
    let id = local.analysis.entries()[0].id;
    assert!(local.analysis.overview(id).is_none());
    let request = local.analysis.take_requests(1).remove(0);
    local.analysis.edit_run(id, |settings| settings.selection.burn_in = Some(0.5));
    local.analysis.accept(local.holders.get_mut(&id).unwrap().reply(&request));
    assert_eq!(
        local.settle(|analysis| analysis.overview(id).map(|overview| overview.rows_kept())),
        Some(500)
    );
}
