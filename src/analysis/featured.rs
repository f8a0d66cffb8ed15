//! The parameters that figures and sentences feature, where the user has chosen none.

use super::datasets::DEFAULT_PLOTTED;
use super::{Analysis, Dataset, PlotKind, Presence, Query, Variable};

/// From this many models, a triangle has no room for parameters that the data do not constrain.
const CROWDED: usize = 4;

impl Analysis {
    /// The parameters of the triangle and of the row of 1D plots. These are [`Self::plotted`], except
    /// that the default for many models passes over the prior-dominated ones.
    pub(crate) fn featured<'a>(&self, dataset: &'a Dataset) -> Vec<&'a Variable> {
        let mut chosen = self.settings().parameters.iter().flatten();
        if dataset.models.len() < CROWDED || chosen.any(|name| dataset.variable(name).is_some()) {
            return self.plotted(dataset);
        }
        let ranked = dataset.ranked_variables().into_iter();
        let kept = ranked.filter(|own| self.has_contours(own) && self.is_constrained(own));
        let kept: Vec<_> = kept.take(DEFAULT_PLOTTED).collect();
        if kept.len() < 2 { self.plotted(dataset) } else { kept }
    }

    /// Whether most of the models that vary a parameter constrain it. No model prior changes that.
    fn is_constrained(&self, variable: &Variable) -> bool {
        let varying =
            (0..variable.presence.len()).filter(|&at| variable.presence[at].column().is_some());
        let dominated = varying.clone().filter(|&at| self.is_prior_dominated(variable, at));
        2 * dominated.count() < varying.count()
    }

    /// A file of results only has contours for just the parameters that were on show.
    fn has_contours(&self, variable: &Variable) -> bool {
        variable.presence.iter().filter_map(Presence::column).all(|(run, id)| {
            let is_own = |query: &Query| matches!(*query, Query::Joint(x, y) if x == id || y == id);
            self.entry(run).is_some_and(|own| own.has_samples || own.answers.keys().any(is_own))
        })
    }

    /// The one or two parameters of the 2D plot: the user's, else two that one model frees and another
    /// fixes, such as w0 and wa, else the first featured.
    pub(crate) fn pair<'a>(&self, dataset: &'a Dataset) -> Vec<&'a Variable> {
        let chosen = self.preferences().pair.iter().take(2).map(|name| dataset.variable(name));
        if let Some(chosen) = chosen.collect::<Option<Vec<_>>>().filter(|own| !own.is_empty()) {
            return chosen;
        }
        let featured = self.featured(dataset);
        let mut candidates = match self.settings().parameters {
            Some(_) => featured.clone(),
            None => dataset.variables.iter().collect(),
        };
        candidates.retain(|own| own.presence.iter().any(|presence| presence.fixed().is_some()));
        let are_nested = |x: &Variable, y: &Variable| {
            let both = || x.presence.iter().zip(&y.presence);
            both().any(|(x, y)| x.is_sampled() && y.is_sampled())
                && both().any(|(x, y)| x.fixed().and(y.fixed()).is_some())
        };
        let nested = candidates.iter().enumerate().find_map(|(at, &x)| {
            Some(vec![x, *candidates[at + 1..].iter().find(|y| are_nested(x, y))?])
        });
        nested.unwrap_or_else(|| featured.into_iter().take(2).collect())
    }

    /// The parameter of the headline: the one in [focus](Self::focus), unless the user has not chosen
    /// that and it is prior-dominated while another is not.
    pub(crate) fn leading<'a>(
        &self,
        dataset: &'a Dataset,
        weights: &[f64],
    ) -> Option<&'a Variable> {
        let focus = self.focus(dataset)?;
        let is_measured = |own: &&Variable| !self.is_average_prior_dominated(own, weights);
        if self.settings().figure.focus.as_ref() == Some(&focus.name) || is_measured(&focus) {
            return Some(focus);
        }
        let mut others = self.plotted(dataset).into_iter().chain(self.listed(dataset));
        others
            .find(|own| own.presence.iter().any(Presence::is_sampled) && is_measured(own))
            .or(Some(focus))
    }

    /// The parameters of the sentence for the abstract: the user's, else those of the 2D plot if it is
    /// on show, else those that the tables keep to, else the leading one.
    pub(crate) fn quoted<'a>(&self, dataset: &'a Dataset) -> Vec<&'a Variable> {
        let chosen = self.preferences().quoted.iter().filter_map(|name| dataset.variable(name));
        let (chosen, settings) = (Vec::from_iter(chosen), self.settings());
        if !chosen.is_empty() {
            chosen
        } else if self.preferences().plot == PlotKind::Pair {
            self.pair(dataset)
        } else if settings.only_chosen && settings.parameters.is_some() {
            self.listed(dataset)
        } else {
            let comparison = self.compare(dataset);
            let weights = comparison.weights().unwrap_or(comparison.priors);
            Vec::from_iter(self.leading(dataset, &weights))
        }
    }

    /// Asks for what these choices and their figures need of one model, for a file of results only.
    pub(super) fn want_featured(&self, dataset: &Dataset, model: usize) {
        for variable in &dataset.variables {
            self.is_prior_dominated(variable, model);
        }
        // Overlaid data sets are drawn in the parameters of the one on show.
        let sources = [Some(dataset), self.current()].into_iter().flatten();
        for chosen in sources.flat_map(|source| [self.featured(source), self.pair(source)]) {
            let own: Vec<_> = chosen.iter().filter_map(|own| dataset.variable(&own.name)).collect();
            for (at, x) in own.iter().enumerate() {
                own[at + 1..].iter().for_each(|y| drop(self.joint(x, y, model)));
            }
        }
    }
}
