//! The command line: the same analysis as the page, for chains on a cluster and for scripts.

mod arguments;
mod configure;
mod load;
mod names;
mod print;
mod write;

use arguments::Arguments;
use chainmix::analysis::saved::Verification;
use chainmix::analysis::{Analysis, LocalAnalysis};
use chainmix::chain::Diagnostic;
use clap::Parser;
use serde_json::Value;
use std::process::ExitCode;
use std::time::Instant;

/// Why there is no result.
enum Failure {
    /// The call is wrong. Exit code 2.
    Usage(String),
    /// Nothing usable was read, or a result could not be written. Exit code 1.
    Data(String),
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Data(diagnostic.to_string())
    }
}

fn main() -> ExitCode {
    let (code, message) = match run(&Arguments::parse()) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Data(message)) => (1, message),
        Err(Failure::Usage(message)) => (2, message),
    };
    eprintln!("error: {}", print::printable(&message));
    ExitCode::from(code)
}

fn run(arguments: &Arguments) -> Result<(), Failure> {
    let outputs = write::outputs(arguments)?;
    let mut lap = Instant::now();
    let mut finished = |stage: &str| {
        let began = std::mem::replace(&mut lap, Instant::now());
        if arguments.timings {
            eprintln!("time: {stage} {:.3} s", (lap - began).as_secs_f64());
        }
    };
    let mut loaded = load::load(arguments)?;
    finished("read");
    if arguments.verify {
        verify(&mut loaded.local, loaded.saved_report.as_ref())?;
    }
    if !loaded.local.analysis.entries().is_empty() {
        configure::apply(arguments, &mut loaded.local.analysis)?;
    }
    let local = &mut loaded.local;
    let (report, diagnostics) =
        local.settle(|analysis| (analysis.report(), analysis.diagnostics()));
    finished("report");
    print::diagnostics(&diagnostics, arguments.verbose);
    let failures: Vec<_> = local
        .analysis
        .entries()
        .iter()
        .filter_map(|entry| local.analysis.failure(entry.id))
        .collect();
    if failures.iter().any(|failure| failure.code == "range-refused") {
        return Err(Failure::Usage("a --range cannot be applied".into()));
    }
    let usable = failures.len() < local.analysis.entries().len();
    if arguments.json {
        print::out(&report.to_json())?;
    } else if usable {
        print::out(&local.settle(print::summary))?;
    }
    if !usable {
        return Err(Failure::Data("nothing usable was read".into()));
    }
    write::files(arguments, &outputs, &mut loaded)?;
    finished("write");
    Ok(())
}

fn verify(local: &mut LocalAnalysis, saved_report: Option<&Value>) -> Result<(), Failure> {
    let saved =
        saved_report.ok_or_else(|| Failure::Usage("--verify takes one .chainmix file".into()))?;
    if !local.analysis.has_all_samples() {
        return Err(Failure::Data(
            "this file holds results only, so nothing can be computed again".into(),
        ));
    }
    local.analysis.forget(|_| true);
    let verification = Verification::of(saved, &local.settle(Analysis::report));
    verification
        .differences
        .iter()
        .for_each(|difference| eprintln!("{}", print::printable(difference)));
    if !verification.passed() {
        return Err(Failure::Data(verification.sentence()));
    }
    eprintln!("{}", verification.sentence());
    Ok(())
}
