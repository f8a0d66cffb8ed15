//! One module a format. Each recognises or claims its files, and reads them into a run.

mod bilby;
mod cmdstan;
mod cobaya;
mod cosmomc;
mod cosmosis;
mod grouping;
mod hdf5;
mod montepython;
mod nested;
mod positional;
mod table;

use super::job::{Chains, Job};
use super::kind::Kind;
use super::layout::Layout;
use super::listing::Listing;
use super::text::{Head, Header};
use crate::chain::{Chain, Diagnostic};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Format {
    Cobaya,
    CosmoMc,
    MontePython,
    Cosmosis,
    PolyChord,
    MultiNest,
    CmdStan,
    Bilby,
    /// emcee, ArviZ or bilby. Which of them is found on reading.
    Hdf5,
    UltraNest,
    Table,
}

impl Format {
    pub fn name(self) -> String {
        format!("{self:?}").to_ascii_lowercase()
    }
}

/// The kind of a file that its first bytes give away.
pub fn recognise_start(path: &str, start: &[u8]) -> Option<Kind> {
    match start.trim_ascii_start() {
        _ if start.starts_with(hdf5::MAGIC) => Some(Kind::headed(Format::Hdf5, None)),
        [b'{', ..] => Some(bilby::recognise(path, start)),
        [_, ..] if super::names::without(path, ".json").is_some() => {
            Some(bilby::recognise(path, start))
        }
        _ => None,
    }
}

/// The kind of a text file, if it is a sampler's or any other table.
pub fn recognise(head: &Head) -> Option<Kind> {
    let is_table = head.cells > 0 && 3 * head.rows.len() >= head.prose.min(30);
    (cobaya::header(head).map(|_| Kind::Cobaya))
        .or_else(|| cosmosis::recognise(head))
        .or_else(|| cmdstan::recognise(head))
        .or_else(|| is_table.then(|| table::recognise(head)))
}

/// Lets each format take its files, those with the surest signs first.
pub fn claim_all(listing: &mut Listing) {
    grouping::adopt_loose_sidecars(listing);
    cobaya::claim(listing);
    montepython::claim(listing);
    nested::claim(listing);
    cosmomc::claim(listing);
    table::claim_ultranest(listing);
    grouping::claim_self_contained(listing);
}

pub use hdf5::read as read_hdf5;

/// Reads every format but HDF5.
pub fn read_text(job: &mut Job) -> Chains {
    match job.plan.format {
        Format::Cobaya => cobaya::read(job),
        Format::CosmoMc => cosmomc::read(job),
        Format::MontePython => montepython::read(job),
        Format::Cosmosis => cosmosis::read(job),
        Format::PolyChord | Format::MultiNest => nested::read(job),
        Format::CmdStan => cmdstan::read(job),
        Format::Bilby => bilby::read(job),
        Format::Hdf5 => {
            Err(Diagnostic::error("bad-hdf5", "HDF5 files have a reader of their own."))
        }
        Format::UltraNest | Format::Table => table::read(job),
    }
}

/// A header that has to be there, with the `names` that it is known by.
fn required(header: Option<Header>, names: &str) -> Result<Header, Diagnostic> {
    let message = || format!("There is no header line with {names}.");
    header.ok_or_else(|| Diagnostic::error("no-header", message()).at_line(1))
}

fn check_same_columns(header: &Header, first: &Layout) -> Result<(), Diagnostic> {
    if header.names.join("\n").eq_ignore_ascii_case(&first.names.join("\n")) {
        return Ok(());
    }
    let message = "This chain's columns are not those of the run's first.";
    Err(Diagnostic::error("chains-differ", message).at_line(header.line.max(1)))
}

fn drop_first_rows(chain: &mut Chain, count: usize) {
    let scores = chain.ln_like.iter_mut().chain(&mut chain.ln_post);
    for values in chain.columns.iter_mut().chain([&mut chain.weight]).chain(scores) {
        *values = values.iter().skip(count).copied().collect();
    }
}
