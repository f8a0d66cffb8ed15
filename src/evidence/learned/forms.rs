//! Chooses between one mixture over all the parameters, a [`Hierarchy`] and a product of [`factors`].

use super::coordinates::{Coordinates, Walls};
use super::density::{Density, Factor, picked};
use super::factors;
use super::folds::Fold;
use super::hierarchy::Hierarchy;
use super::hubs;
use super::mixture::Mixture;
use super::quality::Quality;
use super::reparametrisation::Reparametrisation;
use super::selection::{Candidate, Search, is_good_enough, is_much_worse};
use super::verdict::LARGEST_MISFIT;

/// A product is tried if the terms' relative variance is above this, and φ is not good enough.
/// Beyond so many parameters the limit grows as their square, as the time of a product does.
const LEAST_VARIANCE: f64 = 0.1;
const FEW_PARAMETERS: f64 = 12.0;
/// It is not tried for more parameters than this, where testing their pairs would take too long.
const MOST_PARAMETERS: usize = 128;
/// A hierarchy ends the search if its variance is below this.
const GOOD_HIERARCHY: f64 = 0.5;

#[derive(Clone, Copy)]
enum Form {
    Joint(Walls),
    Hierarchy,
    Product,
}

/// A fitted φ, and how it does on the testing rows.
pub(super) struct Fitted {
    pub density: Density,
    pub quality: Quality,
    form: Form,
}

impl Fitted {
    fn tested(density: Density, form: Form, fold: &Fold) -> Option<Self> {
        let quality = density.quality(fold.testing);
        quality.loss().is_finite().then_some(Self { density, quality, form })
    }

    fn or_better(self, other: Option<Self>) -> Self {
        other.filter(|other| other.quality.beats(&self.quality)).unwrap_or(self)
    }

    fn is_good_enough(&self, fold: &Fold) -> bool {
        is_good_enough(&self.quality, fold.fitting.columns.len(), fold.effective_run)
    }
}

/// The best φ for a fold. `None` if the rows do not span every direction.
pub(super) fn fit(fold: &Fold) -> Option<Fitted> {
    let (joint, normal) = Joint::best_normal(fold)?;
    if joint.search.good_enough(&normal) {
        return Some(joint.fitted(normal));
    }
    let hierarchy = hubs::of(fold)
        .and_then(|hubs| hierarchy(fold, hubs))
        .filter(|found| found.quality.beats(&normal.quality));
    if hierarchy.as_ref().is_some_and(|found| found.quality.variance < GOOD_HIERARCHY) {
        return hierarchy;
    }
    let best = joint.search.best(normal);
    let found = joint.fitted(best).or_better(hierarchy);
    let growth = (fold.fitting.columns.len() as f64 / FEW_PARAMETERS).max(1.0).powi(2);
    // A product's shears are a rougher fit of what a hierarchy has found.
    let is_done = matches!(found.form, Form::Hierarchy)
        || found.quality.variance < LEAST_VARIANCE * growth
        || found.is_good_enough(fold);
    Some(if is_done { found } else { found.or_better(best_product(fold)) })
}

/// A φ of the form that did best on the `first` fold. If it does much worse here, the search is repeated.
pub(super) fn fit_like(fold: &Fold, first: &Fitted) -> Option<Fitted> {
    let found = match first.form {
        Form::Joint(walls) => Joint::new(fold, walls).and_then(|joint| {
            let found = joint.search.same_form_as(&first.density.factors[0].mixture)?;
            Some(joint.fitted(found))
        }),
        Form::Hierarchy => hierarchy(fold, first.density.factors[0].columns.clone()),
        Form::Product => product(fold, first.density.reparametrisation.has_shears()),
    };
    let is_hopeless = first.quality.variance > LARGEST_MISFIT;
    match found {
        Some(found) if !is_hopeless && is_much_worse(&found.quality, &first.quality) => {
            Some(found.or_better(fit(fold)))
        }
        Some(found) => Some(found),
        None => fit(fold),
    }
}

/// The search for one mixture over all the parameters.
struct Joint {
    walls: Walls,
    coordinates: Coordinates,
    search: Search,
}

impl Joint {
    fn new(fold: &Fold, walls: Walls) -> Option<Self> {
        Some(Self::in_coordinates(fold, walls, Self::coordinates(fold, walls)?))
    }

    fn coordinates(fold: &Fold, walls: Walls) -> Option<Coordinates> {
        let all: Vec<usize> = (0..fold.fitting.columns.len()).collect();
        let columns = picked(&fold.fitting.columns, &all);
        Coordinates::fit(&columns, &fold.fitting.shares, fold.effective_rows, walls)
    }

    fn in_coordinates(fold: &Fold, walls: Walls, coordinates: Coordinates) -> Self {
        let all: Vec<usize> = (0..fold.fitting.columns.len()).collect();
        let search =
            Search::new(fold, &all, &coordinates, [&fold.fitting.scores, &fold.testing.scores]);
        Self { walls, coordinates, search }
    }

    /// A trained normal, with all the walls or only the clear ones. In a short run the end of many a
    /// normal parameter looks like a wall, and sending that to infinity bends its correlations.
    fn best_normal(fold: &Fold) -> Option<(Self, Candidate)> {
        let trained = |joint: Self| {
            let normal = joint.search.trained(Mixture::normal(fold.fitting.columns.len()));
            (joint, normal)
        };
        let all = trained(Self::new(fold, Walls::All)?);
        let walls = all.0.coordinates.walls();
        let clear = (walls > 0 && !all.0.search.good_enough(&all.1))
            .then(|| Self::coordinates(fold, Walls::Clear).filter(|own| own.walls() < walls))
            .flatten()
            .map(|coordinates| trained(Self::in_coordinates(fold, Walls::Clear, coordinates)));
        Some(clear.filter(|clear| clear.1.quality.beats(&all.1.quality)).unwrap_or(all))
    }

    fn fitted(self, Candidate { mixture, quality }: Candidate) -> Fitted {
        let columns = (0..mixture.dimension()).collect();
        let factors = vec![Factor { columns, coordinates: self.coordinates, mixture }];
        let density = Density { reparametrisation: Reparametrisation::default(), factors };
        Fitted { density, quality, form: Form::Joint(self.walls) }
    }
}

fn hierarchy(fold: &Fold, hubs: Vec<usize>) -> Option<Fitted> {
    let hierarchy = Hierarchy::fit(fold.fitting, hubs, fold.effective_rows)?;
    Fitted::tested(factors::of_hierarchy(fold, hierarchy)?, Form::Hierarchy, fold)
}

/// The better of the products with shears and without.
fn best_product(fold: &Fold) -> Option<Fitted> {
    let sheared = product(fold, true);
    if sheared.as_ref().is_some_and(|found| found.is_good_enough(fold)) {
        return sheared;
    }
    let both = sheared.into_iter().chain(product(fold, false));
    both.min_by(|a, b| a.quality.loss().total_cmp(&b.quality.loss()))
}

fn product(fold: &Fold, has_shears: bool) -> Option<Fitted> {
    let d = fold.fitting.columns.len();
    let turning = (d <= MOST_PARAMETERS).then(|| Reparametrisation::turning(fold.fitting))?;
    let reparametrisation = match has_shears {
        true => turning.with_shears(fold.fitting, fold.effective_rows)?,
        false => turning.with_compressions(fold.fitting),
    };
    Fitted::tested(factors::fit(fold, reparametrisation)?, Form::Product, fold)
}
