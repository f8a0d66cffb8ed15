//! Small files written for these tests, and short ways to read them.

use chainmix::chain::{Answers, Diagnostic, Parameter, Run};
pub use chainmix::formats::as_sources as sources;
use chainmix::formats::{Discovery, MemoryFile, Source, discover, read};

pub const COBAYA_CHAIN: &str = "\
#  weight minuslogpost      H0       x  omegam minuslogprior minuslogprior__0   chi2 chi2__bao.a
        1         5.00   70.25   -0.50   0.310          2.00             2.00   6.00        6.00
        3         4.50   68.50    0.25   0.290          2.00             2.00   5.00        5.00
        2         6.25   71.75    1.50   0.335          2.25             2.25   8.00        8.00
";

pub const COBAYA_YAML: &str = r"
likelihood:
  bao.a: {type: BAO}
params:
  H0: {prior: {min: 20, max: 100}, latex: H_0}
  x: {prior: {dist: norm, loc: 0, scale: 2}, renames: [ex]}
  w: {value: -1}
  mnu: 0.06
  omegam: {latex: '\Omega_\mathrm{m}', min: 0}
sampler:
  mcmc: {temperature: 1}
";

pub fn memory<T: AsRef<[u8]>>(files: &[(&str, T)]) -> Vec<MemoryFile> {
    files.iter().map(|(path, bytes)| MemoryFile::new(path, bytes.as_ref().to_vec())).collect()
}

pub fn found<T: AsRef<[u8]>>(files: &[(&str, T)]) -> Discovery {
    discover(&sources(&memory(files)))
}

/// Every run in the sources, after every failure of discovery.
pub fn read_all(sources: &[&dyn Source], answers: &[(&str, &str)]) -> Vec<Result<Run, Diagnostic>> {
    let answers: Answers = answers.iter().map(|&(id, value)| (id.into(), value.into())).collect();
    let Discovery { plans, diagnostics, .. } = discover(sources);
    let runs = plans.iter().map(|plan| read(plan, sources, &answers, &mut |_| {}));
    diagnostics.into_iter().map(Err).chain(runs).collect()
}

#[track_caller]
pub fn answered<T: AsRef<[u8]>>(
    files: &[(&str, T)],
    answers: &[(&str, &str)],
) -> Result<Run, Diagnostic> {
    let mut outcomes = read_all(&sources(&memory(files)), answers);
    assert_eq!(outcomes.len(), 1, "{outcomes:#?}");
    outcomes.remove(0)
}

/// The one run in these files.
#[track_caller]
pub fn run<T: AsRef<[u8]>>(files: &[(&str, T)]) -> Run {
    answered(files, &[]).unwrap()
}

/// The one refusal of these files.
#[track_caller]
pub fn refusal<T: AsRef<[u8]>>(files: &[(&str, T)]) -> Diagnostic {
    answered(files, &[]).unwrap_err()
}

pub fn names(run: &Run) -> Vec<&str> {
    run.info.parameters.iter().map(|parameter| parameter.name.as_str()).collect()
}

pub fn sampled(run: &Run) -> Vec<&str> {
    let sampled = run.info.parameters.iter().filter(|parameter| parameter.is_sampled());
    sampled.map(|parameter| parameter.name.as_str()).collect()
}

pub fn fixed(run: &Run) -> Vec<(&str, f64)> {
    run.info.fixed.iter().map(|fixed| (fixed.parameter.name.as_str(), fixed.value)).collect()
}

#[track_caller]
pub fn parameter<'a>(run: &'a Run, name: &str) -> &'a Parameter {
    run.info.parameters.iter().find(|parameter| parameter.name == name).unwrap()
}

#[track_caller]
pub fn column(run: &Run, name: &str) -> Vec<f64> {
    let index = names(run).iter().position(|other| *other == name).unwrap();
    run.chains.iter().flat_map(|chain| chain.columns[index].to_vec()).collect()
}

pub fn weights(run: &Run) -> Vec<f64> {
    run.chains.iter().flat_map(|chain| chain.weight.to_vec()).collect()
}

pub fn ln_like(run: &Run) -> Vec<f64> {
    run.chains.iter().flat_map(|chain| chain.ln_like.iter().flatten().copied()).collect()
}

pub fn ln_post(run: &Run) -> Vec<f64> {
    run.chains.iter().flat_map(|chain| chain.ln_post.iter().flatten().copied()).collect()
}

/// The code and line of each of a run's diagnostics.
pub fn reports(run: &Run) -> Vec<(&str, Option<u64>)> {
    run.info.diagnostics.iter().map(|report| (report.code.as_str(), report.line)).collect()
}

pub const COSMOMC_CHAIN: &str = "\
   0.1000000E+01   0.5000000E+01   0.1000000E+01   0.2000000E+01   0.3000000E+01
   0.3000000E+01   0.4500000E+01   0.1500000E+01  -0.1000000E+01   0.5000000E+00
";
pub const COSMOMC_NAMES: &str = "a\t\\alpha # the first\nb   !beta\nc*\ta + b\n";
pub const COSMOMC_RANGES: &str = "w -1 -1\nb -0.5E+01 0.5E+01\na 0 4\nc 0 N\n";
pub const COSMOMC_INPUTS: &str = "\
temperature = 1
param[a] = 1 0 4 0.1 0.1
param[b] = 0 -5 5 1 1
param[w] = -1
prior[a] = 0 0.5 #20 20
";

pub const LOG_PARAM: &str = "\
data.experiments=['JLA', 'bao_boss']
data.parameters['H0']      = [0, None, None, 0, 1, 'derived']
#data.parameters['old']    = [1, 0, 2, 0.1, 1, 'cosmo']
data.parameters['omega_b'] = [2.2, 1, 3, 0.02, 0.01, 'cosmo'] # scaled
data.parameters['w0_fld']  = [-1, None, None, 0, 1, 'cosmo']
data.parameters['M']       = [0.5, -1.0, 2*2, 0.1, 1,
                              'nuisance']
data.cosmo_arguments['h'] = 0.7
";
pub const MONTEPYTHON_CHAIN: &str = "\
2  10.5\t2.000000e+00\t5.000000e-01\t7.000000e+01\t
# After 1 accepted steps: update proposal with max(R-1) = 0.5
3  9.25\t2.500000e+00\t-2.500000e-01\t6.800000e+01\t
";

pub const COSMOSIS_CHAIN: &str = "\
#cosmological_parameters--h0\tcosmological_parameters--omega_b\tCOSMOLOGICAL_PARAMETERS--SIGMA_8\tlog_weight\tprior\tpost
#sampler=nautilus
#n_varied=2
## START_OF_PARAMS_INI
## [pipeline]
## modules = consistency camb my_sn
## [my_sn]
## file = likelihood/sn/sn.py
## data_file = data/hd.csv
## END_OF_PARAMS_INI
## START_OF_VALUES_INI
## [cosmological_parameters]
## h0 = 0.5 0.7 0.9
## omega_b = 0.0 0.05 0.1
## w = -1.0
## END_OF_VALUES_INI
## START_OF_PRIORS_INI
## [cosmological_parameters]
## omega_b = gaussian 0.05 0.01
## unused = gaussian 0 1
## END_OF_PRIORS_INI
0.6\t0.04\t0.8\t-2001\t1.5\t-10.0
0.7\t0.05\t0.7\t-2000\t2.5\t-8.0
0.8\t0.06\tnan\t-inf\t1.5\t-inf
0.75\t0.03\t0.9\t-2000\t0.5\t-9.0
#nsample=4
#log_z=-11.5
#log_z_error=0.25
";

pub const STAN_CHAIN: &str = "\
# stan_version_major = 2
# model = line_model
# method = sample (Default)
#     num_warmup = 1
#     save_warmup = 1
lp__,accept_stat__,slope,offset,total
-90.5,0.1,9.5,9.5,19
# Adaptation terminated
# Diagonal elements of inverse mass matrix:
# 0.5, 0.25
-7.5,0.9,1.5,0.25,1.75
-6.5,0.8,2.5,0.75,3.25
#  Elapsed Time: 0.01 seconds
";

pub const BILBY_RESULT: &str = r#"{"label": "fit", "sampler": "dynesty", "log_evidence": -12.5,
 "log_evidence_err": 0.125, "log_noise_evidence": NaN, "use_ratio": null, "meta_data": {"a": [[1], {}]},
 "priors": {"m": {"__name__": "Uniform", "kwargs": {"minimum": 0, "maximum": 5, "latex_label": "$\\mu$"}},
            "c": "Gaussian(mu=1, sigma=2, name='c')"},
 "search_parameter_keys": ["m", "c"],
 "posterior": {"__dataframe__": true, "content": {"m": [1.5, 2.5], "c": [0.5, -1e-1], "k": [3, 3],
   "sum": [2, 2.4], "snr": [{"real": 1}, {"real": 2}], "model": ["a", "a"],
   "log_likelihood": [-10, -9], "log_prior": [-3, -3.5]}}}"#;

pub const TABLE: &str = "\
weight,loglike,logprior,a,b
1,-3.5,-2.5,0.25,10.5
2,-2.5,-2.25,0.75,11.5
1,-4.5,-2.75,-0.5,12.25
";

/// A run of each text format. The first file of each is its chain.
pub const EVERY_FORMAT: [&[(&str, &str)]; 8] = [
    &[("m.1.txt", COBAYA_CHAIN), ("m.updated.yaml", COBAYA_YAML)],
    &[
        ("m_1.txt", COSMOMC_CHAIN),
        ("m.paramnames", COSMOMC_NAMES),
        ("m.ranges", COSMOMC_RANGES),
        ("m.inputparams", COSMOMC_INPUTS),
    ],
    &[("m/2024-01-01_100__1.txt", MONTEPYTHON_CHAIN), ("m/log.param", LOG_PARAM)],
    &[("m.txt", COSMOSIS_CHAIN)],
    &[
        ("m_dead-birth.txt", "0.5 -3.5 -inf\n0.25 -2.5 -inf\n0.125 -1.5 -3.5\n"),
        ("m.stats", "log(Z) = -3 +/- 0.5\n"),
    ],
    &[("m.csv", STAN_CHAIN)],
    &[("m_result.json", BILBY_RESULT)],
    &[("m.csv", TABLE)],
];

/// All that a run holds, as text, since NaN is not equal to itself.
pub fn contents(run: &Run) -> String {
    let scores = (weights(run), ln_like(run), ln_post(run));
    let columns: Vec<Vec<f64>> = names(run).iter().map(|name| column(run, name)).collect();
    format!("{:?} {:?} {scores:?} {columns:?}", run.info.parameters, run.info.reported)
}
