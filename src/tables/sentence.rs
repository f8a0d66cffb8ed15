//! A sentence for an abstract: values with their credible level, and the models that they hold for.

use super::Cell;
use super::wording::{self, NO_PARAMETER, NOTHING_LOADED, PENDING, UNRELIABLE};
use crate::analysis::{Analysis, Comparison, Dataset, Variable};
use crate::averaging::{Constraint, Limit};
use crate::prose::{inflected, level, listed, percent};

/// More models than this are counted, not named.
const MOST_NAMED: usize = 4;

/// One parameter's value.
struct Quote {
    /// The models that it is averaged over, or the one that it holds in.
    models: Vec<usize>,
    formula: Cell,
    /// What its limits are, as in "68% credible interval".
    kind: String,
}

struct Writer<'a> {
    analysis: &'a Analysis,
    dataset: &'a Dataset,
    comparison: Comparison,
}

/// The sentence about the [quoted](Analysis::quoted) parameters of the data set on show.
pub(crate) fn sentence(analysis: &Analysis) -> Vec<Cell> {
    let Some(dataset) = analysis.current() else { return vec![Cell::text(NOTHING_LOADED)] };
    let write =
        |_: &Analysis| Writer { analysis, dataset, comparison: analysis.compare(dataset) }.cells();
    analysis.complete(write).unwrap_or_else(|| vec![Cell::text(PENDING)])
}

impl Writer<'_> {
    fn cells(&self) -> Vec<Cell> {
        let (mut quotes, mut dominated) = (Vec::<Quote>::new(), Vec::new());
        for variable in self.analysis.quoted(self.dataset) {
            let Some(weights) = self.weights(variable) else { continue };
            let constraint = self.analysis.averaged_constraint(variable, &weights);
            let Some(constraint) = constraint.filter(|own| own.sd > 0.0) else { continue };
            match self.quote(variable, &weights, &constraint) {
                Some(quote) => {
                    let last_alike = quotes.iter().rposition(|own| own.models == quote.models);
                    quotes.insert(last_alike.map_or(quotes.len(), |at| at + 1), quote);
                }
                None => dominated.push(vec![Cell::Math(variable.latex.clone())]),
            }
        }
        let mut sentences = Vec::new();
        if !quotes.is_empty() {
            sentences.push(self.findings(&quotes));
        }
        if !dominated.is_empty() {
            let count = dominated.len();
            let start = Cell::Text(format!("The {} on ", inflected(count, "constraint")));
            let end = format!(" {} prior-dominated.", if count == 1 { "is" } else { "are" });
            sentences.push([vec![start], joined(dominated), vec![Cell::Text(end)]].concat());
        }
        if sentences.iter().flatten().any(|cell| cell.plain().contains('†')) {
            sentences.push(vec![Cell::text(UNRELIABLE)]);
        }
        if sentences.is_empty() {
            vec![Cell::text(NO_PARAMETER)]
        } else {
            sentences.join(&Cell::text(" "))
        }
    }

    /// The probabilities of the models in which a parameter varies. A model that fixes it does not
    /// measure it. With no such probabilities, all goes to the reference model, else to the first.
    fn weights(&self, variable: &Variable) -> Option<Vec<f64>> {
        let models = 0..self.dataset.models.len();
        let varies = |&model: &usize| variable.presence[model].column().is_some();
        let probability = |model| self.comparison.probability(model).filter(|_| varies(&model));
        let mut weights: Vec<f64> =
            models.clone().map(|model| probability(model).map_or(0.0, |own| own.value)).collect();
        if weights.iter().all(|&weight| weight == 0.0) {
            let mut choices = [self.analysis.reference(self.dataset)].into_iter().chain(models);
            weights[choices.find(varies)?] = 1.0;
        }
        Some(weights)
    }

    /// `None` if the data do not measure it.
    fn quote(
        &self,
        variable: &Variable,
        weights: &[f64],
        constraint: &Constraint,
    ) -> Option<Quote> {
        let Self { analysis, dataset, comparison } = self;
        let (index, limit) = quoted_limit(constraint)?;
        if analysis.is_average_prior_dominated(variable, weights) {
            return None;
        }
        // A model whose probability has underflowed is still one of those averaged over.
        let is_weighed = |&model: &usize| {
            weights[model] > 0.0
                || (comparison.priors[model] > 0.0
                    && comparison.probability(model).is_some()
                    && variable.presence[model].column().is_some())
        };
        let models: Vec<usize> = (0..weights.len()).filter(is_weighed).collect();
        let dagger = match models[..] {
            [only] => wording::limits_dagger(analysis, &dataset.models[only]),
            _ => wording::average_dagger(analysis, dataset, comparison),
        };
        let kind = format!(
            "{} {}credible {}",
            level(limit.level),
            if analysis.settings().limits.equal_tail { "equal-tail " } else { "" },
            if is_one_sided(limit) { "limit" } else { "interval" }
        );
        let modes = if constraint.separate_modes { ", across separate modes" } else { "" };
        let formula = Cell::Math(constraint.inline_latex(&variable.latex, index));
        Some(Quote { models, formula: formula.marked(!dagger.is_empty()), kind: kind + modes })
    }

    fn findings(&self, quotes: &[Quote]) -> Vec<Cell> {
        let clause = |same_models: &[Quote]| {
            let values = same_models.chunk_by(|a, b| a.kind == b.kind).map(|alike| {
                let is_plural = alike.len() > 1 && !alike[0].kind.ends_with('s');
                let kind = format!(" ({}{})", alike[0].kind, if is_plural { "s" } else { "" });
                let formulas = alike.iter().map(|own| vec![own.formula.clone()]).collect();
                [joined(formulas), vec![Cell::Text(kind)]].concat()
            });
            let scope = self.scope(&same_models[0].models, same_models.len());
            [joined(values.collect()), vec![Cell::Text(scope)]].concat()
        };
        let clauses: Vec<_> = quotes.chunk_by(|a, b| a.models == b.models).map(clause).collect();
        let start = match self.dataset.name.starts_with("Your data") {
            true => "We find ".to_owned(),
            false => format!("From {} we find ", self.dataset.name),
        };
        [vec![Cell::Text(start)], clauses.join(&Cell::text("; ")), vec![Cell::text(".")]].concat()
    }

    /// Which models `count` values hold for, to follow them.
    fn scope(&self, models: &[usize], count: usize) -> String {
        let all = &self.dataset.models;
        let names = match models.len() {
            ..=MOST_NAMED => listed(&Vec::from_iter(models.iter().map(|&at| &all[at].label))),
            many => format!("{many} models"),
        };
        let shares = models.iter().map(|&at| Some(self.comparison.probability(at)?.value));
        let Some(shares) = shares.collect::<Option<Vec<f64>>>().filter(|_| all.len() > 1) else {
            return format!(" in {names}");
        };
        let share = |value: f64| percent(value) + wording::dagger(&self.comparison);
        let prior = format!(
            "under the {} model prior",
            wording::prior_name(&self.analysis.settings().prior)
        );
        let weighed = (0..all.len()).filter(|&at| self.comparison.priors[at] > 0.0);
        let weighed = weighed.filter(|&at| self.comparison.probability(at).is_some()).count();
        let total = share(shares.iter().sum());
        match models.len() {
            1 => format!(" in {names} alone, which has a probability of {total} {prior}"),
            some if some < weighed => format!(
                ", averaged over only {some} of the {weighed} models, those in which {} ({}{total} of the probability {prior})",
                if count == 1 { "it varies" } else { "they vary" },
                if some <= MOST_NAMED { format!("{names}, with ") } else { String::new() },
            ),
            ..=MOST_NAMED => {
                let shares = listed(&Vec::from_iter(shares.into_iter().map(share)));
                format!(", averaged over {names}, whose probabilities are {shares} {prior}")
            }
            _ => format!(", averaged over {names} {prior}"),
        }
    }
}

fn is_one_sided(limit: &Limit) -> bool {
    limit.lower.is_some() != limit.upper.is_some()
}

/// The limit at the first level, if there is one. A one-sided limit is by custom quoted at the widest.
fn quoted_limit(constraint: &Constraint) -> Option<(usize, &Limit)> {
    let first = constraint.limits.first().filter(|own| own.lower.or(own.upper).is_some())?;
    let others = constraint.limits.iter().enumerate();
    let others = others.filter(|(_, own)| is_one_sided(first) && is_one_sided(own));
    Some(others.fold((0, first), |best, own| if own.1.level > best.1.level { own } else { best }))
}

/// Items in a sentence: "a, b and c".
fn joined(mut items: Vec<Vec<Cell>>) -> Vec<Cell> {
    let last = items.pop().unwrap_or_default();
    let joint = (!items.is_empty()).then(|| Cell::text(" and "));
    [items.join(&Cell::text(", ")), Vec::from_iter(joint), last].concat()
}
