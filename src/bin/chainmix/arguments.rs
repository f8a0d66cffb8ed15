//! The flags, and the reading of their values.

use chainmix::analysis::{Alias, Band, Estimator, Filling, ModelPrior};
use chainmix::chain::{Interval, Reported};
use chainmix::figures::Colour;
use chainmix::prose::finite;
use clap::{Parser, ValueEnum};
use std::path::PathBuf;

const READING: &str = "Reading";
const MODELS: &str = "Models";
const FIGURES: &str = "Limits and figures";
const OUTPUT: &str = "Output";

/// Model probabilities and model-averaged constraints from MCMC chains.
#[derive(Debug, Clone, Parser)]
#[command(name = "chainmix", version, max_term_width = 100)]
#[command(
    after_help = "Example:\n  chainmix chains/lcdm chains/ede --params H0,ombh2 --triangle triangle.pdf"
)]
pub struct Arguments {
    /// Files, folders, archives, roots such as chains/lcdm, or a .chainmix file
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,

    /// Fraction of each chain's rows to drop; 1 or more means rows [default: 0.3 for MCMC, else 0]
    #[arg(long, value_name = "[RUN:]F", value_parser = |text: &str| for_run(text, number), help_heading = READING)]
    pub burn_in: Vec<ForRun<f64>>,
    /// A flat prior that the files do not state, or another range for one that they do
    #[arg(long, value_name = "[RUN:]NAME=LO:HI", value_parser = |text: &str| setting(text, interval), help_heading = READING)]
    pub range: Vec<ForRun<(String, Interval)>>,
    /// Read a run as further chains of another run of the same model
    #[arg(long, value_name = "RUN=INTO", value_parser = |text: &str| pair(text, plain), help_heading = READING)]
    pub join: Vec<(String, String)>,
    /// Leave out the chain file of this name
    #[arg(long, value_name = "[RUN:]FILE", value_parser = word, help_heading = READING)]
    pub skip: Vec<ForRun<String>>,
    /// The column that holds the weights, or `none`
    #[arg(long, value_name = "[RUN:]COLUMN", value_parser = word, help_heading = READING)]
    pub weight: Vec<ForRun<String>>,
    /// The column that holds the likelihood or posterior, or `none`
    #[arg(long, value_name = "[RUN:]COLUMN", value_parser = word, help_heading = READING)]
    pub score: Vec<ForRun<String>>,
    /// What that column is: lnlike, minus-lnlike, chi2, lnpost or minus-lnpost
    #[arg(long, value_name = "[RUN:]MEANING", value_parser = word, help_heading = READING)]
    pub score_is: Vec<ForRun<String>>,
    /// The column that says which chain a row belongs to, or `none`
    #[arg(long, value_name = "[RUN:]COLUMN", value_parser = word, help_heading = READING)]
    pub chain: Vec<ForRun<String>>,
    /// The answer to any other question that a run's files leave open
    #[arg(long, value_name = "[RUN:]ID=VALUE", value_parser = |text: &str| setting(text, plain), help_heading = READING)]
    pub answer: Vec<ForRun<(String, String)>>,

    /// auto, learned, harmonic, fast-mpc or reported [default: auto]
    #[arg(long, value_name = "NAME", help_heading = MODELS)]
    pub estimator: Option<Estimator>,
    /// flat, occam, or weights such as lcdm=0.9,ede=0.1 [default: flat]
    #[arg(long, value_name = "P", help_heading = MODELS)]
    pub prior: Option<ModelPrior>,
    /// An evidence known from elsewhere
    #[arg(long, value_name = "RUN=VALUE[,ERROR]", value_parser = |text: &str| pair(text, evidence), help_heading = MODELS)]
    pub ln_z: Vec<(String, Reported)>,
    /// Treat all runs as fitted to the same data
    #[arg(long, help_heading = MODELS)]
    pub one_dataset: bool,
    /// Put a run in the data set of this name
    #[arg(long, value_name = "RUN=DATASET", value_parser = |text: &str| pair(text, plain), help_heading = MODELS)]
    pub group: Vec<(String, String)>,
    /// Rename a run's model
    #[arg(long, value_name = "RUN=NAME", value_parser = |text: &str| pair(text, plain), help_heading = MODELS)]
    pub name: Vec<(String, String)>,
    /// Compare a parameter under another name, its values times FACTOR
    #[arg(long = "match", value_name = "[RUN:]NAME=SHARED[,FACTOR]", value_parser = |text: &str| setting(text, alias), help_heading = MODELS)]
    pub matches: Vec<ForRun<(String, Alias)>>,
    /// Say that a model holds another model's parameter at this value
    #[arg(long, value_name = "[RUN:]NAME=VALUE", value_parser = |text: &str| setting(text, number), help_heading = MODELS)]
    pub fix: Vec<ForRun<(String, f64)>>,
    /// The model that Bayes factors and widening are measured against [default: the simplest]
    #[arg(long, value_name = "MODEL", help_heading = MODELS)]
    pub reference: Option<String>,

    /// Parameters to report and plot [default: report all, plot up to six]
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', help_heading = FIGURES)]
    pub params: Option<Vec<String>>,
    /// Probabilities of the limits [default: 0.68,0.95]
    #[arg(long, value_name = "P,Q", value_delimiter = ',', help_heading = FIGURES)]
    pub levels: Option<Vec<f64>>,
    /// Give equal-tail intervals instead of GetDist's
    #[arg(long, help_heading = FIGURES)]
    pub equal_tail: bool,
    /// A factor on the automatic bandwidths, from 0.2 to 5
    #[arg(long, value_name = "FACTOR", help_heading = FIGURES)]
    pub smoothing: Option<f64>,
    /// The data set of figures, tables and the averaged chain [default: the first]
    #[arg(long, value_name = "NAME", help_heading = FIGURES)]
    pub dataset: Option<String>,
    /// Draw every data set together
    #[arg(long, help_heading = FIGURES)]
    pub overlay: bool,
    /// The parameter of one-parameter figures [default: H0, else the first plotted]
    #[arg(long, value_name = "NAME", help_heading = FIGURES)]
    pub focus: Option<String>,
    /// Do not draw this model's own posterior; `average` hides the average
    #[arg(long, value_name = "MODEL", help_heading = FIGURES)]
    pub hide: Vec<String>,
    /// Which contours to fill: auto, averages, models, all or none
    #[arg(long, value_name = "WHICH", value_parser = filling, help_heading = FIGURES)]
    pub fill: Option<Filling>,
    /// A second model prior, drawn above the diagonal
    #[arg(long, value_name = "P", help_heading = FIGURES)]
    pub upper_prior: Option<ModelPrior>,
    /// A reference band, or a marker if SD is 0
    #[arg(long, value_name = "NAME=MEAN,SD[,LABEL]", value_parser = band, help_heading = FIGURES)]
    pub band: Vec<Band>,
    /// A parameter's TeX label
    #[arg(long, value_name = "NAME=TEX", value_parser = |text: &str| pair(text, plain), help_heading = FIGURES)]
    pub label: Vec<(String, String)>,
    /// A parameter's axis range
    #[arg(long, value_name = "NAME=LO:HI", value_parser = |text: &str| pair(text, interval), help_heading = FIGURES)]
    pub axis: Vec<(String, Interval)>,
    /// A model's colour
    #[arg(long, value_name = "RUN=RRGGBB", value_parser = |text: &str| pair(text, colour), help_heading = FIGURES)]
    pub colour: Vec<(String, [u8; 3])>,
    /// Draw samples over the contours
    #[arg(long, help_heading = FIGURES)]
    pub samples: bool,
    /// Draw the triangle's densities on one scale, not each to its own peak
    #[arg(long, help_heading = FIGURES)]
    pub equal_areas: bool,
    /// Leave out the titles and the small print of figures
    #[arg(long, help_heading = FIGURES)]
    pub bare: bool,
    /// The width of figures, in journal columns
    #[arg(long, value_name = "COUNT", default_value = "2", help_heading = FIGURES)]
    pub columns: Columns,

    /// Print the report as JSON instead of tables
    #[arg(long, help_heading = OUTPUT)]
    pub json: bool,
    /// Write the triangle plot, as .svg or .pdf
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    pub triangle: Option<PathBuf>,
    /// Write a figure, as .svg or .pdf. An unknown NAME lists them
    #[arg(long, value_name = "NAME=FILE", value_parser = figure, help_heading = OUTPUT)]
    pub figure: Vec<(String, String)>,
    /// Write a table, as .tex, .csv or .md. An unknown NAME lists them
    #[arg(long, value_name = "NAME=FILE", value_parser = |text: &str| pair(text, plain), help_heading = OUTPUT)]
    pub table: Vec<(String, String)>,
    /// Write the averaged chain, in GetDist's format, into this folder
    #[arg(long, value_name = "FOLDER", help_heading = OUTPUT)]
    pub averaged_chain: Option<PathBuf>,
    /// Write a methods paragraph in LaTeX, and its references beside it as .bib
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    pub methods: Option<PathBuf>,
    /// Save the analysis, for the page or for later
    #[arg(long, value_name = "FILE.chainmix", help_heading = OUTPUT)]
    pub save: Option<PathBuf>,
    /// Save no samples, which makes a far smaller file
    #[arg(long, requires = "save", help_heading = OUTPUT)]
    pub results_only: bool,
    /// Check that the numbers of a .chainmix file come out again from its samples
    #[arg(long, help_heading = OUTPUT)]
    pub verify: bool,
    /// Say how long each stage took
    #[arg(long, help_heading = OUTPUT)]
    pub timings: bool,
    /// List each file that was passed over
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

/// A value for the named run, or for every run that it suits.
#[derive(Debug, Clone)]
pub struct ForRun<T> {
    pub run: Option<String>,
    pub value: T,
}

type Read<T> = fn(&str) -> Result<T, String>;

fn for_run<T>(text: &str, read: Read<T>) -> Result<ForRun<T>, String> {
    let (run, value) =
        text.rsplit_once(':').map_or((None, text), |(run, value)| (Some(run.to_owned()), value));
    Ok(ForRun { run, value: read(value)? })
}

fn word(text: &str) -> Result<ForRun<String>, String> {
    for_run(text, plain)
}

fn pair<T>(text: &str, read: Read<T>) -> Result<(String, T), String> {
    let (name, value) = text.split_once('=').ok_or("expected a name, `=` and a value")?;
    Ok((name.to_owned(), read(value)?))
}

fn setting<T>(text: &str, read: Read<T>) -> Result<ForRun<(String, T)>, String> {
    let (target, value) = pair(text, read)?;
    let ForRun { run, value: name } = word(&target)?;
    Ok(ForRun { run, value: (name, value) })
}

fn plain(text: &str) -> Result<String, String> {
    if text.is_empty() { Err("the value is empty".into()) } else { Ok(text.to_owned()) }
}

fn number(text: &str) -> Result<f64, String> {
    finite(text).ok_or_else(|| format!("`{text}` is not a number"))
}

fn interval(text: &str) -> Result<Interval, String> {
    let (lower, upper) = text.split_once(':').ok_or("expected LO:HI")?;
    Interval::new(number(lower)?, number(upper)?).ok_or_else(|| "LO must be below HI".into())
}

/// Text, and the number that may follow it after a comma.
fn with_number(text: &str) -> Result<(&str, Option<f64>), String> {
    text.split_once(',')
        .map_or(Ok((text, None)), |(first, second)| Ok((first, Some(number(second)?))))
}

fn evidence(text: &str) -> Result<Reported, String> {
    let (ln_z, error) = with_number(text)?;
    Ok(Reported { ln_z: number(ln_z)?, error })
}

fn alias(text: &str) -> Result<Alias, String> {
    let (name, scale) = with_number(text)?;
    Ok(Alias { name: plain(name)?, scale: scale.unwrap_or(1.0) })
}

/// A panel's name holds an `=` of its own, as in `panel=H0,w=panel.pdf`.
fn figure(text: &str) -> Result<(String, String), String> {
    match text.strip_prefix("panel=") {
        Some(rest) => {
            pair(rest, plain).map(|(parameters, file)| (format!("panel={parameters}"), file))
        }
        None => pair(text, plain),
    }
}

fn band(text: &str) -> Result<Band, String> {
    let (parameter, rest) = pair(text, plain)?;
    let mut fields = rest.splitn(3, ',');
    let mut next_number = || number(fields.next().ok_or("expected MEAN,SD")?);
    let (mean, sd) = (next_number()?, next_number()?);
    Ok(Band { parameter, label: fields.next().unwrap_or_default().to_owned(), mean, sd })
}

fn colour(text: &str) -> Result<[u8; 3], String> {
    let colour = Colour::from_hex(&format!("#{}", text.trim_start_matches('#')));
    colour
        .map(|Colour { red, green, blue, .. }| [red, green, blue])
        .ok_or_else(|| "expected six hexadecimal digits".into())
}

fn filling(text: &str) -> Result<Filling, String> {
    serde_json::from_value(text.into()).map_err(|error| error.to_string())
}
