//! Paths, files in memory and models, as Python hands them over.

use crate::UsageError;
use chainmix::formats::MemoryFile;
use chainmix::{Arrays, Input};
use ndarray::{Array1, Array2};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::PathBuf;

/// The fields of `chainmix._model.Stated`.
#[derive(FromPyObject)]
struct Model {
    name: String,
    names: Vec<String>,
    samples: PyBackedBytes,
    weights: Option<PyBackedBytes>,
    ln_like: Option<PyBackedBytes>,
    ln_prior: Option<PyBackedBytes>,
    ln_post: Option<PyBackedBytes>,
    chains: Option<PyBackedBytes>,
    ranges: BTreeMap<String, (f64, f64)>,
    derived: Vec<String>,
    periodic: Vec<String>,
    fixed: BTreeMap<String, f64>,
    labels: BTreeMap<String, String>,
    independent: Option<bool>,
    burn_in: Option<f64>,
    ln_z: Option<(f64, Option<f64>)>,
}

fn doubles(bytes: &[u8]) -> impl Iterator<Item = f64> {
    bytes.as_chunks().0.iter().map(|&eight| f64::from_ne_bytes(eight))
}

impl Model {
    fn arrays(self) -> PyResult<Arrays> {
        let values: Vec<f64> = doubles(&self.samples).collect();
        let shape = (values.len() / self.names.len().max(1), self.names.len());
        let samples = Array2::from_shape_vec(shape, values)
            .map_err(|_| UsageError::new_err("the samples do not have a column for each name"))?;
        let mut arrays = Arrays::new(&self.name, self.names, samples);
        type Setter = fn(Arrays, Array1<f64>) -> Arrays;
        let columns: [(_, Setter); 5] = [
            (self.weights, Arrays::weights),
            (self.ln_like, Arrays::ln_like),
            (self.ln_prior, Arrays::ln_prior),
            (self.ln_post, Arrays::ln_post),
            (self.chains, |arrays, chains| arrays.chains(chains.mapv(|own| own as usize))),
        ];
        for (bytes, set) in columns {
            if let Some(bytes) = bytes {
                arrays = set(arrays, doubles(&bytes).collect());
            }
        }
        arrays = self.ranges.iter().fold(arrays, |all, (name, own)| all.range(name, own.0, own.1));
        arrays = self.derived.iter().fold(arrays, |all, name| all.derived(name));
        arrays = self.periodic.iter().fold(arrays, |all, name| all.periodic(name));
        arrays = self.fixed.iter().fold(arrays, |all, (name, &value)| all.fixed(name, value));
        arrays = self.labels.iter().fold(arrays, |all, (name, latex)| all.label(name, latex));
        arrays = self.burn_in.into_iter().fold(arrays, Arrays::burn_in);
        arrays = self.ln_z.into_iter().fold(arrays, |all, (ln_z, error)| all.evidence(ln_z, error));
        Ok(match self.independent {
            None => arrays.order_unknown(),
            Some(true) => arrays.independent(),
            Some(false) => arrays,
        })
    }
}

pub fn input(given: &Bound<'_, PyAny>) -> PyResult<Input> {
    Ok(if let Ok(path) = given.extract::<PathBuf>() {
        path.into()
    } else if let Ok((path, bytes)) = given.extract::<(String, PyBackedBytes)>() {
        MemoryFile::new(&path, bytes.to_vec()).into()
    } else {
        given.extract::<Model>()?.arrays()?.into()
    })
}

/// Rows of `columns` values as lines of text, from which the very same values are read.
#[pyfunction]
pub fn rows_as_text<'py>(
    py: Python<'py>,
    rows: &[u8],
    columns: usize,
    separator: char,
) -> Bound<'py, PyBytes> {
    let mut text = String::new();
    for (value, column) in doubles(rows).zip((1..=columns).cycle()) {
        let end = if column == columns { '\n' } else { separator };
        write!(text, "{value:?}{end}").ok();
    }
    PyBytes::new(py, text.as_bytes())
}
