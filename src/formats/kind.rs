//! What a file is, as far as its own name and first lines tell.

use super::files::{Stream, explain};
use super::names::{self, excerpt};
use super::samplers::{self, Format};
use super::text::{Head, Lines};
use crate::chain::{Code, Diagnostic};
use std::io;

#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    /// Read only as part of a run that its name ties it to.
    Sidecar,
    Cobaya,
    /// A file that says what it is. Numbered files with one signature are chains of one run.
    Headed {
        format: Format,
        signature: Option<u64>,
    },
    /// Rows of this many numbers, with no header.
    Bare(usize),
    /// Named like a chain, but unreadable for this reason.
    Broken(Diagnostic),
    /// Not a chain, for this reason.
    Other(String),
}

/// Endings of the files that describe a run.
pub const SIDECARS: &[&str] = &[
    "updated.yaml",
    "updated.yml",
    "full.yaml",
    "input.yaml",
    "logZ",
    ".paramnames",
    ".ranges",
    ".inputparams",
    ".properties.ini",
    ".likelihoods",
    "log.param",
    ".stats",
    "stats.dat",
    "results.json",
    "params.json",
];

/// Endings of files that are never chains, and what they are.
const NOT_CHAINS: &[(&str, &[&str])] = &[
    ("a covariance or correlation matrix", &[".covmat", ".corr", ".cov", "covmat.txt"]),
    (
        "a sampler's record of its progress",
        &[
            ".progress",
            ".checkpoint",
            ".locked",
            ".lock",
            ".log",
            ".chk",
            ".chk_tmp",
            ".data",
            ".resume",
            "resume.dat",
            ".converge_stat",
            ".prior_info",
            "jumping_factor.txt",
            "jumping_factors.txt",
            ".out",
            ".err",
            ".iterinfo",
            ".ptprob",
            ".points",
            ".status",
        ],
    ),
    (
        "an optimiser's best fit, not samples",
        &[".minimum", ".minimum.txt", ".bestfit", ".bestfit.txt", ".maximum", ".theory_cl"],
    ),
    (
        "a summary of a run, not samples",
        &[".margestats", ".likestats", ".converge", ".h_info", ".v_info", ".tex", ".PCA"],
    ),
    (
        "a Python pickle, which cannot be read without running it",
        &[".pkl", ".pickle", ".dill_pickle", ".py_mcsamples"],
    ),
    ("a NumPy array, which has no column names: save it as CSV", &[".npy", ".npz"]),
    ("a workbook: save the sheet as CSV", &[".xlsx", ".xls", ".ods"]),
    (
        "a picture or a document",
        &[".png", ".jpg", ".jpeg", ".pdf", ".svg", ".eps", ".md", ".rst", ".html", ".bib", ".docx"],
    ),
    (
        "a program or its settings",
        &[
            ".py",
            ".pyc",
            ".ipynb",
            ".sh",
            ".stan",
            ".R",
            ".ini",
            ".yaml",
            ".yml",
            ".toml",
            ".param",
            ".conf",
            ".arguments",
        ],
    ),
    ("an archive within an archive: unpack it first", &[".zip", ".tar", ".tgz"]),
    (
        "packed in a way that is not read: use .gz, .xz, .zip or .tar.gz",
        &[".bz2", ".zst", ".7z", ".rar"],
    ),
];

/// A file with one of these endings is expected to be a chain.
const CHAIN_ENDINGS: &[&str] =
    &[".txt", ".csv", ".tsv", ".dat", ".h5", ".hdf5", ".nc", "result.json"];

impl Kind {
    pub fn headed(format: Format, signature: Option<&str>) -> Self {
        // FNV-1a, so that no file's whole header is kept.
        let hash = |text: &str| {
            text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| {
                (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
            })
        };
        Self::Headed { format, signature: signature.map(hash) }
    }

    /// The output of `writer`, which is like a chain but is not one.
    pub fn not_samples(writer: &str) -> Self {
        Self::Broken(Diagnostic::error(
            Code::NotSamples.name(),
            format!("This is from {writer}, not posterior samples."),
        ))
    }

    pub fn is_table(&self) -> bool {
        matches!(self, Self::Bare(_) | Self::Headed { format: Format::Table, .. })
    }

    /// Whether it is named like a chain, but so damaged that its format does not show.
    pub fn is_damaged(&self) -> bool {
        matches!(self, Self::Broken(failure) if !failure.is(Code::NotSamples))
    }

    /// What the name alone settles.
    pub fn by_name(path: &str) -> Option<Self> {
        let name = names::file_name(path);
        let ends = |endings: &[&str]| names::without_any(name, endings).is_some();
        if name.starts_with("._") || name == ".DS_Store" || path.contains("__MACOSX/") {
            return Some(Self::Other("the operating system's own record".to_owned()));
        } else if ends(SIDECARS) {
            return Some(Self::Sidecar);
        }
        let (reason, _) = NOT_CHAINS.iter().find(|(_, endings)| ends(endings))?;
        Some(Self::Other((*reason).to_owned()))
    }

    pub fn by_content(path: &str, stream: io::Result<Stream>) -> Self {
        let expected = names::without_any(path, CHAIN_ENDINGS).is_some();
        match stream.map_err(explain).and_then(|stream| Self::of_stream(path, stream)) {
            Ok(kind) => kind,
            Err(failure)
                if expected || !(failure.is(Code::NotAChain) || failure.is(Code::EmptyChain)) =>
            {
                Self::Broken(failure)
            }
            Err(_) => Self::Other("not a table of numbers".to_owned()),
        }
    }

    fn of_stream(path: &str, stream: Stream) -> Result<Self, Diagnostic> {
        let mut lines = Lines::new(stream.reader)?;
        let start = lines.beginning()?;
        refuse_pointer(start)?;
        if let Some(kind) = samplers::recognise_start(path, start) {
            return Ok(kind);
        }
        if start.iter().filter(|&&byte| byte < 9 || (14..26).contains(&byte)).count() * 50
            > start.len()
        {
            let message = "This is binary data, not a chain in any format that is read.";
            return Err(Diagnostic::error(Code::NotAChain.name(), message).at_line(1));
        }
        let head = Head::read(&mut lines)?;
        if let Some(kind) = samplers::recognise(&head) {
            return Ok(kind);
        }
        match head.preamble.first() {
            None if head.cells == 0 => {
                Err(Diagnostic::error(Code::EmptyChain.name(), "This file is empty."))
            }
            first => {
                let (line, text) = first.map_or((1, ""), |(line, text)| (*line, text));
                let message = format!(
                    "There is no table of numbers here. The text begins {}.",
                    excerpt(text)
                );
                Err(Diagnostic::error(Code::NotAChain.name(), message).at_line(line))
            }
        }
    }
}

/// Refuses the stub that Git leaves in place of a large file.
pub fn refuse_pointer(start: &[u8]) -> Result<(), Diagnostic> {
    if !start.starts_with(b"version https://git-lfs") {
        return Ok(());
    }
    let message = "This is a Git LFS pointer, not the file itself. Run `git lfs pull` to fetch it.";
    Err(Diagnostic::error("lfs-pointer", message).at_line(1))
}
