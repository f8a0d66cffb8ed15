//! PolyChord and MultiNest. Column 2 of `root.txt` is -2 ln L, and the prior is never written.
//!
//! PolyChord joins its suffixes to the root with `_` or `.`; MultiNest joins them with nothing.

mod dead_birth;
mod stats;

pub use stats::{STATS, read_stats};

use super::{Format, positional};
use crate::chain::{Diagnostic, Parameter, Sampling};
use crate::formats::job::{Chains, Job};
use crate::formats::kind::Kind;
use crate::formats::layout::{Layout, Sum};
use crate::formats::listing::Listing;
use crate::formats::score::Meaning;
use crate::formats::text::parse_json;
use crate::formats::{names, questions};

struct Family {
    format: Format,
    /// Endings that show whose run it is.
    marks: &'static [&'static str],
    /// The forms that the samples come in, best first.
    forms: [&'static [&'static str]; 3],
    others: &'static [&'static str],
}

const MULTINEST: Family = Family {
    format: Format::MultiNest,
    marks: &[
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

const POLYCHORD: Family = Family {
    format: Format::PolyChord,
    marks: &[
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

pub fn claim(listing: &mut Listing) {
    for family in [MULTINEST, POLYCHORD] {
        let mut roots = listing.roots_ending(family.marks);
        if family.format == Format::MultiNest {
            roots.extend(
                listing.roots_ending(&["dead-birth.txt"]).into_iter().filter(|r| !r.ends_with('_')),
            );
        }
        // A run comes before its clusters, which it takes with it.
        let (clusters, runs): (Vec<_>, Vec<_>) =
            roots.iter().partition(|root| root.contains("clusters/"));
        runs.into_iter().chain(clusters).for_each(|root| family.claim(listing, root));
    }
}

impl Family {
    fn claim(&self, listing: &mut Listing, root: &str) {
        let usable = |form: &&[&str], test: fn(&Kind) -> bool| {
            listing.beside(root, form[0]).is_some_and(|path| listing.kind(&path).is_some_and(test))
        };
        let sound =
            self.forms.iter().find(|form| usable(form, |kind| matches!(kind, Kind::Bare(_))));
        let Some(form) = sound else { return };
        let chains = listing.all_beside(root, form);
        let mut sidecars = listing.all_beside(root, &[self.marks[0], ".paramnames", "params.json"]);
        for shorter in [root.trim_end_matches(['-', '_']), names::root(root)] {
            sidecars.extend(
                listing.beside(shorter, ".paramnames").filter(|path| !sidecars.contains(path)),
            );
        }
        listing.claim(self.format, root, &chains, &sidecars);
        for path in listing.all_beside(root, &[&self.forms.concat(), self.others].concat()) {
            let is_lost = path.len() == root.len() + 4
                && matches!(listing.kind(&path), Some(Kind::Broken(_)));
            if !is_lost {
                listing.pass_over(&path, "another part or form of a nested run that is read");
            }
        }
        let (folder, name) = names::split(root);
        for path in listing.paths_from(&format!("{folder}clusters/{name}_"), &|_, _| true) {
            listing.pass_over(&path, "one cluster of a nested run, which holds its rows too");
        }
    }
}

pub fn read(job: &mut Job) -> Chains {
    job.info.sampling = Sampling::Nested;
    let sampled = read_stats(job);
    let is =
        |ending| job.plan.chains.iter().any(|entry| names::without(&entry.path, ending).is_some());
    let (is_dead_birth, has_score_last) = (is("dead-birth.txt"), is("post_equal_weights.dat"));
    let chains = if is_dead_birth {
        dead_birth::read(job, sampled)?
    } else {
        job.each_file(&mut |job, entry| {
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
    job.explain("The sampler does not write its prior. Its own ln Z needs none.");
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
        Some(sampled) => job.info.parameters.iter_mut().skip(sampled).for_each(|p| p.prior = None),
        None if has_stars => {}
        None => drop(questions::settle_sampled(job)?),
    }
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
