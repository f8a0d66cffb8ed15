//! Passes over the tables that lie beside runs and are no runs themselves.
//!
//! A table that has a score and enough rows is a rival, unless another run holds its very values or
//! it is in the working folder of a result. Nothing is passed over here if no run would be left.

use super::copies;
use crate::chain::{Code, Diagnostic, Run};
use crate::formats::names;
use crate::formats::readers::table::roles::is_samples;
use crate::formats::toolkit::plan::{Discovery, PassedOver, RunPlan};
use crate::prose::counted;
use std::collections::BTreeMap;

/// Runs are read for this, smallest first, until their files add up to so many bytes.
const MOST_BYTES: u64 = 32 << 20;
/// A table of fewer rows is no chain, beside a run that has many times as many.
const LEAST_ROWS: usize = 20;
const TIMES_AS_MANY: usize = 10;
/// A size that rows of that many times would reach, for a run that is not read here.
const BYTES_OF_A_CHAIN: u64 = 20_000;
/// Formats whose files say nothing of the sampler, so that anything may be saved in them.
const TABLES: [&str; 4] = ["table", "numpy", "fits", "parquet"];

/// A run, with its rows if they could be afforded.
struct Candidate<'a> {
    plan: &'a RunPlan,
    outcome: Option<Result<Run, Diagnostic>>,
}

pub fn pass_over(discovery: &mut Discovery, read: impl Fn(&RunPlan) -> Result<Run, Diagnostic>) {
    if discovery.plans.len() < 2 {
        return;
    }
    let candidates = candidates(&discovery.plans, read);
    let mut reasons: Vec<Option<String>> =
        candidates.iter().map(|own| own.no_chain(&candidates)).collect();
    if reasons.iter().all(Option::is_some) {
        return;
    }
    for (index, own) in candidates.iter().enumerate() {
        let others = candidates.iter().zip(&reasons).filter(|(_, reason)| reason.is_none());
        let mut others = others.filter(|(other, _)| other.plan.key != own.plan.key);
        if reasons[index].is_none() {
            reasons[index] = others.find_map(|(other, _)| own.part_of(other));
        }
    }
    drop(candidates);
    for (plan, reason) in std::mem::take(&mut discovery.plans).into_iter().zip(reasons) {
        let Some(reason) = reason else {
            discovery.plans.push(plan);
            continue;
        };
        let files = plan.chains.into_iter().chain(plan.sidecars);
        discovery
            .passed_over
            .extend(files.map(|entry| PassedOver { file: entry.shown, reason: reason.clone() }));
    }
}

fn folder(plan: &RunPlan) -> &str {
    plan.chains.first().map_or("", |entry| names::split(&entry.path).0)
}

fn is_table(plan: &RunPlan) -> bool {
    TABLES.contains(&plan.format.as_str())
}

/// Whether its files could be another run's samples, saved a second time.
fn may_be_copy(plan: &RunPlan) -> bool {
    is_table(plan) || plan.format == "cmdstan"
}

fn candidates(
    plans: &[RunPlan],
    read: impl Fn(&RunPlan) -> Result<Run, Diagnostic>,
) -> Vec<Candidate<'_>> {
    let mut suspects: BTreeMap<&str, usize> = BTreeMap::new();
    plans
        .iter()
        .filter(|plan| may_be_copy(plan))
        .for_each(|plan| *suspects.entry(folder(plan)).or_default() += 1);
    let mut candidates: Vec<_> =
        plans.iter().map(|plan| Candidate { plan, outcome: None }).collect();
    let mut wanted: Vec<_> =
        candidates.iter_mut().filter(|own| suspects.contains_key(folder(own.plan))).collect();
    let bytes =
        |plan: &RunPlan| plan.bytes + plan.sidecars.iter().map(|entry| entry.bytes).sum::<u64>();
    wanted.sort_by_key(|own| bytes(own.plan));
    let mut allowance = MOST_BYTES;
    for own in wanted.into_iter().filter(|own| !own.plan.is_hdf5()) {
        let Some(left) = allowance.checked_sub(bytes(own.plan)) else { break };
        let outcome = read(own.plan);
        // Compressed files hold more than their size shows.
        let held = outcome.as_ref().map_or(0, |run| rows(run) * run.info.parameters.len());
        allowance = left.min(allowance.saturating_sub(held as u64));
        own.outcome = Some(outcome);
    }
    candidates
}

fn rows(run: &Run) -> usize {
    run.chains.iter().map(|chain| chain.rows()).sum()
}

impl Candidate<'_> {
    fn run(&self) -> Option<&Run> {
        self.outcome.as_ref()?.as_ref().ok()
    }

    fn is_known_to_lack_score(&self) -> bool {
        self.run().is_some_and(|run| !copies::has_score(run) && run.info.reported.is_none())
    }

    /// Why a table's own rows are no samples.
    fn no_chain(&self, all: &[Self]) -> Option<String> {
        let run = match self.outcome.as_ref().filter(|_| is_table(self.plan))? {
            Ok(run) => run,
            Err(failure) if failure.is(Code::NotAChain) || failure.is(Code::NoParameters) => {
                return Some("a table or an array with no column of samples".to_owned());
            }
            Err(_) => return None,
        };
        let count = rows(run);
        let is_long = |other: &Self| match other.run() {
            Some(other) => rows(other) >= TIMES_AS_MANY * count.max(LEAST_ROWS / 2),
            None => other.plan.bytes >= BYTES_OF_A_CHAIN,
        };
        let first = &run.chains[0];
        let varies = |index: usize| {
            run.chains
                .iter()
                .flat_map(|chain| &chain.columns[index])
                .any(|&x| x != first.columns[index][0])
        };
        let is_ordered =
            |values: &[f64]| values.is_sorted_by(|a, b| a < b) || values.is_sorted_by(|a, b| a > b);
        if (count < LEAST_ROWS || count <= run.info.parameters.len()) && all.iter().any(is_long) {
            Some(format!("a table of {}, too few for a chain", counted(count, "row")))
        } else if count >= LEAST_ROWS && !(0..first.columns.len()).any(varies) {
            Some("a table in which no column varies".to_owned())
        } else if first.rows() >= LEAST_ROWS
            && self.is_known_to_lack_score()
            && first.columns[0].as_slice().is_some_and(is_ordered)
        {
            let name = &run.info.parameters[0].name;
            Some(format!(
                "a table with no score and in the order of {name}, as data and curves are"
            ))
        } else {
            None
        }
    }

    /// Why this is only a part or a copy of `other`.
    fn part_of(&self, other: &Self) -> Option<String> {
        let (own, name) = (self.plan, &other.plan.name);
        let is_beside = folder(own) == folder(other.plan);
        let values = self.run().zip(other.run());
        if is_in_working_folder(own, other.plan) {
            Some(format!("in the working folder of {name}, whose result is read"))
        } else if !may_be_copy(own) {
            None
        } else if is_beside && values.is_some_and(|(own, other)| copies::is_lesser_copy(own, other))
            || is_beside && is_table(own) && self.is_named_as_copy_of(other)
        {
            Some(format!("a copy of the samples of {name}, which is read"))
        } else if is_table(own)
            && self.is_known_to_lack_score()
            && !is_table(other.plan)
            && other.plan.key.ends_with('/')
            && folder(own).starts_with(&other.plan.key)
        {
            Some(format!("a table with no score in the folder of {name}"))
        } else {
            None
        }
    }

    /// Whether it has the other's name, alone or before a word for samples, and adds nothing to it.
    fn is_named_as_copy_of(&self, other: &Self) -> bool {
        let stem =
            |plan: &'_ RunPlan| names::file_name(names::stem(&plan.chains[0].path)).to_owned();
        let own = stem(self.plan);
        if is_table(other.plan) {
            // One table in two formats. The first that can be read without a further module stays.
            let rank = |own: &Self| {
                (own.is_known_to_lack_score(), own.plan.is_hdf5(), own.plan.chains[0].path.clone())
            };
            let is_comparable = self.run().zip(other.run());
            return own == stem(other.plan)
                && rank(self) > rank(other)
                && is_comparable.is_none_or(|(own, other)| copies::has_values_of(own, other));
        }
        let rest = own.strip_prefix(&other.plan.name).unwrap_or("?");
        let is_named = rest.is_empty() || rest.starts_with(['_', '-', '.']) && is_samples(rest);
        // Where both were read, their values have spoken already.
        is_named
            && (self.run().is_none() || other.run().is_none())
            && (self.is_known_to_lack_score() || is_result(other.plan))
    }
}

/// Whether it is bilby's `LABEL_result`, which holds all that the run produced.
fn is_result(plan: &RunPlan) -> bool {
    ["bilby", "hdf5"].contains(&plan.format.as_str())
        && names::stem(&plan.chains[0].path).ends_with("_result")
}

/// bilby gives a sampler the folder `SAMPLER_LABEL`, beside the result.
fn is_in_working_folder(own: &RunPlan, result: &RunPlan) -> bool {
    let below = folder(own).strip_prefix(folder(result)).and_then(|rest| rest.split_once('/'));
    let label = below.and_then(|(name, _)| name.split_once('_')).map(|(_, label)| label);
    let is_raw = is_table(own)
        || ["multinest", "polychord", "ultranest", "ptmcmc"].contains(&own.format.as_str());
    is_raw && is_result(result) && label == Some(&result.name)
}
