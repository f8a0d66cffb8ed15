//! NumPy's `.npy` and `.npz`, and the refusal of pickles.

mod npy;

use super::table::Table;
use super::table::roles::{Role, is_samples};
use crate::chain::Diagnostic;
use crate::formats::files::{Entry, MemoryFile, ZipArchive, explain};
use crate::formats::toolkit::arrays::Arrays;
use crate::formats::toolkit::binary::contents;
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::listing::Listing;
use crate::formats::{limits, names};
use std::collections::BTreeMap;

pub const FORMAT: Format =
    Format { recognise_bytes, claim, companions: &[".npy"], ..Format::new("numpy", read) };

const SEPARATORS: [char; 3] = ['_', '-', '.'];

/// The refusal of a pickle.
pub fn pickle() -> Diagnostic {
    let message = "This is a Python pickle, which cannot be read without running it. Load it in \
                   Python and save plain arrays: \
                   np.savez(\"run.npz\", samples=samples, log_prob=log_prob), with weights= and \
                   names= if it has them. For dynesty: np.savez(\"run.npz\", **results.asdict()). \
                   For pandas: frame.to_csv(\"run.csv\").";
    Diagnostic::error("pickle", message)
}

fn recognise_bytes(path: &str, start: &[u8]) -> Option<Kind> {
    let is_array = start.starts_with(npy::MAGIC);
    let has_objects = is_array && memchr::memmem::find(start, b"'descr': '|O'").is_some();
    // A pickle begins with the number of its protocol.
    if has_objects || matches!(start, [0x80, 2..=5, ..]) {
        return Some(Kind::Refused(pickle()));
    }
    let is_zipped = start.starts_with(b"PK") && names::without(path, ".npz").is_some();
    (is_array || is_zipped).then(|| Kind::headed(FORMAT.name, None))
}

/// What the name of a file such as `lcdm_log_prob.npy` calls its array, and the rest of the name.
fn described(path: &str) -> Option<(&str, &str)> {
    let stem = names::without(names::file_name(path), ".npy")?;
    let cuts = || stem.match_indices(SEPARATORS).map(|(at, _)| (&stem[..at], &stem[at + 1..]));
    let splits =
        [(stem, "")].into_iter().chain(cuts()).chain(cuts().map(|(rest, word)| (word, rest)));
    let is_known = |word: &str| {
        use Role::*;
        let role = Role::of(word);
        is_samples(word)
            || matches!(role, Weight | LnWeight | Score(_) | PerhapsScore(_))
            || matches!(role, LnPrior | MinusLnPrior | OfNestedRun)
    };
    splits.filter(|(word, _)| !word.is_empty() && is_known(word)).max_by_key(|(word, _)| word.len())
}

/// Makes one run of `lcdm_chain.npy` and `lcdm_log_prob.npy`.
fn claim(listing: &mut Listing) {
    let mut groups: BTreeMap<String, (Vec<String>, Vec<String>)> = BTreeMap::new();
    for path in listing.paths(|_, kind| kind.is_in(FORMAT.name)) {
        let Some((word, rest)) = described(&path) else { continue };
        let group = groups.entry(format!("{}{rest}", names::split(&path).0)).or_default();
        let list = if is_samples(word) { &mut group.0 } else { &mut group.1 };
        list.push(path);
    }
    for (root, (mut samples, columns)) in groups {
        // Of `chain.npy` and `flat_chain.npy`, the first has its walkers and its burn-in.
        samples.sort_by_key(|path| (path.to_ascii_lowercase().contains("flat"), path.len()));
        if !samples.is_empty() && !columns.is_empty() {
            listing.claim(FORMAT.name, &root, &samples[..1], &columns);
        }
    }
}

fn read(job: &mut Job) -> Chains {
    Table::of_arrays(job, |job, entry| {
        let mut arrays = Arrays::default();
        let sidecars = &job.plan.sidecars;
        add_file(job, entry, if sidecars.is_empty() { "" } else { "samples" }, &mut arrays)?;
        for sidecar in sidecars {
            let name = described(&sidecar.path).map_or("", |(word, _)| word);
            add_file(job, sidecar, name, &mut arrays).map_err(|mut failure| {
                failure.message =
                    format!("{}: {}", names::file_name(&sidecar.shown), failure.message);
                failure
            })?;
        }
        Ok(arrays)
    })
}

fn add_file(
    job: &mut Job,
    entry: &Entry,
    name: &str,
    arrays: &mut Arrays,
) -> Result<(), Diagnostic> {
    let bytes = contents(job, entry)?;
    if bytes.starts_with(npy::MAGIC) {
        return if npy::read(&bytes, name, arrays)? { Ok(()) } else { Err(pickle()) };
    }
    let mut room = limits::FREE_EXPANSION + limits::EXPANSION * bytes.len() as u64;
    room = room.min(limits::HDF5_BYTES as u64);
    let file = MemoryFile::new(&entry.path, bytes);
    let archive = ZipArchive::new(&file).map_err(explain)?;
    let mut has_pickle = false;
    for member in archive.names() {
        let Some(name) = names::without(member, ".npy") else { continue };
        let bytes = archive.read(member, room).map_err(explain)?;
        room -= bytes.len() as u64;
        has_pickle |= !npy::read(&bytes, name, arrays)?;
    }
    let has_samples = arrays.numeric.iter().any(|array| array.values.len() > 1);
    if has_pickle && (!has_samples || arrays.others.iter().any(|name| is_samples(name))) {
        Err(pickle())
    } else {
        Ok(())
    }
}
