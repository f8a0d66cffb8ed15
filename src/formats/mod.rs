//! Groups files into runs and streams their bytes into them.
//!
//! [`discover`] looks at names and first lines, and gives a [`RunPlan`] for each run. [`read`]
//! carries out one plan. Beneath them, `files` opens plain, compressed and archived files, `text`
//! turns bytes into cells and trees, `layout` says what the cells of a row mean, `builder` gathers
//! rows into chains, and `samplers` has one module a format.

mod builder;
mod checks;
mod damage;
#[cfg(not(target_arch = "wasm32"))]
mod disk;
mod files;
mod job;
mod kind;
mod layout;
pub mod limits;
mod listing;
mod names;
mod parts;
mod plan;
mod questions;
mod rows;
mod samplers;
mod score;
mod text;
mod vocabulary;

#[cfg(not(target_arch = "wasm32"))]
pub use disk::{DiskFile, gather};
pub use files::{MemoryFile, ReadSeek, Source, ZipArchive, as_sources};
pub use parts::assemble;
pub(crate) use parts::assemble_loaded;
pub use plan::{Discovery, PassedOver, RunPlan};

use crate::chain::{Answers, Diagnostic, Loaded, Run};

/// Groups files into runs, from their names and first lines.
pub fn discover(sources: &[&dyn Source]) -> Discovery {
    let mut listing = listing::Listing::of(sources);
    samplers::claim_all(&mut listing);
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
pub struct Reader(fn(&mut job::Job) -> job::Chains);

impl Reader {
    /// Reads the runs for which [`RunPlan::is_hdf5`] holds.
    pub const HDF5: Self = Self(samplers::read_hdf5);
    /// Reads all the others.
    pub const TEXT: Self = Self(samplers::read_text);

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
        let mut job = job::Job::new(plan, sources, answers, progress);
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
