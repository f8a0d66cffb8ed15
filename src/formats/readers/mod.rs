//! One module a format. Each recognises or claims its files, and reads them into a run.

mod bilby;
mod cmdstan;
mod cobaya;
mod cosmomc;
mod cosmosis;
pub mod hdf5;
pub mod montepython;
mod nested;
pub mod table;

use super::toolkit::format::Format;

/// Every format, in the order in which they recognise and claim files: the surest signs first.
pub const FORMATS: &[Format] = &[
    cobaya::FORMAT,
    montepython::FORMAT,
    nested::MULTINEST,
    nested::POLYCHORD,
    cosmomc::FORMAT,
    cosmosis::FORMAT,
    cmdstan::FORMAT,
    hdf5::FORMAT,
    bilby::FORMAT,
    table::ULTRANEST,
    table::FORMAT,
];

pub fn named(name: &str) -> Option<&'static Format> {
    FORMATS.iter().find(|format| format.name == name)
}
