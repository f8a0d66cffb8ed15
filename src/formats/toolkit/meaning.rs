//! What a score column can mean.

use super::layout::Sum;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    LnLike,
    MinusLnLike,
    Chi2,
    LnPost,
    MinusLnPost,
}

/// Each meaning with its answer, its formula, and the factor that makes it a plain logarithm.
pub(super) const MEANINGS: [(Meaning, &str, &str, f64); 5] = [
    (Meaning::LnLike, "lnlike", "ln L", 1.0),
    (Meaning::MinusLnLike, "minus-lnlike", "-ln L", -1.0),
    (Meaning::Chi2, "chi2", "χ² = -2 ln L", -0.5),
    (Meaning::LnPost, "lnpost", "ln(L × normalised prior)", 1.0),
    (Meaning::MinusLnPost, "minus-lnpost", "-ln(L × normalised prior)", -1.0),
];

impl Meaning {
    pub fn formula(self) -> &'static str {
        MEANINGS[self as usize].2
    }

    pub fn has_prior(self) -> bool {
        matches!(self, Self::LnPost | Self::MinusLnPost)
    }

    /// ln L, or ln(L × prior) if the score has the prior in it.
    pub fn logarithm(self, cell: usize) -> Sum {
        Sum::of(cell, MEANINGS[self as usize].3)
    }

    /// What the user types for it.
    pub fn answer(self) -> &'static str {
        MEANINGS[self as usize].1
    }

    /// The meaning under which the same column gives `factor` times the logarithm.
    pub fn times(self, factor: f64) -> Option<Self> {
        let wanted = factor * MEANINGS[self as usize].3;
        let is_wanted =
            |own: &&(Self, _, _, f64)| own.3 == wanted && own.0.has_prior() == self.has_prior();
        MEANINGS.iter().find(is_wanted).map(|own| own.0)
    }
}
