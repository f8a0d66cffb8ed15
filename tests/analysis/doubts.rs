//! What marks a result besides its rows, where the mark shows, and what lifts it.

use super::front_door::{edited, exact_ln_b, file, model, nested};
use super::support::{assert_near, fixture, unpacked};
use chainmix::analysis::saved::Contents;
use chainmix::analysis::{Alias, Band, Baseline, Estimator, LocalAnalysis};
use chainmix::chain::Reported;
use chainmix::export::{self, TableFormat};
use chainmix::figures::Style;
use chainmix::numeric::Random;
use chainmix::{Arrays, ErrorKind, ForRun, Input, Options, Results, analyse};
use ndarray::Array2;
use serde_json::Value;

fn with(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

fn confirming(id: &str) -> Options {
    with(|options| options.confirm.push(ForRun::all(id.into())))
}

/// Independent unit Gaussians with this peak ln L.
fn gaussian(name: &str, parameters: &[&str], peak: f64) -> Arrays {
    let mut random = Random::new(name.bytes().map(u64::from).sum());
    let samples = Array2::from_shape_simple_fn((3000, parameters.len()), || random.normal());
    let ln_like = samples.rows().into_iter().map(|row| peak - 0.5 * row.dot(&row)).collect();
    let arrays = Arrays::new(name, parameters.to_vec(), samples).ln_like(ln_like);
    parameters.iter().fold(arrays, |arrays, name| arrays.range(name, -10.0, 10.0))
}

fn says(results: &Results, code: &str) -> bool {
    results.diagnostics().iter().any(|found| found.code == code)
}

fn basis(results: &Results, model: usize, id: &str) -> Value {
    let report = results.report().to_value();
    let lines = report["datasets"][0]["models"][model]["assumptions"].as_array().unwrap();
    lines.iter().find(|line| line["id"] == id).unwrap()["basis"].clone()
}

/// Whether the first data set is marked, which every place must agree on.
fn is_marked(results: &mut Results) -> bool {
    let marked = results.report().datasets[0].reliable == Some(false);
    let chain = results.averaged_chain().unwrap();
    let mut places = vec![
        results.summary(100).contains('†'),
        results.figure("triangle", &Style::two_column()).unwrap().description.contains('†'),
        results.methods().contains("unreliable"),
        String::from_utf8_lossy(&chain.last().unwrap().1).contains("Unreliable"),
        results.report().to_value()["datasets"][0]["verdict"]["state"] != "converged",
    ];
    for name in ["constraints", "bayes-factors", "probabilities", "tension"] {
        places.push(
            export::table(&results.table(name).unwrap(), TableFormat::Markdown).contains('†'),
        );
    }
    assert!(places.iter().all(|&place| place == marked), "{marked}: {places:?}");
    marked
}

/// Checks that `code` marks the inputs until `id` is confirmed, and that the methods then say so.
fn marks_until_confirmed(inputs: &[Input], code: &str, id: &str) {
    let mut open = analyse(inputs.to_vec(), &Options::default()).unwrap();
    assert!(is_marked(&mut open) && says(&open, code));
    let rivals = 0..open.report().datasets[0].models.len();
    let lines =
        |model| open.report().to_value()["datasets"][0]["models"][model]["assumptions"].clone();
    let is_it =
        |line: &Value| line["id"] == id && line["basis"] == "guess" && line["marks"] == true;
    let doubted =
        rivals.into_iter().find(|&model| lines(model).as_array().unwrap().iter().any(is_it));
    for id_or_all in [id, "all"] {
        let mut settled = analyse(inputs.to_vec(), &confirming(id_or_all)).unwrap();
        assert!(!is_marked(&mut settled) && !says(&settled, code));
        assert_eq!(basis(&settled, doubted.unwrap(), id), "user");
        assert!(settled.methods().contains("we confirmed"));
        let saved = file(settled.save(Contents::WithSamples).unwrap());
        assert!(!is_marked(&mut analyse([saved], &with(|own| own.verify = true)).unwrap()));
    }
}

#[test]
fn sound_rivals_are_not_marked() {
    let mut results = nested(Options::default());
    assert!(!is_marked(&mut results) && says(&results, "data-unknown"));
    assert_eq!(basis(&results, 0, "data"), "rows");
    assert!(!says(&nested(confirming("data")), "data-unknown"));
    assert_eq!(
        analyse([model("m", 1)], &confirming("nope")).err().unwrap().kind(),
        ErrorKind::Usage
    );
}

#[test]
fn an_extension_that_fits_worse_is_marked() {
    let runs = [gaussian("small", &["x"], 0.0), gaussian("big", &["x", "y"], -3.0)];
    marks_until_confirmed(&runs.clone().map(Input::from), "different-data", "data");
    let results = analyse(runs, &Options::default()).unwrap();
    assert!(results.report().datasets[0].models[1].evidence.learned.as_ref().unwrap().reliable);
}

#[test]
fn an_extension_whose_prior_leaves_out_the_fixed_value_may_fit_worse() {
    let runs = [gaussian("small", &["x"], 0.0), gaussian("big", &["x", "y"], -3.0)];
    let options = with(|own| own.fix.push(ForRun::named("small", ("y".into(), 50.0))));
    assert!(!is_marked(&mut analyse(runs, &options).unwrap()));
}

#[test]
fn silent_runs_with_nothing_in_common_are_parted_or_marked() {
    let runs =
        |peak| [gaussian("toy", &["a"], 0.0), gaussian("fit", &["om"], peak)].map(Input::from);
    assert_eq!(analyse(runs(-900.0), &Options::default()).unwrap().report().datasets.len(), 2);
    let close = analyse(runs(-1.0), &Options::default()).unwrap();
    assert_eq!(close.report().datasets[0].reliable, Some(false));
    let together = analyse(runs(-1.0), &confirming("data")).unwrap();
    assert_eq!(together.report().datasets[0].reliable, Some(true));
}

#[test]
fn a_rerun_is_marked_and_a_rival_with_the_same_parameters_is_not() {
    let runs = [model("fixed", 1), model("free", 2), model("again", 2)];
    marks_until_confirmed(&runs.map(Input::from), "same-model", "model");
    for rival in [gaussian("b", &["x"], -0.5), gaussian("b", &["x"], 0.0).range("x", -20.0, 20.0)] {
        let runs = [gaussian("a", &["x"], 0.0), rival];
        assert!(!is_marked(&mut analyse(runs, &Options::default()).unwrap()));
    }
}

#[test]
fn a_hot_run_is_known_for_its_cold_twin() {
    let inputs =
        [fixture("../../examples/hubble.zip"), unpacked("hubble").join("variants/lcdm_hot")];
    let results = analyse(inputs, &with(|own| own.params = Some(vec!["H0".into()]))).unwrap();
    let reliable = results.report().datasets.iter().map(|set| (set.models.len(), set.reliable));
    assert_eq!(Vec::from_iter(reliable), [(4, Some(false)), (3, Some(true))]);
    assert!(says(&results, "same-model"));
}

#[test]
fn a_reported_evidence_that_the_rows_contradict_is_marked() {
    let runs = [model("fixed", 1), model("free", 2).evidence(-9.0, Some(0.01))].map(Input::from);
    marks_until_confirmed(&runs, "evidence-conflict", "evidence");
    let mut learned = analyse(runs, &with(|own| own.estimator = Some(Estimator::Learned))).unwrap();
    let probability = learned.report().datasets[0].models[1].probability.unwrap();
    assert_near(probability, 1.0 / (1.0 + libm::exp(-exact_ln_b())), 0.01);
    assert!(!is_marked(&mut learned));
}

#[test]
fn the_limits_of_a_lone_run_that_has_not_converged_are_marked() {
    let walk = Array2::from_shape_fn((2000, 1), |(row, _)| libm::sin(row as f64 / 700.0));
    let mut results = analyse([Arrays::new("drifting", ["x"], walk)], &Options::default()).unwrap();
    assert_eq!(results.report().to_value()["datasets"][0]["models"][0]["limits_reliable"], false);
    assert!(results.table("constraints").unwrap().header[1].plain().contains("drifting†"));
    assert!(results.figure("triangle", &Style::one_column()).unwrap().description.contains('†'));
    assert!(results.summary(100).lines().last().unwrap().contains('†'));
}

#[test]
fn a_confirmation_travels_in_a_link_and_does_not_cover_a_later_rival() {
    let runs = || [gaussian("small", &["x"], 0.0), gaussian("big", &["x", "y"], -3.0)];
    let saved =
        |options| file(analyse(runs(), &options).unwrap().save(Contents::ResultsOnly).unwrap());
    let mut local = LocalAnalysis::default();
    local.open(&saved(Options::default())).unwrap();
    let link = ["run1", "run2"].map(|run| (format!("{run}.confirmed"), "[\"data\"]".to_owned()));
    Baseline::of(&local.analysis).apply(&link, &mut local.analysis).unwrap();
    assert_eq!(local.analysis.report().datasets[0].reliable, Some(true));
    let inputs = [saved(confirming("all")).into(), Input::from(gaussian("new", &["x", "z"], -3.0))];
    assert_eq!(
        analyse(inputs, &Options::default()).unwrap().report().datasets[0].reliable,
        Some(false)
    );
}

#[test]
fn no_tension_is_quoted_against_a_measurement_that_the_data_contain() {
    let options =
        with(|own| (own.band, own.params) = (Band::hubble_pair().into(), Some(vec!["H0".into()])));
    let mut results = analyse([fixture("../../examples/hubble.zip")], &options).unwrap();
    let table = results.table("tension").unwrap();
    let against_riess =
        table.rows.iter().map(|row| row[1].plain()).filter(|row| row.contains("Riess"));
    assert_eq!(Vec::from_iter(against_riess), ["BAO against Riess et al. 2019"]);
    assert!(table.notes.iter().any(|note| note.contains("BAO + H0 contains Riess")));
}

fn priors(results: &Results) -> Vec<f64> {
    results.report().datasets[0].models.iter().map(|model| model.prior).collect()
}

#[test]
fn a_model_keeps_its_prior_under_a_new_name() {
    let mut original = nested(with(|own| own.prior = "fixed=0.8,free=0.2".parse().ok()));
    let saved = file(original.save(Contents::ResultsOnly).unwrap());
    let renamed = with(|own| own.name.push(("fixed".into(), "simple".into())));
    assert_eq!(priors(&analyse([saved], &renamed).unwrap()), [0.8, 0.2]);
}

#[test]
fn a_saved_prior_that_gives_one_model_everything_stays_so() {
    let saved = file(nested(Options::default()).save(Contents::ResultsOnly).unwrap());
    let saved = edited(&saved, "manifest.json", |manifest| {
        manifest["settings"]["prior"] = serde_json::json!({ "weights": { "fixed": 1 } });
    });
    let results = analyse([saved], &Options::default()).unwrap();
    assert!(priors(&results) == [1.0, 0.0] && says(&results, "prior-incomplete"));
}

#[test]
fn merged_files_say_which_smoothing_each_has() {
    let saved = |name, parameters, smoothing, contents| {
        let options = with(|own| own.smoothing = Some(smoothing));
        file(analyse([model(name, parameters)], &options).unwrap().save(contents).unwrap())
    };
    let first = saved("fixed", 1, 1.0, Contents::ResultsOnly);
    let inputs = [first.clone(), saved("free", 2, 3.0, Contents::ResultsOnly)];
    let mut merged = analyse(inputs, &Options::default()).unwrap();
    assert!(says(&merged, "smoothing-differs") && merged.methods().contains("1 to 3 times"));
    let again = file(merged.save(Contents::ResultsOnly).unwrap());
    assert!(analyse([again], &Options::default()).unwrap().methods().contains("1 to 3 times"));
    let [smoothed_again, plain] = [3.0, 1.0].map(|smoothing| {
        let inputs = [first.clone(), saved("free", 2, smoothing, Contents::WithSamples)];
        analyse(inputs, &Options::default())
            .unwrap()
            .figure("marginals", &Style::one_column())
            .unwrap()
    });
    assert!(smoothed_again == plain);
}

#[test]
fn a_setting_that_would_do_nothing_says_so() {
    let matching = |pairs: &[(&str, &str)]| {
        let alias = |&(own, name): &(&str, &str)| {
            ForRun::all((own.to_owned(), Alias { name: name.into(), scale: 1.0 }))
        };
        analyse([model("free", 2)], &with(|own| own.matches = pairs.iter().map(alias).collect()))
    };
    assert!(matching(&[("x", "y")]).err().unwrap().to_string().contains("another parameter"));
    let swapped = matching(&[("x", "y"), ("y", "x")]).unwrap();
    assert_eq!(swapped.report().datasets[0].models[0].sampled, ["y", "x"]);
    let typed = with(|own| {
        own.ln_z.push(("free".into(), Reported { ln_z: 0.0, error: None }));
        own.estimator = Some(Estimator::Learned);
    });
    assert!(says(&nested(typed), "ln-z-unused"));
}
