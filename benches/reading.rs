//! Times discovery and reading on one core: `cargo bench --bench reading -- PATH...`

use chainmix::chain::{Answers, Diagnostic};
use chainmix::formats::{Source, discover, gather, read};
use std::time::Instant;

const REPEATS: usize = 5;

fn main() -> Result<(), Diagnostic> {
    for path in std::env::args().skip(1).filter(|argument| !argument.starts_with("--")) {
        let files = gather(path.as_ref())?;
        let sources: Vec<&dyn Source> = files.iter().map(|file| file as &dyn Source).collect();
        let start = Instant::now();
        let plans = discover(&sources).plans;
        println!("{path}: discovery {:.1} ms", 1e3 * start.elapsed().as_secs_f64());
        for plan in plans {
            let (mut fastest, mut rows) = (f64::INFINITY, 0);
            for _ in 0..REPEATS {
                let start = Instant::now();
                let run = read(&plan, &sources, &Answers::new(), &mut |_| {})?;
                fastest = fastest.min(start.elapsed().as_secs_f64());
                rows = run.chains.iter().map(|chain| chain.rows()).sum();
            }
            let (name, megabytes) = (&plan.name, plan.bytes as f64 / 1e6);
            println!("  {name}: {rows} rows, {megabytes:.1} MB, {:.0} MB/s", megabytes / fastest);
        }
    }
    Ok(())
}
