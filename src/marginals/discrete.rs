//! Parameters that take only a few values.

use serde::{Deserialize, Serialize};

/// With more distinct values than this, a density describes a column as well as a list does.
const MOST_VALUES: usize = 64;

/// Up to this many values are drawn apart in a plane. More would leave no room between them.
const MOST_SEPARATE: usize = 12;

/// A discrete column has at least this many rows, or visits, for each value. A chain that is
/// merely short or stuck never comes back to a value.
const RECURRENCE: usize = 4;

/// Values that all lie within this share of each other are one number printed with too few digits,
/// not the states of a model.
const ROUNDED_SPAN: f64 = 1e-4;

/// The same for many fractions, which are then a measurement at a finite precision, as CosmoMC's
/// z_drag is from its bisection. A density describes those well.
const MEASURED_SPAN: f64 = 0.2;

/// One value of a discrete parameter.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Atom {
    pub value: f64,
    pub probability: f64,
}

/// The values of a discrete column in ascending order; none if it is continuous or constant.
pub(super) fn atoms(values: &[f64], weights: &[f64]) -> Vec<Atom> {
    let mut atoms: Vec<Atom> = Vec::new();
    let (mut rows, mut visits, mut last) = (0, 0, f64::NAN);
    for (&value, &weight) in values.iter().zip(weights).filter(|(_, weight)| **weight > 0.0) {
        let place = atoms.partition_point(|atom| atom.value < value);
        if atoms.get(place).is_none_or(|atom| atom.value != value) {
            if atoms.len() == MOST_VALUES {
                return Vec::new();
            }
            atoms.insert(place, Atom { value, probability: 0.0 });
        }
        atoms[place].probability += weight;
        (rows, visits, last) = (rows + 1, visits + usize::from(value != last), value);
    }
    let [first, .., last] = atoms[..] else { return Vec::new() };
    let are_whole = atoms.iter().all(|atom| atom.value.fract() == 0.0);
    let least_span = if are_whole || are_separate(&atoms) { ROUNDED_SPAN } else { MEASURED_SPAN };
    let is_discrete = if last.value - first.value < least_span * first.value.abs() {
        false
    } else if are_whole {
        // Whole numbers are discrete even if the rows are sorted by them.
        rows >= RECURRENCE * atoms.len()
    } else {
        visits >= RECURRENCE * atoms.len()
    };
    let total: f64 = atoms.iter().map(|atom| atom.probability).sum();
    atoms.retain(|_| is_discrete);
    atoms.iter_mut().for_each(|atom| atom.probability /= total);
    atoms
}

/// Whether the values are few enough to be drawn apart in a plane.
pub(super) fn are_separate(atoms: &[Atom]) -> bool {
    (1..=MOST_SEPARATE).contains(&atoms.len())
}

/// The first value at which the running probability reaches `p`.
pub(super) fn quantile(atoms: &[Atom], p: f64) -> Option<f64> {
    let mut running = 0.0;
    let reached = atoms.iter().find(|atom| {
        running += atom.probability;
        running >= p
    });
    reached.or(atoms.last()).map(|atom| atom.value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_finely_rounded_measurement_is_not_discrete_but_a_grid_is() {
        let count = |start: f64, step: f64| {
            let values = Vec::from_iter((0..400).map(|row| start + step * f64::from(row % 40)));
            atoms(&values, &[1.0; 400]).len()
        };
        assert_eq!([count(1059.0, 0.038), count(3.0, 0.1), count(1000.0, 1.0)], [0, 40, 40]);
    }
}
