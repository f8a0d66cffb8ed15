//! The summaries that a saved file holds.

use super::Contents;
use crate::analysis::statistics::covariance::Covariance;
use crate::analysis::{Analysis, ColumnId, Estimator, LeftOut, Query};
use crate::evidence;

impl Analysis {
    /// Asks for every summary that a saved file should hold. Call it through [`Self::complete`].
    pub fn want_for_saving(&self, contents: Contents) {
        self.full_report();
        // A run that is left out can be taken back in.
        for LeftOut { model, .. } in self.left_out() {
            let columns = model.aliases.iter().enumerate();
            let columns = columns.map(|(index, alias)| ColumnId { index, scale: alias.scale });
            let marginals =
                columns.filter(|_| contents == Contents::ResultsOnly).map(Query::Marginal);
            for query in [Query::Overview, Query::Learned].into_iter().chain(marginals) {
                self.answer(model.run, query);
            }
            self.shifted(model.run, Estimator::Learned, None, None);
        }
        for dataset in self.datasets().iter().filter(|_| contents == Contents::ResultsOnly) {
            let plotted = self.plotted(dataset);
            Covariance::of_average(self, dataset, &dataset.sampled_variables());
            Covariance::of_average(self, dataset, &plotted);
            for (model, run) in dataset.models.iter().map(|model| model.run).enumerate() {
                self.harmonic_terms(run);
                self.burn_in_scan(run);
                for fraction in evidence::BURN_IN_FRACTIONS {
                    self.shifted(run, Estimator::Learned, None, Some(fraction));
                }
                self.entry(run).and_then(|entry| self.sampled_covariance(entry));
                self.trace(run, None);
                self.want_featured(dataset, model);
                for variable in &dataset.variables {
                    self.marginal(variable, model);
                }
                for (at, x) in plotted.iter().enumerate() {
                    for y in &plotted[at + 1..] {
                        self.joint(x, y, model);
                    }
                }
                for (_, column) in plotted
                    .iter()
                    .chain(&self.focus(dataset))
                    .filter_map(|v| v.presence[model].column())
                {
                    self.trace(run, Some(column.index));
                }
            }
        }
    }
}
