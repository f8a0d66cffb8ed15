//! What the user is told about their formulas.

use crate::analysis::measure::Measurer;
use crate::analysis::statistics::{Scope, Statistic, value};
use crate::analysis::{Analysis, Entry, Measure};
use crate::chain::{Diagnostic, Samples};
use crate::formula::{Fault, Program};
use crate::prose::{decimal, finite, listed, percent, significant};
use serde::{Deserialize, Serialize};
use serde_json::json;

/// Rounding may put this share of the weight beyond a bound.
const STRAY_SHARE: f64 = 1e-3;

pub(in crate::analysis) const STATISTIC: Statistic = Statistic {
    field: "formulas",
    scope: Scope::Dataset(|analysis, dataset| {
        let preferences = analysis.preferences();
        let derived =
            preferences.derived.iter().filter(|own| dataset.variable(&own.name).is_some());
        json!({
            "derived": value(Vec::from_iter(derived)),
            "cuts": preferences.cuts,
            "measurements": value(analysis.measurements_in(dataset)),
        })
    }),
    measures: &[Measurer::of::<Strays>()],
};

/// The shares of the weight on which a column has no value, and on which it is out of bounds.
#[derive(Serialize, Deserialize)]
struct Strays(usize);

impl Measure for Strays {
    const NAME: &'static str = "strays";
    type Output = [f64; 2];

    fn take(&self, samples: &Samples) -> Option<[f64; 2]> {
        let [lower, upper] = samples.parameters.get(self.0)?.bounds.ends();
        let mut strays = [0.0; 2];
        for (x, weight) in samples.column(self.0).into_iter().zip(&samples.weight) {
            if !x.is_finite() || x < lower || x > upper {
                strays[usize::from(x.is_finite())] += weight;
            }
        }
        let total: f64 = samples.weight.iter().sum();
        Some(strays.map(|weight| weight / total))
    }
}

impl Analysis {
    /// A warning for each formula that a link, a saved file or a change of runs has left unusable.
    pub(crate) fn unused_formulas(&self) -> impl Iterator<Item = Diagnostic> {
        let warning =
            |fault: &Fault| Diagnostic::warning("bad-formula", format!("Not applied: {fault}"));
        self.faults.iter().map(warning)
    }

    /// What the formulas have done to one run.
    pub(in crate::analysis) fn formula_diagnostics(&self, entry: &Entry) -> Vec<Diagnostic> {
        let mut found = entry.posed.notes.clone();
        // They are the same under measurements, and are not computed again as those are dragged.
        let source = self.entry(entry.id.source()).unwrap_or(entry);
        for (at, (name, ..)) in source.posed.recipe.derived.iter().enumerate() {
            let strays = self.measure(source.id, &Strays(source.info.parameters.len() + at));
            let [undefined, outside] = strays.unwrap_or_default();
            if undefined > 0.0 && undefined < 1.0 {
                let message = format!(
                    "{name} has no value on {} of the weight, so its limits are those of the other \
                     rows. Check its formula.",
                    percent(undefined)
                );
                found.push(Diagnostic::warning("formula-undefined", message));
            }
            if outside > STRAY_SHARE {
                let message = format!(
                    "{name} is beyond its bounds on {} of the weight. Bounds drop no rows: correct \
                     them, or cut the prior (--cut).",
                    percent(outside)
                );
                found.push(Diagnostic::warning("beyond-bounds", message));
            }
        }
        found.extend(
            self.renormalisation(source).map(|text| Diagnostic::note("renormalised", text)),
        );
        found
    }

    /// Says what a run's prior is cut to and renormalised for, if anything. An external prior alone
    /// needs no remark.
    pub(crate) fn cut_remark(&self, entry: &Entry) -> Option<String> {
        let is_cut =
            |own: &(String, Program)| own.1.is_condition() && entry.posed.settled.contains(&own.0);
        let remark = entry.cut_remark();
        remark.filter(|_| !entry.posed.cuts.is_empty() || entry.facts.factors.iter().any(is_cut))
    }

    /// Says what a run's prior is renormalised for, and what that does to its ln Z.
    pub(crate) fn renormalisation(&self, entry: &Entry) -> Option<String> {
        let entry = self.entry(entry.id.source())?;
        let (remark, shift) = (entry.cut_remark()?, self.shift(entry, None)?.ok()?);
        let kept = match shift.ln_ratio {
            0.0 => String::new(),
            ln_share => format!(" {} of the posterior is kept, and", percent(libm::exp(ln_share))),
        };
        Some(format!(
            "{remark} It is divided by {}, {};{kept} ln Z changes by {}.",
            four_figures(shift.prior_mass?),
            if entry.posed.given_mass.is_some() { "as given" } else { "found by seeded draws" },
            decimal(shift.total(), 3)
        ))
    }
}

impl Entry {
    /// Says what its prior is cut to and renormalised for, if anything.
    fn cut_remark(&self) -> Option<String> {
        let own = self.posed.settled.iter().map(|subject| match subject.strip_prefix("Points ") {
            Some(rest) => format!("the sampler's rejection of points {rest}"),
            None => subject.replacen("The", "the", 1),
        });
        Some(match (listed(&self.posed.cuts).as_str(), listed(&Vec::from_iter(own)).as_str()) {
            ("", "") => return None,
            ("", own) => format!("The prior is renormalised for {own}."),
            (cuts, "") => format!("The prior is cut to {cuts}, and renormalised."),
            (cuts, own) => {
                format!("The prior is cut to {cuts}, and renormalised for that and for {own}.")
            }
        })
    }
}

fn four_figures(value: f64) -> String {
    significant(finite(&format!("{value:.3e}")).unwrap_or(value))
}
