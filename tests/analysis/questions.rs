//! Derived parameters, measurements, cuts, curves and covariances.

use super::front_door::{exact_ln_b, file, model, nested};
use super::support::{self, assert_near};
use chainmix::analysis::saved::Contents;
use chainmix::analysis::{
    Analysis, Baseline, DatasetReport, EstimateReport, LocalAnalysis, Summary,
};
use chainmix::figures::Style;
use chainmix::formats::MemoryFile;
use chainmix::numeric::{Random, normal_cdf};
use chainmix::{Arrays, ErrorKind, ForRun, Options, Results, analyse};
use clap::{Args, Command, FromArgMatches};
use ndarray::Array2;
use serde_json::Value;
use std::f64::consts::TAU;

/// The options of these flags, which are separated by `;`.
fn options(flags: &str) -> Options {
    let words = flags.split(';').filter(|flag| !flag.is_empty());
    let words = words.map(|flag| format!("--{}", flag.trim().replacen(' ', "=", 1)));
    let command = Options::augment_args(Command::new("chainmix").no_binary_name(true));
    Options::from_arg_matches(&command.get_matches_from(words)).unwrap()
}

fn learned(dataset: &DatasetReport, model: usize) -> &EstimateReport {
    dataset.models[model].evidence.learned.as_ref().unwrap()
}

fn summary<'a>(dataset: &'a DatasetReport, name: &str, model: &str) -> &'a Summary {
    let parameter = dataset.parameters.iter().find(|own| own.name == name).unwrap();
    if model.is_empty() { parameter.averaged.as_ref().unwrap() } else { &parameter.by_model[model] }
}

fn message<'a>(results: &'a Results, code: &str) -> &'a str {
    let found = results.diagnostics().iter().find(|own| own.code == code);
    &found.unwrap_or_else(|| panic!("no {code} in {:#?}", results.diagnostics())).message
}

fn refusal(flags: &str) -> String {
    let error = analyse([model("fixed", 1), model("free", 2)], &options(flags)).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Usage);
    error.to_string()
}

/// ln ⟨r⟩ for a measurement of a quantity whose posterior is N(0, `variance`).
fn exact_ln_ratio(variance: f64, mean: f64, sd: f64) -> f64 {
    let total = variance + sd * sd;
    0.5 * libm::log(sd * sd / total) - 0.5 * mean * mean / total
}

#[test]
fn formulas_follow_the_usual_rules() {
    // In the model `fixed`, y is 0, so each is a point mass.
    let cases = [
        ("1 + 2 * 3 ^ 2", 19.0),
        ("-2 ** 2 + 2 ^ -1", -3.5),
        ("2 ^ 3 ^ 2 / 4 / 2 - 1 - 1", 62.0),
        ("1e2 × .5 − 1.5E-1", 49.85),
        ("sqrt(16) + ln(exp(2)) + log10(1000) + log2(8) + abs(-1)", 13.0),
        ("np.cos(pi) + max(1, 2) + np.arctan2(0, 1) + hypot(3, 4)", 6.0),
        ("5 if 1 < 2 <= 2 and not 1 > 2 else 7", 5.0),
        ("(3 < 2 < 5) + (0 or 2 != 2)", 0.0),
        ("stats.norm.logpdf(3, loc=1, scale=2)", -0.5 - 0.5 * libm::log(4.0 * TAU)),
    ];
    let flags =
        cases.iter().enumerate().map(|(at, (text, _))| format!("derive d{at}=`y` + ({text});"));
    let results = nested(options(&flags.collect::<String>()));
    for (at, (_, expected)) in cases.into_iter().enumerate() {
        let found = summary(&results.report().datasets[0], &format!("d{at}"), "fixed");
        assert_near(found.mean, expected, 1e-12);
        assert_eq!(found.sd, 0.0);
    }
}

#[test]
fn a_derived_parameter_is_like_any_other_and_moves_no_evidence() {
    let flags = "derive same=y; derive sum=x + 2 * same; derive square=x^2; derive root=sqrt(x)";
    let (mut results, plain) = (nested(options(flags)), nested(Options::default()));
    let dataset = &results.report().datasets[0];
    assert_eq!(dataset.models, plain.report().datasets[0].models);
    for model in ["fixed", "free", ""] {
        let [own, same] = ["y", "same"].map(|name| summary(dataset, name, model));
        assert_eq!(
            (own.mean, &own.limits, &own.point_masses),
            (same.mean, &same.limits, &same.point_masses)
        );
    }
    assert_near(summary(dataset, "sum", "free").mean, 2.0, 0.15);
    assert_near(summary(dataset, "sum", "free").sd, 5.0_f64.sqrt(), 0.1);
    // The wall at 0 follows from the formula, so the limit is one-sided.
    let square = &summary(dataset, "square", "free").limits[1];
    assert_eq!(square.lower, None);
    assert_near(square.upper.unwrap(), 3.84, 0.4);
    assert!(message(&results, "formula-undefined").contains("root has no value on"));
    assert!(
        results.figure("panel=sum,x", &Style::one_column()).unwrap().description.contains("sum")
    );
    let chain = results.averaged_chain().unwrap();
    assert!(String::from_utf8_lossy(&chain[1].1).contains("sum*"));
    assert!(results.methods().contains(r"\texttt{same = y}"));
}

#[test]
fn a_model_without_an_input_lacks_the_result() {
    let flags = "derive d=x + y; measure y=1,1; cut y > -5";
    let results = analyse([model("fixed", 1), model("free", 2)], &options(flags)).unwrap();
    let [before, after] = &results.report().datasets[..] else { panic!() };
    assert_eq!(Vec::from_iter(before.parameters[2].by_model.keys()), ["free"]);
    assert!(message(&results, "cut-unused").contains("--fix"));
    assert!(message(&results, "not-reweighted").contains("It has no y"));
    assert!(
        after.models[0].evidence.learned.is_none() && after.models[1].evidence.learned.is_some()
    );
}

#[test]
fn a_wrong_formula_is_refused_at_its_place() {
    let deep = format!("derive d={}x{}", "(".repeat(100), ")".repeat(100));
    let long = format!("derive d=x{}", "+x".repeat(600));
    let doubling = (1..20).map(|k| format!("derive d{k}=d{0} * d{0};", k - 1));
    let doubling = format!("derive d0=x;{}", doubling.collect::<String>());
    for (flags, expected) in [
        ("derive d=x * nope", "`x * ▸nope`, at character 5: There is no parameter called `nope`"),
        ("derive d=2 x", "at character 3: An operator is needed"),
        ("derive d=(x + 1", "at character 7: `)` is needed"),
        ("derive d=x + ", "A number, a name or `(` is needed"),
        ("derive d=π * eval(x)", "at character 5: There is no function called `eval`"),
        ("derive d=sqrt(x, y)", "`sqrt` takes 1 argument"),
        ("derive d=d + 1", "no parameter called `d`"),
        ("derive d=x,2:1", "lower bound must be below"),
        ("derive x=y", "already a parameter"),
        ("derive 2d=x", "A name starts with a letter"),
        ("cut x + y", "A cut compares parameters"),
        ("measure x=1,0", "σ above 0"),
        ("curve f=x", "variable in brackets"),
        ("prior-mass 0.5", "no --cut"),
        ("renormalise", "state it with --cut"),
        (&deep, "nested over 64 deep"),
        (&long, "may have 1000 characters"),
        (&doubling, "over 2000 steps"),
    ] {
        let found = refusal(flags);
        assert!(found.contains(expected), "{found}");
    }
}

#[test]
fn mutated_formulas_never_panic() {
    const SEEDS: [&str; 4] = [
        "sqrt(x^2 + `y`**-0.5) / (1e3 - max(x, y))",
        "0 if -1 < x + y <= 2 and not y > 1 else -np.inf",
        "stats.norm.logpdf(x + 1.6*y, loc=9.5, scale=3.0) < π",
        "2 * x - 1 < 3 and y / -2 >= 1e-3 || x--y[0,1] ≠ 1",
    ];
    let pieces: Vec<char> = SEEDS.concat().chars().chain("\"'\0é𝛼²≤−\n".chars()).collect();
    let mut local = LocalAnalysis::of([super::gaussian("a", &[("x", 0.0), ("y", 1.0)], 0.0, 15)]);
    let (mut random, mut accepted) = (Random::new(1), 0);
    for _ in 0..3000 {
        let mut text: Vec<char> = SEEDS[random.below(SEEDS.len())].chars().collect();
        for _ in 0..=random.below(3) {
            let (at, piece) = (random.below(text.len()), pieces[random.below(pieces.len())]);
            let end = text.len().min(at + 1 + random.below(12));
            match random.below(4) {
                0 => text.insert(at, piece),
                1 => text[at] = piece,
                2 if end - at < text.len() => drop(text.drain(at..end)),
                _ => drop(text.splice(at..at, text[at..end].repeat(random.below(40)))),
            }
        }
        let text = String::from_iter(text);
        let derived = serde_json::json!([{ "name": "d", "formula": text }]).to_string();
        let cuts = serde_json::json!([text]).to_string();
        let link = [("derived".to_owned(), derived), ("cuts".to_owned(), cuts)];
        Baseline::default().apply(&link, &mut local.analysis).unwrap();
        let found = local.settle(|analysis| {
            analysis.overview(analysis.entries()[0].id);
            analysis.datasets()[0].variable("d").map(|own| analysis.model_constraint(own, 0))
        });
        accepted += usize::from(found.is_some());
    }
    assert!((100..2900).contains(&accepted), "{accepted}");
}

#[test]
fn a_measurement_of_a_gaussian_matches_its_closed_form() {
    let mut results = nested(options("measure x + y=2,1.5; measure y=0.5,2"));
    assert_eq!(results.report().datasets.len(), 2);
    assert!(results.methods().contains("importance sampling"));
    let results = nested(options("measure y=2,1"));
    let [before, after] = &results.report().datasets[..] else { panic!() };
    assert_eq!(before, &nested(Options::default()).report().datasets[0]);
    let shift = |model| learned(after, model).ln_z - learned(before, model).ln_z;
    // Where y is fixed, r is a constant, and adds no error.
    assert_near(shift(0), -2.0, 1e-12);
    assert_near(learned(after, 0).error.unwrap(), learned(before, 0).error.unwrap(), 1e-12);
    assert_near(shift(1), exact_ln_ratio(1.0, 1.0, 1.0), 0.04);
    let odds = libm::exp(exact_ln_b() + exact_ln_ratio(1.0, 1.0, 1.0) + 2.0);
    assert_near(after.models[1].probability.unwrap(), odds / (1.0 + odds), 0.02);
    assert_near(summary(after, "y", "free").mean, 1.5, 0.05);
    assert_near(summary(after, "y", "free").sd, 0.5_f64.sqrt(), 0.04);
    assert_eq!(after.reliable, Some(true));
    let report = results.report().to_value();
    assert_near(
        report["datasets"][1]["savage_dickey"][0]["ln_b"].as_f64().unwrap(),
        libm::log(odds),
        0.25,
    );
    assert_eq!(report["shifts"][0]["tensions"][0]["independent"], false);
}

#[test]
fn a_cut_of_a_gaussian_matches_its_closed_form() {
    let plain = nested(Options::default());
    let shifts = |flags: &str| {
        let results = nested(options(flags));
        [0, 1].map(|model| {
            let [after, before] =
                [&results, &plain].map(|own| learned(&own.report().datasets[0], model).ln_z);
            after - before
        })
    };
    let [fixed, free] = shifts("cut x + y < 1");
    assert_near(fixed, libm::log(normal_cdf(1.0) / 0.55), 0.03);
    assert_near(free, libm::log(0.5 / (1.0 - 19.0 * 19.0 / 800.0)), 0.06);
    // A value that is fixed on the edge of a cut stays, and the cut is a wall.
    assert_eq!(shifts("cut y > 0")[0], 0.0);
    assert_near(shifts("cut y > 0")[1], libm::log(normal_cdf(1.0) / 0.5), 0.03);
    let results = nested(options("cut 2 * y > 2"));
    let dataset = &results.report().datasets[0];
    assert_eq!(summary(dataset, "y", "free").limits[0].lower, None);
    assert!(dataset.models[0].evidence.learned.is_none());
    assert!(message(&results, "not-reweighted").contains("fixed values fail the cut"));
}

#[test]
fn a_cut_on_a_derived_column_needs_its_prior_mass() {
    let run = || {
        let mut random = Random::new(3);
        let x: Vec<f64> = (0..3000).map(|_| random.normal()).collect();
        let samples =
            Array2::from_shape_fn((3000, 2), |(row, column)| x[row].powi(1 + 2 * column as i32));
        let ln_like = samples.column(0).mapv(|x| -0.5 * x * x);
        let arrays = Arrays::new("m", ["x", "cube"], samples).ln_like(ln_like).derived("cube");
        [arrays.range("x", -10.0, 10.0).independent()]
    };
    let results = analyse(run(), &options("cut cube > 1")).unwrap();
    assert!(results.report().datasets[0].models[0].evidence.learned.is_none());
    assert!(message(&results, "prior-mass-missing").contains("cube is derived"));
    let results = analyse(run(), &options("cut cube > 1; prior-mass m:45%")).unwrap();
    let exact = libm::log(TAU.sqrt() * normal_cdf(-1.0) / 9.0);
    assert_near(learned(&results.report().datasets[0], 0).ln_z, exact, 0.12);
}

/// Four autoregressive chains of a unit Gaussian, with this correlation between steps.
fn correlated(random: &mut Random, correlation: f64) -> Arrays {
    const ROWS: usize = 6000;
    let mut x = 0.0;
    let samples = Array2::from_shape_simple_fn((ROWS, 1), || {
        x = correlation * x + (1.0 - correlation * correlation).sqrt() * random.normal();
        x
    });
    let arrays =
        Arrays::new("m", ["x"], samples).chains((0..ROWS).map(|row| 4 * row / ROWS).collect());
    let arrays = arrays.range("x", -10.0, 10.0).evidence(0.0, Some(0.0));
    if correlation == 0.0 { arrays.independent() } else { arrays }
}

#[test]
fn stated_errors_cover_the_truth() {
    const TRIALS: usize = 200;
    let cases = [
        ("measure x=1.5,0.5", 0.0, exact_ln_ratio(1.0, 1.5, 0.5)),
        ("measure x=1.5,0.5", 0.8, exact_ln_ratio(1.0, 1.5, 0.5)),
        ("measure x=3.5,1.2", 0.6, exact_ln_ratio(1.0, 3.5, 1.2)),
        ("cut x > 0.5", 0.8, libm::log(normal_cdf(-0.5) / 0.475)),
    ];
    let mut random = Random::new(18);
    for (flags, correlation, exact) in cases {
        let covers = |_: &usize| {
            let results = analyse([correlated(&mut random, correlation)], &options(flags)).unwrap();
            let found = results.report().datasets.last().unwrap().models[0]
                .evidence
                .reported
                .clone()
                .unwrap();
            (found.ln_z - exact).abs() <= 2.0 * found.error.unwrap()
        };
        let share = (0..TRIALS).filter(covers).count() as f64 / TRIALS as f64;
        println!("{flags}, correlation {correlation}: {share}");
        assert!((0.90..=0.99).contains(&share), "{flags}, correlation {correlation}: {share}");
    }
}

#[test]
fn the_local_hubble_constant_gives_the_runs_that_were_made_with_it() {
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/hubble.zip");
    let reference = support::json(&support::fixture("reference/hubble.json"));
    let mut results = analyse([example], &options("measure H0=74.03,1.42; params H0")).unwrap();
    let measured = &results.report().datasets[2];
    for (index, model) in measured.models.iter().enumerate() {
        let exact =
            reference["bao_bbn_h0"]["models"][&model.name]["ln_z"]["true"].as_f64().unwrap();
        let found = learned(measured, index);
        assert!((found.ln_z - exact).abs() < 3.0 * found.error.unwrap() || !found.reliable);
        assert!(model.name != "ede" || (found.reliable && (found.ln_z - exact).abs() < 0.05));
    }
    assert_near(summary(measured, "H0", "ede").mean, 73.96, 0.01);

    let saved = file(results.save(Contents::WithSamples).unwrap());
    let far = analyse([saved], &options("measure omegam=0.6,0.01")).unwrap();
    let report = far.report().to_value();
    for model in report["datasets"][2]["models"].as_array().unwrap() {
        assert_eq!(model["evidence"]["learned"]["reliable"], false);
        assert_eq!(model["limits_reliable"], false);
    }
}

#[test]
fn an_external_prior_that_is_a_simple_formula_is_renormalised() {
    // Cobaya's `0 if a + b < 1 else -np.inf` keeps 3/20 of one prior, and all of the other.
    let path = support::unpacked("cases/cobaya-shared-cut");
    for flags in ["", "cut a + b < 1"] {
        let results = analyse([&path], &options(flags)).unwrap();
        let dataset = &results.report().datasets[0];
        assert_eq!((dataset.models[0].name.as_str(), dataset.reliable), ("big", Some(true)));
        assert_near(learned(dataset, 0).ln_z, -libm::log(6.0), 0.06);
        assert_near(learned(dataset, 1).ln_z, 0.0, 0.06);
        let report = results.report().to_value();
        assert_near(
            report["datasets"][0]["models"][0]["reweighting"]["prior_mass"].as_f64().unwrap(),
            0.15,
            2e-4,
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_sampler_s_own_cut_is_renormalised_on_request() {
    let paths = ["lcdm", "w0wacdm"]
        .map(|name| support::shared(&format!("chains/public/cosmosis/desi-{name}")));
    let ln_z = |flags: &str| {
        let results = analyse(&paths, &options(flags)).unwrap();
        let is_told = results.diagnostics().iter().any(|own| own.code == "prior-cut");
        assert_eq!(is_told, flags.is_empty());
        [0, 1].map(|at| {
            results.report().datasets[0].models[at].evidence.reported.as_ref().unwrap().ln_z
        })
    };
    let before = ln_z("");
    for after in ["cut w0 + wa < 0", "renormalise"].map(ln_z) {
        assert_eq!(after[0], before[0]);
        assert_near(after[1] - before[1], -libm::log(1.0 - 1.28 / 13.0), 1e-4);
    }
}

#[test]
fn each_slice_of_a_curve_is_the_derived_parameter_there() {
    let slices = (0..=30).map(|k| format!("derive at{k}=y + x * {k} / (1 + {k});"));
    let flags =
        format!("curve f(z)=y + x * z / (1 + z),0:30; cut x < 1;{}", slices.collect::<String>());
    let mut results = nested(options(&flags));
    let report = results.report().to_value();
    let (dataset, curve) = (&report["datasets"][0], &report["datasets"][0]["curves"][0]);
    for k in 0..=30 {
        assert_eq!(curve["points"][k], k as f64);
        let parameter = &dataset["parameters"][2 + k];
        for place in ["/averaged", "/by_model/fixed", "/by_model/free"] {
            for field in ["mean", "sd", "limits"] {
                let [slice, derived] =
                    [&curve.pointer(place).unwrap()[k], parameter.pointer(place).unwrap()];
                assert!(!slice[field].is_null());
                assert_eq!(slice[field], derived[field], "{place} {field} at {k}");
            }
        }
    }
    assert_eq!(results.figure("curves", &Style::one_column()).unwrap().panels.len(), 2);
}

#[test]
fn the_average_s_covariance_includes_the_spread_between_models() {
    let mut results = nested(options("derive s=x + y; params x,y,s"));
    let report = results.report().to_value();
    let covariance = &report["datasets"][0]["covariance"];
    let entry = |matrix: &Value, i: usize, j: usize| matrix["matrix"][i][j].as_f64().unwrap();
    let p = results.report().datasets[0].models[1].probability.unwrap();
    assert_near(entry(&covariance["averaged"], 1, 1), 2.0 * p - p * p, 0.03);
    let sd = summary(&results.report().datasets[0], "s", "").sd;
    assert_near(entry(&covariance["averaged"], 2, 2), sd * sd, 1e-12);
    assert_near(entry(&covariance["by_model"]["free"], 0, 2), 1.0, 0.1);
    assert_eq!(entry(&covariance["by_model"]["fixed"], 1, 1), 0.0);
    assert_eq!(results.table("correlation").unwrap().rows.len(), 3 + 2 + 3);
    let files = results.covmats().unwrap();
    let first_lines = files
        .iter()
        .map(|(name, text)| (name.as_str(), text.split(|&byte| byte == b'\n').next().unwrap()));
    assert_eq!(
        Vec::from_iter(first_lines),
        [("fixed.covmat", &b"# x"[..]), ("free.covmat", b"# x y"), ("averaged.covmat", b"# x y")]
    );
}

#[test]
fn saved_files_hold_every_formula_and_its_results() {
    let flags = "derive s=x + y; log s; cut x < 2; measure s=1,2; curve f(t)=t * s; params x,s";
    let mut original = nested(options(flags));
    for contents in [Contents::WithSamples, Contents::ResultsOnly] {
        let saved = file(original.save(contents).unwrap());
        let mut opened = analyse([saved.clone()], &Options::default()).unwrap();
        assert_eq!(opened.report().to_json(), original.report().to_json());
        assert_eq!(opened.covmats().unwrap(), original.covmats().unwrap());
        for name in ["triangle", "curves", "burn-in", "traces"] {
            let [now, then] = [&mut opened, &mut original]
                .map(|own| own.figure(name, &Style::two_column()).unwrap());
            assert_eq!(chainmix::export::svg(&now), chainmix::export::svg(&then), "{name}");
        }
        let again =
            ["verify", "measure x=0,1"].map(|flags| analyse([saved.clone()], &options(flags)));
        assert_eq!(
            again.each_ref().map(Result::is_ok),
            [contents == Contents::WithSamples; 2],
            "{:?}",
            again[0].as_ref().err()
        );
    }
    // Another fixed value gives the measurement another formula, which the stored results are not of.
    let mut fixing = Options::default();
    fixing.fix.push(ForRun::named("fixed", ("y".into(), 1.0)));
    let changed = analyse([file(original.save(Contents::ResultsOnly).unwrap())], &fixing).unwrap();
    assert!(changed.report().datasets[1].models[0].evidence.learned.is_none());
    assert!(!changed.report().datasets[1].parameters[1].by_model.contains_key("fixed"));
}

#[test]
fn a_link_carries_the_formulas_and_going_back_restores_every_number() {
    let runs = || ["a", "b"].map(|name| super::gaussian(name, &[("x", 0.0)], 0.0, 500));
    let (mut local, baseline) = (LocalAnalysis::of(runs()), Baseline::default());
    let dataset = local.analysis.datasets()[0].id.clone();
    let link = |mean: f64, formula: &str| {
        let measurements =
            serde_json::json!([{ "dataset": dataset, "formula": "d", "mean": mean, "sd": 1.0 }]);
        let derived = serde_json::json!([{ "name": "d", "formula": formula }]);
        [("derived", derived), ("measurements", measurements)]
            .map(|(key, value)| (key.to_owned(), value.to_string()))
    };
    let mut follow = |pairs: &[(String, String)]| {
        baseline.apply(pairs, &mut local.analysis).unwrap();
        let mut fresh = LocalAnalysis::of(runs());
        baseline.apply(&baseline.pairs(&local.analysis), &mut fresh.analysis).unwrap();
        let report = local.settle(Analysis::report);
        assert_eq!(report, fresh.settle(Analysis::report));
        report
    };
    let (plain, first) = (follow(&[]), follow(&link(1.0, "x")));
    assert_ne!(first.datasets[1], follow(&link(0.5, "x")).datasets[1]);
    assert_ne!(first.datasets[1], follow(&link(1.0, "2 * x")).datasets[1]);
    assert!(super::has(&follow(&link(1.0, "nope")), "bad-formula"));
    assert_eq!(follow(&link(1.0, "x")), first);
    assert_eq!(follow(&[]), plain);
}

#[test]
fn an_external_prior_is_divided_by_its_mean_unless_it_has_none() {
    let normalised = |function: &str| {
        let yaml = format!(
            "prior: {{p: 'lambda a, b, c, d=2: {function}'}}\nparams: {{a: {{prior: {{min: 0, max: 4}}}}, \
             b: {{prior: {{dist: norm, loc: 0, scale: 1}}}}, c: 3}}\n"
        );
        let mut random = Random::new(4);
        let rows = (0..1000).map(|_| {
            let (a, b) = (0.2 * random.normal(), random.normal());
            let score = 12.5 * a * a + 0.5 * b * b;
            format!("1 {score} {} {b} {score} 0\n", 2.0 + a)
        });
        let chain =
            format!("# weight minuslogpost a b minuslogprior chi2\n{}", rows.collect::<String>());
        let files = [("m.updated.yaml", yaml), ("m.1.txt", chain)];
        let files = files.map(|(name, text)| MemoryFile::new(name, text.into_bytes()));
        let results = analyse(files, &Options::default()).unwrap();
        let report = results.report().to_value();
        let mass = report["datasets"][0]["models"][0]["reweighting"]["prior_mass"].as_f64();
        assert_eq!(
            learned(&results.report().datasets[0], 0).reliable,
            mass.is_some(),
            "{function}"
        );
        mass
    };
    // a + b - d is a box of width 4 blurred by a unit normal, and then by one of width c.
    let exact = (2.0 * normal_cdf(2.0 / 10.0_f64.sqrt()) - 1.0) / 4.0;
    assert_near(normalised("stats.norm.logpdf(a + b, loc=d, scale=c)").unwrap(), exact, 1e-5);
    assert_eq!(normalised("-np.log(a)"), None);
    assert_eq!(normalised("my_function(a)"), None);
}
