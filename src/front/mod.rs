//! The front door: from chains and options to finished results, in one process.

mod arrays;
mod configure;
mod error;
mod input;
mod load;
mod names;
mod options;
mod presentation;
mod questions;
mod results;
mod tension;
mod values;

pub use arrays::Arrays;
pub use error::{Error, ErrorKind};
pub use input::Input;
pub use options::Options;
pub use results::Results;
pub use values::ForRun;

use crate::analysis::{Analysis, LocalAnalysis};
use crate::chain::{Code, Diagnostic};

/// How far an analysis has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// Reading starts, and there are this many bytes.
    ToRead(u64),
    /// This many more bytes have been read.
    Read(u64),
    /// Everything is read, and the report is being computed.
    Computing,
}

/// Reads the inputs, applies the options and computes the report.
///
/// A file that cannot be read costs only itself, and is named in the diagnostics.
///
/// # Errors
/// When an option is wrong or would change nothing, when nothing usable was read, or when
/// [`Options::verify`] fails.
pub fn analyse(
    inputs: impl IntoIterator<Item = impl Into<Input>>,
    options: &Options,
) -> Result<Results, Error> {
    analyse_with_progress(inputs, options, &|_| {})
}

/// As [`analyse`], telling `progress` how far it has come, from any thread.
///
/// # Errors
/// As [`analyse`].
pub fn analyse_with_progress(
    inputs: impl IntoIterator<Item = impl Into<Input>>,
    options: &Options,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Results, Error> {
    let inputs = inputs.into_iter().map(Into::into).collect();
    let (mut local, origins) = load::load(inputs, options, progress)?;
    progress(Progress::Computing);
    let verification = options.verify.then(|| verify(&mut local)).transpose()?;
    if !local.analysis.entries().is_empty() {
        configure::apply(options, &mut local.analysis)?;
        presentation::apply(options, &mut local.analysis)?;
        configure::confirm(options, &mut local)?;
    }
    let (report, diagnostics) =
        local.settle(|analysis| (analysis.full_report(), analysis.diagnostics()));
    let entries = local.analysis.entries();
    let failures: Vec<_> =
        entries.iter().filter_map(|run| local.analysis.failure(run.id)).collect();
    if failures.iter().any(|failure| failure.is(Code::RangeRefused)) {
        return Err(Error::usage("a --range cannot be applied").with(diagnostics, None));
    } else if failures.len() == entries.len() {
        return Err(Error::data("nothing usable was read").with(diagnostics, Some(report)));
    }
    Ok(Results { local, origins, report, diagnostics, verification })
}

fn verify(local: &mut LocalAnalysis) -> Result<String, Error> {
    let not_alone = || Error::usage("--verify takes one .chainmix file");
    if !local.analysis.is_original() {
        return Err(not_alone());
    } else if !local.analysis.has_all_samples() {
        return Err(Error::data("this file holds results only, so nothing can be computed again"));
    }
    local.analysis.forget(|_| true);
    let audit = local.settle(Analysis::audit).ok_or_else(not_alone)?;
    if audit.verification.passed() {
        return Ok(audit.sentence);
    }
    let differences = audit.verification.differences.into_iter();
    let differences = differences.map(|text| Diagnostic::warning("not-verified", text)).collect();
    Err(Error::data(audit.sentence).with(differences, None))
}
