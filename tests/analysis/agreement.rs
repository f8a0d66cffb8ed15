//! Tensions between data sets and shifts of parameters, against closed forms and published runs.

use super::front_door::file;
use super::gaussians::{
    Likelihood, WIDTH, analysed, assert_covered, least_chi2, ln_z, run, with_yaml,
};
use super::support::{assert_near, shared};
use chainmix::analysis::saved::Contents;
use chainmix::analysis::{Band, ModelPrior};
use chainmix::formats::MemoryFile;
use chainmix::numeric::{Random, normal_quantile};
use chainmix::{Arrays, ErrorKind, Options, analyse};
use ndarray::Array2;
use serde_json::Value;
use std::f64::consts::TAU;

const A: Likelihood = Likelihood { name: "test.a", centre: &[1.5, 0.5], sd: 0.6, floor: 30.0 };
const B: Likelihood = Likelihood { name: "test.b", centre: &[-0.5, -1.0], sd: 0.8, floor: 4.0 };
/// ΔᵀC⁻¹Δ in x0 and in both parameters. C is the unit matrix.
const CHI2: [f64; 2] = [4.0, 6.25];

/// A model's runs on A, on B and on both.
fn runs(model: &str, free: usize) -> Vec<Vec<MemoryFile>> {
    let all = [("a", &[A][..]), ("b", &[B]), ("both", &[A, B])];
    all.map(|(folder, data)| run(&format!("{folder}/{model}"), data, free, 6000, 1)).into()
}

/// The tail of χ² with one degree of freedom is a Gaussian's, and with two it is exp(-χ²/2).
fn exact_sigma(dimensions: usize) -> f64 {
    if dimensions == 1 { CHI2[0].sqrt() } else { -normal_quantile(libm::exp(-CHI2[1] / 2.0) / 2.0) }
}

fn row<'a>(report: &'a Value, field: &str, model: &str) -> &'a Value {
    report[field].as_array().unwrap().iter().find(|own| own["model"] == model).unwrap()
}

#[test]
fn three_runs_are_found_unasked_and_give_the_closed_forms() {
    let mut options = Options::default();
    options.prior = Some("line=0.8,plane=0.2".parse::<ModelPrior>().unwrap());
    let mut results = analysed([runs("line", 1), runs("plane", 2)].into_iter().flatten(), &options);
    let report = results.report().to_value();
    for (model, free) in [("line", 1), ("plane", 2)] {
        let (found, d, chi2) = (row(&report, "tensions", model), free as f64, CHI2[free - 1]);
        let ln_r = d * libm::log(WIDTH / TAU.sqrt()) - chi2 / 2.0;
        let truths = [("ln_r", ln_r), ("ln_s", (d - chi2) / 2.0), ("dimensionality", d)];
        assert_covered(found, &truths);
        assert_covered(found, &[("sigma", exact_sigma(free))]);
        assert_eq!(found["reliable"], true);
    }
    let averaged = |data: &[Likelihood]| {
        libm::log(0.8 * libm::exp(ln_z(data, 1)) + 0.2 * libm::exp(ln_z(data, 2)))
    };
    let ln_r = averaged(&[A, B]) - averaged(&[A]) - averaged(&[B]);
    assert_covered(row(&report, "tensions", "average"), &[("ln_r", ln_r)]);
    assert_covered(row(&report, "parameter_shifts", "plane"), &[("sigma", exact_sigma(1))]);
    assert!(results.summary(100).contains("Tension between data sets"));
    assert!(results.methods().contains(r"\cite{Handley2019}"));

    for contents in [Contents::WithSamples, Contents::ResultsOnly] {
        let mut options = Options::default();
        options.verify = contents == Contents::WithSamples;
        let opened = analyse([file(results.save(contents).unwrap())], &options).unwrap();
        for field in ["tensions", "parameter_shifts"] {
            assert_eq!(opened.report().to_value()[field], report[field]);
        }
    }
}

#[test]
fn other_priors_and_shared_data_mark_a_tension() {
    let concern = |runs: Vec<Vec<MemoryFile>>, named: Option<&str>| {
        let mut options = Options::default();
        options.tension.extend(named.map(String::from));
        let found = analysed(runs, &options).report().to_value()["tensions"][0].clone();
        assert_eq!(found["reliable"], found["concerns"][0].is_null());
        found["concerns"][0].as_str().unwrap_or_default().to_owned()
    };
    let edited = |from: &str, to: &str| {
        let mut runs = runs("line", 1);
        runs[1] = with_yaml(runs[1].clone(), from, to);
        runs
    };
    assert!(
        concern(edited("min: -20, max: 20", "min: -10, max: 30"), None)
            .contains("same prior on x0")
    );
    assert!(concern(edited("x1: 0", "x1: 3"), None).contains("holds x1"));
    let names = Some("a/line,b/line,both/line");
    assert_eq!(concern(edited("x1: 0", "x1: 3"), names), "");
    assert!(concern(runs("line", 1), Some("a/line,both/line,b/line")).contains("share test.a"));
    let other_constant = run("both/line", &[A, Likelihood { floor: -20.0, ..B }], 1, 3000, 1);
    let three = runs("line", 1).into_iter().take(2).chain([other_constant]).collect();
    assert!(concern(three, None).contains("same constant"));
}

#[test]
fn runs_that_do_not_name_their_data_are_named_by_the_user() {
    let model = |name: &str, mean: f64, sd: f64, floor: f64| {
        let mut random = Random::new(name.len() as u64);
        let z = Array2::from_shape_simple_fn((20_000, 1), || random.normal());
        let ln_like = z.column(0).mapv(|z| -0.5 * (z * z + floor));
        Arrays::new(name, ["x"], z * sd + mean)
            .ln_like(ln_like)
            .range("x", -20.0, 20.0)
            .independent()
    };
    let three = || {
        [
            model("sn", 0.0, 1.0, 0.0),
            model("bao", 3.0, 1.0, 0.0),
            model("joint", 1.5, 0.5_f64.sqrt(), 4.5),
        ]
    };
    let mut options = Options::default();
    options.tension.push("sn,bao,joint".into());
    let refusal = analyse(three(), &options).err().unwrap();
    assert!(refusal.kind() == ErrorKind::Usage && refusal.to_string().contains("--group"));
    options.group.extend(["sn", "bao", "joint"].map(|name| (name.into(), name.into())));
    let found = analyse(three(), &options).unwrap().report().to_value()["tensions"][0].clone();
    assert_covered(&found, &[("ln_s", -1.75), ("sigma", 4.5_f64.sqrt())]);
    assert_eq!(found["reliable"], true);
}

#[test]
fn the_shift_of_two_gaussian_parameters_is_the_tail_of_chi_squared() {
    let mut options = Options::default();
    options.shift = vec!["x0".into(), "x1".into()];
    let two =
        [runs("line", 1), runs("plane", 2)].into_iter().flat_map(|runs| runs.into_iter().take(2));
    let report = analysed(two, &options).report().to_value();
    let found = row(&report, "parameter_shifts", "plane");
    assert_covered(found, &[("sigma", exact_sigma(2))]);
    assert_near(found["gaussian_sigma"].as_f64().unwrap(), exact_sigma(2), 0.1);
    assert!(row(&report, "parameter_shifts", "line")["withheld"]["sigma"].is_string());
    assert_eq!(report["tensions"], Value::Array(Vec::new()));
}

#[test]
fn an_average_has_the_shift_of_its_mixture_and_a_far_band_a_lower_limit() {
    let parts = [("narrow", 0.0, 0.3, 0.75), ("wide", 3.0, 1.0, 0.25)];
    let shift = |mean: f64| {
        let models = parts.map(|(name, mean, sd, weight)| {
            let mut random = Random::new(name.len() as u64);
            let samples = Array2::from_shape_simple_fn((20_000, 1), || mean + sd * random.normal());
            Arrays::new(name, ["x"], samples).independent().evidence(libm::log(weight), Some(0.0))
        });
        let mut options = Options::default();
        options.band.push(Band { parameter: "x".into(), label: String::new(), mean, sd: 0.4 });
        row(&analyse(models, &options).unwrap().report().to_value(), "parameter_shifts", "average")
            .clone()
    };
    // The density of x plus the band's noise, and its mass where it is lower than at the band.
    let density = |x: f64| -> f64 {
        let each = parts.map(|(_, mean, sd, weight)| {
            let sd = libm::hypot(sd, 0.4);
            weight * libm::exp(-0.5 * ((x - mean) / sd).powi(2)) / sd / TAU.sqrt()
        });
        each.iter().sum()
    };
    let exact = |mean: f64| {
        let heights = (-8000..16_000).map(|k| density(f64::from(k) / 1e3));
        -normal_quantile(heights.filter(|&own| own < density(mean)).sum::<f64>() / 2e3)
    };
    let near = shift(4.5);
    assert_covered(&near, &[("sigma", exact(4.5))]);
    assert!(near["gaussian_sigma"].as_f64().unwrap() > exact(4.5) + 0.3);
    let far = shift(12.0);
    assert_eq!(far["is_lower_limit"], true);
    assert!((3.0..5.0).contains(&far["sigma"].as_f64().unwrap()), "{far}");
}

#[test]
#[ignore = "needs ../shared"]
fn desi_and_des_have_their_reference_tensions() {
    let folders = ["desi", "dovekie", "dovekie-desi"].into_iter().flat_map(|data| {
        ["lcdm", "w0wacdm"].map(|model| shared(&format!("chains/public/cosmosis/{data}-{model}")))
    });
    let report = analyse(folders, &Options::default()).unwrap().report().to_value();
    let expected =
        [("ΛCDM", [0.385, -1.330, 1.020, 1.91]), ("w0waCDM", [1.886, -1.036, 2.370, 1.46])];
    for (model, values) in expected {
        let found = row(&report, "tensions", model);
        for (field, value) in ["ln_r", "ln_s", "dimensionality", "sigma"].into_iter().zip(values) {
            assert_near(found[field].as_f64().unwrap(), value, 0.006);
        }
        assert_eq!((&found["joint"], &found["reliable"]), (&"BAO + SN".into(), &true.into()));
    }
}

#[test]
fn a_measurement_enters_the_fit_and_its_data_set_no_tension() {
    let mut options = Options::default();
    options.measure.push(("x0".into(), (1.0, 0.5)));
    let report = analysed(runs("line", 1), &options).report().to_value();
    assert_eq!(report["tensions"].as_array().unwrap().len(), 1);
    let fit = &report["datasets"][3]["models"][0]["fit"];
    let data = [A, Likelihood { name: "added", centre: &[1.0, 0.0], sd: 0.5, floor: 0.0 }];
    let least = least_chi2(&data, 1);
    let penalty = -(least + 1.0) / 2.0 - ln_z(&data, 1);
    assert_covered(
        fit,
        &[("chi2_best", least), ("chi2_mean", least + 1.0), ("kl_divergence", penalty)],
    );
}
