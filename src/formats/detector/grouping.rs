//! Grouping that serves all formats: files that need no sidecar, and sidecars that were added later.

use super::classify::without_sidecar_ending;
use crate::formats::names;
use crate::formats::readers::{self, montepython, table};
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::listing::Listing;
use std::collections::{BTreeMap, BTreeSet};

/// A file picked on its own has no folder. If it is a sidecar of exactly one run, and that run is
/// in a folder, it is moved there.
pub fn adopt_loose_sidecars(listing: &mut Listing) {
    let loose = listing.paths(|path, kind| *kind == Kind::Sidecar && !path.contains('/'));
    let has_sidecars =
        |kind: &Kind| readers::FORMATS.iter().any(|f| kind.is_in(f.name) && !f.sidecars.is_empty());
    let chains = listing.paths(|_, kind| kind.is_table() || has_sidecars(kind));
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
        let root =
            without_sidecar_ending(&name).unwrap_or_default().trim_end_matches(['.', '_', '-']);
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
    let mut roots: BTreeMap<_, BTreeMap<u64, (&str, Vec<String>)>> = BTreeMap::new();
    for path in listing.paths(|_, _| true) {
        let (format, signature) = match listing.kind(&path) {
            Some(&Kind::Headed { format, signature }) => (format, signature),
            Some(&Kind::Table(signature)) => (table::FORMAT.name, Some(signature)),
            Some(&Kind::Bare(cells)) => (table::FORMAT.name, Some(cells as u64)),
            _ => continue,
        };
        if is_by_product(listing, &path) {
            listing
                .pass_over(&path, "a table among a sampler's output that is not one of its chains");
            continue;
        }
        let Some(reader) = readers::named(format) else { continue };
        let root = (reader.root)(&path, signature.is_some()).to_owned();
        // `m.npz` and `m.h5` have one root, but are no chains of one run.
        let alone = signature.is_none().then(|| path.clone());
        let group = roots.entry((root, alone)).or_default().entry(signature.unwrap_or(0));
        group.or_insert((format, Vec::new())).1.push(path);
    }
    for ((root, alone), groups) in roots {
        let is_alone = groups.len() == 1;
        for (format, mut chains) in groups.into_values() {
            if is_alone && alone.is_none() && names::stem(&chains[0]) != root {
                chains.extend(listing.numbered(&root, |_| false));
            }
            let own = if is_alone { &root } else { names::stem(&chains[0]) };
            listing.claim(format, own, &chains, &[]);
        }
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
