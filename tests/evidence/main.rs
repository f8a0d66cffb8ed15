//! Evidences, their verdicts, model probabilities, and the figures and tables that show them.

mod accuracy;
mod faults;
mod hard;
mod hard_posteriors;
mod invariance;
mod paper;
mod posteriors;
mod reference;
#[path = "../support/mod.rs"]
mod support;
mod views;

use chainmix::chain::{Run, Samples, Selection};
use chainmix::evidence::{self, Estimate, Outcome};
use posteriors::{Design, Kind};
use std::sync::Arc;

fn samples_of(run: Run) -> Samples {
    Samples::new(Arc::new(run), &Selection::default()).unwrap()
}

fn outcome_of(run: Run) -> Outcome {
    let samples = samples_of(run);
    evidence::learned(&samples, &evidence::health(&samples))
}

fn learned(run: Run) -> Estimate {
    outcome_of(run).unwrap()
}

/// A design that is quick to make and to fit.
fn small(kind: Kind, dimension: usize) -> Design {
    Design { rows: 1000, ..Design::new(kind, dimension) }
}

#[track_caller]
fn assert_right(estimate: &Estimate, truth: f64, tolerance: f64, what: &str) {
    assert!(estimate.reliable(), "{what}: {:?}", estimate.concerns);
    let miss = estimate.ln_z - truth;
    assert!(miss.abs() <= tolerance, "{what}: off by {miss:.4}, error {:?}", estimate.error);
}
