//! What a score column can mean.

use super::job::Job;
use super::layout::Sum;
use super::questions::{ask, choice};
use crate::chain::{Caveat, CaveatKind, Diagnostic, Run};
use crate::numeric::{Moments, effective_count};

const QUESTION: &str = "score-is";

/// For a Gaussian in d dimensions ln L has skewness -√(8/d). Above this, its sign looks wrong.
const SUSPECT_SKEWNESS: f64 = 0.3;
/// With fewer effective rows than this, the skewness of a Markov chain is mostly noise.
const ROWS_FOR_SKEWNESS: f64 = 500.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    LnLike,
    MinusLnLike,
    Chi2,
    LnPost,
    MinusLnPost,
}

/// Each meaning with its answer, its formula, and the factor that makes it a plain logarithm.
const MEANINGS: [(Meaning, &str, &str, f64); 5] = [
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

    /// Asks what `column` means, with this meaning as the likeliest.
    pub fn ask(self, job: &mut Job, column: &str) -> Result<Self, Diagnostic> {
        let choices = MEANINGS.iter().map(|(_, value, formula, _)| choice(value, formula));
        let text = format!("What is in {column}? A flat prior that was left out counts as ln L.");
        Ok(MEANINGS[ask(job, QUESTION, &text, choices.collect(), self as usize)?].0)
    }

    /// This meaning, which the files settle, unless the user overrides it.
    pub fn unless_overridden(self, job: &mut Job, column: &str) -> Result<Self, Diagnostic> {
        if is_stated(job) { self.ask(job, column) } else { Ok(self) }
    }
}

/// Whether the user has said what the score means.
pub fn is_stated(job: &Job) -> bool {
    job.answers.contains_key(QUESTION)
}

/// Warns if a score whose meaning was open has its long tail towards better fits. A posterior's
/// logarithm has a peak above and a tail below.
pub fn check_sign(run: &mut Run) {
    if !run.info.questions.iter().any(|question| question.id == QUESTION) {
        return;
    }
    let rows =
        run.chains.iter().flat_map(|chain| chain.ln_post.iter().flatten().zip(&chain.weight));
    let (scores, weights): (Vec<f64>, Vec<f64>) = rows.filter(|(_, weight)| **weight > 0.0).unzip();
    let Moments { mean, sd, .. } = Moments::of(&scores, &weights);
    let cubes = scores.iter().zip(&weights).map(|(q, weight)| weight * ((q - mean) / sd).powi(3));
    let skewness = cubes.sum::<f64>() / weights.iter().sum::<f64>();
    if skewness > SUSPECT_SKEWNESS && effective_count(&weights) > ROWS_FOR_SKEWNESS {
        let message = format!(
            "As it is being read, ln L has its long tail upwards (skewness {skewness:.1}), which \
             suggests the opposite sign. Check what the score column means."
        );
        run.info.diagnostics.push(Diagnostic::warning("score-sign", &message));
        run.info.caveats.push(Caveat { kind: CaveatKind::Unnormalised, message });
    }
}
