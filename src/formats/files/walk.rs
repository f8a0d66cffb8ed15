//! Visits a source, or each file in it if it is an archive.

use super::entry::Place;
use super::unpack::peek;
use super::{Entry, Source, Stream, links, tar, zip};
use crate::formats::{limits, names};
use std::cell::{Cell, RefCell};
use std::io;

/// Opens the entry being visited.
pub type Open<'a, 'b> = &'b dyn Fn() -> io::Result<Stream<'a>>;

/// How often a tar archive may be unpacked to follow its links.
const MOST_PASSES: usize = 64;

/// Zip files that are documents or arrays, and are not looked into.
const NOT_ARCHIVES: &[&str] = &[".npz", ".xlsx", ".ods", ".docx", ".pptx", ".odt", ".whl", ".pt"];

/// Calls `visit` for each file.
///
/// # Errors
/// When the source cannot be opened, or is a damaged archive. Earlier members have been visited.
pub fn walk<'a>(
    source: &'a dyn Source,
    visit: &mut dyn FnMut(Entry, Open<'a, '_>),
) -> io::Result<()> {
    let Stream { reader, taken } = Stream::of(source.open()?)?;
    let (start, reader) = peek(reader, tar::BLOCK)?;
    if tar::is_tar(&start) {
        return walk_tar(source, tar::Archive::new(Stream { reader, taken }), visit);
    }
    if zip::is_zip(&start) && names::without_any(source.path(), NOT_ARCHIVES).is_none() {
        let members = zip::members(&mut source.open()?, source.size())?;
        for (name, bytes, member) in members.into_iter().filter(|(name, ..)| !name.ends_with('/')) {
            let entry = entry(source, Some(&name), bytes, Place::Zip(member.clone()));
            visit(entry, &|| member.open(source.open()?, bytes));
        }
        return Ok(());
    }
    let stream = Cell::new(Some(Stream { reader, taken }));
    let open = || stream.take().map_or_else(|| Stream::of(source.open()?), Ok);
    visit(entry(source, None, source.size(), Place::Whole), &open);
    Ok(())
}

fn walk_tar<'a>(
    source: &'a dyn Source,
    mut archive: tar::Archive<'a>,
    visit: &mut dyn FnMut(Entry, Open<'a, '_>),
) -> io::Result<()> {
    let mut members = Vec::new();
    while let Some(member) = archive.next_member()? {
        if members.len() == limits::FILES {
            return Err(io::Error::other(limits::exceeded(limits::FILES, "files in this archive")));
        } else if let tar::Member { name, offset, bytes, target: None } = &member {
            let entry = entry(source, Some(name), *bytes, Place::Tar(*offset));
            visit(entry, &|| archive.member(*offset, *bytes));
        }
        members.push(member);
    }
    // The archive is unpacked again for the links, and once more for each that shares a target.
    let (archive, passes) = (RefCell::new(archive), Cell::new(0));
    for tar::Member { name, offset, bytes, target } in links::resolved(&members) {
        let refusal = match target {
            Some(target) => Some(format!(
                "it is a link to {}, which is not in the archive. Pack it again with tar -h",
                names::excerpt(names::file_name(&target))
            )),
            None => (passes.get() >= MOST_PASSES)
                .then(|| "it is one of too many links. Unpack the archive first".to_owned()),
        };
        let open = || {
            if let Some(reason) = &refusal {
                return Err(io::Error::other(reason.clone()));
            } else if archive.borrow().position() > offset {
                passes.set(passes.get() + 1);
                archive.replace(tar::Archive::new(Stream::of(source.open()?)?));
            }
            archive.borrow().member(offset, bytes)
        };
        let place = refusal.clone().map_or(Place::Tar(offset), Place::Nowhere);
        visit(entry(source, Some(&name), bytes, place), &open);
    }
    Ok(())
}

fn entry(source: &dyn Source, member: Option<&str>, bytes: u64, place: Place) -> Entry {
    let unpacked = |path| names::without_any(path, &[".gz", ".xz"]).unwrap_or(path);
    let (mut shown, mut path) = (source.path().to_owned(), unpacked(source.path()).to_owned());
    if let Some(name) = member.map(|name| name.trim_start_matches("./").trim_start_matches('/')) {
        shown = format!("{shown}/{name}");
        path = format!("{path}/{}", unpacked(name));
    }
    Entry { path, shown, source: source.path().to_owned(), bytes, place }
}
