//! How the evidence depends on the burn-in.

use super::{Estimate, Outcome, Periods, fast_mpc, harmonic, learned, periodic_health};
use crate::chain::{Run, Samples, Sampling, Selection};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The burn-ins of a [`BurnInScan`].
pub const BURN_IN_FRACTIONS: [f64; 9] = [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8];

/// A run's estimates at one burn-in, without those of its single chains.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BurnInPoint {
    /// The fraction of each chain's rows dropped.
    pub fraction: f64,
    /// From [`learned`].
    pub learned: Option<Estimate>,
    /// From [`harmonic`].
    pub harmonic: Option<Estimate>,
    /// From [`fast_mpc`].
    pub fast_mpc: Option<Estimate>,
}

/// A run's estimates at burn-ins of 0, 0.1 ... 0.8.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BurnInScan {
    /// One for each fraction, in rising order.
    pub points: Vec<BurnInPoint>,
}

/// Repeats the estimates with only the burn-in of `selection` changed.
///
/// Nested samples have no burn-in, so every point of theirs is the estimate under `selection`.
pub fn burn_in_scan(run: &Arc<Run>, selection: &Selection) -> BurnInScan {
    periodic_burn_in_scan(run, selection, &[])
}

/// As [`burn_in_scan`], for a run with periodic parameters.
pub(crate) fn periodic_burn_in_scan(
    run: &Arc<Run>,
    selection: &Selection,
    periods: &Periods,
) -> BurnInScan {
    let points = match run.info.sampling {
        Sampling::Mcmc => BURN_IN_FRACTIONS.map(|fraction| {
            point(
                run,
                &Selection { burn_in: Some(fraction), ..selection.clone() },
                periods,
                fraction,
            )
        }),
        Sampling::Nested => {
            let only = point(run, selection, periods, 0.0);
            BURN_IN_FRACTIONS.map(|fraction| BurnInPoint { fraction, ..only.clone() })
        }
    };
    BurnInScan { points: points.into() }
}

fn point(run: &Arc<Run>, selection: &Selection, periods: &Periods, fraction: f64) -> BurnInPoint {
    let samples = Samples::new(Arc::clone(run), selection).ok();
    let by = |estimator: &dyn Fn(&Samples) -> Outcome| {
        Some(Estimate { chains: Vec::new(), ..estimator(samples.as_ref()?).ok()? })
    };
    BurnInPoint {
        fraction,
        learned: by(&|samples| learned(samples, &periodic_health(samples, periods))),
        harmonic: by(&harmonic),
        fast_mpc: by(&fast_mpc),
    }
}
