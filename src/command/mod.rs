//! The command line: the same analysis as the page, for chains on a cluster and for scripts.

mod arguments;
mod flags;
mod print;
mod write;

pub use flags::{Flag, Flags};

use crate::front::{Error, ErrorKind, Progress, analyse_with_progress};
use crate::prose::printable;
use arguments::Arguments;
use clap::Parser;
use std::ffi::OsString;
use std::sync::Mutex;
use std::time::Instant;

/// Why there is no result.
enum Failure {
    /// The call is wrong. Exit code 2.
    Usage(String),
    /// Nothing usable was read, or a result could not be written. Exit code 1.
    Data(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::Usage => Self::Usage(error.to_string()),
            _ => Self::Data(error.to_string()),
        }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Usage(message) => Self::usage(message),
            Failure::Data(message) => Self::data(message),
        }
    }
}

/// Runs the `chainmix` command and gives its exit code. The first word is the program's name.
pub fn main(words: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = match Arguments::try_parse_from(words) {
        Ok(arguments) => arguments,
        Err(message) => {
            // Help and the version come this way too. With no one to read them, nothing is lost.
            message.print().ok();
            return if message.use_stderr() { 2 } else { 0 };
        }
    };
    let (code, message) = match run(&arguments) {
        Ok(()) => return 0,
        Err(Failure::Data(message)) => (1, message),
        Err(Failure::Usage(message)) => (2, message),
    };
    eprintln!("error: {}", printable(&message));
    code
}

fn run(arguments: &Arguments) -> Result<(), Failure> {
    let outputs = write::outputs(arguments)?;
    let lap = Mutex::new(Instant::now());
    let finished = |stage: &str| {
        if let (true, Ok(mut began)) = (arguments.timings, lap.lock()) {
            eprintln!("time: {stage} {:.3} s", began.elapsed().as_secs_f64());
            *began = Instant::now();
        }
    };
    let bar = print::progress_bar();
    let analysed = analyse_with_progress(&arguments.paths, &arguments.options, &|now| {
        bar(now);
        if now == Progress::Computing {
            finished("read");
        }
    });
    let mut results = match analysed {
        Ok(results) => results,
        Err(error) => {
            print::diagnostics(error.diagnostics(), arguments.verbose);
            if let Some(report) = error.report().filter(|_| arguments.json) {
                print::out(&report.to_json())?;
            }
            return Err(error.into());
        }
    };
    finished("report");
    results.verification().inspect(|sentence| eprintln!("{sentence}"));
    let messages =
        if arguments.verbose { results.diagnostics().to_vec() } else { results.messages() };
    print::diagnostics(&messages, arguments.verbose);
    print::out(&if arguments.json {
        results.report().to_json()
    } else {
        results.summary(print::width())
    })?;
    write::files(arguments, &outputs, &mut results)?;
    finished("write");
    Ok(())
}
