//! Fits φ as a product over groups of columns that are independent of each other.
//!
//! What is hard in a posterior seldom involves more than a few parameters at a time. A mixture
//! over those alone can have tens of components, where one over all the parameters would lack the
//! rows; and eight bimodal parameters take sixteen components, not 256.

use super::affine::Affine;
use super::clusters::{self, Tree};
use super::coordinates::{Coordinates, Walls, is_normal};
use super::density::{Density, Factor, picked};
use super::folds::{Fold, Subsample};
use super::hierarchy::Hierarchy;
use super::histogram::{Histograms, RowCounts};
use super::mixture::Mixture;
use super::reparametrisation::Reparametrisation;
use super::selection::{Candidate, Search};
use crate::numeric::{Moments, argsort, effective_count, finite_median};

/// The cells along each axis of the finest grid on which two columns are tested for dependence.
const SIDE: usize = 16;
/// Two columns are dependent if their divergence from independence is this significant and this
/// large. Ignoring one adds about as much to the terms' relative variance.
const DEPENDENT_SIGMAS: f64 = 4.0;
const DEPENDENT_SIZE: f64 = 0.03;
/// The normal columns share one factor if the noise in its covariance would add less than this to
/// the variance of ln φ. That is d²/2n, for d columns and n effective rows. They do so too if
/// there are d² distinct rows, as ln(Lπ) then fixes the covariance.
const LARGEST_COVARIANCE_NOISE: f64 = 0.5;
/// With more factors than this, one normal column is too small a part of ln(Lπ) to be trained on it.
const MOST_TRAINED: usize = 16;
/// A group of more columns than this gets no tree of clusters, whose time grows as their cube.
const MOST_CLUSTERED: usize = 16;

/// φ over the columns that `reparametrisation` gives. `None` if a group of them is degenerate.
pub(super) fn fit(fold: &Fold, reparametrisation: Reparametrisation) -> Option<Density> {
    let [fitting, testing] =
        [fold.fitting, fold.testing].map(|rows| rows.under(&reparametrisation));
    let fold = Fold { fitting: &fitting, testing: &testing, ..*fold };
    let (normal, others) = groups(&fold);
    let normals = normal.len();
    let start = |(k, columns): (usize, Vec<usize>)| {
        let coordinates = coordinates(&fold, &columns, k >= normals)?;
        Some(Factor { mixture: Mixture::normal(columns.len()), coordinates, columns })
    };
    let factors = normal.into_iter().chain(others).enumerate().map(start).collect::<Option<_>>()?;
    let mut product = Product::new(fold, factors);
    let count = product.factors.len();
    (normals..count).for_each(|k| product.cluster(k));
    let first_trained = if normals > MOST_TRAINED { normals } else { 0 };
    (first_trained..normals).for_each(|k| product.train(k));
    (normals..count).for_each(|k| product.enrich(k, count - normals));
    (first_trained..count).for_each(|k| product.train(k));
    Some(Density { reparametrisation, factors: product.factors })
}

/// φ with a mixture for the hubs, and a standard normal for each member under the `hierarchy`.
pub(super) fn of_hierarchy(fold: &Fold, hierarchy: Hierarchy) -> Option<Density> {
    let hubs = hierarchy.hubs.clone();
    let reparametrisation = Reparametrisation::of_hierarchy(hierarchy);
    let [fitting, testing] =
        [fold.fitting, fold.testing].map(|rows| rows.under(&reparametrisation));
    let fold = Fold { fitting: &fitting, testing: &testing, ..*fold };
    let mixture = Mixture::normal(hubs.len());
    let mut factors =
        vec![Factor { coordinates: coordinates(&fold, &hubs, true)?, mixture, columns: hubs }];
    for (k, column) in fitting.columns.iter().enumerate() {
        if !factors[0].columns.contains(&k) {
            // The coordinates standardise the column by its rows' moments, which this undoes.
            let Moments { mean, sd } = Moments::of(column, &fitting.shares);
            let mut mixture = Mixture::normal(1);
            mixture.components[0].frame =
                Affine::from_fn(1, |_, j| f64::from([sd, mean][j] as f32));
            factors.push(Factor {
                coordinates: coordinates(&fold, &[k], false)?,
                mixture,
                columns: vec![k],
            });
        }
    }
    let mut product = Product::new(fold, factors);
    product.cluster(0);
    product.enrich(0, 2);
    Some(Density { reparametrisation, factors: product.factors })
}

fn coordinates(fold: &Fold, columns: &[usize], with_walls: bool) -> Option<Coordinates> {
    let own = picked(&fold.fitting.columns, columns);
    let walls = if with_walls { Walls::All } else { Walls::None };
    Coordinates::fit(&own, &fold.fitting.shares, fold.effective_rows, walls)
}

/// Factors that are fitted in turn, each to the part of ln(Lπ) that the others leave.
struct Product<'a> {
    fold: Fold<'a>,
    factors: Vec<Factor>,
    /// Each factor's log density on the fitting rows and on the testing rows.
    ln_densities: Vec<[Vec<f64>; 2]>,
}

impl<'a> Product<'a> {
    fn new(fold: Fold<'a>, factors: Vec<Factor>) -> Self {
        let ln_densities = factors.iter().map(|factor| ln_densities(&fold, factor)).collect();
        Self { fold, factors, ln_densities }
    }

    /// The search for factor `k`, in these coordinates of its columns.
    fn search(&self, k: usize, coordinates: &Coordinates) -> Search {
        let sides = [self.fold.fitting, self.fold.testing];
        let [mut fitting, mut testing] = sides.map(|rows| rows.scores.clone());
        for (_, [a, b]) in self.ln_densities.iter().enumerate().filter(|(j, _)| *j != k) {
            let both = fitting.iter_mut().zip(a).chain(testing.iter_mut().zip(b));
            both.for_each(|(score, ln_density)| *score -= ln_density);
        }
        let level = finite_median(&fitting, &self.fold.fitting.shares);
        fitting.iter_mut().chain(&mut testing).for_each(|score| *score -= level);
        Search::new(&self.fold, &self.factors[k].columns, coordinates, [&fitting, &testing])
    }

    fn replace(&mut self, k: usize, coordinates: Option<Coordinates>, mixture: Mixture) {
        let factor = &mut self.factors[k];
        factor.mixture = mixture;
        if let Some(coordinates) = coordinates {
            factor.coordinates = coordinates;
        }
        self.ln_densities[k] = ln_densities(&self.fold, factor);
    }

    /// Takes the mixture of normals with the highest held-out likelihood, with walls or without.
    /// The terms' variance is no guide yet, since the other factors may still be far off.
    fn cluster(&mut self, k: usize) {
        let (columns, current) = (self.factors[k].columns.clone(), &self.factors[k].coordinates);
        if columns.len() > MOST_CLUSTERED {
            return;
        }
        let plain =
            (current.walls() > 0).then(|| coordinates(&self.fold, &columns, false)).flatten();
        let mut best: Option<(Candidate, Coordinates)> = None;
        for coordinates in [current.clone()].into_iter().chain(plain) {
            let search = self.search(k, &coordinates);
            let tree = Tree::grow(&picked(&self.fold.fitting.columns, &columns), &search.fitting);
            let normal = Mixture::normal(columns.len());
            for mixture in [normal].into_iter().chain(clusters::mixtures(&tree, &search.fitting)) {
                let found = search.tested(mixture);
                let likelihood = |candidate: &Candidate| candidate.quality.mean_ln_ratio;
                if best.as_ref().is_none_or(|(best, _)| likelihood(&found) > likelihood(best)) {
                    best = Some((found, coordinates.clone()));
                }
            }
        }
        if let Some((best, coordinates)) = best {
            self.replace(k, Some(coordinates), best.mixture);
        }
    }

    /// Tries flows for its components, and a single normal or flow in place of them all. The work
    /// allowed for one search is shared among so many `searches`.
    fn enrich(&mut self, k: usize, searches: usize) {
        let factor = &self.factors[k];
        let search = self.search(k, &factor.coordinates).sharing_work(searches);
        let mut best = (search.without_outliers(&factor.mixture).refined(&factor.mixture), None);
        let is_single = factor.mixture.components.len() == 1 && factor.coordinates.walls() > 0;
        if let Some(walled) = coordinates(&self.fold, &factor.columns, true).filter(|_| !is_single)
        {
            let search = self.search(k, &walled).sharing_work(searches);
            let single = search.refined(&Mixture::normal(factor.columns.len()));
            if !best.0.quality.beats(&single.quality) {
                best = (single, Some(walled));
            }
        }
        self.replace(k, best.1, best.0.mixture);
    }

    fn train(&mut self, k: usize) {
        let Factor { coordinates, mixture, .. } = &self.factors[k];
        let search = self.search(k, coordinates).sharing_work(self.factors.len().min(MOST_TRAINED));
        let search = search.without_outliers(mixture);
        let trained = search.trained(mixture.clone());
        if trained.quality.loss() < search.tested(mixture.clone()).quality.loss() {
            self.replace(k, None, trained.mixture);
        }
    }
}

fn ln_densities(fold: &Fold, factor: &Factor) -> [Vec<f64>; 2] {
    [fold.fitting, fold.testing].map(|rows| factor.evaluate(&rows.columns).1)
}

/// The groups of normal columns that depend on no others, and the groups of the rest.
fn groups(fold: &Fold) -> (Vec<Vec<usize>>, Vec<Vec<usize>>) {
    let (d, sides) = (fold.fitting.columns.len(), [fold.fitting, fold.testing]);
    let cells: Vec<[Vec<u8>; 2]> = (0..d).map(|k| quantile_cells(fold, k)).collect();
    let rows = RowCounts {
        distinct: effective_count(&fold.fitting.shares),
        independent: fold.effective_rows,
        draws: f64::INFINITY,
    };
    let mut labels: Vec<usize> = (0..d).collect();
    for (i, j) in (0..d).flat_map(|i| (0..i).map(move |j| (i, j))) {
        if labels[i] != labels[j] && are_dependent(sides, &cells[i], &cells[j], rows) {
            let (from, to) = (labels[i], labels[j]);
            labels.iter_mut().filter(|label| **label == from).for_each(|label| *label = to);
        }
    }
    let members = |label: usize| (0..d).filter(|&k| labels[k] == label).collect::<Vec<_>>();
    let (normal, others): (Vec<_>, Vec<_>) =
        (0..d).map(members).filter(|group| !group.is_empty()).partition(|group| {
            let is_normal = |&k: &usize| {
                is_normal(&fold.fitting.columns[k], &fold.fitting.shares, fold.effective_rows)
            };
            group.len() == 1 && group.iter().all(is_normal)
        });
    let noise = 0.5 * normal.len().pow(2) as f64 / fold.effective_rows;
    let is_fixed = (normal.len().pow(2) as f64) < rows.distinct;
    let is_joined = (noise < LARGEST_COVARIANCE_NOISE || is_fixed) && !normal.is_empty();
    (if is_joined { vec![normal.concat()] } else { normal }, others)
}

/// The cell of each fitting and each testing row, among cells of equal fitting weight.
fn quantile_cells(fold: &Fold, column: usize) -> [Vec<u8>; 2] {
    let (values, mut edges, mut below) = (&fold.fitting.columns[column], Vec::new(), 0.0);
    for row in argsort(values) {
        below += fold.fitting.shares[row];
        if below * SIDE as f64 > (edges.len() + 1) as f64 && edges.len() + 1 < SIDE {
            edges.push(values[row]);
        }
    }
    let cell = |x: &f64| edges.partition_point(|edge| edge < x) as u8;
    [fold.fitting, fold.testing].map(|rows| rows.columns[column].iter().map(cell).collect())
}

fn are_dependent(
    sides: [&Subsample; 2],
    x: &[Vec<u8>; 2],
    y: &[Vec<u8>; 2],
    rows: RowCounts,
) -> bool {
    let [(a, e), (b, f)] = [0, 1].map(|side| {
        let (mut joint, mut of_x, mut of_y) = (vec![0.0; SIDE * SIDE], [0.0; SIDE], [0.0; SIDE]);
        for ((&x, &y), share) in x[side].iter().zip(&y[side]).zip(&sides[side].shares) {
            joint[usize::from(y) * SIDE + usize::from(x)] += share;
            of_x[usize::from(x)] += share;
            of_y[usize::from(y)] += share;
        }
        (joint, of_y.iter().flat_map(|y| of_x.map(|x| x * y)).collect())
    });
    let found = Histograms { side: SIDE, observed: [a, b], expected: [e, f] }.divergence(rows);
    found.sigmas > DEPENDENT_SIGMAS && found.size > DEPENDENT_SIZE
}
