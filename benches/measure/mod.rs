//! One run of the learned evidence against its known value, for the studies of its accuracy.

use chainmix::chain::{Run, Samples, Selection};
use chainmix::evidence::{health, learned};
use std::sync::Arc;
use std::time::Instant;

/// What one run gave.
pub struct Found {
    pub miss: f64,
    pub error: f64,
    pub reliable: bool,
    pub seconds: f64,
}

/// The processor time used so far, where the system tells it (Linux). Other load leaves it alone.
fn cpu_seconds() -> Option<f64> {
    let text = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    Some(text.split(' ').next()?.parse::<f64>().ok()? * 1e-9).filter(|&seconds| seconds > 0.0)
}

/// Times the checks and the estimate. Concerns go to the standard error stream, under `name`.
pub fn measure(name: &str, run: Run, ln_z: f64) -> Found {
    let samples = Samples::new(Arc::new(run), &Selection::default()).expect("rows");
    let (start, cpu_before) = (Instant::now(), cpu_seconds());
    let estimate = learned(&samples, &health(&samples)).expect("an estimate");
    let cpu = cpu_seconds().zip(cpu_before).map(|(after, before)| after - before);
    let seconds = cpu.unwrap_or(start.elapsed().as_secs_f64());
    for concern in &estimate.concerns {
        eprintln!("{name}: {}", concern.message);
    }
    let error = estimate.error.expect("an error");
    Found { miss: estimate.ln_z - ln_z, error, reliable: estimate.reliable(), seconds }
}
