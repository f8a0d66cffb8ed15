//! Gathers the rows of one file into chains, at 8 bytes a value.

use super::damage::Damage;
use super::layout::{Gaps, Layout, Split, Sum};
use crate::chain::{Chain, Code, Diagnostic};
use crate::formats::text::parse_number;
use crate::formats::{limits, names};
use ndarray::Array1;

/// Rows wait in a block of about this many values, so that columns are written in long stretches.
const BLOCK_VALUES: usize = 4096;
/// What an empty column costs, in values.
const COLUMN_OVERHEAD: usize = 16;

/// Where a row is, for the chains and for messages.
pub struct Origin<'a> {
    pub chain: usize,
    pub line: u64,
    /// The text of a cell.
    pub cell_text: &'a dyn Fn(usize) -> String,
}

pub struct Builder<'a> {
    layout: &'a Layout,
    /// Values a row: the parameters, the weight and whichever scores exist.
    width: usize,
    /// How many values the run may still take.
    allowance: usize,
    block: Vec<f64>,
    block_chains: Vec<usize>,
    chains: Vec<Vec<Vec<f64>>>,
    /// The number of rows kept.
    pub rows: usize,
    /// A guess at the number of rows in the whole file.
    pub expected_rows: usize,
    pub damage: Damage,
}

impl<'a> Builder<'a> {
    pub fn new(layout: &'a Layout, allowance: usize) -> Self {
        let scores = layout.ln_like.iter().chain(&layout.ln_post).count();
        Self {
            layout,
            width: layout.parameters.len() + 1 + scores,
            allowance,
            block: Vec::new(),
            block_chains: Vec::new(),
            chains: Vec::new(),
            rows: 0,
            expected_rows: 0,
            damage: Damage::default(),
        }
    }

    /// The number of values kept.
    pub fn values(&self) -> usize {
        self.rows * self.width
    }

    /// Adds a row, or records why it cannot be used.
    pub fn push(&mut self, row: &[f64], origin: &Origin) -> Result<(), Diagnostic> {
        let layout = self.layout;
        let start = self.block.len();
        let mut finite = true;
        self.block.extend(layout.parameters.iter().map(|pick| {
            let value = row[pick.cell] * pick.scale;
            finite &= value.is_finite();
            value
        }));
        let (weight, has_weight) = self.weight(row);
        self.block.push(weight);
        for score in layout.ln_like.iter().chain(&layout.ln_post) {
            let value = score.value(row);
            finite &= value.is_finite();
            self.block.push(value);
        }
        if !(finite && has_weight) {
            if let Some(cell) = self.fatal_cell(row, &self.block[start..]) {
                self.block.truncate(start);
                let cause = || unusable(&layout.names[cell], &(origin.cell_text)(cell), row[cell]);
                self.damage.drop_row(origin.line, Code::BadRow.name(), &cause);
                return Ok(());
            }
            for (value, pick) in self.block[start..].iter_mut().zip(&layout.parameters) {
                if !value.is_finite() && pick.gaps == Gaps::Mark {
                    *value = f64::NAN;
                    self.damage.note_gap(origin.line, pick.cell);
                }
            }
        }
        self.block_chains.push(origin.chain);
        self.rows += 1;
        if self.block.len() >= BLOCK_VALUES { self.flush() } else { Ok(()) }
    }

    /// The weight (its logarithm, if the layout has any such cell), and whether it is above zero.
    fn weight(&self, row: &[f64]) -> (f64, bool) {
        let weight = &self.layout.weight;
        let product: f64 = weight.factors.iter().map(|&cell| row[cell]).product();
        if weight.logarithms.is_empty() {
            return (product, product > 0.0 && product.is_finite());
        }
        let sum = weight.logarithms.iter().fold(libm::log(product), |sum, &cell| sum + row[cell]);
        (sum, sum.is_finite())
    }

    /// The cell, if any, for which a row is dropped. A row of zero weight needs no score.
    fn fatal_cell(&self, row: &[f64], values: &[f64]) -> Option<usize> {
        let layout = self.layout;
        let mut picks = layout.parameters.iter().zip(values);
        if let Some((pick, _)) =
            picks.find(|(pick, value)| pick.gaps == Gaps::DropRow && !value.is_finite())
        {
            return Some(pick.cell);
        }
        let blame = |cells: Vec<usize>| {
            cells.iter().find(|&&cell| !row[cell].is_finite()).or(cells.first()).copied()
        };
        let zero = if layout.weight.logarithms.is_empty() { 0.0 } else { f64::NEG_INFINITY };
        let is_finite = |score: &Sum| score.value(row).is_finite();
        match self.weight(row) {
            (weight, _) if weight == zero => None,
            (_, false) => blame(layout.weight_cells().collect()),
            _ if layout.ln_like.iter().chain(&layout.ln_post).all(is_finite) => None,
            _ => blame(layout.score_cells().collect()),
        }
    }

    fn flush(&mut self) -> Result<(), Diagnostic> {
        let chains =
            self.block_chains.iter().max().map_or(0, |last| last + 1).max(self.chains.len());
        if chains > limits::CHAINS {
            return Err(limits::exceeded(limits::CHAINS, "chains or walkers"));
        }
        let most_rows = (self.allowance / self.width).saturating_sub(chains * COLUMN_OVERHEAD);
        if self.rows > most_rows {
            return Err(limits::too_many_values());
        }
        self.chains.resize_with(chains, || vec![Vec::new(); self.width]);
        let expected = match self.layout.split {
            Split::None if chains == 1 => self.expected_rows.min(most_rows),
            Split::Walkers(walkers) => self.expected_rows.min(most_rows) / walkers,
            _ => 0,
        };
        let mut block = self.block.as_slice();
        for stretch in self.block_chains.chunk_by(|a, b| a == b) {
            let rows;
            (rows, block) = block.split_at(stretch.len() * self.width);
            for (index, column) in self.chains[stretch[0]].iter_mut().enumerate() {
                make_room(column, stretch.len(), expected)?;
                column.extend(rows.chunks_exact(self.width).map(|row| row[index]));
            }
        }
        self.block.clear();
        self.block_chains.clear();
        Ok(())
    }

    /// The chains that have rows, and the warnings. Logarithms of weights are still logarithms.
    pub fn finish(mut self, file: &str) -> Result<(Vec<Chain>, Vec<Diagnostic>), Diagnostic> {
        self.expected_rows = 0;
        self.flush()?;
        self.damage.verdict(self.rows)?;
        let layout = self.layout;
        let chains = self.chains.into_iter().filter(|columns| !columns[0].is_empty());
        let chains = chains.map(|columns| {
            let mut arrays = columns.into_iter().map(|mut column| {
                column.shrink_to_fit();
                Array1::from(column)
            });
            Chain {
                file: file.to_owned(),
                columns: arrays.by_ref().take(layout.parameters.len()).collect(),
                weight: arrays.next().unwrap_or_default(),
                ln_like: layout.ln_like.as_ref().and_then(|_| arrays.next()),
                ln_post: arrays.next(),
            }
        });
        Ok((chains.collect(), self.damage.report(&layout.names)))
    }
}

/// Grows a column to the length expected, or by an eighth where that guess has been passed.
fn make_room(column: &mut Vec<f64>, more: usize, expected: usize) -> Result<(), Diagnostic> {
    if column.capacity() - column.len() >= more {
        return Ok(());
    }
    let extra = expected.saturating_sub(column.len()).max(more + column.len() / 8);
    column.try_reserve_exact(extra).map_err(|_| limits::out_of_memory())
}

/// Why a cell with this text, which was read as `value`, makes its row unusable.
fn unusable(column: &str, text: &str, value: f64) -> String {
    let as_decimal = parse_number(&text.replace(',', ".")).filter(|number| number.is_finite());
    let why = match as_decimal {
        _ if text.is_empty() => return format!("This row has nothing in column {column}"),
        Some(_) if value.is_nan() => "with a decimal mark that is not the rest of the file's",
        Some(_) if value < 0.0 => "which cannot be negative",
        Some(_) => "which is too large",
        None => "which is not a finite number",
    };
    format!("This row has {} in column {column}, {why}", names::excerpt(text))
}
