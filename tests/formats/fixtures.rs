//! Small files written for these tests, and short ways to read them.

use chainmix::chain::{Answers, Diagnostic, Parameter, Run};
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

pub fn sources<T: Source>(files: &[T]) -> Vec<&dyn Source> {
    files.iter().map(|file| file as &dyn Source).collect()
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
