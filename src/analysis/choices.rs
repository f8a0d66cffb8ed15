//! The data sets, parameters and reference model that the settings pick out.

use super::{Analysis, Dataset, Model, RunId, Variable};

impl Analysis {
    /// The data set on show.
    pub fn current(&self) -> Option<&Dataset> {
        let chosen =
            self.datasets().iter().find(|set| Some(&set.id) == self.settings().dataset.as_ref());
        chosen.or(self.datasets().first())
    }

    /// Puts on show a data set with runs that came after this one, if none is on show yet.
    pub fn show_runs_after(&mut self, run: RunId) {
        let is_new = |set: &Dataset| set.models.iter().any(|model| model.run.source() > run);
        if !self.current().is_some_and(is_new)
            && let Some(id) =
                self.datasets().iter().find(|set| is_new(set)).map(|set| set.id.clone())
        {
            self.edit(|settings| settings.dataset = Some(id));
        }
    }

    /// The data set on show, then those overlaid on it.
    pub fn shown(&self) -> Vec<&Dataset> {
        let Some(current) = self.current() else { return Vec::new() };
        let overlaid = &self.settings().figure.overlaid;
        let others = self.datasets().iter().filter(|set| set.id != current.id);
        [current].into_iter().chain(others.filter(|set| overlaid.contains(&set.id))).collect()
    }

    /// The model of every run, whether it is left out or not.
    pub(crate) fn all_models(&self) -> impl Iterator<Item = &Model> + Clone {
        let own = self.datasets().iter().filter(|dataset| !dataset.is_measured());
        let compared = own.flat_map(|dataset| &dataset.models);
        compared.chain(self.left_out().iter().map(|out| &out.model))
    }

    /// The data sets with rival models.
    pub fn compared(&self) -> Vec<&Dataset> {
        self.datasets().iter().filter(|dataset| dataset.models.len() > 1).collect()
    }

    /// The parameters to plot for a data set: the user's choice, else the default six.
    pub fn plotted<'a>(&self, dataset: &'a Dataset) -> Vec<&'a Variable> {
        let chosen = self.settings().parameters.iter().flatten();
        let chosen: Vec<_> = chosen.filter_map(|name| dataset.variable(name)).collect();
        if chosen.is_empty() { dataset.leading_variables() } else { chosen }
    }

    /// The parameters to list in tables and in the report.
    pub fn listed<'a>(&self, dataset: &'a Dataset) -> Vec<&'a Variable> {
        match &self.settings().parameters {
            Some(names) if self.settings().only_chosen => {
                names.iter().filter_map(|name| dataset.variable(name)).collect()
            }
            _ => dataset.variables.iter().collect(),
        }
    }

    /// The parameter of the headline and of one-parameter figures: the user's choice, else H0 if
    /// it is listed, else the first plotted.
    pub fn focus<'a>(&self, dataset: &'a Dataset) -> Option<&'a Variable> {
        let chosen = self.settings().figure.focus.as_ref().and_then(|name| dataset.variable(name));
        let hubble = || self.listed(dataset).into_iter().find(|variable| variable.name == "H0");
        chosen.or_else(hubble).or_else(|| self.plotted(dataset).first().copied())
    }

    /// The index of the model that others are measured against: the user's, else the simplest.
    pub fn reference(&self, dataset: &Dataset) -> usize {
        let models = &dataset.models;
        let name = self.settings().reference.as_deref();
        let chosen = name.and_then(|name| models.iter().position(|model| model.is_called(name)));
        chosen.or((0..models.len()).min_by_key(|&i| models[i].sampled.len())).unwrap_or(0)
    }
}
