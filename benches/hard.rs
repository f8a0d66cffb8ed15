//! The learned evidence and its verdict on posteriors with gaps, cuts, modes and ridges.
//!
//! `cargo bench --bench hard [-- FIRST_SEED [FILTER]]` makes two runs at each of three lengths of
//! each kind whose name contains FILTER, and prints a Markdown table.

#[path = "../tests/evidence/hard_posteriors.rs"]
mod hard_posteriors;
mod measure;

use hard_posteriors::{Hard, KINDS, LN_Z};
use measure::{Found, measure};

/// The independent draws in a run.
const LENGTHS: [usize; 3] = [350, 1000, 3000];
const SEEDS: u64 = 2;
/// Kinds that need longer runs, with the factor. Their rows are independent.
const LARGE: [(Hard, usize); 2] = [(Hard::Normal(100), 5), (Hard::Normal(200), 15)];
/// A run is usable within this of the truth, and wrong beyond this and three stated errors.
const TOLERANCE: f64 = 0.1;

fn print_row(name: &str, runs: &[Found]) {
    let unmarked: Vec<&Found> = runs.iter().filter(|run| run.reliable).collect();
    let count = |holds: fn(&Found) -> bool| unmarked.iter().filter(|run| holds(run)).count();
    let rms = |of: fn(&Found) -> f64| {
        (unmarked.iter().map(|run| of(run).powi(2)).sum::<f64>() / unmarked.len() as f64).sqrt()
    };
    println!(
        "| {name} | {} | {} | {} | {} | {} | {:.3} | {:.3} | {:.1} |",
        runs.len(),
        runs.len() - unmarked.len(),
        count(|run| run.miss.abs() <= TOLERANCE),
        count(|run| run.miss.abs() > TOLERANCE.max(3.0 * run.error)),
        count(|run| run.miss.abs() <= 2.0 * run.error),
        rms(|run| run.miss),
        rms(|run| run.error),
        runs.iter().map(|run| run.seconds).fold(0.0, f64::max),
    );
}

fn main() {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|a| !a.starts_with("--")).collect();
    let first: u64 = arguments.first().map_or(1000, |text| text.parse().expect("a seed"));
    let filter = arguments.get(1).map_or("", String::as_str);
    println!(
        "| Posterior | Runs | Marked | Usable | Wrong | Within 2σ | RMS | Stated error | Most seconds |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    let mut all = Vec::new();
    for (kind, factor) in KINDS.map(|kind| (kind, 1)).into_iter().chain(LARGE) {
        let name = format!("{kind:?}");
        let run = |(seed, draws): (u64, usize)| match factor {
            1 => kind.run(draws, seed),
            _ => kind.independent(factor * draws, seed),
        };
        if name.contains(filter) {
            let lengths = (0..SEEDS).flat_map(|_| LENGTHS);
            let runs: Vec<Found> =
                (first..).zip(lengths).map(|which| measure(&name, run(which), LN_Z)).collect();
            print_row(&name, &runs);
            all.extend(runs);
        }
    }
    print_row("All", &all);
}
