//! A bounded subsample that stands for a run in the checks, and a polynomial model of its score.

use crate::chain::{Chain, RunInfo, Selection};
use crate::formats::toolkit::regression::{Design, Fit, Monomials, Whitening};
use crate::numeric::Moments;
use std::collections::BTreeMap;

/// With fewer distinct rows than this, no check is made.
pub const LEAST_ROWS: usize = 60;
/// The learned evidence takes no more sampled parameters than this, so there is nothing to protect.
const MOST_PARAMETERS: usize = 100;
/// A quartic follows a curved ridge exactly, and a skewed posterior closely.
const SCORE_DEGREE: usize = 4;
/// The terms of a quadratic in 20 parameters. The time of a fit grows as their square.
const MOST_TERMS: usize = 231;
const ROWS_PER_TERM: usize = 5;

/// Distinct rows in the order of the files, drawn by weight from past the burn-in.
#[derive(Clone, Default)]
pub struct Sketch {
    /// The sampled parameters that vary, by their place in the run.
    pub parameters: Vec<usize>,
    /// One for each of those.
    pub columns: Vec<Vec<f64>>,
    /// The rows' own weights.
    pub weights: Vec<f64>,
    /// What each row stands for. They sum to 1.
    pub shares: Vec<f64>,
    /// The ln of the density that the rows should follow, and ln π's part in it. 0 if unknown.
    pub scores: Vec<f64>,
    pub priors: Vec<f64>,
}

impl Sketch {
    /// At most `count` rows of `chains`, by systematic resampling.
    pub fn of(info: &RunInfo, chains: &[&Chain], count: usize) -> Option<Self> {
        let sampled = info.parameters.iter().enumerate().filter(|(_, p)| p.is_sampled());
        let mut parameters: Vec<usize> = sampled.map(|(index, _)| index).collect();
        if parameters.len() > MOST_PARAMETERS {
            return None;
        }
        // The user may yet raise the burn-in, so more than the default is left out.
        let has_burn_in = Selection::default().burn_in_for(info) > 0.0;
        let rows = || {
            chains.iter().flat_map(|&chain| {
                let first = if has_burn_in { chain.rows() / 2 } else { 0 };
                (first..chain.rows()).map(move |row| (chain, row))
            })
        };
        let total: f64 = rows().map(|(chain, row)| chain.weight[row]).sum();
        let (mut taken, mut shares, mut places) = (Vec::new(), Vec::new(), BTreeMap::new());
        // An irrational start keeps sums of whole-number weights off the marks.
        let mut passed = std::f64::consts::FRAC_1_SQRT_2;
        for (chain, row) in rows() {
            passed += chain.weight[row] / total * count as f64;
            if passed >= 1.0 {
                let point = parameters.iter().map(|&index| chain.columns[index][row].to_bits());
                let place = *places.entry(point.collect::<Vec<_>>()).or_insert(taken.len());
                if place == taken.len() {
                    taken.push((chain, row));
                    shares.push(0.0);
                }
                shares[place] += passed.floor() / count as f64;
                passed = passed.fract();
            }
        }
        let gather = |value: &dyn Fn(&Chain, usize) -> f64| -> Vec<f64> {
            taken.iter().map(|&(chain, row)| value(chain, row)).collect()
        };
        let column = |index: usize| gather(&|chain, row| chain.columns[index][row]);
        parameters.retain(|&index| varies(&column(index)));
        let temperature = info.temperature.unwrap_or(1.0);
        let score = |chain: &Chain, row: usize| score_of(chain).map_or(0.0, |scores| scores[row]);
        let prior = |chain: &Chain, row: usize| {
            chain.ln_like.as_ref().map_or(0.0, |likes| score(chain, row) - likes[row])
        };
        (taken.len() >= LEAST_ROWS && !parameters.is_empty()).then(|| Self {
            columns: parameters.iter().map(|&index| column(index)).collect(),
            scores: gather(&|chain, row| score(chain, row) / temperature),
            priors: gather(&|chain, row| prior(chain, row) / temperature),
            weights: gather(&|chain, row| chain.weight[row]),
            parameters,
            shares,
        })
    }

    pub fn rows(&self) -> usize {
        self.shares.len()
    }

    pub fn score_variance(&self) -> f64 {
        Moments::of(&self.scores, &vec![1.0; self.rows()]).sd.powi(2)
    }

    /// Only these rows. Their shares keep their scale.
    pub fn select(&self, rows: impl Iterator<Item = usize> + Clone) -> Self {
        let pick = |values: &Vec<f64>| rows.clone().map(|row| values[row]).collect();
        Self {
            parameters: self.parameters.clone(),
            columns: self.columns.iter().map(pick).collect(),
            weights: pick(&self.weights),
            shares: pick(&self.shares),
            scores: pick(&self.scores),
            priors: pick(&self.priors),
        }
    }

    /// At most `count` rows, evenly spaced.
    pub fn thinned(&self, count: usize) -> Self {
        let count = count.min(self.rows());
        self.select((0..count).map(|k| k * self.rows() / count))
    }
}

/// ln L + ln π, failing that ln L.
pub fn score_of(chain: &Chain) -> Option<&ndarray::Array1<f64>> {
    chain.ln_post.as_ref().or(chain.ln_like.as_ref())
}

pub fn varies(values: &[f64]) -> bool {
    values.iter().any(|x| *x != values[0])
}

/// The upper median, or NaN of no values.
pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

/// The median distance from the median.
pub fn spread(values: &[f64]) -> f64 {
    let middle = median(values.iter().copied());
    median(values.iter().map(|x| (x - middle).abs()))
}

/// Polynomials in the whitened coordinates of some rows.
pub struct Surface {
    pub whitening: Whitening,
    pub whitened: Vec<Vec<f64>>,
    pub terms: Monomials,
    design: Design,
}

impl Surface {
    /// With as many terms as the rows can fix. `None` if they are too few, or have no density.
    pub fn over(columns: &[Vec<f64>]) -> Option<Self> {
        let most = MOST_TERMS.min(columns.first()?.len() / ROWS_PER_TERM);
        let separable = || (2 * columns.len() < most).then(|| Monomials::separable(columns.len()));
        Self::with(
            columns,
            Monomials::complete(columns.len(), SCORE_DEGREE, most).or_else(separable)?,
        )
    }

    /// With every term of a quadratic at least, if that needs no more than `most`.
    pub fn complete(columns: &[Vec<f64>], most: usize) -> Option<Self> {
        let terms = Monomials::complete(columns.len(), SCORE_DEGREE, most.min(MOST_TERMS));
        Self::with(columns, terms.or_else(|| Monomials::complete(columns.len(), 2, most))?)
    }

    fn with(columns: &[Vec<f64>], terms: Monomials) -> Option<Self> {
        let whitening = Whitening::of(columns)?;
        let whitened = whitening.apply(columns);
        let design = Design::new(columns[0].len(), terms.at(&whitened));
        Some(Self { whitening, whitened, terms, design })
    }

    pub fn fit(&self, values: &[f64]) -> Fit {
        self.design.fit(values)
    }
}
