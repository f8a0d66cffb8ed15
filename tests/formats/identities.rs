//! When two runs have the same data, and when the constant of an extra prior is the same.

use crate::analysed::Analysed;
use crate::fixtures::*;
use crate::support::assert_near;
use crate::toy;
use chainmix::chain::{CaveatKind, Run};

fn cobaya(yaml: &str) -> Run {
    run(&[("m.1.txt", COBAYA_CHAIN), ("m.updated.yaml", yaml)])
}

fn montepython(more: &str) -> Run {
    let log_param = format!("{LOG_PARAM}{more}\n");
    run(&[("f/2024-01-01_100__1.txt", MONTEPYTHON_CHAIN), ("f/log.param", &log_param)])
}

fn cosmomc(more: &str) -> Run {
    let inputs = format!("{COSMOMC_INPUTS}{more}\n");
    run(&[("m.txt", COSMOMC_CHAIN), ("m.paramnames", COSMOMC_NAMES), ("m.inputparams", &inputs)])
}

fn factors(run: &Run) -> Vec<CaveatKind> {
    let kinds = run.info.caveats.iter().map(|caveat| caveat.kind.clone());
    kinds.filter(|kind| matches!(kind, CaveatKind::ExtraPrior(_))).collect()
}

/// Runs made from the texts of one group have the same data, and those of two groups do not.
#[track_caller]
fn assert_groups(groups: &[&[&str]], make: impl Fn(&str) -> Run) {
    let all = groups.iter().enumerate().flat_map(|(k, group)| group.iter().map(move |t| (k, *t)));
    let all: Vec<_> = all.map(|(k, text)| (k, text, make(text).info.data.likelihoods)).collect();
    for (group, text, data) in &all {
        assert!(!data.concat().contains("/home"), "{data:?}");
        for (other_group, other_text, other) in &all {
            assert_eq!(data == other, group == other_group, "{text} and {other_text}");
        }
    }
}

#[test]
fn cobayas_data_are_its_options_but_not_its_speeds_or_machines() {
    let groups: &[&[&str]] = &[
        &[
            "file: /home/ann/x.dat, lmax: 30",
            "lmax: 3e1, file: '/scratch/my runs/x.dat', speed: 5, path: /home/bob/packages",
            "file: data/x.dat, lmax: 30.0, new: null, newer: false, params: {A: 1}, version: 2",
        ],
        &["file: /home/ann/x.dat, lmax: 31"],
        &["file: /home/ann/y.dat, lmax: 30"],
        &["file: /home/ann/dr2/x.dat, lmax: 30", "file: dr2/x.dat, lmax: 30"],
        &["file: x.dat, lmax: 30, dataset_params: {use_cl: tt}"],
        &["file: x.dat, lmax: 30, dataset_params: {use_cl: tt te}"],
        &["external: true, file: x.dat"],
        &["external: true, file: y.dat"],
    ];
    assert_groups(groups, |options| cobaya(&COBAYA_YAML.replace("type: BAO", options)));
}

#[test]
fn montepythons_data_are_its_settings_but_not_its_nuisance_priors() {
    let groups: &[&[&str]] = &[
        &[
            "JLA.settings = 'jla.dataset'\nJLA.data_directory = '/home/ann/JLA'",
            "JLA.settings = 'jla.dataset'\nJLA.use_nuisance = ['M']\nJLA.M_prior_center = 1",
        ],
        &["JLA.settings = 'mock.dataset'"],
        &["bao_boss.mean = [1, 2]", "bao_boss.mean = [1.0,\n 2.0]\nunused.mean = 3"],
        &["bao_boss.mean = [1, 3]"],
    ];
    assert_groups(groups, montepython);
}

#[test]
fn cosmosis_data_are_its_modules_code_files_and_options() {
    let groups: &[&[&str]] = &[
        &[
            "data_file = hd.csv",
            "data_file = /home/ann/hd.csv\n## likelihood_only = T\n## feedback = 2",
            "data_file = %(name)s.csv\n## [DEFAULT]\n## name = hd",
        ],
        &["data_file = hd.csv\n## zmin = 0.1"],
        &["data_file = hd.csv\n## include_norm = T", "data_file = hd.csv\n## include_norm = true"],
        &["data_file = hd.csv\n## file = likelihood/sn/with_cepheids.py"],
        &["data_1 = tt.clik"],
        &["data_1 = ttteee.clik"],
    ];
    assert_groups(groups, |options| {
        run(&[("c.txt", COSMOSIS_CHAIN.replace("data_file = data/hd.csv", options))])
    });
}

#[test]
fn cosmomcs_data_are_its_data_sets_and_measurements() {
    let groups: &[&[&str]] = &[
        &["cmb_dataset[BK] = %DATASETDIR%bk15.dataset", "cmb_dataset[BK] = /home/a/bk15.dataset"],
        &["cmb_dataset[BK] = bk18.dataset"],
        &["cmb_dataset[BK] = bk18.dataset\ncmb_dataset[BK,use_max] = 5"],
        &["Hubble_H0 = 73"],
        &["Hubble_H0 = 74"],
        &["zre_prior = 7 1"],
        &["", "H0_prior ="],
    ];
    assert_groups(groups, cosmomc);
}

#[test]
fn an_external_prior_cancels_only_with_the_same_priors_on_its_arguments() {
    let with = |prior: &str, from: &str, to: &str| {
        let defined = COBAYA_YAML.replace("  mnu: 0.06", "  y: {value: 'lambda x: 2*x'}");
        factors(&cobaya(&format!("{}prior: {{{prior}}}\n", defined.replace(from, to))))
    };
    let (wider, fixed) = (("scale: 2", "scale: 3"), ("value: -1", "value: -2"));
    for (prior, depends_on_x, depends_on_w) in [
        ("p: 'lambda x: -x'", true, false),
        ("p: 'lambda H0, w: H0*w'", false, true),
        ("p: 'lambda y: -y'", true, false),
        ("p: 'lambda omegam: -omegam'", true, true),
    ] {
        let plain = with(prior, "", "");
        assert_eq!(plain, with(&prior.replace("p: ", "renamed: "), "", ""));
        assert_eq!(plain != with(prior, wider.0, wider.1), depends_on_x, "{prior}");
        assert_eq!(plain != with(prior, fixed.0, fixed.1), depends_on_w, "{prior}");
    }
    assert_ne!(with("p: 'lambda x: -x'", "", ""), with("p: 'lambda x: -2*x'", "", ""));
}

#[test]
fn the_other_formats_extra_priors_depend_on_their_arguments_too() {
    let sum = "linear_combination[s] = a b\nlinear_combination_weights[s] = 1 2\nprior[s] = 1 2\n";
    let with = |more: &str| factors(&cosmomc(&format!("{sum}{more}")));
    assert_eq!(with(""), with("param[w] = -2"));
    assert_ne!(with(""), with("param[b] = 0 -6 6 1 1"));

    let with = |more: &str| {
        factors(&montepython(&format!("JLA.M_prior_center = 0\nJLA.M_prior_variance = 1\n{more}")))
    };
    assert_eq!((with("").len(), with("")), (1, with("data.cosmo_arguments['h'] = 0.6")));
    assert_ne!(with(""), with("JLA.M_prior_variance = 2"));
    assert_ne!(with(""), with("data.parameters['M'] = [0, -2, 4, 0.1, 1, 'nuisance']"));
}

/// The cut takes a triangle of area 1.28 from a box of 13, or of 4.5 from one of 20.
#[test]
fn the_cut_on_dark_energy_is_measured_alike_in_cobaya_and_cosmosis() {
    for (upper, shift, marks) in [(-0.4, "0.10", 0), (1.0, "0.25", 1)] {
        let yaml = format!(
            "theory: {{camb: }}\nparams: {{w: {{prior: [-3, {upper}]}}, wa: {{prior: [-3, 2]}}}}"
        );
        let chain = "# weight minuslogpost w wa\n1 2 -1 0\n";
        let cosmosis = format!(
            "#cosmological_parameters--w\tcosmological_parameters--wa\tprior\tpost\n#n_varied=2\n\
             ## START_OF_PARAMS_INI\n## [pipeline]\n## modules = check\n## [check]\n\
             ## file = w0wa_sum_prior.py\n## END_OF_PARAMS_INI\n## START_OF_VALUES_INI\n\
             ## [cosmological_parameters]\n## w = -3 -1 {upper}\n## wa = -3 0 2\n\
             ## END_OF_VALUES_INI\n-1\t0\t-1\t-2\n"
        );
        let runs =
            [run(&[("m.1.txt", chain), ("m.updated.yaml", &yaml)]), run(&[("c.txt", cosmosis)])];
        for run in &runs {
            assert_eq!((reports(run), factors(run).len()), (vec![("prior-cut", None)], marks));
            assert!(run.info.diagnostics[0].message.contains(shift));
        }
        assert_eq!(factors(&runs[0]), factors(&runs[1]));
    }
}

/// The toy's draws in GetDist's layout, with these further columns.
fn getdist(names: &str, more: &[(&str, &str)], cells: fn(f64) -> Vec<f64>) -> Analysed {
    let rows = toy::written("", &toy::draws(1500, 1), |x| {
        let cells = cells(toy::ln_like(x));
        [&[1.0, cells[0], x[0], x[1]], &cells[1..]].concat()
    });
    let names = format!("a\nb\n{}", names.replace(' ', "\n"));
    let files = [("m.txt", &*rows), ("m.paramnames", &names), ("m.ranges", "a -5 5\nb -5 5\n")];
    Analysed::text(&[&files, more].concat(), "")
}

#[test]
fn the_other_columns_settle_what_column_two_is() {
    let inputs = [("m.inputparams", "action = 0\ntemperature = 1")];
    for run in [
        getdist("loglike logprior", &[], |l| vec![-l - toy::LN_Z, l, toy::LN_Z]),
        getdist("loglike logprior", &[], |l| vec![-l, l, toy::LN_Z]),
        getdist("loglike logprior", &[], |l| vec![-l, l, 0.0]),
        getdist("chi2*", &[], |l| vec![-l, -2.0 * l]),
        getdist("chi2_toy* chi2_prior*", &inputs, |l| vec![-l, -2.0 * l, 0.0]),
    ] {
        run.assert_ln_z(&[toy::LN_Z]).assert_trusted();
    }
    getdist("chi2_toy* chi2_prior*", &inputs, |l| vec![1.0 - l, -2.0 * l, 0.0])
        .assert_marked("reweighting");
}

/// The score of a chain at T = 2, whose settings say otherwise.
#[test]
fn cosmomcs_chi2_columns_show_its_temperature() {
    let run = run(&[
        ("m.txt", "1 2.5 1 10 -5\n1 3.25 2 13 -6.5\n"),
        ("m.paramnames", "a\nchi2_toy*\nchi2_prior*\n"),
        ("m.inputparams", "temperature = 1\nparam[a] = 1 0 4 0.1 0.1\n"),
    ]);
    assert_eq!(run.info.temperature, Some(2.0));
    assert_near(ln_post(&run)[0], -5.0 - libm::log(4.0), 1e-12);
}

#[test]
fn a_reported_evidence_is_marked_if_it_is_unfinished_disputed_or_impossible() {
    let rows =
        toy::written("", &toy::draws(500, 2), |x| vec![1.0, -2.0 * toy::ln_like(x), x[0], x[1]]);
    let with = |name, stats| Analysed::text(&[("p.txt", &rows), (name, stats)], "");
    with("p.stats", "log(Z) = -4.6 +/- 0.1\n").assert_trusted();
    with("p.stats", "log(Z) = -4.6 +/- 0.1\nnlive: 25\n").assert_marked("not finished");
    with("p.stats", "log(Z) = 4.6 +/- 0.1\n").assert_marked("no evidence can be");
    with("pstats.dat", "Global Log-Evidence: -4.6 +/- 0.1\nImportance Global Log-Evidence: -5.6")
        .assert_marked("importance");
}

/// Both pipelines have a prior that falls by a factor e from the first row to the second.
#[test]
fn an_added_pipelines_prior_leaves_the_weights_too() {
    let chain = "#s--x\tprior\told_post\tlog_weight\tprior\tpost\n#sampler=importance\n#n_varied=1\n\
                 #add_to_likelihood=True\n0\t-1\t-3\t-5\t-1\t-8\n1\t-2\t-4\t-6\t-2\t-10\n";
    let run = run(&[("i.txt", chain)]);
    assert_eq!((ln_like(&run), ln_post(&run)), (vec![-6.0, -6.0], vec![-7.0, -8.0]));
    weights(&run).into_iter().for_each(|weight| assert_near(weight, 1.0, 1e-12));
}

/// Two Cobaya runs of the toy, each with this YAML or none. The second also samples `c`.
fn rivals(yamls: [Option<&str>; 2], flags: &str) -> Analysed {
    let mut files = Vec::new();
    for (seed, (name, yaml)) in (3..).zip(["m", "n"].into_iter().zip(yamls)) {
        let (mut random, has_c) = (chainmix::numeric::Random::new(seed + 9), name == "n");
        let columns = if has_c { "a b c" } else { "a b" };
        let header = format!("# weight minuslogpost {columns} minuslogprior chi2 chi2__toy.Like");
        let rows = toy::written(&header, &toy::draws(1500, seed), |x| {
            let c = has_c.then(|| 0.1 * random.normal());
            let like = toy::ln_like(x) + c.map_or(0.0, |c| toy::ln_normal(c, 0.1));
            let start = [1.0, -like - toy::LN_Z, x[0], x[1]].into_iter().chain(c);
            start.chain([-toy::LN_Z, -2.0 * like, -2.0 * like]).collect()
        });
        files.push((format!("{name}.1.txt"), rows));
        let c = if has_c { ", c: {prior: [-0.5, 0.5]}" } else { "" };
        let params = format!("params: {{a: {{prior: [-5, 5]}}, b: {{prior: [-5, 5]}}{c}}}");
        files.extend(yaml.map(|own| (format!("{name}.updated.yaml"), format!("{params}\n{own}"))));
    }
    let files: Vec<(&str, &str)> = files.iter().map(|(path, text)| (&**path, &**text)).collect();
    Analysed::text(&files, flags)
}

#[test]
fn settings_tell_data_sets_apart_only_where_both_runs_have_them() {
    let [first, second] =
        ["x", "y"].map(|f| format!("likelihood: {{toy.Like: {{file: {f}.dat}}}}"));
    let apart = rivals([Some(&first), Some(&second)], "").0;
    assert_eq!(apart["datasets"][0]["name"], "toy.Like (x.dat)");
    assert_eq!(apart["datasets"][1]["name"], "toy.Like (y.dat)");
    let together = rivals([Some(&first), None], "");
    assert!(together.models().len() == 2 && together.says("not all have their settings"));
}

#[test]
fn a_range_on_an_argument_stops_an_extra_prior_from_cancelling() {
    // A function that formulas do not have keeps it from being renormalised.
    let yaml = Some("prior: {cut: 'lambda a: np.log(np.heaviside(3 - a, 0))'}");
    let is_reliable = |flags| rivals([yaml, yaml], flags).0["datasets"][0]["reliable"] == true;
    assert!(is_reliable("") && is_reliable("--range n:c=-1:1") && is_reliable("--range a=-4:4"));
    assert!(!is_reliable("--range n:a=-4:4") && is_reliable("--range n:a=-4:4 --confirm prior"));
}
