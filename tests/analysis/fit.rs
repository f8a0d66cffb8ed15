//! Best fits, Occam penalties and significances, against closed forms and published runs.

use super::front_door::file;
use super::gaussians::{
    Likelihood, WIDTH, analysed, assert_covered, fit_of, least_chi2, ln_z, peak, pull, run,
    with_yaml,
};
use super::support::{assert_near, shared};
use chainmix::analysis::saved::Contents;
use chainmix::chain::Interval;
use chainmix::figures::Style;
use chainmix::formats::MemoryFile;
use chainmix::numeric::{Random, normal_quantile};
use chainmix::{Arrays, ForRun, Options, analyse};
use ndarray::{Array1, Array2};
use serde_json::Value;
use std::f64::consts::{E, TAU};

const DATA: [Likelihood; 2] = [
    Likelihood { name: "test.near", centre: &[0.5, 2.6, 1.0], sd: 1.0, floor: 100.0 },
    Likelihood { name: "test.far", centre: &[-1.0, 0.5, 0.0], sd: 2.0, floor: 7.0 },
];

fn rivals(seed: u64) -> [Vec<MemoryFile>; 2] {
    [run("simple", &DATA, 1, 5000, seed), run("extended", &DATA, 3, 5000, seed)]
}

fn report(runs: impl IntoIterator<Item = Vec<MemoryFile>>) -> Value {
    analysed(runs, &Options::default()).report().to_value()
}

fn truths(data: &[Likelihood], free: usize) -> [(&'static str, f64); 5] {
    let (least, d) = (least_chi2(data, free), free as f64);
    let penalty = d * libm::log(WIDTH / (TAU * E).sqrt() / peak(data, free).1);
    [
        ("chi2_best", least),
        ("chi2_mean", least + d),
        ("dic", least + 2.0 * d),
        ("dimensionality", d),
        ("kl_divergence", penalty),
    ]
}

#[test]
fn every_statistic_of_a_gaussian_has_its_closed_form() {
    let report = report(rivals(1));
    for (name, free) in [("simple", 1), ("extended", 3)] {
        let fit = fit_of(&report, name);
        assert_covered(fit, &truths(&DATA, free));
        assert_eq!((&fit["chi2_best_from"], &fit["reliable"]), (&"best-row".into(), &true.into()));
        let (point, sd) = peak(&DATA, free);
        for (part, own) in fit["likelihoods"].as_array().unwrap().iter().zip(DATA) {
            let mean = own.chi2(&point) + free as f64 * (sd / own.sd).powi(2);
            assert_covered(part, &[("chi2_best", own.chi2(&point)), ("chi2_mean", mean)]);
        }
        assert_eq!(fit["likelihoods"][1]["name"], "test.far");
    }
    // With two degrees of freedom, p = exp(Δχ²/2).
    let gain = least_chi2(&DATA, 3) - least_chi2(&DATA, 1);
    let sigma = -normal_quantile(libm::exp(gain / 2.0) / 2.0);
    assert_covered(fit_of(&report, "extended"), &[("delta_chi2", gain), ("sigma", sigma)]);
    assert_eq!(fit_of(&report, "extended")["sigma_reliable"], true);
    assert!(fit_of(&report, "simple")["delta_chi2"].is_null());
    // The likelihoods' columns are no parameters.
    assert_eq!(report["datasets"][0]["parameters"].as_array().unwrap().len(), 3);
}

#[test]
fn the_errors_are_as_large_as_the_scatter_between_seeds() {
    let fits = Vec::from_iter((0..30).map(|seed| report([run("only", &DATA, 3, 1500, seed)])));
    for (field, truth) in truths(&DATA, 3).into_iter().skip(1) {
        let squares = fits.iter().map(|own| pull(fit_of(own, "only"), field, truth).powi(2));
        assert_near((squares.sum::<f64>() / 30.0).sqrt(), 1.0, 0.4);
    }
}

#[test]
fn in_27_dimensions_the_moments_find_the_best_fit_that_no_row_comes_near() {
    let mut random = Random::new(27);
    let samples = Array2::from_shape_simple_fn((20_000, 27), || random.normal());
    let chi2 = Array1::from_iter(samples.rows().into_iter().map(|row| 2760.0 + row.dot(&row)));
    let best_row = chi2.iter().copied().fold(f64::MAX, f64::min);
    let names = (0..27).map(|at| format!("p{at}"));
    let model = Arrays::new("large", names, samples).ln_like(chi2 / -2.0).independent();
    let report = analyse([model], &Options::default()).unwrap().report().to_value();
    let fit = fit_of(&report, "large");
    assert!(best_row > 2764.0);
    assert_eq!(fit["chi2_best_from"], "moments");
    assert_near(fit["chi2_best"].as_f64().unwrap(), 2760.0, 1.0);
    // With no ranges there is no ln Z, and only the penalty needs one.
    assert!(fit["kl_divergence"].is_null() && fit["withheld"]["kl_divergence"].is_string());
}

#[test]
fn ln_b_turns_where_the_closed_form_and_an_edited_range_say() {
    let data = [Likelihood { name: "test.one", centre: &[0.0, 2.2], sd: 1.0, floor: 0.0 }];
    let runs = || [run("simple", &data, 1, 8000, 2), run("extended", &data, 2, 8000, 2)];
    let mut results = analysed(runs(), &Options::default());
    let found = fit_of(&results.report().to_value(), "extended")["prior_widths"][0].clone();
    let exact = WIDTH * libm::exp(ln_z(&data, 2) - ln_z(&data, 1));
    assert_near(found["turns_at"].as_f64().unwrap(), exact, 0.03 * exact);
    let summary = results.summary(1000);
    assert!(
        summary.contains("extended fits better than simple by 2.2σ, yet ln B = −0."),
        "{summary}"
    );
    assert!(
        results
            .figure("prior-width", &Style::one_column())
            .unwrap()
            .description
            .contains("28 wide")
    );
    let split = results.figure("fit-and-penalty", &Style::one_column()).unwrap().description;
    assert!(split.contains("extended: 1.9") && split.contains(" − 2.2"), "{split}");

    let [lower, upper] = [0, 1].map(|end| found["turning_range"][end].as_f64().unwrap());
    let mut options = Options::default();
    options.range.push(ForRun::named("extended", ("x1".into(), Interval { lower, upper })));
    let report = analysed(runs(), &options).report().clone();
    assert_near(report.datasets[0].models[0].probability.unwrap(), 0.5, 0.002);
}

#[test]
fn sigma_is_withheld_where_its_rule_fails() {
    let reason = |report: &Value, name: &str| {
        let fit = fit_of(report, name);
        assert!(fit["sigma"].is_null() && fit["delta_chi2"].is_number());
        fit["withheld"]["sigma"].as_str().unwrap().to_owned()
    };
    let example =
        analyse(["examples/hubble.zip"], &Options::default()).unwrap().report().to_value();
    let why = reason(&example, "ede");
    assert!(why.contains("= 0 is not inside the prior") && why.contains("have no effect in ΛCDM"));
    assert!(fit_of(&example, "wcdm")["sigma"].is_number());
    for (from, to, cause) in
        [("x2: 0", "x2: 20", "= 20 is not inside"), ("  x2: 0\n", "", "do not give")]
    {
        let [simple, extended] = rivals(3);
        assert!(
            reason(&report([with_yaml(simple, from, to), extended]), "extended").contains(cause)
        );
    }
}

#[test]
fn sigma_is_withheld_for_a_position_that_has_no_effect_at_zero_amplitude() {
    // The data measure a (1 + t) = 0.3 ± 0.3.
    let mut random = Random::new(5);
    let chi2 = |a: f64, t: f64| ((a * (1.0 + t) - 0.3) / 0.3).powi(2);
    let mut rows = Vec::new();
    while rows.len() < 10_000 {
        let (a, t) = (4.0 * random.uniform() - 2.0, random.uniform());
        rows.extend(
            (-2.0 * libm::log(random.uniform()) > chi2(a, t)).then(|| [random.normal(), a, t]),
        );
    }
    let scores = |free: f64| {
        Array1::from_iter(rows.iter().map(|&[x, a, t]| -0.5 * (x * x + chi2(free * a, t))))
    };
    let all = Array2::from(rows.clone());
    let inner = Arrays::new("inner", ["x"], all.slice(ndarray::s![.., ..1]).to_owned())
        .ln_like(scores(0.0));
    let outer = Arrays::new("outer", ["x", "a", "t"], all).ln_like(scores(1.0));
    let runs = [inner, outer.range("a", -2.0, 2.0).range("t", 0.0, 1.0)];
    let mut options = Options::default();
    options.fix.extend(
        [("a", 0.0), ("t", 0.5)].map(|(name, at)| ForRun::named("inner", (name.into(), at))),
    );
    let results =
        analyse(runs.map(|run| run.range("x", -9.0, 9.0).independent()), &options).unwrap();
    let reason = fit_of(&results.report().to_value(), "outer")["withheld"]["sigma"].clone();
    assert!(reason.as_str().unwrap().contains("t has no effect in inner"), "{reason}");
}

#[test]
fn a_score_that_is_a_guess_or_holds_the_prior_gives_no_chi_squared() {
    let mut random = Random::new(8);
    let rows: String =
        (0..3000).map(|_| random.normal()).map(|x| format!("1 {} {x}\n", x * x / 2.0)).collect();
    let fit = |options: &Options| {
        let files =
            [("m_1.txt", rows.as_str()), ("m.paramnames", "x x\n"), ("m.ranges", "x -9 9\n")];
        let files = files.map(|(name, text)| MemoryFile::new(name, text.into()));
        fit_of(&analyse(files, options).unwrap().report().to_value(), "m").clone()
    };
    let mut options = Options::default();
    let guessed = fit(&options);
    assert!(guessed["chi2_best"].is_null());
    assert!(guessed["withheld"]["dic"].as_str().unwrap().contains("rests on a guess"));
    options.confirm.push(ForRun::all("all".into()));
    assert_covered(&fit(&options), &[("chi2_mean", 1.0), ("dimensionality", 1.0)]);
    options.score_is.push(ForRun::all("minus-lnpost".into()));
    assert!(fit(&options)["withheld"]["chi2_mean"].as_str().unwrap().contains("sum with ln π"));
}

#[test]
fn saved_files_keep_the_fits_and_verify_them() {
    let mut results = analysed(rivals(4), &Options::default());
    let (report, table) = (results.report().to_value(), results.table("likelihoods").unwrap());
    assert_eq!(
        Vec::from_iter(table.rows.iter().map(|row| row[0].plain())),
        ["test.near", "test.far", "Total"]
    );
    assert!(results.methods().contains(r"Against simple, $\Delta\chi^2$ is $-6.7"));
    for contents in [Contents::WithSamples, Contents::ResultsOnly] {
        let mut options = Options::default();
        options.verify = contents == Contents::WithSamples;
        let mut opened = analyse([file(results.save(contents).unwrap())], &options).unwrap();
        assert_eq!(fit_of(&opened.report().to_value(), "extended"), fit_of(&report, "extended"));
        assert_eq!(opened.table("likelihoods").unwrap(), table);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_desi_and_des_runs_have_their_reference_values() {
    let expected = [
        ("desi-lcdm", "bao_lcdm", [-6.261, 4.858, 1.997, 10.521]),
        ("desi-w0wacdm", "bao_w0wacdm", [-5.088, 7.743, 3.584, 6.047]),
        ("dovekie-desi-lcdm", "dovekie_bao_lcdm", [-828.237, 4.991, 1.997, 1654.485]),
        ("dovekie-desi-w0wacdm", "dovekie_bao_w0wacdm", [-825.560, 8.787, 3.856, 1647.177]),
    ];
    let paths = expected.map(|(folder, ..)| shared(&format!("chains/public/cosmosis/{folder}")));
    let report = analyse(paths, &Options::default()).unwrap().report().to_value();
    let number = |run: &str, field: &str| {
        fit_of(&report, &format!("{run}_nautilus"))[field].as_f64().unwrap()
    };
    for (_, run, [mean, penalty, dimensionality, best]) in expected {
        assert_near(number(run, "chi2_mean") / -2.0, mean, 0.002);
        assert_near(number(run, "kl_divergence"), penalty, 0.002);
        assert_near(number(run, "dimensionality"), dimensionality, 0.002);
        assert_near(number(run, "chi2_best"), best, 0.002);
    }
    assert_near(number("dovekie_bao_w0wacdm", "sigma"), 2.23, 0.01);
    assert_near(
        number("dovekie_bao_w0wacdm", "dic") - number("dovekie_bao_lcdm", "dic"),
        -3.5,
        0.03,
    );
}
