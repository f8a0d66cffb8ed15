//! Visits a source, or each file in it if it is an archive.

use super::entry::Place;
use super::unpack::peek;
use super::{Entry, Source, Stream, tar, zip};
use crate::formats::{limits, names};
use std::io;

/// Opens the entry being visited.
pub type Open<'a, 'b> = &'b dyn Fn() -> io::Result<Stream<'a>>;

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
        let mut archive = tar::Archive::new(Stream { reader, taken });
        for _ in 0..=limits::FILES {
            let Some(tar::Member { name, offset, bytes }) = archive.next_member()? else {
                return Ok(());
            };
            let entry = entry(source, Some(&name), bytes, Place::Tar(offset));
            visit(entry, &|| archive.member(offset, bytes));
        }
        return Err(io::Error::other(limits::exceeded(limits::FILES, "files in this archive")));
    }
    if zip::is_zip(&start) && names::without_any(source.path(), NOT_ARCHIVES).is_none() {
        let members = zip::members(&mut source.open()?, source.size())?;
        for (name, bytes, member) in members.into_iter().filter(|(name, ..)| !name.ends_with('/')) {
            let entry = entry(source, Some(&name), bytes, Place::Zip(member.clone()));
            visit(entry, &|| member.open(source.open()?, bytes));
        }
        return Ok(());
    }
    let stream = std::cell::Cell::new(Some(Stream { reader, taken }));
    let open = || stream.take().map_or_else(|| Stream::of(source.open()?), Ok);
    visit(entry(source, None, source.size(), Place::Whole), &open);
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
