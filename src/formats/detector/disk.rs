//! Files on disk, for the command line.

use super::classify::without_sidecar_ending;
use super::group;
use crate::chain::Diagnostic;
use crate::formats::files::{Entry, ReadSeek, Source, as_sources, explain};
use crate::formats::readers::FORMATS;
use crate::formats::{limits, names};
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::{fs, io};

const ARCHIVES: &[&str] = &[".zip", ".tar", ".tgz", ".tar.gz", ".txz", ".tar.xz"];

/// A file on disk.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DiskFile {
    location: PathBuf,
    path: String,
    size: u64,
}

impl DiskFile {
    /// The file at `location`. Any failure to read it comes when it is opened.
    pub fn new(location: &Path) -> Self {
        let size = fs::metadata(location).map_or(0, |metadata| metadata.len());
        Self { location: location.to_owned(), path: slashed(location), size }
    }
}

impl Source for DiskFile {
    fn path(&self) -> &str {
        &self.path
    }

    fn size(&self) -> u64 {
        self.size
    }

    fn open(&self) -> io::Result<Box<dyn ReadSeek + '_>> {
        Ok(Box::new(fs::File::open(&self.location)?))
    }
}

/// The files that one command-line argument stands for.
///
/// A folder gives all the files beneath it. A chain gives itself and its sidecars. A sidecar, or a
/// root such as `chains/lcdm`, gives the whole run.
///
/// # Errors
/// When there is no such file, folder or root, or a folder is empty or cannot be listed.
pub fn gather(path: &Path) -> Result<Vec<DiskFile>, Diagnostic> {
    let shown = slashed(path);
    let refuse = |code, message| Err(Diagnostic::error(code, message).in_file(&shown));
    if path.is_dir() {
        // `.` and `..` would leave a run that is named after its folder with no name.
        let named = path.file_name().is_none().then(|| path.canonicalize().ok()).flatten();
        let mut files = Vec::new();
        descend(named.as_deref().unwrap_or(path), &mut BTreeSet::new(), &mut files)
            .map_err(|failure| failure.in_file(&shown))?;
        return if files.is_empty() {
            refuse("no-files", "This folder has no files.")
        } else {
            Ok(files)
        };
    }
    if path.exists() && !path.is_file() {
        return refuse("not-a-file", "This is a pipe or a device. Save its contents to a file.");
    }
    let is_archive = path.is_file() && names::without_any(&shown, ARCHIVES).is_some();
    let run = if is_archive { Vec::new() } else { run_at(path) };
    match run.is_empty() {
        false => Ok(run),
        true if path.is_file() => Ok(vec![DiskFile::new(path)]),
        true => refuse("not-found", "There is no such file or folder, and no run with this root."),
    }
}

fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}

/// What is in a folder, in the order of the names. Hidden folders, such as `.git`, are left out.
fn contents(folder: &Path) -> io::Result<BTreeSet<PathBuf>> {
    let listed = fs::read_dir(if folder.as_os_str().is_empty() { Path::new(".") } else { folder })?;
    let names = listed.flatten().map(|item| item.file_name());
    let is_hidden =
        |name: &OsString| name.to_string_lossy().starts_with('.') && folder.join(name).is_dir();
    Ok(names.filter(|name| !is_hidden(name)).map(|name| folder.join(name)).collect())
}

fn descend(
    folder: &Path,
    visited: &mut BTreeSet<PathBuf>,
    files: &mut Vec<DiskFile>,
) -> Result<(), Diagnostic> {
    if !visited.insert(folder.canonicalize().map_err(explain)?) {
        return Ok(());
    }
    for path in contents(folder).map_err(explain)? {
        if path.is_dir() && fs::read_dir(&path).is_ok() {
            descend(&path, visited, files)?;
        } else if path.is_file() || path.is_dir() || !path.exists() {
            // A closed folder or a dangling link is listed, so that its failure is reported.
            files.push(DiskFile::new(&path));
        }
        if files.len() + visited.len() > limits::FILES {
            return Err(limits::exceeded(limits::FILES, "files and folders"));
        }
    }
    Ok(())
}

/// The files of the run that `path` is a chain, a sidecar or the root of.
fn run_at(path: &Path) -> Vec<DiskFile> {
    let mut files = neighbours(path);

    let given = DiskFile::new(&path.with_file_name(path.file_name().unwrap_or_default())).path;
    let holds = |entries: &[Entry]| entries.iter().any(|entry| entry.source == given);
    let mut wanted = BTreeSet::new();
    for plan in group(&as_sources(&files)).plans {
        if holds(&plan.chains) {
            wanted.insert(given.clone());
            wanted.extend(plan.sidecars.iter().map(|entry| entry.source.clone()));
        } else if holds(&plan.sidecars) || (plan.key == given && !path.exists()) {
            wanted.extend(plan.sources().into_iter().map(str::to_owned));
        }
    }
    files.retain(|file| wanted.contains(&file.path));
    files
}

/// The files near `path` whose names could tie them to the same run.
fn neighbours(path: &Path) -> Vec<DiskFile> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_rootless = |name: &str| without_sidecar_ending(name) == Some("");
    let companions: Vec<&str> =
        FORMATS.iter().flat_map(|format| format.companions).copied().collect();
    let unsuffixed =
        without_sidecar_ending(&name).or(names::without_any(&name, &companions)).unwrap_or(&name);
    let start = unsuffixed.split(['.', '_', '-']).next().unwrap_or_default();
    let mut paths = contents(folder).unwrap_or_default();
    paths.retain(|other| {
        let other = other.file_name().unwrap_or_default().to_string_lossy();
        (other.starts_with(start)
            || is_rootless(&other)
            || names::without_any(&other, &companions).is_some())
            && names::without_any(&other, ARCHIVES).is_none()
    });
    // UltraNest keeps its evidence in a folder beside this one.
    paths.insert(folder.with_file_name("info").join("results.json"));
    paths.iter().filter(|path| path.is_file()).map(|path| DiskFile::new(path)).collect()
}
