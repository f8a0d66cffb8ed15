//! The flags: the options of an analysis, and what to write.

use crate::Options;
use clap::{Parser, ValueEnum};
use std::path::PathBuf;

const OUTPUT: &str = "Output";

/// Model probabilities and model-averaged constraints from MCMC chains.
#[derive(Debug, Parser)]
#[command(name = "chainmix", version, max_term_width = 100)]
#[command(about = "Model probabilities and model-averaged constraints from MCMC chains")]
#[command(
    after_help = "Example:\n  chainmix chains/lcdm chains/ede --params H0,ombh2 --triangle triangle.pdf"
)]
pub struct Arguments {
    /// Files, folders, archives, roots such as chains/lcdm, or a .chainmix file
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,

    #[command(flatten)]
    pub options: Options,

    /// The width of figures, in journal columns
    #[arg(long, value_name = "COUNT", default_value = "2", help_heading = OUTPUT)]
    pub columns: Columns,

    /// Print the report as JSON instead of tables
    #[arg(long, help_heading = OUTPUT)]
    pub json: bool,
    /// Write the triangle plot, as .svg or .pdf
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    pub triangle: Option<PathBuf>,
    /// Write a figure, as .svg or .pdf. An unknown NAME lists them
    #[arg(long, value_name = "NAME=FILE", value_parser = named_file, help_heading = OUTPUT)]
    pub figure: Vec<(String, PathBuf)>,
    /// Write a table, as .tex, .csv or .md. An unknown NAME lists them
    #[arg(long, value_name = "NAME=FILE", value_parser = named_file, help_heading = OUTPUT)]
    pub table: Vec<(String, PathBuf)>,
    /// Write the averaged chain, in GetDist's format, into this folder
    #[arg(long, value_name = "FOLDER", help_heading = OUTPUT)]
    pub averaged_chain: Option<PathBuf>,
    /// Write a .covmat file for each model, and one for their average, into this folder
    #[arg(long, value_name = "FOLDER", help_heading = OUTPUT)]
    pub covmat: Option<PathBuf>,
    /// Write a sentence for the abstract: LaTeX if FILE ends in .tex, and otherwise plain text
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    pub sentence: Option<PathBuf>,
    /// Write a methods paragraph in LaTeX, and its references beside it as .bib
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    pub methods: Option<PathBuf>,
    /// Save the analysis, for the page or for later
    #[arg(long, value_name = "FILE.chainmix", help_heading = OUTPUT)]
    pub save: Option<PathBuf>,
    /// Save no samples, which makes a far smaller file
    #[arg(long, requires = "save", help_heading = OUTPUT)]
    pub results_only: bool,
    /// Say how long each stage took
    #[arg(long, help_heading = OUTPUT)]
    pub timings: bool,
    /// List each file that was passed over, and repeat a message for each run
    #[arg(long, short, help_heading = OUTPUT)]
    pub verbose: bool,
}

/// A journal width.
#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum Columns {
    #[value(name = "1")]
    One,
    #[value(name = "2")]
    Two,
}

/// A panel's name holds an `=` of its own, as in `panel=H0,w=panel.pdf`.
fn named_file(text: &str) -> Result<(String, PathBuf), String> {
    let rest = text.strip_prefix("panel=").unwrap_or(text);
    match rest.split_once('=') {
        Some((_, file)) if !file.is_empty() => {
            Ok((text[..text.len() - file.len() - 1].to_owned(), file.into()))
        }
        _ => Err("expected a name, `=` and a file".into()),
    }
}
