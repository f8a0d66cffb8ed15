//! What a file is, as far as its own name and first lines tell.

use crate::chain::{Code, Diagnostic};
use crate::formats::files::{Stream, explain};
use crate::formats::names::{self, excerpt};
use crate::formats::readers::{FORMATS, numpy};
use crate::formats::text::{Head, Lines};
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::rows::refuse_lfs_pointer;
use std::io;

/// Text has fewer control characters than one in so many bytes. Random bytes have one in twelve.
const BYTES_PER_CONTROL_CHARACTER: usize = 50;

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
        &[
            ".maxlike",
            ".minimum",
            ".minimum.txt",
            ".bestfit",
            ".bestfit.txt",
            ".maximum",
            ".theory_cl",
        ],
    ),
    (
        "a summary of a run, not samples",
        &[".margestats", ".likestats", ".converge", ".h_info", ".v_info", ".tex", ".PCA"],
    ),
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

const PICKLES: &[&str] = &[".pkl", ".pickle", ".dill_pickle", ".py_mcsamples", ".joblib"];

/// A file with one of these endings is expected to be a chain.
const CHAIN_ENDINGS: &[&str] = &[
    ".txt",
    ".csv",
    ".tsv",
    ".dat",
    ".h5",
    ".hdf5",
    ".nc",
    ".npy",
    ".npz",
    ".fits",
    ".parquet",
    "result.json",
];

/// The name less its ending, if that is the ending of any format's sidecar.
pub fn without_sidecar_ending(name: &str) -> Option<&str> {
    FORMATS.iter().find_map(|format| names::without_any(name, format.sidecars))
}

/// What the name alone settles.
pub fn by_name(path: &str) -> Option<Kind> {
    let name = names::file_name(path);
    let ends = |endings: &[&str]| names::without_any(name, endings).is_some();
    if name.starts_with("._") || name == ".DS_Store" || path.contains("__MACOSX/") {
        return Some(Kind::Other("the operating system's own record".to_owned()));
    } else if without_sidecar_ending(name).is_some() {
        return Some(Kind::Sidecar);
    } else if ends(PICKLES) {
        return Some(Kind::Refused(numpy::pickle()));
    } else if path.contains(".ipynb_checkpoints/") {
        return Some(Kind::Other("Jupyter's copy of another file".to_owned()));
    }
    let (reason, _) = NOT_CHAINS.iter().find(|(_, endings)| ends(endings))?;
    Some(Kind::Other((*reason).to_owned()))
}

pub fn by_content(path: &str, stream: io::Result<Stream>) -> Kind {
    let expected = names::without_any(path, CHAIN_ENDINGS).is_some();
    match stream.map_err(explain).and_then(|stream| of_stream(path, stream)) {
        Ok(Kind::Prose(_)) if !expected => Kind::Other("not a table of numbers".to_owned()),
        Ok(kind) => kind,
        Err(failure)
            if expected || !(failure.is(Code::NotAChain) || failure.is(Code::EmptyChain)) =>
        {
            Kind::Broken(failure)
        }
        Err(_) => Kind::Other("not a table of numbers".to_owned()),
    }
}

fn of_stream(path: &str, stream: Stream) -> Result<Kind, Diagnostic> {
    let mut lines = Lines::new(stream.reader)?;
    let start = lines.beginning()?;
    refuse_lfs_pointer(start)?;
    if let Some(kind) = FORMATS.iter().find_map(|format| (format.recognise_bytes)(path, start)) {
        return Ok(kind);
    }
    let control = start.iter().filter(|&&byte| byte < 9 || (14..26).contains(&byte)).count();
    if control * BYTES_PER_CONTROL_CHARACTER > start.len() {
        let message = "This is binary data, not a chain in any format that is read.";
        return Err(Diagnostic::error(Code::NotAChain.name(), message).at_line(1));
    }
    let head = Head::read(&mut lines)?;
    if let Some(kind) = FORMATS.iter().find_map(|format| (format.recognise)(&head)) {
        return Ok(kind);
    }
    match head.preamble.first() {
        None if head.cells == 0 => {
            Err(Diagnostic::error(Code::EmptyChain.name(), "This file is empty."))
        }
        first => {
            let (line, text) = first.map_or((1, ""), |(line, text)| (*line, text));
            let message =
                format!("There is no table of numbers here. The text begins {}.", excerpt(text));
            let failure = Diagnostic::error(Code::NotAChain.name(), message).at_line(line);
            // A web page under a chain's name is a download that failed.
            if text.trim_start().starts_with('<') { Err(failure) } else { Ok(Kind::Prose(failure)) }
        }
    }
}
