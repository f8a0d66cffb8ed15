//! What a run's results rest on, and how well each of those things is known.

use serde::{Deserialize, Serialize};

/// How an assumption is known, from the least sure to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Basis {
    Guess,
    /// The user said so, or confirmed a guess.
    User,
    /// It was checked against the rows.
    Rows,
    /// The files state it, or their format does.
    Files,
}

/// What an assumption is about. Each topic is one line of a run's checklist.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Topic {
    /// Which column is the score, and whether it is ln L, χ², the ln posterior and so on.
    Score,
    /// That the score holds the normalised prior exactly once.
    Prior,
    /// Which columns were sampled, and which are derived or no parameter at all.
    Sampled,
    /// The order, walkers, weights, temperature and burn-in of the rows.
    Rows,
    /// Which data were fitted.
    Data,
    /// That parameters of one name are one quantity. A reader guesses this, with no stake, when it
    /// has made the names up; the analysis raises the stake once it matches them across models.
    Names,
    /// That the run is a model of its own, and not a rival's over again.
    Model,
    /// That the reported evidence is right, where the rows give another.
    Evidence,
}

impl Topic {
    pub const ALL: [Self; 8] = [
        Self::Score,
        Self::Prior,
        Self::Sampled,
        Self::Rows,
        Self::Data,
        Self::Names,
        Self::Model,
        Self::Evidence,
    ];

    /// Its name in the report and in `--confirm`.
    pub fn id(self) -> &'static str {
        match self {
            Self::Score => "score",
            Self::Prior => "prior",
            Self::Sampled => "sampled",
            Self::Rows => "rows",
            Self::Data => "data",
            Self::Names => "names",
            Self::Model => "model",
            Self::Evidence => "evidence",
        }
    }

    /// Whether it is about a run and its rivals together.
    pub fn concerns_rivals(self) -> bool {
        matches!(self, Self::Data | Self::Names | Self::Model)
    }
}

/// What a wrong guess would move.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Stake {
    /// No number, so nothing is marked.
    Nothing,
    /// An evidence computed from the rows, but not one that the sampler reported.
    Evidence,
    /// The limits as well.
    Limits,
}

/// One statement about a run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Assumption {
    pub topic: Topic,
    pub basis: Basis,
    /// What is taken to be so, in a short sentence.
    pub text: String,
    /// [`Stake::Nothing`], unless this is a guess.
    pub stake: Stake,
    /// For a guess, what to do if it is wrong, in a sentence. Confirming it is offered anyway.
    pub remedy: String,
}

impl Assumption {
    fn known(topic: Topic, basis: Basis, text: String) -> Self {
        Self { topic, basis, text, stake: Stake::Nothing, remedy: String::new() }
    }

    /// What the files, or their format, state.
    pub fn stated(topic: Topic, text: impl Into<String>) -> Self {
        Self::known(topic, Basis::Files, text.into())
    }

    /// What the rows bear out.
    pub fn checked(topic: Topic, text: impl Into<String>) -> Self {
        Self::known(topic, Basis::Rows, text.into())
    }

    /// What the user has answered.
    pub fn answered(topic: Topic, text: impl Into<String>) -> Self {
        Self::known(topic, Basis::User, text.into())
    }

    /// A guess, which marks what is at `stake` until the user confirms its topic.
    pub fn guessed(
        topic: Topic,
        stake: Stake,
        text: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self { topic, basis: Basis::Guess, text: text.into(), stake, remedy: remedy.into() }
    }
}
