//! What the cells of a row mean. Each format's work is to fill in a [`Layout`].

use crate::chain::Diagnostic;
use crate::formats::text::Header;

/// A constant plus a weighted sum of cells.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Sum {
    pub constant: f64,
    pub terms: Vec<(usize, f64)>,
}

impl Sum {
    pub fn of(cell: usize, factor: f64) -> Self {
        Self { constant: 0.0, terms: vec![(cell, factor)] }
    }

    #[must_use]
    pub fn and(mut self, cell: usize, factor: f64) -> Self {
        self.terms.push((cell, factor));
        self
    }

    #[must_use]
    pub fn plus(mut self, constant: f64) -> Self {
        self.constant += constant;
        self
    }

    pub fn value(&self, row: &[f64]) -> f64 {
        self.terms.iter().fold(self.constant, |sum, &(cell, factor)| sum + factor * row[cell])
    }
}

/// A row's weight: the product of some cells, times the exponential of the sum of others.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Weight {
    pub factors: Vec<usize>,
    pub logarithms: Vec<usize>,
}

impl Weight {
    pub fn of(cell: usize) -> Self {
        Self { factors: vec![cell], logarithms: Vec::new() }
    }
}

/// Where one parameter is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pick {
    pub cell: usize,
    /// From the cell's units to the parameter's.
    pub scale: f64,
    pub gaps: Gaps,
}

/// What becomes of a value that is not finite.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Gaps {
    DropRow,
    /// It becomes NaN, and is reported.
    Mark,
    Keep,
}

impl Pick {
    /// A row is useless without a sampled parameter, but not without a derived one.
    pub fn new(cell: usize, is_sampled: bool) -> Self {
        Self { cell, scale: 1.0, gaps: if is_sampled { Gaps::DropRow } else { Gaps::Mark } }
    }

    pub fn as_it_is(cell: usize) -> Self {
        Self { cell, scale: 1.0, gaps: Gaps::Keep }
    }
}

/// Which chain a row of a file belongs to.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Split {
    #[default]
    None,
    /// Rows go to this many walkers in turn.
    Walkers(usize),
    /// This cell names the chain.
    ByCell(usize),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Layout {
    /// A name for each cell of a row.
    pub names: Vec<String>,
    pub parameters: Vec<Pick>,
    pub weight: Weight,
    pub ln_like: Option<Sum>,
    pub ln_post: Option<Sum>,
    pub split: Split,
    /// Whether people save such files by hand, so that a last line may well have no line end.
    pub hand_made: bool,
}

impl Layout {
    /// Refuses a further chain whose columns are not these.
    pub fn check_header(&self, header: &Header) -> Result<(), Diagnostic> {
        if header.names.join("\n").eq_ignore_ascii_case(&self.names.join("\n")) {
            return Ok(());
        }
        let message = "This chain's columns are not those of the run's first.";
        Err(Diagnostic::error("chains-differ", message).at_line(header.line.max(1)))
    }

    pub fn score_cells(&self) -> impl Iterator<Item = usize> {
        self.ln_like.iter().chain(&self.ln_post).flat_map(|sum| &sum.terms).map(|term| term.0)
    }

    pub fn weight_cells(&self) -> impl Iterator<Item = usize> {
        self.weight.factors.iter().chain(&self.weight.logarithms).copied()
    }

    /// The cells that have to be converted, in order.
    pub fn wanted(&self) -> Vec<usize> {
        let mut used = vec![false; self.names.len()];
        let chain = if let Split::ByCell(cell) = self.split { Some(cell) } else { None };
        let parameters = self.parameters.iter().map(|pick| pick.cell);
        for cell in parameters.chain(self.weight_cells()).chain(self.score_cells()).chain(chain) {
            used[cell] = true;
        }
        (0..used.len()).filter(|&cell| used[cell]).collect()
    }
}
