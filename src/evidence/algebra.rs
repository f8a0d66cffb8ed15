//! Factors and eigenvectors of covariance matrices.

use nalgebra::{DMatrix, DVector, Dyn, SymmetricEigen};

/// A column is a linear function of others when they leave less than this share of its variance.
const DEPENDENT: f64 = 1e-10;
/// The QR algorithm takes about two iterations an eigenvalue, so this only ends a failure.
const MOST_ITERATIONS: usize = 10_000;

pub(super) fn outer(vector: &DVector<f64>) -> DMatrix<f64> {
    DMatrix::from_fn(vector.len(), vector.len(), |i, j| vector[i] * vector[j])
}

/// The lower Cholesky factor, or the first column that is constant or fixed by those before it.
pub(super) fn root(covariance: &DMatrix<f64>) -> Result<DMatrix<f64>, usize> {
    let mut root = DMatrix::zeros(covariance.nrows(), covariance.nrows());
    for i in 0..root.nrows() {
        for j in 0..=i {
            let left =
                covariance[(i, j)] - (0..j).map(|k| root[(i, k)] * root[(j, k)]).sum::<f64>();
            root[(i, j)] = match j < i {
                true => left / root[(j, j)],
                false if left > DEPENDENT * covariance[(i, i)].abs() => left.sqrt(),
                false => return Err(i),
            };
        }
    }
    Ok(root)
}

/// The solution x of `root` x = `vector`, for a lower triangular `root`.
pub(super) fn solve(root: &DMatrix<f64>, vector: &DVector<f64>) -> DVector<f64> {
    let mut x = vector.clone();
    for i in 0..x.len() {
        x[i] = (x[i] - (0..i).map(|j| root[(i, j)] * x[j]).sum::<f64>()) / root[(i, i)];
    }
    x
}

/// The eigenvalues and eigenvectors of a symmetric matrix, if it is finite.
pub(super) fn eigen(matrix: DMatrix<f64>) -> Option<SymmetricEigen<f64, Dyn>> {
    let finite = matrix.iter().all(|entry| entry.is_finite());
    finite.then(|| matrix.try_symmetric_eigen(f64::EPSILON, MOST_ITERATIONS))?
}
