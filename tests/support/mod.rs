//! Helpers shared by the test programs. Each program uses only some of them.
#![allow(dead_code)]

use chainmix::chain::{Bounds, Chain, Parameter, Prior, Run, RunInfo};
use chainmix::formats::{self, Source};
use std::collections::BTreeSet;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

/// A path in the reference material beside the checkout. A test that calls this is marked
/// `#[ignore = "needs ../shared"]`, and scripts/test includes it where the folder is there.
pub fn shared(path: &str) -> PathBuf {
    existing(&format!("../shared/{path}"))
}

/// A path in tests/fixtures, whose README says what is there.
pub fn fixture(path: &str) -> PathBuf {
    existing(&format!("tests/fixtures/{path}"))
}

fn existing(path: &str) -> PathBuf {
    let full = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    assert!(full.exists(), "{path} is not here");
    full
}

pub fn json(path: &Path) -> serde_json::Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// A folder with the files of `tests/fixtures/NAME.tar.xz`, unpacked once for each test program.
pub fn unpacked(name: &str) -> PathBuf {
    static DONE: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(env!("CARGO_CRATE_NAME")).join(name);
    let archive = File::open(fixture(&format!("{name}.tar.xz"))).unwrap();
    let mut done = DONE.lock().unwrap();
    if done.insert(folder.clone()) {
        std::fs::remove_dir_all(&folder).ok();
        let plain = lzma_rust2::XzReader::new(BufReader::new(archive), true);
        tar::Archive::new(plain).unpack(&folder).unwrap();
    }
    folder
}

/// Where the runs of reference/hubble.json are read from.
#[derive(Clone, Copy)]
pub enum Hubble {
    /// examples/hubble.zip, which has every row, rounded to six digits.
    Example,
    /// ../shared, which has the eight digits that the reference values come from.
    Full,
}

impl Hubble {
    /// The run with a root such as `bao_bbn/lcdm`.
    pub fn run(self, root: &str) -> Run {
        let path = match self {
            Self::Example => existing("examples/hubble.zip"),
            Self::Full => shared("chains/hubble").join(root),
        };
        let files = formats::gather(&path).unwrap();
        let sources = formats::as_sources(&files);
        let plans = formats::discover(&sources).plans;
        let plan = plans.iter().find(|plan| plan.key.ends_with(root)).unwrap();
        formats::read(plan, &sources, &Default::default(), &mut |_| {}).unwrap()
    }

    /// A tolerance for the full runs, widened for the two digits that the example lacks.
    pub fn within(self, tolerance: f64) -> f64 {
        match self {
            Self::Example => 100.0 * tolerance,
            Self::Full => tolerance,
        }
    }
}

/// Every run that a command-line argument stands for.
pub fn read_runs(path: &Path) -> Vec<Run> {
    let files = formats::gather(path).unwrap();
    let sources: Vec<&dyn Source> = files.iter().map(|file| file as &dyn Source).collect();
    let read = |plan| formats::read(plan, &sources, &Default::default(), &mut |_| {}).unwrap();
    formats::discover(&sources).plans.iter().map(read).collect()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "found {found}, expected {expected} ± {tolerance}"
    );
}

/// An MCMC run of equally weighted points, with flat priors on parameters `p0`, `p1`, ...
pub fn flat_prior_run(
    ranges: &[(f64, f64)],
    chains: &[Vec<Vec<f64>>],
    ln_like: impl Fn(&[f64]) -> f64,
) -> Run {
    let ln_prior: f64 = ranges.iter().map(|(lower, upper)| -libm::log(upper - lower)).sum();
    let parameters = ranges.iter().enumerate().map(|(i, &(lower, upper))| {
        Parameter::sampled(&format!("p{i}"), Prior::Flat, Bounds::new(lower, upper))
    });
    let chains = chains.iter().enumerate().map(|(k, points)| Chain {
        file: format!("run.{}.txt", k + 1),
        columns: (0..ranges.len()).map(|i| points.iter().map(|point| point[i]).collect()).collect(),
        weight: points.iter().map(|_| 1.0).collect(),
        ln_like: Some(points.iter().map(|point| ln_like(point)).collect()),
        ln_post: Some(points.iter().map(|point| ln_like(point) + ln_prior).collect()),
    });
    Run {
        info: RunInfo {
            name: "run".into(),
            parameters: parameters.collect(),
            ..RunInfo::default()
        },
        chains: chains.collect(),
    }
}

/// Puts `items` in a uniformly random order.
pub fn shuffle<T>(items: &mut [T], random: &mut chainmix::numeric::Random) {
    for last in (1..items.len()).rev() {
        items.swap(last, random.below(last + 1));
    }
}
