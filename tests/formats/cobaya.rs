use crate::fixtures::*;
use chainmix::chain::{Bounds, CaveatKind, Prior, Reported, Run, Sampling};

fn with_yaml(chain: &str, yaml: &str) -> Run {
    run(&[("m.1.txt", chain), ("m.updated.yaml", yaml)])
}

#[test]
fn the_likelihood_and_the_prior_come_from_their_own_columns() {
    let run = with_yaml(COBAYA_CHAIN, COBAYA_YAML);
    assert_eq!((run.info.name.as_str(), run.info.format.as_str()), ("m", "cobaya"));
    assert_eq!(weights(&run), [1.0, 3.0, 2.0]);
    assert_eq!(ln_like(&run), [-3.0, -2.5, -4.0]);
    assert_eq!(ln_post(&run), [-5.0, -4.5, -6.25]);
    assert_eq!(column(&run, "x"), [-0.5, 0.25, 1.5]);
    assert!(run.info.mapping[0].contains("ln L = -chi2/2"));
    assert_eq!((reports(&run), run.info.temperature), (vec![], None));
}

#[test]
fn the_yaml_describes_the_parameters_and_the_data() {
    let run = with_yaml(COBAYA_CHAIN, COBAYA_YAML);
    assert_eq!((names(&run), sampled(&run)), (vec!["H0", "x", "omegam"], vec!["H0", "x"]));
    assert_eq!(fixed(&run), [("w", -1.0), ("mnu", 0.06)]);
    let (hubble, x) = (parameter(&run, "H0"), parameter(&run, "x"));
    assert_eq!((&hubble.prior, hubble.bounds), (&Some(Prior::Flat), Bounds::new(20.0, 100.0)));
    assert_eq!(x.prior, Some(Prior::Gaussian { mean: 0.0, sd: 2.0 }));
    assert_eq!(x.renames, ["ex"]);
    assert_eq!(parameter(&run, "omegam").latex.as_deref(), Some(r"\Omega_\mathrm{m}"));
    assert_eq!(run.info.data.likelihoods, ["bao.a"]);
    assert_eq!(run.info.data.label.as_deref(), Some("BAO"));
    assert_eq!(run.info.fixed[0].parameter.quantity.as_ref().unwrap().name, "w");
}

#[test]
fn every_way_of_writing_a_flat_prior_gives_its_bounds() {
    for prior in ["[20, 100]", "{loc: 20, scale: 80}", "{dist: uniform, min: 2e1, max: 100.}"] {
        let run = with_yaml(COBAYA_CHAIN, &COBAYA_YAML.replace("{min: 20, max: 100}", prior));
        let hubble = parameter(&run, "H0");
        assert_eq!((&hubble.prior, hubble.bounds), (&Some(Prior::Flat), Bounds::new(20.0, 100.0)));
    }
}

#[test]
fn each_naming_scheme_is_one_run_with_its_chains_in_numeric_order() {
    for (first, second, yaml, name) in [
        ("c/m.v2.2.txt", "c/m.v2.10.txt", "c/m.v2.updated.yaml", "m.v2"),
        ("m_2.txt", "m_10.txt", "m__full.yaml", "m"),
        ("out/2.txt", "out/10.txt", "out/updated.yaml", "out"),
    ] {
        let run = run(&[(second, COBAYA_CHAIN), (first, COBAYA_CHAIN), (yaml, COBAYA_YAML)]);
        assert_eq!((run.info.name.as_str(), sampled(&run)), (name, vec!["H0", "x"]));
        assert!(first.ends_with(&run.chains[0].file) && second.ends_with(&run.chains[1].file));
    }
}

#[test]
fn roots_that_share_a_prefix_stay_apart() {
    let files =
        ["m.1.txt", "m_OLD.1.txt", "m.post.h0.1.txt", "m.minimum.txt", "m_clusters/m.1.txt"];
    let discovery = found(&files.map(|path| (path, COBAYA_CHAIN)));
    let names: Vec<&str> = discovery.plans.iter().map(|plan| plan.name.as_str()).collect();
    assert_eq!(names, ["m", "m.post.h0", "m_OLD"]);
    assert_eq!(discovery.passed_over.len(), 2);
}

#[test]
fn with_the_header_alone_the_sampled_parameters_are_asked_for() {
    let files = [("m.1.txt", COBAYA_CHAIN)];
    let guessed = run(&files);
    assert_eq!(guessed.info.questions[0].id, "last-sampled");
    assert_eq!(guessed.info.caveats.len(), 1);
    assert_eq!(guessed.info.data.likelihoods, ["bao.a"]);
    let told = answered(&files, &[("last-sampled", "x")]).unwrap();
    assert_eq!((sampled(&told), told.info.caveats.len()), (vec!["H0", "x"], 0));
    assert_eq!(ln_post(&told), [-5.0, -4.5, -6.25]);
}

#[test]
fn the_rows_decide_the_temperature() {
    let hot = COBAYA_CHAIN
        .replace("5.00   70", "2.50   70")
        .replace("4.50", "2.25")
        .replace("6.25", "3.125");
    let hot_yaml = COBAYA_YAML.replace("temperature: 1", "temperature: 2");
    for run in [with_yaml(&hot, &hot_yaml), run(&[("m.1.txt", &hot)])] {
        assert_eq!((run.info.temperature, ln_post(&run)), (Some(2.0), vec![-5.0, -4.5, -6.25]));
    }
    // Post-processing cools the rows, but leaves the sampler's block as it was.
    assert_eq!(with_yaml(COBAYA_CHAIN, &hot_yaml).info.temperature, None);
}

#[test]
fn rounding_is_not_a_temperature() {
    let run = with_yaml(&COBAYA_CHAIN.replace("4.50", "4.502"), COBAYA_YAML);
    assert_eq!((run.info.temperature, reports(&run)), (None, vec![]));
}

#[test]
fn a_post_processed_run_follows_its_header_and_its_post_block() {
    let chain = "#weight minuslogpost H0 x new omegam chi2__BAO minuslogprior chi2 chi2__H0.r\n\
                 0.5 5 70 1 9 0.3 4 2 6 2\n";
    let post =
        "post:\n  skip: 0.3\n  add:\n    likelihood: {H0.r: {type: H0}}\n    params: {new: }\n";
    let yaml = format!("{COBAYA_YAML}{post}");
    let run = run(&[("m.post.a.1.txt", chain), ("m.post.a.updated.yaml", &yaml)]);
    assert_eq!(names(&run), ["H0", "x", "new", "omegam", "chi2__BAO"]);
    assert_eq!((column(&run, "omegam"), run.info.burn_in), (vec![0.3], Some(0.0)));
    assert_eq!(run.info.data.label.as_deref(), Some("BAO + H0"));
}

#[test]
fn a_nested_run_reports_its_evidence() {
    let evidence = "# log-evidence\nlogZ: -7.5\nlogZstd: 0.25\nclusters:\n  1:\n    logZ: -9\n";
    let run =
        run(&[("m.1.txt", COBAYA_CHAIN), ("m.updated.yaml", COBAYA_YAML), ("m.logZ", evidence)]);
    assert_eq!(run.info.reported, Some(Reported { ln_z: -7.5, error: Some(0.25) }));
    assert_eq!(run.info.sampling, Sampling::Nested);
}

#[test]
fn python_in_the_yaml_is_only_text() {
    let yaml = COBAYA_YAML.replace("{type: BAO}", "\n    external: !!python/name:os.system ''")
        + "prior:\n  SZ: 'lambda x: -x**2'\n";
    let run = with_yaml(COBAYA_CHAIN, &yaml);
    assert_eq!((sampled(&run), run.info.data.likelihoods.len()), (vec!["H0", "x"], 0));
    assert_eq!(run.info.data.user_functions, ["bao.a"]);
    assert!(
        matches!(&run.info.caveats[0].kind, CaveatKind::ExtraPrior(id) if id.len() == 16 && !id.contains("lambda"))
    );
}

#[test]
fn a_yaml_from_another_run_is_noticed() {
    let extra = with_yaml(COBAYA_CHAIN, &COBAYA_YAML.replace("{value: -1}", "{prior: [-2, 0]}"));
    assert_eq!(extra.info.caveats[0].kind, CaveatKind::ColumnsMissing);
    let narrow = with_yaml(COBAYA_CHAIN, &COBAYA_YAML.replace("max: 100", "max: 70"));
    assert_eq!(reports(&narrow), [("outside-prior", None)]);
    assert_eq!(parameter(&narrow, "H0").bounds, Bounds::default());
}

#[test]
fn a_broken_yaml_costs_only_itself() {
    let run = with_yaml(COBAYA_CHAIN, "params:\n  H0: {prior: [20,\n  x: 'a\n");
    assert_eq!(run.info.diagnostics[0].file.as_deref(), Some("m.updated.yaml"));
    assert_eq!((run.info.diagnostics[0].code.as_str(), weights(&run).len()), ("bad-yaml", 3));
}

#[test]
fn a_single_evaluation_is_refused() {
    let yaml = COBAYA_YAML.replace("mcmc", "evaluate");
    assert_eq!(
        refusal(&[("m.1.txt", COBAYA_CHAIN), ("m.updated.yaml", &yaml)]).code,
        "not-samples"
    );
}
