//! Standard output, standard error and the progress bar.

use super::Failure;
use crate::Progress;
use crate::chain::Diagnostic;
use crate::prose::printable;
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{ErrorKind, Write};

/// More files than this that were passed over are counted, not listed.
const MOST_PASSED_OVER: usize = 3;

/// The width of output that goes to a file or a pipe.
const USUAL_WIDTH: usize = 100;

/// The width of the terminal in characters, or of `COLUMNS` if that is set.
pub fn width() -> usize {
    let stated = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    let measured =
        || terminal_size::terminal_size_of(std::io::stdout()).map(|(own, _)| own.0.into());
    stated.or_else(measured).unwrap_or(USUAL_WIDTH)
}

/// Writes a line to standard output. A reader that has stopped listening is no failure.
pub fn out(text: &str) -> Result<(), Failure> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Data(error.to_string()))
        }
        _ => Ok(()),
    }
}

pub fn diagnostics(diagnostics: &[Diagnostic], verbose: bool) {
    let passed_over = |diagnostic: &&Diagnostic| diagnostic.is_passed_over();
    let count = diagnostics.iter().filter(passed_over).count();
    let list_all = verbose || count <= MOST_PASSED_OVER;
    for diagnostic in diagnostics.iter().filter(|diagnostic| list_all || !passed_over(diagnostic)) {
        eprintln!("{}: {}", diagnostic.severity.name(), printable(&diagnostic.to_string()));
    }
    if !list_all {
        eprintln!("note: {count} files are not chains and were passed over. --verbose lists them.");
    }
}

/// Shows the progress of reading, on a terminal.
pub fn progress_bar() -> impl Fn(Progress) + Sync {
    let bar = ProgressBar::no_length();
    if let Ok(style) =
        ProgressStyle::with_template("Reading {wide_bar} {decimal_bytes} of {decimal_total_bytes}")
    {
        bar.set_style(style);
    }
    move |progress| match progress {
        Progress::ToRead(bytes) => bar.set_length(bytes),
        Progress::Read(bytes) => bar.inc(bytes),
        _ => bar.finish_and_clear(),
    }
}
