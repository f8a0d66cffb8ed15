//! Cells for numbers that may be marked, pending or withheld.

use super::Cell;
use super::phrases::measured;
use super::remarks::Remarks;
use super::wording::PENDING;
use crate::analysis::statistics::finding::{Absence, Uncertain};
use crate::prose::fixed;

pub(super) fn number(found: Uncertain, reliable: bool) -> Cell {
    measured(found.value, found.error, reliable)
}

/// A number of σ, to the decimals that its error calls for.
pub(super) fn sigmas(found: Uncertain, reliable: bool) -> Cell {
    let decimals = if found.error.is_some_and(|error| error >= 0.095) { 1 } else { 2 };
    let error = found.error.map(|error| format!("\\pm {}", fixed(error.max(0.01), decimals)));
    let mark = if reliable { "" } else { "^\\dagger" };
    Cell::Math(format!("{}{}{mark}", fixed(found.value, decimals), error.unwrap_or_default()))
}

impl Remarks {
    /// The cell for what is absent. The reason becomes a note about `who`.
    pub fn absent(&mut self, who: &str, absence: &Absence) -> Cell {
        match absence {
            Absence::Pending => Cell::text(PENDING),
            Absence::Withheld(reason) => {
                self.add("", who, reason);
                Cell::text("–")
            }
        }
    }

    pub fn concerns(&mut self, who: &str, concerns: &[String]) {
        concerns.iter().for_each(|concern| self.add("† ", who, concern));
    }
}
