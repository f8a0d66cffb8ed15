//! A run's assumptions as one line for each topic.

use super::Reach;
use super::rivals::{self, MeansAndWidths};
use crate::analysis::measure::Measurer;
use crate::analysis::statistics::{Scope, Statistic, value};
use crate::analysis::{Analysis, Comparison, Dataset, Entry, Estimator};
use crate::chain::{Assumption, Basis, Caveat, CaveatKind, Code, Prior, Stake, Topic};
use crate::prose::first_few;
use serde::Serialize;

pub(in crate::analysis) const STATISTIC: Statistic = Statistic {
    field: "assumptions",
    scope: Scope::Model(|analysis, dataset, model| {
        value(analysis.checklist(dataset, &analysis.compare(dataset), model))
    }),
    measures: &[Measurer::of::<MeansAndWidths>()],
};

/// All that a run's results assume on one topic.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Line {
    #[serde(rename = "id")]
    pub topic: Topic,
    pub text: String,
    /// That of its least sure part.
    pub basis: Basis,
    /// Whether a number is marked until the user confirms it.
    pub marks: bool,
    /// What to do if a guess is wrong.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub remedy: String,
    /// Whether it awaits the user's confirmation.
    #[serde(skip)]
    pub is_open: bool,
    /// The sentences that rest on the user's word.
    #[serde(skip)]
    pub from_user: Vec<String>,
}

impl Analysis {
    /// What the results for the model with this index assume.
    pub(crate) fn checklist(
        &self,
        dataset: &Dataset,
        comparison: &Comparison,
        model: usize,
    ) -> Vec<Line> {
        let Some(entry) = self.entry(dataset.models[model].run) else { return Vec::new() };
        let estimator = self.resolve(entry.id, self.settings().estimator);
        // The reader's guesses with a stake come back among the doubts.
        let known = entry.facts.assumptions.iter().filter(|own| own.stake == Stake::Nothing);
        let mut parts: Vec<Assumption> =
            known.filter(|own| own.topic != Topic::Names).cloned().collect();
        parts.extend(ranges(entry, &self.ranges_that_cancel(entry)));
        parts.extend(caveats(entry, comparison, model, estimator));
        let renormalised = self.renormalisation(entry);
        parts.retain(|part| renormalised.is_none() || !entry.has_settled(&part.text));
        parts.extend(renormalised.map(|text| match entry.posed.given_mass {
            Some(_) => Assumption::answered(Topic::Prior, text),
            None => Assumption::stated(Topic::Prior, text),
        }));
        let mut settled = Vec::new();
        let doubts = self
            .own_doubts(entry, estimator)
            .into_iter()
            .chain(rivals::doubts(self, dataset, model));
        for doubt in doubts.chain(rivals::matched_by_position(self, dataset, model)) {
            let marks = doubt.marks_evidence(estimator)
                || matches!(doubt.reach, Reach::Comparison | Reach::Average);
            let stake = if marks { Stake::Evidence } else { Stake::Nothing };
            settled.push((doubt.topic, doubt.confirmed));
            parts.push(Assumption::guessed(doubt.topic, stake, doubt.text, doubt.remedy));
        }
        let doubts_data = settled.iter().any(|(topic, _)| *topic == Topic::Data);
        let is_unvouched = dataset.models.len() > 1 && self.data_identity(dataset).is_some();
        if !doubts_data && parts.iter().all(|part| part.topic != Topic::Data) {
            parts.push(self.data(entry, dataset));
        }
        let line = |topic: Topic| {
            let confirmed = entry.has_confirmed(topic) && !settled.contains(&(topic, false));
            let parts: Vec<_> = parts.iter().filter(|part| part.topic == topic).collect();
            Line::of(&parts, confirmed, topic == Topic::Data && is_unvouched)
        };
        Topic::ALL.into_iter().filter_map(line).collect()
    }

    fn data(&self, entry: &Entry, dataset: &Dataset) -> Assumption {
        let likelihoods = &entry.info.data.likelihoods;
        let is_placed = self.settings().one_dataset || entry.settings.dataset.is_some();
        let has_fit = self.overview(entry.id).is_some_and(|own| own.health.best_ln_like.is_some());
        let unnamed = "The files do not name all the data";
        match dataset.models.len() {
            2.. if is_placed => {
                Assumption::answered(Topic::Data, "The data are the same as its rivals'.")
            }
            _ if !entry.hides_its_data() => Assumption::stated(
                Topic::Data,
                format!("It was fitted to {}.", first_few(likelihoods)),
            ),
            1 => Assumption::stated(Topic::Data, format!("{unnamed}, and it has no rival.")),
            _ if has_fit => Assumption::checked(
                Topic::Data,
                format!(
                    "{unnamed}. They are taken to be its rivals', and the best fits allow that."
                ),
            ),
            _ => Assumption::guessed(
                Topic::Data,
                Stake::Nothing,
                format!("{unnamed}. They are taken to be its rivals'."),
                "If they are not, move it to another data set (--group).",
            ),
        }
    }
}

impl Entry {
    /// Whether its files leave open which data it was fitted to.
    fn hides_its_data(&self) -> bool {
        self.info.data.likelihoods.is_empty()
            || !self.info.data.user_functions.is_empty()
            || self.facts.lacks_data_settings
    }
}

impl Line {
    /// Whether it says what a diagnostic does.
    #[cfg(target_arch = "wasm32")]
    pub fn tells(&self, diagnostic: &crate::chain::Diagnostic) -> bool {
        diagnostic.message.split(". ").next().is_some_and(|finding| self.text.contains(finding))
    }

    /// With `is_unvouched`, the user can confirm even what is no guess.
    fn of(parts: &[&Assumption], confirmed: bool, is_unvouched: bool) -> Option<Self> {
        let is_askable = |part: &Assumption| part.basis == Basis::Guess || is_unvouched;
        let basis = |part: &Assumption| match confirmed && is_askable(part) {
            true => Basis::User,
            false => part.basis,
        };
        let joined = |text: fn(&Assumption) -> &str, wanted: &dyn Fn(Basis) -> bool| {
            let texts = parts.iter().filter(|part| wanted(basis(part))).map(|part| text(part));
            texts.filter(|text| !text.is_empty()).map(String::from).collect::<Vec<_>>()
        };
        Some(Self {
            topic: parts.first()?.topic,
            text: joined(|part| &part.text, &|_| true).join(" "),
            basis: parts.iter().map(|part| basis(part)).min()?,
            marks: !confirmed && parts.iter().any(|part| part.stake != Stake::Nothing),
            remedy: joined(|part| &part.remedy, &|basis| basis == Basis::Guess).join(" "),
            is_open: !confirmed && parts.iter().any(|part| is_askable(part)),
            from_user: joined(|part| &part.text, &|basis| basis == Basis::User),
        })
    }
}

fn ranges(entry: &Entry, cancelling: &[&str]) -> Vec<Assumption> {
    let given = &entry.settings.selection.ranges;
    let missing = entry.info.parameters.iter().filter(|own| own.prior == Some(Prior::Missing));
    let (supplied, mut lacking): (Vec<&str>, Vec<&str>) =
        missing.map(|own| own.name.as_str()).partition(|name| given.contains_key(*name));
    lacking.retain(|name| !cancelling.contains(name));
    let cancelling = (!cancelling.is_empty()).then(|| {
        let names = first_few(cancelling);
        let text = format!("Like its rivals it has no range for {names}, which therefore cancels.");
        Assumption::stated(Topic::Prior, text)
    });
    let supplied = (!supplied.is_empty()).then(|| {
        Assumption::answered(
            Topic::Prior,
            format!("The prior of {} is flat.", first_few(&supplied)),
        )
    });
    let lacking = (!lacking.is_empty()).then(|| {
        let text = format!("No prior is known for {}.", first_few(&lacking));
        Assumption::stated(Topic::Prior, text)
    });
    supplied.into_iter().chain(cancelling).chain(lacking).collect()
}

/// An extra prior that is not normalised is a guess, unless it cancels or no result uses it.
fn caveats(
    entry: &Entry,
    comparison: &Comparison,
    model: usize,
    estimator: Estimator,
) -> Vec<Assumption> {
    let standing = comparison.concerns(model);
    let carries_factors = estimator == Estimator::Learned
        || (estimator == Estimator::Reported && entry.settings.typed_evidence.is_none());
    let assumption = |caveat: &Caveat| {
        let (text, remedy) = match caveat.message.split_once(". ") {
            Some((first, rest)) => (format!("{first}."), rest),
            None => (caveat.message.clone(), ""),
        };
        let matters = comparison.priors.len() == 1
            || entry.has_confirmed(Topic::Prior)
            || standing.iter().any(|concern| concern.is(Code::ExtraPrior));
        match caveat.kind {
            CaveatKind::ExtraPrior(_) if matters && carries_factors => {
                Assumption::guessed(Topic::Prior, Stake::Evidence, text, remedy)
            }
            CaveatKind::ExtraPrior(_) | CaveatKind::Unnormalised => {
                Assumption::stated(Topic::Prior, text)
            }
            CaveatKind::ColumnsMissing => Assumption::stated(Topic::Sampled, text),
        }
    };
    entry.info.caveats.iter().map(assumption).collect()
}
