//! The damaged rows of one file. The first few get a message each, and the rest are counted.

use crate::chain::{Code, Diagnostic};
use crate::prose::counted;
use std::collections::BTreeMap;

/// How many dropped rows, and how many columns with gaps, get a message each.
const SHOWN: usize = 5;

#[derive(Default)]
pub struct Damage {
    first_rows: Vec<Diagnostic>,
    /// The number of rows left out.
    pub dropped: usize,
    /// The line of the first row left out that has no message.
    first_unshown: u64,
    /// For each derived column with gaps: the first such line, and how many there are.
    gaps: BTreeMap<usize, (u64, usize)>,
}

impl Damage {
    /// Records a row that is left out. `cause` is a sentence without its full stop.
    pub fn drop_row(&mut self, line: u64, code: &str, cause: &dyn Fn() -> String) {
        self.dropped += 1;
        if self.dropped <= SHOWN {
            self.first_rows.push(Diagnostic::warning(code, cause()).at_line(line));
        } else if self.dropped == SHOWN + 1 {
            self.first_unshown = line;
        }
    }

    pub fn note_gap(&mut self, line: u64, cell: usize) {
        self.gaps.entry(cell).or_insert((line, 0)).1 += 1;
    }

    /// The refusal of a file with `kept` good rows, if it has none or they are only a small part.
    pub fn verdict(&self, kept: usize) -> Result<(), Diagnostic> {
        let Some(first) = self.first_rows.first() else {
            let empty = Diagnostic::error(Code::EmptyChain.name(), "This chain has no rows.");
            return if kept == 0 { Err(empty) } else { Ok(()) };
        };
        let outcome = match kept {
            0 => "No row of the file can be used".to_owned(),
            _ if self.dropped > kept.max(SHOWN) => {
                format!(
                    "{} rows are damaged and only {kept} are not, so the file is not used",
                    self.dropped
                )
            }
            _ => return Ok(()),
        };
        let refusal = Diagnostic::error(&first.code, format!("{}. {outcome}.", first.message));
        Err(Diagnostic { line: first.line, ..refusal })
    }

    /// The warnings. `names` are those of the cells.
    pub fn report(self, names: &[String]) -> Vec<Diagnostic> {
        let mut report = self.first_rows;
        report.iter_mut().for_each(|row| row.message.push_str(", so it is left out."));
        if let Some(more @ 1..) = self.dropped.checked_sub(SHOWN) {
            let message = format!("From here on, damage costs {} more.", counted(more, "row"));
            report.push(
                Diagnostic::warning(Code::BadRow.name(), message).at_line(self.first_unshown),
            );
        }
        for (index, (&cell, &(line, count))) in self.gaps.iter().enumerate().take(SHOWN + 1) {
            let message = match self.gaps.len() - index {
                rest if index == SHOWN && rest > 1 => {
                    format!("{rest} more columns lack a finite number in some rows.")
                }
                _ => format!(
                    "Column {} has no finite number (NaN) in {}, first here. \
                     The other parameters are not affected.",
                    names[cell],
                    counted(count, "row")
                ),
            };
            report.push(Diagnostic::warning(Code::MissingValue.name(), message).at_line(line));
        }
        report
    }
}
