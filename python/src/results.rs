//! A finished analysis, as Python holds it.

use crate::{detached, exception, inputs};
use chainmix::chain::Diagnostic;
use chainmix::command::Flags;
use chainmix::export::{self, TableFormat};
use chainmix::figures::Cell;
use pyo3::prelude::*;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

/// A table's caption, header, rows and notes in plain text, and its files by their endings.
type Table = (String, Vec<String>, Vec<Vec<String>>, Vec<String>, BTreeMap<&'static str, String>);

pub fn as_json(diagnostics: &[Diagnostic]) -> String {
    serde_json::json!(diagnostics).to_string()
}

#[pyclass(frozen, module = "chainmix._native")]
pub struct Results(Mutex<chainmix::Results>);

impl Results {
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut chainmix::Results) -> Result<T, chainmix::Error> + Send,
    ) -> PyResult<T> {
        detached(py, || work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

#[pymethods]
impl Results {
    /// Analyses the inputs under the options among `words`.
    #[new]
    fn new(py: Python<'_>, given: Vec<Bound<'_, PyAny>>, words: Vec<String>) -> PyResult<Self> {
        let flags = Flags::parse(&words).map_err(exception)?;
        let inputs = given.iter().map(inputs::input).collect::<PyResult<Vec<_>>>()?;
        detached(py, || chainmix::analyse(inputs, flags.options())).map(Mutex::new).map(Self)
    }

    /// The report, as JSON.
    fn report(&self, py: Python<'_>) -> PyResult<String> {
        self.with(py, |results| Ok(results.report().to_json()))
    }

    /// The diagnostics as the command line prints them, as JSON.
    fn messages(&self, py: Python<'_>) -> PyResult<String> {
        self.with(py, |results| Ok(as_json(&results.messages())))
    }

    fn verification(&self, py: Python<'_>) -> PyResult<Option<String>> {
        self.with(py, |results| Ok(results.verification().map(String::from)))
    }

    fn summary(&self, py: Python<'_>, width: usize) -> PyResult<String> {
        self.with(py, |results| Ok(results.summary(width)))
    }

    fn sentence(&self, py: Python<'_>, latex: bool) -> PyResult<String> {
        self.with(py, |own| Ok(if latex { own.sentence_latex() } else { own.sentence() }))
    }

    fn methods(&self, py: Python<'_>) -> PyResult<String> {
        self.with(py, |results| Ok(results.methods()))
    }

    /// A figure's description, SVG and PDF, in the style that `words` ask for.
    fn figure(
        &self,
        py: Python<'_>,
        name: &str,
        words: Vec<String>,
    ) -> PyResult<(String, String, Cow<'static, [u8]>)> {
        self.with(py, |results| {
            let figure = results.figure(name, &Flags::parse(&words)?.style())?;
            Ok((figure.description.clone(), export::svg(&figure), export::pdf(&figure).into()))
        })
    }

    fn table(&self, py: Python<'_>, name: &str) -> PyResult<Table> {
        let table = self.with(py, |results| results.table(name))?;
        let plain = |row: &Vec<Cell>| row.iter().map(Cell::plain).collect();
        let files = TableFormat::ALL.map(|own| (own.extension(), export::table(&table, own)));
        let (header, rows) = (plain(&table.header), table.rows.iter().map(plain).collect());
        Ok((table.caption, header, rows, table.notes, files.into()))
    }

    /// Writes the files that `words` ask for.
    fn write(&self, py: Python<'_>, words: Vec<String>) -> PyResult<()> {
        self.with(py, |results| Flags::parse(&words)?.write(results))
    }
}
