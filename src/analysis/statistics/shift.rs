//! The shift of one or two parameters between independent data sets, or from a reference band, with
//! no assumption that the posteriors are Gaussian. It needs no joint run.

use super::agreement::{AVERAGE, namesake};
use super::finding::{Absence, Finding, Uncertain, insert, withheld};
use super::shapes::Shape;
use super::tension::{contains, share_data};
use super::{Scope, Statistic};
use crate::analysis::{Analysis, Band, Dataset, Variable};
use crate::averaging::Mixture;
use crate::averaging::cloud::Cloud;
use crate::averaging::difference::{Shift, gaussian_shift, shift};
use crate::numeric::Moments;
use serde_json::{Value, json};

/// Of more pairs of data sets than this, those with the one on show come first and the rest are cut.
pub(crate) const MOST_PAIRS: usize = 12;

pub(super) const STATISTIC: Statistic = Statistic {
    field: "parameter_shifts",
    scope: Scope::Analysis(|analysis| Shifts::of(analysis).rows.iter().map(Row::report).collect()),
    measures: &[],
};

pub(crate) struct Shifts<'a> {
    pub rows: Vec<Row<'a>>,
    /// Whether some data sets or bands are not compared, because they share data.
    pub skips_dependent: bool,
    /// Whether there are more than [`MOST_PAIRS`].
    pub is_cut: bool,
}

/// The shift in one model, or in the average.
pub(crate) struct Row<'a> {
    pub variables: Vec<&'a Variable>,
    pub between: [&'a str; 2],
    /// The model's label; `None` for the average.
    pub model: Option<&'a str>,
    /// What the means and covariances alone give.
    pub gaussian: Option<f64>,
    pub shift: Finding<Shift>,
    pub reliable: bool,
}

/// The posterior on one side of a shift.
struct Side {
    clouds: Vec<(f64, Cloud)>,
    /// Of the first parameter.
    moments: Moments,
    reliable: bool,
}

impl Side {
    fn of_band(band: &Band) -> Self {
        let moments = band.moments();
        Self { clouds: vec![(1.0, Cloud::gaussian(moments))], moments, reliable: true }
    }

    /// One model's, or else the average over the models that have the parameters.
    fn of(
        analysis: &Analysis,
        dataset: &Dataset,
        variables: &[&Variable],
        model: Option<usize>,
    ) -> Finding<Self> {
        let (weights, reliable) = match model.or((dataset.models.len() == 1).then_some(0)) {
            Some(model) => (
                Vec::from_iter((0..dataset.models.len()).map(|at| f64::from(at == model))),
                analysis.limit_concerns(dataset.models[model].run).is_empty(),
            ),
            None => {
                let comparison = analysis.compare(dataset);
                comparison
                    .evidence
                    .iter()
                    .all(Option::is_some)
                    .then_some(())
                    .ok_or(Absence::Pending)?;
                let Some(weights) = comparison.weights() else {
                    return withheld(format!("{} has no model probabilities.", dataset.name));
                };
                (weights, analysis.average_is_reliable(dataset, &comparison))
            }
        };
        let counts = |at: &usize| weights[*at] > 0.0 && has_all(variables, *at);
        let models = Vec::from_iter((0..weights.len()).filter(counts));
        let total: f64 = models.iter().map(|&at| weights[at]).sum();
        // Collected first, so that every missing summary is wanted at once.
        let clouds = models
            .iter()
            .map(|&at| Ok((weights[at] / total, cloud(analysis, dataset, variables, at)?)));
        let clouds = Vec::from_iter(clouds).into_iter().collect::<Finding<_>>()?;
        let parts = models
            .iter()
            .filter_map(|&at| Some((weights[at], &**analysis.marginal(variables[0], at)?)));
        match Mixture::new(&Vec::from_iter(parts)) {
            Some(mixture) => Ok(Self { clouds, moments: mixture.moments(), reliable }),
            None => {
                withheld(format!("No probable model of {} has these parameters.", dataset.name))
            }
        }
    }
}

fn has_all(variables: &[&Variable], model: usize) -> bool {
    variables.iter().all(|variable| variable.presence[model].is_present())
}

fn cloud(
    analysis: &Analysis,
    dataset: &Dataset,
    variables: &[&Variable],
    model: usize,
) -> Finding<Cloud> {
    let run = dataset.models[model].run;
    let found = analysis.complete(|_| {
        let marginals = Vec::from_iter(variables.iter().map(|own| analysis.marginal(own, model)));
        let joint = variables.get(1).and_then(|y| analysis.joint(variables[0], y, model));
        let samples = analysis.overview(run)?.health.effective_samples;
        Some((marginals.into_iter().collect::<Option<Vec<_>>>()?, joint, samples))
    });
    let lacking = || withheld("There is no density of these parameters here.");
    let Some((marginals, joint, samples)) = found.ok_or(Absence::Pending)? else {
        return lacking();
    };
    if marginals.iter().any(|own| Shape::of(own).is_some()) {
        return withheld(
            "No shift is computed for a periodic, discrete, heavy-tailed or logarithmic parameter.",
        );
    }
    let held = |at: usize| marginals.get(at).map_or(Some(0.0), |own| own.as_point());
    match (joint, held(0), held(1)) {
        (_, _, Some(y)) => Ok(Cloud::line(marginals[0], 0, y, samples)),
        (_, Some(x), None) => Ok(Cloud::line(marginals[1], 1, x, samples)),
        (Some(joint), ..) => Ok(Cloud::plane(&joint, samples)),
        (None, ..) => lacking(),
    }
}

/// The one or two names that the user has chosen, else that of the parameter in focus.
pub(crate) fn chosen(analysis: &Analysis) -> Vec<&str> {
    let exists = |name: &&str| analysis.datasets().iter().any(|own| own.variable(name).is_some());
    let names = analysis.preferences().shift.iter().map(String::as_str);
    let mut names = Vec::from_iter(names.filter(exists).take(2));
    names.dedup();
    let focus = analysis.current().and_then(|dataset| analysis.focus(dataset));
    if names.is_empty() { Vec::from_iter(focus.map(|own| own.name.as_str())) } else { names }
}

impl<'a> Shifts<'a> {
    pub fn of(analysis: &'a Analysis) -> Self {
        let names = chosen(analysis);
        let mut shifts = Self { rows: Vec::new(), skips_dependent: false, is_cut: false };
        let datasets = Vec::from_iter(analysis.datasets());
        let with_variables = |dataset: &&'a Dataset| {
            let variables = names.iter().map(|name| dataset.variable(name));
            Some((*dataset, variables.collect::<Option<Vec<_>>>().filter(|own| !own.is_empty())?))
        };
        let having = Vec::from_iter(datasets.iter().filter_map(with_variables));
        let pairs = having
            .iter()
            .enumerate()
            .flat_map(|(at, a)| having[at + 1..].iter().map(move |b| (a, b)));
        let (dependent, mut pairs): (Vec<_>, Vec<_>) =
            pairs.partition(|(a, b)| share_data(analysis, a.0, b.0));
        (shifts.skips_dependent, shifts.is_cut) = (!dependent.is_empty(), pairs.len() > MOST_PAIRS);
        if let Some(shown) = analysis.current().filter(|_| shifts.is_cut) {
            let (own, others): (Vec<_>, Vec<_>) =
                pairs.into_iter().partition(|(a, b)| [&a.0.id, &b.0.id].contains(&&shown.id));
            pairs = [own, others].concat();
        }
        for ((a, own), (b, theirs)) in pairs.into_iter().take(MOST_PAIRS) {
            let matched = (0..a.models.len()).filter_map(|at| Some((at, namesake(a, at, b)?)));
            let matched = matched.filter(|&(at, other)| has_all(own, at) && has_all(theirs, other));
            let average = (a.models.len() > 1 || b.models.len() > 1).then_some(None);
            for models in matched.map(Some).chain(average) {
                let sides = [
                    Side::of(analysis, a, own, models.map(|both| both.0)),
                    Side::of(analysis, b, theirs, models.map(|both| both.1)),
                ];
                let model = models.map(|both| a.models[both.0].label.as_str());
                shifts.rows.push(Row::new(own.clone(), [&a.name, &b.name], model, sides));
            }
        }
        for band in &analysis.settings().figure.bands {
            datasets.iter().for_each(|dataset| shifts.add_band(analysis, dataset, band));
        }
        shifts
    }

    fn add_band(&mut self, analysis: &'a Analysis, dataset: &'a Dataset, band: &'a Band) {
        let Some(variable) = dataset.variable(&band.parameter) else { return };
        if contains(analysis, dataset, band) {
            self.skips_dependent = true;
            return;
        }
        let name = if band.label.is_empty() { "the reference value" } else { &band.label };
        let models = (0..dataset.models.len()).filter(|&at| has_all(&[variable], at));
        for model in models.map(Some).chain((dataset.models.len() > 1).then_some(None)) {
            let sides = [Side::of(analysis, dataset, &[variable], model), Ok(Side::of_band(band))];
            let label = model.map(|at| dataset.models[at].label.as_str());
            self.rows.push(Row::new(vec![variable], [&dataset.name, name], label, sides));
        }
    }
}

impl<'a> Row<'a> {
    fn new(
        variables: Vec<&'a Variable>,
        between: [&'a str; 2],
        model: Option<&'a str>,
        sides: [Finding<Side>; 2],
    ) -> Self {
        let (mut gaussian, reliable) = (None, sides.iter().flatten().all(|side| side.reliable));
        let [a, b] = sides;
        let found = a.and_then(|a| Ok([a, b?])).and_then(|sides| {
            let [a, b] = sides
                .each_ref()
                .map(|side| Vec::from_iter(side.clouds.iter().map(|(p, own)| (*p, own))));
            gaussian = match variables.len() {
                1 => Some(sides[0].moments.tension(sides[1].moments)).filter(|own| own.is_finite()),
                _ => gaussian_shift(&a, &b),
            };
            shift(&a, &b, variables.len()).map_or_else(
                || {
                    withheld(
                        "A parameter is fixed on both sides, so its difference has no density.",
                    )
                },
                Ok,
            )
        });
        Self { variables, between, model, gaussian, shift: found, reliable }
    }

    fn report(&self) -> Value {
        let mut object = json!({
            "parameters": Vec::from_iter(self.variables.iter().map(|own| &own.name)),
            "between": self.between,
            "model": self.model.unwrap_or(AVERAGE),
            "gaussian_sigma": self.gaussian,
            "is_lower_limit": self.shift.as_ref().ok().map(|own| own.error.is_none()),
            "reliable": self.shift.is_ok().then_some(self.reliable),
        });
        let sigma = self.shift.clone().map(|own| Uncertain { value: own.sigma, error: own.error });
        insert(&mut object, "sigma", &sigma);
        object
    }
}
