//! PolyChord's `root.stats` and MultiNest's `rootstats.dat`.

use crate::chain::{Assumption, Code, Diagnostic, Reported, Stake, Topic};
use crate::formats::text::numbers_in;
use crate::formats::toolkit::job::Job;

pub const STATS: [&str; 2] = [".stats", "stats.dat"];

/// Takes the run's evidence, and gives the number of sampled parameters if the file shows it.
pub fn read_stats(job: &mut Job) -> Option<usize> {
    let ending = STATS.into_iter().find(|ending| job.plan.sidecar(ending).is_some())?;
    let (text, file) =
        (job.sidecar_text(ending)?.to_ascii_lowercase(), &job.plan.sidecar(ending)?.shown);
    let find = |test: &dyn Fn(&str) -> bool| {
        text.lines().filter(|line| test(line.trim())).find_map(evidence)
    };
    let importance = find(&|line| line.contains("importance") && line.contains("global"));
    let plain = find(&|line| {
        line.starts_with("log(z)") || (line.contains("global") && !line.contains("importance"))
    });
    job.info.reported = plain.or(importance);
    let mut warn =
        |code, message: String| job.tell(Diagnostic::warning(code, message).in_file(file));
    match (plain, importance) {
        (None, None) => warn("no-evidence-line", "This file has no line with ln Z.".to_owned()),
        (Some(plain), Some(other))
            if (plain.ln_z - other.ln_z).abs() > 3.0 * plain.error.unwrap_or(0.0) =>
        {
            warn(
                Code::EvidencesDisagree.name(),
                format!(
                    "MultiNest's ln Z is {:.2} by nested sampling, which is used, but {:.2} by importance \
                 sampling. That is far outside its error, so run it again with a lower efficiency, \
                 or type in the one that you trust (--ln-z).",
                    plain.ln_z, other.ln_z
                ),
            )
        }
        _ => {}
    }
    let live = text.lines().find_map(|line| numbers_in(line.trim().strip_prefix("nlive:")?).pop());
    if text.contains("still active") || live.is_some_and(|live| live > 0.0) {
        warn(
            "run-unfinished",
            "The run was still going when this was written, so its ln Z is too low.".to_owned(),
        );
        job.facts.assume(Assumption::guessed(
            Topic::Rows,
            Stake::Limits,
            "The run had not finished, yet its rows and its ln Z are taken as final.",
            "Let it finish, and give its files again.",
        ));
    }
    // PolyChord rules a line under the sampled parameters in its table of means.
    let table = text.split_once("dim no.").filter(|_| ending == STATS[0])?.1;
    let (sampled, _) = table.split_once("\n---")?;
    Some(sampled.matches("+/-").count()).filter(|&count| count > 0)
}

/// The numbers in `name = value +/- error`.
fn evidence(line: &str) -> Option<Reported> {
    let (_, numbers) = line.split_once(['=', ':'])?;
    let (value, error) = numbers.split_once("+/-").unwrap_or((numbers, ""));
    Some(Reported { ln_z: numbers_in(value).pop()?, error: numbers_in(error).pop() })
}
