//! The evidence that a nested sampler wrote down.

use super::{Concern, Estimate, Outcome};
use crate::chain::{CaveatKind, Code, Samples};

/// An error in ln Z above this leaves the odds uncertain by more than a factor e.
const LARGEST_ERROR: f64 = 1.0;

/// The sampler's own ln Z, moved by any change that the user has made to flat priors.
///
/// # Errors
/// When the files report no evidence, or it cannot be moved.
pub fn reported(samples: &Samples) -> Outcome {
    let found = samples.run.info.reported.filter(|found| found.ln_z.is_finite());
    let found = found.ok_or_else(|| {
        Concern::new(
            Code::NotReported.name(),
            "The files report no evidence. Type one in if you have it.",
        )
    })?;
    let error = found.error.filter(|error| error.is_finite());
    let imprecise = error.filter(|&error| error > LARGEST_ERROR).map(|error| {
        let message = format!(
            "The sampler's own error in ln Z is {error:.1}, above {LARGEST_ERROR}. Run it with \
             more live points."
        );
        Concern::new("large-error", message)
    });
    let info = &samples.run.info;
    // The sampler integrated the same unnormalised factors that are in the score.
    let factors = info.caveats.iter().filter_map(|caveat| {
        let CaveatKind::ExtraPrior(factor) = &caveat.kind else { return None };
        Some(Concern {
            shared_factor: Some(factor.clone()),
            ..Concern::new(Code::ExtraPrior.name(), &caveat.message)
        })
    });
    let disagreements = info.diagnostics.iter().filter(|own| own.is(Code::EvidencesDisagree));
    let disagreements = disagreements.map(|own| Concern::new(&own.code, &own.message));
    Ok(Estimate {
        ln_z: moved(found.ln_z, samples.ln_z_shift)?,
        error,
        concerns: imprecise.into_iter().chain(factors).chain(disagreements).collect(),
        chains: Vec::new(),
    })
}

/// An evidence for the sampler's priors, moved by [`Samples::ln_z_shift`] to the edited ones.
///
/// # Errors
/// When the shift is unknown.
pub fn moved(ln_z: f64, shift: Option<f64>) -> Result<f64, Concern> {
    let message = "A prior range cuts the samples, and the files do not state the prior that it \
                   replaces, so the reported ln Z cannot be carried over. Give the sampler's own \
                   range, or give every range and choose the learned evidence.";
    Ok(ln_z + shift.ok_or_else(|| Concern::new("prior-unknown", message))?)
}
