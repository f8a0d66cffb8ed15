//! The accuracy, the honesty of the errors and the speed of the learned evidence.
//!
//! `cargo bench --bench coverage [-- SEEDS [FILTER]]` makes SEEDS runs (default 10) of each design
//! whose name contains FILTER, and prints a Markdown table. The longest design is run once.

mod measure;
#[path = "../tests/evidence/posteriors.rs"]
mod posteriors;
#[path = "../tests/support/mod.rs"]
mod support;

use measure::{Found, measure};
use posteriors::{Design, Kind, LN_Z};

fn designs() -> Vec<Design> {
    use Kind::{Amplitude, Bananas, Flat, Funnel, Gaussian, Modes, Ring, Skewed, Student, Walls};
    let metropolis = |kind, dimension| Design { correlation: None, ..Design::new(kind, dimension) };
    let large = |kind| Design { rows: 5000, ..Design::new(kind, 30) };
    vec![
        Design { chains: 1, rows: 1000, ..metropolis(Gaussian, 1) },
        metropolis(Gaussian, 6).mixed(),
        metropolis(Walls(3), 7),
        metropolis(Walls(1), 5).mixed(),
        metropolis(Flat(3), 8),
        metropolis(Bananas(1), 4),
        metropolis(Modes(2), 4),
        metropolis(Funnel(5), 6),
        metropolis(Amplitude(2), 6),
        metropolis(Student, 5).mixed(),
        metropolis(Ring, 3),
        Design::new(Bananas(3), 10).mixed(),
        Design::new(Modes(5), 10).mixed(),
        Design::new(Walls(3), 12).mixed(),
        Design { rows: 17_500, ..large(Gaussian).mixed() },
        Design { correlation: None, ..large(Gaussian).mixed() },
        large(Walls(10)),
        large(Walls(1)).mixed(),
        large(Flat(15)),
        large(Bananas(1)).mixed(),
        large(Bananas(5)),
        large(Bananas(15)),
        large(Modes(2)).mixed(),
        large(Modes(3)),
        large(Funnel(29)),
        large(Funnel(8)).mixed(),
        large(Amplitude(8)),
        large(Student).mixed(),
        large(Skewed(30)),
        large(Skewed(8)).mixed(),
        Design { dimension: 60, ..large(Gaussian).mixed() },
        Design { dimension: 60, ..large(Amplitude(4)) },
        Design { rows: 175_000, ..large(Gaussian) },
    ]
}

fn name(design: &Design) -> String {
    let mixed = if design.mixed { ", mixed" } else { "" };
    let sampler = if design.correlation.is_none() { ", Metropolis" } else { "" };
    format!("{:?} in {}{mixed}{sampler}", design.kind, design.dimension)
}

fn print_row(name: &str, rows: &str, runs: &[Found]) {
    let mean = |of: &dyn Fn(&Found) -> f64| runs.iter().map(of).sum::<f64>() / runs.len() as f64;
    println!(
        "| {name} | {rows} | {:+.3} | {:.3} | {:.3} | {:.3} | {:.0}% | {:.0}% | {:.2} |",
        mean(&|run| run.miss),
        mean(&|run| run.miss.powi(2)).sqrt(),
        runs.iter().map(|run| run.miss.abs()).fold(0.0, f64::max),
        mean(&|run| run.error),
        100.0 * mean(&|run| f64::from(run.miss.abs() <= 2.0 * run.error)),
        100.0 * mean(&|run| f64::from(run.reliable)),
        mean(&|run| run.seconds),
    );
}

fn main() {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|a| !a.starts_with("--")).collect();
    let seeds: u64 = arguments.first().map_or(10, |text| text.parse().expect("a number of seeds"));
    let filter = arguments.get(1).map_or("", String::as_str);
    println!(
        "| Posterior | Rows | Bias | RMS | Worst | Stated error | Within 2σ | Reliable | Seconds |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    let mut all = Vec::new();
    for (k, design) in designs().iter().enumerate().filter(|(_, d)| name(d).contains(filter)) {
        let seeds = if design.rows > 100_000 { 1 } else { seeds };
        let runs: Vec<Found> = (0..seeds)
            .map(|seed| measure(&name(design), design.run(1000 * k as u64 + seed), LN_Z))
            .collect();
        print_row(&name(design), &(design.chains * design.rows).to_string(), &runs);
        all.extend(runs);
    }
    print_row(&format!("All {} runs", all.len()), "", &all);
}
