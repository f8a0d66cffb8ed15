//! The doubts that a run is a rival of the others in its data set: fitted to the same data, a model
//! of its own, and with parameters that mean what theirs do.

use super::{Doubt, Reach};
use crate::analysis::{Analysis, Dataset, Entry, Measure, Model, Presence, Variable};
use crate::chain::{Basis, Code, Interval, Samples, Topic};
use crate::numeric::{Moments, normal_quantile, reduced_chi2_at};
use crate::prose::first_few;
use serde::{Deserialize, Serialize};

/// How far, in ln L, an extension's best fit may trail beyond what sampling explains.
const FIT_TOLERANCE: f64 = 1.0;
/// Best fits further apart than this, in ln L, are suspect unless the files vouch for the data.
pub(in crate::analysis) const FIT_GULF: f64 = 100.0;
/// Two runs of one model agree in every mean and width to this many standard errors. It is wide,
/// because dozens of numbers are compared and the errors are estimates.
const SAME_SIGMAS: f64 = 5.0;
/// Or to this share of a standard deviation, which covers the rounding in files.
const SAME_SHARE: f64 = 0.03;

#[derive(Clone, Copy)]
struct Rival<'a> {
    index: usize,
    model: &'a Model,
    entry: &'a Entry,
}

/// A run and one of the others in its data set.
struct Pair<'a> {
    analysis: &'a Analysis,
    dataset: &'a Dataset,
    own: Rival<'a>,
    other: Rival<'a>,
}

fn pairs<'a>(analysis: &'a Analysis, dataset: &'a Dataset, model: usize) -> Vec<Pair<'a>> {
    let rival = |index: usize| {
        let model = &dataset.models[index];
        Some(Rival { index, model, entry: analysis.entry(model.run)? })
    };
    let others = (0..dataset.models.len()).filter(|&other| other != model);
    let pair = |other| Some(Pair { analysis, dataset, own: rival(model)?, other: rival(other)? });
    others.filter_map(pair).collect()
}

/// The first doubt of each kind, an unconfirmed one if there is any.
pub(super) fn doubts(analysis: &Analysis, dataset: &Dataset, model: usize) -> Vec<Doubt> {
    let pairs = pairs(analysis, analysis.unmeasured(dataset), model);
    let first = |test: fn(&Pair) -> Option<Doubt>| {
        pairs.iter().filter_map(test).min_by_key(|doubt| doubt.confirmed)
    };
    let found = [
        first(|pair| pair.fit_mismatch().or_else(|| pair.unrelated())),
        first(|pair| pair.same_model()),
    ];
    found.into_iter().flatten().collect()
}

/// Names that a reader made up, and that now stand for a parameter of a rival as well.
pub(super) fn matched_by_position(
    analysis: &Analysis,
    dataset: &Dataset,
    model: usize,
) -> Option<Doubt> {
    let own = &dataset.models[model];
    let entry = analysis.entry(own.run)?;
    entry.facts.on(Topic::Names).find(|names| names.basis == Basis::Guess)?;
    let is_shared = |name: &&str| {
        let presence = dataset.variable(name).into_iter().flat_map(|variable| &variable.presence);
        presence.filter(|presence| presence.column().is_some()).count() > 1
    };
    let names = entry.info.parameters.iter().map(|parameter| parameter.name.as_str());
    let names = names.filter(|name| !entry.settings.aliases.contains_key(*name));
    let shared: Vec<&str> = names.filter(is_shared).collect();
    (!shared.is_empty()).then(|| Doubt {
        topic: Topic::Names,
        code: Code::Unconfirmed,
        reach: Reach::Average,
        text: format!(
            "The files name no parameters, so they are matched to the other models' by position: {}.",
            first_few(&shared)
        ),
        remedy: "Give a name of its own to any that is another quantity here (--match).".into(),
        confirmed: entry.has_confirmed(Topic::Names),
    })
}

impl Pair<'_> {
    fn doubt(&self, topic: Topic, code: Code, text: String, remedy: &str) -> Doubt {
        let confirmed =
            self.own.entry.has_confirmed(topic) && self.other.entry.has_confirmed(topic);
        Doubt { topic, code, reach: Reach::Comparison, text, remedy: remedy.into(), confirmed }
    }

    fn different_data(&self, text: String) -> Doubt {
        let remedy = "The two may not have been fitted to the same data: check their likelihoods, \
                      or move one to another data set (--group).";
        self.doubt(Topic::Data, Code::DifferentData, text, remedy)
    }

    fn presences<'a>(&self, variable: &'a Variable) -> [&'a Presence; 2] {
        [self.own.index, self.other.index].map(|model| &variable.presence[model])
    }

    /// Whether the files show that the two were fitted to the same data.
    fn is_vouched_for(&self) -> bool {
        let [own, other] = [self.own, self.other].map(|rival| &rival.entry.info.data);
        own.likelihoods == other.likelihoods
            && !own.likelihoods.is_empty()
            && !self.own.entry.facts.lacks_data_settings
            && !self.other.entry.facts.lacks_data_settings
            && own.user_functions.is_empty()
            && other.user_functions.is_empty()
    }

    /// Whether this model can take every value that the other holds fixed.
    fn allows_fixed_values(&self) -> bool {
        self.dataset.variables.iter().all(|variable| match self.presences(variable) {
            [Presence::Column { bounds, .. }, other] => other.fixed().is_none_or(|value| {
                let lower = bounds.lower.unwrap_or(f64::NEG_INFINITY);
                Interval { lower, upper: bounds.upper.unwrap_or(f64::INFINITY) }.contains(value)
            }),
            [own, other] => own.fixed().zip(other.fixed()).is_none_or(|(own, other)| own == other),
        })
    }

    fn fit_mismatch(&self) -> Option<Doubt> {
        let [own, other] =
            [self.own, self.other].map(|rival| self.analysis.overview(rival.entry.id));
        let (own, other) = (&own?.health, &other?.health);
        let lead = other.best_ln_like? - own.best_ln_like?;
        let allowed =
            FIT_TOLERANCE + sampling_shortfall(self.own.model.sampled.len(), own.effective_samples);
        let relation = match lead - allowed {
            excess if excess <= 0.0 => return None,
            _ if self.dataset.extends(self.own.index, self.other.index)
                && self.allows_fixed_values() =>
            {
                "has all the parameters of"
            }
            excess if excess > FIT_GULF && !self.is_vouched_for() => "is compared with",
            _ => return None,
        };
        let [own, other] = [self.own, self.other].map(|rival| rival.model.key());
        Some(self.different_data(format!(
            "{own} {relation} {other}, yet its best χ² is worse by {:.1}.",
            2.0 * lead
        )))
    }

    /// Runs that nothing in the files or from the user connects.
    fn unrelated(&self) -> Option<Doubt> {
        let is_shared = |variable| self.presences(variable).iter().all(|own| own.is_present());
        let is_placed = |rival: Rival| rival.entry.settings.dataset.is_some();
        let is_connected = self.own.index < self.other.index
            || !self.own.entry.info.data.likelihoods.is_empty()
            || self.analysis.settings().one_dataset
            || is_placed(self.own)
            || is_placed(self.other)
            || self.is_linked_through_others()
            || self.dataset.variables.iter().any(is_shared);
        let [own, other] = [self.own, self.other].map(|rival| rival.model.key());
        (!is_connected).then(|| {
            self.different_data(format!(
                "{own} shares no parameter with {other}, and the files do not name their data."
            ))
        })
    }

    /// Whether a third model has a parameter of each.
    fn is_linked_through_others(&self) -> bool {
        let share = |a: usize, b: usize| {
            let mut presences = self.dataset.variables.iter().map(|variable| &variable.presence);
            presences.any(|presence| presence[a].is_present() && presence[b].is_present())
        };
        (0..self.dataset.models.len())
            .any(|third| share(third, self.own.index) && share(third, self.other.index))
    }

    /// A rerun or a copy of an earlier run: the same parameters, posterior, likelihood and prior.
    fn same_model(&self) -> Option<Doubt> {
        let both = [self.own, self.other];
        let [own, other] = both.map(|rival| rival.model);
        let is_alike = |variable: &Variable| match self.presences(variable) {
            [own, other] if own.is_sampled() != other.is_sampled() => false,
            [own, other] => own.fixed().zip(other.fixed()).is_none_or(|(own, other)| own == other),
        };
        // A run that a program built has no assumptions, and is what that program says it is.
        let were_read = both.iter().all(|rival| !rival.entry.facts.assumptions.is_empty());
        if self.own.index < self.other.index
            || own.sampled.len() != other.sampled.len()
            || !were_read
            || !self.dataset.variables.iter().all(is_alike)
        {
            return None;
        }
        let found = both.map(|rival| self.analysis.measure(rival.entry.id, &MeansAndWidths));
        let counts = both.map(|rival| self.analysis.overview(rival.entry.id));
        let ([Some(first), Some(second)], [Some(a), Some(b)]) = (found, counts) else {
            return None;
        };
        let variance = a.health.effective_samples.recip() + b.health.effective_samples.recip();
        let tolerance = (SAME_SIGMAS * variance.sqrt()).max(SAME_SHARE);
        let agree = |[mean, sd]: [f64; 2], [other_mean, other_sd]: [f64; 2]| {
            (mean - other_mean).abs().max((sd - other_sd).abs()) <= tolerance * sd.max(other_sd)
        };
        let sampled = self.dataset.variables.iter().map(|variable| self.presences(variable));
        let columns_agree = sampled.filter(|[own, _]| own.is_sampled()).all(|[own, other]| {
            let scaled = |presence: &Presence, found: &Located| {
                let (_, column) = presence.column()?;
                Some((*found.columns.get(column.index)?)?.map(|value| value * column.scale))
            };
            scaled(own, &first).zip(scaled(other, &second)).is_some_and(|(a, b)| agree(a, b))
        });
        let scores = [first.ln_like.zip(second.ln_like), first.ln_post.zip(second.ln_post)];
        let scores_agree = scores.into_iter().flatten().all(|(a, b)| agree(a, b));
        (columns_agree && scores_agree).then(|| {
            let text = format!(
                "{} has the parameters, posterior and fit of {}, so one model may be counted twice.",
                own.key(), other.key()
            );
            self.doubt(Topic::Model, Code::SameModel, text, "Leave one of the two out (--leave-out).")
        })
    }
}

/// The mean and standard deviation of each sampled column and score.
#[derive(Serialize, Deserialize)]
pub(super) struct MeansAndWidths;

#[derive(Serialize, Deserialize)]
pub(super) struct Located {
    columns: Vec<Option<[f64; 2]>>,
    ln_like: Option<[f64; 2]>,
    ln_post: Option<[f64; 2]>,
}

impl Measure for MeansAndWidths {
    const NAME: &'static str = "means-and-widths";
    type Output = Located;

    fn take(&self, samples: &Samples) -> Option<Located> {
        let of = |values: &[f64]| {
            let Moments { mean, sd } = Moments::of(values, &samples.weight);
            [mean, sd]
        };
        let column =
            |at: usize| samples.parameters[at].is_sampled().then(|| of(&samples.column(at)));
        Some(Located {
            columns: (0..samples.parameters.len()).map(column).collect(),
            ln_like: samples.ln_like.as_deref().map(of),
            ln_post: samples.ln_post.as_deref().map(of),
        })
    }
}

/// How far below the peak of ln L the best of `samples` independent draws can plausibly lie.
///
/// For a Gaussian in d dimensions, -2 Δln L is χ² with d degrees of freedom. All n draws exceed its
/// 7/n quantile with probability e⁻⁷.
fn sampling_shortfall(dimensions: usize, samples: f64) -> f64 {
    let degrees = dimensions.max(1) as f64;
    let z = normal_quantile((7.0 / samples).min(0.999));
    0.5 * degrees * reduced_chi2_at(z, degrees)
}
