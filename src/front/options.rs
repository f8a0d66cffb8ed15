//! Everything that can be asked of an analysis.

use super::values::{
    ForRun, alias, band, colour, evidence, filling, for_run, measurement, pair, plain, setting,
    word,
};
use crate::analysis::typed::{burn_in, interval, number, share};
use crate::analysis::{Alias, Band, Estimator, Filling, LegendPlace, ModelPrior, NamedPoint};
use crate::chain::{Interval, Reported};

const READING: &str = "Reading";
const MODELS: &str = "Models";
const FORMULAS: &str = "Formulas";
const FIGURES: &str = "Limits and figures";

/// The options of [`analyse`](super::analyse). Each is the command line's flag of the same name.
///
/// Start from the default, which changes nothing, and set the fields that you need.
#[derive(Debug, Clone, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct Options {
    /// Fraction of each chain's rows to drop; 1 or more means rows [default: 0.3 for MCMC, else 0]
    #[arg(long, value_name = "[RUN:]F", value_parser = |text: &str| for_run(text, burn_in), help_heading = READING)]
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
    /// Accept a guess: score, prior, sampled, rows, data, names, model, evidence, or all
    #[arg(long, value_name = "[RUN:]ID", value_parser = word, help_heading = READING)]
    pub confirm: Vec<ForRun<String>>,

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
    /// Leave a run out of the comparison, and of every figure and table
    #[arg(long, value_name = "RUN", help_heading = MODELS)]
    pub leave_out: Vec<String>,
    /// Rename a data set
    #[arg(long, value_name = "DATASET=NAME", value_parser = |text: &str| pair(text, plain), help_heading = MODELS)]
    pub dataset_name: Vec<(String, String)>,
    /// Rename a run's model. In any name, TeX goes between dollar signs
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
    /// Two data sets and their combination, to measure the tension of [default: found by their likelihoods]
    #[arg(long, value_name = "A,B,JOINT", help_heading = MODELS)]
    pub tension: Vec<String>,
    /// One or two parameters, to measure their shift between data sets [default: that of --focus]
    #[arg(long, value_name = "A[,B]", value_delimiter = ',', help_heading = MODELS)]
    pub shift: Vec<String>,

    /// A derived parameter, in every model that has or fixes its inputs. Either bound may be left out
    #[arg(long, value_name = "NAME=FORMULA[,LO:HI]", value_parser = |text: &str| pair(text, plain), help_heading = FORMULAS)]
    pub derive: Vec<(String, String)>,
    /// A Gaussian measurement of a parameter or formula. The data set on show, plus this, becomes the last data set and is shown
    #[arg(long, value_name = "NAME=MEAN,SD", value_parser = measurement, allow_hyphen_values = true, help_heading = FORMULAS)]
    pub measure: Vec<(String, (f64, f64))>,
    /// Narrow every model's prior to a condition such as 'w + wa < 0', and renormalise it
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true, help_heading = FORMULAS)]
    pub cut: Vec<String>,
    /// The share of a prior that the cuts keep, where that cannot be computed
    #[arg(long, value_name = "[RUN:]F", value_parser = |text: &str| for_run(text, share), help_heading = FORMULAS)]
    pub prior_mass: Vec<ForRun<f64>>,
    /// Renormalise the priors for the samplers' own cuts, where the files give their formulas
    #[arg(long, help_heading = FORMULAS)]
    pub renormalise: bool,
    /// A formula with a free variable, for the figure `curves` [default range: 0:3]
    #[arg(long, value_name = "NAME(X)=FORMULA[,LO:HI]", value_parser = |text: &str| pair(text, plain), help_heading = FORMULAS)]
    pub curve: Vec<(String, String)>,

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
    /// A named point, such as 'w=-1,wa=0,ΛCDM,#cc0000'
    #[arg(long, value_name = "NAME=VALUE,...[,LABEL][,#RRGGBB]", help_heading = FIGURES)]
    pub point: Vec<NamedPoint>,
    /// The same with lines through it
    #[arg(long, value_name = "NAME=VALUE,...[,LABEL][,#RRGGBB]", help_heading = FIGURES)]
    pub crosshair: Vec<NamedPoint>,
    /// The legend of a 2D plot or a row: auto, above, upper-right, upper-left, lower-right, lower-left or none
    #[arg(long, value_name = "PLACE", help_heading = FIGURES)]
    pub legend: Option<LegendPlace>,
    /// The parameters of the sentence for the abstract [default: those of --params, else the headline's]
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = FIGURES)]
    pub quote: Vec<String>,
    /// A parameter's TeX label
    #[arg(long, value_name = "NAME=TEX", value_parser = |text: &str| pair(text, plain), help_heading = FIGURES)]
    pub label: Vec<(String, String)>,
    /// A parameter's axis range
    #[arg(long, value_name = "NAME=LO:HI", value_parser = |text: &str| pair(text, interval), help_heading = FIGURES)]
    pub axis: Vec<(String, Interval)>,
    /// A parameter that goes round a circle, with one turn of it
    #[arg(long, value_name = "NAME=LO:HI", value_parser = |text: &str| pair(text, interval), help_heading = FIGURES)]
    pub periodic: Vec<(String, Interval)>,
    /// Estimate and draw these parameters in their logarithm [default: those with a log-uniform prior]
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = FIGURES)]
    pub log: Vec<String>,
    /// Treat these parameters as neither logarithmic nor periodic
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = FIGURES)]
    pub linear: Vec<String>,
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

    /// Check that the numbers of a .chainmix file come out again from its samples
    #[arg(long, help_heading = "Output")]
    pub verify: bool,
}
