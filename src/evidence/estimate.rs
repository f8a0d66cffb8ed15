//! What an estimator returns.

use crate::chain::Code;
use crate::numeric::reduced_chi2_at;
use serde::{Deserialize, Serialize};

/// A reason not to trust an estimate, or why there is none.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Concern {
    /// A stable kebab-case name for the kind of concern.
    pub code: String,
    /// What was found, the threshold that it missed, and what to do next.
    pub message: String,
    /// Names an unknown constant in ln Z, which cancels in probabilities when all runs share it.
    pub shared_factor: Option<String>,
}

impl Concern {
    /// A concern that does not cancel between runs.
    pub fn new(code: &str, message: impl Into<String>) -> Self {
        Self { code: code.to_owned(), message: message.into(), shared_factor: None }
    }

    /// Whether it is of this kind.
    pub(crate) fn is(&self, code: Code) -> bool {
        self.code == code.name()
    }
}

/// The estimate from one chain alone.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ChainEstimate {
    /// The chain's name.
    pub name: String,
    /// ln Z.
    pub ln_z: f64,
    /// Its standard error.
    pub error: Option<f64>,
}

/// An evidence with its error and its verdict.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    /// ln Z.
    pub ln_z: f64,
    /// Its standard error, where one means something.
    pub error: Option<f64>,
    /// The reasons not to trust it.
    pub concerns: Vec<Concern>,
    /// The same estimate from each chain alone.
    pub chains: Vec<ChainEstimate>,
}

/// An estimate, or why there is none and what would supply one.
pub type Outcome = Result<Estimate, Concern>;

/// How far the ln Z of single chains scatter, measured against their errors.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ChainScatter {
    /// The number of chains compared.
    pub chains: usize,
    /// √(χ² per degree of freedom): about 1 when the errors explain the scatter.
    pub ratio: f64,
    /// Whether the scatter is both beyond chance and large enough to matter.
    pub excessive: bool,
}

impl ChainScatter {
    /// Differences in ln Z below this change no probability by more than 0.5%.
    const NEGLIGIBLE: f64 = 0.02;
    /// How many σ out χ² must lie. The chains' errors are themselves noisy, so this is generous.
    const SIGMAS: f64 = 4.5;
}

impl Estimate {
    /// A value from elsewhere, with nothing known against it.
    pub fn given(ln_z: f64, error: Option<f64>) -> Self {
        Self { ln_z, error, concerns: Vec::new(), chains: Vec::new() }
    }

    /// Whether nothing speaks against it.
    pub fn reliable(&self) -> bool {
        self.concerns.is_empty()
    }

    /// The scatter of the chains, if at least two have errors.
    pub fn chain_scatter(&self) -> Option<ChainScatter> {
        let with_error = |chain: &ChainEstimate| Some((chain.ln_z, chain.error?));
        let mut chains: Vec<(f64, f64)> = self.chains.iter().filter_map(with_error).collect();
        chains.retain(|&(_, error)| error > 0.0);
        let freedom = chains.len().checked_sub(1).filter(|&count| count > 0)? as f64;
        let reduced_chi2 = |floor: f64| {
            let precision = |error: f64| 1.0 / (error * error + floor * floor);
            let total: f64 = chains.iter().map(|&(_, error)| precision(error)).sum();
            let offsets = || chains.iter().map(|&(ln_z, e)| (ln_z - self.ln_z, precision(e)));
            let mean = offsets().map(|(offset, p)| offset * p).sum::<f64>() / total;
            offsets().map(|(offset, p)| (offset - mean).powi(2) * p).sum::<f64>() / freedom
        };
        let limit = reduced_chi2_at(ChainScatter::SIGMAS, freedom);
        Some(ChainScatter {
            chains: chains.len(),
            ratio: reduced_chi2(0.0).sqrt(),
            excessive: reduced_chi2(ChainScatter::NEGLIGIBLE) > limit,
        })
    }
}
