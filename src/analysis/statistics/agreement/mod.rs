//! Whether two data sets agree, from a model's runs on each and on both (Handley and Lemos 2019).
//!
//! ln R = ln Z(A+B) - ln Z(A) - ln Z(B), and the suspiciousness ln S is the same sum of ⟨ln L⟩. With
//! d = d(A) + d(B) - d(A+B), the statistic d - 2 ln S follows χ² with d degrees of freedom if the
//! data agree and the posteriors are Gaussian.

mod checks;
mod triples;

pub(crate) use triples::Triple;
pub(super) use triples::namesake;

use super::finding::{Absence, Finding, Uncertain, insert, withheld};
use super::fit::{Fit, WithEvidence, whole_evidence};
use super::{Scope, Statistic};
use crate::analysis::Analysis;
use crate::numeric::{chi2_sigmas, ln_sum_exp};
use serde_json::{Value, json};

/// What the report calls the average over models.
pub(crate) const AVERAGE: &str = "average";
/// d - 2 ln S is a χ² and so not negative, but for noise and for posteriors that are not Gaussian,
/// which this allows for.
const NEGATIVE_CHI2: f64 = 3.0;

pub(super) const STATISTIC: Statistic = Statistic {
    field: "tensions",
    scope: Scope::Analysis(|analysis| {
        let each = |triple: &Triple| {
            Vec::from_iter(Agreement::all(analysis, triple).iter().map(|own| own.report(triple)))
        };
        Triple::all(analysis).iter().flat_map(each).collect()
    }),
    measures: &[],
};

/// The tension in one model, or in the average.
pub(crate) struct Agreement<'a> {
    /// The model's label; `None` for the average.
    pub model: Option<&'a str>,
    pub ln_r: Finding<WithEvidence>,
    pub suspiciousness: Finding<Suspiciousness>,
    /// What speaks against all of it.
    pub concerns: Vec<String>,
}

pub(crate) struct Suspiciousness {
    pub ln_s: Uncertain,
    pub dimensionality: Uncertain,
    pub sigma: Finding,
}

/// The joint run's number less the others'.
fn excess([a, b, joint]: [Uncertain; 3]) -> Uncertain {
    joint.minus(a).minus(b)
}

/// Says which data set a sentence is about.
fn placed(triple: &Triple, at: usize, sentence: &str) -> String {
    format!("In {}: {sentence}", triple.datasets[at].name)
}

/// A finding for each data set. All are asked for before any is missed.
fn for_each<T>(triple: &Triple, find: impl Fn(usize) -> Finding<T>) -> Finding<[T; 3]> {
    let [a, b, joint] = [0, 1, 2].map(|at| {
        find(at).map_err(|absence| match absence {
            Absence::Pending => absence,
            Absence::Withheld(reason) => Absence::Withheld(placed(triple, at, &reason)),
        })
    });
    Ok([a?, b?, joint?])
}

fn ratio(triple: &Triple, evidences: &[WithEvidence; 3]) -> WithEvidence {
    let concerns =
        (0..3).flat_map(|at| evidences[at].concerns.iter().map(move |own| placed(triple, at, own)));
    WithEvidence {
        number: excess(evidences.each_ref().map(|own| own.number)),
        concerns: concerns.collect(),
    }
}

impl<'a> Agreement<'a> {
    /// One for each model that has all three runs, then the average if there are several.
    pub fn all(analysis: &'a Analysis, triple: &Triple<'a>) -> Vec<Self> {
        let joint = triple.datasets[2];
        let priors = analysis.settings().prior.probabilities(joint);
        let (mut all, mut weighed, mut of_average) = (Vec::new(), Vec::new(), Vec::new());
        for models in triple.models() {
            let run = |at: usize| triple.datasets[at].models[models[at]].run;
            let evidences = for_each(triple, |at| whole_evidence(analysis, run(at)));
            let fits = for_each(triple, |at| Fit::of(analysis, run(at)));
            let mut concerns = checks::concerns(analysis, triple, models);
            for (at, fit) in fits.iter().flatten().enumerate() {
                concerns.extend(fit.concerns.iter().map(|own| placed(triple, at, own)));
            }
            let suspiciousness = fits.map(|fits| Suspiciousness::of(&fits, &mut concerns));
            let ln_r = evidences.as_ref().map(|own| ratio(triple, own)).map_err(Absence::clone);
            if let Some(evidences) = evidences.ok().filter(|_| priors[models[2]] > 0.0) {
                weighed.push((priors[models[2]], evidences));
                of_average.extend(concerns.clone());
            }
            let model = Some(joint.models[models[2]].label.as_str());
            all.push(Self { model, ln_r, suspiciousness, concerns });
        }
        if all.len() > 1 && !weighed.is_empty() {
            let is_pending = all.iter().any(|own| matches!(own.ln_r, Err(Absence::Pending)));
            let ln_r = ratio(triple, &[0, 1, 2].map(|at| averaged(&weighed, at)));
            all.push(Self {
                model: None,
                ln_r: if is_pending { Err(Absence::Pending) } else { Ok(ln_r) },
                suspiciousness: withheld("ln S is defined for one model at a time."),
                concerns: of_average,
            });
        }
        all
    }

    pub fn ln_r_is_reliable(&self) -> bool {
        self.concerns.is_empty() && self.ln_r.iter().all(|own| own.concerns.is_empty())
    }

    fn report(&self, triple: &Triple) -> Value {
        let [a, b, joint] = triple.datasets.map(|own| &own.name);
        let on_evidence = self.ln_r.iter().flat_map(|own| &own.concerns);
        let on_evidence = on_evidence.filter(|own| !self.concerns.contains(own));
        let has_numbers = self.ln_r.is_ok() || self.suspiciousness.is_ok();
        let mut object = json!({
            "model": self.model.unwrap_or(AVERAGE),
            "datasets": [a, b],
            "joint": joint,
            "reliable": has_numbers && self.ln_r_is_reliable(),
            "ln_s_reliable": self.suspiciousness.is_ok().then_some(self.concerns.is_empty()),
            "concerns": Vec::from_iter(self.concerns.iter().chain(on_evidence)),
        });
        let found = || self.suspiciousness.as_ref().map_err(Absence::clone);
        let numbers = [
            ("ln_r", self.ln_r.clone().map(|own| own.number)),
            ("ln_s", found().map(|own| own.ln_s)),
            ("dimensionality", found().map(|own| own.dimensionality)),
            ("sigma", found().and_then(|own| own.sigma.clone())),
        ];
        numbers.iter().for_each(|(name, finding)| insert(&mut object, name, finding));
        object
    }
}

/// ln Σ pᵢZᵢ in one data set, with the priors of these models scaled to a sum of 1.
fn averaged(models: &[(f64, [WithEvidence; 3])], at: usize) -> WithEvidence {
    let total: f64 = models.iter().map(|(prior, _)| prior).sum();
    let terms = models.iter().map(|(prior, own)| libm::log(prior / total) + own[at].number.value);
    let value = ln_sum_exp(terms.clone());
    let errors = terms
        .zip(models)
        .filter_map(|(term, (_, own))| Some(libm::exp(term - value) * own[at].number.error?));
    WithEvidence {
        number: Uncertain { value, error: errors.reduce(libm::hypot) },
        concerns: models.iter().flat_map(|(_, own)| own[at].concerns.clone()).collect(),
    }
}

impl Suspiciousness {
    fn of(fits: &[Fit; 3], concerns: &mut Vec<String>) -> Self {
        let ln_s = excess(fits.each_ref().map(|fit| fit.mean)).times(-0.5);
        let dimensionality = excess(fits.each_ref().map(|fit| fit.dimensionality)).times(-1.0);
        // d - 2 ln S is the excess of ⟨χ²⟩ - Var(χ²)/2, whose error is known for each run.
        let least = |fit: &Fit| Uncertain::new(fit.summary.total.from_moments);
        let chi2 = excess(fits.each_ref().map(least));
        let [chi2_error, d_error, s_error] =
            [chi2, dimensionality, ln_s].map(|own| own.error.unwrap_or(0.0));
        let d = dimensionality.value;
        if chi2.value + 3.0 * chi2_error < -NEGATIVE_CHI2 {
            concerns.push(
                "The joint run fits better than the other two allow. Check that each likelihood \
                 has the same constant alone and in the joint run."
                    .into(),
            );
        }
        if d <= d_error {
            let sigma = withheld(
                "There is no nσ, because d is not above 0 by more than its error. Either the two \
                 constrain nothing in common, or the chains must be longer.",
            );
            return Self { ln_s, dimensionality, sigma };
        }
        // The change in nσ for one error in each, and their correlation from Var(χ² - d).
        let at = |more_chi2: f64, more_d: f64| chi2_sigmas(chi2.value + more_chi2, d + more_d);
        let by_chi2 = (at(chi2_error, 0.0) - at(-chi2_error, 0.0)) / 2.0;
        let by_d = (at(0.0, d_error) - at(0.0, -d_error)) / 2.0;
        let covariance = (chi2_error.powi(2) + d_error.powi(2)) / 2.0 - 2.0 * s_error.powi(2);
        let correlation =
            (covariance / (chi2_error * d_error).max(f64::MIN_POSITIVE)).clamp(-1.0, 1.0);
        let variance = by_chi2.powi(2) + by_d.powi(2) + 2.0 * correlation * by_chi2 * by_d;
        let sigma = Ok(Uncertain::new([at(0.0, 0.0), variance.max(0.0).sqrt()]));
        Self { ln_s, dimensionality, sigma }
    }
}
