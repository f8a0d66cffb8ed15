//! Linear least squares, and polynomials fitted by it. A matrix here is a list of its columns.

use crate::numeric::dot;

/// A column adds nothing if those before it leave less than this share of its length.
const REDUNDANT: f64 = 1e-11;

/// The QR factors of a constant and some columns, by modified Gram-Schmidt. The normal equations
/// would lose the residuals that matter here, which can be a millionth of the values.
pub struct Design {
    /// Orthonormal columns, the first of them constant.
    basis: Vec<Vec<f64>>,
    /// For each of those, the column that it came from, and that column's components so far.
    factors: Vec<(usize, Vec<f64>)>,
    columns: usize,
}

/// A least-squares fit.
pub struct Fit {
    pub constant: f64,
    /// One for each column. That of a redundant column is 0.
    pub slopes: Vec<f64>,
    pub residuals: Vec<f64>,
    /// The residuals' variance, allowing for the number of terms.
    pub variance: f64,
}

impl Design {
    pub fn new(rows: usize, columns: impl IntoIterator<Item = Vec<f64>>) -> Self {
        let mut design = Self { basis: Vec::new(), factors: Vec::new(), columns: 0 };
        for mut column in std::iter::once(vec![1.0; rows]).chain(columns) {
            let whole = dot(&column, &column).sqrt();
            let mut components = design.project_out(&mut column);
            let left = dot(&column, &column).sqrt();
            if left > REDUNDANT * whole {
                column.iter_mut().for_each(|x| *x /= left);
                components.push(left);
                design.basis.push(column);
                design.factors.push((design.columns, components));
            }
            design.columns += 1;
        }
        design
    }

    fn project_out(&self, values: &mut [f64]) -> Vec<f64> {
        let component = |direction: &Vec<f64>| {
            let size = dot(direction, values);
            values.iter_mut().zip(direction).for_each(|(x, unit)| *x -= size * unit);
            size
        };
        self.basis.iter().map(component).collect()
    }

    pub fn fit(&self, values: &[f64]) -> Fit {
        let mut residuals = values.to_vec();
        let mut components = self.project_out(&mut residuals);
        let mut slopes = vec![0.0; self.columns];
        for (k, (column, factors)) in self.factors.iter().enumerate().rev() {
            let slope = components[k] / factors[k];
            components.iter_mut().zip(factors).for_each(|(left, factor)| *left -= slope * factor);
            slopes[*column] = slope;
        }
        let freedom = values.len().saturating_sub(self.basis.len()).max(1);
        let variance = dot(&residuals, &residuals) / freedom as f64;
        Fit { constant: slopes.remove(0), slopes, residuals, variance }
    }
}

impl Fit {
    /// The fitted function on other rows of the same columns.
    pub fn predict(&self, rows: usize, columns: impl IntoIterator<Item = Vec<f64>>) -> Vec<f64> {
        let mut values = vec![self.constant; rows];
        for (column, slope) in columns.into_iter().zip(&self.slopes) {
            values.iter_mut().zip(column).for_each(|(value, x)| *value += slope * x);
        }
        values
    }
}

/// The linear map to coordinates with zero mean and unit covariance.
pub struct Whitening {
    means: Vec<f64>,
    /// The lower Cholesky factor of the covariance, by rows: ∂xᵢ/∂zₖ is `root[i][k]`.
    pub root: Vec<Vec<f64>>,
}

impl Whitening {
    /// `None` if a column is a linear function of others.
    pub fn of(columns: &[Vec<f64>]) -> Option<Self> {
        let rows = columns.first()?.len();
        let design = Design::new(rows, columns.iter().cloned());
        let scale = (rows as f64).sqrt();
        let row = |(_, factors): &(usize, Vec<f64>)| {
            (factors[0] / scale, factors[1..].iter().map(|factor| factor / scale).collect())
        };
        let (means, root) = design.factors.iter().skip(1).map(row).unzip();
        (design.basis.len() == design.columns).then_some(Self { means, root })
    }

    pub fn apply(&self, columns: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let mut whitened: Vec<Vec<f64>> = Vec::new();
        for ((column, mean), root) in columns.iter().zip(&self.means).zip(&self.root) {
            let mut z: Vec<f64> = column.iter().map(|x| x - mean).collect();
            for (earlier, factor) in whitened.iter().zip(root) {
                z.iter_mut().zip(earlier).for_each(|(z, earlier)| *z -= factor * earlier);
            }
            z.iter_mut().for_each(|z| *z /= root[whitened.len()]);
            whitened.push(z);
        }
        whitened
    }
}

/// The terms of a polynomial other than the constant, each as the variables that it multiplies.
pub struct Monomials(Vec<Vec<usize>>);

impl Monomials {
    /// All the terms up to the highest degree that needs no more than `most`, if that is at least 2.
    pub fn complete(variables: usize, highest_degree: usize, most: usize) -> Option<Self> {
        let (mut terms, mut degree) = (vec![Vec::new()], 0);
        // There are C(variables + degree, degree) terms.
        while degree < highest_degree
            && terms.len() * (variables + degree + 1) / (degree + 1) <= most
        {
            let mut next = Vec::new();
            for term in terms.iter().filter(|term| term.len() == degree) {
                let from = term.last().copied().unwrap_or(0);
                next.extend((from..variables).map(|variable| [&term[..], &[variable]].concat()));
            }
            terms.append(&mut next);
            degree += 1;
        }
        (degree >= 2).then(|| Self(terms.split_off(1)))
    }

    /// Each variable and then its square.
    pub fn separable(variables: usize) -> Self {
        Self((0..variables).flat_map(|variable| [vec![variable], vec![variable; 2]]).collect())
    }

    /// The terms' values at these points.
    pub fn at<'a>(&'a self, variables: &'a [Vec<f64>]) -> impl Iterator<Item = Vec<f64>> + 'a {
        self.0.iter().map(|term| product(variables, term.iter().copied()))
    }

    /// The derivative of a fitted polynomial by each variable.
    pub fn gradient(&self, fit: &Fit, variables: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let mut gradient = vec![vec![0.0; variables[0].len()]; variables.len()];
        for (term, slope) in self.0.iter().zip(&fit.slopes) {
            for (place, &variable) in term.iter().enumerate() {
                let others = term[..place].iter().chain(&term[place + 1..]).copied();
                let sums = gradient[variable].iter_mut();
                sums.zip(product(variables, others)).for_each(|(sum, x)| *sum += slope * x);
            }
        }
        gradient
    }
}

fn product(variables: &[Vec<f64>], factors: impl Iterator<Item = usize>) -> Vec<f64> {
    let mut values = vec![1.0; variables[0].len()];
    for factor in factors {
        values.iter_mut().zip(&variables[factor]).for_each(|(value, x)| *value *= x);
    }
    values
}
