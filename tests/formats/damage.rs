//! Damage costs only the damaged part, and is reported with its file and line.

use crate::fixtures::*;
use chainmix::chain::{Run, Severity};

const POINTER: &str = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12345\n";

fn cobaya(chain: &str) -> Run {
    run(&[("c/m.1.txt", chain), ("c/m.updated.yaml", COBAYA_YAML)])
}

#[test]
fn a_last_row_cut_anywhere_is_dropped() {
    let row = COBAYA_CHAIN.lines().last().unwrap();
    for length in row.find('2').unwrap() + 1..row.len() {
        let run = cobaya(&format!("{COBAYA_CHAIN}{}", &row[..length]));
        assert_eq!(
            (weights(&run).len(), reports(&run)),
            (3, vec![("half-written-row", Some(5))]),
            "{length}"
        );
        assert_eq!(run.info.diagnostics[0].file.as_deref(), Some("c/m.1.txt"));
    }
}

#[test]
fn a_bad_line_costs_only_itself_wherever_it_is() {
    for (line, code) in [
        ("Segmentation fault (core dumped)", "stray-text"),
        ("1 5.00 70.25", "bad-row"),
        ("1 5 70 0 0.3 2 2 6 6 1 5", "bad-row"),
        ("1 5 nan 0 0.3 2 2 6 6", "bad-row"),
        ("-1 5 70 0 0.3 2 2 6 6", "bad-row"),
        ("1 5 70 0 0.3 2 2 inf 6", "bad-row"),
        ("1 5 70 ***** 0.3 2 2 6 6", "bad-row"),
    ] {
        for place in 1..=4 {
            let mut lines: Vec<&str> = COBAYA_CHAIN.lines().collect();
            lines.insert(place, line);
            let run = cobaya(&(lines.join("\n") + "\n"));
            assert_eq!(contents(&run), contents(&cobaya(COBAYA_CHAIN)), "{line} at {place}");
            assert_eq!(reports(&run), [(code, Some(place as u64 + 1))], "{line} at {place}");
        }
    }
}

#[test]
fn nan_in_a_derived_column_keeps_its_row() {
    let run = cobaya(&COBAYA_CHAIN.replace("0.290", "  nan"));
    assert_eq!((column(&run, "H0").len(), reports(&run)), (3, vec![("missing-value", Some(3))]));
    assert!(
        column(&run, "omegam")[1].is_nan() && run.info.diagnostics[0].message.contains("omegam")
    );
}

#[test]
fn a_bad_file_costs_only_itself_wherever_it_is() {
    let header = COBAYA_CHAIN.lines().next().unwrap();
    for (text, code) in [
        ("", "empty-chain"),
        (header, "empty-chain"),
        (POINTER, "lfs-pointer"),
        ("<html>Not found</html>\n", "no-header"),
        (&COBAYA_CHAIN.replace(" H0", " H1"), "chains-differ"),
    ] {
        for bad in ["m.1.txt", "m.3.txt"].into_iter().skip(usize::from(code == "chains-differ")) {
            let run =
                run(&[(bad, text), ("m.2.txt", COBAYA_CHAIN), ("m.updated.yaml", COBAYA_YAML)]);
            assert_eq!(contents(&run), contents(&cobaya(COBAYA_CHAIN)));
            let [report] = &run.info.diagnostics[..] else { panic!("{:?}", run.info.diagnostics) };
            assert_eq!((report.code.as_str(), report.file.as_deref()), (code, Some(bad)));
        }
    }
}

#[test]
fn a_lone_unreadable_chain_is_an_error_with_its_name_line_and_cause() {
    for (text, code, line) in [
        (POINTER, "lfs-pointer", 1),
        ("\nDear colleague,\nhere it is.\n", "not-a-chain", 2),
        ("\x01\x02\x03\x04\x05\x06", "not-a-chain", 1),
        ("# weight minuslogpost x\n1 2 oops\n", "bad-row", 2),
    ] {
        let refusal = refusal(&[("m.1.txt", text)]);
        assert_eq!((refusal.severity, refusal.file.as_deref()), (Severity::Error, Some("m.1.txt")));
        assert_eq!((refusal.code.as_str(), refusal.line), (code, Some(line)));
    }
}

#[test]
fn much_damage_is_summed_up_and_mostly_damage_is_refused() {
    let rows = COBAYA_CHAIN.split_once('\n').unwrap().1;
    let run = cobaya(&format!("{COBAYA_CHAIN}{}", format!("{rows}oops\n").repeat(100)));
    assert_eq!((weights(&run).len(), run.info.diagnostics.len()), (303, 6));
    assert!(run.info.diagnostics[5].message.contains("95 rows"));
    assert_eq!(
        refusal(&[("m.1.txt", format!("{COBAYA_CHAIN}{}", "oops\n".repeat(100)))]).line,
        Some(5)
    );
}

#[test]
fn columns_in_another_order_are_matched_by_name() {
    let swapped = "#weight minuslogpost x H0 omegam minuslogprior chi2\n1 5 0.5 66 0.3 2 6\n";
    let run =
        run(&[("m.1.txt", COBAYA_CHAIN), ("m.2.txt", swapped), ("m.updated.yaml", COBAYA_YAML)]);
    assert_eq!(column(&run, "H0"), [70.25, 68.5, 71.75, 66.0]);
}

#[test]
fn a_table_cut_in_its_last_number_loses_that_row() {
    let run = run(&[("t.csv", "a,b\n1.5,2.125e+01\n2.5,3.125e+01\n3.5,4.12")]);
    assert_eq!(
        (column(&run, "b"), reports(&run)),
        (vec![21.25, 31.25], vec![("half-written-row", Some(4))])
    );
}

#[test]
fn a_cobaya_chain_that_lost_its_header_is_not_read_as_something_else() {
    let rows = COBAYA_CHAIN.split_once('\n').unwrap().1;
    assert_eq!(refusal(&[("m.1.txt", rows), ("m.updated.yaml", COBAYA_YAML)]).code, "no-header");
}
