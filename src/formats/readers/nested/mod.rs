//! PolyChord and MultiNest. Column 2 of `root.txt` is -2 ln L, and the prior is never written.
//!
//! PolyChord joins its suffixes to the root with `_` or `.`; MultiNest joins them with nothing.

mod dead_birth;
mod stats;

pub use dead_birth::{live_counts, weigh};
pub use stats::{STATS, read_stats};

use crate::chain::{Assumption, Diagnostic, Parameter, Sampling, Topic};
use crate::formats::names;
use crate::formats::text::parse_json;
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::layout::{Layout, Sum};
use crate::formats::toolkit::listing::Listing;
use crate::formats::toolkit::positional;
use crate::formats::toolkit::score::Meaning;
use crate::formats::toolkit::{agreement, assumptions};
use std::collections::BTreeSet;

pub const MULTINEST: Format = Format {
    sidecars: &["stats.dat", "params.json"],
    claim: |listing| {
        let mut roots = listing.roots_ending(MULTINEST_FILES.signs);
        let dead = listing.roots_ending(&["dead-birth.txt"]);
        roots.extend(dead.into_iter().filter(|root| !root.ends_with('_')));
        MULTINEST_FILES.claim_all(listing, &roots);
    },
    ..Format::new("multinest", read)
};

pub const POLYCHORD: Format = Format {
    sidecars: &[".stats"],
    claim: |listing| {
        POLYCHORD_FILES.claim_all(listing, &listing.roots_ending(POLYCHORD_FILES.signs))
    },
    ..Format::new("polychord", read)
};

/// The files that one sampler writes.
struct Family {
    format: &'static str,
    /// Endings that show whose run it is.
    signs: &'static [&'static str],
    /// The forms that the samples come in, best first.
    forms: [&'static [&'static str]; 3],
    others: &'static [&'static str],
}

const MULTINEST_FILES: Family = Family {
    format: MULTINEST.name,
    signs: &[
        "stats.dat",
        "post_equal_weights.dat",
        "phys_live.points",
        "post_separate.dat",
        "resume.dat",
    ],
    forms: [&[".txt"], &["dead-birth.txt", "phys_live-birth.txt"], &["post_equal_weights.dat"]],
    others: &[
        "ev.dat",
        "summary.txt",
        "post_separate.dat",
        "post_separate_strict.dat",
        "stats.json",
    ],
};

const POLYCHORD_FILES: Family = Family {
    format: POLYCHORD.name,
    signs: &[
        ".stats",
        "_dead-birth.txt",
        "_equal_weights.txt",
        "_phys_live.txt",
        "_dead.txt",
        ".prior_info",
    ],
    forms: [&[".txt"], &["_dead-birth.txt", "_phys_live-birth.txt"], &["_equal_weights.txt"]],
    others: &["_dead.txt", "_phys_live.txt", "_prior.txt", "_temp.txt", "_equal_weights_temp.txt"],
};

impl Family {
    fn claim_all(&self, listing: &mut Listing, roots: &BTreeSet<String>) {
        // A run comes before its clusters, which are passed over when it is claimed.
        let (clusters, runs): (Vec<_>, Vec<_>) =
            roots.iter().partition(|root| root.contains("clusters/"));
        runs.into_iter().chain(clusters).for_each(|root| self.claim(listing, root));
    }

    fn claim(&self, listing: &mut Listing, root: &str) {
        let usable = |form: &&[&str], test: fn(&Kind) -> bool| {
            listing.beside(root, form[0]).is_some_and(|path| listing.kind(&path).is_some_and(test))
        };
        let sound =
            self.forms.iter().find(|form| usable(form, |kind| matches!(kind, Kind::Bare(_))));
        let Some(form) = sound else { return };
        let chains = listing.all_beside(root, form);
        let mut sidecars = listing.all_beside(root, &[self.signs[0], ".paramnames", "params.json"]);
        for shorter in [root.trim_end_matches(['-', '_']), names::root(root)] {
            sidecars.extend(
                listing.beside(shorter, ".paramnames").filter(|path| !sidecars.contains(path)),
            );
        }
        listing.claim(self.format, root, &chains, &sidecars);
        for path in listing.all_beside(root, &[&self.forms.concat(), self.others].concat()) {
            let is_lost =
                path.len() == root.len() + 4 && listing.kind(&path).is_some_and(Kind::is_damaged);
            if !is_lost {
                listing.pass_over(&path, "another part or form of a nested run that is read");
            }
        }
        let (folder, name) = names::split(root);
        for path in listing.paths_from(&format!("{folder}clusters/{name}_"), |_, _| true) {
            listing.pass_over(&path, "one cluster of a nested run, which holds its rows too");
        }
    }
}

fn read(job: &mut Job) -> Chains {
    job.info.sampling = Sampling::Nested;
    let sampled = read_stats(job);
    let is =
        |ending| job.plan.chains.iter().any(|entry| names::without(&entry.path, ending).is_some());
    let (is_dead_birth, has_score_last) = (is("dead-birth.txt"), is("post_equal_weights.dat"));
    let chains = if is_dead_birth {
        dead_birth::read(job, sampled)?
    } else {
        job.each_file(|job, entry| {
            let file = job.open_text(entry)?;
            let layout = if has_score_last {
                describe(job, file.head.cells.saturating_sub(1), sampled)?;
                job.explain("Rows have equal weight, and the last column is ln L.");
                with_likelihood_after(&job.info.parameters, &["ln L"])
            } else {
                describe(job, file.head.cells.saturating_sub(2), sampled)?;
                let meaning = Meaning::Chi2.unless_overridden(job, "column 2")?;
                job.explain(format!(
                    "Column 1 is the weight, and column 2 is {}.",
                    meaning.formula()
                ));
                if meaning.has_prior() {
                    positional::include_priors(&mut job.info.parameters);
                }
                positional::layout(&job.info.parameters, meaning, 0.0)
            };
            Ok(job.rows(file, 0, &layout)?.0)
        })?
    };
    let prior = "The sampler does not write its prior. Its own ln Z needs none.";
    job.explain(prior);
    match job.meaning {
        Some(meaning) => assumptions::column_two(job, meaning, prior),
        None => {
            job.facts.assume(Assumption::stated(Topic::Score, "ln L follows the parameters."));
            job.facts.assume(Assumption::stated(Topic::Prior, prior));
        }
    }
    assumptions::rows(job, true);
    agreement::check_reported(job, &chains);
    Ok(chains)
}

/// Equally weighted parameters, followed by cells of these names, the first of which is ln L.
fn with_likelihood_after(parameters: &[Parameter], after: &[&str]) -> Layout {
    let score = Some(Sum::of(parameters.len(), 1.0));
    Layout { ln_like: score.clone(), ln_post: score, ..positional::columns(&[], parameters, after) }
}

/// Names the run's `count` parameters, of which the stats file may say how many are sampled.
fn describe(job: &mut Job, count: usize, sampled: Option<usize>) -> Result<(), Diagnostic> {
    let named = job.sidecar(".paramnames", positional::parse_paramnames);
    let named = named.or_else(|| job.sidecar("params.json", parse_pymultinest_names));
    if let Some(wrong) = named.as_ref().map(Vec::len).filter(|&named| named != count) {
        let message =
            format!("The run has {count} parameters but {wrong} names, so the names are not used.");
        job.tell(
            Diagnostic::warning("columns-mismatch", message).in_file(&job.plan.chains[0].shown),
        );
    }
    let named = named.filter(|named| named.len() == count);
    let has_stars = named.iter().flatten().any(|parameter| !parameter.is_sampled());
    job.info.parameters = named.unwrap_or_else(|| positional::unnamed(count));
    match sampled {
        Some(sampled) => {
            job.info.parameters.iter_mut().skip(sampled).for_each(|p| p.prior = None);
            assumptions::sampled_stated(job, "the stats file");
        }
        None if has_stars => assumptions::sampled_stated(job, ".paramnames"),
        None => assumptions::ask_sampled(
            job,
            false,
            "a .paramnames file with * after each derived name",
        )?,
    }
    positional::assume_numbered_names(job, "p");
    Ok(())
}

fn parse_pymultinest_names(text: &str) -> Result<Vec<Parameter>, Diagnostic> {
    let list = parse_json(&mut text.as_bytes(), |_| true)?;
    let mut parameters = positional::unnamed(list.names().len());
    parameters
        .iter_mut()
        .zip(list.names())
        .for_each(|(parameter, name)| name.clone_into(&mut parameter.name));
    Ok(parameters)
}
