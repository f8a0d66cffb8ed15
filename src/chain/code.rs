//! The codes of the diagnostics and concerns that the program itself acts on.

/// A kind of message that steers what happens next. Codes that are only shown stay plain text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Code {
    BadAnswer,
    BadRow,
    CannotJoin,
    DependentColumn,
    EmptyChain,
    #[cfg(target_arch = "wasm32")]
    FetchFailed,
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
    PriorMissing,
    RangeRefused,
    #[cfg(target_arch = "wasm32")]
    Stopped,
    StrayText,
    /// The one limit that ends a whole run. It is reported as [`Self::Limit`].
    TooManyValues,
}

impl Code {
    /// Its name in the report.
    pub const fn name(self) -> &'static str {
        match self {
            Self::BadAnswer => "bad-answer",
            Self::BadRow => "bad-row",
            Self::CannotJoin => "cannot-join",
            Self::DependentColumn => "dependent-column",
            Self::EmptyChain => "empty-chain",
            #[cfg(target_arch = "wasm32")]
            Self::FetchFailed => "fetch-failed",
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
            Self::PriorMissing => "prior-missing",
            Self::RangeRefused => "range-refused",
            #[cfg(target_arch = "wasm32")]
            Self::Stopped => "stopped",
            Self::StrayText => "stray-text",
            Self::TooManyValues => "too-many-values",
        }
    }
}
