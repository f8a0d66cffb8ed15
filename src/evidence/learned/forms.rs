//! Chooses between one mixture over all the parameters and a product of [`factors`].

use super::coordinates::Coordinates;
use super::density::{Density, Factor, picked};
use super::factors;
use super::folds::Fold;
use super::quality::Quality;
use super::reparametrisation::Reparametrisation;
use super::selection::{Search, is_good_enough, is_much_worse};

/// A product is tried if the terms' relative variance is above this, and φ is not good enough.
const LEAST_VARIANCE: f64 = 0.1;
/// It is not tried for more parameters than this, where testing their pairs would take too long.
const MOST_PARAMETERS: usize = 128;

/// A fitted φ, and how it does on the testing rows.
pub(super) struct Fitted {
    pub density: Density,
    pub quality: Quality,
    is_product: bool,
}

/// The best φ for a fold. What did best on the `first` fold is tried first, and is kept unless it
/// does much worse here. `None` if the rows do not span every direction.
pub(super) fn fit(fold: &Fold, first: Option<&Fitted>) -> Option<Fitted> {
    let found = match first {
        Some(first) if first.is_product => product(fold).or_else(|| joint(fold, None))?,
        _ => joint(fold, first.map(|first| (&first.density.factors[0], first.quality)))?,
    };
    let d = fold.fitting.columns.len();
    let is_done = match first {
        Some(first) => !is_much_worse(&found.quality, &first.quality),
        None => {
            found.quality.variance < LEAST_VARIANCE
                || is_good_enough(&found.quality, d, fold.effective_run)
        }
    };
    let other = match found.is_product {
        _ if is_done => None,
        true => joint(fold, None),
        false => product(fold),
    };
    Some(other.filter(|other| other.quality.beats(&found.quality)).unwrap_or(found))
}

fn joint(fold: &Fold, first: Option<(&Factor, Quality)>) -> Option<Fitted> {
    let columns: Vec<usize> = (0..fold.fitting.columns.len()).collect();
    let all = picked(&fold.fitting.columns, &columns);
    let coordinates = Coordinates::fit(&all, &fold.fitting.shares, fold.effective_rows, true)?;
    let search =
        Search::new(fold, &columns, &coordinates, [&fold.fitting.scores, &fold.testing.scores]);
    let best = first.map_or_else(
        || search.best(),
        |(factor, quality)| search.same_form_as(&factor.mixture, &quality),
    );
    let factors = vec![Factor { columns, coordinates, mixture: best.mixture }];
    let density = Density { reparametrisation: Reparametrisation::default(), factors };
    Some(Fitted { density, quality: best.quality, is_product: false })
}

/// The better of the products with shears and without.
fn product(fold: &Fold) -> Option<Fitted> {
    let d = fold.fitting.columns.len();
    let turning = (d <= MOST_PARAMETERS).then(|| Reparametrisation::turning(fold.fitting))?;
    let fitted = |reparametrisation: Reparametrisation| {
        let density = factors::fit(fold, reparametrisation)?;
        let quality = density.quality(fold.testing);
        quality.loss().is_finite().then_some(Fitted { density, quality, is_product: true })
    };
    let sheared = turning.with_shears(fold.fitting, fold.effective_rows).and_then(fitted);
    if sheared.as_ref().is_some_and(|found| is_good_enough(&found.quality, d, fold.effective_run)) {
        return sheared;
    }
    sheared
        .into_iter()
        .chain(fitted(turning))
        .min_by(|a, b| a.quality.loss().total_cmp(&b.quality.loss()))
}
