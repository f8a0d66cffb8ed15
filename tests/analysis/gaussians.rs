//! Cobaya runs of Gaussian likelihoods under flat priors, whose every statistic has a closed form.

use chainmix::formats::{MemoryFile, Source};
use chainmix::numeric::Random;
use chainmix::{Options, Results, analyse};
use serde_json::Value;
use std::fmt::Write;

/// Each prior is flat and this wide, about 0.
pub const WIDTH: f64 = 40.0;
/// The correlation of a chain's successive rows.
const MEMORY: f64 = 0.7;

/// χ² = floor + Σ ((xᵢ - centreᵢ) / sd)², over the parameters x0, x1, ...
#[derive(Clone, Copy)]
pub struct Likelihood<'a> {
    pub name: &'a str,
    pub centre: &'a [f64],
    pub sd: f64,
    pub floor: f64,
}

impl Likelihood<'_> {
    pub fn chi2(&self, point: &[f64]) -> f64 {
        let offsets = self.centre.iter().zip(point).map(|(centre, x)| (x - centre) / self.sd);
        self.floor + offsets.map(|z| z * z).sum::<f64>()
    }
}

/// The posterior's peak when the first `free` parameters vary and the others are 0, and its σ.
pub fn peak(data: &[Likelihood], free: usize) -> (Vec<f64>, f64) {
    let precision: f64 = data.iter().map(|own| own.sd.powi(-2)).sum();
    let mean = |at: usize| data.iter().map(|own| own.centre[at] / own.sd.powi(2)).sum::<f64>();
    let values =
        (0..data[0].centre.len()).map(|at| if at < free { mean(at) / precision } else { 0.0 });
    (values.collect(), precision.sqrt().recip())
}

pub fn least_chi2(data: &[Likelihood], free: usize) -> f64 {
    data.iter().map(|own| own.chi2(&peak(data, free).0)).sum()
}

pub fn ln_z(data: &[Likelihood], free: usize) -> f64 {
    let volume = std::f64::consts::TAU.sqrt() * peak(data, free).1 / WIDTH;
    free as f64 * libm::log(volume) - least_chi2(data, free) / 2.0
}

/// The YAML and two Markov chains of `rows` rows each.
pub fn run(
    root: &str,
    data: &[Likelihood],
    free: usize,
    rows: usize,
    seed: u64,
) -> Vec<MemoryFile> {
    let ((centre, sd), edge) = (peak(data, free), WIDTH / 2.0);
    let mut yaml = String::from("sampler: {mcmc: {}}\nlikelihood:\n");
    let mut header = String::from("# weight minuslogpost");
    data.iter().for_each(|own| writeln!(yaml, "  {}: {{}}", own.name).unwrap());
    yaml += "params:\n";
    for at in 0..centre.len() {
        if at < free {
            writeln!(yaml, "  x{at}: {{prior: {{min: -{edge}, max: {edge}}}}}").unwrap();
            write!(header, " x{at}").unwrap();
        } else {
            writeln!(yaml, "  x{at}: 0").unwrap();
        }
    }
    header += " minuslogprior chi2";
    data.iter().for_each(|own| write!(header, " chi2__{}", own.name).unwrap());
    let mut random =
        Random::new(root.bytes().fold(seed, |sum, byte| sum.wrapping_mul(31) ^ u64::from(byte)));
    let mut files = vec![MemoryFile::new(&format!("{root}.updated.yaml"), yaml.into_bytes())];
    for chain in 1..=2 {
        let (mut text, mut point) = (header.clone(), centre.clone());
        for _ in 0..rows {
            for (x, centre) in point.iter_mut().zip(&centre).take(free) {
                *x = centre
                    + MEMORY * (*x - centre)
                    + (1.0 - MEMORY * MEMORY).sqrt() * sd * random.normal();
            }
            let parts = Vec::from_iter(data.iter().map(|own| own.chi2(&point)));
            let (chi2, volume) = (parts.iter().sum::<f64>(), free as f64 * libm::log(WIDTH));
            write!(text, "\n1 {:.6}", volume + chi2 / 2.0).unwrap();
            for value in point[..free].iter().chain(&[volume, chi2]).chain(&parts) {
                write!(text, " {value:.6}").unwrap();
            }
        }
        files.push(MemoryFile::new(&format!("{root}.{chain}.txt"), (text + "\n").into_bytes()));
    }
    files
}

/// The same files with one text replaced in the YAML.
pub fn with_yaml(mut files: Vec<MemoryFile>, from: &str, to: &str) -> Vec<MemoryFile> {
    let text = std::io::read_to_string(files[0].open().unwrap()).unwrap();
    assert!(text.contains(from));
    files[0] = MemoryFile::new(files[0].path(), text.replace(from, to).into_bytes());
    files
}

pub fn analysed(runs: impl IntoIterator<Item = Vec<MemoryFile>>, options: &Options) -> Results {
    analyse(runs.into_iter().flatten(), options).unwrap()
}

pub fn fit_of<'a>(report: &'a Value, name: &str) -> &'a Value {
    let datasets = report["datasets"].as_array().unwrap().iter();
    let mut models = datasets.flat_map(|dataset| dataset["models"].as_array().unwrap());
    &models.find(|model| model["name"] == name).unwrap()["fit"]
}

/// How many of its stated errors a field is from the truth.
#[track_caller]
pub fn pull(object: &Value, field: &str, truth: f64) -> f64 {
    let [value, error] = [field, &format!("{field}_error")]
        .map(|key| object[key].as_f64().unwrap_or_else(|| panic!("no {key} in {object}")));
    (value - truth) / error
}

#[track_caller]
pub fn assert_covered(object: &Value, truths: &[(&str, f64)]) {
    for &(field, truth) in truths {
        assert!(pull(object, field, truth).abs() < 3.0, "{field} is not {truth} in {object}");
    }
}
