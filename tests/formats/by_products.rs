//! What lies beside a run is passed over with its reason, and a rival never is.

use crate::arrays::npy;
use crate::fixtures::*;
use crate::support::{shared, unpacked};
use chainmix::formats::{Discovery, Source, discover, gather};
use chainmix::numeric::Random;
use std::path::Path;

type Row = [f64; 2];

fn draws(count: usize, seed: u64) -> Vec<Row> {
    let mut random = Random::new(seed);
    (0..count).map(|_| [random.normal(), random.normal()]).collect()
}

fn table(header: &str, rows: &[Row], line: impl Fn(Row, f64) -> String) -> String {
    let line = |&[a, b]: &Row| line([a, b], -0.5 * (a * a + b * b)) + "\n";
    format!("{header}\n{}", rows.iter().map(line).collect::<String>())
}

fn scored(rows: &[Row]) -> String {
    table("a,b,loglike", rows, |[a, b], like| format!("{a},{b},{like}"))
}

/// Why a file is passed over beside `c/m.csv`, if it is.
fn reason(path: &str, bytes: impl AsRef<[u8]>) -> Option<String> {
    let main = scored(&draws(600, 1));
    let mut discovery = found(&[("c/m.csv", main.as_bytes()), (path, bytes.as_ref())]);
    assert_eq!(
        (discovery.plans.len() + discovery.passed_over.len(), &discovery.diagnostics),
        (2, &vec![])
    );
    let passed = discovery.passed_over.pop()?;
    assert_eq!(passed.file, path);
    Some(passed.reason)
}

/// The runs in a folder, once every file in it has been found among them or in a message.
fn accounted(folder: &Path) -> Discovery {
    let files = gather(folder).unwrap();
    let discovery = discover(&sources(&files));
    for path in files.iter().map(Source::path) {
        let is_read = discovery.plans.iter().any(|plan| plan.sources().contains(&path));
        let is_reported = discovery.diagnostics.iter().any(|own| own.file.as_deref() == Some(path));
        assert!(
            is_read || is_reported || discovery.passed_over.iter().any(|own| own.file == path),
            "{path}"
        );
    }
    discovery
}

#[test]
fn prose_summaries_constants_and_data_are_no_runs() {
    let rows = draws(50, 2);
    let curve: Vec<Row> =
        rows.iter().zip(0..).map(|(row, i)| [0.1 * f64::from(i), row[1]]).collect();
    for (text, words) in [
        (
            "On these chains\n\nThey have 8 walkers and 100 steps, and look fine.\n".to_owned(),
            "text",
        ),
        ("folder\tfrom\tlicence\trows\na\tb\tnone\t600\nc\td\tMIT\t20\n".to_owned(), "text"),
        (scored(&rows[..3]), "too few"),
        (table("a,b", &rows, |_, _| "0.5,1.5".to_owned()), "no column varies"),
        (table("x,y", &curve, |[x, y], _| format!("{x},{y}")), "order of x"),
    ] {
        assert!(reason("c/anything.txt", &text).is_some_and(|own| own.contains(words)), "{text}");
    }
    let matrix = npy("30, 30", draws(900, 3).iter().map(|row| row[0]));
    assert!(reason("c/cov.npy", matrix).unwrap().contains("too few"));
}

#[test]
fn copies_are_known_by_their_values() {
    let rows = draws(600, 1);
    let thinned: Vec<Row> = rows.iter().rev().step_by(7).copied().collect();
    for copy in [
        table("b,a", &thinned, |[a, b], _| format!("{b:.4},{a:.4}")).into_bytes(),
        table("a", &rows, |[a, _], _| format!("{a:.5e}")).into_bytes(),
        npy("600, 2", rows.iter().flatten().map(|&x| f64::from(x as f32))),
    ] {
        assert!(reason("c/anything.dat", copy).unwrap().contains("copy of the samples of m"));
    }
    let same = table("loglike b a", &rows, |[a, b], like| format!("{like} {b} {a}"));
    assert!(reason("c/m.txt", same).unwrap().contains("copy"));
}

#[test]
fn rivals_stay() {
    let rows = draws(600, 1);
    for rival in [
        scored(&draws(40, 2)),
        // The same rows under other ranges, with another likelihood, and with other weights.
        scored(&rows),
        table("a,b,loglike", &rows, |[a, b], like| format!("{a},{b},{}", like - 1.0)),
        table("weight,a,b", &rows, |[a, b], _| format!("{},{a},{b}", 1.0 + a * a)),
        // No score, and so few digits that each value is near one of the other run's.
        table("a", &draws(600, 2), |[a, _], _| format!("{:.2}", a / 4.0)),
    ] {
        assert_eq!(reason("c/m_samples.csv", &rival), None, "{}", &rival[..60]);
    }
    assert_eq!(found(&[("a.csv", TABLE), ("b.csv", TABLE)]).plans.len(), 2);
}

#[test]
fn a_result_holds_its_samples_and_its_working_folder() {
    let discovery = accounted(&unpacked("cases/bilby-samples-file"));
    assert_eq!((discovery.plans.len(), discovery.passed_over.len()), (2, 2));
    let chain = scored(&draws(50, 1));
    let names = |other: &str, text: &str| -> Vec<String> {
        let plans = found(&[("out/fit_result.json", BILBY_RESULT), (other, text)]).plans;
        plans.into_iter().map(|plan| plan.name).collect()
    };
    assert_eq!(names("out/emcee_fit/chain.dat", &chain), ["fit"]);
    assert_eq!(names("out/emcee_other/chain.dat", &chain), ["chain", "fit"]);
    assert_eq!(names("out/wide_fit/wide_result.json", BILBY_RESULT), ["fit", "wide"]);
}

#[test]
fn a_samplers_folder_is_one_run_and_every_file_is_listed() {
    for (case, runs) in
        [("ptmcmc-folder", 1), ("simplemc-folder", 2), ("jags-coda", 1), ("bilby-emcee", 1)]
    {
        let discovery = accounted(&unpacked(&format!("cases/{case}")));
        assert_eq!((discovery.plans.len(), discovery.diagnostics), (runs, vec![]), "{case}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn only_a_list_and_a_copy_are_passed_over_among_the_public_tables() {
    let discovery = accounted(&shared("chains/public"));
    let is_table = |file: &&str| {
        file.ends_with("SOURCES.tsv") || file.contains("bern_fitted") || file.ends_with("bj.csv")
    };
    let passed = discovery.passed_over.iter().map(|own| own.file.rsplit('/').next().unwrap());
    let mut passed: Vec<&str> = passed.filter(is_table).collect();
    passed.sort_unstable();
    assert_eq!(passed, ["SOURCES.tsv", "bern_fitted_params.csv"]);
}
