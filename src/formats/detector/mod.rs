//! Finds the runs among a set of files, and hands each to its reader. This knows every format.

mod classify;
#[cfg(not(target_arch = "wasm32"))]
pub mod disk;
mod grouping;
pub mod parts;

use super::files::Source;
use super::readers::{self, hdf5};
use super::toolkit::job::{Chains, Job};
use super::toolkit::listing::Listing;
use super::toolkit::plan::{Discovery, RunPlan};
use super::toolkit::{checks, score};
use crate::chain::{Answers, Diagnostic, Loaded, Run};

/// Groups files into runs, from their names and first lines.
pub fn discover(sources: &[&dyn Source]) -> Discovery {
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

/// One of the two halves of [`read`]. The HDF5 library is large, and a program that names only
/// [`Reader::TEXT`] leaves it out.
#[derive(Clone, Copy)]
pub struct Reader(fn(&mut Job) -> Chains);

impl Reader {
    /// Reads the runs for which [`RunPlan::is_hdf5`] holds.
    pub const HDF5: Self = Self(hdf5::read);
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
        self.load(plan, sources, answers, progress).map(|loaded| loaded.run)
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
        let mut job = Job::new(plan, sources, answers, progress);
        let chains = self.0(&mut job)?;
        let mut loaded = job.finish(chains);
        checks::compare_with_bounds(&mut loaded.run);
        for further in &plan.joined {
            let further = self.load(further, sources, answers, &mut |_| {})?;
            loaded.run.append(further.run)?;
            further.facts.assumptions.into_iter().for_each(|more| loaded.facts.assume(more));
        }
        if plan.share.is_none() {
            score::check_sign(&mut loaded.run);
        }
        Ok(loaded)
    }
}

impl RunPlan {
    /// Whether the run is in HDF5 files.
    pub fn is_hdf5(&self) -> bool {
        self.format == hdf5::FORMAT.name
    }
}

fn read_listed(job: &mut Job) -> Chains {
    let name = &job.plan.format;
    let unknown = || Diagnostic::error("unknown-format", format!("There is no reader for {name}."));
    (readers::named(name).ok_or_else(unknown)?.read)(job)
}
