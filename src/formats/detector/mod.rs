//! Finds the runs among a set of files, and hands each to its reader. This knows every format.

mod by_products;
mod classify;
mod copies;
#[cfg(not(target_arch = "wasm32"))]
pub mod disk;
mod fit;
mod grouping;
pub mod parts;
mod rivals;

use super::files::Source;
use super::readers::{self, hdf5, parquet};
use super::toolkit::job::{Chains, Job};
use super::toolkit::listing::Listing;
use super::toolkit::plan::{Discovery, RunPlan};
use super::toolkit::score::{self, Meaning};
use super::toolkit::{checks, derived, inspection};
use crate::chain::{Answers, Caveat, CaveatKind, Diagnostic, Loaded, Run, Stake, Topic};

/// Groups files into runs, from their names and first lines. Small files with no sidecar are read,
/// to tell the chains of one model from rival models, and both from by-products and copies.
pub fn discover(sources: &[&dyn Source]) -> Discovery {
    let mut discovery = group(sources);
    let read = |plan: &RunPlan| {
        let first = Reader::TEXT.rows(plan, sources, &Answers::new(), None, &mut |_| {});
        first.map(|(loaded, _)| loaded.run)
    };
    rivals::separate(&mut discovery, |plan| read(plan).ok());
    by_products::pass_over(&mut discovery, read);
    discovery
}

fn group(sources: &[&dyn Source]) -> Discovery {
    let mut listing = Listing::of(sources, classify::by_name, classify::by_content);
    grouping::adopt_loose_sidecars(&mut listing);
    for format in readers::FORMATS {
        (format.claim)(&mut listing);
    }
    grouping::claim_self_contained(&mut listing);
    listing.finish()
}

/// Reads one run. `progress` hears how many of [`RunPlan::bytes`] are done.
///
/// Damage that costs only a row or a file is reported in the run's own diagnostics.
///
/// # Errors
/// When no row can be read, a limit is passed, or an answer is not among its question's choices.
pub fn read(
    plan: &RunPlan,
    sources: &[&dyn Source],
    answers: &Answers,
    progress: &mut dyn FnMut(u64),
) -> Result<Run, Diagnostic> {
    Reader::of(plan).read(plan, sources, answers, progress)
}

/// One of the two halves of [`read`]. The HDF5 and Parquet libraries are large, and a program that
/// names only [`Reader::TEXT`] leaves them out.
#[derive(Clone, Copy)]
pub struct Reader(fn(&mut Job) -> Chains);

impl Reader {
    /// Reads the runs for which [`RunPlan::is_hdf5`] holds.
    pub const HDF5: Self = Self(read_with_large_library);
    /// Reads all the others.
    pub const TEXT: Self = Self(read_listed);

    /// As [`read`].
    ///
    /// # Errors
    /// As [`read`].
    pub fn read(
        self,
        plan: &RunPlan,
        sources: &[&dyn Source],
        answers: &Answers,
        progress: &mut dyn FnMut(u64),
    ) -> Result<Run, Diagnostic> {
        let Loaded { mut run, facts } = self.load(plan, sources, answers, progress)?;
        // A run has no place for assumptions, so a guess at the sampled parameters becomes a caveat.
        for guess in facts.on(Topic::Sampled).filter(|own| own.stake != Stake::Nothing) {
            let message = format!("{} {}", guess.text, guess.remedy);
            run.info.caveats.push(Caveat { kind: CaveatKind::Unnormalised, message });
        }
        // Nor can it tell a parameter from a column that is kept only for its χ². Those come last.
        run.info.parameters.retain(|own| !facts.fit.is_unlisted(&own.name));
        run.chains.iter_mut().for_each(|chain| chain.columns.truncate(run.info.parameters.len()));
        Ok(run)
    }

    /// The half that reads this run.
    pub(crate) fn of(plan: &RunPlan) -> Self {
        if plan.is_hdf5() { Self::HDF5 } else { Self::TEXT }
    }

    /// As [`read`], with the facts that a [`Run`] has no field for.
    pub(crate) fn load(
        self,
        plan: &RunPlan,
        sources: &[&dyn Source],
        answers: &Answers,
        progress: &mut dyn FnMut(u64),
    ) -> Result<Loaded, Diagnostic> {
        let (mut loaded, meaning) = self.rows(plan, sources, answers, None, progress)?;
        if plan.share.is_some() {
            return Ok(loaded);
        }
        let Some((factor, meaning)) = inspection::inspect(&mut loaded, meaning).zip(meaning) else {
            return Ok(loaded);
        };
        // The rows follow a multiple of the score. A guess at its meaning gives way to them.
        let questions = &mut loaded.run.info.questions;
        if questions.iter().all(|question| question.id != score::QUESTION) {
            questions.push(meaning.question());
            return Ok(loaded);
        }
        let Some(better) = meaning.times(factor).filter(|_| !answers.contains_key(score::QUESTION))
        else {
            return Ok(loaded);
        };
        drop(loaded);
        let (mut loaded, _) = self.rows(plan, sources, answers, Some(better), &mut |_| {})?;
        inspection::inspect(&mut loaded, Some(better));
        inspection::note_other_meaning(&mut loaded, meaning, factor);
        Ok(loaded)
    }

    /// A run as its reader gives it, and what its score column was taken for.
    fn rows(
        self,
        plan: &RunPlan,
        sources: &[&dyn Source],
        answers: &Answers,
        meaning_from_rows: Option<Meaning>,
        progress: &mut dyn FnMut(u64),
    ) -> Result<(Loaded, Option<Meaning>), Diagnostic> {
        let mut job = Job::new(plan, sources, answers, progress);
        job.meaning_from_rows = meaning_from_rows;
        let chains = self.0(&mut job)?;
        fit::describe(&mut job);
        let meaning = job.meaning;
        let mut loaded = job.finish(chains);
        fit::round_terms(&mut loaded);
        derived::apply_answer(&mut loaded, answers);
        checks::compare_with_bounds(&mut loaded.run);
        for further in &plan.joined {
            let (further, _) =
                self.rows(further, sources, answers, meaning_from_rows, &mut |_| {})?;
            loaded.run.append(further.run)?;
            further.facts.assumptions.into_iter().for_each(|more| loaded.facts.assume(more));
        }
        Ok((loaded, meaning))
    }
}

impl RunPlan {
    /// Whether the run is in HDF5 or Parquet files, which [`Reader::HDF5`] reads.
    pub fn is_hdf5(&self) -> bool {
        [hdf5::FORMAT.name, parquet::FORMAT.name].contains(&self.format.as_str())
    }
}

fn read_with_large_library(job: &mut Job) -> Chains {
    if job.plan.format == parquet::FORMAT.name { parquet::read(job) } else { hdf5::read(job) }
}

fn read_listed(job: &mut Job) -> Chains {
    let name = &job.plan.format;
    let unknown = || Diagnostic::error("unknown-format", format!("There is no reader for {name}."));
    (readers::named(name).ok_or_else(unknown)?.read)(job)
}
