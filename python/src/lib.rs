//! `chainmix._native`: the front door and the command line, for the Python package to call.
//!
//! Arrays cross as the bytes of native doubles, and options as the command line's words.

mod inputs;
mod results;

use chainmix::command::Flags;
use chainmix::{Arrays, ErrorKind};
use pyo3::prelude::*;
use std::ffi::OsString;

pyo3::import_exception!(chainmix._messages, UsageError);
pyo3::import_exception!(chainmix._messages, DataError);

/// That of a program's main thread, on which the command line does the same work.
const STACK_BYTES: usize = 8 << 20;

fn exception(error: chainmix::Error) -> PyErr {
    let arguments = (error.to_string(), results::as_json(error.diagnostics()));
    match error.kind() {
        ErrorKind::Usage => UsageError::new_err(arguments),
        _ => DataError::new_err(arguments),
    }
}

/// Does `work` while Python's other threads go on. The threads that it uses end with it, since a
/// process that `multiprocessing` forks later would wait for ever on a pool that it does not have.
fn detached<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, chainmix::Error> + Send,
) -> PyResult<T> {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    let pool = pool.map_err(|error| DataError::new_err(format!("no thread starts: {error}")))?;
    py.detach(|| pool.install(work)).map_err(exception)
}

/// Runs the `chainmix` command, and gives its exit code.
#[pyfunction]
fn command(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| chainmix::command::main(words))
}

/// Each flag's name, the form of its value, whether it repeats, and whether it is an option.
#[pyfunction]
fn flags() -> Vec<(String, Option<String>, bool, bool)> {
    let all = Flags::all().into_iter();
    all.map(|flag| (flag.name, flag.form, flag.repeats, flag.is_option)).collect()
}

#[pyfunction]
fn is_weight_name(name: &str) -> bool {
    Arrays::is_weight_name(name)
}

#[pyfunction]
fn is_parameter_name(name: &str) -> bool {
    Arrays::is_parameter_name(name)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::inputs::rows_as_text;
    #[pymodule_export]
    use super::results::Results;
    #[pymodule_export]
    use super::{command, flags, is_parameter_name, is_weight_name};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const BIBTEX: &str = chainmix::export::BIBTEX;
}
