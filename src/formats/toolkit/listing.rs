//! All the files, and the runs that the formats make of them.

use super::kind::Kind;
use super::plan::{Discovery, PassedOver, RunPlan};
use crate::chain::{Code, Diagnostic};
use crate::formats::files::{Entry, Source, Stream, Tally, explain, walk};
use crate::formats::{limits, names};
use std::collections::{BTreeMap, BTreeSet};
use std::io;

/// How many times its own size the first lines of an archive's members may add up to.
const HEADS_EXPANSION: u64 = 20;

pub struct Listing {
    /// The files that no format has claimed yet, by [`Entry::path`].
    files: BTreeMap<String, (Entry, Kind)>,
    found: Discovery,
}

impl Listing {
    /// Lists the files. Each is opened for `by_content` only if `by_name` does not know its kind.
    pub fn of(
        sources: &[&dyn Source],
        by_name: fn(&str) -> Option<Kind>,
        by_content: fn(&str, io::Result<Stream>) -> Kind,
    ) -> Self {
        let mut listing = Self { files: BTreeMap::new(), found: Discovery::default() };
        let mut count = 0;
        for source in sources {
            // The heads of an archive's members are bounded together, as well as each alone.
            let (head_bytes, allowed) =
                (Tally::default(), limits::FREE_EXPANSION + HEADS_EXPANSION * source.size());
            let mut walked = walk(*source, &mut |entry, open| {
                count += 1;
                if count <= limits::FILES && head_bytes.get() <= allowed {
                    let opened = || {
                        by_content(&entry.path, open().map(|stream| stream.adding_to(&head_bytes)))
                    };
                    let kind = by_name(&entry.path).unwrap_or_else(opened);
                    listing.add(entry, kind);
                }
            });
            if head_bytes.get() > allowed {
                listing.files.retain(|_, (entry, _)| entry.source != source.path());
                walked = Err(io::Error::other(limits::over_expanded()));
            }
            if let Err(error) = walked {
                listing.found.diagnostics.push(explain(error).in_file(source.path()));
            }
            if count > limits::FILES {
                let diagnostics = vec![limits::exceeded(limits::FILES, "files")];
                return Self {
                    files: BTreeMap::new(),
                    found: Discovery { diagnostics, ..Discovery::default() },
                };
            }
        }
        listing
    }

    fn add(&mut self, entry: Entry, kind: Kind) {
        match self.files.get(&entry.path) {
            Some((first, _)) if first.shown == entry.shown => {}
            Some((first, _)) => {
                let reason = format!("another form of {}", names::file_name(&first.shown));
                self.found.passed_over.push(PassedOver { file: entry.shown, reason });
            }
            None => drop(self.files.insert(entry.path.clone(), (entry, kind))),
        }
    }

    /// The paths of the unclaimed files that pass `test`.
    pub fn paths(&self, test: impl Fn(&str, &Kind) -> bool) -> Vec<String> {
        let passing = self.files.iter().filter(|(path, (_, kind))| test(path, kind));
        passing.map(|(path, _)| path.clone()).collect()
    }

    /// The same, for paths that begin with `prefix`.
    pub fn paths_from(&self, prefix: &str, test: impl Fn(&str, &Kind) -> bool) -> Vec<String> {
        let from = self.files.range(prefix.to_owned()..);
        let within = from.take_while(|(path, _)| path.starts_with(prefix));
        within.filter(|(path, (_, kind))| test(path, kind)).map(|(path, _)| path.clone()).collect()
    }

    /// The unclaimed file that is `root` followed by `ending` in any letter case.
    pub fn beside(&self, root: &str, ending: &str) -> Option<String> {
        self.paths_from(root, |path, _| names::without(path, ending) == Some(root)).pop()
    }

    /// The same for each of several endings.
    pub fn all_beside(&self, root: &str, endings: &[&str]) -> Vec<String> {
        endings.iter().filter_map(|ending| self.beside(root, ending)).collect()
    }

    /// What comes before any of these endings in the paths of the unclaimed files.
    pub fn roots_ending(&self, endings: &[&str]) -> BTreeSet<String> {
        let roots = self.files.keys().filter_map(|path| names::without_any(path, endings));
        roots.map(str::to_owned).collect()
    }

    pub fn kind(&self, path: &str) -> Option<&Kind> {
        Some(&self.files.get(path)?.1)
    }

    pub fn has_run_in(&self, folder: &str) -> bool {
        self.found.plans.iter().any(|plan| names::split(&plan.key).0 == folder)
    }

    /// Groups a file as if it were at another path.
    pub fn rename(&mut self, from: &str, to: String) {
        if let Some((mut entry, kind)) = self.files.remove(from) {
            entry.path = to;
            self.add(entry, kind);
        }
    }

    /// The files `root.N.txt`, `root_N.txt` and `root.txt` that pass `test` or are broken.
    pub fn numbered(&self, root: &str, test: impl Fn(&Kind) -> bool) -> Vec<String> {
        self.paths_from(root, |path, kind| {
            let is_chain = test(kind) || kind.is_damaged();
            is_chain && (names::root(path) == root || names::stem(path) == root)
        })
    }

    pub fn pass_over(&mut self, path: &str, reason: &str) {
        if let Some((entry, _)) = self.files.remove(path) {
            self.found
                .passed_over
                .push(PassedOver { file: entry.shown, reason: reason.to_owned() });
        }
    }

    /// Makes a run of these files. `root` has its folder, and is only the folder if there is no root.
    pub fn claim(&mut self, format: &str, root: &str, chains: &[String], sidecars: &[String]) {
        let claimed = chains.iter().filter_map(|path| self.files.remove(path));
        let mut chains: Vec<Entry> = claimed.map(|(entry, _)| entry).collect();
        chains.sort_by_cached_key(|entry| names::natural_key(&entry.path));
        let Some(first) = chains.first() else { return };
        // A sidecar stays listed, since it may serve other runs too, but it is no longer a table.
        let sidecars = sidecars.iter().filter_map(|path| {
            let (entry, kind) = self.files.get_mut(path)?;
            *kind = Kind::Sidecar;
            Some(entry.clone())
        });
        let name = match names::file_name(root).trim_end_matches(['-', '_', '.']) {
            "" => names::folder_name(root).unwrap_or(format).to_owned(),
            // A root such as `.post.x` is a suffix to the name of its folder.
            name if name.starts_with('.') => {
                format!("{}{name}", names::folder_name(root).unwrap_or(format))
            }
            name => name.to_owned(),
        };
        let is_taken = self.found.plans.iter().any(|plan| plan.key == root);
        let plan = RunPlan {
            joined: Vec::new(),
            share: None,
            key: if is_taken { first.shown.clone() } else { root.to_owned() },
            name,
            bytes: chains.iter().map(|entry| entry.bytes).sum(),
            format: format.to_owned(),
            sidecars: sidecars.collect(),
            chains,
        };
        self.found.plans.push(plan);
    }

    pub fn finish(mut self) -> Discovery {
        let mut plans = std::mem::take(&mut self.found.plans);
        for sidecar in plans.iter().flat_map(|plan| &plan.sidecars) {
            self.files.remove(&sidecar.path);
        }
        plans.sort_by(|a, b| (&a.name, &a.key).cmp(&(&b.name, &b.key)));
        let Self { files, mut found } = self;
        for (entry, kind) in files.into_values() {
            let reason = match kind {
                Kind::Other(reason) => reason,
                Kind::Sidecar => "describes a run, but no chain here needs it".to_owned(),
                Kind::NotSamples(writer) if plans.is_empty() => {
                    let message = format!("This is from {writer}, not posterior samples.");
                    let refusal = Diagnostic::error(Code::NotSamples.name(), message);
                    found.diagnostics.push(refusal.in_file(&entry.shown));
                    continue;
                }
                Kind::NotSamples(writer) => format!("from {writer}, not posterior samples"),
                Kind::Prose(_)
                    if !plans.is_empty()
                        && names::root(&entry.path) == names::stem(&entry.path) =>
                {
                    "text, not a table of numbers".to_owned()
                }
                Kind::Refused(refusal) if !plans.is_empty() => refusal.message,
                Kind::Broken(failure) | Kind::Prose(failure) | Kind::Refused(failure) => {
                    found.diagnostics.push(failure.in_file(&entry.shown));
                    continue;
                }
                _ => "not a chain in any format that is read".to_owned(),
            };
            found.passed_over.push(PassedOver { file: entry.shown, reason });
        }
        if plans.len() > limits::RUNS {
            let mut refusal = limits::exceeded(limits::RUNS, "runs");
            refusal.message.push_str(" Give only the folders to compare.");
            found.diagnostics.push(refusal);
        } else {
            found.plans = plans;
        }
        found
    }
}
