//! Which files of a MontePython folder make a run.

use super::FORMAT;
use crate::formats::names;
use crate::formats::readers::nested;
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::listing::Listing;
use std::collections::BTreeSet;

/// The chains that MontePython converts from nested runs, and the folders of the raw output.
const CONVERTED: [(&str, &str); 2] =
    [("chain_NS__accepted.txt", "NS"), ("chain_PC__accepted.txt", "PC")];

/// Whether a file is named as in `2024-01-31_5000__2.txt`.
pub fn is_chain_name(path: &str) -> bool {
    let name = names::stem(names::file_name(path));
    name.contains("__")
        && name.contains('-')
        && name.chars().all(|c| c.is_ascii_digit() || "-_".contains(c))
}

pub fn claim(listing: &mut Listing) {
    let marks =
        listing.paths(|path, _| is_chain_name(path) || names::file_name(path) == "log.param");
    let folders: BTreeSet<&str> = marks.iter().map(|path| names::split(path).0).collect();
    for folder in folders {
        let parent = parent_of_mode(folder);
        if parent.is_some_and(|parent| has_whole_run(listing, parent)) {
            for path in listing.paths_from(folder, |_, _| true) {
                listing.pass_over(&path, "one mode of a nested run, which holds its rows too");
            }
            continue;
        }
        let within = |test: &dyn Fn(&str, &Kind) -> bool| {
            listing.paths_from(folder, |path, kind| {
                names::split(path).0 == folder && test(names::file_name(path), kind)
            })
        };
        // A mode's own log.param has its bounds cropped to the samples.
        let log_param = parent.and_then(|parent| listing.beside(parent, "log.param"));
        let log_param = log_param.or_else(|| listing.beside(folder, "log.param"));
        let is_own =
            |name: &str| is_chain_name(name) || (log_param.is_some() && name.contains("__"));
        let mut chains =
            within(&|name, kind| is_own(name) && (kind.is_table() || kind.is_damaged()));
        let mut labels = within(&|name, _| name.ends_with("_.paramnames"));
        if chains.is_empty() {
            chains =
                within(&|name, kind| matches!(kind, Kind::Bare(3..)) && name.ends_with(".txt"));
            labels = within(&|name, _| name.ends_with(".paramnames"));
        }
        let minimum = listing.beside(folder, "results.minimized");
        let sidecars: Vec<String> = log_param.into_iter().chain(labels).chain(minimum).collect();
        for path in chains.extract_if(.., |path| path.ends_with("__rejected.txt")) {
            listing.pass_over(&path, "the points that a nested run rejected");
        }
        for (name, raw) in CONVERTED {
            if let Some(index) = chains.iter().position(|path| names::file_name(path) == name) {
                let chain = chains.remove(index);
                let root = if chains.is_empty() { folder } else { names::stem(&chain) };
                claim_converted(
                    listing,
                    root,
                    &chain,
                    &format!("{folder}{raw}/"),
                    sidecars.clone(),
                );
            }
        }
        listing.claim(FORMAT.name, folder, &chains, &sidecars);
    }
}

fn claim_converted(
    listing: &mut Listing,
    root: &str,
    chain: &str,
    raw: &str,
    mut sidecars: Vec<String>,
) {
    for path in listing.paths_from(raw, |_, _| true) {
        if names::without_any(&path, &nested::STATS).is_some() {
            sidecars.push(path);
        } else {
            listing.pass_over(&path, "the raw form of a nested run that MontePython has converted");
        }
    }
    listing.claim(FORMAT.name, root, &[chain.to_owned()], &sidecars);
}

/// The folder of the whole run, if `folder` is the `mode_N/` of a multimodal MultiNest run.
pub fn parent_of_mode(folder: &str) -> Option<&str> {
    let (parent, name) = names::split(folder.strip_suffix('/')?);
    name.strip_prefix("mode_")?.parse::<u32>().ok().map(|_| parent)
}

/// Whether the samples of all the modes together are in `folder`.
fn has_whole_run(listing: &Listing, folder: &str) -> bool {
    let raw = listing.paths_from(&format!("{folder}NS/"), |path, kind| {
        path.ends_with("-.txt") && kind.is_table()
    });
    !raw.is_empty() || listing.has_run_in(folder)
}
