//! A run as it was read: every row, and what the files say about them.

use super::{Code, Diagnostic, FileRows, FixedParameter, Parameter};
use ndarray::Array1;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The chains of one model fitted to one data set.
#[derive(Debug, Clone, PartialEq)]
pub struct Run {
    /// Everything but the samples.
    pub info: RunInfo,
    /// The chains, in the numeric order of their files and walkers.
    pub chains: Vec<Chain>,
}

impl Run {
    /// Takes in the chains of another run of the same model.
    ///
    /// # Errors
    /// When the files describe another posterior, or the weights need not be on one scale.
    pub fn append(&mut self, mut other: Self) -> Result<(), Diagnostic> {
        if let Some(reason) = self.info.unlike(&other.info) {
            let message =
                format!("{} cannot be joined to {}: {reason}.", other.info.name, self.info.name);
            return Err(Diagnostic::error(Code::CannotJoin.name(), message));
        }
        for chain in &mut other.chains {
            if self.chains.iter().any(|own| own.file == chain.file) {
                chain.file = format!("{} ({})", chain.file, self.chains.len() + 1);
            }
        }
        self.chains.append(&mut other.chains);
        self.info.diagnostics.append(&mut other.info.diagnostics);
        Ok(())
    }

    /// The chain files, with every row counted as kept.
    pub fn files(&self) -> Vec<FileRows> {
        let mut files: Vec<FileRows> = Vec::new();
        for chain in &self.chains {
            match files.iter_mut().find(|file| file.name == chain.file) {
                Some(file) => file.rows += chain.rows(),
                None => files.push(FileRows {
                    name: chain.file.clone(),
                    rows: chain.rows(),
                    rows_kept: 0,
                }),
            }
        }
        files.iter_mut().for_each(|file| file.rows_kept = file.rows);
        files
    }
}

/// The rows of one file, or of one walker in it, in the order written. All arrays have one length.
#[derive(Debug, Clone, PartialEq)]
pub struct Chain {
    /// The file's name, without its folder unless that is needed to tell the run's files apart.
    pub file: String,
    /// One column for each of [`RunInfo::parameters`]. Only derived columns may hold NaN.
    pub columns: Vec<Array1<f64>>,
    /// Finite weights, zero or more, on one scale for the whole run and still tempered.
    pub weight: Array1<f64>,
    /// ln L, untempered, where the files allow it. Finite on every row with weight.
    pub ln_like: Option<Array1<f64>>,
    /// ln L + ln π, untempered, where the files allow it. Finite on every row with weight.
    /// π is normalised, but leaves out each parameter whose prior is [`super::Prior::Missing`].
    pub ln_post: Option<Array1<f64>>,
}

impl Chain {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.weight.len()
    }
}

/// How the rows of a run relate to each other.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Sampling {
    /// Steps of a Markov chain: ordered and correlated.
    #[default]
    Mcmc,
    /// Nested or importance samples, whose order says nothing about convergence.
    Nested,
}

/// What the files say about a run.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RunInfo {
    /// Its root, else its folder or file stem.
    pub name: String,
    /// The format's lower-case name, such as `cobaya`.
    pub format: String,
    /// How its rows relate to each other.
    pub sampling: Sampling,
    /// The burn-in that the files call for: 0 where it is already removed. `None` if they are silent.
    pub burn_in: Option<f64>,
    /// The temperature of its weights, when that is not 1.
    pub temperature: Option<f64>,
    /// The parameters with columns.
    pub parameters: Vec<Parameter>,
    /// The parameters held at one value.
    pub fixed: Vec<FixedParameter>,
    /// The data that it was fitted to.
    pub data: DataIdentity,
    /// The sampler's own evidence.
    pub reported: Option<Reported>,
    /// Reasons why `ln_post` may not be the normalised posterior of the sampled columns.
    pub caveats: Vec<Caveat>,
    /// How the columns were understood and where the prior came from, a sentence each.
    pub mapping: Vec<String>,
    /// What the files leave open, with the answers in use.
    pub questions: Vec<Question>,
    /// Damage found and assumptions made while reading.
    pub diagnostics: Vec<Diagnostic>,
}

impl RunInfo {
    /// Why the chains of two runs cannot be pooled, if they cannot.
    pub fn unlike(&self, other: &Self) -> Option<&'static str> {
        let differences = [
            (
                self.sampling != Sampling::Mcmc || other.sampling != Sampling::Mcmc,
                "the weights of nested runs are not on one scale",
            ),
            (
                self.parameters != other.parameters
                    || self.fixed != other.fixed
                    || self.caveats != other.caveats,
                "their parameters or priors differ",
            ),
            (self.data != other.data, "their likelihoods differ"),
            (
                self.format != other.format
                    || self.temperature != other.temperature
                    || self.burn_in != other.burn_in,
                "they were not sampled in the same way",
            ),
        ];
        differences.into_iter().find(|(differs, _)| *differs).map(|(_, reason)| reason)
    }
}

/// What identifies the data of a run. Both lists are sorted, and empty when the files are silent.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct DataIdentity {
    /// Likelihoods whose names identify their data.
    pub likelihoods: Vec<String>,
    /// Likelihoods that are the user's own functions, whose names prove nothing.
    pub user_functions: Vec<String>,
    /// A short name for the data, such as `BAO + H0`, when the files suggest one.
    pub label: Option<String>,
}

/// An evidence that was not computed here.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Reported {
    /// ln Z.
    pub ln_z: f64,
    /// Its standard error.
    pub error: Option<f64>,
}

/// A reason to doubt an evidence computed from the samples.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Caveat {
    /// What it does to the evidence.
    pub kind: CaveatKind,
    /// The cause and what to do, in whole sentences.
    pub message: String,
}

/// What a [`Caveat`] does to the evidence.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CaveatKind {
    /// An extra prior or a cut is not normalised, so ln Z is off by a constant. It cancels between
    /// runs that share the factor, which is identified by the text held here.
    ExtraPrior(String),
    /// The score lacks constants that the files do not give, and that need not cancel.
    Unnormalised,
    /// The score depends on sampled parameters that have no column.
    ColumnsMissing,
}

/// The user's answers to [`Question`]s: the value of a [`Choice`] for each question's id.
pub type Answers = BTreeMap<String, String>;

/// Something that the files do not say, such as which column is the weight.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Question {
    /// A stable kebab-case name.
    pub id: String,
    /// The question, as the user reads it.
    pub text: String,
    /// The possible answers.
    pub choices: Vec<Choice>,
    /// The value in use: the user's, else the likeliest.
    pub answer: String,
}

/// One possible answer to a [`Question`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    /// What goes into [`Answers`] and on the command line.
    pub value: String,
    /// What the user reads.
    pub label: String,
}
