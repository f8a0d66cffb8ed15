//! A table, before it takes the form of a page or a file.

use crate::tex;

/// One entry of a table.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Cell {
    /// Text. Only a formula between dollar signs, as in the name `$w$CDM`, is read as TeX.
    Text(String),
    /// A formula in TeX.
    Math(String),
    /// Nothing.
    #[default]
    Empty,
}

impl Cell {
    /// A cell of plain text.
    pub fn text(text: &str) -> Self {
        Cell::Text(text.into())
    }

    /// A formula with a dagger after it, if it `is_marked`.
    pub(super) fn marked(self, is_marked: bool) -> Self {
        match self {
            Cell::Math(formula) if is_marked => Cell::Math(format!("{formula}\\,\\text{{†}}")),
            other => other,
        }
    }

    /// The entry as one line of Unicode text.
    pub fn plain(&self) -> String {
        match self {
            Cell::Text(text) => tex::spelt(text),
            Cell::Math(formula) => tex::plain(formula),
            Cell::Empty => String::new(),
        }
    }
}

/// Rows of cells under a header.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Table {
    /// What it shows, in plain text.
    pub caption: String,
    /// The heading of each column.
    pub header: Vec<Cell>,
    /// The rows, each as long as the header. There are none if the table does not apply.
    pub rows: Vec<Vec<Cell>>,
    /// Remarks in plain text. In a table without rows they say why.
    pub notes: Vec<String>,
}

impl Table {
    /// A table that does not apply, and why.
    pub fn empty(caption: &str, reason: &str) -> Self {
        Table { caption: caption.into(), notes: vec![reason.into()], ..Table::default() }
    }
}
