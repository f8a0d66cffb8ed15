//! From inputs and options to finished results.

use super::support::assert_near;
use chainmix::analysis::saved::{Contents, read_documents, write_container};
use chainmix::figures::Style;
use chainmix::formats::{MemoryFile, Source, ZipArchive};
use chainmix::numeric::Random;
use chainmix::{Arrays, ErrorKind, ForRun, Input, Options, Results, analyse};
use ndarray::{Array1, Array2, Axis};
use serde_json::Value;
use std::f64::consts::TAU;

const NAMES: [&str; 2] = ["x", "y"];

/// The likelihood exp(-x²/2 - (y - 1)²/2), with y free or at 0, under flat priors 20 wide.
pub fn model(name: &str, parameters: usize) -> Arrays {
    let mut random = Random::new(name.bytes().map(u64::from).sum());
    let offsets = Array2::from_shape_simple_fn((4000, parameters), || random.normal());
    let ln_like = offsets.mapv(|z| -0.5 * z * z).sum_axis(Axis(1)) - 0.5 * (2 - parameters) as f64;
    let samples = offsets + Array1::from_iter((0..parameters).map(|at| at as f64));
    let arrays = Arrays::new(name, NAMES[..parameters].to_vec(), samples).ln_like(ln_like);
    NAMES[..parameters].iter().fold(arrays, |arrays, name| arrays.range(name, -10.0, 10.0))
}

/// ln Z(free) - ln Z(fixed).
pub fn exact_ln_b() -> f64 {
    0.5 + libm::log(TAU.sqrt() / 20.0)
}

pub fn nested(mut options: Options) -> Results {
    options.fix.push(ForRun::named("fixed", ("y".into(), 0.0)));
    analyse([model("fixed", 1), model("free", 2)], &options).unwrap()
}

pub fn file(bytes: Vec<u8>) -> MemoryFile {
    MemoryFile::new("saved.chainmix", bytes)
}

/// A saved file with one of its JSON documents changed.
pub fn edited(saved: &MemoryFile, member: &str, change: impl Fn(&mut Value)) -> MemoryFile {
    let archive = ZipArchive::new(saved as &dyn Source).unwrap();
    let template = read_documents(saved).unwrap().remove(0);
    let parts = archive.names().map(|name| {
        let mut part = template.clone();
        (part.name, part.bytes) = (name.into(), archive.read(name, 1 << 30).unwrap());
        if name == member {
            let mut document = serde_json::from_slice(&part.bytes).unwrap();
            change(&mut document);
            part.bytes = document.to_string().into_bytes();
        }
        part
    });
    file(write_container(&parts.collect::<Vec<_>>()).unwrap())
}

fn verifying() -> Options {
    let mut options = Options::default();
    options.verify = true;
    options
}

#[test]
fn arrays_give_a_finished_report_with_every_statistic() {
    let mut results = nested(Options::default());
    let report = results.report().to_value();
    let dataset = &report["datasets"][0];
    let number = |pointer| dataset.pointer(pointer).and_then(Value::as_f64).unwrap();
    assert_near(number("/models/1/bayes_factor/ln_b"), exact_ln_b(), 0.03);
    assert_near(number("/savage_dickey/0/ln_b"), exact_ln_b(), 0.15);
    assert_eq!(dataset["verdict"]["state"], "converged");
    assert!(report["shifts"][0]["widenings"][0]["widening"].as_f64().unwrap().abs() < 0.02);
    assert!(results.figure("panel=x,y", &Style::one_column()).unwrap().height > 0.0);
    assert_eq!(results.table("bayes-factors").unwrap().rows.len(), 2);
    assert_eq!(results.table("nope").unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn weights_chains_and_a_prior_for_each_row_are_used() {
    // Draws of N(0, 1) reweighted to the posterior N(0, 1/2) of a unit prior and likelihood.
    let mut random = Random::new(2);
    let samples = Array2::from_shape_simple_fn((8000, 1), || random.normal());
    let ln_normal = samples.column(0).mapv(|x| -0.5 * (x * x + libm::log(TAU)));
    let arrays = Arrays::new("m", ["x"], samples)
        .weights(ln_normal.mapv(libm::exp))
        .ln_like(ln_normal.clone())
        .ln_prior(ln_normal)
        .chains((0..8000).map(|row| row % 4).collect());
    let results = analyse([arrays], &Options::default()).unwrap();
    let model = &results.report().datasets[0].models[0];
    assert_near(model.evidence.learned.as_ref().unwrap().ln_z, -0.5 * libm::log(2.0 * TAU), 0.02);
    assert!(model.r_minus_1.is_some() && model.rows_kept == Some(5600));
}

#[test]
fn arrays_that_do_not_fit_together_are_refused_by_name() {
    for (arrays, fault) in [
        (model("m", 1).weights(Array1::ones(3)), "weights has 3 values"),
        (model("m", 1).weights(-Array1::ones(4000)), "weights[0] is -1"),
        (model("m", 1).ln_like(Array1::from_elem(4000, f64::NAN)), "ln_like[0] is NaN"),
        (model("m", 1).range("x", 0.0, 1.0), "outside 0 to 1"),
        (model("m", 1).derived("z"), "no parameter called `z`"),
        (Arrays::new("m", ["x", "x"], Array2::ones((5, 2))), "different names"),
        (Arrays::new("m", ["x"], Array2::ones((0, 1))), "no samples"),
    ] {
        let error = analyse([arrays], &Options::default()).err().unwrap();
        assert!(error.to_string().contains(fault), "{error}");
    }
}

#[test]
fn a_file_in_memory_is_read_as_it_is_from_disk() {
    let path = super::support::unpacked("cases/conflict-not-marked").join("chains");
    let files = std::fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path());
    let in_memory = std::collections::BTreeSet::from_iter(files).into_iter().map(|path| {
        Input::from(MemoryFile::new(path.to_str().unwrap(), std::fs::read(&path).unwrap()))
    });
    let [first, second] = [in_memory.collect(), vec![Input::from(&path)]]
        .map(|inputs: Vec<Input>| analyse(inputs, &Options::default()).unwrap());
    assert_eq!(first.report(), second.report());
}

#[test]
fn a_summary_that_cannot_be_read_is_computed_again_or_costs_only_itself() {
    let mut original = nested(Options::default());
    let without_ln_z = |summaries: &mut Value| {
        summaries[1][1]["learned"]["Ok"].as_object_mut().unwrap().remove("ln_z").unwrap();
    };
    for contents in [Contents::WithSamples, Contents::ResultsOnly] {
        let saved = file(original.save(contents).unwrap());
        let saved = edited(&saved, "runs/0/summaries.json", without_ln_z);
        let opened = analyse([saved], &Options::default()).unwrap();
        let (now, then) = (&opened.report().datasets[0], &original.report().datasets[0]);
        assert_eq!(now == then, contents == Contents::WithSamples);
        assert_eq!(now.models[1].evidence, then.models[1].evidence);
        assert!(opened.diagnostics().iter().any(|found| found.code == "summary-unread"));
    }
}

#[test]
fn verify_checks_the_statistics_and_the_stored_summaries_and_says_why_they_differ() {
    let saved = file(nested(Options::default()).save(Contents::WithSamples).unwrap());
    let verified = analyse([saved.clone()], &verifying()).unwrap();
    assert!(verified.verification().unwrap().starts_with("Verified"));
    let failure = |member, pointer: &str| {
        let changed = edited(&saved, member, |all| *all.pointer_mut(pointer).unwrap() = 7.into());
        let error = analyse([changed], &verifying()).err().unwrap();
        assert!(error.to_string().contains("it has been changed since"), "{error}");
        error.diagnostics()[0].message.clone()
    };
    assert!(failure("report.json", "/datasets/0/savage_dickey/0/ln_b").contains("savage_dickey"));
    assert!(failure("runs/0/summaries.json", "/1/1/learned/Ok/ln_z").contains("ln_z: saved 7"));
    assert!(failure("runs/0/summaries.json", "/2/1/marginal/mean").contains("mean: saved 7"));
}
