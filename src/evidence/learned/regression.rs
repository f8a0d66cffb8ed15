//! Sparse polynomial regression by forward selection (Chen, Billings and Luo 1989).

use crate::numeric::{Moments, dot};

/// A term must lower χ² by this much. Among a hundred candidates, noise does so one time in twenty.
const SIGNIFICANT: f64 = 12.0;
/// Bounds on the time. Degree 12 follows a power law over a factor of 4 to a part in 10⁵.
const MOST_TERMS: usize = 24;
const MOST_DEGREE: usize = 12;
const MOST_CANDIDATES: usize = 160;
/// Every variable starts with its powers up to this, so that an even or odd function is found.
const FIRST_DEGREE: usize = 3;
/// A candidate is a combination of the chosen terms if they leave less than this share of its square.
const DEPENDENT: f64 = 1e-14;
/// A positive column is also offered as its logarithm if it spans this factor.
const LOGARITHMIC_SPAN: f64 = 3.0;

/// A column or its logarithm, standardised, and held within the range of the fitting rows.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Variable {
    pub column: usize,
    pub is_logarithm: bool,
    range: [f64; 2],
    moments: Moments,
}

impl Variable {
    /// The variables that one column offers.
    pub fn all_of(column: usize, values: &[f64], shares: &[f64]) -> Vec<Self> {
        let ends = [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick));
        let [Some(least), Some(most)] = ends else { return Vec::new() };
        let spans = least > 0.0 && most > LOGARITHMIC_SPAN * least;
        let variable = |is_logarithm: bool| {
            let moments = Moments { mean: 0.0, sd: 1.0 };
            let plain = Self { column, is_logarithm, range: [least, most], moments };
            Self { moments: Moments::of(&plain.at(values), shares), ..plain }
        };
        [false, true].into_iter().take(1 + usize::from(spans)).map(variable).collect()
    }

    /// Its values, from those of its column.
    pub fn at(&self, values: &[f64]) -> Vec<f64> {
        let at = |x: &f64| {
            let x = x.max(self.range[0]).min(self.range[1]);
            (if self.is_logarithm { libm::log(x) } else { x } - self.moments.mean) / self.moments.sd
        };
        values.iter().map(at).collect()
    }
}

/// A product of variables, by their places in ascending order. Empty for the constant.
type Monomial = Vec<usize>;

fn monomial_at(monomial: &[usize], variables: &[Vec<f64>], mut product: Vec<f64>) -> Vec<f64> {
    for &k in monomial {
        product.iter_mut().zip(&variables[k]).for_each(|(product, x)| *product *= x);
    }
    product
}

fn add_multiple(to: &mut [f64], factor: f64, values: &[f64]) {
    to.iter_mut().zip(values).for_each(|(x, value)| *x += factor * value);
}

/// A sum of monomials, of which the first is the constant.
#[derive(Clone)]
pub(super) struct Polynomial {
    monomials: Vec<Monomial>,
    coefficients: Vec<f64>,
}

/// A monomial on the weighted rows, less its projection on the chosen terms.
struct Residual {
    monomial: Monomial,
    values: Vec<f64>,
    /// The multiples of the chosen monomials that have been added to it.
    added: [f64; MOST_TERMS],
    first_square: f64,
}

impl Residual {
    fn remove(&mut self, unit: &Self) {
        let projection = dot(&self.values, &unit.values);
        add_multiple(&mut self.values, -projection, &unit.values);
        add_multiple(&mut self.added, -projection, &unit.added);
    }
}

impl Polynomial {
    /// Fits `response` by weighted least squares in those of the `variables` that are `offered`.
    pub fn fit(
        response: &[f64],
        weights: &[f64],
        variables: &[Vec<f64>],
        offered: &[usize],
        effective_rows: f64,
    ) -> Self {
        let roots: Vec<f64> = weights.iter().map(|w| w.sqrt()).collect();
        let residual = |monomial: Monomial, values: Vec<f64>, chosen: &[Residual]| {
            let first_square = dot(&values, &values);
            let mut residual =
                Residual { monomial, values, added: [0.0; MOST_TERMS], first_square };
            chosen.iter().for_each(|unit| residual.remove(unit));
            residual
        };
        let weighted = response.iter().zip(&roots).map(|(y, root)| y * root).collect();
        let mut left = residual(Vec::new(), weighted, &[]);
        let (mut chosen, mut candidates) = (Vec::new(), Vec::<Residual>::new());
        let mut next = Some(residual(Vec::new(), roots.clone(), &[]));
        while let Some(mut unit) = next {
            unit.added[chosen.len()] = 1.0;
            let scale = 1.0 / dot(&unit.values, &unit.values).sqrt();
            unit.values.iter_mut().chain(&mut unit.added).for_each(|x| *x *= scale);
            candidates.iter_mut().chain([&mut left]).for_each(|other| other.remove(&unit));
            chosen.push(unit);
            for monomial in successors(&chosen, offered) {
                let is_new = chosen.iter().chain(&candidates).all(|r| r.monomial != monomial);
                if is_new && candidates.len() < MOST_CANDIDATES {
                    let values = monomial_at(&monomial, variables, roots.clone());
                    candidates.push(residual(monomial, values, &chosen));
                }
            }
            let least = dot(&left.values, &left.values) * SIGNIFICANT
                / (effective_rows - chosen.len() as f64 + SIGNIFICANT).max(SIGNIFICANT);
            let fall = |candidate: &Residual| {
                let square = dot(&candidate.values, &candidate.values);
                let fall = dot(&candidate.values, &left.values).powi(2) / square;
                if square > DEPENDENT * candidate.first_square { fall } else { 0.0 }
            };
            let falls = candidates.iter().map(fall).enumerate().filter(|(_, fall)| *fall > least);
            let best = falls.max_by(|a, b| a.1.total_cmp(&b.1));
            next = best.filter(|_| chosen.len() < MOST_TERMS).map(|(k, _)| candidates.remove(k));
        }
        let coefficients = left.added[..chosen.len()].iter().map(|x| -x).collect();
        Self { monomials: chosen.into_iter().map(|unit| unit.monomial).collect(), coefficients }
    }

    /// Its values on so many `rows`. Only the variables that it [`Self::uses`] need have any.
    pub fn at(&self, variables: &[Vec<f64>], rows: usize) -> Vec<f64> {
        let mut sum = vec![0.0; rows];
        for (monomial, &coefficient) in self.monomials.iter().zip(&self.coefficients) {
            add_multiple(&mut sum, coefficient, &monomial_at(monomial, variables, vec![1.0; rows]));
        }
        sum
    }

    /// The number of terms beside the constant.
    pub fn terms(&self) -> usize {
        self.monomials.len() - 1
    }

    pub fn uses(&self) -> impl Iterator<Item = usize> {
        self.monomials.iter().flatten().copied()
    }
}

/// The candidates that the last chosen term brings: after the constant, the first powers of every
/// variable; otherwise its products with the variables in use. A power of one variable also brings
/// that variable times each chosen term, its lower powers and the next two.
fn successors(chosen: &[Residual], offered: &[usize]) -> Vec<Monomial> {
    let last = &chosen[chosen.len() - 1].monomial;
    let Some(&first) = last.first() else {
        return offered.iter().flat_map(|&k| (1..=FIRST_DEGREE).map(move |n| vec![k; n])).collect();
    };
    let used = chosen.iter().flat_map(|unit| &unit.monomial);
    let mut found: Vec<Monomial> = used.map(|&k| [last.as_slice(), &[k]].concat()).collect();
    if last.iter().all(|&k| k == first) {
        found.extend(chosen.iter().map(|unit| [unit.monomial.as_slice(), &[first]].concat()));
        found.extend((1..=last.len() + 2).map(|n| vec![first; n]));
    }
    found.iter_mut().for_each(|monomial| monomial.sort_unstable());
    found.retain(|monomial| monomial.len() <= MOST_DEGREE);
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Random;

    #[test]
    fn finds_a_sparse_polynomial_among_idle_variables() {
        let mut random = Random::new(1);
        let x: Vec<Vec<f64>> =
            (0..4).map(|_| (0..500).map(|_| random.normal()).collect()).collect();
        let truth = |row: usize| 2.0 + x[0][row].powi(2) * (1.0 + 0.5 * x[2][row]) - x[2][row];
        let y: Vec<f64> = (0..500).map(|row| truth(row) + 1e-3 * random.normal()).collect();
        let found = Polynomial::fit(&y, &[1.0; 500], &x, &[0, 1, 2, 3], 500.0);
        assert!(found.terms() <= 5, "{:?}", found.monomials);
        assert!(found.at(&x, 500).iter().enumerate().all(|(row, y)| (y - truth(row)).abs() < 2e-3));
    }
}
