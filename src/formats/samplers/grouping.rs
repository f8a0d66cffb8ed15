//! Grouping that is no one format's: files that describe themselves, and sidecars that came late.

use super::{Format, cmdstan, montepython};
use crate::formats::kind::{Kind, SIDECARS};
use crate::formats::listing::Listing;
use crate::formats::names;
use std::collections::{BTreeMap, BTreeSet};

/// A file picked on its own has no folder. If it is a sidecar of exactly one run, and that run is
/// in a folder, it is moved there.
pub fn adopt_loose_sidecars(listing: &mut Listing) {
    let loose = listing.paths(&|path, kind| *kind == Kind::Sidecar && !path.contains('/'));
    let chains = listing.paths(&|_, kind| *kind == Kind::Cobaya || kind.is_table());
    let mut folders: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for path in &chains {
        let (folder, name) = names::split(path);
        let roots = if montepython::is_chain_name(name) {
            ["", names::root(name)]
        } else {
            [names::root(name), names::stem(name)]
        };
        for root in roots {
            folders.entry(root.trim_end_matches(['.', '_', '-'])).or_default().insert(folder);
        }
    }
    for name in loose {
        let root = names::without_any(&name, SIDECARS)
            .unwrap_or_default()
            .trim_end_matches(['.', '_', '-']);
        let Some(homes) = folders.get(root).filter(|homes| !homes.contains("")) else { continue };
        let mut vacant = homes
            .iter()
            .map(|home| format!("{home}{name}"))
            .filter(|path| listing.kind(path).is_none());
        if let (Some(path), None) = (vacant.next(), vacant.next()) {
            listing.rename(&name, path);
        }
    }
}

/// Makes runs of the files that need no sidecar. Numbered files with the same columns and settings
/// are the chains of one run.
pub fn claim_self_contained(listing: &mut Listing) {
    for root in listing.roots_ending(&["_result.json", "_result.hdf5"]) {
        for copy in listing.all_beside(&root, &["_posterior_samples.dat", "_samples.dat"]) {
            listing.pass_over(&copy, "a copy of the samples in a bilby result that is read");
        }
    }
    let mut roots: BTreeMap<String, BTreeMap<u64, (Format, Vec<String>)>> = BTreeMap::new();
    for path in listing.paths(&|_, _| true) {
        let (format, signature) = match listing.kind(&path) {
            Some(&Kind::Headed { format, signature }) => (format, signature),
            Some(&Kind::Bare(cells)) => (Format::Table, Some(cells as u64)),
            _ => continue,
        };
        if format == Format::Table && is_by_product(listing, &path) {
            listing
                .pass_over(&path, "a table among a sampler's output that is not one of its chains");
            continue;
        }
        let root = root_of(&path, format, signature.is_some()).to_owned();
        let group = roots.entry(root).or_default().entry(signature.unwrap_or(0));
        group.or_insert((format, Vec::new())).1.push(path);
    }
    for (root, groups) in roots {
        let is_alone = groups.len() == 1;
        for (format, mut chains) in groups.into_values() {
            if is_alone && names::stem(&chains[0]) != root {
                chains.extend(listing.numbered(&root, &|_| false));
            }
            let own = if is_alone { &root } else { names::stem(&chains[0]) };
            listing.claim(format, own, &chains, &[]);
        }
    }
}

fn root_of(path: &str, format: Format, may_be_numbered: bool) -> &str {
    let stem = names::stem(path);
    match format {
        Format::CmdStan => cmdstan::root(path),
        Format::Bilby | Format::Hdf5 => names::without(stem, "_result").unwrap_or(stem),
        _ if may_be_numbered => names::root(path),
        _ => stem,
    }
}

/// Data, covariances and spectra lie beside many runs, as unnumbered tables with no header.
fn is_by_product(listing: &Listing, path: &str) -> bool {
    let folder = names::split(path).0;
    let is_of_nested_run =
        names::without_any(path, &["_dead.txt", "_phys_live.txt", "ev.dat", "live-birth.txt"])
            .is_some();
    let is_beside_run = || {
        !folder.is_empty() && names::root(path) == names::stem(path) && listing.has_run_in(folder)
    };
    matches!(listing.kind(path), Some(Kind::Bare(_))) && (is_of_nested_run || is_beside_run())
}
