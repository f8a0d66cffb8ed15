//! Many runs at once: labels, the grid, runs that are left out, and ranges that cancel.

use super::front_door::{exact_ln_b, file, model};
use super::support::assert_near;
use chainmix::analysis::saved::Contents;
use chainmix::chain::Interval;
use chainmix::formats::MemoryFile;
use chainmix::numeric::Random;
use chainmix::{Arrays, ForRun, Input, Options, Results, analyse};
use ndarray::Array2;
use serde_json::Value;

/// A Cobaya run of unit Gaussians under flat priors 20 wide, which fixes `w` and `k` unless it
/// samples them. Each parameter adds ln(√(2π) / 20) to ln Z.
fn run(root: &str, data: &str, sampled: &[&str], peak: f64) -> [Input; 2] {
    let mut random = Random::new(root.bytes().map(u64::from).sum());
    let ln_volume = sampled.len() as f64 * libm::log(20.0);
    let mut rows = format!("# weight minuslogpost {} minuslogprior chi2\n", sampled.join(" "));
    for _ in 0..600 {
        let point: Vec<f64> = sampled.iter().map(|_| random.normal()).collect();
        let chi2 = point.iter().map(|x| x * x).sum::<f64>() - 2.0 * peak;
        let values: Vec<_> = point.iter().map(f64::to_string).collect();
        rows += &format!("1 {} {} {ln_volume} {chi2}\n", ln_volume + chi2 / 2.0, values.join(" "));
    }
    let mut yaml = format!("likelihood:\n  {data}: {{}}\nsampler:\n  mcmc: {{}}\nparams:\n");
    for name in sampled {
        yaml += &format!("  {name}: {{prior: {{min: -10, max: 10}}}}\n");
    }
    for name in ["w", "k"].iter().filter(|name| !sampled.contains(name)) {
        yaml += &format!("  {name}: 0\n");
    }
    [("1.txt", rows), ("updated.yaml", yaml)].map(|(ending, text)| {
        MemoryFile::new(&format!("{root}.{ending}"), text.into_bytes()).into()
    })
}

/// DESI's layout, in which the data sets have different models and nuisance parameters.
fn release() -> Vec<Input> {
    let runs = [
        run("/home/alice/base/bao/chain", "bao.one", &["x"], 0.0),
        run("/home/alice/base_k/bao/chain", "bao.one", &["x", "k"], 1.0),
        run("/home/alice/base_w/bao/chain", "bao.one", &["x", "w"], 2.0),
        run("/home/alice/base/sn/chain", "sn.two", &["x", "m"], 0.0),
        run("/home/alice/base_w/sn/chain", "sn.two", &["x", "w", "m"], 3.0),
        run("/home/alice/base_w/cmb/chain", "planck.three", &["x", "w", "tau"], 0.0),
    ];
    runs.into_iter().flatten().collect()
}

fn with(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

/// A field of each model, by data set.
fn each(results: &Results, field: &str) -> Vec<Vec<Value>> {
    let report = results.report().to_value();
    let models = |set: &Value| {
        set["models"].as_array().unwrap().iter().map(|own| own[field].clone()).collect()
    };
    report["datasets"].as_array().unwrap().iter().map(models).collect()
}

#[test]
fn one_model_has_one_label_and_one_prior_in_every_data_set() {
    let labels = [vec!["base", "base_k", "base_w"], vec!["base", "base_w"], vec!["base_w"]];
    let mut results =
        analyse(release(), &with(|own| own.prior = "base_w=0.8".parse().ok())).unwrap();
    assert_eq!(each(&results, "label"), labels);
    assert_eq!(each(&results, "name")[1], ["chain", "chain 2"]);
    let priors = each(&results, "prior");
    assert_eq!([&priors[0][2], &priors[1][1]], [0.8, 0.8]);
    let saved = results.save(Contents::ResultsOnly).unwrap();
    let again = analyse([file(saved)], &Options::default()).unwrap();
    assert_eq!((each(&again, "prior"), each(&again, "label")), (priors, each(&results, "label")));
}

#[test]
fn a_label_is_the_part_of_a_name_that_differs() {
    for (roots, labels) in [
        (["dovekie_bao_lcdm_nautilus", "dovekie_bao_w0wacdm_nautilus"], ["ΛCDM", "w0waCDM"]),
        (["base_plikHM_TT", "base_mnu_plikHM_TT"], ["base", "base_mnu"]),
        (["fit_model_1", "fit_model_2"], ["model_1", "model_2"]),
        (["fit_z0.5", "fit_z0.7"], ["z0.5", "z0.7"]),
        (["old/run", "new/run"], ["old", "new"]),
    ] {
        let inputs = [run(roots[0], "d", &["x"], 0.0), run(roots[1], "d", &["x", "w"], 0.0)];
        let results = analyse(inputs.concat(), &Options::default()).unwrap();
        assert_eq!(each(&results, "label")[0], labels);
    }
}

#[test]
fn data_sets_of_one_kind_go_by_their_folders_and_keep_their_names() {
    let runs = ["union3", "pantheon"].map(|data| {
        [("base", &["x"][..]), ("base_w", &["x", "w"])].map(|(model, sampled)| {
            run(&format!("{model}/{data}/chain"), &format!("sn.{data}"), sampled, 0.0)
        })
    });
    let options = with(|own| own.dataset = Some("pantheon/SN".into()));
    let mut results = analyse(runs.concat().concat(), &options).unwrap();
    let second = &results.report().to_value()["datasets"][1];
    assert_eq!([&second["name"], &second["label"]], ["pantheon/SN", "pantheon"]);
    assert!(results.table("constraints").unwrap().caption.contains("from pantheon,"));
}

#[test]
fn namesakes_with_other_parameters_are_not_one_model() {
    let runs = [
        run("a/base", "bao.one", &["x"], 0.0),
        run("a/extended", "bao.one", &["x", "w"], 0.0),
        run("b/base", "sn.two", &["x"], 0.0),
        run("b/extended", "sn.two", &["x", "k"], 0.0),
    ];
    let results = analyse(runs.concat(), &Options::default()).unwrap();
    assert_eq!(each(&results, "label"), [["base", "extended"], ["base", "extended 2"]]);
}

#[test]
fn the_grid_has_each_comparison_s_exact_values() {
    let mut results = analyse(release(), &Options::default()).unwrap();
    let grid = results.table("grid-ln-b").unwrap();
    let text =
        |row: &[chainmix::figures::Cell]| Vec::from_iter(row.iter().map(|cell| cell.plain()));
    assert_eq!(text(&grid.header), ["Data set", "base", "base_k", "base_w"]);
    assert_eq!(text(&grid.rows[1])[..3], ["SN", "0", ""]);
    let occam = libm::log(std::f64::consts::TAU.sqrt() / 20.0);
    assert_near(text(&grid.rows[1])[3].parse().unwrap(), 3.0 + occam, 0.06);
    let share = text(&results.table("grid").unwrap().rows[1])[3].replace('%', "");
    assert_near(share.parse().unwrap(), 100.0 / (1.0 + libm::exp(-3.0 - occam)), 1.5);
}

#[test]
fn flags_take_a_label_or_the_end_of_a_path() {
    let options = with(|own| {
        own.burn_in.push(ForRun::named("base_w", 0.5));
        own.name.push(("base_k/bao/chain".into(), "curved".into()));
        own.reference = Some("base_w".into());
    });
    let results = analyse(release(), &options).unwrap();
    assert_eq!(each(&results, "burn_in"), [vec![0.3, 0.3, 0.5], vec![0.3, 0.5], vec![0.5]]);
    assert_eq!(each(&results, "label")[0], ["base", "curved", "base_w"]);
    assert!(each(&results, "bayes_factor")[1][1].is_null());
}

fn unscored(name: &str) -> Arrays {
    let mut random = Random::new(5);
    Arrays::new(name, ["x"], Array2::from_shape_simple_fn((500, 1), || 5.0 + random.normal()))
}

#[test]
fn a_run_with_no_evidence_blocks_no_others() {
    let inputs = || [model("fixed", 1), unscored("odd"), model("free", 2)];
    let mut results = analyse(inputs(), &Options::default()).unwrap();
    let exact = 1.0 / (1.0 + libm::exp(exact_ln_b()));
    let dataset = &results.report().datasets[0];
    assert_near(dataset.models[0].probability.unwrap(), exact, 0.01);
    assert_near(dataset.parameters[0].averaged.as_ref().unwrap().mean, 0.0, 0.06);
    assert_eq!((dataset.models[1].probability, dataset.reliable), (None, Some(true)));
    assert!(results.summary(200).contains("Not averaged, for want of an evidence: odd."));
    assert!(results.methods().contains("no evidence for odd"));
    assert!(results.diagnostics().iter().any(|own| own.message.contains("--leave-out")));

    let mut without = analyse(inputs(), &with(|own| own.leave_out.push("odd".into()))).unwrap();
    assert_eq!(each(&without, "name"), [["fixed", "free"]]);
    assert_eq!(without.report().to_value()["datasets"][0]["left_out"][0], "odd");
    assert!(without.diagnostics().iter().all(|own| own.code != "no-evidence"));
    assert!(without.methods().contains("We left odd out"));
    let saved = file(without.save(Contents::ResultsOnly).unwrap());
    assert_eq!(analyse([saved], &Options::default()).unwrap().report(), without.report());
    assert!(analyse([unscored("odd")], &with(|own| own.leave_out.push("odd".into()))).is_err());
}

#[test]
fn a_range_that_all_rivals_lack_cancels_whatever_its_units() {
    let unbounded = |name: &str, parameters: &[&str], unit: f64| {
        let mut random = Random::new(parameters.len() as u64);
        let offsets = Array2::from_shape_simple_fn((3000, parameters.len()), || random.normal());
        let ln_like = offsets.rows().into_iter().map(|row| -0.5 * row.dot(&row)).collect();
        Arrays::new(name, parameters.to_vec(), offsets * unit).ln_like(ln_like)
    };
    let inputs = || [unbounded("small", &["h"], 0.01), unbounded("big", &["H", "y"], 1.0)];
    let mut options = Options::default();
    let alias = chainmix::analysis::Alias { name: "H".into(), scale: 100.0 };
    options.matches.push(ForRun::all(("h".into(), alias)));
    let asking = analyse(inputs(), &options).unwrap();
    assert_eq!(each(&asking, "ranges_needed")[0], [Value::from([""; 0]), Value::from(["y"])]);
    assert_eq!(asking.report().datasets[0].reliable, None);
    options.range.push(ForRun::all(("y".into(), Interval { lower: -10.0, upper: 10.0 })));
    let mut results = analyse(inputs(), &options).unwrap();
    let dataset = &results.report().datasets[0];
    let odds = std::f64::consts::TAU.sqrt() / 20.0;
    assert_near(dataset.models[1].probability.unwrap(), odds / (1.0 + odds), 0.005);
    assert!(
        dataset.reliable == Some(true)
            && !dataset.models[0].evidence.learned.as_ref().unwrap().reliable
    );
    assert!(results.methods().contains("whose width cancels"));
}

#[test]
fn a_standard_parameter_s_usual_value_is_offered() {
    let named = |name: &str, parameters: &[&str]| {
        let mut random = Random::new(1);
        let samples = Array2::from_shape_simple_fn((200, parameters.len()), || random.normal());
        Arrays::new(name, parameters.to_vec(), samples)
    };
    let inputs = [named("flat", &["x"]), named("curved", &["x", "Omega_k", "f_ede"])];
    let results = analyse(inputs, &Options::default()).unwrap();
    let offers = results.diagnostics().iter().filter(|own| own.code == "usual-value");
    assert!(
        matches!(Vec::from_iter(offers)[..], [offer] if offer.message.contains("--fix flat:Omega_k=0"))
    );
}

#[test]
fn forty_models_fit_a_terminal_and_repeat_no_message() {
    let mut results =
        analyse((0..40).map(|at| unscored(&format!("model{at}"))), &Options::default()).unwrap();
    let summary = results.summary(80);
    assert!(summary.lines().all(|line| line.chars().count() <= 80), "{summary}");
    assert_eq!(summary.matches("model39").count(), 2);
    let messages = results.messages();
    let about_scores: Vec<_> = messages.iter().filter(|own| own.code == "score-missing").collect();
    assert!(matches!(about_scores[..], [once] if once.message.ends_with("(40 times)")));
}

#[test]
fn any_listed_name_can_be_chosen() {
    let names = ["theta[1,2]", "b_x:z"];
    let mut random = Random::new(1);
    let arrays =
        Arrays::new("m", names, Array2::from_shape_simple_fn((300, 2), || random.normal()));
    let options = with(|own| {
        own.params = Some("b_x:z,theta[1,2]".split(',').map(String::from).collect());
        own.range.push(ForRun::named("b_x", ("z".into(), Interval { lower: 0.0, upper: 9.0 })));
    });
    let mut results = analyse([arrays], &options).unwrap();
    let dataset = &results.report().datasets[0];
    assert_eq!(
        Vec::from_iter(dataset.parameters.iter().map(|own| &own.name)),
        [names[1], names[0]]
    );
    assert_near(dataset.parameters[0].by_model["m"].mean, 0.8, 0.2);
    let panel = results.figure("panel=theta[1,2],b_x:z", &chainmix::figures::Style::one_column());
    assert_eq!(panel.unwrap().panels.len(), 1);
}
