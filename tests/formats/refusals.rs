//! Each stated limit.

use crate::fixtures::*;
use crate::packing::gzip;
use chainmix::formats::limits;

#[track_caller]
fn assert_limit<T: AsRef<[u8]>>(files: &[(&str, T)], words: &str) {
    let refusal = refusal(files);
    assert!(refusal.code == "limit" && refusal.message.contains(words), "{refusal}");
}

#[test]
fn lines_columns_and_headers_are_bounded() {
    assert_limit(&[("t.txt", "1".repeat(limits::LINE_BYTES + 1))], "bytes in this line");
    assert_limit(&[("t.txt", "1.5 ".repeat(limits::COLUMNS + 1))], "columns");
    assert_limit(
        &[("t.txt", "# a comment of some length\n".repeat(limits::HEADER_BYTES / 20))],
        "before the first row",
    );
}

#[test]
fn chains_runs_and_files_are_bounded() {
    let rows: String = (0..=limits::CHAINS).map(|chain| format!("{chain},1.5\n")).collect();
    assert_limit(&[("t.csv", format!("chain,x\n{rows}"))], "chains or walkers");
    for (count, ending, words) in [(limits::RUNS, "csv", "runs"), (limits::FILES, "png", "files")] {
        let paths: Vec<String> = (0..=count).map(|number| format!("t{number}.{ending}")).collect();
        assert_limit(&paths.iter().map(|path| (path.as_str(), TABLE)).collect::<Vec<_>>(), words);
    }
}

#[test]
fn nesting_and_aliases_are_bounded() {
    assert_limit(
        &[("m_result.json", format!("{{\"posterior\": {}", "[".repeat(100_000)))],
        "nesting",
    );
    let aliases = (1..40).map(|level| format!("a{level}: &a{level} [*a{0}, *a{0}]\n", level - 1));
    let laughs = format!("a0: &a0 [ha]\n{}", aliases.collect::<String>());
    for yaml in [laughs, format!("a: {}{}", "[".repeat(100), "]".repeat(100)), "- ".repeat(10_000)]
    {
        let run = run(&[("m.1.txt", COBAYA_CHAIN), ("m.updated.yaml", &yaml)]);
        assert_eq!(run.info.diagnostics[0].code, "limit");
    }
}

#[test]
fn expansion_is_bounded() {
    let padding = gzip((" ".repeat(100_000) + "\n").repeat(10).as_bytes());
    let rows = gzip("a,b\n1.5,2.5\n".replace("1.5,2.5\n", &"1.5,2.5\n".repeat(50)).as_bytes());
    assert_limit(&[("t.csv.gz", [rows, padding.repeat(200)].concat())], "expands");
}

#[test]
fn lines_that_are_not_rows_are_bounded() {
    assert_limit(
        &[(
            "t.csv",
            TABLE.to_owned() + &"1,2,3,4,5\n".repeat(30) + &"\n".repeat(2 * limits::IDLE_LINES),
        )],
        "not rows",
    );
}
