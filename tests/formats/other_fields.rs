//! CmdStan, bilby, emcee and ArviZ.

use crate::fixtures::*;
use chainmix::chain::{Bounds, CaveatKind, Prior, Reported};
use hdf5_pure::{AttrValue, FileBuilder};

#[test]
fn stan_drops_warm_up_and_gives_no_score() {
    let run = run(&[
        ("fit-20240101-1-5f3a9c.csv", STAN_CHAIN),
        ("fit-20240101-2-5f3a9c.csv", STAN_CHAIN),
    ]);
    assert_eq!((run.info.name.as_str(), run.info.burn_in), ("fit-20240101", Some(0.0)));
    assert_eq!(
        (names(&run), sampled(&run)),
        (vec!["slope", "offset", "total"], vec!["slope", "offset"])
    );
    assert_eq!((column(&run, "slope"), ln_post(&run)), (vec![1.5, 2.5, 1.5, 2.5], vec![]));
}

#[test]
fn stan_takes_a_score_that_the_user_names() {
    let with = |column| answered(&[("fit.csv", STAN_CHAIN)], &[("score", column)]).unwrap();
    assert_eq!((ln_post(&with("total")), with("total").info.caveats.len()), (vec![1.75, 3.25], 0));
    assert_eq!(with("lp__").info.caveats[0].kind, CaveatKind::Unnormalised);
}

#[test]
fn other_stan_models_and_methods_stay_out_of_a_run() {
    let discovery = found(&[
        ("out_1.csv", STAN_CHAIN),
        ("out_2.csv", &STAN_CHAIN.replace("line_model", "curve_model")),
        ("out_3.csv", &STAN_CHAIN.replace("sample (Default)", "variational")),
    ]);
    assert_eq!(discovery.plans.len(), 2);
    assert!(discovery.passed_over[0].reason.contains("variational"));
}

#[test]
fn bilby_gives_priors_scores_and_evidence() {
    let run = run(&[("fit_result.json", BILBY_RESULT)]);
    assert_eq!(
        (run.info.name.as_str(), names(&run), sampled(&run)),
        ("fit", vec!["m", "c", "sum"], vec!["m", "c"])
    );
    assert_eq!((fixed(&run), ln_post(&run)), (vec![("k", 3.0)], vec![-13.0, -12.5]));
    let m = parameter(&run, "m");
    assert_eq!(
        (&m.prior, m.bounds, m.latex.as_deref()),
        (&Some(Prior::Flat), Bounds::new(0.0, 5.0), Some(r"\mu"))
    );
    assert_eq!(parameter(&run, "c").prior, Some(Prior::Gaussian { mean: 1.0, sd: 2.0 }));
    assert_eq!(run.info.reported, Some(Reported { ln_z: -12.5, error: Some(0.125) }));
}

#[test]
fn bilby_ratios_get_the_noise_evidence_back() {
    let result = BILBY_RESULT.replace("NaN", "-100").replace("null", "true");
    assert_eq!(ln_like(&run(&[("fit_result.json", result)])), [-110.0, -109.0]);
}

#[test]
fn cut_json_is_refused_with_its_line() {
    let refusal = refusal(&[("fit_result.json", &BILBY_RESULT[..BILBY_RESULT.len() - 10])]);
    assert_eq!((refusal.code.as_str(), refusal.line), ("bad-json", Some(8)));
}

pub type Array<'a> = (&'a str, &'a [u64], &'a [f64]);

pub fn with_groups(groups: &[(&str, &[Array])]) -> FileBuilder {
    let mut file = FileBuilder::new();
    for (name, arrays) in groups {
        let mut group = file.create_group(name);
        group.set_attr("iteration", AttrValue::I64(2));
        for (name, shape, values) in *arrays {
            group.create_dataset(name).with_f64_data(values).with_shape(shape);
        }
        file.add_group(group.finish());
    }
    file
}

/// Two steps of two walkers, in arrays with room for three.
pub fn emcee_file() -> Vec<u8> {
    let chain: Array = ("chain", &[3, 2, 1], &[1.0, 11.0, 2.0, 12.0, 0.0, 0.0]);
    let scores: Array = ("log_prob", &[3, 2], &[-1.0, -2.0, -3.0, -4.0, 0.0, 0.0]);
    with_groups(&[("mcmc", &[chain, scores])]).finish().unwrap()
}

#[test]
fn emcee_reads_only_the_steps_written_and_asks_about_the_prior() {
    let files = [("run.h5", emcee_file())];
    let run = run(&files);
    assert_eq!((run.info.format.as_str(), run.chains.len()), ("emcee", 2));
    assert_eq!(
        (column(&run, "p1"), ln_like(&run)),
        (vec![1.0, 2.0, 11.0, 12.0], vec![-1.0, -3.0, -2.0, -4.0])
    );
    assert_eq!(parameter(&run, "p1").prior, Some(Prior::Missing));
    let told = answered(&files, &[("score-is", "lnpost")]).unwrap();
    assert!(
        ln_like(&told).is_empty() && matches!(parameter(&told, "p1").prior, Some(Prior::Other(_)))
    );
}

#[test]
fn arviz_flattens_arrays_and_sums_the_densities() {
    let pairs: &[f64] = &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0];
    let file = with_groups(&[
        (
            "posterior",
            &[("chain", &[2], &[0.0, 1.0]), ("mu", &[2, 2], &pairs[..4]), ("v", &[2, 2, 2], pairs)],
        ),
        ("log_likelihood", &[("y", &[2, 2, 2], pairs)]),
        ("log_prior", &[("mu", &[2, 2], &[-1.0; 4])]),
    ]);
    let run = run(&[("fit.nc", file.finish().unwrap())]);
    assert_eq!(
        (names(&run), sampled(&run), run.chains.len()),
        (vec!["mu", "v[0]", "v[1]"], vec!["mu"], 2)
    );
    assert_eq!(
        (column(&run, "v[1]"), ln_post(&run)),
        (vec![2.0, 4.0, 6.0, 8.0], vec![2.0, 6.0, 10.0, 14.0])
    );
}

#[test]
fn bilby_is_read_from_hdf5_too() {
    let columns: [Array; 4] = [
        ("m", &[2], &[1.0, 2.0]),
        ("d", &[2], &[3.0, 4.0]),
        ("log_likelihood", &[2], &[-1.0, -2.0]),
        ("log_prior", &[2], &[-0.5; 2]),
    ];
    let mut file = with_groups(&[("posterior", &columns)]);
    file.create_dataset("search_parameter_keys").with_vlen_strings(&["m"]);
    file.create_dataset("log_evidence").with_f64_data(&[-3.5]).with_shape(&[]);
    let run = run(&[("fit_result.hdf5", file.finish().unwrap())]);
    assert_eq!((sampled(&run), ln_post(&run)), (vec!["m"], vec![-1.5, -2.5]));
    assert_eq!(run.info.reported, Some(Reported { ln_z: -3.5, error: None }));
}

#[test]
fn other_hdf5_files_are_refused() {
    assert_eq!(
        refusal(&[("x.h5", with_groups(&[("data", &[])]).finish().unwrap())]).code,
        "not-a-chain"
    );
    assert_eq!(refusal(&[("x.h5", &emcee_file()[..100])]).code, "bad-hdf5");
}

#[test]
fn broken_json_is_never_a_table() {
    assert_eq!(
        refusal(&[("fit_result.json", format!("// saved by hand\n{BILBY_RESULT}"))]).code,
        "bad-json"
    );
}
