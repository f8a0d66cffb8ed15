//! The named arrays of a file that is read whole, before it is known which are samples.

use super::binary::count;
use crate::chain::Diagnostic;
use crate::formats::limits;

pub struct Array {
    /// Empty if the file gives it no name.
    pub name: String,
    pub shape: Vec<usize>,
    /// With the last axis varying fastest.
    pub values: Vec<f64>,
}

#[derive(Default)]
pub struct Arrays {
    pub numeric: Vec<Array>,
    /// Lists of text with their own names. One may name the parameters.
    pub texts: Vec<(String, Vec<String>)>,
    /// The names of those that hold anything else.
    pub others: Vec<String>,
    /// The shape that the samples have, where the arrays are fields of records.
    pub records: Option<Vec<usize>>,
    values: usize,
}

impl Arrays {
    /// Counts an array of this shape against the limits.
    pub fn count(&mut self, shape: &[usize]) -> Result<(), Diagnostic> {
        self.values = self.values.saturating_add(count(shape));
        if self.values > limits::ARRAY_FILE_VALUES {
            let mut refusal = limits::exceeded(limits::ARRAY_FILE_VALUES, "numbers in this file");
            refusal.message.push_str(" Thin the samples before saving them.");
            return Err(refusal);
        } else if self.numeric.len() >= limits::COLUMNS {
            return Err(limits::exceeded(limits::COLUMNS, "columns"));
        }
        Ok(())
    }

    /// Room for the values of an array of this shape, if the limits allow them.
    pub fn room(&mut self, shape: &[usize]) -> Result<Vec<f64>, Diagnostic> {
        self.count(shape)?;
        let mut values = Vec::new();
        values.try_reserve_exact(count(shape)).map_err(|_| limits::out_of_memory())?;
        Ok(values)
    }

    /// Adds an array. One whose values do not fill its shape is not read.
    pub fn add(&mut self, name: &str, shape: Vec<usize>, values: Vec<f64>) {
        match values.is_empty() || values.len() != count(&shape) {
            true => self.others.push(name.to_owned()),
            false => self.numeric.push(Array { name: name.to_owned(), shape, values }),
        }
    }
}
