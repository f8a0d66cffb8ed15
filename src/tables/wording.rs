//! Phrases that figures and tables share.

use crate::analysis::{Analysis, Comparison, Dataset, Model, ModelPrior, Variable};
use crate::averaging::LimitRule;
use crate::prose::{counted, level, listed};

/// Stands for a value that is still being computed.
pub(crate) const PENDING: &str = "…";
pub(crate) const NOTHING_LOADED: &str = "No chains are loaded.";
pub(crate) const NO_PARAMETER: &str = "No parameter varies in these chains.";
pub(crate) const UNRELIABLE: &str =
    "† Unreliable: it rests on a failed check or an unconfirmed guess.";

/// More models than this are counted, not named.
const MOST_NAMED: usize = 3;

/// All the levels of a rule: "68% and 95%".
pub(crate) fn levels(rule: &LimitRule) -> String {
    listed(&rule.levels.iter().map(|&each| level(each)).collect::<Vec<_>>())
}

/// The kind of limits that a rule gives.
pub(crate) fn limits(rule: &LimitRule) -> &'static str {
    if rule.equal_tail { "equal-tail limits" } else { "limits" }
}

/// The limits that are quoted where there is room for one level: "68% limits".
pub(crate) fn first_limits(rule: &LimitRule) -> String {
    format!("{} {}", rule.levels.first().map_or(String::new(), |&first| level(first)), limits(rule))
}

/// A model prior, to go before the word "prior".
pub(crate) fn prior_name(prior: &ModelPrior) -> &'static str {
    match prior {
        ModelPrior::Flat => "flat",
        ModelPrior::Occam => "Occam",
        ModelPrior::Weights(_) => "custom",
    }
}

/// The dagger that marks what rests on doubtful probabilities, or nothing.
pub(crate) fn dagger(comparison: &Comparison) -> &'static str {
    if comparison.probabilities.is_some() && !comparison.reliable() { "†" } else { "" }
}

/// The dagger that marks averaged limits, or nothing.
pub(crate) fn average_dagger(
    analysis: &Analysis,
    dataset: &Dataset,
    comparison: &Comparison,
) -> &'static str {
    let is_marked =
        comparison.probabilities.is_some() && !analysis.average_is_reliable(dataset, comparison);
    if is_marked { "†" } else { "" }
}

/// The dagger that marks a model's own limits, or nothing.
pub(crate) fn limits_dagger(analysis: &Analysis, model: &Model) -> &'static str {
    if analysis.limit_concerns(model.run).is_empty() { "" } else { "†" }
}

/// A model's label over its own limits.
pub(crate) fn marked_label(analysis: &Analysis, model: &Model) -> String {
    format!("{}{}", model.label, limits_dagger(analysis, model))
}

/// Whether any limits of a data set are marked.
pub(crate) fn has_marks(analysis: &Analysis, dataset: &Dataset, comparison: &Comparison) -> bool {
    !average_dagger(analysis, dataset, comparison).is_empty()
        || dataset.models.iter().any(|model| !limits_dagger(analysis, model).is_empty())
}

/// Whether some model can have no evidence, so that no average will ever arrive.
pub(crate) fn lacks_evidence(comparison: &Comparison) -> bool {
    comparison.probabilities.is_none() && comparison.evidence.iter().flatten().any(Result::is_err)
}

/// Says which models of a data set keep it from having an average.
pub(crate) fn why_no_average(dataset: &Dataset, comparison: &Comparison) -> String {
    let lacking =
        model_labels(dataset, &|model| matches!(comparison.evidence[model], Some(Err(_))));
    format!("No average: there is no evidence for {}.", listed(&lacking))
}

/// Says which models the probabilities and averages leave out for want of an evidence, if any.
pub(crate) fn not_weighed(dataset: &Dataset, comparison: &Comparison) -> Option<String> {
    let lacking = model_labels(dataset, &|model| comparison.leaves_out(model));
    let names =
        if lacking.len() > MOST_NAMED { counted(lacking.len(), "run") } else { listed(&lacking) };
    (!lacking.is_empty()).then(|| format!("Not averaged, for want of an evidence: {names}."))
}

/// The labels of the models whose indices pass a test.
pub(crate) fn model_labels<'a>(dataset: &'a Dataset, test: &dyn Fn(usize) -> bool) -> Vec<&'a str> {
    let chosen = dataset.models.iter().enumerate().filter(|(index, _)| test(*index));
    chosen.map(|(_, model)| model.label.as_str()).collect()
}

/// Which models have a parameter, if not all do: "EDE only" or "not in ΛCDM".
pub(crate) fn absence(dataset: &Dataset, variables: &[&Variable]) -> Option<String> {
    let has = |model: usize| variables.iter().all(|variable| variable.presence[model].is_present());
    let (with, without) =
        (model_labels(dataset, &has), model_labels(dataset, &|model| !has(model)));
    match (with.len(), without.len()) {
        (_, 0) => None,
        (0, _) => Some("in no one model".into()),
        (few, many) if few <= many => Some(format!("{} only", listed(&with))),
        _ => Some(format!("not in {}", listed(&without))),
    }
}
