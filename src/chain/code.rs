//! The codes of the diagnostics and concerns that the program itself acts on.

/// A kind of message that steers what happens next. Codes that are only shown stay plain text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Code {
    BadAnswer,
    BadRow,
    BurnInLeft,
    CannotJoin,
    ChainsDisagree,
    DependentColumn,
    DerivedFound,
    DifferentData,
    DominatingRow,
    EmptyChain,
    EvidenceConflict,
    ExtraPrior,
    EvidencesDisagree,
    #[cfg(target_arch = "wasm32")]
    FetchFailed,
    FewSamples,
    FileCutShort,
    HalfWrittenRow,
    HarmonicMean,
    Limit,
    MissingValue,
    NotAChain,
    NotReported,
    NotSamples,
    OutOfMemory,
    PassedOver,
    PriorCut,
    PriorMissing,
    RangeRefused,
    SameModel,
    ScoreGuessed,
    #[cfg(target_arch = "wasm32")]
    Stopped,
    StrayText,
    StuckChain,
    TooManyValues,
    Unconfirmed,
    UsualValue,
    WeightGuessed,
    WeightsMissing,
}

impl Code {
    /// Its name in the report.
    pub const fn name(self) -> &'static str {
        match self {
            Self::BadAnswer => "bad-answer",
            Self::BadRow => "bad-row",
            Self::BurnInLeft => "burn-in-left",
            Self::CannotJoin => "cannot-join",
            Self::ChainsDisagree => "chains-disagree",
            Self::DependentColumn => "dependent-column",
            Self::DerivedFound => "derived-found",
            Self::DifferentData => "different-data",
            Self::DominatingRow => "dominating-row",
            Self::EmptyChain => "empty-chain",
            Self::EvidenceConflict => "evidence-conflict",
            Self::ExtraPrior => "extra-prior",
            Self::EvidencesDisagree => "evidences-disagree",
            #[cfg(target_arch = "wasm32")]
            Self::FetchFailed => "fetch-failed",
            Self::FewSamples => "few-samples",
            Self::FileCutShort => "file-cut-short",
            Self::HalfWrittenRow => "half-written-row",
            Self::HarmonicMean => "harmonic-mean",
            Self::Limit => "limit",
            Self::MissingValue => "missing-value",
            Self::NotAChain => "not-a-chain",
            Self::NotReported => "not-reported",
            Self::NotSamples => "not-samples",
            Self::OutOfMemory => "out-of-memory",
            Self::PassedOver => "passed-over",
            Self::PriorCut => "prior-cut",
            Self::PriorMissing => "prior-missing",
            Self::RangeRefused => "range-refused",
            Self::SameModel => "same-model",
            Self::ScoreGuessed => "score-guessed",
            #[cfg(target_arch = "wasm32")]
            Self::Stopped => "stopped",
            Self::StrayText => "stray-text",
            Self::StuckChain => "stuck-chain",
            Self::TooManyValues => "too-many-values",
            Self::Unconfirmed => "unconfirmed",
            Self::UsualValue => "usual-value",
            Self::WeightGuessed => "weight-guessed",
            Self::WeightsMissing => "weights-missing",
        }
    }
}
