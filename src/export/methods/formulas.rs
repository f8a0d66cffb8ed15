//! The sentences about derived parameters, curves, cuts and measurements.

use super::account::Account;
use super::words::{listed, name, rounded};
use crate::analysis::{Analysis, Definition};
use crate::tex::{latex_named, latex_text};

fn typed(formula: &str) -> String {
    format!(r"\texttt{{{}}}", latex_text(formula))
}

/// The derived parameters and the curves.
pub(super) fn definitions(analysis: &Analysis) -> impl Iterator<Item = String> {
    let equation = |own: &Definition| typed(&format!("{} = {}", own.name, own.formula));
    let is_derived =
        |own: &&Definition| analysis.datasets().iter().any(|set| set.variable(&own.name).is_some());
    let is_drawn = |own: &&Definition| {
        let mut drawn = analysis.entries().iter().flat_map(|entry| &entry.posed.curves);
        drawn.any(|(name, _)| *name == own.name)
    };
    let preferences = analysis.preferences();
    let sentences = [
        (
            "We derived ",
            listed(preferences.derived.iter().filter(is_derived).map(equation)),
            " from each sample, with the values that each model holds fixed.",
        ),
        (
            "We treated ",
            listed(preferences.curves.iter().filter(is_drawn).map(equation)),
            " as a derived parameter at each value of its argument, and draw its equal-tail intervals as bands.",
        ),
    ];
    let sentences = sentences.into_iter().filter(|(_, subject, _)| !subject.is_empty());
    sentences.map(|(start, subject, end)| format!("{start}{subject}{end}"))
}

impl Account<'_> {
    /// How a measured data set comes from the one without its measurements.
    pub(super) fn measurements(&self) -> Vec<String> {
        let measurements = self.analysis.measurements_in(self.dataset).iter().map(|own| {
            let quantity = match self.dataset.variable(&own.formula) {
                Some(_) => self.symbol(&own.formula),
                None => typed(&own.formula),
            };
            format!(r"{quantity} of ${} \pm {}$", rounded(own.mean), rounded(own.sd))
        });
        let left = self.dataset.models.iter().filter_map(|model| {
            let effective = self.analysis.overview(model.run)?.health.effective_samples;
            Some(format!("{:.0} for {}", effective.floor(), name(model)))
        });
        let left = Some(listed(left)).filter(|left| !left.is_empty());
        let first = format!(
            "To ``{}'' we added a Gaussian likelihood for {} by importance sampling, which \
             multiplies each evidence by the posterior mean of that likelihood, taken as 1 at its \
             peak.",
            latex_named(&self.analysis.unmeasured(self.dataset).name),
            listed(measurements)
        );
        [first]
            .into_iter()
            .chain(left.map(|left| format!("The effective sample size is then {left}.")))
            .collect()
    }
}
